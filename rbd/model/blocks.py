"""A physical block: its lifetime law, its copies, its repair and its common cause.

A block is one or more identical *units*. With copies=3 and needed=2, it works while two of its three units do.
`make_block` reads a block from its attributes, and refuses combinations that are not modelled. The *structure* is the
solver's view of the system. A `Clock` is the model's unit of time.

A member of a common-cause group gives up a share of its failures here. `common_causes/` makes the blocks that get them.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from ..base import limits
from ..base.errors import InputError, LimitError, quoted
from ..laws.groups import share_of
from ..laws.law import Law
from ..laws.part_time import PartTime
from ..laws.renewed import Renewed
from . import block_text, vocabulary
from .attributes import ATTRIBUTES
from .cause_factors import BETA, KINDS, read_factors
from .hints import hint_for_partner
from .maintenance import Maintenance, Spares, read_maintenance, read_spares
from .proof_tests import ProofTests, read_tests
from .quantities import values
from .quantities.block_laws import law_from, repair_from, safe_rate_from, unit_from
from .quantities.by_kind import read_value
from .quantities.duty_cycles import duties_from, on_the_clock
from .quantities.phase_entries import entries_of, read_entries
from .quantities.values import Clock
from .spares import Shelf, Users, check_spares, shelf_of
from .voting import with_vote_checked

# A warning is given if splitting off the common cause loses more than this share of q; see `split_warning`.
_TOLERATED_SPLIT_LOSS = 0.01


class NeededUnstated(InputError):
    """Copies have neither a `needed` nor anything that implies one."""


class Standby(NamedTuple):
    """Identical units of which only the needed number run, while the others wait as spares."""

    kind: str  # "cold" or "warm"
    copies: int
    needed: int
    switch: float  # the probability that a switch-over works
    dormant_rate: float  # the failure rate of a waiting spare


class Spare(NamedTuple):
    """The standby data of a block that runs only while another block, its `main`, is down."""

    main: str
    switch: float
    dormant_rate: float


class SharedLoad(NamedTuple):
    """Identical units that share a load, so that the survivors fail faster. The exponent says by how much."""

    exponent: float
    copies: int
    needed: int


class Block(NamedTuple):
    """The data of a physical block. Blocks with the same attributes share one instance, so it has no name."""

    attributes: Mapping[str, Any]  # under their canonical names, and with copies and needed in place of a vote
    unit: Law | None = None  # one unit's law on the clock, with its duty cycle; None if unknown
    law: Law | None = None  # `unit` less its common-cause share; for a standby group, the law of the whole group
    copies: int = 1  # as the structure sees them, so 1 for a standby or load-sharing group; see `units`
    needed: int = 1
    standby: Standby | None = None
    mttr: float | None = None  # with the mean wait for a spare, if it has a shelf
    ccf: str | None = None  # the name of its common-cause group
    beta: Fraction = Fraction(0)  # the share of its failures that its common causes have between them
    is_common_cause: bool = False  # this is an extra block of a common-cause group
    repair: Law | None = None  # the law of the repair time, whose mean is the mttr; None if it is exponential
    crews: int | None = None
    spare: Spare | None = None
    load: SharedLoad | None = None
    tests: ProofTests | None = None
    is_split: bool = False  # its units are blocks of their own, which the structure has in its place
    unit_of: str | None = None  # the split block of which this is one unit
    maintenance: Maintenance | None = None  # its planned work, which `unit` and `law` leave out
    spares: Spares | None = None  # those on its shelf
    shelf: Shelf | None = None  # how well they meet the demand; None if it has no spares or no failure data
    duty: Fraction | None = Fraction(1)  # the share of the clock for which it runs; None if that varies by phase
    stated: Law | None = None  # one unit's law in running time, if it has a duty cycle

    @property
    def running_unit(self) -> Law | None:
        """The law of one unit as its failure data state it, before any duty cycle."""
        return self.stated or self.unit

    def running_all_the_time(self) -> "Block":
        """Return the block with the unit that its failure data state. This serves only to show those data."""
        return self._replace(unit=self.running_unit, duty=Fraction(1))

    @property
    def varies_by_phase(self) -> bool:
        """Whether its rate or its duty cycle differs from one phase to another."""
        return isinstance(self.unit, PartTime) and bool(self.unit.ends)

    @property
    def hands_on_mttr(self) -> float | None:
        """The mean repair time without any wait for a spare."""
        return self.shelf.repair_time if self.shelf else self.mttr

    @property
    def dependent_group(self) -> Standby | SharedLoad | None:
        """The standby or load-sharing group that the block's units form, if any.

        Such units depend on each other even without repair, so the structure sees them as one block.
        """
        return self.standby or self.load

    @property
    def units(self) -> tuple[int, int]:
        """The number of physical units, and the number of them that must work."""
        group = self.dependent_group or self
        return group.copies, group.needed

    @property
    def is_maintained(self) -> bool:
        """Whether the block is repaired or proof-tested."""
        return self.mttr is not None or self.tests is not None

    @property
    def is_redundant(self) -> bool:
        """Whether the block has more units than it needs."""
        copies, needed = self.units
        return needed < copies

    @property
    def is_rejuvenated(self) -> bool:
        """Whether planned work changes the block's reliability, which it does only if its units age."""
        return self.maintenance is not None and self.law is not None and self.law.varies and self.law.rate is None

    @property
    def is_rejuvenated_in_turn(self) -> bool:
        """Whether staggered planned work gives each unit a reliability of its own."""
        return self.is_rejuvenated and self.maintenance is not None and self.maintenance.is_staggered

    @property
    def planned_work_matters(self) -> bool:
        """Whether planned work changes when the block is down, by renewing units that age or by taking time."""
        return self.is_rejuvenated or (self.maintenance is not None and self.maintenance.duration > 0)

    def renewed_laws(self) -> list[Renewed]:
        """Return the laws without repair of the rejuvenated units: one if all are alike, or else one for each."""
        if not (self.is_rejuvenated and self.maintenance and self.law):
            return []
        return [Renewed(self.law, *self.maintenance.dates(copy)) for copy in range(self.maintenance.turns)]

    def data_text(self) -> str:
        """Return the failure and repair data in a few words."""
        if self.law is None or self.unit is None:
            return "no data" if self.mttr is None else f"no data, MTTR = {self.mttr:.6g}"
        if self.is_common_cause:
            return self.law.describe()
        return block_text.failure_and_repair(self.attributes, self.stated or self.unit, self.hands_on_mttr)

    def test_text(self) -> str:
        """Return the proof tests in a few words."""
        # Units that are tested together share one entry of `tests.units`, so several entries mean staggered tests.
        staggered = self.tests is not None and len(self.tests.units) > 1
        return block_text.proof_tests(self.attributes, staggered=staggered)

    def maintenance_text(self) -> str:
        """Return the planned work and the spares on the shelf in a few words."""
        staggered = self.maintenance is not None and self.maintenance.is_staggered
        return block_text.maintenance(self.attributes, staggered=staggered)

    def group_text(self) -> str:
        """Return the copies, standby, shared load and crews in a few words."""
        copies, needed = self.units
        return block_text.redundancy(
            self.attributes,
            copies,
            needed,
            has_standby_copies=self.standby is not None,
            backs_up=self.spare.main if self.spare else None,
            crews=self.crews,
        )

    def cause_text(self) -> str:
        """Return the block's part in a common cause in a few words."""
        if self.ccf is None:
            return "a common cause" if self.is_common_cause else ""
        return block_text.common_cause_group(self.attributes, self.ccf)

    def dependence_text(self) -> str:
        """Return everything that `data_text` leaves out."""
        texts = (
            self.group_text(),
            self.test_text(),
            self.maintenance_text(),
            self.cause_text(),
            block_text.other_attributes(self.attributes),
        )
        return "; ".join(filter(None, texts))

    def full_text(self) -> str:
        """Return all the block's data on one line."""
        return "; ".join(filter(None, (self.data_text(), self.dependence_text())))


