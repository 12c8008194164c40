"""Studies of missions in phases and of duty cycles. The oracle solves the file as its author would have edited it."""

import itertools
import math

import numpy as np
import pytest

import rbd
from rbd.measures.reliability import RELIABILITY
from rbd.studies.design.mission_factors import are_factors
from rbd.studies.uncertainty import UncertaintyStudy
from rbd.system import evaluator_of

MISSION = """digraph {{
  phases="up=10, on={length}, down=20"; parameters="{parameters}"
  IN -> engine -> pump -> gear -> OUT; engine -> spare -> gear
  engine [copies={engines}, needed="up: {needed}, else: 1", rate="up: {rate}*{factor}, else: 1e-4*{factor}",
          ccf=fuel, beta=0.1, mass=3, cost=3]
  pump [life="weibull(shape=2, scale=600/sqrt({factor}))", duty_cycle="on: {duty}, else: 1",
        copies={pumps}, needed=1, mass=2, cost=2]
  spare [q=0.3, only_in=down]
  gear [rate="2e-4*{factor}", duty_cycle=0.5, needed_in="up, on", copies={gears}, needed=1, mass=1, cost=1]
}}"""
USUAL = {"length": 200, "engines": 3, "needed": 2, "rate": 3e-3, "factor": 1, "duty": 0.4, "pumps": 1, "gears": 1}


def mission(parameters="unused=1", **edits):
    return rbd.loads(MISSION.format(parameters=parameters, **(USUAL | edits)))


def close(value):
    return pytest.approx(value, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("vary", "edit", "values"),
    [
        ("engine.rate.up", "rate", [1e-3, 2e-2]),
        ("engine.copies", "engines", [2, 4]),
        ("engine.needed.up", "needed", [1, 3]),
        ("pump.duty_cycle.on", "duty", [0, 0.9]),
        ("stay", "length", [50, 900]),
    ],
)
def test_a_scan_agrees_with_the_edited_file(vary, edit, values):
    found = rbd.scan(mission("stay=200", length="stay"), vary, values)
    expected = [mission(**{edit: value}).unreliability() for value in values]
    assert [row["unreliability"] for row in found.rows] == close(expected)
    assert found.time == (None if vary == "stay" else 230)


@pytest.mark.parametrize(
    ("options", "edit"),
    [({"vary": "stay"}, "length"), ({"vary": "pump.duty_cycle.on"}, "duty"), ({"apportion": True}, "factor")],
)
def test_an_allocated_value_just_meets_the_target_in_the_edited_file(options, edit):
    found = rbd.allocate(mission("stay=200", length="stay"), 0.96, **options)
    assert mission(**{edit: found.value}).unreliability() == close(0.04)


@pytest.mark.parametrize("vary", ["engine.rate", "engine.mttf", "engine.q", "engine.needed", "pump.duty_cycle"])
def test_values_by_phase_are_not_flattened(vary):
    with pytest.raises(rbd.InputError, match="is given by phase"):
        rbd.scan(mission(), vary, [1])


def test_a_study_of_part_of_a_mission_says_so():
    found = rbd.scan(mission(), "gear.copies", [1], time=100)
    assert found.rows[0]["unreliability"] == close(mission().unreliability(100))
    assert any("not the whole mission" in note for note in found.notes)


def test_identical_blocks_face_the_hardest_phase():
    text = 'digraph { phases="a=1, b=1"; IN -> x -> OUT; x [copies=2, needed="a: 1, b: 2", rate=1] }'
    assert rbd.allocate(rbd.loads(text), 0.81, identical=True).value == close(0.9)
    assert rbd.allocate(rbd.loads(text), 0.99, 1, identical=True).value == close(0.9)


def test_a_factor_on_the_rates_counts_a_duty_cycle_once():
    found = rbd.allocate(rbd.series({"a": {"rate": 1e-3, "duty_cycle": 0.1}}), math.exp(-0.05), 1000, apportion=True)
    assert (found.value, found.blocks[0]["old_rate"], found.blocks[0]["rate"]) == close((0.5, 1e-3, 5e-4))


@pytest.mark.parametrize("time", [None, 5, 10, 100])
def test_arrays_of_samples_agree_with_the_edited_file(time):
    laws = "f=lognormal(mean=1, error_factor=3), d=uniform(low=0.1, high=0.7)"
    study = UncertaintyStudy(evaluator_of(mission(laws, factor="f", duty="d")), RELIABILITY, time)
    samples = {"f": np.array([0.01, 30, 1]), "d": np.array([0.9, 0, 1.5])}
    *found, out_of_range = study.blocks.fails_at([samples[name] for name in study.sampled.names])
    expected = [mission(factor=0.01, duty=0.9).unreliability(time), mission(factor=30, duty=0).unreliability(time)]
    assert found == close(expected)
    assert np.isnan(out_of_range)


