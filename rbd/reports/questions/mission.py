"""Answer the question whether the system gets through all the phases of its mission."""

import math
from functools import partial

from ...evaluation.dependence import ignored_words
from ...markup.numbers import share_text
from ..contents import Fact
from ..sections.phases import phase_curve_parts, phase_table_parts
from ..subject import Subject, Topic
from ..wording import time_text
from .question import Answer, outcome_texts
from .reliability import full_figures, ignored_cautions, reliability_notes

_ASSUMPTIONS = (
    "the mission succeeds only if every phase does, and a change of phase takes no time",
    "a block that fails stays failed in all later phases, and it ages even while it is bypassed or absent",
    "the phases share their blocks, so the mission's reliability is not a product of one figure for each phase",
)


def mission_answer(subject: Subject) -> Answer:
    """Return the mission's reliability, with a row for each phase on the first page."""
    model = subject.model
    mission = subject.evaluator.mission
    outcome = subject.evaluator.outcome(subject.time)
    works, fails = outcome_texts(subject, outcome)
    assert subject.mission_time is not None
    length = time_text(subject.mission_time, model.clock)
    on_time = mission.notes(subject.time)
    span = f"the first {length} of its mission" if on_time else f"all the phases of its mission, which lasts {length}"
    scope = ", ".join(filter(None, (f"over {length}", ignored_words(model))))
    headline = [Fact("Reliability", works, scope), Fact("Unreliability", fails, scope)]
    rows = mission.rows(subject.time)
    if outcome.fails > 0:
        most = max(row.unreliability for row in rows)
        riskiest = [row.name for row in rows if math.isclose(row.unreliability, most)]
        if len(riskiest) == 1:
            headline.append(Fact("Riskiest phase", riskiest[0], f"{share_text(most / outcome.fails)} of the failures"))
    return Answer(
        question=f"How likely is the system to get through {span}?",
        outcome=outcome,
        headline=headline,
        results=[
            Topic("reliability", "Reliability", partial(full_figures, outcome)),
            Topic("curve", "Over the mission", phase_curve_parts),
        ],
        cautions=[*on_time, *ignored_cautions(model)],
        notes=[*_ASSUMPTIONS, *reliability_notes(subject)],
        summary=[Topic("phases", "Phases", phase_table_parts)],
    )
