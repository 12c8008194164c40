"""Every method and every answer, against a truth table, over seeded random diagrams."""

import math
from fractions import Fraction

import numpy as np
import pytest
import sympy

import rbd
from rbd.structure.core_gates import LogicCore
from rbd.system import evaluator_of
from tests.oracle import random_diagram, random_formula

BATCHES = range(0, 400, 50)


def diagrams(first, count=50, **options):
    """Every third is a formula with repeated parts, which is solved from the bottom up."""
    for seed in range(first, first + count):
        diagram = (random_diagram if seed % 3 else random_formula)(seed, **options)
        yield diagram, rbd.from_dict(diagram.document)


def exactly(value, tolerance=1e-12):
    return pytest.approx(float(value), rel=tolerance, abs=0)


@pytest.mark.parametrize("tiny", [False, True])
@pytest.mark.parametrize("first", BATCHES)
def test_every_method_gives_the_number(first, tiny, engine):
    for diagram, system in diagrams(first, tiny=tiny):
        fails = diagram.unreliability()
        for method in ("auto", "paths", "decision-diagram"):
            found = rbd.solve(system, method=method)
            assert found.unreliability == exactly(fails), (method, diagram.document)
            assert found.reliability == exactly(1 - fails), (method, diagram.document)


@pytest.fixture(params=["paths", "decision-diagram"])
def cores_by(request, monkeypatch):
    """Cores this small would all go to inclusion-exclusion."""
    if request.param == "decision-diagram":
        monkeypatch.setattr("rbd.structure.cores._AUTO_VERTICES", 0)


@pytest.mark.parametrize("first", BATCHES[:3])
def test_paths_and_cuts(first, cores_by, engine):
    for diagram, system in diagrams(first):
        for minimal_sets, wanted in ((system.minimal_paths, diagram.paths()), (system.minimal_cuts, diagram.cuts())):
            found = list(minimal_sets())
            assert set(found) == wanted, diagram.document
            assert len(found) == len(wanted) == minimal_sets().count
            assert [*map(len, found)] == sorted(map(len, found))
            for order in (1, 2, 3):
                small = {names for names in wanted if len(names) <= order}
                assert (set(minimal_sets(order)), minimal_sets(order).count) == (small, len(small))


@pytest.mark.parametrize("method", ["auto", "paths", "decision-diagram"])
@pytest.mark.parametrize("first", BATCHES[:2])
def test_formulas(first, method):
    for diagram, system in diagrams(first):
        for expand in (False, True):
            found = rbd.formula(system, expand=expand, method=method).to_dict()
            values = {sympy.Symbol(symbol): sympy.Rational(1 - diagram.q[b]) for b, symbol in found["symbols"].items()}
            for name, text in found["definitions"]:
                values[sympy.Symbol(name)] = sympy.sympify(text).xreplace(values)
            assert sympy.sympify(found["expression"]).xreplace(values) == 1 - diagram.unreliability(), diagram.document
        coefficients = rbd.formula(system, identical=True, method=method).coefficients
        p = Fraction(100, 137)
        at_p = sum(c * p**power for power, c in enumerate(coefficients))
        assert at_p == 1 - diagram.unreliability(dict.fromkeys(diagram.q, 1 - p))


