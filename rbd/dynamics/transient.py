"""The transient solution of a Markov chain: the probabilities of its states over time.

A chain is stiff when repairs are far quicker than failures, and the probabilities that matter are then tiny. Both
methods here keep a small relative error, because they only add and multiply numbers that are not negative.

A small chain squares its matrix of one short step, again and again (Xue and Ye, Computing exponentials of essentially
non-negative matrices entrywise to high relative accuracy). A large one is stepped by uniformisation, until the
probabilities of its working states keep their proportions. Uniformisation lets the chain jump at the ticks of one fast
Poisson clock, where a jump may also stay in place. The solution at a time is the mean, over the number of ticks so far,
of the probabilities after that many jumps.

Every vector of probabilities ends with two absorbing states, whose indices are -2 and -1. FAILED means that the system
has failed, and LOST that the chain has taken a transition which was left out of it.
"""

import math
from typing import NamedTuple

import numpy as np

from ..base.errors import LimitError
from ..base.numerics import TINY, Array, quiet
from ..base.runtime import memory_allowed, report_progress
from ..structure.decision.bdd import add_rows, column_chunks
from .chain import FAILED, LOST, Chain
from .process import SIMULATE

SQUARED_STATES = 300  # up to this many states, squaring is the quicker method
_MOST_SQUARED = 2_000  # up to this many, squaring is still bearable if stepping fails
_MOST_WORK = 3e10  # steps times transitions: about half a minute
_STEP_COST = 20_000  # the fixed cost of a step, counted in transitions
_SETTLED = 5e-8  # the relative change over the last fifth of the steps; what is left is about a fiftieth of that
_NEGLIGIBLE = 1e-290  # a probability below this is too close to underflow to be compared


class Readout(NamedTuple):
    """Weighted sums of the states' probabilities, which are all that a caller needs of a solution.

    It is a sparse matrix: entry i adds the probability of `states[i]`, times `weights[i]`, to output `outputs[i]`.
    There are `size` outputs. With weights of 1 an output is a probability, and with rates as weights it is a frequency.
    """

    outputs: Array
    states: Array
    weights: Array
    size: int

    def of(self, chances: Array) -> Array:
        """Return a row for each output, given a row for each state. The columns are times."""
        total = np.zeros((self.size, chances.shape[1]))
        for c in column_chunks(chances.shape[1], len(self.states)):
            part = np.zeros(total[:, c].shape)
            add_rows(part, self.outputs, chances[self.states, c] * self.weights[:, None])
            total[:, c] = part
        return total


def suits_squaring(chain: Chain) -> bool:
    """Say whether a chain is so small that squaring is the quicker method."""
    return len(chain.states) <= SQUARED_STATES


class TransientSolution:
    """A chain's outputs at any times, by the method that suits its size. Work is kept from one call to the next."""

    def __init__(self, chain: Chain, readout: Readout) -> None:
        self.chain = chain
        self.readout = readout
        method = _SingleSquaring if suits_squaring(chain) else _Stepping
        self.method = method(chain, readout)

    def at(self, t: Array) -> Array:
        """Return a column for each time, which holds the outputs and then the probabilities of FAILED and LOST."""
        try:
            return self.method.at(t)
        except LimitError:
            if isinstance(self.method, _SingleSquaring) or len(self.chain.states) > _MOST_SQUARED:
                raise
        self.method = _SingleSquaring(self.chain, self.readout)
        return self.method.at(t)


def _too_stiff(states: int) -> LimitError:
    return LimitError(
        f"a Markov chain of {states:,} states does not settle within the budget",
        f"Its repair times lie far apart, or some blocks are never repaired. {SIMULATE}.",
    )


def rate_matrix(chain: Chain) -> Array:
    """Return the rate from each state to each other, with FAILED and LOST in the last two rows and columns."""
    size = len(chain.start)
    rates = np.zeros((size, size))
    np.add.at(rates, (chain.tails, chain.heads), chain.rates)
    return rates


def short_step(rates: Array) -> float:
    """Return a time in which at most half a transition is expected. It is a power of two, so times split exactly."""
    fastest = max(rates.sum(axis=-1).max(), TINY)
    return 2.0 ** math.floor(math.log2(0.5 / fastest))


