"""Read a coherent fault tree. Basic events are blocks, and the top event is the system's failure.

A tree is coherent if no failure ever mends the system. A house event is a switch that the file sets to true or false.
To fold an event is to build it into the logic as a constant, which is possible if its probability is 0 or 1.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ...base.errors import InputError, blaming, listed, quoted, suggestion
from ...base.runtime import collector_paused
from ...model.description import Description, line_from
from ...model.documentation import TitleBlock
from ...model.logic import NEVER
from ...model.nesting.tree_diagram import draw_fault_tree
from ...model.quantities.parameters import with_definitions
from ...model.quantities.values import Clock
from ..xml import Element
from .clocks import Clocks, clocks_of
from .coherence import NEGATING, TreeLogic
from .definitions import Definition, Definitions, own_attributes
from .events import block_data, certainty
from .expressions import Expressions
from .groups import absent_members, name_of, with_phi_groups_as_events

_REFERENCES = {"gate": ("gate",), "basic-event": ("basic-event", "member"), "house-event": ("house-event",)}
_SETTINGS = ("time", "require", *TitleBlock._fields)  # the attributes of the graph that a written tree keeps


def read_fault_tree(roots: Sequence[Element], top: str | None) -> Description:
    """Return the model of the tree in some parsed files. `top` names its top gate, if the files have several."""
    clocks = clocks_of(roots)
    with collector_paused():
        reader = _Reader(Definitions(roots), clocks)
        description = reader.description(reader.top_gate(top, roots[0]))
    terms = reader.expressions.terms
    description = with_definitions(replace(description, fixed_parameters=frozenset(terms.fixed)), terms.definitions)
    # Parameters and proof tests need version 2 of rbd's model format, and mgl and alpha need version 3.
    if terms.definitions or any("test_interval" in data for data in description.nodes.values()):
        description.attributes["format"] = 2
    if any("mgl" in data or "alpha" in data for data in description.nodes.values()):
        description.attributes["format"] = 3
    if clocks.model != Clock():
        description.attributes["time_unit"] = clocks.model.unit
    for root in roots:
        description.attributes |= {key: text for key, text in own_attributes(root).items() if key in _SETTINGS}
    return description


class _Reader:
    """A reader of one tree. `uses` holds the inputs of each gate, by its name."""

    def __init__(self, definitions: Definitions, clocks: Clocks) -> None:
        self.definitions = definitions
        self.clocks = clocks
        self.expressions = Expressions(definitions, clocks.hours)
        self.gates = {name: found for name, found in definitions.events.items() if found.kind == "gate"}
        self.targets: dict[int, Definition] = {}  # what each reference names, by the id() of its element
        self.negated: dict[str, list[Definition]] = {}  # for each gate with a negation, the inputs under it
        self.scope_warnings: dict[str, list[str]] = {}  # by gate
        self.uses: dict[str, list[Definition]] = {name: [] for name in self.gates}
        for gate in self.gates.values():
            self.add_references(gate.element, gate)

    def add_references(self, formula: Element, gate: Definition, *, negated: bool = False) -> None:
        """Record the gates and events that a formula refers to, and which of them stand under a negation."""
        uses = self.uses[gate.name]
        for child in formula.children:
            if child.tag in _REFERENCES or child.tag == "event":
                target = self.target_of(child, gate)
                self.targets[id(child)] = target
                uses.append(target)
                if negated:
                    self.negated[gate.name].append(target)
            elif child.children:
                if child.tag in NEGATING:
                    self.negated.setdefault(gate.name, [])
                self.add_references(child, gate, negated=negated or child.tag in NEGATING)

    def target_of(self, reference: Element, gate: Definition) -> Definition:
        """Return what a reference in a gate names, and record a warning if other tools would read it otherwise."""
        name = reference.required("name")
        if self.definitions.has_only_plain_names and "." not in name and "type" not in reference.attributes:
            # No scope can then hide a name, so a definition of this name and kind is the one that is meant.
            target = self.definitions.events.get(name)
            if target and target.kind == reference.tag:
                return target
        target = self.resolve(reference, gate.scope)
        if warning := self.definitions.scope_warning(name, gate.scope, target):
            self.scope_warnings.setdefault(gate.name, []).append(warning)
        return target

    def resolve(self, reference: Element, scope: str) -> Definition:
        """Return what a reference names. A basic event that is not defined gets a definition without data."""
        name = reference.required("name")
        wanted = reference.attributes.get("type", reference.tag)
        found = self.definitions.find(name, scope)
        if found and wanted in _REFERENCES and found.kind not in _REFERENCES[wanted]:
            found = self.definitions.events.get(name, found)  # a private name hides only a public one of its own kind
        if found is None and wanted == "basic-event":  # its data may be in another file
            undefined = Element("define-basic-event", {}, reference.file, reference.line)
            found = self.definitions.events[name] = Definition(name, undefined, "", "basic-event")
        if found is None:
            hint = f"{suggestion(name, self.definitions.events)}Define it; in Python, rbd.load takes several files."
            raise reference.fault(f"the {wanted.replace('-', ' ')} {quoted(name)} is not defined", hint)
        if wanted in _REFERENCES and found.kind not in _REFERENCES[wanted]:
            raise reference.fault(f"{quoted(name)} is used as a {wanted}, but defined as a {found.kind}", "Mend one.")
        return found

    def top_gate(self, wanted: str | None, root: Element) -> Definition:
        """Return the gate that the user named, or else the one gate that no other uses."""
        used = {target.name for targets in self.uses.values() for target in targets}
        tops = [name for name in self.gates if name not in used]
        if wanted is not None:
            found = self.definitions.find(str(wanted), "")
            if not found or found.kind != "gate":
                hint = f"{suggestion(str(wanted), self.gates)}The gates that no other uses are {listed(tops)}."
                raise InputError(f"there is no gate {quoted(wanted)}", hint)
            return found
        if self.definitions.event_trees:
            first = self.definitions.event_trees[0]
            hint = f"To solve one fault tree of the file, give --top GATE; the top gates are {listed(tops)}."
            raise first.fault(
                f"event trees are not modelled: <{first.tag}> {quoted(first.attributes.get('name', ''))}",
                hint if tops else "The file has no fault tree to solve.",
            )
        if len(tops) > 1:
            raise InputError(f"it has several top gates: {listed(tops)}", "Choose one with --top GATE.")
        if not self.gates:
            raise root.fault("it defines no gate", "To join a tree with its data, give rbd.load a list of files.")
        # If every gate is used by another, some of them form a circle.
        return self.gates[tops[0] if tops else next(iter(self.gates))]

    def under(self, top: Definition) -> tuple[list[Definition], list[Definition]]:
        """Return the basic events under a gate, and the gates, each after its inputs."""
        events: dict[str, Definition] = {}
        gates: dict[str, Definition] = {}
        # The search is depth first. This holds the gates from the top down, each with its inputs that remain.
        path = {top.name: iter(self.uses[top.name])}
        while path:
            name = next(reversed(path))
            for target in path[name]:
                if target.name in path:
                    names = list(path)
                    circle = names[names.index(target.name) :]
                    raise target.element.fault(f"the gates {listed(circle)} lead round in a circle", "Break it.")
                if target.kind == "gate":
                    if target.name not in gates:
                        path[target.name] = iter(self.uses[target.name])
                        break
                elif target.kind != "house-event":
                    events[target.name] = target
            else:
                del path[name]
                gates[name] = self.gates[name]
        return list(events.values()), list(gates.values())

    def description(self, top: Definition) -> Description:
        """Return the model whose failure is this gate's event."""
        events, gates = self.under(top)
        names = [name_of(event) for event in events]
        if len(set(names)) < len(names):
            raise top.element.fault("two basic events have the same rbd-name", "Give each its own.")
        logic, folded = self.coherent_logic(events, gates)
        tree = logic.tree(names)
        settled_by = "the house events and the events of probability 0 or 1" if folded else "the house events"
        # rbd's logic says when the system works, so NEVER means that the top event is certain.
        if tree.logic.root == NEVER:
            raise top.element.fault(f"{settled_by} make {quoted(top.name)} certain", "No system is left to solve.")
        kept = {name: event for name, event, count in zip(names, events, tree.logic.uses()) if count}
        tree, kept = with_phi_groups_as_events(tree, kept, self.expressions)
        absent = absent_members(kept, self.definitions)
        kept |= absent
        description = Description(self.definitions.tree_names[0] if len(self.definitions.tree_names) == 1 else top.name)
        blocks = block_data([*kept.values()], self.expressions)
        has_parameters = bool(self.expressions.terms.definitions)
        description.nodes = dict(zip(kept, blocks))
        if self.clocks.numbers != self.clocks.model:
            for name, data in zip(kept, blocks):
                with blaming(block=name):
                    description.nodes[name] = self.clocks.for_model(data, has_parameters=has_parameters)
        lines = {name: event.element.line for name, event in kept.items() if event.element.file == top.element.file}
        description.line_of = partial(line_from, lines)
        description.notes = [f"the system fails when the top event {quoted(top.name)} happens", *self.expressions.notes]
        if self.definitions.event_trees:
            description.notes.append("the event trees are passed over, with any house events that they set")
        if folded:
            description.notes.append(
                f"the tree is coherent only because these have a probability of 0 or 1, so they are no blocks, and "
                f"can be changed only in the file: {listed(folded)}"
            )
        cut_off = [name for name, event in zip(names, events) if name not in kept and event.name not in folded]
        if cut_off:
            description.notes.append(f"{settled_by} leave out {listed(cut_off)}")
        if absent:
            description.notes.append(
                f"the top event does not depend on {listed(absent)}, which count only in the size of their "
                "common-cause groups"
            )
        scope_warnings = (text for gate in gates for text in self.scope_warnings.get(gate.name, ()))
        description.warnings += [*dict.fromkeys(scope_warnings), *self.expressions.warnings]
        description.parameter_units = self.expressions.parameter_units
        draw_fault_tree(tree, description)
        return description

    def coherent_logic(self, events: list[Definition], gates: list[Definition]) -> tuple[TreeLogic, dict[str, bool]]:
        """Return the logic, and the states of the events that had to be folded into it.

        A folded event can no longer be changed. So none is folded at first, then those under negations, and then all.
        """
        has_negation = any(gate.name in self.negated for gate in gates)
        build = partial(TreeLogic, events, gates, self.targets, has_negation=has_negation)
        logic = build({})
        fault = logic.fault()
        if fault is None:
            return logic, {}
        states = self.certain_states(events)
        negated = self.under_negations(gates)
        for folded in ({name: state for name, state in states.items() if name in negated}, states):
            if not folded:
                continue
            logic = build(folded)
            fault = logic.fault()
            if fault is None:
                for name in folded:
                    certainty(self.definitions.events[name], self.expressions)  # which freezes its parameters
                return logic, folded
        raise fault

    def certain_states(self, events: list[Definition]) -> dict[str, bool]:
        """Return whether each event of probability 0 or 1 happens."""
        trial = Expressions(self.definitions, self.clocks.hours)  # its notes and parameters are not the model's
        states = {event.name: certainty(event, trial) for event in events}
        return {name: state for name, state in states.items() if state is not None}

    def under_negations(self, gates: list[Definition]) -> set[str]:
        """Return the names of all the gates and events that lie under some negation, at any depth."""
        names = {target.name for gate in gates for target in self.negated.get(gate.name, ())}
        # In this order, each gate comes before its inputs, so one pass reaches every depth.
        for gate in reversed(gates):
            if gate.name in names:
                names.update(target.name for target in self.uses[gate.name])
        return names
