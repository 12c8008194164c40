"""Write a block's inputs as text, evaluated and with units."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction

from ...markup.numbers import number_text, per
from ...model.attributes import ATTRIBUTES, Kind
from ...model.blocks import Block
from ...model.proof_tests import levels_of
from ...model.quantities.by_kind import read_value
from ...model.quantities.phase_entries import entries_of, entries_text
from ...model.quantities.values import Clock
from ..subject import Subject
from ..wording import DIGITS, large_text, names_text, small_text, time_text

MOST_UNGROUPED = 25  # blocks; in a larger model, those with the same data and description share a row
MOST_ROWS = 400  # about ten pages
INPUT_DIGITS = 6  # an input is never rounded to fewer digits than its author is likely to have typed
_MOST_NAMES = 40  # in a row that blocks with the same data share


def small_input_text(value: float) -> str:
    """Return a rate or a probability with three digits, or with all of them if it has only a few more."""
    for digits in range(3, INPUT_DIGITS + 1):
        text = small_text(value, digits)
        if math.isclose(float(text.replace(",", "")), value, rel_tol=1e-12):
            return text
    return small_text(value)


def in_one_notation(texts: Sequence[str]) -> list[str]:
    """Return the cells of a column or a row. If any number has an exponent, all that are below 0.1 get one."""
    if not any(re.fullmatch(r"[\d.]+e-\d+", text) for text in texts):
        return list(texts)
    cells = []
    for text in texts:
        small = re.fullmatch(r"0\.0+([1-9]\d*)", text)
        cells.append(f"{float(text):.{max(DIGITS, len(small[1])) - 1}e}" if small else text)
    return cells


def input_time_text(time: float, clock: Clock) -> str:
    """Return a time exactly, in whichever unit allows that with few digits. If none does, it gets three digits."""
    text = time_text(time, clock, INPUT_DIGITS)
    if text == time_text(time, clock, 2 * INPUT_DIGITS):
        return text
    if large_text(time, INPUT_DIGITS) == large_text(time, 2 * INPUT_DIGITS):
        return f"{large_text(time, INPUT_DIGITS)} {clock.unit}"
    return time_text(time, clock, DIGITS)


def attribute_text(name: str, block: Block, clock: Clock) -> str:
    """Return the evaluated value of one of the block's attributes, with its time unit if it has one."""
    if name not in block.attributes:
        return ""
    kind = ATTRIBUTES[name].kind
    if kind not in (Kind.TIME, Kind.RATE, Kind.PROBABILITY, Kind.PROBABILITIES, Kind.AMOUNT):
        return str(block.attributes[name])
    entries = entries_of(name, block.attributes[name])
    if entries is not None:
        amounts = {phase: float(read_value(name, value, clock)) for phase, value in entries.items()}
        return entries_text({phase: _amount_text(amount, kind, clock) for phase, amount in amounts.items()})
    found = read_value(name, block.attributes[name], clock)
    numbers = found if isinstance(found, tuple) else (found,)
    return ", ".join(_amount_text(float(number), kind, clock) for number in numbers)


def _amount_text(value: float, kind: Kind, clock: Clock) -> str:
    if kind is Kind.TIME:
        return input_time_text(value, clock)
    if kind is Kind.RATE:
        return f"{small_input_text(value)} {per(clock.unit)}"
    return number_text(value) if kind is Kind.AMOUNT else percent_text(value)


def percent_text(share: float | Fraction) -> str:
    """Return a share that is an input as a percentage, with the digits that its author gave."""
    return f"{number_text(100 * float(share))}%"


def tests_text(block: Block, clock: Clock) -> str:
    """Return all of a block's tests, such as "3 months (60%), 3 years (100%)". It is empty if the block has none."""
    if block.tests is None:
        return ""
    levels = levels_of(block.attributes, clock)
    full = attribute_text("full_test_interval", block, clock)
    phrases = [input_time_text(float(level.interval), clock) for level in levels]
    if full or len(levels) > 1:
        phrases = [f"{phrase} ({percent_text(level.coverage)})" for phrase, level in zip(phrases, levels)]
    if full:
        phrases.append(f"{full} (100%)")
    if first := attribute_text("first_test", block, clock):
        phrases.append(f"first at {first}")
    if len(block.tests.units) > 1:
        phrases.append("staggered")
    return ", ".join(phrases)


def duty_cycle_key(subject: Subject, names: Sequence[str]) -> str:
    """Return a sentence, after a space, that says which of these blocks' rates include a duty cycle, if any do."""
    model = subject.model
    duties = [
        f"{attribute_text('duty_cycle', model.blocks[name], model.clock)} for {subject.shown(name)}"
        for name in dict.fromkeys(names)
        if name in model.written_blocks and model.blocks[name].duty not in (None, 1)
    ]
    if not duties:
        return ""
    return f" Rates here are the running rates multiplied by the duty cycle: {names_text(duties, _MOST_NAMES)}."


def compact_names(subject: Subject, names: list[str]) -> str:
    """Return a list of names. Those that recur in several subdiagrams read "pump, valve (in a, b, c)"."""
    split = [name.rpartition(".") for name in names]
    paths = list(dict.fromkeys(path for path, _, _ in split))
    own_names = list(dict.fromkeys(own for _, _, own in split))
    is_each_in_all = len(paths) * len(own_names) == len(names)
    if len(paths) > 1 and is_each_in_all and subject.subdiagrams.keys() >= set(paths):
        return f"{names_text(own_names, _MOST_NAMES)} (in {names_text(paths, _MOST_NAMES)})"
    return names_text(names, _MOST_NAMES)
