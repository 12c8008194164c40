"""Caution against a long-run average that no plant lives to see.

Tests or planned work whose intervals are in no simple ratio drift against each other. The long run is the mean over
every relative position of their dates, while a plant starts with the dates together and sees only the first few.
"""

from fractions import Fraction
from typing import Any

from ..evaluation.renewal.dated_blocks import calendars_of
from ..evaluation.tested_blocks import long_run_span
from ..laws.proof_tests import Schedule
from ..measures.availability import AVAILABILITY
from ..measures.capacity import CapacityMeasure
from ..measures.contract import Measure
from ..measures.pfd import PFD
from ..model.model import Model
from ..model.notes import Note, NoteKind, caution

_LONGEST_CYCLE_IN_YEARS = 100  # a plant lasts some tens of years, and sees a fair part of any shorter cycle
_MOST_INTERVALS_IN_A_CYCLE = 20  # of the longest interval; this stands in where the model's unit is not one of time


def out_of_step_notes(measure: Measure, model: Model, time: Any) -> list[Note]:
    """Return a caution if the figure is a long-run mean over dates that repeat only after far more than a life."""
    is_long_run = time is None and (measure is AVAILABILITY or isinstance(measure, CapacityMeasure))
    if measure is PFD:
        is_long_run = model.time_or_default(time) is None
    if not is_long_run or not _is_out_of_step(model):
        return []
    has_planned_work = any(calendars_of(block) for block in model.blocks.values())
    dates = "dates of the planned work and any tests" if has_planned_work else "tests"
    text = (
        f"the {dates} are out of step, so this long-run {measure.title} is a mean over far more than a plant's life, "
        "and may be better or worse than a plant will see"
    )
    if measure is PFD:
        check = "give the plant's life, as in --time 20y" if model.clock.is_time else "give the plant's life as --time"
    else:
        check = "check it with 'rbd simulate --repair --time LIFE'"
    advice = f"; {check}, or choose intervals that divide each other"
    note = caution(text + advice, kind=NoteKind.METHOD)
    note.advice = advice
    return [note]


def _is_out_of_step(model: Model) -> bool:
    schedules: set[Schedule] = set()
    for block in model.blocks.values():
        schedules.update(calendars_of(block))
        if block.tests:
            schedules.update(block.tests.schedules)
    if not schedules:
        return False
    cycle, is_periodic = long_run_span(schedules)
    longest = max(schedule.interval for schedule in schedules)
    limit: Fraction = _MOST_INTERVALS_IN_A_CYCLE * longest
    if model.clock.is_time:
        limit = max(longest, _LONGEST_CYCLE_IN_YEARS * model.clock.length_of("years"))
    return not is_periodic or cycle > limit
