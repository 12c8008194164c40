"""Run a sweep's program on a chunk of packed states, under numba. `instructions.py` lists the instructions.

Each instruction goes over all the states before the next begins, and selects by masks rather than by branches, so that
every inner loop is vectorised.

`state` has a row for each word and a column for each state, of which the first `n` are in use. `word` is one of its
rows. `verdict` and the scratch rows (`flags`, `seen`, `old` and `change`) have an entry for each state. Numbers are
kept unsigned throughout, because numba turns a mixture of signed and unsigned 64-bit integers into floats.

A place is a bit's number across a state's 64-bit words, so `place >> 6` is its word and `place & 63` its bit there. A
slot is the field of one vertex. In a two-way sweep it holds a label, which names the connected part that the vertex
belongs to.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ....base.jit import compiled, inlined, ones_in
from ....base.numerics import Array
from ..levels import FAILS, WORKS
from . import instructions as op
from .programs import Step

U = np.uint64
ZERO = U(0)
ONE = U(1)
GOING = 2  # the verdict of a state that is undecided, beside FAILS and WORKS
# Compiling takes seconds, so each of these families of instructions is compiled only for a sweep that uses it. They
# must be as in `_run`: for one-way votes, for connected parts, for many terminals, and for the rows of a mixed sweep.
_FAMILIES = (
    {op.SET_IF, op.COUNT, op.GIVE_UP, op.LOOK_FOR_GAP},
    {op.JOIN, op.FORGET, op.NEED},
    {op.LOSE_IF_ALONE, op.WIN, op.MERGE_MARKS, op.PASS_MARK, op.WIN_IF_ONE_MARK},
    {op.REACH, op.SETTLE},
)


class Labels(NamedTuple):
    """How the labels of a two-way sweep, or the rows of a mixed one, lie in a state's first words.

    It also says which instructions act on them, since it goes wherever a program is run.
    """

    bits: np.uint64  # the width of a slot
    words: int  # the number of words that hold slots
    per_word: np.uint64  # the number of slots in a word
    lowest_bits: np.uint64  # a mask with the lowest bit of every slot in a word
    families: tuple[bool | None, ...]  # for each of `_FAMILIES`, True if the sweep uses it, and else None

    @classmethod
    def laid_out(cls, bits: int, words: int, steps: Iterable[Step]) -> "Labels":
        """Return the layout of slots of this width in so many words. A one-way sweep has 0 for both."""
        per_word = 64 // bits if bits else 0
        lowest_bits = sum(1 << slot * bits for slot in range(per_word))
        codes = {instruction.code for step in steps for instruction in step.if_fails + step.if_works}
        families = tuple(True if codes & family else None for family in _FAMILIES)
        return cls(U(bits), words, U(per_word), U(lowest_bits), families)


@inlined
def run(program: Array, state: Array, verdict: Array, n: int, scratch: Array, labels: Labels) -> None:
    """Run a program on the first `n` states, in place, and set their verdicts. `scratch` has three rows."""
    # numba drops the code behind a test for None only if what is tested is an argument.
    votes, parts, marks, rows = labels.families
    _run(program, state, verdict, n, scratch, labels, votes, parts, marks, rows)


@compiled
def _run(
    program: Array,
    state: Array,
    verdict: Array,
    n: int,
    scratch: Array,
    labels: Labels,
    votes: bool | None,
    parts: bool | None,
    marks: bool | None,
    rows: bool | None,
) -> None:
    """Do the work of `run`. The last four arguments are None for the families that need not be compiled."""
    # `flags` and `old` share a row, since no instruction needs both.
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
        elif code == op.CLEAR_UNLESS:
            _clear_unless(word, step.mask, flags, n)
        elif code == op.LOOK:
            _look(word, step.mask, seen, n)
        elif code == op.SET_UNSEEN:
            _set_unseen(word, step.mask, seen, n)
        elif code == op.LOSE_UNSEEN:
            _lose_unseen(verdict, seen, n)
        elif code == op.WIN_IF:
            _win_if(verdict, flags, n)
        if votes is not None:
            if code == op.SET_IF:
                _set_if(word, step.mask, flags, n)
            elif code == op.COUNT:
                _count(word, step.one, step.top, flags, n)
            elif code == op.GIVE_UP:
                _give_up(word, step.mask, step.floor, step.start, n)
            elif code == op.LOOK_FOR_GAP:
                _look_for_gap(word, step.mask, seen, n)
        if parts is not None:
            if code == op.NEED:
                _look_for_label(state, labels, step.label, seen, n)
                _lose_unseen(verdict, seen, n)
            elif code == op.JOIN or code == op.FORGET:
                if code == op.JOIN:
                    _join(state, labels, step.place, step.partner, step.label, old, change, n)
                    _win_if_ends_meet(verdict, old, change, n)
                else:
                    _forget(state, labels, step.place, step.label, old, change, n)
                _relabel(state, labels, old, change, n)
        if marks is not None:
            if code == op.LOSE_IF_ALONE:
                _lose_if_alone(state, verdict, labels, step.label, change, n)
            elif code == op.WIN:
                flags[:n] = ONE
                _win_if(verdict, flags, n)
            elif code == op.MERGE_MARKS or code == op.PASS_MARK:
                _move_marks(word, verdict, old, change, code == op.PASS_MARK, n)
            elif code == op.WIN_IF_ONE_MARK:
                _win_if_one(verdict, word, n)
        if rows is not None:
            if code == op.REACH:
                _reach(state, labels, step.place, step.partner, step.label, change, n)
            elif code == op.SETTLE:
                _settle(state, labels, change, n)


@inlined
def _read_bit(state: Array, place: Any, flags: Array, n: int) -> None:
    """Set each state's flag to all ones if its bit at `place` is set, and else to zero.

    This is a pass of its own because the bit's word may be the one written next, which would stop vectorising.
    """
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
    """Return a mask with the lowest bit of each slot of the word that holds `label`.

    All the slots are tested at once. After the XOR, a matching slot is zero. Adding ones to a slot's lower bits carries
    into its top bit unless they are all zero, so only a matching slot is left with its top bit clear.
    """
    tops = labels.lowest_bits << (labels.bits - ONE)
    lows = tops - labels.lowest_bits
    difference = word ^ (label * labels.lowest_bits)
    return (~(((difference & lows) + lows) | difference) & tops) >> (labels.bits - ONE)


@inlined
def _look_for_label(state: Array, labels: Labels, label: Any, seen: Array, n: int) -> None:
    """Note as seen the states in which some slot holds the label."""
    for w in range(labels.words):
        word = state[w]
        for i in range(n):
            seen[i] |= _matching(word[i], label, labels)


@inlined
def _lose_if_alone(state: Array, verdict: Array, labels: Labels, label: Any, holders: Array, n: int) -> None:
    """Fail the states in which exactly one slot holds the label."""
    holders[:n] = ZERO
    for w in range(labels.words):
        word = state[w]
        for i in range(n):
            holders[i] += ones_in(_matching(word[i], label, labels))
    for i in range(n):
        verdict[i] = U(FAILS) if (holders[i] == ONE) & (verdict[i] == U(GOING)) else verdict[i]


@inlined
def _join(
    state: Array, labels: Labels, place: Any, partner: Any, terminal: Any, old: Array, change: Array, n: int
) -> None:
    """Prepare `old` and `change` so that `_relabel` turns the higher of two labels into the lower.

    Nothing is to change if either end is down. If `terminal` is not zero, it is the second label.
    """
    slot = (ONE << labels.bits) - ONE
    ours, theirs, their_slot = state[place >> U(6)], state[partner >> U(6)], ZERO if terminal else slot
    for i in range(n):
        a, b = ours[i] >> (place & U(63)) & slot, (theirs[i] >> (partner & U(63)) & their_slot) | terminal
        old[i] = max(a, b)
        change[i] = a ^ b if min(a, b) != U(op.DOWN) else ZERO


@inlined
def _win_if_ends_meet(verdict: Array, old: Array, change: Array, n: int) -> None:
    """After a join, decide the states in which AT_END is to become AT_START: the source reaches the sink."""
    for i in range(n):
        met = (old[i] == U(op.AT_END)) & (change[i] != ZERO) & (verdict[i] == U(GOING))
        verdict[i] = U(WORKS) if met else verdict[i]


@inlined
def _forget(state: Array, labels: Labels, place: Any, label: Any, old: Array, change: Array, n: int) -> None:
    """Clear a slot, and prepare `old` and `change` so that `_relabel` renames the part that was named after it.

    The part's next lowest slot is to name it. `change` is zero if no other slot holds the label.
    """
    word, others = state[place >> U(6)], ~(((ONE << labels.bits) - ONE) << (place & U(63)))
    for i in range(n):
        word[i] &= others
        old[i], change[i] = label, ZERO
    for w in range(labels.words - 1, -1, -1):
        word, first_label = state[w], U(w) * labels.per_word + U(op.FIRST_LABEL)
        for i in range(n):
            found = _matching(word[i], label, labels)
            # Counting the slots below the first match gives its number within the word.
            slot = ones_in((found - ONE) & ~found & labels.lowest_bits)
            # A mask selects, since a condition here would be compiled to a branch that is hard to predict.
            change[i] ^= (change[i] ^ label ^ (first_label + slot)) & (ZERO - min(found, ONE))


@inlined
def _relabel(state: Array, labels: Labels, old: Array, change: Array, n: int) -> None:
    """In each state, flip the bits `change` in every slot that holds `old`."""
    for w in range(labels.words):
        word = state[w]
        for i in range(n):
            word[i] ^= _matching(word[i], old[i], labels) * change[i]


@inlined
def _move_marks(marks: Array, verdict: Array, old: Array, change: Array, closing: bool, n: int) -> None:
    """Move each state's mark from the label `old` to the label that replaces it.

    When `closing` a slot, a marked part that has no new label has left the frontier, and the state fails.
    """
    for i in range(n):
        # A label's mark is bit number label - FIRST_LABEL. The new label is old ^ change.
        giver, taker = old[i] - U(op.FIRST_LABEL) & U(63), (old[i] ^ change[i]) - U(op.FIRST_LABEL) & U(63)
        mark = marks[i] >> giver & ONE
        marks[i] = marks[i] & ~(ONE << giver) | mark << taker if change[i] else marks[i]
        lost = closing & (change[i] == ZERO) & (mark != ZERO) & (verdict[i] == U(GOING))
        verdict[i] = U(FAILS) if lost else verdict[i]


@inlined
def _win_if_one(verdict: Array, marks: Array, n: int) -> None:
    """Decide that the system works in the states with no more than one mark."""
    for i in range(n):
        verdict[i] = U(WORKS) if (marks[i] & marks[i] - ONE == ZERO) & (verdict[i] == U(GOING)) else verdict[i]


@inlined
def _reach(state: Array, labels: Labels, column: Any, row: Any, terminal: Any, onward: Array, n: int) -> None:
    """Add an arc: every row that has the bit `column` gains the bits of the row at the place `row`.

    An arc from the source changes only row 0, and an arc to the sink adds only column 0.
    """
    word, shift, whole = state[row >> U(6)], row & U(63), (ONE << labels.bits) - ONE
    for i in range(n):
        onward[i] = ONE if terminal == U(op.AT_END) else word[i] >> shift & whole
    for w in range(1 if terminal == U(op.AT_START) else labels.words):
        word = state[w]
        for i in range(n):
            word[i] |= onward[i] * (ONE if terminal == U(op.AT_START) else word[i] >> column & labels.lowest_bits)


@inlined
def _settle(state: Array, labels: Labels, fed: Array, n: int) -> None:
    """Clear the bits that no longer matter, so that more states are equal.

    In every row but the source's, those are the columns that the source reaches. A row that reaches the sink keeps only
    that.
    """
    whole, first = (ONE << labels.bits) - ONE, state[0]
    for i in range(n):
        # This is row 0, what the source reaches, without the column of the sink.
        fed[i] = first[i] & whole - ONE
    for w in range(labels.words):
        word, rows = state[w], labels.lowest_bits - (ONE if w == 0 else ZERO)
        for i in range(n):
            word[i] &= ~(fed[i] * rows | (word[i] & rows) * (whole - ONE))
