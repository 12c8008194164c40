"""Network files as other programs write them: defaults, arrows, groups, names, doubts and other notations."""

import gzip
import io
import json
import math
import random
import zipfile

import networkx as nx
import pytest

import rbd
from tests.formats.test_topologies import graphml

TRIANGLE = 0.9 + 0.1 * 0.81  # one link, in parallel with two in series
# As networkx writes it: the ids count from 0, and the labels from 1.
STAR = """graph [ node [ id 0 label "1" ] node [ id 1 label "2" ] node [ id 2 label "3" ]
  edge [ source 0 target 1 ] edge [ source 0 target 2 ] ]"""
SITES = """graph [ node [ id 0 label "S" ] node [ id 1 label "pump" ] node [ id 2 name "valve" ] node [ id 3 label "T" ]
  edge [ source 0 target 1 ] edge [ source 1 target 2 ] edge [ source 2 target 3 ] ]"""


def warnings_of(system):
    return " | ".join(rbd.check(system).warnings)


def key(code, name, place="edge", default=None):
    inner = "" if default is None else f"<default>{default}</default>"
    return f'<key id="{code}" for="{place}" attr.name="{name}">{inner}</key>'


def one_link(keys, **data):
    cells = "".join(f'<data key="{code}">{value}</data>' for code, value in data.items())
    text = graphml(f'<node id="s"/><node id="t"/><edge source="s" target="t">{cells}</edge>', keys)
    return rbd.loads(text, source="s", sink="t")


def gml_triangle(middle="", start="", directed=1):
    """The link between a and t is written from t."""
    text = f"""{start} graph [ directed {directed} node [ id 1 label "s" ] node [ id 2 label "a" ] node [ id 3 label "t" ]
      edge [ source 1 target 2 ] edge [ source 3 target 2 {middle} ] edge [ source 1 target 3 ] ]"""
    return rbd.loads(text, source="s", sink="t", links=0.9)


@pytest.mark.parametrize(
    ("name", "value", "expected"),
    [
        ("reliability", 0.5, 0.5),
        ("R", 0.5, 0.5),
        ("q", 0.25, 0.75),
        ("mttf", 100, math.exp(-1)),
        ("rate", "10 Gb/s", 0.9),
        ("reliability", "NaN", 0.9),
    ],
)
def test_a_default_yields_to_own_data_of_any_kind(name, value, expected):
    own, default = key("own", name), key("usual", "reliability", default=0.9)
    for keys in (own + default, default + own):
        assert one_link(keys, own=value).reliability(100) == pytest.approx(expected)


def test_a_default_repair_yields_too():
    system = one_link(key("a", "mttf", default=90) + key("b", "mttr", default=1) + key("c", "repair_rate"), c=0.1)
    assert rbd.availability(system).availability == pytest.approx(0.9)


@pytest.mark.parametrize("word", ["NAN", '"NA"', '"n/a"', '"None"'])
def test_missing_values(word):
    system = gml_triangle(f"p {word}", directed=0)
    assert system.reliability() == pytest.approx(TRIANGLE)
    assert "'p'" in warnings_of(system)


@pytest.mark.parametrize(
    ("middle", "start", "expected"),
    [
        ('graphics [ targetArrow "standard" ]', "", 0.9),
        ('graphics [ sourceArrow "standard" ]', "", TRIANGLE),
        ('graphics [ sourceArrow "delta" targetArrow "delta" ]', "", TRIANGLE),
        ('graphics [ arrow "both" ]', "", TRIANGLE),
        ('graphics [ fill "#000000" ]', 'Creator "yFiles" Version "2.18"', TRIANGLE),
        ('graphics [ fill "#000000" ]', 'comment "graph [ by hand"\n# note\n', 0.9),
        ("directed 0", "", TRIANGLE),
    ],
)
def test_arrows_in_gml(middle, start, expected):
    assert gml_triangle(middle, start).reliability() == pytest.approx(expected)


def test_a_directed_link_in_an_undirected_graph():
    assert gml_triangle("directed 1", directed=0).reliability() == pytest.approx(0.9)
    assert "arrow" in warnings_of(gml_triangle('graphics [ targetArrow "standard" ]', directed=0))


def test_groups_and_ports():
    text = SITES[:-1].replace('"pump"', '"pump" gid 9') + 'node [ id 9 label "skid" isGroup 1 gid 9 mttf 5 ] ]'
    system = rbd.loads(text, terminals="all", links=0.9)
    assert system.reliability() == pytest.approx(0.9**3)
    assert "'mttf' on the group 'skid'" in warnings_of(system)
    data = '<data key="r">0.5</data>'
    body = f'<node id="g">{data}<graph><node id="s"><port name="1">{data}</port></node></graph></node><node id="t"/>'
    text = graphml(body + '<edge source="s" target="t"/>', key("r", "reliability", "all"))
    found = warnings_of(rbd.loads(text, terminals="all", links=0.9))
    assert "the group 'g'" in found
    assert "a port of 's'" in found


