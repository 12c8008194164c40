"""Find the blocks that depend on each other, check that their case is modelled, and word the assumptions.

Blocks depend on each other if one is a *spare*, which runs only while another (its *main*) is down, or if their units
share a load. Under repair, they also do if they compete for repair crews or form a standby group. Each set of them gets
a Markov chain, in a `DependentGroup`.
"""

from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ..base.errors import InputError, LimitError, blaming, listed, quoted
from ..dynamics.process import SIMULATE, Process, process_of
from ..laws.named import Fixed
from ..markup.numbers import plural
from ..model import vocabulary
from ..model.blocks import Block
from ..model.model import Model
from ..model.notes import Note, NoteKind, caution, routine
from ..structure.compile import structure_of
from ..structure.tree import Structure
from .model_notes import ignored_capacity_notes

if TYPE_CHECKING:
    from ..dynamics.dependent_groups import DependentGroup

_GENERIC = 0.9  # at a reliability strictly between 0 and 1, every block that can matter has some Birnbaum importance
# The chain for a group of 6 units, which has this many causes, takes about 15 seconds. That for 8 takes over a minute.
_MOST_QUEUED_CAUSES = 57


def has_dependence(model: Model, *, repair: bool) -> bool:
    """Say whether any units may depend on each other. With `repair`, crews and repaired standby groups count too."""

    def depends(block: Block) -> object:
        if block.spare or block.load:
            return True
        return repair and block.mttr is not None and (model.crews or block.crews or block.standby)

    return any(map(depends, model.blocks.values()))


def dependent_groups_of(model: Model, structure: Structure, *, repair: bool) -> "list[DependentGroup]":
    """Return the dependent groups that have at least one block in the structure."""
    if not has_dependence(model, repair=repair):
        return []
    from ..dynamics.dependent_groups import DependentGroup

    with blaming(model.file):
        check_spares(model, structure)
        process = process_of(model, repair=repair)
        _refuse_long_queues(model, process)
        return [
            DependentGroup(process.part(names))
            for names in process.dependent_groups()
            if structure.row_of.keys() & names
        ]


def all_repaired_groups(model: Model) -> "list[DependentGroup]":
    """Return every group of blocks that depend on each other under repair, even if it cannot stop the system."""
    if not has_dependence(model, repair=True):
        return []
    from ..dynamics.dependent_groups import DependentGroup

    with blaming(model.file):
        if any(block.spare for block in model.blocks.values()):
            check_spares(model, structure_of(model))
        process = process_of(model, repair=True)
        _refuse_long_queues(model, process)
        return [DependentGroup(process.part(names)) for names in process.dependent_groups()]


def _refuse_long_queues(model: Model, process: Process) -> None:
    """Refuse a common-cause group that has too many causes waiting for the shared crews."""
    pooled = {process.groups[number].name for number in process.pool}
    for group in model.cause_groups.values():
        if sum(cause.name in pooled for cause in group.causes) > _MOST_QUEUED_CAUSES:
            raise LimitError(
                f"the common-cause group {quoted(group.name)} has {len(group.causes):,} causes, but with shared crews "
                f"at most {_MOST_QUEUED_CAUSES} can be solved, which is a group of 6 units",
                f"{SIMULATE}.",
            )


def check_spares(model: Model, structure: Structure) -> None:
    """Refuse a spare unless it is in parallel with its main, and with every further main if that is a spare too.

    A waiting spare counts as working, which is right only if it cannot matter while it waits. So its Birnbaum
    importance must be zero while the main works.
    """
    row_of = structure.row_of
    for name in (name for name in structure.blocks if model.blocks[name].spare):
        main = name
        while spare := model.blocks[main].spare:
            main = spare.main
            causes = [cause.name for cause in model.causes_of(main)]
            # In column 0 the main is sure to work, and its common cause is sure not to occur. Column 1 is for
            # comparison, to tell zero from rounding.
            works = np.full((len(row_of), 2), _GENERIC)
            works[[row_of[block] for block in (main, *causes) if block in row_of], 0] = 1
            while_it_works, in_general = structure.sensitivity(works, 1 - works).birnbaum[row_of[name]]
            if while_it_works > 1e-9 * in_general:
                raise InputError(
                    f"a spare must be in parallel with its main, but this one can matter while {quoted(main)} works",
                    "Draw the two side by side. If a whole train is backed up, give it as one block.",
                    file=model.file,
                    block=name,
                )


