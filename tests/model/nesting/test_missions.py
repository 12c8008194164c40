"""Phases and duty cycles through subdiagrams, composition, changes, tables and files.

Each figure is worked out by hand from constant rates, or is that of the same mission written in one plain file.
"""

import json
import math

import networkx
import pytest

import rbd

PHASES = 'phases="up=10, down=20"'
PUMP = 'digraph { IN -> pump -> OUT; pump [rate="up: 0.01, down: 0.002"]; %s }'


def mission(body):
    return rbd.loads(f"digraph {{ format=3; {PHASES}; {body} }}")


def survives(hazard):
    return pytest.approx(math.exp(-hazard), rel=1e-12, abs=0)


@pytest.fixture
def nested(tmp_path):
    def load(outer, inner=PUMP % "", settings=PHASES):
        (tmp_path / "inner.dot").write_text(inner)
        (tmp_path / "outer.dot").write_text(f'digraph {{ format=3; {settings}; skid [diagram="inner.dot"]; {outer} }}')
        return rbd.load(tmp_path / "outer.dot")

    return load


@pytest.mark.parametrize("settings", ["", "time=5", 'phases="three, 400 V"', PHASES, 'phases="up=600min, down=20h"'])
def test_a_subdiagram_has_the_outer_phases(nested, settings):
    assert nested("IN -> skid -> OUT", PUMP % settings).reliability() == survives(0.1 + 0.04)


@pytest.mark.parametrize("phases", ["down=20, up=10", "up=10, down=21"])
def test_other_phases_in_a_subdiagram_are_refused(nested, phases):
    with pytest.raises(rbd.InputError, match=r"the phases of the subdiagram .*inner\.dot"):
        nested("IN -> skid -> OUT", PUMP % f'phases="{phases}"')


def test_phases_in_a_subdiagram_alone_are_refused(nested):
    with pytest.raises(rbd.InputError, match="has phases, but the model that uses it has none"):
        nested("IN -> skid -> OUT", PUMP % PHASES, settings="time=30")


def test_a_new_length_is_compared_with_that_of_a_subdiagram(nested):
    outer = 'IN -> skid -> OUT; skid [parameters="span=span"]'
    settings = 'phases="up=10, down=span"; parameters="span=20"'
    passed_on = nested(outer, PUMP % settings, settings)
    assert passed_on.with_data(parameters={"span": 50}).reliability() == survives(0.1 + 0.1)
    with pytest.raises(rbd.InputError, match="give 'down' 20 hours"):
        nested("IN -> skid -> OUT", PUMP % PHASES, settings).with_data(parameters={"span": 50})


def test_a_subdiagram_needs_no_route_of_its_own_in_every_phase(nested):
    inner = "digraph { IN -> chute -> OUT; chute [rate=0.01, only_in=down] }"
    system = nested("IN -> skid -> OUT; IN -> OUT [only_in=up]", inner)
    assert system.reliability() == survives(0.3)


def test_a_phase_may_be_named_like_a_parameter(nested):
    inner = 'digraph { parameters="up=0.01"; IN -> pump -> OUT; pump [rate="up: up, else: up/5"] }'
    assert nested("IN -> skid -> OUT", inner).reliability() == survives(0.1 + 0.04)


def test_the_node_of_a_subdiagram_is_changed_by_phase(nested):
    system = nested("IN -> skid -> OUT; skid [copies=2, needed=1]")
    assert system.with_data({"skid.needed": 2, "skid.needed_in": "up"}).reliability() == survives(0.2)
    both_then_one = math.exp(-0.2) * (1 - math.expm1(-0.04) ** 2)
    assert system.with_data({"skid.needed": {"up": 2, "else": 1}}).reliability() == pytest.approx(both_then_one)
    with pytest.raises(rbd.InputError, match="'upp', which is no phase"):
        system.with_data({"skid.needed_in": "upp"})


def test_a_common_cause_with_rates_by_phase_spans_the_copies(nested):
    system = nested("IN -> skid -> OUT; skid [copies=2, needed=2]", PUMP % "pump [ccf=seal, beta=0.5]")
    assert system.reliability() == survives(0.14 * (0.5 + 2 * 0.5))


def test_a_duty_cycle_on_a_subdiagram_is_refused(nested):
    with pytest.raises(rbd.InputError, match="duty_cycle on a subdiagram"):
        nested("IN -> skid -> OUT; skid [duty_cycle=0.5]")


def test_an_old_file_may_mean_something_else_by_needed_in(tmp_path):
    (tmp_path / "inner.dot").write_text("digraph { IN -> pump -> OUT; pump [r=0.9] }")
    (tmp_path / "outer.dot").write_text('digraph { format=2; IN -> s -> OUT; s [diagram="inner.dot", needed_in=May] }')
    with pytest.warns(rbd.RBDWarning, match="'needed_in' is ignored"):
        assert rbd.load(tmp_path / "outer.dot").reliability() == 0.9


def test_the_length_of_a_phase_stays_a_parameter_of_joined_systems():
    pump = rbd.loads(PUMP % 'phases="up=10, down=span"; parameters="span=20"')
    assert (rbd.loads(PUMP % PHASES) & pump).with_data(parameters={"span": 50}).reliability() == survives(0.2)


