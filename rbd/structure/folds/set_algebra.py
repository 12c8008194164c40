"""The operations from which a fold builds a family of minimal sets.

A family is a collection of sets of units, where a unit is one copy of a block. A fold combines families from the blocks
up to the whole system. The union of two families has the sets of both. Their product joins each set of one to each set
of the other: {A}, {B} times {C} is {A, C}, {B, C}. An algebra stands for a family by whatever it needs to know, such as
the number of its sets.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import combinations
from typing import Generic, NamedTuple, TypeVar

V = TypeVar("V")


class Choice(NamedTuple):
    """The minimal sets of one block: any `size` of its `copies` units."""

    name: str
    copies: int
    size: int

    def sets(self) -> Iterator[tuple[str, ...]]:
        """Yield each set as the names of its units, such as ("pump[1]", "pump[3]")."""
        units = [self.name] if self.copies == 1 else [f"{self.name}[{i + 1}]" for i in range(self.copies)]
        return combinations(units, self.size)


class SetAlgebra(ABC, Generic[V]):
    """One way to stand for families of sets, by values of type V."""

    nothing: V  # the family with no sets, which is the zero of this algebra
    empty_set: V  # the family whose only set is empty, which is its one

    @abstractmethod
    def leaf(self, choice: Choice) -> V:
        """Return the family of one block."""

    @abstractmethod
    def union(self, a: V, b: V) -> V:
        """Return the sets of both families, which have no set in common."""

    @abstractmethod
    def product(self, a: V, b: V) -> V:
        """Return each set of one family joined to each set of the other. The families share no unit."""
