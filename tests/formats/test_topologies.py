"""GraphML, GML and tables of links."""

import json
import math

import networkx as nx
import openpyxl
import pytest

import rbd
from tests.conftest import DIAGRAMS
from tests.models import AWKWARD_NAMES, awkward

RING = 0.9**3 + 3 * 0.9**2 * 0.1  # all three sites of a triangle are connected
ZOO = """Creator "by hand"
graph [
  Source "a map" Type "COM" Layer "IP" DateYear 2010 label "Triangle"
  node [ id 0 label "Oslo" Longitude 10.7 Latitude 59.9 Internal 1 ]
  node [ id 1 label "None" Longitude 5.3 Latitude 60.4 ]
  node [ id 2 label "None" Longitude 10.4 Latitude 63.4 ]
  edge [ source 0 target 1 LinkSpeed "10" rate "10 Gb/s" ]
  edge [ source 1 target 2 ]
  edge [ source 2 target 0 ]
  edge [ source 2 target 2 ]
]"""


def graphml(body, keys="", default="undirected"):
    return f"""<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="http://www.yworks.com/xml/graphml">
    {keys}<graph edgedefault="{default}">\n{body}</graph></graphml>"""


def test_a_file_as_the_zoo_keeps_it():
    system = rbd.loads(ZOO, terminals="all", links=0.9)
    assert system.reliability() == pytest.approx(RING)
    notes = rbd.solve(system).notes
    assert sum("passed over" in note for note in notes) == sum("to itself" in note for note in notes) == 1
    assert rbd.loads(ZOO, source="oslo", sink=1, links=0.9, nodes=0.5).reliability() == pytest.approx(0.9405)
    twice = ZOO.replace("source 2 target 2", "source 1 target 0")
    assert rbd.loads(twice, source=0, sink=1, links=0.9).unreliability() == pytest.approx(0.01 * 0.19)


@pytest.mark.parametrize(
    ("text", "choices", "message"),
    [
        (ZOO, {}, "--source"),
        (ZOO, {"source": "Olso", "sink": 1}, "Did you mean 'Oslo'"),
        (ZOO, {"source": "None", "sink": 0}, "any of the nodes '1', '2'"),
        (ZOO, {"terminals": "0"}, "at least two"),
        (ZOO, {"terminals": "all", "source": 0}, "either"),
        (ZOO, {"terminals": "all", "links": 2}, "--links"),
        (ZOO.replace("graph [", "graph [ directed 1"), {"terminals": "all"}, "one-way"),
        (ZOO.replace("target 1", "target 7"), {}, "line 7.*'7'"),
        (ZOO.replace("id 2", "id 1"), {}, "line 6.*twice"),
        (ZOO[:-1], {}, "ends too soon"),
        (graphml('<node id="a"/><edge source="a" target="b"/>'), {}, "line 3.*'b', which is not declared"),
        (graphml('<node id="a"><data key="x">1</data></node>'), {}, "not declared"),
        (graphml("<hyperedge/>"), {}, "hyperedges"),
        ('<!DOCTYPE g [<!ENTITY a "b">]>' + graphml(""), {}, "DOCTYPE"),
        ("from,to,r\na,,0.9\n", {}, "line 2.*ends"),
        ("from,to,dir\na,b,up\n", {}, "line 2.*dir"),
        ("from,to,r\na,b,0,9\n", {}, "line 2.*more cells"),
        ("from,to,reliability\na,b,0.9\nb,c,1.9\n", {"terminals": "all"}, "line 3"),
    ],
)
def test_refusals(text, choices, message):
    with pytest.raises(rbd.InputError, match=message):
        rbd.loads(text, **choices)


