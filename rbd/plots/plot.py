"""Carry out `rbd plot`: choose the kind of figure that suits the subject and the options, and have it drawn.

A measure is the quantity that is asked for: the reliability, the reliability with repair, the availability, the
probability of failure on demand (PFD), or the production availability. A design is one of the systems that a plot
compares.
"""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..base.errors import InputError, LimitError, blaming, warn
from ..evaluation.dependence import ignored_words
from ..evaluation.evaluator import Evaluator
from ..evaluation.first_failure import lifetime_of
from ..evaluation.model_notes import alike_notes, has_design_capacities
from ..evaluation.spare_notes import has_approximate_wait, warn_of_spares
from ..formats import files
from ..lifedata.result import FailureAnalysis, evidence_of
from ..measures.availability import AVAILABILITY
from ..measures.capacity import CAPACITY, CapacityMeasure
from ..measures.contract import Measure, capitalised
from ..measures.first_failure import REPAIR
from ..measures.registry import chosen_measure
from ..measures.reliability import RELIABILITY
from ..measures.suggested import suggested_measure
from ..model.blocks import Block
from ..model.model import Model
from ..model.quantities.values import Clock, choice
from ..studies.comparison import Comparison, compared, display_of
from ..studies.design import trade_off
from ..studies.designs import (
    axis_clock,
    distinct_names,
    may_depend_on_time,
    mission_times,
    units_per,
    warn_of_other_missions,
)
from ..studies.held_demand import measures_of_designs
from ..studies.importance import Ranking, rank
from ..studies.node_pairs import node_pairs
from ..studies.scans import Scan, inputs_of
from ..studies.uncertainty import Uncertainty, draws_of
from ..symbolic.production_text import demand_text
from ..system import System, evaluator_of
from . import charts
from .capacity import capacity_figure
from .comparison import comparison_figure
from .figures import house_style, new_figure, picture
from .fitted import probability_plot, rate_plot, survival_curves, trend_plot
from .studies import scan_figure, uncertainty_figure
from .trade_off import trade_off_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

KINDS = ("life", *charts.CURVES, "availability", "pfd", "capacity", "importance", "pairs", "polynomial", "comparison")
_IGNORED = "ignoring capacities"
_POLYNOMIAL_TITLE = "Structure only: every block is given the same reliability p, and no block's own data are used"


def plot(
    subject: System
    | Sequence[System]
    | Mapping[str, System]
    | FailureAnalysis
    | Comparison
    | Scan
    | Uncertainty
    | trade_off.TradeOff,
    path: files.FilePath | None = None,
    kind: str | None = None,
    *,
    time: float | str | None = None,
    by: str = "criticality",
    availability: bool = False,
    repair: bool = False,
    pfd: bool = False,
    capacity: bool = False,
    demand: Any = None,
    **other_measure: bool,
) -> "Figure":
    """Plot a system, several designs, failure data, a comparison, a scan, an uncertainty or a trade-off.

    Args:
        subject: A system; a list of systems, or a mapping from names to systems; or the result of `data`,
            `compare`, `scan`, `uncertainty` or `Optimum.trade_off`.
        path: A file to write too; its ending chooses SVG, PNG or PDF.
        kind: life (the default if blocks have lifetime laws), reliability, unreliability, density, hazard,
            availability, pfd (the default with proof tests), capacity (the default with capacities), comparison (the
            default for several systems with fixed probabilities), importance (the default for one), pairs or
            polynomial (the default if blocks lack data).
            A mission in phases has life, which is its reliability and unreliability, and importance and comparison.
            Failure data have reliability and probability (Weibull paper), by default side by side; repaired
            units have trend as well, and hours by group have only rates.
        time: Where curves end, or when the other figures are taken. By default it is the model's mission time.
        by: The measure of importance.
        availability: Plot the availability; or take importance or pairs for it, in the long run or at `time`.
        repair: Failed units are repaired while the system runs.
        pfd: Plot the PFD; or take importance or pairs for its mean.
        capacity: Plot the chance of reaching each capacity; or take importance or a comparison for the production.
        demand: What should be delivered: a value, a list of loads or a table's file. By default it is the model's.
        other_measure: The keyword of any further measure.

    Returns:
        A matplotlib figure.

    Examples:
        >>> pumps = rbd.parallel({"a": {"mttf": 1000}, "b": {"mttf": 1000}})
        >>> rbd.plot(pumps, "pumps.png", "hazard").axes[0].get_xlabel()
        'Time (hours)'
    """
    measure = chosen_measure(repair=repair, availability=availability, pfd=pfd, capacity=capacity, **other_measure)
    if demand is not None:
        is_made_already = isinstance(subject, FailureAnalysis | Comparison | Scan | Uncertainty | trade_off.TradeOff)
        is_production = capacity or (measure is RELIABILITY and kind in (None, "capacity"))
        if is_made_already or not is_production:
            raise InputError("only a plot of a model's capacity has a demand", "Use --capacity, or leave out --demand.")
        measure = CAPACITY.with_demand(demand)
    form = None if path is None else files.ending(path, ("svg", "png", "pdf"))
    if isinstance(subject, FailureAnalysis):
        inputs: Sequence[str | None] = [evidence_of(subject).file]
        figure = _data_figure(subject, kind)
    elif isinstance(subject, Comparison):
        if kind not in (None, "comparison") or time is not None or measure is not RELIABILITY:
            raise InputError("a comparison is plotted as it was made", "Give the time and the measure to compare.")
        inputs = display_of(subject).inputs
        figure = comparison_figure(subject)
    elif isinstance(subject, trade_off.TradeOff):
        if kind is not None or time is not None or measure is not RELIABILITY:
            raise InputError("a trade-off is plotted as it was made", "Give the time and the measure to optimise.")
        inputs = trade_off.display_of(subject).inputs
        figure = trade_off_figure(subject)
    elif isinstance(subject, Scan):
        inputs = inputs_of(subject)
        figure = scan_figure(subject)
    elif isinstance(subject, Uncertainty):
        inputs = draws_of(subject)[1]
        figure = uncertainty_figure(subject)
    else:
        designs = _designs(subject)
        inputs = [file for design in designs.values() for file in design.model.inputs]
        with blaming(inputs[0] if len(inputs) == 1 else None):
            figure = _system_figure(designs, kind, time, by, measure)
    if path is not None and form:
        files.write_file(path, picture(figure, form), *inputs)
    return figure


