"""The result of `rbd optimise`, and its text."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..base.errors import InputError, blaming
from ..markup.document import Part, Table
from ..markup.numbers import number_text, per, probability_text, quantity_text
from ..markup.result import ReadOnly, Result, facts, remarks
from ..measures.contract import Measure, capitalised
from ..model.attributes import ATTRIBUTES
from ..model.notes import Note, NoteKind, caution
from ..studies.design.aim import COST, Aim, resource_text
from ..studies.design.study import Study
from ..studies.design.trade_off import Display, TradeOff, choice_text
from ..system import System, model_of


def read_only_design(values: Mapping[str, Any]) -> ReadOnly[Any]:
    """Return a design that cannot be changed at any depth."""
    return ReadOnly({key: read_only_design(each) if isinstance(each, dict) else each for key, each in values.items()})


def _figures(measure: Measure, works: float | None, fails: float | None) -> dict[str, float | None]:
    """Return a figure under the measure's own keys."""
    success = {measure.success_key: works} if measure.success_key else {}
    return success | {measure.failure_key: fails}


@dataclass(frozen=True)
class Optimum(Result):
    """The design that `optimise` chooses.

    Attributes:
        design: What was chosen, by block and then by attribute. A block from a catalogue has `copies` and its `option`;
            or, if it mixes several, `options` with the count of each. A replacement that never pays is "inf".
        used: How much all the blocks together use of each resource.
        reliability: The chosen system's probability of success, in the measure that `basis` names. It is None if the
            cost rate was minimised and the model has no availability.
        unreliability: The complement of `reliability`.
        basis: The measure: "reliability", "reliability with repair", "availability", "pfd" or "capacity".
        cost_rate: The long-run cost of repairs, planned work and downtime for each time unit, or None if not known.
        optimal: Whether it is proven that no design within the limits is better.
        bound: The best that any design can be in what was optimised: the measure, the cost or the cost rate. It is
            None if no bound is known.
        time: The mission time, or None.
        time_unit: The model's unit of time.
        notes: Remarks on how the design was chosen, and on what its figure leaves out.
        system: The chosen design, as an ordinary system.

    Examples:
        >>> pump = rbd.series({"pump": {"reliability": 0.9, "cost": 100}})
        >>> rbd.optimise(pump, vary="pump.copies", target=0.999).used
        {'cost': 300.0}
    """

    design: Mapping[str, Mapping[str, Any]]
    used: Mapping[str, float]
    reliability: float | None
    unreliability: float | None
    basis: str
    cost_rate: float | None
    optimal: bool
    bound: float | None
    time: float | None
    time_unit: str
    notes: tuple[str, ...]
    _system: System = field(compare=False, repr=False)
    _study: Study = field(compare=False, repr=False)
    _aim: Aim = field(repr=False)
    _is_in_percent: bool = False

    @property
    def system(self) -> System:
        """The chosen design, as an ordinary system."""
        return self._system

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain data.

        Returns:
            What --json prints: the attributes, with the figure under the measure's own keys, such as `pfd_avg`.

        Examples:
            >>> pump = rbd.series({"pump": {"mttf": 900, "mttr": 100, "cost": 1}})
            >>> best = rbd.optimise(pump, vary="pump.copies", budget={"cost": 2}, availability=True)
            >>> round(best.to_dict()["availability"], 6)
            0.99
        """
        data = super().to_dict()
        return data | _figures(self._aim.measure, data.pop("reliability"), data.pop("unreliability"))

    def trade_off(self) -> TradeOff:
        """Find the best design at each cost, from the cheapest up to the budgets or to the limit on copies.

        Returns:
            The curve, which has a `csv` method, and which `plot` draws.

        Examples:
            >>> pump = rbd.series({"pump": {"reliability": 0.9, "cost": 100}})
            >>> len(rbd.optimise(pump, vary="pump.copies", budget={"cost": 300}).trade_off().rows)
            3
        """
        study = self._study
        aim = self._aim
        model = model_of(self._system)
        with blaming(model.file):
            if self.unreliability is None and study.decisions:
                hint = "Give the blocks an mttr, or give --time for their reliability."
                raise InputError("a trade-off curve needs a figure to set against the cost", hint)
            resource, points, is_proven = study.front(aim)
        rows = [
            {
                "used": {name: float(point.used.get(name, 0)) for name in study.space.resources},
                **_figures(aim.measure, point.works, point.fails),
                "design": study.values(point.design, point.tuned),
            }
            for point in points
        ]
        notes = [Note(NoteKind.METHOD, f"each design is the best for its {resource}{study.limit_text()}")]
        if not is_proven:
            notes = [caution("the curve is not proven, so better designs may be missing", kind=NoteKind.METHOD)]
        display = Display(
            measure=aim.measure,
            is_in_percent=self._is_in_percent,
            chosen=(self.used.get(resource, 0.0), self.unreliability or 0.0),
            allowed_failure=None if aim.target is None else float(1 - aim.target),
            inputs=tuple(model.inputs),
        )
        frozen = tuple(map(read_only_design, rows))
        return TradeOff(frozen, resource, is_proven, self.basis, self.time, self.time_unit, tuple(notes), display)

    def _repr_parts_(self) -> list[Part]:
        aim = self._aim
        figure = self._figure_row()
        rate = None
        if self.cost_rate is not None:
            rate = ("Cost rate", f"{number_text(self.cost_rate)} {per(self.time_unit)}")
        search = ("Search", self._search_text())
        amounts = [self._amount_row(name) for name in self.used]
        if aim.is_cost_rate:
            table = facts(rate, search, figure, *amounts)
        else:
            table = facts(figure, search, self._failure_row(), *amounts, rate)
        chosen = [[name, self._choice_text(values)] for name, values in self.design.items()]
        return [table, Table(["Block", "Choice"], chosen), *remarks(self.notes)]

    def _figure_row(self) -> tuple[str, str] | None:
        if self.reliability is None or self.unreliability is None:
            return None
        measure = self._aim.measure
        value = measure.value_text(self.reliability, self.unreliability, percent=self._is_in_percent)
        return capitalised(measure.title), value + measure.when_text(self.time, self.time_unit)

    def _failure_row(self) -> tuple[str, str] | None:
        measure = self._aim.measure
        if self.unreliability is None or not measure.success_key:
            return None
        return capitalised(measure.failure_title), probability_text(self.unreliability, percent=self._is_in_percent)

    def _amount_row(self, name: str) -> tuple[str, str]:
        budget = self._aim.budgets.get(name)
        return capitalised(name), resource_text(self.used[name]) + (
            "" if budget is None else f" of {resource_text(budget)}"
        )

    def _search_text(self) -> str:
        """Say what the design is best at, and whether that is proven."""
        aim = self._aim
        if aim.is_cost_rate:
            what = "the least cost rate"
        elif aim.target is None:
            what = "the best within the budget"
        elif self.cost_rate is None and not self._study.decisions:
            # Without running costs all values cost the same, and the search prefers those that mean less work.
            is_single = len(self._study.tuned_names) == 1
            what = "the longest interval that reaches" if is_single else "the longest intervals that reach"
            what += " the target"
        else:
            what = f"the least {COST if self._study.decisions else 'cost rate'} that reaches the target"
        if self.optimal:
            return f"proven to be {what}{self._study.limit_text()}"
        text = f"not proven to be {what}{self._study.limit_text()}"
        if self.bound is None:
            return text
        if aim.target is not None:
            return f"{text}; none costs less than {resource_text(self.bound)}"
        fails = 1 - self.bound if aim.measure.success_key else self.bound
        return f"{text}; none is better than {aim.measure.value_text(1 - fails, fails, percent=self._is_in_percent)}"

    def _choice_text(self, values: Mapping[str, Any]) -> str:
        """Return a block's choice, with the unit of each time."""
        shown = dict(values)
        for key, value in values.items():
            if value == "inf" and key != "option":
                shown[key] = "inf (never)"
            elif key in ATTRIBUTES and ATTRIBUTES[key].dimension == 1:
                shown[key] = quantity_text(value, self.time_unit)
        return choice_text(shown)
