"""`rbd life`: a system's life: its moments, its quantiles, its state at a time, and a fleet of it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ..base.errors import InputError, listed
from ..evaluation.dependence import dependence_notes, has_dependence, ignored_notes
from ..evaluation.evaluator import Curves, Evaluator, Lifetime, Outcome
from ..evaluation.first_failure import FirstFailure, if_cheap, lifetime_of
from ..evaluation.life_distribution import LifeDistribution
from ..evaluation.mission_figures import fleet_figures, mission_figures
from ..evaluation.model_notes import reading_notes
from ..markup.document import Part, Table
from ..markup.numbers import bounds_text, certain_text, number_text, per, quantity_text, reliability_text
from ..markup.result import Result, facts, ratio, remarks
from ..measures.first_failure import REPAIR
from ..measures.reliability import RELIABILITY
from ..model.notes import about
from ..model.quantities import values
from ..studies.block_arrays import time_array
from ..symbolic.exact_mttf import exact_mttf
from ..symbolic.repair_formulas import chain_mttf
from ..system import System, evaluator_of, model_of


@dataclass(frozen=True, kw_only=True)
class Life(Result):
    """What `life` returns. A value is None if it is undefined, or was not asked for.

    Attributes:
        time_unit: Of every time and rate.
        mttf, variance, sd, cv, skewness, kurtosis, median: Of the life.
        mttf_bounds: Under repair, two values that hold the MTTF if it is not exact. Then `mttf`, `reliability` and
            `unreliability` are the pessimistic ends of their bounds, and the other figures are estimates.
        b, b_life: A percentage, and when that many have failed.
        design_reliability, design_life: A reliability, and when it is reached.
        mttf_expression: The exact MTTF, in sympy.
        time, reliability, unreliability, pdf, hazard, cumulative_hazard: The mission time, and the state then.
        mean_failure_rate: Over the mission, from `age` if there is one.
        age, conditional_reliability, burn_in_helps: The mission of a system that has reached this age.
        fleet, confidence, expected_failures, failures_interval: The failures in a fleet over the mission.
        spares, block_spares: Stocks of whole systems and of each block, where rates are constant.
        notes: How the model was understood, and what the answer leaves out.

    Example:
        >>> rbd.life(rbd.series("a", "b"), symbolic=True).mttf_expression
        1/(lambda_a + lambda_b)
    """

    time_unit: str
    mttf: float | None = None
    mttf_bounds: tuple[float, float] | None = None
    variance: float | None = None
    sd: float | None = None
    cv: float | None = None
    skewness: float | None = None
    kurtosis: float | None = None
    median: float | None = None
    b: float
    b_life: float | None = None
    design_reliability: float | None = None
    design_life: float | None = None
    mttf_expression: Any = None
    time: float | None = None
    reliability: float | None = None
    unreliability: float | None = None
    pdf: float | None = None
    hazard: float | None = None
    cumulative_hazard: float | None = None
    mean_failure_rate: float | None = None
    age: float | None = None
    conditional_reliability: float | None = None
    burn_in_helps: bool | None = None
    fleet: int | None = None
    confidence: float | None = None
    expected_failures: float | None = None
    failures_interval: tuple[int, int] | None = None
    spares: int | None = None
    block_spares: Mapping[str, int] | None = None
    notes: tuple[str, ...] = ()
    _mttf_text: str | None = field(default=None, repr=False)
    _repaired: bool = field(default=False, repr=False)
    _mttf_with_repair: float | None = field(default=None, repr=False)  # to show beside one that ignores it
    _fails_from_age: float = field(default=0.0, repr=False)
    _outcome: Outcome | None = field(default=None, repr=False)  # of the mission, if it is only bounded

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"mttf_expression": self._mttf_text}

    def _number(self, value: float | None) -> str:
        """An estimate has no bounds of its own, so it gets no more digits than the MTTF's bounds warrant."""
        if self.mttf_bounds is None or not value or not math.isfinite(value):
            return number_text(value)
        low, high = self.mttf_bounds
        digits = min(max(math.floor(-math.log10(1 - low / high)), 1), 6)
        return f"about {number_text(float(f'{value:.{digits}g}'))}"

    def _quantity(self, value: float | None, unit: str) -> str:
        if value is None or not math.isfinite(value):
            return quantity_text(value, unit)
        return f"{self._number(value)} {unit}"

    def _duration(self, value: float | None) -> str:
        return self._quantity(value, self.time_unit)

    def _rate(self, value: float | None) -> str:
        return self._quantity(value, per(self.time_unit))

    def _chance(self, works: float, fails: float) -> str:
        if self.mttf_bounds is None:
            return reliability_text(works, fails)
        return f"about {reliability_text(works, fails, 2)}"

    def _repr_parts_(self) -> list[Part]:
        exact = ("Exact MTTF", self._mttf_text) if self._mttf_text else None
        if self.median is None:
            return [facts(exact), *remarks(self.notes)]
        design = f"Design life (R = {self.design_reliability})", self._duration(self.design_life)
        mean = f"{certain_text(*self.mttf_bounds)} {self.time_unit}" if self.mttf_bounds else self._duration(self.mttf)
        table = facts(
            ("MTTF with repair" if self._repaired else "MTTF", mean),
            self.mttf_bounds and ("Bounds", bounds_text(*self.mttf_bounds)),
            None if self._mttf_with_repair is None else ("MTTF with repair", self._duration(self._mttf_with_repair)),
            exact,
            ("Median", self._duration(self.median)),
            (f"B{self.b:g} life", self._duration(self.b_life)),
            None if self.design_life is None else design,
            ("Standard deviation", self._duration(self.sd)),
            ("Variance", self._number(self.variance)),
            ("Coefficient of variation", self._number(self.cv)),
            ("Skewness", self._number(None if self.skewness is None else round(self.skewness, 9))),
            ("Kurtosis", self._number(self.kurtosis)),
        )
        return [table, *self._mission_parts(), *self._fleet_parts(), *remarks(self.notes)]

    def _mission_parts(self) -> list[Part]:
        if self.reliability is None or self.unreliability is None:
            return []
        interval = f"from age {number_text(self.age)}" if self.age else "so far"
        works, fails, _ = (self._outcome or Outcome(self.reliability, self.unreliability, self.time)).texts()
        rows = [
            (f"At {quantity_text(self.time, self.time_unit)}", ""),
            ("Reliability", works),
            ("Unreliability", fails),
            ("Density", self._rate(self.pdf)),
            ("Hazard", self._rate(self.hazard)),
            ("Cumulative hazard", self._number(self.cumulative_hazard)),
            (f"Mean failure rate {interval}", self._rate(self.mean_failure_rate)),
        ]
        if self.conditional_reliability is not None:
            rows.append(
                (
                    f"Reliability from age {number_text(self.age)}",
                    self._chance(self.conditional_reliability, self._fails_from_age),
                )
            )
            rows.append(("Does that burn-in help?", "yes" if self.burn_in_helps else "no"))
        elif self.age is not None:
            rows.append((f"Reliability from age {number_text(self.age)}", "undefined: none survives to that age"))
        return [facts(*rows)]

    def _fleet_parts(self) -> list[Part]:
        if self.failures_interval is None or self.confidence is None:
            return []
        level, (low, high) = f"{100 * self.confidence:g}%", self.failures_interval
        table = facts(
            (f"Fleet of {self.fleet:,}" + (f", from age {number_text(self.age)}" if self.age else ""), ""),
            ("Expected failures", f"{self._number(self.expected_failures)} ({level} interval: {low:,} to {high:,})"),
            None if self.spares is None else (f"Spares for {level}", f"{self.spares:,}, if each failure is replaced"),
        )
        if not self.block_spares or (self.spares is not None and len(self.block_spares) == 1):
            return [table]
        rows = [(name, f"{count:,}") for name, count in self.block_spares.items()][:50]
        return [table, Table(("Block", f"Spares for {level}"), rows, numeric=[1])]


