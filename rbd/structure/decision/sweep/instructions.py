"""The instructions of the compiled sweep. The writers of `programs.py` emit them, and `interpreter.py` runs them.

A sweep decides the vertices of a network one at a time, and a state is what it must remember of those decided so far.
The frontier is the vertices that the state describes. Writing each step of a sweep as a short program lets one compiled
loop serve every kind of network.

A state is a few 64-bit words, and a place is a bit's number across all of them. An instruction changes a state's bits,
or gives the state a verdict: to win is to be known to work, and to lose is to be known to fail. The first verdict
stands. A slot is the field of a state that belongs to one vertex of the frontier.
"""

from typing import NamedTuple

import numpy as np

# These act on the bits `mask` of `word`:
SET = 0
CLEAR = 1
GIVE_UP = 2  # put the counter there back to `start` if it is below `floor`
# These depend on the bit at `place`, which their comments call "it":
SET_IF = 3  # set the bits `mask` of `word` if it is set
CLEAR_UNLESS = 4  # clear them unless it is set
COUNT = 5  # add `one` to a counter in `word` if it is set, unless the counter's `top` bit is set
WIN_IF = 6  # the system works if it is set
# These make tests in two steps, on the bits `mask` of `word`. A LOOK notes some states as seen. The SET_UNSEEN or
# LOSE_UNSEEN that follows acts on the others, and forgets the notes.
LOOK = 7  # note the states with any of the bits
LOOK_FOR_GAP = 8  # note the states that lack any of them
SET_UNSEEN = 9  # set the bits in the unseen states
LOSE_UNSEEN = 10  # fail the unseen states
# These act on the labels of a two-way sweep. A slot's label names the connected part that its vertex belongs to.
JOIN = 11  # connect the label at `place` to that at `partner`, or to a terminal's `label`
FORGET = 12  # free the slot at `place`; `label` is the one named after that slot
NEED = 13  # fail the states in which no slot has the `label`
LOSE_IF_ALONE = 14  # fail those in which just one has it
WIN = 15  # the system works in every undecided state
# These act on the marks in `word`. A mark is a bit for a label whose part holds one of the terminals to be connected.
# MERGE_MARKS must come straight after a JOIN, and PASS_MARK straight after a FORGET.
MERGE_MARKS = 16  # move the mark of the label that has gone to the label of the joined part
PASS_MARK = 17  # move a mark to its part's new label, and fail the states in which a marked part is left behind
WIN_IF_ONE_MARK = 18  # the system works if no more than one part is marked
# These act on the rows of a mixed sweep, which say what each slot reaches. Row 0 is the source, and column 0 the sink.
REACH = 19  # all that reaches the column `place` now reaches the row at `partner`; `label` names any terminal end
SETTLE = 20  # drop what no longer matters: the ways to what is fed, and the other ways from what reaches the sink

# The labels that a slot of a two-way sweep can hold.
DOWN = 0  # the vertex has failed, or the slot is free
AT_START = 1  # it is connected to the source
AT_END = 2  # it is connected to the sink
FIRST_LABEL = 3  # any other part has this plus the number of its lowest slot


class Instruction(NamedTuple):
    """One instruction: its code, and the operands that the comments above name. The others stay 0."""

    code: int
    word: int = 0
    mask: int = 0
    place: int = 0
    one: int = 0
    top: int = 0
    floor: int = 0
    start: int = 0
    partner: int = 0
    label: int = 0


# This is an instruction as numba takes it, in an array.
RECORD = np.dtype([(operand, np.uint64) for operand in Instruction._fields])
