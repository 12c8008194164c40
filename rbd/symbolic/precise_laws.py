"""Write a block's R(t) and Q(t) as expressions that each keep their relative precision in floating point.

For a small t, 1 - R(t) cancels and loses digits. Q is therefore rearranged, so that 1 - exp(-t) becomes -expm1(-t). For
a law with a varying hazard, the result is compared with the solver's own values. If it still cancels, a Taylor series
replaces it near 0, and if that fails too, it is marked as imprecise.

The expressions may call expm1, log1p and the routines of `code_routines.py`.
"""

import math
from typing import Any, NamedTuple

import mpmath
import numpy as np
import sympy

from ..laws.gamma import Gamma
from ..laws.groups import HazardShare
from ..laws.law import Law, rational
from ..laws.named import Delayed
from ..laws.part_time import PartTime
from ..model.blocks import Block

_expm1 = sympy.Function("expm1")
_log1p = sympy.Function("log1p")
_TOLERANCE = 1e-9  # relative; the solver's own quadrature of a custom law is somewhat better than this
_SERIES_TERMS = 24  # enough to reach from 0 to about the law's own time scale
_PROBED_TIMES = np.geomspace(1e-15, 1e12, 55)  # two in each decade


class Chances(NamedTuple):
    """A reliability and an unreliability, as sympy expressions in time."""

    works: Any
    fails: Any
    is_precise: bool = True  # False if a small `fails` is known to lose digits


def chances_in_time(block: Block, t: Any) -> Chances:
    """Return the chances of one unit of the block, or of its whole standby group."""
    assert block.law
    if not (block.standby and block.unit and block.unit.rate):
        return _of_law(block.law, t)
    group = block.standby
    running = group.needed * block.unit.symbolic_rate()
    switch = rational(group.switch)
    spares = group.copies - group.needed
    # The group ends when it runs out of spares, or when a switch-over fails. `switch` is the chance that one succeeds,
    # and the two hazards add.
    exhausted = sympy.Function("standby_hazard")(running * switch, rational(group.dormant_rate), spares, t)
    return _from_hazard(exhausted + running * (1 - switch) * t)


def _from_hazard(hazard: Any) -> Chances:
    """Return the chances that follow from a cumulative hazard."""
    return Chances(sympy.exp(-hazard, evaluate=False), -_expm1(-hazard))


def _of_law(law: Law, t: Any) -> Chances:
    """Return the chances under a lifetime law, with Q in the most precise form that can be found."""
    if isinstance(law, HazardShare):
        whole = _of_law(law.whole, t)
        hazard = sympy.Function("hazard_of")(whole.works, whole.fails)
        return _from_hazard(rational(law.share) * hazard)._replace(is_precise=whole.is_precise)
    if isinstance(law, Delayed):
        location = rational(law.location)
        later = _of_law(law.law, t)
        works = sympy.Piecewise((1, t < location), (later.works.xreplace({t: t - location}), True))
        fails = sympy.Piecewise((0, t < location), (later.fails.xreplace({t: t - location}), True))
        return Chances(works, fails, later.is_precise)
    if isinstance(law, PartTime):
        running = _of_law(law.running, t)
        at_age = {t: law.symbolic_age(t)}
        return Chances(running.works.xreplace(at_age), running.fails.xreplace(at_age), running.is_precise)
    if isinstance(law, Gamma):
        return _from_hazard(sympy.Function("gamma_hazard")(rational(law.shape), rational(law.stage_rate) * t))
    works = law.symbolic(t)
    fails = _complement(works, t)
    if law.rate is not None or not law.varies or _agrees(fails, law):
        return Chances(works, fails)
    # What is left is cancellation beyond the first order, as in (1 + t) exp(-t).
    spliced = _with_series(works, fails, t)
    if spliced is not None and _agrees(spliced, law):
        return Chances(works, spliced)
    return Chances(works, fails, is_precise=False)


def _complement(works: Any, t: Any) -> Any:
    """Return 1 - works, rearranged so that its leading terms do not cancel."""
    if isinstance(works, sympy.Piecewise):
        return sympy.Piecewise(*((_complement(value, t), condition) for value, condition in works.args))
    if isinstance(works, sympy.exp):
        exponent = works.args[0]
        return -_expm1(_change(exponent, t) if _at_zero(exponent, t) == 0 else exponent)
    # A lognormal law has the form erfc(z)/2, whose complement is erfc(-z)/2.
    if isinstance(2 * works, sympy.erfc):
        return sympy.erfc(-(2 * works).args[0], evaluate=False) / 2
    if _at_zero(works, t) == 1:
        return -_change(works, t)
    return 1 - works


def _at_zero(expression: Any, t: Any) -> Any:
    """Return the exact value at t = 0, or NaN if it has no real one."""
    try:
        value = expression.subs(t, 0).doit()
    except (TypeError, ValueError):  # sympy cannot compare a value that is not real
        return sympy.nan
    return value if value.is_real else sympy.nan


