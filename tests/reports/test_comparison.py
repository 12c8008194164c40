"""A report that sets its design against others."""

import pytest

import rbd

SINGLE = "digraph single { IN -> db -> OUT; db [mttf=99, mttr=1] }"
TWIN = "digraph twin { IN -> db -> OUT; db [mttf=99, mttr=1, copies=2, needed=1] }"


@pytest.fixture
def designs(tmp_path):
    (tmp_path / "single.dot").write_text(SINGLE)
    (tmp_path / "twin.dot").write_text(TWIN)
    return tmp_path


def test_the_designs_are_compared_under_the_measure_of_the_report(designs, quick_command):
    quick_command("report", "twin.dot", "--against", "single.dot", "--require", "99.9%", "-o", "both.html")
    chapter = (designs / "both.html").read_text().partition('id="comparison"')[2].partition('id="structure"')[0]
    # One unit is down for 1 hour in 100, and both for 1 in 10,000.
    for words in ("100 times lower", "NOT MET", "1 of 2 needed", "is about twin"):
        assert words in chapter


def test_a_workbook_takes_no_other_design(designs):
    with pytest.raises(rbd.InputError, match="only one design"):
        rbd.report(rbd.loads(TWIN), designs / "both.xlsx", against=rbd.loads(SINGLE))


def test_a_bare_time_must_mean_the_same_to_each_design(designs, quick_command):
    (designs / "single.dot").write_text(SINGLE.replace("{", "{ time_unit=days;"))
    with pytest.raises(rbd.InputError, match="ambiguous"):
        quick_command("report", "twin.dot", "--against", "single.dot", "--set", "db.mttr=2", "-o", "both.html")