def life(
    system: System,
    time: float | str | None = None,
    *,
    age: float | str | None = None,
    b: float | str = 10,
    design_life: float | str | None = None,
    fleet: int | None = None,
    confidence: float | str = 0.95,
    symbolic: bool = False,
    rate_symbols: bool = False,
    repair: bool = False,
) -> Life:
    """The time to the system's first failure.

    Args:
        system: The system to ask about.
        time: The mission time, such as 1000 or "5y"; by default the model's own.
        age: Also ask about a system of this age, for `time` more.
        b: The percentage failed at the B-life.
        design_life: A reliability whose time is wanted.
        fleet: A number of systems, new or of that age, for their failures and spares over the mission.
        confidence: For the fleet's interval and spares.
        symbolic: Add the exact MTTF of constant rates; blocks without data get a symbol.
        rate_symbols: The same, with a symbol for every rate.
        repair: Failed units are repaired while the system runs.

    Returns:
        The moments and quantiles of the life, and what was asked about the mission.

    Example:
        >>> pumps = rbd.parallel({"a": {"mttf": 1000}, "b": {"mttf": 1000}})
        >>> round(rbd.life(pumps).median)
        1228
    """
    evaluator, model = evaluator_of(system), model_of(system)
    when = model.time_or_default(time)
    shares = [Fraction(1, 2), values.share(f"{str(b).removesuffix('%')}%", "the B-life's percentage")]
    found: dict[str, Any] = {"time_unit": model.clock.unit, "b": float(100 * shares[1])}
    figure = (REPAIR if repair else RELIABILITY).name
    notes = reading_notes(model, evaluator.structure)
    notes += dependence_notes(model, repair=repair) if repair else ignored_notes(model, "--repair")
    if symbolic or rate_symbols:
        by_chain = repair or has_dependence(model, repair=False)
        exact = (
            chain_mttf(model, repair=repair, rate_symbols=rate_symbols)
            if by_chain
            else exact_mttf(model, rate_symbols=rate_symbols)
        )
        found["mttf_expression"], found["_mttf_text"] = exact
        if evaluator.block_rows.having(lambda block: block.law is None):
            symbols = "lambda_x is the constant failure rate of block x" + ", and mu_x its repair rate" * repair
            return Life(**found, notes=about(figure, (*notes, symbols)))
    _require_lifetimes(evaluator)
    lifetime: Lifetime = evaluator
    if repair:
        lifetime = repaired = FirstFailure(evaluator)
        found |= {"_repaired": True, "mttf_bounds": repaired.mean_bounds()}
        if found["mttf_bounds"]:
            notes.append(
                "the Markov chain is past the memory budget, so a figure marked 'about' is an estimate, which is "
                "about as uncertain as the MTTF"
            )
    elif beside := if_cheap(evaluator):
        found["_mttf_with_repair"] = LifeDistribution(beside.pair, beside.kinks).mean()
    if when is None and (age is not None or fleet is not None):
        raise InputError("an age or a fleet needs a mission time", "Add --time.", file=model.file)
    if design_life is not None:
        shares.append(1 - values.share(design_life, "the design life's reliability"))
        found["design_reliability"] = float(1 - shares[2])
    distribution = LifeDistribution(lifetime.pair, lifetime.kinks)
    mean, sd, found["skewness"], found["kurtosis"] = distribution.moments()
    found |= {"mttf": mean, "sd": sd, "variance": None if sd is None else sd * sd}
    found["cv"] = None if sd is None or mean is None or mean == math.inf else ratio(sd, mean)
    if found.get("mttf_bounds"):
        found["mttf"] = found["mttf_bounds"][0]
    found |= zip(("median", "b_life", "design_life"), distribution.times_to_fail(shares))
    if when is not None:
        found |= mission_figures(lifetime, when, None if age is None else float(model.clock.time(age, "the age")))
        if isinstance(lifetime, FirstFailure) and (bounds := lifetime.bounds(when)):
            outcome = Outcome(found["reliability"], found["unreliability"], when, bounds=bounds).at_worst()
            found |= {"reliability": outcome.works, "unreliability": outcome.fails, "_outcome": outcome}
        if fleet is not None:
            level = float(values.share(confidence, "the confidence"))
            fails, size = (
                found["unreliability"] if age is None else found.get("_fails_from_age"),
                values.whole(fleet, "the fleet"),
            )
            if fails is None:
                raise InputError("no system survives to that age, so there is no such fleet", file=model.file)
            found |= fleet_figures(evaluator, when, fails, size, level)
    if stepped := evaluator.block_rows.having(lambda block: block.unit and block.unit.discrete):
        notes.append(f"the law of {listed(stepped)} is discrete, so there is no density and no hazard")
    return Life(**found, notes=about(figure, (*notes, *_fixed_block_notes(evaluator, distribution))))


