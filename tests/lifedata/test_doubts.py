"""Tables that can be read in two ways, or that leave something out, are not read in silence."""

import warnings

import pytest
from pytest import approx

import rbd
from rbd.formats.tables.cells import Row, number_reader
from rbd.formats.tables.sheet import WORKBOOK, Sheet

pytestmark = pytest.mark.filterwarnings("ignore::rbd.RBDWarning")

EPISODES = "id,age,time0,time1,censor,event|A,43,6,9,1,2|A,43,0,6,1,1|A,43,9,50,0,3|B,51,0,20,1,1|B,51,20,70,0,2"
STRETCHES = ["entry=time0", "age=time1"]


@pytest.fixture
def read(data, monkeypatch):
    """Read a table whose rows are parted by bars, without the slow fits."""
    monkeypatch.setattr("rbd.lifedata.data.fit_laws", lambda *_: [])
    return lambda text, **options: data(text.replace("|", "\n"), **options)


def hint_of(read, text, **options):
    with pytest.raises(rbd.InputError) as caught:
        read(text, **options)
    return caught.value.hint


def test_what_is_constant_for_each_unit_is_not_offered_as_its_age(read):
    hint = hint_of(read, EPISODES)
    assert "--column entry=time0 --column age=time1" in hint
    assert "age=age" not in hint


def test_numbered_failures_are_not_added_up(read):
    assert "status=censor" in hint_of(read, EPISODES, column=STRETCHES)
    assert read(EPISODES, column=[*STRETCHES, "status=censor"], failed=1).failures == 3
    numbered = "id,age,failures|A,5,1|A,9,2|A,30,3|B,7,1|B,12,2"
    assert "--column failures= " in hint_of(read, numbered, column="age=age")
    assert read(numbered, column=["age=age", "failures="]).failures == 5


def test_counts_beside_a_flag_are_refused(read):
    text = "id,age,failures,flag|A,5,3,1|A,9,1,0|B,7,2,1|B,12,5,0"
    assert "status=flag" in hint_of(read, text, column="age=age")


def test_total_times_are_offered_under_any_heading(read):
    text = "year,service,incidents|60,127,0|65,1095,3|65,1095,4|70,1512,6|70,3353,18"
    assert "exposure=service" in hint_of(read, text)


def test_total_times_without_failures_are_not_lives(read):
    assert "exposure=unit hours" in hint_of(read, "model,unit hours|A,9000|B,400")


def test_sorted_hours_may_be_those_of_groups(read):
    with pytest.warns(rbd.RBDWarning, match="time=hours.*exposure=hours"):
        read("hours,failures|100,3|250,4|700,2")


def test_missing_survivors_are_warned_of_until_they_are_given(read):
    text = "age,failures|100,3|250,4|700,2"
    with pytest.warns(rbd.RBDWarning, match="no survivors"):
        read(text)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert read(text, column="suspensions=").count == 9
        found = read(text + "|700+,20")
    assert (found.failures, found.suspensions) == (9, 20)


def test_a_normal_law_that_reaches_below_zero_is_not_offered(data):
    found = data("hours\n" + "\n".join(map(str, [2, 40, 55, 60, 70, 75, 85, 100, 120])))
    assert found.fits[0].law == "normal"
    assert found.diagram == f'life="{found.fits[1].life}"'
    assert "Best fit" not in str(found)


def test_a_failure_may_overlap_a_planned_stop(read):
    text = "outage,restored,type|0,10,F|100,150,PM|120,130,F|250,270,F|260,300,PM|400,410,F"
    with pytest.warns(rbd.RBDWarning, match="overlap in 2 places"):
        found = read(text, column=["outage=outage", "restored=restored", "status=type"], failed="F")
    assert found.diagram == f'mttf="{(90 + 100 + 100) / 3:.6g}" mttr="12.5"'


def test_units_of_different_rates_put_the_trend_in_doubt(read):
    """Each unit fails evenly, but the one that fails often was watched only while young."""
    rows = [f"A,{age + 0.5},F" for age in range(30)] + ["A,30,S", "B,250,F", "B,750,F", "B,1000,S"]
    with pytest.warns(rbd.RBDWarning, match="trend is in doubt"):
        found = read("|".join(["id,age,status", *rows]))
    assert (found.trend.direction, found.trend.fit_agrees) == ("none", False)
    assert found.trend.shape_interval[1] < 1
    assert "in doubt" in str(found)


@pytest.mark.parametrize("units", [",-,-", ",hours,-"])
def test_a_row_of_units_is_no_header(read, units):
    assert read(f"model,unit hours,failures|{units}|A,900,3|B,400,1").pooled.exposure == 1300


@pytest.mark.parametrize("mark", ",.")
def test_a_mark_that_stands_twice_groups_thousands(mark):
    cells = [f"1{mark}840{mark}000", f"920{mark}000"]
    assert [*map(number_reader(cells, ";"), cells)] == [1_840_000, 920_000]


def test_a_point_that_does_both_is_refused():
    with pytest.raises(rbd.InputError, match="ambiguous"):
        number_reader(["1.840.000", "0.5", "920.000"], ",")("920.000")


def sheet_of(*lines):
    return Sheet([Row(line, text.split(",")) for line, text in enumerate(lines, 1)], WORKBOOK, [], [])


def test_cells_past_the_header_of_a_workbook_are_a_column(read, monkeypatch):
    monkeypatch.setattr(
        "rbd.lifedata.data.read_sheet", lambda *_: sheet_of("hours,status", "10,F,4", "25,S,9", "40,F,2")
    )
    assert "count=column 3" in hint_of(read, "")
    assert read("", column="count=column 3").count == 15


@pytest.fixture
def with_table(tmp_path):
    def load(text):
        (tmp_path / "parts.csv").write_text(text)
        return rbd.loads("digraph { IN -> a -> b -> OUT }").with_data(table=tmp_path / "parts.csv")

    return load


def test_block_data_may_have_a_comment_past_the_header(with_table, monkeypatch):
    sheet = sheet_of("part,FIT", "a,10,checked", "b,30")
    monkeypatch.setattr("rbd.formats.tables.block_data.read_sheet", lambda *_: sheet)
    assert rbd.life(with_table("")).mttf == approx(1e9 / 40, rel=1e-6, abs=0)


def test_large_bare_rates_are_offered_as_fit(with_table):
    with pytest.warns(rbd.RBDWarning, match="--column fit=failure_rate"):
        with_table("id,failure_rate\na,10\nb,90")


def test_whole_hours_do_not_count_units(with_table):
    with pytest.warns(rbd.RBDWarning, match="'Start Time Hr', 'Warm Hr' are not used") as caught:
        with_table("id,MTTF Hr,MTTR Hr,Start Time Hr,Warm Hr\na,450,50,4,2\nb,900,40,12,3")
    assert not any("test_interval=Start" in str(warning.message) for warning in caught)