def _data_figure(found: FailureAnalysis, kind: str | None) -> "Figure":
    """Return a figure of failure data: the one `kind` that is asked for, or else the first two that suit the data."""
    panels = {"reliability": survival_curves, "probability": probability_plot}
    if found.groups:
        panels = {"rates": rate_plot}
    elif evidence_of(found).histories:
        panels = {"trend": trend_plot, **panels}
    kinds = (
        list(panels)[:2] if kind is None else [choice(kind, "the kind of plot for these failure data", tuple(panels))]
    )
    with house_style():
        figure, all_axes = new_figure(1, 2, 10, 4) if len(kinds) == 2 else new_figure(1, 1, 7, 5)
        for name, axes in zip(kinds, all_axes):
            panels[name](axes, found)
    return figure


def _designs(subject: Any) -> dict[str, Evaluator]:
    """Return the evaluator of each system in the subject, under a distinct name for the legend."""
    if isinstance(subject, Mapping):
        designs = {str(name): evaluator_of(system) for name, system in subject.items()}
    else:
        evaluators = [*map(evaluator_of, subject if isinstance(subject, list | tuple) else [subject])]
        models = [evaluator.model for evaluator in evaluators]
        titles = [*map(title_of, models)]
        names = titles if len(set(titles)) == len(titles) else distinct_names(models)
        designs = dict(zip(names, evaluators))
    if not designs:
        raise InputError("there is nothing to plot", "Give at least one system.")
    return designs


def title_of(model: Model) -> str:
    """Return the model's name, or else that of its file, or else "system"."""
    if model.description.name:
        return model.description.name
    if model.file is None or model.file == files.STANDARD_INPUT:
        return "system"
    return Path(model.file).stem