def test_key_defaults_and_yed():
    keys = '<key id="r" for="edge" attr.name="reliability"><default>0.9</default></key><key id="g" for="node"/>'
    drawn = '<node id="{}"><data key="g"><y:ShapeNode><y:NodeLabel>{}</y:NodeLabel></y:ShapeNode></data></node>'
    nodes = "".join(drawn.format(f"n{i}", label) for i, label in enumerate(("Oslo", "Bergen", "Bodø")))
    edges = '<edge source="n0" target="n1"/><edge source="n2" target="n1"><data key="r">0.5</data></edge>'
    system = rbd.loads(graphml(nodes + edges, keys), source="Oslo", sink="Bodø")
    assert system.reliability() == pytest.approx(0.45)
    assert "Bodø" in str(rbd.solve(system))
    with pytest.raises(rbd.InputError, match="route"):
        rbd.loads(graphml(nodes + edges, keys, "directed"), source="Oslo", sink="Bodø")


def test_tables(tmp_path):
    (tmp_path / "links.csv").write_text("Our links\n\nFrom;To;Reliability (%);km\na;b;90,0;3\nb;c;90;4\nc;a;90;5\n")
    assert rbd.load(tmp_path / "links.csv", terminals="all").reliability() == pytest.approx(RING)
    book = openpyxl.Workbook()
    for row in (("source", "target", "MTBF (y)", "dir"), (1, 2, 2, None), (3, 2, 2, "forward"), (1, 3, 2, None)):
        book.active.append(row)
    book.save(tmp_path / "links.xlsx")
    p = math.exp(-0.5)
    assert rbd.load(tmp_path / "links.xlsx", source=1, sink=3).reliability("1y") == pytest.approx(p)
    assert rbd.load(tmp_path / "links.xlsx", source=3, sink=1).reliability("1y") == pytest.approx(p + (1 - p) * p * p)


@pytest.mark.parametrize(("ending", "theirs"), [("graphml", nx.read_graphml), ("gml", nx.read_gml)])
def test_what_is_written_reads_back_here_and_in_networkx(ending, theirs, tmp_path):
    for system in (rbd.load(DIAGRAMS / "backbone.dot"), awkward(r=0.9)):
        system.save(path := tmp_path / f"model.{ending}")
        copy = rbd.load(path)
        assert set(copy.blocks) == set(system.blocks)
        assert copy.unreliability(1) == pytest.approx(system.unreliability(1), rel=1e-12, abs=0)
        assert theirs(path).number_of_edges() == system.graph.number_of_edges()
    assert set(AWKWARD_NAMES) <= set(theirs(path))


def test_the_commands(quick_command, tmp_path):
    (tmp_path / "net.gml").write_text(ZOO)
    asked = ("net.gml", "--terminals", "all", "--links", "0.9")
    assert json.loads(quick_command("solve", *asked, "--json"))["reliability"] == pytest.approx(RING)
    pairs = json.loads(quick_command("pairs", "net.gml", "--links", "0.9", "--json"))["pairs"]
    assert [pair["reliability"] for pair in pairs] == [pytest.approx(0.981)] * 3
    quick_command("plot", *asked, "--kind", "pairs", "-o", "pairs.svg")
    for command, name in (("draw", "net.svg"), ("report", "net.html"), ("convert", "net.dot")):
        quick_command(command, *asked, "-o", name)
        assert "Oslo" in (tmp_path / name).read_text()
    assert rbd.load(tmp_path / "net.dot").reliability() == pytest.approx(RING)
    assert (tmp_path / "pairs.svg").stat().st_size


@pytest.mark.parametrize("ends", [("--source", "Oslo"), ("--source", "Oslo", "--sink", "Bergen")])
def test_pairs_warns_that_a_source_does_not_choose_them(ends, quick_command, tmp_path):
    (tmp_path / "links.csv").write_text("from,to\nOslo,Bergen\nBergen,Molde\nMolde,Oslo\n")
    with pytest.warns(rbd.RBDWarning, match="do not choose the pairs"):
        output = quick_command("pairs", "links.csv", "--links", "0.9", "--json", *ends)
    assert len(json.loads(output)["pairs"]) == 3
