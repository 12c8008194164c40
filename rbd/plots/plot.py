"""Figures, drawn with matplotlib's objects so that no window or global state is involved."""

import io
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..analysis.evaluator import Evaluator
from ..base.errors import InputError, blaming, warn
from ..commands.importance import importance
from ..formats import files
from ..lifedata.data import FailureAnalysis
from ..model.description import unused_name
from ..model.model import Model, Modelled, model_of
from ..model.values import choice
from . import charts

if TYPE_CHECKING:
    from matplotlib.figure import Figure

KINDS = ("life", *charts.CURVES, "availability", "importance", "polynomial")
_WIDE_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "WenQuanYi Micro Hei",
    "Microsoft YaHei",
    "PingFang SC",
    "Arial Unicode MS",
)


def plot(
    subject: Modelled | Sequence[Modelled] | Mapping[str, Modelled] | FailureAnalysis,
    path: files.FilePath | None = None,
    kind: str | None = None,
    *,
    time: float | str | None = None,
    by: str = "criticality",
    availability: bool = False,
) -> "Figure":
    """Plot a system, several designs, or the result of `data`; save it as SVG, PNG or PDF if `path` is given.

    `kind` is life (the default if blocks have lifetime laws), reliability, unreliability, density, hazard,
    availability, importance or polynomial (the default otherwise). Curves end at `time`. Importance is
    taken at `time`, or for `availability`, and ranked `by` one measure.
    """
    form = None if path is None else files.ending(path, ("svg", "png", "pdf"))
    if isinstance(subject, FailureAnalysis):
        inputs: list[str | None] = [subject._file]
        if kind is not None:
            raise InputError("failure data have only one kind of plot", "Leave out --kind.")
        with _house_style():
            figure, axes = _figure(1, 2, 10, 4)
            charts.fitted_curves(axes, subject)
    else:
        models = _designs(subject)
        inputs = [model.file for model in models.values()]
        with blaming(inputs[0] if len(inputs) == 1 else None):
            figure = system_figure(models, kind, time, by, availability)
    if path is not None and form:
        files.write_file(path, picture(figure, form), *inputs)
    return figure


def _designs(subject: Any) -> dict[str, Model]:
    if isinstance(subject, Mapping):
        models = {str(name): model_of(system) for name, system in subject.items()}
    else:
        models = {}
        for model in map(model_of, subject if isinstance(subject, list | tuple) else [subject]):
            models[unused_name(title_of(model), models)] = model
    if not models:
        raise InputError("there is nothing to plot", "Give at least one system.")
    return models


def title_of(model: Model) -> str:
    return model.description.name or (
        Path(model.file).stem if model.file not in (None, files.STANDARD_INPUT) else "system"
    )


def system_figure(
    models: dict[str, Model], kind: str | None, time: float | str | None, by: str, availability: bool
) -> "Figure":
    first = next(iter(models.values()))
    if kind is None:
        timed = any(Evaluator(model).leaves.having(lambda b: b.law and b.law.varies) for model in models.values())
        kind = "availability" if availability else "life" if timed else "polynomial"
    kind = choice(kind, "the kind of plot", KINDS)
    until = None if time is None or kind == "importance" else float(first.clock.time(time, "the time", or_zero=False))
    with _house_style():
        if kind == "importance":
            if len(models) > 1:
                raise InputError("importance is plotted for one system at a time", "Give one file.")
            ranked = importance(first, time, availability=availability, by=by, fussell_vesely="vesely" in by.lower())
            figure, axes = _figure(1, 1, 7, 1.3 + 0.3 * min(len(ranked.blocks), 20))
            charts.importance_bars(axes[0], ranked)
        elif kind == "polynomial":
            figure, axes = _figure(1, 2, 10, 4)
            charts.common_p_curves(axes, models)
        elif kind == "availability":
            figure, axes = _figure(1, 1, 7, 4)
            charts.availability_curves(axes[0], models, until)
        else:
            figure, axes = _figure(2, 2, 10, 6.6) if kind == "life" else _figure(1, 1, 7, 4)
            charts.life_curves(dict(zip(charts.CURVES if kind == "life" else [kind], axes)), models, until)
        if len(models) == 1:
            figure.suptitle(charts.literal(next(iter(models)), 70))
    return figure


def _figure(rows: int, columns: int, width: float, height: float) -> tuple["Figure", list[Any]]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


@contextmanager
def _house_style() -> Iterator[None]:
    import matplotlib
    from matplotlib.font_manager import fontManager

    installed = {font.name for font in fontManager.ttflist}
    style: Any = {
        "font.family": ["DejaVu Sans", *(name for name in _WIDE_FONTS if name in installed), "sans-serif"],
        "axes.grid": True,
        "axes.axisbelow": True,
        "grid.color": "#e3e6ea",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "text.usetex": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "rbd",
    }
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Data has no positive values")
        yield


def picture(figure: "Figure", form: str) -> bytes:
    stream = io.BytesIO()
    undated: Any = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(form)
    with _house_style(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(stream, format=form, dpi=144, metadata=undated)
    if form != "svg" and any("missing from" in str(warning.message) for warning in caught):
        warn("no installed font has some characters of the names; an SVG file keeps them as text")
    return stream.getvalue()
