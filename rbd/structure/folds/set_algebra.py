"""What a fold over minimal sets needs: the sets of one block, and unions and products of families."""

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
