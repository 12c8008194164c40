"""`solve`, `curves`, `importance` and `compare` on missions in phases, against closed forms and enumeration."""

import itertools
import json
import math

import numpy as np
import pytest

import rbd

AIRCRAFT = """digraph {
  phases="taxi=15min, takeoff=3min, cruise=8h, landing=6min"
  IN -> engines -> nav -> gear -> OUT
  engines [copies=4, needed="taxi: 1, takeoff: 4, cruise: 3, landing: 2",
           rate="takeoff: 5e-3, cruise: 1e-4, landing: 1e-3, else: 1e-5"]
  nav [rate="1e-5"]
  gear [needed_in="taxi, takeoff, landing", rate="taxi: 3e-5, takeoff: 3e-4, cruise: 3e-7, landing: 3e-3"]
}"""
CHUTE = """digraph {
  phases="climb=10, descent=10"
  IN -> {wing chute} -> OUT
  wing [rate=0.01]; chute [rate=0.002, only_in=descent]
}"""
VOTES = """digraph {{
  phases="X=10, Y=10, Z=10"
  IN -> {{A B C}} -> vote -> again -> OUT
  A, B, C [rate="1e-4"]
  vote [k="{}"]
  again [same_as=A, needed_in=Y]
}}"""
PROBE = """digraph {
  phases="launch=2, cruise=5, landing=1"
  IN -> jets -> {radio beacon} -> legs -> OUT
  jets [copies=3, needed="launch: 3, cruise: 1, landing: 2", rate="launch: 0.05, else: 0.1"]
  radio [life="weibull(shape=2, scale=9)"]
  beacon [reliability=0.8, only_in="cruise, landing"]
  legs [rate=0.02, needed_in=landing]
}"""
PROBE_ENDS = (2, 7, 8)
PROBE_UNITS = ("jets", "jets", "jets", "radio", "beacon", "legs")
PROBE_LAWS = {
    "jets": lambda t: math.exp(-0.05 * min(t, 2) - 0.1 * max(t - 2, 0)),
    "radio": lambda t: math.exp(-((t / 9) ** 2)),
    "beacon": lambda t: 0.8,
    "legs": lambda t: math.exp(-0.02 * t),
}


def close(expected, rel=1e-11):
    return pytest.approx(expected, rel=rel, abs=0)


def too_few_jets(failed_in, phase):
    return sum(own > phase for own in failed_in[:3]) < (3, 1, 2)[phase]


def probe_fails(failed_in, phases):
    """Tell whether the probe fails in its first `phases`, given the phase in which each unit fails."""
    radio, beacon, legs = failed_in[3:]
    return any(
        too_few_jets(failed_in, phase)
        or not (radio > phase or (phase > 0 and beacon > phase))
        or (phase == 2 and legs <= phase)
        for phase in range(phases)
    )


def probe_states(time):
    """Return the number of phases up to a time, and every state of the units with its probability."""
    ends = [*(end for end in PROBE_ENDS if end < time), time]
    chances = [-np.diff([1, *map(PROBE_LAWS[name], ends), 0]) for name in PROBE_UNITS]
    states = itertools.product(range(len(ends) + 1), repeat=len(PROBE_UNITS))
    return len(ends), [(state, math.prod(own[j] for own, j in zip(chances, state))) for state in states]


# These come from listing the phase in which each unit fails, in a program that shares no code with rbd.
@pytest.mark.parametrize(
    ("text", "by_phase"),
    [
        (VOTES.format("X: 3, Y: 2, Z: 1"), [0.0029955044966270246, 0.0009975011719436143, 2.9795705858723313e-09]),
        (VOTES.format("X: 1, Y: 2, Z: 3"), [9.985012492503585e-10, 0.002001984367451071, 0.006957635861164019]),
        (AIRCRAFT, [9.999950000166668e-06, 0.001024964104881181, 8.374257269585619e-05, 0.00030301471432830034]),
        (CHUTE, [0.09516258196404043, 0.003376290625725304]),
    ],
    ids=["falling votes", "rising votes", "aircraft", "chute"],
)
def test_the_chance_of_failing_in_each_phase(text, by_phase):
    solution = rbd.solve(rbd.loads(text))
    assert [row.unreliability for row in solution.phases] == close(by_phase)
    assert [row.reliability for row in solution.phases] == close(list(1 - np.cumsum(by_phase)))
    assert solution.unreliability == close(sum(by_phase))
    assert solution.phases[-1].end == solution.time


