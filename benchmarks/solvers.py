"""Each solver's way from a JSON document to the answer. Importing its library is not part of the work."""

import math
import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from . import capacity, designs, phases
from .families import Document
from .trees import gates_and_events

Work = Callable[[Document], Any]
HISTORIES = 2_000
DRAWS = {"2,000 draws": 2_000, "100,000 draws": 100_000}
TIMES = np.linspace(1, 12_000, 1000)


class Unsupported(Exception):
    """The solver has no way to state this model."""


def _reliability(data: Any) -> float | None:
    return data.get("reliability") if isinstance(data, dict) else data


def _links(document: Document) -> list[tuple[str, str, float | None]]:
    return [
        (edge["from"], edge["to"], edge.get("reliability")) if isinstance(edge, dict) else (*edge, None)
        for edge in document["edges"]
    ]


def _refusal(system: Any) -> str:
    from rbd import LimitError

    try:
        return f"solved: {system.reliability()}"
    except LimitError:
        return "refused"


def rbd(task: str) -> Work:
    import rbd

    if task in capacity.TASKS:
        return partial(capacity.by_rbd, task)
    if task in designs.TASKS:
        return partial(designs.by_rbd, task)
    if task == phases.TASK:
        return phases.by_rbd
    questions: dict[str, Callable[[rbd.System], Any]] = {
        "number": lambda system: system.reliability(),
        "failure": lambda system: system.unreliability(),
        "importance alone": lambda system: len(rbd.importance(system, fussell_vesely=False).blocks),
        "count cuts": lambda system: system.minimal_cuts().count,
        "curve": lambda system: system.reliability(TIMES),
        "mttf": rbd.mttf,
        "with repair": lambda system: rbd.solve(system, repair=True).unreliability,
        "availability": lambda system: rbd.availability(system).unavailability,
        "pfd": lambda system: rbd.pfd(system).pfd_avg,
        "histories": lambda system: rbd.simulate(system, repair=True, samples=HISTORIES).mean_availability,
        "pairs": lambda system: len(rbd.pairs(system).pairs),
        "bounds": lambda system: rbd.solve(system, bounds=True).unreliability_bounds,
        "refusal": _refusal,
        **dict.fromkeys(DRAWS, lambda system: rbd.uncertainty(system, samples=DRAWS[task]).mean),
        "polynomial": lambda system: system.polynomial().degree(),
        "count paths": lambda system: system.minimal_paths().count,
        "formula": lambda system: len(str(rbd.formula(system))),
        "importance": lambda system: len(rbd.importance(system).blocks),
    }
    if task == "read DOT":
        return lambda document: len(rbd.loads(document["text"]).blocks)
    return lambda document: questions[task](
        rbd.load(document["file"]) if "file" in document else rbd.from_dict(document)
    )


def repyability(task: str) -> Work:
    import repyability as peer
    import repyability.network
    import repyability.rbd.bdd
    import repyability.rbd.phased_mission
    import surpyval

    repyability.rbd.bdd.STEP_LIMIT = repyability.network.MAX_STATES = sys.maxsize
    repyability.rbd.phased_mission.MAX_NODES = sys.maxsize
    if task in capacity.TASKS:
        return capacity.by_repyability
    if task in designs.TASKS:
        return partial(designs.by_repyability, task)
    if task == phases.TASK:
        return phases.by_repyability

    def model(data: Any) -> Any:
        if isinstance(data, dict) and "life" in data:
            shape, scale = map(float, re.findall(r"=([\d.]+)", data["life"]))
            return surpyval.Weibull.from_params([scale, shape])
        if (works := _reliability(data)) is not None:
            return surpyval.FixedEventProbability.from_params(1 - works)
        return data.get("same_as", peer.PerfectReliability)

    def histories(document: Document) -> float:
        parts = {}
        for name, data in document["nodes"].items():
            repair = surpyval.LogNormal.from_params([*map(float, re.findall(r"=([\d.]+)", data["repair"]))])
            parts[name] = {"reliability": model(data), "repairability": repair}
        system = peer.RepairableRBD([(tail, head) for tail, head, _ in _links(document)], parts)
        engine = "python" if task.endswith("Python") else "numba"
        found = system.availability(document["time"], mc_samples=HISTORIES, seed=1, engine=engine)
        return found.system_uptime / (HISTORIES * document["time"])

    def draws(document: Document) -> float:
        from scipy import stats

        laws, models, sigma = {}, {}, math.log(3) / stats.norm.ppf(0.95)
        for name, data in document["nodes"].items():
            mean = float(re.findall(r"mean=([^,]+)", document["parameters"][data["rate"]])[0])
            models[name] = surpyval.Exponential.from_params([mean])
            laws[name] = {"failure_rate": stats.lognorm(sigma, scale=mean * math.exp(-(sigma**2) / 2))}
        tree = peer.FaultTree(gates_and_events(document | {"nodes": {}})[0], models)
        return 1 - float(tree.sf_uncertainty(1, laws, n_draws=DRAWS[task], seed=1).mean)

    def work(document: Document) -> Any:
        if task in DRAWS:
            return draws(document)
        if task == "failure":
            return peer.FaultTree(*gates_and_events(document)).top_event_probability()
        nodes = document.get("nodes", {})
        if task.startswith("histories"):
            return histories(document)
        if document.get("directed", True):
            votes = {name: data["k"] for name, data in nodes.items() if isinstance(data, dict) and "k" in data}
            edges = [(tail, head) for tail, head, _ in _links(document)]
            system = peer.NonRepairableRBD(edges, {name: model(data) for name, data in nodes.items()}, votes)
        else:
            links = {i: (a, b, 1 - (works or 1)) for i, (a, b, works) in enumerate(_links(document))}
            failing = {name: 1 - works for name, data in nodes.items() if (works := _reliability(data))}
            system = repyability.network.Network(links, document["source"], document["sink"], failing)
        return system.mean() if task == "mttf" else system.sf(TIMES) if task == "curve" else system.sf()

    return work


