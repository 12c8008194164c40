"""One value of a model that a study changes: a named parameter, or an attribute of a block or a subdiagram."""

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any

from ..base.errors import InputError, RBDError, blaming, listed, quoted, warn
from ..evaluation.evaluator import Evaluator
from ..measures.capacity import CapacityMeasure
from ..measures.contract import Measure
from ..model import vocabulary
from ..model.attributes import ATTRIBUTES
from ..model.capacities import capacities_of
from ..model.changes.addresses import address_of, perfect_link, subdiagram_address
from ..model.changes.apply import changed, check_variable
from ..model.changes.restating import law_of, meant_key
from ..model.description import setting
from ..model.merging import by_canonical_name
from ..model.model import Model
from ..model.notes import caution
from ..model.other_units import dimension_in_other_units, dimension_of
from ..model.quantities import lists
from ..model.quantities.flows import PERCENT
from ..model.quantities.parameters import needed_for, read_definitions, unknown_parameter, words_in
from ..model.quantities.values import literal
from ..model.recipe import BlockData, Change
from ..model.vocabulary import canonical
from .by_phase import flattened_by, votes_by_phase
from .varied_flows import capacity_of, label_of_parameter


def evaluator_like(evaluator: Evaluator, new: Model) -> Evaluator:
    """Return an evaluator for a changed model. It shares the compiled structure, unless that has changed too."""
    old = evaluator.model
    if old.phases or new.phases:
        return Evaluator(new)  # the structures of missions are shared by their shape, wherever they are compiled
    is_same = new.network is old.network or (
        (new.votes, new.node_blocks, new.link_blocks) == (old.votes, old.node_blocks, old.link_blocks)
        and [*new.blocks] == [*old.blocks]
        and new.members == old.members
        and not any(block.is_split for block in old.blocks.values())  # the vote of such a block is in the network
    )
    return Evaluator(new, structure=evaluator.structure if is_same else None)


def parameters_by_attribute(model: Model) -> Mapping[str, set[str]]:
    """Return the parameters that each attribute depends on, anywhere in the model."""
    description = model.description
    words: dict[str, set[str]] = {}
    for own in (description.attributes, *description.nodes.values(), *(own for *_, own in description.edges)):
        for key in (key for key in own if canonical(key) in vocabulary.NUMERIC):
            words.setdefault(canonical(key), set()).update(words_in(own[key]))
    if model.phases:
        from ..model.reading.timetable import named_lengths  # a model without phases should not wait for it

        lengths = [length for _, length in named_lengths(setting(description.attributes, "phases"))]
        words["phases"] = set(words_in(lengths))
    return {key: set(needed_for(found, model.parameters.definitions)) for key, found in words.items()}


