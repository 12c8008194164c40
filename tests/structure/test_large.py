"""Systems past any truth table: published values, known sequences, and one method against another."""

import random
from fractions import Fraction
from itertools import combinations, islice
from math import comb

import numpy as np
import pytest
import sympy

import rbd
from benchmarks import families
from rbd.structure.compile import structure_of
from rbd.structure.core_gates import SweptCore
from rbd.structure.decision.sweep import programs
from rbd.structure.decision.sweep.orders import planners
from rbd.system import model_of
from tests.oracle import random_diagram


def family(name):
    return rbd.from_dict(families.named(name))


def shuffled(document, seed=1):
    rng, nodes = random.Random(seed), list(document.get("nodes", {}).items())
    return document | {
        "nodes": dict(rng.sample(nodes, len(nodes))),
        "edges": rng.sample(document["edges"], len(document["edges"])),
    }


# These agree with RePyability 0.15, and the grids with Graphillion 2.1 too.
@pytest.mark.parametrize(
    ("name", "fails", "method"),
    [
        ("stages(10000)", 0.06352885206761967, "series-parallel"),
        ("vote(840,1000)", 1 - 0.8085356750718768, "series-parallel"),
        ("bridges(2000)", 0.7678907312957338, "paths"),
        ("shared_supplies(60,12)", 1 - 0.9518745662485525, "decision-diagram"),
        ("mesh(12)", 5.6113680774541643e-08, "decision-diagram"),
        ("mesh(20)", 1.5906116774043795e-13, "decision-diagram"),
        ("random_dag(50,250)", 5.5509177912295454e-06, "decision-diagram"),
        ("random_dag(70,485)", 7.653535369705922e-06, "decision-diagram"),
        ("grid(8)", 0.05504041791254958, "decision-diagram"),
        ("grid(11)", 0.04840076010795394, "decision-diagram"),
    ],
)
def test_reference_values_in_any_order_of_the_file(name, fails, method):
    # A poor order would not fit in this budget.
    with rbd.memory_budget("60MB"):
        for document in (families.named(name), shuffled(families.named(name))):
            found = rbd.solve(rbd.from_dict(document))
            assert (found.unreliability, found.method) == (pytest.approx(fails, rel=1e-12, abs=0), method)


def test_identical_cores_are_solved_once_whatever_their_order():
    system = rbd.from_dict(shuffled(families.bridges(50)))
    assert list(structure_of(model_of(system)).cores.values()) == [50]
    assert rbd.solve(system).cores == {"paths": 50}


def test_cores_are_found_in_parallel_and_under_a_vote():
    def bridge(tag):
        return rbd.loads(
            "digraph { node [r=0.9]; IN -> {aX bX} -> eX -> {cX dX} -> OUT; aX -> cX; bX -> dX }".replace("X", tag)
        )

    r = 2 * 0.9**2 + 2 * 0.9**3 - 5 * 0.9**4 + 2 * 0.9**5
    found = rbd.solve(rbd.series(rbd.k_of_n(2, *map(bridge, "123")), rbd.parallel(*map(bridge, "45"))))
    assert found.cores == {"paths": 5}
    assert found.reliability == pytest.approx((3 * r**2 - 2 * r**3) * (2 * r - r**2), rel=1e-14, abs=0)


def test_a_ring_that_hangs_on_one_node_is_pruned():
    document = families.grid(4)
    ring = [{"from": a, "to": b, "r": 0.5, "name": a + b} for a, b in combinations(["n1_1", "x", "y", "z"], 2)]
    found = rbd.solve(rbd.from_dict(document | {"edges": document["edges"] + ring}))
    assert found.irrelevant == tuple(link["name"] for link in ring)
    assert found.reliability == pytest.approx(family("grid(4)").reliability(), rel=1e-14, abs=0)


