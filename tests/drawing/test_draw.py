"""Annotated diagrams."""

import json
import re
from xml.etree import ElementTree

import pytest

import rbd
from benchmarks import families
from tests.conftest import DIAGRAMS
from tests.models import AWKWARD_NAMES, BRIDGE, awkward, dot
from tests.pictures import texts

# A mission is drawn phase by phase, and not at a time, so the satellite is not among these.
EXAMPLES = sorted(path for path in DIAGRAMS.glob("*.dot") if path.name != "satellite.dot")


@pytest.mark.parametrize(("ending", "mark"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")])
def test_pictures_need_no_system_graphviz(ending, mark, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    for name in ("bridge.dot", "backbone.dot"):
        rbd.load(DIAGRAMS / name).draw(tmp_path / f"picture.{ending}")
        assert (tmp_path / f"picture.{ending}").read_bytes().startswith(mark)


@pytest.mark.parametrize(
    ("name", "options", "wanted"),
    [
        # The reliabilities are the closed forms of test_examples.py; the availability is recorded from release 2.
        ("bridge.dot", {}, ["e", "R = 0.9", "R = 0.97848, Q = 0.02152"]),
        ("trip_system.dot", {"spof": True}, ["2/3", "logic solver", "single point of failure"]),
        ("data_centre.dot", {"availability": True}, ["Feed A", "same block", "2 of 3 needed", "A = 0.9999964"]),
        ("pump_station.dot", {}, ["1 of 2 needed", "cold standby", "switch = 0.98", "common cause pumps", "β = 0.1"]),
        ("backbone.dot", {"highlight_path": 1}, ["subsea", "Paris", "In blue: minimal path 1"]),
        ("cooling.json", {"importance": "birnbaum"}, ["Birnbaum 0.095", "Birnbaum importance"]),
    ],
)
def test_what_a_diagram_shows(name, options, wanted, drawn):
    assert set(wanted) <= {text.strip() for text in texts(drawn(rbd.load(DIAGRAMS / name), **options))}


def test_a_diagram_without_data_is_still_drawn(drawn):
    assert texts(drawn(rbd.loads(BRIDGE))).count("no data") == 5


def test_highlighting_follows_the_listing(drawn):
    system = rbd.load(DIAGRAMS / "bridge.dot")
    nodes = ElementTree.fromstring(drawn(system, highlight_cut=3)).iterfind(".//{*}g[@class='node']")
    blue = [node.find("{*}text").text for node in nodes if node.find("{*}path").get("stroke") == "#0b62a4"]
    assert tuple(sorted(blue)) == rbd.cuts(system).sets[2]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_a_drawn_dot_file_is_the_same_model(path, tmp_path, drawn):
    system = rbd.load(path)
    system.draw(tmp_path / "drawn.dot", 900, importance="criticality", spof=True, highlight_path=1)
    again = rbd.load(tmp_path / "drawn.dot")
    assert (again.blocks, again.reliability(900)) == (
        system.blocks,
        pytest.approx(system.reliability(900), rel=1e-14, abs=0),
    )
    assert sorted(texts(drawn(again))) == sorted(texts(drawn(system)))
    if system.minimal_paths().count < 60:
        system.draw(tmp_path / "logic.dot", logic=True)
        assert rbd.load(tmp_path / "logic.dot").reliability(900) == pytest.approx(
            system.reliability(900), rel=1e-14, abs=0
        )


def test_a_model_cannot_make_the_renderer_read_files_or_link(tmp_path, drawn):
    (secret := tmp_path / "secret.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>')
    system = dot(
        f"""stylesheet="{secret}"; URL="javascript:a()"; imagepath="{tmp_path}"; node [r=0.9]
        subgraph cluster_x {{ href="javascript:b()"; label=<<table><tr><td href="javascript:c()">Skid</td></tr></table>>; a }}
        IN -> a -> b -> OUT [edgehref="javascript:d()", color="red\\" onload=\\"javascript:e()"]
        a [image="{secret}", shapefile="{secret}", fontname="\\"><script>", id="\\"onload=\\"javascript:f()"]
        b [label=<<table><tr><td><img src="{secret}"/></td><td>Pump</td></tr></table>>, tooltip="javascript:g()"]"""
    )
    system.draw(tmp_path / "drawn.dot")
    rbd.report(system, tmp_path / "report.html")
    for text in (drawn(system), (tmp_path / "drawn.dot").read_text(), (tmp_path / "report.html").read_text()):
        assert not re.search("javascript|secret|<image|<a ", text)
        assert "Skid" in text
        assert "Pump" in text


def test_names_stay_text_in_pictures(tmp_path, drawn):
    assert {*AWKWARD_NAMES, "</title><script>"} <= set(texts(drawn(awkward(r=0.9))))
    rbd.plot(awkward(r=0.9), tmp_path / "bars.svg", "importance")
    assert set(AWKWARD_NAMES) <= set(texts((tmp_path / "bars.svg").read_text(encoding="utf-8")))


def test_in_a_notebook():
    system = awkward(rate=0.1, mttr=1)
    assert "<script>" in texts(system._repr_svg_())
    for result in (rbd.importance(system, 1), rbd.cuts(system), rbd.life(system), rbd.availability(system)):
        page = ElementTree.fromstring(f"<div>{result._repr_html_()}</div>")
        assert page.find("table") is not None
        assert page.find(".//script") is None
    assert rbd.from_dict(families.grid(40))._repr_svg_() is None


def test_a_drawn_dot_file_keeps_the_documentation(tmp_path):
    text = 'digraph { title="Cooling"; IN -> a -> OUT; a [r=0.9, description="Main pump", data_source="Log"] }'
    rbd.loads(text).draw(tmp_path / "drawn.dot")
    written = json.dumps(rbd.load(tmp_path / "drawn.dot").to_dict())
    assert all(words in written for words in ("Cooling", "Main pump", "Log"))
