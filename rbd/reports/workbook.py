"""Write a workbook in which a colleague can change a block's data and see the result, by its own formulas alone.

The sheet Blocks has a row for each block, which turns its data into its reliability R and unreliability Q. If the
blocks are repaired independently, it also gives the long-run availability A and unavailability U. The sheet Steps
combines the blocks, by one decision on each row: R = R(x)·R(if x works) + Q(x)·R(if x fails). Q has a column of its
own throughout, so that a tiny Q loses no digits. The sheet Result shows the system's figures.

A unit is one copy of a block. Under a common cause, the column Share holds the row's part of the failures: beta for the
cause itself, and 1 - beta for each member of its group.
"""

import io
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from ..base import limits
from ..base.errors import RBDError, visible
from ..evaluation.dependence import has_dependence, ignored_words, is_service_level
from ..evaluation.evaluator import Evaluator
from ..evaluation.model_notes import reading_notes
from ..evaluation.repairs import RepairedSystem
from ..markup.result import sentence
from ..model.blocks import Block
from ..plots.plot import title_of
from ..structure.decision.levels import FAILS, WORKS
from ..structure.folds.decisions import FIRST_BLOCK, Decisions
from .law_formulas import LawFormulas, formulas_of, frozen_formulas, with_copies

_COLUMNS = (
    *("Block", "Data", "Value", "Shape or spread", "Location", "MTTR", "Copies", "Needed", "Share"),
    *("Unit R", "Unit Q", "R", "Q", "Unit A", "Unit U", "A", "U"),
)
_LETTERS = dict(zip(_COLUMNS, "ABCDEFGHIJKLMNOPQ"))
_INPUT_FILL = "FFF7BC"  # yellow, for the cells that the reader may change
_SMALL = "0.000000E+00"  # the number format of Q and U
_NEAR_ONE = "0.000000000"  # the number format of R and A


def workbook(evaluator: Evaluator, time: float | str | None) -> bytes:
    """Return the workbook of the evaluator's model, as the bytes of an XLSX file."""
    import openpyxl

    evaluator.block_rows.refuse_dependence("a workbook")
    book = openpyxl.Workbook()
    writer = _Writer(evaluator, time, book)
    writer.blocks()
    writer.steps()
    writer.result()
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _has_steady_state(evaluator: Evaluator) -> bool:
    """Tell whether the model has a long run in which its blocks are independent, so that A has the formulas of R."""
    block_rows = evaluator.block_rows
    if block_rows.having(lambda block: block.is_maintained or is_service_level(block)):
        with suppress(RBDError):
            return not (has_dependence(evaluator.model, repair=True) or RepairedSystem(evaluator).schedules)
    return False


