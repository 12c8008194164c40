"""A chain's course over time, to a small relative error however stiff it is.

Both methods only add and multiply numbers that are not negative. A small chain squares its matrix of one short step,
again and again (Xue and Ye, Computing exponentials of essentially non-negative matrices entrywise to high relative
accuracy, 2013). A large one is stepped until only its total still changes (Jensen's uniformisation, 1953).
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

SQUARED_STATES, _MOST_SQUARED = 300, 2_000  # where squaring is the quicker; and where it is still bearable
_MOST_WORK = 3e10  # steps times moves: about half a minute
_SETTLED = 5e-8  # the relative change over the last fifth of the steps; what is left is about a fiftieth of that
_NEGLIGIBLE = 1e-290


class Readout(NamedTuple):
    """Sums of the states' chances: each entry adds a state's chance, times a weight, to an output."""

    outputs: Array
    states: Array
    weights: Array
    size: int

    def of(self, chances: Array) -> Array:
        """From a row for each state to a row for each output."""
        total = np.zeros((self.size, chances.shape[1]))
        for c in column_chunks(chances.shape[1], len(self.states)):
            part = np.zeros(total[:, c].shape)
            add_rows(part, self.outputs, chances[self.states, c] * self.weights[:, None])
            total[:, c] = part
        return total


class TransientSolution:
    def __init__(self, chain: Chain, readout: Readout) -> None:
        self.chain, self.readout = chain, readout
        self.method = (_Squaring if len(chain.states) <= SQUARED_STATES else _Stepping)(chain, readout)

    def at(self, t: Array) -> Array:
        """A column for each time: the outputs, and then the chances of having FAILED and of being LOST."""
        try:
            return self.method.at(t)
        except LimitError:
            if isinstance(self.method, _Squaring) or len(self.chain.states) > _MOST_SQUARED:
                raise
        self.method = _Squaring(self.chain, self.readout)
        return self.method.at(t)


def _too_stiff(chain: Chain) -> LimitError:
    return LimitError(
        f"a Markov chain of {len(chain.states):,} states does not settle within the budget",
        f"Its repair times lie far apart, or some blocks are never repaired. {SIMULATE}.",
    )


class _Squaring:
    def __init__(self, chain: Chain, readout: Readout) -> None:
        self.chain, self.readout, size = chain, readout, len(chain.start)
        rates = np.zeros((size, size))
        np.add.at(rates, (chain.tails, chain.heads), chain.rates)
        leaving = rates.sum(axis=1)
        self.fastest = max(leaving.max(), TINY)
        self.step = 2.0 ** math.floor(math.log2(0.5 / self.fastest))  # a power of two, so that times split exactly
        self.jumps = (rates + np.diag(self.fastest - leaving)) / self.fastest
        self.powers = [self._after(np.eye(size), np.full(size, self.step))]
        self.is_final = False

    def _after(self, chances: Array, short_times: Array) -> Array:
        total, term, count = chances.copy(), chances, 0
        while (term > 1e-17 * total).any():
            count += 1
            term = term @ self.jumps * (self.fastest * short_times[:, None] / count)
            term[term < TINY] = 0
            total += term
        return total / total.sum(axis=1, keepdims=True)

    def _square_up_to(self, time: float) -> None:
        while not self.is_final and math.ldexp(self.step, len(self.powers) - 1) <= time / 2:
            if len(self.powers) * self.jumps.nbytes > memory_allowed():
                raise _too_stiff(self.chain)
            report_progress(f"Markov chain: squaring {len(self.powers)}")
            square = self.powers[-1] @ self.powers[-1]
            square[square < TINY] = 0
            # Rounding must not add or lose probability, which would look like a failure rate.
            square /= square.sum(axis=1, keepdims=True)
            self.is_final = bool(np.allclose(square, self.powers[-1], rtol=1e-14, atol=0))
            self.powers.append(square)

    def at(self, t: Array) -> Array:
        self._square_up_to(t.max(initial=0))
        chances, left = np.tile(self.chain.start, (len(t), 1)), t.astype(float)
        for doublings, power in reversed(list(enumerate(self.powers))):
            span = math.ldexp(self.step, doublings)
            if (due := left >= span).any():
                chances[due] = chances[due] @ power
                left[due] = np.where(left[due] / 2 < span, left[due] - span, 0)
        chances = self._after(chances, left).T
        return np.vstack([self.readout.of(chances), chances[FAILED:]])


class _Stepping:
    def __init__(self, chain: Chain, readout: Readout) -> None:
        from scipy.sparse import csr_array

        self.chain, size = chain, len(chain.start)
        leaving, everywhere = np.bincount(chain.tails, chain.rates, size), np.arange(size, dtype=np.int32)
        self.fastest = 1.02 * leaving.max()  # a little above, so that no state swings from step to step
        places = np.append(chain.heads % size, everywhere), np.append(chain.tails, everywhere)
        chances = np.append(chain.rates, self.fastest - leaving) / self.fastest
        self.jumps = csr_array((chances, tuple(place.astype(np.int32) for place in places)), (size, size))
        self.reader = csr_array((readout.weights, (readout.outputs, readout.states)), (readout.size, size))
        self.reader.eliminate_zeros()
        self.chances, self.readings = chain.start, [self._reading(chain.start)]
        self.checked_at, self.shape = 0, chain.start[:FAILED]
        # States that can never be left for the start may drift apart too slowly for any check to see.
        self.may_settle = np.count_nonzero(chain.start[:FAILED]) == 1
        self.losses: Array | None = None  # once it has settled: the shares that fail, and are lost, in each step

    def _reading(self, chances: Array) -> Array:
        return np.append(self.reader @ chances, chances[FAILED:])

    def _step_up_to(self, steps: float) -> None:
        budget = _MOST_WORK / (30 if len(self.chain.states) <= _MOST_SQUARED else 1)
        while self.losses is None and len(self.readings) <= steps:
            done = len(self.readings)
            if done * (self.jumps.nnz + 20_000) > budget or 16 * done * len(self.readings[0]) > memory_allowed():
                raise _too_stiff(self.chain)
            self.chances = self.jumps @ self.chances
            self.readings.append(self._reading(self.chances))
            if done > 1.2 * self.checked_at + 20:
                report_progress(f"Markov chain of {len(self.chain.states):,} states: step {done:,}")
                self.checked_at, total = done, self.chances[:FAILED].sum()
                before, self.shape = self.shape, self.chances[:FAILED] / (total or 1)
                steady = self.may_settle and np.allclose(before, self.shape, rtol=_SETTLED, atol=_NEGLIGIBLE)
                if steady or total < _NEGLIGIBLE:
                    self.losses = (
                        np.array([self.shape @ self.chain.rates_into(end) for end in (FAILED, LOST)]) / self.fastest
                    )

    def _beyond(self, log_left: Array) -> Array:
        """Readings after the last one, from the logarithm of the share that has not left since."""
        assert self.losses is not None
        readings, total = np.outer(self.readings[-1], np.exp(log_left)), self.chances[:FAILED].sum()
        gone = np.outer(self.losses / (self.losses.sum() or 1), -np.expm1(log_left) * total)
        readings[FAILED:] = self.readings[-1][FAILED:, None] + gone
        return readings

    def at(self, t: Array) -> Array:
        from scipy.special import gammaln, xlogy

        with quiet():
            means = np.minimum(self.fastest * t, 1e305)
        spreads = 9 * np.sqrt(means) + 200  # past these, a Poisson chance is below 1e-17 even of a deep state's
        self._step_up_to((means + spreads).max(initial=0))
        table, last = np.array(self.readings).T, len(self.readings) - 1
        loss = 0.0 if self.losses is None else float(self.losses.sum())
        result = np.empty((len(table), len(t)))
        late = means - spreads > last
        if late.any():
            result[:, late] = self._beyond(-means[late] * loss - last * math.log1p(-loss))
        for column in np.flatnonzero(~late):
            steps = np.arange(max(0, int(means[column] - spreads[column])), int(means[column] + spreads[column]))
            logs = xlogy(steps, means[column]) - gammaln(steps + 1)
            weights, later = np.exp(logs - logs.max()), steps > last
            result[:, column] = table[:, steps[~later]] @ weights[~later]
            if later.any():
                result[:, column] += self._beyond((steps[later] - last) * math.log1p(-loss)) @ weights[later]
            result[:, column] /= weights.sum()
        return result