def test_a_word_that_is_an_id_and_a_label(tmp_path):
    for choices in ({"source": 1, "sink": 3}, {"terminals": "2,3"}):
        with pytest.raises(rbd.InputError, match="label:"):
            rbd.loads(STAR, links=0.9, **choices)
    assert rbd.loads(STAR, source="label:1", sink="label:2", links=0.9).reliability() == pytest.approx(0.9)
    system = rbd.loads(STAR, source="id:1", sink=3, links=0.9)
    assert system.reliability() == pytest.approx(0.81)
    (tmp_path / "data.csv").write_text("block,reliability\n1,0.5\n")
    for change in ({"blocks": {"1": 0.5}}, {"blocks": {"2.mttf": 5}}, {"table": tmp_path / "data.csv"}):
        with pytest.raises(rbd.InputError, match="label:"):
            system.with_data(**change)
    for name in ("label:1", "id:0", "0"):
        assert system.with_data({name: 0.5}).reliability() == pytest.approx(0.405)
    assert len(rbd.pairs(rbd.loads(STAR, source=0, sink=3, links=0.9, nodes=0.5)).pairs) == 3


def test_in_dot_the_id_counts_with_a_warning():
    text = "digraph { IN -> a -> b -> OUT; a [label=b, r=0.5]; b [r=0.9] }"
    system = rbd.loads(text, source="b")
    assert system.reliability() == pytest.approx(0.9)
    assert "label of 'a'" in warnings_of(system)
    assert "label of 'a'" in warnings_of(rbd.loads(text).with_data({"b": 0.8}))


def test_nodes_take_data_by_label_or_name():
    bare = rbd.loads(SITES, source="S", sink="T")
    system = bare.with_data({"pump": 0.9, "valve.reliability": 0.8})
    assert system.reliability() == pytest.approx(0.72)
    assert "valve" in str(rbd.check(system))
    with pytest.raises(rbd.InputError, match="no reliability"):
        bare.with_data({"pump": 0.9}).reliability()
    assert bare.with_data({"pump": 0.5}, default=0.9).reliability() == pytest.approx(0.5 * 0.9**3)
    assert rbd.loads(SITES, source="S", sink="valve", links=0.9).reliability() == pytest.approx(0.81)


@pytest.mark.parametrize(
    ("attributes", "named", "expected"),
    [
        ("r 0.02 x 0.06", "'r' is not read", TRIANGLE),
        ("p 0.2 voltage_kv 110", "'p' is not read", TRIANGLE),
        ("r 0.5 length 3", "'r' is read", 0.9 + 0.1 * 0.45),
        ("num_parallel 2", "'num_parallel'", TRIANGLE),
        ("uptime 0.97", "'uptime'", TRIANGLE),
        ("in_service 0", "'in_service'", TRIANGLE),
        ('LinkStatus "Planned"', "'LinkStatus'", TRIANGLE),
        ('zustand "open"', "'zustand'", TRIANGLE),
        ('oneway "yes"', "'oneway'", TRIANGLE),
        ('Type "Directed"', "'Type'", TRIANGLE),
    ],
)
def test_doubtful_attributes_are_named(attributes, named, expected):
    system = gml_triangle(attributes, directed=0)
    assert system.reliability() == pytest.approx(expected)
    assert named in warnings_of(system)


def test_attributes_that_change_nothing_get_no_warning():
    assert not warnings_of(gml_triangle('circuits 1 status 1 Type "Undirected" weight 3 r 0.9', directed=0))


def test_a_letter_of_ours_survives_conversion(tmp_path):
    rbd.loads("digraph { IN -> OUT [r=0.9, voltage=3] }").save(tmp_path / "model.graphml")
    assert rbd.load(tmp_path / "model.graphml").reliability() == pytest.approx(0.9)


def test_node_link_json():
    document = {"nodes": [{"id": "IN"}, {"id": "OUT"}], "links": [{"source": "IN", "target": "OUT", "r": 0.1, "x": 1}]}
    assert "directed" in warnings_of(rbd.from_dict(document))
    found = warnings_of(rbd.loads(json.dumps(document | {"directed": True})))
    assert "directed" not in found
    assert "'r' is read" in found


