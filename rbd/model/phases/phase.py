"""One phase of a mission: when it is, and the structure that must work in it.

A *place* is a node, known by its name, or an edge, known by its position in the description.
"""

from collections.abc import Mapping
from typing import NamedTuple

from ..network import Network


class Phase(NamedTuple):
    """A phase runs from just after `start` up to `end`, on the clock of the whole mission."""

    name: str
    start: float
    end: float
    network: Network  # numbered as the model's is, with this phase's votes, bypasses and absences
    needed: Mapping[str, int]  # for each block whose `needed` varies; the block itself has the largest value
    votes: Mapping[str, int]  # the k of every vote
    bypassed: frozenset[str | int]  # the places that pass on whatever reaches them, even if their block has failed
    absent: frozenset[str | int]  # the places that pass on nothing
    drawn_network: Network  # `network` with split blocks whole, and without the causes of mgl and alpha
    unused: frozenset[str]  # the blocks that lie on no route in this phase, or only where they are bypassed
