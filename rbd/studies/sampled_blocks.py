"""Blocks' probabilities for many draws of the parameters at once, for the kinds of data that have a closed form."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..base.numerics import Array, minus_log, quiet
from ..evaluation.evaluator import Evaluator
from ..laws.evaluation import on_arrays
from ..laws.expression import Node, measured
from ..laws.groups import group_pair
from ..measures.contract import Measure
from ..model import vocabulary
from ..model.description import Attributes
from ..model.quantities import values
from ..model.quantities.block_laws import LAW_TIMES, parse_life
from ..model.quantities.parameters import Parameters, words_in
from ..model.quantities.values import Clock
from .variable import parameters_by_attribute

# The attributes whose effect this file can work out over arrays. Any other sends the study to one model for each draw.
_NUMBERS = (
    "reliability",
    "unreliability",
    *vocabulary.SERVICE_LEVELS,
    "beta",
    "rate",
    "mttf",
    "fit",
    "at",
    "mttr",
    "repair_rate",
)
_OF_THE_GROUP = ("copies", "needed", "ccf", "shared")
_LAWS = {"exponential": ({"rate"}, {"mean"}), "weibull": ({"shape", "scale"},)}


class NoClosedForm(Exception):
    """Each draw needs a model of its own."""


class SampledParameters:
    """The uncertain parameters that a model uses. Each `draw` is a row of normal scores."""

    def __init__(self, parameters: Parameters, used: set[str]) -> None:
        self.parameters = parameters
        self.names = [name for name in parameters.values if name in used and name in parameters.uncertain_names]
        self.laws = {name: parameters.laws[name] for name in self.names if name in parameters.laws}
        self.draws: dict[str, list[str]] = {}
        for name in self.laws:
            self.draws.setdefault(parameters.draw_of(name), []).append(name)
        self._stand_ins = {name: f"drawn_{number}" for number, name in enumerate(self.names)}
        self._variables = {word: number for number, word in enumerate(self._stand_ins.values())}
        self._formulas: dict[str, Node] = {}

    def tree(self, value: Any, clock: Clock, power: int | None) -> Node:
        """`power` is that of time which it must have, 0 for any; None if it takes no units."""
        text = self.parameters.filled(str(value), clock, with_units=power is not None, stand_in=self._stand_ins.get)
        return measured(values.plain_spelling(text), None if power is None else clock.units(power), self._variables)[0]

    def of_laws(self, scores: Array) -> dict[str, Array]:
        found, done = {}, {}
        for z, names in zip(scores, self.draws.values()):
            for name in names:
                if (key := (self.laws[name], names[0])) not in done:
                    done[key] = self.laws[name].at_scores(z)
                found[name] = done[key]
        return found

    def amounts(self, scores: Array) -> list[Array]:
        """In the order of `names`."""
        sampled, found = self.of_laws(scores), list[Array]()
        for name in self.names:
            if name not in sampled and name not in self._formulas:
                self._formulas[name] = self.tree(self.parameters.definitions[name], self.parameters.clock, 0)
            found.append(sampled[name] if name in sampled else on_arrays(self._formulas[name], found))
        return found


class _Unit:
    """One kind of unit. Its times are in its own clock."""

    def __init__(self, given: Attributes, sampled: SampledParameters, *, is_cause: bool) -> None:
        self.clock, self.is_cause = sampled.parameters.own_clock(given), is_cause
        self.length = float(sampled.parameters.clock.length_of(self.clock.unit))
        texts = {key: value for key, value in given.items() if key not in ("block_time_unit", "life")}
        law, arguments = parse_life(given["life"]) if isinstance(given.get("life"), str) else ("", {})
        if texts.keys() - {*_NUMBERS} or ("life" in given and set(arguments) not in _LAWS.get(law, ())):
            raise NoClosedForm
        times, rates = (*vocabulary.TIMES, *LAW_TIMES), vocabulary.RATES
        self.trees = {
            key: sampled.tree(value, self.clock, 1 if key in times else -1 if key in rates else None)
            for key, value in (texts | arguments).items()
        }

    def pair(self, amounts: list[Array], time: float | None) -> tuple[Array, Array, Array]:
        """At the time, or without one in the steady state. The third says which draws are in range."""
        x = {key: on_arrays(tree, amounts) for key, tree in self.trees.items()}
        valid: Any = True
        for key, value in x.items():
            valid = valid & (value >= 0) & (value <= 1 if key in vocabulary.PROBABILITIES else value < np.inf)
        share = x.get("beta", 0.0) if self.is_cause else 1 - x.get("beta", 0.0)
        mttr: Any = 1 / x["repair_rate"] if "repair_rate" in x else x.get("mttr")
        if kinds := [key for key in x if key in vocabulary.PROBABILITIES and key != "beta"]:
            works, fails = (1 - x[kinds[0]], x[kinds[0]])[:: 1 if kinds[0].startswith("un") else -1]
            if "at" not in x and (mttr is None or kinds[0] not in vocabulary.SERVICE_LEVELS):
                return works + (1 - share) * fails, share * fails, valid
            rate = minus_log(works, fails) / x["at"] if "at" in x else fails / works / mttr
        elif "shape" in x:
            from scipy.special import gamma

            rate = 1 / (x["scale"] * gamma(1 + 1 / x["shape"]))
        elif "fit" in x:
            rate = x["fit"] * 1e-9 / float(self.clock.length_of("hours"))
        else:
            rate = x["rate"] if "rate" in x else 1 / x.get("mttf", x.get("mean", np.nan))
        if time is None:
            odds = share * rate * mttr
            return 1 / (1 + odds), odds / (1 + odds), valid & np.isfinite(odds)
        t = time / self.length
        hazard = share * ((t / x["scale"]) ** x["shape"] if "shape" in x else rate * t)
        return np.exp(-hazard), -np.expm1(-hazard), valid & (hazard >= 0)


class SampledBlocks:
    """It raises NoClosedForm if the question or the data are of any other kind."""

    def __init__(self, evaluator: Evaluator, sampled: SampledParameters, measure: Measure, time: Any) -> None:
        model = evaluator.model
        block_rows = evaluator.block_rows
        uncertain_names = model.parameters.uncertain_names
        uses = parameters_by_attribute(model)
        moment = measure.independent_moment(evaluator, time)
        if moment is None or any(uncertain_names & uses.get(key, set()) for key in ("time", *vocabulary.COUNTS)):
            raise NoClosedForm
        ((state, _),) = measure.view(evaluator, time).snapshots()
        self.structure = evaluator.structure
        self.sampled = sampled
        self.base = state.works, state.fails
        self.time = None if moment == np.inf else moment
        data = {
            name: {k: v for k, v in model.formulas(name).items() if k not in _OF_THE_GROUP} for name in model.blocks
        }
        for name, block in model.blocks.items():
            if block.ccf is not None:
                cause = model.common_causes[block.ccf]
                if (
                    data[cause]
                    and data[cause] != data[name]
                    and _is_uncertain(data[cause], data[name], uncertain_names=uncertain_names)
                ):
                    raise NoClosedForm
                data[cause] = data[name]
        kinds: dict[tuple[Any, ...], tuple[_Unit, list[int]]] = {}
        for row, (name, block) in enumerate(zip(block_rows.names, block_rows.blocks)):
            if _is_uncertain(data[name], uncertain_names=uncertain_names):
                if (key := (block.copies, block.needed, block.is_common_cause, str(data[name]))) not in kinds:
                    kinds[key] = _Unit(data[name], sampled, is_cause=block.is_common_cause), []
                kinds[key][1].append(row)
        self.kinds = [(unit, key[:2], rows) for key, (unit, rows) in kinds.items()]

    def fails(self, scores: Array) -> Array:
        """The system's, with NaN where a draw puts a value out of its range."""
        return self.fails_at(self.sampled.amounts(scores))

    def fails_at(self, amounts: list[Array]) -> Array:
        count = len(amounts[0])
        (works, fails), valid = (chances.repeat(count, axis=1) for chances in self.base), np.ones(count, bool)
        with quiet():
            for unit, group, rows in self.kinds:
                *pair, in_range = unit.pair(amounts, self.time)
                valid &= in_range
                up, down = (np.broadcast_to(np.where(in_range, chance, 0.5), count) for chance in pair)
                works[rows], fails[rows] = group_pair(up, down, *group)
        return np.where(valid, self.structure.evaluate(works, fails)[1], np.nan)


def _is_uncertain(*data: Mapping[str, Any], uncertain_names: set[str]) -> bool:
    return any(not uncertain_names.isdisjoint(words_in(value)) for given in data for value in given.values())
