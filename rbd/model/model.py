"""The checked, immutable model that every analysis starts from.

A model keeps the description that it was built from, its physical blocks, and the numbered network that joins them. Its
methods prepare the description for writing to a file, and ask `lookup.py` which block a user's word means.

A *format* is a version of rbd's model format, and not a type of file. A *bare* time or rate is written without its
unit.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..base.errors import InputError, RBDError, quoted
from ..laws.basic_events import EventProbability
from . import node_names, vocabulary
from .attributes import ATTRIBUTES
from .blocks import Block
from .cause_factors import BETA
from .common_causes import Cause, CauseGroup
from .description import Attributes, Description, Element, Nestable, setting
from .documentation import BlockDocumentation, TitleBlock, documentation_of, title_block_of
from .logic import FaultTree, Logic
from .network import Network
from .node_names import without_copy_numbers as without_copy_numbers
from .notes import Note
from .older_formats import in_format, stated_format
from .quantities import lists
from .quantities.block_laws import is_newer_law
from .quantities.flows import Flow
from .quantities.formula_units import has_units
from .quantities.parameters import Parameters, renamed, with_definitions
from .quantities.values import Clock
from .recipe import Recipe
from .subdiagrams import SubdiagramUse
from .vocabulary import canonical
from .voting import with_vote_spelt_out

if TYPE_CHECKING:
    from .lookup import NameLookup
    from .phases.phase import Phase

# A file that states this format or a later one keeps at least this one when it is written, since format 1 reads
# defaults, subdiagrams and networks by other rules. Later formats only add attributes.
_LAST_FORMAT_WITH_NEW_RULES = 2


@dataclass(frozen=True, eq=False, repr=False)
class Model(Nestable):
    """A checked system. `reading/build.py` makes one, and `changes/apply.py` makes another with new data.

    A node is known by its name, and an edge by its position in the description. Models are compared by identity.
    """

    description: Description  # with its defaults applied
    source: str
    sink: str
    clock: Clock  # the unit of time
    time: float | None  # the default mission time
    blocks: Mapping[str, Block]  # by name; their positions are the network's block numbers
    node_blocks: Mapping[str, str]  # the block that a node stands for; other nodes never fail
    link_blocks: Mapping[int, str]  # the block that an edge stands for; other edges never fail
    cause_groups: Mapping[str, CauseGroup]  # by the name in their members' ccf
    votes: Mapping[str, int]  # the k of each node that is a vote
    directions: Mapping[int, str]  # "both" or "back", by an edge's position, in a directed graph
    network: Network  # the one to solve
    drawn_network: Network  # the same, but with split blocks whole, and without the causes of mgl and alpha
    unit_vertices: Mapping[
        int, tuple[int, ...]
    ]  # those that `network` adds after a split block's; the last is the vote
    has_one_way_loop: bool
    unconnected: frozenset[str]  # the blocks that lie on no route between the terminals
    terminals: tuple[str, ...]  # nodes that must all be connected, if any; the first two are source and sink
    crews: int | None  # the repair crews that are shared by all the blocks without crews of their own
    stated_capacities: Mapping[str | int, Flow]  # by node or edge; `capacities.py` brings them to one unit
    demand: Flow | None  # the design demand
    stated_costs: Mapping[str, Mapping[str, Fraction]]  # by block and attribute; `costs.py` sorts them
    downtime_cost: Fraction | None  # for each time unit
    requirement: str | None  # the checked text of `require`: a probability, a percentage, or SIL1 to SIL4
    parameters: Parameters
    subdiagrams: Mapping[str, SubdiagramUse]  # by node; none are left once it is assembled
    set_aside: Mapping[Element, Mapping[str, RBDError]]  # ignored attributes, and why; see older_formats.py
    recipe: Recipe  # how to build the model again
    notes: tuple[Note, ...]  # how the description was understood
    warnings: tuple[str, ...]
    phases: tuple["Phase", ...] = ()  # if there are any, `network` has every place, and each vote at its largest
    # The names and ends of an older file's phases, if nothing refers to them. They make no mission, and only supply a
    # time to a question that needs one and has none.
    nominal_phases: tuple[tuple[str, float], ...] = ()
    duty_fault: RBDError | None = None  # why a duty cycle was set aside, here or in a subdiagram
    formula: FaultTree | None = None  # what `network` computes, if it was drawn from a structure with many repeats

    @property
    def file(self) -> str | None:
        return self.description.file

    @property
    def inputs(self) -> list[str | None]:
        """The files that no output may replace."""
        return [self.file, *self.description.other_files]

    @property
    def has_capacities(self) -> bool:
        """Whether any node or link has a capacity."""
        return bool(self.stated_capacities)

    @property
    def has_costs(self) -> bool:
        """Whether the model states any sum of money, and all that it states can be read."""
        money = frozenset(vocabulary.MONEY)
        if not all(money.isdisjoint(ignored) for ignored in self.set_aside.values()):
            return False
        return self.downtime_cost is not None or not all(map(money.isdisjoint, self.stated_costs.values()))

    def refuse_phases(self, what: str, hint: str = "Use 'rbd solve', or a model without phases.") -> None:
        """Raise an error that names `what` if the model is a mission in phases."""
        if self.phases:
            raise InputError(f"{what} is not modelled for a mission in phases", hint, file=self.file)

    def phase_named(self, name: str) -> "Phase":
        """Return the phase that a user means, or raise an error that suggests one."""
        from .phases.values import unknown_phase, without_phases

        names = [phase.name for phase in self.phases]
        if name in names:
            return self.phases[names.index(name)]
        error = unknown_phase(name, names) if names else without_phases(f"the phase {quoted(name)} is asked for")
        error.file = self.file
        raise error

    def in_phase(self, name: str) -> "Model":
        """Return a model without phases that has the structure of this one phase, and its end as the mission time.

        The laws stay on the clock of the whole mission. The description is still the mission's, so the result is for
        analysis only: to change it or to write it is to change or write the whole mission.
        """
        phase = self.phase_named(name)
        blocks = dict(self.blocks)
        for block, needed in phase.needed.items():
            attributes = {**blocks[block].attributes, "needed": needed}
            blocks[block] = blocks[block]._replace(attributes=attributes, needed=needed)
        return replace(
            self,
            phases=(),
            time=phase.end,
            blocks=blocks,
            votes=phase.votes,
            network=phase.network,
            drawn_network=phase.drawn_network,
            unconnected=phase.unused,
        )

    def written(self, least_format: int = 1) -> Description:
        """Return the description to write to a file. It states a newer format only if an older one could misread it."""
        for name, block in self.blocks.items():
            law = block.attributes.get("life")
            if isinstance(law, EventProbability):
                hint = "Keep the model in Open-PSA, or give this block other data with --set."
                raise InputError(f"only Open-PSA can state its probability, {law!r}", hint, file=self.file, block=name)
        description = self.description
        if self.parameters.definitions:
            description = with_definitions(description, self.parameters.definitions)
        stated = min(stated_format(description), _LAST_FORMAT_WITH_NEW_RULES)
        needed = max(self._format_needed(), least_format, stated)
        if "capacity" not in vocabulary.newer_than(needed):
            description = self._with_bare_blocks_kept(description)
        return in_format(description, needed, self.set_aside) if needed > 1 else description

    def _with_bare_blocks_kept(self, description: Description) -> Description:
        """Write copies=1 on each block that has only a capacity, since format 3 would take it for a mere limit."""
        nodes = dict(description.nodes)
        for name in self.stated_capacities.keys() & self.blocks.keys():
            if name in nodes and not self.blocks[name].attributes:
                nodes[name] = {**nodes[name], "copies": 1}
        return replace(description, nodes=nodes)

    def _format_needed(self) -> int:
        """Return the first format that has every attribute which counts in this model. Documentation needs none."""
        description = self.description
        holders: list[tuple[str, Element, Attributes]] = [("graph", None, description.attributes)]
        holders += [("node", name, own) for name, own in description.nodes.items() if own]
        holders += [("edge", position, own) for position, (*_, own) in enumerate(description.edges) if own]
        needed = 1
        for place, element, attributes in holders:
            for key, value in attributes.items():
                name = canonical(key)
                is_given = vocabulary.is_ours(key, place) and value not in (None, "")
                if not is_given or name in self.set_aside.get(element, ()):
                    continue
                needed = max(needed, self._first_format_with(name, value))
        return needed

    def _first_format_with(self, name: str, value: Any) -> int:
        """Return the first format in which an attribute may have this value."""
        if name == "life" and is_newer_law(value):
            return 2
        if vocabulary.is_by_phase(name, value):
            return 3
        if name in vocabulary.BY_LEVEL and (lists.has_several(value) or lists.is_array(value)):
            return 3
        if name in vocabulary.EXPRESSIONS and isinstance(value, str):
            # A parameter may have the name of a unit, as y does.
            formula = renamed(value, dict.fromkeys(self.parameters.definitions, "1"))
            if has_units(formula, self.clock):
                return 3
        return ATTRIBUTES[name].format

    @property
    def title_block(self) -> TitleBlock:
        """The title, author, revision and date that the graph states."""
        return title_block_of(self.description.attributes)

    def block_documentation(self, name: str) -> BlockDocumentation:
        """Return a block's description and source of data. Where its own element has none, a repeat may give them."""
        if name not in self.holders:  # a common cause is drawn nowhere
            return documentation_of([])
        return documentation_of([self.written_attributes(name), *self._repeats.get(name, ())])

    @cached_property
    def _repeats(self) -> Mapping[str, list[Attributes]]:
        """The attributes of each block's further drawings, which have same_as."""
        repeats: dict[str, list[Attributes]] = {}
        for node, name in self.node_blocks.items():
            if node != self.holders.get(name):
                repeats.setdefault(name, []).append(self.description.nodes[node])
        for position, name in self.link_blocks.items():
            if position != self.holders.get(name):
                repeats.setdefault(name, []).append(self.description.edges[position][2])
        return repeats

    @cached_property
    def is_in_percent(self) -> bool:
        """Whether at least half of the blocks' reliabilities and availabilities are written as percentages."""
        definitions = self.parameters.definitions
        stated = 0
        percentages = 0
        for name, block in self.blocks.items():
            key = "availability" if "availability" in block.attributes else "reliability"
            if key not in block.attributes:
                continue
            value = self.written_data(name).get(key) if definitions else block.attributes[key]
            stated += 1
            if isinstance(value, str) and definitions.get(value.strip(), value).rstrip().endswith("%"):
                percentages += 1
        return percentages > 0 and 2 * percentages >= stated

    @cached_property
    def holders(self) -> Mapping[str, str | int]:
        """The node, or the position of the edge, that has each block's data."""
        edges = self.description.edges
        links = {name: i for i, name in self.link_blocks.items() if not setting(edges[i][2], "same_as")}
        return {name: name for name, block in self.node_blocks.items() if name == block} | links

    @cached_property
    def perfect_links(self) -> Mapping[tuple[str, str], list[int]]:
        """The positions of the edges that never fail, by their ends. A two-way edge is listed both ways round."""
        links: dict[tuple[str, str], list[int]] = {}
        for position, (tail, head, _) in enumerate(self.description.edges):
            if position in self.link_blocks:
                continue
            links.setdefault((tail, head), []).append(position)
            if not self.description.directed or self.directions.get(position) == "both":
                links.setdefault((head, tail), []).append(position)
        return links

    @cached_property
    def members(self) -> Mapping[str, list[str]]:
        """The blocks of each common-cause group."""
        return {name: list(group.members) for name, group in self.cause_groups.items()}

    @cached_property
    def common_causes(self) -> Mapping[str, str]:
        """The name of the one cause of each group that has a beta. `causes` has those of every group."""
        return {name: group.causes[0].name for name, group in self.cause_groups.items() if group.kind == BETA}

    @cached_property
    def causes(self) -> Mapping[str, Cause]:
        """Every common cause, by the name of its block."""
        return {cause.name: cause for group in self.cause_groups.values() for cause in group.causes}

    def causes_of(self, name: str) -> tuple[Cause, ...]:
        """Return the common causes that strike a block or a unit; for a split block, any of its units."""
        group = self.blocks[name].ccf
        if group is None:
            return ()
        causes = self.cause_groups[group].causes
        if self.cause_groups[group].kind == BETA:
            return causes
        return tuple(cause for cause in causes if name in cause.strikes or name in cause.members)

    @cached_property
    def written_blocks(self) -> Mapping[str, Block]:
        """The blocks that the author wrote, which leaves out common causes and the units of split blocks."""
        if not self.cause_groups:
            return self.blocks
        return {name: block for name, block in self.blocks.items() if not (block.is_common_cause or block.unit_of)}

    def units_of(self, name: str) -> tuple[str, ...]:
        """Return the blocks that stand for this one in the structure: its units if it is split, or else itself."""
        if not self.blocks[name].is_split:
            return (name,)
        return tuple(unit for unit, block in self.blocks.items() if block.unit_of == name)

    @cached_property
    def blocks_in_other_units(self) -> list[str]:
        """The blocks whose bare times and rates are not in the model's time unit."""
        with_own_unit = (name for name in self.holders if setting(self.written_attributes(name), "block_time_unit"))
        return [name for name in with_own_unit if self.parameters.own_clock(self.written_data(name)) != self.clock]

    def home_clock(self, name: str) -> Clock:
        """Return the time unit of a block or a node: its block_time_unit, or else that of the diagram it is from."""
        nesting = self.recipe.nesting
        if "block_time_unit" not in self.written_data(name) and nesting and name in nesting.time_units:
            return Clock(nesting.time_units[name])
        return self.parameters.own_clock(self.written_data(name))

    def written_attributes(self, name: str) -> Attributes:
        """Return all the attributes of a block, or of a node that is no block, as they stand in the description."""
        holder = self.holders.get(name, name)
        return self.description.nodes[holder] if isinstance(holder, str) else self.description.edges[holder][2]

    def written_data(self, name: str) -> Attributes:
        """Return a block's attributes under their canonical names, with their parameters not yet filled in."""
        holder = self.holders.get(name)
        if holder is None:
            return {}
        own = self.written_attributes(name)
        if "copies" in self.blocks[name].attributes and "vote" not in self.set_aside.get(holder, ()):
            own = with_vote_spelt_out(own)
        # A `Block` does not keep block_time_unit or shared among its attributes, so they are added here.
        wanted = {*self.blocks[name].attributes, "block_time_unit", "shared"} - {*self.set_aside.get(holder, ())}
        return {
            canonical(key): value for key, value in own.items() if canonical(key) in wanted and value not in (None, "")
        }

    def written_costs(self, name: str) -> Attributes:
        """Return a block's costs and resources under their canonical names, as they are written, readable or not."""
        if name not in self.holders:
            return {}
        own = self.written_attributes(name)
        return {canonical(key): value for key, value in own.items() if canonical(key) in vocabulary.COSTS}

    def with_causes(self, tree: FaultTree, groups: Collection[str]) -> FaultTree:
        """Return the fault tree in which each member of these groups also fails by its common causes."""
        if not groups:
            return tree
        events = tree.events + [cause.name for group in groups for cause in self.cause_groups[group].causes]
        number = {name: i for i, name in enumerate(events)}

        def with_cause(logic: Logic, name: str) -> int:
            group = self.blocks[name].ccf
            if group is None or group not in groups:
                return number[name]
            # A `Logic` says when things work: the member works only if neither it nor any of its causes has failed.
            return logic.all_of([number[name], *(number[cause.name] for cause in self.causes_of(name))])

        return tree.substituted(events, with_cause)

    @cached_property
    def shown_names(self) -> Mapping[str, str]:
        """The text that output shows for each node and link, in a file whose nodes are known by their labels."""
        nodes = node_names.shown_nodes(self.description)
        return nodes | node_names.shown_links(self.description, nodes, self.link_blocks)

    def shown(self, names: Iterable[str]) -> list[str]:
        """Return the names of blocks or nodes as text output shows them."""
        return [self.shown_names.get(name, name) for name in names]

    def time_or_default(self, time: Any) -> float | None:
        """Return a user's time in the model's unit, or the model's own mission time if that is None."""
        return self.time if time is None else float(self.clock.time(time, "the time"))

    @cached_property
    def _names(self) -> "NameLookup":
        """What answers the questions below about a user's words. `lookup.py` describes each in full."""
        from .lookup import NameLookup

        return NameLookup(
            self.description, self.blocks, self.written_blocks, self.node_blocks, self.link_blocks, self.shown_names
        )

    def others_labelled(self, name: str) -> list[str]:
        """Return the other nodes and links whose label is this id."""
        return self._names.others_labelled(name)

    def block_named(self, given: Any) -> str:
        """Return the physical block that a user means, or raise an error that suggests one."""
        return self._names.block_named(given)

    def blocks_or_nodes(self, given: Any, *, by_id: bool = False) -> list[str]:
        """Return whatever should get the data that are given under this name."""
        return self._names.blocks_or_nodes(given, by_id=by_id)

    def node_meant(self, given: Any, *, by_id: bool = False) -> str | None:
        """Return the node that a user's word means, if it means one."""
        return self._names.node_meant(given, by_id=by_id)

    def means_every_copy(self, name: str) -> bool:
        """Tell whether this names a block in all the copies of a subdiagram."""
        return self._names.means_every_copy(name)

    def is_subdiagram_junction(self, name: str) -> bool:
        """Tell whether this node only joins the copies of a subdiagram, or votes on the inputs of one."""
        return self._names.is_subdiagram_junction(name)
