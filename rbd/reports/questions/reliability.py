"""Answer the question whether the system gets through its mission, with nothing repaired."""

from functools import partial

from ...evaluation.dependence import ignored_words
from ...evaluation.evaluator import Outcome
from ...model.model import Model
from ...model.notes import NoteKind
from ..contents import Fact, Facts, Part
from ..sections.formula import FORMULA
from ..sections.life import LifeFigures
from ..subject import Subject, Topic
from ..wording import time_text
from .lifetime import lacks_a_mission, lifetime_answer
from .question import Answer, outcome_texts


def reliability_answer(subject: Subject) -> Answer:
    """Return the reliability, with the system's life if its blocks have lifetime laws."""
    model = subject.model
    ignored = ignored_words(model)
    cautions = ignored_cautions(model)
    if lacks_a_mission(subject):
        return lifetime_answer(subject, ignored, cautions, reliability_notes(subject))

    outcome = subject.evaluator.outcome(subject.time)
    works, fails = outcome_texts(subject, outcome)
    if outcome.time is None:
        question = "How likely is the system to work?"
        scope = ignored
    else:
        span = f"over {time_text(outcome.time, model.clock)}"
        question = f"How likely is the system to work without a failure {span}?"
        scope = f"{span}, {ignored}" if ignored else span
    headline = [Fact("Reliability", works, scope), Fact("Unreliability", fails, scope)]
    results = [FORMULA]
    if subject.evaluator.block_rows.varies:
        life = LifeFigures(subject, repair=False)
        headline += life.headline(ignored)
        results.insert(0, Topic("life", "Life of the system", life.parts))
    elif subject.time is not None:
        cautions.append("the mission time makes no difference, since every block has a fixed probability")
    results.insert(0, Topic("reliability", "Reliability", partial(full_figures, outcome)))
    return Answer(question, outcome, headline, results, cautions, reliability_notes(subject))


def ignored_cautions(model: Model) -> list[str]:
    """Return a caution if the model has repairs or tests, which the reliability leaves out."""
    ignored = ignored_words(model)
    if not ignored:
        return []
    return [f"these figures are for the system {ignored}, although the model says how it is maintained"]


def full_figures(outcome: Outcome, subject: Subject) -> list[Part]:
    """Return the figures with the digits that `solve` prints, so that a reader can check the rounded first page."""
    works, fails, _ = outcome.texts(percent=subject.is_in_percent)
    rows = [
        Fact("Reliability", works, "The chance that the system works"),
        Fact("Unreliability", fails, "The chance that it has failed"),
    ]
    return [Facts(rows)]


def reliability_notes(subject: Subject) -> list[str]:
    """Return what the reliability takes for granted."""
    # The measure's own omissions tell the author which command to run. The cautions word them for the reader.
    notes: list[str] = [note for note in subject.measure.notes(subject.model) if note.kind is not NoteKind.OMISSION]
    if subject.evaluator.block_rows.varies:
        notes.insert(0, "nothing is repaired")
    if any(block.standby for block in subject.model.blocks.values()):
        notes.append("standby spares switch in at once, and a switch-over that fails ends its group")
    return notes
