"""List the inputs that say how a system is kept up: its planned work, its spares on the shelf, and its prices."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from ...markup.numbers import per, plural, reliability_text
from ...model import vocabulary
from ...model.blocks import Block
from ..contents import Fact, Facts, Notice, Part, Row, Table, Text
from ..subject import Subject, Topic
from ..wording import DIGITS, NOTHING, large_text, time_text
from .input_texts import MOST_ROWS, MOST_UNGROUPED, attribute_text, compact_names, input_time_text

_PRICE_DIGITS = 12  # a price is given to its last cent, however large it is
_AMOUNT_HEADINGS = {
    "cost": "Price of a unit",
    "repair_cost": "Each repair",
    "pm_cost": "Each planned job",
    "mass": "Mass",
    "weight": "Weight",
    "volume": "Volume",
    "power": "Power",
}


def _tabled(
    subject: Subject,
    headings: Sequence[str],
    cells_of: Callable[[str, Block], Sequence[str]],
    key: str,
    first_numeric: int = 1,
) -> list[Part]:
    """Return a table of the blocks for which `cells_of` gives any cells, and then its key."""
    blocks = subject.model.written_blocks
    is_grouped = len(blocks) > MOST_UNGROUPED
    groups: dict[tuple[tuple[str, ...], str], list[str]] = {}
    for name, block in blocks.items():
        cells = tuple(cells_of(name, block))
        if cells:
            groups.setdefault((cells, "" if is_grouped else name), []).append(name)
    if not groups:
        return []
    rows = [
        Row([compact_names(subject, [subject.shown(name) for name in names]), *cells], names)
        for (cells, _), names in groups.items()
    ]
    parts: list[Part] = [Table(["Block", *headings], rows[:MOST_ROWS], range(first_numeric, len(headings) + 1))]
    unlisted = sum(len(row.blocks) for row in rows[MOST_ROWS:])
    if unlisted:
        parts.append(Notice(f"The data of {plural(unlisted, 'more block')} are in the model, and are not listed here."))
    return [*parts, Text(key, is_aside=True)]


def _planned_work_parts(subject: Subject) -> list[Part]:
    clock = subject.model.clock

    def cells_of(_name: str, block: Block) -> list[str]:
        if block.attributes.keys().isdisjoint(vocabulary.RENEWALS):
            return []
        work = block.maintenance
        if work is None:
            return ["never", NOTHING]
        period = input_time_text(float(work.period), clock)
        when = f"every {period.removeprefix('1 ')}" if work.age is None else f"at the age of {period}"
        if work.age is not None and block.duty not in (None, 1):
            when = f"after running for {attribute_text('replace_at', block, clock)}, which takes {period}"
        if block.units[0] > 1 and work.age is None:
            when += ", the units in turn" if work.is_staggered else ", all units at once"
        return [when, input_time_text(float(work.duration), clock) if work.duration else "none"]

    key = "Planned work leaves a unit as good as new. An age counts from the unit's last repair or planned work."
    if any(block.maintenance and block.unit and not block.unit.varies for block in subject.model.blocks.values()):
        key += " On a block with a fixed probability, it is only an outage."
    return _tabled(subject, ["When", "Downtime of a unit"], cells_of, key, first_numeric=2)


def _spare_parts(subject: Subject) -> list[Part]:
    clock = subject.model.clock

    def cells_of(_name: str, block: Block) -> list[str]:
        if block.spares is None:
            return []
        stated = [f"{block.spares.stock:,}", attribute_text("lead_time", block, clock)]
        shelf = block.shelf
        if shelf is None:
            return [*stated, NOTHING, NOTHING]
        fill_rate = reliability_text(shelf.fill_rate, 1 - shelf.fill_rate, DIGITS, percent=True)
        return [*stated, fill_rate, time_text(shelf.mean_wait, clock, DIGITS)]

    key = (
        "The fill rate is the share of the demands that find a spare on the shelf. "
        "Where repairs count, the mean wait is added to the MTTR. Both figures are approximations."
    )
    return _tabled(subject, ["In stock", "Lead time", "Fill rate", "Mean wait for a spare"], cells_of, key)


def _price_text(amount: Fraction | None) -> str:
    if amount is None:
        return NOTHING
    return f"{float(amount):,.{_PRICE_DIGITS}g}" if amount >= 1 else large_text(float(amount), _PRICE_DIGITS)


def _price_parts(subject: Subject) -> list[Part]:
    model = subject.model
    stated = model.stated_costs
    names = [name for name in _AMOUNT_HEADINGS if any(name in amounts for amounts in stated.values())]

    def cells_of(name: str, _block: Block) -> list[str]:
        return [_price_text(stated[name].get(key)) for key in names] if stated.get(name) else []

    key = "Each amount is for one unit, in the currency or the measure that the model was written in."
    parts = _tabled(subject, [_AMOUNT_HEADINGS[name] for name in names], cells_of, key)
    if model.downtime_cost is not None:
        price = f"{_price_text(model.downtime_cost)} {per(model.clock.unit)}"
        meaning = "Times the share of the demand that is lost" if model.has_capacities else "While the system is down"
        parts.insert(0, Facts([Fact("Cost of downtime", price, meaning)]))
    return parts


def _price_topic_parts(subject: Subject) -> list[Part]:
    """Return the prices, unless the model has only a `weight`, which is then more likely to be meant for Graphviz."""
    model = subject.model
    has_amounts = any(amounts.keys() - {"weight"} for amounts in model.stated_costs.values())
    return _price_parts(subject) if has_amounts or model.downtime_cost is not None else []


UPKEEP = (
    Topic("planned-work", "Planned work", _planned_work_parts),
    Topic("spares", "Spares on the shelf", _spare_parts),
    Topic("prices", "Prices and resources", _price_topic_parts),
)