def test_a_time_within_the_mission_says_so(quick_command, tmp_path):
    (tmp_path / "chute.dot").write_text(CHUTE)
    found = json.loads(quick_command("solve", "chute.dot", "--time", 15, "--json"))
    within = (math.exp(-0.1) - math.exp(-0.15)) * -math.expm1(-0.03)
    assert found["phases"][1] == {
        "name": "descent",
        "end": 15,
        "unreliability": close(within),
        "reliability": close(math.exp(-0.1) - within),
    }
    assert [row.name for row in rbd.solve(rbd.loads(CHUTE), 10).phases] == ["climb"]
    for command in ("solve", "importance"):
        assert "Caution: This is not the whole mission" in quick_command(command, "chute.dot", "--time", 15)
        assert "not the whole" not in quick_command(command, "chute.dot", "--time", 20)
    with pytest.raises(rbd.InputError, match="past the end of the mission"):
        rbd.solve(rbd.loads(CHUTE), 20.001)
    with pytest.raises(rbd.InputError, match="past the end of the mission"):
        rbd.curves(rbd.loads(CHUTE), [1, 21])


def test_fixed_probabilities_still_step_down_between_phases():
    system = rbd.loads('digraph { phases="a=1, b=1"; IN -> x -> OUT; x [reliability=0.9, needed_in=b] }')
    assert rbd.curves(system, [0, 1, 1.001, 2]).reliability.tolist() == close([1, 1, 0.9, 0.9])
    assert rbd.solve(system, 1).time == 1
    assert rbd.solve(system, 1).unreliability == 0


def test_a_requirement_is_judged_on_the_mission():
    assert rbd.solve(rbd.loads(CHUTE), require=0.9).met
    assert rbd.solve(rbd.loads(CHUTE), require=0.902).met is False


def test_repair_is_ignored_with_a_way_to_count_it():
    solution = rbd.solve(rbd.loads(CHUTE.replace("rate=0.01", "rate=0.01, mttr=1")))
    assert solution.unreliability == rbd.solve(rbd.loads(CHUTE)).unreliability
    assert any("simulate --repair" in note for note in solution.notes)


def test_planned_renewals_are_counted():
    text = 'digraph { phases="a=6, b=6"; IN -> x -> OUT; x [life="weibull(shape=2, scale=10)", replace_at=5] }'
    assert rbd.solve(rbd.loads(text)).reliability == close(math.exp(-0.25 - 0.25 - 0.04))


def test_staggered_renewals_are_refused():
    pair = 'x [life="weibull(shape=2, scale=9)", copies=2, needed=1, pm_interval=3, stagger=true]'
    with pytest.raises(rbd.InputError, match="staggered pm_interval"):
        rbd.solve(rbd.loads(f'digraph {{ format=3; phases="a=6, b=6"; IN -> x -> OUT; {pair} }}'))


def test_the_density_is_the_slope_within_a_phase():
    probe = rbd.loads(PROBE)
    t = np.array([0.5, 2, 4, 7, 7.5, 8])
    step = 1e-6  # backwards, since a phase holds its end
    found = rbd.curves(probe, t)
    slope = (found.unreliability - rbd.curves(probe, t - step).unreliability) / step
    assert found.pdf.tolist() == close(slope.tolist(), rel=1e-5)
    assert found.hazard.tolist() == close((found.pdf / found.reliability).tolist())


@pytest.mark.parametrize("time", [8, 4.5])
def test_importance_agrees_with_enumeration(time):
    phases, states = probe_states(time)
    failing = [(state, chance) for state, chance in states if probe_fails(state, phases)]
    fails = sum(chance for _, chance in failing)
    found = rbd.importance(rbd.loads(PROBE), time)
    for name, row in found.blocks.items():

        def is_failed(state, name=name):
            if name == "jets":
                return any(too_few_jets(state, phase) for phase in range(phases))
            return state[PROBE_UNITS.index(name)] < phases

        failed = sum(chance for state, chance in states if is_failed(state))
        with_failed = sum(chance for state, chance in failing if is_failed(state))
        if_failed = with_failed / failed
        if_working = sum(chance for state, chance in failing if not is_failed(state)) / (1 - failed)
        expected = [if_failed - if_working, 1 - if_working / fails, if_failed / fails, fails / if_working]
        assert [row.birnbaum, row.criticality, row.raw, row.rrw] == pytest.approx(expected, rel=1e-10, abs=1e-13)
        assert row.fussell_vesely is None
        assert row.structural is None


