"""The editor's picture shows every node and edge of a draft, and says what each of its elements stands for."""

import random
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import pytest

from rbd.editor.draft import Draft
from rbd.editor.picture import picture

STATION = Path(__file__).parents[2] / "diagrams" / "station" / "station.dot"


def drawn(body, kind="digraph"):
    return picture(Draft(f"{kind} {{ format=3; {body} }}"), [])


def by_node(found):
    return {shape["node"]: shape for shape in found["shapes"]}


def overlap(one, other):
    sides = (("x", "width"), ("y", "height"))
    return all(one[at] < other[at] + other[size] and other[at] < one[at] + one[size] for at, size in sides)


def random_diagram(seed):
    """Return the nodes, edges and text of a diagram that may have loops, loose blocks and no route."""
    chance = random.Random(seed)
    nodes = ["IN", *(f"n{number}" for number in range(chance.randint(0, 7))), "OUT"]
    edges = []
    for _ in range(chance.randint(0, 12)):
        ends = chance.choices(nodes, k=2) if chance.random() < 0.1 else sorted(chance.sample(nodes, 2), key=nodes.index)
        edges.append(tuple(ends))
    extras = [""] * 12 + ["[dir=both]", "[reliability=0.9]", "[capacity=2]"]
    statements = [
        f"{node} [{chance.choice(['reliability=0.9'] * 3 + ['k=2', 'junction=true'])}]" for node in nodes[1:-1]
    ]
    statements += [f"{tail} -> {head} {chance.choice(extras)}" for tail, head in edges]
    return nodes, edges, "; ".join(["IN", "OUT", *statements])


def check_random_diagram(seed):
    nodes, edges, text = random_diagram(seed)
    found = drawn(text)
    shapes = found["shapes"]
    assert sorted(shape["node"] for shape in shapes if shape["node"]) == sorted(nodes), text
    assert {edge for link in found["links"] for edge in link["edges"]} == set(range(len(edges))), text
    for link in found["links"]:
        assert all(link["tail"] in (None, edges[edge][0]) for edge in link["edges"]), text
        assert all(link["head"] in (None, edges[edge][1]) for edge in link["edges"]), text
    assert not any(
        overlap(*pair) for pair in combinations(by_node(found).values(), 2) if pair[0]["node"] and pair[1]["node"]
    )
    ids = [element.get("id") for element in ElementTree.fromstring(found["svg"]).iter() if element.get("id")]
    assert sorted(ids) == sorted(entry["id"] for entry in (*shapes, *found["links"]))


def test_every_node_and_edge_is_drawn_and_mapped():
    for seed in range(120):
        check_random_diagram(seed)


def test_the_blank_sheet_has_one_link():
    found = drawn("IN -> OUT")
    assert [shape["kind"] for shape in found["shapes"]] == ["terminal", "terminal"]
    assert [(link["tail"], link["head"], link["edges"]) for link in found["links"]] == [("IN", "OUT", [0])]


def test_groups_give_the_nest():
    groups = drawn("IN -> {a b c} -> v -> {d e} -> OUT; v [k=2]")["groups"]
    assert [(group["kind"], "".join(group["nodes"]), group["k"], group["parent"]) for group in groups] == [
        ("series", "abcvde", None, None),
        ("vote", "abcv", 2, 0),
        ("parallel", "de", 1, 0),
    ]


def test_a_vote_on_inputs_that_share_a_block_is_a_core():
    groups = drawn("IN -> a -> {b c} -> v; IN -> d -> v -> OUT; v [k=2]")["groups"]
    assert [(group["kind"], sorted(group["nodes"])) for group in groups] == [("core", list("abcdv"))]


@pytest.mark.parametrize("links", ["e", "a -> e", "{a b} -> e", "{a b} -> e -> c", "{a b} -> e -> {c d}"])
def test_the_branches_keep_their_sides_while_a_bridge_is_built(links):
    shapes = by_node(drawn(f"IN -> a -> c -> OUT; IN -> b -> d -> OUT; {links}"))
    assert shapes["a"]["y"] < shapes["b"]["y"]
    assert shapes["c"]["y"] < shapes["d"]["y"]


def test_a_long_series_folds_to_suit_a_screen():
    found = drawn(" -> ".join(["IN", *(f"n{number}" for number in range(100)), "OUT"]))
    assert 1.2 < found["width"] / found["height"] < 2.6


def test_a_link_that_fails_is_a_shape():
    shapes = drawn("source=a; sink=c; a -- b [reliability=0.9]; b -- c [name=sea, reliability=0.8]", "graph")["shapes"]
    assert {shape["edge"]: shape["blocks"] for shape in shapes if shape["kind"] == "block"} == {0: ["a--b"], 1: ["sea"]}


def test_a_subdiagram_opens_in_place():
    draft = Draft(STATION.read_text(encoding="utf-8"), path=str(STATION))
    found = picture(draft, ["a"])
    shapes = by_node(found)
    assert (shapes["a"]["kind"], shapes["b"]["kind"], shapes["b"]["file"]) == ("subdiagram", "closed", "train.dot")
    inner = [shape for shape in found["shapes"] if shape["inside"]]
    assert all(shape["inside"]["node"] == "a" and overlap(shape, shapes["a"]) for shape in inner)
    assert "a.pump" in shapes["a"]["blocks"]
    assert {name for shape in inner for name in shape["blocks"]} >= set(shapes["a"]["blocks"])


def test_a_label_stays_text():
    svg = drawn('IN -> a -> b -> OUT; a [label="<script>&amp;", mttf="5y", copies=3, needed=2]')["svg"]
    root = ElementTree.fromstring(svg)
    assert {"<script>&amp;", "MTTF = 5y", "2 of 3 needed", "no data"} <= set(root.itertext())
    assert {element.tag.rpartition("}")[2] for element in root.iter()} == {"svg", "g", "rect", "path", "text"}
    assert not any("style" in element.attrib for element in root.iter())
