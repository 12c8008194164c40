"""The frontier sweep under numba, which builds a decision diagram level by level.

A sweep decides the vertices of a network one at a time, and a state is what it must remember of those decided so far. A
state is packed in 64-bit words. Each variable has two programs, for its failing and for its working. Running both on
every state of a level gives each state's low and high children. A hash table gives equal children the same number, and
the distinct children are the states of the next level.

Often one of the programs is empty, as when a link fails between two nodes that both stay in the frontier. Such a step
is done "in place": the states keep their numbers and their table, and only the other program's results are looked up.

Each call handles a bounded slab of work, so that Ctrl-C is heard between calls.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ....base.jit import compiled, prefetch
from ....base.numerics import Array
from ..levels import FAILS, FIRST_UNDECIDED, WORKS, Level
from .carried import CarriedSweep, mixed_in
from .instructions import RECORD, Instruction
from .interpreter import GOING, Labels, run
from .mixed import MixedWriter
from .one_way import OneWayWriter
from .orders import MIXED, ONE_WAY, TWO_WAY, Plan
from .programs import Step, Writer
from .recall import Recall
from .two_way import TwoWayWriter

U = np.uint64
_CHUNK = 512  # states that pass through a program together, in the processor's nearest cache
_SLAB = 1 << 20  # words of states in one call: some hundredths of a second
_SLOTS_PER_STATE = 6  # a state has two children at most, so the hash table stays two thirds empty
_FEWEST_SLOTS = 2.5  # for each state, for a step to be done in place: the table then ends at worst 80% full
_MOSTLY = 0.75  # the share of its steps that a sweep must be able to do in place, for that to set its speed
_NO_TABLE = np.zeros(0, np.uint32)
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
    in_place: bool,  # noqa: FBT001 (a kernel takes no keywords)
) -> int:
    """Run both programs on the states from `first` up to `last`, and write their children's numbers.

    `states` and `found` have a row for each word and a column for each state, of this level and of the next. `children`
    has two rows, low and high. `count` is the number of columns of `found` in use, and its new value is returned.
    `room` holds a chunk's states and verdicts, for each branch, and three rows of scratch.

    With `in_place`, the first program is empty, `found` is `states`, and `table` holds them all already.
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
        if in_place:
            for i in range(n):
                low[i] = base + i
        else:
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
    """One plan's sweep under numba. `states` holds the latest level, with a column for each state.

    The first `count` columns are in use, and `table` is the hash table of their numbers.
    """

    def __init__(self, plan: Plan) -> None:
        writer = _WRITERS[plan.kind](plan)
        steps, words, bits, label_words = writer.program()
        self.steps = iter(steps)
        self.labels = Labels.laid_out(bits, label_words, steps)
        self.states = np.zeros((words, FIRST_UNDECIDED + 1), U)  # the terminals' columns, and one state of all zeros
        self.count = FIRST_UNDECIDED + 1
        self.table = _NO_TABLE
        self.room = np.empty((2, words, _CHUNK), U), np.empty((2, _CHUNK), U), np.empty((3, _CHUNK), U)
        self.recall = Recall(steps)
        self.is_mostly_in_place = sum(step.has_empty_branch for step in steps) > _MOSTLY * len(steps)
        # This is a rough cost, by which the race shares effort between sweeping and planning.
        self.seconds_per_state = 0.7e-8 if self.is_mostly_in_place else 1.5e-8
        self.bytes_per_state = 32 * words + 72  # two levels of states; table, children and masses

    def levels(self) -> Iterator[Level]:
        """Yield the levels of the decision diagram, from the top."""
        for step in self.steps:
            children = np.empty((2, self.count), np.int32)
            children[:, :FIRST_UNDECIDED] = FAILS, WORKS
            recalled = self.recall.take(step) if step.has_empty_branch else None
            if step.has_empty_branch and len(self.table) >= _FEWEST_SLOTS * self.count:
                yield self._level_in_place(step, children, recalled)
            else:
                yield self._fresh_level(step, children)

    def _fresh_level(self, step: Step, children: Array) -> Level:
        """Take a step whose children are numbered afresh, in a new table."""
        self.recall.forget()
        self.table = _NO_TABLE  # free the old table before making the new one
        self.table = np.zeros(_SLOTS_PER_STATE * self.count, np.uint32)
        found = np.empty((len(self.states), 2 * self.count), U)
        self._run(step.if_fails, step.if_works, FIRST_UNDECIDED, children, found)
        return Level(step.variable, *children)

    def _level_in_place(self, step: Step, children: Array, recalled: Array | None) -> Level:
        """Take a step that has an empty branch. `recalled` has the other branch's children of the first states."""
        same, changed = children
        start = FIRST_UNDECIDED
        if recalled is not None:
            start = len(recalled)
            same[:start] = np.arange(start, dtype=np.int32)
            changed[:start] = recalled
        self._widen(2 * self.count)
        self._run([], step.if_fails or step.if_works, start, children, self.states)
        self.recall.keep(step, changed)
        if step.if_fails:
            return Level(step.variable, changed, same)
        return Level(step.variable, same, changed)

    def _run(self, low: list[Instruction], high: list[Instruction], start: int, children: Array, found: Array) -> None:
        """Fill in the children of the states from `start` on, by these two programs. `found` becomes `states`."""
        codes = [np.array(program, RECORD) for program in (low, high)]
        in_place = found is self.states
        total = self.count if in_place else FIRST_UNDECIDED
        slab = _SLAB // len(self.states)
        for first in range(start, self.count, slab):
            last = min(first + slab, self.count)
            total = _advance(
                *codes, self.states, first, last, children, found, total, self.table, self.labels, self.room, in_place
            )
        self.states = found
        self.count = total

    def _widen(self, columns: int) -> None:
        """Widen `states`, if need be, to have at least this many columns. A quarter more is added, for later steps."""
        if self.states.shape[1] < columns:
            wider = np.empty((len(self.states), columns + columns // 4), U)
            wider[:, : self.count] = self.states[:, : self.count]
            self.states = wider

    def carrying(self, mass: Array) -> CarriedSweep:
        """Hand the rest of the sweep over to one that makes no levels. `mass` has each latest state's probability."""
        states = self.states[:, FIRST_UNDECIDED : self.count]
        self.states = self.states[:, :0].copy()
        self.table = _NO_TABLE
        self.recall.forget()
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
