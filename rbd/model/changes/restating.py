"""Complete a change to a block, so that the block's other quantities stay as they were.

A tested block is described either by a total rate and its diagnostic coverage (dc), or by lambda_du and lambda_dd.
To change one quantity of the other description, the block is first restated in that description. Parameters stay in
the restated text, so it makes no difference whether they are changed before or afterwards.

lambda_du is the rate of failures that stay hidden, and lambda_dd that of failures which diagnostics find. The code
calls them the two *halves* of a *split* rate, although they need not be equal.
"""

from fractions import Fraction
from typing import Any

from ...base.errors import InputError, RBDError, quoted, suggestion
from .. import vocabulary
from ..description import Attributes
from ..quantities import values
from ..quantities.block_laws import WEIBULL_LETTERS, law_text, parse_life, unit_from
from ..quantities.by_kind import read_value
from ..quantities.parameters import Parameters, words_in

_PROBABILITIES_AT_A_TIME = ("reliability", "unreliability")
_HIDDEN, _DETECTED = vocabulary.SPLIT_RATES


def law_of(attributes: Attributes) -> tuple[str, dict[str, str]]:
    """Return the name and the parameters of a block's life law; both are empty if it has no named law."""
    life = attributes.get("life")
    return parse_life(life) if isinstance(life, str) else ("", {})


def meant_key(key: str, attributes: Attributes) -> str:
    """Return the attribute, or the parameter of the block's law, that BLOCK.KEY means."""
    law, parameters = law_of(attributes)
    # On a member of a common-cause group, beta is the group's beta factor, and not Weibull's shape.
    if law == "weibull" and (key != "beta" or "ccf" not in attributes):
        key = WEIBULL_LETTERS.get(key, key)
    if key in parameters or key in vocabulary.BLOCK or key in ("k", "capacity"):
        return key
    near = suggestion(key, [*parameters, *sorted(vocabulary.BLOCK), "mtbf", "capacity", *vocabulary.COSTS])
    present = [name for name in attributes if name in vocabulary.BLOCK] + [*parameters]
    raise InputError(f"it has no parameter {quoted(key)}", f"{near}It has {', '.join(present) or 'no data'}.")


def with_law_parameters(attributes: Attributes, new: Attributes) -> str:
    """Return the text of the block's life law, with new values for some of its parameters."""
    law, parameters = law_of(attributes)
    texts = {key: values.literal(value) if isinstance(value, Fraction) else value for key, value in new.items()}
    return law_text(law, parameters | texts)


def companions(old: Attributes, new: Attributes, parameters: Parameters) -> dict[str, Any]:
    """Return what must be written beside the new attributes, under canonical names, to keep the other quantities.

    A value of None removes an attribute that the new ones replace.
    """
    given = {key for key, value in new.items() if value is not None}
    replaced = _replaced_safe_rates(old, new, given)
    removals = {key: None for key in replaced if key in old and key not in new}
    if "stagger" in old and "stagger" not in new and _leaves_one_unit(old, new, parameters):
        removals["stagger"] = None  # one unit has no others to take turns with
    return removals | _failure_companions(old, new, given, parameters)


def _leaves_one_unit(old: Attributes, new: Attributes, parameters: Parameters) -> bool:
    """Tell whether the new attributes leave the block with one unit, whatever values the parameters are given."""
    if "copies" not in new:
        return False
    copies = new["copies"]
    if copies is None:
        return True
    if any(word in parameters.definitions for word in words_in(copies)):
        return False
    try:
        return bool(read_value("copies", copies, parameters.own_clock(old)) == 1)
    except RBDError:
        return False  # reading the changed block reports the fault, with its place


def _replaced_safe_rates(old: Attributes, new: Attributes, given: set[str]) -> list[str]:
    """Return the safe rates that give way: the parts to a new whole, and the whole to a new part."""
    whole, *parts = vocabulary.SAFE_RATES
    if whole in given:
        return parts
    if given.isdisjoint(parts):
        return []
    is_only_whole = whole in old and whole not in new and old.keys().isdisjoint(parts)
    if is_only_whole and not new.keys() >= {*parts}:
        raise InputError(
            "only one of lambda_sd and lambda_su is set, and the other does not follow from its lambda_s",
            "Set both, or set lambda_s.",
        )
    return [whole]


