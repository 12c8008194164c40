"""`rbd cuts`: the minimal sets of blocks whose failure stops the system."""

from ..analysis.minimal_sets import SetListing, listing, minimal_family
from ..system import System, model_of


def cuts(system: System, *, max_order: int | None = None, limit: int | None = None) -> SetListing:
    """List the minimal sets of blocks whose failure stops the system.

    Args:
        system: The system to ask about.
        max_order: Keep only the sets of at most this many blocks.
        limit: List only this many, the smallest; with 0 they are only counted.

    Returns:
        Their count, and the sets, smallest first.

    Example:
        >>> cooling = rbd.series(rbd.parallel({"a": 0.9, "b": 0.9}), {"valve": 0.95})
        >>> rbd.cuts(cooling).sets
        (('valve',), ('a', 'b'))
    """
    return listing(minimal_family(model_of(system), True, max_order), limit, max_order)
