"""Find the subdiagrams that a mission needs only in some phases.

The assembled model does not mark their blocks. It has a plain edge round each such subdiagram, which is present in the
phases that do not need it.
"""

from ..model.model import Model
from .subsystems import subdiagram_frames


def ways_round(model: Model) -> dict[int, str]:
    """Return, by its position, each edge that bypasses a subdiagram, with that subdiagram's full name."""
    frames = subdiagram_frames(model)
    return {
        position: tail
        for position, (tail, head, attributes) in enumerate(model.description.edges)
        if tail in frames and head == f"{tail}.after" and "only_in" in attributes
    }
