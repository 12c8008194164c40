"""Work out what a drawing says about a model: each block's value, colour and marks, and the caption.

Nothing here depends on the layout, so every style of picture shows the same figures.

A "pair" is the chance of working and the chance of having failed, in that order. A single point is a single point of
failure: a block whose failure alone stops the system.
"""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..base import limits
from ..base.errors import InputError, LimitError, warn
from ..evaluation.block_rows import BlockRows
from ..evaluation.dependence import ignored_words
from ..evaluation.evaluator import Evaluator, Outcome
from ..evaluation.first_failure import FirstFailure, lifetime_of
from ..evaluation.life_distribution import LifeDistribution
from ..evaluation.model_notes import has_design_capacities, irrelevant_blocks
from ..markup.numbers import as_percent, certain_text, count_text, plural, probability_text, quantity_text
from ..measures.availability import AVAILABILITY
from ..measures.contract import Measure, View, capitalised
from ..measures.pfd import PFD
from ..measures.reliability import RELIABILITY
from ..measures.suggested import suggested_measure
from ..model.model import Model
from ..model.network import END, START
from ..model.node_names import taken_as_id
from ..model.quantities.values import whole
from ..structure.folds.minimal_sets import MinimalFamily
from ..studies.cut_groups import subset_groups
from ..studies.importance import IMPORTANCES, Ranking, single_points_of_failure
from ..studies.minimal_sets import listing, minimal_family
from ..studies.subsystems import Subsystems
from .causes import gathered_blocks
from .idle import Idle
from .joint_figures import joint_pair

_LEGEND_STEPS = 5  # colour swatches, at the ends and the quarters of the scale
_SMALL_ORDERS = (1, 2)  # cut sets of these orders are quickly found, however many the others are
_LEAST_SHARE = 0.0005  # a smaller one would round to 0.0%, and reads "< 0.1%" as in the tables of a report
_TIED_DIGITS = 9  # scores that agree to so many figures are taken as equal
# The lighter part of ColorBrewer's YlOrBr. One run from light to dark reads the same under every kind of colour
# blindness, and this part of it stays light enough for black text.
_SHADES = ((255, 255, 229), (255, 247, 188), (254, 227, 145), (254, 196, 79), (254, 153, 41), (240, 120, 24))


@dataclass
class Annotations:
    """The text, colours and marks to put on a picture. The dictionaries and sets are keyed by blocks' names.

    They also have the names of what `gathered_blocks` gives.
    """

    caption: str = ""
    lead: str = ""  # a line above the caption
    figures: dict[str, str] = field(default_factory=dict)  # each block's own number as text, such as "0.9"
    values: dict[str, str] = field(default_factory=dict)  # the same after its symbol, as in "R = 0.9"
    failure_values: dict[str, str] = field(default_factory=dict)  # the chance of failure, as in "q = 0.1"
    fills: dict[str, str] = field(default_factory=dict)  # the colour that shows each block's importance
    scores: dict[str, str] = field(default_factory=dict)  # each block's importance, after the measure's name
    legend_title: str = ""
    legend: list[tuple[str, str]] = field(default_factory=list)  # colour and value
    single_points: frozenset[str] = frozenset()
    highlighted: frozenset[str] = frozenset()
    highlighted_units: frozenset[str] = frozenset()  # the members of a highlighted minimal set, such as "pump[2]"
    highlight_title: str = ""
    highlights_cut: bool = False  # whether the highlighted blocks are a minimal cut set
    is_logic_diagram: bool = False
    is_phase: bool = False  # whether the picture shows one phase of a mission
    irrelevant: frozenset[str] = frozenset()  # the blocks that cannot change the result
    ranks: dict[str, int] = field(default_factory=dict)  # from 0, for the most important; tied blocks have the same
    scores_add_up: bool = False  # whether the scores are shares of the risk
    weak_spots: frozenset[str] = frozenset()  # the blocks that tie for the largest share
    is_production: bool = False  # whether the figures count capacities, and not only whether anything gets through
    bottleneck: frozenset[str] = frozenset()  # the blocks of the least cut with everything working
    bottleneck_limits: frozenset[str | int] = frozenset()  # its nodes and edges that never fail
    bottleneck_text: str = ""  # a line under the caption
    symbol: str = "R"  # of the blocks' figures
    remarks: list[str] = field(default_factory=list)  # these say what the picture leaves out
    # These are the nodes, and the positions of the edges, that take no part in the phase that is shown.
    idle: Mapping[str | int, Idle] = field(default_factory=dict)
    least_sizes: Mapping[str, complex] = field(default_factory=dict)  # of nodes' boxes, as width + height·j in points
    # This gives the figure of the subsystem that some vertices form, or "" if they form none.
    own_value: Callable[[Collection[int]], str] = lambda _: ""
    # This gives the figure of one of a block's copies, numbered from 0, or "" if that is not known.
    unit_value: Callable[[str, int], str] = lambda _name, _unit: ""
    # These give the figure of some blocks in series, as `values` and as `failure_values` would have it.
    series_value: Callable[[Sequence[str]], str] = lambda _: ""
    series_failure_value: Callable[[Sequence[str]], str] = lambda _: ""


