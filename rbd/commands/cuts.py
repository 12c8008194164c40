"""`rbd cuts`: the minimal sets of blocks whose failure stops the system."""

from ..analysis.minimal_sets import SetListing, listing
from ..model.model import Model, Modelled, model_of


def cuts(system: Modelled | Model, *, max_order: int | None = None, limit: int | None = None) -> SetListing:
    """The minimal cut sets, smallest first. With `limit=0` they are only counted."""
    return listing(model_of(system), True, max_order, limit)
