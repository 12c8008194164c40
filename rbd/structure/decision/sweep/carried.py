"""A sweep that wants only one number: each state carries its probability, or mass, and no diagram is made.

A sweep decides the vertices of a network one at a time, and a state is what it must remember of those decided so far.
At each step a state's mass is divided between its two children, for the variable failing and working. Equal children
add their masses, and a child with a verdict, FAILS or WORKS, adds its mass to R or Q. Only two levels are ever held in
memory.

A state and its mass lie side by side in a hash table, so a look-up waits for memory once. A place is one row of that
table, and is empty if it has no mass. Two threads share the work: each runs the programs over one half of the table,
and then takes in the results for one half of the next. The halves are the same however many cores there are, and so is
the order of every sum.

Where one branch of a step changes nothing, as when a link fails between two nodes that both stay in the frontier, the
step is done "in place", without a new table: the states stay where they are, and only the other branch's results are
looked up.
"""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from ....base.jit import compiled, flattened, inlined, prefetch
from ....base.numerics import Array
from ....base.runtime import usable_cores
from ..levels import FAILS, WORKS
from .instructions import RECORD
from .interpreter import GOING, Labels, run
from .programs import Step

U = np.uint64
# This is the index of the dropped mass in an array of totals, after FAILS and WORKS.
LOST = 2
_HALVES = 2  # one for each thread; the top bit of a state's hash chooses its half
_CHUNK = 512  # states that pass through a program together, in the processor's nearest cache
_SLAB = 1 << 18  # places of a half in one call: its results stay in the last cache
_PLACES_PER_STATE = 2.5  # a state has two children at most, so a table is never over 80% full
_SPARE_PLACES = 1024  # in each half, since the states do not divide exactly evenly
# A step can be done in place if the table's number of places for each state lies between these two.
_FULLEST = 2.2  # with this many, the table is at worst 91% full after the step
_EMPTIEST = 5  # with this many, the table is still quick to scan
# The memory for a result is fetched this many results before it is needed.
_AHEAD = 16
_WORTH_THREADS = 20_000  # states; fewer do not repay handing work to a second thread
_SAMPLED = 20_000  # about how many states are sampled to choose which to drop


@inlined
def mixed_in(hashed: Any, word: Any) -> Any:
    """Return a hash with one more word of a state mixed into it. Large odd factors spread the bits."""
    mixed = (hashed ^ word) * U(0x9E3779B97F4A7C15)
    return (mixed ^ mixed >> U(32)) * U(0xD6E8FEB86659FD93)


@compiled
def _produce(
    first: Array,
    second: Array,
    labels: Labels,
    places: Array,
    chances: Array,
    floor: float,
    in_place: bool,
    results: Array,
    counts: Array,
    totals: Array,
    room: tuple[Array, ...],
) -> None:
    """Run both programs on the states in `places`, and file their children in `results`. The places are emptied.

    `places` has a row for each place: the state's words, and then the bits of its mass. `chances` has the probabilities
    of the `first` and the `second` program's branch. A state whose mass is at most `floor` is dropped. `totals` gains
    the masses that failed, that worked, and that were dropped. `room` comes from `_room_for_a_chunk`.

    With `in_place`, the first program is empty, and its children go back where they were.
    """
    state, verdict, scratch, mass, taken = room
    words = places.shape[1] - 1
    flat = flattened(places)
    masses = flat.view(np.float64)
    stride = U(words + 1)
    given = mass[0]
    at = U(0)
    counts[:] = 0
    while at < U(len(flat)):
        # Gather a chunk of states. An empty or dropped place is copied too, and then written over.
        filled, lost = U(0), 0.0
        while filled < U(_CHUNK) and at < U(len(flat)):
            here = masses[at + U(words)]
            taken[filled], given[filled], masses[at + U(words)] = at, here, 0.0
            lost += 0.0 if here > floor else here
            filled, at = filled + U(here > floor), at + stride
        n = np.int64(filled)
        for w in range(words):
            one, other = state[0, w], state[1, w]
            for i in range(n):
                one[i] = other[i] = flat[taken[i] + U(w)]
        run(first, state[0], verdict[0], n, scratch, labels)
        run(second, state[1], verdict[1], n, scratch, labels)
        differs = scratch[2]
        for i in range(n):
            differs[i] = verdict[0, i] ^ verdict[1, i]
        for w in range(words):
            for i in range(n):
                differs[i] |= state[0, w, i] ^ state[1, w, i]
        for i in range(n):  # often the variable makes no difference to a state, which then has one child
            mass[1, i] = mass[0, i] * chances[1] if differs[i] else 0.0
            mass[0, i] *= chances[0] if differs[i] else 1.0
        if in_place:
            for i in range(n):
                masses[taken[i] + U(words)] = given[i]
        for branch in range(int(in_place), 2):
            _file(state[branch], verdict[branch], mass[branch], n, scratch, results, counts, totals)
        totals[LOST] += lost


