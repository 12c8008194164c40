"""Find the count that just meets a target: the fewest copies, crews or spares, or the most units that may be needed.

The variable's `key` is the attribute that is varied, such as "copies" or a vote's "k", or None for a named parameter. A
variable with a key but no `blocks` is a count of a subdiagram.
"""

from collections.abc import Callable

from ...base import limits
from ...base.errors import InputError, RBDError, quoted
from ...model.cause_factors import BETA
from ...model.quantities.values import whole
from ..by_phase import needed_values, needs_all_error
from ..variable import Variable
from .goal import Found, Goal
from .trials import Trials

# More copies can make things worse, as when they wait for one crew. So this many counts are each tried in turn, and
# only the larger ones are taken to be ever better.
_TRIED_IN_TURN = 16
_MOST_REBUILT = 200  # counts above the present one, where each needs a new structure
_MOST_SPARES = 100_000  # far more than any shelf holds
_SUPPLIES = ("copies", "crews", "stock")  # more of these is better


def count_that_meets(variable: Variable, goal: Goal) -> Found:
    """Return the count that just meets the goal. If none does, return the best figures found, with no value."""
    refuse_resized_group(variable)
    start = _present_count(variable)
    trials = Trials(variable, goal, int, start)
    lowest = _edge(trials.can_be_set, start, 0)
    highest = _highest(variable, trials, start)
    if _more_is_better(variable, trials, start):
        counts = range(lowest, highest + 1)
        word = "more"
    else:
        counts = range(_edge(trials.can_be_set, start, highest), lowest - 1, -1)
        word = "less"
    count = _first_that_meets(trials, counts)
    if count is None:
        tried = trials.valid()
        note = f"the search went from {tried[0]:,} to {tried[-1]:,}"
        return trials.found(trials.best_first()[0], None, "", [note], reachable=False)
    position = counts.index(count)
    better = counts[position + 1 : position + 3]  # the next two counts
    holds_beyond = all(trials.meets(other) for other in better if trials.outcome(other))
    # "Or more" goes without saying for supplies.
    text = f"{count} or {word}" if holds_beyond and variable.key not in _SUPPLIES else str(count)
    if variable.beside and count > 1:
        text += ", with needed=1"
    return trials.found(count, count, text, [] if holds_beyond else [f"the target is missed again with {word}"])


def refuse_resized_group(variable: Variable) -> None:
    """Refuse to vary the copies of a block with mgl or alpha, since those factors hold for one size of group."""
    if variable.key != "copies":
        return
    model = variable.model
    inside = f"{variable.name.rpartition('.')[0]}["  # the copies of a subdiagram have names that begin in this way
    for group in model.cause_groups.values():
        is_resized = any(name in variable.blocks for name in group.members)
        # A group that lies within one copy of a subdiagram keeps its size.
        copies = {name.partition("]")[0] for name in group.members if name.startswith(inside)}
        if group.kind != BETA and (is_resized or len(copies) > 1):
            raise InputError(
                f"varying the copies in the common-cause group {quoted(group.name)} is not modelled, since its "
                f"{group.kind} holds only for {group.size} units",
                f"Use beta; or solve each size with --set, giving its copies and its {group.kind} together.",
                file=model.file,
            )


def _present_count(variable: Variable) -> int:
    """Return a count that the model accepts. More copies of a single block are taken to be in parallel with it."""
    model = variable.model
    if variable.key is None:
        return int(model.parameters.values[variable.name].amount)
    if variable.key == "k":
        return 1
    if not variable.blocks:
        return _subdiagram_count(variable)
    written = model.blocks[variable.blocks[0]].attributes if variable.blocks[0] in model.blocks else {}
    if variable.key != "copies":
        return 1
    if "all" in needed_values(written):
        raise needs_all_error(written, variable.blocks[0])
    has_capacity = model.holders.get(variable.blocks[0]) in model.stated_capacities  # its copies add up
    if "needed" not in written and not has_capacity:
        variable.beside = {f"{name}.needed": 1 for name in variable.blocks}
    return whole(written.get("copies", 1), "copies")


def _subdiagram_count(variable: Variable) -> int:
    """Return a subdiagram's present number of copies, or 1 if another of its counts is varied."""
    if variable.key != "copies":
        return 1
    path = variable.name.rpartition(".")[0]
    copies = 1
    while any(block.startswith(f"{path}[{copies + 1}].") for block in variable.model.blocks):
        copies += 1
    try:
        variable.at(copies + 1)
    except RBDError:  # the subdiagram does not say how many of its copies are needed
        variable.beside = {f"{path}.needed": 1} if copies == 1 else {}
    return copies


def _highest(variable: Variable, trials: Trials, start: int) -> int:
    """Return the largest count that is worth trying."""
    model = variable.model
    if variable.key == "k":
        return len(model.network)
    if variable.key == "stock":
        return _MOST_SPARES
    if not variable.blocks or variable.blocks[0] not in model.blocks:
        return start + _MOST_REBUILT
    block = model.blocks[variable.blocks[0]]
    if variable.key != "copies":
        return block.units[0]
    if "standby" in block.attributes and block.unit:
        return limits.STANDBY_COPIES if block.unit.rate is not None else limits.CONVOLVED_COPIES
    return limits.COPIES if trials.are_cheap and "load_exponent" not in block.attributes else limits.STANDBY_COPIES


def _edge(is_valid: Callable[[int], bool], inside: int, limit: int) -> int:
    """Return the last valid number on the way from `inside`, which is valid, to `limit`. It is found by bisection."""
    outside = limit + (1 if limit > inside else -1)
    while abs(outside - inside) > 1:
        middle = (inside + outside) // 2
        if is_valid(middle):
            inside = middle
        else:
            outside = middle
    return inside


def _more_is_better(variable: Variable, trials: Trials, start: int) -> bool:
    """Tell whether a larger count improves the system. For a named parameter, a neighbouring count is tried."""
    if variable.key is not None:
        return variable.key in _SUPPLIES
    if trials.outcome(start + 1):
        return trials.excess(start + 1) <= trials.excess(start)
    return trials.excess(start) <= trials.excess(start - 1)


def _first_that_meets(trials: Trials, counts: range) -> int | None:
    """Return the first of the counts that meets the target, or None. They run from the weakest design upwards.

    The first few are tried in turn. After that the position is doubled until the target is met, and then bisected.
    """
    for count in counts[:_TRIED_IN_TURN]:
        if trials.meets(count):
            return count
    missed = min(_TRIED_IN_TURN, len(counts)) - 1  # a position among the counts
    while missed < len(counts) - 1:
        ahead = min(2 * missed + 1, len(counts) - 1)
        if trials.outcome(counts[ahead]) is None or trials.meets(counts[ahead]):
            last_missed = _edge(
                lambda at: bool(trials.outcome(counts[at])) and not trials.meets(counts[at]), missed, ahead
            )
            return counts[last_missed + 1] if trials.meets(counts[last_missed + 1]) else None
        missed = ahead
    return None
