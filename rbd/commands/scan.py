"""`rbd scan`: how the result moves with one value."""

from collections.abc import Iterable
from typing import Any

from ..base.errors import InputError, blaming
from ..evaluation.model_notes import reading_notes
from ..measures.registry import chosen_measure
from ..studies.scans import Scan, scanned, spaced
from ..studies.variable import Variable
from ..system import System, evaluator_of


def scan(
    system: System,
    vary: str,
    values: Iterable[Any] | str | None = None,
    *,
    start: float | str | None = None,
    stop: float | str | None = None,
    steps: int | None = None,
    log: bool = False,
    time: float | str | None = None,
    repair: bool = False,
    availability: bool = False,
    pfd: bool = False,
    **other_measure: bool,
) -> Scan:
    """Solve the system at each of several values. Give either `values`, or `start` and `stop`.

    Args:
        system: The system to ask about.
        vary: A parameter's name, or "BLOCK.ATTRIBUTE".
        values: Numbers, or texts such as "2y"; or one text with commas or semicolons between them.
        start, stop: The first and the last value.
        steps: How many values those span; by default 11, or every whole number for a count.
        log: Space them in equal ratios.
        time: The mission time, such as 1000 or "5y"; by default the model's own.
        repair, availability, pfd: Take the reliability with repair, the availability or the PFDavg. The availability
            is that of the long run, or that at `time` if one is given.
        other_measure: The keyword of any further measure.

    Returns:
        A row for each value.

    Example:
        >>> pumps = rbd.series({"pump": {"reliability": 0.9, "copies": 1, "needed": 1}})
        >>> [round(row["reliability"], 6) for row in rbd.scan(pumps, "pump.copies", start=1, stop=3).rows]
        [0.9, 0.99, 0.999]
    """
    evaluator = evaluator_of(system)
    measure = chosen_measure(repair=repair, availability=availability, pfd=pfd, **other_measure)
    has_range_options = log or any(part is not None for part in (start, stop, steps))
    gives_only_values = values is not None and not has_range_options
    gives_only_range = values is None and start is not None and stop is not None
    if not (gives_only_values or gives_only_range):
        raise InputError("say which values to scan", "Give either --values a,b,c or --from A --to B.")
    with blaming(evaluator.model.file):
        variable = Variable(evaluator, vary)
        if isinstance(values, str):
            values = [text.strip() for text in values.split(";" if ";" in values else ",") if text.strip()]
        chosen = spaced(variable, start, stop, steps, log=log) if values is None else values
        return scanned(variable, chosen, measure, time, reading_notes(evaluator.model, evaluator.structure))
