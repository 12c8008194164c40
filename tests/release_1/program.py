"""A user's program, written against release 1. It runs in an empty folder, and returns all that it learnt."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import networkx as nx
import pydot
from scipy import stats

import rbd

READ = Path(__file__).parent / "read"


def made_in_python():
    graph = nx.DiGraph([("IN", "a"), ("a", "OUT")])
    graph.nodes["a"]["r"] = 0.9
    drawing = pydot.Dot()
    drawing.add_edge(pydot.Edge("IN", "OUT", r="0.8"))
    parts = [
        rbd.from_networkx(graph=graph),
        rbd.from_pydot(graph=drawing),
        rbd.loads(text="digraph { IN -> b -> OUT; b [q=0.3] }"),
        rbd.from_dict(document={"nodes": {"c": 0.6}, "structure": "c"}),
    ]
    whole = rbd.series(rbd.k_of_n(2, *parts), rbd.parallel("d", {"e": stats.expon(scale=100)}))
    whole = whole.with_data(blocks={"a": {"mttf": 500}}, default=0.5)
    return {
        "blocks": sorted(whole.blocks),
        "terminals": [whole.source, whole.sink],
        "curve": whole.reliability(t=[0, 50]).tolist(),
        "overridden": whole.unreliability(t=50, blocks={"d": [0, 1]}).tolist(),
    }


def methods_of_a_system():
    bridge = rbd.load(path=READ / "bridge.dot", encoding="utf-8")
    bridge.save(path="bridge.json")
    bridge.draw(path="a.svg", time=None, importance="raw", spof=True, highlight=["a"])
    bridge.draw("b.dot", highlight_path=1, logic=True)
    bridge.draw("c.png", highlight_cut=1, availability=True)
    cuts = bridge.minimal_cuts(max_order=2)
    return {
        "name": bridge.name,
        "edges": bridge.graph.number_of_edges(),
        "again": [rbd.load("bridge.json").reliability(), rbd.from_dict(bridge.to_dict()).reliability()],
        "terms": len(bridge.formula(expand=True, of_time=False).args),
        "polynomial": [*map(int, bridge.polynomial().all_coeffs())],
        "paths": sorted(map(sorted, bridge.minimal_paths())),
        "cuts": [cuts.count, len(cuts), bool(cuts), isinstance(cuts, rbd.MinimalSets)],
    }


def questions():
    plant = rbd.load(READ / "data_centre.dot")
    with rbd.memory_budget(size="500MB"), ThreadPoolExecutor(2) as threads:
        estimate = rbd.simulate(system=plant, time="1y", samples=10_000, seed=1, executor=threads)
    formula = rbd.formula(system=plant, expand=False, identical=True, of_time=False, method="auto")
    explanation = rbd.explain(system=plant, time=100, method="auto")
    ranked = rbd.importance(system=plant, time=100, availability=False, by="birnbaum", fussell_vesely=True)
    life = rbd.life(system=plant, time=100, age=10, b=5, design_life=0.9, confidence=0.9, symbolic=False)
    fitted = rbd.data(path=READ / "bearing_failures.csv", time=900, bin_width=500, encoding=None)
    works, fails, density, hazard, cumulative = rbd.curves(system=plant, times=[100])
    figure = rbd.plot(subject={"plant": plant}, path="a.pdf", kind="hazard", time=100, by="raw", availability=False)
    rbd.plot(fitted, "b.svg")
    rbd.report(system=plant, path="plant.html", time=100)
    return {
        "solve": rbd.solve(system=plant, time=100, method="decision-diagram").unreliability,
        "check": sorted(rbd.check(system=plant).blocks),
        "estimate": [estimate.samples, estimate.interval[0] < plant.reliability() < estimate.interval[1]],
        "formula": [list(formula.coefficients), formula.latex()[:4], str(formula.symbols["switch"])],
        "explanation": [explanation.markdown()[:2], explanation.latex()[:14], bool(explanation._repr_html_())],
        "importance": [ranked.blocks["switch"].fussell_vesely, list(ranked.single_points_of_failure)],
        "life": [life.mttf, life.b_life, life.conditional_reliability, rbd.mttf(system=plant)],
        "availability": rbd.availability(system=plant, time=24).mean_unavailability,
        "allocate": rbd.allocate(system=plant, target=0.97, time="1y", identical=False, vary="chillers.copies").value,
        "sets": [rbd.paths(system=plant, max_order=9, limit=0).count, list(rbd.cuts(plant, limit=1).sets[0])],
        "data": [fitted.fits[0].law, fitted.fits[0].parameters["shape"], fitted.table[1].at_risk, fitted.reliability],
        "curves": [float(curve[0]) for curve in (works, fails, density, hazard, cumulative)],
        "axes": len(figure.axes),
    }


def errors():
    try:
        rbd.loads("digraph {\n IN -> pump -> OUT; pump [r=2] }")
    except rbd.InputError as error:
        found = [error.line, error.block, error.file, bool(error.message), bool(error.hint)]
        found += [isinstance(error, ValueError), isinstance(error, rbd.RBDError)]
    return [*found, issubclass(rbd.LimitError, rbd.RBDError), issubclass(rbd.RBDWarning, UserWarning)]


def main():
    found = {part.__name__: part() for part in (made_in_python, methods_of_a_system, questions, errors)}
    return found | {"files": sorted(path.name for path in Path().iterdir())}
