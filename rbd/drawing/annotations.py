"""What a drawing says about a model: each block's value, colour and marks, and the caption."""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..base import limits
from ..base.errors import InputError, LimitError, warn
from ..evaluation.block_rows import BlockRows
from ..evaluation.dependence import ignored_words
from ..evaluation.evaluator import Evaluator
from ..evaluation.first_failure import FirstFailure, lifetime_of
from ..evaluation.life_distribution import LifeDistribution
from ..evaluation.model_notes import irrelevant_blocks
from ..markup.numbers import certain_text, count_text, number_text, plural, quantity_text
from ..measures.availability import AVAILABILITY
from ..measures.contract import Measure, View
from ..measures.pfd import PFD
from ..measures.reliability import RELIABILITY
from ..model.model import Model
from ..model.network import END, START
from ..model.node_names import taken_as_id
from ..model.quantities.values import whole
from ..studies.importance import IMPORTANCES, Ranking, single_points_of_failure
from ..studies.minimal_sets import listing, minimal_family
from ..studies.subsystems import Subsystems

_LEGEND_STEPS = 5
# The lighter part of ColorBrewer's YlOrBr. One run from light to dark reads the same under every kind of colour
# blindness, and this part of it stays light enough for black text.
_SHADES = ((255, 255, 229), (255, 247, 188), (254, 227, 145), (254, 196, 79), (254, 153, 41), (240, 120, 24))


@dataclass
class Annotations:
    caption: str = ""
    lead: str = ""  # a line above it
    figures: dict[str, str] = field(default_factory=dict)  # each block's own figure
    values: dict[str, str] = field(default_factory=dict)  # the same after its symbol, as in "R = 0.9"
    failure_values: dict[str, str] = field(default_factory=dict)  # the same, as a fault tree states them
    fills: dict[str, str] = field(default_factory=dict)
    scores: dict[str, str] = field(default_factory=dict)
    legend_title: str = ""
    legend: list[tuple[str, str]] = field(default_factory=list)  # colour and value
    single_points: frozenset[str] = frozenset()
    highlighted: frozenset[str] = frozenset()
    highlight_title: str = ""
    highlights_cut: bool = False
    is_logic_diagram: bool = False
    irrelevant: frozenset[str] = frozenset()
    ranks: dict[str, int] = field(default_factory=dict)  # from 0, for the most important
    remarks: list[str] = field(default_factory=list)  # on what the picture leaves out
    own_value: Callable[[Collection[int]], str] = lambda _: ""  # of some vertices, if they are a subsystem


def annotate(
    evaluator: Evaluator,
    time: float | str | None = None,
    view: View | None = None,
    ranking: Ranking | None = None,
    *,
    spof: bool = False,
) -> Annotations:
    """A `view` under repair gives the values; without one they are reliabilities. A `ranking` colours the blocks."""
    model, structure = evaluator.model, evaluator.structure
    notes = Annotations(irrelevant=frozenset(irrelevant_blocks(model, structure)))
    measure = _shown_measure(view) if view else RELIABILITY
    if view and measure is not RELIABILITY:
        works, fails = view.mean(lambda snapshot: snapshot.own_pairs)
        pairs = dict(zip(structure.blocks, zip(works.tolist(), fails.tolist())))
        notes.caption = measure.caption(view)
    else:
        when = model.time_or_default(time)
        notes.caption, pairs = _reliability_caption(evaluator, when), _known_pairs(evaluator, when)

    def value_text(works: float, fails: float) -> str:
        return f"{measure.symbol} = {measure.value_text(works, fails, 3)}"

    subsystems, when = Subsystems(model), model.time_or_default(time)
    notes.own_value = lambda part: value_text(*pair) if (pair := subsystems.figure(part, when, view)) else ""
    notes.figures = {name: measure.value_text(*pair, 3) for name, pair in pairs.items()}
    notes.values = {name: value_text(*pair) for name, pair in pairs.items()}
    notes.failure_values = {name: f"q = {number_text(fails, 3)}" for name, (_, fails) in pairs.items()}
    if ranking:
        _colour(notes, ranking)
    if spof:
        notes.single_points = frozenset(
            ranking.single_points if ranking else single_points_of_failure(model, structure)
        )
    return notes


def _known_pairs(evaluator: Evaluator, time: float | None) -> dict[str, tuple[float, float]]:
    blocks = evaluator.model.blocks
    known = [name for name, block in blocks.items() if block.law and (time is not None or not block.law.varies)]
    block_rows = BlockRows(evaluator.model, [name for name in known if not (blocks[name].spare or blocks[name].load)])
    pairs = dict(zip(block_rows.names, zip(*(chances[:, 0].tolist() for chances in block_rows.pairs_at(time)))))
    if len(pairs) < len(known) and set(known) >= set(evaluator.structure.blocks):
        works, fails = evaluator.snapshot(np.array([time or 0.0])).own_pairs
        pairs |= zip(evaluator.structure.blocks, zip(works[:, 0].tolist(), fails[:, 0].tolist()))
    return pairs


