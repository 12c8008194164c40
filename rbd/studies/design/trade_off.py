"""The curve of cost against the measure: the designs that no cheaper one equals."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...markup.document import Part, Table
from ...markup.result import Tabular, remarks
from ...measures.contract import Measure, capitalised
from .aim import resource_text


def choice_text(values: Mapping[str, Any]) -> str:
    """Return what was chosen for one block, as in "2 x A + 1 x B" or "copies=3"."""
    counts = {values["option"]: values["copies"]} if "option" in values else values.get("options", {})
    texts = [" + ".join(f"{count} x {option}" for option, count in counts.items())] if counts else []
    shown = ("option", "options", "copies") if counts else ()
    for key, value in values.items():
        if key not in shown:
            texts.append(f"{key}={value:.6g}" if isinstance(value, float) else f"{key}={value}")
    return ", ".join(texts)


@dataclass(frozen=True)
class Display:
    """What the text and the plot of a curve need beside its numbers."""

    measure: Measure
    is_in_percent: bool
    chosen: tuple[float, float]  # the resource and the chance of failure of the design that was chosen
    allowed_failure: float | None
    inputs: tuple[str | None, ...]  # the files that no output may replace


@dataclass(frozen=True)
class TradeOff(Tabular):
    """The best design at each cost, as `Optimum.trade_off` returns it. `plot` draws it.

    Attributes:
        rows: A mapping for each design, from the cheapest up. It has `used`, the measure's keys, and `design`.
        resource: What the measure is traded against: the cost, or else the first resource with a budget.
        optimal: Whether it is proven that no design is missing from the curve or better than it.
        basis: The measure: "reliability", "reliability with repair", "availability", "pfd" or "capacity".
        time: The mission time, or None.
        time_unit: The model's unit of time.
        notes: Remarks on how far the curve goes.

    Examples:
        >>> pump = rbd.series({"pump": {"reliability": 0.9, "cost": 100}})
        >>> curve = rbd.optimise(pump, vary="pump.copies", budget={"cost": 300}).trade_off()
        >>> [row["used"]["cost"] for row in curve.rows]
        [100.0, 200.0, 300.0]
    """

    rows: tuple[Mapping[str, Any], ...]
    resource: str
    optimal: bool
    basis: str
    time: float | None
    time_unit: str
    notes: tuple[str, ...]
    _display: Display

    def _csv_rows_(self) -> Iterable[Sequence[Any]]:
        first = self.rows[0]
        keys = [key for key in first if key not in ("used", "design")]
        yield [*first["used"], *keys, *first["design"]]
        for row in self.rows:
            yield [*row["used"].values(), *(row[key] for key in keys), *map(choice_text, row["design"].values())]

    def _repr_parts_(self) -> list[Part]:
        measure = self._display.measure
        lines = []
        for row in self.rows:
            fails = row[measure.failure_key]
            works = row[measure.success_key] if measure.success_key else 1 - fails
            figure = measure.value_text(works, fails, percent=self._display.is_in_percent)
            lines.append([*map(resource_text, row["used"].values()), figure, *map(choice_text, row["design"].values())])
        first = self.rows[0]
        title = capitalised(measure.title_at(self.time, self.time_unit))
        header = [*map(capitalised, first["used"]), title, *first["design"]]
        return [Table(header, lines, range(len(first["used"]) + 1)), *remarks(self.notes)]


def display_of(curve: TradeOff) -> Display:
    """Return what a plot needs to know of a curve."""
    return curve._display  # noqa: SLF001