def _system_figure(
    designs: dict[str, Evaluator], kind: str | None, time: float | str | None, by: str, measure: Measure
) -> "Figure":
    """Return the figure of one system, or of several designs together, with its title."""
    title, first = next(iter(designs.items()))
    has_phases = any(design.model.phases for design in designs.values())
    if has_phases:
        kind = _kind_for_missions(designs, kind, measure)
    have_capacities = [has_design_capacities(design.model) for design in designs.values()]
    if kind is None and measure is RELIABILITY and all(have_capacities):
        try:
            return _production_figure(designs, time, CAPACITY)
        except (InputError, LimitError) as error:
            warn(f"the capacities are not plotted, because {error.message}")
    kind = choice(_usual_kind(designs, measure) if kind is None else kind, "the kind of plot", KINDS)
    _refuse_other_measure(kind, measure)
    counts_repair = measure.counts_repair or kind in ("availability", "pfd", "capacity")
    waiting = [design.model for design in designs.values() if counts_repair and has_approximate_wait(design.model)]
    for model in waiting:
        warn_of_spares(model)
    if kind == "capacity":
        return _production_figure(designs, time, measure if isinstance(measure, CapacityMeasure) else CAPACITY)
    if kind == "comparison":
        return _side_by_side(designs, time, measure)
    if kind == "polynomial":
        for note in (note for design in designs.values() for note in alike_notes(design.model)):
            warn(note)
    if kind not in ("importance", "pairs"):
        models = {name: design.model for name, design in designs.items()}
        clock = first.model.clock if kind == "polynomial" and time is None else axis_clock(models, time)
        until = None if time is None else float(clock.time(time, "the time", or_zero=False))
        if len(designs) > 1 and kind not in ("polynomial", "availability"):  # a fixed availability has no mission
            _warn_of_fixed_designs(models, until, clock)
        if has_phases:
            from .mission import mission_figure

            figure = mission_figure(designs, kind, clock, until)
        else:
            figure = curve_figure(designs, kind, until, repair=measure is REPAIR)
    elif len(designs) > 1:
        raise InputError(f"{kind} is plotted for one system at a time", "Give one file.")
    elif kind == "pairs":
        found, _ = node_pairs(first.model, measure, time)
        with house_style():
            figure, axes = new_figure(1, 1, 8.5, 7.2)
            charts.pair_map(axes[0], found, first.model.shown_names, measure)
    else:
        figure = importance_figure(rank(measure.view(first, time), by, shares=False))
    words = [title] if len(designs) == 1 else []
    if any(design.model.phases and design.mission.notes(time) for design in designs.values()):
        words.append("not the whole mission")
    if waiting:
        words.append("the wait for spares is approximate")
    if kind in ("life", *charts.CURVES) or (kind in ("importance", "pairs") and measure is RELIABILITY):
        # The title says whether repair is counted, where the model has any.
        # "without tests or repair" sorts after "without repair", so `max` picks the words that cover every design.
        ignored = max(ignored_words(design.model) for design in designs.values())
        if measure is REPAIR:
            words.append("with repair")
        elif ignored:
            words.append(ignored)
    if isinstance(measure, CapacityMeasure):
        system = measure.system(first, time)
        words.append(f"for {demand_text(system)}")
        if system.method != "exact":
            words.append("estimated")
    elif any(have_capacities):
        words.append(_IGNORED)
    lines = [", ".join(charts.literal(text, 70) for text in words)] if words else []
    if kind == "polynomial":
        lines.append(_POLYNOMIAL_TITLE)
    if lines:
        with house_style():
            figure.suptitle("\n".join(lines))
    return figure


def _kind_for_missions(designs: dict[str, Evaluator], kind: str | None, measure: Measure) -> str:
    """Return the kind of plot for designs of which some have phases, or refuse one that cannot follow the phases."""
    from .mission import MISSION_KINDS

    kind = choice("life" if kind is None else kind, "the kind of plot", KINDS)
    for design in designs.values():
        if measure is not RELIABILITY:
            design.model.refuse_phases(f"--{measure.option}", "Leave it out; 'rbd simulate --repair' counts repair.")
        if kind not in (*MISSION_KINDS, "importance", "comparison"):
            hint = "Use --kind reliability, unreliability, importance or comparison."
            design.model.refuse_phases(f"a plot of the kind {kind}", hint)
    return kind


def _production_figure(designs: dict[str, Evaluator], time: float | str | None, measure: CapacityMeasure) -> "Figure":
    """Return a figure of the chance that each design reaches each capacity."""
    models = {name: design.model for name, design in designs.items()}
    axis_clock(models, time)  # this refuses an ambiguous time
    measures = _measures_with_warnings(measure, models, time)
    systems = {}
    for name, design in designs.items():
        own_measure = measures[name]
        assert isinstance(own_measure, CapacityMeasure)
        with blaming(design.model.file):
            systems[name] = own_measure.system(design, time)
    figure = capacity_figure(systems)
    if len(systems) == 1:
        with house_style():
            figure.suptitle(charts.literal(next(iter(systems)), 70))
    return figure


def _measures_with_warnings(measure: Measure, models: Mapping[str, Model], time: Any) -> dict[str, Measure]:
    """Return each design's measure, and warn if their demands differ or were chosen for them. A plot has no notes."""
    if len(models) == 1:
        return dict.fromkeys(models, measure)
    measures, notes = measures_of_designs(measure, models, time)
    for note in notes:
        warn(note)
    return measures


