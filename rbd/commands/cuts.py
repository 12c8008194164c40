"""`rbd cuts`: the minimal sets of blocks whose failure stops the system."""

from dataclasses import replace

from ..base.errors import InputError
from ..evaluation.evaluator import Evaluator
from ..markup.numbers import quantity_text
from ..measures.capacity import CAPACITY
from ..measures.contract import View
from ..measures.registry import chosen_measure
from ..measures.reliability import RELIABILITY
from ..model.notes import about
from ..studies.minimal_sets import (
    SetListing,
    likeliest_listing,
    listing,
    minimal_family,
    model_for_sets,
    of_phase,
    with_groups,
)
from ..system import System, evaluator_of, model_of

IN_A_PHASE = (
    "a probability is the chance that all the set's blocks fail between the mission's start and the phase's end, "
    "even if the mission has failed earlier; so it may exceed the chance of failing in this phase"
)


def cuts(
    system: System,
    *,
    max_order: int | None = None,
    limit: int | None = None,
    likeliest: int | None = None,
    time: float | str | None = None,
    availability: bool = False,
    pfd: bool = False,
    phase: str | None = None,
    **other_measure: bool,
) -> SetListing:
    """List the minimal cut sets: the sets of blocks whose failure is just enough to stop the system.

    Args:
        system: The system to analyse.
        max_order: The largest number of blocks in a set. Larger sets are left out.
        limit: The number of sets to list, smallest first. With 0 the sets are only counted.
        likeliest: The number of sets to list, likeliest first and with their probabilities. It replaces `limit`.
        time: The mission time for the probabilities of `likeliest`. By default it is the model's own.
        availability: Take the probabilities under repair: in the long run, or at `time` if that is given.
        pfd: Take the probabilities as averages over time, as for the PFDavg.
        phase: For a mission, the phase whose structure is meant. The probabilities are those at its end.
        other_measure: The keyword that chooses any other measure, set to True.

    Returns:
        The number of sets, and the sets themselves, smallest or likeliest first.

    Examples:
        >>> cooling = rbd.series(rbd.parallel({"a": 0.9, "b": 0.9}), {"valve": 0.95})
        >>> rbd.cuts(cooling).sets
        (('valve',), ('a', 'b'))
    """
    measure = chosen_measure(availability=availability, pfd=pfd, **other_measure)
    model = model_for_sets(model_of(system), phase)
    if measure is not RELIABILITY:
        model_of(system).refuse_phases(f"--{measure.option}", "Leave it out; 'rbd simulate --repair' counts repair.")
    if measure == CAPACITY:
        raise InputError(
            "cut sets stop the system altogether, and so have no probability under --capacity",
            "Use --availability; or 'rbd capacity', which gives the bottleneck and each block's share of the loss.",
        )
    if likeliest is None:
        if time is not None or measure is not RELIABILITY:
            raise InputError("the cut sets themselves do not depend on a time or on repair", "Add --likeliest N.")
        family = minimal_family(model, cuts=True, max_order=max_order)
        return of_phase(with_groups(listing(family, limit, max_order), model, cuts=True), phase)
    if limit is not None:
        raise InputError("--likeliest sets the number of sets itself", "Leave out --limit and --count.")
    if phase is not None and time is not None:
        raise InputError("a phase's cut sets have their probabilities at its end", "Leave out --time.")
    view = measure.ranked_view(evaluator_of(system) if phase is None else Evaluator(model), time)
    found = with_groups(likeliest_listing(view, likeliest, max_order), model, cuts=True)
    meaning = _what_a_probability_is(view) if phase is None else [IN_A_PHASE]
    # The mission's own notes give advice that suits a mission.
    assumptions = view.notes() if phase is None else measure.notes(model_of(system))
    notes = about(measure.name, (*meaning, *found.notes, *assumptions))
    return of_phase(replace(found, notes=notes, _is_in_percent=measure.is_in_percent(model)), phase)


def _what_a_probability_is(view: View) -> list[str]:
    """Return a note that says what the sets' probabilities mean, unless they are plain fixed probabilities."""
    time = quantity_text(view.time, view.evaluator.model.clock.unit)
    if not view.repairs:
        if view.time is None:
            return []
        return [f"a probability is the chance that all the set's blocks have failed by {time}"]
    if view.moment is not None:
        return [f"a probability is the chance that all the set's blocks are down at {time}"]
    span = "the time" if view.time is None else f"the first {time}"
    return [f"a probability is the share of {span} for which all the set's blocks are down"]
