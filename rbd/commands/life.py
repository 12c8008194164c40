"""`rbd life`: the distribution of a system's time to first failure.

`life` gathers its moments and quantiles, the state at the mission time, and the failures in a fleet. `mttf` and
`curves` give single pieces of that. The result and its tables are in `life_result.py`.
"""

import math
from fractions import Fraction
from typing import Any

from ..base.errors import InputError, listed
from ..evaluation.dependence import dependence_notes, has_dependence, ignored_notes
from ..evaluation.evaluator import Curves, Evaluator, Lifetime, Outcome
from ..evaluation.first_failure import FirstFailure, if_cheap, lifetime_of
from ..evaluation.life_distribution import LifeDistribution
from ..evaluation.mission_figures import fleet_figures, mission_figures
from ..evaluation.model_notes import ignored_capacity_notes, reading_notes
from ..markup.numbers import number_text
from ..markup.result import ratio
from ..measures.first_failure import REPAIR
from ..measures.reliability import RELIABILITY
from ..model.notes import about
from ..model.quantities import values
from ..studies.block_arrays import time_array
from ..symbolic.exact_mttf import exact_mttf
from ..symbolic.repair_formulas import chain_mttf
from ..system import System, evaluator_of
from .life_result import Life

_INSTEAD_OF_LIFE = "The model says nothing of the time after its last phase. 'rbd solve' and 'rbd plot' go up to there."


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
    """Describe the time to the system's first failure.

    Args:
        system: The system to analyse.
        time: The mission time, such as 1000 or "5y". By default it is the model's own.
        age: The age of a used system, whose reliability for a further `time` is also wanted.
        b: The percentage of systems that have failed at the B-life.
        design_life: A reliability. The time at which the system's reliability falls to it is found.
        fleet: A number of systems, new or of the given age, whose failures and spares over the mission are wanted.
        confidence: The probability for which the fleet's interval and spares are given.
        symbolic: Add the exact MTTF, which needs constant rates. A block without data gets a symbol for its rate.
        rate_symbols: Add the exact MTTF, with a symbol for every block's rate.
        repair: Whether failed units are repaired while the system runs.

    Returns:
        The moments and quantiles of the life, and the figures for the mission.

    Examples:
        >>> pumps = rbd.parallel({"a": {"mttf": 1000}, "b": {"mttf": 1000}})
        >>> round(rbd.life(pumps).median)
        1228
    """
    evaluator = evaluator_of(system)
    model = evaluator.model
    model.refuse_phases("the life distribution", _INSTEAD_OF_LIFE)
    when = model.time_or_default(time)
    b_share = values.share(f"{str(b).removesuffix('%')}%", "the B-life's percentage")
    found: dict[str, Any] = {"time_unit": model.clock.unit, "b": float(100 * b_share)}  # the fields of the result
    found["_is_in_percent"] = model.is_in_percent
    figure = (REPAIR if repair else RELIABILITY).name
    notes = reading_notes(model, evaluator.structure)
    if repair:
        notes += ignored_capacity_notes(model)
    notes += dependence_notes(model, repair=repair) if repair else ignored_notes(model, "--repair")

    if symbolic or rate_symbols:
        if repair or has_dependence(model, repair=False):
            exact = chain_mttf(model, repair=repair, rate_symbols=rate_symbols)
        else:
            exact = exact_mttf(model, rate_symbols=rate_symbols)
        found |= {"mttf_expression": exact.expression, "_mttf_text": exact.text}
        if evaluator.block_rows.having(lambda block: block.law is None):  # without data, the formula is all there is
            symbols = "lambda_x is the constant failure rate of block x"
            if repair:
                symbols += ", and mu_x its repair rate"
            return Life(**found, notes=about(figure, (*notes, symbols)))

    _require_lifetimes(evaluator)
    lifetime: Lifetime = evaluator
    if repair:
        lifetime = FirstFailure(evaluator)
        found |= {"_repaired": True, "mttf_bounds": lifetime.mean_bounds()}
        if found["mttf_bounds"]:
            notes.append(
                "the Markov chain is past the memory budget, so a figure marked 'about' is an estimate, which is "
                "about as uncertain as the MTTF"
            )
    elif with_repair := if_cheap(evaluator):
        # The MTTF with repair is shown beside the one that ignores repair, since it is quick to find here.
        found["_mttf_with_repair"] = LifeDistribution(with_repair.pair, with_repair.kinks).mean()
    if when is None and (age is not None or fleet is not None):
        raise InputError("an age or a fleet needs a mission time", "Add --time.", file=model.file)

    shares_failed = {"median": Fraction(1, 2), "b_life": b_share}
    if design_life is not None:
        design_reliability = values.share(design_life, "the design life's reliability")
        shares_failed["design_life"] = 1 - design_reliability
        found["design_reliability"] = float(design_reliability)
    distribution = LifeDistribution(lifetime.pair, lifetime.kinks)
    found |= _moments(distribution)
    if found.get("mttf_bounds"):
        # An MTTF that is only bounded is given as its lower, pessimistic bound.
        found["mttf"] = found["mttf_bounds"][0]
    found |= zip(shares_failed, distribution.times_to_fail(list(shares_failed.values())))

    if when is not None:
        found |= _mission(lifetime, when, None if age is None else float(model.clock.time(age, "the age")))
        if fleet is not None:
            level = float(values.share(confidence, "the confidence"))
            size = values.whole(fleet, "the fleet")
            fails = found["unreliability"] if age is None else found.get("_fails_from_age")
            if fails is None:
                raise InputError("no system survives to that age, so there is no such fleet", file=model.file)
            found |= fleet_figures(evaluator, when, fails, size, level)
    if discrete := evaluator.block_rows.having(lambda block: block.unit and block.unit.discrete):
        notes.append(f"the law of {listed(discrete)} is discrete, so there is no density and no hazard")
    return Life(**found, notes=about(figure, (*notes, *_fixed_block_notes(evaluator, distribution))))


