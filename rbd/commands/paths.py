"""`rbd paths`: the minimal sets of blocks that make the system work."""

from ..studies.minimal_sets import SetListing, listing, minimal_family, model_for_sets, of_phase, with_groups
from ..system import System, model_of


def paths(
    system: System, *, max_order: int | None = None, limit: int | None = None, phase: str | None = None
) -> SetListing:
    """List the minimal path sets: the sets of blocks that are just enough to make the system work.

    Args:
        system: The system to analyse.
        max_order: The largest number of blocks in a set. Larger sets are left out.
        limit: The number of sets to list, smallest first. With 0 the sets are only counted.
        phase: For a mission, the phase whose structure is meant.

    Returns:
        The number of sets, and the sets themselves, smallest first.

    Examples:
        >>> cooling = rbd.series(rbd.parallel({"a": 0.9, "b": 0.9}), {"valve": 0.95})
        >>> rbd.paths(cooling).sets
        (('a', 'valve'), ('b', 'valve'))
    """
    model = model_for_sets(model_of(system), phase)
    family = minimal_family(model, cuts=False, max_order=max_order)
    return of_phase(with_groups(listing(family, limit, max_order), model, cuts=False), phase)
