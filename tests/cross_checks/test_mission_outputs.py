"""The pictures, plots, minimal sets and reports of a mission in phases, against figures worked out by hand."""

import html
import math
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader

import rbd
from rbd.model.quantities.values import Clock
from rbd.studies.phase_texts import duration_text, length_text

GLIDER = """digraph {
  phases="climb=10, descent=10"
  IN -> {wing chute} -> gear -> OUT
  wing [rate="climb: 0.01, else: 0.03", mass=4]
  chute [rate=0.002, only_in=descent]
  gear [rate=0.001, needed_in=descent]
}"""
VOTE = """digraph {
  phases="all=1, two=1, one=1"
  IN -> {a b c} -> vote -> OUT
  a, b, c [rate=0.1]
  vote [k="all: 3, two: 2, one: 1"]
}"""
# The climb needs the wing alone. The descent needs the gear, and either the wing or the chute.
CLIMB = math.exp(-0.1)
WHOLE = CLIMB * (1 - (1 - math.exp(-0.3)) * (1 - math.exp(-0.04))) * math.exp(-0.02)


@pytest.fixture(scope="module")
def glider():
    return rbd.loads(GLIDER)


def boxes(path):
    """Return the lines of each node's label with its place, by its first line."""
    found = {}
    for group in ElementTree.parse(path).iterfind(".//{*}g[@class='node']"):
        texts = group.findall(".//{*}text")
        outline = group.find(".//{*}polygon")
        if texts:
            found[texts[0].text] = ([text.text for text in texts], None if outline is None else outline.get("points"))
    return found


@pytest.mark.parametrize("style", ["rails", "graph"])
def test_a_phase_has_its_own_data_and_greys(glider, tmp_path, style):
    path = tmp_path / "climb.svg"
    glider.draw(path, phase="climb", style=style)
    shown = boxes(path)
    assert shown["wing"][0] == ["wing", "rate = 0.01/h", f"R = {CLIMB:.4f}"]
    assert shown["chute"][0][-1] == "absent"
    assert shown["gear"][0][-1] == "bypassed"
    assert f"failing in this phase {1 - CLIMB:.6g}" in path.read_text()


def test_a_changing_vote_keeps_one_layout(tmp_path):
    system = rbd.loads(VOTE)
    for phase, circle in (("all", "3/3"), ("two", "2/3"), ("one", "1/3")):
        system.draw(tmp_path / "vote.svg", phase=phase, style="rails")
        shown = boxes(tmp_path / "vote.svg")
        assert circle in shown
        right_edges = {shown[name][1].partition(",")[0] for name in "abc"}
        assert len(right_edges) == 1  # the three stand one above another, and never in series


def test_a_wire_of_one_phase_is_never_drawn_as_a_plain_rail(tmp_path):
    system = rbd.loads('digraph { phases="x=1, y=1"; IN -> a -> b -> OUT; a -> OUT [only_in=y]; a, b [rate=0.1] }')
    system.draw(tmp_path / "x.svg", phase="x")
    assert "no route passes it" in (tmp_path / "x.svg").read_text()
    system.draw(tmp_path / "y.svg", phase="y", style="rails")
    assert "b" not in boxes(tmp_path / "y.svg")


def test_all_the_phases_are_drawn_in_turn(glider, tmp_path):
    svg = glider._repr_svg_()
    assert re.findall(r"Phase (\w+),", svg) == ["climb", "descent"]
    ids = [element.get("id") for element in ElementTree.fromstring(svg).iter() if element.get("id")]
    assert len(ids) == len(set(ids))
    glider.draw(tmp_path / "all.pdf")
    assert len(PdfReader(tmp_path / "all.pdf").pages) == 2
    glider.draw(tmp_path / "all.png")
    glider.draw(tmp_path / "one.png", phase="climb")
    with Image.open(tmp_path / "all.png") as both, Image.open(tmp_path / "one.png") as one:
        assert both.height > 1.5 * one.height


def test_minimal_sets_are_those_of_one_phase(glider):
    assert rbd.cuts(glider, phase="climb").sets == (("wing",),)
    paths = rbd.paths(glider, phase="descent")
    assert paths.sets == (("chute", "gear"), ("gear", "wing"))
    assert "in the phase descent" in str(paths)
    likeliest = rbd.cuts(glider, phase="descent", likeliest=2)
    expected = (1 - math.exp(-0.02), (1 - math.exp(-0.4)) * (1 - math.exp(-0.04)))
    assert likeliest.probabilities == pytest.approx(expected, rel=1e-12, abs=0)


