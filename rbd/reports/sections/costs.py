"""Say what the system costs to buy and to run, by kind and by block."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ...base.errors import RBDError
from ...commands.cost import Cost, cost
from ...markup.numbers import per, share_text
from ...markup.result import sentence
from ...model.notes import Note, prefixed, without_advice
from ...studies.cost_shares import purchases_of
from ...studies.design_costs import check_own_demand, has_running_costs, money_text, unpriced_notes
from ..contents import Bar, Cell, Fact, Facts, Part, Row, Table, Text
from ..subject import Subject
from ..wording import DIGITS, LONG_RUN_ONLY, NOTHING, time_text

_MOST_BLOCKS = 20  # rows; the cheaper blocks share one more
_KINDS = {"repairs": "Repairs", "planned_work": "Planned work", "downtime": "Downtime"}
_TIME_IS_FOR_TOTAL = "these figures are for the long run; the time that was given counts only in the total cost"
_NO_BLOCK = "Shortfall with everything working"


def _money(amount: float | None) -> str:
    return money_text(amount, DIGITS) if amount else NOTHING


class CostFigures:
    """The costs of the system. They are found once, for both the first page and their own section.

    Attributes:
        purchases: What each block's units and spares cost to buy.
        found: The running costs, or None if the model has no prices for them or they cannot be found.
    """

    def __init__(self, subject: Subject) -> None:
        self.subject = subject
        model = subject.model
        self.purchases = purchases_of(model) if model.has_costs else {}
        self.found: Cost | None = None
        self._cautions: list[str] = []
        self._cautions_on_running: list[Note] = []
        clock = model.clock
        self._span = float(clock.length_of("years")) if clock.is_time else 1.0
        self._per_span = "per year" if clock.is_time else per(clock.unit)
        if not model.has_costs:
            return
        self._cautions += unpriced_notes(model)
        if not has_running_costs(model):
            return
        try:
            check_own_demand(model, subject.measure)
            self.found = cost(subject.system, subject.given_time)
        except RBDError as error:  # the report's own figure is still of use
            self._cautions.append(f"the running cost is not known: {error.message}")
            return
        self._cautions_on_running = [note for note in self.found.notes if isinstance(note, Note) and note.is_caution]

    def with_cautions(self, cautions: Sequence[str]) -> list[str]:
        """Return the first page's cautions, with those on the costs added."""
        kept = [_TIME_IS_FOR_TOTAL if note is LONG_RUN_ONLY and self.found else note for note in cautions]
        own = [prefixed("in the costs, ", note) for note in self._cautions_on_running if note not in cautions]
        return [*kept, *self._cautions, *own]

    def headline(self) -> Fact | None:
        """Return the figure for the first page: the running cost if it is known, and otherwise the purchase."""
        purchase = money_text(math.fsum(self.purchases.values()), DIGITS)
        if self.found is None:
            return Fact("Purchase", purchase, "of the units and any spares") if self.purchases else None
        meaning = "to run, in the long run"
        if self.purchases:
            meaning += f"; {purchase} to buy"
        return Fact(f"Cost {self._per_span}", money_text(self.found.cost_rate * self._span, DIGITS), meaning)

    def parts(self, already_said: Sequence[str], _subject: Subject) -> list[Part]:
        """Return the costs by kind and by block, and those of their notes that are not `already_said`."""
        found = self.found
        if found is None:
            purchases = {name: [amount] for name, amount in self.purchases.items()}
            return [self._by_block(["Purchase"], purchases)] if any(self.purchases.values()) else []
        amounts = {
            row.block: [
                row.purchase,
                *(rate * self._span for rate in (row.repairs_rate, row.planned_work_rate, row.downtime_rate)),
                row.cost_rate * self._span,
            ]
            for row in found.blocks
        }
        parts: list[Part] = [Facts(self._facts(found))]
        if found.cost_rate:
            parts.append(self._by_kind(found))
            parts.append(Text(f"By block, with the running costs {self._per_span} in the long run:"))
            parts.append(self._by_block(["Purchase", *_KINDS.values(), "Running cost"], amounts))
        parts.append(Text("All are expected values in the model's currency, without discounting.", is_aside=True))
        notes = [without_advice(note) for note in dict.fromkeys(found.notes) if note not in already_said]
        return [*parts, *(Text(sentence(note), is_aside=True) for note in notes if note)]

    def _facts(self, found: Cost) -> list[Fact]:
        running = money_text(found.cost_rate * self._span, DIGITS)
        rows = [Fact(f"Cost {self._per_span}", running, "Repairs, planned work and downtime, in the long run")]
        if self.purchases:
            rows.append(Fact("Purchase", money_text(found.purchase, DIGITS), "The units, and any spares on the shelf"))
        if found.total is not None:
            label = f"Total over {time_text(found.time, self.subject.model.clock)}"
            rows.append(Fact(label, money_text(found.total, DIGITS), "The purchase and the running costs, from new"))
        return rows

    def _by_kind(self, found: Cost) -> Table:
        header = ["Kind", "", f"Cost {self._per_span}", "Share"]
        rows: dict[str, list[Cell]] = {}
        for key, title in _KINDS.items():
            rate = found.cost_rate_by_kind[key]
            share = rate / found.cost_rate
            rows[key] = [title, Bar(share), _money(rate * self._span), share_text(share)]
        total: list[Cell] = ["Total", "", _money(found.cost_rate * self._span), share_text(1)]
        if found.total_by_kind is not None:
            header.append(f"Over {time_text(found.time, self.subject.model.clock)}")
            rows["purchase"] = ["Purchase", "", NOTHING, NOTHING]
            for key, cells in rows.items():
                cells.append(_money(found.total_by_kind[key]))
            total.append(_money(found.total))
        return Table(header, [*map(Row, rows.values()), Row(total, is_total=True)], range(2, len(header)))

    def _by_block(self, headings: Sequence[str], amounts: Mapping[Any, Sequence[float]]) -> Table:
        """Return a table of each block's amounts, with the dearest by the last of them first, and then their sums."""

        def sums(names: Sequence[str | None]) -> list[str]:
            return [_money(math.fsum(column)) for column in zip(*(amounts[name] for name in names))]

        names = sorted(amounts, key=lambda name: -amounts[name][-1])
        rows = []
        for name in names[:_MOST_BLOCKS]:
            if name is None:
                rows.append(Row([_NO_BLOCK, *sums([name])]))
            else:
                rows.append(Row([self.subject.described(name), *sums([name])], [name]))
        others = names[_MOST_BLOCKS:]
        if others:
            rows.append(Row([f"The other {len(others):,}", *sums(others)]))
        rows.append(Row(["Total", *sums(names)], is_total=True))
        return Table(["Block", *headings], rows, range(1, len(headings) + 1))
