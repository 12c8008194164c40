"""Bounds and simulated estimates of the flow, against all the states of small networks."""

import math
import random
from collections import defaultdict
from functools import cache
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest

from rbd.base.errors import LimitError
from rbd.base.runtime import memory_budget
from rbd.flow.estimate import Bounds, Simulation, estimate_flow
from rbd.flow.estimate.bounds import bound_flow
from rbd.flow.estimate.simulation import simulate_flow
from rbd.flow.network import END, PERFECT, START, UNLIMITED, FlowNetwork, TooManyLevels
from rbd.flow.tree import compile_flow

ONE_COLUMN = np.ones(1)


def flow_of(network, state):
    """The maximum flow by networkx, with each element at the level of the given index."""

    def capacity(vertex):
        elements = {network.element[vertex], *network.supports.get(vertex, ())} - {PERFECT}
        return min((int(network.levels[element][state[element]]) for element in elements), default=UNLIMITED)

    live = {START}
    for _, vertex in product(range(len(network)), repeat=2):
        if capacity(vertex) and len(network.predecessors[vertex] & live) >= network.need.get(vertex, 1):
            live.add(vertex)
    if END not in live:
        return 0
    graph = nx.DiGraph()
    for vertex in live:
        graph.add_edge((vertex, "in"), (vertex, "out"), capacity=capacity(vertex))
        graph.add_edges_from(((vertex, "out"), (head, "in")) for head in network.successors[vertex])
    return nx.maximum_flow_value(graph, (START, "in"), (END, "out"), flow_func=nx.flow.edmonds_karp)


def all_states(network, chances, weights):
    for state in product(*(range(len(levels)) for levels in network.levels)):
        yield state, math.prod(rows[index] for rows, index in zip(chances, state, strict=True)) @ weights


def in_parallel(capacities, end=END, network=None, start=START):
    network = network or FlowNetwork.of_size(2)
    for capacity in capacities:
        vertex = network.add_vertex(network.add_element([0, capacity]))
        network.connect(start, vertex)
        network.connect(vertex, end)
    return network


def failing(network, chance):
    return [np.array([[chance], [1 - chance]]) for _ in network.levels]


def random_chances(network, seed, columns):
    generator = np.random.default_rng(seed)
    return [generator.dirichlet([1] * (len(levels) - 1) + [4], columns).T for levels in network.levels]


def random_core(seed):
    """One-way and two-way arcs, elements of up to three levels, a perfect vertex, and a support in two places."""
    generator = random.Random(seed)
    network = FlowNetwork.of_size(2)
    for size in (3, 2, 2, 2):
        network.add_vertex(network.add_element(sorted(generator.sample([0, 2, 3, 5, 7, UNLIMITED], size))))
    inner = [2, 3, 4, 5, network.add_vertex()]
    support = network.add_element([0, UNLIMITED])
    network.supports = dict.fromkeys(generator.sample(inner, 2), (support,))
    generator.shuffle(inner)
    for first, last in (inner[:2], inner[2:4]):
        for tail, head in ((START, first), (first, last), (last, END)):
            network.connect(tail, head)
    for _ in range(6):
        network.connect(*generator.sample(inner, 2))
    return network


def voted(capacities, needed):
    """A vote over all but the last unit, which stands beside it. A support serves that one and the first."""
    network = FlowNetwork.of_size(2)
    vote = network.add_vertex()
    network.need[vote] = needed
    network.connect(vote, END)
    in_parallel(capacities[:-1], vote, network)
    in_parallel(capacities[-1:], END, network)
    support = network.add_element([0, UNLIMITED])
    network.supports = dict.fromkeys([vote + 1, len(network) - 1], (support,))
    return network


