"""Put a report together in the order of its reader's questions.

The first page says what the answer is, whether it is good enough, what it leaves out, and what the risk comes from.
The diagram, the inputs, the results and the assumptions follow, for a reader who wants to check it.
"""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from ..base.errors import LimitError, RBDError, warn
from ..base.version import __version__
from ..evaluation.model_notes import ignored_capacity_notes, reading_notes
from ..formats.files import STANDARD_INPUT
from ..markup.numbers import plural
from ..markup.result import sentence
from ..measures.requirement import Verdict, requirement_notes, verdict_of
from ..model.notes import Note, without_advice
from ..studies.resource_totals import resource_totals
from .contents import Contents, Fact, Facts, Judgement, Notice, Part, Text
from .questions.registry import question_for
from .questions.top_event import with_top_event
from .sections.assumptions import assumption_parts
from .sections.common_causes import COMMON_CAUSES
from .sections.costs import CostFigures
from .sections.cut_sets import CUTS
from .sections.demand import DEMAND, FIXED_LIMITS
from .sections.diagram import diagram_parts
from .sections.formula import FORMULA
from .sections.inputs import BLOCKS
from .sections.losses import main_loss_parts
from .sections.parameters import PARAMETERS
from .sections.phases import DATA_BY_PHASE, PRESENCE
from .sections.uncertainty import Spread
from .sections.upkeep import UPKEEP
from .sections.weak_spots import IMPORTANCE, SUBSYSTEMS, contributor_parts, single_point_parts
from .subject import Subject, Topic, sections_of
from .wording import names_text

_INPUTS = (BLOCKS, COMMON_CAUSES, *UPKEEP, PARAMETERS)
_PRODUCTION_INPUTS = (DEMAND, BLOCKS, FIXED_LIMITS, COMMON_CAUSES, *UPKEEP, PARAMETERS)
_UP_OR_DOWN_RESULTS = (SUBSYSTEMS, IMPORTANCE, CUTS)  # these say nothing of a system that runs at part load
_UNDECIDED = "Requirement not shown to be met"
_MOST_FIGURES = 4  # side by side on the first page
_MOST_ALIKE = 2  # cautions of one kind on the first page; each subsystem may add one
_MOST_NAMES = 6  # in the notice that stands for the others
_MOST_WARNINGS = 2  # any more are listed at the end, so that they do not crowd the answer off the first page


def contents_of(subject: Subject, *, must_answer: bool) -> Contents:
    """Return the whole report.

    If the question cannot be answered, as for a model without data, the report says why and describes the structure.
    With `must_answer`, that is an error. If a limit is the cause, a warning says so, and how to get past it.
    """
    try:
        _ = subject.evaluator.block_rows.laws  # this raises an error that names any blocks without data
        answer = question_for(subject).answer(subject)
        if subject.model.description.fault_tree and not subject.model.phases:
            answer = with_top_event(subject, answer)
    except RBDError as error:
        if must_answer:
            raise
        if isinstance(error, LimitError):
            reason = f"the report does not give the {subject.measure.title}: {error.message}"
            warn(f"{reason}. {error.hint}" if error.hint else reason)
        return _without_an_answer(subject, error)
    model = subject.model
    verdict = None
    if answer.outcome:
        verdict = verdict_of(subject.measure, answer.outcome, model, subject.require)
        judgement = _judgement(verdict) if verdict else None
    else:
        judgement = _without_a_figure(subject)
    spread = Spread(subject)
    costs = CostFigures(subject)
    notes = [*reading_notes(model, subject.structure), *answer.notes]
    cautions = [
        *answer.cautions,
        *(note for note in notes if isinstance(note, Note) and note.is_caution),
        *requirement_notes(subject.measure, model, subject.require),
        *spread.cautions(_allowed_failure(subject, verdict)),
    ]
    cautions = costs.with_cautions(cautions)
    cost_topic = Topic("costs", "Costs", partial(costs.parts, [*notes, *cautions]))
    results = [*answer.results, cost_topic, Topic("uncertainty", "Uncertainty", spread.parts)]
    if not subject.is_about_production:
        results += _UP_OR_DOWN_RESULTS
    contents = _contents(subject, cautions, results, answer.notes, answer.verification, answer.summary)
    contents = contents._replace(question=answer.question, answer=answer.headline, judgement=judgement)
    return _with_figure(contents, costs.headline())


def _with_figure(contents: Contents, figure: Fact | None) -> Contents:
    """Return the report with one more figure on its first page: beside the answer if there is room, or else below."""
    if figure is None:
        return contents
    if 0 < len(contents.answer) < _MOST_FIGURES:
        return contents._replace(answer=[*contents.answer, figure])
    return contents._replace(summary=[Facts([figure]), *contents.summary])


def _without_an_answer(subject: Subject, error: RBDError) -> Contents:
    cautions = [f"the {subject.measure.title} is not known: {error.message}"]
    results = [] if subject.is_about_production else [*_UP_OR_DOWN_RESULTS, FORMULA]
    costs = CostFigures(subject)
    cautions = costs.with_cautions(cautions)
    results.insert(0, Topic("costs", "Costs", partial(costs.parts, cautions)))
    contents = _contents(subject, cautions, results, notes=())
    return _with_figure(contents._replace(judgement=_without_a_figure(subject)), costs.headline())


