"""Run a sweep's program on a chunk of packed states, under numba. `instructions.py` lists the instructions.

Each instruction goes over all the states before the next begins, and selects by masks rather than by branches, so that
every inner loop is vectorised.

`state` has a row for each word and a column for each state, of which the first `n` are in use. `word` is one of its
rows. `verdict` and the scratch rows (`flags`, `seen`, `old` and `change`) have an entry for each state. Numbers are
kept unsigned throughout, because numba turns a mixture of signed and unsigned 64-bit integers into floats.
"""

from typing import Any, NamedTuple

import numba
import numpy as np

from ....base.jit import compiled, inlined
from ....base.numerics import Array
from ..levels import FAILS, WORKS
from . import instructions as op

U = np.uint64
ZERO, ONE = U(0), U(1)
GOING = 2  # beside the verdicts FAILS and WORKS


class Labels(NamedTuple):
    """How the labels of a two-way sweep, or the rows of a mixed one, lie in a state's first words."""

    bits: np.uint64  # of each slot
    words: int
    per_word: np.uint64
    lowest_bits: np.uint64  # of all the slots in a word

    @classmethod
    def laid_out(cls, bits: int, words: int) -> "Labels":
        per_word = 64 // bits if bits else 0
        return cls(U(bits), words, U(per_word), U(sum(1 << slot * bits for slot in range(per_word))))


@compiled
def run(program: Array, state: Array, verdict: Array, n: int, scratch: Array, labels: Labels) -> None:
    flags, old, change, seen = scratch[0], scratch[0], scratch[1], scratch[2]
    for i in range(n):
        seen[i], verdict[i] = ZERO, GOING
    for step in program:
        code, word = step.code, state[step.word]
        if op.SET_IF <= code <= op.WIN_IF:
            _read_bit(state, step.place, flags, n)
        if code == op.SET:
            _set(word, step.mask, n)
        elif code == op.CLEAR:
            _clear(word, step.mask, n)
        elif code == op.SET_IF:
            _set_if(word, step.mask, flags, n)
        elif code == op.CLEAR_UNLESS:
            _clear_unless(word, step.mask, flags, n)
        elif code == op.COUNT:
            _count(word, step.one, step.top, flags, n)
        elif code == op.GIVE_UP:
            _give_up(word, step.mask, step.floor, step.start, n)
        elif code == op.LOOK:
            _look(word, step.mask, seen, n)
        elif code == op.LOOK_FOR_GAP:
            _look_for_gap(word, step.mask, seen, n)
        elif code == op.SET_UNSEEN:
            _set_unseen(word, step.mask, seen, n)
        elif code == op.LOSE_UNSEEN:
            _lose_unseen(verdict, seen, n)
        elif code == op.WIN_IF:
            _win_if(verdict, flags, n)
        elif code == op.NEED:
            _look_for_label(state, labels, step.label, seen, n)
            _lose_unseen(verdict, seen, n)
        elif code == op.LOSE_IF_ALONE:
            _lose_if_alone(state, verdict, labels, step.label, change, n)
        elif code == op.WIN:
            flags[:n] = ONE
            _win_if(verdict, flags, n)
        elif code == op.MERGE_MARKS or code == op.PASS_MARK:
            _move_marks(word, verdict, old, change, code == op.PASS_MARK, n)
        elif code == op.WIN_IF_ONE_MARK:
            _win_if_one(verdict, word, n)
        elif code == op.REACH:
            _reach(state, labels, step.place, step.partner, step.label, change, n)
        elif code == op.SETTLE:
            _settle(state, labels, change, n)
        else:
            if code == op.JOIN:
                _join(state, labels, step.place, step.partner, step.label, old, change, n)
                _win_if_ends_meet(verdict, old, change, n)
            else:
                _forget(state, labels, step.place, step.label, old, change, n)
            _relabel(state, labels, old, change, n)


@inlined
def _read_bit(state: Array, place: Any, flags: Array, n: int) -> None:
    """All ones where the bit is set, else zero. Its word may be the one written next, which would stop vectorising."""
    word, shift = state[place >> U(6)], place & U(63)
    for i in range(n):
        flags[i] = ZERO - (word[i] >> shift & ONE)


@inlined
def _set(word: Array, mask: Any, n: int) -> None:
    for i in range(n):
        word[i] |= mask


@inlined
def _clear(word: Array, mask: Any, n: int) -> None:
    for i in range(n):
        word[i] &= ~mask


@inlined
def _set_if(word: Array, mask: Any, flags: Array, n: int) -> None:
    for i in range(n):
        word[i] |= mask & flags[i]


@inlined
def _clear_unless(word: Array, mask: Any, flags: Array, n: int) -> None:
    for i in range(n):
        word[i] &= ~mask | flags[i]


@inlined
def _count(word: Array, one: Any, top: Any, flags: Array, n: int) -> None:
    for i in range(n):
        word[i] += ZERO if word[i] & top else one & flags[i]


@inlined
def _give_up(word: Array, mask: Any, floor: Any, start: Any, n: int) -> None:
    for i in range(n):
        word[i] = (word[i] & ~mask) | start if word[i] & mask < floor else word[i]


@inlined
def _look(word: Array, mask: Any, seen: Array, n: int) -> None:
    for i in range(n):
        seen[i] |= word[i] & mask


@inlined
def _look_for_gap(word: Array, mask: Any, seen: Array, n: int) -> None:
    for i in range(n):
        seen[i] |= ~word[i] & mask


@inlined
def _set_unseen(word: Array, mask: Any, seen: Array, n: int) -> None:
    for i in range(n):
        word[i] |= ZERO if seen[i] else mask
        seen[i] = ZERO