def test_options_that_reach_nothing(tmp_path):
    (tmp_path / "model.dot").write_text("digraph { IN -> a -> OUT; a [r=0.9] }")
    assert "--sheet" in warnings_of(rbd.load(tmp_path / "model.dot", sheet="Data"))
    assert "--top" in warnings_of(rbd.load(tmp_path / "model.dot", top="a"))
    assert "--default" in warnings_of(rbd.load(tmp_path / "model.dot").with_data(default=0.5))
    assert not warnings_of(rbd.series("a").with_data(default=0.5))
    assert "--nodes" in warnings_of(rbd.load(tmp_path / "model.dot", nodes=0.5))
    assert "--include-path" in warnings_of(rbd.load(tmp_path / "model.dot", include_path=tmp_path))
    assert "--links" in warnings_of(rbd.loads("digraph { IN -> OUT [r=0.9] }", links=0.5))
    assert not warnings_of(rbd.loads(SITES, source="S", sink="T", links=0.9, nodes=0.9))


def test_notes_and_errors_show_labels():
    notes = rbd.solve(rbd.loads(SITES, source="S", sink="valve", links=0.9)).notes
    assert any("from 'S' to 'valve': 'valve--T'" in note for note in notes)
    with pytest.raises(rbd.InputError, match="'S--pump'"):
        rbd.loads(SITES, source="S", sink="T").reliability()


@pytest.mark.parametrize(
    "text",
    [
        "flowchart LR\n IN --> a --> OUT\n IN --> b --> OUT",
        "graph TD; IN-->a & b-->OUT;",
        "graph\nIN==>a-.->OUT\nIN -- feeds --> b -. drains .-> OUT\na ~~~ b",
        "```mermaid\nflowchart\nIN --- a & b\nOUT <--> a & b\n```",
        '---\ntitle: Pair\n---\n%%{init: {}}%%\ngraph LR\n%% a --> c\nIN((In)) -->|x|a[("A (1)")]:::big & b{B?}\n'
        'subgraph s [Both]\n direction TB\n a\n b>flag]\nend\na & b e1@--> OUT@{ shape: rect, label: "Out" }\n'
        "e1@{ animate: true }\nclassDef big fill:#f9f;\nstyle s fill:#fff\nlinkStyle 0 stroke:red",
    ],
)
def test_mermaid(text):
    system = rbd.loads(text)
    assert set(system.blocks) == {"a", "b"}
    assert system.with_data(default=0.9).reliability() == pytest.approx(0.99)


def test_mermaid_labels_name_blocks_and_are_no_data():
    system = rbd.loads("flowchart LR\nS([Start]) --> A[Feed<br>pump] -->|0.9| B[/Valve #quot;1#quot;/] --> T[End]")
    assert system.with_data({"Feed pump": 0.5, 'Valve "1"': 0.8}).reliability() == pytest.approx(0.4)
    assert "'0.9' is only text" in warnings_of(system)


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 3\n1 3\n",
        "# Nodes: 3\n# FromNodeId\tToNodeId\n1\t2\n2\t1\n2\t3\n3\t2\n1\t3\n3\t1\n",
        "% sym\n1 2 5.5\n\n3 2 1 # spare\n1 3 2\n",
        "u v\n1 2\n2 3\n1 3",
        "1,New York\nNew York,3\n1,3",
        '1 "New York"\n"New York" 3\n1 3',
        "1 (0, 1) {}\n(0, 1) 3 {'weight': np.float64(2.0), 'kind': 'a, b'}\n1 3 {}",
    ],
)
def test_edge_lists(text, tmp_path):
    (tmp_path / "net.txt").write_text(text)
    assert rbd.load(tmp_path / "net.txt", source=3, sink=1, links=0.9).reliability() == pytest.approx(TRIANGLE)


def test_data_in_an_edge_list():
    headed = rbd.loads("from to reliability\na b 0.5\nb c 0.8", source="a", sink="c")
    assert headed.reliability() == pytest.approx(0.4)
    assert "third column" in warnings_of(rbd.loads("a b 0.5\nb c 0.8", source="a", sink="c", links=0.9))
    assert "directed" in warnings_of(rbd.loads("# Directed graph\n1 2\n2 3", source=1, sink=3))


def test_what_networkx_writes_agrees_with_its_own_count_of_states(tmp_path):
    rng = random.Random(7)
    graph = nx.wheel_graph(5)
    for *_, data in graph.edges(data=True):
        data["reliability"] = round(rng.uniform(0.5, 1), 3)
    edges = list(graph.edges(data="reliability"))
    expected = 0.0
    for state in range(2 ** len(edges)):
        working = nx.empty_graph(5)
        working.add_edges_from(edge[:2] for i, edge in enumerate(edges) if state >> i & 1)
        expected += nx.has_path(working, 1, 3) * math.prod(
            r if state >> i & 1 else 1 - r for i, (*_, r) in enumerate(edges)
        )
    for name, write in (("n.edgelist", nx.write_edgelist), ("n.gml", nx.write_gml), ("n.graphml", nx.write_graphml)):
        write(graph, tmp_path / name)
        assert rbd.load(tmp_path / name, source=1, sink=3).reliability() == pytest.approx(expected)