def annotate(
    evaluator: Evaluator,
    time: float | str | None = None,
    view: View | None = None,
    ranking: Ranking | None = None,
    *,
    spof: bool = False,
    with_caption: bool = True,
) -> Annotations:
    """Return the annotations of the evaluator's model.

    The blocks' values come from `view` if its measure counts repair, and are otherwise reliabilities at `time`. A
    `ranking` colours the blocks by importance, and `spof` marks the single points of failure. Without
    `with_caption`, the system's own reliability is not worked out.
    """
    model = evaluator.model
    structure = evaluator.structure
    gathered = gathered_blocks(model)
    irrelevant = set(irrelevant_blocks(model, structure)) - gathered.keys()
    annotations = Annotations(irrelevant=with_gathered(irrelevant, model, all))
    measure = _shown_measure(view) if view else RELIABILITY
    percent = measure.is_in_percent(model)
    if view and measure is not RELIABILITY:
        works, fails = view.mean(lambda snapshot: snapshot.own_pairs)
        pairs = dict(zip(structure.blocks, zip(works.tolist(), fails.tolist())))
        annotations.caption = _percent_caption(view) if percent else measure.caption(view)
    else:
        when = model.time_or_default(time)
        annotations.caption = _reliability_caption(evaluator, when) if with_caption else ""
        pairs = _known_pairs(evaluator, when)
    if has_design_capacities(model):
        annotations.caption += " (capacities are ignored)"
        annotations.remarks.append("these figures count any flow at all as success; --capacity gives the production")

    def value_text(works: float, fails: float) -> str:
        return f"{measure.symbol} = {measure.value_text(works, fails, 3, percent=percent)}"

    def failure_text(fails: float) -> str:
        return f"q = {probability_text(fails, 3, percent=percent)}"

    subsystems = Subsystems(model)
    when = model.time_or_default(time)
    for name, (parts, needed) in gathered.items():
        joint = joint_pair(model, parts, needed, when, view)
        if joint:
            pairs[name] = joint

    def series_value(names: Sequence[str]) -> str:
        pair = joint_pair(model, names, len(names), when, view)
        return value_text(*pair) if pair else ""

    def series_failure_value(names: Sequence[str]) -> str:
        pair = joint_pair(model, names, len(names), when, view)
        return failure_text(pair[1]) if pair else ""

    def subsystem_value(vertices: Collection[int]) -> str:
        of_units = [unit for vertex in vertices for unit in model.unit_vertices.get(vertex, ())]
        pair = subsystems.figure({*vertices, *of_units}, when, view)
        return value_text(*pair) if pair else ""

    def unit_value(name: str, unit: int) -> str:
        if model.blocks[name].is_split:
            return annotations.values.get(model.units_of(name)[unit], "")
        if name not in pairs:
            return ""
        if view and measure is not RELIABILITY:
            down = float(view.mean(lambda snapshot: snapshot.chance_all_down({name: [unit]})))
            return value_text(1 - down, down)
        unit_works, unit_fails = BlockRows(model, [name]).unit_pairs(np.array([when or 0.0]), unit)
        return value_text(float(unit_works[0, 0]), float(unit_fails[0, 0]))

    annotations.symbol = measure.symbol
    annotations.unit_value = unit_value
    annotations.series_value = series_value
    annotations.series_failure_value = series_failure_value
    annotations.own_value = subsystem_value
    annotations.figures = {name: measure.value_text(*pair, 3, percent=percent) for name, pair in pairs.items()}
    annotations.values = {name: value_text(*pair) for name, pair in pairs.items()}
    annotations.failure_values = {name: failure_text(fails) for name, (_, fails) in pairs.items()}
    if ranking:
        colour_by_importance(annotations, ranking, model)
    if spof:
        single_points = ranking.single_points if ranking else single_points_of_failure(model, structure)
        annotations.single_points = with_gathered(single_points, model, all)
    return annotations


