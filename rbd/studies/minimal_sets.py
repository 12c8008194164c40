"""List a system's minimal path sets and cut sets, smallest or likeliest first.

A path set is a set of blocks whose working makes the system work, and a cut set is one whose failure stops it. A set is
minimal if no block can be left out, and its order is its number of blocks. `structure/folds/minimal_sets.py` counts and
generates the sets; this file sorts them, limits the listing, and holds the public results.
"""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import islice
from typing import Any

from ..base import limits
from ..base.errors import InputError, LimitError
from ..markup.document import Paragraph, Part, Table
from ..markup.numbers import count_text, natural_key, plural, probability_text
from ..markup.result import Tabular, remarks
from ..measures.contract import View
from ..model.model import Model
from ..model.notes import routine
from ..model.quantities.values import whole
from ..structure.compile import structure_of
from ..structure.folds.minimal_sets import MinimalFamily
from ..structure.folds.set_algebra import Choice
from .cut_groups import SetGroup, grouped_rows, path_rows, subset_groups
from .cut_limits import check_cuts_within_reach

# Where blocks depend on each other, a product of their probabilities only estimates that of a set. So this many more
# sets than were asked for get their exact probability, before the likeliest are chosen.
_RERANKED = 2_000
# The likeliest kinds of set are looked for among this many sets. A vote of five units has fewer.
_GROUPED = 2_000


def model_for_sets(model: Model, phase: str | None) -> Model:
    """Return the model whose minimal sets are meant: that of a mission's phase, or else the model itself."""
    if phase is not None:
        return model.in_phase(phase)
    if model.phases:
        raise InputError(
            "a mission in phases has minimal sets only phase by phase",
            f"Give --phase with one of: {', '.join(each.name for each in model.phases)}.",
            file=model.file,
        )
    return model


def minimal_family(model: Model, *, cuts: bool, max_order: int | None = None) -> MinimalFamily:
    """Return the model's minimal cut sets, or its minimal path sets, as a family that is not yet listed."""
    if cuts and max_order is None:
        check_cuts_within_reach(model)
    structure = structure_of(model)
    blocks = ((name, model.blocks[name]) for name in structure.blocks)
    # Of a block's n copies, of which k are needed, a path set holds any k and a cut set any n - k + 1.
    choices = [
        Choice(name, block.copies, block.copies - block.needed + 1 if cuts else block.needed) for name, block in blocks
    ]
    order = None if max_order is None else whole(max_order, "the maximum order", 0)
    return MinimalFamily(structure, choices, cuts=cuts, max_order=order, file=model.file)


