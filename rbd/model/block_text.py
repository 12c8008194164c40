"""Put a block's data into a few words, for pictures and tables, such as "MTTF = 5y, MTTR = 8".

Values are shown as their author wrote them wherever that is possible. Each function takes the block's attributes
under their canonical names, and returns "" if it has nothing to say. Other code calls these through `Block`.

The argument `unit` is the lifetime law of one of the block's identical units, and not a unit of measure.
"""

import re
from contextlib import suppress

from ..base.errors import InputError
from ..laws.law import Law
from . import vocabulary
from .description import Attributes
from .quantities import lists, values
from .quantities.duty_cycles import CONSTANT_RATES
from .quantities.phase_entries import entries_of, entries_text

_SHORT_NAMES = {"reliability": "r", "unreliability": "q", "mttf": "MTTF", "fit": "FIT"}
_TEST_WORDING = {
    "test_interval": "tested every {}",
    "first_test": "first at {}",
    "test_coverage": "coverage {}",
    "full_test_interval": "in full every {}",
}
_MAINTENANCE_WORDING = {
    "replace_at": "replaced at age {}",
    "pm_interval": "renewed every {}",
    "pm_duration": "planned downtime {}",
    "stock": "{} in stock",
    "lead_time": "lead time {}",
}
_WORDED_ELSEWHERE = ("crews", "load_exponent", "duty_cycle", *vocabulary.CAUSE_MODELS)
# A value that was worked out from parameters has dozens of digits, far more than anyone would type.
_COMPUTED_NUMBER = r"\d+\.\d{24,}(?:e[-+]?\d+)?"


def failure_and_repair(given: Attributes, unit: Law, mttr: float | None) -> str:
    """Return how one unit fails, and how it is repaired."""
    phrases = _failure_phrases(given, unit)
    if "duty_cycle" in given:
        phrases.append(f"duty cycle {_as_written('duty_cycle', given)}")
    if "dc" in given:
        phrases.append(f"DC = {given['dc']}")
    if "repair" in given:
        phrases.append(f"repair {given['repair']}")
    if mttr is not None:
        phrases.append(f"MTTR = {mttr:.6g}")
    return _joined(phrases)


def _as_written(key: str, given: Attributes) -> str:
    """Return a value, with brackets around it if it is by phase, so that its entries stay together in a line."""
    entries = entries_of(key, given[key])
    if entries is None:
        return _worked_out(given[key])
    shown = {phase: _worked_out(value) for phase, value in entries.items()}
    return f"({entries_text(shown)})"


def _worked_out(value: object) -> str:
    """Return a value as text. Arithmetic whose parameters were filled in, such as "(2)*(0.1)", becomes its result."""
    if "(" in str(value):
        with suppress(InputError):  # a value with a unit stays as it is
            return f"{float(values.number(value, 'the value')):.6g}"
    return str(value)


def _failure_phrases(given: Attributes, unit: Law) -> list[str]:
    if isinstance(given.get("life"), str):
        return [given["life"]]
    for key in CONSTANT_RATES:
        if vocabulary.is_by_phase(key, given.get(key)):
            return [f"{_SHORT_NAMES.get(key, key)} = {_as_written(key, given)}"]
    if "at" in given or "mttf" in given or "fit" in given:
        fit_has_own_unit = str(given.get("fit", "")).strip()[-1:].isalpha()  # as in "3 FPMH", per million hours
        if fit_has_own_unit:
            phrases = [f"rate = {given['fit']}"]
        else:
            phrases = [f"{word} = {given[key]}" for key, word in _SHORT_NAMES.items() if key in given]
        if "at" in given:
            phrases[0] += f" at {given['at']}"
        return phrases
    named = [
        key for key in (*vocabulary.SERVICE_LEVELS, *vocabulary.SPLIT_RATES, *vocabulary.EXPRESSIONS) if key in given
    ]
    return [f"{key} = {given[key]}" for key in named] or [unit.describe()]


def proof_tests(given: Attributes, *, staggered: bool) -> str:
    """Return when the block is tested, and what the tests find."""
    phrases = [wording.format(_levels(given[key])) for key, wording in _TEST_WORDING.items() if key in given]
    if staggered:
        phrases.append("staggered")
    return _joined(phrases)


def maintenance(given: Attributes, *, staggered: bool) -> str:
    """Return when the block is renewed, and what spares it has on the shelf."""
    wordings = _MAINTENANCE_WORDING
    if "duty_cycle" in given:
        wordings = wordings | {"replace_at": "replaced after running for {}"}
    phrases = [
        "never renewed" if vocabulary.is_never(key, given[key]) else wording.format(given[key])
        for key, wording in wordings.items()
        if key in given
    ]
    if staggered:
        phrases.insert(1, "staggered")
    return _joined(phrases)


def _levels(value: object) -> str:
    """Return the values for the levels of test, joined so that they stay together among the commas of a line."""
    return " and ".join(map(str, lists.split(value)))


def redundancy(
    given: Attributes, copies: int, needed: int, *, has_standby_copies: bool, backs_up: str | None, crews: int | None
) -> str:
    """Return how many of the block's units are needed, and how they depend on each other."""
    phrases = []
    if vocabulary.is_by_phase("needed", given.get("needed")):
        phrases.append(f"{_as_written('needed', given)} of {copies} needed")
    elif copies > 1:
        phrases.append(f"{needed} of {copies}" if has_standby_copies else f"{needed} of {copies} needed")
    if "standby" in given:
        standby = f"{given['standby'].lower()} standby"
        phrases.append(standby if backs_up is None else f"{standby} for {backs_up}")
        if "switch" in given:
            phrases.append(f"switch {given['switch']}")
        if "dormant_rate" in given:
            phrases.append(f"dormant rate {given['dormant_rate']}")
    if "load_exponent" in given:
        phrases.append(f"shared load, exponent {given['load_exponent']}")
    if crews:
        phrases.append("1 crew" if crews == 1 else f"{crews} crews")
    return _joined(phrases)


def common_cause_group(given: Attributes, group: str) -> str:
    """Return the common-cause group that the block is in, with its factors."""
    betas = [f"{key} = {float(values.probability(given[key], key)):g}" for key in ("beta", "beta_d") if key in given]
    for key in ("mgl", "alpha"):
        if key in given:
            factors = ", ".join(f"{float(factor):g}" for factor in values.probabilities(given[key], key))
            betas.insert(0, f"{key} = ({factors})")
    return ", ".join([f"common cause {group}", *betas])


def other_attributes(given: Attributes) -> str:
    """Return the attributes that have no wording of their own, so that no input goes unseen."""
    others = [key for key in (*vocabulary.PLAIN, "capacity") if key in given and key not in _WORDED_ELSEWHERE]
    return _joined([f"{key} = {given[key]}" for key in others])


def _joined(phrases: list[str]) -> str:
    """Return the phrases with commas between them, and with computed numbers rounded to six digits."""
    return re.sub(_COMPUTED_NUMBER, lambda found: f"{float(found[0]):.6g}", ", ".join(phrases))
