"""Find the measure that a model was written for, from its own data."""

from ..evaluation.model_notes import has_design_capacities
from ..model import vocabulary
from ..model.blocks import Block
from ..model.model import Model
from .availability import AVAILABILITY
from .capacity import CAPACITY
from .contract import Measure
from .pfd import PFD
from .reliability import RELIABILITY
from .required_value import read_required


def suggested_measure(model: Model) -> Measure:
    """Return the measure that the model's own data ask for.

    Capacities ask for the production availability, proof tests for the PFDavg, repair times or service levels for the
    availability, and anything else for the reliability. The model's requirement comes first where it can only be a
    PFDavg, or cannot be one.

    A mission time does not change this, since leaving out the repairs of a repaired system would answer another
    question. But a system in which some blocks fail for good has no long run, so it is asked for its reliability.
    So is a mission in phases, which has no other measure.
    """
    if model.phases:
        return RELIABILITY
    blocks = [block for name, block in model.blocks.items() if name not in model.unconnected]
    is_safety_function = any(block.tests for block in blocks)
    if model.requirement is not None:
        required = read_required(model.requirement)
        if not required.may_be_success:
            return PFD
        is_safety_function = is_safety_function and required.may_be_failure
    has_long_run = not any(map(_fails_for_good, blocks))
    if has_design_capacities(model) and has_long_run and len(model.terminals) <= 2:
        return CAPACITY
    if is_safety_function:
        return PFD
    if any(map(_is_restored, blocks)) and has_long_run:
        return AVAILABILITY
    return RELIABILITY


def _is_restored(block: Block) -> bool:
    """Tell whether a block's data say that it comes back after a failure."""
    return block.is_maintained or any(key in block.attributes for key in vocabulary.SERVICE_LEVELS)


def _fails_for_good(block: Block) -> bool:
    """Tell whether a block fails in the course of time, and is then never repaired."""
    return block.law is not None and block.law.varies and not block.is_maintained
