"""Split a mission's formula into independent groups, and count the units that differ only in name.

The mission fails in the first phase in which any of its groups does. Lives that feed just the same gates are a *pool*:
the gates care only how many of them work. Those of a pool that have the same chances are counted as the units of one
life. That is decided from the numbers at each evaluation, so a study that changes one of them gets another diagram.
"""

from collections import Counter
from collections.abc import Sequence
from math import prod
from typing import NamedTuple

import numpy as np

from ...base.numerics import Array
from ...model.logic import Logic
from .formula import Formula, Test, under

# Like modules whose parts are listed in different orders differ by a few roundings, and should still be counted.
_ROUNDING = 1e-14
_FEWEST_COUNTED = 4  # a diagram takes fewer units more quickly one by one
# Counting several lives together costs the product of their sizes, in each phase. This many take a second or so.
_MOST_TALLIES = 100_000

Alike = tuple[tuple[int, ...], ...]  # sets of variables, each of which is counted as the units of one life


class Shape(NamedTuple):
    """A group's formula, with its lives numbered from 0. Groups of the same shape share one diagram."""

    tests: tuple[Test, ...]  # by variable
    gates: tuple[tuple[int, tuple[int, ...]], ...]  # the k and the inputs of each; they are numbered on from the tests
    roots: tuple[int, ...]  # by phase; ALWAYS where the phase needs nothing of the group
    swept: tuple[int, ...]  # as in `Formula`
    together: tuple[tuple[int, ...], ...]  # sets of lives that are counted on one level of the diagram


class Group(NamedTuple):
    """A part of the mission that shares no block with the rest."""

    shape: Shape
    lives: list[list[int]]  # for each of the shape's lives, those of the forest that it stands for


def pools_of(formula: Formula) -> list[list[int]]:
    """Return the sets of variables that could be counted if their chances were the same."""
    pools: dict[tuple[int, ...], list[int]] = {}
    for variable, users in formula.users().items():
        if formula.tests[variable].units == 1 and len(set(users)) == len(users):
            pools.setdefault(users, []).append(variable)
    return [pool for pool in pools.values() if len(pool) >= _FEWEST_COUNTED]


def alike_in(pools: Sequence[Sequence[int]], tests: Sequence[Test], chances: Array) -> Alike:
    """Return the sets, within each pool, whose chances are the same in every phase and case."""
    found = []
    for pool in pools:
        left = np.array(pool)
        rows = chances[[tests[variable].life for variable in pool]].reshape(len(pool), -1)
        while len(left) >= _FEWEST_COUNTED:
            same = (abs(rows - rows[0]) <= _ROUNDING * rows[0]).all(axis=1)
            same[0] = True  # even if it is not a number
            if same.sum() >= _FEWEST_COUNTED:
                found.append(tuple(left[same].tolist()))
            left = left[~same]
            rows = rows[~same]
    return tuple(found)


def groups_of(formula: Formula, pools: Sequence[Sequence[int]], alike: Alike) -> list[Group]:
    """Return the formula's independent groups, with each set in `alike` counted."""
    logic = formula.logic
    leader = list(range(len(logic)))  # a forest of the nodes, with a tree for each group

    def group_of(node: int) -> int:
        while leader[node] != node:
            leader[node] = leader[leader[node]]
            node = leader[node]
        return node

    first_test: dict[int, int] = {}
    ties = [(first_test.setdefault(test.life, variable), variable) for variable, test in enumerate(formula.tests)]
    ties += [(gate, node) for gate in formula.gates() for node in logic.inputs[gate]]
    for first, second in ties:
        leader[group_of(first)] = group_of(second)
    required: dict[int, list[list[int]]] = {}
    for phase, nodes in enumerate(formula.required):
        for node in nodes:
            group = group_of(node)
            if group not in required:
                required[group] = [[] for _ in formula.required]
            required[group][phase].append(node)
    counted = {variable: variables for variables in alike for variable in variables}
    together: dict[int, list[list[int]]] = {}
    for pool in pools:
        together.setdefault(group_of(pool[0]), []).append(_counted_together(pool, counted))
    return [_group(formula, nodes, counted, together.get(group, [])) for group, nodes in required.items()]


def _counted_together(pool: Sequence[int], counted: dict[int, tuple[int, ...]]) -> list[int]:
    """Return a variable for each of the pool's lives that should be counted on one level.

    On a level of its own, a set of units must hand its count in every phase on to the next level. On a shared level,
    the counts of one phase are added up and forgotten before the next.
    """
    sets = sorted({counted.get(variable, (variable,)) for variable in pool}, key=lambda units: (-len(units), units))
    if len(sets[0]) == 1:
        return []
    taken = 1
    while taken < len(sets) and prod(len(units) + 1 for units in sets[: taken + 1]) <= _MOST_TALLIES:
        taken += 1
    return [units[0] for units in sets[:taken]]


def _group(
    formula: Formula, required: list[list[int]], counted: dict[int, tuple[int, ...]], together: list[list[int]]
) -> Group:
    """Return the group that each phase requires these nodes of. `counted` has the set of each counted variable."""
    source = formula.logic
    nodes = under(source, *required)
    lives: list[list[int]] = []
    number: dict[int, int] = {}  # of each of the forest's lives, in the group
    tests: dict[Test, int] = {}
    new: dict[int, int] = {}
    for variable in (node for node in nodes if node < source.variables):
        test = formula.tests[variable]
        if test.life not in number:
            lives.append([formula.tests[other].life for other in counted.get(variable, [variable])])
            number |= dict.fromkeys(lives[-1], len(lives) - 1)
        life = number[test.life]
        if variable in counted:
            # As many of the tests "at least 1", "at least 2" and so on pass as there are units that work.
            test = Test(life, len(lives[life]), counted[variable].index(variable) + 1)
        new[variable] = tests.setdefault(test._replace(life=life), len(tests))
    variables = list(tests)
    logic = Logic(len(variables))

    def at_least(k: int, inputs: Sequence[int]) -> int:
        """Return the new node for a gate, without the counts that the other inputs cannot make decisive."""
        sizes = Counter(variables[new[node]].life for node in inputs if node in counted)
        # Only the largest set is trimmed, since trimming it changes k.
        life, size = sizes.most_common(1)[0] if sizes else (None, 0)
        too_few = max(0, k - (len(inputs) - size) - 1)
        kept = [
            new[node]
            for node in inputs
            if node not in counted or variables[new[node]].life != life or too_few < variables[new[node]].needed <= k
        ]
        return logic.at_least(k - too_few, kept)

    for gate in (node for node in nodes if node >= source.variables):
        new[gate] = at_least(source.need[gate], source.inputs[gate])
    roots = [at_least(len(inputs), inputs) for inputs in required]
    used = under(logic, roots)
    final = {node: i for i, node in enumerate(used)}
    gates = [node for node in used if node >= logic.variables]
    shape = Shape(
        tests=tuple(variables[node] for node in used if node < logic.variables),
        gates=tuple((logic.need[gate], tuple(final[node] for node in logic.inputs[gate])) for gate in gates),
        roots=tuple(final.get(root, root) for root in roots),
        swept=tuple(dict.fromkeys(number[life] for life in formula.swept if life in number)),
        together=tuple(tuple(number[formula.tests[variable].life] for variable in pool) for pool in together),
    )
    return Group(shape, lives)
