"""`rbd draw`: a model as a picture, in a file or for a notebook."""

from collections.abc import Iterable
from typing import Any

from ..base.errors import InputError, blaming
from ..evaluation.evaluator import Evaluator
from ..formats import files
from ..measures.contract import Measure
from ..measures.first_failure import REPAIR
from ..measures.reliability import RELIABILITY
from ..studies.importance import rank
from .annotations import annotate, highlight_blocks, repaired_caption
from .dot_picture import DotPicture
from .fault_tree import FaultTreePicture
from .logic_diagram import annotations_for_units, logic_model
from .looks import Look


def draw(
    evaluator: Evaluator,
    path: files.FilePath,
    time: float | str | None,
    *,
    measure: Measure,
    importance: str | None,
    spof: bool,
    highlight: Iterable[Any],
    highlight_path: int | None,
    highlight_cut: int | None,
    logic: bool,
    fault_tree: bool,
    style: str | None,
    page: str,
    depth: int | None,
) -> None:
    model, form = evaluator.model, files.ending(path, ("svg", "png", "pdf", "dot", "gv"))
    as_dot = form in ("dot", "gv")
    files.refuse_overwrite(path, *model.inputs)
    with blaming(model.file):
        shown = logic_model(model) if logic else model
        if fault_tree and (logic or as_dot):
            raise InputError("--fault-tree goes neither with --logic nor into a DOT file", "Write SVG, PNG or PDF.")
        if as_dot and (style == "rails" or depth is not None):
            raise InputError("a DOT file holds the whole graph, for Graphviz to lay out", "Write SVG, PNG or PDF.")
        look = None if fault_tree else Look(shown, "graph" if as_dot else style, page, depth)
        lead = repaired_caption(evaluator, time) if measure is REPAIR else ""
        view = measure.view(evaluator, time) if importance or measure is not RELIABILITY else None
        notes = annotate(evaluator, time, view, rank(view, importance) if view and importance else None, spof=spof)
        notes.lead = lead
        one = isinstance(highlight, str) or not isinstance(highlight, Iterable) or str(highlight) in model.blocks
        names = [highlight] if one else highlight
        highlight_blocks(notes, model, names, highlight_path, highlight_cut)
        notes = annotations_for_units(notes, model, shown) if logic else notes
        if look is None:
            content: str | bytes = FaultTreePicture(model, notes).rendered(form)
        else:
            content = DotPicture(shown, notes, real_names=True).dot if as_dot else look.rendered(notes, form)
    files.write_file(path, content, *model.inputs)


def plain_svg(evaluator: Evaluator) -> str:
    return Look(evaluator.model).rendered(annotate(evaluator), "svg").decode()
