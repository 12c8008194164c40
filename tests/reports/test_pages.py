"""The printed pages of a report: their numbers, and the totals, times and rates that they show."""

import pytest
from pypdf import PdfReader

from rbd.model.quantities.values import Clock
from rbd.reports.sections.input_texts import in_one_notation
from rbd.studies.phase_texts import moment_texts

MISSION = """digraph { format=3 phases="dive=20min, survey=32h"
 IN -> a -> b -> OUT
 a [copies=3, needed="survey: 2, else: 1", rate="dive: 1e-2, else: 5e-4", mass=8, power=2, duty_cycle="50%"]
 b [reliability=0.999999999, mass=0.5] }"""
SAFETY = 'digraph { format=3 IN -> v -> OUT v [rate="1e-5", duty_cycle="25%", test_interval=8760, copies=2, needed=1] }'


def test_the_pages_of_a_mission(quick_command, tmp_path):
    (tmp_path / "m.dot").write_text(MISSION)
    quick_command("report", "m.dot", "-o", "m.pdf")
    pages = [" ".join(page.extract_text().split()) for page in PdfReader(tmp_path / "m.pdf").pages]
    assert len(pages) > 2
    for number, page in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in page
    assert "Diagram, page 2" in pages[0]
    assert "Total mass 24.5" in pages[0]  # 3 * 8 + 0.5
    assert "Total power at least 6" in pages[0]
    assert "32.3 hours" in pages[0]
    assert "Share < 0.1%" in pages[1]
    assert "else:" not in " ".join(pages)


def test_the_rates_of_a_safety_report_say_that_they_include_the_duty_cycle(quick_command, tmp_path):
    (tmp_path / "s.dot").write_text(SAFETY)
    quick_command("report", "s.dot", "-o", "s.html")
    assert (tmp_path / "s.html").read_text(encoding="utf-8").count("multiplied by the duty cycle: 25% for v") == 2


def test_a_comparison_shows_the_totals(quick_command, tmp_path):
    (tmp_path / "one.dot").write_text("digraph { format=3 IN -> a -> OUT a [reliability=0.9] }")
    block = "a [rate=0.001, mttr=5, copies=2, needed=1, stock=1, lead_time=100, mass=2.5]"  # three units in all
    (tmp_path / "two.dot").write_text(f"digraph {{ format=3 time=10 IN -> a -> OUT {block} }}")
    table = quick_command("compare", "one.dot", "two.dot")
    assert all(text in table for text in ("Mass", "no data", "7.5"))


@pytest.mark.parametrize(
    ("hours", "texts"),
    [
        ([0, 1 / 3, 7 / 3, 47499], ["0", "20 minutes", "2.33 hours", "5.42 years"]),
        ([4380, 43800, 43800.05], ["6 months", "5 years", "3 minutes later"]),
    ],
)
def test_the_ends_of_phases_have_few_digits_and_differ(hours, texts):
    assert moment_texts(hours, Clock()) == texts


def test_a_column_has_one_notation():
    assert in_one_notation(["0.01", "1.00e-04", "0.012345", "0"]) == ["1.00e-02", "1.00e-04", "1.2345e-02", "0"]
    assert in_one_notation(["0.01", "0.2"]) == ["0.01", "0.2"]


def test_the_command_plots_shares_by_default(quick_command, tmp_path):
    (tmp_path / "m.dot").write_text(MISSION)
    quick_command("plot", "m.dot", "--kind", "importance", "-o", "m.svg")
    assert "Share of the risk" in (tmp_path / "m.svg").read_text(encoding="utf-8")
