"""Define what a question gives to its report."""

from collections.abc import Sequence
from typing import NamedTuple

from ...evaluation.evaluator import Outcome
from ...markup.numbers import as_percent, reliability_text
from ...measures.contract import capitalised
from ..contents import Fact
from ..subject import Subject, Topic
from ..wording import DIGITS, small_text


class Answer(NamedTuple):
    """The answer to a question, and all that the report says because of it."""

    question: str  # in words, for a reader who does not know the measure
    outcome: Outcome | None  # what a requirement is held against; None if only other figures can be given
    headline: Sequence[Fact]  # two to four figures for the first page; the one that was asked for comes first
    results: Sequence[Topic] = ()  # the question's own sections, which come before those that all questions share
    cautions: Sequence[str] = ()  # notes that change the meaning of the answer, and so stand on the first page
    notes: Sequence[str] = ()  # notes for the list of assumptions
    verification: Sequence[Topic] = ()  # sections for an assessor, which make a chapter right after the diagram
    summary: Sequence[Topic] = ()  # sections for the first page, before the main contributors


def outcome_texts(subject: Subject, outcome: Outcome) -> tuple[str, str]:
    """Return the chances of working and of having failed. They are percentages if the model is written in those."""
    if outcome.bounds or outcome.underflows:
        works, fails, _ = outcome.texts()
    else:
        works = reliability_text(outcome.works, outcome.fails, DIGITS)
        fails = small_text(outcome.fails)
    if subject.is_in_percent and not outcome.underflows:
        return as_percent(works), as_percent(fails)
    return works, fails


def plain_answer(subject: Subject) -> Answer:
    """Return the bare figure. This serves any measure that has no question of its own."""
    measure = subject.measure
    outcome = measure.outcome(subject.evaluator, subject.time)
    works, fails = outcome_texts(subject, outcome)
    headline = [Fact(capitalised(measure.failure_title), fails)]
    if measure.success_key:
        headline.insert(0, Fact(capitalised(measure.title), works))
    question = f"What is the system's {measure.title_at(outcome.time, subject.model.clock.unit)}?"
    return Answer(question, outcome, headline, notes=measure.notes(subject.model))
