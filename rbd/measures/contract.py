"""What a measure must offer, so that every study can use it.

A measure is one figure of merit for a whole system, such as its reliability or its PFDavg. Each is a pair of
probabilities that add up to 1: that the system is good in the measure's sense, and that it is not.

To add a measure, subclass `Measure` in a file of this folder, and list it in `registry.py`. It then has its option on
the command line and its keyword in Python.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..base.errors import InputError, blaming
from ..base.numerics import Array
from ..evaluation.evaluator import Evaluator, Outcome
from ..markup.numbers import probability_text, quantity_text, reliability_text
from ..model.model import Model
from ..model.notes import Note, about

if TYPE_CHECKING:
    from ..evaluation.repairs import RepairedSystem
    from ..evaluation.snapshots import Snapshot


class Measure(ABC):
    """One figure of merit. A subclass sets the names below, and defines `view` and `assumptions`.

    Wherever a method takes a `time`, that is the time as the user gave it, or None if they gave none.
    """

    name: str  # results report this name as their `basis`
    option: str | None  # the keyword that chooses it, and with -- in front the option; None for the default
    help: str  # the help text of that option
    title: str  # the name of the figure that a user sets a target for, as written within a sentence
    failure_title: str  # the name of the chance of failure, written likewise
    symbol: str  # the symbol for a block's own figure in a drawing
    success_key: str | None  # the key of the chance of success in a row of results; None if that is not quoted
    failure_key: str  # the key of the chance of failure

    counts_repair = True
    is_mean_over_time = False  # its time is the end of a span, and no single moment
    # This is true if the figure comes from evaluating the structure on the blocks' states in the measure's `View`.
    # Only then can blocks be ranked for it.
    follows_from_block_states = True

    @abstractmethod
    def view(self, evaluator: Evaluator, time: Any) -> "View":
        """Return the states of the blocks that the figure rests on."""

    @abstractmethod
    def assumptions(self, model: Model) -> list[Note]:
        """Return what the figure takes for granted about this model, and what it leaves out."""

    def outcome(self, evaluator: Evaluator, time: Any) -> Outcome:
        """Return the figure itself."""
        return self.view(evaluator, time).outcome()

    def independent_moment(self, evaluator: Evaluator, time: Any) -> float | None:
        """Return a time that opens a fast path to studies that try many values, or None if there is no such path.

        A finite time says that the blocks are independent, and that each has its reliability at that time. Infinity
        says that they are independent, and that each has its long-run availability, MTTF/(MTTF + MTTR).
        """
        return None

    def refuse_phases(self, model: Model) -> None:
        """Refuse a mission in phases. Every measure but the reliability calls this before it does any work."""
        model.refuse_phases(
            f"the {self.title}",
            "'rbd solve' gives the mission's reliability, and 'rbd simulate --repair' estimates it with repair.",
        )

    def caption(self, view: "View") -> str:
        """Return the line that states the figure under a drawing."""
        outcome = view.outcome()
        when = self.when_text(outcome.time, view.evaluator.model.clock.unit)
        return f"{capitalised(self.title)} {self.value_text(outcome.works, outcome.fails)}{when}"

    def notes(self, model: Model) -> list[Note]:
        """Return the assumptions, each marked as being about this measure."""
        return list(about(self.name, self.assumptions(model)))

    def ranked_view(self, evaluator: Evaluator, time: Any) -> "View":
        """Return the view for a study that shares the figure out among the blocks, or refuse."""
        if not self.follows_from_block_states:
            self.refuse_phases(evaluator.model)
            raise InputError(
                f"the {self.title} depends on whole histories, so blocks and cut sets have no share of it",
                "Use --availability, which ranks them by the downtime under repair.",
            )
        return self.view(evaluator, time)

    def is_in_percent(self, model: Model) -> bool:
        """Tell whether to show the figure as a percentage. A PFDavg is not, since its bands are powers of ten."""
        return self.success_key is not None and model.is_in_percent

    def value_text(self, works: float, fails: float, digits: int = 6, *, percent: bool = False) -> str:
        """Return the figure that a user sets a target for."""
        if self.success_key is None:
            return probability_text(fails, digits, percent=percent)
        return reliability_text(works, fails, digits, percent=percent)

    def when_text(self, time: float | None, unit: str) -> str:
        """Return " at 1000 hours" or " over 10 years"; or nothing, for no time."""
        if time is None:
            return ""
        return f" {'over' if self.is_mean_over_time else 'at'} {quantity_text(time, unit)}"

    def title_at(self, time: float | None, unit: str) -> str:
        """Return the title with its time, such as "reliability at 1000 hours"."""
        return self.title + self.when_text(time, unit)

    def failure_heading(self, time: float | None, unit: str) -> str:
        """Return a heading for the chance of failure, such as "Unreliability at 1000 hours"."""
        return capitalised(self.failure_title) + self.when_text(time, unit)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self)  # a result that was sent to another process must equal the original

    def __hash__(self) -> int:
        return hash(type(self))


class View(NamedTuple):
    """The states of the blocks behind a figure: at one moment, or at all the moments that are averaged."""

    measure: Measure
    evaluator: Evaluator
    moment: float | None  # None for the long run or an average over time, or if no block depends on time
    repairs: "RepairedSystem | None" = None  # None if blocks are not repaired

    @property
    def time(self) -> float | None:
        """The moment, or the end of the span that is averaged over; None for the long run."""
        return self.repairs.until if self.repairs else self.moment

    def snapshots(self) -> "Iterable[tuple[Snapshot, Array]]":
        """Return the blocks' states at some times, with the weight that each time has in the average."""
        if self.repairs and self.moment is None:
            return self.repairs.moments()
        times = np.array([self.moment or 0.0])
        snapshot = self.repairs.snapshot_at(times) if self.repairs else self.evaluator.snapshot(times)
        return [(snapshot, np.ones(1))]

    def mean(self, values: "Callable[[Snapshot], Any]") -> Array:
        """Return the average over time of any array whose last axis is a snapshot's times."""
        with blaming(self.evaluator.model.file):
            return np.sum([np.asarray(values(snapshot)) @ weights for snapshot, weights in self.snapshots()], axis=0)

    def outcome(self) -> Outcome:
        """Return the structure's value over these states."""
        if self.evaluator.model.phases:
            return self.evaluator.outcome(self.moment)
        from ..evaluation.snapshots import Snapshot

        if self.repairs and self.moment is None:
            works, fails = self.repairs.figures[:2]
        else:
            works, fails = self.mean(Snapshot.pair).tolist()
        return Outcome(works, fails, self.time)

    def of_part(self, part: Evaluator) -> "View":
        """Return the same view of a subsystem."""
        from ..evaluation.repairs import RepairedSystem

        repairs = self.repairs and RepairedSystem(part, self.repairs.until, never_repaired=True)
        return View(self.measure, part, self.moment, repairs)

    def notes(self) -> list[Note]:
        """Return the measure's notes, with any on how these states were found."""
        found = self.repairs.notes() if self.repairs else []
        return list(about(self.measure.name, dict.fromkeys([*self.measure.assumptions(self.evaluator.model), *found])))


def capitalised(title: str) -> str:
    """Return the title with a capital first letter. Unlike str.capitalize, this leaves PFDavg as it is."""
    return title[0].upper() + title[1:]