def with_gathered(names: Iterable[str], model: Model, rule: Callable[[Iterable[bool]], bool]) -> frozenset[str]:
    """Return the names, and each split block and row of causes that has `all` or `any` of its parts among them."""
    given = frozenset(names)
    return given | {name for name, (parts, _) in gathered_blocks(model).items() if rule(p in given for p in parts)}


def _known_pairs(evaluator: Evaluator, time: float | None) -> dict[str, tuple[float, float]]:
    """Return the reliability and the unreliability of each block for which they can be worked out at `time`."""
    blocks = evaluator.model.blocks
    known = [name for name, block in blocks.items() if block.law and (time is not None or not block.law.varies)]
    block_rows = BlockRows(evaluator.model, [name for name in known if not (blocks[name].spare or blocks[name].load)])
    works, fails = block_rows.pairs_at(time)  # each has a row for each block, and one column for the one time
    pairs = dict(zip(block_rows.names, zip(works[:, 0].tolist(), fails[:, 0].tolist())))
    # A spare, or a block that shares a load, depends on other blocks, so its figures need the whole system's data.
    if len(pairs) < len(known) and set(known) >= set(evaluator.structure.blocks):
        works, fails = evaluator.snapshot(np.array([time or 0.0])).own_pairs
        pairs |= zip(evaluator.structure.blocks, zip(works[:, 0].tolist(), fails[:, 0].tolist()))
    return pairs


def _shown_measure(view: View) -> Measure:
    """Return the measure under whose name the view's figures are shown.

    The long-run unavailability of a proof-tested system is its PFDavg, so it is shown as that.
    """
    blocks = view.evaluator.block_rows.distinct
    # Planned work has dates too, but makes no safety function of a system.
    is_tested = any(block.tests for block in blocks) and not any(block.maintenance for block in blocks)
    is_tested_long_run = is_tested and view.repairs and view.repairs.schedules and view.time is None
    return PFD if view.measure is AVAILABILITY and is_tested_long_run else view.measure


def _percent_caption(view: View) -> str:
    """Return a line that gives the view's figure and its complement as percentages."""
    measure = view.measure
    outcome = view.outcome()
    works = measure.value_text(outcome.works, outcome.fails, percent=True)
    fails = probability_text(outcome.fails, percent=True)
    when = measure.when_text(outcome.time, view.evaluator.model.clock.unit)
    return f"{capitalised(measure.title)} {works}, {measure.failure_title} {fails}{when}"


def repaired_caption(evaluator: Evaluator, time: float | str | None) -> str:
    """Return a line that gives the reliability with repair or, without a mission time, the MTTF with repair."""
    when = evaluator.model.time_or_default(time)
    unit = evaluator.model.clock.unit
    lifetime = lifetime_of(evaluator, repair=True, horizon=when)
    if when is None:
        bounds = lifetime.mean_bounds() if isinstance(lifetime, FirstFailure) else None
        if bounds:
            return f"With repair, MTTF = {certain_text(*bounds)} {unit}"
        return f"With repair, MTTF = {quantity_text(LifeDistribution(lifetime.pair, lifetime.kinks).mean(), unit)}"
    return f"With repair, {_outcome_text(lifetime.outcome(when), evaluator.model)} at {quantity_text(when, unit)}"


