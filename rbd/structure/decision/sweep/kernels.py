"""The frontier sweep under numba, which builds a decision diagram level by level.

Each variable has two programs, for its failing and for its working. Running both on every state of a level gives each
state's low and high children. A hash table gives equal children the same number, and the distinct children are the
states of the next level.

Each call handles a bounded slab of work, so that Ctrl-C is heard between calls.
"""

from collections.abc import Iterator

import numpy as np

from ....base.jit import compiled, prefetch
from ....base.numerics import Array
from ..levels import FAILS, FIRST_STATE, WORKS, Level
from .carried import CarriedSweep, mixed_in
from .instructions import RECORD
from .interpreter import GOING, Labels, run
from .mixed import Mixed
from .one_way import OneWay
from .orders import ONE_WAY, TWO_WAY, Plan
from .two_way import TwoWay

U = np.uint64
_CHUNK = 512  # states that pass through a program together, in the processor's nearest cache
_SLAB = 1 << 20  # words of states in one call: some hundredths of a second
_SLOTS_PER_STATE = 6  # a state has two children at most, so the hash table stays two thirds empty


@compiled
def _advance(
    if_fails: Array,
    if_works: Array,
    states: Array,
    first: int,
    last: int,
    children: Array,
    found: Array,
    count: int,
    table: Array,
    labels: Labels,
) -> int:
    """Run both programs on some states, and number the results."""
    words = len(states)
    state, verdict = np.empty((2, words, _CHUNK), U), np.empty((2, _CHUNK), U)
    scratch = np.empty((3, _CHUNK), U)
    for base in range(first, last, _CHUNK):
        n = min(_CHUNK, last - base)
        for branch in range(2):
            for w in range(words):
                given, copied = states[w, base:], state[branch, w]
                for i in range(n):
                    copied[i] = given[i]
            run(if_works if branch else if_fails, state[branch], verdict[branch], n, scratch, labels)
        low, high = children[0, base:], children[1, base:]
        count = _number(state[0], verdict[0], n, low, found, count, table, scratch)
        # Often the variable makes no difference to a state, and one look-up serves both branches.
        differs, after = scratch[2], verdict[1]
        for i in range(n):
            differs[i] = after[i] ^ verdict[0, i]
        for w in range(words):
            failed, worked = state[0, w], state[1, w]
            for i in range(n):
                differs[i] |= failed[i] ^ worked[i]
        for i in range(n):
            after[i] = after[i] if differs[i] else U(GOING + 1)
        count = _number(state[1], after, n, high, found, count, table, scratch)
        for i in range(n):
            high[i] = low[i] if after[i] > U(GOING) else high[i]
    return count


@compiled
def _number(
    state: Array, verdict: Array, n: int, names: Array, found: Array, count: int, table: Array, scratch: Array
) -> int:
    """Name each undecided state through an open-addressing table, adding the new ones to `found`."""
    words, size, home, going = len(state), U(len(table)), scratch[0], scratch[1]
    for i in range(n):
        home[i], names[i] = 0, verdict[i]
    for w in range(words):
        word = state[w]
        for i in range(n):
            home[i] = mixed_in(home[i], word[i])
    for i in range(n):
        home[i] = (home[i] >> U(32)) * size >> U(32)
    undecided = U(0)
    for i in range(n):
        going[undecided] = i
        undecided += U(verdict[i] == U(GOING))
    # The loop below stalls on each guess that goes wrong, so ask for its memory first, all at once.
    first_words, keys = found[0], state[0]
    for j in range(undecided):
        prefetch(table, home[going[j]])
    for j in range(undecided):
        prefetch(first_words, U(table[home[going[j]]]))
    for j in range(undecided):
        at = going[j]
        slot, key = home[at], keys[at]
        name = table[slot]
        while name:
            same = first_words[name] == key
            for w in range(1, words):
                same &= found[w, name] == state[w, at]
            if same:
                break
            slot = slot + U(1) if slot + U(1) < size else U(0)
            name = table[slot]
        if not name:
            name = table[slot] = np.uint32(count)
            first_words[name] = key
            for w in range(1, words):
                found[w, name] = state[w, at]
            count += 1
        names[at] = name
    return count


class CompiledSweep:
    seconds_per_state = 1.5e-8

    def __init__(self, plan: Plan) -> None:
        writer = OneWay(plan) if plan.kind == ONE_WAY else TwoWay(plan) if plan.kind == TWO_WAY else Mixed(plan)
        steps, words, bits, label_words = writer.program()
        self.steps, self.labels = iter(steps), Labels.laid_out(bits, label_words)
        self.states, self.count = np.zeros((words, FIRST_STATE + 1), U), FIRST_STATE + 1  # of the latest level
        self.bytes_per_state = 32 * words + 72  # two levels of states; table, children and masses

    def levels(self) -> Iterator[Level]:
        for variable, *branches in self.steps:
            codes, words, count = [np.array(program, RECORD) for program in branches], len(self.states), self.count
            found, total = np.empty((words, 2 * count), U), FIRST_STATE
            table, children = np.zeros(_SLOTS_PER_STATE * count, np.uint32), np.empty((2, count), np.int32)
            children[:, :FIRST_STATE] = FAILS, WORKS
            for first in range(FIRST_STATE, count, _SLAB // words):
                last = min(first + _SLAB // words, count)
                total = _advance(*codes, self.states, first, last, children, found, total, table, self.labels)
            self.states, self.count = found, total
            del table
            yield Level(variable, *children)

    def carrying(self, mass: Array) -> CarriedSweep:
        """The rest of the sweep, for one number."""
        states, self.states = self.states[:, FIRST_STATE : self.count], self.states[:, :0].copy()
        return CarriedSweep(self.steps, self.labels, states, mass[FIRST_STATE:])

    @staticmethod
    def spread(level: Level, mass: Array, works: float, fails: float, size: int) -> Array:
        return _spread(level.low, level.high, mass, works, fails, size)


@compiled
def _spread(low: Array, high: Array, mass: Array, works: float, fails: float, size: int) -> Array:
    onward = np.zeros(size)
    failed = worked = 0.0
    for base in range(FIRST_STATE, len(low), _CHUNK):
        for i in range(U(base), U(min(base + _CHUNK, len(low)))):
            onward[np.uint32(low[i])] += mass[i] * fails
            onward[np.uint32(high[i])] += mass[i] * works
        # Summing in chunks keeps millions of small terms from being lost against a large sum.
        failed, worked = failed + onward[FAILS], worked + onward[WORKS]
        onward[FAILS] = onward[WORKS] = 0.0
    onward[FAILS], onward[WORKS] = failed, worked
    return onward
