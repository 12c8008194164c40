"""`rbd pairs`: the reliability between each two nodes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..markup.document import Paragraph, Part, Table
from ..markup.numbers import number_text, plural, reliability_text
from ..markup.result import Tabular, remarks
from ..measures.contract import Measure, capitalised
from ..measures.registry import chosen_measure
from ..model.notes import NoteKind, about
from ..studies.node_pairs import NodePair, ends_take_no_data, node_pairs
from ..system import System, model_of

_SHOWN = 20


@dataclass(frozen=True)
class Pairs(Tabular):
    """What `pairs` returns.

    Attributes:
        pairs: Worst first, each with its `source`, `sink`, `reliability` and `unreliability`.
        basis: The measure that those stand for, such as "reliability" or "availability".
        time, time_unit: The mission time, or None if no block depends on it; and its unit.
        notes: How the model was understood, and what the answer leaves out.

    Example:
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
                reliability_text(pair.reliability, pair.unreliability),
                number_text(pair.unreliability),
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
    """Take each two of the terminals as the source and the sink; or, without a set of terminals, each two nodes.

    Args:
        system: The system to ask about.
        time: The mission time, such as 1000 or "5y"; by default the model's own.
        availability: Give the availability: in the long run, or at `time` if that is given.
        other_measure: repair=True gives the reliability with repair, and pfd=True the PFDavg.

    Returns:
        Every pair, worst first. With one-way links, each pair comes in both directions.

    Example:
        >>> ring = rbd.loads("graph { terminals=all; edge [r=0.9]; a -- b -- c -- d -- a }")
        >>> worst = rbd.pairs(ring).pairs[0]
        >>> worst.source, worst.sink, round(worst.reliability, 4)
        ('a', 'c', 0.9639)
    """
    model = model_of(system)
    measure = chosen_measure(availability=availability, **other_measure)
    found, when = node_pairs(model, measure, time)
    # Which blocks lie on a route, and which are terminals, differs from pair to pair.
    notes: list[str] = [
        note for note in model.notes if note.kind not in (NoteKind.OFF_ROUTE, NoteKind.FAILING_TERMINAL)
    ]
    if ends_take_no_data(model):
        notes.append("the two ends of a pair get no data from --nodes or from a default, as with --source and --sink")
    return Pairs(
        pairs=tuple(sorted(found, key=lambda pair: -float(f"{pair.unreliability:.12g}"))),
        basis=measure.name,
        time=when,
        time_unit=model.clock.unit,
        notes=about(measure.name, (*notes, *measure.notes(model))),
        _measure=measure,
        _shown=model.shown_names,
    )