class Variable:
    """The value that --vary names. Each of its values gives the model that --set or --param would give.

    There are two differences. Where the members of a common-cause group are alike, all of them are changed, so that
    they stay so. And a block that is left with one unit loses its stagger, since it has no copies to take turns.

    The name "demand", unless a parameter has it, means what --demand gives. That is no value of the model, so `at` does
    not serve for it.

    Attributes:
        attributes: The attributes that the value affects, anywhere in the model.
        power: The power of time in the value's unit: 1 for a time, -1 for a rate, and 0 for a pure number.
    """

    key: str | None  # the attribute, or the parameter of a law; None for a named parameter

    def __init__(self, evaluator: Evaluator, name: str) -> None:
        self._begin(evaluator, name)
        if name in self.model.parameters.definitions:
            self._take_parameter()
        elif name == "demand":
            self.key = name
            self.attributes = {name}
            self.power: float = 0
        # The name may mean one of a subdiagram's counts, such as its copies. `subdiagram[1]` says which.
        elif (subdiagram := subdiagram_address(self.model, name)) and subdiagram[1]:
            self.key = subdiagram[1]
            self.attributes = {self.key}
            self.power = 0
            self._refuse_flattened_vote()
        elif name.endswith(".capacity") and perfect_link(self.model, name.removesuffix(".capacity")) is not None:
            self.key = "capacity"
            self.attributes = {self.key}
            self.power = 0
        else:
            self._take_attribute()

    def _begin(self, evaluator: Evaluator, name: str) -> None:
        """Set the variable up as one that changes nothing yet."""
        self.evaluator = evaluator
        self.model = evaluator.model
        self.name = name
        self.notes: list[str] = []
        self.key = None
        self.phase: str | None = None  # the one phase whose value of `key` is varied
        self.blocks: list[str] = []  # the blocks whose `key` is varied; none for a subdiagram or a perfect link
        self.is_in_law = False  # whether `key` is a parameter of a lifetime law, such as a Weibull shape
        self.beside: dict[str, Any] = {}  # further settings that go with every value
        self.addresses = [name]  # the names under which --set or --param is given each value
        self._warned = set(self.model.warnings)

    def _take_parameter(self) -> None:
        """Set the variable up as a named parameter, which some attribute must use."""
        model = self.model
        check_variable(model, self.name)
        self.attributes = {key for key, names in parameters_by_attribute(model).items() if self.name in names}
        if model.recipe.nesting and self.name in model.recipe.nesting.counting_parameters:
            self.attributes.add("copies")
        if not self.attributes:
            raise InputError(f"nothing in the model uses the parameter {quoted(self.name)}", "Vary another.")
        self.power = model.parameters.values[self.name].power or dimension_in_other_units(model, self.name)

    def _take_attribute(self) -> None:
        """Set the variable up as BLOCK.ATTRIBUTE."""
        model = self.model
        address = address_of(model, self.name) if "." in self.name else None
        if address is None or address.key is None:
            error = unknown_parameter(self.name, model.parameters.definitions)
            error.hint = f"{error.hint} For a block, write BLOCK.ATTRIBUTE, as in pump.mttf."
            raise error
        self.blocks = address.names
        written = model.written_data(self.blocks[0])
        if address.key in vocabulary.COSTS and address.key not in law_of(written)[1]:
            raise InputError(
                f"its {address.key} changes no probability, so it cannot be varied here",
                "To see what it does to the costs, use 'rbd cost' with --set.",
                block=self.blocks[0],
            )
        with blaming(block=self.blocks[0]):
            self.key = "capacity" if address.key == "capacity" else meant_key(address.key, written)
        if self.key == "vote":
            voter = self.name.rpartition(".")[0]
            raise InputError(
                "a vote is two numbers, and only one can be varied", f"Vary {voter}.copies or {voter}.needed."
            )
        self.phase = address.phase
        self.is_in_law = self.key in law_of(written)[1]
        self.attributes = {"life" if self.is_in_law else self.key}
        self.power = dimension_of(self.key)
        if self.is_in_law or ATTRIBUTES[self.key].shapes_common_cause:
            self._take_in_groups()
        if self.key in vocabulary.LISTS and not self.is_in_law:
            self._refuse_lists(self.key)
        if self.phase is None and not self.is_in_law:
            self._refuse_flattening(self.key)
        ending = self.key if self.phase is None else f"{self.key}.{self.phase}"
        self.addresses = [f"{block}.{ending}" for block in self.blocks]
        block = model.blocks.get(self.blocks[0])
        is_constant_rate = self.key in ("rate", "mttf", "fit") and not self.is_in_law
        law = block.running_unit if block else None
        if is_constant_rate and self.phase is None and law and law.rate is None:
            self.notes.append(f"a constant rate replaces the data of {quoted(self.blocks[0])}, {law.describe()}")

    def _refuse_flattening(self, key: str) -> None:
        """Refuse to put one value in the place of several that are given by phase."""
        for block in self.blocks:
            lost = flattened_by(key, by_canonical_name(self.model.written_attributes(block)))
            if lost:
                example = f"{self.name.rpartition('.')[0]}.{lost}.{self.model.phases[0].name}"
                raise InputError(
                    f"its {lost} is given by phase, and one value of {key} would replace that in every phase",
                    f"Vary one phase's value, as in {example}; or write the values with a named parameter, and vary "
                    "that.",
                    block=block,
                )

    def _refuse_flattened_vote(self) -> None:
        """Refuse to put one count in the place of a subdiagram's counts by phase."""
        before = votes_by_phase(self.model)
        if self.key not in ("k", "needed") or not before:
            return
        after = before
        with suppress(RBDError):  # the study reports such a fault with the value that causes it
            after = votes_by_phase(self.at(1).model)
        if before - after:
            raise InputError(
                f"{self.name} is given by phase, and one value would replace that in every phase",
                "Write one phase's value as a named parameter, and vary that.",
            )

    def _refuse_lists(self, key: str) -> None:
        """Refuse an attribute that holds several numbers, since one value would replace them all."""
        for block in self.blocks:
            items = lists.split(self.model.written_data(block).get(key))
            if len(items) > 1:
                example = ", ".join(["x", *map(str, items[1:])])
                raise InputError(
                    f"its {key} is a list of {len(items)} numbers, and only one number can be varied",
                    f'Make that one a named parameter, as in {key}="{example}" with parameters="x={items[0]}" on the '
                    "graph, and vary x.",
                    block=block,
                )

    def _take_in_groups(self) -> None:
        """Add the other members of the blocks' common-cause groups if they are alike, and say which rule applied."""
        model = self.model
        groups = dict.fromkeys(model.blocks[name].ccf for name in self.blocks if name in model.blocks)
        for group in (group for group in groups if group is not None):
            others = [name for name in model.members[group] if name not in self.blocks]
            if not others:
                continue
            if self._is_common_to(group):
                self.blocks = [*self.blocks, *others]
                self.notes.append(caution(self._all_members_text(group), model.members[group]))
                warn(f"varying {self.name} also changes {listed(others)}")
            else:
                text = (
                    f"only {self.name} changes, and not that of {listed(others)}, since the members of the "
                    f"common-cause group {quoted(group)} differ; to change them all, write each one's {self.key} "
                    "with the same named parameter, and vary that"
                )
                self.notes.append(caution(text, model.members[group]))

    def _all_members_text(self, group: str) -> str:
        """Say why all the members of a group change, and how to change only one where that is possible."""
        text = f"every member of the common-cause group {quoted(group)} changes alike"
        if self._is_cause_factor:
            return f"{text}, since a group has only one {self.key}"
        return (
            f"{text}, since the members are alike; to change only {self.name}, write it as a named parameter of its "
            "own, and vary that"
        )

    @property
    def _is_cause_factor(self) -> bool:
        """Whether the value belongs to a group as a whole, as beta does."""
        return self.key in (*vocabulary.CAUSE_MODELS, "beta_d") and not self.is_in_law

    def _is_common_to(self, group: str) -> bool:
        """Tell whether the members of a group share what is varied. Unlike members share only the cause's factors."""
        model = self.model
        if self._is_cause_factor:
            return True
        if self.key in vocabulary.REPAIR and len({model.blocks[name].mttr for name in model.members[group]}) > 1:
            return False
        return model.cause_groups[group].is_alike

    @property
    def is_count(self) -> bool:
        """Whether the value must be a whole number, as a number of copies must."""
        return not self.attributes.isdisjoint(vocabulary.COUNTS)

    @property
    def may_change_rows_only(self) -> bool:
        """Whether a search may try a value by replacing only the chances of `blocks` in a solved model."""
        has_upkeep = any(block.maintenance or block.spares for block in self.model.blocks.values())
        return not has_upkeep and self.attributes.isdisjoint(vocabulary.MAINTENANCE)

    @property
    def is_demand(self) -> bool:
        """Whether the value is the demand that the unchanged model is asked to meet."""
        return self.key == self.name == "demand"

    @property
    def is_flow(self) -> bool:
        """Whether the value is a capacity or a parameter that sets one, or the demand."""
        return not self.attributes.isdisjoint(vocabulary.FLOWS)

    @property
    def flow_label(self) -> str | None:
        """The label, such as "%" or "MW", with which the model writes a value that is a flow."""
        if self.key is None:
            return label_of_parameter(self.model, self.name)
        if self.is_demand:
            capacities = capacities_of(self.model)
            return PERCENT if capacities.is_relative else capacities.unit
        return self.present_capacity[1]

    @property
    def present_capacity(self) -> tuple[Fraction, str | None]:
        """The capacity that is varied, with its label, or one of a likely size if the model states none."""
        if self.blocks:
            return capacity_of(self.model, self.model.holders.get(self.blocks[0], self.blocks[0]))
        owner = self.name.rpartition(".")[0]
        # Each copy of a subdiagram with a capacity ends in a junction that has it.
        places = (perfect_link(self.model, owner), f"{owner}.limit", f"{owner}[1].limit")
        return capacity_of(self.model, next((at for at in places if at in self.model.stated_capacities), None))

    def refuse_idle_flow(self, measure: Measure) -> None:
        """Refuse to vary a capacity or a demand under a measure that ignores them."""
        if self.attributes.issubset(vocabulary.FLOWS) and not isinstance(measure, CapacityMeasure):
            raise InputError(f"{self.name} makes no difference to the {measure.title}", "Use --capacity.")

    def text_of(self, amount: Fraction | float, power: float) -> str:
        """Return an amount as text, with the model's time unit if `power` makes it a time (1) or a rate (-1)."""
        return self.model.clock.with_unit(literal(amount) if isinstance(amount, Fraction) else repr(amount), power)

    def at(self, value: Any) -> Evaluator:
        """Return an evaluator of the model in which the variable has this value."""
        unstaggered = self._without_stagger(value)
        if self.key is None:
            change = Change([BlockData(unstaggered)] if unstaggered else [], read_definitions({self.name: value}))
        else:
            change = Change([BlockData(dict.fromkeys(self.addresses, value) | self.beside | unstaggered)])
        return evaluator_like(self.evaluator, changed(self.model, change, for_evaluation=True))

    def _without_stagger(self, value: Any) -> dict[str, None]:
        """Return the settings that take stagger from the blocks which this value leaves with one unit."""
        if "copies" not in self.attributes:
            return {}
        model = self.model
        staggered = [name for name, block in model.written_blocks.items() if "stagger" in block.attributes]
        if not staggered or model.clock.quantity(value, "the value")[0] != 1:
            return {}
        if self.key is None:
            copies = {name: by_canonical_name(model.written_attributes(name)).get("copies") for name in staggered}
            return {f"{name}.stagger": None for name in staggered if str(copies[name]).strip() == self.name}
        return {f"{name}.stagger": None for name in staggered if name in self.blocks}

    def warn_of(self, changed_model: Model) -> None:
        """Give the warnings that a value brings with it, each once."""
        for text in changed_model.warnings:
            if text not in self._warned:
                self._warned.add(text)
                warn(text)
