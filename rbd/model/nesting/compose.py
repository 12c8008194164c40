"""Draw nested series, parallel and k-of-n groups as a diagram of nodes and edges.

Each part is drawn from its *feed*, the nodes that lead into it, and gives back its *ends*, the nodes that lead on. In a
series, the ends of one part feed the next. In a parallel group, all the parts have the same feed, and their ends
together are the group's; a k-of-n group leads them into a vote. So series(a, parallel(b, c)) becomes IN -> a -> {b c}
-> OUT.

One name is one block: a name that comes again is drawn as a `same_as` of the first.

To *draw* is to add nodes and edges to a `Description`; no picture is made. A *frame* is a DOT cluster.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from ...base.errors import InputError, quoted
from ..capacities import faults_as_a_part, has_limits, repeated_limit
from ..description import NO_ATTRIBUTES, Attributes, Description, DrawnFormula, Subgraph, setting, unused_name
from ..merging import as_attributes, by_canonical_name, updated
from ..model import Model
from ..quantities.block_laws import has_bare_times
from ..quantities.parameters import Definitions
from ..quantities.values import Clock
from ..vocabulary import BLOCK, PRESENCE, canonical, is_by_phase
from ..voting import with_vote_spelt_out
from .structures import UNNAMED, Composite, Named, Part, SharedInputs, Unnamed, formula_of, given_names, leaves_of

# If one part of a parallel group has more ends than this, they are led into a junction. That keeps deep nests of such
# groups linear in size.
_MOST_LOOSE_ENDS = 8
# A structure keeps its formula for the solver if it repeats this many blocks, and if this share of its drawings are
# repeats. Its diagram would then hardly reduce, and the solver would only have to find the formula again. With
# fewer repeats, it often falls into small pieces, which the diagram's rules find sooner.
_MANY_REPEATED_BLOCKS = 20
_LARGE_SHARE_OF_REPEATS = 0.6


def draw_structure(root: Part, description: Description, subsystems: Sequence[Part] = ()) -> None:
    """Add the structure, between new terminals, to a description that holds at most its blocks' data.

    Its `SharedInputs` may name the `subsystems`, and each subsystem may name earlier ones.
    """
    drawing = _Drawing(Composite(None, [*subsystems, root]), description)
    for subsystem in subsystems:
        drawing.outlets += drawing.single(drawing.draw(subsystem))
    ends = drawing.draw(root)
    sink = drawing.terminal("sink", "OUT")
    drawing.join(ends, sink)
    if description.fault_tree is None and drawing.is_mostly_repeats():
        tree = formula_of(root, list(dict.fromkeys(drawing.node_blocks.values())))
        if tree:
            edges = tuple(description.edges)
            description.drawn_formula = DrawnFormula(
                tree, (drawing.source, sink), edges, drawing.node_blocks, drawing.votes
            )


class _OpenGroup(NamedTuple):
    """A group that is being drawn. Its lists are changed in place."""

    group: Composite
    feed: list[str]  # the nodes that lead into its next part
    gathered: list[str]  # the ends of its finished parts, unless it is a series
    waiting: list[Part]  # the parts that are left, the next one last


class _Drawing:
    """Adds nodes and edges to a description, part by part."""

    def __init__(self, root: Part, description: Description) -> None:
        self.description = description
        self.nodes = description.nodes
        self.stated_nodes = dict(description.nodes)  # as they were before anything was drawn
        self.edges = description.edges
        self.node_blocks: dict[str, str] = {}  # the block of each drawing so far; the first has the block's own name
        self.repeats: dict[str, Attributes] = {}  # for each repeated block, the attributes of its further drawings
        self.votes: dict[str, int | str] = {}  # the k of each group that ends in a vote, by that node
        self.embedded: set[Model] = set()
        self.counts: defaultdict[str, int] = defaultdict(int)  # how many names have been made from each stem
        leaves = leaves_of(root)
        # These are the user's names, which no new node may take.
        self.reserved: dict[str, None]
        bare_names = [leaf.name for leaf in leaves if isinstance(leaf, Named) and leaf.data is None]
        if len(bare_names) == len(leaves):  # as in a JSON structure or a fault tree
            self.reserved = dict.fromkeys(bare_names)
        else:
            self.reserved = dict.fromkeys(name for leaf in leaves for name in given_names(leaf))
            self.adopt_clock(leaves)
        self.source = self.terminal("source", "IN")
        self.outlets: list[str] = []  # the last node of each subsystem
        self.frames: list[Subgraph] = []  # the frames that are open, outermost first

    def adopt_clock(self, leaves: list[Named | Model]) -> None:
        """Give the description the time unit and the phases of any models among the leaves, which come last first."""
        attributes = self.description.attributes
        copied = [leaf for leaf in leaves if isinstance(leaf, Model)]  # as opposed to subdiagrams
        leaves = leaves + [inner for inner in map(_diagram_of, leaves) if isinstance(inner, Model)]
        if any(isinstance(leaf, Model) for leaf in leaves):
            attributes["time_unit"] = _shared_unit(list(reversed(leaves)))
        missions = [leaf for leaf in reversed(leaves) if isinstance(leaf, Model) and leaf.phases]
        if missions:
            from .missions import adopted_phases

            attributes |= adopted_phases(missions, copied, attributes["time_unit"])

    def is_mostly_repeats(self) -> bool:
        """Tell whether many blocks have been drawn more than once, and most drawings are such repeats."""
        if len(self.repeats) < _MANY_REPEATED_BLOCKS:
            return False
        repeats = sum(node != name for node, name in self.node_blocks.items())
        return repeats >= _LARGE_SHARE_OF_REPEATS * len(self.node_blocks)

    def new_node(self, stem: str, attributes: Attributes) -> str:
        """Add a node with a new name such as vote_3, and return that name."""
        self.counts[stem] += 1
        name = f"{stem}{self.counts[stem]}"
        if name in self.nodes or name in self.reserved:
            name = unused_name(name, self.nodes, self.reserved)
        self.nodes[name] = attributes
        return self.framed(name)

    def new_block_name(self) -> str:
        while True:
            self.counts["unnamed#"] += 1
            name = f"unnamed#{self.counts['unnamed#']}"
            if name not in self.nodes and name not in self.reserved:
                return name

    def framed(self, node: str) -> str:
        """Put the node into the innermost open frame, if there is one, and return it."""
        if self.frames:
            self.frames[-1].nodes.append(node)
        return node

    def open_frame(self, title: str) -> None:
        self.counts["cluster_"] += 1
        frame = Subgraph(f"cluster_{self.counts['cluster_']}", {"label": title.replace("\\", "\\\\")})
        (self.frames[-1].subgraphs if self.frames else self.description.subgraphs).append(frame)
        self.frames.append(frame)

    def shared_inputs(self, part: SharedInputs, feed: list[str]) -> list[str]:
        """Draw a node that needs the feed and all the subsystems that the part names, and return it as the only end."""
        inputs = [self.outlets[number] for number in part.numbers]
        if feed != [self.source]:  # the subsystems start from the source themselves
            inputs += self.single(feed)
        if len(inputs) > 1:
            node = self.new_node("vote_", {"k": len(inputs)})
        else:
            node = self.new_node("junction_", {"junction": True})
        self.join(inputs, node)
        return [node]

    def join(self, tails: list[str], head: str) -> None:
        for tail in tails:
            self.edges.append((tail, head, NO_ATTRIBUTES))

    def single(self, ends: list[str]) -> list[str]:
        """Return a list of one node that is live when any of the ends is. A junction is added if that needs one."""
        if len(ends) == 1:
            return ends
        junction = self.new_node("junction_", {"junction": True})
        self.join(ends, junction)
        return [junction]

    def terminal(self, role: str, usual: str) -> str:
        """Add the source or the sink, and return its name: the one that is set, or else the `usual` IN or OUT."""
        name = setting(self.description.attributes, role)
        if name is None:
            # A block of the structure may itself be called IN or OUT, and the terminal then needs another name.
            taken = [other for other in (*self.reserved, *self.nodes) if other.upper() == usual]
            if any(other in self.reserved for other in taken):
                name = unused_name(usual, self.reserved)
            else:
                name = taken[0] if taken else usual
            if any(other != name for other in taken):  # the reader could not tell which is meant
                self.description.attributes[role] = name
        elif str(name) in self.reserved:
            raise InputError(f"the {role} {quoted(name)} is also a block of the structure", "Rename one of them.")
        self.nodes.setdefault(str(name), NO_ATTRIBUTES)
        return str(name)

    def draw(self, root: Part) -> list[str]:
        """Draw a part that is fed from the source, and return its ends.

        Groups may be nested deeper than Python's recursion allows, so the open ones are kept on a stack.
        """
        stack = [_OpenGroup(Composite(None, ()), [self.source], [], [root])]
        while True:
            group, feed, gathered, waiting = stack[-1]
            if not waiting:
                ends = self.close_group(stack.pop())
                if not stack:
                    return ends
                group, feed, gathered, _ = stack[-1]
            else:
                part = waiting.pop()
                if isinstance(part, Named):
                    ends = self.block(part, feed)
                elif isinstance(part, Composite):
                    stack.append(self.open_group(part, feed))
                    continue
                else:
                    ends = self.other_leaf(part, feed)
            # Hand the ends of the finished part to the group that it is in.
            if group.k is None:
                feed[:] = ends
            elif group.k != 1 or len(ends) > _MOST_LOOSE_ENDS:
                gathered += self.single(ends)  # a vote must count each part once
            else:
                gathered += ends

    def open_group(self, group: Composite, feed: list[str]) -> _OpenGroup:
        """Start a group. Parts side by side are fed from one node, so that each needs only one edge."""
        if group.k is not None:
            feed = self.single(feed)
        if group.title:
            self.open_frame(group.title)
        return _OpenGroup(group, feed.copy(), [], list(reversed(group.parts)))

    def close_group(self, finished: _OpenGroup) -> list[str]:
        """Finish a group whose parts are all drawn, and return its ends."""
        group, feed, gathered, _ = finished
        if group.k is None:
            ends = feed
        elif group.k != 1:
            vote = self.new_node("vote_", {"k": group.k})
            self.votes[vote] = group.k
            self.join(gathered, vote)
            ends = [vote]
        else:
            ends = gathered
        if group.title:
            self.frames.pop()
        return ends

    def other_leaf(self, part: Unnamed | Model | SharedInputs, feed: list[str]) -> list[str]:
        """Draw a part that is neither a group nor a named block, and return its ends."""
        if isinstance(part, Unnamed):
            return self.block(Named(self.new_block_name(), part.reliability), feed)
        if isinstance(part, SharedInputs):
            return self.shared_inputs(part, feed)
        return self.embed(part, feed)

    def place(self, name: str, data: Attributes) -> str:
        """Add one more drawing of a block, and return its node. Only the first drawing has the block's name."""
        presence = self.add_data(name, data) if data else NO_ATTRIBUTES
        if self.node_blocks.get(name) != name:
            self.nodes.setdefault(name, NO_ATTRIBUTES)
            self.node_blocks[name] = name
            return self.framed(name)
        if name not in self.repeats:
            self.repeats[name] = {"same_as": name, **self.stated_presence(name)}
        node = self.new_node(f"{name}_again_", {**self.repeats[name], **presence})
        self.node_blocks[node] = name
        return node

    def add_data(self, name: str, data: Attributes) -> Attributes:
        """Give a block the data of one of its drawings, and return that drawing's needed_in and only_in."""
        known = self.nodes.get(name, NO_ATTRIBUTES)
        # Two drawings conflict only if both have data, and those differ.
        if known and _block_part(known) not in ({}, _block_part(data)) and _block_part(data):
            raise InputError("it is given twice, with different data", "Give its data once.", block=name)
        # In which phases a block counts is said of each drawing, and so does not go to the first.
        presence = {key: value for key, value in data.items() if canonical(key) in PRESENCE}
        if self.node_blocks.get(name) == name:
            data = {key: value for key, value in data.items() if key not in presence}
        self.nodes[name] = updated(known, data) if data else known
        return presence

    def stated_presence(self, name: str) -> Attributes:
        """Return the needed_in and only_in that a JSON file gives under "nodes". They hold at each drawing."""
        return {key: value for key, value in self.stated_nodes.get(name, {}).items() if canonical(key) in PRESENCE}

    def block(self, part: Named, feed: list[str]) -> list[str]:
        node = self.place(part.name, NO_ATTRIBUTES if part.data is None else as_attributes(part.data))
        self.join(feed, node)
        return [node]

    def adopt_parameters(self, model: Model) -> None:
        """Add a model's parameters to the description. As with blocks, one name is one parameter."""
        for name, text in model.parameters.definitions.items():
            definitions = self.description.attributes.setdefault("parameters", Definitions())
            if definitions.setdefault(name, text) != text:
                raise InputError(
                    f"the parameter {quoted(name)} is given twice, with different values",
                    'Make the systems subdiagrams, as in {"north": system}; each then has its own.',
                )
        self.description.parameter_units = {**self.description.parameter_units, **model.description.parameter_units}
        self.description.fixed_parameters |= model.description.fixed_parameters

    def check_capacities(self, model: Model) -> None:
        """Record what keeps the capacities of a model that is being copied in from having a clear meaning."""
        faults = faults_as_a_part(model, None)
        if model in self.embedded and has_limits(model):
            faults.append(repeated_limit(model.file or "a part of the system"))
        self.embedded.add(model)
        self.description.capacity_faults += tuple(faults)
        if model.demand:
            self.description.warnings.append("the demand of a part is not used, since only the whole has one")

    def embed(self, model: Model, feed: list[str]) -> list[str]:
        """Copy a whole diagram in, and return its ends.

        Its failing links become nodes, so that they can be repeated like any block.
        """

        if model.crews:
            raise InputError(
                "crews for a whole graph are not modelled on a system that is a part of another",
                "Give crews to its blocks, or to the graph of the whole.",
            )

        self.adopt_parameters(model)
        self.check_capacities(model)
        # Each system numbers its unnamed blocks from 1, so an equal name here does not mean the same block.
        renamed = {name: self.new_block_name() for name in model.blocks if UNNAMED.fullmatch(name)}

        def node_for(block: str | None, k: int | None = None, node: str | None = None) -> str:
            """Add the node for a block, or for the junction `node` if `block` is None. With a k, it is a vote."""
            if block is None:
                role = {"junction": True} if k is None else {"k": k}
                return self.new_node("junction_", {**role, **_capacity_at(model, node)})
            spare = model.blocks[block].spare  # its backs_up may name a node that has another name in the copy
            data = {
                **model.written_data(block),
                **model.written_costs(block),
                **_capacity_at(model, model.holders.get(block)),
            }
            if model.clock.unit != self.description.attributes["time_unit"] and model.parameters:
                data.setdefault("block_time_unit", model.clock.unit)
            data |= {key: text for key, text in model.block_documentation(block)._asdict().items() if text}
            if spare:
                data["backs_up"] = renamed.get(spare.main, spare.main)
            node = self.place(renamed.get(block, block), data)
            if k is not None:
                self.nodes[node] = {**self.nodes[node], "k": k}
            return node

        nodes = {
            name: node_for(model.node_blocks.get(name), model.votes.get(name), name) for name in model.description.nodes
        }
        for name, node in nodes.items():
            self.nodes[node] = {**self.nodes[node], **_phases_at(model, name)}
        # A model with more than two terminals has no single sink; a vote is added for it below.
        sink = None if len(model.terminals) > 2 else model.sink
        # Nothing may lead back into the copy's source or on from its sink, or it would conduct backwards in the whole.
        for position, (tail, head, _) in enumerate(model.description.edges):
            direction = model.directions.get(position) if model.description.directed else "both"
            if direction == "back" or (direction == "both" and (head == model.source or tail == sink)):
                tail, head = head, tail
            two_way = direction == "both" and tail != model.source and head != sink
            if head != model.source and tail != sink:
                link = [node_for(model.link_blocks[position])] if position in model.link_blocks else []
                chain = [nodes[tail], *link, nodes[head]]
                own = {} if link else {**_capacity_at(model, position), **_phases_at(model, position)}
                for node in link:
                    self.nodes[node] = {**self.nodes[node], **_phases_at(model, position)}
                self.edges += [(a, b, {**own, "dir": "both"} if two_way else own) for a, b in pairwise(chain)]
        self.join(feed, nodes[model.source])
        if sink is not None:
            return [nodes[sink]]
        # A set of terminals is connected if the first reaches all the others.
        vote = node_for(None, len(model.terminals) - 1)
        self.join([nodes[name] for name in model.terminals[1:]], vote)
        return [vote]


