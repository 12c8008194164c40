"""What goes on each kind of axes."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from ..base.errors import InputError, visible
from ..base.numerics import TINY, Array
from ..evaluation.evaluator import Evaluator, Lifetime
from ..evaluation.life_distribution import LifeDistribution
from ..evaluation.repairs import RepairedSystem
from ..markup.numbers import number_text, per
from ..measures.contract import Measure, capitalised
from ..measures.pfd import SIL_LIMITS
from ..studies.importance import IMPORTANCES, Ranking
from ..studies.node_pairs import NodePair

CURVES = ("reliability", "unreliability", "density", "hazard")
# Okabe and Ito's colours, each with its own dashes for print.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("-", "--", "-.", ":")
_POINTS, MOST_BARS = 300, 20
_MOST_SITES = 60  # named on an axis
_TEETH = 4  # tests that a plot shows at least


def literal(text: str, most: int = 48) -> str:
    """matplotlib reads $...$ as mathematics."""
    return visible(text if len(text) <= most else text[: most - 3] + "...").replace("$", r"\$")


def line_style(index: int) -> dict[str, Any]:
    return {"color": _COLOURS[index % len(_COLOURS)], "linestyle": _DASHES[index % len(_DASHES)], "linewidth": 1.8}


def add_legend(axes: Any, names: list[str]) -> None:
    if len(names) > 1:
        axes.legend(axes.get_lines()[: len(names)], [*map(literal, names)], frameon=False)


def _unit(designs: Mapping[str, Lifetime]) -> str:
    first, *others = {design.model.clock.unit: None for design in designs.values()}
    if others:
        raise InputError(f"the designs count time in {first} and in {others[0]}", "Give them one time_unit.")
    return first


def _time_range(evaluators: list[Lifetime], until: float | None) -> tuple[float, float]:
    """From when failures begin to show until nearly all that will fail have."""
    early, late = [], []
    for evaluator in evaluators:
        life = LifeDistribution(evaluator.pair, evaluator.kinks)
        start, end = Fraction(life.fails[0]), Fraction(life.fails[-1])
        if end > start:
            shares = [start + (end - start) * Fraction(share) for share in ("1e-5", "0.999")]
            first, last = life.times_to_fail(shares)
            early.append(first)
            late.append(last)
    last = until or max((t for t in late if 0 < t < np.inf), default=1.0)
    return float(np.clip(min(early, default=0.0), last * 1e-6, last / 10)), last


def life_curves(all_axes: Mapping[str, Any], designs: Mapping[str, Lifetime], until: float | None) -> None:
    unit, evaluators = _unit(designs), list(designs.values())
    for evaluator in evaluators:
        if not evaluator.block_rows.varies and len(evaluators) == 1:
            raise InputError("no block has a lifetime law, so nothing varies with time", "Try --kind polynomial.")
    first, last = _time_range(evaluators, until)
    kinks = [kink * side for e in evaluators for kink in e.kinks[:50] for side in (1 - 1e-9, 1 + 1e-9) if kink < last]
    t = np.unique(np.concatenate([np.linspace(0, last, _POINTS), np.geomspace(first, last, _POINTS // 2), kinks]))
    curves = [evaluator.curves(t) for evaluator in evaluators]
    # On a linear scale, a long tail would squeeze all that happens into the left edge.
    long_tail = (
        not until
        and min(t[(c.reliability > (c.reliability[0] + c.reliability[-1]) / 2).sum() - 1] for c in curves) < last / 60
    )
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
        _value_scale(axes, kind, series[:, shown], series[:, t >= last / 100], log_time=log_time)
    add_legend(next(iter(all_axes.values())), list(designs))


def _value_scale(axes: Any, kind: str, shown: Array, settled: Array, *, log_time: bool) -> None:
    positive, top = shown[shown > 0], np.nan_to_num(settled).max()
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


def _courses(designs: Mapping[str, Evaluator], until: float | None) -> list[tuple[RepairedSystem, Array]]:
    """Each design from new, with times that catch both sides of every test."""
    blocks = [block for design in designs.values() for block in design.block_rows.distinct]
    intervals = [float(s.interval) for block in blocks if block.tests for s in block.tests.schedules]
    last = until or 6 * max((block.mttr or 0 for block in blocks), default=0) or 1.0
    if intervals and not until:
        last = max(2 * max(intervals), _TEETH * min(intervals))
    courses = []
    for design in designs.values():
        edges = (course := RepairedSystem(design, last, never_repaired=True)).edges
        steps = np.geomspace(1e-6, 1, max(2, min(30, 10 * _POINTS // len(edges))))
        after_tests = edges[:-1, None] + np.diff(edges)[:, None] * steps
        courses.append(
            (
                course,
                np.unique(np.concatenate([np.linspace(0, last, _POINTS), edges, after_tests.ravel()]).clip(0, last)),
            )
        )
    return courses


def availability_curves(axes: Any, designs: Mapping[str, Evaluator], until: float | None) -> None:
    for index, (course, t) in enumerate(_courses(designs, until)):
        axes.plot(t, course.pair(t)[0], **line_style(index))
    add_legend(axes, list(designs))
    for design in designs.values():
        axes.axhline(RepairedSystem(design).figures.works, color="#777777", linewidth=0.8, linestyle=":")
    axes.set(xlabel=f"Time since new ({_unit(designs)})", ylabel="Availability A(t); dotted: long run", xlim=(0, t[-1]))
    axes.ticklabel_format(axis="y", useOffset=False)


def pfd_curves(axes: Any, designs: Mapping[str, Evaluator], until: float | None) -> None:
    courses = _courses(designs, until)
    for index, (course, t) in enumerate(courses):
        axes.plot(t, np.maximum(course.pair(t)[1], TINY), **line_style(index) | {"linewidth": 1.3})
    add_legend(axes, list(designs))
    means, peak = [course.figures.fails for course, _ in courses], max(course.figures.peak for course, _ in courses)
    low, high = max(min(means), 1e-30) / 40, min(1.5, max(peak, 1e-30) * 8)
    for index, mean in enumerate(means):
        axes.axhline(mean, **line_style(index) | {"linewidth": 1, "linestyle": ":"})
    for band, (top, bottom) in enumerate(pairwise((1.5, *SIL_LIMITS, TINY))):
        if (top := min(top, high)) > (bottom := max(bottom, low)):
            axes.axhspan(bottom, top, color="#dfe7ee" if band % 2 else "#f6f8fa", zorder=0)
            if top > 1.5 * bottom:
                axes.text(
                    1.01,
                    math.sqrt(top * bottom),
                    f"SIL {band}" if band else "no SIL",
                    transform=axes.get_yaxis_transform(),
                    va="center",
                )
    label = f"dotted: mean, {number_text(means[0], 3)}" if len(means) == 1 else "dotted: means"
    axes.set(
        xlabel=f"Time since new ({_unit(designs)})",
        ylabel=f"PFD(t); {label}",
        yscale="log",
        xlim=(0, t[-1]),
        ylim=(low, high),
    )
    axes.grid(visible=False)


def common_p_curves(all_axes: Any, designs: Mapping[str, Evaluator]) -> None:
    whole, tail = all_axes
    p, q = np.linspace(0, 1, 201), np.geomspace(1e-5, 0.5, 120)
    for index, evaluator in enumerate(designs.values()):

        def system(works: Array, fails: Array, evaluator: Evaluator = evaluator) -> tuple[Array, Array]:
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


def importance_bars(axes: Any, ranked: Ranking) -> None:
    rows = [(name, row[ranked.by]) for name, row in ranked.top(MOST_BARS).items()]
    longest = max((score for _, score in rows if score < np.inf), default=0) or 1
    single = [name in ranked.single_points for name, _ in rows]
    bars = axes.barh(range(len(rows)), [min(np.nan_to_num(score), 1.1 * longest) for _, score in rows], height=0.65)
    for bar, is_single in zip(bars, single):
        bar.set(facecolor=_COLOURS[is_single], hatch="//" * is_single, edgecolor="white")
    axes.bar_label(bars, [number_text(score, 3) for _, score in rows], padding=3, fontsize=9)
    axes.set_yticks(range(len(rows)), [literal(ranked.shown.get(name, name), 32) for name, _ in rows])
    top = f"; top {len(rows)} of {len(ranked.names):,}" * (len(rows) < len(ranked.names))
    axes.set(xlabel=f"{IMPORTANCES[ranked.by]} importance for {ranked.figure_text}{top}", xlim=(0, 1.25 * longest))
    axes.set_ylim(max(len(rows), 1) - 0.4, -0.6)
    axes.grid(axis="y", visible=False)
    if any(single):
        place = {"loc": "lower right", "bbox_to_anchor": (1, 1)}
        axes.legend([bars[single.index(True)]], ["single point of failure"], frameon=False, **place)


def pair_map(axes: Any, pairs: Sequence[NodePair], names: Mapping[str, str], measure: Measure) -> None:
    """The sites that are hardest to reach come first."""
    from matplotlib.colors import LogNorm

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
    shown = range(0, len(nodes), -(-len(nodes) // _MOST_SITES))
    labels, size = [literal(names.get(nodes[i], nodes[i]), 22) for i in shown], 9 if len(nodes) < 30 else 7
    axes.set_xticks(shown, labels, rotation=90, fontsize=size)
    axes.set_yticks(shown, labels, fontsize=size)
    axes.set(xlabel="To", ylabel="From")
    axes.grid(visible=False)
