"""Simulated missions in phases, against a Markov chain that is solved phase by phase."""

from concurrent.futures import ThreadPoolExecutor
from itertools import product
from typing import NamedTuple

import numpy as np
import pytest
from scipy.linalg import expm

import rbd

ENDS = (4, 10, 13)
SAMPLES = 40_000


class Unit(NamedTuple):
    """A unit whose life and repair each go through some exponential stages."""

    stage_rates: tuple[float, ...]  # in each phase
    repair_rate: float = 0.0
    stages: int = 1
    repair_stages: int = 1


def chain_losses(units, works, ends=ENDS, crews=None):
    """Return the chance that the mission fails in each phase. `works` takes the phase and each unit's state.

    A state holds each unit's stage, and the failed units in the order in which they failed.
    """

    def moves(state, phase):
        stages, queue = state
        for i, unit in enumerate(units):
            stage = (stages[i] + 1) % (unit.stages + unit.repair_stages)
            after = (*stages[:i], stage, *stages[i + 1 :])
            if i not in queue:
                yield (after, (*queue, i) if stage == unit.stages else queue), unit.stage_rates[phase]
            elif i in queue[:crews]:
                yield (after, tuple(other for other in queue if other != i or stage)), unit.repair_rate

    states = [((0,) * len(units), ())]
    for state in states:  # the list grows as it is walked
        states += [after for after, _ in moves(state, 0) if after not in states]
    chances = np.eye(len(states))[0]
    losses = []
    for phase, length in enumerate(np.diff(ends, prepend=0)):
        is_up = np.array([bool(works(phase, *(i not in queue for i in range(len(units))))) for _, queue in states])
        generator = np.zeros((len(states), len(states)))
        for row in np.flatnonzero(is_up):
            for after, rate in moves(states[row], phase):
                generator[row, states.index(after)] += rate
                generator[row, row] -= rate
        chances = chances @ expm(generator * length)
        losses.append(chances[~is_up].sum())
        chances = chances * is_up
    return losses


def mission(body):
    return rbd.loads(f'digraph {{ format=3; phases="out=4, stay=6, back=3"; {body} }}')


def assert_agrees(found, losses):
    assert len(found.phases) == len(losses)
    for row, loss in zip(found.phases, losses):
        assert abs(row.unreliability - loss) <= 4 * np.sqrt(loss * (1 - loss) / SAMPLES) + 1e-12
    assert sum(row.failures for row in found.phases) == found.failures
    assert found.phases[-1].reliability == found.reliability


ENGINES = 'IN -> e -> OUT; e [copies=3, needed="stay: 1, out: 2, back: 3", rate="stay: 0.2, else: 0.05", mttr=2'
ENGINE = Unit((0.05, 0.2, 0.05), 0.5)


def enough_engines(phase, *engines):
    return sum(engines) >= (2, 1, 3)[phase]


# Each case has a diagram, its units, its structure and its number of crews.
CASES = {
    "copies": (f"{ENGINES}]", [ENGINE] * 3, enough_engines, None),
    "own crew": (f"{ENGINES}, crews=1]", [ENGINE] * 3, enough_engines, 1),
    "common cause": (
        f"{ENGINES}, ccf=fuel, beta=0.2]",
        [*[Unit((0.04, 0.16, 0.04), 0.5)] * 3, Unit((0.01, 0.04, 0.01), 0.5)],
        lambda phase, a, b, c, cause: cause and enough_engines(phase, a, b, c),
        None,
    ),
    "vote and shared crew": (
        'crews=1; IN -> {a b c} -> v -> OUT; v [k="stay: 1, else: 2"]; a [rate=0.1, mttr=1]; b [rate=0.2, mttr=2]; '
        'c [rate=0.3, mttr=4, duty_cycle="stay: 0, else: 0.5"]',
        [Unit((0.1,) * 3, 1), Unit((0.2,) * 3, 0.5), Unit((0.15, 0, 0.15), 0.25)],
        lambda phase, *units: sum(units) >= (2, 1, 2)[phase],
        1,
    ),
    "ageing and a repair law": (
        'IN -> a -> OUT; a [life="gamma(shape=3, rate=1)", duty_cycle="out: 1, stay: 0.5, back: 0.2", '
        'needed_in=back, repair="gamma(shape=2, rate=2)"]',
        [Unit((1, 0.5, 0.2), 2, stages=3, repair_stages=2)],
        lambda phase, a: a or phase < 2,
        None,
    ),
    "a two-way bridge in one phase": (
        "IN -> a -> c -> OUT; IN -> b -> d -> OUT; a -> b [dir=both, only_in=stay]; c -> d [dir=both, only_in=back]; "
        "a [rate=0.1, mttr=2]; b [rate=0.05]; c [rate=0.15, mttr=1]; d [rate=0.2, mttr=3, needed_in=out]",
        [Unit((0.1,) * 3, 0.5), Unit((0.05,) * 3), Unit((0.15,) * 3, 1), Unit((0.2,) * 3, 1 / 3)],
        lambda phase, a, b, c, d: (a and c) or (b and (d or phase > 0)),
        None,
    ),
}


