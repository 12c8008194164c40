"""Make a unit's laws of failure and of repair from the attributes of its block.

A block states its failure data in one of several ways, such as reliability=0.9, rate=1e-4, life="weibull(shape=2,
scale=100)" or hazard="1e-6*t". `unit_from` finds which it is and returns the `Law`, and `repair_from` does the same for
repair.

A block's *unit* is one of its identical copies. A `Clock` is a unit of time, and a *bare* time or rate is written
without one. A *foreign* law is a distribution object from another library, such as scipy.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

from ...base import limits
from ...base.errors import InputError, LimitError, quoted, suggestion
from ...base.numerics import HUGE
from ...laws import named
from ...laws.foreign import Foreign, is_foreign_law
from ...laws.law import Law
from ...laws.quantiles import mean_life
from ...laws.registry import LAW_TIMES as LAW_TIMES
from ...laws.registry import SIGNATURES as SIGNATURES
from ...laws.registry import Signatures, form_of
from .. import vocabulary
from ..description import Attributes
from . import lists, values
from .duty_cycles import constant_rate, law_by_phase
from .formula_units import without_units
from .phase_entries import entries_of
from .values import Clock

WEIBULL_LETTERS = {"beta": "shape", "eta": "scale", "β": "shape", "η": "scale"}
_DECIMALS = Context(prec=30)  # a program may have set decimal's global context to only a few digits
_SAME_RATE = Fraction(1, 10**12)  # a sum that a program or a spreadsheet worked out in floats is off by less than this
# _SHORT_DECIMAL, _PLAIN_POSITIVE and _USUAL_CALL match the commonest spellings, which are read by quicker routes.
_SHORT_DECIMAL = re.compile(r"0\.[0-9]{1,25}")
_PLAIN_POSITIVE = re.compile(r"[1-9][0-9]{0,20}(?:\.[0-9]{0,20})?|0\.0{0,20}[1-9][0-9]{0,20}")
_CALL = re.compile(r"\s*([\w-]+)\s*\((.*)\)\s*", re.DOTALL)
_USUAL_CALL = re.compile(r"(\w+)\((\w+)=([0-9.]{1,30}), ?(\w+)=([0-9.]{1,30})\)")
_BEFORE_NAME = re.compile(r"[,;](?=\s*[^\W\d]\w*\s*=)")  # a separator of parameters, as against a decimal comma


def _complement(decimal: str) -> float:
    """Return 1 minus a number, subtracting in decimal before rounding to a float."""
    return float(_DECIMALS.subtract(1, Decimal(decimal)))


def fixed(reliability: Any) -> named.Fixed:
    """Return the law of a fixed reliability. 1 - r is taken in decimal, so that 0.999999999999 leaves exactly 1e-12."""
    if type(reliability) is float and 1e-300 < reliability < 1:
        return named.Fixed(reliability, _complement(repr(reliability)))
    if type(reliability) is str and _SHORT_DECIMAL.fullmatch(reliability):
        return named.Fixed(float(reliability), _complement(reliability))
    exact = values.probability(reliability, "reliability")
    return named.Fixed(float(exact), (exact.denominator - exact.numerator) / exact.denominator)


def law_from(kind: str, value: Any, at: Any, clock: Clock) -> Law:
    """Return the law that the attribute named `kind` states with this value.

    `at` is the time at which a reliability holds, or None. With it, the law has a constant rate.
    """
    if at is not None:
        return _rate_from_reliability(kind, value, at, clock)
    match kind:
        case "reliability":
            return fixed(value)
        case "unreliability":
            exact = values.probability(value, kind)
            return named.Fixed(float(1 - exact), float(exact))
        case "rate" | "mttf" | "fit":
            entries = entries_of(kind, value)
            if entries is not None:
                return law_by_phase(kind, entries, clock)
            return named.Exponential(constant_rate(kind, value, clock))
        case "life":
            return Foreign(value) if is_foreign_law(value) else _named_law(*parse_life(value), clock)
    from ...laws.custom import custom_law

    return custom_law(kind, without_units(values.name_of(value, kind), clock))


def unit_from(given: Attributes, mttr: float | None, clock: Clock) -> Law | None:
    """Return the law of one unit of a block, from whichever kind of failure data it has, or None if it has none."""
    kinds = [key for key in given if key in vocabulary.FAILURE_DATA]
    if not kinds:
        return None
    if set(kinds) <= set(vocabulary.SPLIT_RATES) and "at" not in given:
        return named.Exponential(sum((clock.rate(given[key], key) for key in kinds), Fraction(0)))
    if len(kinds) > 1:
        raise InputError(f"it has two kinds of data, {kinds[0]} and {kinds[1]}", "Keep one.")
    kind = kinds[0]
    if kind not in vocabulary.SERVICE_LEVELS or "at" in given:
        return law_from(kind, given[kind], given.get("at"), clock)
    level = values.probability(given[kind], kind)
    up = level if kind == "availability" else 1 - level
    if mttr is None:
        return named.Fixed(float(up), float(1 - up))
    if not (mttr and up):
        raise InputError("an availability with a repair time gives a rate only if both are above 0", "Remove the mttr.")
    # The long-run availability is 1/(1 + rate * mttr), which is solved here for the rate.
    return named.Exponential(values.number((1 - up) / up / Fraction(repr(mttr)), "the rate that it implies"))


def safe_rate_from(given: Attributes, clock: Clock) -> Fraction | None:
    """Return the rate of a unit's safe failures, from lambda_s or from its two parts, or None if it has neither."""
    rates = {key: clock.rate(given[key], key) for key in vocabulary.SAFE_RATES if key in given}
    whole = rates.pop("lambda_s", None)
    if not rates:
        return whole
    total = sum(rates.values(), Fraction(0))
    if whole is not None and abs(whole - total) > whole * _SAME_RATE:
        raise InputError(
            f"lambda_s is {float(whole):.6g}, but {' + '.join(rates)} is {float(total):.6g}",
            "lambda_sd and lambda_su add up to lambda_s. Give those two, or lambda_s alone.",
        )
    return total


