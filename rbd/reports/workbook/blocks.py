"""Write the sheet Blocks, on which each block's row turns its data into its R and Q, and perhaps its A and U.

A unit is one copy of a block. Under a common cause, the column Share holds the row's part of the failures: beta for the
cause itself, and 1 - beta for each member of its group. Unlike members have no data in common to take a share of, so
their rows, and those of their causes, each hold their own part.
"""

from typing import Any

from ...markup.numbers import per
from ...model.blocks import Block
from ...model.model import Model
from . import style
from .calculation import Calculation
from .law_formulas import LawFormulas, formulas_of, frozen_formulas, with_copies
from .style import PROBABILITY_WIDTH, Column

_LAW_INPUTS = ("Value", "Shape or spread", "Location")
_DATA_COLUMNS = (
    Column("Block"),
    Column("Data"),
    *(Column(heading, 12) for heading in _LAW_INPUTS),
    *(Column(heading, 9) for heading in ("MTTR", "Copies", "Needed", "Share")),
)
_RELIABILITY_COLUMNS = tuple(Column(heading, PROBABILITY_WIDTH) for heading in ("Unit R", "Unit Q", "R", "Q"))
_AVAILABILITY_COLUMNS = tuple(Column(heading, PROBABILITY_WIDTH) for heading in ("Unit A", "Unit U", "A", "U"))
_LETTERS = {
    column.heading: chr(ord("A") + index)
    for index, column in enumerate(_DATA_COLUMNS + _RELIABILITY_COLUMNS + _AVAILABILITY_COLUMNS)
}


def block_address(index: int, output: str) -> str:
    """Return the address of the R, Q, A or U of the block with this index. The first is in row 2."""
    return f"Blocks!{_LETTERS[output]}{index + 2}"


def write_blocks(book: Any, calculation: Calculation) -> None:
    """Add the sheet Blocks."""
    model = calculation.model
    columns = _DATA_COLUMNS + _RELIABILITY_COLUMNS
    if calculation.has_steady_state:
        columns += _AVAILABILITY_COLUMNS
    sheet = style.new_table(book, "Blocks", columns)
    style.put_text(sheet[f"{_LETTERS['MTTR']}1"], f"MTTR ({model.clock.unit})", "Heading of figures")
    # The members of a common cause may spell the same data differently. Their rows share the first one's cells, so
    # all of them, and the cause's own row, must read those cells in one spelling.
    spelling: dict[str, Block] = {}
    for member in model.blocks.values():
        if member.ccf is not None:
            spelling.setdefault(member.ccf, member)
    first_rows: dict[str, int] = {}
    for row, name in enumerate(calculation.evaluator.structure.blocks, 2):
        own = model.blocks[name]
        group = model.causes[name].group if own.is_common_cause else own.ccf
        is_own_part = group is not None and not model.cause_groups[group].is_alike
        block = own
        first_row = row
        share = 1.0
        if is_own_part:
            block = own._replace(attributes={}, unit=own.law)
        elif group is not None:
            block = spelling[group]
            first_row = first_rows.setdefault(group, row)
            share = _share(model, name, block)
        law = formulas_of(block, calculation.time)
        # A frozen row holds the block's own value at the mission time, so it cannot follow another row's cells.
        if law.is_frozen and own.law:
            law = frozen_formulas(own.renewed_laws()[0] if own.is_rejuvenated else own.law, calculation.time)
            first_row = row
        address = {heading: f"{letter}{row}" for heading, letter in _LETTERS.items()}
        style.put_text(sheet[address["Block"]], name)
        kind = _kind_text(law, model.clock.unit)
        if block.duty != 1 and not law.is_frozen:
            kind += f", with the duty cycle of {float(block.duty or 0):g} counted in"
        style.put_text(sheet[address["Data"]], f"{kind}, own part only" if is_own_part else kind)
        inputs = dict.fromkeys(_LAW_INPUTS) | dict(zip(_LAW_INPUTS, law.inputs))
        inputs["MTTR"] = block.mttr if calculation.has_steady_state else None
        _put_inputs(sheet, inputs, row, first_row)
        style.put_input(sheet[address["Copies"]], own.copies)
        style.put_input(sheet[address["Needed"]], own.needed)
        style.put_number(sheet[address["Share"]], share)
        for heading, formula in _formulas(law, has_steady_state=calculation.has_steady_state).items():
            style.put_probability(sheet[address[heading]], "=" + formula.format_map(address), heading[-1])
    style.finish_table(sheet, columns, calculation.title)


def _share(model: Model, name: str, member: Block) -> float:
    """Return the part of a member's failures that a row of a group of like members has."""
    if name not in model.causes:
        return float(1 - member.beta)
    cause = model.causes[name]
    # A member's beta also allows for beta_d, which only a beta-factor group can have.
    return float(member.beta if model.cause_groups[cause.group].kind == "beta" else cause.share)


def _kind_text(law: LawFormulas, time_unit: str) -> str:
    """Return what the row's value is, with its unit if it has one."""
    if law.is_frozen or law.mean is None:
        return law.kind
    return f"{law.kind} ({per(time_unit) if law.kind == 'rate' else time_unit})"


def _put_inputs(sheet: Any, inputs: dict[str, float | None], row: int, first_row: int) -> None:
    """Write a row's data. The blocks of a common-cause group are alike, so they follow the group's first row."""
    for heading, value in inputs.items():
        cell = sheet[f"{_LETTERS[heading]}{row}"]
        if value is None:
            style.put_number(cell, None)
        elif row == first_row:
            style.put_input(cell, value)
        else:
            style.put_number(cell, f"={_LETTERS[heading]}{first_row}")
            cell.number_format = sheet[f"{_LETTERS[heading]}{first_row}"].number_format


def _formulas(law: LawFormulas, *, has_steady_state: bool) -> dict[str, str]:
    """Return the formulas of a block's row, by their headings. A heading in braces stands for the row's own cell."""
    formulas = {"Unit R": law.works, "Unit Q": law.fails} | with_copies("R", "Q")
    if not has_steady_state:
        return formulas
    if law.mean:
        cycle = f"({law.mean}+{{MTTR}})"
        formulas |= {"Unit A": f"{law.mean}/{cycle}", "Unit U": f"{{MTTR}}/{cycle}"}
    else:
        formulas |= {"Unit A": law.works, "Unit U": law.fails}
    return formulas | with_copies("A", "U")
