"""The rules by which units fail and are repaired. Markov chains and simulated histories both follow them.

A *unit* is one physical item, and each block is a group of one or more identical units. A failed unit waits for a
repair crew, which is either its block's own or one of those that the model shares. A *spare* is a block that runs only
while another block, its *main*, is down. A `Process` holds these facts, and knows nothing of the diagram.
"""

from collections.abc import Collection, Container, Iterable
from typing import NamedTuple

from ..base.errors import InputError, listed
from ..laws.law import Law
from ..laws.named import Fixed
from ..laws.part_time import PartTime
from ..model.blocks import Block, Spare, Standby
from ..model.maintenance import Maintenance, Spares
from ..model.model import Model
from ..model.proof_tests import ProofTests

SIMULATE = "'rbd simulate --repair' gives an estimate"  # the hint for a question that has no exact answer


class UnitGroup(NamedTuple):
    """A block's identical units. The block is down while fewer than `needed` of them work."""

    name: str
    block: Block
    copies: int
    needed: int
    life: Law | None  # the law of one running unit, without the share of its common cause
    mttr: float | None  # None if it is never repaired
    crews: int | None  # how many crews it has to itself; None if it waits for the shared ones
    tests: ProofTests | None
    # A spare is called on while any of these is down: its main, and the main's common cause.
    mains: tuple[str, ...] = ()
    is_under_repair: bool = False  # whether the question counts repairs, and with them the downtime of planned work
    shelf: Spares | None = None  # the parts for which its repairs wait; None if the mean wait is within `mttr`

    @property
    def maintenance(self) -> Maintenance | None:
        """The planned renewals of its units, if they have any."""
        return self.block.maintenance

    @property
    def speeds(self) -> list[float]:
        """How fast a running unit ages in each phase of a mission. It is empty if that is the same in all."""
        if isinstance(self.life, PartTime) and self.life.ends:
            return [float(speed) for speed in self.life.speeds]
        return []

    @property
    def waiting(self) -> Standby | Spare | None:
        """The switching probability and the dormant failure rate of units that wait; None if all units run."""
        return self.block.standby or self.block.spare


class Process:
    """Some groups of units, with the repair crews that they share.

    Attributes:
        groups: The groups, ordered so that each spare comes after its mains.
        number: Each group's place in that order, by name.
        pool: The numbers of the groups that compete for the shared crews. It is empty if none can delay another.
    """

    def __init__(self, groups: Iterable[UnitGroup], shared_crews: int) -> None:
        by_name = {group.name: group for group in groups}

        def depth(group: UnitGroup) -> int:
            """Return 0 for a group with no main in this process, 1 for its spare, 2 for that one's spare, and so on."""
            steps = 0
            while group.mains and group.mains[0] in by_name:
                group = by_name[group.mains[0]]
                steps += 1
            return steps

        self.groups = sorted(by_name.values(), key=depth)
        self.shared_crews = shared_crews
        self.number = {group.name: i for i, group in enumerate(self.groups)}
        pool = [i for i, group in enumerate(self.groups) if group.crews is None]
        if len(pool) == 1 or sum(self.groups[i].copies for i in pool) <= shared_crews:
            # No unit ever waits for another block's repair, so each block may treat the crews as its own.
            for i in pool:
                self.groups[i] = self.groups[i]._replace(crews=shared_crews)
            pool = []
        self.pool = pool

    def part(self, names: Iterable[str]) -> "Process":
        """Return the process of only the named groups."""
        return Process((self.groups[self.number[name]] for name in names), self.shared_crews)

    def mains_of(self, group: UnitGroup) -> list[int]:
        """Return the numbers of those of a spare's mains that are in this process."""
        return [self.number[name] for name in group.mains if name in self.number]

    def dependent_groups(self) -> list[list[str]]:
        """Return the names in each set of blocks whose units depend on each other.

        A set may be a single block, if its own units depend on each other. A standby group without repair is not
        listed, since it has a law of its own.
        """
        ties = [self.pool]
        ties += [[i, *self.mains_of(group)] for i, group in enumerate(self.groups) if group.mains]
        for i, group in enumerate(self.groups):
            # Under repair, a block's own units depend on each other if they stand by or may have to wait for a crew.
            waits = group.mttr is not None and (group.block.standby or (group.crews or 0) < group.copies)
            if waits or group.block.load:
                ties.append([i])
        return [[self.groups[i].name for i in sorted(members)] for members in merged(ties)]