def repair_from(given: Attributes, clock: Clock) -> tuple[float | None, Law | None]:
    """Return a block's mean time to repair, and the law of that time.

    The law is None if it is exponential, and both are None if the block has no repair data.
    """
    keys = [key for key in vocabulary.REPAIR if key in given]
    if len(keys) > 1:
        raise InputError(f"it has both {keys[0]} and {keys[1]}", "Keep one.")
    if keys == ["repair_rate"]:
        return float(1 / clock.rate(given["repair_rate"], "repair_rate", or_zero=False)), None
    if not keys:
        return None, None
    if keys != ["repair"]:
        return float(clock.time(given["mttr"], "mttr")), None
    law = _named_law(*parse_life(given["repair"], "repair"), clock)
    mean = mean_life(law)
    if mean > HUGE:
        raise InputError("the repair law has no finite mean", "Leave it out for a block that is never repaired.")
    return mean, law if law.rate is None else None


def _rate_from_reliability(kind: str, value: Any, at: Any, clock: Clock) -> Law:
    """Return the exponential law that has the given reliability, or unreliability, at the time `at`."""
    if kind not in ("reliability", "unreliability"):
        raise InputError(f"'at' goes with a reliability, not with {kind}", "Remove it.")
    given = values.probability(value, kind)
    works = given if kind == "reliability" else 1 - given
    if works == 0:
        raise InputError("no constant rate gives a reliability of 0", "Remove 'at' for a block that has failed.")
    return named.Exponential(1 / clock.time(at, "at", or_zero=False), works)


def parse_life(text: Any, what: str = "life", signatures: Signatures = SIGNATURES) -> tuple[str, dict[str, str]]:
    """Split "weibull(shape=2, scale=100)" into the law's name and the text of each parameter.

    The parameters must be those of one of the law's `signatures`. `what` names the attribute in errors.
    """
    usual = _USUAL_CALL.fullmatch(text) if isinstance(text, str) else None
    if usual:
        name, first, first_text, second, second_text = usual.groups()
        if (first, second) in signatures.get(name, ()):
            return name, {first: first_text, second: second_text}
    if isinstance(text, str) and len(text) > limits.EXPRESSION_LENGTH:
        raise LimitError(f"{what} is longer than {limits.EXPRESSION_LENGTH:,} characters", "Shorten it.")
    call = _CALL.fullmatch(text) if isinstance(text, str) else None
    if not call:
        raise InputError(
            f"{what} must be a law with its parameters, not {quoted(text)}",
            f'Write, in quotes, for example {what}="weibull(shape=2, scale=1000)".',
        )
    name = call[1].lower().replace("-", "").replace("_", "")
    if name not in signatures:
        raise InputError(
            f"unknown law {quoted(call[1])}", f"{suggestion(name, signatures)}The laws are {', '.join(signatures)}."
        )
    pairs = [part.partition("=") for part in _BEFORE_NAME.split(call[2])]
    parameters = {key.strip().lower(): value.strip() for key, _, value in pairs}
    # beta and eta are accepted only as a pair: beside alpha or a shape, beta may be the scale.
    if name == "weibull" and {WEIBULL_LETTERS.get(key) for key in parameters} >= {"shape", "scale"}:
        parameters = {WEIBULL_LETTERS.get(key, key): value for key, value in parameters.items()}
    if len(parameters) < len(pairs) or not any(parameters.keys() == set(form) for form in signatures[name]):
        forms = " or ".join(f"{name}({'=, '.join(form)}=)" for form in signatures[name])
        if name == "weibull":
            forms += " or weibull(beta=, eta=)"
        if name == "weibull" and "alpha" in parameters:
            raise InputError(
                "Weibull's 'alpha' is ambiguous: textbooks use it for the shape, the scale and the coefficient",
                f"Write {forms}: R = exp(-(t/scale)^shape) = exp(-coefficient*t^shape).",
            )
        raise InputError(f"cannot read the parameters of {quoted(text)}", f"Name each once: {forms}.")
    return name, parameters


