"""Divide the failure data of a group's members between the members and their causes.

A cause is a share of the group's *mean unit*. If the members are alike, that is any one of their units. Otherwise its
rate is the geometric mean of the units' rates, as in the PDS method, and each member keeps the rest of its own rate.
Hidden and detected failures are averaged apart. For fixed probabilities, the unreliability takes the place of the rate.
Rates are those on the clock, with any duty cycle, and rates by phase are averaged in each phase.
"""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from ...base.errors import InputError, listed, quoted
from ...laws.groups import share_of
from ...laws.law import Law
from ...laws.named import Exponential, Fixed
from ...laws.part_time import PartTime, rates_by_phase
from ...laws.proof_tests import Mode
from ..blocks import Block, same_law
from ..proof_tests import ProofTests, shared_modes

# Rates and shares that differ by less than this, in proportion, differ only by rounding.
_ROUNDING = 1e-12


def geometric_mean(values: Sequence[float], counts: Sequence[int]) -> float:
    """Return the geometric mean of some values, each taken as often as its count says."""
    if min(values) == max(values) or not min(values):
        return min(values)
    return math.exp(math.fsum(count * math.log(value) for value, count in zip(values, counts)) / sum(counts))


def are_alike(members: Sequence[Block]) -> bool:
    """Tell whether the members fail in the same way. Their repair times and the dates of their tests may differ."""
    distinct = list({id(block): block for block in members}.values())
    if not all(same_law(distinct[0], block) for block in distinct):
        return False
    rates = {tuple(mode.rate for mode in block.tests.cause) for block in distinct if block.tests}
    return len(rates) <= 1


def has_mean_unit(members: Sequence[Block]) -> bool:
    """Tell whether unlike members can be averaged: all have constant rates, or all have fixed probabilities."""
    laws = [block.unit for block in members]
    if all(isinstance(law, Fixed) for law in laws):
        return True
    return all(law is not None and law.varies and law.rate is not None for law in laws) or bool(_phase_ends(members))


def _phase_ends(members: Sequence[Block]) -> tuple[Fraction, ...]:
    """Return the ends of the phases if every member has a constant rate in each, and some rate changes; or else ()."""
    laws = [block.unit for block in members]
    if any(law is None or law.running.rate is None for law in laws):
        return ()
    return next((law.ends for law in laws if isinstance(law, PartTime) and law.ends), ())


class Division(NamedTuple):
    """The members with only their own failures left, and the failures that their causes have between them."""

    members: dict[str, Block]
    mean_unit: Law | None
    common_share: Fraction  # of the mean unit's failures, for all the causes that strike one unit

    def cause(self, struck: Sequence[Block], part: Fraction) -> Block:
        """Return the block of a cause that strikes these units, and has this part of a unit's common failures."""
        law = self.mean_unit and share_of(self.mean_unit, self.common_share * part)
        slowest = max(struck, key=lambda block: block.mttr or 0.0)
        tests = None
        if common_modes := [block.tests.cause for block in struck if block.tests]:
            modes = tuple(mode._replace(rate=mode.rate * float(part)) for mode in _found_by_any(common_modes))
            tests = ProofTests((modes,))
        return Block({}, law, law, mttr=slowest.mttr, is_common_cause=True, repair=slowest.repair, tests=tests)


def divided(group: str, members: Mapping[str, Block]) -> Division:
    """Return the division of a group's failures. Each member comes divided as if the others were like it."""
    blocks = list(members.values())
    if are_alike(blocks):
        return Division(dict(members), blocks[0].unit, blocks[0].beta)
    ends = _phase_ends(blocks)
    if ends:
        return _divided_by_phase(group, members, ends)
    if not has_mean_unit(blocks):
        first, *others = members
        other = next(name for name in others if not same_law(members[first], members[name]))
        raise InputError(
            "a common cause (ccf) over blocks with unlike data is modelled only if all have constant rates, or all "
            f"have fixed probabilities: {listed([first, other])} of group {quoted(group)} differ",
            "Give every member the same data; or draw the shared cause as a block, with same_as.",
            block=other,
        )
    if all(block.tests for block in blocks):
        return _divided_by_mode(group, members)
    counts = [block.units[0] for block in blocks]
    mean = geometric_mean([_amount(block) for block in blocks], counts)
    share = blocks[0].beta
    divided_members = {}
    for name, block in members.items():
        _check_rest(group, name, whole=_amount(block), common=float(share) * mean)
        divided_members[name] = _less_common(block, float(share) * mean)
    mean_unit = Fixed(1 - mean, mean) if isinstance(blocks[0].unit, Fixed) else Exponential(_decimal(mean))
    return Division(divided_members, mean_unit, share)


def _divided_by_phase(group: str, members: Mapping[str, Block], ends: Sequence[Fraction]) -> Division:
    """Return the division of unlike members whose rates are constant within each phase."""
    times = [float(end) for end in ends]
    rates = {name: block.unit.rates_in(times) or () for name, block in members.items() if block.unit}
    counts = [block.units[0] for block in members.values()]
    means = [_decimal(geometric_mean(in_phase, counts)) for in_phase in zip(*rates.values())]
    share = next(iter(members.values())).beta
    lengths = [end - start for start, end in pairwise([Fraction(0), *ends])]
    common_hazard = share * sum(mean * length for mean, length in zip(means, lengths))
    divided_members = {}
    for name, block in members.items():
        whole = [_decimal(rate) for rate in rates[name]]
        for end, rate, mean in zip(times, whole, means):
            failures = f"failures in the phase that ends at {end:.6g}"
            _check_rest(group, name, whole=float(rate), common=float(share * mean), failures=failures)
        own = [max(rate - share * mean, Fraction(0)) for rate, mean in zip(whole, means)]
        # The common share differs from phase to phase, so `beta` can only be that of the whole mission.
        whole_hazard = sum(rate * length for rate, length in zip(whole, lengths))
        beta = min(common_hazard / whole_hazard, Fraction(1)) if whole_hazard else Fraction(0)
        divided_members[name] = block._replace(law=rates_by_phase(own, ends), beta=beta)
    return Division(divided_members, rates_by_phase(means, ends), share)


