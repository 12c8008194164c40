"""List the likeliest minimal cut sets. Those that differ only in which units of a group they name share a row."""

from ...base.errors import LimitError
from ...commands.cuts import IN_A_PHASE, cuts
from ...drawing.annotations import block_of
from ...evaluation.evaluator import Evaluator
from ...markup.numbers import plural
from ...markup.result import sentence
from ...studies.cut_groups import SetGroup, grouped_rows, subset_groups
from ...studies.minimal_sets import SetListing, likeliest_listing
from ..contents import Notice, Part, Row, Table, Text
from ..subject import Subject, Topic
from ..wording import column_texts, names_text

_MOST_ROWS = 20  # about what a reviewer will still read
_MOST_ROWS_OF_A_PHASE = 8
_MOST_GROUPED = 2_000  # sets that are gathered into those rows; more would be slow, and add next to nothing
_MOST_NAMES = 40  # in one cut set
_SMALL_ORDER = 3  # the largest cut sets that are looked at, if there are too many in all


def _listed_cuts(subject: Subject, max_order: int | None, phase: str | None, most_rows: int) -> SetListing:
    limit = _MOST_GROUPED if subset_groups(subject.model) else most_rows
    if subject.view is None:
        return cuts(subject.system, max_order=max_order, limit=limit, phase=phase)
    view = subject.view if phase is None else subject.measure.view(Evaluator(subject.model.in_phase(phase)), None)
    return likeliest_listing(view, limit, max_order)


def _group_text(subject: Subject, group: SetGroup) -> str:
    if len(group.sets) > 1:
        return group.text
    blocks = subject.model.blocks
    names = [subject.titled(unit) if unit in blocks else subject.shown(unit) for unit in group.sets[0]]
    return names_text(names, _MOST_NAMES)


def _cut_parts(subject: Subject) -> list[Part]:
    """Return the system's minimal cut sets, or those of each phase of its mission."""
    if not subject.structure.blocks:
        return []
    phases = subject.model.phases
    if not phases:
        return _set_parts(subject, None, _MOST_ROWS)
    text = "A phase fails when all the failures of any one of its sets are present, whenever they happened."
    if subject.view:
        text += f" {sentence(IN_A_PHASE)}"
    parts: list[Part] = [Text(text)]
    for phase in phases:
        try:
            parts += _set_parts(subject, phase.name, _MOST_ROWS_OF_A_PHASE)
        except LimitError as error:
            parts.append(Notice(sentence(f"the phase {phase.name} is left out: {error.message}")))
    return parts


def _set_parts(subject: Subject, phase: str | None, most_rows: int) -> list[Part]:
    """Return the likeliest minimal cut sets, or the smallest if their probabilities are unknown."""
    try:
        found = _listed_cuts(subject, None, phase, most_rows)
    except LimitError:
        found = _listed_cuts(subject, _SMALL_ORDER, phase, most_rows)
    model = subject.model
    groups = grouped_rows(model, found.sets, found.probabilities or None, is_truncated=found.truncated)[:most_rows]
    probabilities = column_texts([group.probability or 0 for group in groups])
    rows = []
    for group, probability in zip(groups, probabilities):
        cells = [_group_text(subject, group), f"{group.order:,}"]
        if found.probabilities:
            cells.append(probability)
        rows.append(Row(cells, list(dict.fromkeys(block_of(model, unit) for units in group.sets for unit in units))))
    owner = "it" if phase is None else f"the phase {phase}"
    count = f"{owner} has {plural(found.count, 'minimal cut set')}"
    if found.max_order:
        count += f" of up to {found.max_order} blocks, and larger ones were not counted"
    listed = sum(len(group.sets) for group in groups)
    if listed < found.count:
        which = "likeliest" if found.probabilities else "smallest"
        count += f"; these are the {listed} {which}" if listed == len(rows) else f"; these rows hold {listed:,} of them"
    text = sentence(count)
    if phase is None:
        text = f"The system stops when all the failures of any one set are present. {text}"
    if listed > len(rows) and found.probabilities:
        text += " A row of several sets has the sum of their probabilities."
    if not rows:
        return [Text(text)]
    header = ["Failures", "Order", "Probability"] if found.probabilities else ["Failures", "Order"]
    return [Text(text), Table(header, rows, numeric=range(1, len(header)))]


CUTS = Topic("cuts", "Minimal cut sets", _cut_parts)
