"""Rewrite the votes (k-out-of-n gates) that the fault tree solver SCRAM would refuse or solve wrongly.

A formula may name an event only once. SCRAM 0.16 also gives wrong probabilities for some votes of which two inputs are
the same, or become so as it simplifies them, such as `a` and `a or b`. Such inputs are taken out of their vote by
Shannon's expansion: each either works, and gives all its votes, or it does not.

The gates here say when things work, not when they fail. A node is a number: the events come first, below
`logic.variables`, then the gates, and a negative number is a constant.
"""

from collections import Counter

from ...base import limits
from ...base.errors import LimitError
from ...model.logic import ALWAYS, FaultTree, Logic

_MOST_ADDED_INPUTS = 4 * limits.WRITTEN_EVENTS  # which makes about as many gates as there may be events


def with_plain_votes(tree: FaultTree) -> FaultTree:
    """Return the same tree with votes whose inputs stay distinct. If that is too large, only repeats are taken out."""
    rewritten = _rewritten(tree, _distinct_nodes(tree.logic)) or _rewritten(tree, [True] * len(tree.logic))
    if rewritten is None:
        raise LimitError("its votes repeat too many inputs to be written as a fault tree", "Use DOT or JSON.")
    return rewritten


def _distinct_nodes(logic: Logic) -> list[bool]:
    """Say of each node whether it has a part that is used nowhere else, so that it can equal no other node."""
    uses = logic.uses()
    is_private = [count == 1 for count in uses]  # nothing in it is used elsewhere
    is_distinct = is_private.copy()
    for gate in logic.gates(uses):
        private_inputs = [is_private[node] for node in logic.inputs[gate]]
        # A vote can lose a private input when others are settled; an AND or an OR keeps it, or becomes a constant.
        is_distinct[gate] = all(private_inputs) if logic.kind(gate) == "vote" else any(private_inputs)
        is_private[gate] = is_private[gate] and all(private_inputs)
    return is_distinct


def _rewritten(tree: FaultTree, is_distinct: list[bool]) -> FaultTree | None:
    """Return the tree with repeated and possibly equal inputs taken out of its votes, or None if it grows too large.

    For an input x that stands w times, "k of the inputs" is "x and k - w of the rest, or k of the rest".
    """
    old = tree.logic
    logic = Logic(old.variables)
    new = [*range(old.variables), *[ALWAYS] * (len(old) - old.variables)]  # the new node for each old one
    # `room` counts down the inputs that may still be added. Each expansion adds two gates of two inputs.
    room = _MOST_ADDED_INPUTS
    for gate in old.gates():
        weights = Counter(new[node] for node in old.inputs[gate])
        may_be_equal = (
            {node for node in old.inputs[gate] if not is_distinct[node]} if old.kind(gate) == "vote" else set()
        )
        may_meet = len(may_be_equal) > 1 and max(may_be_equal) >= old.variables  # two events never become one
        taken = {new[node] for node in may_be_equal} if may_meet else set()
        taken_out = {node: weight for node, weight in weights.items() if weight > 1 or node in taken}
        rest = [node for node in weights if node not in taken_out]
        needs = [{old.need[gate]}]  # how many votes may still be needed after each input that is taken out
        for weight in taken_out.values():
            needs.append({max(k - given, 0) for k in needs[-1] for given in (0, weight)})
            room -= 4 * len(needs[-1])
            if room < 0:
                return None
        room -= (len(needs[-1]) - 1) * len(rest)
        if room < 0:
            return None
        # The gate is built from the inside out: first the votes of the rest, and then one expansion for each input that
        # was taken out. `votes[k]` is the node that works if at least k votes come from the inputs so far.
        votes = {k: logic.at_least(k, rest) for k in sorted(needs.pop())}
        for node, weight in reversed(taken_out.items()):
            votes = {
                k: logic.at_least(1, [logic.all_of([node, votes[max(k - weight, 0)]]), votes[k]])
                for k in sorted(needs.pop())
            }
        new[gate] = votes[old.need[gate]]
    logic.root = old.root if old.root < 0 else new[old.root]
    titles = {new[gate]: title for gate, title in tree.titles.items() if new[gate] >= old.variables}
    return FaultTree(logic, tree.events, titles)