UNKNOWN = Block({})  # a block that has no data yet


def make_block(given: Mapping[str, Any], clock: Clock) -> Block:
    """Return the block that some attributes describe. Their names must be canonical, and parameters filled in."""
    if len(given) == 1 and (kind := next(iter(given))) in vocabulary.LONE_DATA:
        # Most blocks have one item of failure data and nothing else.
        law = law_from(kind, given[kind], None, clock)
        return Block(given, law, law)
    given = with_vote_checked(given)
    mttr, repair = repair_from(given, clock)
    unit = unit_from(given, mttr, clock)
    _check_partners(given)
    safe_rate_from(given, clock)  # only to check that lambda_s is the sum of its parts
    plain = {key: read_value(key, given[key], clock) for key in vocabulary.PLAIN if key in given}
    copies, needed = copies_from(given)
    block = Block(given, unit, unit, copies, needed, mttr=mttr, repair=repair, crews=plain.get("crews"))
    if "duty_cycle" in given:
        block = _with_duty_cycle(block, clock)
        unit = block.unit
    if block.varies_by_phase or block.duty is None:
        _check_modelled_by_phase(given)
    if not given.keys().isdisjoint(vocabulary.MAINTENANCE):
        maintenance = read_maintenance(given, unit, copies, clock)
        if maintenance and block.duty is not None:
            maintenance = maintenance.on_the_clock(block.duty)
        block = block._replace(maintenance=maintenance, spares=read_spares(given, unit, clock))
    beta = Fraction(0)
    if "ccf" in given:
        factors = read_factors(given)
        beta = factors.common_share
        if factors.kind != BETA:
            _check_separable(block, factors.kind)
    if "test_interval" in given:
        tests, beta = read_tests({**given, BETA: beta}, unit, copies, clock)
        block = block._replace(tests=tests)
    if "standby" in given:
        block = _with_standby(block, clock)
    if "load_exponent" in given:
        block = _with_shared_load(block, float(plain["load_exponent"]))
    if "ccf" in given:
        if "standby" in given:
            raise InputError("standby together with a common cause (ccf) is not modelled", "Remove one of them.")
        block = block._replace(
            law=unit and share_of(unit, 1 - beta), ccf=values.name_of(given["ccf"], "ccf"), beta=beta
        )
    return _with_wait_for_spares(block)


