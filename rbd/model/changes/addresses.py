"""Find what a user's name for a change means: some blocks, a subdiagram, or one attribute of them."""

from typing import Any, NamedTuple

from ...base.errors import InputError, quoted, suggestion
from .. import vocabulary
from ..model import Model
from ..subdiagrams import CAUSE_FACTORS, COUNTS_OF_A_USE
from ..vocabulary import canonical

SUBDIAGRAM_COUNTS = COUNTS_OF_A_USE  # the attributes that the node of a subdiagram may be given


class Address(NamedTuple):
    """The blocks, or the nodes without data, that a name means."""

    names: list[str]
    key: str | None  # the ATTRIBUTE of BLOCK.ATTRIBUTE, which may also be a parameter of the block's law
    in_every_copy: bool  # it was written without the numbers of a subdiagram's copies
    phase: str | None = None  # the PHASE of BLOCK.ATTRIBUTE.PHASE


def subdiagram_address(model: Model, given: Any) -> tuple[str, str | None] | None:
    """Return the subdiagram that a name means, with the count that it names; or None if it means no subdiagram."""
    nesting = model.recipe.nesting
    name = str(given)
    if nesting is None or name in model.blocks:
        return None
    path, _, key = name.rpartition(".")
    if name in nesting.subdiagrams:
        return nesting.subdiagrams[name], None
    if path in nesting.subdiagrams and canonical(key) in SUBDIAGRAM_COUNTS:
        return nesting.subdiagrams[path], canonical(key)
    return None


def perfect_link(model: Model, name: str) -> int | None:
    """Return the position of the link that never fails which a name such as a->b or a--b means, or None."""
    if name in model.blocks or name in model.description.nodes:
        return None
    tail, sign, head = name.partition("->" if "->" in name else "--")
    found = model.perfect_links.get((tail.strip(), head.strip()), []) if sign else []
    if len(found) > 1:
        raise InputError(f"several links are called {quoted(name)}", "Give their capacities in the model's file.")
    return found[0] if found else None


def address_of(model: Model, given: Any, *, by_id: bool = False) -> Address:
    """Read NAME, BLOCK.ATTRIBUTE or BLOCK.ATTRIBUTE.PHASE.

    If a block is itself named a.rate, then a.rate means that block. With `by_id`, the name
    is never taken for a label.
    """
    name = str(given)
    stem, _, key = name.rpartition(".")
    if found := _holders(model, given, by_id=by_id):
        address = Address(found, None, in_every_copy=model.means_every_copy(name))
    elif stem and (found := _holders(model, stem, by_id=by_id, is_vote=canonical(key) == "k")):
        address = Address(found, canonical(key), in_every_copy=model.means_every_copy(stem))
    elif _may_name_a_phase(model, stem):
        address = _address_of_entry(model, stem, key, by_id=by_id)
    else:
        _refuse_subdiagram(model, name)
        # The name means nothing, so `block_named` raises an error. It should be about BLOCK, if .ATTRIBUTE is valid.
        is_attribute = canonical(key) in (
            *vocabulary.BLOCK,
            "capacity",
            *vocabulary.COSTS,
            *vocabulary.BLOCK_DOCUMENTATION,
        )
        missing = stem if stem and is_attribute else given
        address = Address([model.block_named(missing)], None, in_every_copy=False)
    if address.names[0] in model.causes:
        raise InputError(f"{quoted(address.names[0])} is a common cause", "Set its members instead.", file=model.file)
    if address.names[0] in model.blocks and (split := model.blocks[address.names[0]].unit_of) is not None:
        raise InputError(
            f"{quoted(address.names[0])} is one of the identical units of {quoted(split)}",
            "Set the whole block, or draw each unit as a block of its own.",
            file=model.file,
        )
    return address


def _may_name_a_phase(model: Model, stem: str) -> bool:
    """Tell whether a name's `stem` is BLOCK.ATTRIBUTE, for an attribute that may be given by phase."""
    block, _, key = stem.rpartition(".")
    return bool(model.phases and block) and canonical(key) in vocabulary.BY_PHASE


def _address_of_entry(model: Model, stem: str, phase: str, *, by_id: bool) -> Address:
    """Return the address of one phase's entry in the value that `stem`, a BLOCK.ATTRIBUTE, means."""
    if subdiagram_address(model, stem):
        raise InputError(
            f"{quoted(stem)} is that of a subdiagram, and is set for all phases at once",
            f'Write {stem}="{phase}: VALUE, else: VALUE".',
            file=model.file,
        )
    return address_of(model, stem, by_id=by_id)._replace(phase=model.phase_named(phase).name)


def _holders(model: Model, given: Any, *, by_id: bool, is_vote: bool = False) -> list[str]:
    """Return the blocks or nodes that take data under this name.

    The junctions at the ends of a subdiagram take none, since such data would seem to stand for the whole subdiagram.
    """
    name = str(given)
    node = model.node_meant(given, by_id=by_id) if is_vote else None
    if node is not None:
        return [node]  # a vote belongs to the node, even where that is another drawing of a block
    return [] if model.is_subdiagram_junction(name) else model.blocks_or_nodes(given, by_id=by_id)


def _refuse_subdiagram(model: Model, name: str) -> None:
    """Refuse a name that is a subdiagram's path, with or without its last .WORD, and say what to name instead."""
    stem, _, key = name.rpartition(".")
    for path in filter(None, (name, stem)):
        inner = [block for block in model.blocks if block.startswith((f"{path}.", f"{path}["))]
        if not inner:
            continue
        hint = f"{suggestion(name, inner)}Name a block in it, such as {quoted(inner[0])}."
        if path == name:
            fault = "is a subdiagram"
        elif canonical(key) in (*SUBDIAGRAM_COUNTS, *vocabulary.BLOCK_DOCUMENTATION):
            fault = f"is a subdiagram whose {canonical(key)} cannot be changed from here"
            hint = "Change it in the model that names the subdiagram's file, on the node that names it."
        elif canonical(key) in ("ccf", *CAUSE_FACTORS):
            fault = f"is a subdiagram whose {canonical(key)} cannot be changed from here"
            hint = "Change it on the node that names the subdiagram's file."
            if canonical(key) != "ccf":
                hint += f" Or write {canonical(key)}=x there, with x a named parameter, and set or vary x."
        elif canonical(key) in (*vocabulary.BLOCK, *vocabulary.COSTS):
            fault = f"is a subdiagram, and has no {canonical(key)} of its own"
        else:
            fault = f"has no block {quoted(key)}"
        raise InputError(f"{quoted(path)} {fault}", hint, file=model.file)
