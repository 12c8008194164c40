"""Choose a method for each core, and solve each distinct core only once.

A core is a piece of the network that reduction cannot shrink or split. A small one is solved from its minimal paths,
which gives a polynomial that a reader can check. Any other gets a decision diagram.

Plants often repeat one arrangement, such as a hundred bridges in series. So a core is remembered by its shape, which is
its arcs and votes without the names of its blocks, and pieces of the same shape share one gate.

A piece's vertices hold modules, which are blocks or independent groups of blocks. A core knows them only as variables
numbered from 0, which is what lets several pieces share it.
"""

from collections import Counter
from collections.abc import Hashable

from ..base import limits
from ..base.errors import LimitError
from ..model.logic import Logic, network_of
from ..model.network import PERFECT, Network
from .core_gates import AUTO, PATHS, Core, LogicCore, PathCore, SweptCore
from .logic.canonical import canonical_form
from .paths.minimal_paths import TooMuchWork, minimal_paths
from .reduce.terminals import as_vote

# Under the method "auto", inclusion-exclusion is used while a reader could still follow its polynomial.
_AUTO_VERTICES = 60
_AUTO_PATHS = 16
_AUTO_TERMS = 100
# These allow inclusion-exclusion a few milliseconds, after which a decision diagram is quicker.
_AUTO_PATH_STEPS = 20_000  # for finding the paths
_AUTO_PRODUCTS = 2_000  # for expanding them
_AUTO_VARIABLES = 12  # a formula with more variables nearly never has so few paths
# Rewriting a long core as a formula costs more than a sweep that remembers only a few repeated blocks.
_LONG_CORE = 100  # vertices
_FEW_REPEATS = 12
# Recognising an earlier core must cost less than it saves, so the work of `_canonical` is limited.
_REFINEMENTS = 60  # rounds
_REFINED_VERTICES = 200_000  # visits to vertices, over all the rounds


class Cores:
    """The cores met so far, by their shapes.

    A core is returned together with the piece's modules, in the order of the core's parts.
    """

    def __init__(self, method: str) -> None:
        self.method = method
        self._by_shape: dict[Hashable, tuple[Core, list[int]]] = {}
        # These cores are not yet filed under their canonical shape. The key is the numbers of vertices and arcs.
        self._by_size: dict[tuple[int, int], list[tuple[Network, Core, list[int]]]] = {}

    def known(self, piece: Network) -> tuple[Core, list[int]] | None:
        """Return the core of a small piece whose exact shape has been solved before, or else None."""
        if not self._by_shape or len(piece) > _AUTO_VERTICES:
            return None
        return self._look_up(piece)

    def _look_up(self, piece: Network) -> tuple[Core, list[int]] | None:
        shape, modules = _shape(piece)
        core, variables = self._by_shape.get(shape, (None, []))
        return None if core is None else (core, [modules[variable] for variable in variables])

    def _remember(self, piece: Network, core: Core, parts: list[int]) -> None:
        """File a core under the piece's shape, with the variable that stands for each of its parts."""
        shape, modules = _shape(piece)
        number = {module: variable for variable, module in enumerate(modules)}
        self._by_shape[shape] = core, [number[part] for part in parts]

    def solve(self, piece: Network) -> tuple[Core, list[int]]:
        """Return the core for a piece: an earlier one of the same shape if there is one, and else a new one."""
        found = self._look_up(piece) or self._renumbered_or_new(piece)
        self._remember(piece, *found)
        return found

    def _renumbered_or_new(self, piece: Network) -> tuple[Core, list[int]]:
        """Return an earlier core that has this piece's vertices in another order, or else a new core.

        Canonical numbering is dear, so it waits until a second piece of the same size is met.
        """
        size = len(piece), sum(map(len, piece.successors))
        same_size = self._by_size.get(size)
        if same_size is None:
            found = self._new(piece)
            self._by_size[size] = [(piece, *found)]
            return found
        while same_size:
            earlier, core, parts = same_size.pop()
            self._remember(_canonical(earlier), core, parts)
        canonical = _canonical(piece)
        found = self._look_up(canonical) or self._new(piece)
        self._remember(canonical, *found)
        return found

    def of_formula(self, logic: Logic) -> tuple[Core, list[int]]:
        """Return the core for one module of a formula, and its variables in the order of the core's parts."""
        logic, variables = canonical_form(logic)
        shape = tuple(logic.need), tuple(logic.inputs)
        if shape not in self._by_shape:
            small = logic.variables <= _AUTO_VARIABLES
            core = (self._by_paths(network_of(logic)) if small else None) or LogicCore(logic)
            self._by_shape[shape] = core, core.relevant
        found, relevant = self._by_shape[shape]
        return found, [variables[variable] for variable in relevant]

    def connecting(self, piece: Network) -> tuple[Core, list[int]]:
        """Return the core for a piece whose `terminals` must all be connected to each other."""
        network, modules = numbered(piece)
        core = self._by_paths(as_vote(network)) or SweptCore(network, len(modules))
        return core, [modules[variable] for variable in core.relevant]

    def is_formula(self, piece: Network) -> bool:
        """Say whether a piece should be rewritten as a formula, and searched for further modules.

        That needs repeated blocks or votes, and no loops. A small core is left in one piece, since it reads better by
        its paths.
        """
        if not (piece.shared or piece.need) or piece.topological_order() is None:
            return False
        repeats = len({block for blocks in piece.shared.values() for block in blocks})
        if len(piece) > _LONG_CORE and repeats <= _FEW_REPEATS and not piece.need:
            return False
        if self.method != PATHS and len(piece) > _AUTO_VERTICES:
            return True
        return not self._by_paths(numbered(piece)[0])

    def _new(self, piece: Network) -> tuple[Core, list[int]]:
        network, modules = numbered(piece)
        core = self._by_paths(network) or SweptCore(network, len(modules))
        return core, [modules[variable] for variable in core.relevant]

    def _by_paths(self, network: Network) -> PathCore | None:
        """Return the network solved by inclusion-exclusion, or None if a decision diagram should be used."""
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


def numbered(piece: Network) -> tuple[Network, list[int]]:
    """Return the piece with its modules replaced by variables from 0, and the module that each variable stands for."""
    modules = list(dict.fromkeys(module for vertex in range(len(piece)) for module in piece.blocks_at(vertex)))
    number = {module: variable for variable, module in enumerate(modules)}
    network = Network(
        piece.successors,
        piece.predecessors,
        [number.get(own, PERFECT) for own in piece.own],
        {vertex: tuple(number[block] for block in blocks) for vertex, blocks in piece.shared.items()},
        piece.need,
        piece.terminals,
    )
    return network, modules


def _shape(piece: Network) -> tuple[Hashable, list[int]]:
    """Return a key that is equal for pieces which one core can serve, and the piece's modules in variable order."""
    # The layout says where the variables stand. Without repeated blocks, it need only say which vertices have none.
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
    """Return the piece with its vertices in an order that depends, as far as possible, on its shape alone.

    The method is colour refinement. Each vertex has a hash, its colour, into which each round mixes the colours of its
    neighbours. Pieces of the same shape nearly always come out equal. If they do not, each is simply solved.
    """
    inner = range(2, len(piece))
    # START is 0 and END is 1, so min(v, 2) tells those two apart from each other and from the inner vertices.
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
        if len(counts) == distinct:  # only symmetry is left, so break a tie by recolouring one vertex
            tied = min(colour for colour, count in counts.items() if count > 1)
            colours[colours.index(tied)] = round_number
    return piece.part(sorted(inner, key=colours.__getitem__))
