"""Tell the user in words how a model was understood: what it holds, what was left out, and what symbols stand for."""

from collections.abc import Sequence
from typing import Protocol

from ..base.errors import listed, quoted
from ..markup.numbers import plural
from ..model.model import Model
from ..model.notes import Emphasis, Note, NoteKind


class HasBlocks(Protocol):
    """The structure of a model, or of a mission in phases."""

    @property
    def blocks(self) -> Sequence[str]:
        """The blocks that can change the result."""


def irrelevant_blocks(model: Model, structure: HasBlocks) -> tuple[str, ...]:
    """Return the blocks that the structure leaves out, because they cannot change whether the system works."""
    if len(structure.blocks) == len(model.blocks):
        return ()
    used = set(structure.blocks)
    # A split block matters if any of its units does.
    used.update(model.blocks[name].unit_of or name for name in structure.blocks)
    return tuple(name for name, block in model.blocks.items() if name not in used and block.unit_of is None)


def reading_notes(model: Model, structure: HasBlocks) -> list[str]:
    """Return the notes from reading the model, and one on any connected blocks that cannot change the result."""
    bypassed = [name for name in irrelevant_blocks(model, structure) if name not in model.unconnected]
    notes: list[str] = list(model.notes)
    if bypassed:
        notes.append(
            Note(
                NoteKind.READING,
                f"left out, since they cannot change the result: {listed(model.shown(bypassed))}",
                bypassed,
            )
        )
    return notes


def has_design_capacities(model: Model) -> bool:
    """Tell whether a model has capacities that were written for rbd.

    The links in a file of sites often bring a capacity from elsewhere, so there it takes a demand to show that.
    """
    return model.has_capacities and (model.demand is not None or not model.description.is_topology)


def ignored_capacity_notes(model: Model) -> list[Note]:
    """Return the note for a figure that counts the system as up however little it can carry."""
    if not model.has_capacities:
        return []
    advice = "; 'rbd capacity' gives how much is delivered"
    text = "capacities are ignored: the system counts as working while any route works, however little it carries"
    emphasis = Emphasis.CAUTION if has_design_capacities(model) else Emphasis.PLAIN
    note = Note(NoteKind.OMISSION, text + advice, emphasis=emphasis)
    note.advice = advice
    return [note]


def overview(model: Model) -> str:
    """Return a line that sums the model up, such as "5 blocks (1 vote) from 'in' to 'out'"."""
    links = len(set(model.link_blocks.values()))
    # A repeat is a further appearance of a block in the diagram. Common causes are blocks that appear nowhere.
    repeats = len(model.node_blocks) + len(model.link_blocks) - len(model.written_blocks)
    counts = (("failing link", links), ("vote", len(model.votes)), ("repeat", repeats))
    details = ", ".join(plural(count, noun) for noun, count in counts if count)
    kind = "" if model.description.directed else ", all links two-way"
    if model.phases:
        names = listed([phase.name for phase in model.phases], 5)
        kind += f", in {plural(len(model.phases), 'phase')}: {names}"
    blocks = plural(len(model.written_blocks) + len(model.common_causes), "block") + (
        f" ({details})" if details else ""
    )
    if subset_causes := len(model.causes) - len(model.common_causes):
        blocks += f" and {plural(subset_causes, 'common cause')}"
    source, sink, *others = (
        model.shown_names.get(name, name) for name in model.terminals or (model.source, model.sink)
    )
    if len(model.terminals) == len(model.description.nodes):
        return f"{blocks} that connect all {len(model.terminals):,} nodes{kind}"
    if others:
        return f"{blocks} that connect {listed([source, sink, *others], 5)}{kind}"
    return f"{blocks} from {quoted(source)} to {quoted(sink)}{kind}"


def alike_notes(model: Model) -> list[str]:
    """Return notes on what is lost when one reliability p stands for every block."""
    notes = []
    if model.causes:
        kinds = dict.fromkeys(group.kind for group in model.cause_groups.values() if group.causes)
        verb, pronoun = ("is", "it") if len(kinds) == 1 else ("are", "them")
        notes.append(
            f"p also stands for the common cause {listed(model.causes)} and for each member's own "
            f"share, so {' and '.join(kinds)} {verb} left out; 'rbd allocate --identical' keeps {pronoun}"
        )
    if groups := [name for name, block in model.blocks.items() if block.dependent_group]:
        notes.append(f"p stands for the whole group {listed(groups)}, not for one unit")
    return notes + spare_symbol_notes(model, "p")


def spare_symbol_notes(model: Model, symbol: str) -> list[str]:
    """Return a note on what the symbol means for a spare, if the model has any."""
    spares = [name for name, block in model.blocks.items() if block.spare]
    if not spares:
        return []
    return [f"for a spare ({listed(spares)}), {symbol} is the chance that it works given that its main has failed"]
