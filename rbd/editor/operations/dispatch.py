"""Check an operation as the page sends it, and carry it out."""

from collections.abc import Mapping
from typing import Any

from ...base.errors import InputError, quoted
from ...formats.editing import editor_for
from ...formats.editing.contract import TextEditor
from ...formats.editing.json_editor import JsonEditor
from ...model.description import Description, Element
from ...model.voting import with_vote_spelt_out
from ..draft import Draft
from ..paste import pasted
from . import adding
from .deleting import delete
from .new_blocks import add_block, checked_name, pattern_among
from .renaming import mend_references, rename
from .sketch import Link, Sketch
from .values import Changes, copies_of, set_values
from .votes import vote_on
from .writing import position_of, written

Operation = Mapping[str, Any]

_MOST_DIGITS = 9  # of a vote's k; Python refuses to convert very long numbers


def apply(draft: Draft, operation: Operation) -> dict[str, Any]:
    """Return the `text` after an operation, and as the `selection` whatever is new or changed.

    Raises:
        InputError: The text cannot be read, or the operation makes no sense for the selection.
    """
    kind = operation.get("op")
    if kind == "paste":
        return pasted(draft, operation, apply)
    editor = editor_for(draft.text, draft.form)
    if kind == "set":
        reply = _reply(editor, _set(editor, operation))
        # A field commits as it loses the focus, which is just when the user selects something else.
        return reply | {"selection": None} if operation.get("keep_selection") else reply
    sketch = Sketch(editor.description)
    if kind == "rename":
        return _reply(editor, [_rename(sketch, editor, operation)])
    nodes, links = _selected(sketch, operation.get("selection"))
    is_on_one_block = len(nodes) == 1 and sketch.is_block(nodes[0]) and not sketch.is_vote(nodes[0])
    if kind == "copies" or (kind == "vote" and is_on_one_block):
        node = _node(sketch.description, operation.get("node")) if kind == "copies" else nodes[0]
        set_values(editor, [(node, copies_of(sketch, node, *_counts(sketch, node, operation)))])
        return _reply(editor, [node])
    result = _reshape(sketch, operation, nodes, links)
    editor = written(sketch, editor, draft.form)
    if isinstance(result, Link):
        return _reply(editor, [position_of(result, editor.description)])
    if result is not None and isinstance(editor, JsonEditor) and editor.structure() and sketch.is_vote(result):
        return _reply(editor, list(_vote_in_nest(sketch, result, editor.description)))
    return _reply(editor, [result])


def _vote_in_nest(sketch: Sketch, vote: str, description: Description) -> list[str]:
    """Return the name that a nested structure gives to a vote. A vote of 1 has no node there, and so has none."""
    node = next((link.tail for link in sketch.inputs(vote) if sketch.is_block(link.tail)), None)
    return [head for tail, head, _ in description.edges if tail == node and "k" in description.nodes[head]]


def _reshape(sketch: Sketch, operation: Operation, nodes: list[str], links: list[Link]) -> str | Link | None:
    """Carry out an operation that changes the diagram's shape, and return what is to be selected."""
    kind = operation.get("op")
    name = _text(operation.get("name"))
    is_after = operation.get("side") != "before"
    if kind == "delete":
        delete(sketch, nodes, links)
        return None
    if kind == "add":
        return add_block(sketch, pattern_among(sketch, nodes), name)
    if kind == "link":
        tail, head = (_node(sketch.description, operation.get(end)) for end in ("tail", "head"))
        return adding.add_link(sketch, tail, head)
    if kind == "vote":
        if not nodes:
            raise InputError("a vote needs branches in parallel", "Select their blocks, or one block for copies.")
        return vote_on(sketch, nodes, _k(operation))
    if kind not in ("series", "parallel"):
        raise InputError(f"there is no operation {quoted(kind)}", "Reload the page.")
    if nodes or not links:
        if kind == "series":
            return adding.series(sketch, nodes, name, is_after=is_after)
        return adding.parallel(sketch, nodes, name)
    if len(links) > 1:
        raise InputError("several links are selected", "Select one link, or the blocks that they join.")
    if kind == "series":
        return adding.series_on_link(sketch, links[0], name, is_after=is_after)
    return adding.parallel_to_link(sketch, links[0], name)


