"""Search for the value that meets a target."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..base import limits
from ..base.errors import InputError, RBDError, blaming, quoted, suggestion
from ..base.numerics import HUGE, TINY, Array, Pair, crossings
from ..evaluation.block_rows import Leaves
from ..evaluation.evaluator import Evaluator
from ..laws.groups import group_pair
from ..markup.numbers import number_text, reliability_text
from ..measures.view import RELIABILITY
from ..model import vocabulary
from ..model.blocks import Block, common_cause, make_block, split_warning
from ..model.changes.overrides import updated
from ..model.quantities import values
from ..model.quantities.block_laws import WEIBULL_LETTERS, law_text, parameter_value, parse_life
from ..model.vocabulary import canonical

_PROBABILITIES = (
    "reliability",
    "unreliability",
    "switch",
    "beta",
    *vocabulary.SERVICE_LEVELS,
    "dc",
    "test_coverage",
    "beta_d",
)
_COUNTS = ("copies", "crews")
_IF_GIVEN = ("beta", "dormant_rate", "load_exponent", *vocabulary.SERVICE_LEVELS, *vocabulary.SPLIT_RATES)
_UNDER_REPAIR = ("mttr", "repair_rate", "crews")
_UNDER_TESTS = ("test_interval", "full_test_interval", "dc", "test_coverage", "beta_d")
_ALWAYS_OFFERED = ("reliability", "unreliability", "rate", "mttf", "fit", "copies")
_DECADES = np.union1d(np.arange(-30.0, 31, 3), np.arange(-3, 3.1, 0.25))
_FAR_DECADES = np.arange(-280.0, 281, 40)  # for probabilities and constant rates, which are monotone
_NEAR_EDGE = 10.0 ** np.array([-15, -12, -9, -6, -4, -3, -2, -1.5, -1])  # relative distances from a range's end
_ZOOMS = 4  # each looks eight times more closely around the best value so far


class Goal(NamedTuple):
    evaluator: Evaluator
    works: Fraction  # the chance to reach
    basis: str  # what that is the chance of, as in figures.py
    time: Any


class Found(NamedTuple):
    value: float | None  # None if no value meets the target, or if every value does
    text: str
    works: float
    fails: float
    limited_by: str | None  # if it is out of reach
    reachable: bool


class Search:
    parameter: str
    time: float | None = None

    def __init__(self, goal: Goal) -> None:
        self.evaluator, self.model, self.goal = goal.evaluator, goal.evaluator.model, goal.works
        self.notes: list[str] = []

    def block_pairs(self, x: Array) -> Pair:
        raise NotImplementedError

    def run(self) -> Found:
        raise NotImplementedError

    def pair(self, x: Array) -> Pair:
        return self.evaluator.over(x, self.block_pairs)

    def meets(self, x: Array) -> Array:
        works, fails = self.pair(x)
        # The slack forgives the last bit, so that two blocks of 0.9 do meet 0.99.
        if self.goal > 0.5:
            return fails <= float(1 - self.goal) * (1 + 4e-16)
        return works >= float(self.goal) * (1 - 4e-16)

    def weakest(self, x: float) -> str:
        (works, fails), structure = self.block_pairs(np.array([x])), self.evaluator.structure
        gain = structure.sensitivity(works, fails).slope[:, 0] * fails[:, 0]
        return structure.blocks[int((gain if gain.any() else fails[:, 0]).argmax())]

    def result(self, x: float, value: float | None, text: str, reachable: bool = True) -> Found:
        works, fails = (float(chance[0]) for chance in self.pair(np.array([x])))
        return Found(value, text, works, fails, None if reachable else self.weakest(x), reachable)


class Identical(Search):
    """The search runs over the odds p/q, which resolve both ends."""

    parameter = "Block reliability"

    def block_pairs(self, x: Array) -> Pair:
        leaves = self.evaluator.leaves
        betas = {self.model.common_causes[b.ccf]: b.beta for b in self.model.blocks.values() if b.ccf is not None}
        shares = np.ones((len(leaves.distinct), 1))
        shares[leaves.rows, 0] = [float(betas.get(name, 1 - b.beta)) for name, b in zip(leaves.names, leaves.blocks)]
        shares = np.where((x == 0) & (shares > 0), 1.0, shares)  # a certain failure stays certain
        return leaves.grouped((x + (1 - shares)) / (1 + x), shares / (1 + x))

    def run(self) -> Found:
        self.evaluator.leaves.refuse(
            lambda block: block.as_one or block.spare,
            "one fixed reliability for all blocks is not modelled with standby or a shared load, which {} has",
            "Use --vary BLOCK.PARAMETER.",
        )
        if self.meets(np.zeros(1))[0]:
            return self.result(0.0, 0.0, "0")
        odds = float(crossings(self.meets, np.array([TINY]), np.array([HUGE]))[0])
        betas = {block.ccf: block.beta for block in self.model.blocks.values() if block.ccf is not None}
        self.notes += filter(None, (split_warning(group, 1 / (1 + odds), beta) for group, beta in betas.items()))
        return self.result(odds, odds / (1 + odds), reliability_text(odds / (1 + odds), 1 / (1 + odds), 7))


class Varied(Search):
    """One value of one block. The others are worked out once, and many values are tried together."""

    most_copies = limits.COPIES

    def __init__(self, goal: Goal, vary: str) -> None:
        super().__init__(goal)
        model = self.model
        given, _, key = vary.rpartition(".")
        if not given:
            raise InputError(f"cannot read {quoted(vary)}", "Write BLOCK.PARAMETER, as in pump.mttf or pump.copies.")
        self.name, self.key, self.parameter = model.block_named(given), canonical(key), vary
        self.block = block = model.blocks[self.name]
        if block.is_common_cause:
            raise InputError(f"{quoted(self.name)} is a common cause", "Vary the beta of one of its members.")
        self.life = parse_life(block.attributes["life"]) if isinstance(block.attributes.get("life"), str) else ("", {})
        if self.life[0] == "weibull" and (self.key != "beta" or block.ccf is None):
            self.key = WEIBULL_LETTERS.get(self.key, self.key)
        offered = [*self.life[1], *_ALWAYS_OFFERED]
        offered += ["switch"] * bool(block.standby or block.spare) + [k for k in _IF_GIVEN if k in block.attributes]
        upkeep = [*_UNDER_REPAIR, *(key for key in _UNDER_TESTS if key in block.attributes)]
        if goal.basis != RELIABILITY:
            offered += upkeep
        elif self.key in upkeep:
            hint = "Add --repair, --availability or --pfd."
            raise InputError(f"its {self.key} makes no difference while repair is ignored", hint, block=self.name)
        if self.key not in offered:
            hint = f"{suggestion(key, offered)}Its parameters are {', '.join(dict.fromkeys(offered))}."
            raise InputError(f"it has no parameter {quoted(key)}", hint, block=self.name)
        # The members of a common-cause group are alike, and stay so.
        together = block.ccf is not None and self.key not in _COUNTS
        self.members = [n for n, b in model.blocks.items() if n == self.name or (together and b.ccf == block.ccf)]
        if len(self.members) > 1:
            self.notes.append(f"every member of the common-cause group {quoted(block.ccf)} changes alike")
        if (
            self.key in ("rate", "mttf", "fit")
            and self.key not in self.life[1]
            and block.unit
            and block.unit.rate is None
        ):
            self.notes.append(f"a constant rate replaces the data of {quoted(self.name)}, {block.unit.describe()}")
        with blaming(block=self.name):
            self.prepare(goal, self.changed(self.current()))

    def prepare(self, goal: Goal, trial: dict[str, Block]) -> None:
        blocks = Leaves(replace(self.model, blocks={**self.model.blocks, **trial}), self.evaluator.structure.blocks)
        when = blocks.mission_time(goal.time)
        self.time, self.base = when if blocks.varies else None, blocks.pairs_at(when)
        self.rows = {name: row for row, name in enumerate(blocks.names) if name in trial}

    def current(self) -> float:
        """Where the search starts, on its own scale: odds for a probability, and exp(mu) for mu."""
        law, parameters = self.life
        if self.key in parameters:
            value = float(parameter_value(law, self.key, parameters[self.key], self.model.clock))
            if self.key == "mu":
                return math.exp(max(-600, min(value, 600)))
            # The search is over a log scale; from 0, it starts at the size of the law's other times.
            others = (key for key in parameters if key in ("high", "scale", "sd") and not value)
            return value or next(
                (float(parameter_value(law, k, parameters[k], self.model.clock)) / 2 for k in others), 1.0
            )
        if self.key == "copies":
            return self.block.units[0]
        return 1.0

    def value(self, x: float) -> Any:
        if self.key in _PROBABILITIES:
            return Fraction(x) / (1 + Fraction(x))
        return math.log(x) if self.key == "mu" else int(x) if self.key in _COUNTS else x

    def changed(self, x: float) -> dict[str, Block]:
        law, parameters = self.life
        new = {self.key: self.value(x)}
        if self.key in parameters:
            new = {"life": law_text(law, parameters | new)}
        elif self.key == "copies":
            new["needed"] = self.block.attributes.get("needed", 1)
        elif self.key in ("reliability", "unreliability") and "at" in self.block.attributes:
            new["at"] = self.block.attributes["at"]
        blocks = {n: make_block(updated(self.model.blocks[n].attributes, new), self.model.clock) for n in self.members}
        if spare := self.block.spare:
            blocks[self.name] = (own := blocks[self.name])._replace(
                spare=own.spare and own.spare._replace(main=spare.main)
            )
        if self.block.ccf is not None and self.key not in _COUNTS:
            blocks[self.model.common_causes[self.block.ccf]] = common_cause(self.block.ccf, blocks)
        return blocks

    def block_pairs(self, x: Array) -> Pair:
        works, fails = (chances.repeat(len(x), axis=1) for chances in self.base)
        for column, value in enumerate(x.tolist()):
            for name, block in self.changed(value).items():
                if name in self.rows and block.law:
                    pair = group_pair(*block.law.pair(np.array([self.time or 0.0])), block.copies, block.needed)
                    works[self.rows[name], column], fails[self.rows[name], column] = (chance[0] for chance in pair)
        return works, fails

    def is_valid(self, x: float) -> bool:
        try:
            return bool(self.changed(x))
        except RBDError:
            return False

    def scan(self, now: float) -> Array:
        """Valid values over many decades, and close up to each end of the range that they may take."""
        far = self.key not in self.life[1] and not self.block.standby
        candidates = now * 10 ** (np.union1d(_DECADES, _FAR_DECADES) if far else _DECADES)
        is_valid = np.vectorize(self.is_valid, otypes=[bool])
        valid = is_valid(candidates)
        ends = np.flatnonzero(valid[1:] != valid[:-1])
        edges = crossings(lambda x: is_valid(x) == valid[ends + 1, None], candidates[ends], candidates[ends + 1])
        near = np.outer(edges, 1 + np.concatenate([-_NEAR_EDGE, _NEAR_EDGE])).ravel()
        return np.union1d(candidates[valid], near[is_valid(near)])

    def best_first(self, grid: Array) -> Array:
        works, fails = self.pair(grid)
        return np.lexsort((-works, fails))

    def run(self) -> Found:
        if self.key in _COUNTS:
            return self.fewest()
        # A parameter such as a shape need not be monotone, so scan, and take the crossing nearest its value now.
        now = self.current()
        grid = self.scan(now)
        met = self.meets(grid)
        for _ in range(_ZOOMS):  # the target may be met only in a narrow window
            if met.all() or not met.any():
                at = self.best_first(grid)[-1 if met.any() else 0]
                grid = np.union1d(grid, np.geomspace(grid[max(at - 1, 0)], grid[min(at + 1, len(grid) - 1)], 18)[1:-1])
                met = self.meets(grid)
        if met.all():
            return self.result(now, None, "any value meets the target")
        if not met.any():
            return self.out_of_reach(grid)
        flips = np.flatnonzero(met[1:] != met[:-1])
        at = flips[abs(np.log(grid[flips] / now)).argmin()]
        passed: Callable[[Array], Array] = self.meets if met[at + 1] else lambda x: ~self.meets(x)
        x = float(crossings(passed, grid[at : at + 1], grid[at + 1 : at + 2], 1e-13)[0])
        return self.crossing(x, more=bool(met[at + 1]))

    def crossing(self, x: float, more: bool) -> Found:
        value = self.value(x)
        text = (
            reliability_text(float(value), float(1 - value), 7) if self.key in _PROBABILITIES else number_text(value, 7)
        )
        return self.result(x, float(value), f"{text} or {'more' if more else 'less'}")

    def out_of_reach(self, grid: Array) -> Found:
        return self.result(float(grid[self.best_first(grid)[0]]), None, "", reachable=False)

    def fewest(self) -> Found:
        wanted = self.block.attributes.get("needed", 1) if self.key == "copies" else 1
        if str(wanted).strip().lower() == "all":
            raise InputError("with needed=all, more copies only make it worse", "Give needed=K.", block=self.name)
        most = self.most_copies if self.key == "copies" else self.block.units[0]
        if "standby" in self.block.attributes and self.block.unit and self.key == "copies":
            most = limits.STANDBY_COPIES if self.block.unit.rate is not None else limits.CONVOLVED_COPIES
        low = values.whole(wanted, "needed") - 1
        high = low + 1
        while not self.meets(np.array([high]))[0]:
            if high >= most:
                self.notes.append(f"the search went up to {most:,} {self.key}")
                return self.out_of_reach(np.array([high]))
            low, high = high, min(2 * high, most)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if self.meets(np.array([middle]))[0] else (middle, high)
        return self.result(high, high, str(high))
