"""Files become the rows of cells that their authors see.

The files in workbooks/ are `sample()` as LibreOffice saves it: soffice --convert-to ods, and xls.
"""

import datetime
import random
import struct
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import rbd
from rbd.formats.tables.cells import Faulty, Percent, Typed
from rbd.formats.tables.number_formats import Measured
from rbd.formats.tables.sheet import read_sheet
from tests.workbooks import fill, ods, ods_row, packed, saved, unpacked, xlsx

SAVED = Path(__file__).parent / "workbooks"
FORMATS = [
    (0.995, "0.0%", Percent("0.995")),
    (99.5, '0.0"%"', Percent("0.995")),
    (99.5, r"0.0\%", Percent("0.995")),
    (5, '0 "years"', "5 y"),
    (5, 'General" d"', "5 d"),
    (1, '[=1]0" year";0" months"', "1 y"),
    (7, '[=1]0" year";0" months"', "7 mo"),
    (0.2, '0.0" per year"', "0.2/y"),
    (0.02, '0%"/yr"', "0.02/y"),
    (50, '0" FIT"', "50 FIT"),
    (5, '0" Jahre"', "5 Jahre"),
    (1e-6, "0.00E+00", Typed("1e-06")),
    (1200, '#,##0.00 "€";[Red]-#,##0.00 "€"', Typed("1200")),
    (50_000, '0,"k"', Typed("50000")),
    (50_000, '0," kh"', "50000 h"),
    (50_000, '0," h"', Faulty("50000 shown scaled, in h")),
    (8.5 / 24, "h:mm", "8.5 h"),
    (1.5, "[h]:mm", "36 h"),
    (1.5, "h:mm", Faulty("36 h shown as less; use [h]:mm")),
    (45 / 1440, "mm:ss", "0.75 h"),
    (90 / 1440, "[mm]:ss", "1.5 h"),
    (0.75, "h:mm AM/PM", "18:00:00"),
    (datetime.datetime(2024, 2, 1, 6, 30), "dd/mm/yyyy hh:mm", "2024-02-01T06:30:00"),
    (datetime.date(2024, 2, 1), "d-mmm-yy", "2024-02-01"),
    ("#N/A", "General", Faulty("#N/A")),
    ('valve  6"', "General", 'valve  6"'),
]
MERGED = [["Plant data"], ["Tag", "Times (years)"], [None, "MTBF", "MTTR"], ["a", 5, 2], ["b", 6], ["c", 7, 3], []]
MERGES = ["A1:C1", "A2:A3", "B2:C2", "C4:C5", "A6:A7", "B6:B7", "C6:C7"]


def sample():
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    book.active.title = "formats"
    fill(book.active, [[(value, number_format)] for value, number_format, _ in FORMATS])
    book.active.sheet_state = "hidden"
    fill(book.create_sheet("merged"), MERGED, MERGES)
    book["merged"].row_dimensions[5].hidden = True
    book.create_sheet("notes")["A1"] = "=1+1"
    book.active = 1
    return saved(book)


def strict(data):
    usual = b"http://schemas.openxmlformats.org/"
    other = b"http://purl.oclc.org/ooxml/"
    parts = unpacked(data)
    for area in (b"spreadsheetml/", b"officeDocument/"):
        parts = {name: part.replace(usual + area + b"2006/", other + area) for name, part in parts.items()}
    return packed(parts)


def cells(data, **options):
    return [row.cells for row in read_sheet(data, **options).rows]


@pytest.fixture(scope="module", params=["xlsx", "strict", "ods", "xls"])
def book(request):
    if request.param in ("ods", "xls"):
        return (SAVED / f"sample.{request.param}").read_bytes()
    return strict(sample()) if request.param == "strict" else sample()


def test_number_formats_mean_the_same_in_every_kind_of_file(book):
    read = [(row[0], str if isinstance(row[0], Measured) else type(row[0])) for row in cells(book, sheet="formats")]
    assert read == [(cell, type(cell)) for _, _, cell in FORMATS]


def test_merged_and_hidden_cells_in_every_kind_of_file(book):
    header = ["Tag", "MTBF (years)", "MTTR (years)"]
    assert cells(book) == [["Plant data"], header, ["a", "5", "2"], ["b", "6", "2"], ["c", "7", "3"]]
    (warning,) = read_sheet(book).warnings
    assert warning.startswith("line 5: this row is hidden")


def test_damaged_workbooks_are_read_or_refused(book):
    chance = random.Random(1)
    refused = 0
    for _ in range(60):
        parts = unpacked(book) if book.startswith(b"PK") else {"": book}
        name = chance.choice(sorted(name for name in parts if parts[name]))
        part = bytearray(parts[name])
        for _ in range(chance.choice([1, 3, 20])):
            part[chance.randrange(len(part))] = chance.choice(b"09A-\0\xff")
        try:
            read_sheet(packed(parts | {name: bytes(part)}) if name else bytes(part))
        except rbd.RBDError:
            refused += 1
    assert refused
    with pytest.raises(rbd.InputError, match="not a sound"):
        read_sheet(book[:700])


