"""Plot failure data against the laws that were fitted to them.

The data appear as their nonparametric estimate of the reliability R. That is a list of stretches of time, in each of
which R falls. A stretch is a single instant where a failure's time is known, and is wider where failures are known
only to lie between inspections.

`survival` holds that estimate: stretch i runs from `start[i]` to `end[i]`, and `surviving[i]` is R after it. Weibull
paper is a pair of scales on which a Weibull law is a straight line.
"""

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ..base.numerics import Array, minus_log, quiet
from ..laws.law import Law
from ..lifedata.fits import likelihood_drop
from ..lifedata.result import FailureAnalysis, evidence_of
from ..lifedata.trend import mean_failures
from ..model.quantities.block_laws import law_from
from ..model.quantities.values import Clock
from .charts import add_legend, line_style, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS = 300  # along a curve, which is enough for it to look smooth
_BAND_POINTS = 9  # few, since each needs a search for its confidence interval
_MOST_LAWS = 4  # more curves could not be told apart
_MOST_GROUPS = 30  # more names would not fit beside the axis
# The ticks on Weibull paper, in per cent failed.
_PERCENTS = (1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 50, 70, 90, 99, 99.9)


def _laws(found: FailureAnalysis) -> dict[str, Law]:
    """Return the laws to draw, by name: the best few fits, and the Weibull fit, since the plot is on Weibull paper.

    A normal law with a negative mean is left out.
    """
    laws = {}
    for place, fit in enumerate(found.fits):
        is_wanted = place < _MOST_LAWS or fit.law == "weibull"
        has_negative_mean = fit.law == "normal" and fit.parameters["mean"] < 0
        if is_wanted and not has_negative_mean:
            arguments = ", ".join(f"{key}={value!r}" for key, value in fit.parameters.items())
            laws[fit.law] = law_from("life", f"{fit.law}({arguments})", None, Clock())
    return laws


def _time_label(found: FailureAnalysis) -> str:
    name = "Time between failures" if evidence_of(found).histories else "Time"
    return f"{name} ({literal(found.time_unit)})" if found.time_unit else name


def trend_plot(axes: "Axes", found: FailureAnalysis) -> None:
    """Draw a repaired unit's mean number of failures against its age. A constant rate gives a straight line."""
    histories = evidence_of(found).histories
    first = min(history.start for history in histories)
    last = max(history.end for history in histories)
    ages, means = mean_failures(histories)
    t = np.linspace(first, last, _POINTS)
    rate = found.failures / sum(history.end - history.start for history in histories)
    axes.plot(t, rate * (t - first), label="a constant rate", **line_style(0))
    trend = found.trend
    if trend:
        expected = (t / trend.scale) ** trend.shape
        axes.plot(t, expected - expected[0], label=f"the power law, of shape {trend.shape:.3g}", **line_style(1))
    axes.step(
        [first, *ages, last], [0, *means, means[-1]], where="post", color="black", linewidth=1.2, label="the data"
    )
    unit = f" ({literal(found.time_unit)})" if found.time_unit else ""
    axes.set(xlabel=f"Time in service{unit}", ylabel="Mean failures of a unit", xlim=(first, last), ylim=(0, None))
    axes.legend(frameon=False, loc="upper left", fontsize=9)


def rate_plot(axes: "Axes", found: FailureAnalysis) -> None:
    """Draw each group's rate with its interval, against the pooled rate."""
    assert found.pooled is not None
    groups = found.groups
    if len(groups) > _MOST_GROUPS:
        groups = tuple(sorted(groups, key=lambda group: -group.exposure)[:_MOST_GROUPS])
        axes.set_title(f"The {_MOST_GROUPS} of {len(found.groups):,} groups that ran longest")
    places = range(len(groups))
    colour = line_style(0)["color"]
    axes.axvspan(*found.pooled.rate_interval, color=colour, alpha=0.12, linewidth=0)
    axes.axvline(found.pooled.rate, color=colour, label="all together")
    axes.hlines(places, *zip(*(group.rate_interval for group in groups)), color="black", linewidth=1.2)
    axes.plot([group.rate for group in groups], places, "o", color="black", markersize=4, clip_on=False)
    axes.set_yticks(places, [literal(group.name, 30) for group in groups])
    unit = f" (1/{literal(found.time_unit)})" if found.time_unit else ""
    axes.set(xlabel=f"Failure rate{unit}, with {100 * found.confidence:g}% intervals", xlim=(0, None))
    axes.set_ylim(len(groups) - 0.5, -0.5)
    axes.ticklabel_format(axis="x", scilimits=(-3, 4))
    axes.legend(frameon=False, fontsize=9)


