"""Cores: what reduction leaves. Each distinct core is solved once, by paths or by a decision diagram."""

from collections import Counter
from collections.abc import Hashable
from functools import cached_property

import numpy as np

from ..base import limits
from ..base.errors import LimitError
from ..base.numerics import Array, Pair
from ..model.network import PERFECT, Network
from .decision.bdd import DecisionDiagram
from .decision.from_terms import nested_form
from .decision.sweep.orders import Plan
from .decision.sweep.race import sweep
from .gates import DecisionGate
from .paths.inclusion_exclusion import Terms, exact_value, union_terms
from .paths.minimal_paths import TooMuchWork, members, minimal_paths

AUTO, PATHS, DECISION_DIAGRAM = METHODS = ("auto", "paths", "decision-diagram")
# Under auto, inclusion-exclusion is used while a reader could still follow its polynomial.
_AUTO_VERTICES, _AUTO_PATHS, _AUTO_TERMS = 60, 16, 100
_AUTO_PATH_STEPS, _AUTO_PRODUCTS = 20_000, 2_000  # a few milliseconds, after which a decision diagram is quicker
_NESTED_TERMS, _NESTED_VARIABLES = 500, 200  # past these, nesting the terms costs more than one sum in whole numbers
_REFINEMENTS, _REFINED_VERTICES = 60, 200_000  # rounds, and visits in all: a match must cost less than it saves


class PathCore(DecisionGate):
    method = PATHS
    terms: Terms

    def __init__(self, paths: list[int], allowance: int) -> None:
        """Its parts are the variables in `relevant`: those on some minimal path."""
        self.relevant = sorted({variable for path in paths for variable in members(path)})
        if self.relevant[-1] >= len(self.relevant):
            number = {variable: i for i, variable in enumerate(self.relevant)}
            paths = [sum(1 << number[variable] for variable in members(path)) for path in paths]
        self.paths = paths
        self.terms = union_terms(paths, allowance)

    @cached_property
    def diagram(self) -> DecisionDiagram:
        return nested_form(self.terms, len(self.relevant))

    def evaluate(self, works: Array, fails: Array) -> Pair:
        large = len(self.terms) > _NESTED_TERMS or len(self.relevant) > _NESTED_VARIABLES
        if large and works.shape[1] == 1 and works.dtype != object:
            pair = exact_value(self.terms, works[:, 0].tolist(), fails[:, 0].tolist())
            return np.array(pair[:1]), np.array(pair[1:])
        return super().evaluate(works, fails)


class SweptCore(DecisionGate):
    method = DECISION_DIAGRAM

    def __init__(self, network: Network, variables: int) -> None:
        self.network, self.relevant = network, list(range(variables))
        self._plan: Plan | None = None
        self._kept: DecisionDiagram | None = None

    def _any_diagram(self) -> DecisionDiagram:
        """The merged one, or the sweep's own, which does as well for numbers."""
        self._kept = self._kept or DecisionDiagram(sweep(self.network, self._plan).levels or [])
        return self._kept

    @cached_property
    def diagram(self) -> DecisionDiagram:
        levels, self._kept = self._any_diagram().levels, None
        self._kept = DecisionDiagram.merged(levels)
        return self._kept

    def evaluate(self, works: Array, fails: Array) -> Pair:
        """One case is carried along with the sweep, which then need not keep its levels."""
        if self._kept or works.shape[1] > 1 or works.dtype == object:
            return self._any_diagram().evaluate(works, fails)
        done = sweep(self.network, self._plan, (works[:, 0], fails[:, 0]))
        self._plan, self._kept = done.plan, DecisionDiagram(done.levels) if done.levels else None
        return done.pair()


Core = PathCore | SweptCore


