"""Put a block's data into short phrases, with a unit on every time and rate, as in "MTTR = 8 h".

Each amount is the one that the solver uses, with any parameters filled in. It is shown in the unit that its author
wrote, or else in the time unit of the block's own diagram. A label is never wrapped inside a phrase, so a number stays
with its name and its unit.
"""

import re
from fractions import Fraction
from typing import Any

from ..laws.law import Law
from ..laws.registry import LAW_TIMES
from ..markup.numbers import number_text, plural, reliability_text
from ..model import vocabulary
from ..model.attributes import ATTRIBUTES, Kind
from ..model.blocks import needed_from
from ..model.model import Model
from ..model.quantities import lists, values
from ..model.quantities.block_laws import parameter_value, parse_life
from ..model.quantities.phase_entries import entries_of, entries_text
from ..model.quantities.values import Clock

_SYMBOLS = {"seconds": "s", "minutes": "min", "hours": "h", "days": "d", "weeks": "wk", "months": "mo", "years": "y"}
_NAMES = {
    "reliability": "r",
    "unreliability": "q",
    "mttf": "MTTF",
    "mttr": "MTTR",
    "fit": "rate",
    "lambda_du": "λDU",
    "lambda_dd": "λDD",
    "repair_rate": "repair rate",
    "dormant_rate": "dormant rate",
    "dc": "DC",
    "beta": "β",
    "beta_d": "βD",
    "mgl": "MGL",
    "alpha": "α",
    "lambda_s": "λS",
    "lambda_sd": "λSD",
    "lambda_su": "λSU",
}
_TEST_WORDING = {
    "test_interval": "tested every {}",
    "first_test": "first at {}",
    "test_coverage": "coverage {}",
    "full_test_interval": "in full every {}",
}
_DIGITS = 6
_DERIVATION_DIGITS = 12  # more than anyone types, and too few to show rounding errors
_WORD = re.compile(r"[^\W\d_]+")
_EXPONENT = re.compile(r"(?<=[\d.])[eE](?=[-+]?\d)")
# A value that was worked out from parameters has dozens of digits, far more than anyone would type.
_COMPUTED_NUMBER = re.compile(r"\d+\.\d{24,}(?:e[-+]?\d+)?")


