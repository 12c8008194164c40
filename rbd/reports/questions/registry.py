"""List the questions, by the measure that each is about."""

from collections.abc import Callable
from typing import NamedTuple

from ...measures.availability import AVAILABILITY
from ...measures.capacity import CAPACITY
from ...measures.contract import Measure, capitalised
from ...measures.first_failure import REPAIR
from ...measures.pfd import PFD
from ...measures.reliability import RELIABILITY
from ..subject import Subject
from .availability import availability_answer
from .first_failure import first_failure_answer
from .mission import mission_answer
from .pfd import pfd_answer
from .production import production_answer
from .question import Answer, plain_answer
from .reliability import reliability_answer


class Question(NamedTuple):
    """What a report on one measure is called, and the function that answers it."""

    kind: str
    answer: Callable[[Subject], Answer]


_QUESTIONS: dict[Measure, Question] = {
    RELIABILITY: Question("Reliability report", reliability_answer),
    REPAIR: Question("Reliability report, with repair", first_failure_answer),
    AVAILABILITY: Question("Availability report", availability_answer),
    PFD: Question("Safety function report", pfd_answer),
    CAPACITY: Question("Production availability report", production_answer),
}


def question_for(subject: Subject) -> Question:
    """Return the question that a report on the subject's measure answers."""
    if subject.model.phases:
        return Question("Mission reliability report", mission_answer)
    measure = subject.measure
    return _QUESTIONS.get(measure) or Question(f"{capitalised(measure.title)} report", plain_answer)
