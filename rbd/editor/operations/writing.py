"""Write the changes that were made to a sketch into the model's text, with as few edits as will do.

A new node or link may fall under the file's defaults, which could make a wire fail or give a block other data. So the
last step reads the text again, and states or cancels whatever differs from the sketch.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

from ...formats.editing import editor_for
from ...formats.editing.contract import TextEditor
from ...formats.editing.json_editor import JsonEditor
from ...formats.json.writer import attribute_text
from ...model import vocabulary
from ...model.description import Attributes, Description, Element
from ...model.merging import by_canonical_name
from .nests import nest_of
from .sketch import Link, Sketch, named_ends, with_inheritance

_ROLES = ("k", "junction", "same_as", "diagram")
# A new block may inherit copies and the like, as its neighbours do. It may not inherit another role or failure data.
_NEVER_BY_DEFAULT = frozenset((*_ROLES, *vocabulary.FAILURE_DATA, "at"))


def written(sketch: Sketch, editor: TextEditor, form: str) -> TextEditor:
    """Return an editor whose text has the sketch's changes. `editor` holds the text that the sketch was made from."""
    if isinstance(editor, JsonEditor) and _write_as_nest(sketch, editor):
        return editor
    idiom = _in_one_step(sketch, editor.text, form)
    if idiom:
        editor = idiom
    else:
        _write_shape(sketch, editor)
    keep_ends(editor, {"source": sketch.source, "sink": sketch.sink})
    _write_data({name: data for name, data in sketch.nodes.items() if data != sketch.original_nodes.get(name)}, editor)
    _write_link_data(sketch, editor)
    return editor


def _write_as_nest(sketch: Sketch, editor: JsonEditor) -> bool:
    """Write the changes into a nested structure, if the text has one and the sketch can be one. Tell whether it did."""
    structure = editor.structure()
    nest = nest_of(sketch, structure.leaves) if structure else None
    if structure is None or nest is None:
        return False
    editor.set_structure(nest)
    for name in sketch.original_nodes.keys() - sketch.nodes.keys():
        if name in editor.description.nodes and not any(name in edge[:2] for edge in editor.description.edges):
            editor.remove_node(name)
    blocks = [name for name in sketch.near if name in sketch.nodes and sketch.is_block(name)]
    for name in blocks:
        editor.add_node(name, {}, sketch.near[name])
    _write_data({name: sketch.nodes[name] for name in blocks}, editor)
    return True


def keep_ends(editor: TextEditor, ends: Mapping[str, str | None]) -> None:
    """Name the source and the sink in the text, if the change would otherwise make other nodes take their place."""
    found = named_ends(editor.description)
    lost = {role: node for role, node in ends.items() if node is not None and found.get(role) != node}
    if lost:
        editor.set_attributes(None, lost)


def position_of(link: Link, description: Description) -> int:
    """Return the position of the last edge that has a link's ends."""
    ends = _written_ends(link)
    return max(position for position, edge in enumerate(description.edges) if edge[:2] == ends)


def as_texts(data: Attributes) -> dict[str, str]:
    """Return attributes with their values as text, which is how editors take them."""
    return {key: attribute_text(key, value) for key, value in data.items()}


def _written_ends(link: Link) -> tuple[str, str]:
    return (link.head, link.tail) if link.is_reversed else (link.tail, link.head)


def _in_one_step(sketch: Sketch, text: str, form: str) -> TextEditor | None:
    """Return an editor in which one new block was written as people write it, as in {a b}, if that gives the sketch."""
    if len(sketch.near) != 1 or not sketch.original_nodes.keys() <= sketch.nodes.keys():
        return None
    ((new, near),) = sketch.near.items()
    links = sketch.links_at(new)
    if near is None or not links or not all(link.is_wire and not link.is_reversed for link in links):
        return None
    wanted = Counter(map(_written_ends, sketch.links))
    neighbours = {link.other_end(new): link for link in links}
    heads = [link.head for link in links if link.tail == new]
    # A vote that gathers several branches can be written before the one node that follows it.
    anchors = [*heads, near] if sketch.is_vote(new) and len(heads) == 1 else [near]
    for anchor in anchors:
        editor = editor_for(text, form)
        step: Callable[[str, str], bool] = editor.add_beside
        if anchor in neighbours:
            step = editor.insert_after if neighbours[anchor].tail == anchor else editor.insert_before
        if step(anchor, new) and Counter(edge[:2] for edge in editor.description.edges) == wanted:
            return editor
    return None


