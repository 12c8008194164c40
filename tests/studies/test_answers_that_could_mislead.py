"""Studies say when a figure is not what it seems, and try designs that a file could not state as it stands."""

import pytest

import rbd

VALVE = {"lambda_du": 1.2e-6, "test_interval": "1y", "test_coverage": 0.9, "full_test_interval": "10y"}
PUMPS = {"mttf": 1000, "mttr": 10, "needed": 1, "pm_interval": 500, "pm_duration": 5, "cost": 1}


def drift_cautions(result):
    return [note for note in result.notes if "out of step" in note and note.is_caution]


def test_tests_out_of_step_get_a_caution_only_in_the_long_run():
    drifting = rbd.series({"valve": VALVE | {"test_interval": "11mo"}})
    assert "--time" in drift_cautions(rbd.pfd(drifting))[0]
    assert not drift_cautions(rbd.pfd(drifting, "20y"))
    assert not drift_cautions(rbd.pfd(rbd.series({"valve": VALVE})))


def test_studies_caution_against_tests_out_of_step():
    valve = rbd.series({"valve": VALVE})
    [note] = drift_cautions(rbd.scan(valve, "valve.test_interval", ["6mo", "11mo"], pfd=True))
    assert note.startswith("with valve.test_interval = 11mo, ")
    drifting = rbd.series({"valve": VALVE | {"test_interval": "11mo", "cost": 1}})
    assert drift_cautions(rbd.allocate(drifting, 0.005, vary="valve.copies", pfd=True))
    assert drift_cautions(rbd.optimise(drifting, vary="valve.copies", budget={"cost": 1}, pfd=True))


def test_a_trial_with_one_unit_drops_its_stagger(tmp_path):
    pumps = rbd.series({"pump": PUMPS | {"copies": 2, "stagger": True}})
    alone = rbd.availability(rbd.series({"pump": PUMPS | {"copies": 1}})).availability
    expected = pytest.approx(alone, rel=1e-12, abs=0)
    assert rbd.scan(pumps, "pump.copies", [1], availability=True).rows[0]["availability"] == expected
    assert rbd.allocate(pumps, 0.9, vary="pump.copies", availability=True).value == 1
    assert rbd.optimise(pumps, vary="pump.copies", budget={"cost": 1}, availability=True).reliability == expected
    catalogue = tmp_path / "options.csv"
    catalogue.write_text("block,option,mttf,cost\npump,A,1000,1\n", encoding="utf-8")
    assert rbd.optimise(pumps, choices=catalogue, budget={"cost": 1}, availability=True).reliability == expected


def test_a_parameter_that_leaves_one_unit_drops_its_stagger():
    data = "lambda_du=0.00001, test_interval=1000, copies=n, needed=1, stagger=true"
    valves = rbd.loads(f'digraph {{ format=3; parameters="n=2"; IN -> v -> OUT; v [{data}] }}')
    one, two = rbd.scan(valves, "n", [1, 2], pfd=True).rows
    assert one["pfd_avg"] > two["pfd_avg"]


def test_importance_says_which_blocks_include_planned_work():
    system = rbd.series({"pump": PUMPS | {"copies": 1}, "valve": {"mttf": 1000, "mttr": 1}})
    assert "of 'pump' include planned work" in " ".join(rbd.importance(system, availability=True).notes)
    assert "include planned work" not in " ".join(rbd.importance(system, 100).notes)


def test_a_cause_that_is_the_weak_spot_shows_on_its_members(tmp_path):
    database = {"mttf": 8760, "mttr": 2, "copies": 2, "needed": 1, "ccf": "zone", "beta": 0.1}
    picture = tmp_path / "shop.svg"
    rbd.series({"db": database}).draw(picture, importance="share", availability=True)
    assert "the cause is a weak spot" in picture.read_text(encoding="utf-8")
