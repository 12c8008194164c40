"""Build the closed form of a mission in phases.

Its variables are the reliabilities of one unit of each block from the start of the mission to the end of each phase. A
unit fails in a run of phases with the probability P(the end of the phase before) - P(the end of the last of them), and
the mission's structure is a polynomial in such differences.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from ..base.errors import InputError, blaming
from ..evaluation.block_rows import BlockRows
from ..model.model import Model
from ..structure.core_gates import AUTO
from ..structure.gates import Ring
from ..structure.phases.mission import mission_structure_of
from .expansion import Expansion
from .expressions import Expressions, Term, readable
from .symbols import block_symbols, phase_label

V = TypeVar("V")


class MissionForms:
    """The formulas of one mission."""

    def __init__(self, model: Model, method: str) -> None:
        if method != AUTO:
            raise InputError("a mission in phases has only one method", "Leave out --method.", file=model.file)
        self._model = model
        self._structure = mission_structure_of(model)
        blocks = self._structure.blocks
        BlockRows(model, blocks).refuse_turns("a formula")
        labels = [phase_label(name, phase.name) for name in blocks for phase in model.phases]
        symbols = block_symbols(labels)
        self._symbols = [[symbols[phase_label(name, phase.name)] for phase in model.phases] for name in blocks]
        self._used: set[Any] = set()

    def symbols(self) -> dict[str, dict[str, Any]]:
        """Return the symbols of the reliability, once that has been built, by block and then by phase."""
        found = {
            name: {phase.name: symbol for phase, symbol in zip(self._model.phases, row) if symbol in self._used}
            for name, row in zip(self._structure.blocks, self._symbols)
        }
        return {name: by_phase for name, by_phase in found.items() if by_phase}

    def nested(self, ring: Expressions, *, inline: bool) -> Any:
        """Return the mission's reliability, and leave its definitions in `ring`."""
        return self._readable(ring, Term, failure=False, inline=inline)

    def unreliability(self, ring: Expressions, complement: Callable[[Any], Any]) -> Any:
        """Return the mission's unreliability, and leave its definitions in `ring`.

        It is written in the units' unreliabilities, so that a small value keeps its digits. `complement` gives the
        symbol of each, from that of the reliability. That formula must be built first, as this has no other symbols.
        """
        return self._readable(ring, lambda symbol: Term(complement(symbol)), failure=True, inline=False)

    def _readable(self, ring: Expressions, value_of: Callable[[Any], Term], *, failure: bool, inline: bool) -> Any:
        ring.size_hint = "Give identical units as copies=N, or use 'rbd solve' for a number."
        build = partial(self._in_ring, value_of=value_of, failure=failure)
        with blaming(self._model.file):
            return readable(build, ring, len(self._symbols), inline=inline, has_long_run=False)

    def expanded(self) -> Any:
        """Return the mission's reliability as a sum of products."""
        copies = [self._model.blocks[name].copies for name in self._structure.blocks]
        highest_powers = {symbol: count for row, count in zip(self._symbols, copies) for symbol in row}
        with blaming(self._model.file):
            expansion = Expansion(highest_powers, sum(copies), "Leave out --expand for the nested form.")
            return expansion.expression(self._in_ring(expansion.ring, expansion.polynomial, failure=False))

    def _in_ring(self, ring: Ring[V], value_of: Callable[[Any], V], *, failure: bool) -> V:
        """Return the mission's reliability, or with `failure` its unreliability.

        `value_of` takes a symbol, and gives the same figure for one unit.
        """
        one = ring.product([])
        survival = len(self._model.phases)  # the number that stands for outliving every phase

        def at_end(block: int, phase: int) -> V:
            symbols = self._symbols[block]
            if not failure:
                self._used.add(symbols[phase])
                return value_of(symbols[phase])
            # A symbol that the reliability lacks cannot change the result, so the unit may be taken not to fail then.
            known = [symbol for symbol in symbols[: phase + 1] if symbol in self._used]
            return value_of(known[-1]) if known else ring.total([])

        def chance(block: int, first: int, last: int) -> V:
            # A reliability falls from 1 to 0 over all the phases and beyond, and an unreliability rises from 0 to 1.
            sign = -1 if failure else 1
            terms = []
            if first > 0:
                terms.append((sign, at_end(block, first - 1)))
            elif not failure:
                terms.append((1, one))
            if last < survival:
                terms.append((-sign, at_end(block, last)))
            elif failure:
                terms.append((1, one))
            return ring.total(terms)

        return self._structure.closed_form(ring, chance, failure=failure)
