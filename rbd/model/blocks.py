"""A physical block: its law, its copies, its repair and its common cause."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from ..base import limits
from ..base.errors import InputError, LimitError, blaming, listed, quoted
from ..laws.groups import share_of
from ..laws.law import Law
from ..laws.standby import standby_law
from . import values, vocabulary
from .block_laws import law_from
from .values import Clock


class Standby(NamedTuple):
    kind: str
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

    @property
    def has_spares(self) -> bool:
        return self.needed < self.copies or self.standby is not None

    def data_text(self) -> str:
        """The data in few words, for a picture or a table."""
        if self.law is None or self.unit is None:
            return "no data"
        if self.is_common_cause:
            return self.law.describe()
        given = self.attributes
        if isinstance(given.get("life"), str):
            words = [given["life"]]
        elif "at" in given or "mttf" in given or "fit" in given:
            short = {"reliability": "r", "unreliability": "q", "mttf": "MTTF", "fit": "FIT"}
            words = [f"{word} = {given[key]}" for key, word in short.items() if key in given]
            words[0] += f" at {given['at']}" if "at" in given else ""
        else:
            words = [self.unit.describe()]
        return ", ".join(words + ([] if self.mttr is None else [f"MTTR = {self.mttr:.6g}"]))

    def group_text(self) -> str:
        if self.standby:
            switch = f", switch {self.attributes['switch']}" if "switch" in self.attributes else ""
            return f"{self.standby.needed} of {self.standby.copies}, {self.standby.kind} standby{switch}"
        return f"{self.needed} of {self.copies} needed" if self.copies > 1 else ""

    def cause_text(self) -> str:
        if self.ccf is None:
            return "a common cause" if self.is_common_cause else ""
        return f"common cause {self.ccf}, beta = {float(self.beta):g}"

    def dependence_text(self) -> str:
        return "; ".join(filter(None, (self.group_text(), self.cause_text())))

    def full_text(self) -> str:
        return "; ".join(filter(None, (self.data_text(), self.dependence_text())))


UNKNOWN = Block({})


def make_block(given: Mapping[str, Any], clock: Clock) -> Block:
    if len(given) == 1 and (kind := next(iter(given))) in vocabulary.KINDS:
        law = law_from(kind, given[kind], None, clock)
        return Block(given, law, law)
    kinds = [key for key in given if key in vocabulary.KINDS]
    if len(kinds) > 1:
        raise InputError(f"it has two kinds of data, {kinds[0]} and {kinds[1]}", "Keep one.")
    unit = law_from(kinds[0], given[kinds[0]], given.get("at"), clock) if kinds else None
    for key, partner in (("needed", "copies"), ("standby", "copies"), ("ccf", "beta"), ("beta", "ccf")):
        _require(given, key, partner)
    for key in ("switch", "dormant_rate"):
        _require(given, key, "standby")
    copies, needed = _copies(given)
    block = Block(given, unit, unit, copies, needed, mttr=_repair_time(given, clock))
    if "standby" in given:
        block = _with_standby(block, clock)
    if "ccf" in given:
        if "standby" in given:
            raise InputError("standby together with a common cause (ccf) is not modelled", "Remove one of them.")
        beta = values.probability(given["beta"], "beta")
        block = block._replace(
            law=unit and share_of(unit, 1 - beta), ccf=values.name_of(given["ccf"], "ccf"), beta=beta
        )
    return block


def _require(given: Mapping[str, Any], key: str, partner: str) -> None:
    if key in given and partner not in given:
        raise InputError(f"{key} needs {partner} beside it", f"Add {partner}=..., or remove {key}.")


def _copies(given: Mapping[str, Any]) -> tuple[int, int]:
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


def _repair_time(given: Mapping[str, Any], clock: Clock) -> float | None:
    if "repair_rate" not in given:
        return float(clock.time(given["mttr"], "mttr")) if "mttr" in given else None
    if "mttr" in given:
        raise InputError("it has both mttr and repair_rate", "Keep one.")
    return float(1 / clock.rate(given["repair_rate"], "repair_rate", or_zero=False))


def _with_standby(block: Block, clock: Clock) -> Block:
    given = block.attributes
    if str(given["standby"]).lower() == "hot":
        raise InputError("hot standby is plain active redundancy", "Remove standby, and give needed=1.")
    kind = values.choice(given["standby"], "standby", ("cold", "warm"))
    switch = values.probability(given.get("switch", 1), "switch")
    dormant = clock.rate(given.get("dormant_rate", 0), "dormant_rate")
    if kind == "warm" and "dormant_rate" not in given:
        raise InputError("standby=warm needs dormant_rate beside it", "Give the failure rate of a waiting spare.")
    if kind == "cold" and dormant:
        raise InputError("cold spares do not fail, but it has a dormant_rate", "Write standby=warm.")
    if block.needed == block.copies:
        return block
    law = block.unit and standby_law(block.unit, block.copies, block.needed, switch, dormant)
    return block._replace(law=law, copies=1, needed=1, standby=Standby(kind, block.copies, block.needed))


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
    return Block({}, law, law, mttr=first.mttr, is_common_cause=True)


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
