"""Carry out `rbd draw`: check the options, annotate the model, and write its picture."""

from collections.abc import Iterable
from typing import Any

from ..base.errors import InputError, blaming
from ..evaluation.evaluator import Evaluator
from ..evaluation.spare_notes import has_approximate_wait, warn_of_spares
from ..formats import files
from ..measures.capacity import CapacityMeasure
from ..measures.contract import Measure
from ..measures.first_failure import REPAIR
from ..measures.reliability import RELIABILITY
from ..model.model import Model
from ..studies.importance import rank
from .annotations import Annotations, annotate, highlight_blocks, repaired_caption
from .dot_picture import DotPicture
from .fault_tree import FaultTreePicture
from .logic_diagram import annotations_for_units, logic_model
from .looks import Look
from .options import PictureOptions
from .production import annotate_production


def draw(
    evaluator: Evaluator,
    path: files.FilePath,
    time: float | str | None,
    *,
    measure: Measure,
    demand: Any,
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
    channels: bool,
    phase: str | None = None,
) -> None:
    """Write a picture of the model to `path`, whose ending chooses the format. `System.draw` explains the options."""
    model = evaluator.model
    form = files.ending(path, ("svg", "png", "pdf", "dot", "gv"))
    as_dot = form in ("dot", "gv")
    files.refuse_overwrite(path, *model.inputs)
    if isinstance(measure, CapacityMeasure):
        measure = measure.with_demand(demand)
    elif demand is not None:
        raise InputError(f"a demand makes no difference to the {measure.title}", "Use --capacity, or leave it out.")
    with blaming(model.file):
        if isinstance(measure, CapacityMeasure) and (logic or fault_tree or channels):
            other = "--logic" if logic else "--fault-tree" if fault_tree else "--channels"
            raise InputError(
                f"{other} shows only whether the system works, and not how much it delivers",
                f"Leave out {other}, or --capacity.",
            )
        if channels and (logic or fault_tree):
            other = "--logic" if logic else "--fault-tree"
            raise InputError(f"--channels and {other} are different pictures", "Leave out one of them.")
        if channels and as_dot:
            raise InputError("a DOT file holds the model's own nodes, not --channels", "Write SVG, PNG or PDF.")
        if fault_tree and (logic or as_dot):
            raise InputError("--fault-tree goes neither with --logic nor into a DOT file", "Write SVG, PNG or PDF.")
        # Rails are the style of boxes on right-angled lines, which rbd lays out itself. Only they have a depth.
        if as_dot and (style == "rails" or depth is not None):
            raise InputError("a DOT file holds the whole graph, for Graphviz to lay out", "Write SVG, PNG or PDF.")
        # A block's name may itself be iterable, as a string or a tuple is, and must not be taken apart.
        is_one_name = (
            isinstance(highlight, str) or not isinstance(highlight, Iterable) or str(highlight) in model.blocks
        )
        names = [highlight] if is_one_name else list(highlight)
        options = PictureOptions(
            form,
            importance,
            spof,
            names,
            highlight_path,
            highlight_cut,
            logic,
            fault_tree,
            style,
            page,
            depth,
            channels,
        )
        content: str | bytes
        if model.phases or phase is not None:
            from .phases.files import mission_file

            content = mission_file(evaluator, phase, time, measure, options)
        else:
            content = _file(evaluator, time, measure, options)
    if form in ("png", "pdf"):
        _check_fonts(model)
    files.write_file(path, content, *model.inputs)


def _file(evaluator: Evaluator, time: float | str | None, measure: Measure, options: PictureOptions) -> str | bytes:
    """Return the picture of a model without phases."""
    model = evaluator.model
    as_dot = options.form in ("dot", "gv")
    shown, gathered = logic_model(model, gather_causes=not as_dot) if options.logic else (model, {})
    look = None
    if not options.fault_tree:
        style = "graph" if as_dot else options.style
        look = Look(shown, style, options.page, options.depth, keep_repeats=options.logic, channels=options.channels)
    annotations = _annotations(evaluator, time, measure, options.importance, spof=options.spof)
    if measure.counts_repair and has_approximate_wait(model):
        warn_of_spares(model)
        annotations.caption += " (the wait for spares is approximate)"
    highlight_blocks(annotations, model, options.highlight, options.highlight_path, options.highlight_cut)
    if options.logic:
        annotations = annotations_for_units(annotations, model, shown, gathered)
    if look is None:
        return FaultTreePicture(model, annotations).rendered(options.form)
    if as_dot:
        return DotPicture(shown, annotations, real_names=True).dot
    return look.rendered(annotations, options.form)


def _annotations(
    evaluator: Evaluator, time: float | str | None, measure: Measure, importance: str | None, *, spof: bool
) -> Annotations:
    """Return the figures, colours and marks of the model under the measure."""
    if isinstance(measure, CapacityMeasure):
        system = measure.system(evaluator, time)
        return annotate_production(evaluator, time, measure, system, by=importance or "share", spof=spof)
    lead = repaired_caption(evaluator, time) if measure is REPAIR else ""
    view = measure.view(evaluator, time) if importance or measure is not RELIABILITY else None
    ranking = rank(view, importance, shares=False) if view and importance else None
    annotations = annotate(evaluator, time, view, ranking, spof=spof)
    annotations.lead = lead
    return annotations


def _check_fonts(model: Model) -> None:
    """Warn if a name or a label would be drawn as empty boxes."""
    from ..markup.typeset.fonts import warn_of_missing_picture_fonts

    labels = [str(own["label"]) for own in model.description.nodes.values() if "label" in own]
    warn_of_missing_picture_fonts([*model.shown(model.blocks), *labels])


def plain_svg(evaluator: Evaluator) -> str:
    """Return the model's picture with the default options, as SVG text for a notebook."""
    if evaluator.model.phases:
        from .phases.files import mission_file

        return mission_file(evaluator, None, None, RELIABILITY, PictureOptions("svg")).decode()
    return Look(evaluator.model).rendered(annotate(evaluator), "svg").decode()
