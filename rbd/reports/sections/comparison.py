"""The report's design beside the others that were considered, as `rbd compare` sets them out."""

from collections.abc import Sequence

from ...markup import document
from ...markup.result import sentence
from ...model.model import Model
from ...model.notes import Note, without_advice
from ...studies.comparison import compared, report_parts
from ...studies.designs import distinct_names
from ..contents import Bullets, Contents, Notice, Part, Row, Section, Table, Text
from ..subject import Subject


def with_comparison(contents: Contents, subject: Subject, others: Sequence[Model]) -> Contents:
    """Return the report with a chapter that compares its design with the others. The first of those is the baseline."""
    models = [*others, subject.model]
    names = distinct_names(models)
    comparison = compared(dict(zip(names, models)), subject.measure, subject.time, subject.require)
    table, differences = report_parts(comparison)
    rows = [Row([*map(str, cells)]) for cells in table.rows]
    lead = (
        f"The designs are compared by their {subject.measure.title_at(comparison.time, comparison.time_unit)}. "
        f"The change is in the chance of failure, from the first row. The rest of this report is about {names[-1]}."
    )
    parts: list[Part] = [Text(lead), Table(table.header or (), rows, table.numeric)]
    notes = [note for note in dict.fromkeys(comparison.notes) if not (isinstance(note, Note) and note.is_routine)]
    for note in notes:
        text = sentence(without_advice(note))
        is_caution = isinstance(note, Note) and note.is_caution
        parts.append(Notice(text) if is_caution else Text(text, is_aside=True))
    for part in differences:
        if isinstance(part, document.Bullets):
            parts.append(Bullets([*map(str, part.lines)]))
        else:
            parts.append(Text(str(part.line)))
    return contents._replace(sections=[Section("comparison", "Comparison of designs", parts), *contents.sections])