def test_an_uncertain_duty_cycle_without_phases_is_solved_over_arrays():
    text = 'digraph { parameters="d=uniform(low=0, high=1)"; IN -> a -> OUT; a [rate=2, duty_cycle=d] }'
    study = UncertaintyStudy(evaluator_of(rbd.loads(text)), RELIABILITY, 3)
    assert study.blocks.fails_at([np.array([0.1])])[0] == close(-math.expm1(-0.6))


def test_each_draw_of_a_length_has_its_own_end():
    text = 'digraph { parameters="x=uniform(low=1, high=3)"; phases="a=1, b=x"; IN -> u -> OUT; u [rate=0.1] }'
    found = rbd.uncertainty(rbd.loads(text), samples=30)
    assert found.time is None
    assert -math.expm1(-0.2) < found.interval[0] < found.point < found.interval[1] < -math.expm1(-0.4)


@pytest.mark.parametrize("block", ["pump", "engine"])
def test_arrays_of_reliabilities_agree_with_new_data(block):
    system = mission()
    times = [10, 11, 230]
    expected = [system.with_data({block: p}).unreliability(t) for p, t in zip([0.9, 0.95, 0.99], times)]
    assert system.unreliability(times, blocks={block: [0.9, 0.95, 0.99]}) == close(expected)


def test_the_best_design_agrees_with_enumeration():
    designs = [
        (3 * engines + 2 * pumps + gears, mission(engines=engines, pumps=pumps, gears=gears).unreliability())
        for engines, pumps, gears in itertools.product((2, 3, 4), (1, 2, 3), (1, 2, 3))
    ]
    options = {"vary": ["engine.copies", "pump.copies", "gear.copies"]}
    best = rbd.optimise(mission(), budget={"mass": 15}, **options)
    assert best.optimal
    assert best.unreliability == close(min(fails for used, fails in designs if used <= 15))
    for row in best.trade_off().rows:
        assert row["unreliability"] == close(min(fails for used, fails in designs if used <= row["used"]["cost"]))
    cheapest = rbd.optimise(mission(), target=0.97, max_copies=4, **options)
    assert cheapest.used["cost"] == min(used for used, fails in designs if fails <= 0.03)


def test_mixed_options_keep_the_phases_of_their_place(tmp_path):
    text = """digraph { phases="a=10, b=100, c=1000"; IN -> x -> OUT; IN -> y -> OUT
        x [rate="a: 1e-2, else: 1e-3", duty_cycle=0.5, needed_in="a, b", cost=1]; y [q=0.5, only_in=a] }"""
    catalogue = tmp_path / "options.csv"
    catalogue.write_text('block,option,rate,cost\nx,A,"a: 1e-2, else: 1e-3",2\nx,B,"else: 1e-3/h",3\n')
    best = rbd.optimise(rbd.loads(text), choices=catalogue, mix=True, budget={"cost": 5})
    assert best.design["x"]["options"] == {"A": 1, "B": 1}
    # The mission needs either option to last until the end of b, and both run for half of the time.
    assert best.unreliability == close(math.expm1(-0.1) * math.expm1(-0.055))
    catalogue.write_text("block,option,rate,cost\nx,A,1e-3/h,2\n")
    with pytest.raises(rbd.InputError, match="one rate for all phases"):
        rbd.optimise(rbd.loads(text), choices=catalogue, budget={"cost": 5})


@pytest.mark.parametrize("time", [None, 15])
def test_blocks_in_series_in_every_phase_get_the_fast_search(time):
    def design(x, y):
        return rbd.loads(f"""digraph {{ phases="a=10, b=20"; IN -> x -> y -> u -> OUT; y -> w -> OUT
            x [rate="a: 0.02, else: 0.01", copies={x}, needed="a: 2, else: 1", mass=2]; u [q=0.1]; w [q=0.2, only_in=b]
            y [rate=0.03, needed_in=a, copies={y}, needed=1, mass=1] }}""")

    best = rbd.optimise(design(2, 1), time, vary=["x.copies", "y.copies"], budget={"mass": 9})
    figures = {(x, y): design(x, y).unreliability(time) for x in (2, 3, 4) for y in range(1, 10 - 2 * x)}
    assert best.unreliability == close(min(figures.values()))
    for row in best.trade_off().rows:
        within = [fails for (x, y), fails in figures.items() if 2 * x + y <= row["used"]["mass"]]
        assert row["unreliability"] == close(min(within))
    model = evaluator_of(design(2, 1)).model
    assert are_factors(model, ["x", "y"])
    assert not are_factors(model, ["u"])  # it is in series in the first phase only


def test_the_length_of_a_phase_in_a_list_can_be_varied():
    text = """digraph { parameters="x=1"; phases="[[\\"a\\", 1], [\\"b\\", \\"x\\"]]"; IN -> u -> OUT; u [rate=0.1] }"""
    assert rbd.scan(rbd.loads(text), "x", [4]).rows[0]["reliability"] == close(math.exp(-0.5))