def _amount(block: Block) -> float:
    """Return a unit's constant failure rate, or its fixed unreliability."""
    if isinstance(block.unit, Fixed):
        return block.unit.fails
    assert block.unit and block.unit.rate is not None
    return block.unit.rate


def _decimal(value: float) -> Fraction:
    """Return the value without the last digits, which are rounding, so that formulas show 2e-6 as such."""
    return Fraction(f"{value:.15g}")


def _check_rest(group: str, name: str, *, whole: float, common: float, failures: str = "failures") -> None:
    """Refuse a member that has fewer failures than its causes would take."""
    if common > whole * (1 + _ROUNDING):
        raise InputError(
            f"in the common-cause group {quoted(group)}, {quoted(name)} would keep less than nothing: its {failures} "
            f"come to {whole:.6g}, but the common share of the members' geometric mean is {common:.6g}",
            "Lower the common share, or take this block out of the group.",
            block=name,
        )


def _less_common(block: Block, common: float) -> Block:
    """Return a member without this much of its rate or its unreliability."""
    assert block.unit
    share = min(_decimal(common / _amount(block)), Fraction(1)) if common else Fraction(0)
    return block._replace(law=share_of(block.unit, 1 - share), beta=share)


def _total(modes: Sequence[Mode], *, hidden: bool) -> float:
    """Return the rate of the modes that only tests find, or of those that show at once."""
    return math.fsum(mode.rate for mode in modes if bool(mode.schedules) == hidden)


def _divided_by_mode(group: str, members: Mapping[str, Block]) -> Division:
    """Return the division of unlike members that are all tested."""
    tests = {name: block.tests for name, block in members.items() if block.tests}
    counts = [block.copies for block in members.values()]
    common = 0.0
    for hidden in (True, False):
        # The members have the same beta, so the mean of their common rates is beta times the mean of their rates.
        mean = geometric_mean([_total(own.cause, hidden=hidden) for own in tests.values()], counts)
        common += mean
        for name, own in tests.items():
            whole = _total(own.cause, hidden=hidden) + _total(own.units[0], hidden=hidden)
            _check_rest(group, name, whole=whole, common=mean, failures=_FAILURES[hidden])
            tests[name] = _with_common_rate(own, mean, hidden=hidden)
    divided_members = {name: _less_common(block, common)._replace(tests=tests[name]) for name, block in members.items()}
    # The betas of hidden and detected failures may differ, so the common rate stands for the mean unit and its share.
    return Division(divided_members, Exponential(_decimal(common)), Fraction(1))


_FAILURES = {True: "hidden failures", False: "detected failures"}


def _with_common_rate(tests: ProofTests, common: float, *, hidden: bool) -> ProofTests:
    """Return a member's modes when the causes have this rate of its hidden failures, or of its detected ones."""
    whole_rates = [own.rate + shared.rate for own, shared in zip(tests.units[0], tests.cause)]
    whole = _total(tests.units[0], hidden=hidden) + _total(tests.cause, hidden=hidden)
    share = min(common / whole, 1.0) if whole else 0.0

    def with_share(modes: Sequence[Mode], part: float) -> tuple[Mode, ...]:
        return tuple(
            mode._replace(rate=rate * part) if bool(mode.schedules) == hidden else mode
            for mode, rate in zip(modes, whole_rates)
        )

    units = tuple(with_share(modes, 1 - share) for modes in tests.units)
    return tests._replace(units=units, cause=with_share(tests.cause, share))


def _found_by_any(members: Sequence[tuple[Mode, ...]]) -> tuple[Mode, ...]:
    """Return the modes of a cause, given the common modes of each unit that it strikes. Any unit's test reveals it.

    The units may differ in their coverages. A test is then taken to find all that any test of less coverage finds. So
    the hidden failures are ranked from the easiest to find to the hardest, and cut wherever some unit's coverage ends.
    """
    if len({tuple(mode.rate for mode in modes) for modes in members}) == 1:
        return shared_modes(members)
    waiting = [[mode for mode in modes if mode.schedules and mode.rate] for modes in members]
    negligible = _ROUNDING * _total(members[0], hidden=True)
    found = []
    while all(waiting):
        rate = min(modes[0].rate for modes in waiting)
        schedules = dict.fromkeys(schedule for modes in waiting for schedule in modes[0].schedules)
        found.append(Mode(rate, tuple(schedules)))
        for modes in waiting:
            modes[0] = modes[0]._replace(rate=modes[0].rate - rate)
            if modes[0].rate <= negligible:
                del modes[0]
    if not found:  # nothing is hidden, but a tested block always begins with a mode that its tests find
        found.append(Mode(0.0, members[0][0].schedules))
    return (*found, Mode(_total(members[0], hidden=False)))
