"""Carry out `rbd draw` for a mission: write one phase, or all of them in turn."""

from collections.abc import Sequence

from ...base.errors import InputError
from ...base.runtime import report_progress
from ...evaluation.evaluator import Evaluator
from ...measures.contract import Measure
from ...measures.reliability import RELIABILITY
from ...model.phases.phase import Phase
from ...studies.importance import rank
from ..annotations import highlight_blocks
from ..fault_tree import FaultTreePicture
from ..logic_diagram import annotations_for_units, logic_model
from ..looks import Look
from ..options import PictureOptions
from .pictures import MissionPictures
from .stacking import png_size, stacked, stacked_png_size

_FEW_PHASES = 10  # so few are drawn too soon to be worth a trial picture


def mission_file(
    evaluator: Evaluator, phase: str | None, time: float | str | None, measure: Measure, options: PictureOptions
) -> bytes:
    """Return the picture of the phase with this name, or of all the phases if that is None."""
    model = evaluator.model
    if phase is not None:
        model.phase_named(phase)  # this refuses a name that the model does not have
    if measure is not RELIABILITY:
        model.refuse_phases(f"--{measure.option}", "Leave it out; 'rbd simulate --repair' counts repair.")
    if time is not None:
        raise InputError("each phase is drawn as it is at its end, and not at a --time", "Choose one with --phase.")
    if options.form in ("dot", "gv"):
        raise InputError(
            "a DOT picture must load again as the model, so it cannot show a mission's phases",
            "Write SVG, PNG or PDF; 'rbd convert' writes the mission itself as DOT.",
        )
    if phase is None and (options.highlight_path is not None or options.highlight_cut is not None):
        names = ", ".join(each.name for each in model.phases)
        raise InputError("each phase has its own minimal paths and cuts", f"Give --phase with one of: {names}.")
    ranking = rank(measure.view(evaluator, None), options.importance, shares=False) if options.importance else None
    pictures = MissionPictures(evaluator, ranking, spof=options.spof)
    if phase is None:
        return stacked(_all_files(pictures, model.phases, options), options.form)
    return next(_phase_file(pictures, each, options) for each in model.phases if each.name == phase)


def _all_files(pictures: MissionPictures, phases: Sequence[Phase], options: PictureOptions) -> dict[str, bytes]:
    """Return the picture of each phase by its name. A PNG file is refused as soon as it shows itself too large."""
    if options.form == "png" and len(phases) > _FEW_PHASES:
        _try_first_phase(pictures, phases, options)
    files = {}
    sizes = []
    for number, phase in enumerate(phases, start=1):
        report_progress(f"drawing phase {number:,} of {len(phases):,}")
        files[phase.name] = _phase_file(pictures, phase, options)
        if options.form == "png":
            sizes.append(png_size(files[phase.name]))
            stacked_png_size(sizes)
    return files


def _try_first_phase(pictures: MissionPictures, phases: Sequence[Phase], options: PictureOptions) -> None:
    """Raise LimitError if a quick picture of the first phase shows that a PNG file of them all is far too large."""
    if options.fault_tree or options.logic or not pictures.share_layout:
        return
    trial = MissionPictures(pictures.evaluator, pictures.ranking, spof=pictures.spof, even_boxes=False)
    width, height = png_size(_phase_file(trial, phases[0], options))
    # The pictures differ only in their words, so half the height leaves a wide margin.
    stacked_png_size([(width, height // 2)] * len(phases))


def _phase_file(pictures: MissionPictures, phase: Phase, options: PictureOptions) -> bytes:
    model, _, annotations = pictures.view(phase)
    highlight_blocks(annotations, model, options.highlight, options.highlight_path, options.highlight_cut)
    if options.fault_tree:
        return FaultTreePicture(model, pictures.without_idle(phase)).rendered(options.form)
    if options.logic:
        shown, gathered = logic_model(model, gather_causes=True)
        look = Look(shown, options.style, options.page, options.depth, keep_repeats=True)
        annotations = annotations_for_units(pictures.without_idle(phase), model, shown, gathered)
    else:
        look, annotations = pictures.look(phase, options.style, options.page, options.depth, channels=options.channels)
    return look.rendered(annotations, options.form)
