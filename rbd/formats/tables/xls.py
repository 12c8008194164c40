"""Sheets from an XLS workbook of Excel 97 to 2003, through xlrd."""

import io
import struct
from datetime import datetime
from typing import Any

import xlrd
import xlrd.compdoc

from ...base.errors import InputError
from .cells import Faulty, text_cell
from .grid import Book, Budget, Grid, Merge, is_wanted
from .number_formats import BUILT_IN, EPOCH_1900, EPOCH_1904, number_cell

_PASSWORD = "it has a password, or is an Office file that is not a workbook"


def read_xls(data: bytes, wanted: str | None) -> Book:
    """Return the sheet that is named, or else every visible one."""
    try:
        workbook = xlrd.open_workbook(
            file_contents=_stream(data), formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )
    except xlrd.XLRDError as error:
        if "encrypted" not in str(error):  # xlrd has no class of error for this
            raise
        raise InputError(_PASSWORD, "Save it as XLSX or CSV, unprotected.") from None
    formats = [_number_format(workbook, style.format_key) for style in workbook.xf_list]
    epoch = EPOCH_1904 if workbook.datemode else EPOCH_1900
    book = Book([], [])
    budget = Budget()
    for index, name in enumerate(workbook.sheet_names()):
        if wanted is None or is_wanted(name, wanted, hidden=False):
            sheet = workbook.sheet_by_index(index)
            workbook.unload_sheet(index)
            budget.spend(sheet.nrows, sum(map(sheet.row_len, range(sheet.nrows))))
            if is_wanted(name, wanted, hidden=bool(sheet.visibility)):
                book.grids.append(_grid(sheet, budget, formats, epoch))
                continue
        book.others.append(name)
    return book


def _stream(data: bytes) -> bytes:
    """Take the workbook's bytes out of the container that an XLS file is.

    The container keeps its contents in chains of sectors. In a damaged file, two of those chains can form circles that
    xlrd would follow for ever, so they are checked first.
    """
    (shift,) = struct.unpack_from("<H", data, 30)  # a sector has 2**shift bytes
    (sector,) = struct.unpack_from("<i", data, 68)  # the first of a chain; each ends with the number of the next
    if shift not in (9, 12):
        raise ValueError("its sectors have an unknown size")
    seen = set()
    while 0 <= sector < (len(data) >> shift) - 1:
        if sector in seen:
            raise ValueError("its sectors form a circle")
        seen.add(sector)
        (sector,) = struct.unpack_from("<i", data, ((sector + 2) << shift) - 4)
    container = xlrd.compdoc.CompDoc(data, logfile=io.StringIO())
    for entry in container.dirlist:
        if entry.name.lower() in ("workbook", "book"):
            if entry.tot_size < container.min_size_std_stream:
                _check_chain(container.SSAT, entry.first_SID)
            return container.get_named_stream(entry.name)
    raise InputError(_PASSWORD, "Save it as XLSX or CSV, unprotected.")


def _check_chain(following: list[int], sector: int) -> None:
    """Refuse a chain of sectors that never ends. `following` gives the sector after each."""
    for _ in range(len(following) + 1):
        if sector < 0:
            return
        sector = following[sector]
    raise ValueError("its sectors form a circle")


def _number_format(workbook: Any, key: int) -> str:
    stated = workbook.format_map.get(key)
    return (stated and stated.format_str) or BUILT_IN.get(key, "")


def _grid(sheet: Any, budget: Budget, formats: list[str], epoch: datetime) -> Grid:
    grid = Grid(sheet.name, budget)
    # xlrd counts rows from 0, and leaves the bottom and the right end out of a range.
    grid.merges = [Merge(top + 1, bottom, left, right - 1) for top, bottom, left, right in sheet.merged_cells]
    grid.hidden_lines = [row + 1 for row, details in sheet.rowinfo_map.items() if details.hidden]
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                continue
            value = sheet.cell_value(row, column)
            if kind == xlrd.XL_CELL_TEXT:
                cell = text_cell(value)
            elif kind == xlrd.XL_CELL_BOOLEAN:
                cell = str(bool(value))
            elif kind == xlrd.XL_CELL_ERROR:
                cell = Faulty(xlrd.error_text_from_code.get(value, "#N/A"))
            else:
                cell = number_cell(float(value), formats[sheet.cell_xf_index(row, column)], epoch)
            grid.put(row + 1, column, cell)
    return grid