def _failure_companions(old: Attributes, new: Attributes, given: set[str], parameters: Parameters) -> dict[str, Any]:
    """Return the companions of new failure data. `given` are the new attributes that have a value."""
    # A new reliability holds at the same time as the old one did.
    if "at" in old and "at" not in new and given.intersection(_PROBABILITIES_AT_A_TIME):
        return {"at": old["at"]}
    halves = given.intersection(vocabulary.SPLIT_RATES)
    was_split = not old.keys().isdisjoint(vocabulary.SPLIT_RATES)
    has_whole_rate = not given.isdisjoint({*vocabulary.FAILURE_DATA} - halves)
    if halves and "dc" in given:
        raise InputError("lambda_du and lambda_dd already say what diagnostics find, but dc is set too", "Set one.")
    # One half is set on a block that had a total rate, so the other half keeps the value that it had in effect.
    if len(halves) == 1 and not was_split and not has_whole_rate:
        other = _DETECTED if _HIDDEN in halves else _HIDDEN
        return {} if other in new else _Restater(old, parameters).half(other)
    # A new total rate keeps the coverage that the halves implied, and a new coverage keeps their total.
    if was_split and not halves:
        if has_whole_rate and "dc" not in new and _DETECTED in old and _is_timed(new):
            return {"dc": _Restater(old, parameters).coverage()}
        if "dc" in given and not has_whole_rate:
            return {"rate": _Restater(old, parameters).sum_of_halves()}
    return {}


def _is_timed(new: Attributes) -> bool:
    """Tell whether new failure data vary with time. A fixed probability replaces the tests, so it keeps no coverage."""
    return new.get("at") is not None or new.keys().isdisjoint(_PROBABILITIES_AT_A_TIME)


class _Restater:
    """Writes a block's quantities as text, in the block's own time unit."""

    def __init__(self, old: Attributes, parameters: Parameters) -> None:
        self.old = old
        self.parameters = parameters
        self.clock = parameters.own_clock(old)

    def half(self, key: str) -> dict[str, str]:
        """Return lambda_du or lambda_dd of a block that has a total rate."""
        if self.old.keys().isdisjoint(vocabulary.FAILURE_DATA) and "dc" not in self.old:
            return {}
        if "dc" not in self.old:
            return {key: self._total_rate()} if key == _HIDDEN else {}
        share = self._operand("dc") if key == _DETECTED else f"(1 - {self._operand('dc')})"
        return {key: self._worked_out(key, f"{self._total_rate()}*{share}")}

    def sum_of_halves(self) -> str:
        """Return the total rate of a block that has lambda_du and lambda_dd."""
        halves = [self._operand(key) for key in vocabulary.SPLIT_RATES if key in self.old]
        return self._worked_out("rate", " + ".join(halves))

    def coverage(self) -> str:
        """Return the dc of a block that has lambda_du and lambda_dd."""
        total = self.sum_of_halves()
        if not self._uses_parameters(total) and not self.clock.rate(total, "rate"):
            return "0"
        return self._worked_out("dc", f"{self._operand(_DETECTED, with_units=False)}/({self._bare_sum()})")

    def _bare_sum(self) -> str:
        return " + ".join(self._operand(key, with_units=False) for key in vocabulary.SPLIT_RATES if key in self.old)

    def _total_rate(self) -> str:
        """Return the constant failure rate that the block's data give, as text that can stand inside arithmetic."""
        if any(vocabulary.is_by_phase(key, value) for key, value in self.old.items() if key in vocabulary.FAILURE_DATA):
            raise InputError("lambda_du and lambda_dd do not follow from a rate by phase", "Set both, or set rate.")
        if "rate" in self.old:
            return self._operand("rate")
        if "mttf" in self.old:
            return f"(1/{self._operand('mttf')})"
        data = {key: value for key, value in self.old.items() if key in (*vocabulary.FAILURE_DATA, "at")}
        fit_words = set(words_in(data["fit"])) if "fit" in data else set()
        if fit_words and fit_words <= self.parameters.definitions.keys():
            return f"({self._operand('fit')}*{values.literal(Fraction(1, 10**9) / self.clock.length_of('hours'))})"
        if not any(map(self._uses_parameters, data.values())):
            law = unit_from(data, None, self.clock)
            if law is not None and law.rate is not None:
                return repr(law.rate)
        raise InputError(
            "only one of lambda_du and lambda_dd is set, and the other does not follow from the block's data",
            "Set both.",
        )

    def _uses_parameters(self, value: Any) -> bool:
        return any(word in self.parameters.definitions for word in words_in(value))

    def _operand(self, key: str, *, with_units: bool = True) -> str:
        """Return an attribute's value in a form that can stand inside arithmetic."""
        value = self.old[key]
        if not self._uses_parameters(value):
            return values.literal(read_value(key, value, self.clock))
        if not with_units and any(map(values.is_time_unit, {*words_in(value)} - {*self.parameters.definitions})):
            raise InputError(f"its dc cannot be worked out from {key}={quoted(value)}", "Set dc as well.")
        # The factor 1 keeps a unit with its number: without it, "1/(5 h)" would be read in the same way as "1/5 h".
        return f"(1*({value}))"

    def _worked_out(self, key: str, text: str) -> str:
        """Return a plain number where no parameter is involved, since that is what `check` will show."""
        if not self._uses_parameters(text):
            return values.literal(read_value(key, text, self.clock))
        try:
            read_value(key, self.parameters.resolved({key: text})[key], self.parameters.clock)
        except RBDError as error:
            error.message = f"its {key} cannot be worked out from its other data: {error.message}"
            error.hint = f"Set {key} as well."
            raise
        return text
