"""The DOT reader agrees with Graphviz on nodes, edges and attributes, over seeded random valid DOT."""

import random

import pygraphviz
import pytest

from rbd.formats.dot.reader import read_dot

NAMES = ["a", "b", "_c", "d2", "7", "-3", ".5", "é", '"a"', '"x y"', '"q\\"t"', '"b\\\\"', '"no" + "de"', "<h>", '"é"']
VALUES = ["red", "1.5", '"two words"', '""', '"a\\nb"', '"con\\\ntinued"', "<<b>x</b>>", '"//"', '"#"', "-2"]
GAPS = [" ", " ", "\n", "\t", " /* } */ ", " // ]\n", "\n# line\n"]


class Writer:
    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.directed, self.strict = self.rng.random() < 0.6, self.rng.random() < 0.2

    def keyword(self, word):
        return self.rng.choice([word, word.upper(), word.title()])

    def attributes(self, least=0):
        tokens = []
        for _ in range(self.rng.randint(least, 2)):
            tokens.append("[")
            for _ in range(self.rng.randint(0, 3)):
                key = self.rng.choice(["color", "style", '"color"', "comment"])
                tokens += [key, "=", self.rng.choice(VALUES), self.rng.choice(["", ",", ";"])]
            tokens.append("]")
        return tokens

    def nodes(self):
        ports = [[], [], [], [":", "p"], [":", "p", ":", "ne"]]
        tokens = [self.rng.choice(NAMES), *(self.rng.choice(ports) if not self.strict else [])]
        return tokens + ([",", *self.nodes()] if self.rng.random() < 0.15 else [])

    def subgraph(self, depth):
        head = self.rng.choice([[], [self.keyword("subgraph")], ["subgraph", self.rng.choice(["s", "cluster_t"])]])
        return [*head, "{", *self.statements(depth + 1), "}"]

    def end(self, depth):
        return self.subgraph(depth) if depth < 3 and self.rng.random() < 0.25 else self.nodes()

    def statements(self, depth):
        tokens = []
        for _ in range(self.rng.randint(0, 8 - 2 * depth)):
            kind = self.rng.random()
            if kind < 0.25:
                tokens += [self.keyword(self.rng.choice(["node", "edge", "graph"])), *self.attributes(1)]
            elif kind < 0.3:
                tokens += ["comment", "=", self.rng.choice(VALUES)]
            elif kind < 0.5:
                tokens += self.nodes() + self.attributes()
            elif kind < 0.6 and depth < 3:
                tokens += self.subgraph(depth)
            else:
                tokens += self.end(depth)
                for _ in range(self.rng.randint(1, 2)):
                    tokens += ["->" if self.directed else "--", *self.end(depth)]
                tokens += self.attributes()
            tokens.append(self.rng.choice(["", ";"]))
        return tokens

    def text(self):
        kind = self.keyword("digraph" if self.directed else "graph")
        tokens = ["strict" * self.strict, kind, self.rng.choice(["", "G", '"my graph"']), "{", *self.statements(0), "}"]
        return "".join(token + self.rng.choice(GAPS) for token in tokens)


def given(attributes):
    return sorted((key, str(value)) for key, value in attributes.items() if value)


def graphviz_attributes(item, keys=("color", "style", "comment", "tailport", "headport")):
    return given({key: item.attr.get(key) for key in keys})


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("first", range(0, 600, 100))
def test_same_graph_as_graphviz(first):
    for seed in range(first, first + 100):
        text = (writer := Writer(seed)).text()
        theirs, ours = pygraphviz.AGraph(string=text), read_dot(text)

        def ends(tail, head, writer=writer):
            return [str(tail), str(head)] if writer.directed or not writer.strict else sorted((str(tail), str(head)))

        nodes = {name: given({**ours.node_defaults.get(name, {}), **own}) for name, own in ours.nodes.items()}
        edges = [
            (ends(a, b), given({**ours.edge_defaults.get(i, {}), **own})) for i, (a, b, own) in enumerate(ours.edges)
        ]
        their_edges = (pygraphviz.Edge(theirs, eh=edge.handle) for edge in theirs.edges_iter())
        assert ours.directed == theirs.directed
        assert nodes == {str(node): graphviz_attributes(node) for node in theirs.nodes()}, text
        assert sorted(edges) == sorted((ends(*edge), graphviz_attributes(edge)) for edge in their_edges), text
        assert given(ours.attributes) == given(dict(theirs.graph_attr)), text
