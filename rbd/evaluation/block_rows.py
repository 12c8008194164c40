"""Evaluate the laws of a model's blocks into the arrays that a structure takes: a row per block, a column per time.

A block is one or more identical *units*, its copies, and it works while at least `needed` of them do.

There are two steps. `unit_pairs` gives the probabilities (works, fails) of one unit of each distinct block.
`grouped` then applies each block's vote among its copies, and repeats the rows of blocks that are alike.

`laws` leave planned renewals out, and `lives` count them. Units that are renewed in turn are not alike, so their
block has one life as a whole, which `grouped` leaves as it is when it is told `of_lives`.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..base.errors import InputError, blaming, listed, warn
from ..base.numerics import Array, Pair
from ..laws.basic_events import MayStartFailed
from ..laws.groups import group_birnbaum, group_pair
from ..laws.law import Law
from ..laws.renewed import Renewed, RenewedInTurn
from ..markup.numbers import quantity_text
from ..model.blocks import Block
from ..model.model import Model

_ROUNDING = 1e-12  # a time may pass the end of a mission by this share, which a change of unit can add to it


class BlockRows:
    """The blocks of a model, in a given order. Blocks that are alike are worked out once.

    Attributes:
        names, blocks: An entry for each block, in the given order.
        distinct: The different `Block` objects among them. Blocks that are alike may share one object.
        rows: For each block, its index in `distinct`.
    """

    def __init__(self, model: Model, names: Sequence[str]) -> None:
        self.model = model
        self.names = names
        self.blocks = [model.blocks[name] for name in names]
        distinct = {id(block): block for block in self.blocks}
        self.distinct = list(distinct.values())
        number = {key: i for i, key in enumerate(distinct)}
        self.rows = np.array([number[id(block)] for block in self.blocks], np.intp)

    def having(self, test: Callable[[Block], object]) -> list[str]:
        """Return the names of the blocks that pass the test."""
        if not any(map(test, self.distinct)):  # the usual case, and quick even for a large model
            return []
        return [name for name, block in zip(self.names, self.blocks) if test(block)]

    def refuse(self, test: Callable[[Block], object], message: str, hint: str) -> None:
        """Raise an InputError if any block passes the test. Their names take the place of {} in the message."""
        if names := self.having(test):
            lines = self.model.description.line_of
            line = lines(names[0], None) if lines else None
            raise InputError(
                message.replace("{}", listed(self.model.shown(names))), hint, file=self.model.file, line=line
            )

    @cached_property
    def laws(self) -> list[Law]:
        """The law of one unit of each distinct block. Blocks without data are refused."""
        if fault := self.model.description.diagram_fault:
            without_data = self.having(lambda block: block.law is None)
            # `set_aside` holds the attributes that were ignored. If a block has no data because its `diagram` is
            # among them, the fault in that diagram is the error to report.
            if any("diagram" in self.model.set_aside.get(name, ()) for name in without_data):
                raise fault
        hint = self._missing_data_hint()
        # The data of a common cause is given on its members, so name those first if they are here.
        message = "there is no reliability or failure data for {}"
        self.refuse(lambda block: block.law is None and not block.is_common_cause, message, hint)
        self.refuse(lambda block: block.law is None and block.is_common_cause, message, hint)
        self._warn_of_lost_starts()
        return [block.law for block in self.distinct if block.law]

    @cached_property
    def renewed(self) -> dict[int, list[Renewed]]:
        """By index in `distinct`, the `renewed_laws` of each block whose reliability planned work changes."""
        with blaming(self.model.file):
            return {row: block.renewed_laws() for row, block in enumerate(self.distinct) if block.is_rejuvenated}

    @cached_property
    def lives(self) -> list[Law]:
        """For each distinct block, the law without repair of one unit, or of all if they are renewed in turn."""
        lives = list(self.laws)
        for row, units in self.renewed.items():
            lives[row] = units[0] if len(units) == 1 else RenewedInTurn(units, self.distinct[row].needed)
        return lives

    def _missing_data_hint(self) -> str:
        """Return advice on giving data that suits the kind of file."""
        description = self.model.description
        if description.is_topology and not self.model.link_blocks:
            advice = "Give each node its data, or use --nodes P."
        elif description.has_short_ids:
            advice = "Give data with --data, --set or --default P."
        elif description.is_topology:
            advice = "Give --links P, and --nodes P if they fail too."
        else:
            advice = "Add reliability=, rate= or life=; or junction=true if it never fails; or use --default P."
        return f"{advice} 'rbd formula' needs no data."

    def _warn_of_lost_starts(self) -> None:
        """Warn where a new rate has replaced a GLM, the Open-PSA law of a unit that may have failed at time 0.

        The user may believe that only the rate has changed.
        """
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
        """Whether any block's reliability depends on time, or what is needed of the blocks does."""
        return any(law.varies for law in self.laws) or bool(self.model.phases)

    def refuse_past_end(self, time: float) -> None:
        """Refuse a time after the last phase of a mission, since nothing says what is needed then."""
        phases = self.model.phases
        if phases and time > phases[-1].end * (1 + _ROUNDING):
            unit = self.model.clock.unit
            raise InputError(
                f"the time {quantity_text(time, unit)} is past the end of the mission, whose phases last "
                f"{quantity_text(phases[-1].end, unit)}",
                "Give an earlier time, or none for the whole mission; or lengthen a phase.",
                file=self.model.file,
            )

    def mission_time(self, time: Any) -> float | None:
        """Return the time asked for, or else the model's own. With neither, return None if no block needs one."""
        found = self.model.time_or_default(time)
        if found is not None:
            self.refuse_past_end(found)
        elif self.varies and self.model.nominal_phases:
            # To ask for the time of the phases is to take the file for a mission, whose duty cycles must all count.
            if self.model.duty_fault:
                raise self.model.duty_fault
            _, found = self.model.nominal_phases[-1]
        elif self.varies:
            hint = "Give one with --time, such as --time 1000 or --time 1y, or set time= in the model."
            if self.having(lambda block: block.tests):
                hint += " With its proof tests, 'rbd pfd' needs none."
            elif self.having(lambda block: block.is_maintained):
                hint += " For the long run with repair, use 'rbd availability', or --availability in a study."
            self.refuse(
                lambda block: block.law and block.law.varies,
                "a mission time is needed, because the reliability of {} depends on time",
                hint,
            )
        return found

    @cached_property
    def _stacks(self) -> list[tuple[list[int], Callable[[Array], Pair]]]:
        """For each class of law, its indices in `distinct` and one function that evaluates them all together."""
        by_class: dict[type[Law], list[int]] = {}
        for row, law in enumerate(self.lives):
            by_class.setdefault(type(law), []).append(row)
        return [(rows, kind.stacked([self.lives[row] for row in rows])) for kind, rows in by_class.items()]

    def unit_pairs(self, t: Array, copy: int = 0) -> Pair:
        """Return (works, fails) of one unit, with a row for each distinct block and a column for each time.

        The number of the `copy`, from 0, matters only where units are renewed in turn.
        """
        works, fails = self.life_pairs(t)
        for row, units in self.renewed.items():
            if len(units) > 1:
                works[row], fails[row] = units[copy % len(units)].pair(t)
        return works, fails

    def life_pairs(self, t: Array) -> Pair:
        """Return (works, fails) of the `lives`, with a row for each distinct block and a column for each time."""
        with blaming(self.model.file):
            if len(self._stacks) == 1:
                return self._stacks[0][1](t)
            works, fails = np.empty((2, len(self.laws), len(t)))
            for rows, pairs in self._stacks:
                works[rows], fails[rows] = pairs(t)
            return works, fails

    @cached_property
    def _groups(self) -> dict[tuple[int, int], list[int]]:
        """The indices in `distinct` of the blocks that have several copies, by (copies, needed)."""
        groups: dict[tuple[int, int], list[int]] = {}
        for row, block in enumerate(self.distinct):
            if block.copies > 1:
                groups.setdefault((block.copies, block.needed), []).append(row)
        return groups

    @cached_property
    def _groups_of_lives(self) -> dict[tuple[int, int], list[int]]:
        """The same as `_groups`, without the blocks whose life is that of all their units."""
        whole = {row for row, units in self.renewed.items() if len(units) > 1}
        return {group: [row for row in rows if row not in whole] for group, rows in self._groups.items()}

    def grouped(self, works: Array, fails: Array, *, of_lives: bool = False) -> Pair:
        """Return (works, fails) with a row for each block, given a row for one unit of each distinct block."""
        if self._groups:
            works = works.copy()
            fails = fails.copy()
            for group, rows in (self._groups_of_lives if of_lives else self._groups).items():
                works[rows], fails[rows] = group_pair(works[rows], fails[rows], *group)
        if len(self.rows) == len(works):  # no two blocks are alike
            return works, fails
        return works[self.rows], fails[self.rows]

    def grouped_frequency(self, works: Array, fails: Array, frequency: Array, *, of_lives: bool = False) -> Array:
        """Return each block's failure frequency, given the pair and the frequency of one unit of each distinct block.

        Without repair, a failure frequency is the density of the life.
        """
        frequency = frequency.copy()
        for group, rows in (self._groups_of_lives if of_lives else self._groups).items():
            frequency[rows] *= group_birnbaum(works[rows], fails[rows], *group)
        return frequency[self.rows]

    @cached_property
    def _dependent(self) -> list[str]:
        return self.having(lambda block: block.spare or block.load)

    def refuse_dependence(self, what: str) -> None:
        """Refuse blocks that depend on each other even without repair. `what` names the question in the message."""
        if self._dependent:
            self.refuse(
                lambda block: block.spare or block.load,
                f"{what} is not modelled with an unlike spare or a shared load, as in {{}}",
                "'rbd solve' and 'rbd life' give numbers.",
            )

    def refuse_renewals(self, what: str) -> None:
        """Refuse blocks whose reliability planned work changes. `what` names the question in the message."""
        self.refuse(
            lambda block: block.is_rejuvenated,
            f"{what} is not modelled with planned renewals (replace_at, pm_interval), as in {{}}",
            "'rbd solve' and 'rbd life' give numbers.",
        )

    def refuse_turns(self, what: str) -> None:
        """Refuse blocks whose units differ since they are renewed in turn. `what` names the question in the message."""
        self.refuse(
            lambda block: block.is_rejuvenated_in_turn,
            f"{what} is not modelled with a staggered pm_interval, as in {{}}",
            "'rbd solve' and 'rbd life' give numbers.",
        )

    def refuse_turns_in_mission(self) -> None:
        """Refuse units that are renewed in turn, since a mission in phases takes a block's units to be alike."""
        self.refuse(
            lambda block: block.is_rejuvenated_in_turn,
            "a staggered pm_interval is not modelled for a mission in phases, and {} has one",
            "Remove stagger, or draw each unit as a block of its own.",
        )

    def refuse_planned_work(self, what: str, hint: str) -> None:
        """Refuse planned work that renews units which age, or that takes time. `what` names the question."""
        self.refuse(
            lambda block: block.planned_work_matters,
            f"{what} is not modelled with planned work (replace_at, pm_interval), as in {{}}",
            hint,
        )

    def pairs(self, t: Array) -> Pair:
        """Return (works, fails), with a row for each block and a column for each time. Dependent blocks are refused."""
        self.refuse_dependence("this question")
        return self.grouped(*self.life_pairs(t), of_lives=True)

    def pairs_at(self, time: float | None) -> Pair:
        """Return `pairs` at a single time, which may be None if no block depends on time."""
        return self.pairs(np.array([time or 0.0]))
