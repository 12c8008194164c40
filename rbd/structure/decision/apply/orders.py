"""Propose orders for a formula's variables. The order decides the size of its decision diagram, and no rule is best.

Variables that meet in a gate should lie close together. For (A1 and B1) or (A2 and B2) or ..., the order A1, B1, A2,
B2, ... needs one node for each variable, while putting all the As first needs exponentially many.

Most orders come from a depth-first walk down the formula, which takes a gate's inputs by some rule and lists the
variables as it meets them. See Bouissou, Bruyère and Rauzy, BDD based fault-tree processing: a comparison of variable
ordering heuristics (1997).
"""

import random
from collections.abc import Callable, Iterator
from functools import reduce
from operator import or_
from typing import Any, TypeAlias

import numpy as np

from ....model.logic import Logic

# From a node, and the mask of the variables that are still to be placed; the lowest goes first.
Rule: TypeAlias = Callable[[int, int], Any]

_RECONSIDERED = 40  # a gate with more inputs sorts them once, since choosing afresh each time is quadratic
_MOST_WEIGHING = 3_000_000  # variables times inputs: about half a second
_PULLS = 30


class Orders:
    """Yields orders without end: the plain rules, best first on the Aralia trees, then seeded variations."""

    def __init__(self, logic: Logic) -> None:
        self.logic, self.gates, self.uses = logic, logic.gates(), logic.uses()
        self.support = [1 << node if node < logic.variables else 0 for node in range(len(logic))]
        for gate in self.gates:
            self.support[gate] = reduce(or_, map(self.support.__getitem__, logic.inputs[gate]))
        self.size = [mask.bit_count() for mask in self.support]

    def __iter__(self) -> Iterator[list[int]]:
        support, size, uses, variables = self.support, self.size, self.uses, self.logic.variables

        def new(node: int, left: int) -> int:
            return (support[node] & left).bit_count()

        yield (fewest_new := self.walk(lambda node, left: (new(node, left), -size[node])))
        if variables * sum(map(len, self.logic.inputs)) < _MOST_WEIGHING:
            yield self.by_weight()
        yield self.walk(lambda node, left: (node >= variables, new(node, left) / size[node], -size[node]))
        yield self.pulled_together(fewest_new)
        yield self.walk(lambda node, _: (-uses[node], size[node]))
        yield self.walk(lambda node, _: (node >= variables, -size[node], -uses[node]))
        rng = random.Random(0)
        while True:
            yield self.varied(rng)

    def varied(self, rng: random.Random) -> list[int]:
        noise, scale = [rng.lognormvariate(0, 0.5) for _ in self.size], rng.choice((0, 0.5, 1, 1))

        def rule(node: int, left: int) -> float:
            return noise[node] * (self.support[node] & left).bit_count() / self.size[node] ** scale

        return self.walk(rule)

    def walk(self, rule: Rule) -> list[int]:
        logic, order, left = self.logic, [], (1 << self.logic.variables) - 1
        choices = [[logic.root]]

        def rank(node: int) -> Any:
            return rule(node, left)

        while choices:
            inputs = choices[-1]
            if len(inputs) <= _RECONSIDERED:
                inputs[:] = sorted((node for node in inputs if self.support[node] & left), key=rank, reverse=True)
            if not inputs:
                choices.pop()
            elif self.support[node := inputs.pop()] & left:
                if node < logic.variables:
                    order.append(node)
                    left ^= 1 << node
                else:
                    many = len(logic.inputs[node]) > _RECONSIDERED
                    choices.append(
                        sorted(logic.inputs[node], key=rank, reverse=True) if many else [*logic.inputs[node]]
                    )
        return order

    def by_weight(self) -> list[int]:
        """Share a weight out from the root; the variable that gets most goes next (Minato, Ishiura and Yajima 1990)."""
        logic, order = self.logic, []
        inputs = {gate: list(logic.inputs[gate]) for gate in reversed(self.gates)}
        users: list[list[int]] = [[] for _ in range(len(logic))]
        for gate, nodes in inputs.items():
            for node in nodes:
                users[node].append(gate)
        for _ in range(logic.variables):
            weights = [0.0] * len(logic)
            weights[logic.root] = 1.0
            for gate, nodes in inputs.items():
                share = weights[gate] / len(nodes)
                for node in nodes:
                    weights[node] += share
            order.append(heaviest := weights.index(max(weights[: logic.variables])))
            if not users[heaviest]:  # the weights of a very deep formula have underflowed
                return list(dict.fromkeys([*order, *range(logic.variables)]))
            for node in (done := [heaviest]):
                for gate in users[node]:
                    inputs[gate].remove(node)
                    if not inputs[gate]:
                        del inputs[gate]
                        done.append(gate)
                users[node] = []
        return order

    def pulled_together(self, order: list[int]) -> list[int]:
        """Move each node again and again to the middle of its gates (Aloul, Markov and Sakallah 2003)."""
        logic, place = self.logic, np.zeros(len(self.logic))
        place[order] = range(len(order))
        for gate in self.gates:
            place[gate] = sum(place[node] for node in logic.inputs[gate]) / len(logic.inputs[gate])
        gates, nodes = np.array(
            [(i, node) for i, gate in enumerate(self.gates) for node in (gate, *logic.inputs[gate])]
        ).T
        sizes, degrees = np.bincount(gates), np.maximum(np.bincount(nodes, minlength=len(logic)), 1)
        for _ in range(_PULLS):
            middles = np.bincount(gates, place[nodes]) / sizes
            pulled = np.bincount(nodes, middles[gates], len(logic)) / degrees
            place = pulled.argsort(kind="stable").argsort().astype(float)
        return place[: logic.variables].argsort().tolist()