def _room_for_a_chunk(words: int) -> tuple[Array, ...]:
    """Return the arrays in which `_produce` works: states, verdicts, scratch, masses and the places taken."""
    state = np.empty((2, words, _CHUNK), U)
    return state, np.empty((2, _CHUNK), U), np.empty((3, _CHUNK), U), np.empty((2, _CHUNK)), np.empty(_CHUNK, U)


@compiled
def _file(
    state: Array, verdict: Array, mass: Array, n: int, scratch: Array, results: Array, counts: Array, totals: Array
) -> None:
    """Append the undecided states to `results`, and add the masses of the decided ones to `totals`.

    The axes of `results` are the half, the row and the column. A row is a hash, the state's words and its mass.
    `counts` has the number of rows in use in each half.
    """
    words, flat, hashes, rows = len(state), flattened(results), scratch[0], scratch[1]
    masses, stride, half_way, failed, worked = flat.view(np.float64), U(words + 2), U(results[0].size), 0.0, 0.0
    hashes[:n] = 0
    for w in range(words):
        word = state[w]
        for i in range(n):
            hashes[i] = mixed_in(hashes[i], word[i])
    lower, upper = U(counts[0]) * stride, half_way + U(counts[1]) * stride
    for i in range(n):  # without a branch: what is not kept is written all the same, and then written over
        failed += mass[i] if verdict[i] == U(FAILS) else 0.0
        worked += mass[i] if verdict[i] == U(WORKS) else 0.0
        # `is_upper` is all ones for the upper half and zero for the lower. `step` is zero for a state that is not kept.
        is_upper, step = U(0) - (hashes[i] >> U(63)), stride * U((verdict[i] == U(GOING)) & (mass[i] > 0))
        rows[i] = row = upper & is_upper | lower & ~is_upper
        flat[row], masses[row + stride - U(1)] = hashes[i], mass[i]
        lower, upper = lower + (step & ~is_upper), upper + (step & is_upper)
    for w in range(words):
        word = state[w]
        for i in range(n):
            flat[rows[i] + U(w + 1)] = word[i]
    counts[0], counts[1] = lower // stride, (upper - half_way) // stride
    totals[FAILS] += failed
    totals[WORKS] += worked


@inlined
def _home(hashed: Any, size: Any) -> Any:
    """Return a state's first place to try, in a half of this size.

    The place grows with the hash, so the states that a step leaves as they are go from table to table in order.
    """
    # The top bit has chosen the half, so it is shifted out. The next 32 bits are scaled to the half's size.
    return (hashed << U(1) >> U(32)) * size >> U(32)


@compiled
def _take_in(results: Array, half: Array) -> int:
    """Add each result's mass to its state's in one half of the table, and return how many states are new."""
    words = half.shape[1] - 1
    if words == 1:  # the usual sizes get loops of their own, unrolled
        return _take_in_words(flattened(results), flattened(half), U(1))
    if words == 2:
        return _take_in_words(flattened(results), flattened(half), U(2))
    return _take_in_words(flattened(results), flattened(half), U(words))


@inlined
def _take_in_words(results: Array, half: Array, words: Any) -> int:
    """Do the work of `_take_in` on flat arrays. A state that finds its place taken tries the next."""
    given, masses, new = results.view(np.float64), half.view(np.float64), 0
    stride, row_stride, end = words + U(1), words + U(2), U(len(results))
    size = U(len(half)) // stride
    for row in range(U(0), end, row_stride):
        prefetch(half, _home(results[min(row + U(_AHEAD) * row_stride, end - row_stride)], size) * stride)
        at = _home(results[row], size) * stride
        while True:
            differs = U(0)
            for w in range(words):
                differs |= half[at + w] ^ results[row + w + U(1)]
            if min(differs, half[at + words]) == U(0):  # the same or empty: one test, which is easy to predict
                break
            at = at + stride if at + stride < U(len(half)) else U(0)
        new += half[at + words] == U(0)
        masses[at + words] += given[row + stride]
        for w in range(words):
            half[at + w] = results[row + w + U(1)]
    return new


