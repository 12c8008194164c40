"""Remember the children that a program gave, for when a later step of the sweep has the same program.

A sweep decides the vertices of a network one at a time, and a state is what it must remember of those decided so far.
The slots of a state are used again and again, so the same few programs keep coming back, above all in a regular
network. While steps are done in place, every state keeps its number. A program then gives a state the same child as it
did before, and only the states that have come since need to be run.
"""

from collections import Counter
from collections.abc import Iterable

from ....base.numerics import Array
from ....base.runtime import memory_allowed
from .programs import Step

# The children kept may take this share of the memory budget, which is too little to be worth accounting for.
_SHARE_OF_MEMORY = 1 / 50


class Recall:
    """The children that programs have given since the states were last numbered afresh."""

    def __init__(self, steps: Iterable[Step]) -> None:
        self._uses_left = Counter(_programs_of(step) for step in steps if step.has_empty_branch)
        self._children: dict[object, Array] = {}
        self._most_bytes = memory_allowed() * _SHARE_OF_MEMORY
        self._bytes = 0

    def take(self, step: Step) -> Array | None:
        """Count off a step that has an empty branch, and return any children kept from its programs."""
        programs = _programs_of(step)
        self._uses_left[programs] -= 1
        children = self._children.pop(programs, None)
        if children is not None:
            self._bytes -= children.nbytes
        return children

    def keep(self, step: Step, children: Array) -> None:
        """Keep the children of a step that was done in place, if its programs will come again and there is room."""
        programs = _programs_of(step)
        if self._uses_left[programs] > 0 and self._bytes + children.nbytes <= self._most_bytes:
            self._children[programs] = children.copy()
            self._bytes += children.nbytes

    def forget(self) -> None:
        """Drop all the children, since the states are to get new numbers."""
        self._children.clear()
        self._bytes = 0


def _programs_of(step: Step) -> object:
    """Return a step's two programs in a form that can be a key."""
    return tuple(step.if_fails), tuple(step.if_works)
