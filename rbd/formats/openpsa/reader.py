"""Read a coherent fault tree. Basic events are blocks, and the top event is the system's failure."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ...base.errors import InputError, listed, quoted, suggestion
from ...base.runtime import collector_paused
from ...model.description import Description, line_from
from ...model.logic import ALWAYS, NEVER, FaultTree, Logic
from ...model.nesting.tree_diagram import draw_fault_tree
from ...model.quantities.parameters import with_definitions
from ..xml import Element
from .definitions import Definition, Definitions, content_of, label_of, own_attributes
from .expressions import Expressions

_REFERENCES = {"gate": ("gate",), "basic-event": ("basic-event", "member"), "house-event": ("house-event",)}
_NOT_COHERENT = ("not", "xor", "nand", "nor", "iff", "imply", "cardinality")


def read_fault_tree(roots: Sequence[Element], top: str | None) -> Description:
    with collector_paused():
        reader = _Reader(Definitions(roots))
        description = reader.description(reader.top_gate(top, roots[0]))
    terms = reader.expressions.terms
    description = with_definitions(replace(description, fixed_parameters=frozenset(terms.fixed)), terms.definitions)
    if terms.definitions or any("test_interval" in data for data in description.nodes.values()):
        description.attributes["format"] = 2
    for root in roots:
        description.attributes |= {
            key: text for key, text in own_attributes(root).items() if key in ("time", "time_unit")
        }
    return description


class _Reader:
    def __init__(self, definitions: Definitions) -> None:
        self.definitions, self.expressions = definitions, Expressions(definitions)
        self.gates = {name: found for name, found in definitions.events.items() if found.kind == "gate"}
        self.targets: dict[int, Definition] = {}  # of each reference, by its id
        self.uses = {name: list(self.references(found.element, found.scope)) for name, found in self.gates.items()}
        self.nodes: dict[str, int] = {}

    def references(self, formula: Element, scope: str) -> Iterator[Definition]:
        for child in formula.children:
            if child.tag == "event" or child.tag in _REFERENCES:
                self.targets[id(child)] = target = self.resolve(child, scope)
                yield target
            elif child.children:
                yield from self.references(child, scope)

    def resolve(self, reference: Element, scope: str) -> Definition:
        name, wanted = reference.required("name"), reference.attributes.get("type", reference.tag)
        found = self.definitions.find(name, scope)
        if found is None and wanted == "basic-event":  # its data may be in another file
            undefined = Element("define-basic-event", {}, reference.file, reference.line)
            found = self.definitions.events[name] = Definition(name, undefined, "")
        if found is None:
            hint = f"{suggestion(name, self.definitions.events)}Define it; in Python, rbd.load takes several files."
            raise reference.fault(f"the {wanted.replace('-', ' ')} {quoted(name)} is not defined", hint)
        if wanted in _REFERENCES and found.kind not in _REFERENCES[wanted]:
            raise reference.fault(f"{quoted(name)} is used as a {wanted}, but defined as a {found.kind}", "Mend one.")
        return found

    def top_gate(self, wanted: str | None, root: Element) -> Definition:
        used = {target.name for targets in self.uses.values() for target in targets}
        tops = [name for name in self.gates if name not in used]
        if wanted is not None:
            found = self.definitions.find(str(wanted), "")
            if not found or found.kind != "gate":
                hint = f"{suggestion(str(wanted), self.gates)}The gates that no other uses are {listed(tops)}."
                raise InputError(f"there is no gate {quoted(wanted)}", hint)
            return found
        if len(tops) > 1:
            raise InputError(f"it has several top gates: {listed(tops)}", "Choose one with --top GATE.")
        if not self.gates:
            raise root.fault("it defines no gate", "To join a tree with its data, give rbd.load a list of files.")
        return self.gates[tops[0] if tops else next(iter(self.gates))]

    def under(self, top: Definition) -> tuple[list[Definition], list[Definition]]:
        """The basic events, and the gates, each after its inputs."""
        events: dict[str, Definition] = {}
        gates: dict[str, Definition] = {}
        way = {top.name: iter(self.uses[top.name])}
        while way:
            name = next(reversed(way))
            for target in way[name]:
                if target.name in way:
                    circle = [*way][[*way].index(target.name) :]
                    raise target.element.fault(f"the gates {listed(circle)} lead round in a circle", "Break it.")
                if target.name in self.gates and target.name not in gates:
                    way[target.name] = iter(self.uses[target.name])
                    break
                if target.kind in _REFERENCES["basic-event"]:
                    events[target.name] = target
            else:
                gates[way.popitem()[0]] = self.gates[name]
        return list(events.values()), list(gates.values())

    def description(self, top: Definition) -> Description:
        events, gates = self.under(top)
        logic, titles = Logic(len(events)), dict[int, tuple[str, str]]()
        self.nodes = {event.name: variable for variable, event in enumerate(events)}
        for gate in gates:
            if (formula := content_of(gate.element)) is None:
                raise gate.element.fault(f"the gate {quoted(gate.name)} is empty", "Give it a formula, such as <or>.")
            node = logic.root = self.nodes[gate.name] = self.node(formula, gate, logic)
            if node >= logic.variables:
                titles[node] = gate.name, label_of(gate.element) or titles.get(node, ("", ""))[1]
        if logic.root == NEVER:
            raise top.element.fault(f"the house events make {quoted(top.name)} certain", "No system is left to solve.")
        names = [own_attributes(event.element).get("name", event.name) for event in events]
        if len(set(names)) < len(names):
            raise top.element.fault("two basic events have the same rbd-name", "Give each its own.")
        uses, places = logic.uses(), dict(zip(names, (event.element for event in events)))
        description = Description(self.definitions.tree_names[0] if len(self.definitions.tree_names) == 1 else top.name)
        description.nodes = {name: self.block(event) for name, event, count in zip(names, events, uses) if count}
        description.line_of = partial(
            line_from, {name: place.line for name, place in places.items() if place.file == top.element.file}
        )
        description.notes = [f"the system fails when the top event {quoted(top.name)} happens", *self.expressions.notes]
        if cut_off := [name for name, count in zip(names, uses) if not count]:
            description.notes.append(f"the house events leave out {listed(cut_off)}")
        description.warnings += self.expressions.warnings
        draw_fault_tree(FaultTree(logic, names, titles), description)
        return description

    def node(self, formula: Element, gate: Definition, logic: Logic) -> int:
        """It works if the event has not happened."""
        if target := self.targets.get(id(formula)):
            if target.name not in self.nodes:  # a house event, false unless it says otherwise
                state = content_of(target.element)
                self.nodes[target.name] = ALWAYS if state is None else _constant(state)
            return self.nodes[target.name]
        if formula.tag == "constant":
            return _constant(formula)
        inputs, tag = [self.node(child, gate, logic) for child in formula.children], formula.tag
        if tag == "not" and inputs in ([ALWAYS], [NEVER]):
            return ALWAYS + NEVER - inputs[0]
        if tag in _NOT_COHERENT and not (tag == "cardinality" and _count(formula, "max") >= len(inputs)):
            raise formula.fault(
                f"the tree is not coherent: the gate {quoted(gate.name)} uses <{tag}>",
                "rbd solves systems that no failure can mend: use and, or and atleast.",
            )
        if tag not in ("and", "or", "atleast", "cardinality"):
            raise formula.fault(f"<{tag}> is not a formula", "Use and, or, atleast, or an event.")
        failures = 1 if tag == "or" else len(inputs) if tag == "and" else _count(formula, "min")
        if not inputs or failures > len(inputs):
            raise formula.fault(f"<{tag}> in the gate {quoted(gate.name)} has too few inputs", "Add some.")
        return logic.at_least(len(inputs) - failures + 1, inputs)

    def block(self, event: Definition) -> dict[str, Any]:
        self.expressions.terms.owner = event.name
        if event.kind == "member":
            return self.member(event.element.children[0], event.scope)
        content = content_of(event.element)
        data = self.expressions.data(content, event.scope) if content else {}
        if len(event.element.children) > 1 or not content:
            data |= {key: text for key, text in own_attributes(event.element).items() if key != "name"}
            data |= {"label": label.replace("\\", "\\\\")} if (label := label_of(event.element)) else {}
        return data

    def member(self, group: Element, scope: str) -> dict[str, Any]:
        factors = [*group.all("factor"), *(factor for holder in group.all("factors") for factor in holder.children)]
        parts = [*map(content_of, (*group.all("distribution"), *factors))]
        if len(factors) != 1 or len(parts) != 2 or not (parts[0] and parts[1]):
            raise group.fault("a beta-factor group needs one <distribution> and one <factor>")
        data = self.expressions.data(parts[0], scope)
        if "unreliability" not in data:
            self.expressions.notes[
                "beta is a share of the failure rate; SCRAM, for one, takes it of the probability"
            ] = None
        name = next(name for name, found in self.definitions.groups.items() if found.element is group)
        return data | {
            "ccf": own_attributes(group).get("name", name),
            "beta": str(self.expressions.number(parts[1], scope)),
        }


def _constant(element: Element) -> int:
    if element.tag != "constant" or element.required("value") not in ("true", "false", "1", "0"):
        raise element.fault('expected <constant value="true"/> or "false"')
    return NEVER if element.attributes["value"] in ("true", "1") else ALWAYS


def _count(formula: Element, key: str) -> int:
    text = formula.required(key).strip()
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise formula.fault(f"{key} must be a whole number, not {quoted(text)}")
    return int(text)
