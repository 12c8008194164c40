"""Read numbers, probabilities, times and flags, as people write them.

Numbers stay exact fractions, so that 1 - 0.999999999999 is exactly 1e-12. Each reader takes the `value` that the user
gave, and `what` it is, which is the name that an error message will call it by.

A *bare* number is written without a unit. FIT and FPMH are units of rate: failures per 1e9 hours, and per million
hours.
"""

import numbers
import re
import unicodedata
from dataclasses import dataclass, field
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from ...base import limits
from ...base.errors import InputError, LimitError, quoted
from ...laws.evaluation import constant
from ...laws.expression import RATE_UNITS, Units, measured, parse, plain_signs
from . import lists

# The usual short decimal, such as 0.95 or 1e-3, is always in range and needs no parser.
_PLAIN_NUMBER = re.compile(r"[0-9]{1,30}(?:\.[0-9]{0,30})?(?:[eE][-+]?[0-9]{1,2})?")
_DECIMAL_COMMA = re.compile(r"[-+]?(?:\d*|[1-9]\d{0,2}(?:[. ']\d{3})+),\d+(?:[eE][-+]?\d+)?")  # 0,95 or 1.234,5
_AMBIGUOUS_COMMA = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")  # 1,234
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(?:[, ']\d{3})+(?:\.\d+)?")  # 1,234,567.8 or 1 234
_SUPERSCRIPT = re.compile("[⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_WORD = re.compile(r"[^\W\d][\w.]*")
_LARGEST = 10**300  # so that a number and its reciprocal both fit in a float
_LONG = Context(prec=40)  # digits enough for a float's precision in 1 - x as well as in x
_SMALL_DENOMINATOR = 10**9  # a fraction is written as a/b only if both a and b are smaller than this

# For each unit of time, this holds its length in hours and its other spellings.
_UNITS = {
    "seconds": (Fraction(1, 3600), "s sec secs second"),
    "minutes": (Fraction(1, 60), "min mins minute"),
    "hours": (Fraction(1), "h hr hrs hour"),
    "days": (Fraction(24), "d day"),
    "weeks": (Fraction(168), "w wk week"),
    "months": (Fraction(730), "mo month"),
    "years": (Fraction(8760), "y yr yrs year"),
}
_UNIT_NAMES = {word: name for name, (_, words) in _UNITS.items() for word in (name, *words.split())}
# The two groups are a single number in any locale's spelling, and its % or unit if it has one.
_LONE_NUMBER = re.compile(r"([-+]?[\d.,' ]*\d(?:[eE][-+]?\d+)?)( ?%?(?: ?/ ?| per | ?)[^\W\d]*)")


def number(value: Any, what: str, units: Units | None = None) -> Fraction:
    """Return the exact value of a number, or of text such as "0,95", "95%", "1e-3" or "0.07/1000"."""
    if type(value) in (str, float):
        text = str(value)
        if _PLAIN_NUMBER.fullmatch(text):
            return Fraction(*Decimal(text).as_integer_ratio())
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real | Decimal):
        raise InputError(f"{what} must be a number, not {quoted(value)}")
    try:
        if isinstance(value, numbers.Rational):
            exact = Fraction(int(value.numerator), int(value.denominator))  # numpy's integers could overflow
        else:
            exact = constant(parse(plain_spelling(str(value)), units))
    except (InputError, LimitError) as error:
        error.message = f"{what}: {error.message}"
        raise
    size = abs(exact.numerator)
    scale = exact.denominator
    if size > _LARGEST * scale or 0 < size * _LARGEST < scale:
        raise InputError(f"{what} is out of range", "Numbers are 0, or between 1e-300 and 1e300 in size.")
    return exact


def plain_spelling(text: str) -> str:
    """Return the text without a locale's separators or a word processor's signs: "1.234,5" gives "1234.5"."""
    if len(text) <= limits.EXPRESSION_LENGTH:
        text = _SUPERSCRIPT.sub(lambda match: f"^({unicodedata.normalize('NFKC', match[0])})", text)
        text = " ".join(plain_signs(unicodedata.normalize("NFKC", text)).replace("’", "'").split())
    # A lone number may be in a locale's spelling; inside arithmetic, a comma separates a function's arguments.
    lone = _LONE_NUMBER.fullmatch(text) if len(text) <= limits.EXPRESSION_LENGTH else None
    suffix = ""
    if lone:
        text, suffix = lone.groups()
    percent = suffix.lstrip().startswith("%")
    if text.lower().lstrip("+-") in ("nan", "inf", "infinity"):
        raise InputError(f"{quoted(text)} is not a finite number")
    if _AMBIGUOUS_COMMA.fullmatch(text) and not percent:
        raise InputError(
            f"{quoted(text)} is ambiguous: the comma may be a decimal comma or a thousands separator",
            f"Write {text.replace(',', '')} or {text.replace(',', '.')}.",
        )
    if _DECIMAL_COMMA.fullmatch(text):
        text = re.sub("[. ']", "", text).replace(",", ".")
    elif _THOUSANDS.fullmatch(text):
        text = re.sub("[, ']", "", text)
    return text + suffix


def literal(exact: Fraction) -> str:
    """Return text that reads back as this number: a short fraction such as (1/3), or a decimal of ample length."""
    # Very near 1, the digits that matter begin after the leading nines.
    gap = abs(exact.denominator - exact.numerator)
    nines = (exact.denominator.bit_length() - gap.bit_length()) // 3  # a digit takes a little over 3 bits
    context = Context(prec=_LONG.prec + nines) if gap and nines > 15 else _LONG
    decimal = context.divide(exact.numerator, exact.denominator)
    if Fraction(decimal) != exact and max(exact.denominator, abs(exact.numerator)) < _SMALL_DENOMINATOR:
        return f"({exact})"
    return str(decimal).lower()


def probability(value: Any, what: str) -> Fraction:
    """Return a number that must be from 0 to 1."""
    exact = number(value, what)
    if not 0 <= exact.numerator <= exact.denominator:
        hint = f"For a percentage, write {float(exact):.12g}%." if 1 < exact <= 100 else None
        raise InputError(f"{what} must be between 0 and 1, not {quoted(value)}", hint)
    return exact


def probabilities(value: Any, what: str) -> tuple[Fraction, ...]:
    """Return the numbers of a list such as "0.1, 0.3", each of which must be from 0 to 1."""
    return tuple(probability(item, what) for item in lists.items(value, what))


def share(value: Any, what: str) -> Fraction:
    """Return a probability that must be neither 0 nor 1."""
    exact = probability(value, what)
    if exact in (0, 1):
        raise InputError(f"{what} must be above 0 and below 100%")
    return exact


def positive(exact: Fraction, what: str, *, or_zero: bool = False) -> Fraction:
    """Return the number, after checking that it is above 0, or with `or_zero`, that it is not negative."""
    if exact.numerator < (0 if or_zero else 1):
        raise InputError(f"{what} must be {'0 or more' if or_zero else 'above 0'}, not {float(exact):g}")
    return exact


def whole(value: Any, what: str, least: int = 1) -> int:
    """Return a whole number that must be `least` or more."""
    exact = number(value, what)
    if exact.denominator != 1 or exact < least:
        raise InputError(f"{what} must be a whole number of {least} or more, not {quoted(value)}")
    return exact.numerator


def flag(value: Any, what: str) -> bool:
    """Return the truth of a value that must be true, yes, 1, false, no or 0."""
    word = str(value).strip().lower()
    if word not in ("true", "yes", "1", "false", "no", "0"):
        raise InputError(f"{what} must be true or false, not {quoted(value)}")
    return word in ("true", "yes", "1")


def choice(value: Any, what: str, options: tuple[str, ...]) -> str:
    """Return the one of the options that a word names, in whatever letter case."""
    word = str(value).strip().lower()
    for option in options:
        if option.lower() == word:
            return option
    raise InputError(f"{what} cannot be {quoted(value)}", f"Use one of: {', '.join(options)}.")


def node_link_name(value: Any, what: str) -> str:
    """Return a node's name in a node-link file, where networkx writes a tuple such as (0, 1) as a list."""
    is_tuple = isinstance(value, list | tuple) and value and all(isinstance(part, str | int | float) for part in value)
    return str(tuple(value)) if is_tuple else name_of(value, what)


def name_of(value: Any, what: str) -> str:
    """Return a name as text. It may have been given as a number."""
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
        raise InputError(f"{what} must be a name, not {quoted(value)}")
    return str(value)


def is_time_unit(word: str) -> bool:
    """Say whether a word names a unit of time, such as h or years."""
    return word.lower() in _UNIT_NAMES


def is_rate_unit(word: str) -> bool:
    """Say whether a word is FIT or FPMH, in any case."""
    return word.lower() in RATE_UNITS


def names_rate_unit(text: str) -> bool:
    """Say whether FIT or FPMH is among the words of a text."""
    return any(map(is_rate_unit, _WORD.findall(text)))


class Quantity(NamedTuple):
    """A number with a dimension, which is a power of time."""

    amount: Fraction  # in a clock's unit
    power: float = 0  # 1 for a time, -1 for a rate, and 0 for a bare number


@dataclass(frozen=True)
class Clock:
    """The unit of bare times and rates. Any word will do (cycles, km), but only units of time convert."""

    unit: str = "hours"
    # Each phase of the mission has its name, its start and its end. Clocks are equal if their units are.
    phases: tuple[tuple[str, float, float], ...] = field(default=(), compare=False)

    @classmethod
    def named(cls, word: Any) -> "Clock":
        """Return the clock for the time unit that a user wrote. "h" and "hours" give equal clocks."""
        if not isinstance(word, str) or not re.fullmatch(r"[^\W\d][\w ]{0,30}", word.strip()):
            raise InputError(f"time_unit must be a word such as hours or years, not {quoted(word)}")
        return cls(_UNIT_NAMES.get(word.strip().lower(), word.strip()))

    @property
    def is_time(self) -> bool:
        """Whether the unit is one of time, and so can be converted."""
        return self.unit in _UNITS

    def length_of(self, unit: str) -> Fraction:
        """Return how many of this clock's units make one `unit`."""
        name = _UNIT_NAMES.get(unit.lower(), unit)
        if name.lower() == self.unit.lower():
            return Fraction(1)
        if name not in _UNITS or not self.is_time:
            raise InputError(
                f"cannot convert {quoted(unit)} to the model's time unit, {quoted(self.unit)}",
                "The units that convert are s, min, h, d, w, mo and y.",
            )
        return _UNITS[name][0] / _UNITS[self.unit][0]

    def units(self, power: int) -> Units:
        """Return what the parser needs to convert to this clock, in an expression with this power of time."""
        return Units(self.length_of, lambda word: is_time_unit(word) or word == self.unit.lower(), power)

    def time(self, value: Any, what: str, *, or_zero: bool = True) -> Fraction:
        """Return a time such as 100, "90min" or "1y + 6mo", in this clock's unit."""
        return positive(number(value, what, self.units(1)), what, or_zero=or_zero)

    def rate(self, value: Any, what: str, *, or_zero: bool = True) -> Fraction:
        """Return a rate such as 0.001, "0.2/y" or "50 FIT", per unit of this clock."""
        return positive(number(value, what, self.units(-1)), what, or_zero=or_zero)

    def rate_from_fit(self, value: Any, what: str) -> Fraction:
        """Return a rate per unit of this clock, from a value such as 50 or "2 FPMH", where bare numbers are FIT."""
        in_billions_of_hours = Units(lambda unit: Clock().length_of(unit) * RATE_UNITS["fit"], is_time_unit, -1)
        failures = positive(number(value, what, in_billions_of_hours), what, or_zero=True)
        return failures * self.units(-1).size_of_rate_unit("fit")

    def quantity(self, value: Any, what: str) -> Quantity:
        """Return a value with the power of time that its own units give it, whatever that power is."""
        amount = number(value, what, self.units(0))
        if not isinstance(value, str) or _PLAIN_NUMBER.fullmatch(value):
            return Quantity(amount)
        return Quantity(amount, measured(plain_spelling(value), self.units(0), {})[1])

    def with_unit(self, amount: str, power: float) -> str:
        """Return the text of an amount with this clock's unit to a power, such as "5 hours" or "0.2/hours"."""
        if power == 1:
            return f"{amount} {self.unit}"
        if power == -1:
            return f"{amount}/{self.unit}"
        return f"{amount}*{self.unit}^({power})" if power else amount
