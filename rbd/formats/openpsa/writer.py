"""Write a model as a fault tree, in the part of Open-PSA that SCRAM reads."""

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import cycle
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, SubElement

from ...base import limits
from ...base.errors import InputError, LimitError, blaming, warn
from ...base.numerics import HUGE
from ...laws.foreign import failed_start
from ...laws.groups import HazardShare
from ...laws.named import Delayed, Fixed, Weibull
from ...laws.proof_tests import Mode
from ...model.blocks import Block
from ...model.description import setting
from ...model.logic import FaultTree
from ...model.model import Model
from ...model.quantities.values import Clock
from ..xml import xml_text
from .clocks import OF_MODEL, OF_NUMBERS
from .definitions import OWN_ATTRIBUTE
from .votes import with_plain_votes


def write_fault_tree(model: Model, tree: FaultTree) -> str:
    """`tree` is over the model's blocks, without their common causes."""
    if tree.logic.root < 0:
        raise InputError("no block can fail the system, so it has no fault tree")
    _refuse_dependence(model)
    return xml_text(_Writer(model, tree).root)


class _Event(NamedTuple):
    block: str
    mode: Mode | None = None  # of a tested block


def _units(name: str, block: Block) -> list[dict[str, _Event]]:
    """Each unit's events by name: one, or one for each way in which a tested unit fails."""
    names = [name] if block.copies == 1 else [f"{name}[{i + 1}]" for i in range(block.copies)]
    if not block.tests:
        return [{unit: _Event(name)} for unit in names]
    units = []
    for unit, modes in zip(names, cycle(block.tests.units)):
        found = {word: mode for word, mode in zip(("hidden", "uncovered", "detected"), modes) if mode.rate}
        units.append({f"{unit} {word}" if len(found) > 1 else unit: _Event(name, mode) for word, mode in found.items()})
    return units


def _refuse_dependence(model: Model) -> None:
    for name, block in model.blocks.items():
        modes = [mode for modes in block.tests.units for mode in modes] if block.tests else []
        faults = {
            "standby spares": block.standby or block.spare,
            "shared loads": block.load,
            "crews": block.crews or model.crews,
            "repair laws": block.repair,
            "event that tests on several schedules find": any(mode.rate and len(mode.schedules) > 1 for mode in modes),
        }
        if fault := next((text for text, found in faults.items() if found), None):
            raise InputError(f"Open-PSA has no {fault}", "Write DOT or JSON instead.", block=name)