def _write_shape(sketch: Sketch, editor: TextEditor) -> None:
    """Add, move and remove nodes and edges. Things are added first, so that they can stand beside what will go."""
    for name, near in sketch.near.items():
        if name in sketch.nodes:
            editor.add_node(name, {}, near)
    kept = set(sketch.links)
    old_edges = sketch.description.edges
    for link in sketch.links:
        if link.position is not None and _written_ends(link) != old_edges[link.position][:2]:
            editor.move_edge(_position_now(link.position, sketch, editor), *_written_ends(link))
    for link in sketch.links:
        if link.position is None:
            own = as_texts(link.data)
            if link.is_two_way and sketch.description.directed:
                own["dir"] = "both"
            editor.add_edge(link.tail, link.head, own)
    for position, link in enumerate(sketch.original_links):
        goes_with_a_node = not {*old_edges[position][:2]} <= sketch.nodes.keys()
        if link not in kept and not goes_with_a_node:
            editor.remove_edge(_position_now(position, sketch, editor))
    for name in sketch.original_nodes:
        if name not in sketch.nodes:
            editor.remove_node(name)


def _position_now(position: int, sketch: Sketch, editor: TextEditor) -> int:
    """Return where an edge that has not been changed yet stands after the edits so far."""
    before = sketch.description
    now = editor.description
    alike = [at for at, edge in enumerate(now.edges) if edge == before.edges[position]]
    defaults = before.edge_defaults.get(position, {})
    return next((at for at in alike if now.edge_defaults.get(at, {}) == defaults), alike[0])


def _write_data(changed: Mapping[str, Attributes], editor: TextEditor) -> None:
    """Give each new or changed node its data, but for those that it inherits anyway."""
    # An attribute that is written can stop others from being inherited, and one that is removed can uncover a default.
    for _ in range(3):
        description = editor.description
        inherited = with_inheritance(description)
        changes: list[tuple[Element, dict[str, str | None]]] = []
        for name, wanted in changed.items():
            present = by_canonical_name(inherited.nodes[name])
            own = by_canonical_name(description.nodes[name])
            differences: dict[str, str | None] = {**_missing(wanted, present)}
            if not differences:
                differences |= {key: None if key in own else "" for key in _unwanted(wanted, present)}
            if differences:
                changes.append((name, differences))
        if not changes:
            return
        editor.set_many(changes)


def _missing(wanted: Attributes, present: Attributes) -> dict[str, str]:
    texts = as_texts(present)
    return {key: text for key, text in as_texts(wanted).items() if texts.get(key) != text}


def _unwanted(wanted: Attributes, present: Attributes) -> list[str]:
    return [key for key in present if key not in wanted and key in _NEVER_BY_DEFAULT]


def _write_link_data(sketch: Sketch, editor: TextEditor) -> None:
    """Cancel the defaults that would make a new wire fail, or make it run another way."""
    new_links = [link for link in sketch.links if link.position is None and not link.inherits]
    if not (new_links and editor.description.edge_defaults):
        return
    inherited = with_inheritance(editor.description)
    changes: list[tuple[Element, dict[str, Any]]] = []
    for link in new_links:
        position = position_of(link, inherited)
        present = by_canonical_name(inherited.edges[position][2])
        cancelled = {key: "" for key in present if vocabulary.is_ours(key, "edge") and key not in (*link.data, "dir")}
        if inherited.directed and not link.is_two_way and present.get("dir", "forward") != "forward":
            cancelled["dir"] = "forward"
        if cancelled:
            changes.append((position, cancelled))
    if changes:
        editor.set_many(changes)