def test_depth_is_no_limit():
    structure, works = "x", Fraction(1, 2)
    for level in range(6000):
        structure = {"parallel" if level % 2 else "series": [f"b{level}", structure]}
        works = works + (1 - works) / 2 if level % 2 else works / 2
    system = rbd.from_dict({"structure": structure}).with_data(default=0.5)
    found = rbd.solve(system)
    assert (found.reliability, found.method) == (pytest.approx(float(works), rel=1e-14, abs=0), "series-parallel")
    assert system.minimal_paths().count == 3001
    assert 100 < len(rbd.formula(system).definitions) < 1000
    with pytest.raises(rbd.LimitError, match=r"rbd\.formula"):
        system.formula()


def test_rounding_does_not_build_up_along_a_long_series():
    system = rbd.series({f"b{i}": 0.99999 for i in range(50_000)})
    assert system.reliability() == pytest.approx(float(sympy.Float("0.99999", 30) ** 50_000), rel=1e-14, abs=0)


def test_counts_of_paths_across_a_grid():
    # OEIS A007764
    assert [family(f"grid({n})").minimal_paths().count for n in range(2, 8)] == [2, 12, 184, 8512, 1262816, 575780564]


def test_sets_are_listed_lazily_and_smallest_first():
    system = family("stages(400)")
    assert (system.minimal_paths().count, system.minimal_cuts().count) == (2**100, 400)
    assert [*map(len, islice(system.minimal_paths(), 3))] == [200] * 3
    shortest = rbd.paths(family("grid(6)"), limit=253)
    assert ([*map(len, shortest.sets)], shortest.truncated) == ([10] * comb(10, 5) + [12], True)
    assert rbd.cuts(family("grid(9)"), max_order=2).count == 2


def test_polynomial_of_a_grid():
    coefficients = rbd.formula(family("grid(8)"), identical=True).coefficients
    assert coefficients[:15] == (0,) * 14 + (comb(14, 7),)
    assert sum(coefficients) == 1
    # These are recorded values, found by other solvers.
    for p, works in (("0.5", 0.08516390698300955), ("0.9", 0.975661264482073)):
        assert float(sum(c * Fraction(p) ** i for i, c in enumerate(coefficients))) == pytest.approx(
            works, rel=1e-12, abs=0
        )


@pytest.mark.parametrize("name", ["bridges(200)", "grid(5)", "vote(20,30)", "stages(4000)"])
def test_closed_form_follows_the_size_of_the_diagram(name):
    document = families.named(name)
    system = rbd.from_dict(document)
    found = rbd.formula(system)
    data = document.get("nodes") or {f"{edge['from']}--{edge['to']}": edge for edge in document["edges"]}
    values = {symbol: sympy.Float(data[block]["reliability"]) for block, symbol in found.symbols.items()}
    for symbol, definition in found.definitions:
        values[symbol] = definition.xreplace(values).doit()
    assert float(found.expression.xreplace(values).doit()) == pytest.approx(system.reliability(), rel=1e-10, abs=0)
    assert len(str(found)) < 2000 * len(system.blocks)


@pytest.mark.parametrize("name", ["grid(4)", "mesh(4)", "random_dag(14,30)"])
def test_inclusion_exclusion_and_the_sweep_give_one_polynomial(name):
    system = family(name)
    by_paths, by_sweep = (rbd.formula(system, identical=True, method=m) for m in ("paths", "decision-diagram"))
    assert by_paths.coefficients == by_sweep.coefficients
    very_reliable = system.with_data(dict.fromkeys(system.blocks, 1 - 1e-9))
    fails = float(1 - sum(c * Fraction(repr(1 - 1e-9)) ** i for i, c in enumerate(by_paths.coefficients)))
    assert rbd.solve(very_reliable, method="paths").unreliability == pytest.approx(fails, rel=1e-12, abs=0)


def test_both_engines_agree_with_paths_on_larger_random_diagrams(engine):
    for seed in range(150):
        system = rbd.from_dict(random_diagram(seed, most_blocks=18, most_nodes=16).document)
        wanted = rbd.solve(system, method="paths").unreliability
        assert rbd.solve(system, method="decision-diagram").unreliability == pytest.approx(wanted, rel=1e-12, abs=0)


