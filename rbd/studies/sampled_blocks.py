"""Solve a system for many samples of its uncertain parameters at once. This is the fast path of `uncertainty.py`.

A sample starts as standard normal numbers, called scores, and each parameter is the quantile of its distribution at its
score. The attributes that use parameters are parsed once, and evaluated over arrays of samples. For fixed
probabilities, constant rates and Weibull lives, a block's reliability then follows in closed form, and one pass over
the structure solves all the samples. Any other kind of data raises `NoClosedForm`.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..base.numerics import Array, minus_log, quiet
from ..evaluation.evaluator import Evaluator
from ..laws.evaluation import on_arrays
from ..laws.expression import measured
from ..laws.groups import group_pair
from ..laws.tree import Node
from ..measures.contract import Measure
from ..model import vocabulary
from ..model.description import Attributes
from ..model.model import Model
from ..model.quantities import values
from ..model.quantities.block_laws import LAW_TIMES, parse_life
from ..model.quantities.parameters import Parameters, words_in
from ..model.quantities.values import Clock
from .variable import parameters_by_attribute

# The attributes whose effect this file can work out over arrays. Any other needs a model to be built for each sample.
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
    "duty_cycle",
)
_OF_THE_GROUP = ("copies", "needed", "ccf", "shared")  # these do not affect the reliability of a single unit
# The lifetime laws that it can work out, each with the sets of parameters by which it may be given.
_LAWS = {"exponential": ({"rate"}, {"mean"}), "weibull": ({"shape", "scale"},)}


class NoClosedForm(Exception):
    """The fast path does not apply, so the model must be built again for each sample."""


class SampledParameters:
    """The uncertain parameters that a model uses, and the way from normal scores to their values.

    Arrays of scores have a row for each entry of `draws`, and a column for each sample.

    Attributes:
        names: The parameters that have a distribution, or are formulas of parameters that do.
        laws: The distribution of each parameter that has one.
        draws: For each independent random number in a sample, the parameters that are made from it.
    """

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
        """Parse a value into an expression tree whose variables are the uncertain parameters, in the order of `names`.

        `power` is the power of time that the value must have: 1 for a time, -1 for a rate, and 0 for any. It is None if
        the value takes no units of time.
        """
        text = self.parameters.filled(str(value), clock, with_units=power is not None, stand_in=self._stand_ins.get)
        units = None if power is None else clock.units(power)
        return measured(values.plain_spelling(text), units, self._variables)[0]

    def of_laws(self, scores: Array) -> dict[str, Array]:
        """Return the samples of each parameter that has a distribution of its own."""
        found = {}
        computed = {}  # parameters with the same distribution and the same scores share one array
        for row, names in zip(scores, self.draws.values()):
            for name in names:
                key = (self.laws[name], names[0])
                if key not in computed:
                    computed[key] = self.laws[name].at_scores(row)
                found[name] = computed[key]
        return found

    def amounts(self, scores: Array) -> list[Array]:
        """Return the samples of every uncertain parameter, formulas included, in the order of `names`."""
        sampled = self.of_laws(scores)
        found: list[Array] = []
        for name in self.names:
            if name not in sampled and name not in self._formulas:
                self._formulas[name] = self.tree(self.parameters.definitions[name], self.parameters.clock, 0)
            found.append(sampled[name] if name in sampled else on_arrays(self._formulas[name], found))
        return found


def _power_of_time(key: str) -> int | None:
    """Return 1 for an attribute that is a time, -1 for a rate, and None for one that takes no units."""
    if key in vocabulary.TIMES or key in LAW_TIMES:
        return 1
    return -1 if key in vocabulary.RATES else None


class SampledUnit:
    """The data of one kind of physical unit, or of a common cause, as expressions in the uncertain parameters.

    Its times and rates are in the block's own time unit, which may differ from the model's.
    """

    def __init__(self, given: Attributes, sampled: SampledParameters, *, is_cause: bool) -> None:
        self.clock = sampled.parameters.own_clock(given)
        self.is_cause = is_cause
        # The length of the block's time unit, in the model's time unit.
        self.length = float(sampled.parameters.clock.length_of(self.clock.unit))
        texts = {key: value for key, value in given.items() if key not in ("block_time_unit", "life")}
        law, arguments = parse_life(given["life"]) if isinstance(given.get("life"), str) else ("", {})
        if texts.keys() - {*_NUMBERS} or ("life" in given and set(arguments) not in _LAWS.get(law, ())):
            raise NoClosedForm
        self.trees = {
            key: sampled.tree(value, self.clock, _power_of_time(key)) for key, value in (texts | arguments).items()
        }

    def pair(self, amounts: list[Array], time: Array | float | None) -> tuple[Array, Array, Array]:
        """Return for each sample the unit's reliability, its unreliability, and whether its data are in range.

        With a `time` of None, the first two are the long-run availability and unavailability.
        """
        data = {key: on_arrays(tree, amounts) for key, tree in self.trees.items()}
        valid: Any = True
        for key, value in data.items():
            is_below_limit = value <= 1 if key in vocabulary.PROBABILITIES else value < np.inf
            valid = valid & (value >= 0) & is_below_limit
        # A common cause has the share beta of a member's failures, and the member keeps the rest.
        share = data.get("beta", 0.0) if self.is_cause else 1 - data.get("beta", 0.0)
        mttr: Any = 1 / data["repair_rate"] if "repair_rate" in data else data.get("mttr")
        probabilities = [key for key in data if key in vocabulary.PROBABILITIES and key not in ("beta", "duty_cycle")]
        rate: Any  # an array of samples, or one number if the rate uses no uncertain parameter
        if probabilities:
            kind = probabilities[0]
            # An unreliability or an unavailability is a probability of failure. The others are of success.
            if kind.startswith("un"):
                fails = data[kind]
                works = 1 - fails
            else:
                works = data[kind]
                fails = 1 - works
            if "at" in data:  # a reliability at a stated time implies a constant rate
                rate = minus_log(works, fails) / data["at"]
            elif mttr is not None and kind in vocabulary.SERVICE_LEVELS:  # so does an availability with a repair time
                rate = fails / works / mttr
            else:
                return works + (1 - share) * fails, share * fails, valid
        elif "shape" in data:
            from scipy.special import gamma

            rate = 1 / (data["scale"] * gamma(1 + 1 / data["shape"]))  # one over the Weibull law's mean
        elif "fit" in data:
            # One FIT is one failure in 1e9 hours.
            rate = data["fit"] * 1e-9 / float(self.clock.length_of("hours"))
        else:
            rate = data["rate"] if "rate" in data else 1 / data.get("mttf", data.get("mean", np.nan))
        duty = data.get("duty_cycle", 1.0)
        if time is None:
            odds = share * duty * rate * mttr
            return 1 / (1 + odds), odds / (1 + odds), valid & np.isfinite(odds)
        t = duty * time / self.length
        hazard = share * ((t / data["scale"]) ** data["shape"] if "shape" in data else rate * t)
        return np.exp(-hazard), -np.expm1(-hazard), valid & (hazard >= 0)


class SampledBlocks:
    """A system whose probability of failure can be found for whole arrays of samples.

    The constructor raises `NoClosedForm` if the measure or the data do not allow that.

    Attributes:
        cells: The number of values that one sample needs.
    """

    def __init__(self, evaluator: Evaluator, sampled: SampledParameters, measure: Measure, time: Any) -> None:
        model = evaluator.model
        block_rows = evaluator.block_rows
        uncertain_names = model.parameters.uncertain_names
        moment = measure.independent_moment(evaluator, time)
        # The arrays need independent blocks, and a mission time and counts that are the same in every sample.
        if moment is None:
            raise NoClosedForm
        refuse_uncertain(model, ("time", *vocabulary.COUNTS))
        ((state, _),) = measure.view(evaluator, time).snapshots()
        self.structure = evaluator.structure
        self.cells = self.structure.size
        self.base = state.works, state.fails  # blocks with no uncertain data keep these in every sample
        self.time = None if moment == np.inf else moment  # an infinite moment means the long run
        data = unit_data(model)
        # Blocks with the same data are worked out once. Each kind has the structure's rows of its blocks.
        kinds: dict[tuple[Any, ...], tuple[SampledUnit, list[int]]] = {}
        for row, (name, block) in enumerate(zip(block_rows.names, block_rows.blocks)):
            if is_uncertain(data[name], uncertain_names=uncertain_names):
                key = (block.copies, block.needed, block.is_common_cause, str(data[name]))
                if key not in kinds:
                    kinds[key] = SampledUnit(data[name], sampled, is_cause=block.is_common_cause), []
                kinds[key][1].append(row)
        self.kinds = [(unit, (copies, needed), rows) for (copies, needed, *_), (unit, rows) in kinds.items()]

    def fails_at(self, amounts: list[Array]) -> Array:
        """Return the system's probability of failure in each sample, or NaN if a value is out of range."""
        count = len(amounts[0])
        works, fails = (chances.repeat(count, axis=1) for chances in self.base)  # blocks by samples
        valid = np.ones(count, bool)
        with quiet():
            for unit, group, rows in self.kinds:
                *pair, in_range = unit.pair(amounts, self.time)
                valid &= in_range
                # Any probability can stand in for one that is out of range, since that sample's result is dropped.
                up, down = (np.broadcast_to(np.where(in_range, chance, 0.5), count) for chance in pair)
                works[rows], fails[rows] = group_pair(up, down, *group)
        return np.where(valid, self.structure.evaluate(works, fails)[1], np.nan)


