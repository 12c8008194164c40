"""Say in words in which phases a place counts. A *place* is a node's name, or an edge's position."""

from collections.abc import Sequence

from .phase import Phase


def presence_text(place: str | int, phases: Sequence[Phase]) -> str:
    """Return text such as "bypassed in cruise; absent in launch", which is empty if the place always counts."""
    states = {
        "bypassed": [phase.name for phase in phases if place in phase.bypassed],
        "absent": [phase.name for phase in phases if place in phase.absent],
    }
    return "; ".join(f"{state} in {', '.join(names)}" for state, names in states.items() if names)
