"""Numbers, probabilities, times and flags, as people write them. Values stay exact fractions."""

import numbers
import re
import unicodedata
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from ...base import limits
from ...base.errors import InputError, LimitError, quoted
from ...laws.evaluation import constant
from ...laws.expression import RATE_UNITS, Units, measured, parse, plain_signs

_MODEST = re.compile(r"[0-9]{1,30}(?:\.[0-9]{0,30})?(?:[eE][-+]?[0-9]{1,2})?")
_DECIMAL_COMMA = re.compile(r"[-+]?(?:\d*|[1-9]\d{0,2}(?:[. ']\d{3})+),\d+(?:[eE][-+]?\d+)?")
_AMBIGUOUS_COMMA = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(?:[, ']\d{3})+(?:\.\d+)?")
_SUPERSCRIPT = re.compile("[⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_LETTERS = re.compile(r"[^\W\d][\w.]*")
_LARGEST = 10**300
_LONG, _SMALL_DENOMINATOR = Context(prec=40), 10**9  # digits enough for 1 - x as well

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
_LONE_NUMBER = re.compile(r"([-+]?[\d.,' ]*\d(?:[eE][-+]?\d+)?)( ?%?(?: ?/ ?| per | ?)[^\W\d]*)")


def number(value: Any, what: str, units: Units | None = None) -> Fraction:
    """A number, or text that holds one: 0.95, "0,95", "95%", "1e-3", "0.07/1000"."""
    if type(value) in (str, float) and _MODEST.fullmatch(text := str(value)):
        return Fraction(*Decimal(text).as_integer_ratio())
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real | Decimal):
        raise InputError(f"{what} must be a number, not {quoted(value)}")
    try:
        exact = (
            Fraction(*map(int, (value.numerator, value.denominator)))
            if isinstance(value, numbers.Rational)
            else constant(parse(plain_spelling(str(value)), units))
        )
    except (InputError, LimitError) as error:
        error.message = f"{what}: {error.message}"
        raise
    size, scale = abs(exact.numerator), exact.denominator
    if size > _LARGEST * scale or 0 < size * _LARGEST < scale:
        raise InputError(f"{what} is out of range", "Numbers are 0, or between 1e-300 and 1e300 in size.")
    return exact


def plain_spelling(text: str) -> str:
    """Without a locale's commas, or a word processor's signs."""
    if len(text) <= limits.EXPRESSION_LENGTH:
        text = _SUPERSCRIPT.sub(lambda match: f"^({unicodedata.normalize('NFKC', match[0])})", text)
        text = " ".join(plain_signs(unicodedata.normalize("NFKC", text)).replace("’", "'").split())
    # A lone number may be in a locale's spelling; inside arithmetic, a comma parts a function's arguments.
    lone = _LONE_NUMBER.fullmatch(text) if len(text) <= limits.EXPRESSION_LENGTH else None
    text, suffix = (lone[1], lone[2]) if lone else (text, "")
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
    """Text that reads back as this number, or as good as."""
    # Very near 1, the digits that matter begin after the leading nines.
    gap = abs(exact.denominator - exact.numerator)
    nines = (exact.denominator.bit_length() - gap.bit_length()) // 3
    context = Context(prec=_LONG.prec + nines) if gap and nines > 15 else _LONG
    decimal = context.divide(exact.numerator, exact.denominator)
    if Fraction(decimal) != exact and exact.denominator < _SMALL_DENOMINATOR > abs(exact.numerator):
        return f"({exact})"
    return str(decimal).lower()


def probability(value: Any, what: str) -> Fraction:
    exact = number(value, what)
    if not 0 <= exact.numerator <= exact.denominator:
        hint = f"For a percentage, write {float(exact):.12g}%." if 1 < exact <= 100 else None
        raise InputError(f"{what} must be between 0 and 1, not {quoted(value)}", hint)
    return exact


def share(value: Any, what: str) -> Fraction:
    """A probability that is neither 0 nor 1."""
    exact = probability(value, what)
    if exact in (0, 1):
        raise InputError(f"{what} must be above 0 and below 100%")
    return exact


def positive(exact: Fraction, what: str, *, or_zero: bool = False) -> Fraction:
    if exact.numerator < (0 if or_zero else 1):
        raise InputError(f"{what} must be {'0 or more' if or_zero else 'above 0'}, not {float(exact):g}")
    return exact


def whole(value: Any, what: str, least: int = 1) -> int:
    exact = number(value, what)
    if exact.denominator != 1 or exact < least:
        raise InputError(f"{what} must be a whole number of {least} or more, not {quoted(value)}")
    return exact.numerator


def flag(value: Any, what: str) -> bool:
    word = str(value).strip().lower()
    if word not in ("true", "yes", "1", "false", "no", "0"):
        raise InputError(f"{what} must be true or false, not {quoted(value)}")
    return word in ("true", "yes", "1")


def choice(value: Any, what: str, options: tuple[str, ...]) -> str:
    word = str(value).strip().lower()
    if word not in options:
        raise InputError(f"{what} cannot be {quoted(value)}", f"Use one of: {', '.join(options)}.")
    return word


def node_link_name(value: Any, what: str) -> str:
    """networkx may name a node by a tuple such as (0, 1), and writes that as a list."""
    is_tuple = isinstance(value, list | tuple) and value and all(isinstance(part, str | int | float) for part in value)
    return str(tuple(value)) if is_tuple else name_of(value, what)


def name_of(value: Any, what: str) -> str:
    """Names are text, but may be given as numbers."""
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
        raise InputError(f"{what} must be a name, not {quoted(value)}")
    return str(value)


def is_time_unit(word: str) -> bool:
    return word.lower() in _UNIT_NAMES


def is_rate_unit(word: str) -> bool:
    return word.lower() in RATE_UNITS


def names_rate_unit(text: str) -> bool:
    """Say whether FIT or FPMH is among the words of a text."""
    return any(map(is_rate_unit, _LETTERS.findall(text)))


class Quantity(NamedTuple):
    amount: Fraction  # in a clock's unit
    power: float = 0  # of time; 0 for a bare number


@dataclass(frozen=True)
class Clock:
    """The unit of bare times and rates. Any word will do (cycles, km), but only units of time convert."""

    unit: str = "hours"

    @classmethod
    def named(cls, word: Any) -> "Clock":
        if not isinstance(word, str) or not re.fullmatch(r"[^\W\d][\w ]{0,30}", word.strip()):
            raise InputError(f"time_unit must be a word such as hours or years, not {quoted(word)}")
        return cls(_UNIT_NAMES.get(word.strip().lower(), word.strip()))

    @property
    def is_time(self) -> bool:
        return self.unit in _UNITS

    def length_of(self, unit: str) -> Fraction:
        """How many of this clock's units make one `unit`."""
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
        return Units(self.length_of, lambda word: is_time_unit(word) or word == self.unit.lower(), power)

    def time(self, value: Any, what: str, *, or_zero: bool = True) -> Fraction:
        """100, "90min" or "1y + 6mo", in this clock's unit."""
        return positive(number(value, what, self.units(1)), what, or_zero=or_zero)

    def rate(self, value: Any, what: str, *, or_zero: bool = True) -> Fraction:
        """0.001, "0.2/y" or "50 FIT", per unit of this clock."""
        return positive(number(value, what, self.units(-1)), what, or_zero=or_zero)

    def rate_from_fit(self, value: Any, what: str) -> Fraction:
        """Return a rate per unit of this clock, from a value such as 50 or "2 FPMH", where bare numbers are FIT."""
        in_billions_of_hours = Units(lambda unit: Clock().length_of(unit) * RATE_UNITS["fit"], is_time_unit, -1)
        failures = positive(number(value, what, in_billions_of_hours), what, or_zero=True)
        return failures * self.units(-1).size_of_rate_unit("fit")

    def quantity(self, value: Any, what: str) -> Quantity:
        """A bare number, a time, a rate, or any other power of time."""
        amount = number(value, what, self.units(0))
        if not isinstance(value, str) or _MODEST.fullmatch(value):
            return Quantity(amount)
        return Quantity(amount, measured(plain_spelling(value), self.units(0), {})[1])

    def with_unit(self, amount: str, power: float) -> str:
        if abs(power) == 1:
            return f"{amount}{' ' if power > 0 else '/'}{self.unit}"
        return f"{amount}*{self.unit}^({power})" if power else amount
