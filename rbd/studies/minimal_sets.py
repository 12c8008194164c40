"""Minimal path sets and cut sets."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import islice
from typing import Any

from ..base import limits
from ..base.errors import LimitError
from ..markup.document import Paragraph, Part, Table
from ..markup.numbers import count_text, natural_key, number_text, plural
from ..markup.result import Tabular, remarks
from ..measures.contract import View
from ..model.model import Model
from ..model.quantities.values import whole
from ..structure.compile import structure_of
from ..structure.folds.minimal_sets import MinimalFamily
from ..structure.folds.set_algebra import Choice

_RERANKED = 2_000  # further sets, whose exact chances are found where a product of chances will not do


def minimal_family(model: Model, *, cuts: bool, max_order: int | None = None) -> MinimalFamily:
    structure = structure_of(model)
    blocks = ((name, model.blocks[name]) for name in structure.blocks)
    choices = [Choice(name, b.copies, b.copies - b.needed + 1 if cuts else b.needed) for name, b in blocks]
    order = None if max_order is None else whole(max_order, "the maximum order", 0)
    return MinimalFamily(structure, choices, cuts=cuts, max_order=order, file=model.file)


class MinimalSets:
    """Frozensets of names, smallest first, found as you iterate. Copies appear as units: pump[1], pump[2].

    Attributes:
        count: How many there are, without listing them.

    Example:
        >>> rbd.k_of_n(50, *range(100)).minimal_paths().count
        100891344545564193334812497256
    """

    def __init__(self, _family: Any) -> None:
        self._family: MinimalFamily = _family

    @property
    def count(self) -> int:
        """How many there are, without listing them."""
        return self._family.count

    def __iter__(self) -> Iterator[frozenset[str]]:
        return map(frozenset, self._family)

    def __bool__(self) -> bool:
        return self.count > 0

    def __len__(self) -> int:
        if self.count > sys.maxsize:
            raise LimitError(
                f"{count_text(self.count)} sets are too many for len() or list()", "Use .count, or iterate."
            )
        return self.count

    def __repr__(self) -> str:
        first = ", ".join("{" + ", ".join(map(repr, names)) + "}" for names in islice(self._family, 20))
        return f"<{plural(self.count, 'minimal set')}: {first}{', ...' if self.count > 20 else ''}>"


@dataclass(frozen=True)
class SetListing(Tabular):
    """What `paths` and `cuts` return.

    Attributes:
        count: Of all the sets up to the maximum order.
        sets: The names in each set that is listed.
        truncated: Whether the limit cut the list short.
        max_order: As it was asked for.
        probabilities: For the likeliest cuts, each one's chance that all its blocks have failed.
        notes: What those probabilities are.

    Example:
        >>> cooling = rbd.series(rbd.parallel({"a": 0.9, "b": 0.9}), {"valve": 0.95})
        >>> listing = rbd.cuts(cooling, limit=1)
        >>> listing.count, listing.truncated
        (2, True)
    """

    count: int
    sets: tuple[tuple[str, ...], ...]
    truncated: bool
    max_order: int | None
    _noun: str
    probabilities: tuple[float, ...] | None = None
    notes: tuple[str, ...] = ()
    _shown: Mapping[str, str] = field(default_factory=dict, repr=False)

    def _csv_rows_(self) -> Iterator[Sequence[Any]]:
        yield ["probability"] * (self.probabilities is not None) + ["order", "blocks"]
        for position, names in enumerate(self.sets):
            yield [*(self.probabilities or ())[position : position + 1], len(names), ", ".join(names)]

    def _repr_parts_(self) -> list[Part]:
        text = plural(self.count, self._noun) + ("" if self.max_order is None else f" up to order {self.max_order}")
        if not self.sets:
            return [Paragraph(text)]
        rows = [
            (str(len(names)), ", ".join(self._shown.get(n, n) for n in names) or "(no block is needed)")
            for names in self.sets
        ]
        if self.probabilities is not None:
            table = [(number_text(chance), *row) for chance, row in zip(self.probabilities, rows)]
            heading = f"{text}; the likeliest {len(rows):,}:" if self.truncated else f"{text}, likeliest first:"
            return [
                Paragraph(heading),
                Table(("Probability", "Order", "Blocks"), table, numeric=[0, 1]),
                *remarks(self.notes),
            ]
        heading = f"{text}; the smallest {len(rows):,}:" if self.truncated else f"{text}:"
        return [Paragraph(heading), Table(("Order", "Blocks"), rows, numeric=[0])]


def listing(found: MinimalFamily, limit: int | None, max_order: int | None = None) -> SetListing:
    """`max_order` is echoed as it was given."""
    noun = f"minimal {'cut' if found.cuts else 'path'} set"
    wanted = found.count if limit is None else min(found.count, whole(limit, "the limit", 0))
    refusal = LimitError(
        f"there are {plural(found.count, noun)}, and a listing is limited to {limits.LISTED_SETS:,} sets "
        f"and {limits.LISTED_NAMES:,} names",
        "Use --count, --limit N for the smallest N, or --max-order N.",
        file=found.file,
    )
    if wanted > limits.LISTED_SETS:
        raise refusal
    place = cache(natural_key)
    sets: list[tuple[str, ...]] = []
    names_so_far = 0
    for names in islice(found, wanted):
        # No later set is smaller than this one.
        if names_so_far + len(names) * (wanted - len(sets)) > limits.LISTED_NAMES:
            raise refusal
        names_so_far += len(names)
        sets.append(tuple(sorted(names, key=place)))
    sets.sort(key=lambda names: (len(names), [*map(place, names)]))
    return SetListing(
        count=found.count, sets=tuple(sets), truncated=wanted < found.count, max_order=max_order, _noun=noun
    )


def likeliest_listing(view: View, count: int, max_order: int | None = None) -> SetListing:
    model = view.evaluator.model
    found, blocks = minimal_family(model, cuts=True, max_order=max_order), view.evaluator.structure.blocks
    wanted = min(whole(count, "the number of sets", 0), found.count)
    if wanted > limits.LISTED_SETS:
        raise LimitError(f"a listing is limited to {limits.LISTED_SETS:,} sets", "Ask for fewer.", file=found.file)
    # Blocks that are tested together, or depend on each other, are down together more often than by chance.
    tied = bool(
        view.repairs.dependent_groups or view.repairs.schedules if view.repairs else view.evaluator.dependent_groups
    )
    alone = view.mean(lambda snapshot: [snapshot.chance_all_down({name: [0]}) for name in blocks]) if blocks else ()
    place, sets, names_so_far = cache(natural_key), [], 0
    for names in islice(
        found.likeliest(dict(zip(blocks, map(float, alone)))), wanted + _RERANKED * (tied and wanted > 0)
    ):
        if (names_so_far := names_so_far + len(names)) > limits.LISTED_NAMES:
            raise LimitError(
                f"a listing is limited to {limits.LISTED_NAMES:,} names", "Ask for fewer.", file=found.file
            )
        sets.append(tuple(sorted(names, key=place)))
    units = [units_of(model, names) for names in sets]
    chances = view.mean(lambda snapshot: [*map(snapshot.chance_all_down, units)]).tolist() if sets else []
    # Rounded, so that sets which are alike come in the order of their names.
    ranked = sorted(
        zip(chances, sets), key=lambda pair: (-float(f"{pair[0]:.12g}"), len(pair[1]), [*map(place, pair[1])])
    )
    partly = f"these are the likeliest of the {len(sets):,} sets whose blocks, taken apart, are down most often"
    return SetListing(
        count=found.count,
        sets=tuple(names for _, names in ranked[:wanted]),
        probabilities=tuple(chance for chance, _ in ranked[:wanted]),
        truncated=wanted < found.count,
        max_order=max_order,
        notes=(partly,) * (tied and 0 < len(sets) < found.count),
        _noun="minimal cut set",
        _shown=model.shown_names,
    )


def units_of(model: Model, names: Iterable[str]) -> dict[str, list[int]]:
    """The blocks of a minimal set, each with the numbers of those of its copies that are in it."""
    units: dict[str, list[int]] = {}
    for name in names:
        block, _, number = (name, "", "1]") if name in model.blocks else name.rpartition("[")
        units.setdefault(block, []).append(int(number[:-1]) - 1)
    return units
