"""`rbd pairs`: the reliability between each two nodes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..evaluation.dependence import ignored_notes
from ..markup.document import Paragraph, Part, Table
from ..markup.numbers import number_text, plural, quantity_text, reliability_text
from ..markup.result import Tabular, remarks
from ..measures.figures import basis_of, figure_notes
from ..studies.node_pairs import NodePair, node_pairs
from ..system import System, model_of

_SHOWN = 20


@dataclass(frozen=True)
class Pairs(Tabular):
    """What `pairs` returns.

    Attributes:
        pairs: Worst first, each with its `source`, `sink`, `reliability` and `unreliability`.
        basis: What those stand for: "reliability" or "availability".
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
    _shown: Mapping[str, str] = field(repr=False)

    def _csv_rows_(self) -> Iterator[Sequence[Any]]:
        yield "source", "sink", self.basis, f"un{self.basis}"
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
        when = "" if self.time is None else f" at {quantity_text(self.time, self.time_unit)}"
        order = f"; the worst {_SHOWN}" if len(self.pairs) > _SHOWN else ", worst first"
        table = Table(("From", "To", self.basis.capitalize(), f"Un{self.basis}"), rows, numeric=(2, 3))
        return [Paragraph(f"{plural(len(self.pairs), 'pair')}{when}{order}:"), table, *remarks(self.notes)]


def pairs(system: System, time: float | str | None = None, *, availability: bool = False) -> Pairs:
    """Take each two of the terminals as the source and the sink; or, without a set of terminals, each two nodes.

    Args:
        system: The system to ask about.
        time: The mission time, such as 1000 or "5y"; by default the model's own.
        availability: Give the steady-state availability, not the reliability.

    Returns:
        Every pair, worst first. With one-way links, each pair comes in both directions.

    Example:
        >>> ring = rbd.loads("graph { terminals=all; edge [r=0.9]; a -- b -- c -- d -- a }")
        >>> worst = rbd.pairs(ring).pairs[0]
        >>> worst.source, worst.sink, round(worst.reliability, 4)
        ('a', 'c', 0.9639)
    """
    model, basis = model_of(system), basis_of(availability=availability)
    found, when = node_pairs(model, basis, time)
    notes = [note for note in model.notes if not note.startswith(("left out, being", "a terminal with data"))]
    notes += ["the two ends of a pair do not get the data of --nodes"] * bool(model.description.filled_nodes)
    return Pairs(
        pairs=tuple(sorted(found, key=lambda pair: -float(f"{pair.unreliability:.12g}"))),
        basis=basis,
        time=when,
        time_unit=model.clock.unit,
        notes=(*notes, *(figure_notes(model, basis) if availability else ignored_notes(model, "--availability"))),
        _shown=model.shown_names,
    )