def _without_a_figure(subject: Subject) -> Judgement | None:
    """Return what can be said of the model's requirement, if it has one, when the figure is not known."""
    if subject.model.requirement is None:
        return None
    detail = f"The model requires {subject.model.requirement}, but there is no figure to hold against that."
    return Judgement("undecided", _UNDECIDED, detail)


def _deferred_cautions(cautions: Sequence[str]) -> list[Note]:
    """Return the cautions on particular blocks that come after the first few of their kind."""
    counts: Counter[object] = Counter()
    deferred = []
    for note in dict.fromkeys(cautions):
        if isinstance(note, Note) and note.blocks:
            counts[note.kind, note.figure] += 1
            if counts[note.kind, note.figure] > _MOST_ALIKE:
                deferred.append(note)
    return deferred


def _contents(
    subject: Subject,
    cautions: Sequence[str],
    results: Sequence[Topic],
    notes: Sequence[str],
    verification: Sequence[Topic] = (),
    first_page: Sequence[Topic] = (),
) -> Contents:
    """Return all of a report but its answer and its verdict."""
    model = subject.model
    if not subject.is_about_production:
        cautions = [*ignored_capacity_notes(model), *cautions]
    deferred = _deferred_cautions(cautions)
    cautions = [note for note in cautions if note not in deferred]
    notes = list(dict.fromkeys([*notes, *deferred]))
    if deferred:
        names = list(dict.fromkeys(subject.shown(name) for note in deferred for name in note.blocks))
        count = plural(len(deferred), "more caution")
        cautions.append(f"the last section has {count}, on {names_text(names, _MOST_NAMES)}")
    has_few_warnings = len(subject.warnings) <= _MOST_WARNINGS
    if has_few_warnings:
        cautions = [*cautions, *subject.warnings]
    summary: list[Part] = [Notice(sentence(without_advice(note))) for note in dict.fromkeys(cautions)]
    if not has_few_warnings:
        summary.append(
            Notice(f"Reading the model gave {plural(len(subject.warnings), 'warning')}; see the last section.")
        )
    totals = [Fact(f"Total {name}", total.text, total.meaning) for name, total in resource_totals(model).items()]
    if totals:
        summary.append(Facts(totals))
    summary += sections_of(subject, first_page)
    if not subject.is_about_production:
        title = "Main contributors" if subject.view else "Weak spots"
        summary += sections_of(subject, [Topic("contributors", title, _contributors)])
    elif subject.view:
        summary += sections_of(subject, [Topic("contributors", "Main losses", main_loss_parts)])
    inputs: Sequence[Topic] = _PRODUCTION_INPUTS if subject.is_about_production else _INPUTS
    if model.phases:
        inputs = (PRESENCE, DATA_BY_PHASE, *inputs)
    chapters = [
        Topic("structure", "Diagram", diagram_parts),
        Topic("verification", "Verification", lambda _: [*sections_of(subject, verification)]),
        Topic("inputs", "Inputs", lambda _: [*sections_of(subject, inputs)]),
        Topic("results", "Results", lambda _: [*sections_of(subject, results)]),
        Topic("assumptions", "Assumptions", lambda _: assumption_parts(subject, notes, cautions)),
    ]
    kind = question_for(subject).kind
    revision = model.title_block.revision
    return Contents(
        kind=kind,
        title=subject.title,
        title_block=_title_block(subject),
        edition=", ".join(filter(None, (kind, revision and f"revision {revision}", model.title_block.date))),
        question="",
        answer=(),
        judgement=None,
        summary=summary,
        sections=sections_of(subject, chapters),
    )


def _contributors(subject: Subject) -> list[Part]:
    parts = contributor_parts(subject)
    if parts and not subject.measure.follows_from_block_states:
        text = (
            f"Blocks have no share of the {subject.measure.failure_title}, so these are shares of the {subject.risk}."
        )
        parts.insert(0, Text(text))
    return parts + single_point_parts(subject)


def _title_block(subject: Subject) -> list[Fact]:
    """Return who made the model and when, as far as it says, and what the report was made from."""
    model = subject.model
    stated = model.title_block
    blocks = plural(len(model.written_blocks), "block")
    has_file = model.file not in (None, STANDARD_INPUT)
    rows = [
        ("Author", stated.author),
        ("Revision", stated.revision),
        ("Date", stated.date),
        ("Model", f"{Path(str(model.file)).name}, {blocks}" if has_file else blocks),
        ("Calculated with", f"rbd {__version__}"),
    ]
    return [Fact(label, value) for label, value in rows if value]


def _allowed_failure(subject: Subject, verdict: Verdict | None) -> float | None:
    """Return the greatest chance of failure that the requirement allows, or None if there is no requirement."""
    if verdict is None:
        return None
    return verdict.required if subject.measure.success_key is None else 1 - verdict.required


def _judgement(verdict: Verdict) -> Judgement:
    detail = f"Required: {verdict.required_text}. {sentence(verdict.margin_text)}"
    if verdict.met:
        return Judgement("met", "Requirement met", detail)
    if verdict.is_decided:
        return Judgement("missed", "Requirement not met", detail)
    return Judgement("undecided", _UNDECIDED, detail)
