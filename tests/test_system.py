"""The System object, and the promises of the public interface."""

import dataclasses
import pickle

import networkx as nx
import numpy as np
import pytest

import rbd
from tests.conftest import DIAGRAMS
from tests.models import BRIDGE, dot

RELEASED_NAMES = """
    Allocation Availability Capacity Check Comparison Cost Curves Estimate Explanation FailureAnalysis Formula
    Importance InputError Life LimitError MinimalSets Optimum Pairs Pfd RBDError RBDWarning Scan SetListing Solution
    System TradeOff Uncertainty __version__ allocate availability capacity check compare cost curves cuts data edit
    explain formula from_dict from_expression from_networkx from_pydot importance k_of_n life load loads memory_budget
    mttf optimise optimize pairs parallel paths pfd plot report scan series simulate solve uncertainty
"""
RELEASED_METHODS = """
    blocks draw formula graph minimal_cuts minimal_paths name polynomial reliability save sink source to_dict
    unreliability with_data
"""


def test_the_public_surface_changes_only_on_purpose():
    assert sorted(rbd.__all__) == RELEASED_NAMES.split()
    assert all(getattr(rbd, name) for name in rbd.__all__)
    assert [name for name in dir(rbd.System) if name[0] != "_"] == RELEASED_METHODS.split()


def test_a_system_and_its_results_are_immutable():
    document = {"nodes": {"a": {"reliability": 0.5}}, "edges": [["IN", "a"], ["a", "OUT"]]}
    system = rbd.from_dict(document)
    document["nodes"]["a"]["reliability"] = system.to_dict()["nodes"]["a"]["reliability"] = 0.1
    assert system.with_data({"a": 0.2}).reliability() == 0.2
    assert system.reliability() == system.graph.nodes["a"]["reliability"] == 0.5
    with pytest.raises(nx.NetworkXError, match="Frozen"):
        system.graph.add_edge("IN", "OUT")
    with pytest.raises(AttributeError):
        system.graph = None
    with pytest.raises(dataclasses.FrozenInstanceError):
        rbd.solve(system).reliability = 1


def test_a_system_and_its_results_can_be_sent_to_another_process():
    system = rbd.load(DIAGRAMS / "data_centre.dot")
    assert pickle.loads(pickle.dumps(system)).reliability() == system.reliability()
    for result in (rbd.solve(system), rbd.importance(system), rbd.life(system, fleet=3), rbd.formula(system)):
        assert pickle.loads(pickle.dumps(result)) == result


def test_composition():
    system = rbd.series(rbd.parallel("a", "b"), rbd.k_of_n(2, "c", "d", "e"))
    assert system.with_data(default=0.9).reliability() == pytest.approx(0.99 * 0.972)
    assert rbd.parallel(rbd.series({"a": 0.9, "b": 0.9}), rbd.series("a", {"c": 0.9})).reliability() == pytest.approx(
        0.891
    )
    assert rbd.k_of_n(2, "a", "a", "b").minimal_paths().count == 1
    assert set(rbd.series("in", "OUT", "vote_1", rbd.k_of_n(2, "x", "y", "z")).blocks) >= {"in", "OUT", "vote_1"}
    with pytest.raises(rbd.InputError, match="given twice"):
        rbd.series({"a": 0.9}, {"a": 0.8}).reliability()


def test_new_data_replaces_the_old_and_keeps_the_structure():
    system = dot("IN -> a -> twin -> j -> OUT; a [rate=1, copies=2, needed=1]; twin [same_as=a]; j [junction=true]")
    assert system.with_data({"twin": 0.9, "j": 0.5}).reliability() == pytest.approx(0.495)
    network = rbd.load(DIAGRAMS / "backbone.dot")
    assert network.with_data({"Madrid": 0, "subsea": 0}).reliability() == 0


def test_times_and_block_arrays_broadcast():
    system = dot("IN -> a -> b -> OUT; a [rate=1]")
    found = system.reliability([0, 1], blocks={"b": [[0.5], [1]]})
    assert np.allclose(found, [[0.5, 0.5 / np.e], [1, 1 / np.e]])


def test_a_system_that_cannot_fail_answers_every_question(tmp_path):
    system = dot("IN -> a -> OUT; IN -> OUT; a [rate=0.5, mttr=1]")
    assert (system.reliability(), system.unreliability(), system.formula(), system.polynomial()) == (1, 0, 1, 1)
    assert (list(system.minimal_paths()), list(system.minimal_cuts())) == ([frozenset()], [])
    assert (rbd.mttf(system), rbd.availability(system, 5).mean_availability) == (np.inf, 1)
    assert rbd.importance(system).blocks["a"].birnbaum == 0
    assert "R = 1" in str(rbd.explain(system))
    rbd.report(system, tmp_path / "report.html")


def test_wrong_arguments_get_rbd_errors():
    for call in (
        lambda: rbd.life("model.dot"),
        lambda: rbd.loads({}),
        lambda: rbd.series(["a", "b"]),
        lambda: rbd.from_networkx(BRIDGE),
        rbd.series,
    ):
        with pytest.raises(rbd.RBDError):
            call()
