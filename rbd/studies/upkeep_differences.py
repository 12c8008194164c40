"""Say how two models differ in their planned work, their spares on the shelf, and their costs."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction

from ..base.errors import listed
from ..markup.numbers import number_text, per, plural, quantity_text
from ..model import vocabulary
from ..model.blocks import Block
from ..model.model import Model
from ..model.quantities.values import Clock

_MOST_NAMES = 4  # in one line; the others are counted
_MOST_LINES = 8  # on costs; the other changed blocks are counted
_ROUNDING = 1e-9  # values that are closer than this share differ only by the conversion of their units
_PRICE_DIGITS = 12  # a price is given to its last cent, however large it is


def upkeep_changes(old: Block, new: Block, old_clock: Clock, new_clock: Clock, scale: float) -> Iterator[str]:
    """Yield the changes to a block's planned work and spares. `scale` is the number of old time units in a new one."""
    if not _are_close(_work_numbers(old, 1), _work_numbers(new, scale)):
        yield f"{_work_text(old, old_clock)} -> {_work_text(new, new_clock)}"
    if not _are_close(_spare_numbers(old, 1), _spare_numbers(new, scale)):
        yield f"{_spares_text(old, old_clock)} -> {_spares_text(new, new_clock)}"


def _are_close(old: list[float], new: list[float]) -> bool:
    return len(old) == len(new) and all(math.isclose(a, b, rel_tol=_ROUNDING) for a, b in zip(old, new))


def _work_numbers(block: Block, scale: float) -> list[float]:
    work = block.maintenance
    if work is None:
        return []
    return [*(float(time or 0) * scale for time in (work.age, work.interval, work.duration)), work.is_staggered]


def _spare_numbers(block: Block, scale: float) -> list[float]:
    return [] if block.spares is None else [block.spares.stock, float(block.spares.lead_time) * scale]


def _work_text(block: Block, clock: Clock) -> str:
    work = block.maintenance
    if work is None:
        return "no planned work"
    period = quantity_text(float(work.period), clock.unit)
    text = f"planned work every {period}" if work.age is None else f"renewed at age {period}"
    if work.age is not None and block.duty != 1:
        text += " on the clock"
    if work.is_staggered:
        text += " in turn"
    if work.duration:
        text += f", taking {quantity_text(float(work.duration), clock.unit)}"
    return text


def _spares_text(block: Block, clock: Clock) -> str:
    if block.spares is None:
        return "no wait for spares"
    return f"{block.spares.stock} in stock, lead time {quantity_text(float(block.spares.lead_time), clock.unit)}"


def cost_lines(first: Model, other: Model, shared: Mapping[str, str], scale: float) -> list[str]:
    """Return a line for each change of a price or a resource. `shared` has the first model's name for each block."""
    blocks_by_change = defaultdict(list)
    for name, old_name in shared.items():
        old = first.stated_costs.get(old_name, {})
        new = other.stated_costs.get(name, {})
        changed = [key for key in vocabulary.COSTS if old.get(key) != new.get(key)]
        if changed:
            texts = [f"{key} {_amount_text(old.get(key))} -> {_amount_text(new.get(key))}" for key in changed]
            blocks_by_change["; ".join(texts)].append(name)
    changes = list(blocks_by_change.items())
    lines = [f"{listed(other.shown(names), _MOST_NAMES)}: {change}" for change, names in changes[:_MOST_LINES]]
    left_out = sum(len(names) for _, names in changes[_MOST_LINES:])
    if left_out:
        lines.append(f"changes the costs of {plural(left_out, 'more block')}")
    if not _are_close(_downtime_numbers(first, 1), _downtime_numbers(other, scale)):
        lines.append(f"cost of downtime: {_downtime_text(first)} -> {_downtime_text(other)}")
    return lines


def _amount_text(amount: Fraction | None) -> str:
    return "none" if amount is None else number_text(float(amount), _PRICE_DIGITS)


def _downtime_numbers(model: Model, scale: float) -> list[float]:
    return [] if model.downtime_cost is None else [float(model.downtime_cost) / scale]


def _downtime_text(model: Model) -> str:
    if model.downtime_cost is None:
        return "none"
    return f"{_amount_text(model.downtime_cost)} {per(model.clock.unit)}"
