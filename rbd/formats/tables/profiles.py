"""What the values of a column look like, whatever its heading says."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cached_property

from .cells import NUMBER

_MISSING = frozenset(
    ("", "-", "--", "---", "–", "—", "−", "?", "n/a", "n.a.", "n.a", "na", "<na>", "nan", "-nan", "null", "none")
)
_MOST_CODES = 3  # a column of statuses has codes for failed, running and perhaps removed
_LARGEST_COUNT = 10_000  # larger whole numbers are serial numbers, part numbers or times
_FAILURE_MODE = re.compile(
    r"\b(?:open|short(?:ed)?|drift|stuck|leak\w*|wear|worn|crack\w*|fatigue|corro\w+|ruptur\w+|seiz\w+|block(?:ed|age)"
    r"|spurious|fail\w* to|no output|intermittent|overheat\w*|breakdown|degrad\w+|fracture|loss of)\b"
)

FORWARD = "forward"
BACK = "back"
BOTH = "both"
_DIRECTION_WORDS = {
    FORWARD: "forward forwards fwd oneway directed unidirectional uni simplex -> --> => > →",
    BACK: "back backward backwards reverse reversed <- <-- <= < ←",
    BOTH: "both bothways twoway undirected mutual bidirectional bidir bi duplex fullduplex <-> <--> <=> <> ↔",
}
_DIRECTIONS = {word: way for way, words in _DIRECTION_WORDS.items() for word in words.split()}
_TRUTHS = dict.fromkeys(("true", "t", "yes", "y", "1", "1.0"), True)
_TRUTHS |= dict.fromkeys(("false", "f", "no", "n", "0", "0.0"), False)


def is_missing(cell: str) -> bool:
    """Tell whether a cell says that it has no value. In a column of names, NA or None may still be a name."""
    return cell.lower() in _MISSING


def direction_of(cell: str) -> str | None:
    """Return FORWARD, BACK or BOTH for a word or an arrow that gives a link's direction, and otherwise None."""
    return _DIRECTIONS.get(re.sub(r"(?<=[a-z])[ _-](?=[a-z])", "", cell.lower()))


def truth_of(cell: str) -> bool | None:
    """Return what a cell such as yes, FALSE or 1 says, or None if it is no such word."""
    return _TRUTHS.get(cell.lower())


def rough_number(cell: str) -> float | None:
    """Return a cell's number, or None. A comma is taken as a decimal mark, so this is for judging, not for reading."""
    if not NUMBER.fullmatch(cell):
        return None
    try:
        return float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        return None


class Profile:
    """The values of one column, without the missing ones. Every test is false for a column that has no values.

    Attributes:
        counts: How often each value stands in the column. The values are in the order in which they first appear.
        size: The number of cells that have a value.
    """

    def __init__(self, cells: Iterable[str]) -> None:
        self.counts = {cell: count for cell, count in Counter(cells).items() if not is_missing(cell)}
        self.size = sum(self.counts.values())

    def all(self, test: Callable[[str], object]) -> bool:
        """Tell whether there are values, and each passes a test."""
        return bool(self.counts) and all(map(test, self.counts))

    def mostly(self, test: Callable[[str], object]) -> bool:
        """Tell whether at least half of the cells pass a test, so that one spoilt cell does not hide a column."""
        passed = sum(count for cell, count in self.counts.items() if test(cell))
        return passed > 0 and 2 * passed >= self.size

    @cached_property
    def numbers(self) -> list[float]:
        """The distinct values as numbers, or nothing unless every one is a number."""
        found = []
        for cell in self.counts:
            number = rough_number(cell)
            if number is None:
                return []
            found.append(number)
        return found

    @property
    def has_few_codes(self) -> bool:
        """It has two or three different values, of which one repeats, as statuses do."""
        return 2 <= len(self.counts) <= _MOST_CODES and self.has_repeats

    @property
    def has_repeats(self) -> bool:
        """Some value stands in more than one row, as the id of a repaired unit does."""
        return len(self.counts) < self.size

    @property
    def is_row_numbers(self) -> bool:
        """It counts 1, 2, 3 or 0, 1, 2 down the rows. Fewer than three rows could do so by chance."""
        numbers = self.numbers
        if len(numbers) < 3 or self.has_repeats or numbers[0] not in (0, 1):
            return False
        return all(number == numbers[0] + row for row, number in enumerate(numbers))

    @property
    def is_small_counts(self) -> bool:
        """It holds whole numbers that could count equipment, some of them above 1, and does not number the rows."""
        whole = all(number.is_integer() and 0 <= number <= _LARGEST_COUNT for number in self.numbers)
        return whole and any(number > 1 for number in self.numbers) and not self.is_row_numbers

    @property
    def is_probabilities(self) -> bool:
        """It holds numbers from 0 to 1, not all of them whole."""
        in_range = all(0 <= number <= 1 for number in self.numbers)
        return in_range and any(0 < number < 1 for number in self.numbers)

    @property
    def is_truths(self) -> bool:
        """It holds only words such as yes and no, or 1 and 0."""
        return self.all(lambda cell: truth_of(cell) is not None)

    @property
    def is_directions(self) -> bool:
        """It holds only words or arrows that give the direction of a link."""
        return self.all(direction_of)

    @property
    def is_failure_modes(self) -> bool:
        """It mostly holds words such as open, short or leak."""
        return self.mostly(lambda cell: _FAILURE_MODE.search(cell[:200].lower()))
