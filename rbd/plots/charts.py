"""Draw each kind of chart of a system on matplotlib axes that the caller has made.

`designs` maps a name to each system that is being compared, and each gets a line. `until` is the time at which the
curves end, or None to have one chosen. Times count in the unit of the axis, which `axis_clock` chooses.

"Unit" means the unit of time. PFD is the probability of failure on demand, and a SIL band is the range of PFDs that
belongs to one safety integrity level.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.errors import InputError, visible
from ..base.numerics import TINY, Array
from ..evaluation.evaluator import Evaluator, Lifetime
from ..evaluation.life_distribution import LifeDistribution
from ..evaluation.repairs import RepairedSystem
from ..markup.numbers import number_text, per, quantity_text, share_text
from ..measures.contract import Measure, capitalised
from ..measures.pfd import SIL_LIMITS
from ..studies.designs import axis_clock, units_per
from ..studies.importance import IMPORTANCES, Ranking
from ..studies.node_pairs import NodePair

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CURVES = ("reliability", "unreliability", "density", "hazard")
# Okabe and Ito's colours, each with its own dashes for print.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("-", "--", "-.", ":")
_POINTS = 300  # evenly spaced along a curve, which is enough for it to look smooth
MOST_BARS = 20  # the blocks that matter most; a longer ranking reads better as a table
_MOST_KINKS = 1500  # planned renewals give a curve many; more than this could not be told apart
_MOST_SITES = 60  # the most nodes that are named on an axis; more names would overlap
_SETTLED = 50  # over more repair times than this, a linear axis would squeeze the whole transient into its left edge
_LABEL_WIDTH = 0.05  # the share of the time axis that an upright label needs beside its line
_TEETH = 4  # the sawtooth of the most frequent proof test shows at least so many times


def literal(text: str, most: int = 48) -> str:
    """Return a user's text, cut to `most` characters and escaped so that matplotlib does not read $...$ as
    mathematics.
    """
    return visible(text if len(text) <= most else text[: most - 3] + "...").replace("$", r"\$")


def line_style(index: int, width: float = 1.8) -> dict[str, Any]:
    """Return the colour, dashes and width of the line with this number."""
    return {"color": _COLOURS[index % len(_COLOURS)], "linestyle": _DASHES[index % len(_DASHES)], "linewidth": width}


def add_legend(axes: "Axes", names: list[str]) -> None:
    """Name the first lines on the axes in a legend, unless there is only one name."""
    if len(names) > 1:
        axes.legend(axes.get_lines()[: len(names)], [*map(literal, names)], frameon=False)


def mark_missions(axes: "Axes", missions: Mapping[str, float], unit: str) -> None:
    """Draw a labelled line at each design's mission time, if the time axis reaches it."""
    first, last = axes.get_xlim()
    times = sorted(set(missions.values()))
    taken = 0.0  # the share of the axis, from the left, up to the end of the last upright label
    for time in times:
        if not first <= time <= last:
            continue
        # The line often stands on the very edge of the axes, where half of it would be clipped.
        axes.axvline(time, color="#555555", linewidth=1, linestyle="--", clip_on=False)
        style: dict[str, Any] = {"xycoords": axes.get_xaxis_transform(), "textcoords": "offset points", "fontsize": 9}
        place = (axes.transScale + axes.transLimits).transform((time, 1))[0]
        if len(times) == 1:
            text = f"mission time, {literal(quantity_text(time, unit))}"
            if place > 0.5:
                axes.annotate(text, (time, 1), (0, 3), ha="right", **style)
            else:  # above the axes on the left, it would run into their power of ten
                axes.annotate(text, (time, 1), (4, -3), ha="left", va="top", **style)
        else:
            # Labels above the axes would overlap, so each runs down its own line.
            names = ", ".join(name for name, own in missions.items() if own == time)
            text = f"mission of {literal(names, 24)}"
            if place - taken >= _LABEL_WIDTH:
                axes.annotate(text, (time, 1), (-2, -3), ha="right", va="top", rotation=90, **style)
                taken = place
            elif taken <= place < 1 - _LABEL_WIDTH:  # on the left it would cover the tick labels, or another label
                axes.annotate(text, (time, 1), (3, -3), ha="left", va="top", rotation=90, **style)
                taken = place + _LABEL_WIDTH
            else:  # there is no room at the top on either side
                side = "left" if place < 0.5 else "right"
                axes.annotate(text, (time, 0), (3 if place < 0.5 else -2, 3), ha=side, rotation=90, **style)


