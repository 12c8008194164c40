"""Say in words what differs from phase to phase. A *place* is a node's name, or an edge's position."""

from collections.abc import Callable, Sequence

from .phase import Phase

_MOST_PLACES = 8  # more would not fit in a line of a table


def presence_text(place: str | int, phases: Sequence[Phase]) -> str:
    """Return text such as "bypassed in cruise; absent in launch", which is empty if the place always counts."""
    states = {
        "bypassed": [phase.name for phase in phases if place in phase.bypassed],
        "absent": [phase.name for phase in phases if place in phase.absent],
    }
    return "; ".join(f"{state} in {', '.join(names)}" for state, names in states.items() if names)


def structure_text(phase: Phase, phases: Sequence[Phase], shown: Callable[[str | int], str]) -> str:
    """Return what sets a phase's structure apart among the `phases`. `shown` gives the text for a place or a block."""
    varying = [vote for vote, k in phase.votes.items() if any(other.votes[vote] != k for other in phases)]
    lists = {
        "needed": [f"{needed} of {shown(block)}" for block, needed in phase.needed.items()],
        "votes": [f"k={phase.votes[vote]} at {shown(vote)}" for vote in varying],
        "bypassed": sorted(map(shown, phase.bypassed)),
        "absent": sorted(map(shown, phase.absent)),
    }
    return "; ".join(f"{label}: {_first_of(items)}" for label, items in lists.items() if items)


def _first_of(items: list[str]) -> str:
    text = ", ".join(items[:_MOST_PLACES])
    return text if len(items) <= _MOST_PLACES else f"{text} and {len(items) - _MOST_PLACES:,} more"