def lone_spares(model: Model, structure: Structure, what: str) -> list[str]:
    """Return the structure's spares, having checked that each can stand as an independent block.

    Such a spare takes its probability given that its main is down. A spare is refused if it shares its main with
    another, or if its main is a spare or has a common cause. `what` names the question in the message.
    """
    spares = {name: spare.main for name in structure.blocks if (spare := model.blocks[name].spare)}
    counts = Counter(spares.values())
    tied = [name for name, main in spares.items() if counts[main] > 1 or main in spares or model.blocks[main].ccf]
    if tied:
        raise InputError(
            f"{what} is not modelled for {listed(tied)}: spares that share a main, or whose main is a spare or has a "
            "common cause",
            "'rbd solve' gives the number.",
            file=model.file,
        )
    check_spares(model, structure)
    return list(spares)


def _having(model: Model, test: Callable[[Block], object]) -> list[str]:
    return [name for name, block in model.blocks.items() if test(block) and block.unit_of is None]


def dependence_notes(model: Model, *, repair: bool, from_data: bool = True, is_simulated: bool = False) -> list[Note]:
    """Return what is assumed of spares, shared loads and repair.

    With `from_data=False`, which is for formulas, a block counts as repaired even if it has no repair data. A figure
    that `is_simulated` has a real shelf of spares, so the wait for one is no approximation there.
    """
    notes = []
    if spares := _having(model, lambda block: block.spare):
        text = f"a spare ({listed(spares)}) runs only while its main is down, and a failed start fails it"
        if repair:
            text += "; back from repair it takes over at once if it is needed"
        notes.append(routine(text, spares))
    if sharing := _having(model, lambda block: block.load):
        text = (
            f"the copies of {listed(sharing)} share a load: with w working, each fails at rate*(copies/w)^load_exponent"
        )
        notes.append(routine(text, sharing))
    if not repair:
        return notes
    notes += _waiting_notes(model, from_data=from_data)
    how = "to as good as new" if notes else "independently, to as good as new"
    if not model.phases:  # a mission is over once the system is down
        how += ", and blocks go on failing while the system is down"
    notes.insert(0, routine(f"each block is repaired {how}"))
    never = _having(model, lambda b: b.law and b.law.varies and not (b.is_maintained or b.is_common_cause))
    if never and from_data:
        notes.append(caution(f"without repair data, these are never repaired: {listed(never)}", never))
    if not is_simulated:
        from .spare_notes import spare_notes

        notes += spare_notes(model)
    return notes


def _waiting_notes(model: Model, *, from_data: bool) -> list[Note]:
    """Return what is assumed of units that wait, either as spares or for a crew."""
    notes = []
    if groups := _having(model, lambda block: block.standby and (block.mttr is not None or not from_data)):
        text = (
            f"in a standby group ({listed(groups)}) a repaired unit waits, or runs at once if it is needed; "
            "a failed switch-over sends the waiting units to repair"
        )
        notes.append(routine(text, groups))
    if model.crews:
        crews = plural(model.crews, "crew")
        notes.append(routine(f"the blocks without crews of their own share {crews}, first come, first served"))
    if crewed := _having(model, lambda block: block.crews and block.crews < block.units[0]):
        text = f"the units of {listed(crewed)} wait for their own crews, first come, first served"
        notes.append(routine(text, crewed))
    return notes


