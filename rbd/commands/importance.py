"""Importance measures: which block matters most. docs/methods.md gives each formula."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from ..analysis.evaluator import Evaluator
from ..analysis.measures import MEASURES, block_states, cut_completions, single_points
from ..analysis.understanding import irrelevant_blocks, understanding
from ..base.errors import blaming, listed
from ..base.numerics import Array, quiet
from ..markup.document import Part, Table
from ..markup.numbers import number_text
from ..markup.result import Result, facts, remarks
from ..model.model import Model, Modelled, model_of
from ..model.values import choice

_SHOWN = 40


@dataclass(frozen=True, slots=True)
class BlockImportance:
    """A ratio is None where the system cannot fail."""

    birnbaum: float
    improvement: float
    criticality: float | None
    fussell_vesely: float | None
    raw: float | None
    rrw: float | None
    structural: float


class _Rows(Mapping[str, BlockImportance]):
    """A row is made when it is asked for; making them all would cost ten times the analysis."""

    def __init__(self, names: list[str], measures: Array, order: Array) -> None:
        self._names, self._measures, self._order = names, measures, order

    @cached_property
    def _columns(self) -> dict[str, int]:
        return {self._names[column]: column for column in self._order.tolist()}

    def __getitem__(self, name: str) -> BlockImportance:
        values: list[Any] = [None if math.isnan(x) else x for x in self._measures[:, self._columns[name]].tolist()]
        return BlockImportance(*values)

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return repr(dict(self))


@dataclass(frozen=True)
class Importance(Result):
    blocks: Mapping[str, BlockImportance]  # most important first
    single_points_of_failure: tuple[str, ...]
    ranked_by: str
    basis: str  # "reliability" or "availability"
    time: float | None
    time_unit: str
    notes: tuple[str, ...]

    def _parts(self) -> list[Part]:
        rows = [
            (name, *(number_text(getattr(row, measure), 4) for measure in MEASURES))
            for name, row in islice(self.blocks.items(), _SHOWN)
        ]
        basis = "steady-state availability" if self.basis == "availability" else "reliability"
        basis += "" if self.time is None else f" at {number_text(self.time)} {self.time_unit}"
        summary = facts(
            ("Single points of failure", listed(self.single_points_of_failure, 20) or "none"),
            ("Ranked by", f"{MEASURES[self.ranked_by]}, for {basis}"),
        )
        more = [f"{len(self.blocks) - _SHOWN:,} more blocks are listed by --json"] if len(self.blocks) > _SHOWN else []
        table = Table(("Block", *MEASURES.values()), rows, numeric=range(1, len(MEASURES) + 1))
        return [table, summary, *remarks([*more, *self.notes])]


def importance(
    system: Modelled | Model,
    time: float | str | None = None,
    *,
    availability: bool = False,
    by: str = "criticality",
    fussell_vesely: bool = True,
) -> Importance:
    """Each block's importance for the reliability at `time`, or for the steady-state `availability`.

    A group of copies has one row, for the group as a whole. Without `fussell_vesely`, large meshes are quicker.
    """
    model, by = model_of(system), choice(str(by).replace("-", "_"), "the measure", tuple(MEASURES))
    evaluator = Evaluator(model)
    structure = evaluator.structure
    when, (works, fails) = block_states(evaluator, time, availability)
    notes = understanding(model, structure)
    with blaming(model.file), quiet():
        # The second column gives the structural importance, and the third the single points of failure.
        ones = np.ones_like(works)
        found = structure.sensitivity(np.hstack([works, ones / 2, ones]), np.hstack([fails, ones / 2, 0 * ones]))
        birnbaum, spared, q = found.slope[:, 0], found.spared[:, 0], fails[:, 0]
        system_fails = found.fails[0] or np.nan
        completed = cut_completions(structure, works, fails) if fussell_vesely else np.full(len(q), np.nan)
        if fussell_vesely and np.isnan(completed).any():
            notes.append("Fussell-Vesely is out of reach in a core this large, so it is left undefined there")
        if not found.fails[0]:
            notes.append("the unreliability is 0 here, so the ratios to it are undefined")
        columns = np.array(
            [
                birnbaum,
                birnbaum * q,
                birnbaum * q / system_fails,
                completed * q / system_fails,
                (spared + birnbaum) / system_fails,
                system_fails / spared,
                found.slope[:, 1],
            ]
        )
    idle = irrelevant_blocks(model, structure)
    idle_row = np.array([0, 0, *((0, 0, 1, 1) if found.fails[0] else (np.nan,) * 4), 0], float)
    names, columns = [*structure.blocks, *idle], np.hstack([columns, np.tile(idle_row[:, None], len(idle))])
    # Rounded, so that blocks which are alike stay in the diagram's order.
    keys = np.nan_to_num(columns[[0, list(MEASURES).index(by)]], nan=0.0, posinf=1e300)
    mantissas, exponents = np.frexp(keys)
    order = np.lexsort(-np.ldexp(mantissas.round(11), exponents))
    return Importance(
        _Rows(names, columns, order),
        single_points(model, structure, found.slope[:, 2]),
        by,
        "availability" if availability else "reliability",
        when,
        model.clock.unit,
        tuple(notes),
    )