def merged(ties: Iterable[Collection[int]]) -> list[set[int]]:
    """Return the sets that are left once all that overlap are joined: [1, 2], [2, 3], [4] give {1, 2, 3} and {4}."""
    set_of: dict[int, set[int]] = {}
    for tie in ties:
        # Sets cannot be hashed, so repeats are dropped by identity.
        overlapping = {id(set_of[member]): set_of[member] for member in tie if member in set_of}
        joined = set(tie).union(*overlapping.values())
        set_of |= dict.fromkeys(joined, joined)
    return list({id(members): members for members in set_of.values()}.values())


def process_of(
    model: Model, *, repair: bool, assumed_repaired: Container[str] = (), with_shelves: bool = False
) -> Process:
    """Return the process of all the blocks that lie on a route from the source to the sink.

    Even a block that cannot fail the system is included, since it can keep a crew busy. Without `repair`, all repairs
    and tests are left out. Blocks in `assumed_repaired` get a nominal MTTR of 1, for formulas that give it a symbol.
    `with_shelves` is for a simulation, which follows each spare part and so takes the repair times as written.
    """
    if not with_shelves:
        model.refuse_phases("a Markov chain", f"{SIMULATE}.")
    if repair:
        _check_fixed_blocks_never_wait(model)
    groups = []
    for name, block in model.blocks.items():
        if name in model.unconnected or block.is_split:
            continue
        copies, needed = block.units
        mains = []
        if block.spare:
            mains.append(block.spare.main)
            mains += [cause.name for cause in model.causes_of(block.spare.main)]
        mttr = block.mttr if repair and not isinstance(block.law, Fixed) else None
        shelf = block.spares if repair and with_shelves else None
        if shelf:
            mttr = block.hands_on_mttr or 0.0
        if name in assumed_repaired:
            mttr = 1.0
        shares_crews = bool(mttr and model.crews and not block.crews)
        groups.append(
            UnitGroup(
                name=name,
                block=block,
                copies=copies,
                needed=needed,
                # A standby block's `law` is that of the whole group, so the law of one unit is taken instead.
                life=block.unit if block.standby else block.law,
                mttr=mttr,
                crews=None if shares_crews else block.crews or copies,
                tests=block.tests if repair else None,
                mains=tuple(mains),
                is_under_repair=repair,
                shelf=shelf,
            )
        )
    return Process(groups, model.crews or 0)


def _check_fixed_blocks_never_wait(model: Model) -> None:
    """Refuse a fixed probability that could wait for a crew or keep one busy, since it would then not be fixed."""
    # A fixed block that never fails needs no crew, so it is not counted.
    repaired = {
        name: block
        for name, block in model.blocks.items()
        if block.mttr and name not in model.unconnected and not block.is_split
        if not (isinstance(block.law, Fixed) and not block.law.fails)
    }
    pooled_units = sum(block.units[0] for block in repaired.values() if not block.crews)

    def may_wait(block: Block) -> bool:
        if block.crews:
            return block.crews < block.units[0]
        return bool(model.crews and model.crews < pooled_units)

    waiting = [name for name, block in repaired.items() if isinstance(block.law, Fixed) and may_wait(block)]
    if waiting:
        raise InputError(
            f"waiting for a repair crew is not modelled for a fixed probability with a repair time: {listed(waiting)}",
            "If it is the share of the time that a unit is down when it never waits, give it as unavailability=, "
            "which implies a failure rate; or remove crews.",
            file=model.file,
        )


def check_common_causes(model: Model) -> None:
    """Refuse a common cause whose members differ in their repair law, or of which only some are tested."""
    for group in model.cause_groups.values():
        first, *others = group.members
        for name in others:
            if _maintenance(model.blocks[name]) != _maintenance(model.blocks[first]):
                raise InputError(
                    f"a common cause is not modelled over {listed([first, name])}, whose tests or repairs are unlike",
                    "Give a test_interval to all of them or to none, and the same law of repair if any has one.",
                    file=model.file,
                )


def _maintenance(block: Block) -> tuple[object, bool]:
    return block.repair, block.tests is not None