class Squaring:
    """The method for small chains. `powers[k]` holds the transition probabilities over 2**k short steps.

    A time is split, like a binary number, into such spans and a remainder that is shorter than one step.

    Several chains of the same size are solved at once. `rates` holds the `rate_matrix` of each, and `starts` its
    probabilities at time 0. The first axis of every array is the chain.
    """

    def __init__(self, rates: Array, starts: Array) -> None:
        self.starts = starts
        size = starts.shape[1]
        leaving = rates.sum(axis=2, keepdims=True)
        self.fastest = np.maximum(leaving.max(axis=1, keepdims=True), TINY)
        self.step = short_step(rates)
        self.jumps = (rates + np.eye(size) * (self.fastest - leaving)) / self.fastest
        self.powers = [self._after(np.broadcast_to(np.eye(size), rates.shape), np.full(size, self.step))]
        self.is_final = False  # whether further squaring would change nothing

    def _after(self, chances: Array, short_times: Array) -> Array:
        """Advance each row of probabilities by its own short time, using the series of the matrix exponential."""
        total = chances.copy()
        term = chances
        count = 0
        while (term > 1e-17 * total).any():
            count += 1
            term = term @ self.jumps * (self.fastest * short_times[:, None] / count)
            term[term < TINY] = 0
            total += term
        return total / total.sum(axis=2, keepdims=True)  # this supplies the factor exp(-fastest * time)

    def _square_up_to(self, time: float) -> None:
        """Add powers until the longest spans more than half of the time, or until they stop changing."""
        most_powers = memory_allowed() / self.jumps.nbytes
        while not self.is_final and math.ldexp(self.step, len(self.powers) - 1) <= time / 2:
            if len(self.powers) > most_powers:
                raise _too_stiff(self.starts[0, :FAILED].size)
            report_progress(f"Markov chain: squaring {len(self.powers)}")
            square = self.powers[-1] @ self.powers[-1]
            square[square < TINY] = 0
            # Rounding must not add or lose probability, which would look like a failure rate.
            square /= square.sum(axis=2, keepdims=True)
            self.is_final = bool(np.allclose(square, self.powers[-1], rtol=1e-14, atol=0))
            self.powers.append(square)

    def chances_at(self, t: Array) -> Array:
        """Return the probabilities, with the axes (chain, time, state)."""
        self._square_up_to(t.max(initial=0))
        chances = np.repeat(self.starts[:, None], len(t), axis=1)
        left = t.astype(float)
        for doublings, power in reversed(list(enumerate(self.powers))):
            span = math.ldexp(self.step, doublings)
            due = left >= span
            if due.any():
                chances[:, due] = chances[:, due] @ power
                # Two spans or more are left only if the powers have stopped changing, and the rest then has no effect.
                left[due] = np.where(left[due] / 2 < span, left[due] - span, 0)
        return self._after(chances, left)


class _SingleSquaring:
    """The outputs of a single chain, by squaring."""

    def __init__(self, chain: Chain, readout: Readout) -> None:
        self.readout = readout
        self.squaring = Squaring(rate_matrix(chain)[None], chain.start[None])

    def at(self, t: Array) -> Array:
        chances = self.squaring.chances_at(t)[0].T
        return np.vstack([self.readout.of(chances), chances[FAILED:]])


