"""Turn what a user lets vary into decisions.

A *decision* is one thing to choose: the units of a block, the copies of a subdiagram, or a stock of spares. Its *kinds*
are the options of a catalogue; without one there is a single kind, the block as it stands. A *pick* is a count for each
kind, and a *design* is a pick for each decision.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from ...base.errors import InputError, RBDError, blaming, quoted
from ...evaluation.evaluator import Evaluator
from ...formats.tables.catalogue import Catalogue, CatalogueRow
from ...model import vocabulary
from ...model.blocks import Block, copies_from
from ...model.cause_factors import BETA
from ...model.changes.addresses import address_of
from ...model.changes.apply import with_data
from ...model.merging import by_canonical_name, updated
from ...model.model import Model, without_copy_numbers
from ...model.voting import with_vote_checked
from ..by_phase import flattened_by, needed_values, needs_all_error
from ..targets.counts import refuse_resized_group
from ..variable import Variable

Pick: TypeAlias = tuple[int, ...]
Design: TypeAlias = tuple[Pick, ...]

COPIES = "copies"
STOCK = "stock"
# Each of these ties a block's units together, so that they cannot be drawn as separate blocks in parallel.
_NOT_MIXED = ("standby", "load_exponent", "crews", "stock", "lead_time", "stagger", "mgl", "alpha")


class Kind(NamedTuple):
    """One sort of unit that a decision may use."""

    option: str | None  # its name in the catalogue
    data: Mapping[str, Any]  # what is written into the block
    least: int
    is_fixed: bool = False  # no count but `least` is allowed
    lacks_needed: bool = False  # several units must be given needed=1


class Decision(NamedTuple):
    """One thing to choose."""

    name: str  # of a block or a subdiagram
    key: str  # COPIES or STOCK
    blocks: tuple[str, ...]  # several if the name means every copy of a subdiagram, and none for a subdiagram itself
    kinds: tuple[Kind, ...]
    present: int = 1  # the count in the model as it stands
    may_mix: bool = False
    catalogue: str | None = None  # the file that lists its options

    def pick(self, kind: int, count: int) -> Pick:
        """Return the pick that has so many units of one kind."""
        return tuple(count if position == kind else 0 for position in range(len(self.kinds)))

    def parts(self, pick: Pick) -> list[tuple[Kind, int]]:
        """Return the kinds that a pick uses, each with its count. An empty shelf has its one kind too."""
        return [(kind, count) for kind, count in zip(self.kinds, pick) if count] or [(self.kinds[0], 0)]

    def values(self, pick: Pick) -> dict[str, Any]:
        """Return a pick as the result shows it."""
        parts = self.parts(pick)
        if len(parts) > 1:
            return {"options": {kind.option: count for kind, count in parts}, self.key: sum(pick)}
        option = parts[0][0].option
        return {self.key: sum(pick)} if option is None else {"option": option, self.key: sum(pick)}


def varied_decision(evaluator: Evaluator, name: str) -> Decision | None:
    """Return the decision that BLOCK.copies or BLOCK.stock stands for, or None if the name is of something else."""
    variable = Variable(evaluator, name)
    model = evaluator.model
    if variable.key not in (COPIES, STOCK):
        return None
    owner = name.rpartition(".")[0]
    refuse_resized_group(variable)
    if not variable.blocks:
        return _subdiagram_decision(model, owner)
    blocks = _blocks_named(model, owner)
    if variable.key == STOCK:
        return Decision(owner, STOCK, blocks, (Kind(None, {}, 0),))
    kind = _kind(model, blocks, None, {})
    if kind.is_fixed:
        if "backs_up" in model.blocks[blocks[0]].attributes:
            raise InputError("a spare with backs_up is always one unit", "Vary another block.", block=owner)
        raise needs_all_error(model.blocks[blocks[0]].attributes, owner)
    return Decision(owner, COPIES, blocks, (kind,), model.blocks[blocks[0]].units[0])


def catalogue_decisions(model: Model, catalogue: Catalogue, *, mix: bool) -> list[Decision]:
    """Return a decision for each block that a catalogue lists."""
    decisions = []
    for name, rows in catalogue.rows.items():
        blocks = _blocks_named(model, name)
        block = model.blocks[blocks[0]]
        if block.ccf is not None and model.cause_groups[block.ccf].kind != BETA:
            hint = "Its factors hold for only one size of group. Use beta, or take the block out of the catalogue."
            raise InputError(
                "choosing units in a common-cause group with mgl or alpha is not modelled", hint, block=name
            )
        kinds = []
        for row in rows:
            with blaming(catalogue.file, block=name):
                _refuse_gaps({*block.attributes, *model.stated_costs.get(blocks[0], ())}, row, rows)
                _refuse_flattening(block, row)
                kinds.append(_kind(model, blocks, row.option, row.data))
        may_mix = mix and len(kinds) > 1
        if may_mix:
            _refuse_mixing(name, block, kinds)
        decisions.append(Decision(name, COPIES, blocks, tuple(kinds), block.units[0], may_mix, catalogue.file))
    return decisions


def _blocks_named(model: Model, name: str) -> tuple[str, ...]:
    blocks = tuple(address_of(model, name).names)
    if not all(block in model.blocks for block in blocks):
        raise InputError(f"{quoted(name)} is a junction, and has no units", "Name a block.")
    return blocks


def _kind(model: Model, blocks: Sequence[str], option: str | None, data: Mapping[str, Any]) -> Kind:
    """Return a kind, with the counts that the block's attributes and the option's allow together."""
    own = model.blocks[blocks[0]].attributes
    if len({str(model.blocks[block].attributes.get("needed")) for block in blocks}) > 1:
        raise InputError("its copies differ in how many units they need", "Name each one.", block=blocks[0])
    attributes = with_vote_checked(model.parameters.resolved(by_canonical_name(updated(own, data))))
    lacks_needed = "needed" not in attributes
    needs_all = "all" in needed_values(attributes)
    if needs_all or "backs_up" in attributes or not data.keys().isdisjoint((COPIES, "vote")):
        copies, _ = copies_from({"needed": 1, **attributes})
        return Kind(option, data, copies, is_fixed=True, lacks_needed=lacks_needed)
    least = max(copies_from({COPIES: needed, "needed": needed})[0] for needed in needed_values(attributes))
    return Kind(option, data, least, lacks_needed=lacks_needed)


def _refuse_gaps(inherited: set[str], row: CatalogueRow, rows: Sequence[CatalogueRow]) -> None:
    """Refuse an empty cell where the block's other options have a value. Read as 0, it would win the search."""
    for keys in (*((resource,) for resource in vocabulary.RESOURCES), vocabulary.FAILURE_DATA):
        is_stated = any(key in row.data or key in inherited for key in keys)
        if not is_stated and any(key in other.data for other in rows for key in keys):
            what = keys[0] if len(keys) == 1 else "failure data"
            message = f"the option {quoted(row.option)} has no {what}, although others have"
            raise InputError(message, "Fill in the cell, with 0 if that is meant.", line=row.line)


