"""Warn of data that are valid, but so far from any real equipment's that a unit is probably wrong.

A time or a rate is doubted for its size only if it is *bare*, that is, written without a unit. Writing the unit, as in
"90/h", says that it is meant. In the code, `block.unit` is no unit of measure, but the lifetime law of one of the
block's copies. FIT means failures per 1e9 hours.
"""

from collections.abc import Iterator, Mapping

from ...base.errors import listed, quoted
from ...laws.named import Fixed
from .. import vocabulary
from ..blocks import Block
from ..notes import Note, NoteKind
from ..quantities.block_laws import has_bare_times
from ..quantities.by_kind import read_levels
from ..quantities.duty_cycles import CONSTANT_RATES, constant_rate
from ..quantities.phase_entries import entries_of
from ..quantities.values import Clock

_HIGHEST_RATE = 1.0  # per hour; no equipment that is worth a diagram lasts under an hour
_LOWEST_FIT = 1e-3  # the best passive parts have some thousandths of a FIT, and a rate per hour is usually below this
_SHORTEST_TEST_INTERVAL = 13.0  # in hours; a bare 1 to 12 was probably meant as months or years
_RARE_FAILURES = 1e-3  # per hour; equipment that fails more often than this may well be tested every shift
_LOWEST_RELIABILITY = 0.01  # a smaller figure is more likely to be a probability of failure


def data_warnings(blocks: Mapping[str, Block], clock: Clock) -> Iterator[Note]:
    """Yield one warning for each kind of doubt, with the blocks that it concerns."""
    # A model that counts in minutes or seconds is about short lives on purpose.
    hour = float(clock.length_of("hours")) if clock.is_time and clock.length_of("hours") <= 1 else None
    doubted: dict[str, list[str]] = {}
    for name, block in blocks.items():
        unit = block.unit
        if unit is None or (type(unit) is Fixed and not 0 < unit.works < _LOWEST_RELIABILITY):
            continue  # by far the commonest case in a large model
        if doubt := _doubt(block, clock, hour):
            doubted.setdefault(doubt, []).append(name)
    for doubt, names in doubted.items():
        yield Note(NoteKind.DOUBTFUL_DATA, f"block {listed(names)}: {doubt}", names)


def _doubt(block: Block, clock: Clock, hour: float | None) -> str | None:
    """Return what is implausible about a block's data, or None.

    `hour` is the length of an hour in the clock's unit, or None if the units of times are not to be questioned.
    """
    unit = block.running_unit
    assert unit
    if isinstance(unit, Fixed):
        # `data_warnings` has passed over the fixed probabilities that are plausible.
        for key in block.attributes.keys() & {"reliability", "availability"}:
            return f"its {key} is below {_LOWEST_RELIABILITY:.0%}; if that is its chance of failure, write un{key}="
        return None
    if hour is not None and clock.phases and (doubt := _doubt_by_phase(block, clock, hour)):
        return doubt
    if unit.rate is None:
        return unit.caution
    waiting = block.standby or block.spare
    if waiting and waiting.dormant_rate > unit.rate:
        return "its dormant_rate is above its running rate, so a spare fails faster while it waits; check the units"
    if hour is None:
        return unit.caution
    return _unit_doubt(block, unit.rate * hour, clock, hour) or unit.caution


def _doubt_by_phase(block: Block, clock: Clock, hour: float) -> str | None:
    """Return the warning for the first entry of a rate, an mttf or a fit by phase that seems to be in another unit."""
    for key in CONSTANT_RATES:
        entries = entries_of(key, block.attributes.get(key)) or {}
        for phase, value in entries.items():
            # A brief phase may well be harsher than the time that a repair takes, so only the entry itself is judged.
            alone = block._replace(attributes={key: value}, mttr=None)
            rate_per_hour = float(constant_rate(key, value, clock)) * hour
            if doubt := _unit_doubt(alone, rate_per_hour, clock, hour):
                return f"in the entry {quoted(phase)}, {doubt}"
    return None


def _unit_doubt(block: Block, rate_per_hour: float, clock: Clock, hour: float) -> str | None:
    """Return the warning for a block with a constant rate, if one of its bare numbers seems to be in another unit."""
    given = block.attributes

    def is_bare(*keys: str) -> bool:
        return has_bare_times({key: given[key] for key in keys if key in given})

    if rate_per_hour > _HIGHEST_RATE and is_bare("rate", *vocabulary.SPLIT_RATES):
        return (
            "its rate is more than one failure per hour; if that is in FIT, per million hours or per year, write the "
            'unit, as in "90 FIT", "90 FPMH" or "90/y", and if it is meant, write "90/h"'
        )
    if rate_per_hour > _HIGHEST_RATE and is_bare("mttf"):
        return 'its mttf is under an hour; if that is a rate, write rate=, and otherwise write the unit, as in "0.5y"'
    # The product is the mean time to repair divided by the mean time to failure.
    if block.mttr and block.mttr / hour * rate_per_hour > 1 and is_bare("mttf", "mttr", "rate"):
        return (
            f"its repair takes longer than it lasts, if bare numbers are in {clock.unit}; "
            'if its life is in years or its repair in minutes, write the unit, as in "5y" or "90min"'
        )
    is_bare_fit = "fit" in given and not str(given["fit"]).strip()[-1].isalpha()
    if is_bare_fit and 0 < rate_per_hour * 1e9 < _LOWEST_FIT:
        return 'its fit is below 0.001; if that is a rate per hour, write rate=, and if it is meant, add "FIT" to it'
    if block.tests and rate_per_hour < _RARE_FAILURES and is_bare("test_interval"):
        interval = float(read_levels("test_interval", given["test_interval"], clock)[0]) / hour
        if interval < _SHORTEST_TEST_INTERVAL:
            return (
                f"it is tested more than once a day, if bare numbers are in {clock.unit}; "
                'if its test_interval is in years or months, write the unit, as in "1y" or "6mo"'
            )
    return None
