"""Choose between plain Python and numba for a piece of work on a store, and keep that work within its budgets.

A store holds the nodes of decision diagrams, and does operations on them (see `store.py`). Loading compiled code takes
longer than a small job does. So a job starts in plain Python, with an allowance of steps. If it passes the allowance,
it starts again from the beginning on the compiled store.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from ....base.errors import LimitError
from ....base.runtime import collector_paused, keep_freed_memory, kernels_loaded, memory_allowed, report_progress
from .store import NeedsCompiling, PlainStore, Store

T = TypeVar("T")

PLAIN_STEPS = 20_000  # what plain Python does in a little less than the 0.05 s that loading the compiled code takes
STRIDE = 500_000  # steps in one call: some hundredths of a second, after which Ctrl-C is heard
_plain_steps_taken = 0


class Engine:
    """A maker of stores of one kind, which counts the steps that they take together."""

    def __init__(self, kind: Callable[[int], Store], most_steps: float = math.inf) -> None:
        self.new_store = kind
        self.most_steps = most_steps
        self.steps = 0
        self.memory = memory_allowed()

    def advance(self, store: Store, steps: int) -> bool:
        """Let a store work for up to about so many steps, and say whether it has finished.

        It raises NeedsCompiling once the engine has passed `most_steps`.
        """
        before = store.steps
        finished = store.advance(int(min(steps, STRIDE, self.most_steps)))
        self.steps += store.steps - before
        if self.steps > self.most_steps and not finished:
            raise NeedsCompiling
        return finished

    def finish(self, store: Store, allowance: int, what: str, hint: str) -> None:
        """Make all the store's values, or raise LimitError past `allowance` steps in all or past the memory budget.

        `what` names the work in messages, and `hint` is the advice that goes with a refusal.
        """
        while not self.advance(store, STRIDE):
            report_progress(f"{what}: {self.steps:,} steps")
            if self.steps > allowance:
                raise LimitError(f"{what} would take more than {allowance:,} steps", hint)
            if store.memory() > self.memory:
                raise LimitError(f"{what} is past the memory budget of {self.memory / 1e6:,.0f} MB", hint)


def with_engine(work: Callable[[Engine], T], least_steps: int = 0) -> T:
    """Return the result of `work`, which may be called twice: with a plain engine, and then with a compiled one.

    Plain Python is skipped if kernels are loaded already, or if `least_steps` shows the work to be large. All of a
    process's plain work shares one allowance, so that a long run of models soon gets the compiled code.
    """
    global _plain_steps_taken
    if not kernels_loaded() and least_steps < PLAIN_STEPS - _plain_steps_taken:
        engine = Engine(PlainStore, PLAIN_STEPS - _plain_steps_taken)
        with suppress(NeedsCompiling), collector_paused():
            found = work(engine)
            _plain_steps_taken += engine.steps
            return found
    report_progress("loading the compiled operations")
    from .kernels import CompiledStore

    keep_freed_memory()
    return work(Engine(CompiledStore))
