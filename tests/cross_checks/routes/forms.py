"""The same model, written in another way."""

from copy import deepcopy
from dataclasses import replace

from .models import HOURS_IN, Attributes, Diagram, Edge, Quantity, resolved


def in_other_units(model: Diagram) -> Diagram:
    """Let each file count in the next time unit. Every time and rate keeps its meaning."""
    units = list(HOURS_IN)
    changed = deepcopy(model)
    for file in changed.files():
        file.settings["time_unit"] = units[(units.index(file.unit) + 1) % len(units)]
    return changed


def flattened(model: Diagram) -> Diagram:
    """Draw each copy of each subdiagram in the top file, with numbers in place of parameters."""
    flat = Diagram(dict(model.settings), node_default=model.node_default)
    if "phases" in model.settings:
        flat.settings["phases"] = _in_numbers(model, model.settings["phases"])
    subdiagrams = model.subdiagrams()
    for name, node in model.nodes.items():
        if name not in subdiagrams:
            flat.nodes[name] = _in_numbers(model, node)
    for tail, head, attributes in model.edges:
        flat.edges.append(Edge(tail, f"{head}_in" if head in subdiagrams else head, _in_numbers(model, attributes)))
    for name, node in subdiagrams.items():
        flat.nodes[f"{name}_in"] = {"junction": True} | {key: node[key] for key in node.keys() & {"only_in"}}
        flat.nodes[name] = {"k": node.get("needed", 1)}
        for copy in range(node.get("copies", 1)):
            _draw_copy(model, flat, name, copy)
    return flat


def _draw_copy(model: Diagram, flat: Diagram, name: str, copy: int) -> None:
    inner = model.nodes[name]["diagram"]
    prefix = f"{name}_{copy}_"

    def renamed(attributes: Attributes, own_name: str | None) -> Attributes:
        if attributes.get("shared") and copy > 0:
            return {"same_as": f"{name}_0_{own_name}"}
        own = _in_numbers(model, attributes)
        own.pop("shared", None)
        if own and "needed_in" in model.nodes[name]:
            own["needed_in"] = model.nodes[name]["needed_in"]
        return own | {key: prefix + own[key] for key in ("name", "ccf", "same_as", "backs_up") if key in own}

    flat.nodes |= {prefix + end: {"junction": True} for end in ("IN", "OUT")}
    if "capacity" in model.nodes[name]:
        flat.nodes[f"{prefix}OUT"]["capacity"] = model.nodes[name]["capacity"]
    flat.nodes |= {prefix + node: renamed(own, node) for node, own in inner.nodes.items()}
    flat.edges += [Edge(prefix + tail, prefix + head, renamed(own, own.get("name"))) for tail, head, own in inner.edges]
    flat.edges += [Edge(f"{name}_in", f"{prefix}IN", {}), Edge(f"{prefix}OUT", name, {})]


def _in_numbers(model: Diagram, attributes: Attributes) -> Attributes:
    """Times and rates lose their written units too, so that this form checks the reading of units."""
    values = {key: resolved(model, value) for key, value in attributes.items()}
    return {key: replace(value, unit=None) if isinstance(value, Quantity) else value for key, value in values.items()}