def _shown_measure(view: View) -> Measure:
    """The long-run unavailability of a tested system is its PFDavg, and is shown under that name."""
    is_tested_long_run = view.repairs and view.repairs.schedules and view.time is None
    return PFD if view.measure is AVAILABILITY and is_tested_long_run else view.measure


def repaired_caption(evaluator: Evaluator, time: float | str | None) -> str:
    """The chance of no system failure over the mission; or, without one, the mean time to the first."""
    when, unit = evaluator.model.time_or_default(time), evaluator.model.clock.unit
    lifetime = lifetime_of(evaluator, repair=True, horizon=when)
    if when is None:
        bounds = lifetime.mean_bounds() if isinstance(lifetime, FirstFailure) else None
        if bounds:
            return f"With repair, MTTF = {certain_text(*bounds)} {unit}"
        return f"With repair, MTTF = {quantity_text(LifeDistribution(lifetime.pair, lifetime.kinks).mean(), unit)}"
    return "With repair, R = {}, Q = {}".format(*lifetime.outcome(when).texts()) + f" at {quantity_text(when, unit)}"


def _reliability_caption(evaluator: Evaluator, time: float | None) -> str:
    model, block_rows = evaluator.model, evaluator.block_rows
    if unknown := block_rows.having(lambda block: block.law is None):
        return f"No reliability yet: no data for {plural(len(unknown), 'block')}"
    if block_rows.varies and time is None:
        return "The reliability depends on a mission time"
    try:
        outcome = evaluator.outcome(time)
    except LimitError:
        return "The exact reliability is past the memory budget"
    works, fails, _ = outcome.texts()
    when = "" if outcome.time is None else f" at {number_text(time)} {model.clock.unit}"
    return ", ".join(filter(None, (f"R = {works}, Q = {fails}{when}", ignored_words(model))))


def _shade(share: float) -> str:
    channels = (np.interp(share, np.linspace(0, 1, len(_SHADES)), channel) for channel in zip(*_SHADES))
    return "#" + "".join(f"{round(channel):02x}" for channel in channels)


def _colour(notes: Annotations, ranking: Ranking) -> None:
    scores = {name: row[ranking.by] for name, row in ranking.top().items()}
    least = 1.0 if ranking.by in ("raw", "rrw") else 0.0
    most = max((score for score in scores.values() if math.isfinite(score)), default=least)
    span = most - least or 1.0
    notes.fills = {
        name: _shade(min(1, (score - least) / span)) for name, score in scores.items() if not math.isnan(score)
    }
    notes.scores = {name: f"{IMPORTANCES[ranking.by]} {number_text(score, 3)}" for name, score in scores.items()}
    notes.ranks = {name: place for place, name in enumerate(scores)}
    notes.legend_title = f"{IMPORTANCES[ranking.by]} importance"
    if ranking.measure is not RELIABILITY:
        notes.legend_title += f" for {ranking.measure.title}"
    shares = (step / (_LEGEND_STEPS - 1) for step in range(_LEGEND_STEPS))
    notes.legend = [(_shade(share), number_text(least + share * span, 2)) for share in shares]


def highlight_blocks(notes: Annotations, model: Model, names: Iterable[Any], path: int | None, cut: int | None) -> None:
    words = list(names)
    chosen = [model.block_named(word) for word in words]
    for word in () if model.description.names_by_label else map(str, words):
        if others := model.others_labelled(word):
            warn(taken_as_id(word, others))
    if bool(chosen) + (path is not None) + (cut is not None) > 1:
        raise InputError("only one thing can be highlighted", "Give blocks, a path or a cut.")
    notes.highlight_title = "highlighted" if chosen else ""
    if (number := cut if path is None else path) is not None:
        noun, number = "minimal path" if cut is None else "minimal cut", whole(number, "the set's number")
        family = minimal_family(model, cuts=cut is not None)
        count = family.count
        if number > count:
            raise InputError(f"there is no {noun} {number}: the model has {count_text(count)}", file=model.file)
        # The numbers follow the whole listing, where there is one.
        sets = listing(family, None if count <= limits.LISTED_SETS else number).sets
        chosen = [block_of(model, unit) for unit in sets[number - 1]]
        notes.highlight_title = f"{noun} {number}"
    notes.highlighted, notes.highlights_cut = frozenset(chosen), cut is not None


def block_of(model: Model, unit: str) -> str:
    """The block of a member of a minimal set, which may be one of its copies."""
    return unit if unit in model.blocks else unit.rpartition("[")[0]


def highlighted_vertices(model: Model, notes: Annotations) -> set[int]:
    """Those on the routes that the highlighted blocks keep open."""
    chosen = {number for number, name in enumerate(model.blocks) if name in notes.highlighted}
    if not chosen or notes.highlights_cut:
        return set()
    network = model.network
    inner = sorted(set(network.live(lambda vertex: chosen.issuperset(network.blocks_at(vertex)))) - {START, END})
    return {inner[vertex - 2] for vertex in network.part(inner).useful() if vertex > END}
