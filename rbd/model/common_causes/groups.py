"""Check a common-cause group, and make its causes and their blocks.

A cause of multiple Greek letters or alpha factors may strike only some of a block's copies. Such a block is *split*:
each of its units becomes a block of its own, such as pump[2], and the network votes on them. The block as it was
written stays in the model under its own name, so that it can be shown and changed, but the solver never meets it.
"""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from ...base import limits
from ...base.errors import InputError, LimitError, listed, quoted
from ...laws.named import Fixed
from ..blocks import Block, split_warning
from ..cause_factors import BETA, Factors, read_factors, shares_by_order
from ..notes import Note, NoteKind
from ..proof_tests import ProofTests
from ..quantities import values
from .rates import Division, are_alike, divided


class Cause(NamedTuple):
    """One common cause. Its failure data are those of the model's block of the same name."""

    name: str
    group: str
    order: int  # the number of physical units that it fails
    strikes: tuple[str, ...]  # the blocks that it fails; for a split block, these are units
    members: tuple[str, ...]  # the blocks, as they were written, to which those belong
    share: Fraction  # of the failures of the group's mean unit


class CauseGroup(NamedTuple):
    """The blocks that have one ccf, and their causes."""

    name: str
    kind: str  # "beta", "mgl" or "alpha"
    members: tuple[str, ...]  # as they were written
    size: int  # the number of physical units
    factors: tuple[Fraction, ...]
    causes: tuple[Cause, ...]  # the lowest order first
    is_alike: bool  # whether the members fail in the same way

    @property
    def is_plain(self) -> bool:
        """Whether there is one cause, which has the share beta of any member's failures."""
        return self.kind == BETA and self.is_alike

    @property
    def by_order(self) -> dict[int, list[Cause]]:
        """The causes of each order."""
        causes: dict[int, list[Cause]] = {}
        for cause in self.causes:
            causes.setdefault(cause.order, []).append(cause)
        return causes

    def order_name(self, order: int) -> str:
        """Return the name that stands for all the causes of one order."""
        causes = self.by_order[order]
        return causes[0].name if len(causes) == 1 else f"{self.name}[any {order}]"


def make_group(
    name: str, members: Mapping[str, Block], free_name: Callable[[str], str]
) -> tuple[CauseGroup, dict[str, Block]]:
    """Return a group, and the blocks of its members, its units and its causes.

    `members` are as `make_block` reads them. `free_name` gives the name that a new block may have, for the one wanted.
    """
    factors = _agreed_factors(name, members)
    _check_repairs(name, members)
    division = divided(name, members)
    blocks = dict(division.members)
    size = sum(block.units[0] for block in members.values())
    # A lone unit may be that of a subdiagram, whose group gets its size only from the subdiagram's uses.
    if factors.kind == BETA or size == 1:
        cause = Cause(free_name(name), name, size, tuple(members), tuple(members), factors.common_share)
        blocks[cause.name] = division.cause(list(blocks.values()), Fraction(1))
        causes = [cause]
    else:
        _check_size(name, members, factors, size)
        units = _units(blocks, free_name)
        blocks |= {member: block._replace(is_split=True) for member, block in blocks.items() if block.copies > 1}
        blocks |= units
        subsets = _causes_of_subsets(name, units, factors, division, free_name)
        blocks |= {cause.name: block for cause, block in subsets.items()}
        causes = list(subsets)
    is_alike = are_alike(list(members.values()))
    return CauseGroup(name, factors.kind, tuple(members), size, factors.values, tuple(causes), is_alike), blocks


def _agreed_factors(group: str, members: Mapping[str, Block]) -> Factors:
    """Return the factors of a group, which every member must state alike."""
    distinct: dict[int, str] = {}  # the first of the members that share each block
    for name, block in members.items():
        distinct.setdefault(id(block), name)
    factors = {name: read_factors(members[name].attributes) for name in distinct.values()}
    detected = {
        name: values.probability(members[name].attributes.get("beta_d", own.common_share), "beta_d")
        for name, own in factors.items()
        if _has_detected_failures(members[name])
    }
    first = next(iter(members))
    _check_agreement(group, factors[first].kind, factors)
    _check_agreement(group, "beta_d", detected)
    return factors[first]


def _has_detected_failures(block: Block) -> bool:
    modes = (*block.tests.units[0], *block.tests.cause) if block.tests else ()
    return any(mode.rate and not mode.schedules for mode in modes)


def _check_agreement(group: str, key: str, by_member: Mapping[str, object]) -> None:
    names = list(by_member)
    for name in names[1:]:
        if by_member[name] != by_member[names[0]]:
            raise InputError(
                f"a common cause (ccf) over blocks with unlike {key} is not modelled: "
                f"{listed([names[0], name])} of group {quoted(group)} differ",
                f"Give every member the same {key}; or draw the shared cause as a block, with same_as.",
                block=name,
            )


def _check_repairs(group: str, members: Mapping[str, Block]) -> None:
    """Refuse a group in which only some members are ever repaired, since its cause would have to be both."""
    repaired = [name for name, block in members.items() if block.mttr is not None]
    never = [name for name, block in members.items() if not block.is_maintained]
    if repaired and never:
        raise InputError(
            f"a common cause (ccf) over blocks with unlike data is not modelled if only some are repaired: "
            f"{listed([repaired[0], never[0]])} of group {quoted(group)} differ",
            "Give every member an mttr; or draw the shared cause as a block, with same_as.",
            block=never[0],
        )


