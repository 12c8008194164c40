"""The one number that a target, a scan or an uncertainty is about."""

from typing import Any

from ..base.errors import InputError
from ..evaluation.dependence import dependence_notes, ignored_notes, proof_test_notes
from ..evaluation.evaluator import Evaluator, Outcome
from ..evaluation.first_failure import FirstFailure
from ..evaluation.repairs import Repairs
from ..markup.numbers import quantity_text
from ..model.model import Model
from .pfd import demand_span
from .view import AVAILABILITY, RELIABILITY, View, repaired_view, view_of

REPAIR, PFD = "reliability with repair", "pfd"


def basis_of(repair: bool = False, availability: bool = False, pfd: bool = False) -> str:
    chosen = [basis for basis, wanted in ((REPAIR, repair), (AVAILABILITY, availability), (PFD, pfd)) if wanted]
    if len(chosen) > 1:
        raise InputError("only one of --repair, --availability and --pfd can be given", "Choose one.")
    return chosen[0] if chosen else RELIABILITY


def figure(evaluator: Evaluator, basis: str, time: Any) -> Outcome:
    if basis == RELIABILITY:
        return evaluator.outcome(time)
    if basis == REPAIR:
        return FirstFailure(evaluator, evaluator.leaves.mission_time(time)).outcome(time)
    repairs = repairs_for(evaluator, basis, time)
    return Outcome(repairs.figures.works, repairs.figures.fails, repairs.until)


def repairs_for(evaluator: Evaluator, basis: str, time: Any) -> Repairs:
    repairs = demand_span(evaluator, time) if basis == PFD else view_of(evaluator, time, availability=True).repairs
    assert repairs
    return repairs


def figure_view(evaluator: Evaluator, basis: str, time: Any) -> View:
    """For the blocks' importance to it."""
    if basis == REPAIR:
        return repaired_view(evaluator, time)
    return (
        view_of(evaluator, time, False)
        if basis == RELIABILITY
        else View(evaluator, None, repairs_for(evaluator, basis, time))
    )


def figure_notes(model: Model, basis: str) -> list[str]:
    if basis == RELIABILITY:
        return ignored_notes(model, "--repair or --availability")
    return dependence_notes(model, repair=True) + proof_test_notes(model)


def failure_name(basis: str) -> str:
    return {PFD: "PFDavg", AVAILABILITY: "unavailability", REPAIR: "unreliability with repair"}.get(
        basis, "unreliability"
    )


def figure_title(basis: str, time: float | None, unit: str) -> str:
    when = "" if time is None else f" {'over' if basis == PFD else 'at'} {quantity_text(time, unit)}"
    return failure_name(basis)[0].upper() + failure_name(basis)[1:] + when
