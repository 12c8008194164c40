"""A workbook in which a colleague can change a block's data and see the result, by its own formulas alone."""

import io
import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ..base import limits
from ..base.errors import RBDError, visible
from ..base.numerics import HUGE
from ..evaluation.dependence import has_dependence, ignored_words, is_service_level
from ..evaluation.evaluator import Evaluator
from ..evaluation.life_distribution import LifeDistribution
from ..evaluation.model_notes import reading_notes
from ..evaluation.repairs import RepairedSystem
from ..laws.law import Law
from ..laws.named import Delayed, Fixed, Lognormal, Weibull
from ..markup.result import sentence
from ..model.blocks import Block
from ..plots.plot import title_of
from ..structure.decision.levels import FAILS, WORKS
from ..structure.folds.decisions import FIRST_BLOCK, Decisions

_COLUMNS = (
    *("Block", "Data", "Value", "Shape or spread", "Location", "MTTR", "Copies", "Needed", "Share"),
    *("Unit R", "Unit Q", "R", "Q", "Unit A", "Unit U", "A", "U"),
)
_LETTERS = dict(zip(_COLUMNS, "ABCDEFGHIJKLMNOPQ"))
_TIME = "Result!$B$3"
_INPUT_FILL, _SMALL, _NEAR_ONE = "FFF7BC", "0.000000E+00", "0.000000000"


class _Row(NamedTuple):
    """In the formulas, {Value} and the like stand for the row's own cells."""

    kind: str
    inputs: tuple[float | None, ...]  # the value, the shape and the location
    works: str
    fails: str
    mean: str | None = None  # of the life; None for a fixed probability
    is_frozen: bool = False  # it holds at the mission time only


def _from_hazard(kind: str, inputs: tuple[float | None, ...], hazard: str, mean: str) -> _Row:
    """Spreadsheets have no expm1, and 1 - EXP(-x) would lose a small x."""
    x = f"({hazard})*{{Share}}"
    return _Row(kind, inputs, f"EXP(-{x})", f"IF({x}<1,2*EXP(-{x}/2)*SINH({x}/2),1-EXP(-{x}))", mean)


def _fixed(block: Block, law: Fixed) -> _Row:
    """The cell holds the chance that was given, unless it is so near 1 that it would lose the other's digits."""
    holds_reliability = law.works < 1e-6 or ("unreliability" not in block.attributes and law.fails > 1e-6)
    works = "{Value}" if holds_reliability else "(1-{Value})"
    fails = "(1-{Value})" if holds_reliability else "{Value}"
    # A certain failure stays certain in any share, as it does in the solver.
    share_works = f"IF({works}>0,{works}+(1-{{Share}})*{fails},1-SIGN({{Share}}))"
    share_fails = f"IF({works}>0,{fails}*{{Share}},SIGN({{Share}}))"
    if holds_reliability:
        return _Row("reliability", (law.works,), share_works, share_fails)
    return _Row("unreliability", (law.fails,), share_works, share_fails)


def _row_of(block: Block, time: float) -> _Row:
    law = block.unit
    assert law
    assert block.law
    plain, location = (law.law, law.location) if isinstance(law, Delayed) else (law, 0.0)
    if isinstance(law, Fixed):
        return _fixed(block, law)
    if not block.standby:
        if law.rate and "mttf" in block.attributes:
            return _from_hazard("MTTF", (1 / law.rate,), f"{_TIME}/{{Value}}", "{Value}/MAX({Share},1E-200)")
        if law.rate is not None:
            return _from_hazard("rate", (law.rate,), f"{_TIME}*{{Value}}", "1/MAX({Value}*{Share},1E-300)")
        if isinstance(plain, Weibull):
            hazard = f"(MAX({_TIME}-{{Location}},0)/{{Value}})^{{Shape or spread}}"
            mean = "({Location}+{Value}*EXP(GAMMALN(1+1/{Shape or spread})))"
            return _from_hazard("Weibull scale", (plain.scale, plain.shape, location), hazard, mean)
        if isinstance(law, Lognormal) and block.ccf is None:
            z, mean = f"(LN(MAX({_TIME},1E-300))-{{Value}})/{{Shape or spread}}", "EXP({Value}+{Shape or spread}^2/2)"
            return _Row("lognormal mu", (law.mu, law.sigma), f"NORMSDIST(-{z})", f"NORMSDIST({z})", mean)
    return _frozen(block.law, time)


def _frozen(law: Law, time: float) -> _Row:
    """A law that a spreadsheet cannot work out holds at one time only, and at any other gives #N/A."""
    works, fails = (float(chance[0]) for chance in law.pair(np.array([time])))
    mean = law.mean() or LifeDistribution(law.pair, law.kinks).mean() or math.inf
    held = f"IF({_TIME}={time!r},{{Value}},NA())"
    mean_text = repr(float(min(mean, HUGE)))
    if works < 1e-6:  # which 1 - Q would lose
        return _Row(f"reliability at {time:g}", (works,), held, f"1-{held}", mean_text, is_frozen=True)
    return _Row(f"unreliability at {time:g}", (fails,), f"1-{held}", held, mean_text, is_frozen=True)


