"""One table from a file. Its contents decide whether it is CSV or a workbook."""

import gc
import re
from typing import TYPE_CHECKING, NamedTuple

from ...base.errors import InputError
from .. import files

if TYPE_CHECKING:  # every model is asked whether it is a table, so the readers are imported only when one is
    from .cells import Row

_ZIP = b"PK\x03\x04"  # the first bytes of XLSX and ODS files
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"  # the first bytes of XLS files
WORKBOOK = ""  # a workbook has no separator between its cells, so this stands in for one
_ENDINGS = (".csv", ".tsv", ".xlsx", ".xlsm", ".ods", ".xls")


class Sheet(NamedTuple):
    """The rows of one table, before its header is known, with the notes and warnings of their reading."""

    rows: list["Row"]  # those that hold anything
    separator: str  # between cells; it hints at the decimal mark
    notes: list[str]
    warnings: list[str]


def is_table_file(content: bytes | str, file: str | None) -> bool:
    """Tell whether a file is a table, by the ending of its name or by the first bytes of a workbook."""
    return (file or "").lower().endswith(_ENDINGS) or content[:4] in (_ZIP, _OLD_EXCEL)


def read_sheet(data: bytes | str, encoding: str | None = None, sheet: str | None = None) -> Sheet:
    """Return the rows of a CSV file, or of one sheet of a workbook."""
    # Rows form no cycles, and the collector's passes over a million of them take longer than reading them.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        if isinstance(data, bytes) and data.startswith((_ZIP, _OLD_EXCEL)):
            from .workbook import read_workbook

            table = read_workbook(data, sheet, zipped=data.startswith(_ZIP))
            return Sheet(table.rows, WORKBOOK, table.notes, table.warnings)
        return _read_text(data, encoding, sheet)
    finally:
        if was_collecting:
            gc.enable()


def _read_text(data: bytes | str, encoding: str | None, sheet: str | None) -> Sheet:
    from .csv_text import read_rows

    if sheet is not None:
        raise InputError("it is a text file, which has no sheets", "Leave out --sheet.")
    source = files.decode(data, encoding)
    if re.match(r"\s*<(?:\?xml|!doctype|html|table)\b", source.text, re.IGNORECASE):  # some programs name these .xls
        raise InputError("it is HTML or XML, not a table", "Open it in a spreadsheet program, and save it as XLSX.")
    rows, separator, warnings = read_rows(source.text)
    return Sheet(rows, separator, notes=[], warnings=source.warnings + warnings)