@pytest.mark.parametrize("tiny", [False, True])
@pytest.mark.parametrize("first", BATCHES[:2])
def test_importance(first, tiny, cores_by):
    for diagram, system in diagrams(first, tiny=tiny, most_blocks=7):
        found, fails, cuts = rbd.importance(system), diagram.unreliability(), diagram.cuts()
        assert set(found.single_points_of_failure) == {block for cut in cuts if len(cut) == 1 for block in cut}
        assert set(found.blocks) == set(diagram.blocks)
        for block, row in found.blocks.items():
            down, up = (diagram.unreliability(diagram.q | {block: Fraction(q)}) for q in (1, 0))
            critical = sum(works and not diagram.table[state - {block}] for state, works in diagram.table.items())
            assert row.birnbaum == exactly(down - up, 1e-9), diagram.document
            assert row.improvement == exactly(fails - up, 1e-9)
            assert row.structural == exactly(Fraction(2 * critical, len(diagram.table)))
            if not fails:
                assert (row.criticality, row.fussell_vesely, row.raw, row.rrw) == (None,) * 4
                continue
            own_cuts = [cut for cut in cuts if block in cut]
            some_cut = diagram.chance(lambda state, own_cuts=own_cuts: any(map(state.isdisjoint, own_cuts)))
            assert row.criticality == exactly((fails - up) / fails, 1e-9)
            assert row.fussell_vesely == exactly(some_cut / fails)
            assert row.raw == exactly(down / fails, 1e-9)
            assert row.rrw == (exactly(fails / up) if up else math.inf)


def test_arrays_of_probabilities(cores_by, engine):
    rng = np.random.default_rng(1)
    for diagram, system in diagrams(0, 40):
        columns = {block: rng.integers(0, 11, 3) for block in diagram.blocks}
        found = system.unreliability(blocks={block: column / 10 for block, column in columns.items()})
        for case in range(3):
            q = {block: 1 - Fraction(int(column[case]), 10) for block, column in columns.items()}
            assert found[case] == exactly(diagram.unreliability(q)), diagram.document


def test_simulation_lands_near_the_table():
    for diagram, system in diagrams(0, 100):
        fails = float(diagram.unreliability())
        estimate = rbd.simulate(system, samples=20_000).unreliability
        assert abs(estimate - fails) <= 5 * math.sqrt(fails * (1 - fails) / 20_000), diagram.document


def test_every_way_out_and_in_again_keeps_the_model(tmp_path):
    for diagram, system in diagrams(0, 60):
        system.save(tmp_path / "model.dot")
        rbd.load(tmp_path / "model.dot").save(tmp_path / "model.json")
        system.draw(tmp_path / "drawn.dot")
        copies = [rbd.load(tmp_path / name) for name in ("model.dot", "model.json", "drawn.dot")]
        for copy in (*copies, rbd.from_networkx(system.graph), rbd.parallel(system, system)):
            assert set(copy.blocks) == set(diagram.blocks)
            assert copy.unreliability() == exactly(diagram.unreliability()), diagram.document


@pytest.mark.parametrize("swept", [False, True])
def test_a_formula_is_built_from_the_bottom_up_or_else_swept(swept, engine, monkeypatch):
    monkeypatch.setattr(LogicCore, "_sweep_is_due", lambda *_: swept)
    cores = 0
    for seed in range(80):
        formula = random_formula(seed, most_blocks=9, tiny=seed % 2)
        system = rbd.from_dict(formula.document)
        assert rbd.solve(system, method="decision-diagram").unreliability == exactly(formula.unreliability()), seed
        cores += sum(isinstance(core, LogicCore) for core in evaluator_of(system, "decision-diagram").structure.cores)
    assert cores > 25


def test_likeliest_cuts(cores_by):
    for diagram, system in diagrams(0, 90):
        chances = {cut: math.prod(diagram.q[block] for block in cut) for cut in diagram.cuts()}
        found = rbd.cuts(system, likeliest=4)
        assert list(found.probabilities) == [*map(exactly, sorted(chances.values(), reverse=True)[:4])]
        assert [exactly(chances[frozenset(cut)]) for cut in found.sets] == list(found.probabilities)
        assert len(set(found.sets)) == len(found.sets)


def test_a_written_fault_tree_is_the_same_system(tmp_path):
    for diagram, system in diagrams(0, 120):
        if diagram.cuts():
            system.save(tmp_path / "tree.xml")
            (tree := rbd.load(tmp_path / "tree.xml")).save(tmp_path / "redrawn.dot")
            for copy in (tree, rbd.load(tmp_path / "redrawn.dot")):
                assert copy.unreliability() == exactly(diagram.unreliability()), diagram.document
                assert set(copy.minimal_cuts()) == diagram.cuts()
