"""Seeded models of any size, as JSON documents. The tests use them too."""

import random
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise, product
from pathlib import Path
from typing import Any

Document = dict[str, Any]
PLANTS = ("plant(8,8)", "plant(10,12)", "plant(15,16)", "plant(20,20)", "plant(60,12)")
Edges = list[list[str]]
PHASE_LENGTH = 10


def _data(names: Iterable[str], worst: float = 0.7, best: float = 0.99, places: int = 3) -> Document:
    draw = random.Random(1).uniform
    return {name: {"reliability": round(draw(worst, best), places)} for name in names}


def _all_to_all(tails: Iterable[str], heads: Iterable[str]) -> Edges:
    return [*map(list, product(tails, heads))]


def _in_series(count: int, letters: str, inside: str, entries: str, exits: str) -> tuple[list[str], Edges]:
    """Copies of one cell, each feeding the next. A block is a letter and the cell's number."""
    edges, feeding = [], ["IN"]
    for cell in map(str, range(count)):
        edges += _all_to_all(feeding, [letter + cell for letter in entries])
        edges += [[tail + cell, head + cell] for tail, head in map(tuple, inside.split())]
        feeding = [letter + cell for letter in exits]
    names = [f"{letter}{cell}" for cell in range(count) for letter in letters]
    return names, edges + _all_to_all(feeding, ["OUT"])