def _with_duty_cycle(block: Block, clock: Clock) -> Block:
    """Return the block with its laws put on the clock."""
    duties = duties_from(block.attributes, clock)
    unit = block.unit and on_the_clock(block.unit, duties, block.attributes, clock)
    return block._replace(unit=unit, law=unit, stated=block.unit, duty=duties[0] if len(duties) == 1 else None)


def _check_modelled_by_phase(given: Mapping[str, Any]) -> None:
    """Refuse whatever takes a unit to run in the same way at all times, beside a rate or a duty cycle by phase."""
    for key in ("test_interval", "load_exponent", "backs_up", "stock", *vocabulary.RENEWALS):
        if key in given and not vocabulary.is_never(key, given[key]):
            raise InputError(
                f"{key} together with a rate or a duty_cycle by phase is not modelled",
                f"Remove {key}, or give one rate and one duty_cycle for the whole mission.",
            )


def _with_wait_for_spares(block: Block) -> Block:
    """Return the block with the figures of its shelf, and with the mean wait for a spare added to its repair time."""
    if block.spares is None or block.unit is None:
        return block
    check_spares(block.attributes, block.repair)
    copies, needed = block.units
    running = needed if block.standby else copies
    dormant_rate = block.standby.dormant_rate if block.standby else 0.0
    users = Users(block.unit, copies, running, dormant_rate, block.maintenance)
    shelf = shelf_of(block.spares, users, block.mttr or 0.0)
    return block._replace(shelf=shelf, mttr=shelf.repair_time + shelf.mean_wait)


def _check_separable(block: Block, kind: str) -> None:
    """Refuse copies that depend on each other in a second way, beside the causes of mgl or alpha."""
    if "load_exponent" in block.attributes:
        raise InputError(f"a shared load together with {kind} is not modelled", "Remove one of them, or use beta.")
    if block.crews and block.crews < block.copies:
        raise InputError(
            f"copies that wait for their own crews are not modelled together with {kind}",
            "Give crews to the whole diagram instead, or use beta.",
        )


def _check_partners(given: Mapping[str, Any]) -> None:
    """Refuse an attribute that means nothing without another."""
    for key in given:
        partners = [ATTRIBUTES[key].needs]
        if key == "ccf" and not given.keys().isdisjoint(KINDS):
            continue  # mgl or alpha may stand in for its beta
        if key == "stagger" and "pm_interval" in given:
            continue
        if key in vocabulary.TESTS:
            partners.insert(0, "test_interval")
        # A standby block is either a spare for another block, or a group of copies with its own spares.
        if key == "standby" and "backs_up" not in given:
            partners.append("copies")
        for partner in partners:
            if partner is not None and partner not in given:
                wanted = "copies or backs_up" if key == "standby" else partner
                raise InputError(f"{key} needs {wanted} beside it", hint_for_partner(key, partner, given))


def copies_from(given: Mapping[str, Any]) -> tuple[int, int]:
    """Return the number of units that the attributes give, and the most that must work in any phase."""
    copies = values.whole(given.get("copies", 1), "copies")
    if copies > limits.COPIES:
        raise LimitError(f"copies may be at most {limits.COPIES:,}", "Give the whole lot one combined rate.")
    if copies > 1 and given.keys().isdisjoint(("needed", "standby", "capacity")):
        raise NeededUnstated(
            "copies does not say how many are needed",
            "Add needed=1 for units in parallel, which also lets their capacities add up; needed=all for units in "
            "series; or needed=K if fewer than K are of no use.",
        )
    wanted = given.get("needed", 1)
    entries = entries_of("needed", wanted)
    if entries is None:
        return copies, needed_from(wanted, copies)
    counts = set(read_entries(entries, lambda value: needed_from(value, copies)).values())
    for key in ("standby", "load_exponent"):
        if key in given and len(counts) > 1:
            raise InputError(
                f"{key} together with a needed that varies by phase is not modelled",
                f"Give one needed for the whole mission, or remove {key} for units that all run.",
            )
    return copies, max(counts)