def scram(_task: str) -> Work:
    """A whole process, since it has no library. Cut sets are held to order 1, which is its quickest way to Q."""
    if not shutil.which("scram"):
        raise ImportError

    def work(document: Document) -> float:
        line = [
            "scram",
            "--bdd",
            "--probability",
            "true",
            "--limit-order",
            "1",
            document.get("file") or document["tree"],
        ]
        report = subprocess.run(line, capture_output=True, text=True, check=True).stdout
        return float(re.findall(r'<sum-of-products [^>]*probability="([^"]+)"', report)[0])

    return work


def graphillion(_task: str) -> Work:
    from graphillion import GraphSet

    def work(document: Document) -> float:
        if document.get("directed", True) or document.get("nodes"):
            raise Unsupported
        chances = {(a, b): works or 1.0 for a, b, works in _links(document)}
        GraphSet.set_universe(list(chances), traversal="bfs")  # its quickest order on grids
        everyone = list({node for link in chances for node in link})
        return GraphSet.reliability(
            chances, everyone if "terminals" in document else [document["source"], document["sink"]]
        )

    return work


def pyrbd3(_task: str) -> Work:
    import networkx as nx
    from pyrbd3 import evaluate_availability

    def work(document: Document) -> float:
        links = _links(document)
        if document.get("directed", True) or any(works for _, _, works in links):
            raise Unsupported
        named = nx.Graph([link[:2] for link in links])
        number = {name: i for i, name in enumerate(named)}
        chances = {i: _reliability(document["nodes"].get(name)) or 1.0 for name, i in number.items()}
        ends = number[document["source"]], number[document["sink"]]
        return evaluate_availability(nx.relabel_nodes(named, number), chances, *ends)[-1]

    return work


def fiabilipym(_task: str) -> Work:
    from fiabilipym import Component, System

    def work(document: Document) -> float:
        chances = {name: _reliability(data) for name, data in document.get("nodes", {}).items()}
        if not document.get("directed", True) or not all(chances.values()):
            raise Unsupported
        # It knows only constant rates, so each block gets the one that gives its reliability at time 1.
        parts = {name: Component(name, -math.log(works or 1)) for name, works in chances.items()} | {
            "IN": "E",
            "OUT": "S",
        }
        following: dict[str, list[Any]] = {"IN": []}  # it wants the source first
        for tail, head, _ in _links(document):
            following.setdefault(tail, []).append(parts[head])
        system = System()
        for tail, heads in following.items():
            system[parts[tail]] = heads
        return float(system.reliability(1))

    return work


SOLVERS: dict[str, Callable[[str], Work]] = {
    "rbd": rbd,
    "RePyability": repyability,
    "SCRAM": scram,
    "Graphillion": graphillion,
    "PyRBD3": pyrbd3,
    "fiabilipym": fiabilipym,
}