def test_shares_are_shapleys():
    phases, states = probe_states(8)
    table = np.array([chance for _, chance in states]).reshape([phases + 1] * len(PROBE_UNITS))
    failing = np.array([probe_fails(state, phases) for state, _ in states]).reshape(table.shape)

    def loss(counted):
        """Return the unreliability if only the failures of these units count."""
        index = tuple(slice(None) if unit in counted else slice(phases, None) for unit in range(len(PROBE_UNITS)))
        return (table * failing[index]).sum()

    expected = dict.fromkeys(PROBE_UNITS, 0.0)
    units = range(len(PROBE_UNITS))
    for unit, size in itertools.product(units, units):
        for before in itertools.combinations(set(units) - {unit}, size):
            weight = 1 / (len(units) * math.comb(len(units) - 1, size))
            expected[PROBE_UNITS[unit]] += weight * (loss({*before, unit}) - loss(before)) / loss(units)
    assert {name: row.share for name, row in rbd.importance(rbd.loads(PROBE)).blocks.items()} == close(expected, 1e-9)


def test_phases_that_are_alike_rank_as_one_structure_does():
    # The trio's improvement is far below the rounding of the unreliability, and the last two blocks cannot fail.
    body = """IN -> trio -> split -> {a b} -> standby -> sure -> sure_pair -> OUT
      trio [copies=3, needed=1, rate="1e-8"]; a, b [rate=0.01, ccf=ab, beta=0.1]
      split [copies=3, needed=2, rate=0.01, ccf=g, mgl="0.1, 0.3"]
      standby [copies=2, needed=1, standby=cold, rate=0.01]
      sure [reliability=1]; sure_pair [copies=2, needed=1, reliability=1]"""
    plain = rbd.importance(rbd.loads(f"digraph {{ time=10; {body} }}"))
    phased = rbd.importance(rbd.loads(f'digraph {{ phases="x=4, y=6"; {body} }}'))
    assert set(phased.single_points_of_failure) == set(plain.single_points_of_failure)
    for measure in ("birnbaum", "improvement", "criticality", "raw", "rrw", "share"):
        expected = {name: getattr(row, measure) for name, row in plain.blocks.items()}
        assert {name: getattr(row, measure) for name, row in phased.blocks.items()} == close(expected, 1e-9)


def test_single_points_are_named_with_their_phases():
    text = str(rbd.importance(rbd.loads(AIRCRAFT)))
    assert "'engines' in takeoff" in text
    assert "'nav' in every phase" in text
    assert "'gear' in taxi, takeoff, landing" in text


def test_a_comparison_lists_what_differs_by_phase():
    changed = AIRCRAFT.replace("takeoff: 4", "takeoff: 3").replace('"taxi, takeoff, landing"', "landing")
    changed = changed.replace("cruise=8h", "cruise=9h").replace("landing: 3e-3", "landing: 2e-3")
    found = rbd.compare({"old": rbd.loads(AIRCRAFT), "new": rbd.loads(changed)})
    assert found.designs[1]["unreliability"] == rbd.solve(rbd.loads(changed)).unreliability
    assert found.time is None
    assert "Caution: Each figure is for a whole mission, and these differ in length" in str(found)
    lines = "\n".join(found.differences["new"])
    for part in (
        "'cruise': 8 hours -> 9 hours",
        "takeoff: 3",
        "needed in (taxi, takeoff, landing) -> (landing)",
        "2e-3",
    ):
        assert part in lines
    assert "of 4 needed" not in lines
    assert "1e-4" not in lines  # the engines' rates have not changed, though the cruise is longer


def test_a_comparison_with_a_model_without_phases_says_so():
    plain = rbd.loads("digraph { time=20; IN -> {wing chute} -> OUT; wing [rate=0.01]; chute [rate=0.002] }")
    found = rbd.compare({"plain": plain, "mission": rbd.loads(CHUTE)})
    assert "Caution: There are no phases in 'plain'" in str(found)
    assert found.differences["mission"] == (
        "phases: none -> climb, descent",
        "'chute': present in every phase -> (descent)",
    )
