"""Redraw a model as its minimal paths: a chain of blocks for each path, and all the chains in parallel.

The system works exactly when all the blocks of some minimal path do, so this diagram has the same structure function.
A block that lies on several paths is drawn on each, and is still one block. A unit is a member of a path: a block, or
one copy of a block.

A path through a group with multiple Greek letters or alpha factors holds every cause that strikes one of its units. A
picture gathers those into one box. A DOT file keeps them apart, so that it can be solved.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ..base import limits
from ..base.errors import LimitError
from ..markup.numbers import count_text
from ..model.blocks import Block
from ..model.description import Description, unused_name
from ..model.model import Model
from ..model.nesting.compose import draw_structure
from ..model.nesting.structures import Composite, Named
from ..model.reading.build import build_model
from ..studies.cut_groups import subset_groups
from ..studies.minimal_sets import minimal_family
from .annotations import Annotations, block_of


def logic_model(model: Model, *, gather_causes: bool = False) -> tuple[Model, dict[str, list[str]]]:
    """Return the logic diagram as a model of its own, and the causes in each of its blocks that gathers several.

    A model that needs no block at all is returned as it is.
    """
    paths = minimal_family(model, cuts=False)
    if paths.count > limits.LOGIC_PATHS:
        raise LimitError(
            f"a logic diagram is limited to {limits.LOGIC_PATHS} paths, and there are {count_text(paths.count)}",
            "List the shortest with 'rbd paths --limit N'.",
        )
    names = list(model.blocks)
    network = model.network
    # Each chain lists its blocks in the order in which they are reached from the source.
    met = dict.fromkeys(names[block] for vertex in network.live() for block in network.blocks_at(vertex))
    depth = {name: position for position, name in enumerate(met)}
    chains = []
    gathered: dict[str, list[str]] = {}
    for path in paths:
        units = sorted(path, key=lambda unit: (depth[block_of(model, unit)], unit))
        if not units:
            return model, {}
        boxes = _gathered_causes(model, units) if gather_causes else {}
        gathered |= boxes
        hidden = {cause for causes in boxes.values() for cause in causes}
        parts = [Named(unit, _unit_data(model.blocks[block_of(model, unit)])) for unit in units if unit not in hidden]
        chains.append(Composite(None, [*parts, *(Named(box, {}) for box in boxes)]))
    name = model.title_block.title or model.description.name
    description = Description(name, attributes={"time_unit": model.clock.unit}, file=model.file)
    if model.time is not None:
        description.attributes["time"] = model.time
    # A `Composite` starts with how many of its parts must work: 1 for parallel, and None, as above, for all.
    draw_structure(Composite(1, chains), description)
    return build_model(description), gathered


def _gathered_causes(model: Model, path: list[str]) -> dict[str, list[str]]:
    """Return a name for each box that stands for several causes of one group on a path, with those causes."""
    boxes = {}
    on_path = set(path)
    for group in subset_groups(model).values():
        causes = [cause.name for cause in group.causes if cause.name in on_path]
        units = [unit for member in group.members for unit in model.units_of(member) if unit in on_path]
        if len(causes) > 1:
            boxes[unused_name(f"{len(causes)} common causes of {', '.join(units)}", model.blocks)] = causes
    return boxes


def _unit_data(block: Block) -> dict[str, Any]:
    """Return the attributes for one unit of a block, in a model that has no common-cause groups."""
    if block.ccf is None and not block.is_common_cause:
        # Independent copies are separate members of the paths. Copies that depend on each other stay together.
        dropped = () if block.dependent_group else ("copies", "needed", "crews", "stagger", "load_exponent")
        # Minimal paths say nothing of how much flows, so the capacity goes, and with it the default of `needed`.
        kept = {key: value for key, value in block.attributes.items() if key not in (*dropped, "capacity")}
        if "copies" in kept and "capacity" in block.attributes:
            kept.setdefault("needed", block.units[1])
        return kept
    # The beta-factor model splits a block's failures into its own share and the common cause. This block is one of
    # the two, and gets data only if a plain rate or probability describes it.
    law = block.law
    if law is None or (law.varies and law.rate is None) or block.load:
        return {}
    data = {"rate": law.rate} if law.varies else {"unreliability": float(law.pair(np.zeros(1))[1][0])}
    return data if block.mttr is None else data | {"mttr": block.mttr}


def annotations_for_units(
    annotations: Annotations, model: Model, logic: Model, gathered: dict[str, list[str]]
) -> Annotations:
    """Return the annotations of `model`, adapted to its logic diagram: each unit takes its block's colour and
    highlight.
    """
    blocks = {unit: block_of(model, unit) for unit in logic.blocks if unit not in gathered}
    highlighted = {unit for unit, block in blocks.items() if block in annotations.highlighted}
    # One cause is enough to cut a chain, but a path needs them all.
    rule = any if annotations.highlights_cut else all
    highlighted |= {box for box, causes in gathered.items() if rule(c in annotations.highlighted for c in causes)}
    values = {box: annotations.series_value(causes) for box, causes in gathered.items()}
    remarks = ["the boxes of common causes on different paths have causes in common"] if gathered else []
    return replace(
        annotations,
        values=annotations.values | values,
        remarks=[*annotations.remarks, *remarks] if annotations.is_phase else remarks,
        highlighted=frozenset(highlighted),
        fills={unit: annotations.fills[block] for unit, block in blocks.items() if block in annotations.fills},
        is_logic_diagram=True,
        own_value=lambda _: "",
    )
