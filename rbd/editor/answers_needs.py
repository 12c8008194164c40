"""Say what a model still lacks for a measure, in words for someone who is drawing it.

These checks are quick, and cover the usual gaps of a model in the making. Any other refusal comes from the library.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..base.errors import listed
from ..evaluation.dependence import is_service_level
from ..laws.named import Fixed
from ..measures.availability import AVAILABILITY
from ..measures.capacity import CAPACITY
from ..measures.contract import Measure
from ..measures.first_failure import REPAIR
from ..measures.pfd import PFD
from ..measures.reliability import RELIABILITY
from ..model.blocks import Block
from ..model.notes import Note, caution
from ..system import System, evaluator_of, model_of


class Need(NamedTuple):
    """Something that must be added to a model before a measure has a figure."""

    kind: str  # "blocks", "data", "time", "repair", "tests", "capacities" or "no phases"
    label: str  # a few words for the list of measures
    text: str
    hint: str
    blocks: Sequence[str] = ()


def need_of(system: System, measure: Measure, time: str | None) -> Need | None:
    """Return the first thing that the model lacks for the measure, or None if no gap is known."""
    model = model_of(system)
    if not model.blocks:
        return Need("blocks", "", "The diagram has no blocks yet.", "Add one, and the answer follows as you draw.")
    if model.phases and measure != RELIABILITY:
        text = f"A mission in phases has a reliability, but no {measure.title}."
        return Need("no phases", "not for a mission", text, "Choose the measure “Reliability”.")
    if measure == CAPACITY:
        if model.has_capacities:
            return None
        hint = "Give the blocks a capacity, such as 50% for a pump that carries half of the demand."
        return Need("capacities", "needs capacities", "No block says how much it can carry.", hint)
    if bare := _having(system, lambda block: block.law is None and not block.is_common_cause):
        if model.description.diagram_fault:
            return None  # the library's message names the subdiagram that is at fault
        text = "One block has no failure data." if len(bare) == 1 else f"{len(bare):,} blocks have no failure data."
        return Need("data", "", text, "Paste a table into the grid, or give a reliability, rate or MTTF to:", bare)
    return _need_over_time(system, measure, time)


def _need_over_time(system: System, measure: Measure, time: str | None) -> Need | None:
    """Return what is lacking because some blocks fail in the course of time."""
    model = model_of(system)
    has_time = time is not None or model.time is not None
    if measure in (RELIABILITY, REPAIR):
        if has_time or model.nominal_phases or not _having(system, _varies):
            return None
        text = "How long must the system work?"
        return Need("time", "needs a time", text, "Enter a mission time above, such as 1000 h, 30 d or 5 y.")
    lasting = _having(system, lambda block: _varies(block) and not (block.is_maintained or block.is_common_cause))
    if lasting and measure == AVAILABILITY and time is None:
        text = "Availability needs to know how long a repair takes."
        return Need("repair", "needs repair times", text, "Give a repair time (MTTR) to:", lasting)
    if lasting and measure == PFD and not has_time:
        text = "The PFDavg needs to know when a hidden failure is found."
        hint = "Enter a time to average over, or give a test interval or a repair time to:"
        return Need("tests", "needs test intervals", text, hint, lasting)
    return None


def fixed_probability_cautions(system: System, measure: Measure) -> list[Note]:
    """Return a caution if a measure with repair or tests counts blocks that have only a fixed probability.

    The editor starts a block with such a probability, so it may be one that the user has yet to replace.
    """
    if measure == RELIABILITY:
        return []
    fixed = _having(system, _has_bare_probability)
    if not fixed:
        return []
    meaning = "the share of all time that the block works"
    if measure == PFD:
        meaning = "the chance of working on any demand, whatever the tests"
    elif measure == REPAIR:
        meaning = "the chance of lasting the whole mission"
    names = listed(model_of(system).shown(fixed))
    text = f"the fixed probability of {names} counts as {meaning}; if that is not meant, give a failure rate or an MTTF"
    return [caution(text, fixed)]


def _has_bare_probability(block: Block) -> bool:
    """Say whether a block can fail with a fixed probability that its author did not state as an availability."""
    if block.is_common_cause or is_service_level(block):
        return False
    return isinstance(block.law, Fixed) and block.law.fails > 0


def _varies(block: Block) -> bool:
    return block.law is not None and block.law.varies


def _having(system: System, test: Callable[[Block], bool]) -> list[str]:
    """Return the blocks that pass the test and can change the result."""
    if not any(map(test, model_of(system).blocks.values())):
        return []
    return evaluator_of(system).block_rows.having(test)