def _outcome_text(outcome: Outcome, model: Model) -> str:
    """Return the reliability and the unreliability, as percentages if the model is written in them."""
    works, fails, _ = outcome.texts()
    text = f"R = {works}, Q = {fails}"
    return as_percent(text) if model.is_in_percent else text


def _reliability_caption(evaluator: Evaluator, time: float | None) -> str:
    """Return a line that gives the system's reliability, or says why there is none to give."""
    model = evaluator.model
    block_rows = evaluator.block_rows
    unknown = block_rows.having(lambda block: block.law is None)
    if unknown:
        return f"No reliability yet: no data for {plural(len(unknown), 'block')}"
    if block_rows.varies and time is None:
        if suggested_measure(model) is PFD:
            return "This is a safety function: draw it with --pfd for its PFDavg"
        return "The reliability depends on a mission time"
    try:
        outcome = evaluator.outcome(time)
    except LimitError:
        return "The exact reliability is past the memory budget"
    when = "" if outcome.time is None else f" at {quantity_text(time, model.clock.unit)}"
    return ", ".join(filter(None, (_outcome_text(outcome, model) + when, ignored_words(model))))


def _shade(fraction: float) -> str:
    """Return the colour that lies `fraction` of the way from the lightest shade (0) to the darkest (1)."""
    channels = (np.interp(fraction, np.linspace(0, 1, len(_SHADES)), channel) for channel in zip(*_SHADES))
    return "#" + "".join(f"{round(channel):02x}" for channel in channels)


def _rounded(score: float) -> float:
    return float(f"{score:.{_TIED_DIGITS}g}")


def _weak_spots(shares: Mapping[str, float], model: Model) -> frozenset[str]:
    """Return what ties for the largest share. A split block, or a row of causes, competes with the sum of its parts."""
    parts = {part for names, _ in gathered_blocks(model).values() for part in names}
    shown = {name: share for name, share in shares.items() if name not in parts and share > 0}
    largest = max(shown.values(), default=0)
    return frozenset(name for name, share in shown.items() if share >= largest * (1 - 10.0**-_TIED_DIGITS))


def colour_by_importance(annotations: Annotations, ranking: Ranking, model: Model) -> None:
    """Colour the blocks by the importance measure that orders the ranking."""
    title = IMPORTANCES[ranking.by]
    if ranking.by == "share":
        annotations.legend_title = f"Share of the {ranking.measure.failure_title}"
    elif ranking.measure is RELIABILITY:
        annotations.legend_title = f"{title} importance"
    else:
        annotations.legend_title = f"{title} importance for {ranking.measure.title}"
    _colour(annotations, {name: row[ranking.by] for name, row in ranking.top().items()}, ranking.by, model)


def colour_by_shares(annotations: Annotations, shares: Mapping[str, float], model: Model, legend_title: str) -> None:
    """Colour the blocks by shares that no ranking holds."""
    annotations.legend_title = legend_title
    _colour(annotations, shares, "share", model)


def _score_text(score: float, *, is_share: bool) -> str:
    if is_share and 0 < score < _LEAST_SHARE:
        return "< 0.1%"
    return probability_text(score, 3, percent=is_share)


def _colour(annotations: Annotations, unrounded: Mapping[str, float], by: str, model: Model) -> None:
    """Add each block's fill, score and rank by the importance measure `by`, and a legend for the fills."""
    # Blocks that are alike differ by rounding errors, which must not give them different ranks or colours.
    scores = {name: _rounded(score) for name, score in unrounded.items()}
    is_share = by == "share"
    # Only shares add up. By any other measure, a split block or a row of causes has the score of its highest part.
    qualifiers = {}
    for name, (parts, _) in gathered_blocks(model).items():
        of_parts = [scores[part] for part in parts if part in scores]
        if of_parts:
            scores[name] = _rounded(math.fsum(of_parts)) if is_share else max(of_parts)
        if of_parts and not is_share:
            qualifiers[name] = " each" if min(of_parts) == max(of_parts) else " at most"
    scores = dict(sorted(scores.items(), key=lambda entry: 0.0 if math.isnan(entry[1]) else -entry[1]))
    # The risk achievement worth and the risk reduction worth are ratios, so 1 means no importance.
    least = 1.0 if by in ("raw", "rrw") else 0.0
    most = max((score for score in scores.values() if math.isfinite(score)), default=least)
    span = most - least or 1.0
    annotations.fills = {
        name: _shade(min(1, (score - least) / span)) for name, score in scores.items() if not math.isnan(score)
    }
    places: dict[float, int] = {}
    annotations.ranks = {name: places.setdefault(score, len(places)) for name, score in scores.items()}
    title = IMPORTANCES[by]
    annotations.scores = {
        name: f"{title} {_score_text(score, is_share=is_share)}{qualifiers.get(name, '')}"
        for name, score in scores.items()
    }
    if is_share:
        annotations.scores_add_up = True
        annotations.weak_spots = _weak_spots(scores | dict(unrounded), model)
    steps = (step / (_LEGEND_STEPS - 1) for step in range(_LEGEND_STEPS))
    annotations.legend = [(_shade(step), probability_text(least + step * span, 2, percent=is_share)) for step in steps]