def _time_axis(designs: Mapping[str, Lifetime]) -> tuple[str, list[float]]:
    """Return the unit of the time axis, and for each design the scale that turns a time on the axis into its own."""
    models = {name: design.model for name, design in designs.items()}
    clock = axis_clock(models)
    return clock.unit, [units_per(clock, model) for model in models.values()]


def _time_range(evaluators: list[Lifetime], scales: list[float], until: float | None) -> tuple[float, float]:
    """Return the times from when failures begin to show until nearly all the systems that will fail have.

    The first time starts a logarithmic axis, and is kept between one and six decades before the last.
    """
    early = []
    late = []
    for evaluator, scale in zip(evaluators, scales):
        life = LifeDistribution(evaluator.pair, evaluator.kinks)
        start = Fraction(life.fails[0])
        end = Fraction(life.fails[-1])
        if end > start:
            # Some systems may have failed from the start, and some never fail, so these are shares of the rest.
            shares = [start + (end - start) * Fraction(share) for share in ("1e-5", "0.999")]
            first, last = life.times_to_fail(shares)
            early.append(first / scale)
            late.append(last / scale)
    last = until or max((t for t in late if 0 < t < np.inf), default=1.0)
    return float(np.clip(min(early, default=0.0), last * 1e-6, last / 10)), last