def _check_size(group: str, members: Mapping[str, Block], factors: Factors, size: int) -> None:
    """Refuse an mgl or alpha group that is too large to solve, or too small for its factors."""
    first = next(iter(members))
    if size > limits.CAUSE_UNITS:
        raise LimitError(
            f"a common-cause group with {factors.kind} may have at most {limits.CAUSE_UNITS} units, "
            f"but {quoted(group)} has {size:,}",
            "Use beta, which has no such limit.",
            block=first,
        )
    highest = len(shares_by_order(*factors))
    if highest > size:
        raise InputError(
            f"{factors.kind} describes failures of {highest} units together, "
            f"but the common-cause group {quoted(group)} has only {size}",
            "For N units, give N - 1 Greek letters or N alpha factors.",
            block=first,
        )


def _units(members: Mapping[str, Block], free_name: Callable[[str], str]) -> dict[str, Block]:
    """Return a block for each unit of the group. A member without copies is its own unit."""
    units = {}
    for name, block in members.items():
        if block.copies == 1:
            units[name] = block
            continue
        unit = block._replace(copies=1, needed=1, crews=1 if block.crews else None, unit_of=name)
        for copy in range(block.copies):
            if block.tests and len(block.tests.units) > 1:
                unit = unit._replace(tests=_tests_of_unit(block.tests, copy))
            units[free_name(f"{name}[{copy + 1}]")] = unit
    return units


def _tests_of_unit(tests: ProofTests, copy: int) -> ProofTests:
    """Return the modes of one of several staggered units, whose common modes only its own tests find."""
    own = tests.units[copy]
    common = tuple(mode._replace(rate=shared.rate) for mode, shared in zip(own, tests.cause))
    return tests._replace(units=(own,), cause=common)


def _causes_of_subsets(
    group: str, units: Mapping[str, Block], factors: Factors, division: Division, free_name: Callable[[str], str]
) -> dict[Cause, Block]:
    """Return a cause for each set of two or more units, up to the highest order that the factors describe."""
    is_one_block = len(division.members) == 1
    labels = {unit: str(number) if is_one_block else unit for number, unit in enumerate(units, 1)}
    causes = {}
    made: dict[tuple[int, frozenset[int]], Block] = {}  # causes that share a block are evaluated once
    for order, share_of_order in enumerate(shares_by_order(*factors)[1:], 2):
        share = share_of_order / math.comb(len(units) - 1, order - 1)
        part = share / factors.common_share if share else Fraction(0)
        for strikes in combinations(units, order):
            name = free_name(f"{group}[{'+'.join(labels[unit] for unit in strikes)}]")
            members = tuple(dict.fromkeys(units[unit].unit_of or unit for unit in strikes))
            struck = [units[unit] for unit in strikes]
            key = (order, frozenset(map(id, struck)))
            if key not in made:
                made[key] = division.cause(struck, part)
            causes[Cause(name, group, order, strikes, members, share)] = made[key]
    return causes


def group_notes(group: CauseGroup, blocks: Mapping[str, Block]) -> list[Note]:
    """Return the notes that say what a group's causes are, and what is assumed where its members differ."""
    members = [blocks[name] for name in group.members]
    notes = []
    if group.causes:
        first = group.causes[0]
        if len(group.causes) == 1:
            text = f"block {quoted(first.name)} is the common cause of {listed(group.members)}"
        else:
            text = (
                f"by its {group.kind}, the group {quoted(group.name)} has {len(group.causes):,} common causes, each of "
                f"which fails one set of the units of {listed(group.members)}; {quoted(first.name)} fails "
                f"{listed(first.strikes)}"
            )
        notes.append(Note(NoteKind.COMMON_CAUSE, text, group.members))
    assumed = []
    if not group.is_alike:
        amounts = "unreliabilities" if isinstance(members[0].unit, Fixed) else "rates"
        text = f"a cause has its share of the geometric mean of their {amounts}"
        if any(block.varies_by_phase for block in members):
            text += " in each phase"
        if any(block.duty != 1 for block in members):
            text += ", with their duty cycles"
        if group.size > len(members):
            text += ", with each copy counted"
        assumed.append(f"{text}, and each member keeps the rest of its own")
    if len({block.mttr or 0.0 for block in members}) > 1:
        assumed.append("a cause takes as long to repair as the slowest unit that it strikes")
    if len({str(block.attributes.get("test_coverage", 1)) for block in members}) > 1 and not group.is_alike:
        assumed.append("a test finds all of a cause that any test of less coverage finds")
    if assumed:
        text = f"the members of the common-cause group {quoted(group.name)} differ: {'; '.join(assumed)}"
        notes.append(Note(NoteKind.READING, text, group.members))
    return notes


def group_warnings(group: CauseGroup, blocks: Mapping[str, Block]) -> list[Note]:
    """Return warnings of a group that may not mean what its author thinks."""
    members = {name: blocks[name] for name in group.members}
    texts = []
    if fixed := [(block.unit.fails, block.beta) for block in members.values() if isinstance(block.unit, Fixed)]:
        texts.append(split_warning(group.name, *max(fixed)))
    highest = max(group.by_order, default=1)
    if sum(block.copies for block in members.values()) == 1:
        texts.append(f"the common-cause group {quoted(group.name)} has only one member, {listed(members)}")
    elif highest < group.size:
        texts.append(
            f"the common-cause group {quoted(group.name)} has {group.size} units, but its {group.kind} stops at "
            f"failures of {highest}, so no cause fails more of them together"
        )
    if not group.is_alike and group.factors[0] and not any(block.beta for block in members.values()):
        texts.append(
            f"the members of the common-cause group {quoted(group.name)} have no kind of failure in common, "
            "so their geometric mean is 0 and its causes never occur"
        )
    return [Note(NoteKind.DOUBTFUL_DATA, text, members) for text in texts if text]