@pytest.mark.parametrize(
    ("rows", "merges", "expected"),
    [
        ([["from", "to"], ["s", "a"], [None, "b"]], ["A2:A3"], [["from", "to"], ["s", "a"], ["s", "b"]]),
        ([["Tag", "MTBF"], [None, "h"]], ["A1:A2"], [["Tag", "MTBF (h)"]]),
        ([["Tag", "Repair"], [None, "rate", "MTTR"]], ["A1:A2", "B1:C1"], [["Tag", "Repair rate", "MTTR"]]),
        ([[None, "Days"], ["Tag", "MTBF", "MTTR"]], ["B1:C1"], [["Tag", "MTBF (Days)", "MTTR (Days)"]]),
        ([["MTBF"], ["Tag", "r"]], ["A1:B1"], [["MTBF"], ["Tag", "r"]]),
        ([["Tag", None, "r"], ["a", None, 1]], ["A1:B1", "A2:B2"], [["Tag", "", "r"], ["a", "", "1"]]),
    ],
)
def test_merged_headings(rows, merges, expected):
    assert cells(xlsx(rows, merges)) == expected


def test_a_number_shown_in_thousands_is_not_multiplied_twice():
    plain, doubtful = cells(xlsx([["MTBF (h)", "MTTR (1000 h)"], [(50_000, "0,"), (50_000, "0,")]]))[1]
    assert plain == "50000"
    assert isinstance(doubtful, Faulty)


def test_a_unit_stays_unless_the_heading_states_the_same():
    row = [(5, '0" d"'), (5, '0" d"'), (5, '0" cycles"'), (0.5, "h:mm")]
    assert cells(xlsx([["Time (days)", "MTBF (h)", "Cycles", "MTTR (min)"], row]))[1] == ["5", "5 d", "5", "12 h"]


def test_escapes_and_formulas_without_a_result():
    assert cells(xlsx([["pump_x000D_", "a_x005F_x000D_"]])) == [["pump", "a_x000D_"]]
    parts = unpacked(xlsx([["=1+1"]]))
    assert isinstance(cells(packed(parts))[0][0], Faulty)
    sheet = parts["xl/worksheets/sheet1.xml"].partition(b"</f>")[0] + b"</f><v>0</v></c></row></sheetData></worksheet>"
    assert isinstance(cells(packed(parts | {"xl/worksheets/sheet1.xml": sheet}))[0][0], Faulty)


def test_dates_that_are_spelt_out():
    book = openpyxl.Workbook(iso_dates=True)
    fill(book.active, [[(datetime.date(2024, 2, 1), "d-mmm-yy"), (datetime.time(8, 30), "h:mm")]])
    assert cells(saved(book)) == [["2024-02-01", "8.5 h"]]
    parts = unpacked(saved(book))
    name = "xl/worksheets/sheet1.xml"
    duration, doubtful = (
        cells(packed(parts | {name: parts[name].replace(b"08:30:00", value)}))[0][1]
        for value in (b"PT2H15M", b"1900-01-01T12:00:00")
    )
    assert duration == "2.25 h"
    assert isinstance(doubtful, Faulty)


def test_repeats_cost_nothing_when_empty_and_are_limited_otherwise():
    assert cells(ods(ods_row(2, 2) + ods_row(10**15, 10**15, value=""))) == [["5", "5"], ["5", "5"]]
    for row in (ods_row(rows=10**30), ods_row(16_000, 1_000_000)):
        with pytest.raises(rbd.LimitError):
            read_sheet(ods(row))


def test_a_circle_of_sectors_is_refused():
    data = bytearray((SAVED / "sample.xls").read_bytes())
    struct.pack_into("<ii", data, 68, 1, 1)
    struct.pack_into("<i", data, 3 * 512 - 4, 1)
    with pytest.raises(rbd.InputError, match="circle"):
        read_sheet(bytes(data))


def test_csv_keeps_names_and_drops_comments():
    text = (
        '# made, by hand\nblock,r\nvalve 6",0.9\n"# 1 pump",0.8\n# 2 pump,0.7\n# old,0.6\n# 3 new, see log\n="07",1\n'
    )
    assert [row[0] for row in cells(text)] == ["block", 'valve 6"', "# 1 pump", "# 2 pump", "07"]
    assert [warning[:6] for warning in read_sheet(text).warnings] == ["line 5", "line 6"]
    assert isinstance(cells("a,#REF!")[0][1], Faulty)


def test_a_quote_that_never_closes_swallows_no_rows():
    with pytest.raises(rbd.InputError, match=r"line 2.*never closes"):
        read_sheet('from,to,note\ns,a,"new\na,t,old\n')


def test_any_text_gives_rows_that_hold_something():
    chance = random.Random(2)
    for _ in range(500):
        with suppress(rbd.InputError):
            rows = cells("".join(chance.choices(['"', ",", ";", "\n", "# ", "1", "a", "'", "=", " ", "sep="], k=14)))
            assert all(row[-1] for row in rows)
