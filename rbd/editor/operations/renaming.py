"""Rename a node, and mend the attributes that name it."""

import json

from ...formats.editing.contract import TextEditor
from ...model.description import Attributes, Element
from ...model.merging import by_canonical_name
from .sketch import Sketch
from .writing import keep_ends


def rename(sketch: Sketch, editor: TextEditor, old: str, new: str) -> None:
    """Give a node a name that is free."""
    editor.rename_node(old, new)
    mend_references(sketch, editor, old, new)
    settings = by_canonical_name(sketch.description.attributes)
    ends = {role: new if node == old else node for role, node in (("source", sketch.source), ("sink", sketch.sink))}
    changes = {role: new for role, node in ends.items() if node == new and role in settings}
    if old in sketch.terminals and str(settings["terminals"]).strip().lower() != "all":
        changes["terminals"] = _listing([new if node == old else node for node in sketch.terminals])
    if changes:
        editor.set_attributes(None, changes)
    keep_ends(editor, ends)


def mend_references(sketch: Sketch, editor: TextEditor, old: str, new: str) -> None:
    """Make each same_as and backs_up that named `old`, or a block inside that subdiagram, name `new`."""
    is_subdiagram = "diagram" in sketch.nodes.get(old, ())
    names = sketch.names()
    elements: list[tuple[Element, Attributes]] = [(link.position, link.data) for link in sketch.links]
    elements += [(new if name == old else name, data) for name, data in sketch.nodes.items()]
    changes = []
    for element, data in elements:
        for key in data.keys() & {"same_as", "backs_up"}:
            target = str(data[key])
            is_inside = is_subdiagram and target not in names and target.startswith((f"{old}.", f"{old}["))
            # A drawing that a nested JSON structure makes has no attributes in the text, and is renamed with its block.
            if (target == old or is_inside) and (not isinstance(element, str) or element in editor.description.nodes):
                changes.append((element, {key: new + target[len(old) :]}))
    if changes:
        editor.set_many(changes)


def _listing(names: list[str]) -> str:
    if any(character in name for name in names for character in ',"['):
        return json.dumps(names, ensure_ascii=False)
    return ",".join(names)
