"""From a block's test attributes to its ways of failing."""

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
    """Modes come in threes: what each test finds, what only a full test finds, and what diagnostics find."""

    units: tuple[tuple[Mode, ...], ...]  # one entry serves all the copies, unless their tests are staggered
    cause: tuple[Mode, ...] = ()  # the shares that go to a common cause, found by any of these units' tests

    @property
    def schedules(self) -> set[Schedule]:
        return {schedule for modes in self.units for mode in modes if mode.rate for schedule in mode.schedules}

    @property
    def hidden_share(self) -> float:
        total = sum(mode.rate for mode in self.units[0])
        return sum(mode.rate for mode in self.units[0] if mode.schedules) / (total or 1)


def read_tests(given: Attributes, unit: Law | None, copies: int, clock: Clock) -> tuple[ProofTests, Fraction]:
    """Also the share of the whole rate that goes to the common cause."""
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
    own, common = (
        [unit.rate * float(s * part) for s, part in zip(shares, parts)] for parts in ([1 - b for b in betas], betas)
    )
    finders = _finders(given, coverage, copies, clock)
    units = tuple(tuple(map(Mode, own, schedules)) for schedules in finders)
    cause = joined([tuple(map(Mode, common, schedules)) for schedules in finders])
    return ProofTests(units, cause), sum((share * part for share, part in zip(shares, betas)), Fraction(0))


def joined(alike: Sequence[tuple[Mode, ...]]) -> tuple[Mode, ...]:
    """Each mode with the tests of them all."""
    return tuple(Mode(modes[0].rate, tuple({s: None for m in modes for s in m.schedules})) for modes in zip(*alike))


def _detected_share(given: Attributes, clock: Clock) -> Fraction:
    if not given.keys() & vocabulary.SPLIT_RATES:
        return values.probability(given.get("dc", 0), "dc")
    if "dc" in given:
        raise InputError("lambda_du and lambda_dd already say what diagnostics find, but it has dc too", "Remove dc.")
    hidden, detected = (clock.rate(given.get(key, 0), key) for key in vocabulary.SPLIT_RATES)
    return detected / (hidden + detected or 1)


def _finders(
    given: Attributes, coverage: Fraction, copies: int, clock: Clock
) -> list[tuple[tuple[Schedule, ...], ...]]:
    """For each unit, the schedules of its three modes."""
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
    units = copies if values.flag(given.get("stagger", False), "stagger") else 1
    if "stagger" in given and copies == 1 and values.flag(given["stagger"], "stagger"):
        raise InputError("stagger spreads the tests of copies, but it has none", "Give each block its own first_test.")
    if units > limits.STAGGERED_COPIES:
        raise LimitError(f"at most {limits.STAGGERED_COPIES} copies may be staggered", "Remove stagger.")
    first = clock.time(given["first_test"], "first_test") if "first_test" in given else interval / units
    finders = []
    for start in (first + interval * unit / units for unit in range(units)):
        fully = (Schedule(start - interval + full, full),) if full else ()
        apart = fully if full and full % interval else ()  # full tests that fall between the others
        finders.append(((Schedule(start, interval), *apart), fully, ()))
    return [*finders]