@pytest.mark.parametrize("seed", range(8))
def test_a_simulation_finds_each_level_with_its_chance(seed):
    network = random_core(seed) if seed else voted([3, 5, 9, 4], needed=2)
    chances = random_chances(network, seed, columns=2)
    weights = np.array([0.8, 0.2])
    ceiling = 6 if seed % 2 else UNLIMITED
    exact = defaultdict(float)
    for state, chance in all_states(network, chances, weights):
        exact[min(flow_of(network, state), ceiling)] += chance

    found = simulate_flow(network, chances, weights, ceiling=ceiling if seed % 2 else None, samples=20_000)

    assert found.full == max(exact)
    assert set(found.levels) <= set(exact)
    estimated = dict(zip(found.levels, found.probabilities, strict=True))
    for level, chance in exact.items():
        assert estimated.get(level, 0) == pytest.approx(chance, abs=4.5 * math.sqrt(chance / 20_000))


def test_the_intervals_cover_the_exact_loss_and_are_not_needlessly_wide():
    capacities = [10, 20, 30, 40]
    network = in_parallel(capacities)
    chances = failing(network, 0.02)
    exact = sum(
        chance * max(0, 70 - np.dot(state, capacities)) for state, chance in all_states(network, chances, ONE_COLUMN)
    )
    covered = 0
    for seed in range(200):
        found = simulate_flow(network, chances, ONE_COLUMN, samples=400, seed=seed)
        low, high = found.interval(lambda levels: np.maximum(0, 70 - levels))
        covered += low <= exact <= high
        assert high - low < exact
    assert 184 <= covered < 200  # 190 are expected, with a standard deviation of 3


def test_a_loss_that_was_never_seen_is_not_ruled_out():
    network = in_parallel([1, 1, 1])
    found = simulate_flow(network, failing(network, 1e-15), ONE_COLUMN, samples=1_000)
    low, high = found.interval(lambda levels: levels < 2)
    # With no event in n trials, Clopper and Pearson's upper end is 1 - 0.025^(1/n). It applies to the sampled part.
    assert low == 0
    assert high == pytest.approx(3e-15 * (1 - 0.025**0.001), rel=1e-9, abs=0)
    assert not found.losses(lambda levels: levels < 2).any()
    assert found.probabilities[0] == pytest.approx(3e-15, rel=1e-9, abs=0)


def test_a_network_that_cannot_fail_has_no_doubt():
    network = in_parallel([2, 3])
    found = simulate_flow(network, failing(network, 0), ONE_COLUMN, samples=10)
    assert found.interval(lambda levels: levels) == (5, 5)


@pytest.mark.parametrize(("fails", "least"), [(0.5, math.inf), (1, 0)])
def test_the_mean_is_surely_infinite_only_if_an_unlimited_route_can_work(fails, least):
    network = in_parallel([UNLIMITED])
    found = simulate_flow(network, failing(network, fails), ONE_COLUMN, samples=10)
    assert found.interval(lambda levels: np.where(levels == UNLIMITED, math.inf, levels)) == (least, math.inf)


@pytest.mark.parametrize("network", [random_core(2), random_core(3), voted([3, 5, 9, 4], needed=2)])
def test_simulated_losses_are_shapley_values(network):
    """Each step down an element's levels is a player."""
    chances = random_chances(network, 1, columns=1)
    top = [len(levels) - 1 for levels in network.levels]
    demand = min(flow_of(network, top), 20)

    @cache
    def loss(players):
        state = [index - players.count(element) for element, index in enumerate(top)]
        return max(0, demand - flow_of(network, state))

    exact = np.zeros(len(top))
    for state, chance in all_states(network, chances, ONE_COLUMN):
        players = [element for element, index in enumerate(top) for _ in range(index - state[element])]
        for place, player in enumerate(players):
            others = players[:place] + players[place + 1 :]
            for size in range(len(players)):
                for earlier in combinations(others, size):
                    added = loss(tuple(sorted([*earlier, player]))) - loss(earlier)
                    exact[player] += chance * added / (len(players) * math.comb(len(others), size))

    found = simulate_flow(network, chances, ONE_COLUMN, samples=40_000)
    assert exact.sum() > 0
    assert found.losses(lambda levels: np.maximum(0, demand - levels)) == pytest.approx(exact, abs=0.02 * exact.sum())


