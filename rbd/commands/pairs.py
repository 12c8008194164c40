"""`rbd pairs`: the reliability between every two nodes of a network. `studies/node_pairs.py` solves the pairs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..base.errors import InputError
from ..markup.document import Paragraph, Part, Table
from ..markup.numbers import plural, probability_text, reliability_text
from ..markup.result import Tabular, remarks
from ..measures.capacity import CAPACITY
from ..measures.contract import Measure, capitalised
from ..measures.registry import chosen_measure
from ..model.notes import NoteKind, about
from ..studies.node_pairs import NodePair, ends_take_no_data, node_pairs
from ..system import System, model_of

_SHOWN = 20  # the most rows in the printed table; the JSON and the CSV have them all


@dataclass(frozen=True)
class Pairs(Tabular):
    """The table of node pairs that `pairs` returns.

    Attributes:
        pairs: The pairs, worst first. Each has the fields `source`, `sink`, `reliability` and `unreliability`.
        basis: The measure that each pair's two figures stand for, such as "reliability" or "availability".
        time: The mission time, or None if no block depends on time.
        time_unit: The model's unit of time.
        notes: Remarks on how the model was understood, and on what the answer leaves out.

    Examples:
        >>> ring = rbd.loads("graph { terminals=all; edge [r=0.9]; a -- b -- c -- d -- a }")
        >>> len(rbd.pairs(ring).pairs)
        6
    """

    pairs: tuple[NodePair, ...]
    basis: str
    time: float | None
    time_unit: str
    notes: tuple[str, ...]
    _measure: Measure = field(repr=False)
    _shown: Mapping[str, str] = field(repr=False)
    _is_in_percent: bool = field(default=False, repr=False)

    def _success_title(self) -> str:
        return self._measure.success_key or f"1 - {self._measure.title}"

    def _csv_rows_(self) -> Iterator[Sequence[Any]]:
        yield "source", "sink", self._success_title(), self._measure.failure_key
        for pair in self.pairs:
            ends = (self._shown.get(name, name) for name in (pair.source, pair.sink))
            yield *ends, pair.reliability, pair.unreliability

    def _repr_parts_(self) -> list[Part]:
        rows = [
            (
                *(self._shown.get(name, name) for name in (pair.source, pair.sink)),
                reliability_text(pair.reliability, pair.unreliability, percent=self._is_in_percent),
                probability_text(pair.unreliability, percent=self._is_in_percent),
            )
            for pair in self.pairs[:_SHOWN]
        ]
        when = self._measure.when_text(self.time, self.time_unit)
        order = f"; the worst {_SHOWN}" if len(self.pairs) > _SHOWN else ", worst first"
        table = Table(
            ("From", "To", capitalised(self._success_title()), capitalised(self._measure.failure_title)),
            rows,
            numeric=(2, 3),
        )
        return [Paragraph(f"{plural(len(self.pairs), 'pair')}{when}{order}:"), table, *remarks(self.notes)]


def pairs(
    system: System, time: float | str | None = None, *, availability: bool = False, **other_measure: bool
) -> Pairs:
    """Find the reliability between every two terminals, or every two nodes if the model has no set of terminals.

    Args:
        system: The system to analyse.
        time: The mission time, such as 1000 or "5y". By default it is the model's own.
        availability: Give the availability: in the long run, or at `time` if that is given.
        other_measure: The keyword of another measure: `repair=True` for the reliability with repair, or `pfd=True` for
            the PFDavg.

    Returns:
        Every pair, worst first. If there are one-way links, each pair comes in both directions.

    Examples:
        >>> ring = rbd.loads("graph { terminals=all; edge [r=0.9]; a -- b -- c -- d -- a }")
        >>> worst = rbd.pairs(ring).pairs[0]
        >>> worst.source, worst.sink, round(worst.reliability, 4)
        ('a', 'c', 0.9639)
    """
    model = model_of(system)
    model.refuse_phases("a table of pairs of nodes", "Use 'rbd solve' with --source and --sink for one pair.")
    measure = chosen_measure(availability=availability, **other_measure)
    if measure == CAPACITY:
        raise InputError(
            "pairs of nodes have no demand of their own, and so no production availability",
            "Use 'rbd capacity' with --source and --sink for one pair.",
        )
    found, when = node_pairs(model, measure, time)
    # The notes on blocks that lie on no route, and on terminals that can fail, are dropped. Which blocks those are
    # differs from pair to pair.
    notes: list[str] = [
        note for note in model.notes if note.kind not in (NoteKind.OFF_ROUTE, NoteKind.FAILING_TERMINAL)
    ]
    if ends_take_no_data(model):
        notes.append("the two ends of a pair get no data from --nodes or from a default, as with --source and --sink")
    return Pairs(
        # The key is rounded, so that pairs which differ only by rounding errors stay in the order of their nodes.
        pairs=tuple(sorted(found, key=lambda pair: -float(f"{pair.unreliability:.12g}"))),
        basis=measure.name,
        time=when,
        time_unit=model.clock.unit,
        notes=about(measure.name, (*notes, *measure.notes(model))),
        _measure=measure,
        _shown=model.shown_names,
        _is_in_percent=measure.is_in_percent(model),
    )