@pytest.mark.parametrize("engine", ["compiled"], indirect=True)
def test_states_of_many_words(engine, monkeypatch):
    """Spread the bits of small frontiers far apart, as those of a wide one would be."""
    take, assign_slots = programs.Writer.take, programs.assign_slots

    def take_sparsely(writer, size=1):
        take(writer, 37)
        return take(writer, size)

    def assign_sparsely(*arguments):
        slots, count = assign_slots(*arguments)
        return {vertex: 7 * slot for vertex, slot in slots.items()}, 7 * count

    monkeypatch.setattr(programs.Writer, "take", take_sparsely)
    monkeypatch.setattr("rbd.structure.decision.sweep.two_way.assign_slots", assign_sparsely)
    for diagram in map(random_diagram, range(200)):
        found = rbd.solve(rbd.from_dict(diagram.document), method="decision-diagram")
        assert found.unreliability == pytest.approx(float(diagram.unreliability()), rel=1e-12, abs=0)
    # Both are among the reference values at the top of this file.
    assert family("grid(8)").unreliability() == pytest.approx(0.05504041791254958, rel=1e-12, abs=0)
    assert family("random_dag(50,250)").unreliability() == pytest.approx(5.5509177912295454e-06, rel=1e-12, abs=0)


@pytest.mark.parametrize("n", [15, 18, 35])
def test_a_two_way_frontier_wider_than_one_word(n, engine):
    # A clique of perfect junctions is one node, but every order must hold all of it at once.
    edges = [[f"j{a}", f"j{b}"] for a, b in combinations(range(n), 2)]
    edges += [{"from": "OUT" if i % 2 else "IN", "to": f"j{i}", "r": 0.1} for i in range(n)]
    found = rbd.solve(rbd.from_dict({"directed": False, "edges": edges}), method="decision-diagram")
    assert found.method == "decision-diagram"
    assert found.reliability == pytest.approx((1 - 0.9 ** ((n + 1) // 2)) * (1 - 0.9 ** (n // 2)), rel=1e-13, abs=0)


def test_a_two_way_network_never_needs_the_slow_sweep():
    kinds = set()
    for seed in range(1500):
        document = random_diagram(seed, most_blocks=60, most_nodes=20).document
        if not document["directed"]:
            cores = structure_of(model_of(rbd.from_dict(document)), "decision-diagram").cores
            kinds |= {next(planners(core.network)).kind for core in cores if isinstance(core, SweptCore)}
    assert kinds == {"one-way", "two-way"}


def test_a_large_vote_inside_a_core(engine):
    units = {f"u{i}": {"q": 0.2, "ccf": "all", "beta": 0.1} for i in range(100)}
    works = 0.98 * sum(comb(100, j) * 0.82**j * 0.18 ** (100 - j) for j in range(75, 101))
    assert rbd.k_of_n(75, units).reliability() == pytest.approx(works, rel=1e-12, abs=0)


def test_a_grid_with_some_one_way_links():
    document = families.grid(6)
    edges = [edge | {"dir": "both"} for edge in document["edges"]]
    # Nothing is lost when the links along the border lead only towards the sink.
    for edge in edges:
        if any(all(f"{name}_".count(line) for name in (edge["from"], edge["to"])) for line in ("n0_", "n5_")):
            del edge["dir"]
    mixed = rbd.from_dict(document | {"directed": True, "edges": edges})
    assert mixed.reliability() == pytest.approx(family("grid(6)").reliability(), rel=1e-13, abs=0)


def test_one_structure_serves_arrays_and_the_gradient(engine):
    system = family("mesh(7)")
    name, p = "b3_3", np.linspace(0, 1, 200)
    curve = system.unreliability(blocks={name: p})
    assert curve[0] - curve[-1] == pytest.approx(
        rbd.importance(system, fussell_vesely=False).blocks[name].birnbaum, rel=1e-9, abs=0
    )
    assert curve[77] == pytest.approx(system.with_data({name: p[77]}).unreliability(), rel=1e-12, abs=0)


@pytest.mark.parametrize("name", ["grid(14)", "mesh(30)"])
def test_past_the_memory_budget_comes_a_refusal(name):
    with rbd.memory_budget("20MB"), pytest.raises(rbd.LimitError, match=r"20 MB.*width of \d+.*\n.*--memory.*simulate"):
        family(name).reliability()
