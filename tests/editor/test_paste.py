"""Rows that are pasted into the editor's grid."""

import pytest

from rbd.editor.draft import Draft
from rbd.editor.operations import apply

MODEL = """digraph {
    format=3
    IN -> pump -> valve -> OUT  // the main line
    pump [R=0.9, vendor=Acme]
    valve [mttf=1000, mttr=8]
}
"""
CELLS = {"rows": [{"node": "pump"}, {"node": "valve"}], "columns": ["mttf", "mttr"]}


def paste(text, model=MODEL, **options):
    result = apply(Draft(model), {"op": "paste", "text": text, **options})
    return Draft(result["text"]), result["report"]


def reliability(draft, time=1000):
    return draft.system()[0].reliability(time)


def test_headings_give_units_and_a_quantity_gives_units_in_series():
    draft, report = paste("Tag\tMTTF (years)\tQty\r\npump\t2,5\t2\r\nvalve\t10\t1\r\n", **CELLS)
    # In one year, the two pumps and the valve have 2 / 2.5 + 1 / 10 failures to expect.
    assert reliability(draft, 8760) == pytest.approx(2.718281828459045**-0.9, rel=1e-12, abs=0)
    assert "// the main line" in draft.text
    assert draft.description().nodes["pump"]["vendor"] == "Acme"
    assert {"block": "pump", "attribute": "reliability", "old": "0.9", "new": None} in report["changes"]


def test_rows_without_headings_fill_from_the_focused_cell():
    draft, _ = paste("500\t4\n2000\t\n", **CELLS)
    nodes = draft.description().nodes
    assert nodes["pump"] == {"vendor": "Acme", "mttf": "500", "mttr": "4"}
    assert nodes["valve"] == {"mttf": "2000"}


def test_rows_that_start_in_the_column_of_names_go_by_name():
    draft, _ = paste("valve\t70\npump\t30\n", rows=CELLS["rows"], columns=["", "mttf"])
    assert [draft.description().nodes[name]["mttf"] for name in ("pump", "valve")] == ["30", "70"]


@pytest.mark.parametrize(
    "rows", ["1\n2\n3\n", "MTTF (years)\n5\n", "1\t2\t3\n", "Block\tReliability\npump\t0.5\nvalve\t7\n", ""]
)
def test_rows_that_do_not_fit_change_nothing(rows):
    draft, report = paste(rows, **CELLS)
    assert report["fault"]["message"]
    assert draft.text == MODEL


@pytest.mark.parametrize("known", ["", "valve\t0.5\n"])
def test_unknown_names_are_offered_and_can_be_added_in_series(known):
    rows = f"Block\tReliability\n{known}Oil filter\t0.8\nfan\t0.25\nTotal\t0.2\n"
    model = MODEL.replace("mttf=1000, mttr=8", "r=0.5")
    assert paste(rows, model)[1]["missing"] == ["Oil filter", "fan"]
    draft, report = paste(rows, model, add_missing=True)
    assert (report["added"], report["missing"]) == (["Oil filter", "fan"], [])
    assert reliability(draft) == pytest.approx(0.9 * 0.5 * 0.8 * 0.25, rel=1e-12, abs=0)


def test_a_doubtful_column_is_a_question_that_a_choice_settles():
    rows = "Block\tMTTF (h)\tUnits fitted\npump\t5000\t2\nvalve\t9000\t3\n"
    draft, report = paste(rows)
    assert draft.text == MODEL
    assert "--column" not in report["fault"]["hint"]
    outcomes = [paste(rows, column=[choice["column"]]) for choice in report["fault"]["choices"]]
    assert [report["fault"] for _, report in outcomes] == [None, None]
    assert outcomes[0][0].text != outcomes[1][0].text


def test_a_name_without_data_is_not_dropped_in_silence():
    assert "'fan'" in paste("Block\tMTTF\npump\t5\nfan\t\n")[1]["warnings"][0]
    assert paste("pump\nfan\n", rows=[], columns=[""])[1]["missing"] == ["fan"]