def law_text(name: str, parameters: Mapping[str, Any]) -> str:
    """Return a law as a file would write it. This is the reverse of `parse_life`."""
    return f"{name}({', '.join(f'{key}={text}' for key, text in parameters.items())})"


def parameter_value(law: str, key: str, text: Any, clock: Clock) -> Fraction:
    """Return the value of a law's parameter `key` in the clock's unit, after checking its sign."""
    what = f"{law}'s {key}"
    if key in LAW_TIMES:
        return clock.time(text, what, or_zero=key in ("low", "location") or (law, key) == ("normal", "mean"))
    if key == "rate":
        return clock.rate(text, what, or_zero=law == "exponential")
    return values.number(text, what) if key == "mu" else values.positive(values.number(text, what), what)


def _named_law(name: str, texts: Mapping[str, str], clock: Clock) -> Law:
    """Return the law that has this name, given the text of each of its parameters."""
    form = form_of(name, texts)
    given: dict[str, float | Fraction] = {}
    for key, text in texts.items():
        if key not in form.exact and _PLAIN_POSITIVE.fullmatch(text):
            given[key] = float(text)  # fractions are slow, and a plain positive number is fit for every parameter
        else:
            given[key] = parameter_value(name, key, text, clock)
    return form.law(given)


def items_of(key: str, value: Any) -> list[Any]:
    """Return the items of a list, the entries of a value by phase, and otherwise the value alone."""
    entries = entries_of(key, value)
    if entries is not None:
        return list(entries.values())
    return lists.split(value) if key in vocabulary.LISTS else [value]


def has_bare_times(attributes: Mapping[str, Any]) -> bool:
    """Say whether a block's data would mean something else under another time unit.

    A time or a rate is read both in hours and in days. If the two readings are not the same quantity, it lacks a unit.
    """
    given = {vocabulary.canonical(key): value for key, value in attributes.items() if value not in (None, "")}
    # A formula in t and a foreign law cannot carry a unit at all.
    if given.keys() & vocabulary.EXPRESSIONS or is_foreign_law(given.get("life")):
        return True
    if "repair" in given and _CALL.fullmatch(str(given["repair"])) and has_bare_times({"life": given["repair"]}):
        return True
    if "life" in given:
        given |= parse_life(given["life"])[1]
    hours = Clock("hours")
    days = Clock("days")
    numbers = [(key, item) for key, value in given.items() for item in items_of(key, value)]
    for key, value in numbers:
        with suppress(InputError):  # a unit such as cycles; if it does not fit, reading the block will say so
            if key in (*LAW_TIMES, *vocabulary.TIMES) and hours.time(value, key) != 24 * days.time(value, key):
                return True
            if key in vocabulary.RATES and 24 * hours.rate(value, key) != days.rate(value, key):
                return True
    # The lognormal's mu and Weibull's coefficient depend on the time unit, but cannot be written with one.
    return bool(given.keys() & {"mu", "coefficient"})


def is_newer_law(life: Any) -> bool:
    """Say whether a law uses Weibull's beta and eta, or a location, which files of format 1 cannot hold."""
    return isinstance(life, str) and "=" in life and bool(re.search(r"(?i)(?:eta|η|location)\s*=", life))
