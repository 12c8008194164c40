"""A truth table over random diagrams. It shares no code with rbd, and works in exact fractions."""

import itertools
import math
import random
import re
from fractions import Fraction
from functools import cached_property


class Diagram:
    """A JSON document, and beside it the same diagram in the oracle's own terms."""

    def __init__(self, document, q, stands_for, votes, arcs):
        self.document = document
        self.q = q  # block -> unreliability
        self.stands_for = stands_for  # node -> block
        self.votes = votes  # node -> k
        self.arcs = arcs  # (tail, head, block or None)
        self.blocks = sorted(q)

    def works(self, up):
        live = set()
        while True:
            inputs = {}
            for tail, head, block in self.arcs:
                if tail in live and (block is None or block in up):
                    inputs[head] = inputs.get(head, 0) + 1
            fed = {"IN"} | {node for node, count in inputs.items() if count >= self.votes.get(node, 1)}
            now = {node for node in fed if node not in self.stands_for or self.stands_for[node] in up}
            if now == live:
                return "OUT" in live
            live = now

    @cached_property
    def table(self):
        sizes = range(len(self.blocks) + 1)
        states = (frozenset(up) for size in sizes for up in itertools.combinations(self.blocks, size))
        return {up: self.works(up) for up in states}

    def chance(self, event, q=None):
        # Whole numbers over one denominator: as exact as adding fractions, and much quicker.
        ratios = {block: (q or self.q)[block].as_integer_ratio() for block in self.blocks}
        total = sum(
            math.prod(whole - failed if block in up else failed for block, (failed, whole) in ratios.items())
            for up in filter(event, self.table)
        )
        return Fraction(total, math.prod(whole for _, whole in ratios.values()))

    def unreliability(self, q=None):
        return self.chance(lambda up: not self.table[up], q)

    def paths(self):
        return {up for up, works in self.table.items() if works and not any(self.table[up - {b}] for b in up)}

    def cuts(self):
        everything = frozenset(self.blocks)
        failing = (up for up, works in self.table.items() if not works)
        return {everything - up for up in failing if all(self.table[up | {b}] for b in everything - up)}


def random_diagram(seed, most_blocks=8, most_nodes=10, tiny=False):
    """Votes, junctions, repeated blocks, failing links, two-way links and loops, mixed by the seed."""
    rng = random.Random(seed)
    while True:
        diagram = _attempt(rng, most_nodes, tiny)
        size = len(diagram.blocks) if diagram else 0
        valid = 3 <= size <= most_blocks and diagram.works(set(diagram.blocks))
        # Most diagrams with a perfect route say little, so few are kept.
        if valid and (not diagram.works(set()) or rng.random() < 0.02):
            return diagram


def _attempt(rng, most_nodes, tiny):
    style = rng.choice(["dag", "dag", "undirected", "mixed", "loops"])
    link_share, junction_share = rng.choice([(0, 0.1), (0, 0.3), (0.3, 0.4), (1, 1)])
    repeat_share, vote_share = rng.choice([0, 0.25]), rng.choice([0, 0.5]) * (style != "undirected")
    names = ["IN", *(f"n{i}" for i in range(rng.randint(2, most_nodes))), "OUT"]
    nodes, edges, q, stands_for, arcs = {}, [], {}, {}, []

    def data(name):
        if q and rng.random() < repeat_share:
            twin = rng.choice(sorted(q))
            return twin, {"same_as": twin}
        q[name] = Fraction(rng.randint(1, 99), 10 ** rng.choice([7, 9, 11]) if tiny else 100)
        return name, {"q": f"{q[name].numerator}/{q[name].denominator}"}

    for name in names:
        if rng.random() < (0.95 if name in ("IN", "OUT") else junction_share):
            nodes[name] = {"junction": True}
        else:
            stands_for[name], nodes[name] = data(name)
    reach = rng.randint(2, 5)
    pairs = [(rng.randint(max(0, i - reach), i - 1), i) for i in range(1, len(names))]
    pairs += [(i, rng.randint(i + 1, min(len(names) - 1, i + reach))) for i in range(len(names) - 1)]
    pairs += [tuple(rng.sample(range(len(names)), 2)) for _ in range(rng.randint(0, 4))]
    for i, j in dict.fromkeys(pairs) if rng.random() < 0.7 else pairs:
        if style != "loops":
            i, j = sorted((i, j))
        block, edge = None, {"from": names[i], "to": names[j]}
        if rng.random() < link_share:
            block, attributes = data(f"link{len(edges)}")
            edge |= attributes if "same_as" in attributes else {"name": block, **attributes}
        two_way = style == "undirected" or (style == "mixed" and rng.random() < 0.3)
        if two_way and style == "mixed":
            edge["dir"] = "both"
        edges.append(edge)
        for arc in [(names[i], names[j], block)] + [(names[j], names[i], block)] * two_way:
            if block is not None or arc not in arcs:
                arcs.append(arc)
    votes = {}
    for name in names[1:]:
        inputs = sum(head == name for _, head, _ in arcs)
        if inputs > 1 and rng.random() < vote_share and not in_loop(name, arcs):
            votes[name] = nodes[name]["k"] = rng.randint(2, inputs)
    shuffled = dict(rng.sample(list(nodes.items()), len(nodes)))
    document = {"directed": style != "undirected", "nodes": shuffled, "edges": rng.sample(edges, len(edges))}
    return Diagram(document, q, stands_for, votes, arcs)