def refuse_uncertain(model: Model, keys: Iterable[str]) -> None:
    """Raise `NoClosedForm` if any of these attributes uses an uncertain parameter, anywhere in the model."""
    uses = parameters_by_attribute(model)
    if any(model.parameters.uncertain_names & uses.get(key, set()) for key in keys):
        raise NoClosedForm


def unit_data(model: Model) -> dict[str, dict[str, Any]]:
    """Return the attributes of one unit of each block, as written. A common cause gets those of its members."""
    uncertain_names = model.parameters.uncertain_names
    data = {
        name: {key: value for key, value in model.written_data(name).items() if key not in _OF_THE_GROUP}
        for name in model.blocks
    }
    for group in model.cause_groups.values():
        first, *others = (data[name] for name in group.members)
        if not is_uncertain(first, *others, uncertain_names=uncertain_names):
            continue
        # The arrays know only the plain split by beta, which needs members that are alike in every sample.
        if not group.is_plain or any(other != first for other in others):
            raise NoClosedForm
        data[group.causes[0].name] = first
    return data


def is_uncertain(*data: Mapping[str, Any], uncertain_names: set[str]) -> bool:
    """Tell whether any value in these sets of attributes uses an uncertain parameter."""
    return any(not uncertain_names.isdisjoint(words_in(value)) for given in data for value in given.values())
