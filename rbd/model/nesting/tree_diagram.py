"""Draw a fault tree as a block diagram: an OR is a series, an AND a parallel group, and a labelled gate a frame."""

from ..description import Description
from ..logic import ALWAYS, FaultTree
from .compose import Composite, Named, Part, SharedInputs, draw_structure

# A gate that is used twice is drawn twice, which reads best, while the whole stays about a page or two.
_MOST_REDRAWN = 120
_DEEPEST_FRAME = 4


def draw_fault_tree(tree: FaultTree, description: Description) -> None:
    logic, uses = tree.logic, tree.logic.uses()
    gates, sizes, depths = logic.gates(uses), [1] * len(logic), {logic.root: 0}
    for gate in gates:
        sizes[gate] = min(sum(sizes[node] for node in logic.inputs[gate]), _MOST_REDRAWN + 1)
    for gate in reversed(gates):  # how many frames lie round each node
        for node in logic.inputs[gate]:
            depths[node] = max(depths.get(node, 0), depths[gate] + bool(tree.titles.get(gate, ("", ""))[1]))
    redrawn = logic.root >= 0 and sizes[logic.root] <= _MOST_REDRAWN
    parts: dict[int, Part] = {variable: Named(name) for variable, name in enumerate(tree.events)}
    parts[ALWAYS] = Composite(None, ())
    subsystems: list[Part] = []
    for gate in gates:
        inner, (name, label) = [parts[node] for node in logic.inputs[gate]], tree.titles.get(gate, ("", ""))
        apart = uses[gate] > 1 and not redrawn
        title = label if gate != logic.root and depths[gate] <= _DEEPEST_FRAME else ""
        if logic.kind(gate) == "all":
            tapped = [number for part in inner if isinstance(part, SharedInputs) for number in part.numbers]
            inner = [
                *([SharedInputs(tapped)] if tapped else []),
                *(part for part in inner if not isinstance(part, SharedInputs)),
            ]
        parts[gate] = Composite(None if logic.kind(gate) == "all" else logic.need[gate], inner, title or name * apart)
        if apart:
            subsystems.append(parts[gate])
            parts[gate] = SharedInputs([len(subsystems) - 1])
    draw_structure(parts[logic.root], description, subsystems)
    description.fault_tree = tree