def test_the_curve_steps_straight_down_at_a_change_of_phase(glider):
    places, works = rbd.plot(glider, kind="reliability").axes[0].lines[0].get_data()
    after = CLIMB * math.exp(-0.01)  # the gear has aged while it was bypassed
    assert works[places == 1] == pytest.approx([CLIMB, after], rel=1e-12, abs=0)
    assert (places[-1], works[-1]) == pytest.approx((2, WHOLE), rel=1e-12, abs=0)


def test_missions_with_other_phases_share_one_axis(glider):
    axes = rbd.plot({"glider": glider, "vote": rbd.loads(VOTE)}, kind="reliability").axes[0]
    assert [label.get_text().split()[0] for label in axes.get_xticklabels()] == ["0", "1", "2", "3", "10", "20"]
    assert [np.max(line.get_xdata()) for line in axes.lines[:2]] == [5, 3]


def test_the_report_has_every_phase(glider, tmp_path):
    assert rbd.report(glider, tmp_path / "glider.html", require=0.9) is False
    page = (tmp_path / "glider.html").read_text()
    text = " ".join(html.unescape(re.sub("<[^>]*>", " ", page)).split())
    assert f"climb 10 hours 10 hours {1 - CLIMB:.3g}" in text
    assert f"descent 10 hours 20 hours {CLIMB - WHOLE:.3g}" in text
    assert "in climb: wing; in descent: gear" in text
    assert "The phase descent has 2 minimal cut sets" in text
    assert "wing failure rate per hour 0.01 0.03" in text
    assert "Left out" not in text
    assert page.count('<img class="drawing"') == 2


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda system, folder: system.draw(folder / "a.dot"), "DOT picture"),
        (lambda system, folder: system.draw(folder / "a.svg", 5), "--time"),
        (lambda system, folder: system.draw(folder / "a.svg", highlight_cut=1), "climb, descent"),
        (lambda system, folder: system.draw(folder / "a.svg", availability=True), "--availability"),
        (lambda system, folder: system.draw(folder / "a.svg", phase="clim"), "no phase"),
        (lambda system, folder: rbd.series("a").draw(folder / "a.svg", phase="climb"), "no phases"),
        (lambda system, folder: rbd.paths(rbd.series("a"), phase="climb"), "no phases"),
        (lambda system, folder: rbd.cuts(system), "climb, descent"),
        (lambda system, folder: system.minimal_paths(), "climb, descent"),
        (lambda system, folder: system.polynomial(), "polynomial"),
        (lambda system, folder: rbd.plot(system, kind="hazard"), "hazard"),
        (lambda system, folder: rbd.report(system, folder / "a.xlsx"), "workbook"),
        (lambda system, folder: rbd.report(system, folder / "a.html", repair=True), "--repair"),
    ],
)
def test_what_cannot_follow_the_phases_is_refused(glider, tmp_path, call, words):
    with pytest.raises(rbd.InputError, match=words):
        call(glider, tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_short_phase_keeps_its_length_after_years():
    assert length_text(43800.0, 43800.05, Clock("hours")) == "3 minutes"
    assert duration_text(43800.0, Clock("hours")) == "5 years"
    assert duration_text(47499.0, Clock("hours")) == "5.42 years"


def test_a_subdiagram_that_is_not_needed_is_shown_as_bypassed(tmp_path):
    (tmp_path / "part.dot").write_text("digraph { IN -> p -> OUT; p [rate=0.1] }")
    (tmp_path / "whole.dot").write_text(
        'digraph { phases="x=1, y=1"; IN -> a -> s -> OUT; a [rate=0.1]; s [diagram="part.dot", needed_in=y] }'
    )
    rbd.load(tmp_path / "whole.dot").draw(tmp_path / "x.svg", phase="x")
    assert boxes(tmp_path / "x.svg")["s.p"][0][-1] == "bypassed"


def test_a_vote_whose_inputs_feed_each_other_is_not_drawn_as_two_branches(tmp_path):
    system = rbd.loads(
        'digraph { phases="x=1, y=1"; IN -> {a b} -> c; {a c} -> OUT; a, b, c [rate=0.1]; OUT [k="x: 2, y: 1"] }'
    )
    # Two plain branches, a beside b and c, would lose the edge from a to c, and so show b as needed.
    system.draw(tmp_path / "x.svg", phase="x")
    edges = ElementTree.parse(tmp_path / "x.svg").findall(".//{*}g[@class='edge']")
    assert len(edges) == system.graph.number_of_edges()
