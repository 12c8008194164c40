"""Set the attributes of nodes, edges and the graph, and remove those that the new ones replace."""

from collections.abc import Iterable, Mapping
from typing import Any

from ...base.errors import InputError, RBDError, quoted
from ...formats.editing.contract import TextEditor
from ...model import vocabulary
from ...model.description import Attributes, Description, Element
from ...model.merging import by_canonical_name, updated
from ...model.older_formats import stated_format
from ...model.reading.parts import Parts
from ...model.vocabulary import canonical
from ...model.voting import REDUNDANCY
from .sketch import Sketch, with_inheritance
from .writing import as_texts

Changes = Mapping[str, str | None]

_PROBABILITIES = {"reliability", "unreliability"}
# An older format reads these with a caution, or in a narrower sense, so their own format must be stated.
_NEED_THEIR_FORMAT = {"phases", "duty_cycle", "diagram", *vocabulary.PRESENCE}


def set_values(editor: TextEditor, changes: Iterable[tuple[Element, Changes]]) -> None:
    """Set attributes. None or an empty text removes one, after which the element inherits any default again."""
    before = editor.description
    inherited = with_inheritance(before)
    wanted: dict[Element, dict[str, str | None]] = {}
    for element, attributes in changes:
        stripped = {key: (value or "").strip() or None for key, value in attributes.items()}
        wanted.setdefault(element, {}).update(stripped)
    edits = {
        element: _with_consequences(new, _attributes_of(before, element), _attributes_of(inherited, element), element)
        for element, new in wanted.items()
    }
    editor.set_many(edits.items())
    if _needs_newest_format(before, editor.description, wanted):
        editor.set_attributes(None, {"format": str(vocabulary.FORMAT)})


def _attributes_of(description: Description, element: Element) -> Attributes:
    if element is None:
        return description.attributes
    return description.edges[element][2] if isinstance(element, int) else description.nodes[element]


def _with_consequences(new: Changes, own: Attributes, inherited: Attributes, element: Element) -> dict[str, str | None]:
    """Return the changes to an element, with those that must go with them."""
    given: dict[str, Any] = {canonical(key): value for key, value in new.items() if value is not None}
    present = by_canonical_name(inherited)
    written = by_canonical_name(own)
    if element is None:
        rivals = (
            ("source", "sink") if "terminals" in given else ("terminals",) if given.keys() & {"source", "sink"} else ()
        )
        return {key: None for key in rivals if key in written} | dict(new)
    # These belong to the failure data. They would be lost if they were inherited, or taken for the old kind of data.
    companions: list[str] = []
    if given.keys() & _PROBABILITIES:
        companions.append("at")
    if given.keys() & vocabulary.SPLIT_RATES:
        companions += vocabulary.SPLIT_RATES
    named = set(map(canonical, new))
    kept = {key: present[key] for key in companions if key in present and key not in named}
    after = by_canonical_name(updated(own, given | kept))
    if given.keys() & {*vocabulary.FAILURE_DATA, "same_as", "diagram"}:
        after.pop("junction", None)
    if "same_as" in given or given.get("junction", "").lower() in ("true", "yes", "1"):
        after = {key: value for key, value in after.items() if key not in vocabulary.BLOCK}
    elif "diagram" in given:
        after = {key: value for key, value in after.items() if key not in vocabulary.BLOCK or key in REDUNDANCY}
    edits: dict[str, str | None] = {key: None for key in written if key not in after}
    edits |= as_texts({key: value for key, value in after.items() if written.get(key) != value})
    return {key: value for key, value in edits.items() if key not in named} | dict(new)


def _set_aside(description: Description) -> set[tuple[Element, str]] | None:
    """Return the attributes that reading passes over, or None if the model cannot be read."""
    try:
        parts = Parts(description)
    except RBDError:
        return None
    return {(element, key) for element, faults in parts.set_aside.items() for key in faults}


def _needs_newest_format(before: Description, after: Description, changes: Mapping[Element, Changes]) -> bool:
    """Tell whether the file's format would pass over something that the user has just set, or that it clashes with."""
    given = {
        (element, canonical(key)) for element, new in changes.items() for key, text in new.items() if text is not None
    }
    names = {name for _, name in given}
    if "format" in names or stated_format(before) == vocabulary.FORMAT:
        return False
    newer = names & vocabulary.newer_than(stated_format(before)) - vocabulary.DOCUMENTATION
    if newer & _NEED_THEIR_FORMAT:
        return True
    passed_over = _set_aside(after)
    already = _set_aside(before)
    if already is None:
        # The model could not be read, so what is passed over in untouched elements is taken to be old.
        already = {(element, key) for element, key in passed_over or () if element not in changes}
    # The newest format would make errors of these, which the user has not touched.
    others = {(element, key) for element, key in already if (element, canonical(key)) not in given}
    if passed_over is None:
        # It cannot be told yet, and a value that is ignored later would go unseen.
        return bool(newer) and not others
    ignored = passed_over & given
    if ignored and others:
        name = min(key for _, key in ignored)
        other = min(key for _, key in others)
        hint = f"Check the value. Or set format={vocabulary.FORMAT}, after you mend or remove {quoted(other)}."
        raise InputError(f"this file's older format would ignore this value of {quoted(name)}", hint)
    return bool(ignored or passed_over - already)


def copies_of(sketch: Sketch, node: str, copies: str | None, needed: str | None) -> Changes:
    """Return the changes that give a block so many copies. With one copy, it has no such attributes."""
    data = sketch.nodes[node]
    if "same_as" in data:
        hint = f"Give the copies to {quoted(data['same_as'])}."
        raise InputError(f"{quoted(node)} is another drawing of {quoted(data['same_as'])}", hint)
    if not sketch.is_block(node):
        raise InputError(f"{quoted(node)} never fails, so it can have no copies", "Select a block.")
    if copies in (None, "1") and needed in (None, "1", "all"):
        defaults = by_canonical_name(sketch.description.node_defaults.get(node, {}))
        if defaults.keys().isdisjoint(REDUNDANCY):
            return dict.fromkeys(REDUNDANCY)
        return {"copies": "1", "needed": "1"}
    if copies and needed and copies.isdecimal() and needed.isdecimal() and int(needed) > int(copies):
        raise InputError(f"{needed} units cannot be needed out of {copies}", "Give more copies, or need fewer.")
    if needed is None and data.keys().isdisjoint(("needed", "vote", "standby")):
        needed = "1"
    return {key: value for key, value in (("copies", copies), ("needed", needed)) if value is not None}