def mttf(system: System, *, repair: bool = False) -> float:
    """The mean time to failure alone, which is quicker than all of `life`.

    Args:
        system: The system to ask about.
        repair: Failed units are repaired while the system runs.

    Returns:
        The mean, in the model's time unit; NaN, with a warning, if it cannot be decided whether it is finite.
        If only bounds are known, it is the lower one, and a warning gives both.

    Example:
        >>> pumps = rbd.parallel({"a": {"mttf": 1000}, "b": {"mttf": 1000}})
        >>> round(rbd.mttf(pumps))
        1500
    """
    evaluator = evaluator_of(system)
    _require_lifetimes(evaluator)
    lifetime = lifetime_of(evaluator, repair=repair)
    if isinstance(lifetime, FirstFailure) and (bounds := lifetime.mean_bounds()):
        return bounds[0]
    mean = LifeDistribution(lifetime.pair, lifetime.kinks).mean()
    return math.nan if mean is None else mean


def curves(system: System, times: Any, *, repair: bool = False) -> Curves:
    """The functions that describe the life, over time.

    Args:
        system: The system to ask about.
        times: An array of any shape.
        repair: Failed units are repaired while the system runs.

    Returns:
        Five arrays of that shape.

    Example:
        >>> pumps = rbd.parallel({"a": {"mttf": 1000}, "b": {"mttf": 1000}})
        >>> rbd.curves(pumps, [0, 1000]).reliability.round(4)
        array([1.    , 0.6004])
    """
    t = time_array(times)
    lifetime = lifetime_of(evaluator_of(system), repair=repair, horizon=float(t.max(initial=0)))
    return Curves(*(curve.reshape(t.shape) for curve in lifetime.curves(t.ravel())))


def _require_lifetimes(evaluator: Evaluator) -> None:
    if not evaluator.block_rows.varies:
        evaluator.block_rows.refuse(
            lambda _: True,
            "there is no lifetime to analyse: {} have only fixed probabilities",
            "Give a rate, an mttf or a life law; or add at=TIME to a reliability.",
        )


def _fixed_block_notes(evaluator: Evaluator, distribution: LifeDistribution) -> list[str]:
    fixed = evaluator.block_rows.having(lambda block: block.law and not block.law.varies)
    if not fixed:
        return []
    notes = [f"a block with a fixed probability ({listed(fixed)}) has failed from the start, or never fails"]
    if distribution.fails[0] > 0:
        notes.append(f"so {number_text(distribution.fails[0])} of systems have a life of 0, which the MTTF includes")
    if distribution.works[-1] > 1e-200:
        notes.append(f"{number_text(distribution.works[-1])} of systems never fail, so the MTTF is infinite")
    return notes