class MinimalSets:
    """An iterable of minimal sets, smallest first, which are found as you iterate.

    Each set is a frozenset of blocks' names. A block's copies appear as separate units, such as `pump[1]` and
    `pump[2]`.

    Attributes:
        count: The number of sets, which is found without listing them.

    Examples:
        >>> rbd.k_of_n(50, *range(100)).minimal_paths().count
        100891344545564193334812497256
    """

    def __init__(self, _family: Any) -> None:
        self._family: MinimalFamily = _family

    @property
    def count(self) -> int:
        """The number of sets, which is found without listing them."""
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
    """The list of minimal sets that `paths` and `cuts` return.

    Attributes:
        count: The number of all the sets up to the maximum order, whether they are listed or not.
        sets: The sets that are listed, each as a tuple of blocks' names.
        truncated: Whether some of the counted sets are not listed.
        max_order: The largest number of blocks in a set that was asked for, or None.
        probabilities: For the likeliest cut sets, each set's probability that all its blocks have failed; otherwise
            None.
        notes: Remarks on what the sets and those probabilities mean.

    Examples:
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
    _phase: str | None = field(default=None, repr=False)
    _is_in_percent: bool = field(default=False, repr=False)
    # The lines to print, if they are not one for each set with all its names.
    _groups: Sequence[SetGroup] = field(default=(), repr=False)

    def _csv_rows_(self) -> Iterator[Sequence[Any]]:
        rows = ([len(names), ", ".join(names)] for names in self.sets)
        if self.probabilities is None:
            yield ["order", "blocks"]
            yield from rows
        else:
            yield ["probability", "order", "blocks"]
            yield from ([probability, *row] for probability, row in zip(self.probabilities, rows))

    def _repr_parts_(self) -> list[Part]:
        text = plural(self.count, self._noun) + ("" if self.max_order is None else f" up to order {self.max_order}")
        if self._phase is not None:
            text += f" in the phase {self._phase}"
        if not self.sets:
            return [Paragraph(text)]
        rows = [
            (str(len(names)), ", ".join(self._shown.get(n, n) for n in names) or "(no block is needed)")
            for names in self.sets
        ]
        chances = self.probabilities
        if self._groups:
            rows = [(str(group.order), group.text) for group in self._groups]
        if chances is not None:
            notes = self.notes
            if 0 < len(self._groups) < len(self.sets):
                notes = (*notes, "a line for several sets has the sum of their probabilities")
            if self._groups:
                chances = tuple(group.probability or 0.0 for group in self._groups)
            table = [
                (probability_text(chance, percent=self._is_in_percent), *row) for chance, row in zip(chances, rows)
            ]
            heading = f"{text}; the likeliest {len(self.sets):,}:" if self.truncated else f"{text}, likeliest first:"
            return [
                Paragraph(heading),
                Table(("Probability", "Order", "Blocks"), table, numeric=[0, 1]),
                *remarks(notes),
            ]
        heading = f"{text}; the smallest {len(self.sets):,}:" if self.truncated else f"{text}:"
        return [Paragraph(heading), Table(("Order", "Blocks"), rows, numeric=[0])]


def listing(found: MinimalFamily, limit: int | None, max_order: int | None = None) -> SetListing:
    """List the `limit` smallest sets of a family, or all of them. `max_order` is only copied into the result."""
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
    name_key = cache(natural_key)
    sets: list[tuple[str, ...]] = []
    names_so_far = 0
    for names in islice(found, wanted):
        # No later set is smaller than this one, so a listing that will be too long can be refused early.
        if names_so_far + len(names) * (wanted - len(sets)) > limits.LISTED_NAMES:
            raise refusal
        names_so_far += len(names)
        sets.append(tuple(sorted(names, key=name_key)))
    sets.sort(key=lambda names: (len(names), [*map(name_key, names)]))
    return SetListing(
        count=found.count, sets=tuple(sets), truncated=wanted < found.count, max_order=max_order, _noun=noun
    )


def likeliest_listing(view: View, count: int, max_order: int | None = None) -> SetListing:
    """List the `count` likeliest minimal cut sets, with their probabilities under the view.

    Candidates are generated in the order of the product of their blocks' probabilities. Each candidate's exact
    probability is then found, and decides the final order.
    """
    model = view.evaluator.model
    found = minimal_family(model, cuts=True, max_order=max_order)
    blocks = view.evaluator.structure.blocks
    wanted = min(whole(count, "the number of sets", 0), found.count)
    if wanted > limits.LISTED_SETS:
        raise LimitError(f"a listing is limited to {limits.LISTED_SETS:,} sets", "Ask for fewer.", file=found.file)
    # Blocks that are tested together, or depend on each other, are down together more often than by chance.
    if view.repairs:
        are_dependent = bool(view.repairs.dependent_groups or view.repairs.schedules)
    else:
        are_dependent = bool(view.evaluator.dependent_groups)
    candidates = wanted + _RERANKED if are_dependent and wanted > 0 else wanted
    # Each block is represented by the probability that its first unit is down.
    alone = view.mean(lambda snapshot: [snapshot.chance_all_down({name: [0]}) for name in blocks]) if blocks else ()
    unit_fails = dict(zip(blocks, map(float, alone)))
    name_key = cache(natural_key)
    sets = []
    names_so_far = 0
    for names in islice(found.likeliest(unit_fails), candidates):
        names_so_far += len(names)
        if names_so_far > limits.LISTED_NAMES:
            raise LimitError(
                f"a listing is limited to {limits.LISTED_NAMES:,} names", "Ask for fewer.", file=found.file
            )
        sets.append(tuple(sorted(names, key=name_key)))
    units = [units_of(model, names) for names in sets]
    chances = view.mean(lambda snapshot: [*map(snapshot.chance_all_down, units)]).tolist() if sets else []
    # The probabilities are rounded for sorting, so that sets which are alike come in the order of their names.
    ranked = sorted(
        zip(chances, sets), key=lambda pair: (-float(f"{pair[0]:.12g}"), len(pair[1]), [*map(name_key, pair[1])])
    )
    partly = f"these are the likeliest of the {len(sets):,} sets whose blocks, taken apart, are down most often"
    return SetListing(
        count=found.count,
        sets=tuple(names for _, names in ranked[:wanted]),
        probabilities=tuple(chance for chance, _ in ranked[:wanted]),
        truncated=wanted < found.count,
        max_order=max_order,
        notes=(partly,) if are_dependent and 0 < len(sets) < found.count else (),
        _noun="minimal cut set",
        _shown=model.shown_names,
    )


def with_groups(found: SetListing, model: Model, *, cuts: bool) -> SetListing:
    """Return the listing as it is printed: with the model's labels, and with a vote's many common causes gathered."""
    groups: list[SetGroup] = []
    if subset_groups(model) and all(found.sets):
        if cuts:
            groups = grouped_rows(model, found.sets, found.probabilities, is_truncated=found.truncated)
        else:
            groups = path_rows(model, found.sets)
    return replace(found, _shown=model.shown_names, _groups=groups)


def of_phase(found: SetListing, phase: str | None) -> SetListing:
    """Return the listing, which says what phase it is for if it is for one."""
    if phase is None:
        return found
    note = f"these sets are those of the phase {phase} alone; a block that failed in an earlier phase stays failed"
    return replace(found, _phase=phase, notes=(*found.notes, routine(note)))


def likeliest_groups(view: View, count: int, max_order: int | None = None) -> list[SetGroup]:
    """Return the `count` likeliest kinds of minimal cut set, each with the sum of its sets' probabilities."""
    model = view.evaluator.model
    found = likeliest_listing(view, max(count, _GROUPED) if subset_groups(model) else count, max_order)
    return grouped_rows(model, found.sets, found.probabilities, is_truncated=found.truncated)[:count]


def units_of(model: Model, names: Iterable[str]) -> dict[str, list[int]]:
    """Return the blocks of a minimal set, each with the indices, from 0, of its copies that are in the set.

    For example, "valve" and "pump[2]" give {"valve": [0], "pump": [1]}.
    """
    units: dict[str, list[int]] = {}
    for name in names:
        if name in model.blocks:
            units.setdefault(name, []).append(0)
        else:
            block, _, number = name.removesuffix("]").rpartition("[")
            units.setdefault(block, []).append(int(number) - 1)
    return units