def proof_test_notes(model: Model) -> list[Note]:
    """Return what is assumed of proof tests, and of the repairs that follow them."""
    tested = {name: block for name, block in model.written_blocks.items() if block.tests}
    if not tested:
        return []
    text = "a test takes no time and does no harm; what it finds is then repaired, as is what diagnostics find at once"
    notes = [routine(text, tested)]
    if at_once := [name for name, block in tested.items() if not block.mttr]:
        notes.append(Note(NoteKind.ASSUMPTION, f"without an mttr, repair takes no time: {listed(at_once)}", at_once))
    for group in model.cause_groups.values():
        causes = [cause.name for cause in group.causes if _has_several_schedules(model.blocks[cause.name])]
        if not causes:
            continue
        if len(group.causes) == 1:
            subject = f"the common cause {quoted(causes[0])} is found, in all its members"
        else:
            subject = f"a common cause of the group {quoted(group.name)} is found, in all the units that it strikes"
        notes.append(Note(NoteKind.ASSUMPTION, f"{subject}, by the first test of any of them", causes))
    return notes


def _has_several_schedules(cause: Block) -> bool:
    # `units[0][0]` is the first failure mode of the first unit. A common cause has all its members' schedules.
    return cause.tests is not None and len(cause.tests.units[0][0].schedules) > 1


def ignored_notes(model: Model, option: str) -> list[Note]:
    """Return the notes on a reliability that leaves repair out. They name `option` as the way to include it."""
    notes = ignored_capacity_notes(model) + dependence_notes(model, repair=False) + renewal_notes(model)
    test_option = "'rbd pfd'"
    if model.phases:  # only a simulation has both phases and repair
        option = test_option = "'rbd simulate --repair'"
    if levels := _having(model, is_service_level):
        text = f"the availability of {listed(levels)} counts as a fixed chance of working throughout"
        notes.append(caution(text, levels))
    if tested := _having(model, lambda block: block.tests):
        text = f"proof tests and repair are ignored in the reliability; {test_option} takes them into account"
        notes.append(Note(NoteKind.OMISSION, text, tested))
    elif repaired := _having(model, lambda block: block.mttr is not None):
        text = f"repair is ignored in the reliability; {option} takes it into account"
        notes.append(Note(NoteKind.OMISSION, text, repaired))
    return notes


def renewal_notes(model: Model) -> list[Note]:
    """Return what planned work does in a reliability without repair."""
    planned = _having(model, lambda block: block.maintenance)
    if not planned:
        return []
    notes = []
    if renewed := _having(model, lambda block: block.is_rejuvenated):
        text = f"planned work renews the units of {listed(renewed)} that still work; a failed unit stays failed"
        notes.append(Note(NoteKind.ASSUMPTION, text, renewed))
    if safe := [name for name in renewed if model.blocks[name].renewed_laws()[-1].never_fails]:
        text = f"the units of {listed(safe)} are renewed before they can fail, so they never do"
        notes.append(Note(NoteKind.ASSUMPTION, text, safe))
    if ageless := _having(model, lambda block: block.maintenance and block.law and not block.is_rejuvenated):
        text = f"planned work does not change the reliability of {listed(ageless)}, whose units do not age"
        notes.append(Note(NoteKind.ASSUMPTION, text, ageless))
    if stopped := _having(model, lambda block: block.maintenance and block.maintenance.duration):
        text = f"the planned downtime of {listed(stopped)} is no failure in the reliability"
        notes.append(caution(text, stopped, NoteKind.OMISSION))
    return notes


def ignored_words(model: Model) -> str:
    """Return the words by which a caption says what the reliability ignores, or nothing if it ignores nothing."""
    blocks = model.blocks.values()
    if any(block.tests for block in blocks):
        return "without tests or repair"
    if any(block.mttr is not None for block in blocks):
        return "without repair"
    return ""


def is_service_level(block: Block) -> bool:
    """Say whether a block is given only as a share of time up or down, so that it has no failure rate."""
    return isinstance(block.unit, Fixed) and not block.attributes.keys().isdisjoint(vocabulary.SERVICE_LEVELS)