def survival_curves(axes: "Axes", found: FailureAnalysis) -> None:
    """Draw the reliability over time: a curve for each fitted law, and the data's own estimate as steps."""
    survival = evidence_of(found).lives()[1]
    laws = _laws(found)
    first = max(0.0, survival.start[0] - (survival.last - survival.start[0]) / 2)
    last = survival.last * 1.1 or 1.0
    t = np.linspace(first, last, _POINTS)
    for index, law in enumerate(laws.values()):
        axes.plot(t, law.pair(t)[0], **line_style(index))
    before = np.append(1, survival.surviving[:-1])  # R at the start of each stretch
    wide = survival.start < survival.end
    # Within a stretch the records only bound R, so it is a box there, and a NaN breaks the line.
    times = np.column_stack([survival.start, np.where(wide, np.nan, survival.end), survival.end]).ravel()
    levels = np.column_stack([before, before, survival.surviving]).ravel()
    axes.plot([first, *times, survival.last], [1, *levels, levels[-1]], color="black", linewidth=1.2)
    axes.bar(
        survival.start[wide],
        height=(before - survival.surviving)[wide],
        width=(survival.end - survival.start)[wide],
        bottom=survival.surviving[wide],
        align="edge",
        color="#00000018",
        edgecolor="#555555",
        linewidth=0.6,
    )
    add_legend(axes, [*laws, "the data"])
    floor = survival.surviving[-1]
    axes.set(xlabel=_time_label(found), ylabel="Reliability R(t)", xlim=(first, last))
    axes.set_ylim((0, 1.02) if floor < 0.5 else (floor - (1 - floor) / 2, 1 + (1 - floor) / 20))


def probability_plot(axes: "Axes", found: FailureAnalysis) -> None:
    """Draw the data and the fitted laws on Weibull paper, with a confidence band round the Weibull law.

    The paper shows the logarithm of the cumulative hazard, -ln R, against that of the time. A Weibull law is a
    straight line there, whose slope is its shape.
    """
    from matplotlib.ticker import LogFormatter, NullLocator

    survival = evidence_of(found).lives()[1]
    laws = _laws(found)
    # A known time is drawn halfway down its step, so that the last failure has a place on the paper too.
    halfway = (survival.surviving + np.append(1, survival.surviving[:-1])) / 2
    levels = np.where(survival.start < survival.end, survival.surviving, halfway)
    shown = (levels > 0) & (survival.end > 0)
    times = survival.end[shown]
    heights = minus_log(levels, 1 - levels)[shown]
    if len(times):
        first = times.min() / 1.6
        last = times.max() * 1.6
        low = heights.min() / 2.5
        high = heights.max() * 2.5
    else:  # no point has a place on the paper, so any sensible frame will do
        first = survival.last / 10 or 0.1
        last = survival.last or 1
        low = 0.01
        high = 5
    t = np.geomspace(first, last, _POINTS)
    for index, (name, law) in enumerate(laws.items()):
        axes.plot(t, law.cumulative_hazard(t), label=name, **line_style(index))
        if name == "weibull":
            hazards = np.geomspace(low, min(high, 20), _BAND_POINTS)
            label = f"its {100 * found.confidence:g}% band"
            colour = line_style(index)["color"]
            axes.fill_betweenx(hazards, *_band(found, hazards), color=colour, alpha=0.12, linewidth=0, label=label)
    axes.plot(times, heights, "o", color="black", markersize=3.5, label="the data")
    axes.set(xlabel=_time_label(found), ylabel="Failed, % (Weibull paper)", xscale="log", yscale="log")
    ticks = {percent: -math.log1p(-percent / 100) for percent in _PERCENTS}
    axes.set_yticks(list(ticks.values()), [f"{percent:g}" for percent in ticks])
    axes.yaxis.set_minor_locator(NullLocator())
    axes.xaxis.set(major_formatter=LogFormatter(), minor_formatter=LogFormatter(minor_thresholds=(2, 0.4)))
    axes.set(xlim=(first, last), ylim=(low, high))
    axes.legend(frameon=False, loc="lower right", fontsize=9)


def _band(found: FailureAnalysis, hazards: Array) -> Array:
    """Return confidence intervals for the times at which the Weibull law reaches these cumulative hazards.

    The result has a row of lower ends and a row of upper ends, with a column for each hazard.
    """
    from ..lifedata.likelihood import Likelihood, WeibullFamily

    family = WeibullFamily()
    # An interval holds the values at which the log-likelihood is within `drop` of its maximum.
    drop = likelihood_drop(found.confidence)
    with quiet():
        likelihood = Likelihood(evidence_of(found).lives()[0], family)
        likelihood.maximise()
        logs = [likelihood.interval(partial(family.quantile, share), drop) for share in -np.expm1(-hazards)]
    return np.exp(np.clip(logs, -200, 200)).T