class _Writer:
    def __init__(self, model: Model, tree: FaultTree) -> None:
        self.model, self.taken = model, set[str]()
        used = [name for name, count in zip(tree.events, tree.logic.uses()) if count]
        if sum(model.blocks[name].copies for name in used) > limits.WRITTEN_EVENTS:
            raise LimitError(
                f"a fault tree is written with at most {limits.WRITTEN_EVENTS:,} events", "Use DOT or JSON."
            )
        owners = self.events_of(used)
        # Open-PSA's groups share out a probability. A rate's shares become events of their own, which is exact.
        groups: dict[str, list[str]] = {}
        for unit, event in owners.items():
            block = model.blocks[event.block]
            if block.ccf is not None and isinstance(block.unit, Fixed) and block.mttr is None and block.unit.works:
                groups.setdefault(block.ccf, []).append(unit)
        groups = {
            group: units for group, units in groups.items() if len(units) > 1 and all(map(_IDENTIFIER.fullmatch, units))
        }
        tree = model.with_causes(tree, [group for group in model.common_causes if group not in groups])
        owners = self.events_of(name for name, count in zip(tree.events, tree.logic.uses()) if count)
        number = {unit: i for i, unit in enumerate(owners)}
        tree = tree.substituted(
            list(owners),
            lambda logic, name: logic.at_least(
                model.blocks[name].needed,
                [logic.all_of([number[e] for e in unit]) for unit in _units(name, model.blocks[name])],
            ),
        )
        self.tree = with_plain_votes(tree)
        # Names that are fit as they are go first, so that they stay so.
        self.names = {
            number[unit]: self.identifier(unit) for unit in sorted(owners, key=lambda u: not _IDENTIFIER.fullmatch(u))
        }
        self.root = Element("opsa-mef")
        self.hours = Clock().length_of(model.clock.unit) if model.clock.is_time else Fraction(1)  # in the model's unit
        _decorate(self.root, "", self.settings())
        holder = SubElement(self.root, "define-fault-tree", name=_fit_name(model.description.name or "system"))
        self.add_gates(holder)
        for group, units in groups.items():
            self.add_group(
                holder, group, [self.names[number[unit]] for unit in units], model.blocks[owners[units[0]].block]
            )
        data, members = SubElement(self.root, "model-data"), {unit for units in groups.values() for unit in units}
        for unit in (unit for unit in owners if unit not in members):
            with blaming(block=owners[unit].block):
                self.add_event(data, self.names[number[unit]], unit, owners[unit])

    def settings(self) -> dict[str, Any]:
        """Return what rbd needs, on reading the file, to count in the model's own unit again."""
        clock = self.model.clock
        if clock == Clock():
            return {"time": self.model.time}
        if not clock.is_time:
            if any(block.law and block.law.varies for block in self.model.blocks.values()):
                warn(f"Open-PSA counts in hours, so other tools will read each of the model's {clock.unit} as an hour")
            return {"time": self.model.time, OF_NUMBERS: clock.unit}
        return {"time": None if self.model.time is None else f"{self.model.time!r} {clock.unit}", OF_MODEL: clock.unit}

    def in_hours(self, time: float | Fraction) -> float:
        return _finite(Fraction(str(time)) * self.hours)

    def per_hour(self, rate: float) -> float:
        return _finite(Fraction(str(rate)) / self.hours)

    def events_of(self, blocks: Iterable[str]) -> dict[str, _Event]:
        units = (unit for name in blocks for unit in _units(name, self.model.blocks[name]))
        return {name: event for unit in units for name, event in unit.items()}

    def identifier(self, wanted: str) -> str:
        name = stem = _fit_name(wanted)
        count = len(self.taken)
        while name.casefold() in self.taken:
            name, count = f"{stem}_{count}", count + 1
        self.taken.add(name.casefold())
        return name

    def add_gates(self, holder: Element) -> None:
        logic, titles = self.tree.logic, self.tree.titles
        gates = logic.gates()[::-1]
        for count, gate in enumerate(gates):
            self.names[gate] = self.identifier(
                titles[gate][0] if gate in titles else f"gate{count}" if count else "top"
            )
        if not gates:
            self.refer(SubElement(holder, "define-gate", name=self.identifier("top")), logic.root)
        for gate in gates:
            element, inputs = SubElement(holder, "define-gate", name=self.names[gate]), logic.inputs[gate]
            _decorate(element, titles.get(gate, ("", ""))[1], {})
            formula = SubElement(element, {"all": "or", "any": "and", "vote": "atleast"}[logic.kind(gate)])
            if formula.tag == "atleast":
                formula.set("min", str(len(inputs) - logic.need[gate] + 1))
            for node in inputs:
                self.refer(formula, node)

    def refer(self, formula: Element, node: int) -> None:
        SubElement(formula, "basic-event" if node < self.tree.logic.variables else "gate", name=self.names[node])

    def add_group(self, holder: Element, group: str, members: list[str], block: Block) -> None:
        assert isinstance(block.unit, Fixed)
        element = SubElement(holder, "define-CCF-group", name=self.identifier(group), model="beta-factor")
        _decorate(element, "", {"name": None if element.get("name") == group else group})
        listing = SubElement(element, "members")
        for name in members:
            SubElement(listing, "basic-event", name=name)
        _numbers(SubElement(element, "distribution"), block.unit.fails)
        _numbers(SubElement(element, "factor", level=str(len(members))), float(block.beta))

    def add_event(self, holder: Element, identifier: str, unit: str, event: _Event) -> None:
        name, mode = event
        block, element = self.model.blocks[name], SubElement(holder, "define-basic-event", name=identifier)
        law, label = block.law, setting(self.model.description.nodes.get(name, {}), "label")
        glm = failed_start(law)
        repaired = bool(law and (law.rate is not None or glm) and block.mttr)
        mttr = None if repaired or block.mttr is None else self.in_hours(block.mttr)
        extras = {"name": None if identifier == unit else unit, "mttr": mttr}
        _decorate(element, label.replace("\\n", " ").replace("\\\\", "\\") if type(label) is str else "", extras)
        if isinstance(law, Fixed) and not mode:
            _numbers(element, law.fails)
        elif law or mode:
            tag, numbers = self.timed_law(block, mode)
            SubElement(_numbers(SubElement(element, tag), *numbers), "system-mission-time")

    def timed_law(self, block: Block, mode: Mode | None) -> tuple[str, tuple[float, ...]]:
        """Return the built-in law of a block, or of one of its modes, and its arguments in hours."""
        repair_rate = (self.per_hour(1 / block.mttr),) if block.mttr else ()
        if mode and mode.schedules:
            ((first, interval),) = mode.schedules
            tests = self.in_hours(interval), self.in_hours(first)
            return "periodic-test", (self.per_hour(mode.rate), *repair_rate, *tests)
        if mode:
            if not repair_rate:
                raise InputError("Open-PSA has no detected failure that is repaired in no time", "Give an mttr.")
            return "GLM", (0.0, self.per_hour(mode.rate), *repair_rate)
        assert block.law
        if glm := failed_start(block.law):
            return "GLM", (glm.at_start, self.per_hour(glm.rate), *(repair_rate or [0.0]))
        if block.law.rate is not None:
            rate = self.per_hour(block.law.rate)
            return ("GLM", (0.0, rate, *repair_rate)) if repair_rate else ("exponential", (rate,))
        law, share = (
            (block.law.whole, float(block.law.share)) if isinstance(block.law, HazardShare) else (block.law, 1.0)
        )
        law, location = (law.law, law.location) if isinstance(law, Delayed) else (law, 0.0)
        if not isinstance(law, Weibull):
            raise InputError(
                f"Open-PSA has no law like {law.describe()}", "Give a rate or a Weibull law, or write DOT or JSON."
            )
        return "Weibull", (self.in_hours(law.scale * share ** (-1 / law.shape)), law.shape, self.in_hours(location))


def _finite(amount: Fraction) -> float:
    if amount > HUGE:
        raise InputError("a time or a rate is too large to be written in hours", "Write DOT or JSON instead.")
    return float(amount)


_IDENTIFIER = re.compile(r"[A-Za-z_]\w*(?:-\w+)*", re.ASCII)


def _fit_name(name: str) -> str:
    plain = name if _IDENTIFIER.fullmatch(name) else "_".join(re.findall(r"\w+", name, re.ASCII))
    return plain if _IDENTIFIER.fullmatch(plain) else f"e_{plain}"


def _decorate(element: Element, label: str, attributes: Mapping[str, Any]) -> None:
    if label.strip():
        SubElement(element, "label").text = " ".join(label.split())
    if given := {key: value for key, value in attributes.items() if value not in (None, "")}:
        holder = SubElement(element, "attributes")
        for key, value in given.items():
            SubElement(holder, "attribute", name=OWN_ATTRIBUTE + key, value=str(value))


def _numbers(element: Element, *numbers: float) -> Element:
    for value in numbers:
        SubElement(element, "float", value=repr(value))
    return element
