"""The editor's answers are held against the commands that give the same figures."""

from functools import partial
from pathlib import Path

import pytest

import rbd
from rbd.editor.answers import answer, details, download
from rbd.editor.answers_budget import TooSlow, time_limit
from rbd.editor.answers_wording import hint_text, note_text
from rbd.editor.draft import Draft

DIAGRAMS = Path(__file__).parents[2] / "diagrams"
COMMANDS = {
    "reliability": (rbd.solve, "Reliability"),
    "reliability with repair": (partial(rbd.solve, repair=True), "Reliability with repair"),
    "availability": (rbd.availability, "Availability"),
    "pfd": (rbd.pfd, "PFDavg"),
    "capacity": (rbd.capacity, "Production availability"),
}
PUMPS = (
    "digraph { IN -> pump -> valve -> OUT; pump [mttf=1000, mttr=10, copies=2, needed=1]; valve [mttf=9000, mttr=5] }"
)


def draft_of(name):
    path = DIAGRAMS / name
    return Draft(path.read_text(encoding="utf-8"), "dot", str(path))


@pytest.mark.parametrize("name", ["bridge.dot", "cloud_service.dot", "safety_loop.dot", "satellite.dot"])
@pytest.mark.parametrize("measure", COMMANDS)
def test_the_figure_and_cautions_are_the_commands(name, measure):
    command, label = COMMANDS[measure]
    found = answer(draft_of(name), measure)
    try:
        printed = str(command(rbd.load(DIAGRAMS / name)))
    except rbd.RBDError:
        assert found["headline"] is None
        assert found["refusal"]["text"]
        assert " --" not in found["refusal"]["hint"]
        return
    rows = [" ".join(line.split()) for line in printed.splitlines()]
    assert f"{label} {found['headline']}" in rows
    for figure in found["figures"]:
        assert figure["label"] == "MTTF" or f"{figure['label']} {figure['text']}" in rows
    # The page adds a caution about fixed probabilities, which are all that the bridge has.
    added = 1 if name == "bridge.dot" and measure != "reliability" else 0
    assert len(found["cautions"]) == printed.count("Caution:") + added
    assert (found["verdict"] is not None) == any(row.startswith("Requirement") for row in rows)


def test_the_measure_is_the_suggested_one_and_others_say_what_they_lack():
    found = answer(Draft(PUMPS))
    assert found["measure"] == "availability"
    assert {offer["name"]: offer["lacks"] for offer in found["measures"]}["reliability"] == "needs a time"
    assert answer(Draft(PUMPS), "reliability")["refusal"]["kind"] == "time"


def test_blocks_without_data_or_off_the_route_are_named():
    assert answer(Draft("digraph { IN -> a -> b -> OUT; a [r=0.9] }"))["refusal"]["blocks"] == ["b"]
    found = answer(Draft("digraph { IN -> a -> OUT; a [r=0.9]; spare [r=0.5] }"))
    assert found["headline"] == "0.9"
    assert found["left_out"] == ["spare"]
    assert "'spare'" in found["cautions"][0]["text"]


def test_weak_spots_are_in_order_of_share_and_mark_single_points():
    spots = answer(Draft(PUMPS))["weak_spots"]
    assert [(spot["name"], spot["single_point"]) for spot in spots] == [("valve", True), ("pump", False)]
    assert sum(spot["share"] for spot in spots) == pytest.approx(1, rel=1e-9, abs=0)


def test_the_figure_comes_when_the_ranking_is_refused():
    found = answer(Draft(PUMPS), "reliability with repair", "100")
    assert found["headline"]
    assert not found["weak_spots"]
    assert found["ranking"]["message"]


def test_a_cut_set_of_units_lights_their_block():
    found = details(Draft(PUMPS))
    sets = found["cuts"]["listings"][0]["sets"]
    assert [(row["names"], row["blocks"]) for row in sets] == [
        (["valve"], ["valve"]),
        (["pump[1]", "pump[2]"], ["pump"]),
    ]
    assert sets[0]["probability"] == pytest.approx(5 / 9005, rel=1e-12, abs=0)  # MTTR/(MTTF + MTTR)
    assert {token["sub"] for line in found["formula"]["lines"] for token in line if "blocks" in token} == {
        "pump",
        "valve",
    }


def test_a_long_listing_gives_the_whole_count():
    listing = details(Draft("digraph { IN -> a -> OUT; a [r=0.9, copies=10, needed=6] }"))["cuts"]["listings"][0]
    assert listing["summary"] == "The likeliest 100 of 252 minimal cut sets"  # any 5 of the 10 units


def test_the_report_is_for_the_measure_and_time_of_the_page():
    name, _, content = download(Draft(PUMPS, path="pumps.dot"), "html", "reliability", "100")
    assert name == "pumps.html"
    assert "Reliability report" in content.decode()
    assert answer(Draft(PUMPS), "reliability", "100")["headline"][:4] in content.decode()


def test_options_give_way_to_the_pages_controls():
    assert note_text("'a --repair' is ignored; --repair counts it; --links P does too") == (
        "'a --repair' is ignored; the measure “Reliability with repair” counts it."
    )
    assert hint_text("Raise it with --memory; or add mttr=.") == "Add mttr=."


def test_endless_work_is_stopped():
    with pytest.raises(TooSlow), time_limit(0.01):
        while True:
            pass


@pytest.mark.parametrize("measure", ["reliability", "reliability with repair", "availability", "pfd"])
def test_a_fixed_probability_gets_a_caution_under_repair_or_tests(measure):
    text = "digraph { time=100; IN -> intake -> pump -> OUT; intake [reliability=0.9]; pump [mttf=1000, mttr=10] }"
    cautions = answer(Draft(text), measure)["cautions"]
    assert any(note["blocks"] == ["intake"] for note in cautions) == (measure != "reliability")


def test_a_stated_availability_gets_no_caution():
    text = "digraph { IN -> mains -> pump -> OUT; mains [availability=0.999]; pump [mttf=1000, mttr=10] }"
    assert answer(Draft(text), "availability")["cautions"] == []


def test_a_caution_offers_the_measure_that_it_names():
    (note,) = answer(Draft(PUMPS), "reliability", "100")["cautions"]
    assert [offer["name"] for offer in note["measures"]] == ["reliability with repair"]
