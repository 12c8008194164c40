"""Empty figures in the house style, and their files. They are matplotlib's objects, so no window is involved."""

import io
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from ..base.errors import warn
from ..base.runtime import process_state

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_WIDE_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "WenQuanYi Micro Hei",
    "Microsoft YaHei",
    "PingFang SC",
    "Arial Unicode MS",
)


def new_figure(rows: int, columns: int, width: float, height: float) -> tuple["Figure", list[Any]]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


@contextmanager
def house_style() -> Iterator[None]:
    matplotlib = _load_matplotlib()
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
    with process_state, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Data has no positive values")
        before = {key: matplotlib.rcParams[key] for key in style}
        matplotlib.rcParams.update(style)
        try:
            yield
        finally:
            matplotlib.rcParams.update(before)


def _load_matplotlib() -> Any:
    """A notebook's MPLBACKEND may name what is not installed here, and stop the import. No backend is needed."""
    with process_state:
        backend = None if "matplotlib" in sys.modules else os.environ.pop("MPLBACKEND", None)
        try:
            import matplotlib
        finally:
            if backend is not None:
                os.environ["MPLBACKEND"] = backend
        if backend:
            with suppress(ValueError):
                matplotlib.rcParams["backend"] = backend
        return matplotlib


def picture(figure: "Figure", form: str) -> bytes:
    stream = io.BytesIO()
    undated: Any = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(form)
    with house_style(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(stream, format=form, dpi=144, metadata=undated)
    if form != "svg" and any("missing from" in str(warning.message) for warning in caught):
        warn("no installed font has some characters of the names; an SVG file keeps them as text")
    return stream.getvalue()