def highlight_blocks(
    annotations: Annotations, model: Model, names: Iterable[Any], path: int | None, cut: int | None
) -> None:
    """Highlight the named blocks, or the minimal path or the minimal cut with the given number, counted from 1."""
    words = list(names)
    chosen = [model.block_named(word) for word in words]
    if not model.description.names_by_label:
        for word in map(str, words):
            others = model.others_labelled(word)
            if others:
                warn(taken_as_id(word, others))
    if bool(chosen) + (path is not None) + (cut is not None) > 1:
        raise InputError("only one thing can be highlighted", "Give blocks, a path or a cut.")
    annotations.highlight_title = "highlighted" if chosen else ""
    number = cut if path is None else path
    if number is not None:
        noun = "minimal path" if cut is None else "minimal cut"
        number = whole(number, "the set's number")
        family = minimal_family(model, cuts=False) if cut is None else _cuts_as_far_as(model, number)
        count = family.count
        if number > count:
            raise InputError(f"there is no {noun} {number}: the model has {count_text(count)}", file=model.file)
        # If the sets are few enough to list in full, the number is a position in that full list.
        sets = listing(family, None if count <= limits.LISTED_SETS else number).sets
        chosen = [block_of(model, unit) for unit in sets[number - 1]]
        annotations.highlighted_units = frozenset(sets[number - 1])
        annotations.highlight_title = f"{noun} {number}"
        if cut is not None and subset_groups(model):
            # The picture marks a whole row of causes, so the caption says which of them is meant.
            annotations.highlight_title += f", which is {', '.join(model.shown(sets[number - 1]))}"
    chosen += [unit for name in chosen for unit in model.units_of(name)]
    annotations.highlighted_units |= {name for name in chosen if model.blocks[name].unit_of}
    annotations.highlighted = with_gathered(chosen, model, any)
    annotations.highlights_cut = cut is not None


def _cuts_as_far_as(model: Model, number: int) -> MinimalFamily:
    """Return the minimal cut sets. If a vote has many common causes, the small sets will do if they are enough."""
    if subset_groups(model):
        for order in _SMALL_ORDERS:
            family = minimal_family(model, cuts=True, max_order=order)
            if family.count >= number:
                return family
    return minimal_family(model, cuts=True)


def block_of(model: Model, unit: str) -> str:
    """Return the block to which a member of a minimal set belongs: "pump" for both "pump" and its copy "pump[2]"."""
    return unit if unit in model.blocks else unit.rpartition("[")[0]


def highlighted_vertices(model: Model, annotations: Annotations) -> set[int]:
    """Return the vertices on the routes from source to sink that work when only the highlighted blocks do."""
    chosen = {number for number, name in enumerate(model.blocks) if name in annotations.highlighted}
    if not chosen or annotations.highlights_cut:
        return set()
    network = model.drawn_network
    inner = sorted(set(network.live(lambda vertex: chosen.issuperset(network.blocks_at(vertex)))) - {START, END})
    # The partial network numbers its inner vertices afresh from 2, after START and END.
    return {inner[vertex - 2] for vertex in network.part(inner).useful() if vertex > END}
