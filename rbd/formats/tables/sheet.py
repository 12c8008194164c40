"""One table from a file. Its contents decide whether it is CSV or XLSX."""

from typing import TYPE_CHECKING, NamedTuple

from ...base.errors import InputError, quoted
from .. import files

if TYPE_CHECKING:  # every model is asked whether it is a table, so the readers are imported only when one is
    from .cells import Row

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ENDINGS = (".csv", ".tsv", ".xlsx", ".xlsm", ".ods", ".xls")


class Sheet(NamedTuple):
    rows: list["Row"]  # those that hold anything
    separator: str  # between cells; it hints at the decimal mark
    notes: list[str]
    warnings: list[str]


def is_table_file(content: bytes | str, file: str | None) -> bool:
    """Tell whether a file is a table, by the ending of its name or by the first bytes of a workbook."""
    return (file or "").lower().endswith(_ENDINGS) or content[:4] in (_ZIP, _OLD_EXCEL)


def read_sheet(data: bytes | str, encoding: str | None = None, sheet: str | None = None) -> Sheet:
    if isinstance(data, bytes) and data.startswith(_OLD_EXCEL):
        raise InputError("it is an old Excel file (.xls), or has a password", "Save it as XLSX or CSV, unprotected.")
    if isinstance(data, bytes) and data.startswith(_ZIP):
        from .workbook import read_workbook

        name, rows = read_workbook(data, sheet)
        return Sheet(rows, separator="", notes=[f"the sheet {quoted(name)} was read"], warnings=[])
    if sheet is not None:
        raise InputError("it is a text file, which has no sheets", "Leave out --sheet.")
    from .csv_text import read_rows

    source = files.decode(data, encoding)
    return Sheet(*read_rows(source.text), notes=[], warnings=source.warnings)