class CarriedSweep:
    """The rest of a sweep, from some states and their masses. `states` has a column for each state.

    The axes of `table` are the half, the place and the column, and `count` is the number of states in it. `totals`
    gains an entry at each step: the masses that failed, that worked, and that were dropped.
    """

    def __init__(self, steps: Iterator[Step], labels: Labels, states: Array, mass: Array) -> None:
        self.steps = steps
        self.labels = labels
        self.count = len(mass)
        self.totals: list[Array] = []
        self._filled = np.zeros(_HALVES, np.int64)  # the states in each half, once the table is hashed
        self.table = np.zeros((_HALVES, max(1, math.ceil(len(mass) / _HALVES)), len(states) + 1), U)
        places = self.table.reshape(-1, len(states) + 1)[: len(mass)]
        places[:, :-1] = states.T
        places[:, -1] = mass.view(U)
        # Fresh memory is dear to get, so two buffers take turns in holding the table.
        self._room = self.table.ravel()
        self._spare_room = np.zeros(0, U)
        self._results = np.empty((_HALVES, _HALVES, 0, len(states) + 2), U)

    @property
    def bytes_per_state(self) -> float:
        """The memory for each state: two tables, each in a buffer with a fifth to spare."""
        return 2.4 * _PLACES_PER_STATE * self.table[0, 0].nbytes

    def floor_for(self, most: int) -> float:
        """Return the mass up to which states must be dropped, for about `most` to be left."""
        if self.count <= most:
            return 0.0
        masses = self.table.reshape(-1, self.table.shape[2])[:: max(1, self.count // _SAMPLED), -1].view(float)
        return float(np.quantile(masses[masses > 0], 1 - most / self.count, method="higher"))

    def _spare(self, *shape: int) -> Array:
        """Return an array of this shape in the buffer that the table is not in. As a table, it is empty."""
        if len(self._spare_room) < math.prod(shape):
            self._spare_room = self._spare_room[:0].copy()  # free the old buffer before making the new one
            self._spare_room = np.zeros(int(1.2 * math.prod(shape)), U)
        return self._spare_room[: math.prod(shape)].reshape(shape)

    def advance(self, works: Array, fails: Array, floor: float = 0.0) -> None:
        """Take the next step, dropping the states whose mass is at most `floor`.

        `works` and `fails` have an entry for each variable.
        """
        variable, *branches = next(self.steps)
        codes = [np.array(program, RECORD) for program in branches]
        chances = [fails[variable], works[variable]]
        _, size, columns = self.table.shape
        size_suits = _FULLEST * self.count <= _HALVES * (size - _SPARE_PLACES) <= _EMPTIEST * self.count
        one_branch_is_empty = not all(branches)
        # With a floor, a dropped state would leave a hole that hides the states after it from look-ups.
        in_place = size_suits and one_branch_is_empty and not floor
        if in_place and branches[FAILS]:  # the empty program must come first
            codes = codes[::-1]
            chances = chances[::-1]
        old = new = self.table
        if in_place:  # all the states must have given their share before any takes one
            slab = size
            results = self._spare(_HALVES, _HALVES, int(self._filled.max()) + 1, columns + 1)
        else:
            new = self._spare(_HALVES, int(_PLACES_PER_STATE * self.count / _HALVES) + _SPARE_PLACES, columns)
            self._room, self._spare_room = self._spare_room, self._room
            most = 2 * min(_SLAB, size)
            if self._results.shape[2] <= most:
                self._results = np.empty((_HALVES, _HALVES, 2 * most, columns + 1), U)
            slab = _SLAB
            results = self._results
        # `results` and `counts` go by the half that produces, and then by the half that takes in.
        counts = np.zeros((_HALVES, 16), np.int64)  # padded, so that each thread writes to its own cache lines

        def produce(first: int, half: int) -> Array:
            places = old[half, first : first + slab]
            totals = np.zeros(3)
            outputs = results[half], counts[half], totals, _room_for_a_chunk(columns - 1)
            _produce(*codes, self.labels, places, np.array(chances), floor, in_place, *outputs)
            return totals

        def take_in(half: int) -> int:
            added = 0
            for given, count in zip(results[:, half], counts[:, half]):
                added += _take_in(given[:count], new[half])
                if in_place:  # the room must be empty for a table again
                    given[: count + 1] = 0
            return added

        totals = np.zeros(3)
        filled = self._filled.copy() if in_place else np.zeros_like(self._filled)
        with ThreadPoolExecutor(1) as helper:

            def both(work: Callable[[int], Array | int]) -> Array:
                """Do the work for both halves, on two threads if that pays, and return the two results."""
                other = helper.submit(work, 1) if self.count > _WORTH_THREADS and usable_cores() > 1 else None
                return np.array([work(0), other.result() if other else work(1)])

            for first in range(0, size, slab):
                totals += both(partial(produce, first)).sum(axis=0)
                filled += both(take_in)
        self.table = new
        self._filled = filled
        self.count = int(filled.sum())
        self.totals.append(totals)