def zipped(member):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(member, "<a/>")
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("m.mmd", b"flowchart LR\na --> b\nb --x c", "line 3.*'--x'"),
        ("m.mmd", b"flowchart LR\na -> b", "line 2.*'-> b'"),
        ("m.mmd", b"flowchart LR\na --> s\nsubgraph s\nb\nend", "line 2.*subgraph"),
        ("m.mmd", b"flowchart LR\nsubgraph s\na --> b", "never closed"),
        ("m.mmd", b"sequenceDiagram\na->>b: hi", "other than a flowchart"),
        ("n.txt", b"1 2\n3\n", "line 2.*two ends"),
        ("n.txt", b"a -> b\n", "line 1.*two ends"),
        ("n.txt", b"1 2 3\n2 3\n", "line 2.*columns"),
        ("n.txt", b"New York Boston\n", "line 1.*number"),
        ("n.txt", b"0 1 1\n1 0 1\n1 1 0\n", "matrix"),
        ("n.txt", b"4 3\n1 2\n2 3\n3 4\n", "line 1.*numbers of nodes"),
        ("n.txt", b"a b {'r': 0.9}\nb a {'r': 0.8}\n", "line 2.*other end"),
        ("n.txt", b"a b {'r': f(1)}\n", "line 1.*braces"),
        ("x", b'<?xml version="1.0"?>\n<gexf version="1.3"/>', "GEXF"),
        ("x.xml", b"<mxfile><diagram/></mxfile>", "draw.io"),
        ("x", b'<!DOCTYPE svg PUBLIC "a" "b">\n<svg/>', "SVG"),
        ("x.txt", b'*Vertices 2\n1 "a"\n2 "b"\n*Edges\n1 2\n', "Pajek"),
        ("x.txt", b"?SNDlib native format; type: network\nNODES (\n)\n", "SNDlib"),
        ("x", b"% a grid\nfunction mpc = case9\n", "MATPOWER"),
        ("x", b'toplevel "T";\n"T" or "a" "b";\n', "Galileo"),
        ("x.yml", b"nodes: [a, b]\n", "YAML"),
        ("x.json", b'{"elements": {"nodes": []}}', "Cytoscape"),
        ("x.csv", b"%PDF-1.7\n", "PDF"),
        ("x", b"\x89PNG\r\n\x1a\n\0\0", "PNG"),
        ("x", zipped("visio/document.xml"), "Visio"),
        ("x", gzip.compress(b"1 2\n"), "compressed"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(name, content, message, tmp_path):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(rbd.InputError, match=message) as caught:
        rbd.load(tmp_path / name)
    assert caught.value.hint


@pytest.mark.parametrize("text", ["graph LR { IN -- OUT [r=0.9] }", "graph\nTD\n// ours\n{ IN -- OUT [r=0.9] }"])
def test_dot_is_still_dot_under_any_name(text, tmp_path):
    for name in ("m.txt", "m.yaml", "m.mmd"):
        (tmp_path / name).write_text(text)
        assert rbd.load(tmp_path / name).reliability() == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("limit", "text"),
    [
        ("NODES", SITES),
        ("EDGES", SITES),
        ("NODES", graphml('<node id="a"/><node id="b"/><edge source="a" target="b"/>')),
        ("NODES", "1 2\n2 3\n"),
        ("NODES", "graph LR\na --> b --> c"),
        ("EDGES", "graph LR\na & b --> c & d"),
        ("DOT_NESTING", "graph LR\n" + "subgraph s\n" * 3),
    ],
)
def test_limits(limit, text, monkeypatch):
    monkeypatch.setattr(f"rbd.base.limits.{limit}", 2)
    with pytest.raises(rbd.LimitError):
        rbd.loads(text, terminals="all")


def test_long_json_with_comments_is_read_like_short(monkeypatch):
    text = '// a, ]\n{"nodes": {"a#//,]": 0.5, /* "b" */}, "edges": [["IN", "a#//,]",], ["a#//,]", "OUT"], # c\n]}'
    short = rbd.loads(text).to_dict()
    monkeypatch.setattr("rbd.formats.json.text._LONG_TEXT", 0)
    monkeypatch.setattr("rbd.formats.json.text._Parser", None)
    assert rbd.loads(text).to_dict() == short


def test_a_mermaid_label_keeps_its_own_brackets():
    system = rbd.loads("graph LR\nIN --> a[pump (duty)] --> b[(store)] --> OUT")
    assert [system.graph.nodes[name]["label"] for name in "ab"] == ["pump (duty)", "store"]
