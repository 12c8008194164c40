"""What the report's script needs to answer "what if?" by itself."""

from collections.abc import Mapping

from ..base.errors import InputError, LimitError
from ..evaluation.dependence import has_dependence
from ..measures.contract import View
from ..structure.folds.decisions import Decisions
from .sections import Mention, Picture, Refusal, WhatIf

_MOST_BLOCKS, _MOST_STEPS = 200, 20_000  # ranking takes their product, which a browser does at once


def what_if(view: View | None, keys: Mapping[str, str], diagram: Picture | Refusal) -> WhatIf:
    assert view
    evaluator, repairs = view.evaluator, view.repairs
    model, structure, blocks = evaluator.model, evaluator.structure, evaluator.block_rows.blocks
    if has_dependence(model, repair=bool(repairs)) or (repairs and repairs.schedules):
        raise InputError("its blocks depend on each other, through tests, crews, spares or a load", "Use --set.")
    refusal = LimitError("the model is too large to work out in the page", "Use --set.")
    if len(blocks) > _MOST_BLOCKS:
        raise refusal
    try:
        decisions = Decisions(structure, _MOST_STEPS, [(block.copies, block.needed) for block in blocks])
    except LimitError:
        raise refusal from None
    ((state, _),), names, network = view.snapshots(), list(model.blocks), model.network
    fails = [float(state.unit_fails(row)[0, 0]) for row in range(len(blocks))]
    works = [float(state.works[row, 0]) if block.copies == 1 else 1 - fails[row] for row, block in enumerate(blocks)]
    rows_at = [[structure.row_of.get(names[block]) for block in network.blocks_at(v)] for v in range(len(network))]
    data = {
        "blocks": [
            {"key": keys[name], "works": r, "fails": q, "value": value}
            for name, r, q, value in zip(structure.blocks, works, fails, decisions.blocks)
        ],
        "steps": decisions.steps,
        "root": decisions.root,
        "letter": "A" if repairs else "R",
        "vertices": [
            {"heads": sorted(heads), "need": network.need.get(v, 1), "blocks": [row for row in rows if row is not None]}
            for v, (heads, rows) in enumerate(zip(network.successors, rows_at))
        ],
        "routes": diagram.routes if isinstance(diagram, Picture) else {},
    }
    meanings = ("each unit" * (block.copies > 1) or "own share" * (block.ccf is not None) for block in blocks)
    rows = [
        (Mention(keys[name], model.shown_names.get(name, name)), meaning)
        for name, meaning in zip(structure.blocks, meanings)
    ]
    return WhatIf("Availability" if repairs else "Reliability", rows, data)
