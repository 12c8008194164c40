"""Compile a model's network, once, into its structure: a tree of independent modules.

The compiler takes one piece of the network at a time, starting with the whole.

1. Series-parallel rules shrink the piece as far as they can.
2. If what is left splits into independent pieces, in series or side by side, each is compiled in the same way.
3. Otherwise it is a core. A core with repeated blocks or votes, and no loops, may be rewritten as a formula and
   searched for further modules. `cores.py` chooses a method for whatever remains.

For example, a pump that feeds a bridge becomes a series module with two parts: the pump, and a core of five blocks.

A module shares no block with the rest, and a core is a module that the rules cannot reduce. A repeated block is one
that stands at several vertices, which are its places. Blocks and modules are both named by number, and PERFECT stands
for one that cannot fail.
"""

from collections import Counter
from collections.abc import Sequence
from weakref import WeakKeyDictionary

from ..base.errors import blaming
from ..base.runtime import collector_paused
from ..model.logic import ALWAYS, Logic, logic_of
from ..model.model import Model
from ..model.network import END, PERFECT, START, Network
from ..model.quantities.values import choice
from .core_gates import AUTO, METHODS, PATHS
from .cores import Cores, numbered
from .gates import SERIES, Gate
from .logic.canonical import canonical_form
from .logic.modules import split_into_modules
from .logic.simplify import simplified
from .modules import Module, Modules
from .reduce import splitting
from .reduce.series_parallel import reduce_network
from .reduce.terminals import as_vote, terminal_pieces
from .tree import Structure

# Peeling a deep nest one layer at a time would be quadratic, so splitting has an allowance of visits to vertices.
# Once that is spent, each remaining piece is one core.
# The allowance is this many passes over the whole network, which is more than the depth to which real diagrams nest.
_PASSES = 30
# These visits are added to the allowance, since so few take too little time to notice.
_FREE_VISITS = 100_000

_compiled: WeakKeyDictionary[Model, dict[str, Structure]] = WeakKeyDictionary()


def structure_of(model: Model, method: str = AUTO) -> Structure:
    """Return the model's structure. It is compiled once for each method, and kept as long as the model is."""
    model.refuse_phases("this analysis")
    method = choice(method, "the method", METHODS)
    known = _compiled.setdefault(model, {})
    if method not in known:
        with blaming(model.file), collector_paused():
            names = list(model.blocks)
            blocks, modules = _compile(model, method)
            known[method] = Structure([names[block] for block in blocks], modules)
    return known[method]


def _compile(model: Model, method: str) -> tuple[list[int], list[Module]]:
    """Return the numbers of the blocks that the structure uses, and its modules."""
    compiler = _Compiler(len(model.blocks), method)
    if method == PATHS:
        return compiler.run(model.network)
    if any(block.is_split for block in model.blocks.values()) and len(model.terminals) <= 2:
        # Neither the description's fault tree nor the outline of its subdiagrams has the units of a split block.
        return compiler.run(model.network)
    tree = model.description.fault_tree or model.formula
    if tree:  # the formula is at hand, and need not be found again from its diagram
        tree = model.with_causes(tree, model.cause_groups)
        number = {name: i for i, name in enumerate(model.blocks)}
        whole = compiler.of_formula(tree.logic.flattened(), [number.get(name, PERFECT) for name in tree.events])
        return compiler.modules.finished(whole)
    if len(model.terminals) > 2:
        return compiler.run_with_terminals(model.network)
    if model.description.subgraphs:
        from .reduce.subdiagrams import contracted

        return compiler.run(contracted(model.network, model.description, compiler.postpone))
    return compiler.run(model.network)


def structure_of_part(
    network: Network, names: Sequence[str], cores: Cores | None = None, *, has_terminals: bool = False
) -> Structure:
    """Return the structure of any network whose blocks have these names. Calls may share their `cores`.

    With `has_terminals`, the network works if its set of terminals are all connected.
    """
    compiler = _Compiler(len(names), AUTO, cores)
    blocks, modules = compiler.run_with_terminals(network) if has_terminals else compiler.run(network)
    return Structure([names[block] for block in blocks], modules)


