"""Print the benchmarks' Markdown tables, and the mean under each."""

import statistics
from collections.abc import Sequence

from .measure import Measurement


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def header(*titles: str) -> None:
    print()
    row(*titles)
    row(*["---"] * len(titles))


def cell(found: Measurement) -> str:
    return found.remark if found.seconds is None else f"{found.seconds:.3g} s, {found.megabytes:,.0f} MB"


def cell_with_processor_time(found: Measurement) -> str:
    if found.seconds is None:
        return found.remark
    return f"{found.seconds:.3g} s (CPU {found.processor_seconds:.3g} s), {found.megabytes:,.0f} MB"


class Ratios:
    """The ratio of the fastest peer's time to rbd's, for every row of a table.

    A solver that tries a model and gives no answer counts as taking the whole time allowed. A row has no ratio only if
    no solver answers, or if no peer can state the model.
    """

    def __init__(self, timeout: float) -> None:
        self.timeout = timeout
        self.ratios: list[float] = []
        self.rows = 0

    def add(self, ours: Measurement, theirs: Sequence[Measurement]) -> str:
        """Count a row, and return the text of its ratio."""
        self.rows += 1
        tried = [found for found in theirs if found.seconds or found.remark not in ("", "not installed")]
        if not tried or not any(found.seconds for found in (ours, *tried)):
            return ""
        fastest = min(found.seconds or self.timeout for found in tried)
        ratio = fastest / (ours.seconds or self.timeout)
        self.ratios.append(ratio)
        return f"{ratio:,.1f}" if ratio >= 1.5 else f"{ratio:.2f}"

    def report(self) -> None:
        if not self.ratios:
            return
        mean = statistics.geometric_mean(self.ratios)
        lost = sum(ratio < 1 for ratio in self.ratios)
        print(
            f"\nOver {len(self.ratios)} of {self.rows} rows: geometric mean {mean:.3g}, least {min(self.ratios):.3g}; "
            f"rbd is slower on {lost}."
        )
