"""Sheets from an OpenDocument spreadsheet. Its number styles are put into the codes of Excel's number formats."""

from bisect import bisect_right
from datetime import datetime

from ...base.errors import InputError
from .cells import UNCALCULATED, Faulty, text_cell
from .grid import Book, Budget, Grid, Merge, is_wanted
from .number_formats import EPOCH_1900, date_cell, duration_in_days, number_cell
from .package import Package, PartReader

_NUMBER_STYLES = {"number-style", "percentage-style", "currency-style", "date-style", "time-style", "text-style"}
_CODES = {
    "scientific-number": "0",
    "fraction": "0",
    "year": "yy",
    "month": "mmm",
    "day": "d",
    "hours": "h",
    "minutes": "mm",
    "seconds": "ss",
    "am-pm": "AM/PM",
}
_SPACES = {"s": " ", "tab": "\t", "line-break": "\n"}
# The text inside these elements, such as a comment or a drawing, is no part of a cell's value.
_ASIDES = {"annotation", "frame", "custom-shape", "shapes", "tracked-changes", "dde-links"}
_STYLE_DEPTH = 20  # the most parent styles that are followed, which also ends a circle of them
_LONGEST_GAP = 20  # spaces in a row; a file states their number, which could be anything


def read_ods(package: Package, wanted: str | None) -> Book:
    """Return the sheet that is named, or else every visible one."""
    styles = _Styles()
    if package.has("styles.xml"):
        package.read("styles.xml", styles)
    content = _Content(styles, wanted)
    package.read("content.xml", content)
    if not content.is_spreadsheet:
        raise InputError("it is an OpenDocument file, but not a spreadsheet", "Save the table as ODS or CSV.")
    return content.book


def _count(attributes: dict[str, str], key: str) -> int:
    count = int(attributes.get(key, 1))
    if count < 1:
        raise ValueError(f"{key} is {count}")
    return count


class _Styles(PartReader):
    """A reader of styles, which gives the number format of each style of cell."""

    def __init__(self) -> None:
        self.hidden_tables: set[str] = set()
        self._styles: dict[str, dict[str, str]] = {}
        self._codes: dict[str, list[str]] = {}
        self._cases: dict[str, list[tuple[str, str]]] = {}  # a condition, and the number style that holds under it
        self._formats: dict[str, str] = {}
        self._name = ""
        self._number_style = ""
        self._is_literal = False

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "style":
            self._name = attributes.get("style:name", "")
            if attributes.get("style:family") == "table-cell":
                self._styles[self._name] = attributes
        elif tag == "table-properties" and attributes.get("table:display") == "false":
            self.hidden_tables.add(self._name)
        elif tag in _NUMBER_STYLES:
            self._name = attributes["style:name"]
            self._number_style = tag
            self._codes[self._name] = ["[h]"] if attributes.get("number:truncate-on-overflow") == "false" else []
            self._cases[self._name] = []
        elif self._number_style:
            self._add_code(tag, attributes)

    def _add_code(self, tag: str, attributes: dict[str, str]) -> None:
        codes = self._codes[self._name]
        self._is_literal = tag == "text"
        if tag == "number":
            # Excel writes a comma for each factor of 1,000 by which a number is divided for show.
            factor = attributes.get("number:display-factor", "1").partition(".")[0]
            codes.append("0" + "".join("," for _ in range(factor.count("000"))))
        elif tag == "map":
            condition = attributes["style:condition"].removeprefix("value()").replace("!=", "<>")
            self._cases[self._name].append((condition, attributes["style:apply-style-name"]))
        elif tag in _CODES:
            codes.append(_CODES[tag])

    def closed(self, tag: str) -> None:
        self._is_literal = False
        if tag == self._number_style:
            self._number_style = ""

    def text(self, data: str) -> None:
        if self._is_literal:
            literal = '"' + data.replace('"', "") + '"'
            is_share = self._number_style == "percentage-style"
            # In a percentage style, the % is moved outside the quotes, where it is a code and not literal text.
            self._codes[self._name].append(literal.replace("%", '"%"') if is_share else literal)

    def number_format(self, cell_style: str) -> str:
        """Return the format of a cell's style, which it may inherit, in Excel's codes."""
        if cell_style not in self._formats:
            style = self._styles.get(cell_style, {})
            for _ in range(_STYLE_DEPTH):
                if "style:data-style-name" not in style:
                    style = self._styles.get(style.get("style:parent-style-name", ""), {})
            name = style.get("style:data-style-name", "")
            cases = self._cases.get(name, [])[:3]  # a format has at most four sections
            sections = [f"[{condition}]{self._code(other)}" for condition, other in cases]
            self._formats[cell_style] = ";".join([*sections, self._code(name)])
        return self._formats[cell_style]

    def _code(self, number_style: str) -> str:
        return "".join(code[:100] for code in self._codes.get(number_style, [])[:50])


