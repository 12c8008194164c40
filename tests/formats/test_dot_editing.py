"""Editing DOT text: what the text looks like afterwards, and random edits against a plain model of the graph."""

import random
import re
from collections import Counter

import pytest

from rbd.base.errors import InputError
from rbd.formats.dot.reader import read_dot
from rbd.formats.editing.dot_editor import DotEditor


def test_a_diagram_built_from_a_blank_sheet_reads_as_if_written_by_hand():
    editor = DotEditor("digraph {\n  IN -> OUT\n}\n")
    assert editor.insert_before("OUT", "a")
    editor.set_attributes("a", {"r": "0.9"})
    assert editor.insert_after("a", "c")
    editor.set_attributes("c", {"r": "0.7"})
    assert editor.add_beside("a", "b")
    editor.set_attributes("b", {"r": "0.8"})
    assert editor.text == "digraph {\n  IN -> {a b} -> c -> OUT\n  a [r=0.9]\n  b [r=0.8]\n  c [r=0.7]\n}\n"


@pytest.mark.parametrize(
    ("before", "element", "changes", "after"),
    [
        ("a [Lambda = 1e-4, x=1] // why", "a", {"rate": "2e-4"}, "a [Lambda = 2e-4, x=1] // why"),
        ("a [label=“x”]", "a", {"label": "y z"}, "a [label=“y z”]"),
        ("a [label=<<b>x</b>>]", "a", {"label": "<i>y</i>"}, "a [label=<<i>y</i>>]"),
        ('a [label="x" + "y", r=0,9]', "a", {"label": "z", "r": "0.8"}, 'a [label="z", r=0.8]'),
        ("a [x=1, y=2, z=3]", "a", {"y": None, "z": None}, "a [x=1]"),
        ("a [x=1, r=0.9]", "a", {"r": None, "mttf": "5"}, "a [x=1, mttf=5]"),
        ("a, b [r=0.9] # both", "b", {"r": "0.8"}, "a [r=0.9]; b [r=0.8] # both"),
        ("node [mttr=8]; a", "a", {"mttr": None}, 'node [mttr=8]; a [mttr=""]'),
        ("node [rate=1]; a", "a", {"rate": None, "mttf": "5"}, "node [rate=1]; a [mttf=5]"),
        ("a -> b -> c [r=0.9]", 1, {"r": "0.8"}, "a -> b [r=0.9]; b -> c [r=0.8]"),
        ("time = 5 // hours", None, {"time": "6"}, "time = 6 // hours"),
        ('rbd_label=""; a [label=x, rbd_label=y]', "a", {"label": "z"}, 'rbd_label=""; a [label=x, rbd_label=z]'),
    ],
)
def test_a_value_changes_in_place(before, element, changes, after):
    editor = DotEditor(f"digraph {{\n\t{before}\n}}")
    editor.set_attributes(element, changes)
    assert editor.text == f"digraph {{\n\t{after}\n}}"


def test_a_node_keeps_its_defaults_when_its_first_mention_goes():
    editor = DotEditor("digraph {\r\n  a -> b; // first\r\n  node [r=0.9];\r\n  b -> c;\r\n}")
    editor.remove_node("a")
    assert editor.text == "digraph {\r\n  b; // first\r\n  node [r=0.9];\r\n  b -> c;\r\n}"


def test_a_change_that_cannot_be_written_is_refused():
    text = "digraph { a:n -> b }"
    editor = DotEditor(text)
    with pytest.raises(InputError, match="Edit the text"):
        editor.set_attributes(0, {"tailport": None})
    assert editor.text == text


NAMES = ["a", "b", "c", "d", "e", "pump-1", '"node"', "“two words”", '"x" + "y"', "<h>", "7"]
VALUES = ["1", "0.5", "1e-4", '"p q"', "<<b>t</b>>", '"u" + "v"', "‘w’", "0,95"]


class AwkwardFile:
    """Writes a random DOT text, with numbered comments between any two tokens."""

    def __init__(self, rng):
        self.rng = rng
        self.arrows = rng.choice([["->"], ["->", "→"], ["--"]])
        self.line_end = rng.choice(["\n  ", ";\n\t", "; ", "\r\n", " "])
        kind = rng.choice(["", "", "strict "]) + ("graph" if "--" in self.arrows else "digraph")
        marked = f"{kind} {{{self.line_end}{self.statements(0)}{self.line_end}}}"
        self.text = re.sub("~", self.gap, marked)

    def gap(self, match):
        comment = f"note{match.start()}"
        return self.rng.choice([" "] * 12 + [f" /* {comment} */ ", f" // {comment}\n", f" # {comment}\n ", "\n"])

    def attributes(self):
        rng = self.rng
        settings = [f"{key}~=~{rng.choice(VALUES)}" for key in rng.sample("xyz", rng.randrange(4))]
        return "~[~" + rng.choice(["~,~", "~", ";~"]).join(settings) + "~]" + rng.choice(["", "", "[y=2]"])

    def stage(self, depth):
        rng = self.rng
        names = rng.sample(NAMES, rng.randint(2, 3))
        if depth < 2 and rng.random() < 0.08:
            return self.subgraph(depth)
        return rng.choice([names[0]] * 5 + [f"{names[0]}:n", "{~" + "~".join(names) + "~}", "~,~".join(names)])

    def subgraph(self, depth):
        opening = self.rng.choice(["", f"subgraph cluster_{self.rng.randrange(3)} "])
        return f"{opening}{{~{self.statements(depth + 1)}~}}"

    def statement(self, depth):
        rng = self.rng
        kind = rng.choice(["chain"] * 4 + ["nodes"] * 3 + ["node", "edge", "graph", "subgraph"])
        if kind == "chain":
            stages = [self.stage(depth) for _ in range(rng.randint(2, 3))]
            return f"~{rng.choice(self.arrows)}~".join(stages) + rng.choice(["", "", self.attributes()])
        if kind == "nodes":
            return "~,~".join(rng.sample(NAMES, rng.randint(1, 3))) + rng.choice(["", self.attributes()])
        if kind == "subgraph":
            return self.subgraph(depth) if depth < 2 else "x~=~1"
        return f"{kind}~[~{rng.choice('xyz' if kind == 'graph' else 'vw')}={rng.choice(VALUES)}~]"

    def statements(self, depth):
        count = self.rng.randint(1, 2) if depth else self.rng.randint(2, 6)
        return f"~{self.line_end}".join(self.statement(depth) for _ in range(count))


