"""The data of one unit that IEC 61508 asks for: its safe and dangerous rates, its type and its capability.

A *unit* is one of a block's identical copies. Its rates are whole ones, from before a common cause takes its share.
They are per unit of time on the clock, so a duty cycle lowers them all, the safe rate among them.
"""

from fractions import Fraction
from typing import Any, NamedTuple

from ..laws.named import Exponential
from . import vocabulary
from .blocks import Block
from .quantities import values
from .quantities.block_laws import safe_rate_from
from .quantities.by_kind import read_value
from .quantities.duty_cycles import CONSTANT_RATES
from .quantities.values import Clock


class SafetyData(NamedTuple):
    """Exact rates in the model's unit of time. A field is None if it is not given, or if the rate is not constant."""

    lambda_s: Fraction | None
    lambda_du: Fraction | None
    lambda_dd: Fraction | None
    device_type: str | None  # "A" or "B"
    systematic_capability: int | None
    # The block is repaired but not tested, so the PFD takes all its failures as detected. Its data do not say so.
    is_detection_assumed: bool = False


def safety_data(block: Block, clock: Clock) -> SafetyData:
    """Return the safety data of one unit of a block.

    A rate that is not split by dc, or into lambda_du and lambda_dd, is given as dangerous and undetected. For a
    repaired block without tests the PFD takes the opposite view, which `is_detection_assumed` records.
    """
    given = block.attributes

    def stated(name: str) -> Any:
        return read_value(name, given[name], clock) if name in given else None

    undetected, detected = _dangerous_rates(block, clock)
    safe = safe_rate_from(given, clock)
    return SafetyData(
        lambda_s=None if safe is None or block.duty is None else safe * block.duty,
        lambda_du=undetected,
        lambda_dd=detected,
        device_type=stated("device_type"),
        systematic_capability=stated("systematic_capability"),
        is_detection_assumed=block.mttr is not None and block.tests is None and undetected != 0,
    )


def _dangerous_rates(block: Block, clock: Clock) -> tuple[Fraction, Fraction] | tuple[None, None]:
    """Return lambda_du and lambda_dd, however the block states its rate."""
    given = block.attributes
    if block.unit is None or block.unit.rate is None or block.duty is None:
        return None, None
    if given.keys() & vocabulary.SPLIT_RATES:
        undetected, detected = (clock.rate(given.get(key, 0), key) for key in vocabulary.SPLIT_RATES)
        return undetected * block.duty, detected * block.duty
    if isinstance(block.unit, Exponential) and not given.keys().isdisjoint(CONSTANT_RATES):
        rate = block.unit.factor
    else:
        rate = Fraction(repr(block.unit.rate))  # it was worked out, as from a reliability at a time
    coverage = values.probability(given.get("dc", 0), "dc")
    return rate * (1 - coverage), rate * coverage