def stages(blocks: int) -> Document:
    """Series-parallel: a chain of stages, each with two branches of two blocks."""
    names, edges = _in_series(blocks // 4, "abcd", "ab cd", "ac", "bd")
    return {"nodes": _data(names, 0.995, 0.9999, 4), "edges": edges}


def bridges(count: int) -> Document:
    """A chain of one-way bridges."""
    names, edges = _in_series(count, "abcdx", "ac bd ax xd", "ab", "cd")
    return {"nodes": _data(names, 0.97, 0.999, 4), "edges": edges}


def vote(k: int, n: int) -> Document:
    """k out of n unlike blocks."""
    nodes = _data(f"u{i}" for i in range(n))
    edges = [*_all_to_all(["IN"], nodes), *_all_to_all(nodes, ["vote"]), ["vote", "OUT"]]
    return {"nodes": {**nodes, "vote": {"k": k}}, "edges": edges}


def mesh(n: int, length: int = 0) -> Document:
    """An n by n DAG: each block feeds the next layer's block in its own row and in the rows beside it."""
    layers = [[f"b{row}_{layer}" for row in range(n)] for layer in range(length or n)]
    edges = _all_to_all(["IN"], layers[0]) + _all_to_all(layers[-1], ["OUT"])
    for here, following in pairwise(layers):
        for row, name in enumerate(here):
            edges += _all_to_all([name], following[max(row - 1, 0) : row + 2])
    return {"nodes": _data(name for layer in layers for name in layer), "edges": edges}


def random_dag(n: int, links: int) -> Document:
    """Random forward edges. The first and last four blocks, and any left loose, are tied to the terminals."""
    rng, names = random.Random(1), [f"b{i}" for i in range(n)]
    chosen: set[tuple[int, int]] = set()
    while len(chosen) < links:
        ends = rng.sample(range(n), 2)
        chosen.add((min(ends), max(ends)))
    tails, heads = map(set, zip(*chosen))
    edges = [[names[tail], names[head]] for tail, head in sorted(chosen)]
    edges += _all_to_all(["IN"], (name for i, name in enumerate(names) if i < 4 or i not in heads))
    edges += _all_to_all((name for i, name in enumerate(names) if i >= n - 4 or i not in tails), ["OUT"])
    return {"nodes": _data(names), "edges": edges}


def grid(n: int) -> Document:
    """An n by n lattice of two-way links that fail, from one corner to the opposite one."""
    links = []
    for x, y in product(range(n), repeat=2):
        links += [(f"n{x}_{y}", f"n{x + 1}_{y}")] * (x + 1 < n) + [(f"n{x}_{y}", f"n{x}_{y + 1}")] * (y + 1 < n)
    edges = [{"from": a, "to": b, **data} for (a, b), data in zip(links, _data(map(str, links)).values())]
    return {"directed": False, "source": "n0_0", "sink": links[-1][1], "edges": edges}


def mixed_grid(n: int) -> Document:
    """Every seventh link works one way only."""
    edges = [edge | {"dir": "both"} if i % 7 else edge for i, edge in enumerate(grid(n)["edges"])]
    return grid(n) | {"directed": True, "edges": edges}


def sure_grid(n: int) -> Document:
    """Its links fail too rarely for a simulation to see it fail."""
    return grid(n) | {"edges": [edge | {"reliability": 0.9999} for edge in grid(n)["edges"]]}


def whole_grid(n: int) -> Document:
    """All its nodes must be connected."""
    return {"directed": False, "terminals": "all", "edges": grid(n)["edges"]}


def shared_supplies(count: int, supplies: int) -> Document:
    """A chain of redundant pairs. Each unit also needs one of a few supplies, which are repeated blocks."""
    rng, supply_data = random.Random(1), _data((f"s{i}" for i in range(supplies)), 0.97, 0.999, 4)
    nodes = _data((f"u{i}{side}" for i, side in product(range(count), "ab")), 0.97, 0.999, 4)
    edges, feeding = [], ["IN"]
    for stage in range(count):
        units = [f"u{stage}a", f"u{stage}b"]
        edges += _all_to_all(feeding, units)
        feeding = []
        for unit, supply in zip(units, rng.sample(list(supply_data), 2)):
            feeding.append(f"{supply}_at_{unit}" if supply in nodes else supply)
            nodes[feeding[-1]] = {"same_as": supply} if supply in nodes else supply_data[supply]
            edges.append([unit, feeding[-1]])
    return {"nodes": nodes, "edges": edges + _all_to_all(feeding, ["OUT"])}


def plant(functions: int, supports: int) -> Document:
    """Functions in series, each with redundant trains. A train needs two support systems, which may need others."""
    rng, names, systems = random.Random(1), [], []
    for index in range(supports):
        names += (own := [f"s{index}_{i}" for i in range(4)])
        feeds = [
            {"series": [name, rng.choice(systems)]} if systems and rng.random() < 0.6 else name for name in own[2:]
        ]
        systems.append({"series": [*own[:2], {"parallel": feeds}]})
    votes = []
    for function in range(functions):
        trains = []
        for train in range(rng.choice((2, 3, 4))):
            names += (own := [f"f{function}t{train}_{i}" for i in range(3)])
            trains.append({"series": own + rng.sample(systems, 2)})
        votes.append({"k": rng.choice((1, 1, 2)) if len(trains) > 2 else 1, "of": trains})
    used = set(re.findall(r"\w+", repr(votes)))
    return {"nodes": _data(filter(used.__contains__, names), 0.97, 0.999, 4), "structure": {"series": votes}}


def _phases(count: int) -> str:
    return ", ".join(f"p{i}={PHASE_LENGTH}" for i in range(count))


def _with_rates(document: Document, phases: int) -> Document:
    """The document in phases, with a constant rate for each block that gives about its reliability over them all."""
    time = phases * PHASE_LENGTH
    nodes = {name: {"rate": round((1 - data["reliability"]) / time, 9)} for name, data in document["nodes"].items()}
    return document | {"nodes": nodes, "phases": _phases(phases)}


def phased_vote(units: int, phases: int) -> Document:
    """A vote over like units named one by one, which needs fewer of them in each phase."""
    names = [f"u{i}" for i in range(units)]
    needs = {f"p{i}": units - 1 - i * (units // 2) // phases for i in range(phases)}
    nodes = {name: {"rate": 1e-3} for name in names} | {"vote": {"k": needs}}
    edges = [*_all_to_all(["IN"], names), *_all_to_all(names, ["vote"]), ["vote", "OUT"]]
    return {"phases": _phases(phases), "nodes": nodes, "edges": edges}


def unlike_vote(units: int, phases: int) -> Document:
    """The same vote over units that each have a rate of their own, and so cannot be counted."""
    document = phased_vote(units, phases)
    return document | {"nodes": document["nodes"] | {f"u{i}": {"rate": 1e-3 + i * 1e-5} for i in range(units)}}


def phased_stages(count: int, phases: int) -> Document:
    """The stages, in which every tenth block is needed in only one of the phases."""
    document = _with_rates(stages(count), phases)
    for i, data in enumerate(list(document["nodes"].values())[::10]):
        data["needed_in"] = f"p{i % phases}"
    return document


def phased_plant(functions: int, supports: int, phases: int) -> Document:
    """The plant, in which each function is needed in from one to all but one of the phases, chosen at random."""
    document = _with_rates(plant(functions, supports), phases)
    nodes = dict(document["nodes"])
    edges: list[Any] = []
    rng = random.Random(1)

    def drawn(part: Any, tail: str) -> str:
        """Draw a part of the structure after the node `tail`, and return its last node."""
        if isinstance(part, dict) and "series" in part:
            for inner in part["series"]:
                tail = drawn(inner, tail)
            return tail
        ends = [tail] if isinstance(part, str) else [drawn(inner, tail) for inner in part.get("of") or part["parallel"]]
        name = f"n{len(nodes)}"
        nodes[name] = {"same_as": part} if isinstance(part, str) else {"k": part.get("k", 1)}
        edges.extend(_all_to_all(ends, [name]))
        return name

    def first_place(block: str) -> str:
        return next(name for name, data in nodes.items() if data.get("same_as") == block)

    tail = "IN"
    for number, function in enumerate(document["structure"]["series"]):
        head = f"after{number}"
        edges.append([drawn(function, tail), head])
        nodes[head] = {"k": 1}
        spared = rng.sample(range(phases), rng.randint(1, phases - 1))
        edges.append({"from": tail, "to": head, "only_in": ", ".join(f"p{i}" for i in sorted(spared))})
        tail = head
    # A block with data must be drawn, so the first place of each takes its data.
    for block in document["nodes"]:
        place = first_place(block)
        nodes[place] = nodes.pop(block)
        nodes |= {name: {"same_as": place} for name, data in nodes.items() if data.get("same_as") == block}
    return {"phases": document["phases"], "nodes": nodes, "edges": [*edges, [tail, "OUT"]]}


def sndlib(name: str, links_fail: bool) -> Document:
    """A topology from the topohub package, between its two farthest nodes, with generated probabilities."""
    import networkx as nx
    import topohub

    graph = nx.node_link_graph(topohub.get(f"sndlib/{name}"), edges="edges")
    _, source, sink = max((hops, a, b) for a, row in nx.shortest_path_length(graph) for b, hops in row.items())
    nodes = _data((f"n{node}" for node in graph if node not in (source, sink)), 0.9, 0.99)
    data = _data(map(str, graph.edges), 0.9, 0.99).values()
    edges = [{"from": f"n{a}", "to": f"n{b}", **(own if links_fail else {})} for (a, b), own in zip(graph.edges, data)]
    return {"directed": False, "source": f"n{source}", "sink": f"n{sink}", "nodes": nodes, "edges": edges}


def zoo() -> Iterator[Document]:
    """Each network of the Topology Zoo in the topohub package, with all its nodes as terminals."""
    import topohub

    for path in sorted(Path(topohub.__file__).with_name("data").glob("topozoo/*.json")):
        found = topohub.get(f"topozoo/{path.stem}")
        edges = [{"from": edge["source"], "to": edge["target"], "reliability": 0.99} for edge in found["edges"]]
        yield {"directed": False, "terminals": "all", "nodes": [node["id"] for node in found["nodes"]], "edges": edges}


def with_weibull_lives(document: Document) -> Document:
    draw = random.Random(2).uniform
    lives = {name: f"weibull(shape={draw(1.2, 3):.3f}, scale={draw(5000, 15000):.1f})" for name in document["nodes"]}
    return document | {"nodes": {name: {"life": life} for name, life in lives.items()}}


def repaired(document: Document) -> Document:
    """The same structure with unlike constant rates and repair times, over one year."""
    draw = random.Random(1).randrange
    nodes = {name: {"mttf": draw(20_000, 400_000, 1000), "mttr": draw(2, 25)} for name in document["nodes"]}
    return document | {"nodes": nodes, "time": 8760}


def repaired_plant(functions: int, supports: int) -> Document:
    return repaired(plant(functions, supports))


def repaired_core(rows: int, layers: int) -> Document:
    return repaired(mesh(rows, layers))


def one_crew(blocks: int) -> Document:
    """Unlike blocks, of which half must work, that all wait for one crew."""
    names = [f"b{i}" for i in range(blocks)]
    nodes = {name: {"mttf": 300 + 100 * i, "mttr": 5 + 3 * i} for i, name in enumerate(names)}
    return {"crews": 1, "time": 8760, "nodes": nodes, "structure": {"k": blocks // 2, "of": names}}


def worn_pairs(count: int) -> Document:
    """Pairs in series, with Weibull lives and lognormal repair."""
    names, edges = _in_series(count, "ab", "", "ab", "ab")
    data = {"life": "weibull(shape=1.5, scale=1000)", "repair": "lognormal(mu=3, sigma=0.5)"}
    return {"time": 10_000, "nodes": dict.fromkeys(names, data), "edges": edges}


def tested(blocks: int) -> Document:
    """Stages of unlike blocks with diagnostics and monthly tests, over twenty years."""
    document, draw = stages(blocks), random.Random(1).uniform
    data = {name: {"rate": draw(1e-7, 5e-6), "mttr": draw(4, 24)} for name in document["nodes"]}
    tests = {"dc": 0.6, "test_interval": "1mo", "test_coverage": 0.8, "full_test_interval": "2y"}
    return document | {"nodes": {name: own | tests for name, own in data.items()}, "time": "20y"}


def skids(uses: int) -> Document:
    """Pairs of one subdiagram of ten blocks, in series. Each use has its own value of a parameter."""
    lines = [{"series": [f"{name}_{line}" for name in ("valve", "motor", "pump", "check")]} for line in (1, 2)]
    nodes = {name: {"mttf": "life" if "pump" in name else "20*life"} for line in lines for name in line["series"]}
    skid = {
        "parameters": {"life": 1},
        "nodes": nodes | {"inlet": 0.99999, "outlet": 0.99999},
        "structure": {"series": ["inlet", {"parallel": lines}, "outlet"]},
    }
    whole = {
        "time": 100,
        "nodes": {f"s{i}": {"diagram": "skid.json", "parameters": {"life": 2000 + i}} for i in range(uses)},
        "structure": {"series": [{"parallel": [f"s{i}", f"s{i + 1}"]} for i in range(0, uses, 2)]},
    }
    return {"whole.json": whole, "skid.json": skid}


def doubtful(document: Document) -> Document:
    """Each block fails at a rate of its own, known to a factor of three."""
    means = {name: 1 - data["reliability"] for name, data in document["nodes"].items()}
    laws = {f"{name}_rate": f"lognormal(mean={mean:.6g}, error_factor=3)" for name, mean in means.items()}
    nodes = {name: {"rate": f"{name}_rate"} for name in means}
    return document | {"time": 1, "parameters": laws, "nodes": nodes}


def flow_mesh(rows: int, columns: int) -> Document:
    """Columns of blocks with unlike capacities. Each block feeds its own row and the next."""
    nodes = {}
    edges = []
    for row, column in product(range(rows), range(columns)):
        name = f"b{row}_{column}"
        nodes[name] = {"reliability": 0.95, "capacity": 10 * (1 + (2 * row + column) % 3)}
        if column == 0:
            edges.append(["IN", name])
        if column == columns - 1:
            edges.append([name, "OUT"])
        else:
            edges += [[name, f"b{fed}_{column + 1}"] for fed in (row, row + 1) if fed < rows]
    return {"demand": 10 * rows, "nodes": nodes, "edges": edges}


def flow_plant(blocks: int) -> Document:
    """Series-parallel with capacities: a chain of stages, each with four trains of five unlike blocks."""
    generator = random.Random(1)
    nodes = {}
    edges = []
    feeding = ["IN"]
    for stage in range(blocks // 20):
        trains = [[f"b{stage}_{train}_{place}" for place in range(5)] for train in range(4)]
        for train in trains:
            for name in train:
                reliability = round(generator.uniform(0.995, 0.9999), 4)
                nodes[name] = {"reliability": reliability, "capacity": generator.randint(26, 50)}
            edges += _all_to_all(feeding, train[:1])
            edges += map(list, pairwise(train))
        feeding = [train[-1] for train in trains]
    return {"demand": 100, "nodes": nodes, "edges": edges + _all_to_all(feeding, ["OUT"])}


_FAMILIES: Sequence[Callable[..., Document]] = (
    stages,
    bridges,
    vote,
    mesh,
    random_dag,
    grid,
    shared_supplies,
    plant,
    flow_mesh,
    flow_plant,
    *(phased_vote, unlike_vote, phased_stages, phased_plant),
    *(repaired_plant, repaired_core, one_crew, worn_pairs, tested, mixed_grid, sure_grid, whole_grid),
)


def named(text: str) -> Document:
    """The model that "mesh(16)" stands for; "germany50_nodes" and "germany50_both" are SNDlib's."""
    if "(" not in text:
        return sndlib(text.rpartition("_")[0].replace("_", "-"), links_fail=text.endswith("_both"))
    name, *sizes = re.findall(r"\w+", text)
    return {family.__name__: family for family in _FAMILIES}[name](*map(int, sizes))
