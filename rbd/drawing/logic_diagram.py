"""The minimal paths as chains in parallel: a model of its own, with the same reliability."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..base import limits
from ..base.errors import LimitError
from ..markup.numbers import count_text
from ..model.blocks import Block
from ..model.description import Description
from ..model.model import Model
from ..model.nesting.compose import Composite, Named, draw_structure
from ..model.reading.build import build_model
from ..studies.minimal_sets import minimal_family
from .annotations import Annotations, block_of


def logic_model(model: Model) -> Model:
    paths = minimal_family(model, cuts=False)
    if paths.count > limits.LOGIC_PATHS:
        raise LimitError(
            f"a logic diagram is limited to {limits.LOGIC_PATHS} paths, and there are {count_text(paths.count)}",
            "List the shortest with 'rbd paths --limit N'.",
        )
    names, network = list(model.blocks), model.network
    met = dict.fromkeys(names[block] for vertex in network.live() for block in network.blocks_at(vertex))
    depth = {name: position for position, name in enumerate(met)}
    chains = []
    for path in paths:
        units = sorted(path, key=lambda unit: (depth[block_of(model, unit)], unit))
        if not units:
            return model
        chains.append(Composite(None, [Named(unit, _unit_data(model.blocks[block_of(model, unit)])) for unit in units]))
    description = Description(model.description.name, attributes={"time_unit": model.clock.unit}, file=model.file)
    if model.time is not None:
        description.attributes["time"] = model.time
    draw_structure(Composite(1, chains), description)
    return build_model(description)


def _unit_data(block: Block) -> dict[str, Any]:
    if block.ccf is None and not block.is_common_cause:
        dropped = () if block.as_one else ("copies", "needed", "crews", "stagger", "load_exponent")
        return {key: value for key, value in block.attributes.items() if key not in dropped}
    # One side of a beta-factor split, where an attribute can say it.
    law = block.law
    if law is None or (law.varies and law.rate is None) or block.load:
        return {}
    data = {"rate": law.rate} if law.varies else {"unreliability": float(law.pair(np.zeros(1))[1][0])}
    return data if block.mttr is None else data | {"mttr": block.mttr}


def annotations_for_units(notes: Annotations, model: Model, logic: Model) -> Annotations:
    blocks = {unit: block_of(model, unit) for unit in logic.blocks}
    return replace(
        notes,
        highlighted=frozenset(unit for unit, block in blocks.items() if block in notes.highlighted),
        fills={unit: notes.fills[block] for unit, block in blocks.items() if block in notes.fills},
        is_logic_diagram=True,
        own_value=lambda _: "",
    )
