"""`rbd paths`: the minimal sets of blocks that make the system work."""

from dataclasses import replace

from ..studies.minimal_sets import SetListing, listing, minimal_family
from ..system import System, model_of


def paths(system: System, *, max_order: int | None = None, limit: int | None = None) -> SetListing:
    """List the minimal sets of blocks whose working is enough.

    Args:
        system: The system to ask about.
        max_order: Keep only the sets of at most this many blocks.
        limit: List only this many, the smallest; with 0 they are only counted.

    Returns:
        Their count, and the sets, smallest first.

    Example:
        >>> cooling = rbd.series(rbd.parallel({"a": 0.9, "b": 0.9}), {"valve": 0.95})
        >>> rbd.paths(cooling).sets
        (('a', 'valve'), ('b', 'valve'))
    """
    model = model_of(system)
    return replace(
        listing(minimal_family(model, cuts=False, max_order=max_order), limit, max_order), _shown=model.shown_names
    )
