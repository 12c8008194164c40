"""`rbd cost`: purchase, repairs, planned work and downtime, by block and by kind, from `studies/cost_shares.py`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass, field, fields
from typing import Any

from ..base.errors import InputError
from ..markup.document import Paragraph, Part, Table
from ..markup.numbers import number_text, per, quantity_text
from ..markup.result import ReadOnly, Tabular, facts, remarks
from ..model.notes import about
from ..studies.cost_shares import CostStudy, Spending, refuse_phases
from ..system import System, evaluator_of

_SHOWN = 20  # the most blocks in a printed table; the JSON and the CSV have them all
_NO_BLOCK = "(shortfall with everything working)"


@dataclass(frozen=True)
class BlockCost:
    """One block's costs. The rates are for unit time in the long run. The last four are None without a time."""

    block: str | None  # None for the demand that is not met even with everything working
    purchase: float
    repairs_rate: float
    planned_work_rate: float
    downtime_rate: float
    cost_rate: float
    repairs: float | None
    planned_work: float | None
    downtime: float | None
    total: float | None


@dataclass(frozen=True)
class Cost(Tabular):
    """The figures that `cost` returns. All are expected values, in the model's own money and without discounting.

    Attributes:
        cost_rate: The long-run cost of repairs, planned work and downtime, for each unit of time.
        cost_per_year: The same for each year. It is None if the model's unit is not one of time.
        purchase: The cost of all the units, and of the spares on the shelf.
        total: The purchase and all other costs from new up to `time`. It is None without a time.
        time: The end of the span that the totals cover.
        time_unit: The unit of the time and of the rates.
        cost_rate_by_kind: The parts of `cost_rate`, under the keys `repairs`, `planned_work` and `downtime`.
        total_by_kind: The parts of `total`, under the same keys and `purchase`. It is None without a time.
        blocks: The blocks that cost anything, dearest to run first. Each has the fields `block`, `purchase`,
            `repairs_rate`, `planned_work_rate`, `downtime_rate` and `cost_rate`; and, up to `time`, `repairs`,
            `planned_work`, `downtime` and `total`. A common cause has its own share of the downtime. A row whose
            `block` is None holds the demand that is not met even with everything working.
        notes: Remarks on how the model was understood, and on what the answer leaves out.

    Examples:
        >>> pump = rbd.series({"pump": {"mttf": 990, "mttr": 10, "repair_cost": 300}})
        >>> round(rbd.cost(pump).cost_per_year)
        2628
    """

    cost_rate: float
    cost_per_year: float | None
    purchase: float
    total: float | None
    time: float | None
    time_unit: str
    cost_rate_by_kind: Mapping[str, float]
    total_by_kind: Mapping[str, float] | None
    blocks: tuple[BlockCost, ...]
    notes: tuple[str, ...]
    _year: float | None = field(default=None, repr=False)  # its length in the model's unit
    _shown: Mapping[str, str] = field(default_factory=dict, repr=False)

    def _name(self, row: BlockCost) -> str:
        return _NO_BLOCK if row.block is None else self._shown.get(row.block, row.block)

    def _csv_rows_(self) -> Iterator[Sequence[Any]]:
        headings = [column.name for column in fields(BlockCost)]
        width = headings.index("repairs") if self.time is None else len(headings)
        yield headings[:width]
        for row in self.blocks:
            yield self._name(row), *astuple(row)[1:width]

    def _repr_parts_(self) -> list[Part]:
        up_to = f"up to {quantity_text(self.time, self.time_unit)}"
        is_yearly = self.cost_per_year is not None
        answer = facts(
            ("Cost per year", _money(self.cost_per_year)) if is_yearly else None,
            (f"Cost {per(self.time_unit)}", _money(self.cost_rate)) if self._year != 1 else None,
            ("Purchase", _money(self.purchase)),
            (f"Total {up_to}", _money(self.total)) if self.total is not None else None,
        )
        parts: list[Part] = [answer]
        if self.cost_rate:
            scale = self._year or 1.0
            rates = [
                (row, [row.repairs_rate, row.planned_work_rate, row.downtime_rate, row.cost_rate])
                for row in self.blocks
                if row.cost_rate
            ]
            title = f"Cost {'per year' if is_yearly else per(self.time_unit)} in the long run"
            parts += self._table(title, ("Repairs", "Planned work", "Downtime", "All"), rates, scale)
        if self.total:
            totals = [
                (row, [row.purchase, row.repairs, row.planned_work, row.downtime, row.total]) for row in self.blocks
            ]
            parts += self._table(f"Cost {up_to}", ("Purchase", "Repairs", "Planned work", "Downtime", "All"), totals)
        elif self.purchase:
            purchases = [(row, [row.purchase]) for row in self.blocks if row.purchase]
            parts += self._table("Purchase by block", ("Purchase",), purchases)
        return [*parts, *remarks(self.notes)]

    def _table(
        self, title: str, headings: Sequence[str], rows: Sequence[tuple[BlockCost, list[Any]]], scale: float = 1.0
    ) -> list[Part]:
        """Return a titled table of amounts, with the dearest block first and the sums last."""
        ranked = sorted(rows, key=lambda row: -_rounded(row[1][-1]))
        lines = [(self._name(row), amounts) for row, amounts in ranked[:_SHOWN]]
        if len(rows) > 1:
            lines.append(("All blocks", [sum(column) for column in zip(*(amounts for _, amounts in rows))]))
        if len(rows) > _SHOWN:
            title += f"; the dearest {_SHOWN} of {len(rows):,}"
        cells = [(name, *(_money(scale * amount) for amount in amounts)) for name, amounts in lines]
        return [Paragraph(f"{title}:"), Table(("Block", *headings), cells, numeric=tuple(range(1, len(headings) + 1)))]


