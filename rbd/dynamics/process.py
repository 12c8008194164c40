"""The rules by which units fail and are repaired. Chains and histories both follow them."""

from collections.abc import Collection, Container, Iterable
from typing import Any, NamedTuple

from ..base.errors import InputError, listed
from ..laws.law import Law
from ..laws.named import Fixed
from ..model.blocks import Block, Spare, Standby
from ..model.model import Model
from ..model.proof_tests import ProofTests

SIMULATE = "'rbd simulate --repair' gives an estimate"


class UnitGroup(NamedTuple):
    """A block's identical units. It is down while fewer than `needed` of them work."""

    name: str
    block: Block
    copies: int
    needed: int
    life: Law | None  # of one running unit, less its common cause
    mttr: float | None  # None if it is never repaired
    crews: int | None  # its own; None if it waits for the shared ones
    tests: ProofTests | None
    mains: tuple[str, ...] = ()  # a spare is called on while any of these is down: its main, and that one's cause

    @property
    def waiting(self) -> Standby | Spare | None:
        return self.block.standby or self.block.spare


class Process:
    """Each spare comes after its mains."""

    def __init__(self, groups: Iterable[UnitGroup], shared_crews: int) -> None:
        by_name = {group.name: group for group in groups}

        def depth(group: UnitGroup) -> int:
            steps = 0
            while group.mains and group.mains[0] in by_name:
                group, steps = by_name[group.mains[0]], steps + 1
            return steps

        self.groups, self.shared_crews = sorted(by_name.values(), key=depth), shared_crews
        self.number = {group.name: i for i, group in enumerate(self.groups)}
        pool = [i for i, group in enumerate(self.groups) if group.crews is None]
        if len(pool) == 1 or sum(self.groups[i].copies for i in pool) <= shared_crews:  # none waits for another block
            for i in pool:
                self.groups[i] = self.groups[i]._replace(crews=shared_crews)
            pool = []
        self.pool = pool

    def part(self, names: Iterable[str]) -> "Process":
        return Process((self.groups[self.number[name]] for name in names), self.shared_crews)

    def mains_of(self, group: UnitGroup) -> list[int]:
        return [self.number[name] for name in group.mains if name in self.number]

    def dependent_groups(self) -> list[list[str]]:
        """The sets of blocks whose units depend on each other. Without repair, a standby group has a law of its own."""
        ties = [self.pool, *([i, *self.mains_of(group)] for i, group in enumerate(self.groups) if group.mains)]
        for i, group in enumerate(self.groups):
            waits = group.mttr is not None and (group.block.standby or (group.crews or 0) < group.copies)
            ties += [[i]] if waits or group.block.load else []
        return [[self.groups[i].name for i in sorted(dependent_group)] for dependent_group in merged(ties)]


def merged(ties: Iterable[Collection[int]]) -> list[set[int]]:
    """The sets that are left once all that overlap are joined."""
    home: dict[int, set[int]] = {}
    for tie in ties:
        joined = set(tie).union(*{id(home[member]): home[member] for member in tie if member in home}.values())
        home |= dict.fromkeys(joined, joined)
    return list({id(dependent_group): dependent_group for dependent_group in home.values()}.values())


def process_of(model: Model, *, repair: bool, assumed_repaired: Container[str] = ()) -> Process:
    """Of all the blocks on a route. Even one that cannot fail the system can keep a crew busy."""
    if repair:
        _check_fixed_blocks_never_wait(model)
    groups = []
    for name, block in model.blocks.items():
        if name in model.unconnected:
            continue
        (copies, needed), mains = block.units, [block.spare.main] if block.spare else []
        if mains and (cause := model.blocks[mains[0]].ccf) is not None:
            mains.append(model.common_causes[cause])
        mttr = block.mttr if repair and not isinstance(block.law, Fixed) else None
        mttr = 1.0 if name in assumed_repaired else mttr
        shares_crews = bool(mttr and model.crews and not block.crews)
        groups.append(
            UnitGroup(
                name=name,
                block=block,
                copies=copies,
                needed=needed,
                life=block.unit if block.standby else block.law,
                mttr=mttr,
                crews=None if shares_crews else block.crews or copies,
                tests=block.tests if repair else None,
                mains=tuple(mains),
            )
        )
    return Process(groups, model.crews or 0)


def _check_fixed_blocks_never_wait(model: Model) -> None:
    """Refuse a fixed probability that could wait for a crew or keep one busy, since it would then not be fixed."""
    repaired = {
        name: block
        for name, block in model.blocks.items()
        if block.mttr and name not in model.unconnected and not (isinstance(block.law, Fixed) and not block.law.fails)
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
    first: dict[str, tuple[str, Any]] = {}
    for name, block in model.blocks.items() if model.common_causes else ():
        if block.ccf is not None:
            upkeep = block.repair, block.tests and [mode.rate for mode in block.tests.cause]
            other, wanted = first.setdefault(block.ccf, (name, upkeep))
            if upkeep != wanted:
                raise InputError(
                    f"a common cause is not modelled over {listed([other, name])}, whose tests or repairs are unlike",
                    "Their tests may fall at different times; give them the same dc, coverage, beta_d and repair.",
                    file=model.file,
                )
