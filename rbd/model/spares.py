"""Spares on a shelf: the share of the demands that find one there, and the mean wait for one.

Each spare that is taken is reordered at once, and arrives after the lead time. If the demands come as a Poisson
process, then by Palm's theorem the number on order has a Poisson distribution, whose mean is the rate of demand times
the lead time. The *fill rate* is the chance that fewer are on order than the stock. The mean wait is the mean number
of unmet demands over their rate, by Little's law.

This is an approximation in two ways. A few units do not make a Poisson process, since one that waits cannot fail. And
the mean wait is added to every repair, though in truth most wait for nothing, and a few wait long and together.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..base.errors import InputError
from ..laws.law import Law
from ..laws.quantiles import mean_life
from .description import Attributes
from .maintenance import Maintenance, Spares, not_modelled

_HALVINGS = 60  # these narrow the rate of demand to the precision of a float
_SHORTEST_CYCLE = 1e-300  # this keeps a unit that fails and is repaired in no time from dividing by 0

# Each has the words by which an error calls it. With them, the demand for spares is not known from the block alone.
_NOT_WITH_SPARES = {
    "test_interval": "proof tests (test_interval)",
    "backs_up": "backs_up",
    "mgl": "mgl",
    "alpha": "alpha",
}


class Shelf(NamedTuple):
    """How well a block's spares meet the demand for them, in the long run."""

    demand_rate: float  # the spares that all its units draw in unit time, for repairs and for planned renewals
    fill_rate: float  # the share of those demands that are met at once
    mean_wait: float  # over all the demands, with those that do not wait
    repair_time: float  # the mttr as it was written, or 0 if there is none


class Users(NamedTuple):
    """The units that draw on one shelf."""

    law: Law
    copies: int
    running: int  # fewer than the copies if some stand by
    dormant_rate: float  # the failure rate of each of the others
    plan: Maintenance | None


def check_spares(given: Attributes, repair: Law | None) -> None:
    """Refuse a stock beside anything with which the wait for a spare is not modelled."""
    for other, words in _NOT_WITH_SPARES.items():
        if other in given:
            raise not_modelled("stock", words)
    if repair is not None:
        raise InputError(
            "stock together with a repair law that is not exponential is not modelled",
            "Give the mean of that law as mttr, which is all that the long run depends on.",
        )


def shelf_of(spares: Spares, users: Users, repair_time: float) -> Shelf:
    """Return the figures of a shelf. A longer wait lowers the demand, so the two are found together."""
    lead_time = float(spares.lead_time)
    demand_after = _demand(users)
    low = demand_after(repair_time + lead_time)
    high = demand_after(repair_time)
    for _ in range(_HALVINGS):
        middle = math.sqrt(low) * math.sqrt(high)  # the two may be many powers of ten apart
        wait = lead_time * _palm(spares.stock, middle * lead_time)[1]
        if demand_after(repair_time + wait) > middle:
            low = middle
        else:
            high = middle
    fill_rate, waited_share = _palm(spares.stock, high * lead_time)
    return Shelf(high, fill_rate, lead_time * waited_share, repair_time)


def _palm(stock: int, on_order: float) -> tuple[float, float]:
    """Return the fill rate, and the mean wait as a share of the lead time, given the mean number on order."""
    if not stock:
        return 0.0, 1.0
    if not on_order:
        return 1.0, 0.0
    from scipy.special import pdtr, pdtrc  # the Poisson law's P(N <= k) and P(N > k)

    # The mean number of unmet demands is m P(N >= stock) - stock P(N > stock), where m is the mean of N.
    waited_share = pdtrc(stock - 1, on_order) - stock * pdtrc(stock, on_order) / on_order
    return float(pdtr(stock - 1, on_order)), max(float(waited_share), 0.0)


def _demand(users: Users) -> Callable[[float], float]:
    """Return the rate at which the units draw spares, as a function of the mean time for which a failed one is down."""
    law = users.law
    plan = users.plan
    uptime = mean_life(law)
    if plan and plan.age:
        from ..laws.renewal_counts import mean_life_up_to

        fails = float(law.pair(np.array([float(plan.age)]))[1][0])
        unfailed_cycle = mean_life_up_to(law, float(plan.age), uptime) + (1 - fails) * float(plan.duration)
        return lambda down: users.copies / max(unfailed_cycle + fails * down, _SHORTEST_CYCLE)
    planned = 0.0
    if plan and plan.interval:
        from ..laws.renewal_counts import failures_up_to

        planned = users.copies / float(plan.interval)
        failures = failures_up_to(law, float(plan.interval - plan.duration), uptime)
        uptime = float(plan.interval) / failures if failures else math.inf
    # Units that stand by keep the running places filled, until so many are down that none is left to wait.
    while_filled = users.running / max(uptime, _SHORTEST_CYCLE) + (users.copies - users.running) * users.dormant_rate
    return lambda down: planned + min(while_filled, users.copies / max(uptime + down, _SHORTEST_CYCLE))
