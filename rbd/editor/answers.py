"""Answer the page's questions about a draft: its figure and weak spots, its formula and cut sets, and its files.

A `measure` is the name of one in the registry, or None for the one that the model suggests. A `time` is text as the
user typed it, or None for the model's own. All three functions take them alike, so a file says what the page shows.
"""

import math
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from time import process_time
from typing import Any

from ..base.errors import InputError, RBDError, RBDWarning, quoted
from ..markup.numbers import quantity_text
from ..measures.availability import AVAILABILITY
from ..measures.capacity import CAPACITY
from ..measures.contract import Measure, capitalised
from ..measures.registry import MEASURES
from ..measures.requirement import Verdict
from ..measures.suggested import suggested_measure
from ..model.description import setting
from ..model.model import Model
from ..model.notes import Note, caution, without_advice
from ..system import System, model_of
from .answers_details import bounded, cuts_of, formula_of
from .answers_figures import Figures, figures_of
from .answers_needs import fixed_probability_cautions, need_of
from .answers_ranking import unranked, weak_spots_of
from .answers_wording import Json, drawn_blocks, hint_text, notes_of, refusal_of
from .draft import Draft

_LEAST_RANKING_SECONDS = 0.7  # ranking may take this long, or as long as the figure did
_MEDIA_TYPES = {
    "svg": "image/svg+xml",
    "png": "image/png",
    "pdf": "application/pdf",
    "html": "text/html; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_PICTURES = ("svg", "png")
_SAMPLE = """digraph {
    time=100; node [mttf=1000, mttr=10]
    IN -> {a b}; a -> {c d}; b -> {c e}; c -> {d e}; {d e} -> OUT
}"""


def answer(draft: Draft, measure: str | None = None, time: str | None = None) -> Json:
    """Return the figure with its verdict, notes and weak spots; or a `refusal` that says why there is no figure.

    A draft that is no model raises an `InputError`.
    """
    time = time or None
    system, on_reading = draft.system()
    model = model_of(system)
    chosen = _measure_named(measure, model)
    found: Json = {
        "measure": chosen.name,
        "suggested": suggested_measure(model).name,
        "measures": [_offer(system, each) for each in MEASURES],
        "time": _time_field(model, chosen),
        "title": capitalised(chosen.title),
        "headline": None,
        "refusal": None,
        **unranked(None),
    }
    notes: list[str] = list(model.notes)
    with _recorded_warnings() as on_solving:
        try:
            if need := need_of(system, chosen, time):
                found["refusal"] = need._asdict() | {"blocks": drawn_blocks(model, need.blocks)}
            else:
                start = process_time()
                figures = figures_of(system, chosen, time)
                found |= _shown(figures)
                found |= weak_spots_of(system, chosen, time, max(_LEAST_RANKING_SECONDS, process_time() - start))
                notes = [*fixed_probability_cautions(system, chosen), *figures.notes]
        except RBDError as error:
            found["refusal"] = refusal_of(error)
    listed = notes_of([*map(_as_caution, [*on_reading, *on_solving]), *notes], model)
    found["cautions"] = [note for note in listed if note["level"] == "caution"]
    found["notes"] = [note for note in listed if note["level"] != "caution"]
    found["left_out"] = drawn_blocks(model, [name for name in model.blocks if name in model.unconnected])
    return found


def details(draft: Draft, measure: str | None = None, time: str | None = None) -> Json:
    """Return the `formula` and the `cuts`. Either holds only a `message` if it is refused or is too large."""
    system, _ = draft.system()
    model = model_of(system)
    chosen = _measure_named(measure, model)
    if not model.blocks:
        empty = {"message": "The diagram has no blocks yet."}
        return {"formula": empty, "cuts": empty}
    with _recorded_warnings():  # the answer shows them
        return {
            "formula": bounded(lambda: formula_of(system, chosen), "formula"),
            "cuts": bounded(lambda: cuts_of(system, chosen, time or None), "cut sets"),
        }


def download(draft: Draft, kind: str, measure: str | None = None, time: str | None = None) -> tuple[str, str, bytes]:
    """Return the name, the media type and the content of a picture (svg, png) or a report (pdf, html, xlsx)."""
    from ..reports.report import report  # the first answer should not wait for this package

    if kind not in _MEDIA_TYPES:
        raise InputError(f"there is no download of the kind {quoted(kind)}", f"Choose from {', '.join(_MEDIA_TYPES)}.")
    time = time or None
    system, _ = draft.system()
    chosen = _measure_named(measure, model_of(system))
    options: dict[str, Any] = {chosen.option: True} if chosen.option else {}
    with tempfile.TemporaryDirectory() as folder, _recorded_warnings():
        path = Path(folder, f"download.{kind}")
        try:
            if kind in _PICTURES:
                system.draw(path, time, **options)
            elif need := need_of(system, chosen, time):
                raise InputError(f"a report needs an answer first. {need.text}", "The answer's panel says what to add.")
            else:
                report(system, path, time, reliability=not options, **options)
        except RBDError as error:
            error.hint = hint_text(error.hint)
            raise
        return f"{Path(draft.path).stem}.{kind}", _MEDIA_TYPES[kind], path.read_bytes()


def warm_up() -> None:
    """Answer a small model, so that a new worker has loaded what the usual questions need before it gets one."""
    for measure in ("reliability", "availability", "pfd"):
        answer(Draft(_SAMPLE), measure)


def _measure_named(name: str | None, model: Model) -> Measure:
    if name is None:
        return suggested_measure(model)
    for measure in MEASURES:
        if measure.name == name:
            return measure
    raise InputError(f"there is no measure {quoted(name)}", f"Choose from {', '.join(m.name for m in MEASURES)}.")


def _offer(system: System, measure: Measure) -> Json:
    """Return an entry of the measure picker. `lacks` has a few words on what the model would need for it."""
    try:
        need = need_of(system, measure, None)
    except RBDError:
        need = None  # choosing the measure shows the error
    return {"name": measure.name, "title": capitalised(measure.title), "lacks": need.label if need else ""}


def _time_field(model: Model, measure: Measure) -> Json:
    """Describe the time field. `is_stored` says that it holds the model's own time, and not a passing question."""
    if model.phases:
        return {"label": "Up to", "empty": "the end", "is_stored": False}
    if measure in (AVAILABILITY, CAPACITY):
        return {"label": "At time", "empty": "long run", "is_stored": False}
    field: Json = {"label": "Mission time", "empty": "e.g. 1 y", "is_stored": True, "value": ""}
    if measure.is_mean_over_time:
        field |= {"label": "Mean over", "empty": "long run"}
    if model.time is not None:
        written = setting(model.description.attributes, "time")
        field["value"] = quantity_text(model.time, model.clock.unit) if written is None else str(written)
    return field


def _shown(figures: Figures) -> Json:
    verdict = figures.verdict
    return {
        "title": figures.title,
        "headline": figures.value,
        "figures": [{"label": label, "text": text} for label, text in figures.rows],
        "verdict": verdict and {"met": verdict.met, "text": verdict.headline, "margin": _margin_text(verdict)},
        "phases": figures.phases,
        "tables": list(figures.tables),
        "remarks": [text for text in map(hint_text, figures.remarks) if text and "--" not in text],
    }


def _margin_text(verdict: Verdict) -> str:
    """Return the verdict's margin, in words that cannot be read as doubt about the figure."""
    if verdict.met and 1 < verdict.margin < math.inf:
        return f"Margin: {verdict.margin_text} and still pass"
    return capitalised(verdict.margin_text)


def _as_caution(warning: str) -> Note:
    return caution(without_advice(warning), warning.blocks if isinstance(warning, Note) else ())


@contextmanager
def _recorded_warnings() -> Iterator[list[str]]:
    """Give a list that holds the warnings of the enclosed work once that has ended."""
    messages: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RBDWarning)
        yield messages
    messages += [str(each.message) for each in caught if issubclass(each.category, RBDWarning)]
