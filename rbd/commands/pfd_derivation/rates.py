"""Show the data of a subsystem's blocks, and how each rate is split by what finds a failure and by what causes it."""

from collections.abc import Iterator, Sequence

from ...base.errors import listed, quoted
from ...markup.document import Line, Math, Paragraph, Part, Table
from ...markup.numbers import number_text, per, plural, quantity_text
from ...model.common_causes import CauseGroup
from ...model.model import Model
from ...symbolic.arithmetic import Quantity, Whole, symbol
from ...symbolic.law_steps import data_text
from ...symbolic.math_text import number_math
from ...symbolic.voted_groups import UnitData, unit_data

_MOST_BLOCKS = 30  # of one subsystem; more would bury its result
_SHARES = {
    "beta": "Its one cause fails them all, and has the share beta.",
    "mgl": (
        "Each set of k of the n units has a cause. Its share is the product of the first k - 1 Greek letters, times 1 "
        "less the next letter if there is one, divided by the binomial coefficient C(n - 1, k - 1)."
    ),
    "alpha": (
        "Each set of k of the n units has a cause. Its share is k times the k-th alpha factor, divided by the sum of "
        "those products over all k, and by the binomial coefficient C(n - 1, k - 1)."
    ),
}


def data_parts(model: Model, blocks: Sequence[str]) -> Iterator[Part]:
    """Yield the table of data, the split of each rate, and the common causes."""
    shown = blocks[:_MOST_BLOCKS]
    yield Table(("Block", "Data"), [(name, data_text(model, name)) for name in shown])
    if len(blocks) > len(shown):
        yield Paragraph(f"... and {plural(len(blocks) - len(shown), 'more block')}.")
    alike: dict[tuple[UnitData, str | None], list[str]] = {}
    for name in shown:
        if data := unit_data(model, name):
            alike.setdefault((data, model.blocks[name].ccf), []).append(name)
    for (data, _), names in alike.items():
        yield from _split(model, names, data)
    for group in dict.fromkeys(model.blocks[name].ccf for name in shown):
        if group is not None:
            yield from _causes(model, model.cause_groups[group])


def _figure(value: float) -> Math:
    return number_math(number_text(value))


def _split(model: Model, names: list[str], data: UnitData) -> Iterator[Part]:
    """Yield the rates of one unit of some like blocks, with a row for each way in which a failure is found."""
    block = model.blocks[names[0]]
    unit = model.clock.unit
    is_part_time = any(model.blocks[name].duty != 1 for name in names)
    basis = f"{per(unit)}, multiplied by the duty cycle" if is_part_time else per(unit)
    yield Paragraph(f"The dangerous failures of one unit of {listed(names)}, {basis}:")
    dangerous = data.lambda_du + data.lambda_dd
    if "dc" in block.attributes and dangerous:
        rate = Quantity(symbol("lambda", "D"), dangerous)
        coverage = Quantity(symbol("DC"), data.lambda_dd / dangerous)
        yield from Quantity(symbol("lambda", "DU"), (Whole(1) - coverage) * rate).equations()
        yield from Quantity(symbol("lambda", "DD"), coverage * rate).equations()
    modes = block.tests.units[0] if block.tests else ()
    rows: list[list[Line]] = []

    def add_row(found_by: str, share: str, whole: float, own: float) -> None:
        rows.append([found_by, share, _figure(whole)])
        if block.ccf is not None:
            # Rounding in the subtraction must not show as a tiny rate.
            rows[-1] += [_figure(round(1 - own / whole, 12) * whole if whole else 0), _figure(own)]

    found_sooner = 0.0
    for level, mode in zip(data.levels, modes):
        share = level.coverage - found_sooner
        test = f"The test every {quantity_text(level.interval, unit)}"
        add_row(test, f"{number_text(100 * share)}% of the hidden", share * data.lambda_du, mode.rate)
        found_sooner = level.coverage
    if not modes:
        assert block.law
        add_row("Nothing: they show at once", "all", data.lambda_dd, block.law.rate or 0.0)
    elif data.lambda_dd:
        add_row("Diagnostics, at once", "all the detected", data.lambda_dd, modes[-1].rate)
    header = ["Found by", "Share", "Rate"]
    if block.ccf is not None:
        header += ["Common cause", "Independent"]
    yield Table(header, rows, numeric=range(2, len(header)))


def _causes(model: Model, group: CauseGroup) -> Iterator[Part]:
    """Yield what a common-cause group takes from its members."""
    name = quoted(group.name)
    if group.kind == "beta" and group.is_alike:
        data = unit_data(model, group.members[0])
        if data and data.levels and data.lambda_dd:
            shares = f"{number_text(data.beta)} of each hidden rate and {number_text(data.beta_d)} of the detected one"
        else:
            shares = f"{number_text(float(group.factors[0]))} of each rate"
        yield Paragraph(f"The common cause {name} takes {shares}, and fails its {plural(group.size, 'unit')} at once.")
        return
    text = f"The common-cause group {name} has {group.size} units. {_SHARES[group.kind]}"
    if group.is_alike:
        text += " A cause's rate is its share of one unit's rate, and each unit keeps what its causes leave."
    else:
        text += (
            " The units are unlike, so a cause's rate is its share of the geometric mean of their rates, taken apart "
            "for hidden and for detected failures. Each unit keeps what its causes leave."
        )
    yield Paragraph(text)
    rows: list[list[Line]] = []
    for order, causes in group.by_order.items():
        law = model.blocks[causes[0].name].law
        assert law
        each = law.describe() if law.rate is None else _figure(law.rate)
        rows.append([f"{order} of {group.size}", str(len(causes)), _figure(float(causes[0].share)), each])
    if rows:
        header = ("Units that fail", "Causes", "Share of each", f"Rate of each, {per(model.clock.unit)}")
        yield Table(header, rows, numeric=(1, 2, 3))