def life_curves(all_axes: Mapping[str, "Axes"], designs: Mapping[str, Lifetime], until: float | None) -> None:
    """Draw curves of the life distribution. `all_axes` maps each of the `CURVES` that is wanted to its axes."""
    unit, scales = _time_axis(designs)
    evaluators = list(designs.values())
    for evaluator in evaluators:
        if not evaluator.block_rows.varies and len(evaluators) == 1:
            raise InputError("no block has a lifetime law, so nothing varies with time", "Try --kind polynomial.")
    first, last = _time_range(evaluators, scales, until)
    # A kink is a time at which a curve may jump or bend, so it gets a point just before it and one just after.
    all_kinks = [kink / scale for evaluator, scale in zip(evaluators, scales) for kink in evaluator.kinks[:_MOST_KINKS]]
    kinks = [kink * side for kink in all_kinks for side in (1 - 1e-9, 1 + 1e-9) if kink < last]
    t = np.unique(np.concatenate([np.linspace(0, last, _POINTS), np.geomspace(first, last, _POINTS // 2), kinks]))
    curves = []
    for evaluator, scale in zip(evaluators, scales):
        own = evaluator.curves(t * scale)
        curves.append(own._replace(pdf=own.pdf * scale, hazard=own.hazard * scale))
    # On a linear scale, a long tail would squeeze all that happens into the left edge.
    half_way_times = (t[(c.reliability > (c.reliability[0] + c.reliability[-1]) / 2).sum() - 1] for c in curves)
    long_tail = not until and min(half_way_times) < last / 60
    titles = ("Reliability R(t)", "Unreliability Q(t)", f"Density f(t), {per(unit)}", f"Hazard h(t), {per(unit)}")
    for kind, axes in all_axes.items():
        series = np.array([curve[CURVES.index(kind)] for curve in curves])
        series[~np.isfinite(series)] = np.nan
        log_time = long_tail or kind == "unreliability"
        shown = t >= first if log_time else np.ones(len(t), bool)
        for index, values in enumerate(series):
            axes.plot(t[shown], values[shown], **line_style(index))
        axes.set(xlabel=f"Time ({unit})", ylabel=titles[CURVES.index(kind)], xscale="log" if log_time else "linear")
        axes.set_xlim(first if log_time else 0, last)
        if not log_time:
            axes.locator_params(axis="x", nbins=6)
        value_scale(axes, kind, series[:, shown], series[:, t >= last / 100], log_time=log_time)
    add_legend(next(iter(all_axes.values())), list(designs))


def value_scale(axes: "Axes", kind: str, shown: Array, settled: Array, *, log_time: bool) -> None:
    """Set the scale and the limits of the y axis.

    Both arrays have a row for each design and a column for each time. `shown` holds the values that are plotted, and
    `settled` those after the first hundredth of the time.
    """
    positive = shown[shown > 0]
    top = np.nan_to_num(settled).max()
    if kind == "reliability":
        floor = np.nanmin(shown)
        axes.set_ylim((0, 1.02) if floor < 0.5 or floor == 1 else (floor - (1 - floor) / 10, 1 + (1 - floor) / 20))
        axes.ticklabel_format(axis="y", useOffset=False)
    elif len(positive) and log_time:
        axes.set_yscale("log")
        axes.set_ylim(max(positive.min() / 1.5, positive.max() * 1e-9), positive.max() * 1.5)
    elif top > 0:
        # An early hazard may be infinite at zero; let it leave the frame rather than flatten the rest.
        axes.set_ylim(0, 1.08 * min(positive.max(), 1.25 * top))
        axes.ticklabel_format(axis="y", scilimits=(-2, 4), useMathText=True)


def _repair_times(designs: Mapping[str, Evaluator]) -> list[float]:
    """Return the mean repair times of all the designs' blocks."""
    _, scales = _time_axis(designs)
    return [
        block.mttr / scale
        for design, scale in zip(designs.values(), scales)
        for block in design.block_rows.distinct
        if block.mttr
    ]


def _transient_solutions(
    designs: Mapping[str, Evaluator], until: float | None
) -> list[tuple[RepairedSystem, Array, Array]]:
    """Return each design as a repaired system that starts new, with the times at which to plot it.

    The times are given twice: as the axis counts them, and as the design does. They crowd together just after each
    proof test, where the curve changes fastest.
    """
    _, scales = _time_axis(designs)
    intervals = [
        float(schedule.interval) / scale
        for design, scale in zip(designs.values(), scales)
        for block in design.block_rows.distinct
        if block.tests
        for schedule in block.tests.schedules
    ]
    # A block nears its long-run availability within a few repair times.
    last = until or 6 * max(_repair_times(designs), default=0) or 1.0
    if intervals and not until:
        last = max(2 * max(intervals), _TEETH * min(intervals))
    solutions = []
    for design, scale in zip(designs.values(), scales):
        end = last * scale
        system = RepairedSystem(design, end, never_repaired=True)
        edges = system.edges
        steps = np.geomspace(1e-6, 1, max(2, min(30, 10 * _POINTS // len(edges))))
        after_tests = edges[:-1, None] + np.diff(edges)[:, None] * steps
        # A mission may be thousands of repair times long, and the curve settles within the first few.
        early = np.geomspace(end * 1e-6, end, _POINTS // 3)
        times = np.concatenate([np.linspace(0, end, _POINTS), early, edges, after_tests.ravel()])
        own_times = np.unique(times.clip(0, end))
        solutions.append((system, own_times / scale, own_times))
    return solutions


def availability_curves(axes: "Axes", designs: Mapping[str, Evaluator], until: float | None) -> None:
    """Draw each design's availability over time from new, with its long-run value as a dotted line."""
    unit, _ = _time_axis(designs)
    for index, (system, t, own_times) in enumerate(_transient_solutions(designs, until)):
        axes.plot(t, system.pair(own_times)[0], **line_style(index))
    add_legend(axes, list(designs))
    for design in designs.values():
        axes.axhline(RepairedSystem(design).figures.works, color="#777777", linewidth=0.8, linestyle=":")
    axes.set(xlabel=f"Time since new ({unit})", ylabel="Availability A(t); dotted: long run", xlim=(0, t[-1]))
    axes.ticklabel_format(axis="y", useOffset=False)
    blocks = [block for design in designs.values() for block in design.block_rows.distinct]
    repair_times = _repair_times(designs)
    is_soon_settled = repair_times and t[-1] > _SETTLED * max(repair_times)
    if is_soon_settled and not any(block.tests for block in blocks):
        axes.set_xscale("log")
        axes.set_xlim(max(min(repair_times) / 10, t[-1] * 1e-6), t[-1])


def pfd_curves(axes: "Axes", designs: Mapping[str, Evaluator], until: float | None) -> None:
    """Draw each design's probability of failure on demand over time, with its mean, over the SIL bands."""
    unit, _ = _time_axis(designs)
    solutions = _transient_solutions(designs, until)
    for index, (system, t, own_times) in enumerate(solutions):
        axes.plot(t, np.maximum(system.pair(own_times)[1], TINY), **line_style(index, width=1.3))
    add_legend(axes, list(designs))
    means = [_mean_pfd(design, system, until) for design, (system, *_) in zip(designs.values(), solutions)]
    peak = max(system.figures.peak for system, *_ in solutions)
    low = max(min(means), 1e-30) / 40
    high = min(1.5, max(peak, 1e-30) * 8)
    for index, mean in enumerate(means):
        axes.axhline(mean, color=line_style(index)["color"], linewidth=1, linestyle=":")
    _sil_bands(axes, low, high)
    label = f"dotted: mean, {number_text(means[0], 3)}" if len(means) == 1 else "dotted: means"
    axes.set(
        xlabel=f"Time since new ({unit})", ylabel=f"PFD(t); {label}", yscale="log", xlim=(0, t[-1]), ylim=(low, high)
    )
    axes.grid(visible=False)


def _mean_pfd(design: Evaluator, plotted: RepairedSystem, until: float | None) -> float:
    """Return the PFDavg that `rbd pfd` gives. Without a mission, that is the long run's and not the plotted span's."""
    if until is None:
        with suppress(InputError):  # blocks that are never repaired have no long run
            return RepairedSystem(design).figures.fails
    return plotted.figures.fails


def _sil_bands(axes: "Axes", low: float, high: float) -> None:
    """Shade the SIL bands between the PFDs `low` and `high`, and name those that are tall enough for a name."""
    for band, (upper_limit, lower_limit) in enumerate(pairwise((1.5, *SIL_LIMITS, TINY))):
        top = min(upper_limit, high)
        bottom = max(lower_limit, low)
        if top > bottom:
            axes.axhspan(bottom, top, color="#dfe7ee" if band % 2 else "#f6f8fa", zorder=0)
        if top > 1.5 * bottom:
            name = f"SIL {band}" if band else "no SIL"
            axes.text(1.01, math.sqrt(top * bottom), name, transform=axes.get_yaxis_transform(), va="center")


def common_p_curves(all_axes: Sequence["Axes"], designs: Mapping[str, Evaluator]) -> None:
    """Draw the system's reliability as if every block had the same reliability p.

    The first axes show all of 0 ≤ p ≤ 1. The second show the unreliabilities near p = 1, on logarithmic scales.
    """
    whole, tail = all_axes
    p = np.linspace(0, 1, 201)
    q = np.geomspace(1e-5, 0.5, 120)
    for index, evaluator in enumerate(designs.values()):

        def system(works: Array, fails: Array, evaluator: Evaluator = evaluator) -> tuple[Array, Array]:
            # Every block gets the same values. `over` runs through their positions, as it otherwise does times.
            rows = np.ones((len(evaluator.block_rows.distinct), 1))
            return evaluator.over(
                np.arange(len(works)), lambda i: evaluator.block_rows.grouped(rows * works[i], rows * fails[i])
            )

        whole.plot(p, system(p, 1 - p)[0], **line_style(index))
        tail.plot(q, system(1 - q, q)[1], **line_style(index))
    for axes, x in ((whole, p), (tail, q)):
        axes.plot(x, x, color="#888888", linewidth=0.9, linestyle=":")
    add_legend(whole, [*designs, "one block alone"])
    whole.set(xlabel="Reliability of every block, p", ylabel="System reliability", xlim=(0, 1), ylim=(0, 1.02))
    tail.set(xlabel="Unreliability of every block, 1 - p", ylabel="System unreliability", xscale="log", yscale="log")
    tail.set_xlim(q[0], q[-1])
    tail.set_ylim(max(tail.get_ylim()[0], 1e-18), 1.5)


def importance_bars(axes: "Axes", ranked: Ranking) -> None:
    """Draw a bar for each of the most important blocks, hatched if the block is a single point of failure."""
    rows = [(name, row[ranked.by]) for name, row in ranked.top(MOST_BARS).items()]
    longest = max((score for _, score in rows if score < np.inf), default=0) or 1
    single = [name in ranked.single_points for name, _ in rows]
    # An infinite score gets a bar a little longer than the longest finite one.
    bars = axes.barh(range(len(rows)), [min(np.nan_to_num(score), 1.1 * longest) for _, score in rows], height=0.65)
    for bar, is_single in zip(bars, single):
        if is_single:
            bar.set(facecolor=_COLOURS[1], hatch="//", edgecolor="white")
        else:
            bar.set(facecolor=_COLOURS[0], hatch="", edgecolor="white")
    labels = [number_text(score, 3) for _, score in rows]
    title = f"{IMPORTANCES[ranked.by]} importance for {ranked.figure_text}"
    if ranked.by == "share":
        labels = [share_text(score) for _, score in rows]
        title = f"Share of the risk, for {ranked.figure_text}"
        axes.xaxis.set_major_formatter(lambda share, _: f"{100 * share:.3g}%")
    axes.bar_label(bars, labels, padding=3, fontsize=9)
    axes.set_yticks(range(len(rows)), [literal(ranked.shown.get(name, name), 32) for name, _ in rows])
    top = f"; top {len(rows)} of {len(ranked.names):,}" if len(rows) < len(ranked.names) else ""
    axes.set(xlabel=title + top, xlim=(0, 1.25 * longest))
    axes.set_ylim(max(len(rows), 1) - 0.4, -0.6)
    axes.grid(axis="y", visible=False)
    if any(single):
        example = bars[single.index(True)]
        label = "single point of failure in some phase" if ranked.single_point_phases else "single point of failure"
        axes.legend([example], [label], frameon=False, loc="lower right", bbox_to_anchor=(1, 1))


def pair_map(axes: "Axes", pairs: Sequence[NodePair], names: Mapping[str, str], measure: Measure) -> None:
    """Draw a heat map of the chance of failure between each two nodes, with the worst-connected nodes first."""
    from matplotlib.colors import LogNorm

    # A pair that is listed in one direction only has the same figure in the other.
    fails = {(pair.sink, pair.source): pair.unreliability for pair in pairs}
    fails |= {(pair.source, pair.sink): pair.unreliability for pair in pairs}
    totals = defaultdict[str, float](float)
    for (source, _), chance in fails.items():
        totals[source] += chance
    nodes = sorted(totals, key=lambda name: -totals[name])
    table = np.array([[fails.get((source, sink), np.nan) for sink in nodes] for source in nodes])
    high = float(np.nanmax(table)) or 1.0
    low = min(max(float(table[table > 0].min(initial=high)), 1e-12 * high), high / 2)
    image = axes.imshow(np.maximum(table, low), cmap="YlOrBr", norm=LogNorm(low, high))
    axes.figure.colorbar(image, ax=axes, label=f"{capitalised(measure.failure_title)} between the two", shrink=0.7)
    shown = range(0, len(nodes), math.ceil(len(nodes) / _MOST_SITES))
    labels = [literal(names.get(nodes[i], nodes[i]), 22) for i in shown]
    size = 9 if len(nodes) < 30 else 7
    axes.set_xticks(shown, labels, rotation=90, fontsize=size)
    axes.set_yticks(shown, labels, fontsize=size)
    axes.set(xlabel="To", ylabel="From")
    axes.grid(visible=False)
