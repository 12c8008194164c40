"""What IEC 61508 makes of a probability of failure on demand."""

import re

from ..base.errors import InputError
from ..evaluation.evaluator import Evaluator
from ..evaluation.repairs import Repairs
from ..model import vocabulary
from ..model.model import Model
from ..model.quantities.values import is_time_unit
from ..model.reading.elements import ElementReader

SIL_LIMITS = (1e-1, 1e-2, 1e-3, 1e-4)  # bands 1 to 4 lie below these
NO_CERTIFICATION = (
    "the SIL band is from the probability alone, and is no certification: "
    "the standard also limits the architecture and systematic faults"
)
_AMOUNT = re.compile(r"\s*[-+.]?\d[\d.,e+-]*\s*(?:%|/?\s*(?P<unit>[a-z]*))\s*", re.IGNORECASE)


def sil_band(pfd: float) -> int:
    return sum(pfd < limit for limit in SIL_LIMITS)


def sil_text(band: int) -> str:
    return f"SIL {band}" if band else "none"


def demand_span(evaluator: Evaluator, time: float | str | None) -> Repairs:
    """From new up to the time, or the model's own; else the long run."""
    _refuse_unread_tests(evaluator.model)
    return Repairs(evaluator, evaluator.model.time_or_default(time), never_repaired=True)


def _refuse_unread_tests(model: Model) -> None:
    """Reading only warns of test data that does not fit. If it looks meant, a PFD without it would mislead."""
    description = model.description
    for element, errors in model.set_aside.items():
        if element is None:
            continue
        attributes = description.edges[element][2] if isinstance(element, int) else description.nodes[element]
        for key, value in attributes.items():
            name, amount = vocabulary.canonical(key), _AMOUNT.fullmatch(str(value))
            meant = (amount and is_time_unit(amount["unit"] or "h")) or (
                name == "stagger" and str(value).lower() == "true"
            )
            if name in errors and name in (*vocabulary.TESTS, *vocabulary.SPLIT_RATES) and meant:
                error = InputError(errors[name].message, errors[name].hint, file=model.file)
                raise ElementReader(description).locate(error, element, key)
