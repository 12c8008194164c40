"""Split a formula into modules: gates whose inputs, all the way down, are used nowhere else.

In (A or B) and (A or C) and (D or E), the gate (D or E) is a module. The first two gates are not, since they share A,
but the two together are one.

Each use of a repeated node gets a bit. Going up the formula, each gate gathers the bits of the uses under it. It is
closed, and so a module, if it holds either all the uses of each repeated node or none. The same goes for any group of
the inputs of an AND or an OR. On modules, see Dutuit and Rauzy, A linear-time algorithm to find modules of fault trees
(1996).
"""

from itertools import accumulate
from typing import NamedTuple

from ...model.logic import Logic


class Piece(NamedTuple):
    """One module's own formula. Its variables stand for `parts`: the whole's variables, or earlier pieces."""

    logic: Logic
    parts: list[int]


def split_into_modules(logic: Logic) -> list[Piece]:
    """Pieces are numbered on from the variables, each after its parts; the last is the whole."""
    logic, modules = _with_modules(logic)
    numbers = {variable: variable for variable in range(logic.variables)}
    pieces: list[Piece] = []
    for top in sorted(modules):
        inner, parts = [top], dict[int, None]()
        seen = {top}
        for gate in inner:
            for node in logic.inputs[gate]:
                if node in numbers:
                    parts[node] = None
                elif node not in seen:
                    seen.add(node)
                    inner.append(node)
        own, new = Logic(len(parts)), {node: i for i, node in enumerate(parts)}
        for gate in sorted(inner):
            own.root = new[gate] = own.at_least(logic.need[gate], [new[node] for node in logic.inputs[gate]])
        numbers[top] = logic.variables + len(pieces)
        pieces.append(Piece(own, [numbers[node] for node in parts]))
    return pieces


def _with_modules(logic: Logic) -> tuple[Logic, set[int]]:
    """The formula with a gate for each group of inputs that is a module, and all the modules."""
    uses, result, new = logic.uses(), Logic(logic.variables), list(range(len(logic)))
    gates, modules = logic.gates(uses), set[int]()
    # A bit for each use of a repeated node. A node is closed in whatever holds the bits of all its uses.
    repeated = [node for node, count in enumerate(uses) if count > 1]
    first_bit = dict(zip(repeated, accumulate((uses[node] for node in repeated), initial=0)))
    joined = sum(((1 << uses[node] - 1) - 1) << bit for node, bit in first_bit.items())  # each to the next use
    unused, held, tied = dict(first_bit), [0] * len(logic), [0] * len(logic)

    def is_closed(bits: int) -> bool:
        return not (bits ^ bits >> 1) & joined

    for gate in gates:
        kind, groups = logic.kind(gate), list[_Group]()
        alone: list[int] = []
        for node in logic.inputs[gate]:
            bits, ties = held[node], tied[node]
            if node in unused:
                bits, ties = bits | 1 << unused[node], ties | 1 << first_bit[node]
                unused[node] += 1
            held[gate], tied[gate] = held[gate] | bits, tied[gate] | ties
            if ties:
                groups = _added(groups, _Group(bits, ties, [new[node]]))
            else:
                alone.append(new[node])
        if kind == "vote":
            new[gate] = result.at_least(logic.need[gate], [new[node] for node in logic.inputs[gate]])
        else:
            free = alone + [result.joined(kind, group.members) for group in groups if is_closed(group.bits)]
            bound = [member for group in groups if not is_closed(group.bits) for member in group.members]
            modules.update(free, [whole := result.joined(kind, free)] if free else ())
            new[gate] = result.joined(kind, [*bound, whole] if free else bound)
        if is_closed(held[gate]):
            modules.add(new[gate])
            held[gate] = tied[gate] = 0
    result.root = new[logic.root]
    return result, {node for node in modules if node >= logic.variables}


class _Group(NamedTuple):
    bits: int  # the uses of repeated nodes under it
    ties: int  # those nodes
    members: list[int]


def _added(groups: list[_Group], new: _Group) -> list[_Group]:
    """Merge it with the groups that share a node with it."""
    apart = []
    for group in groups:
        if group.ties & new.ties:
            group.members.extend(new.members)
            new = _Group(group.bits | new.bits, group.ties | new.ties, group.members)
        else:
            apart.append(group)
    return [*apart, new]
