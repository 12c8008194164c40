"""What a drawing says about a model: each block's value, colour and marks, and the caption."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..analysis.evaluator import Evaluator, Leaves
from ..analysis.measures import MEASURES, Ranking, block_states, single_points_of_failure
from ..analysis.minimal_sets import listing, minimal_family
from ..analysis.understanding import irrelevant_blocks
from ..base import limits
from ..base.errors import InputError, LimitError
from ..markup.numbers import count_text, number_text, plural, reliability_text
from ..model.model import Model
from ..model.values import whole

_LEGEND_STEPS = 5
# The lighter part of ColorBrewer's YlOrBr. One run from light to dark reads the same under every kind of colour
# blindness, and this part of it stays light enough for black text.
_SHADES = ((255, 255, 229), (255, 247, 188), (254, 227, 145), (254, 196, 79), (254, 153, 41), (240, 120, 24))


@dataclass
class Annotations:
    caption: str = ""
    values: dict[str, str] = field(default_factory=dict)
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


def annotate(
    evaluator: Evaluator,
    time: float | str | None = None,
    availability: bool = False,
    ranking: Ranking | None = None,
    spof: bool = False,
) -> Annotations:
    """A `ranking` colours the blocks."""
    model, structure = evaluator.model, evaluator.structure
    notes = Annotations(irrelevant=frozenset(irrelevant_blocks(model, structure)))
    when = model.time_or_default(time)
    if availability:
        leaves, (_, (works, fails)) = evaluator.leaves, block_states(evaluator, time, availability=True)
        up, down = (float(chance[0]) for chance in structure.evaluate(works, fails))
        notes.caption = f"Availability {reliability_text(up, down)}, unavailability {number_text(down)}"
    else:
        notes.caption = _reliability_caption(evaluator, when)
        known = [
            name for name, block in model.blocks.items() if block.law and (when is not None or not block.law.varies)
        ]
        leaves = Leaves(model, known)
        works, fails = leaves.pairs_at(when)
    letter = "A" if availability else "R"
    notes.values = {
        n: f"{letter} = {reliability_text(r, q, 3)}" for n, r, q in zip(leaves.names, works[:, 0], fails[:, 0])
    }
    notes.failure_values = {name: f"q = {number_text(q, 3)}" for name, q in zip(leaves.names, fails[:, 0])}
    if ranking:
        _colour(notes, ranking)
    if spof:
        notes.single_points = frozenset(
            ranking.single_points if ranking else single_points_of_failure(model, structure)
        )
    return notes


def _reliability_caption(evaluator: Evaluator, time: float | None) -> str:
    model, leaves = evaluator.model, evaluator.leaves
    if unknown := leaves.having(lambda block: block.law is None):
        return f"No reliability yet: no data for {plural(len(unknown), 'block')}"
    if leaves.varies and time is None:
        return "The reliability depends on a mission time"
    try:
        outcome = evaluator.outcome(time)
    except LimitError:
        return "The exact reliability is past the memory budget"
    works, fails, _ = outcome.texts()
    when = "" if outcome.time is None else f" at {number_text(time)} {model.clock.unit}"
    return f"R = {works}, Q = {fails}{when}"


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
    notes.scores = {name: f"{MEASURES[ranking.by]} {number_text(score, 3)}" for name, score in scores.items()}
    notes.legend_title = f"{MEASURES[ranking.by]} importance"
    shares = (step / (_LEGEND_STEPS - 1) for step in range(_LEGEND_STEPS))
    notes.legend = [(_shade(share), number_text(least + share * span, 2)) for share in shares]


def highlight_blocks(notes: Annotations, model: Model, names: Iterable[Any], path: int | None, cut: int | None) -> None:
    chosen = [model.block_named(name) for name in names]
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