def workbook(evaluator: Evaluator, time: float | str | None) -> bytes:
    import openpyxl

    evaluator.block_rows.refuse_dependence("a workbook")
    writer = _Writer(evaluator, time, book := openpyxl.Workbook())
    writer.blocks()
    writer.steps()
    writer.result()
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def _has_steady_state(evaluator: Evaluator) -> bool:
    """One in which the blocks are independent, so that the same formulas serve."""
    block_rows = evaluator.block_rows
    if block_rows.having(lambda block: block.is_maintained or is_service_level(block)):
        with suppress(RBDError):
            return not (has_dependence(evaluator.model, repair=True) or RepairedSystem(evaluator).schedules)
    return False


class _Writer:
    def __init__(self, evaluator: Evaluator, time: float | str | None, book: Any) -> None:
        self.evaluator, self.model, self.book = evaluator, evaluator.model, book
        self.steady, clock = _has_steady_state(evaluator), self.model.clock
        when = self.model.time_or_default(time) if self.steady else evaluator.block_rows.mission_time(time)
        self.time = when if when is not None else float(clock.length_of("years" if clock.is_time else clock.unit))
        self.decisions = Decisions(evaluator.structure, limits.WORKBOOK_STEPS)
        self.outputs = ["R", "Q", *["A", "U"] * self.steady]
        book.active.title = "Result"

    def _sheet(self, title: str, headings: Sequence[str], first_width: int) -> Any:
        from openpyxl.styles import Font

        sheet = self.book.create_sheet(title)
        sheet.append(list(headings))
        for cell in sheet[1]:
            cell.font, sheet.column_dimensions[cell.column_letter].width = Font(bold=True), 16
        sheet.column_dimensions["A"].width, sheet.freeze_panes = first_width, "B2"
        return sheet

    def blocks(self) -> None:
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
            row = _row_of(block, self.time)
            first = first_rows.setdefault(group, number)
            if row.is_frozen and own.law:
                row = _frozen(own.law, self.time)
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
            formulas = {"Unit R": row.works, "Unit Q": row.fails} | _with_copies("R", "Q")
            if self.steady:
                cycle = f"({row.mean}+{{MTTR}})"
                up, down = (f"{row.mean}/{cycle}", f"{{MTTR}}/{cycle}") if row.mean else (row.works, row.fails)
                formulas |= {"Unit A": up, "Unit U": down} | _with_copies("A", "U")
            for title, formula in formulas.items():
                sheet[cell[title]] = "=" + formula.format_map(cell)
                sheet[cell[title]].number_format = _SMALL if title[-1] in "QU" else _NEAR_ONE

    def _cell(self, value: int, output: str) -> str:
        if value < FIRST_BLOCK:
            return str(int((value == WORKS) == (output in "RA")))
        if value < self.decisions.first:
            return f"Blocks!{_LETTERS[output]}{value - FIRST_BLOCK + 2}"
        return f"Steps!{'BCDE'[self.outputs.index(output)]}{value - self.decisions.first + 2}"

    def steps(self) -> None:
        sheet = self._sheet("Steps", ["Step", *self.outputs], 8)
        for number, step in enumerate(self.decisions.steps, 1):
            row: list[Any] = [number]
            for letters in ("QR", "UA")[: 1 + self.steady]:  # by FAILS and WORKS
                for outcome in (WORKS, FAILS):
                    terms = self.decisions.terms(step, outcome)
                    row.append("=" + "+".join("*".join(self._cell(v, letters[s]) for v, s in term) for term in terms))
            sheet.append(row)

    def result(self) -> None:
        from openpyxl.styles import Font

        sheet, model = self.book["Result"], self.model
        _put_text(sheet["A1"], title_of(model))
        sheet["A1"].font = Font(bold=True, size=14)
        _put_text(sheet["A3"], f"Mission time ({model.clock.unit})")
        _put_input(sheet["B3"], self.time)
        sheet["B5"], sheet["C5"] = "Now", "As written by rbd"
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
        notes += [
            "a row with a common cause holds its share of the failures; its data follow the group's first row"
        ] * bool(model.common_causes)
        if not self.steady and ignored_words(model):
            notes.append(
                "availability is left out, since some blocks are tested, never repaired, or depend on each other"
            )
        for number, note in enumerate(notes, sheet.max_row + 2):
            _put_text(sheet[f"A{number}"], sentence(note))
        for letter, width in zip("ABC", (38, 20, 20)):
            sheet.column_dimensions[letter].width = width


def _with_copies(up: str, down: str) -> dict[str, str]:
    """A binomial tail is an incomplete beta function, which is taken of the smaller chance where it matters."""
    needed, spare = "{Needed}", "{Copies}-{Needed}+1"
    sides = ((up, needed, spare), (down, spare, needed))
    return {side: f"IF({{Copies}}=1,{{Unit {side}}},BETADIST({{Unit {side}}},{a},{b}))" for side, a, b in sides}


def _put_input(cell: Any, value: float | str) -> None:
    from openpyxl.styles import PatternFill

    cell.value = value
    if not isinstance(value, str):
        cell.fill = PatternFill("solid", fgColor=_INPUT_FILL)


def _put_text(cell: Any, text: str) -> None:
    """Text that starts with = would be taken for a formula."""
    cell.value = visible(text)[:32_000]
    cell.data_type = "s"