def _warn_of_fixed_designs(models: Mapping[str, Model], until: float | None, clock: Clock) -> None:
    """Warn of designs whose fixed probabilities are for another mission than that at which the curves end."""
    fixed = {name: model for name, model in models.items() if not may_depend_on_time(model)}
    missions = [time for name, time in mission_times(models, clock).items() if name not in fixed]
    warn_of_other_missions(fixed, until or max(missions, default=None), clock)


def _side_by_side(designs: dict[str, Evaluator], time: float | str | None, measure: Measure) -> "Figure":
    """Return a figure of each design's own chance of failure."""
    models = {name: design.model for name, design in designs.items()}
    # With fixed probabilities the two measures give one figure, which is best called as the models call it.
    is_fixed = not any(design.block_rows.varies for design in designs.values())
    if measure is RELIABILITY and is_fixed and all(suggested_measure(m) is AVAILABILITY for m in models.values()):
        measure = AVAILABILITY
    _measures_with_warnings(measure, models, time)
    figure = comparison_figure(compared(models, measure, time))
    if measure != CAPACITY and any(map(has_design_capacities, models.values())):
        with house_style():
            figure.suptitle(capitalised(_IGNORED))
    return figure


def _refuse_other_measure(kind: str, measure: Measure) -> None:
    """Refuse a measure that this kind of plot does not show, so that the user's option is not passed over."""
    if kind in ("importance", "comparison", measure.name) or measure is RELIABILITY:
        return
    if kind == "capacity" or isinstance(measure, CapacityMeasure):
        is_shown = False
    else:
        # The availability and the PFD are two views of the same repaired system.
        is_shown = kind in ("pairs", "availability", "pfd") or (measure is REPAIR and kind != "polynomial")
    if not is_shown:
        raise InputError(
            f"a plot of the kind {kind} does not show the {measure.title}", f"Leave out --kind, or --{measure.option}."
        )


def _usual_kind(designs: dict[str, Evaluator], measure: Measure) -> str:
    """Return the kind of plot that suits the measure and the blocks' data."""

    def some(test: Callable[[Block], object]) -> bool:
        return any(design.block_rows.having(test) for design in designs.values())

    if isinstance(measure, CapacityMeasure):
        return "capacity"
    are_several = len(designs) > 1
    varies = some(lambda block: block.law and block.law.varies)
    if measure not in (RELIABILITY, REPAIR):
        if measure.name in KINDS and (varies or not are_several):
            return measure.name
        return "comparison" if are_several else "importance"
    if measure is RELIABILITY and some(lambda block: block.tests):
        return "pfd"
    if varies:
        return "life"
    if not some(lambda block: block.law is None):
        return "comparison" if are_several else "importance"
    if some(lambda block: block.law):
        warn("some blocks have no data, so the plot uses none, and gives every block the same reliability p")
    return "polynomial"


def importance_figure(ranking: Ranking) -> "Figure":
    """Return a figure with a bar for each of the most important blocks."""
    with house_style():
        figure, axes = new_figure(1, 1, 7, 1.3 + 0.3 * min(len(ranking.names), charts.MOST_BARS))
        charts.importance_bars(axes[0], ranking)
    return figure


def curve_figure(
    designs: dict[str, Evaluator],
    kind: str,
    until: float | None = None,
    *,
    repair: bool = False,
    mission: float | None = None,
) -> "Figure":
    """Return a figure with a curve for each design. `kind` is any of `KINDS` that has curves.

    Curves over time end at `until`, or else at the latest of the designs' mission times, if they have any. A
    `mission` replaces those times.
    """
    if kind == "polynomial":
        with house_style():
            figure, axes = new_figure(1, 2, 10, 4)
            charts.common_p_curves(axes, designs)
        return figure
    models = {name: design.model for name, design in designs.items()}
    clock = axis_clock(models)
    missions = dict.fromkeys(designs, mission) if mission else mission_times(models, clock)
    until = until or max(missions.values(), default=None)
    with house_style():
        if kind in ("availability", "pfd"):
            figure, axes = new_figure(1, 1, 7, 4)
            draw_curves = charts.pfd_curves if kind == "pfd" else charts.availability_curves
            draw_curves(axes[0], designs, until)
        else:
            figure, axes = new_figure(2, 2, 10, 6.6) if kind == "life" else new_figure(1, 1, 7, 4)
            lifetimes = {
                name: lifetime_of(design, repair=repair, horizon=until and until * units_per(clock, design.model))
                for name, design in designs.items()
            }
            charts.life_curves(dict(zip(charts.CURVES if kind == "life" else [kind], axes)), lifetimes, until)
        for panel in axes:
            charts.mark_missions(panel, missions, clock.unit)
    return figure
