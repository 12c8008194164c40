"""A table whose headings are attributes, such as "MTBF (h)": for links, and for the data of blocks."""

import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

from ...base.errors import InputError, listed, quoted
from ...model import vocabulary
from ...model.quantities.values import is_time_unit
from ...model.vocabulary import canonical
from .cells import NUMBER, Percent, Row, number_reader
from .sheet import Sheet

_TITLE_ROWS = 50
_SPELT_OUT = {
    "mean_time_to_failure": "mttf",
    "mean_time_between_failures": "mttf",
    "mean_time_to_repair": "mttr",
    "repair_time": "mttr",
    "proof_test_interval": "test_interval",
    "diagnostic_coverage": "dc",
    "λdu": "lambda_du",
    "λdd": "lambda_dd",
    "β": "beta",
}
_RATE_UNITS = {"fit": "*1e-9/h", "fits": "*1e-9/h", "fpmh": "*1e-6/h"}
_MULTIPLES = {"thousand": "1e3", "million": "1e6", "billion": "1e9"}
_UNIT = re.compile(
    r"""(?:in\s)? (?P<percent>%)? \s* (?P<per>(?:failures?|f|1)?\s*(?:/|per\s))? \s*
    (?P<multiple>10\^\d|1e\+?\d|1[0, ]*0|thousand|million|billion)? \s*
    (?P<word>[^\W\d]+) \.? (?P<inverse>\^?[-−]1)?""",
    re.VERBOSE,
)
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\s*")


class Column(NamedTuple):
    heading: str
    key: str  # the attribute, if it is one of ours; else the heading, without any unit
    unit: str


class AttributeTable:
    def __init__(self, sheet: Sheet, is_header: Callable[[list[str]], bool], expected: str) -> None:
        """`is_header` is given the keys of a row."""
        rows = sheet.rows
        first = next(
            (i for i, row in enumerate(rows[:_TITLE_ROWS]) if is_header([_column(c).key for c in row.cells])), None
        )
        if first is None:
            raise InputError("cannot find the row of headings", expected)
        self.line, self.columns, self.rows = rows[first].line, [*map(_column, rows[first].cells)], rows[first + 1 :]
        if self.rows and _is_units(self.rows[0]):
            units, self.rows = self.rows[0], self.rows[1:]
            self.columns = [
                c._replace(unit=units.cell(i).strip("()[]").lower() or c.unit) for i, c in enumerate(self.columns)
            ]
        for row in self.rows:
            if len(row.cells) > len(self.columns):
                raise InputError(
                    "this row has more cells than the header",
                    "Quote a decimal comma, or use semicolons.",
                    line=row.line,
                )
        keys = [column.key for column in self.columns if column.key in vocabulary.BLOCK]
        if twice := [column.heading for column in self.columns if keys.count(column.key) > 1]:
            raise InputError(f"the columns {listed(twice)} say the same thing", "Keep one.", line=self.line)
        cells = (
            row.cell(i) for i, column in enumerate(self.columns) if column.key in vocabulary.BLOCK for row in self.rows
        )
        self._number = number_reader(
            (cell.removesuffix("%").strip() if "%" in cell else cell for cell in cells), sheet.separator
        )

    def position(self, *keys: str) -> int | None:
        return next((i for key in keys for i, column in enumerate(self.columns) if column.key == key), None)

    def value(self, row: Row, position: int) -> str:
        """As an attribute's text, with the heading's unit unless the cell has its own."""
        column, cell = self.columns[position], row.cell(position)
        if not cell or column.key not in vocabulary.BLOCK or column.key in vocabulary.NAMES:
            return str(cell)
        try:
            suffix, is_number = _suffix(column), NUMBER.fullmatch(cell)
            text = repr(self._number(cell)).removesuffix(".0") if is_number else str(cell)
            if isinstance(cell, Percent):
                return text + suffix.removeprefix("%")
            if suffix == "%" and is_number and column.key in ("reliability", "availability") and 0 < float(text) <= 1:
                raise InputError(
                    f"{text} under {quoted(column.heading)} is a share or a percentage",
                    "Add % to the cell, or remove it from the heading.",
                )
            has_own_unit = re.search(r"%|\d\s*(?:/|per )?\s*[^\W\d]+\s*$", text) and not is_number
            return text if has_own_unit or not suffix else text + suffix if is_number else f"({text}){suffix}"
        except InputError as error:
            error.line = error.line or row.line
            raise


def _column(heading: str) -> Column:
    text = " ".join(
        unicodedata.normalize("NFKC", re.sub("(?=[⁰¹²³⁴-⁹⁻])(?<![⁰¹²³⁴-⁹⁻])", "^", heading[:200])).lower().split()
    )
    name, unit = found.groups() if (found := _BRACKETED.fullmatch(text)) else (text, "")
    readings = [(name, unit)] + [
        (found[1], found[2]) for found in [re.fullmatch(r"(.+?)[ _,]+(?:in )?((?:per |/)?[a-z]+|%)", text)] if found
    ]
    for words, unit in readings:
        key = _SPELT_OUT.get(canonical(words), canonical(words))
        if key in vocabulary.BLOCK and (
            words == name or unit == "%" or is_time_unit(unit.lstrip("/").removeprefix("per "))
        ):
            return Column(heading, key, unit.strip())
    return Column(heading, canonical(name), "")


def _is_units(row: Row) -> bool:
    def is_unit(cell: str) -> bool:
        return (
            cell in ("", "-", "%")
            or bool(_BRACKETED.fullmatch(cell) and cell[0] in "([")
            or is_time_unit(cell.lstrip("1/"))
        )

    return (row.cells[0] in ("", "-") and all(map(is_unit, row.cells))) or all(cell[:1] in "([" for cell in row.cells)


def _suffix(column: Column) -> str:
    """What a heading's unit adds to a number."""
    key, unit = column.key, column.unit.strip()
    if unit in ("", "-") or (key == "fit" and unit in ("fit", "fits")):
        return ""
    if key in vocabulary.PROBABILITIES and unit in ("%", "percent", "per cent"):
        return "%"
    if key in vocabulary.RATES and unit in _RATE_UNITS:
        return _RATE_UNITS[unit]
    if (found := _UNIT.fullmatch(unit)) and key in (
        vocabulary.RATES if found["per"] or found["inverse"] else vocabulary.TIMES
    ):
        multiple = re.sub("[, ]", "", _MULTIPLES.get(found["multiple"], found["multiple"] or ""))
        if key in vocabulary.RATES:
            return f"{found['percent'] or ''}{f'/({multiple})' * bool(multiple)}/{found['word']}"
        if not found["percent"]:
            return f"{f'*{multiple}' * bool(multiple)} {found['word']}"
    raise InputError(
        f"cannot read the unit in the heading {quoted(column.heading)}", "Write one such as (h), (1/y), (FIT) or (%)."
    )
