"""Phases and duty cycles in older files, and slips in writing a mission. Figures come from exp(-rate * time)."""

import math

import pytest

import rbd

PHASES = 'phases="A=10, B=20"'


def model(body, settings=f"format=3; {PHASES}"):
    return rbd.loads(f"digraph {{ {settings}; {body}; IN -> a -> OUT }}")


def survives(hazard):
    return pytest.approx(math.exp(-hazard), rel=1e-12, abs=0)


def cautions(system):
    return [note for note in rbd.solve(system, 5).notes if note.is_caution]


@pytest.fixture
def nested(tmp_path):
    def load(outer, inner="u [rate=0.01]"):
        (tmp_path / "inner.dot").write_text(f"digraph {{ IN -> u -> OUT; {inner} }}")
        (tmp_path / "outer.dot").write_text(f'digraph {{ {outer}; a [diagram="inner.dot"]; IN -> a -> OUT }}')
        return rbd.load(tmp_path / "outer.dot")

    return load


def test_older_phases_to_which_nothing_refers_only_supply_a_time():
    system = model("a [rate=0.01, mttr=10]", PHASES)
    assert rbd.solve(system, 100).reliability == survives(1)
    assert rbd.availability(system).availability == pytest.approx(100 / 110, rel=1e-12, abs=0)
    assert [row.reliability for row in rbd.solve(system).phases] == [survives(0.1), survives(0.3)]
    assert any("format=3" in note for note in cautions(system))


def test_a_subdiagram_decides_whether_older_phases_are_a_mission(nested):
    assert nested(PHASES).reliability(100) == survives(1)
    assert nested(PHASES).reliability() == survives(0.3)
    assert nested(PHASES, "u [rate=0.01, needed_in=A]").reliability() == survives(0.1)


def test_an_older_duty_cycle_counts_with_a_caution():
    assert len(cautions(model("a [rate=0.01, duty_cycle=0.4]", "format=2"))) == 1
    assert not cautions(model("a [rate=0.01, duty_cycle=0.4]", "format=3"))


def test_an_unfit_duty_cycle_is_refused_where_the_phases_count():
    system = model("a [rate=0.01, duty_cycle=25]", PHASES)
    assert system.reliability(100) == survives(1)
    with pytest.raises(rbd.InputError, match="between 0 and 1"):
        system.reliability()
    with pytest.raises(rbd.InputError, match="between 0 and 1"):
        model("a [rate=0.01, duty_cycle=25, needed_in=A]", PHASES)


def test_a_default_duty_cycle_that_skips_a_subdiagram_is_warned_of(nested):
    (warning,) = rbd.check(nested(f"format=3; {PHASES}; node [duty_cycle=0.1]")).warnings
    assert "skips subdiagrams" in warning


def test_an_empty_list_cancels_a_default():
    system = model('node [needed_in=A]; a [rate=0.01, needed_in=""]')
    assert system.with_data({"a.copies": 1}).reliability() == survives(0.3)


def test_a_bypassed_vote_is_cautioned():
    assert cautions(model("IN -> b -> a; b [rate=0.01]; a [k=2, rate=0.01, needed_in=A]"))


def test_an_implausible_rate_by_phase_is_warned_of():
    assert "'B'" in rbd.check(model('a [rate="A: 0.01, B: 90"]')).warnings[0]


def test_filled_entries_are_worked_out():
    assert "A: 0.0004" in rbd.check(model('parameters="x=2, y=2e-4"; a [rate="A: x*y, B: y"]')).blocks["a"]


@pytest.mark.parametrize(
    ("settings", "data", "message"),
    [
        (f"format=3; {PHASES}", 'rate=0.01, only_in=""', "names no phase"),
        (PHASES, "rate=0.01, neded_in=A", "Did you mean 'needed_in'"),
        ('phase="A=10, B=20"', "rate=0.01, needed_in=A", "Did you mean 'phases'"),
        (PHASES, 'rate="A: 0.01 B: 0.02, else: 0"', "a comma is missing"),
        ('phases="A=10h B=20h"', "rate=0.01, needed_in=A", "a comma is missing"),
        (PHASES, 'rate=0.01, duty_cycle="A=1, else=0.5"', "launch: 1, else: 0.5"),
        ('format=3; parameters="T=uniform(10,50)"', "rate=0.01", "must be named"),
    ],
)
def test_slips_are_refused(settings, data, message):
    with pytest.raises(rbd.InputError, match=message):
        model(f"a [{data}]", settings)