class BlockData:
    """The data of one block, as lists of phrases.

    A derivation is also printed as plain text and is checked by hand, so it gets no Greek letters, and more digits.
    """

    def __init__(self, model: Model, name: str, *, for_derivation: bool = False) -> None:
        self.names = {key: word for key, word in _NAMES.items() if word.isascii() or not for_derivation}
        self.digits = _DERIVATION_DIGITS if for_derivation else _DIGITS
        self.model = model
        self.name = name
        self.block = model.blocks[name]
        self.given = self.block.attributes  # these are read under the model's clock
        holder = self.block.unit_of or name
        self.written = model.written_data(holder)
        self.clock = model.clock
        self.home_clock = model.home_clock(holder) if holder in model.holders else model.clock

    def failure_and_repair(self) -> list[str]:
        """Return how one unit fails, and how it is repaired."""
        return [*self.failure(), *self.repair()]

    def repair(self) -> list[str]:
        """Return how much the diagnostics find, and how one unit is repaired."""
        phrases = [self._stated(key) for key in ("dc", "mttr", "repair_rate") if key in self.given]
        if "repair" in self.given:
            law, *parameters = self.named_law("repair")
            phrases += [f"repair {law}", *parameters]
        if self.block.hands_on_mttr is not None and "mttr" not in self.given:
            phrases.append(f"MTTR = {self._timed(Fraction(self.block.hands_on_mttr), 1, '')}")
        return phrases

    def proof_tests(self, unit: int = 0) -> list[str]:
        """Return when the block is tested, and what the tests find. `unit` is the number of a copy, from 0."""
        # Units that are tested together share one entry of `tests.units`, so several entries mean staggered tests.
        is_staggered = self.block.tests is not None and len(self.block.tests.units) > 1
        keys = [key for key in _TEST_WORDING if key in self.given]
        if is_staggered and unit > 0:  # the stated date is that of the first unit
            keys = [key for key in keys if key != "first_test"]
        phrases = [_TEST_WORDING[key].format(self._value(key)) for key in keys]
        if is_staggered:
            phrases.append("staggered")
        return phrases

    def upkeep(self) -> list[str]:
        """Return when a unit gets planned work, how long that takes, and what spares are on the shelf."""
        phrases = []
        work = self.block.maintenance
        if work is not None:
            if work.age is not None:
                age = "running age" if "duty_cycle" in self.given else "age"
                phrases.append(f"renewed at {age} {self._value('replace_at')}")
            else:
                is_outage = self.block.unit is not None and not self.block.unit.varies
                phrases.append(f"{'outage' if is_outage else 'renewed'} every {self._value('pm_interval')}")
            if work.duration:
                phrases.append(f"takes {self._value('pm_duration')}")
            if work.is_staggered:
                phrases.append("in turn")
        if self.block.spares is not None:
            phrases += [f"{self.block.spares.stock} in stock", f"lead time {self._value('lead_time')}"]
        return phrases

    def capacity(self, *, of_one_unit: bool = False) -> list[str]:
        """Return what the block's units carry, as in "capacity 3 × 50%"."""
        holder = self.model.holders.get(self.block.unit_of or self.name)
        if holder is None or holder not in self.model.stated_capacities:
            return []
        units = 1 if of_one_unit else self.block.units[0]
        if units > 1 and "standby" in self.given:  # the spares wait, so the capacities do not all add up
            return [f"{capacity_phrase(self.model, holder)} each"]
        return [capacity_phrase(self.model, holder, units)]

    def redundancy(self, *, for_production: bool = False) -> list[str]:
        """Return how many of the block's units are needed, and how they depend on each other.

        With `for_production`, units whose capacities simply add up are not said to need only one of them.
        """
        block = self.block
        copies, needed = block.units
        only_add_up = for_production and needed == 1 and "standby" not in self.given and bool(self.capacity())
        phrases = [f"{needed} of {copies} needed"] if copies > 1 and not only_add_up else []
        by_phase = entries_of("needed", self.given.get("needed"))
        if by_phase is not None:
            counts = {phase: needed_from(value, copies) for phase, value in by_phase.items()}
            phrases = [f"({entries_text(counts)}) of {copies} needed"]
        if "standby" in self.given:
            phrases.append(f"{self.given['standby'].lower()} standby")
        if block.spare:
            phrases.append(f"spare for {block.spare.main}")
        phrases += [self._stated(key) for key in ("switch", "dormant_rate") if key in self.given]
        if "load_exponent" in self.given:
            phrases += ["shared load", f"exponent {self._value('load_exponent')}"]
        if block.crews:
            phrases.append(plural(block.crews, "crew"))
        return phrases

    def common_cause(self) -> list[str]:
        """Return the block's common-cause group, with its beta factors."""
        if self.block.ccf is None:
            return []
        return [f"common cause {self.block.ccf}", *self.cause_factors()]

    def cause_factors(self) -> list[str]:
        """Return the factors that say how much of the block's failures is common to its group."""
        return [self._stated(key) for key in ("beta", "beta_d", "mgl", "alpha") if key in self.given]

    def safe_failures(self) -> list[str]:
        """Return the rates of safe failures, which change none of a picture's figures."""
        return [self._stated(key) for key in vocabulary.SAFE_RATES if key in self.given]

    def beyond_failure(self) -> list[str]:
        """Return all that `failure_and_repair` leaves out, with one text for each topic that the block has."""
        grades = [f"{key} = {self.given[key]}" for key in ("device_type", "systematic_capability") if key in self.given]
        units = [*self.capacity(), *self.redundancy(for_production="needed" not in self.given)]
        topics = [self.proof_tests(), self.upkeep(), units, self.common_cause(), [*self.safe_failures(), *grades]]
        return [", ".join(phrases) for phrases in topics if phrases]

    def failure(self) -> list[str]:
        """Return how one unit fails, and for how much of the time it runs."""
        return [*self.running_failure(), *self.duty_cycle()]

    def duty_cycle(self) -> list[str]:
        """Return the share of the time for which the block runs, if it states one."""
        return [f"duty cycle {self._value('duty_cycle')}"] if "duty_cycle" in self.given else []

    def running_failure(self) -> list[str]:
        """Return how one unit fails while it runs."""
        law = self.block.running_unit
        if law is None:
            return ["no data"]
        if isinstance(self.given.get("life"), str):
            return self.named_law("life")
        keys = [key for key in self.given if key in vocabulary.FAILURE_DATA]
        if not keys or ATTRIBUTES[keys[0]].kind in (Kind.LAW, Kind.EXPRESSION):
            return self._described(law)
        phrases = [self._stated(key) for key in keys]
        if "at" in self.given:
            phrases[0] += f" at {self._value('at')}"
        return phrases

    def _described(self, law: Law) -> list[str]:
        """Return a law that has no parameters to list, such as a formula in t."""
        text = _COMPUTED_NUMBER.sub(lambda found: number_text(float(found[0])), law.describe())
        return [text, f"t in {self.clock.unit}"] if law.varies else [text]

    def named_law(self, key: str) -> list[str]:
        """Return the name of the law in the attribute `key`, and then each of its parameters."""
        law, parameters = parse_life(self.given[key], key)
        phrases = [law.capitalize() if law == "weibull" else law]
        for name, text in parameters.items():
            amount = parameter_value(law, name, text, self.clock)
            if name in LAW_TIMES or name == "rate":
                # The text under the model's clock has lost the author's unit, which the written one still has.
                written = re.search(rf"\b{name}\s*=([^=]*?)(?:[,;]\s*\w+\s*=|$)", str(self.written.get(key, "")))
                shown = self._timed(amount, -1 if name == "rate" else 1, written[1] if written else text)
            else:
                shown = _number(amount, self.digits)
            phrases.append(f"{name} = {shown}")
        # These two depend on the time unit, but have no simple unit of their own.
        if parameters.keys() & {"mu", "coefficient"}:
            phrases.append(f"t in {self.clock.unit}")
        return phrases

    def _stated(self, key: str) -> str:
        return f"{self.names.get(key, key)} = {self._value(key)}"

    def _value(self, key: str) -> str:
        """Return the value of an attribute, with its unit if it has one."""
        given = self.given[key]
        written = self.written.get(key, given)
        entries = entries_of(key, given)
        if entries is not None:
            as_written = entries_of(key, written) or {}
            texts = {name: self._one_value(key, item, as_written.get(name, item)) for name, item in entries.items()}
            return f"({entries_text(texts)})"
        if key not in vocabulary.LISTS:
            return self._one_value(key, given, written)
        pairs = zip(lists.split(given), lists.split(written))
        separator = " and " if key in vocabulary.BY_LEVEL else ", "
        return separator.join(self._one_value(key, item, as_written) for item, as_written in pairs)

    def _one_value(self, key: str, given: Any, written: Any) -> str:
        match ATTRIBUTES[key].kind:
            case Kind.TIME:
                return self._timed(self.clock.time(given, key), 1, written)
            case Kind.RATE:
                return self._timed(self.clock.rate(given, key), -1, written)
            case Kind.FIT:
                with_unit = written if any(map(_is_unit, _words(written))) else "FIT"
                return self._timed(self.clock.rate_from_fit(given, key), -1, with_unit)
            case Kind.PROBABILITY | Kind.PROBABILITIES:
                chance = values.probability(given, key)
                in_percent = "%" in str(written) or (self.model.is_in_percent and key in vocabulary.FAILURE_DATA)
                return reliability_text(float(chance), float(1 - chance), percent=in_percent)
        return _number(values.number(given, key), self.digits)

    def _timed(self, amount: Fraction, power: int, written: Any) -> str:
        """Return a time (`power` 1) or a rate (-1) with its unit. The `amount` is in the model's time unit."""
        words = _words(written)
        units = [word for word in words if _is_unit(word)] if self.clock.is_time else []
        if not units:
            units = [self.home_clock.unit]
            # A parameter hides the unit that its author used. That was probably years if years read more simply.
            if words and self.clock.is_time:
                units.append("years")
        return min((self._in_unit(amount, power, unit) for unit in units), key=len)

    def _in_unit(self, amount: Fraction, power: int, unit: str) -> str:
        if values.is_rate_unit(unit):
            return f"{_number(amount / self.clock.rate(f'1 {unit}', unit), self.digits)} {unit.upper()}"
        number = _number(amount / self.clock.length_of(unit) ** power, self.digits)
        name = Clock.named(unit).unit
        symbol = _SYMBOLS.get(name, name)
        return f"{number} {symbol}" if power > 0 else f"{number}/{symbol.removesuffix('s') or symbol}"