def cost(system: System, time: float | str | None = None) -> Cost:
    """Find what a system costs to buy and to run, by block and by kind.

    Args:
        system: The system to analyse. A block without an mttr is taken to be repaired in no time.
        time: The life up to which the costs are added, such as "10y". By default it is the model's own mission time.

    Returns:
        The long-run cost, the purchase, and the total up to `time`.

    Examples:
        >>> pump = rbd.series({"pump": {"mttf": 1000, "cost": 5000, "repair_cost": 300}})
        >>> round(rbd.cost(pump, 10_000).total)
        8000
    """
    evaluator = evaluator_of(system)
    model = evaluator.model
    refuse_phases(model)
    if not model.has_costs:
        raise InputError(
            "the model has no costs",
            "Give blocks cost=, repair_cost= or pm_cost=, or give the graph downtime_cost=.",
            file=model.file,
        )
    when = model.time_or_default(time)
    study = CostStudy(evaluator, when)
    rates = study.long_run
    totals = study.from_new
    rows = [_row(name, study.purchases.get(name, 0.0), rates, totals) for name in (*model.blocks, None)]
    rows = [row for row in rows if row.purchase or row.cost_rate or row.total]
    rate_by_kind = _by_kind(rates)
    cost_rate = sum(rate_by_kind.values())
    purchase = sum(study.purchases.values(), 0.0)
    total_by_kind = None if totals is None else ReadOnly({"purchase": purchase, **_by_kind(totals)})
    year = float(model.clock.length_of("years")) if model.clock.is_time else None
    return Cost(
        cost_rate=cost_rate,
        cost_per_year=None if year is None else cost_rate * year,
        purchase=purchase,
        total=None if total_by_kind is None else sum(total_by_kind.values()),
        time=when,
        time_unit=model.clock.unit,
        cost_rate_by_kind=ReadOnly(rate_by_kind),
        total_by_kind=total_by_kind,
        blocks=tuple(sorted(rows, key=lambda row: -_rounded(row.cost_rate))),
        notes=about("cost", study.notes()),
        _year=year,
        _shown=model.shown_names,
    )


def _by_kind(spending: Spending) -> dict[str, float]:
    return {kind: sum(by_block.values(), 0.0) for kind, by_block in spending._asdict().items()}


def _row(name: str | None, purchase: float, rates: Spending, totals: Spending | None) -> BlockCost:
    """Return the costs of one block."""
    rate = rates.of(name)
    if totals is None:
        return BlockCost(name, purchase, *rate, sum(rate), None, None, None, None)
    spent = totals.of(name)
    return BlockCost(name, purchase, *rate, sum(rate), *spent, purchase + sum(spent))


def _rounded(amount: float) -> float:
    """Return a key by which amounts that differ only by rounding errors stay in the order of the model."""
    return float(f"{amount:.10g}")


def _money(amount: float | None) -> str:
    """Return an amount to six digits; from a thousand up, in whole units with commas between the thousands."""
    if amount is not None and 1e3 <= amount < 1e15:
        return f"{amount:,.0f}"
    return number_text(amount)
