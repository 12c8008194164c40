"""Block data from a table, and tables as CSV."""

import csv
import io

import openpyxl
import pytest

import rbd
from tests.conftest import DIAGRAMS
from tests.models import dot

BARE = "IN -> {P101 P102} -> V7 -> OUT"
EQUIPMENT = (
    "Equipment list\nTag;Description;MTBF (h);MTTR (h)\nP101;Pump;4000;12,5\nP102;Pump;4000;12,5\nV7;Valve;90000;6\n"
)


@pytest.fixture
def with_table(tmp_path):
    def read(text, body=BARE):
        (tmp_path / "data.csv").write_text(text, encoding="utf-8")
        return dot(body).with_data(table=tmp_path / "data.csv")

    return read


def test_a_list_as_people_keep_it(with_table):
    wanted = pytest.approx(1 - (1 - (12.5 / 4012.5) ** 2) * 90000 / 90006, rel=1e-9, abs=0)
    assert rbd.availability(with_table(EQUIPMENT)).unavailability == wanted
    other = (
        "No.,Name,Tag,Failure rate (FPMH),MTTR (d)\n1,Pump,P101,250,12.5 h\n2,Pump,P102,250,12.5 h\n3,V,V7,1000/90,0.25"
    )
    assert rbd.availability(with_table(other)).unavailability == wanted


def test_a_comma_that_may_part_thousands(with_table):
    with pytest.warns(rbd.RBDWarning, match="'4,000' is read as 4 h"):
        with_table(EQUIPMENT.replace("4000", "4,000"))


def test_a_workbook_with_percent_cells(tmp_path):
    book = openpyxl.Workbook()
    for row in (("Block", "Reliability (%)"), ("P101", 0.9), ("P102", 80), ("V7", "99,5%")):
        book.active.append(row)
    book.active["B2"].number_format = "0%"
    book.save(tmp_path / "data.xlsx")
    assert dot(BARE).with_data(table=tmp_path / "data.xlsx").reliability() == pytest.approx(0.98 * 0.995)


def test_it_says_what_came_from_where(with_table):
    with pytest.warns(rbd.RBDWarning) as caught:
        system = with_table("id,MTTF,MTRR\nP101,50,1\nP-102,60,1\n", f"node [rate=0.001, mttr=2]; {BARE}")
    assert "match no block: 'P-102'. Did you mean 'P102'?" in str(caught[0].message)
    assert "'MTRR' is not used" in str(caught[1].message)
    found = rbd.check(system.with_data({"V7.mttr": 3}))
    assert found.blocks["P101"] == "MTTF = 50, MTTR = 2"
    assert found.origins["P101"] == {"mttr": "the model", "mttf": "data.csv, line 2"}
    assert found.origins["V7"]["mttr"] == "set"
    assert any("no row has data for 'P102', 'V7'" in note for note in found.notes)
    assert "data.csv, line 2 (mttf)" in str(found)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tag,mttf\nP101,5\nP101,6\n", "data.csv, line 3.*line 2 gives"),
        ("tag,mttf\nP101,5\nV7,-1\n", "data.csv, line 3, block 'V7'"),
        ("tag,mttf,rate\nP101,5,1\n", "two kinds"),
        ("tag,mttf,dc\nP101,5,48 V\n", "line 2"),
        ("tag,mttf (furlongs)\nP101,5\n", "furlongs"),
        ('tag,mttf\nP101,"4,000"\n', "line 2"),
        ("tag,mttf\nX,5\n", "no row gives"),
        ("tag,vendor\nP101,Acme\n", "headings"),
    ],
)
def test_refusals(with_table, text, message):
    with pytest.raises(rbd.InputError, match=message):
        with_table(text)


def test_names_stay_text_and_the_blocks_read_back(with_table):
    body = 'IN -> "=1+1" -> {"-2" "@a,b"} -> OUT'
    system = dot(body).with_data({"=1+1": 0.9, "-2": {"mttf": "2y"}, "@a,b": {"q": "1e-20"}})
    for result in (rbd.check(system), rbd.importance(system, 1), rbd.cuts(system, likeliest=2, time=1)):
        cells = [cell for row in csv.reader(io.StringIO(result.csv())) for cell in row]
        assert "'=1+1" in cells
        assert not any(cell.startswith(("=", "@", "-")) for cell in cells)
    assert rbd.check(with_table(rbd.check(system).csv(), body)).blocks == rbd.check(system).blocks


@pytest.mark.parametrize("line", ["check", "importance", "cuts", "paths", "pairs", "scan --vary a.r --values 0,1"])
def test_the_commands_write_csv(line, quick_command, tmp_path):
    quick_command(*line.split(), DIAGRAMS / "bridge.dot", "-o", "out.csv")
    header, *rows = csv.reader((tmp_path / "out.csv").read_text().splitlines())
    assert len(rows) >= 2
    assert {len(row) for row in rows} == {len(header)}


@pytest.mark.parametrize("second", ["Name,MTTR,FIT", "\nPart,Width,Area"])
def test_a_second_table_is_not_read_under_the_headings_of_the_first(second, with_table):
    with pytest.raises(rbd.InputError, match="headings of a second table"):
        with_table(f"Name,FIT,MTTR\nb,6,4\n{second}\na,8,500\n", "IN -> a -> b -> OUT")


@pytest.mark.filterwarnings("ignore:.*match no block")
@pytest.mark.parametrize("between", ["\nName,FIT,MTTR", "\nc,TBD,TBD"])
def test_repeated_headings_and_remarks_start_no_second_table(between, with_table):
    system = with_table(f"Name,FIT,MTTR\nb,6,4\n{between}\na,500,8\n", "IN -> a -> b -> OUT")
    assert rbd.mttf(system) == pytest.approx(1e9 / 506, rel=1e-9, abs=0)


def test_rates_that_may_be_per_year(with_table):
    with pytest.warns(rbd.RBDWarning, match="if they are per year"):
        with_table("Component,lambda\na,0.015\n", "IN -> a -> OUT")


def test_a_column_of_repair_rates_is_offered_as_one(with_table):
    with pytest.raises(rbd.InputError, match="--column repair_rate=mu_per_h"):
        with_table("id,lambda_per_h,mu_per_h\na,2e-5,0.5\n", "IN -> a -> OUT")
