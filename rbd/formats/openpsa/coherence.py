"""Build a tree's logic, and judge whether it is coherent: whether the system is never mended by a failure.

rbd's logic says when things work, so an OR of failures becomes "all of these work". Negations are pushed down to the
events, by De Morgan's laws, while constants are folded. For that, each formula gets a node for itself and one for its
negation. The tree is coherent if no negated event is then left under the top gate.

A node is a number. Node i works if event i has not happened. In a tree with negations and n events, node n + i works if
event i has happened. The gates come after these, and the constants ALWAYS and NEVER are negative. To fold a constant is
to simplify the gates that use it.
"""

from collections.abc import Mapping
from typing import NamedTuple

from ...base.errors import InputError, quoted
from ...model.logic import ALWAYS, NEVER, FaultTree, Logic
from ..xml import Element
from .definitions import Definition, content_of, label_of

NEGATING = ("not", "xor", "nand", "nor", "iff", "imply", "cardinality")
_INPUTS = {"not": 1, "imply": 2}


class _Sides(NamedTuple):
    """The two nodes of a formula: one works if its event has not happened, and the other works if it has."""

    absent: int
    present: int

    def negated(self) -> "_Sides":
        return _Sides(self.present, self.absent)


_TRUE = _Sides(NEVER, ALWAYS)
_FALSE = _Sides(ALWAYS, NEVER)


class TreeLogic:
    """The logic of a tree's gates, which must be listed so that each comes after its inputs.

    `targets` has the definition that each reference names, by the id of its element. `folded` says of some events
    whether they have happened; those are built in as constants.
    """

    def __init__(
        self,
        events: list[Definition],
        gates: list[Definition],
        targets: Mapping[int, Definition],
        folded: Mapping[str, bool],
        *,
        has_negation: bool,
    ) -> None:
        self._count = len(events)
        self._targets = targets
        self._has_negation = has_negation  # without any, the second side is never read, and is not built
        self._logic = Logic(self._count * (2 if has_negation else 1))
        self._sides = {event.name: _Sides(i, self._count + i) for i, event in enumerate(events)}
        self._sides |= {name: _TRUE if happened else _FALSE for name, happened in folded.items()}
        self._negations: list[tuple[int, Element, Definition]] = []
        self._titles: dict[int, tuple[str, str]] = {}
        for gate in gates:
            self._add(gate)

    def _add(self, gate: Definition) -> None:
        formula = content_of(gate.element)
        if formula is None:
            raise gate.element.fault(f"the gate {quoted(gate.name)} is empty", "Give it a formula, such as <or>.")
        self._sides[gate.name] = self._formula(formula, gate)
        node = self._sides[gate.name].absent
        self._logic.root = node  # the top gate comes last
        if node >= self._logic.variables:
            self._titles[node] = gate.name, label_of(gate.element) or self._titles.get(node, ("", ""))[1]

    def fault(self) -> InputError | None:
        """Return the refusal of a tree that is not coherent, or None."""
        logic = self._logic
        uses = logic.uses() if self._has_negation else []
        negated = {variable for variable in range(self._count, logic.variables) if uses[variable]}
        if not negated:
            return None
        # The gates above a negated event are marked too, to find a negation that the error can point at.
        for node in logic.gates(uses):
            if not negated.isdisjoint(logic.inputs[node]):
                negated.add(node)
        blamed = (entry for entry in self._negations if entry[0] in negated)
        _, formula, gate = next(blamed, self._negations[-1])
        return formula.fault(
            f"the tree is not coherent: the gate {quoted(gate.name)} uses <{formula.tag}>",
            "rbd solves systems that no failure can mend: use and, or and atleast.",
        )

    def tree(self, names: list[str]) -> FaultTree:
        """Return a coherent tree, with these names for its events."""
        tree = FaultTree(self._logic, names, self._titles)
        if not self._has_negation:
            return tree
        # The negated events are unused by now, so the tree is built again without their nodes.
        number = {name: i for i, name in enumerate(names)}
        return tree.substituted(names, lambda _, name: number[name])

    def _formula(self, formula: Element, gate: Definition) -> _Sides:
        """Return the nodes of a reference, a constant or a formula that stands within a gate."""
        if target := self._targets.get(id(formula)):
            return self._sides.get(target.name) or self._house_event(target)
        if formula.tag in ("constant", "bool"):
            return _constant(formula)
        if formula.tag not in ("and", "or", "atleast", *NEGATING):
            raise formula.fault(f"<{formula.tag}> is not a formula", "Use and, or, atleast, or an event.")
        inputs = [self._formula(child, gate) for child in formula.children]
        least = _count(formula, "min") if formula.tag in ("atleast", "cardinality") else 1
        if not inputs or least > len(inputs):
            raise formula.fault(f"<{formula.tag}> in the gate {quoted(gate.name)} has too few inputs", "Add some.")
        if formula.tag not in NEGATING:
            return self._at_least(len(inputs) if formula.tag == "and" else least, inputs)
        sides = self._negating(formula, inputs, least)
        self._negations.append((sides.absent, formula, gate))
        return sides

    def _house_event(self, event: Definition) -> _Sides:
        """Return the nodes of a house event, which is false unless it says otherwise."""
        state = content_of(event.element)
        self._sides[event.name] = _FALSE if state is None else _constant(state)
        return self._sides[event.name]

    def _negating(self, formula: Element, inputs: list[_Sides], least: int) -> _Sides:
        """Return the nodes of a formula that has a negation in it, such as <nand> or <xor>."""
        tag = formula.tag
        if len(inputs) != _INPUTS.get(tag, len(inputs)):
            raise formula.fault(f"<{tag}> has {len(inputs)} inputs", f"Give it {_INPUTS[tag]}.")
        if tag in ("not", "nor", "nand"):
            return self._at_least(len(inputs) if tag == "nand" else 1, inputs).negated()
        if tag == "imply":
            return self._at_least(1, [inputs[0].negated(), inputs[1]])
        if tag == "cardinality":
            too_many = self._at_least(_count(formula, "max") + 1, inputs)
            return self._at_least(2, [self._at_least(least, inputs), too_many.negated()])
        # Only <xor> and <iff> are left. Their inputs are joined two at a time.
        result = inputs[0]
        for other in inputs[1:]:
            only_one = [self._at_least(2, [result, other.negated()]), self._at_least(2, [result.negated(), other])]
            differ = self._at_least(1, only_one)
            result = differ if tag == "xor" else differ.negated()
        return result

    def _at_least(self, failures: int, inputs: list[_Sides]) -> _Sides:
        """Return the nodes of the event that at least so many of the inputs have happened."""
        # Fewer than k of n inputs have happened exactly if at least n - k + 1 have not.
        absent = self._logic.at_least(len(inputs) - failures + 1, [sides.absent for sides in inputs])
        if not self._has_negation:
            return _Sides(absent, NEVER)
        return _Sides(absent, self._logic.at_least(failures, [sides.present for sides in inputs]))


def _constant(element: Element) -> _Sides:
    word = element.required("value").lower() if element.tag in ("constant", "bool") else None
    if word not in ("true", "false", "1", "0"):
        raise element.fault('expected <constant value="true"/> or "false"')
    return _TRUE if word in ("true", "1") else _FALSE


def _count(formula: Element, key: str) -> int:
    text = formula.required(key)
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise formula.fault(f"{key} must be a whole number, not {quoted(text)}")
    return int(text)