class _Stepping:
    """The method for large chains: uniformisation, with a sparse matrix. `readings[k]` holds the outputs after k steps.

    In time the distribution over the working states keeps its shape, and only leaks into FAILED and LOST at a constant
    rate. The chain has then settled, and all later readings follow from a formula.
    """

    def __init__(self, chain: Chain, readout: Readout) -> None:
        from scipy.sparse import csr_array

        self.chain = chain
        size = len(chain.start)
        leaving = np.bincount(chain.tails, chain.rates, size)
        everywhere = np.arange(size, dtype=np.int32)
        self.fastest = 1.02 * leaving.max()  # a little above, so that no state swings from step to step
        # Taking the remainder turns the negative indices of FAILED and LOST into those of the last two rows.
        places = np.append(chain.heads % size, everywhere), np.append(chain.tails, everywhere)
        chances = np.append(chain.rates, self.fastest - leaving) / self.fastest
        self.jumps = csr_array((chances, tuple(place.astype(np.int32) for place in places)), (size, size))
        self.reader = csr_array((readout.weights, (readout.outputs, readout.states)), (readout.size, size))
        self.reader.eliminate_zeros()
        self.chances = chain.start
        self.readings = [self._reading(chain.start)]
        self.checked_at = 0  # the step at which the shape was last compared
        self.shape = chain.start[:FAILED]
        # Several starting states come from blocks that may have failed for good. The chain never moves between those
        # cases, so their proportions may drift too slowly for any check to see.
        self.may_settle = np.count_nonzero(chain.start[:FAILED]) == 1
        self.losses: Array | None = None  # once it has settled: the shares that fail, and are lost, in each step

    def _reading(self, chances: Array) -> Array:
        return np.append(self.reader @ chances, chances[FAILED:])

    def _step_up_to(self, steps: float) -> None:
        """Take steps until there are that many, or until the chain has settled."""
        can_square = len(self.chain.states) <= _MOST_SQUARED
        budget = _MOST_WORK / 30 if can_square else _MOST_WORK  # give up early if there is another method
        while self.losses is None and len(self.readings) <= steps:
            done = len(self.readings)
            if done * (self.jumps.nnz + _STEP_COST) > budget or 16 * done * len(self.readings[0]) > memory_allowed():
                raise _too_stiff(len(self.chain.states))
            self.chances = self.jumps @ self.chances
            self.readings.append(self._reading(self.chances))
            if done > 1.2 * self.checked_at + 20:
                report_progress(f"Markov chain of {len(self.chain.states):,} states: step {done:,}")
                self.checked_at = done
                total = self.chances[:FAILED].sum()
                before = self.shape
                self.shape = self.chances[:FAILED] / (total or 1)
                steady = self.may_settle and np.allclose(before, self.shape, rtol=_SETTLED, atol=_NEGLIGIBLE)
                if steady or total < _NEGLIGIBLE:
                    self.losses = (
                        np.array([self.shape @ self.chain.rates_into(end) for end in (FAILED, LOST)]) / self.fastest
                    )

    def _beyond(self, log_left: Array) -> Array:
        """Return readings after the chain has settled, from the logarithm of the share that has not leaked since."""
        assert self.losses is not None
        readings = np.outer(self.readings[-1], np.exp(log_left))
        total = self.chances[:FAILED].sum()
        gone = np.outer(self.losses / (self.losses.sum() or 1), -np.expm1(log_left) * total)
        readings[FAILED:] = self.readings[-1][FAILED:, None] + gone
        return readings

    def at(self, t: Array) -> Array:
        from scipy.special import gammaln, xlogy

        with quiet():
            means = np.minimum(self.fastest * t, 1e305)  # the expected number of steps up to each time
        # Step counts further than this from the mean are too unlikely to matter. The constant allows for rare states
        # that take many steps to reach.
        spreads = 9 * np.sqrt(means) + 200
        self._step_up_to((means + spreads).max(initial=0))
        table = np.array(self.readings).T
        last = len(self.readings) - 1
        loss = 0.0 if self.losses is None else float(self.losses.sum())
        result = np.empty((len(table), len(t)))
        late = means - spreads > last  # these times lie wholly after the chain has settled
        if late.any():
            result[:, late] = self._beyond(-means[late] * loss - last * math.log1p(-loss))
        for column in np.flatnonzero(~late):
            steps = np.arange(max(0, int(means[column] - spreads[column])), int(means[column] + spreads[column]))
            logs = xlogy(steps, means[column]) - gammaln(steps + 1)  # of Poisson probabilities, up to a constant
            weights = np.exp(logs - logs.max())
            later = steps > last
            result[:, column] = table[:, steps[~later]] @ weights[~later]
            if later.any():
                result[:, column] += self._beyond((steps[later] - last) * math.log1p(-loss)) @ weights[later]
            result[:, column] /= weights.sum()
        return result
