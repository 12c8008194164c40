"""`rbd cuts`: the minimal sets of blocks whose failure stops the system."""

from dataclasses import replace

from ..base.errors import InputError
from ..markup.numbers import quantity_text
from ..measures.view import view_of
from ..studies.minimal_sets import SetListing, likeliest_listing, listing, minimal_family
from ..system import System, evaluator_of, model_of


def cuts(
    system: System,
    *,
    max_order: int | None = None,
    limit: int | None = None,
    likeliest: int | None = None,
    time: float | str | None = None,
    availability: bool = False,
) -> SetListing:
    """List the minimal sets of blocks whose failure stops the system.

    Args:
        system: The system to ask about.
        max_order: Keep only the sets of at most this many blocks.
        limit: List only this many, the smallest; with 0 they are only counted.
        likeliest: List this many instead, the likeliest, with their probabilities.
        time: The mission time for those; by default the model's own.
        availability: Take those in the steady state.

    Returns:
        Their count, and the sets, smallest or likeliest first.

    Example:
        >>> cooling = rbd.series(rbd.parallel({"a": 0.9, "b": 0.9}), {"valve": 0.95})
        >>> rbd.cuts(cooling).sets
        (('valve',), ('a', 'b'))
    """
    if likeliest is None:
        if time is not None or availability:
            raise InputError("the cut sets themselves do not depend on a time or on repair", "Add --likeliest N.")
        model = model_of(system)
        return replace(listing(minimal_family(model, True, max_order), limit, max_order), _shown=model.shown_names)
    if limit is not None:
        raise InputError("--likeliest sets the number of sets itself", "Leave out --limit and --count.")
    view = view_of(evaluator_of(system), time, availability)
    found = likeliest_listing(view, likeliest, max_order)
    notes = ["a probability is the share of the time for which all the set's blocks are down"] * availability
    if view.time is not None:
        when = quantity_text(view.time, view.evaluator.model.clock.unit)
        notes.append(f"a probability is the chance that all the set's blocks have failed by {when}")
    return replace(found, notes=(*notes, *found.notes, *view.notes()))
