"""The operations from which a fold builds a family of minimal sets.

A family is a collection of sets of units. The union of two families has the sets of both. Their product joins each set
of one to each set of the other: {A}, {B} times {C} is {A, C}, {B, C}. An algebra stands for a family by whatever it
needs to know, such as the number of its sets.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import combinations
from typing import Generic, NamedTuple, TypeVar

V = TypeVar("V")


class Choice(NamedTuple):
    """A block's own sets: any `size` of its `copies` units."""

    name: str
    copies: int
    size: int

    def sets(self) -> Iterator[tuple[str, ...]]:
        units = [self.name] if self.copies == 1 else [f"{self.name}[{i + 1}]" for i in range(self.copies)]
        return combinations(units, self.size)


class SetAlgebra(ABC, Generic[V]):
    nothing: V
    empty_set: V

    @abstractmethod
    def leaf(self, choice: Choice) -> V: ...

    @abstractmethod
    def union(self, a: V, b: V) -> V: ...

    @abstractmethod
    def product(self, a: V, b: V) -> V: ...