def plain_model(text):
    """Return the graph's attributes, its nodes and its edges, with the defaults (v and w) among their attributes."""
    read = read_dot(text)
    nodes = {name: {**read.node_defaults.get(name, {}), **own} for name, own in read.nodes.items()}
    edges = [[tail, head, {**read.edge_defaults.get(i, {}), **own}] for i, (tail, head, own) in enumerate(read.edges)]
    return dict(read.attributes), nodes, edges


def counted(edges, ignored):
    return Counter(
        (tail, head, frozenset(item for item in given.items() if item[0] not in ignored)) for tail, head, given in edges
    )


def set_at_random(rng, editor, holders):
    batch = []
    for element in rng.sample(list(holders), min(len(holders), rng.randint(1, 4))):
        changes = {key: rng.choice([None, "3", 'say "so"', "graph"]) for key in rng.sample("xyz", 2)}
        batch.append((element, changes))
        for key, value in changes.items():
            holders[element][key] = value
            if value is None:
                del holders[element][key]
    editor.set_many(batch)


def insert_at_random(rng, editor, nodes, edges, name, new):
    method = rng.choice(["insert_after", "insert_before", "add_beside"])
    if not getattr(editor, method)(name, new):
        return
    nodes[new] = {key: value for key, value in nodes[name].items() if key in "vw"}
    if method == "add_beside":
        for tail, head, given in list(edges):
            edges += [[new, head, given]] if tail == name else []
            edges += [[tail, new, given]] if head == name else []
        return
    side = 0 if method == "insert_after" else 1
    for edge in edges:
        if edge[side] == name:
            edge[side] = new
    edges.append([new, name, {}] if side else [name, new, {}])


def edit_at_random(rng, editor, new):
    """Make one edit both to the text and to the plain model, and compare the two."""
    graph, nodes, edges = plain_model(editor.text)
    actions = ["set", "set", "add_node", "remove_node", "rename", "add_edge", "insert"]
    action = rng.choice(actions + (["remove_edge", "move_edge"] if edges else []))
    name, other = rng.choices(list(nodes), k=2)
    position = rng.randrange(len(edges) or 1)
    is_linked = any({tail, head} == {name, other} for tail, head, _ in edges)
    if action in ("add_edge", "move_edge") and is_linked and editor.text.startswith("strict"):
        return
    if action == "set":
        set_at_random(rng, editor, {None: graph, **nodes, **{i: edge[2] for i, edge in enumerate(edges)}})
    elif action == "add_node":
        editor.add_node(new, {"x": "1"}, name)
        nodes[new] = {key: value for key, value in nodes[name].items() if key in "vw"} | {"x": "1"}
    elif action == "remove_node":
        editor.remove_node(name)
        del nodes[name]
        edges = [edge for edge in edges if name not in edge[:2]]
    elif action == "rename":
        editor.rename_node(name, new)
        nodes[new] = nodes.pop(name)
        edges = [[new if part == name else part for part in edge] for edge in edges]
    elif action == "add_edge":
        editor.add_edge(name, other)
        edges.append([name, other, {}])
    elif action == "remove_edge":
        editor.remove_edge(position)
        del edges[position]
    elif action == "move_edge":
        editor.move_edge(position, name, other)
        edges[position][:2] = name, other
    else:
        insert_at_random(rng, editor, nodes, edges, name, new)
    found_graph, found_nodes, found_edges = plain_model(editor.text)
    assert (found_graph, found_nodes) == (graph, nodes)
    ignored = ("v", "w") if action == "add_edge" else ()  # a new edge has the defaults of wherever it is put
    assert counted(found_edges, ignored) == counted(edges, ignored)


def test_random_edits_mean_what_was_asked_and_keep_every_comment():
    refused = 0
    for seed in range(100):
        rng = random.Random(seed)
        editor = DotEditor(AwkwardFile(rng).text)
        comments = sorted(re.findall(r"note\d+", editor.text))
        for step in range(5):
            if not editor.description.nodes:
                break
            before = editor.text
            try:
                edit_at_random(rng, editor, rng.choice([f"new{step}", f"new {step}"]))
            except InputError:
                refused += 1
                assert editor.text == before
            assert sorted(re.findall(r"note\d+", editor.text)) == comments
    assert refused <= 5  # of about 500 edits