class _Writer:
    """A writer of the three sheets into an openpyxl workbook. `steady` says whether they include the availability."""

    def __init__(self, evaluator: Evaluator, time: float | str | None, book: Any) -> None:
        self.evaluator = evaluator
        self.model = evaluator.model
        self.book = book
        self.steady = _has_steady_state(evaluator)
        clock = self.model.clock
        when = self.model.time_or_default(time) if self.steady else evaluator.block_rows.mission_time(time)
        if when is None:  # the cell for the mission time needs some value
            when = float(clock.length_of("years" if clock.is_time else clock.unit))
        self.time = when
        self.decisions = Decisions(evaluator.structure, limits.WORKBOOK_STEPS)
        self.outputs = ["R", "Q", "A", "U"] if self.steady else ["R", "Q"]
        book.active.title = "Result"

    def _sheet(self, title: str, headings: Sequence[str], first_width: int) -> Any:
        """Add a sheet with a bold heading row that stays in view, and return it."""
        from openpyxl.styles import Font

        sheet = self.book.create_sheet(title)
        sheet.append(list(headings))
        for cell in sheet[1]:
            cell.font = Font(bold=True)
            sheet.column_dimensions[cell.column_letter].width = 16
        sheet.column_dimensions["A"].width = first_width
        sheet.freeze_panes = "B2"
        return sheet

    def blocks(self) -> None:
        """Write the sheet Blocks."""
        names = self.evaluator.structure.blocks
        headings = [*(_COLUMNS if self.steady else _COLUMNS[:-4]), "As given"]
        sheet = self._sheet("Blocks", headings, 28)
        # The members of a common cause may spell the same data differently. Their rows share the first one's cells, so
        # all of them, and the cause's own row, must read those cells in one spelling.
        spelling: dict[str, Block] = {}
        for member in self.model.blocks.values():
            if member.ccf is not None:
                spelling.setdefault(self.model.common_causes[member.ccf], member)
        first_rows: dict[str, int] = {}
        for number, name in enumerate(names, 2):
            own = self.model.blocks[name]
            group = name if own.ccf is None else self.model.common_causes[own.ccf]
            block = spelling.get(group, own)
            cell = {title: f"{letter}{number}" for title, letter in _LETTERS.items()}
            row = formulas_of(block, self.time)
            first = first_rows.setdefault(group, number)
            # A frozen row holds the block's own value at the mission time, so it cannot follow another row's cells.
            if row.is_frozen and own.law:
                row = frozen_formulas(own.law, self.time)
                first = number
            _put_text(sheet.cell(number, len(headings)), own.full_text())
            inputs = dict(zip(_COLUMNS[2:5], row.inputs)) | {"MTTR": block.mttr if self.steady else None}
            share = float(block.beta if own.is_common_cause else 1 - block.beta)
            _put_text(sheet[cell["Block"]], name)
            _put_text(sheet[cell["Data"]], row.kind)
            for title, value in inputs.items():  # the blocks of a common-cause group are alike, and follow the first
                if value is not None:
                    _put_input(sheet[cell[title]], value if first == number else f"={_LETTERS[title]}{first}")
            sheet[cell["Share"]] = share
            for title, count in (("Copies", own.copies), ("Needed", own.needed)):
                _put_input(sheet[cell[title]], count)
            self._put_formulas(sheet, cell, row)

    def _put_formulas(self, sheet: Any, cell: dict[str, str], row: LawFormulas) -> None:
        """Write the formulas of one block's row. `cell` gives the row's address in each column, by its title."""
        formulas = {"Unit R": row.works, "Unit Q": row.fails} | with_copies("R", "Q")
        if self.steady:
            if row.mean:
                cycle = f"({row.mean}+{{MTTR}})"
                formulas |= {"Unit A": f"{row.mean}/{cycle}", "Unit U": f"{{MTTR}}/{cycle}"}
            else:
                formulas |= {"Unit A": row.works, "Unit U": row.fails}
            formulas |= with_copies("A", "U")
        for title, formula in formulas.items():
            sheet[cell[title]] = "=" + formula.format_map(cell)
            sheet[cell[title]].number_format = _SMALL if title[-1] in "QU" else _NEAR_ONE

    def _cell(self, value: int, output: str) -> str:
        """Return the cell's address, or the constant, that gives the R, Q, A or U of a numbered value.

        `Decisions` numbers the constants `FAILS` and `WORKS` first, then the blocks, and then the steps. On each sheet
        the data start in row 2, under the headings.
        """
        if value < FIRST_BLOCK:
            return str(int((value == WORKS) == (output in "RA")))
        if value < self.decisions.first:
            return f"Blocks!{_LETTERS[output]}{value - FIRST_BLOCK + 2}"
        return f"Steps!{'BCDE'[self.outputs.index(output)]}{value - self.decisions.first + 2}"

    def steps(self) -> None:
        """Write the sheet Steps, with a row for each decision."""
        sheet = self._sheet("Steps", ["Step", *self.outputs], 8)
        # Each pair of letters is indexed by FAILS, which is 0, and WORKS, which is 1.
        letter_pairs = ("QR", "UA") if self.steady else ("QR",)
        for number, step in enumerate(self.decisions.steps, 1):
            row: list[Any] = [number]
            for letters in letter_pairs:
                for outcome in (WORKS, FAILS):
                    terms = self.decisions.terms(step, outcome)
                    products = ("*".join(self._cell(value, letters[state]) for value, state in term) for term in terms)
                    row.append("=" + "+".join(products))
            sheet.append(row)

    def result(self) -> None:
        """Write the sheet Result: the mission time, the live figures beside rbd's own, and the notes."""
        from openpyxl.styles import Font

        sheet = self.book["Result"]
        model = self.model
        _put_text(sheet["A1"], title_of(model))
        sheet["A1"].font = Font(bold=True, size=14)
        _put_text(sheet["A3"], f"Mission time ({model.clock.unit})")
        _put_input(sheet["B3"], self.time)
        sheet["B5"] = "Now"
        sheet["C5"] = "As written by rbd"
        labels = [f"{word} {ignored_words(model)}".strip() for word in ("Reliability", "Unreliability")]
        figures = [
            *self.evaluator.outcome(self.time)[:2],
            *(RepairedSystem(self.evaluator).figures[:2] if self.steady else ()),
        ]
        for label, output, figure in zip([*labels, "Availability", "Unavailability"], self.outputs, figures):
            sheet.append([label, f"={self._cell(self.decisions.root, output)}", figure])
            for cell in sheet[sheet.max_row][1:3]:
                cell.number_format = _SMALL if output in "QU" else _NEAR_ONE
        notes = [
            "change the yellow cells, here and on the sheet Blocks",
            *reading_notes(model, self.evaluator.structure),
        ]
        if model.common_causes:
            notes.append(
                "a row with a common cause holds its share of the failures; its data follow the group's first row"
            )
        if not self.steady and ignored_words(model):
            notes.append(
                "availability is left out, since some blocks are tested, never repaired, or depend on each other"
            )
        for number, note in enumerate(notes, sheet.max_row + 2):
            _put_text(sheet[f"A{number}"], sentence(note))
        for letter, width in zip("ABC", (38, 20, 20)):
            sheet.column_dimensions[letter].width = width


def _put_input(cell: Any, value: float | str) -> None:
    """Put a number in a cell and mark it as one to change. A formula, which follows another cell, is not marked."""
    from openpyxl.styles import PatternFill

    cell.value = value
    if not isinstance(value, str):
        cell.fill = PatternFill("solid", fgColor=_INPUT_FILL)


def _put_text(cell: Any, text: str) -> None:
    """Put text in a cell as text, even if it starts with = like a formula, and cut it to what a cell can hold."""
    cell.value = visible(text)[:32_000]
    cell.data_type = "s"
