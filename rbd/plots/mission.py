"""Plot the reliability and the unreliability over missions in phases.

A launch of minutes may stand beside a cruise of years, so every phase gets the same width. Time runs evenly within a
phase, and the true time is marked at each change. If several missions change phase at different times, the axis is cut
at all of those. A *stretch* is the part of the axis between two cuts.
"""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.errors import blaming
from ..base.numerics import Array
from ..evaluation.evaluator import Evaluator
from ..model.model import Model
from ..model.quantities.values import Clock
from ..studies.designs import units_per
from ..studies.phase_texts import length_text, moment_texts
from .charts import add_legend, line_style, literal, value_scale
from .figures import house_style, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MISSION_KINDS = ("life", "reliability", "unreliability")
_POINTS = 60  # in each stretch, which is enough for the curve to look smooth
_MOST_KINKS = 300  # more could not be told apart
_MOST_LEVEL_LABELS = 7  # with more stretches, the names and the times are slanted so that they do not overlap
_MOST_LEVEL_LETTERS = 90  # fit along the axis with gaps between the times
_SAME_TIME = 1e-12  # times that were converted from different units differ by less than this share
_BAND = "#f3f6f9"


def mission_figure(designs: Mapping[str, Evaluator], kind: str, clock: Clock, until: float | None = None) -> "Figure":
    """Return a figure with a curve for each design, of which at least one has phases.

    `kind` is one of `MISSION_KINDS`; "life" has both the others. The curves end at `until`, or else with their
    missions. Times count on the `clock`.
    """
    scales = {name: units_per(clock, design.model) for name, design in designs.items()}
    ends = [phase.end / scales[name] for name, design in designs.items() for phase in design.model.phases]
    cuts = _cuts(ends, until or max(ends))
    curves = []
    for name, design in designs.items():
        with blaming(design.model.file):
            if until and design.model.phases:
                design.block_rows.mission_time(until * scales[name])  # this refuses a time past the end
            curves.append(_curve(design, cuts * scales[name]))
    names = [
        _phases_at((start + end) / 2, {design.model: scales[name] for name, design in designs.items()})
        for start, end in pairwise(cuts)
    ]
    kinds = MISSION_KINDS[1:] if kind == "life" else (kind,)
    with house_style():
        figure, all_axes = new_figure(len(kinds), 1, max(8, 0.4 * len(cuts)), 1.4 + 2.5 * len(kinds))
        for own_kind, axes in zip(kinds, all_axes):
            _draw(axes, own_kind, curves)
            _mark_stretches(axes, cuts, clock, with_times=axes is all_axes[-1])
        _name_stretches(all_axes[0], names, [length_text(start, end, clock) for start, end in pairwise(cuts.tolist())])
        add_legend(all_axes[0], list(designs))
    return figure


def _cuts(ends: list[float], last: float) -> Array:
    """Return the times that bound the stretches, from 0 to `last`."""
    cuts = [0.0]
    for time in sorted([*(end for end in ends if end < last), last]):
        if not math.isclose(time, cuts[-1], rel_tol=_SAME_TIME):
            cuts.append(time)
    return np.array(cuts)


def _phases_at(time: float, scales: Mapping[Model, float]) -> str:
    """Return the names of the phases that the missions are in at a time."""
    names = [
        phase.name
        for model, scale in scales.items()
        for phase in model.phases
        if phase.start < time * scale <= phase.end
    ]
    return " / ".join(dict.fromkeys(names))


def _curve(design: Evaluator, cuts: Array) -> tuple[Array, Array, Array]:
    """Return places on the axis, with the reliability and the unreliability at each. `cuts` are in the design's unit.

    A cut has two points at the same place, one for the end of a phase and one for the start of the next.
    """
    own_ends = [phase.end for phase in design.model.phases]
    # A cut that is the end of a phase must be so exactly, or its points could fall in the wrong phase.
    exact = [next((end for end in own_ends if math.isclose(end, cut, rel_tol=_SAME_TIME)), cut) for cut in cuts]
    kinks = np.array(design.kinks[:_MOST_KINKS])
    places = []
    times = []
    for number, (start, end) in enumerate(pairwise(exact)):
        if own_ends and start >= own_ends[-1]:
            break
        inner = kinks[(start < kinks) & (kinks < end)]
        t = np.unique(np.concatenate([np.linspace(start, end, _POINTS), inner, np.nextafter(inner, np.inf)]))
        places.append(number + (t - start) / (end - start))
        times.append(np.maximum(t, np.nextafter(start, np.inf)) if number else t)
    works, fails = design.pair(np.concatenate(times))
    return np.concatenate(places), works, fails


def _draw(axes: "Axes", kind: str, curves: list[tuple[Array, Array, Array]]) -> None:
    is_reliability = kind == "reliability"
    series = [works if is_reliability else fails for _, works, fails in curves]
    for index, ((places, _, _), values) in enumerate(zip(curves, series)):
        axes.plot(places, values, **line_style(index))
    everything = np.concatenate(series)[None]
    value_scale(axes, kind, everything, everything, log_time=not is_reliability)
    axes.set_ylabel("Reliability R(t)" if is_reliability else "Unreliability Q(t)")


def _slant(stretches: int, side: str, letters: int = 0) -> dict[str, Any]:
    """Return the settings that slant labels, if they are too many or the longest has too many `letters`."""
    is_crowded = stretches > _MOST_LEVEL_LABELS or stretches * letters > _MOST_LEVEL_LETTERS
    return {"rotation": 45, "ha": side, "rotation_mode": "anchor"} if is_crowded else {}


def _mark_stretches(axes: "Axes", cuts: Array, clock: Clock, *, with_times: bool) -> None:
    """Shade every other stretch, and put a tick at each cut."""
    stretches = len(cuts) - 1
    for number in range(1, stretches, 2):
        axes.axvspan(number, number + 1, color=_BAND, zorder=0)
    axes.set_xlim(0, stretches)
    labels = [literal(text) if with_times else "" for text in moment_texts(cuts.tolist(), clock)]
    axes.set_xticks(range(len(cuts)), labels, fontsize=9, **_slant(stretches, "right", max(map(len, labels))))
    if with_times:
        axes.set_xlabel("Time since the start; each phase has its own scale")


def _name_stretches(axes: "Axes", names: list[str], lengths: list[str]) -> None:
    """Write above each stretch its phase and, if there is room, its length."""
    above = axes.secondary_xaxis("top")
    labels = [literal(name, max(14, 90 // len(names))) for name in names]
    if len(names) <= _MOST_LEVEL_LABELS:
        labels = [f"{label}\n{literal(length)}" for label, length in zip(labels, lengths)]
    above.set_xticks(np.arange(len(names)) + 0.5, labels, **_slant(len(names), "left"))
    above.tick_params(length=0)
    above.spines["top"].set_visible(False)