def _moments(distribution: LifeDistribution) -> dict[str, float | None]:
    """Return the fields of `Life` that follow from the moments."""
    mean, sd, skewness, kurtosis = distribution.moments()
    return {
        "mttf": mean,
        "sd": sd,
        "variance": None if sd is None else sd * sd,
        "cv": None if sd is None or mean is None or mean == math.inf else ratio(sd, mean),
        "skewness": skewness,
        "kurtosis": kurtosis,
    }


def _mission(lifetime: Lifetime, time: float, age: float | None) -> dict[str, Any]:
    """Return the fields of `Life` for the mission. If the reliability has only bounds, the lower one is given."""
    found = mission_figures(lifetime, time, age)
    bounds = lifetime.bounds(time) if isinstance(lifetime, FirstFailure) else None
    if bounds:
        outcome = Outcome(found["reliability"], found["unreliability"], time, bounds=bounds).at_worst()
        found |= {"reliability": outcome.works, "unreliability": outcome.fails, "_outcome": outcome}
    return found


def mttf(system: System, *, repair: bool = False) -> float:
    """Find only the mean time to failure, which is quicker than all of `life`.

    Args:
        system: The system to analyse.
        repair: Whether failed units are repaired while the system runs.

    Returns:
        The MTTF in the model's time unit. It is NaN, with a warning, if it cannot be decided whether the mean is
            finite. If only bounds are known, it is the lower bound, and a warning gives both.

    Examples:
        >>> pumps = rbd.parallel({"a": {"mttf": 1000}, "b": {"mttf": 1000}})
        >>> round(rbd.mttf(pumps))
        1500
    """
    evaluator = evaluator_of(system)
    evaluator.model.refuse_phases("the MTTF", _INSTEAD_OF_LIFE)
    _require_lifetimes(evaluator)
    lifetime = lifetime_of(evaluator, repair=repair)
    if isinstance(lifetime, FirstFailure) and (bounds := lifetime.mean_bounds()):
        return bounds[0]
    mean = LifeDistribution(lifetime.pair, lifetime.kinks).mean()
    return math.nan if mean is None else mean


def curves(system: System, times: Any, *, repair: bool = False) -> Curves:
    """Evaluate the reliability, unreliability, density, hazard and cumulative hazard over time.

    Args:
        system: The system to analyse.
        times: The times, as an array of any shape.
        repair: Whether failed units are repaired while the system runs.

    Returns:
        The five functions, each as an array with the shape of `times`.

    Examples:
        >>> pumps = rbd.parallel({"a": {"mttf": 1000}, "b": {"mttf": 1000}})
        >>> rbd.curves(pumps, [0, 1000]).reliability.round(4)
        array([1.    , 0.6004])
    """
    t = time_array(times)
    evaluator = evaluator_of(system)
    if repair:
        REPAIR.refuse_phases(evaluator.model)
    lifetime = lifetime_of(evaluator, repair=repair, horizon=float(t.max(initial=0)))
    return Curves(*(curve.reshape(t.shape) for curve in lifetime.curves(t.ravel())))


def _require_lifetimes(evaluator: Evaluator) -> None:
    """Refuse a system in which no block's reliability depends on time."""
    if not evaluator.block_rows.varies:
        evaluator.block_rows.refuse(
            lambda _: True,
            "there is no lifetime to analyse: {} have only fixed probabilities",
            "Give a rate, an mttf or a life law; or add at=TIME to a reliability.",
        )


def _fixed_block_notes(evaluator: Evaluator, distribution: LifeDistribution) -> list[str]:
    """Return notes on blocks with a fixed probability, which can make a life zero or infinite."""
    fixed = evaluator.block_rows.having(lambda block: block.law and not block.law.varies)
    if not fixed:
        return []
    notes = [f"a block with a fixed probability ({listed(fixed)}) has failed from the start, or never fails"]
    if distribution.fails[0] > 0:
        notes.append(f"so {number_text(distribution.fails[0])} of systems have a life of 0, which the MTTF includes")
    if distribution.works[-1] > 1e-200:
        notes.append(f"{number_text(distribution.works[-1])} of systems never fail, so the MTTF is infinite")
    return notes