@pytest.mark.parametrize(("case", "repair"), list(product(CASES, [False, True])))
def test_each_phase_agrees_with_the_chain(case, repair):
    body, units, works, crews = CASES[case]
    found = rbd.simulate(mission(body), samples=SAMPLES, repair=repair)
    assert_agrees(found, chain_losses(units, works, crews=crews if repair else 0))


@pytest.mark.parametrize("repair", [False, True])
@pytest.mark.parametrize("ends", [(0,), (4, 7), (4, 10), (4, 10, 10.001)])
def test_a_time_within_the_mission_cuts_it_short(ends, repair):
    found = rbd.simulate(mission(f"{ENGINES}]"), ends[-1], samples=SAMPLES, repair=repair)
    assert any(note.is_caution and not note.blocks for note in found.notes)  # that it is not the whole mission
    assert tuple(row.end for row in found.phases) == ends
    assert_agrees(found, chain_losses([ENGINE] * 3, enough_engines, ends, None if repair else 0))


def test_a_standby_group_follows_the_rates_of_the_phases():
    system = mission('IN -> p -> OUT; p [copies=2, standby=cold, rate="stay: 0.3, else: 0.1", mttr=2]')
    chances = np.array([1.0, 0.0])  # of no unit and of one unit in repair
    losses = []
    for rate, length in ((0.1, 4), (0.3, 6), (0.1, 3)):
        after = chances @ expm(length * np.array([[-rate, rate], [0.5, -0.5 - rate]]))
        losses.append(chances.sum() - after.sum())
        chances = after
    assert_agrees(rbd.simulate(system, samples=SAMPLES, repair=True), losses)


@pytest.mark.parametrize("repair", [False, True])
def test_a_fixed_probability_counts_in_the_first_phase_that_needs_it(repair):
    found = rbd.simulate(mission('IN -> a -> OUT; a [q=0.3, needed_in="stay, back"]'), samples=SAMPLES, repair=repair)
    assert_agrees(found, [0, 0.3, 0])


@pytest.mark.parametrize("repair", [False, True])
def test_a_mission_has_no_availability_and_does_not_depend_on_the_executor(repair):
    system = mission(f"{ENGINES}]")
    found = rbd.simulate(system, samples=70_000, repair=repair)
    assert (found.mean_availability, found.system_failures) == (None, None)
    assert "availability" not in str(found)
    assert [row["name"] for row in found.to_dict()["phases"]] == ["out", "stay", "back"]
    with ThreadPoolExecutor(2) as threads:
        assert rbd.simulate(system, samples=70_000, repair=repair, executor=threads) == found


def test_what_has_no_meaning_is_refused():
    with pytest.raises(rbd.InputError, match="end"):
        rbd.simulate(mission(f"{ENGINES}]"), 14)
    with pytest.raises(rbd.InputError, match="pm_duration"):
        rbd.simulate(mission("IN -> a -> OUT; a [rate=0.1, pm_interval=3, pm_duration=1]"), repair=True)
