"""`rbd scan`: how the result moves with one value."""

from collections.abc import Iterable
from typing import Any

from ..base.errors import InputError, blaming
from ..evaluation.model_notes import understanding
from ..measures.figures import basis_of
from ..studies.scans import Scan, scanned, spaced
from ..studies.variable import Dial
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
        repair, availability, pfd: Take the reliability with repair, the steady-state availability, or the PFDavg.

    Returns:
        A row for each value.

    Example:
        >>> pumps = rbd.series({"pump": {"reliability": 0.9, "copies": 1, "needed": 1}})
        >>> [round(row["reliability"], 6) for row in rbd.scan(pumps, "pump.copies", start=1, stop=3).rows]
        [0.9, 0.99, 0.999]
    """
    evaluator, basis = evaluator_of(system), basis_of(repair, availability, pfd)
    has_range = log or any(part is not None for part in (start, stop, steps))
    if has_range if values is not None else start is None or stop is None:
        raise InputError("say which values to scan", "Give either --values a,b,c or --from A --to B.")
    with blaming(evaluator.model.file):
        dial = Dial(evaluator, vary)
        if isinstance(values, str):
            values = [text.strip() for text in values.split(";" if ";" in values else ",") if text.strip()]
        chosen = spaced(dial, start, stop, steps, log) if values is None else values
        return scanned(dial, chosen, basis, time, understanding(evaluator.model, evaluator.structure))