def in_loop(node, arcs):
    reached, size = {head for tail, head, _ in arcs if tail == node}, 0
    while len(reached) > size:
        size = len(reached)
        reached |= {head for tail, head, _ in arcs if tail in reached}
    return node in reached


class Formula(Diagram):
    """Nested votes whose parts repeat, as in a plant or a fault tree. A part is a name, or (k, parts)."""

    def __init__(self, root, q):
        self.root, self.q, self.blocks = root, q, sorted(q)
        nodes = {name: {"q": f"{chance.numerator}/{chance.denominator}"} for name, chance in q.items()}
        self.document = {"nodes": nodes, "structure": self._structure(root)}

    def _structure(self, part):
        return part if isinstance(part, str) else {"k": part[0], "of": [*map(self._structure, part[1])]}

    def works(self, up, part=None):
        part = part or self.root
        return part in up if isinstance(part, str) else sum(self.works(up, inner) for inner in part[1]) >= part[0]


def random_formula(seed, most_blocks=8, tiny=False):
    rng = random.Random(seed)
    parts = [f"b{i}" for i in range(rng.randint(4, most_blocks))]
    for _ in range(rng.randint(3, 9)):
        inner = list(dict.fromkeys(rng.sample(parts, rng.randint(2, 3)) + rng.sample(parts[-3:], 1)))
        parts.append((rng.choice([1, len(inner), 2]), tuple(inner)))
    names = sorted(set(re.findall(r"b\d+", str(parts[-1]))))
    scales = [7, 9, 11] if tiny else [2]
    return Formula(parts[-1], {name: Fraction(rng.randint(1, 99), 10 ** rng.choice(scales)) for name in names})


class Network(Diagram):
    """It works if the first of its terminals reaches all the others, through nodes and links that work."""

    def __init__(self, document, q, stands_for, arcs, terminals):
        super().__init__(document, q, stands_for, {}, arcs)
        self.terminals = terminals

    def between(self, *terminals):
        return Network(None, self.q, self.stands_for, self.arcs, terminals)

    def works(self, up):
        reached, fed = set(), {self.terminals[0]}
        while fresh := {node for node in fed - reached if node not in self.stands_for or self.stands_for[node] in up}:
            reached |= fresh
            fed |= {head for tail, head, block in self.arcs if tail in fresh and (block is None or block in up)}
        return reached.issuperset(self.terminals)


def random_network(seed, most_blocks=10, mixed=False, tiny=False):
    """With a set of terminals; or, if its links are `mixed`, with a source and a sink."""
    rng = random.Random(seed)
    while True:
        network = _network(rng, mixed, tiny)
        if 5 <= len(network.q) <= most_blocks and network.works(set(network.q)) and not network.works(set()):
            return network


def _network(rng, mixed, tiny):
    names, q, stands_for, arcs, edges = [f"n{i}" for i in range(rng.randint(4, 7))], {}, {}, [], []
    node_share, link_share, repeat_share = rng.choice([0, 0.3, 1]), rng.choice([0.3, 1, 1]), rng.choice([0, 0, 0.2])

    def data(name):
        if q and rng.random() < repeat_share:
            return (twin := rng.choice(sorted(q))), {"same_as": twin}
        q[name] = Fraction(rng.randint(1, 99), 10 ** rng.choice([7, 9, 11]) if tiny else 100)
        return name, {"q": str(q[name])}

    nodes = {name: {"junction": True} for name in names}
    for name in (name for name in names if rng.random() < node_share):
        stands_for[name], nodes[name] = data(name)
    ends = [(rng.choice(names[:i]), names[i]) for i in range(1, len(names))]
    for tail, head in ends + [rng.sample(names, 2) for _ in range(rng.randint(2, 7))]:
        block, own = data(f"link{len(edges)}") if rng.random() < link_share else (None, {})
        two_way = not mixed or rng.random() < 0.6
        edges.append({"from": tail, "to": head, **own} | ({"name": block} if "q" in own else {}))
        edges[-1] |= {"dir": "both"} if mixed and two_way else {}
        arcs += [(tail, head, block)] + [(head, tail, block)] * two_way
    terminals = rng.sample(names, 2 if mixed else rng.randint(2, len(names)))
    asked = dict(zip(("source", "sink"), terminals)) if mixed else {"terminals": terminals}
    return Network({"directed": mixed, "nodes": nodes, "edges": edges, **asked}, q, stands_for, arcs, terminals)