class _Compiler:
    """One compilation in progress.

    Pieces wait on a stack, each with the number of the module that it will become. Nothing recurses, so a deep nest
    cannot pass Python's recursion limit.
    """

    def __init__(self, blocks: int, method: str, cores: Cores | None = None) -> None:
        self.modules = Modules(blocks)
        self.cores = cores or Cores(method)
        self.waiting: list[tuple[Network, int]] = []
        self.allowance = 0

    def run(self, network: Network) -> tuple[list[int], list[Module]]:
        """Compile a network from START to END, and return its blocks and modules as `Modules.finished` does."""
        if self.cores.method == PATHS:
            # The textbook method on the diagram as drawn, which makes it a check on reduction as well.
            whole = network.part(sorted(network.useful() - {START, END}))
            root = PERFECT if splitting.always_works(whole) else self.modules.add(*self.cores.solve(whole))
            return self.modules.finished(root)
        return self.finished(self.postpone(network.copy()), len(network))

    def run_with_terminals(self, network: Network) -> tuple[list[int], list[Module]]:
        """Do as `run` does, for a network whose terminals must all be connected to each other."""
        parts, pieces = terminal_pieces(network)
        for piece in pieces:
            # Two terminals are just a source and a sink, so the ordinary rules apply.
            if len(piece.terminals) == 2:
                parts.append(self.postpone(as_vote(piece)))
            elif not splitting.always_works(as_vote(piece)):
                parts.append(self.modules.add(*self.cores.connecting(piece)))
        return self.finished(self.modules.add(SERIES, parts or [PERFECT]), len(network))

    def finished(self, root: int, size: int) -> tuple[list[int], list[Module]]:
        """Compile every waiting piece, and return the tree under `root`. The network has `size` vertices."""
        self.allowance = _PASSES * size + _FREE_VISITS
        while self.waiting:
            piece, number = self.waiting.pop()
            self.modules.made[number - self.modules.blocks] = self.cores.known(piece) or self.compile_piece(piece)
        return self.modules.finished(root)

    def postpone(self, piece: Network) -> int:
        """Put a piece on the stack, and return the number of the module that it will become."""
        number = self.modules.add(SERIES, ())  # a placeholder, which `finished` fills in
        self.waiting.append((piece, number))
        return number

    def compile_piece(self, piece: Network) -> tuple[Gate, Sequence[int]]:
        """Return the gate and the parts of a piece's module. Its smaller pieces are postponed."""
        self.allowance -= len(piece)
        piece = self.reduced(piece)
        if splitting.always_works(piece):
            return SERIES, [PERFECT]
        if len(piece) == 3:  # START, END and one inner vertex
            return SERIES, piece.blocks_at(2)
        splitting.insert_junctions(piece)
        if self.allowance > 0:
            pieces = splitting.series_pieces(piece)
            if len(pieces) > 1:
                return SERIES, [self.postpone(part) for part in pieces if not splitting.always_works(part)]
            k, pieces = splitting.side_by_side(piece)
            if len(pieces) > 1:
                return self.modules.vote_gate(k, len(pieces)), [*map(self.postpone, pieces)]
        if not self.cores.is_formula(piece):
            return self.cores.solve(piece)
        network, modules = numbered(piece)
        return SERIES, [self.of_formula(logic_of(network, len(modules)), modules)]

    def of_formula(self, logic: Logic, modules: list[int]) -> int:
        """Return the module for a formula whose variables stand for these modules."""
        if logic.root >= logic.variables:  # the root is a gate, and not a variable or a constant
            logic, variables = canonical_form(logic)
            logic = simplified(logic)
            modules = [modules[variable] for variable in variables]
        if logic.root < logic.variables:
            return PERFECT if logic.root == ALWAYS else modules[logic.root]
        for own, parts in split_into_modules(logic):
            if len(own.inputs[own.root]) == own.variables == len(own) - 1:  # one gate over independent parts
                gate = self.modules.vote_gate(own.need[own.root], own.variables)
            else:
                gate, variables = self.cores.of_formula(own)
                parts = [parts[variable] for variable in variables]
            # The pieces are numbered on from the variables, so appending lets later pieces find this one in `modules`.
            modules.append(self.modules.add(gate, [modules[part] for part in parts]))
        return modules[-1]

    def reduced(self, piece: Network) -> Network:
        """Return the piece once no series-parallel rule applies to it and it has no dead ends."""
        self.unshare(piece)
        while True:
            piece = piece.part(reduce_network(piece, self.modules))
            size = len(piece)
            # With loops, a dead end can have both inputs and outputs, so the local rules may have missed it.
            if piece.topological_order() is None:
                piece = piece.part(sorted(piece.useful() - {START, END}))
                piece = piece.part(splitting.without_dead_ends(piece))
            if not self.unshare(piece) and len(piece) == size:
                return piece

    def unshare(self, piece: Network) -> bool:
        """Make an ordinary block of each repeated block that has one place left, and say whether any had.

        A piece holds every place of its repeated blocks, so counting within the piece is enough.
        """
        places = Counter(block for blocks in piece.shared.values() for block in blocks)
        for vertex, blocks in [*piece.shared.items()]:
            piece.shared[vertex] = tuple(block for block in blocks if places[block] > 1)
            for block in blocks:
                if places[block] == 1:
                    piece.own[vertex] = self.modules.series(piece.own[vertex], block)
            if not piece.shared[vertex]:
                del piece.shared[vertex]
        return 1 in places.values()