def _change(expression: Any, t: Any) -> Any:
    """Return f(t) - f(0), built from the changes of the parts of f, whose value at 0 must be real."""
    if not expression.has(t):
        return sympy.Integer(0)
    start = _at_zero(expression, t)
    if start == 0 and _is_power_of_time(expression, t):
        return expression  # rebuilt, (t/scale)**64 would become a tiny factor times a t**64 that overflows
    if isinstance(expression, sympy.Piecewise):
        (first, condition), *others = expression.args
        if _at_zero(first, t) != start:
            return expression - start
        return sympy.Piecewise((_change(first, t), condition), *((value - start, when) for value, when in others))
    parts = expression.args
    if any(_at_zero(part, t) is sympy.nan for part in parts):
        return expression - start
    if expression.is_Add:
        return sympy.Add(*(_change(part, t) for part in parts))
    if expression.is_Mul:
        # The change of f*g is (f - f(0))*g + f(0)*(g - g(0)).
        rest = sympy.Mul(*parts[1:])
        return _change(parts[0], t) * rest + _at_zero(parts[0], t) * _change(rest, t)
    if isinstance(expression, sympy.exp):
        return start * _expm1(_change(parts[0], t))
    if isinstance(expression, sympy.log):
        return _log1p(_change(parts[0], t) / _at_zero(parts[0], t))
    if expression.is_Pow:
        return _change_of_power(expression, start, t)
    return expression - start


def _is_power_of_time(expression: Any, t: Any) -> bool:
    """Tell whether the expression is made of products and constant powers alone, in which nothing can cancel."""
    if expression == t or not expression.has(t):
        return True
    if expression.is_Pow:
        return not expression.exp.has(t) and _is_power_of_time(expression.base, t)
    return bool(expression.is_Mul) and all(_is_power_of_time(part, t) for part in expression.args)


def _change_of_power(power: Any, start: Any, t: Any) -> Any:
    """Return the change of base**exponent since t = 0, where its value is `start`."""
    base, exponent = power.args
    first_base = _at_zero(base, t)
    if first_base == 0 and start == 0:
        return sympy.Pow(_change(base, t), exponent, evaluate=False)
    if not first_base.is_positive:
        return power - start
    growth = _change(base, t) / first_base
    if exponent.has(t):
        return start * _expm1(_change(exponent * sympy.log(base), t))
    # The logarithm serves only near the start, since the base may fall to 0 or below.
    near = start * _expm1(exponent * _log1p(growth))
    return sympy.Piecewise((near, growth > -sympy.S.Half), (power - start, True))


def _with_series(works: Any, fails: Any, t: Any) -> Any:
    """Return Q as its Taylor series up to the time where that stops being precise, and as `fails` after that.

    The result is None if no usable series is found.
    """
    with mpmath.workdps(60):
        try:
            series = mpmath.taylor(lambda x: 1 - _value(works, x, mpmath), 0, _SERIES_TERMS, direction=1, chop=False)
            sizes = {power: abs(coefficient) for power, coefficient in enumerate(series) if coefficient}
        except (ArithmeticError, ValueError, TypeError, AttributeError):
            return None
        # `reach` is the latest probed time at which the last terms of the series are negligible. The last two are
        # tested, since every other term may vanish.
        for reach in _PROBED_TIMES[::-1]:
            terms = {power: size * mpmath.mpf(reach) ** power for power, size in sizes.items()}
            largest = max(terms.values(), default=0)
            if largest < 1 and all(terms.get(_SERIES_TERMS - i, 0) < 1e-15 * largest for i in (0, 1)):
                break
        else:
            return None
        # Numerical differentiation leaves noise where a term should be 0.
        first = min(power for power, term in terms.items() if term > 1e-40 * largest)
        scaled = sympy.Mul(t, 1 / rational(float(reach)), evaluate=False)
        polynomial = sympy.Add(
            *(
                sympy.Float(float(mpmath.re(series[power]) * mpmath.mpf(reach) ** power), 17)
                * sympy.Pow(scaled, power, evaluate=False)
                for power in terms
                if power >= first
            )
        )
    return sympy.Piecewise((polynomial, t < rational(float(reach))), (fails, True))


def _agrees(fails: Any, law: Law) -> bool:
    """Tell whether the expression, in floating point, gives the solver's own small values of Q."""
    for time, wanted in zip(_PROBED_TIMES.tolist(), law.pair(_PROBED_TIMES)[1].tolist()):
        if not 1e-250 < wanted < 0.5:
            continue
        try:
            found = _value(fails, time, math)
        except (ArithmeticError, ValueError, TypeError, AttributeError):
            return False
        if abs(found - wanted) > _TOLERANCE * wanted:
            return False
    return True


def _value(expression: Any, time: Any, library: Any) -> Any:
    """Evaluate the expression in the arithmetic of the library, which is `math` or `mpmath`."""
    if expression.is_Symbol:
        return time
    if expression.is_Atom:
        return float(expression) if library is math else mpmath.mpf(expression.evalf(mpmath.mp.dps))
    if isinstance(expression, sympy.Piecewise):
        chosen = next(value for value, condition in expression.args if _holds(condition, time, library))
        return _value(chosen, time, library)
    parts = [_value(part, time, library) for part in expression.args]
    if expression.is_Pow:
        return parts[0] ** parts[1]
    name = type(expression).__name__
    if name in ("Add", "Mul", "Min", "Max"):
        return {"Add": sum, "Mul": math.prod, "Min": min, "Max": max}[name](parts)  # type: ignore[operator]
    return getattr(library, "fabs" if name == "Abs" else name)(*parts)


def _holds(condition: Any, time: Any, library: Any) -> bool:
    """Tell whether the condition of a piecewise expression holds at the time."""
    if condition.is_Relational:
        return bool(condition.func(*(_value(side, time, library) for side in condition.args)))
    if condition.is_Atom:
        return bool(condition)
    return bool(condition.func(*(_holds(part, time, library) for part in condition.args)))
