"""The frontier sweep under numba, which builds a decision diagram level by level.

A sweep decides the vertices of a network one at a time, and a state is what it must remember of those decided so far. A
state is packed in 64-bit words. Each variable has two programs, for its failing and for its working. Running both on
every state of a level gives each state's low and high children. A hash table gives equal children the same number, and
the distinct children are the states of the next level.

Each call handles a bounded slab of work, so that Ctrl-C is heard between calls.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ....base.jit import compiled, prefetch
from ....base.numerics import Array
from ..levels import FAILS, FIRST_UNDECIDED, WORKS, Level
from .carried import CarriedSweep, mixed_in
from .instructions import RECORD
from .interpreter import GOING, Labels, run
from .mixed import MixedWriter
from .one_way import OneWayWriter
from .orders import MIXED, ONE_WAY, TWO_WAY, Plan
from .programs import Writer
from .two_way import TwoWayWriter

U = np.uint64
_CHUNK = 512  # states that pass through a program together, in the processor's nearest cache
_SLAB = 1 << 20  # words of states in one call: some hundredths of a second
_SLOTS_PER_STATE = 6  # a state has two children at most, so the hash table stays two thirds empty
_WRITERS: dict[str, Callable[[Plan], Writer]] = {ONE_WAY: OneWayWriter, TWO_WAY: TwoWayWriter, MIXED: MixedWriter}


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
    room: tuple[Array, Array, Array],
) -> int:
    """Run both programs on the states from `first` up to `last`, and write their children's numbers.

    `states` and `found` have a row for each word and a column for each state, of this level and of the next. `children`
    has two rows, low and high. `count` is the number of columns of `found` in use, and its new value is returned.
    `room` holds a chunk's states and verdicts, for each branch, and three rows of scratch.
    """
    words = len(states)
    state, verdict, scratch = room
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
            # A verdict above GOING stands for "the same as the low child".
            after[i] = after[i] if differs[i] else U(GOING + 1)
        count = _number(state[1], after, n, high, found, count, table, scratch)
        for i in range(n):
            high[i] = low[i] if after[i] > U(GOING) else high[i]
    return count


@compiled
def _number(
    state: Array, verdict: Array, n: int, names: Array, found: Array, count: int, table: Array, scratch: Array
) -> int:
    """Write each state's number in `names`, add the new states to `found`, and return their new count.

    A decided state's number is its verdict, FAILS or WORKS. The others, whose verdict is GOING, are looked up in
    `table`, an open-addressing hash table of numbers, in which 0 is an empty slot. A state's home is the first slot
    that it tries.
    """
    words, size, home, going = len(state), U(len(table)), scratch[0], scratch[1]
    for i in range(n):
        home[i], names[i] = 0, verdict[i]
    for w in range(words):
        word = state[w]
        for i in range(n):
            home[i] = mixed_in(home[i], word[i])
    for i in range(n):
        home[i] = (home[i] >> U(32)) * size >> U(32)
    # List the undecided states in `going`. To avoid a branch, a decided one is written too, and then written over.
    undecided = U(0)
    for i in range(n):
        going[undecided] = i
        undecided += U(verdict[i] == U(GOING))
    # The look-ups below would wait for memory after each mispredicted branch, so ask for it first, all at once.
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
    """One plan's sweep under numba. `states` holds the latest level, with a column for each state."""

    seconds_per_state = 1.5e-8  # a rough cost, by which the race shares effort between sweeping and planning

    def __init__(self, plan: Plan) -> None:
        writer = _WRITERS[plan.kind](plan)
        steps, words, bits, label_words = writer.program()
        self.steps = iter(steps)
        self.labels = Labels.laid_out(bits, label_words)
        self.states = np.zeros((words, FIRST_UNDECIDED + 1), U)  # the terminals' columns, and one state of all zeros
        self.count = FIRST_UNDECIDED + 1
        self.bytes_per_state = 32 * words + 72  # two levels of states; table, children and masses

    def levels(self) -> Iterator[Level]:
        """Yield the levels of the decision diagram, from the top."""
        room = np.empty((2, len(self.states), _CHUNK), U), np.empty((2, _CHUNK), U), np.empty((3, _CHUNK), U)
        for variable, *branches in self.steps:
            codes = [np.array(program, RECORD) for program in branches]
            words = len(self.states)
            count = self.count
            found = np.empty((words, 2 * count), U)
            total = FIRST_UNDECIDED
            table = np.zeros(_SLOTS_PER_STATE * count, np.uint32)
            children = np.empty((2, count), np.int32)
            children[:, :FIRST_UNDECIDED] = FAILS, WORKS
            for first in range(FIRST_UNDECIDED, count, _SLAB // words):
                last = min(first + _SLAB // words, count)
                total = _advance(*codes, self.states, first, last, children, found, total, table, self.labels, room)
            self.states = found
            self.count = total
            del table
            yield Level(variable, *children)

    def carrying(self, mass: Array) -> CarriedSweep:
        """Hand the rest of the sweep over to one that makes no levels. `mass` has each latest state's probability."""
        states = self.states[:, FIRST_UNDECIDED : self.count]
        self.states = self.states[:, :0].copy()
        return CarriedSweep(self.steps, self.labels, states, mass[FIRST_UNDECIDED:])

    @staticmethod
    def spread(level: Level, mass: Array, works: float, fails: float, size: int) -> Array:
        """Return the probability of each of the next level's `size` nodes, as `PlainSweep.spread` does."""
        onward = np.zeros(size)
        _spread(level.low, level.high, mass, works, fails, onward)
        return onward


@compiled
def _spread(low: Array, high: Array, mass: Array, works: float, fails: float, onward: Array) -> None:
    failed = worked = 0.0
    for base in range(FIRST_UNDECIDED, len(low), _CHUNK):
        for i in range(U(base), U(min(base + _CHUNK, len(low)))):
            onward[np.uint32(low[i])] += mass[i] * fails
            onward[np.uint32(high[i])] += mass[i] * works
        # Summing in chunks keeps millions of small terms from being lost against a large sum.
        failed, worked = failed + onward[FAILS], worked + onward[WORKS]
        onward[FAILS] = onward[WORKS] = 0.0
    onward[FAILS], onward[WORKS] = failed, worked