def test_joined_systems_keep_their_phases():
    pump = rbd.loads(PUMP % PHASES)
    gear = mission("IN -> gear -> OUT; gear [rate=0.02, needed_in=up]")
    assert (pump & gear).reliability() == survives(0.14 + 0.2)
    valve = {"valve": {"rate": {"up": 0.03, "else": 0}}}
    assert rbd.series(valve, {"north": pump, "south": pump}).reliability() == survives(0.3 + 2 * 0.14)
    with pytest.raises(rbd.InputError, match="different phases"):
        (pump & rbd.loads(PUMP % 'phases="up=10, down=25"')).reliability()


def test_a_name_that_a_structure_repeats_is_bypassed_at_each_place():
    nodes = {"a": {"rate": 0.01, "needed_in": ["up"]}}
    document = {"phases": {"up": 10, "down": 20}, "nodes": nodes, "structure": {"series": ["a", "a"]}}
    assert rbd.from_dict(document).reliability() == survives(0.1)


def test_a_vote_in_a_structure_is_given_by_phase():
    nodes = {"a": {"rate": 0.01}, "b": {"rate": 0.01}}
    structure = {"k": {"up": 1, "down": 2}, "of": ["a", "b"]}
    system = rbd.from_dict({"phases": "up=10, down=20", "nodes": nodes, "structure": structure})
    assert system.reliability() == survives(0.6)
    assert rbd.k_of_n("up: 1, down: 2", system, {"c": {"rate": 0.01}}).reliability() == survives(0.9)


def test_presence_is_set_on_the_place_that_is_named():
    system = mission("IN -> a -> b -> again -> OUT; IN -> b; a [rate=0.01]; b [rate=0]; again [same_as=a]")
    assert system.with_data({"again": {"needed_in": "up"}}).reliability() == survives(0.1)
    assert system.with_data({"again.needed_in": "up", "IN->b.only_in": "up"}).reliability() == survives(0.3)
    with pytest.raises(rbd.InputError, match="has no phases"):
        rbd.series({"a": 0.9}).with_data({"a.only_in": "up"})


def test_one_value_in_place_of_several_is_warned_of():
    system = rbd.loads(PUMP % PHASES)
    assert system.with_data({"pump.rate.up": 0.02}).reliability() == survives(0.2 + 0.04)
    with pytest.warns(rbd.RBDWarning, match="holds in every phase"):
        assert system.with_data({"pump.mttf": 100}).reliability() == survives(0.3)
    with pytest.raises(rbd.InputError, match="no mttf for the other phases"):
        system.with_data({"pump.mttf.up": 100})


def test_rates_by_phase_replace_an_exponential_law():
    system = mission('IN -> a -> OUT; a [life="exponential(rate=0.01)"]')
    assert system.with_data({"a.rate": "up: 0.1, else: 0"}).reliability() == survives(1)
    with pytest.raises(rbd.InputError, match="stands for a phase"):
        system.with_data({"a": {"up": 0.1, "else": 0}})


def test_a_probability_replaces_a_duty_cycle():
    system = rbd.series({"a": {"rate": 0.01, "duty_cycle": 0.5}})
    with pytest.warns(rbd.RBDWarning, match="duty_cycle"):
        assert system.with_data({"a": 0.9}).reliability() == 0.9


def test_a_table_and_a_default_by_phase(tmp_path):
    table = tmp_path / "data.csv"
    table.write_text('Block,Rate (FPMH),Duty cycle (%),Needed in\na,"up: 4000, else: 1000",50,\nb,3000,,up\n')
    system = mission("IN -> a -> b -> c -> OUT").with_data(table=table, default={"rate": "up: 0, else: 0.01"})
    assert system.reliability() == survives(0.06 / 2 + 0.03 + 0.2)


def test_a_column_of_duty_in_words_is_passed_over(tmp_path):
    table = tmp_path / "data.csv"
    table.write_text("Block,Rate (1/h),Duty cycle\na,0.001,continuous\n")
    with pytest.warns(rbd.RBDWarning, match="nothing is read from 'Duty cycle'"):
        assert rbd.series("a").with_data(table=table).reliability(100) == survives(0.1)


@pytest.mark.parametrize("ending", ["dot", "json", "graphml", "gml"])
def test_objects_and_arrays_are_written_and_read_back(tmp_path, ending):
    graph = networkx.DiGraph([("IN", "a"), ("a", "OUT")], phases={"up": "10 h", "glide": 5, "down": 20})
    graph.nodes["a"].update(rate={"up": 0.01, "else": 0.002}, duty_cycle="50%", needed_in=["up", "glide"])
    path = tmp_path / f"model.{ending}"
    rbd.from_networkx(graph).save(path)
    assert rbd.load(path).reliability() == survives(0.11 / 2)
    if ending == "json":
        assert json.loads(path.read_text())["nodes"]["a"]["rate"] == {"up": 0.01, "else": 0.002}
    else:
        assert "up: 0.01, else: 0.002" in path.read_text()


def test_a_fault_tree_cannot_hold_phases(tmp_path):
    with pytest.raises(rbd.InputError, match="Open-PSA output is not modelled for a mission in phases"):
        rbd.loads(PUMP % PHASES).save(tmp_path / "model.xml")
