"""Split a formula into modules: gates whose inputs, all the way down, are used nowhere else.

In (A or B) and (A or C) and (D or E), the gate (D or E) is a module. The first two gates are not, since they share A,
but the two together are one.

A node is a variable or a gate, and is repeated if it is an input more than once. Each use of a repeated node gets a
bit. Going up the formula, each gate gathers the bits of the uses under it. It is closed, and so a module, if it holds
either all the uses of each repeated node or none. The same goes for any group of the inputs of an AND or an OR. On
modules, see Dutuit and Rauzy, A linear-time algorithm to find modules of fault trees (1996).
"""

from itertools import accumulate
from typing import NamedTuple

from ...model.logic import Logic


class Piece(NamedTuple):
    """One module's own formula. Its variables stand for `parts`: variables of the whole formula, or earlier pieces."""

    logic: Logic
    parts: list[int]


def split_into_modules(logic: Logic) -> list[Piece]:
    """Return the formula's modules, each after its parts, so that the last is the whole.

    In the `parts` of a later piece, piece i has the number `logic.variables + i`.
    """
    logic, modules = _with_modules(logic)
    numbers = {variable: variable for variable in range(logic.variables)}
    pieces: list[Piece] = []
    for top in sorted(modules):
        inner = [top]
        parts: dict[int, None] = {}  # a set that keeps its order
        seen = {top}
        for gate in inner:
            for node in logic.inputs[gate]:
                if node in numbers:
                    parts[node] = None
                elif node not in seen:
                    seen.add(node)
                    inner.append(node)
        own = Logic(len(parts))
        new = {node: i for i, node in enumerate(parts)}
        for gate in sorted(inner):
            own.root = new[gate] = own.at_least(logic.need[gate], [new[node] for node in logic.inputs[gate]])
        numbers[top] = logic.variables + len(pieces)
        pieces.append(Piece(own, [numbers[node] for node in parts]))
    return pieces


def _with_modules(logic: Logic) -> tuple[Logic, set[int]]:
    """Return the formula with a new gate for each group of inputs that is a module, and all its modules' gates."""
    uses = logic.uses()
    result = Logic(logic.variables)
    new = list(range(len(logic)))
    gates = logic.gates(uses)
    modules: set[int] = set()
    # Each repeated node has a run of bits, one for each of its uses.
    repeated = [node for node, count in enumerate(uses) if count > 1]
    first_bit = dict(zip(repeated, accumulate((uses[node] for node in repeated), initial=0)))
    # This mask has every bit of each run but the last: the bits whose next bit belongs to the same node.
    within_runs = sum(((1 << (uses[node] - 1)) - 1) << bit for node, bit in first_bit.items())
    next_bit = dict(first_bit)
    held = [0] * len(logic)  # for each gate, the uses of repeated nodes under it
    tied = [0] * len(logic)  # for each gate, the repeated nodes under it, each by its first bit

    def is_closed(bits: int) -> bool:
        """Say whether each run is all ones or all zeros: all the uses of its node are here, or none."""
        return not (bits ^ (bits >> 1)) & within_runs

    for gate in gates:
        kind = logic.kind(gate)
        groups: list[_Group] = []
        alone: list[int] = []  # the inputs that hold no repeated node
        for node in logic.inputs[gate]:
            bits = held[node]
            ties = tied[node]
            if node in next_bit:
                bits |= 1 << next_bit[node]
                ties |= 1 << first_bit[node]
                next_bit[node] += 1
            held[gate] |= bits
            tied[gate] |= ties
            if ties:
                groups = _added(groups, _Group(bits, ties, [new[node]]))
            else:
                alone.append(new[node])
        # A vote counts its inputs, so they cannot be gathered into groups as those of an AND or an OR can.
        if kind == "vote":
            new[gate] = result.at_least(logic.need[gate], [new[node] for node in logic.inputs[gate]])
        else:
            # The free inputs are modules, and are joined into one more. The bound ones share nodes with other gates.
            free = alone + [result.joined(kind, group.members) for group in groups if is_closed(group.bits)]
            bound = [member for group in groups if not is_closed(group.bits) for member in group.members]
            if free:
                whole = result.joined(kind, free)
                modules.update(free, [whole])
                bound.append(whole)
            new[gate] = result.joined(kind, bound)
        if is_closed(held[gate]):
            modules.add(new[gate])
            # Nothing inside a module ties it to other gates.
            held[gate] = tied[gate] = 0
    result.root = new[logic.root]
    return result, {node for node in modules if node >= logic.variables}


class _Group(NamedTuple):
    """Some inputs of one gate that are tied together by repeated nodes."""

    bits: int  # the uses of repeated nodes under it
    ties: int  # the repeated nodes under it, each by its first bit
    members: list[int]


def _added(groups: list[_Group], new: _Group) -> list[_Group]:
    """Return the groups with a new one added, which is merged with every group that shares a node with it."""
    apart = []
    for group in groups:
        if group.ties & new.ties:
            group.members.extend(new.members)
            new = _Group(group.bits | new.bits, group.ties | new.ties, group.members)
        else:
            apart.append(group)
    return [*apart, new]