def _capacity_at(model: Model, element: str | int | None) -> Attributes:
    """Return the capacity of a node or an edge as it is written, or no attribute if it has none."""
    if element is None or element not in model.stated_capacities:
        return {}
    own = model.description.nodes[element] if isinstance(element, str) else model.description.edges[element][2]
    return {"capacity": by_canonical_name(own)["capacity"]}


def _phases_at(model: Model, element: str | int) -> Attributes:
    """Return the needed_in, only_in and k by phase of a node or an edge, as they are written."""
    if not model.phases:
        return {}
    own = model.description.nodes[element] if isinstance(element, str) else model.description.edges[element][2]
    return {
        key: value
        for key, value in by_canonical_name(own).items()
        if (key in PRESENCE or (key == "k" and is_by_phase(key, value))) and key not in model.set_aside.get(element, ())
    }


def _shared_unit(leaves: list[Named | Model]) -> str:
    """Return the time unit for the whole, and refuse parts whose bare times and rates are in different units.

    Data that are given in Python count in hours. A part whose times all carry their unit fits beside any other. A
    bare time or rate is one that is written without its unit.
    """
    units = [leaf.clock.unit for leaf in leaves if isinstance(leaf, Model)]
    if set(units) == {Clock().unit}:
        return units[0]
    bound: dict[str, str] = {}  # each unit, with a block whose bare numbers are in it
    for leaf in leaves:
        if isinstance(leaf, Model):
            clock = leaf.clock
            blocks = {name: block.attributes for name, block in leaf.blocks.items()}
        else:
            clock = Clock()
            blocks = {leaf.name: as_attributes(leaf.data)}
        if clock.unit not in bound:
            bare = [name for name, data in blocks.items() if has_bare_times(data)]
            if bare:
                bound[clock.unit] = bare[0]
    if len(bound) > 1:
        (unit, name), (other_unit, other), *_ = bound.items()
        raise InputError(
            f"the parts count time in {unit} ({quoted(name)}) and in {other_unit} ({quoted(other)})",
            'Use one time_unit, or give each time and rate its unit, as in "10000 h" or "0.2/y".',
        )
    # A system's own unit is the one that its author will ask questions in.
    if bound and not bound.keys() & set(units):
        ((unit, name),) = bound.items()
        raise InputError(
            f"the times of {quoted(name)} have no unit, so they could be in {unit} or in {units[0]}",
            'Give each its unit, as in "10000 h" or "0.2/y".',
        )
    return next(iter(bound), units[0])


def _block_part(attributes: Mapping[str, Any]) -> dict[str, str]:
    """Return the attributes that two drawings of one block must agree on, in a form that can be compared."""
    written = with_vote_spelt_out(attributes)
    data = {canonical(key): str(value) for key, value in written.items() if canonical(key) in BLOCK}
    inner = attributes.get("diagram")
    if isinstance(inner, Model):
        return data | {"diagram": str(id(inner)), "parameters": str(attributes.get("parameters"))}
    return data


def _diagram_of(leaf: Named | Model) -> Any:
    """Return the `diagram` among a named part's data, or None."""
    return leaf.data.get("diagram") if isinstance(leaf, Named) and isinstance(leaf.data, Mapping) else None
