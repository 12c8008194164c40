"""Say what a reader must know about the values that a search chose."""

from collections.abc import Iterator

from ...base.errors import listed, quoted
from ...model.notes import Note, NoteKind, caution
from .axes import NEVER, Axis
from .trials import Trials


def findings(trials: Trials, *, is_finished: bool) -> Iterator[str]:
    """Yield the notes on the best point and on how it was found."""
    for axis in trials.axes:
        yield from axis.variable.notes
    tried = sum(score is not None for score in trials.scores.values())
    if not is_finished:
        text = f"the search was stopped early, so these values are only the best of the {tried:,} tried so far"
        yield caution(text, kind=NoteKind.METHOD)
        return
    for index in range(len(trials.axes)):
        yield from _on_value(trials, index)
    if trials.limit:
        yield caution(f"some values could not be tried, since {trials.limit.message}", kind=NoteKind.METHOD)
    if trials.calendars.tied:
        names = listed([trials.axes[index].name for index in trials.calendars.tied])
        text = f"for {names}, only simple ratios to the model's other intervals were tried, such as 2 to 3"
        yield Note(NoteKind.METHOD, text)
    yield Note(NoteKind.METHOD, f"the values are the best of {tried:,} that a scan tried, which is no proof")


def _on_value(trials: Trials, index: int) -> Iterator[Note]:
    """Yield a note if the value on an axis is not an ordinary optimum."""
    axis = trials.axes[index]
    value = trials.best[index]
    if value == NEVER:
        text = f"planned renewal never pays: no {axis.name} that was tried does better than running to failure"
        yield caution(text, axis.blocks, NoteKind.METHOD)
        return
    if axis.is_count:
        if value and _more_costs_nothing(trials, index):
            text = (
                f"{quoted(axis.name)} is the least stock beyond which nothing is gained, since a spare on the shelf "
                "has no running cost; 'rbd allocate' finds the least stock that a target needs"
            )
            yield caution(text, axis.blocks, NoteKind.METHOD)
        return
    tried = [point[index] for point, score in trials.scores.items() if score is not None and point[index] != NEVER]
    if value == min(tried):
        yield _edge_note(axis, "shorter", _price_of_work(trials, axis))
    elif value == max(tried):
        yield _edge_note(
            axis, "longer", "give the failures a price with repair_cost or downtime_cost, or give a target"
        )


def _more_costs_nothing(trials: Trials, index: int) -> bool:
    """Tell whether the largest stock that was tried is no worse than the chosen one."""
    scores = {point: score for point, score in trials.scores.items() if score is not None}
    largest = max(point[index] for point in scores)
    best = trials.best_score
    return any(score.objective <= best.objective for point, score in scores.items() if point[index] == largest)


def _price_of_work(trials: Trials, axis: Axis) -> str:
    """Say what would make more work on a block worse than less."""
    if trials.best_score.missed_by:
        return "the target needs some other change"
    if axis.may_be_never:
        return "give the renewals a pm_cost and minimise the cost rate, or a pm_duration and use the availability"
    return "give the tests a pm_cost and minimise the cost rate, with a downtime_cost or a target"


def _edge_note(axis: Axis, direction: str, remedy: str) -> Note:
    text = f"{quoted(axis.name)} is no optimum, but the end of the range that could be tried"
    return caution(f"{text}: {direction} was never worse; {remedy}", axis.blocks, NoteKind.METHOD)
