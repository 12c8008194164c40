"""`rbd paths`: the minimal sets of blocks that make the system work."""

from ..analysis.minimal_sets import SetListing, listing
from ..model.model import Model, Modelled, model_of


def paths(system: Modelled | Model, *, max_order: int | None = None, limit: int | None = None) -> SetListing:
    """The minimal path sets, smallest first. With `limit=0` they are only counted."""
    return listing(model_of(system), False, max_order, limit)
