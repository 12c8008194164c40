"""Read the sheets of an XLSX workbook, in the usual variant or in the one that Excel calls Strict Open XML.

openpyxl is not used: it reads no strict file, and tells of merged cells only once it has made an object of every cell.
"""

import posixpath
import re
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from ...base.errors import InputError
from .cells import UNCALCULATED, Faulty, text_cell
from .grid import Book, Budget, Grid, Merge, is_wanted
from .number_formats import BUILT_IN, EPOCH_1900, EPOCH_1904, date_cell, duration_in_days, number_cell
from .package import Package, PartReader

_TRUE = ("1", "true")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_RANGE = re.compile(r"([A-Z]+)(\d+):([A-Z]+)(\d+)")


class _Shared(NamedTuple):
    """What all the sheets of a workbook draw on."""

    strings: list[str]
    formats: list[str]  # by the number of a cell's style
    epoch: datetime
    awaits_calculation: bool


def read_xlsx(package: Package, wanted: str | None) -> Book:
    """Return the sheet that is named, or else every visible one."""
    main = next(part for kind, part in _relations(package, "").values() if kind == "officeDocument")
    if main.endswith(".bin"):
        raise InputError("it is a binary Excel workbook (.xlsb), which rbd does not read", "Save it as XLSX or CSV.")
    workbook = _Elements("workbook", "workbookPr", "calcPr", "sheet")
    package.read(main, workbook)
    if not workbook.found["workbook"]:
        raise InputError("it is an Office document, but not a workbook", "Save the table as XLSX or CSV.")
    relations = _relations(package, main)
    strings = _Strings()
    styles = _Styles()
    for kind, part in relations.values():
        if kind in ("sharedStrings", "styles") and package.has(part):
            package.read(part, strings if kind == "sharedStrings" else styles)
    epoch = EPOCH_1904 if workbook.says("workbookPr", "date1904") else EPOCH_1900
    shared = _Shared(strings.strings, styles.formats(), epoch, workbook.says("calcPr", "fullCalcOnLoad"))
    book = Book([], [])
    budget = Budget()
    for sheet in workbook.found["sheet"]:
        kind, part = relations[next(value for key, value in sheet.items() if key.endswith(":id"))]
        if kind != "worksheet":
            continue
        name = _unescaped(sheet["name"])
        if is_wanted(name, wanted, hidden=sheet.get("state", "visible") != "visible"):
            book.grids.append(Grid(name, budget))
            package.read(part, _Cells(book.grids[-1], shared))
        else:
            book.others.append(name)
    return book


def _relations(package: Package, part: str) -> dict[str, tuple[str, str]]:
    """Return the kind and the path of each part that this one refers to, by its id."""
    folder, name = posixpath.split(part)
    reader = _Elements("Relationship")
    package.read(posixpath.join(folder, "_rels", f"{name}.rels"), reader)
    relations = {}
    for relation in reader.found["Relationship"]:
        path = posixpath.normpath(posixpath.join(folder, relation["Target"])).lstrip("/")
        relations[relation["Id"]] = (relation["Type"].rpartition("/")[2], path)
    return relations


def _unescaped(text: str) -> str:
    """Restore the characters that XML cannot hold, which XLSX writes as UTF-16 codes such as _x000D_."""
    if "_x" not in text:
        return text
    text = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    """Return the index of a column from its letters: 0 for A, and 26 for AA."""
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"there is no column {letters[:10]}")
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


class _Elements(PartReader):
    """A reader that keeps the attributes of the elements that have certain tags."""

    def __init__(self, *tags: str) -> None:
        self.found: dict[str, list[dict[str, str]]] = {tag: [] for tag in tags}

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in self.found:
            self.found[tag].append(attributes)

    def says(self, tag: str, flag: str) -> bool:
        return any(attributes.get(flag) in _TRUE for attributes in self.found[tag])


class _Styles(PartReader):
    """A reader of the number format of each style of cell."""

    def __init__(self) -> None:
        self._codes = dict(BUILT_IN)
        self._used: list[int] = []
        self._list = ""  # conditional formats and named styles have elements of the same names

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("numFmts", "cellXfs"):
            self._list = tag
        elif tag == "numFmt" and self._list == "numFmts":
            self._codes[int(attributes["numFmtId"])] = attributes.get("formatCode", "")
        elif tag == "xf" and self._list == "cellXfs":
            self._used.append(int(attributes.get("numFmtId", 0)))

    def closed(self, tag: str) -> None:
        if tag == self._list:
            self._list = ""

    def formats(self) -> list[str]:
        return [self._codes.get(number, "") for number in self._used] or [""]


