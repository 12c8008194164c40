"""What the readers of GraphML and GML share: arrows, groups, missing values, and a test of a file's size."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from ...base import limits
from ...base.errors import listed, quoted
from ...model import vocabulary
from ...model.description import Attributes, Description
from .doubts import is_missing


def direction_of(*, at_source: bool, at_target: bool) -> str:
    """Return the way in which a link works, given the ends at which it has an arrowhead."""
    if at_source == at_target:
        return "both"
    return "forward" if at_target else "back"


def set_directions(description: Description, directions: Sequence[str], *, said_one_way: bool) -> None:
    """Give each edge its direction, unless it has a `dir` of its own.

    `said_one_way` says that the file calls some of its links directed, whatever their arrowheads show.
    """
    description.directed = any(direction != "both" for direction in directions)
    if not description.directed:
        if said_one_way:
            description.notes.append("the links are drawn without one-way arrows, so they work both ways")
        return
    for position, direction in enumerate(directions):
        tail, head, own = description.edges[position]
        if direction != "forward" and not any(vocabulary.canonical(key) == "dir" for key in own):
            description.edges[position] = tail, head, {"dir": direction, **own}


def ignored_arrows(count: int) -> str:
    """Return the warning for one-way arrows on links that the file calls undirected."""
    return (
        f"links that the file calls undirected work both ways, though {count:,} have an arrow; make the graph directed"
    )


def ignored_data(attributes: Attributes, holder: str, line: int) -> list[str]:
    """Return a warning if a group or a port, which is no block, has a block's data."""
    keys = [key for key in attributes if vocabulary.canonical(key) in (*vocabulary.BLOCK, "k", "same_as", "diagram")]
    if {"r", "g", "b"} <= attributes.keys():  # a colour
        keys.remove("r")
    if not keys:
        return []
    return [f"line {line}: {listed(keys)} on {holder} is ignored; only nodes and links can fail, so give it to those"]


class MissingValues:
    """A filter that takes NaN and its like out of attributes, and counts where they stood."""

    def __init__(self) -> None:
        self.counts: Counter[tuple[str, str]] = Counter()

    def removed(self, attributes: dict[str, Any], place: str) -> dict[str, Any]:
        """Delete the missing values of rbd's own attributes, and return the same dict.

        `place` is what the attributes stand on: "graph", "node" or "edge".
        """
        for key in [key for key in attributes if vocabulary.is_ours(key, place) or key == "name"]:
            if is_missing(key, attributes[key]):
                del attributes[key]
                self.counts[key, place] += 1
        return attributes

    def warnings(self) -> list[str]:
        """Return a warning for each kind of failure data that was missing somewhere."""
        return [
            f"{quoted(key)} is NaN or missing on {count:,} of the {'links' if place == 'edge' else 'nodes'}, "
            "and is taken as not given there"
            for (key, place), count in self.counts.items()
            if place != "graph" and vocabulary.canonical(key) in vocabulary.FAILURE_DATA
        ]


def may_pass_a_limit(text: str) -> bool:
    """Tell whether a text is long enough to be worth counting before it is read."""
    # Each node or link takes at least one character, so a shorter text cannot pass either limit.
    return len(text) > min(limits.NODES, limits.EDGES)