def _reply(editor: TextEditor, selected: list[Element]) -> dict[str, Any]:
    nodes = [element for element in selected if isinstance(element, str)]
    edges = [element for element in selected if isinstance(element, int)]
    return {"text": editor.text, "selection": {"nodes": nodes, "edges": edges}}


def _set(editor: TextEditor, operation: Operation) -> list[Element]:
    """Set attributes, and return the elements that have them."""
    description = editor.description
    changes: list[tuple[Element, Changes]] = []
    for change in _expect(operation.get("changes"), list):
        attributes = _expect(_expect(change, dict).get("attributes"), dict)
        element = _element(description, change.get("element"))
        changes.append((element, {key: _text(value) for key, value in attributes.items()}))
    renamed = [(at, new["name"]) for at, new in changes if isinstance(at, int) and new.get("name")]
    for position, name in renamed:
        sketch = Sketch(editor.description)
        old = sketch.links[position].data.get("name")
        if old is not None and old != name:
            mend_references(sketch, editor, str(old), checked_name(sketch, str(name)))
    set_values(editor, changes)
    return list(dict.fromkeys(element for element, _ in changes))


def _rename(sketch: Sketch, editor: TextEditor, operation: Operation) -> str:
    old = _node(sketch.description, operation.get("node"))
    given = _text(operation.get("name")) or ""
    if given.strip() == old:
        return old
    new = checked_name(sketch, given)
    rename(sketch, editor, old, new)
    return new


def _counts(sketch: Sketch, node: str, operation: Operation) -> tuple[str | None, str | None]:
    """Return the copies and the needed that an operation asks for. A vote of k has one unit to spare by default."""
    copies = _text(operation.get("copies"))
    if operation.get("op") == "copies":
        return copies, _text(operation.get("needed"))
    k = _k(operation) or 2
    present = str(with_vote_spelt_out(sketch.nodes[node]).get("copies", "1"))
    is_enough = not present.isdecimal() or int(present) >= max(k, 2)
    return copies or (present if is_enough else str(k + 1)), str(k)


def _k(operation: Operation) -> int | None:
    text = _text(operation.get("k"))
    if text is None:
        return None
    if not text.isdecimal() or len(text) > _MOST_DIGITS or int(text) < 1:
        raise InputError(f"a vote's k must be a whole number of 1 or more, not {quoted(text)}")
    return int(text)


def _text(value: Any) -> str | None:
    """Return a value from the page as text."""
    if isinstance(value, bool):
        return "true" if value else "false"
    return None if value is None else str(_expect(value, (str, int, float)))


def _expect(value: Any, kind: Any) -> Any:
    if not isinstance(value, kind):
        raise InputError(f"the operation cannot be read at {quoted(value)}", "Reload the page.")
    return value


def _node(description: Description, name: Any) -> str:
    if not isinstance(name, str) or name not in description.nodes:
        raise InputError(f"the diagram has no node {quoted(name)}", "Select it again.")
    return name


def _position(description: Description, position: Any) -> int:
    if type(position) is not int or not 0 <= position < len(description.edges):
        raise InputError("that link is no longer in the diagram", "Select it again.")
    return position


def _element(description: Description, given: Any) -> Element:
    if "node" in _expect(given, dict):
        return _node(description, given["node"])
    return None if given.get("graph") else _position(description, given.get("edge"))


def _selected(sketch: Sketch, selection: Any) -> tuple[list[str], list[Link]]:
    """Return the selected nodes and links, each once."""
    selection = _expect(selection or {}, dict)
    nodes = [_node(sketch.description, name) for name in _expect(selection.get("nodes", []), list)]
    positions = [_position(sketch.description, at) for at in _expect(selection.get("edges", []), list)]
    return list(dict.fromkeys(nodes)), [sketch.links[position] for position in dict.fromkeys(positions)]
