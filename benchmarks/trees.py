"""Fault trees for the peers: from an Open-PSA file or a nested structure, and the same tree in disguise."""

import random
from typing import Any
from xml.etree import ElementTree

from .families import Document


def gates_and_events(document: Document) -> tuple[dict[str, Any], dict[str, float]]:
    """As RePyability's FaultTree takes them. Equal parts of a structure become one gate."""
    gates: dict[str, Any] = {}

    def gate(name: str, failures: int, inputs: list[str]) -> str:
        kind = ("or",) if failures == 1 else ("and",) if failures == len(inputs) else ("vote", failures)
        gates[name] = (*kind, inputs if len(kind) > 1 else list(dict.fromkeys(inputs)))
        return name

    if "file" in document:
        root = ElementTree.parse(document["file"]).getroot()
        for element in root.iter("define-gate"):
            formula = element[-1]
            inputs = [inner.attrib["name"] for inner in formula] or [formula.attrib["name"]]
            gate(element.attrib["name"], len(inputs) if formula.tag == "and" else int(formula.get("min", 1)), inputs)
        return gates, {e.attrib["name"]: float(e[-1].attrib["value"]) for e in root.iter("define-basic-event")}
    numbers: dict[Any, str] = {}

    def visit(part: Any) -> str:
        if isinstance(part, str):
            return part
        inputs = [*map(visit, part.get("series") or part.get("parallel") or part["of"])]
        failures = 1 if "series" in part else len(inputs) - part.get("k", 1) + 1
        return gate(numbers.setdefault((failures, *inputs), f"gate{len(numbers)}"), failures, inputs)

    visit(document["structure"])
    return gates, {name: 1 - data["reliability"] for name, data in document["nodes"].items()}


def write_tree(document: Document, path: str, seed: int | None = None) -> None:
    """As Open-PSA. With a seed, every name and every order is drawn afresh."""
    gates, events = gates_and_events(document)
    rng = random.Random(seed)

    def mixed(items: Any) -> list[Any]:
        return list(items) if seed is None else rng.sample(list(items), len(items))

    names = {name: f"n{i}" for i, name in enumerate(mixed([*gates, *events]))}
    root = ElementTree.Element("opsa-mef")
    tree, data = (
        ElementTree.SubElement(root, "define-fault-tree", name="tree"),
        ElementTree.SubElement(root, "model-data"),
    )
    for name, (kind, *least, inputs) in mixed(gates.items()):
        formula = ElementTree.SubElement(tree, "define-gate", name=names[name])
        if len(inputs) > 1:
            formula = ElementTree.SubElement(
                formula, "atleast" if least else kind, {"min": str(*least)} if least else {}
            )
        for inner in mixed(inputs):
            ElementTree.SubElement(formula, "gate" if inner in gates else "basic-event", name=names[inner])
    for name, fails in mixed(events.items()):
        ElementTree.SubElement(
            ElementTree.SubElement(data, "define-basic-event", name=names[name]), "float", value=repr(fails)
        )
    ElementTree.ElementTree(root).write(path)
