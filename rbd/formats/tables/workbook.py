"""Rows from an XLSX workbook, through openpyxl, which uses defusedxml against hostile XML."""

import datetime
import io
import re
import warnings
import zipfile
from typing import Any

import openpyxl

from ...base import limits
from ...base.errors import InputError, LimitError, RBDError, listed, quoted
from ...base.runtime import process_state
from .cells import Percent, Row, Typed


def read_workbook(data: bytes, wanted: str | None) -> tuple[str, list[Row]]:
    """The name and the rows of the sheet that is wanted, or of the only one that holds a table."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_BYTES:
                most = limits.WORKBOOK_BYTES // 10**6
                raise LimitError(f"unpacked, the workbook is larger than {most} MB", "Save the one sheet as CSV.")
        with process_state, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions that it drops
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only, keep_links=False)
                for only in (True, False)
            )
            names = _candidates(values, wanted)
            tables = {name: _rows(values[name], formulas[name]) for name in names}
    except RBDError:
        raise
    except Exception as error:  # a damaged file can fail anywhere in the library, with any class of error
        raise InputError(
            f"it is not a sound XLSX workbook: {quoted(str(error))}", "Save it again, or as CSV."
        ) from None
    if len(names) > 1:
        names = [name for name in names if len(tables[name]) > 1 and _has_numbers(tables[name])] or names[:1]
    if len(names) > 1:
        raise InputError(f"it has tables on several sheets: {listed(names)}", "Choose one with --sheet NAME.")
    return names[0], tables[names[0]]


def _candidates(book: Any, wanted: str | None) -> list[str]:
    names = [sheet.title for sheet in book.worksheets if wanted is not None or sheet.sheet_state == "visible"]
    chosen = [name for name in names if wanted is None or name.strip().casefold() == str(wanted).strip().casefold()]
    if not chosen:
        raise InputError(f"it has no sheet {quoted(wanted)}", f"Its sheets are {listed(names)}.")
    return chosen


def _has_numbers(rows: list[Row]) -> bool:
    return any(cell[:1].isdigit() for row in rows for cell in row.cells)


def _rows(values: Any, formulas: Any) -> list[Row]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state them wrongly, which would cut the table short
    rows, size = [], 0
    for line, (saved, written) in enumerate(zip(values.iter_rows(), formulas.iter_rows(values_only=True)), 1):
        size += 1 + len(saved)
        if size > limits.FILE_BYTES:  # one cell far out makes a row of thousands
            raise LimitError("the sheet has too many cells", "Save it as CSV.", line=line)
        if any(
            cell.value is None and cell.data_type != "str" and text is not None for cell, text in zip(saved, written)
        ):
            hint = "Open the workbook in a spreadsheet program, and save it again."
            raise InputError("a formula here has never been calculated", hint, line=line)
        cells = [_text(cell.value, getattr(cell, "number_format", None) or "") for cell in saved]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(line, cells))
    return rows


def _text(value: Any, number_format: str) -> str:
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, datetime.timedelta):  # a cell formatted as [h]:mm
        return f"{value.total_seconds() / 3600!r} h"
    if type(value) in (int, float):
        is_share = "%" in re.sub(r'"[^"]*"|\\.', "", number_format)
        return (Percent if is_share else Typed)(repr(value).removesuffix(".0"))
    return "" if value is None else str(value).strip()