class Cores:
    """Finds the core for a piece, with the piece's modules in the order of the core's parts."""

    def __init__(self, method: str) -> None:
        self.method = method
        self._by_shape: dict[Hashable, tuple[Core, list[int]]] = {}
        self._by_size: dict[tuple[int, int], list[tuple[Network, Core, list[int]]]] = {}

    def known(self, piece: Network) -> tuple[Core, list[int]] | None:
        if not self._by_shape or len(piece) > _AUTO_VERTICES:
            return None
        return self._look_up(piece)

    def _look_up(self, piece: Network) -> tuple[Core, list[int]] | None:
        shape, modules = _shape(piece)
        core, variables = self._by_shape.get(shape, (None, []))
        return None if core is None else (core, [modules[variable] for variable in variables])

    def _remember(self, piece: Network, core: Core, parts: list[int]) -> None:
        shape, modules = _shape(piece)
        number = {module: variable for variable, module in enumerate(modules)}
        self._by_shape[shape] = core, [number[part] for part in parts]

    def solve(self, piece: Network) -> tuple[Core, list[int]]:
        found = self._look_up(piece)
        alike = self._by_size.get(size := (len(piece), sum(map(len, piece.successors))))
        if not found and alike is not None:
            # It may be an earlier core with its vertices in another order.
            while alike:
                earlier, core, parts = alike.pop()
                self._remember(_canonical(earlier), core, parts)
            found = self._look_up(canonical := _canonical(piece))
            found = found or self._new(piece)
            self._remember(canonical, *found)
        elif not found:
            found = self._new(piece)
            self._by_size[size] = [(piece, *found)]
        self._remember(piece, *found)
        return found

    def _new(self, piece: Network) -> tuple[Core, list[int]]:
        modules = _shape(piece)[1]
        number = {module: variable for variable, module in enumerate(modules)}
        network = Network(
            piece.successors,
            piece.predecessors,
            [number.get(own, PERFECT) for own in piece.own],
            {vertex: tuple(number[block] for block in blocks) for vertex, blocks in piece.shared.items()},
            piece.need,
        )
        core = self._by_paths(network) or SweptCore(network, len(modules))
        return core, [modules[variable] for variable in core.relevant]

    def _by_paths(self, network: Network) -> PathCore | None:
        try:
            if self.method == PATHS:
                paths = minimal_paths(network, limits.PATHS, 4 * limits.TERM_PRODUCTS)
                return PathCore(paths, limits.TERM_PRODUCTS)
            if self.method == AUTO and len(network) <= _AUTO_VERTICES:
                core = PathCore(minimal_paths(network, _AUTO_PATHS, _AUTO_PATH_STEPS), _AUTO_PRODUCTS)
                return core if len(core.terms) <= _AUTO_TERMS else None
        except TooMuchWork:
            if self.method == PATHS:
                raise LimitError(
                    f"the diagram is too large for inclusion-exclusion, whose limits are {limits.PATHS:,} "
                    f"minimal paths and {limits.TERM_PRODUCTS:,} products of terms",
                    "Leave out --method paths: the default is just as exact, and lists no paths.",
                ) from None
        return None


def _shape(piece: Network) -> tuple[Hashable, list[int]]:
    """What two pieces share if one solution serves both, and the piece's modules in the order of its variables."""
    if piece.shared:
        number: dict[int, int] = {}
        layout: Hashable = tuple(
            tuple(number.setdefault(module, len(number)) for module in piece.blocks_at(vertex))
            for vertex in range(len(piece))
        )
        modules = list(number)
    else:
        modules = [own for own in piece.own if own != PERFECT]
        layout = tuple([own == PERFECT for own in piece.own])
    return (tuple(map(frozenset, piece.successors)), layout, frozenset(piece.need.items())), modules


def _canonical(piece: Network) -> Network:
    """Renumber by colour refinement. Alike pieces nearly always come out equal; if not, each is just solved."""
    inner = range(2, len(piece))
    colours = [
        hash((min(v, 2), piece.need.get(v, 0), len(piece.blocks_at(v)), v in piece.shared)) for v in range(len(piece))
    ]
    for round_number in range(min(_REFINEMENTS, _REFINED_VERTICES // len(piece))):
        distinct = len(set(colours))
        colours = [
            hash((colour, *sorted(colours[w] for w in heads), 0, *sorted(colours[u] for u in tails)))
            for colour, heads, tails in zip(colours, piece.successors, piece.predecessors)
        ]
        counts = Counter(colours)
        if len(counts) == len(piece):
            break
        if len(counts) == distinct:
            tied = min(colour for colour, count in counts.items() if count > 1)
            colours[colours.index(tied)] = round_number
    return piece.part(sorted(inner, key=colours.__getitem__))
