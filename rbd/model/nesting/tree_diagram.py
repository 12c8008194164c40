"""Draw a fault tree as a block diagram: an OR is a series, an AND a parallel group, and a labelled gate a frame.

The tree's `Logic` says when things work, and not when they fail. So an OR of failures arrives here as a gate of the
kind "all": all its inputs must work.

In a small tree, a gate that is used twice is drawn twice. In a large one, that could grow exponentially, so such a gate
is drawn once, as a subsystem apart, and an edge leads from it to each place that uses it.
"""

from ..description import Description
from ..logic import ALWAYS, FaultTree, Logic
from .compose import draw_structure
from .structures import Composite, Named, Part, SharedInputs

# Drawing a gate at each use reads best. It is done if that gives at most this many blocks, about a page or two.
_MOST_REDRAWN = 120
# Frames that lie inside more frames than this would only clutter the picture.
_DEEPEST_FRAME = 4
_UNTITLED = ("", "")


def draw_fault_tree(tree: FaultTree, description: Description) -> None:
    """Add the tree's diagram to a description that holds the data of its events."""
    logic = tree.logic
    uses = logic.uses()
    gates = logic.gates(uses)
    redraw = _is_small_when_redrawn(logic, gates)
    depths = _frame_depths(tree, gates)
    parts: dict[int, Part] = {variable: Named(name) for variable, name in enumerate(tree.events)}
    parts[ALWAYS] = Composite(k=None, parts=())  # with k=None it is a series, and an empty series always works
    subsystems: list[Part] = []
    for gate in gates:
        is_apart = uses[gate] > 1 and not redraw
        name, label = tree.titles.get(gate, _UNTITLED)
        title = label if gate != logic.root and depths[gate] <= _DEEPEST_FRAME else ""
        if is_apart and not title:
            title = name
        inputs = [parts[node] for node in logic.inputs[gate]]
        if logic.kind(gate) == "all":
            parts[gate] = Composite(k=None, parts=_with_shared_inputs_first(inputs), title=title)
        else:
            parts[gate] = Composite(logic.need[gate], inputs, title)
        if is_apart:
            subsystems.append(parts[gate])
            parts[gate] = SharedInputs([len(subsystems) - 1])
    description.fault_tree = tree
    draw_structure(parts[logic.root], description, subsystems)


def _is_small_when_redrawn(logic: Logic, gates: list[int]) -> bool:
    """Tell whether the diagram has few enough blocks if each gate is drawn anew wherever it is used."""
    sizes = [1] * len(logic)
    for gate in gates:
        sizes[gate] = sum(map(sizes.__getitem__, logic.inputs[gate]))
        if sizes[gate] > _MOST_REDRAWN:  # the top gate depends on this one, and so is at least as large
            return False
    return logic.root >= 0  # a negative root stands for a constant


def _frame_depths(tree: FaultTree, gates: list[int]) -> dict[int, int]:
    """Return, for each gate, the largest number of labelled gates above it on any way down from the top."""
    if not any(label for _, label in tree.titles.values()):
        return dict.fromkeys(gates, 0)
    depths = {tree.logic.root: 0}
    for gate in reversed(gates):
        _, label = tree.titles.get(gate, _UNTITLED)
        inside = depths[gate] + 1 if label else depths[gate]
        for node in tree.logic.inputs[gate]:
            depths[node] = max(depths.get(node, 0), inside)
    return depths


def _with_shared_inputs_first(series: list[Part]) -> list[Part]:
    """Return the parts of a series, with all the subsystems that it needs gathered into one part at its start."""
    numbers: list[int] = []
    others: list[Part] = []
    for part in series:
        if isinstance(part, SharedInputs):
            numbers += part.numbers
        else:
            others.append(part)
    return [SharedInputs(numbers), *others] if numbers else others