def _refuse_flattening(block: Block, row: CatalogueRow) -> None:
    """Refuse one value where the block has values by phase. An option would win just by escaping the harsh phases."""
    for key, value in row.data.items():
        lost = flattened_by(key, block.attributes)
        if lost and not vocabulary.is_by_phase(key, value):
            raise InputError(
                f"the option {quoted(row.option)} has one {key} for all phases, but the model gives {lost} by phase",
                f'Give the option its {lost} by phase too, or as "else: VALUE" if one value is meant; or make the '
                f"model's {lost} a single value.",
                line=row.line,
            )


def refuse_unpriced_options(catalogue: Catalogue, counted: Sequence[str]) -> None:
    """Refuse an empty cell in an amount that decides the search, where the block's other options have a value.

    The model's own amount is that of another unit, and an option could win just by borrowing it.
    """
    for name, rows in catalogue.rows.items():
        for key in counted:
            empty = [row for row in rows if key not in row.data]
            if empty and len(empty) < len(rows):
                raise InputError(
                    f"the option {quoted(empty[0].option)} has no {key}, although others have",
                    f"Fill in the cell, even if the model's own {key} is meant, since the choice depends on it.",
                    file=catalogue.file,
                    line=empty[0].line,
                    block=name,
                )


def _refuse_mixing(name: str, block: Block, kinds: Sequence[Kind]) -> None:
    """Refuse to mix options in a block whose units are not simply in parallel."""
    hint = "Leave out --mix."
    for kind in kinds:
        if kind.least > 1 or kind.is_fixed:
            message = "options can be mixed only where any one unit is enough, and their number is free"
            raise InputError(message, hint, block=name)
        for key in _NOT_MIXED:
            if key in kind.data or key in block.attributes:
                raise InputError(f"mixing options in a block with {key} is not modelled", hint, block=name)


def _subdiagram_decision(model: Model, path: str) -> Decision:
    """Return the decision on a subdiagram's copies. What it needs is seen from the model with one copy more."""
    present = 1
    while any(block.startswith(f"{path}[{present + 1}].") for block in model.blocks):
        present += 1
    try:
        larger = with_data(model, {f"{path}.{COPIES}": present + 1})
    except RBDError:  # it does not say how many of its copies are needed; any other fault will come up again
        return Decision(path, COPIES, (), (Kind(None, {}, 1, lacks_needed=True),), present)
    every_vote = [*larger.votes.items(), *(vote for phase in larger.phases for vote in phase.votes.items())]
    votes = (k for name, k in every_vote if f"{path}.needed" in (name, without_copy_numbers(name)))
    needed = max(votes, default=1)
    if needed > present:
        raise InputError("with needed=all, more copies only make it worse", "Give needed=K.", block=path)
    return Decision(path, COPIES, (), (Kind(None, {}, needed),), present)