class _Content(PartReader):
    """A reader of content.xml, which passes each element on to the open sheet, or else to the styles."""

    def __init__(self, styles: _Styles, wanted: str | None) -> None:
        self.book = Book([], [])
        self.is_spreadsheet = False
        self._styles = styles
        self._wanted = wanted
        self._budget = Budget()
        self._epoch = EPOCH_1900
        self._table: _Table | None = None
        self._skipped_depth = 0  # inside a comment, a drawing or a sheet that is not wanted

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        if self._skipped_depth or tag in _ASIDES or (tag == "table" and self._table):
            self._skipped_depth += 1
        elif self._table:
            self._table.opened(tag, attributes)
        elif tag == "spreadsheet":
            self.is_spreadsheet = True
        elif tag == "null-date":
            self._epoch = datetime.fromisoformat(attributes.get("table:date-value", "1899-12-30"))
        elif tag == "table":
            self._open_table(attributes)
        else:
            self._styles.opened(tag, attributes)

    def _open_table(self, attributes: dict[str, str]) -> None:
        name = attributes.get("table:name", "")
        if is_wanted(name, self._wanted, hidden=attributes.get("table:style-name") in self._styles.hidden_tables):
            self.book.grids.append(Grid(name, self._budget))
            self._table = _Table(self.book.grids[-1], self._styles, self._epoch)
        else:
            self.book.others.append(name)
            self._skipped_depth = 1

    def closed(self, tag: str) -> None:
        if self._skipped_depth:
            self._skipped_depth -= 1
        elif tag == "table":
            self._table = None
        else:
            (self._table or self._styles).closed(tag)

    def text(self, data: str) -> None:
        if not self._skipped_depth:
            (self._table or self._styles).text(data)


class _Table(PartReader):
    """A reader of one sheet. The file writes a run of like cells or rows once, with the number of its repeats."""

    def __init__(self, grid: Grid, styles: _Styles, epoch: datetime) -> None:
        self._grid = grid
        self._styles = styles
        self._epoch = epoch
        self._column_starts = [0]  # of each run of columns that share a style
        self._column_styles: list[str] = []
        self._line = 1
        self._column = 0
        self._row: dict[str, str] = {}
        self._cell: dict[str, str] = {}
        self._pieces: list[str] = []
        self._is_in_paragraph = False

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("table-cell", "covered-table-cell"):
            self._cell = attributes
            self._pieces = []
        elif tag == "p":
            self._is_in_paragraph = True
            self._pieces.append("\n")
        elif tag in _SPACES:
            self._pieces.append(_SPACES[tag] * min(int(attributes.get("text:c", 1)), _LONGEST_GAP))
        elif tag == "table-row":
            self._row = attributes
            self._column = 0
        elif tag == "table-column":
            self._column_styles.append(attributes.get("table:default-cell-style-name", ""))
            self._column_starts.append(self._column_starts[-1] + _count(attributes, "table:number-columns-repeated"))

    def text(self, data: str) -> None:
        if self._is_in_paragraph:
            self._pieces.append(data)

    def closed(self, tag: str) -> None:
        if tag == "p":
            self._is_in_paragraph = False
        elif tag == "table-cell":
            self._close_cell()
        elif tag == "covered-table-cell":
            self._column += _count(self._cell, "table:number-columns-repeated")
        elif tag == "table-row":
            self._close_row()

    def _close_cell(self) -> None:
        """Put the cell that has just ended into the grid, as many times as it is repeated."""
        end = self._column + _count(self._cell, "table:number-columns-repeated")
        height = _count(self._cell, "table:number-rows-spanned")
        width = _count(self._cell, "table:number-columns-spanned")
        if height > 1 or width > 1:
            self._grid.merges.append(Merge(self._line, self._line + height - 1, self._column, self._column + width - 1))
        # A repeated cell without a style of its own takes that of each column that it lies in.
        while self._column < end and (self._pieces or self._cell.keys() & {"office:value-type", "table:formula"}):
            run = bisect_right(self._column_starts, self._column) - 1
            is_styled = run < len(self._column_styles)
            stop = min(end, self._column_starts[run + 1]) if is_styled else end
            style = self._cell.get("table:style-name") or self._row.get("table:default-cell-style-name")
            value = self._value(style or (self._column_styles[run] if is_styled else ""))
            if not value:
                break
            self._grid.put(self._line, self._column, value, stop - self._column)
            self._column = stop
        self._column = end

    def _close_row(self) -> None:
        lines = range(self._line, self._line + _count(self._row, "table:number-rows-repeated"))
        if cells := self._grid.rows.get(self._line):
            copies = lines.stop - lines.start - 1
            self._grid.budget.spend(copies, copies * len(cells))
            for line in lines[1:]:
                self._grid.rows[line] = cells.copy()
            if self._row.get("table:visibility", "visible") != "visible":
                self._grid.hidden_lines += lines
        self._line = lines.stop

    def _value(self, style: str) -> str:
        """Return the present cell as text, by its type of value and by this style's number format."""
        cell = self._cell
        kind = cell.get("office:value-type")
        shown = text_cell("".join(self._pieces))
        if cell.get("calcext:value-type") == "error" or isinstance(shown, Faulty):
            return Faulty(shown or "#N/A")
        if kind is None and "table:formula" in cell and not self._pieces:
            return UNCALCULATED
        if kind in ("float", "currency", "percentage"):
            number_format = self._styles.number_format(style)
            if kind == "percentage" and "%" not in number_format:
                number_format = "0%"
            return number_cell(float(cell["office:value"]), number_format, self._epoch)
        if kind == "time":
            return number_cell(
                duration_in_days(cell["office:time-value"]), self._styles.number_format(style) or "[h]", self._epoch
            )
        if kind == "date":
            return date_cell(datetime.fromisoformat(cell["office:date-value"]))
        if kind == "boolean":
            return str(cell["office:boolean-value"] == "true")
        return text_cell(cell.get("office:string-value", "")) or shown
