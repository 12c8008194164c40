"""A physical block: its law, its copies, its repair and its common cause."""

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from ..base import limits
from ..base.errors import InputError, LimitError, blaming, listed, quoted
from ..laws.groups import share_of
from ..laws.law import Law
from ..laws.standby import standby_law
from . import vocabulary
from .attributes import ATTRIBUTES
from .proof_tests import ProofTests, joined, read_tests
from .quantities import values
from .quantities.block_laws import law_from, repair_from, unit_from
from .quantities.by_kind import read_value
from .quantities.values import Clock


class Standby(NamedTuple):
    kind: str
    copies: int
    needed: int
    switch: float
    dormant_rate: float


class Spare(NamedTuple):
    """A block that runs only while another is down."""

    main: str
    switch: float
    dormant_rate: float


class SharedLoad(NamedTuple):
    exponent: float
    copies: int
    needed: int


class Block(NamedTuple):
    """Blocks with the same attributes share one of these, so it has no name."""

    attributes: Mapping[str, Any]  # under their canonical names
    unit: Law | None = None  # one unit's law as given; None if unknown
    law: Law | None = None  # what the structure sees: less its common cause, or with its standby spares
    copies: int = 1  # active ones
    needed: int = 1
    standby: Standby | None = None
    mttr: float | None = None
    ccf: str | None = None
    beta: Fraction = Fraction(0)
    is_common_cause: bool = False
    repair: Law | None = None  # of the repair time, whose mean is the mttr; None if it is exponential
    crews: int | None = None
    spare: Spare | None = None
    load: SharedLoad | None = None
    tests: ProofTests | None = None

    @property
    def as_one(self) -> Standby | SharedLoad | None:
        """Copies that depend on each other even without repair. The structure sees them as one block."""
        return self.standby or self.load

    @property
    def units(self) -> tuple[int, int]:
        """How many there are, and how many are needed."""
        group = self.as_one or self
        return group.copies, group.needed

    @property
    def is_maintained(self) -> bool:
        return self.mttr is not None or self.tests is not None

    @property
    def has_spares(self) -> bool:
        return self.units[1] < self.units[0]

    def data_text(self) -> str:
        """The data in few words, for a picture or a table."""
        if self.law is None or self.unit is None:
            return "no data" if self.mttr is None else f"no data, MTTR = {self.mttr:.6g}"
        if self.is_common_cause:
            return self.law.describe()
        given = self.attributes
        if isinstance(given.get("life"), str):
            words = [given["life"]]
        elif "at" in given or "mttf" in given or "fit" in given:
            short = {"reliability": "r", "unreliability": "q", "mttf": "MTTF", "fit": "FIT"}
            words = [f"{word} = {given[key]}" for key, word in short.items() if key in given]
            if str(given.get("fit", "")).strip()[-1:].isalpha():  # it has a unit of its own, such as FPMH
                words = [f"rate = {given['fit']}"]
            words[0] += f" at {given['at']}" if "at" in given else ""
        elif named := [key for key in (*vocabulary.SERVICE_LEVELS, *vocabulary.SPLIT_RATES) if key in given]:
            words = [f"{key} = {given[key]}" for key in named]
        else:
            words = [self.unit.describe()]
        words += [f"DC = {given['dc']}"] if "dc" in given else []
        words += [f"repair {given['repair']}"] if "repair" in given else []
        return _rounded(", ".join(words + ([] if self.mttr is None else [f"MTTR = {self.mttr:.6g}"])))

    def test_text(self) -> str:
        wording = {
            "test_interval": "tested every {}",
            "first_test": "first at {}",
            "test_coverage": "coverage {}",
            "full_test_interval": "in full every {}",
        }
        words = [text.format(self.attributes[key]) for key, text in wording.items() if key in self.attributes]
        return _rounded(", ".join(words + ["staggered"] * bool(self.tests and len(self.tests.units) > 1)))

    def group_text(self) -> str:
        given, (copies, needed) = self.attributes, self.units
        words = [f"{needed} of {copies}{'' if self.standby else ' needed'}"] if copies > 1 else []
        if "standby" in given:
            words.append(f"{given['standby'].lower()} standby" + (f" for {self.spare.main}" if self.spare else ""))
            words += [f"switch {given['switch']}"] if "switch" in given else []
            words += [f"dormant rate {given['dormant_rate']}"] if "dormant_rate" in given else []
        words += [f"shared load, exponent {given['load_exponent']}"] if "load_exponent" in given else []
        words += [f"{self.crews} crew{'s' * (self.crews > 1)}"] if self.crews else []
        return _rounded(", ".join(words))

    def plain_text(self) -> str:
        """Return the attributes that have no wording of their own, so that no input goes unseen."""
        others = [key for key in vocabulary.PLAIN if key in self.attributes and key not in ("crews", "load_exponent")]
        return _rounded(", ".join(f"{key} = {self.attributes[key]}" for key in others))

    def cause_text(self) -> str:
        if self.ccf is None:
            return "a common cause" if self.is_common_cause else ""
        betas = (key for key in ("beta", "beta_d") if key in self.attributes)
        shares = [f"{key} = {float(values.probability(self.attributes[key], key)):g}" for key in betas]
        return ", ".join([f"common cause {self.ccf}", *shares])

    def dependence_text(self) -> str:
        return "; ".join(filter(None, (self.group_text(), self.test_text(), self.cause_text(), self.plain_text())))

    def full_text(self) -> str:
        return "; ".join(filter(None, (self.data_text(), self.dependence_text())))