def capacity_phrase(model: Model, place: str | int, units: int = 1) -> str:
    """Return the capacity of a node, or of the edge at a position, with its unit.

    A percentage of a demand that is a number is given as the amount that it comes to, as it is in the results.
    """
    flow = model.stated_capacities[place]
    demand = model.demand
    if flow.is_percentage and demand and not demand.is_percentage:
        labels = (other.label for other in (demand, *model.stated_capacities.values()) if not other.is_percentage)
        label = next(filter(None, labels), None)
        amount = " ".join(filter(None, (_number(flow.amount * demand.amount, _DIGITS), label)))
    elif flow.is_percentage:
        amount = f"{_number(100 * flow.amount, _DIGITS)}%"
    else:
        # The demand alone may name the unit of all the capacities.
        demand_label = demand.label if demand and not demand.is_percentage else None
        amount = " ".join(filter(None, (_number(flow.amount, _DIGITS), flow.label or demand_label)))
    return f"capacity {units} × {amount}" if units > 1 else f"capacity {amount}"


def _words(written: Any) -> list[str]:
    """Return the words in the text of a value, which are its units and its parameters."""
    text = _EXPONENT.sub("", str(written))
    return _WORD.findall(re.sub(r"\w*_\w*", " parameter ", text))


def _is_unit(word: str) -> bool:
    return values.is_time_unit(word) or values.is_rate_unit(word)


def _number(amount: Fraction, digits: int) -> str:
    """Return a number to so many digits, with no padding in its exponent."""
    return re.sub(r"e(-?)\+?0*", r"e\1", number_text(float(amount), digits))
