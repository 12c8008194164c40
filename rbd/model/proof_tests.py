"""Split the failure rate of a proof-tested block into modes, by what reveals each failure.

With the diagnostic coverage dc and the test coverage c, a unit's rate is shared among three modes:

- (1 - dc) c stays hidden until the next proof test;
- (1 - dc) (1 - c) stays hidden until the next full test;
- dc is found at once by diagnostics.

In a common-cause group, the share beta of each hidden mode, and beta_d of the detected one, goes to the common cause.

A *unit* is one of the block's identical copies, and the argument `unit` is its lifetime law. A `Mode` is a rate with
the schedules of the tests that reveal it; the detected mode has no schedules.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ..base import limits
from ..base.errors import InputError, LimitError
from ..laws.law import Law
from ..laws.proof_tests import Mode, Schedule
from . import vocabulary
from .description import Attributes
from .quantities import values
from .quantities.values import Clock


class ProofTests(NamedTuple):
    """The failure modes of a tested block. They come in threes, in the order that the module lists them."""

    units: tuple[tuple[Mode, ...], ...]  # each unit's modes; one entry serves all, unless the tests are staggered
    cause: tuple[Mode, ...] = ()  # the modes of the common cause, which a test of any of these units reveals

    @property
    def schedules(self) -> set[Schedule]:
        """The schedules of the tests that can find a failure of any unit."""
        return {schedule for modes in self.units for mode in modes if mode.rate for schedule in mode.schedules}

    @property
    def hidden_share(self) -> float:
        """The share of a unit's own failure rate that stays hidden until a test."""
        total = sum(mode.rate for mode in self.units[0])
        return sum(mode.rate for mode in self.units[0] if mode.schedules) / (total or 1)


def read_tests(given: Attributes, unit: Law | None, copies: int, clock: Clock) -> tuple[ProofTests, Fraction]:
    """Return a block's failure modes, and the share of its whole rate that goes to the common cause."""
    if unit is None or unit.rate is None:
        raise InputError(
            "proof tests are modelled only for a constant failure rate", "Give rate=, mttf=, fit= or lambda_du=."
        )
    for key in ("standby", "load_exponent"):
        if key in given:
            raise InputError(f"proof tests together with {key} are not modelled", "Remove one of them.")
    detected = _detected_share(given, clock)
    coverage = values.probability(given.get("test_coverage", 1), "test_coverage")
    shares = (1 - detected) * coverage, (1 - detected) * (1 - coverage), detected
    beta = values.probability(given.get("beta", 0), "beta")
    betas = beta, beta, values.probability(given.get("beta_d", beta), "beta_d")
    common_shares = [share * mode_beta for share, mode_beta in zip(shares, betas)]
    own_rates = [unit.rate * float(share - common) for share, common in zip(shares, common_shares)]
    common_rates = [unit.rate * float(common) for common in common_shares]
    unit_schedules = _schedules_by_unit(given, coverage, copies, clock)
    units = tuple(tuple(map(Mode, own_rates, schedules)) for schedules in unit_schedules)
    cause = shared_modes([tuple(map(Mode, common_rates, schedules)) for schedules in unit_schedules])
    return ProofTests(units, cause), sum(common_shares, Fraction(0))


def shared_modes(alike: Sequence[tuple[Mode, ...]]) -> tuple[Mode, ...]:
    """Return the modes of a cause that several like units share. The test of any one of the units reveals it."""
    shared = []
    for modes in zip(*alike):  # the same mode of every unit
        schedules = dict.fromkeys(schedule for mode in modes for schedule in mode.schedules)
        shared.append(Mode(modes[0].rate, tuple(schedules)))
    return tuple(shared)


def _detected_share(given: Attributes, clock: Clock) -> Fraction:
    """Return the diagnostic coverage, from dc or from lambda_du and lambda_dd."""
    if not given.keys() & vocabulary.SPLIT_RATES:
        return values.probability(given.get("dc", 0), "dc")
    if "dc" in given:
        raise InputError("lambda_du and lambda_dd already say what diagnostics find, but it has dc too", "Remove dc.")
    hidden, detected = (clock.rate(given.get(key, 0), key) for key in vocabulary.SPLIT_RATES)
    return detected / (hidden + detected or 1)


def _schedules_by_unit(
    given: Attributes, coverage: Fraction, copies: int, clock: Clock
) -> list[tuple[tuple[Schedule, ...], ...]]:
    """Return, for each unit and each of its three modes, the schedules of the tests that reveal that mode.

    Staggered units are tested at even spacings within the interval. Otherwise one entry serves all the units.
    """
    interval = clock.time(given["test_interval"], "test_interval", or_zero=False)
    full = None
    if "full_test_interval" in given:
        full = clock.time(given["full_test_interval"], "full_test_interval", or_zero=False)
        if full < interval:
            raise InputError("full_test_interval is shorter than test_interval", "Full tests are the rarer ones.")
    elif coverage < 1:
        raise InputError(
            "test_coverage needs full_test_interval beside it",
            "Say when the rest is found; if it never is, give the equipment's life.",
        )
    staggered = values.flag(given.get("stagger", False), "stagger")
    units = copies if staggered else 1
    if staggered and copies == 1:
        raise InputError("stagger spreads the tests of copies, but it has none", "Give each block its own first_test.")
    if units > limits.STAGGERED_COPIES:
        raise LimitError(f"at most {limits.STAGGERED_COPIES} copies may be staggered", "Remove stagger.")
    first = clock.time(given["first_test"], "first_test") if "first_test" in given else interval / units
    schedules: list[tuple[tuple[Schedule, ...], ...]] = []
    for unit in range(units):
        start = first + interval * unit / units
        # Full tests are counted from one interval before the unit's first ordinary test.
        full_tests = (Schedule(start - interval + full, full),) if full else ()
        # A full test also finds what an ordinary one does, which matters only if it falls between two of them.
        extra_tests = full_tests if full and full % interval else ()
        schedules.append(((Schedule(start, interval), *extra_tests), full_tests, ()))
    return schedules