@inlined
def _lose_unseen(verdict: Array, seen: Array, n: int) -> None:
    for i in range(n):
        verdict[i] = U(FAILS) if (verdict[i] == U(GOING)) & (seen[i] == ZERO) else verdict[i]
        seen[i] = ZERO


@inlined
def _win_if(verdict: Array, flags: Array, n: int) -> None:
    for i in range(n):
        verdict[i] = U(WORKS) if (flags[i] != ZERO) & (verdict[i] == U(GOING)) else verdict[i]


@inlined
def _matching(word: Any, label: Any, labels: Labels) -> Any:
    """The lowest bit of each slot that holds `label`."""
    tops = labels.lowest_bits << (labels.bits - ONE)
    lows = tops - labels.lowest_bits
    difference = word ^ (label * labels.lowest_bits)
    return (~(((difference & lows) + lows) | difference) & tops) >> (labels.bits - ONE)


@inlined
def _look_for_label(state: Array, labels: Labels, label: Any, seen: Array, n: int) -> None:
    for w in range(labels.words):
        word = state[w]
        for i in range(n):
            seen[i] |= _matching(word[i], label, labels)


@inlined
def _lose_if_alone(state: Array, verdict: Array, labels: Labels, label: Any, holders: Array, n: int) -> None:
    holders[:n] = ZERO
    for w in range(labels.words):
        word = state[w]
        for i in range(n):
            holders[i] += _ones_in(_matching(word[i], label, labels))
    for i in range(n):
        verdict[i] = U(FAILS) if (holders[i] == ONE) & (verdict[i] == U(GOING)) else verdict[i]


@inlined
def _join(
    state: Array, labels: Labels, place: Any, partner: Any, terminal: Any, old: Array, change: Array, n: int
) -> None:
    """The higher label is to become the lower, unless either end is down."""
    slot = (ONE << labels.bits) - ONE
    ours, theirs, their_slot = state[place >> U(6)], state[partner >> U(6)], ZERO if terminal else slot
    for i in range(n):
        a, b = ours[i] >> (place & U(63)) & slot, (theirs[i] >> (partner & U(63)) & their_slot) | terminal
        old[i] = max(a, b)
        change[i] = a ^ b if min(a, b) != U(op.DOWN) else ZERO


@inlined
def _win_if_ends_meet(verdict: Array, old: Array, change: Array, n: int) -> None:
    for i in range(n):
        met = (old[i] == U(op.AT_END)) & (change[i] != ZERO) & (verdict[i] == U(GOING))
        verdict[i] = U(WORKS) if met else verdict[i]


@inlined
def _forget(state: Array, labels: Labels, place: Any, label: Any, old: Array, change: Array, n: int) -> None:
    """A connected part is named after its lowest slot; if that slot goes, the next lowest is to name it."""
    word, others = state[place >> U(6)], ~(((ONE << labels.bits) - ONE) << (place & U(63)))
    for i in range(n):
        word[i] &= others
        old[i], change[i] = label, ZERO
    for w in range(labels.words - 1, -1, -1):
        word, first_label = state[w], U(w) * labels.per_word + U(op.FIRST_LABEL)
        for i in range(n):
            found = _matching(word[i], label, labels)
            slot = _ones_in((found - ONE) & ~found & labels.lowest_bits)
            change[i] = label ^ (first_label + slot) if found else change[i]


@inlined
def _relabel(state: Array, labels: Labels, old: Array, change: Array, n: int) -> None:
    """In each state, flip the bits `change` in every slot that holds `old`."""
    for w in range(labels.words):
        word = state[w]
        for i in range(n):
            word[i] ^= _matching(word[i], old[i], labels) * change[i]


@inlined
def _move_marks(marks: Array, verdict: Array, old: Array, change: Array, closing: bool, n: int) -> None:
    for i in range(n):
        giver, taker = old[i] - U(op.FIRST_LABEL) & U(63), (old[i] ^ change[i]) - U(op.FIRST_LABEL) & U(63)
        mark = marks[i] >> giver & ONE
        marks[i] = marks[i] & ~(ONE << giver) | mark << taker if change[i] else marks[i]
        lost = closing & (change[i] == ZERO) & (mark != ZERO) & (verdict[i] == U(GOING))
        verdict[i] = U(FAILS) if lost else verdict[i]


@inlined
def _win_if_one(verdict: Array, marks: Array, n: int) -> None:
    for i in range(n):
        verdict[i] = U(WORKS) if (marks[i] & marks[i] - ONE == ZERO) & (verdict[i] == U(GOING)) else verdict[i]


@inlined
def _reach(state: Array, labels: Labels, column: Any, row: Any, terminal: Any, onward: Array, n: int) -> None:
    word, shift, whole = state[row >> U(6)], row & U(63), (ONE << labels.bits) - ONE
    for i in range(n):
        onward[i] = ONE if terminal == U(op.AT_END) else word[i] >> shift & whole
    for w in range(1 if terminal == U(op.AT_START) else labels.words):
        word = state[w]
        for i in range(n):
            word[i] |= onward[i] * (ONE if terminal == U(op.AT_START) else word[i] >> column & labels.lowest_bits)


@inlined
def _settle(state: Array, labels: Labels, fed: Array, n: int) -> None:
    whole, first = (ONE << labels.bits) - ONE, state[0]
    for i in range(n):
        fed[i] = first[i] & whole - ONE
    for w in range(labels.words):
        word, rows = state[w], labels.lowest_bits - (ONE if w == 0 else ZERO)
        for i in range(n):
            word[i] &= ~(fed[i] * rows | (word[i] & rows) * (whole - ONE))


@numba.extending.intrinsic  # type: ignore[untyped-decorator]
def _ones_in(_context: Any, _word: Any) -> Any:
    return numba.uint64(numba.uint64), lambda context, builder, signature, args: builder.ctpop(args[0])