class _Text(PartReader):
    """A reader that gathers a value (<v>) or the pieces of a text (<t>), but not a guide to pronunciation (<rPh>)."""

    def __init__(self) -> None:
        self._pieces: list[str] = []
        self._is_inside = False
        self._is_phonetic = False

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "rPh":
            self._is_phonetic = True
        self._is_inside = tag in ("t", "v") and not self._is_phonetic

    def closed(self, tag: str) -> None:
        self._is_inside = False
        if tag == "rPh":
            self._is_phonetic = False

    def text(self, data: str) -> None:
        if self._is_inside:
            self._pieces.append(data)

    def take(self) -> str:
        text = "".join(self._pieces)
        self._pieces.clear()
        return text


class _Strings(_Text):
    """A reader of the workbook's shared strings, which cells refer to by number."""

    def __init__(self) -> None:
        super().__init__()
        self.strings: list[str] = []

    def closed(self, tag: str) -> None:
        super().closed(tag)
        if tag == "si":
            self.strings.append(text_cell(_unescaped(self.take())))


class _Cells(_Text):
    """A reader of one sheet. A cell is a <c>, with its place in r, its type in t and its style in s."""

    def __init__(self, grid: Grid, shared: _Shared) -> None:
        super().__init__()
        self._grid = grid
        self._shared = shared
        self._line = 0
        self._column = -1
        self._attributes: dict[str, str] = {}
        self._has_formula = False

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            reference = attributes.get("r")
            self._column = _column(reference.rstrip("0123456789")) if reference else self._column + 1
            self._attributes = attributes
            self._has_formula = False
            self._pieces.clear()
        elif tag == "f":
            self._has_formula = True
        elif tag == "row":
            self._line = int(attributes.get("r", self._line + 1))
            self._column = -1
            if attributes.get("hidden") in _TRUE:
                self._grid.hidden_lines.append(self._line)
        elif tag == "mergeCell":
            if found := _RANGE.fullmatch(attributes["ref"].replace("$", "")):
                self._grid.merges.append(Merge(int(found[2]), int(found[4]), _column(found[1]), _column(found[3])))
        else:
            super().opened(tag, attributes)

    def closed(self, tag: str) -> None:
        if tag == "c":
            self._grid.put(self._line, self._column, self._cell(self.take()))
        else:
            super().closed(tag)

    def _cell(self, value: str) -> str:
        """Return the present cell as text, from its stored value, its type and its number format."""
        # The types of one letter are n for a number, s for a shared string, e for an error, b for a boolean, and d for
        # a date.
        kind = self._attributes.get("t", "n")
        if kind in ("str", "inlineStr"):
            return text_cell(_unescaped(value))
        # Libraries that write formulas leave the result out, or put 0 and ask for a calculation on opening.
        if self._has_formula and (not value or (value == "0" and self._shared.awaits_calculation)):
            return UNCALCULATED
        if not value:
            return ""
        if kind == "s":
            return self._shared.strings[int(value)]
        if kind == "e":
            return Faulty(value)
        if kind == "b":
            return str(value in _TRUE)
        number_format = self._shared.formats[int(self._attributes.get("s", 0))]
        if kind == "d":
            return self._iso_date(value, number_format)
        return number_cell(float(value), number_format, self._shared.epoch)

    def _iso_date(self, value: str, number_format: str) -> str:
        """Return the cell for a date, a time of day or a duration that a strict file spells out in ISO 8601."""
        epoch = self._shared.epoch
        if value.startswith(("P", "-P")):
            return number_cell(duration_in_days(value), number_format or "[h]", epoch)
        if re.match(r"T?\d\d:", value):
            value = f"{epoch.date()}T{value.removeprefix('T')}"
        moment = datetime.fromisoformat(value).replace(tzinfo=None)
        days = (moment - epoch) / timedelta(days=1)
        if 0 <= days < 1:
            return number_cell(days, number_format or "[h]", epoch)
        if "[h" in number_format.lower() or moment.year <= 1900:
            # Programs differ by a day over where such a date counts from.
            return Faulty(f"a duration saved as the date {moment.date()}")
        return date_cell(moment)
