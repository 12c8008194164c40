"""A model's blocks as rows of probabilities."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..base.errors import InputError, blaming, listed, warn
from ..base.numerics import Array, Pair
from ..laws.basic_events import MayStartFailed
from ..laws.groups import group_birnbaum, group_pair
from ..laws.law import Law
from ..model.blocks import Block
from ..model.model import Model


class BlockRows:
    """The blocks of a model, in a given order, as rows of probabilities. Blocks that are alike are worked out once."""

    def __init__(self, model: Model, names: Sequence[str]) -> None:
        self.model, self.names = model, names
        self.blocks = [model.blocks[name] for name in names]
        distinct = {id(block): block for block in self.blocks}
        self.distinct = list(distinct.values())
        number = {key: i for i, key in enumerate(distinct)}
        self.rows = np.array([number[id(block)] for block in self.blocks], np.intp)

    def having(self, test: Callable[[Block], object]) -> list[str]:
        return [n for n, block in zip(self.names, self.blocks) if test(block)] if any(map(test, self.distinct)) else []

    def refuse(self, test: Callable[[Block], object], message: str, hint: str) -> None:
        """Raise if any block passes the test; `message` has {} for their names."""
        if names := self.having(test):
            lines = self.model.description.line_of
            line = lines(names[0], None) if lines else None
            raise InputError(
                message.replace("{}", listed(self.model.shown(names))), hint, file=self.model.file, line=line
            )

    @cached_property
    def laws(self) -> list[Law]:
        if fault := self.model.description.diagram_fault:
            without_data = self.having(lambda block: block.law is None)
            if any("diagram" in self.model.set_aside.get(name, ()) for name in without_data):  # so it was meant
                raise fault
        way_on = "Add reliability=, rate= or life=; or junction=true if it never fails; or use --default P."
        way_on = "Give --links P, and --nodes P if they fail too." if self.model.description.is_topology else way_on
        if self.model.description.is_topology and not self.model.link_blocks:
            way_on = "Give each node its data, or use --nodes P."
        elif self.model.description.has_short_ids:
            way_on = "Give data with --data, --set or --default P."
        for common_causes in (False, True):  # name the members, where the data is given, if they are here
            self.refuse(
                lambda block, wanted=common_causes: block.law is None and block.is_common_cause == wanted,  # type: ignore[misc]
                "there is no reliability or failure data for {}",
                f"{way_on} 'rbd formula' needs no data.",
            )
        self._warn_of_lost_starts()
        return [block.law for block in self.distinct if block.law]

    def _warn_of_lost_starts(self) -> None:
        """A new rate replaces a GLM's whole law, though its user may think to have changed only the rate."""
        recipe = self.model.recipe
        if not recipe.changes or not recipe.description.fault_tree:
            return
        lost = [
            name
            for name in self.having(lambda block: block.unit and block.unit.rate is not None)
            if isinstance(recipe.description.nodes.get(name, {}).get("life"), MayStartFailed)
        ]
        if lost:
            warn(f"the new rate of {listed(lost)} replaces its whole GLM, so it no longer may start failed")

    @property
    def varies(self) -> bool:
        return any(law.varies for law in self.laws)

    def mission_time(self, time: Any) -> float | None:
        """The time asked for, or the model's; None only if no block depends on it."""
        found = self.model.time_or_default(time)
        if found is None and self.varies:
            self.refuse(
                lambda block: block.law and block.law.varies,
                "a mission time is needed, because the reliability of {} depends on time",
                "Give one with --time, such as --time 1000 or --time 1y, or set time= in the model.",
            )
        return found

    @cached_property
    def _stacks(self) -> list[tuple[list[int], Callable[[Array], Pair]]]:
        by_class: dict[type[Law], list[int]] = {}
        for row, law in enumerate(self.laws):
            by_class.setdefault(type(law), []).append(row)
        return [(rows, kind.stacked([self.laws[row] for row in rows])) for kind, rows in by_class.items()]

    def unit_pairs(self, t: Array) -> Pair:
        """A row for each distinct block."""
        with blaming(self.model.file):
            if len(self._stacks) == 1:
                return self._stacks[0][1](t)
            works, fails = np.empty((2, len(self.laws), len(t)))
            for rows, pairs in self._stacks:
                works[rows], fails[rows] = pairs(t)
            return works, fails

    @cached_property
    def _groups(self) -> dict[tuple[int, int], list[int]]:
        groups: dict[tuple[int, int], list[int]] = {}
        for row, block in enumerate(self.distinct):
            if block.copies > 1:
                groups.setdefault((block.copies, block.needed), []).append(row)
        return groups

    def grouped(self, works: Array, fails: Array) -> Pair:
        """From the distinct units' rows to the blocks' rows, with their copies."""
        if self._groups:
            works, fails = works.copy(), fails.copy()
            for group, rows in self._groups.items():
                works[rows], fails[rows] = group_pair(works[rows], fails[rows], *group)
        return (works, fails) if len(self.rows) == len(works) else (works[self.rows], fails[self.rows])

    def grouped_flow(self, works: Array, fails: Array, flow: Array) -> Array:
        """The same for a flow of probability from working to failed: a density or a failure frequency."""
        flow = flow.copy()
        for group, rows in self._groups.items():
            flow[rows] *= group_birnbaum(works[rows], fails[rows], *group)
        return flow[self.rows]

    @cached_property
    def _dependent(self) -> list[str]:
        return self.having(lambda block: block.spare or block.load)

    def refuse_dependence(self, what: str) -> None:
        if self._dependent:
            self.refuse(
                lambda block: block.spare or block.load,
                f"{what} is not modelled with an unlike spare or a shared load, as in {{}}",
                "'rbd solve' and 'rbd life' give numbers.",
            )

    def pairs(self, t: Array) -> Pair:
        """Of independent blocks."""
        self.refuse_dependence("this question")
        return self.grouped(*self.unit_pairs(t))

    def pairs_at(self, time: float | None) -> Pair:
        return self.pairs(np.array([time or 0.0]))
