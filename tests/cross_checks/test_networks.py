"""Sets of terminals, mixed links, pairs and bounds, against a truth table."""

import itertools
from fractions import Fraction

import pytest
import sympy

import rbd
from benchmarks import families
from tests.cross_checks.test_truth_table import exactly
from tests.oracle import random_network

SWEEP = "rbd.structure.decision.sweep"


def networks(count, **options):
    for seed in range(count):
        network = random_network(seed, **options)
        yield network, rbd.from_dict(network.document)


@pytest.mark.parametrize("mixed", [False, True])
@pytest.mark.parametrize("tiny", [False, True])
def test_every_method_gives_the_number(mixed, tiny, engine):
    for network, system in networks(60, mixed=mixed, tiny=tiny):
        for method in ("auto", "paths", "decision-diagram"):
            found = rbd.solve(system, method=method)
            assert found.unreliability == exactly(network.unreliability()), (method, network.document)
            assert found.reliability == exactly(1 - network.unreliability())


@pytest.mark.parametrize("mixed", [False, True])
def test_every_fold(mixed, engine, monkeypatch, tmp_path):
    monkeypatch.setattr("rbd.structure.cores._AUTO_VERTICES", 0)
    for network, system in networks(20, mixed=mixed, most_blocks=8):
        assert set(system.minimal_cuts()) == network.cuts(), network.document
        assert set(system.minimal_paths()) == network.paths()
        p = Fraction(100, 137)
        assert system.polynomial().eval(sympy.Rational(p)) == 1 - network.unreliability(dict.fromkeys(network.q, 1 - p))
        values = {s: sympy.Rational(1 - network.q[b]) for b, s in rbd.formula(system).symbols.items()}
        assert system.formula().xreplace(values) == 1 - network.unreliability()
        for block, row in rbd.importance(system).blocks.items():
            down, up = (network.unreliability(network.q | {block: Fraction(q)}) for q in (1, 0))
            assert row.birnbaum == exactly(down - up, 1e-9)
        repaired = system.with_data({b: {"mttf": float(1 - q), "mttr": float(q)} for b, q in network.q.items()})
        assert rbd.availability(repaired).unavailability == exactly(network.unreliability(), 1e-11)
        fails = float(network.unreliability())
        assert abs(rbd.simulate(system, samples=10_000).unreliability - fails) <= 0.05 * (fails * (1 - fails)) ** 0.5
        for ending in ("dot", "json", "graphml", "gml", "xml"):
            system.save(tmp_path / f"copy.{ending}")
            assert rbd.load(tmp_path / f"copy.{ending}").unreliability() == exactly(fails), ending


@pytest.mark.parametrize("mixed", [False, True])
def test_pairs(mixed):
    for network, system in networks(12, mixed=mixed, most_blocks=7):
        found = rbd.pairs(system).pairs
        nodes = len(network.document["nodes"] if mixed else network.terminals)
        assert len({(pair.source, pair.sink) for pair in found}) in (nodes * (nodes - 1) // 2, nodes * (nodes - 1))
        assert all(a.unreliability >= b.unreliability * (1 - 1e-11) for a, b in itertools.pairwise(found))
        for pair in found:
            assert pair.unreliability == exactly(network.between(pair.source, pair.sink).unreliability())


@pytest.fixture
def compiled(monkeypatch):
    import rbd.structure.decision.sweep.kernels  # noqa: F401

    monkeypatch.setattr("rbd.structure.cores._AUTO_VERTICES", 0)


@pytest.fixture
def no_levels(compiled, monkeypatch):
    monkeypatch.setattr(f"{SWEEP}.race._KEPT_NODES", 0)
    monkeypatch.setattr(f"{SWEEP}.race._WORTH_CARRYING", 0)


@pytest.mark.parametrize("mixed", [False, True])
@pytest.mark.parametrize("in_place", [False, True])
def test_a_sweep_that_keeps_no_levels(mixed, in_place, no_levels, monkeypatch):
    monkeypatch.setattr(f"{SWEEP}.carried._FULLEST", 0)
    monkeypatch.setattr(f"{SWEEP}.carried._EMPTIEST", 1e9 if in_place else -1)
    for network, system in networks(60, mixed=mixed, tiny=True):
        assert system.unreliability() == exactly(network.unreliability()), network.document
        worst = rbd.pairs(system).pairs[0] if len(network.q) < 8 else None
        assert not worst or worst.unreliability == exactly(network.between(worst.source, worst.sink).unreliability())


@pytest.mark.parametrize("family", [families.grid, families.whole_grid])
def test_links_that_are_sure_or_dead_leave_holes_in_the_table(family, request):
    document = family(8)
    for number, edge in enumerate(document["edges"][5::7]):
        edge["reliability"] = 1 if number % 3 else 0
    by_diagram = rbd.from_dict(document).unreliability()
    request.getfixturevalue("no_levels")
    assert 0 < by_diagram < 1
    assert rbd.from_dict(document).unreliability() == exactly(by_diagram)


@pytest.mark.parametrize("mixed", [False, True])
def test_bounds_under_a_tiny_budget_hold_the_answer(mixed, compiled, monkeypatch):
    monkeypatch.setattr(f"{SWEEP}.race.memory_allowed", lambda: 1)
    monkeypatch.setattr(f"{SWEEP}.bounds.memory_allowed", lambda: 600)
    apart = 0
    for network, system in networks(80, mixed=mixed):
        found = rbd.solve(system, bounds=True)
        least, most = found.unreliability_bounds
        assert least <= found.unreliability <= most
        assert least * (1 - 1e-13) <= network.unreliability() <= most * (1 + 1e-13), network.document
        apart += most > 1.001 * least
    assert apart > 10


@pytest.mark.parametrize("family", [families.grid, families.whole_grid, families.mixed_grid])
def test_threads_change_nothing(family, compiled, monkeypatch):
    document = family(7 if family is families.mixed_grid else 9)
    whole = rbd.from_dict(document).unreliability()
    monkeypatch.setattr(f"{SWEEP}.race._KEPT_NODES", 0)
    monkeypatch.setattr(f"{SWEEP}.race._WORTH_CARRYING", 0)
    monkeypatch.setattr(f"{SWEEP}.carried._WORTH_THREADS", 0)
    (only,) = {rbd.from_dict(document).unreliability() for _ in range(3)}
    assert only == exactly(whole)


def test_bounds_close_in_on_a_network_past_the_budget():
    exact = rbd.from_dict(families.sure_grid(11)).unreliability()
    with rbd.memory_budget("1MB"):
        with pytest.raises(rbd.LimitError, match="--bounds"):
            rbd.solve(rbd.from_dict(families.sure_grid(11)))
        found = rbd.solve(rbd.from_dict(families.sure_grid(11)), bounds=True)
        assert "bounded: " in str(rbd.solve(rbd.from_dict(families.grid(11)), bounds=True))
    least, most = found.unreliability_bounds
    assert least <= exact <= most < 1.01 * least


def test_the_polynomial_of_a_whole_grid_counts_its_spanning_trees(compiled):
    """The lowest term of the all-terminal polynomial is their number, which is OEIS A007341."""
    polynomial = rbd.from_dict(families.whole_grid(8)).polynomial()
    assert polynomial.terms()[-1] == ((63,), 126231322912498539682594816)
    assert polynomial.eval(1) == 1