def test_a_seed_repeats_its_samples():
    network = random_core(1)
    chances = random_chances(network, 1, columns=1)
    first, again, other = (simulate_flow(network, chances, ONE_COLUMN, samples=500, seed=seed) for seed in (1, 1, 2))
    assert first.counts.tolist() == again.counts.tolist() != other.counts.tolist()


@pytest.mark.parametrize("ceiling", [None, 1_500_000])
@pytest.mark.parametrize("seed", range(3))
def test_bounds_hold_the_chance_of_reaching_every_level(seed, ceiling):
    """Five units feed a vote that needs two, and then five more in parallel."""
    capacities = random.Random(seed).sample(range(100_000, 1_000_000), 10)
    network = FlowNetwork.of_size(2)
    vote = network.add_vertex()
    network.need[vote] = 2
    in_parallel(capacities[:5], vote, network)
    in_parallel(capacities[5:], END, network, start=vote)
    chances = random_chances(network, seed, columns=2)
    weights = np.array([0.3, 0.7])
    states, probabilities = map(np.array, zip(*all_states(network, chances, weights), strict=True))
    carried = states * capacities
    flows = np.minimum(carried[:, :5].sum(axis=1), carried[:, 5:].sum(axis=1)).clip(0, ceiling)
    flows[states[:, :5].sum(axis=1) < 2] = 0

    bounds = bound_flow(network, chances, weights, ceiling=ceiling, cells=4)

    assert bounds.lower.levels[-1] == bounds.upper.levels[-1] == flows.max()
    for demand in np.unique(flows):
        low, high = bounds.interval(lambda levels, demand=demand: levels >= demand)
        assert low - 1e-14 <= probabilities[flows >= demand].sum() <= high + 1e-14
    low, high = bounds.interval(lambda levels: levels)
    assert low < probabilities @ flows < high


def test_many_unlike_units_get_close_bounds():
    capacities = random.Random(1).sample(range(100_000, 1_000_000), 60)
    network = in_parallel(capacities)
    bounds = bound_flow(network, failing(network, 0.01), ONE_COLUMN, cells=2_048)
    low, high = bounds.interval(lambda levels: sum(capacities) - levels)
    assert low <= 0.01 * sum(capacities) <= high < 1.2 * low
    assert bounds.interval(lambda levels: levels >= sum(capacities)) == pytest.approx([0.99**60] * 2, rel=1e-12, abs=0)


def test_too_many_levels_get_bounds_within_a_small_budget():
    capacities = random.Random(1).sample(range(100_000, 1_000_000), 20)
    network = in_parallel(capacities)
    with memory_budget("2MB"):
        with pytest.raises(TooManyLevels) as refusal:
            compile_flow(network)
        found = estimate_flow(network, failing(network, 0.1), cause=refusal.value)
    low, high = found.interval(lambda levels: levels)
    assert isinstance(found, Bounds)
    assert low < 0.9 * sum(capacities) < high


def test_a_core_that_is_too_wide_is_simulated():
    """Two layers of 5 units, in which each unit feeds all but one of the next layer."""
    network = FlowNetwork.of_size(2)
    first, second = ([network.add_vertex(network.add_element([0, 1])) for _ in range(5)] for _ in range(2))
    for tail, unfed in zip(first, second, strict=True):
        network.connect(START, tail)
        network.connect(unfed, END)
        for head in set(second) - {unfed}:
            network.connect(tail, head)
    found = estimate_flow(network, failing(network, 0.01), cause=LimitError("the core is too wide"))
    low, high = found.interval(lambda levels: levels >= 4)
    assert isinstance(found, Simulation)
    assert low < (0.99**5 + 5 * 0.01 * 0.99**4) ** 2 < high  # each layer may lose one unit
