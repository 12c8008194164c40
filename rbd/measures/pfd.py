"""PFDavg: the mean chance that a safety function is down when it is called on, and its band in IEC 61508."""

import re
from typing import TYPE_CHECKING, Any

from ..base.errors import InputError
from ..evaluation.dependence import dependence_notes, proof_test_notes
from ..evaluation.evaluator import Evaluator
from ..evaluation.model_notes import ignored_capacity_notes
from ..model import vocabulary
from ..model.model import Model
from ..model.notes import Note
from ..model.quantities.values import is_time_unit
from ..model.reading.elements import ElementReader
from .contract import Measure, View

if TYPE_CHECKING:
    from ..evaluation.repairs import Figures

SIL_LIMITS = (1e-1, 1e-2, 1e-3, 1e-4)  # bands 1 to 4 lie below these
PFH_LIMITS = (1e-5, 1e-6, 1e-7, 1e-8)  # the same for high demand, in dangerous failures per hour
# A figure within this share of a limit is taken to be on it. Rounding alone puts 0.1 * 0.1 above 0.01, and the errors
# of a long calculation add up to many times that.
ROUNDING = 1e-12
NO_CERTIFICATION = (
    "the SIL band is from the probability alone, and is no certification: "
    "the standard also limits the architecture and systematic faults"
)
# This matches a number with perhaps a unit, such as "90%", "6 months" or "2e-6/h".
_AMOUNT = re.compile(r"\s*[-+.]?\d[\d.,e+-]*\s*(?:%|/?\s*(?P<unit>[a-z]*))\s*", re.IGNORECASE)
_NOT_TESTED = ("", "-", "n/a", "na", "no", "none", "never")
_COVERAGE_CLASSES = ("low", "medium", "high")


def sil_band(figure: float, limits: tuple[float, ...] = SIL_LIMITS) -> int:
    """Return the safety integrity level, from 1 to 4, whose band holds a figure; or 0 if the figure is above them all.

    The figure is a PFDavg, or with `PFH_LIMITS` a PFH.
    """
    return sum(figure < limit * (1 - ROUNDING) for limit in limits)


def pfh_of(figures: "Figures", model: Model) -> float | None:
    """Return the frequency per hour of undetected dangerous failures, or None if the model has no unit of time."""
    return figures.hidden_frequency * float(model.clock.length_of("hours")) if model.clock.is_time else None


def sil_text(band: int) -> str:
    """Return a band in words: "SIL 2", or "none" for 0."""
    return f"SIL {band}" if band else "none"


class Pfd(Measure):
    """The average probability of failure on demand, which is the unavailability averaged over time."""

    name = "pfd"
    option = "pfd"
    help = "for the average probability of failure on demand"
    title = failure_title = "PFDavg"
    symbol = "PFD"
    success_key = None
    failure_key = "pfd_avg"
    is_mean_over_time = True

    def view(self, evaluator: Evaluator, time: Any) -> View:
        """Return the states from new up to the time, or to the model's own; with neither, those of the long run."""
        from ..evaluation.repairs import RepairedSystem

        self.refuse_phases(evaluator.model)
        _refuse_unread_tests(evaluator.model)
        evaluator.block_rows.refuse(
            lambda block: block.maintenance,
            "the PFDavg is not modelled under planned work (replace_at or pm_interval), which {} has",
            "'rbd availability' gives the mean unavailability in the long run, with planned downtime.",
        )
        until = evaluator.model.time_or_default(time)
        return View(self, evaluator, None, RepairedSystem(evaluator, until, never_repaired=True))

    def assumptions(self, model: Model) -> list[Note]:
        return ignored_capacity_notes(model) + dependence_notes(model, repair=True) + proof_test_notes(model)

    def caption(self, view: View) -> str:
        return f"{super().caption(view)}; SIL band by this alone: {sil_band(view.outcome().fails) or 'none'}"


PFD = Pfd()


def _refuse_unread_tests(model: Model) -> None:
    """Refuse a model in which an attribute of proof tests was ignored, if its value looks meant as test data.

    Reading a model only warns of such data, but a PFDavg without it would mislead.
    """
    description = model.description
    for element, errors in model.set_aside.items():
        # An element is a node's name, an edge's index, or None for the graph itself.
        if element is None:
            continue
        attributes = description.edges[element][2] if isinstance(element, int) else description.nodes[element]
        can_fail = any(vocabulary.canonical(key) in vocabulary.FAILURE_DATA for key in attributes)
        for key, value in attributes.items():
            name = vocabulary.canonical(key)
            if name in errors and _is_meant_as_test_data(name, str(value), can_fail=can_fail):
                error = InputError(errors[name].message, errors[name].hint, file=model.file)
                raise ElementReader(description).locate(error, element, key)


def _is_meant_as_test_data(name: str, value: str, *, can_fail: bool) -> bool:
    """Tell whether an ignored attribute is about proof tests. `can_fail` says that its element has failure data."""
    if name not in (*vocabulary.TESTS, *vocabulary.SPLIT_RATES):
        return False
    amount = _AMOUNT.fullmatch(value)
    if amount and is_time_unit(amount["unit"] or "h"):
        return True
    word = value.strip().lower()
    if name == "stagger":
        return word == "true"
    if name == "dc":
        return can_fail and word in _COVERAGE_CLASSES  # any other text may be a voltage, as in dc="48 V"
    return can_fail and word not in _NOT_TESTED
