"""`rbd plot`: curves, importance bars or fits."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..analysis.evaluator import Evaluator
from ..analysis.measures import Ranking, rank
from ..analysis.understanding import alike_notes
from ..base.errors import InputError, blaming, warn
from ..formats import files
from ..lifedata.data import FailureAnalysis, evidence_of
from ..model.description import unused_name
from ..model.model import Model
from ..model.values import choice
from ..system import System, evaluator_of
from . import charts
from .figures import house_style, new_figure, picture
from .fitted import probability_plot, survival_curves

if TYPE_CHECKING:
    from matplotlib.figure import Figure

KINDS = ("life", *charts.CURVES, "availability", "importance", "polynomial")


def plot(
    subject: System | Sequence[System] | Mapping[str, System] | FailureAnalysis,
    path: files.FilePath | None = None,
    kind: str | None = None,
    *,
    time: float | str | None = None,
    by: str = "criticality",
    availability: bool = False,
) -> "Figure":
    """Plot a system, several designs, or failure data.

    Args:
        subject: A system; a list of systems, or a mapping from names to systems; or the result of `data`.
        path: A file to write too; its ending chooses SVG, PNG or PDF.
        kind: life (the default if blocks have lifetime laws), reliability, unreliability, density, hazard,
            availability, importance or polynomial (the default otherwise). Failure data have reliability and
            probability (Weibull paper), by default side by side.
        time: Where curves end, or when importance is taken.
        by: The measure of importance.
        availability: Take importance for the steady-state availability.

    Returns:
        A matplotlib figure.

    Example:
        >>> pumps = rbd.parallel({"a": {"mttf": 1000}, "b": {"mttf": 1000}})
        >>> rbd.plot(pumps, "pumps.png", "hazard").axes[0].get_xlabel()
        'Time (hours)'
    """
    form = None if path is None else files.ending(path, ("svg", "png", "pdf"))
    if isinstance(subject, FailureAnalysis):
        inputs: list[str | None] = [evidence_of(subject).file]
        figure = _data_figure(subject, kind)
    else:
        designs = _designs(subject)
        inputs = [file for design in designs.values() for file in design.model.inputs]
        with blaming(inputs[0] if len(inputs) == 1 else None):
            figure = _system_figure(designs, kind, time, by, availability)
    if path is not None and form:
        files.write_file(path, picture(figure, form), *inputs)
    return figure


def _data_figure(found: FailureAnalysis, kind: str | None) -> "Figure":
    panels = {"reliability": survival_curves, "probability": probability_plot}
    kinds = list(panels) if kind is None else [choice(kind, "the kind of plot for failure data", tuple(panels))]
    with house_style():
        figure, all_axes = new_figure(1, 2, 10, 4) if kind is None else new_figure(1, 1, 7, 5)
        for name, axes in zip(kinds, all_axes):
            panels[name](axes, found)
    return figure


def _designs(subject: Any) -> dict[str, Evaluator]:
    if isinstance(subject, Mapping):
        designs = {str(name): evaluator_of(system) for name, system in subject.items()}
    else:
        designs = {}
        for design in map(evaluator_of, subject if isinstance(subject, list | tuple) else [subject]):
            designs[unused_name(title_of(design.model), designs)] = design
    if not designs:
        raise InputError("there is nothing to plot", "Give at least one system.")
    return designs


def title_of(model: Model) -> str:
    return model.description.name or (
        Path(model.file).stem if model.file not in (None, files.STANDARD_INPUT) else "system"
    )


def _system_figure(
    designs: dict[str, Evaluator], kind: str | None, time: float | str | None, by: str, availability: bool
) -> "Figure":
    title, first = next(iter(designs.items()))
    if kind is None:
        timed = any(design.leaves.having(lambda b: b.law and b.law.varies) for design in designs.values())
        kind = "availability" if availability else "life" if timed else "polynomial"
    kind = choice(kind, "the kind of plot", KINDS)
    if kind == "polynomial":
        for note in (note for design in designs.values() for note in alike_notes(design.model)):
            warn(note)
    if kind != "importance":
        until = None if time is None else float(first.model.clock.time(time, "the time", or_zero=False))
        figure = curve_figure(designs, kind, until)
    elif len(designs) > 1:
        raise InputError("importance is plotted for one system at a time", "Give one file.")
    else:
        figure = importance_figure(rank(first, time, availability, by))
    if len(designs) == 1:
        with house_style():
            figure.suptitle(charts.literal(title, 70))
    return figure


def importance_figure(ranking: Ranking) -> "Figure":
    with house_style():
        figure, axes = new_figure(1, 1, 7, 1.3 + 0.3 * min(len(ranking.names), charts.MOST_BARS))
        charts.importance_bars(axes[0], ranking)
    return figure


def curve_figure(designs: dict[str, Evaluator], kind: str, until: float | None = None) -> "Figure":
    with house_style():
        if kind == "polynomial":
            figure, axes = new_figure(1, 2, 10, 4)
            charts.common_p_curves(axes, designs)
        elif kind == "availability":
            figure, axes = new_figure(1, 1, 7, 4)
            charts.availability_curves(axes[0], designs, until)
        else:
            figure, axes = new_figure(2, 2, 10, 6.6) if kind == "life" else new_figure(1, 1, 7, 4)
            charts.life_curves(dict(zip(charts.CURVES if kind == "life" else [kind], axes)), designs, until)
    return figure