def _rounded(text: str) -> str:
    """A value that was worked out from parameters has dozens of digits."""
    return re.sub(r"\d+\.\d{24,}(?:e[-+]?\d+)?", lambda found: f"{float(found[0]):.6g}", text)


UNKNOWN = Block({})


def make_block(given: Mapping[str, Any], clock: Clock) -> Block:
    if len(given) == 1 and (kind := next(iter(given))) in vocabulary.LONE_DATA:
        law = law_from(kind, given[kind], None, clock)
        return Block(given, law, law)
    mttr, repair = repair_from(given, clock)
    unit = unit_from(given, mttr, clock)
    _check_partners(given)
    plain = {key: read_value(key, given[key], clock) for key in vocabulary.PLAIN if key in given}
    copies, needed = copies_from(given)
    block = Block(given, unit, unit, copies, needed, mttr=mttr, repair=repair, crews=plain.get("crews"))
    beta = values.probability(given.get("beta", 0), "beta")
    if "test_interval" in given:
        tests, beta = read_tests(given, unit, copies, clock)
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
    return block


def _check_partners(given: Mapping[str, Any]) -> None:
    """Refuse an attribute that means nothing without another."""
    for key in given:
        partners = [ATTRIBUTES[key].needs]
        if key in vocabulary.TESTS:
            partners.insert(0, "test_interval")
        if key == "standby" and "backs_up" not in given:
            partners.append("copies")
        for partner in partners:
            if partner is not None and partner not in given:
                raise InputError(f"{key} needs {partner} beside it", f"Add {partner}=..., or remove {key}.")


def copies_from(given: Mapping[str, Any]) -> tuple[int, int]:
    copies = values.whole(given.get("copies", 1), "copies")
    if copies > limits.COPIES:
        raise LimitError(f"copies may be at most {limits.COPIES:,}", "Give the whole lot one combined rate.")
    if copies > 1 and "needed" not in given and "standby" not in given:
        raise InputError(
            "copies does not say how many are needed",
            "Add needed=1 for units in parallel, needed=all for units in series, or needed=K.",
        )
    wanted = given.get("needed", 1)
    needed = copies if str(wanted).strip().lower() == "all" else values.whole(wanted, "needed")
    if needed > copies:
        raise InputError(f"needed={needed} is more than its {copies} copies", "Lower needed, or add copies.")
    return copies, needed


def _with_standby(block: Block, clock: Clock) -> Block:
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
        return block
    law = block.unit and standby_law(block.unit, block.copies, block.needed, switch, dormant)
    return block._replace(
        law=law, copies=1, needed=1, standby=Standby(kind, block.copies, block.needed, float(switch), float(dormant))
    )


def _with_shared_load(block: Block, exponent: float) -> Block:
    if "standby" in block.attributes:
        raise InputError("a shared load together with standby is not modelled", "Remove one of them.")
    if block.unit and block.unit.rate is None:
        raise InputError("a shared load is modelled only for a constant failure rate", "Give a rate or an mttf.")
    if block.needed == block.copies and block.mttr is None:
        return block
    return block._replace(copies=1, needed=1, load=SharedLoad(exponent, block.copies, block.needed))


def common_cause(group: str, members: Mapping[str, Block]) -> Block:
    """The shared block of a beta-factor group."""
    (first_name, first), *others = members.items()
    for name, other in others:
        if not alike(first, other):
            with blaming(block=name):
                raise InputError(
                    f"a common cause (ccf) over blocks with unlike data is not modelled: "
                    f"{listed([first_name, name])} of group {quoted(group)} differ",
                    "Give every member the same data and beta; or draw the shared cause as a block, with same_as.",
                )
    law = first.unit and share_of(first.unit, first.beta)
    causes = [block.tests.cause for block in members.values() if block.tests]
    tests = ProofTests((joined(causes),)) if causes else None
    return Block({}, law, law, mttr=first.mttr, is_common_cause=True, repair=first.repair, tests=tests)


def split_warning(group: str, fails: float, beta: Fraction) -> str | None:
    """Independent shares βq and (1 - β)q can both happen, so together they come to less than q."""
    lost = float(beta * (1 - beta)) * fails
    if lost <= 0.01 or fails == 1:
        return None
    return (
        f"in the common-cause group {quoted(group)}, q = {fails:.6g} is so large that the beta split loses {lost:.1%} "
        "of it; give the data as a rate, or as a reliability with at=TIME, which splits exactly"
    )


def alike(a: Block, b: Block) -> bool:
    def identity(block: Block) -> Any:
        law = block.unit
        data = law and (law.rate if law.rate is not None else getattr(law, "text", None) or vars(law))
        return type(law), data, block.beta, block.mttr

    return a is b or identity(a) == identity(b)


def same_data(a: Block, b: Block) -> bool:
    """However it is spelt."""
    rest = [block._replace(attributes={}, unit=None, law=None, repair=None) for block in (a, b)]
    return alike(a, b) and rest[0] == rest[1] and (a.repair and vars(a.repair)) == (b.repair and vars(b.repair))
