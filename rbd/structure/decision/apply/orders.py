"""Propose orders for a formula's variables. The order decides the size of its decision diagram, and no rule is best.

Variables that meet in a gate should lie close together. For (A1 and B1) or (A2 and B2) or ..., the order A1, B1, A2,
B2, ... needs one node for each variable, while putting all the As first needs exponentially many.

Most orders come from a depth-first walk down the formula, which takes a gate's inputs by some rule and lists the
variables as it meets them.

A node is a variable or a gate. The variables have the lowest numbers, so `node >= variables` means a gate. To place a
variable is to append it to the order.
"""

import random
from collections.abc import Callable, Iterator
from functools import reduce
from operator import or_
from typing import TypeAlias

import numpy as np

from ....model.logic import Logic

# A rule ranks a node, given the mask of the variables that are still to be placed. The lowest rank goes first.
Rank: TypeAlias = float | tuple[float, ...]
Rule: TypeAlias = Callable[[int, int], Rank]

_RECONSIDERED = 40  # a gate with more inputs sorts them once, since choosing afresh each time is quadratic
_MOST_WEIGHING = 3_000_000  # variables times inputs, which `by_weight` handles in about half a second
_PULLS = 30  # rounds of `pulled_together`, which need not settle exactly


class Orders:
    """An endless series of orders: first those of the fixed rules, and then seeded variations.

    The rules that did best on the Aralia fault trees, a set of benchmarks, come first.

    A node's `support` is the bit mask of the variables under it, and its `size` is their number.
    """

    def __init__(self, logic: Logic) -> None:
        self.logic = logic
        self.gates = logic.gates()
        self.uses = logic.uses()
        self.support = [1 << node if node < logic.variables else 0 for node in range(len(logic))]
        for gate in self.gates:
            self.support[gate] = reduce(or_, map(self.support.__getitem__, logic.inputs[gate]))
        self.size = [mask.bit_count() for mask in self.support]

    def __iter__(self) -> Iterator[list[int]]:
        support = self.support
        size = self.size
        uses = self.uses
        variables = self.logic.variables

        def new(node: int, left: int) -> int:
            """Return how many of the variables under a node are still to be placed."""
            return (support[node] & left).bit_count()

        fewest_new = self.walk(lambda node, left: (new(node, left), -size[node]))
        yield fewest_new
        if variables * sum(map(len, self.logic.inputs)) < _MOST_WEIGHING:
            yield self.by_weight()
        # Variables go before gates, and then the gates with the smallest share of new variables.
        yield self.walk(lambda node, left: (node >= variables, new(node, left) / size[node], -size[node]))
        yield self.pulled_together(fewest_new)
        # The most used inputs go first.
        yield self.walk(lambda node, _: (-uses[node], size[node]))
        # Variables go before gates, and then the largest gates.
        yield self.walk(lambda node, _: (node >= variables, -size[node], -uses[node]))
        rng = random.Random(0)
        while True:
            yield self.varied(rng)

    def varied(self, rng: random.Random) -> list[int]:
        """Return a walk that favours inputs with few new variables, with a random factor for each node."""
        noise = [rng.lognormvariate(0, 0.5) for _ in self.size]
        scale = rng.choice((0, 0.5, 1, 1))

        def rule(node: int, left: int) -> float:
            return noise[node] * (self.support[node] & left).bit_count() / self.size[node] ** scale

        return self.walk(rule)

    def walk(self, rule: Rule) -> list[int]:
        """Return the variables in the order that a depth-first walk meets them, taking each gate's inputs by rank."""
        logic = self.logic
        order = []
        left = (1 << self.logic.variables) - 1
        choices = [[logic.root]]  # for each open gate, its inputs that are still to be taken, with the next one last

        def rank(node: int) -> Rank:
            return rule(node, left)

        while choices:
            inputs = choices[-1]
            if 1 < len(inputs) <= _RECONSIDERED:
                inputs[:] = [node for node in inputs if self.support[node] & left]
                inputs.sort(key=rank, reverse=True)
            if not inputs:
                choices.pop()
                continue
            node = inputs.pop()
            if not self.support[node] & left:
                continue
            if node < logic.variables:
                order.append(node)
                left ^= 1 << node
            elif len(logic.inputs[node]) > _RECONSIDERED:
                choices.append(sorted(logic.inputs[node], key=rank, reverse=True))
            else:
                choices.append([*logic.inputs[node]])
        return order

    def by_weight(self) -> list[int]:
        """Return the order in which the variable with the most weight always goes next.

        A weight of 1 is shared out from the root, equally among each gate's inputs. The heaviest variable is placed and
        taken out of the formula, and the weight is shared out again.
        """
        logic = self.logic
        order = []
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
            heaviest = weights.index(max(weights[: logic.variables]))
            order.append(heaviest)
            if not users[heaviest]:  # the weights of a very deep formula have underflowed
                return list(dict.fromkeys([*order, *range(logic.variables)]))
            done = [heaviest]  # it grows by each gate that is left without inputs
            for node in done:
                for gate in users[node]:
                    inputs[gate].remove(node)
                    if not inputs[gate]:
                        del inputs[gate]
                        done.append(gate)
                users[node] = []
        return order

    def pulled_together(self, order: list[int]) -> list[int]:
        """Return the order after moving each node, again and again, to the middle of the gates that it belongs to.

        A node belongs to each gate that it feeds, and a gate to itself too. A gate's middle is the mean position of
        the nodes that belong to it. After Aloul, Markov and Sakallah 2003.
        """
        logic = self.logic
        place = np.zeros(len(self.logic))
        place[order] = range(len(order))
        for gate in self.gates:
            place[gate] = sum(place[node] for node in logic.inputs[gate]) / len(logic.inputs[gate])
        memberships = [(i, node) for i, gate in enumerate(self.gates) for node in (gate, *logic.inputs[gate])]
        gates, nodes = np.array(memberships).T
        sizes = np.bincount(gates)
        degrees = np.maximum(np.bincount(nodes, minlength=len(logic)), 1)
        for _ in range(_PULLS):
            middles = np.bincount(gates, place[nodes]) / sizes
            pulled = np.bincount(nodes, middles[gates], len(logic)) / degrees
            # Sorting twice turns the new positions into ranks.
            place = pulled.argsort(kind="stable").argsort().astype(float)
        return place[: logic.variables].argsort().tolist()