def needed_from(wanted: Any, copies: int) -> int:
    """Return the number of units that one value of needed asks for, out of so many copies."""
    needed = copies if str(wanted).strip().lower() == "all" else values.whole(wanted, "needed")
    if needed > copies:
        raise InputError(f"needed={needed} is more than its {copies} copies", "Lower needed, or add copies.")
    return needed


def _with_standby(block: Block, clock: Clock) -> Block:
    """Return the block as a spare for another block if it has backs_up, and otherwise as a standby group."""
    given = block.attributes
    if str(given["standby"]).lower() == "hot":
        raise InputError("hot standby is plain active redundancy", "Remove standby, and give needed=1.")
    kind = read_value("standby", given["standby"], clock)
    switch = values.probability(given.get("switch", 1), "switch")
    dormant = clock.rate(given.get("dormant_rate", 0), "dormant_rate")
    if kind == "warm" and "dormant_rate" not in given:
        raise InputError("standby=warm needs dormant_rate beside it", "Give the failure rate of a waiting spare.")
    if kind == "cold" and dormant:
        raise InputError("cold spares do not fail, but it has a dormant_rate", "Write standby=warm.")
    if "backs_up" in given:
        if block.copies > 1 or (block.unit and not block.unit.varies):
            what = "with copies" if block.copies > 1 else "with a fixed probability"
            raise InputError(
                f"an unlike spare (backs_up) {what} is not modelled", "Give each spare its node and a rate."
            )
        return block._replace(spare=Spare(values.name_of(given["backs_up"], "backs_up"), float(switch), float(dormant)))
    if block.needed == block.copies:
        return block  # no unit is left to wait
    from ..laws.standby import standby_law

    law = block.unit and standby_law(block.unit, block.copies, block.needed, switch, dormant)
    return block._replace(
        law=law, copies=1, needed=1, standby=Standby(kind, block.copies, block.needed, float(switch), float(dormant))
    )


def _with_shared_load(block: Block, exponent: float) -> Block:
    """Return the block as a load-sharing group."""
    if "standby" in block.attributes:
        raise InputError("a shared load together with standby is not modelled", "Remove one of them.")
    if block.unit and block.unit.rate is None:
        raise InputError("a shared load is modelled only for a constant failure rate", "Give a rate or an mttf.")
    if block.needed == block.copies and block.mttr is None and block.spares is None:
        return block  # the first failure ends it, so no unit ever takes more load
    return block._replace(copies=1, needed=1, load=SharedLoad(exponent, block.copies, block.needed))


def split_warning(group: str, fails: float, beta: Fraction) -> str | None:
    """Return a warning if a fixed probability of failure q is too large for the beta-factor split.

    The independent shares βq and (1 - β)q can both happen, so together they come to q(1 - β(1 - β)q), which is less
    than q.
    """
    lost = float(beta * (1 - beta)) * fails
    if lost <= _TOLERATED_SPLIT_LOSS or fails == 1:
        return None
    return (
        f"in the common-cause group {quoted(group)}, q = {fails:.6g} is so large that the beta split loses {lost:.1%} "
        "of it; give the data as a rate, or as a reliability with at=TIME, which splits exactly"
    )


def alike(a: Block, b: Block) -> bool:
    """Tell whether two blocks have the same law for a unit, the same common share and the same mttr."""
    return a is b or (same_law(a, b) and a.beta == b.beta and a.mttr == b.mttr)


def same_law(a: Block, b: Block) -> bool:
    """Tell whether the units of two blocks have the same lifetime law, however it was spelt."""
    return _law_data(a.unit) == _law_data(b.unit)


def _law_data(law: Law | None) -> tuple[type, object]:
    """Return the values that tell one law from another."""
    if law is None:
        return type(law), None
    if law.rate is not None:
        return type(law), law.rate
    if isinstance(law, PartTime):
        return type(law), (_law_data(law.running), law.speeds, law.ends)
    return type(law), getattr(law, "text", None) or vars(law)  # a formula's text, or a named law's parameters


def same_data(a: Block, b: Block) -> bool:
    """Tell whether two blocks have the same data in every respect, however those were spelt."""

    def without_laws(block: Block) -> Block:
        return block._replace(attributes={}, unit=None, law=None, repair=None, stated=None)

    def repair_parameters(block: Block) -> dict[str, Any] | None:
        return None if block.repair is None else vars(block.repair)

    return alike(a, b) and without_laws(a) == without_laws(b) and repair_parameters(a) == repair_parameters(b)
