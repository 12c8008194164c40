"""Decide what each value in a status column means.

The user's --failed comes first. Then come a legend in the heading, and the usual words such as F or suspended. A flag
such as 1 or yes means a failure, except under a heading such as Censored, where it means a suspension: a unit that
still worked when it was last seen.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from functools import lru_cache

from ..base.errors import InputError, listed, quoted
from .headings import Heading

FAILED = "failed"
SUSPENDED = "suspended"  # right-censored
FOUND_FAILED = "failed by then"  # left-censored
FAILED_BETWEEN = "failed in the interval"  # interval-censored

_WORDS = {
    FAILED: "f|failed|failure|fail|dead|broken|exact|uncensored|complete|observed",
    SUSPENDED: "s|c|suspended|suspension|susp|censored|running|still running|survived|survivor|ok|working|operating"
    "|in service|alive|pass|passed|no failure|not failed|unfailed|right|right censored|runout|run out",
    FOUND_FAILED: "left|left censored",
    FAILED_BETWEEN: "interval|interval censored",
}
_MEANINGS = {word: meaning for meaning, words in _WORDS.items() for word in words.split("|")}
_FLAGS = dict.fromkeys(("1", "true", "yes", "y", "x"), True) | dict.fromkeys(("0", "false", "no", "n"), False)
_SPEAKS_OF_SURVIVAL = re.compile(
    r"\b(?:suspen|censor|surviv|still (?:run|work|in )|not? fail|unfailed|run ?out)|^running$"
)


@lru_cache(maxsize=4096)
def spelling(cell: str) -> str:
    """Return a status in a standard spelling, so that Right_Censored is "right censored", and 1.0 is "1"."""
    words = re.sub(r"(?<=[a-z])[-_ ]+", " ", cell.strip().casefold())
    return re.sub(r"(?<=\d)[.,]0+$", "", words)


def is_status_word(cell: str) -> bool:
    """Tell whether a cell is one of the usual words, such as F or suspended."""
    return spelling(cell) in _MEANINGS


def are_statuses(cells: Iterable[str]) -> bool:
    """Tell whether every cell is blank, a usual word, or a flag such as 1 or no."""
    return all(not word or word in _MEANINGS or word in _FLAGS for word in map(spelling, cells))


def are_failed_and_suspended(cells: Iterable[str]) -> bool:
    """Tell whether the values say by themselves, under any heading, which units failed and which did not."""
    meanings = {_MEANINGS.get(spelling(cell)) for cell in cells}
    return meanings == {FAILED, SUSPENDED}


def meaning_of(cell: str) -> str | None:
    """Return what one of the usual words means, or None for any other cell."""
    return _MEANINGS.get(spelling(cell))


def speaks_of_survival(cells: Iterable[str]) -> bool:
    """Tell whether some cell plainly says that a unit did not fail."""
    return any(_SPEAKS_OF_SURVIVAL.search(spelling(cell)) for cell in cells)


class Statuses:
    """A reader of one status column, which counts the units that have each value.

    `failed` holds the values that the user gave with --failed.
    """

    def __init__(self, heading: Heading, cells: Collection[str], failed: Collection[str]) -> None:
        self.heading = heading
        self.failed = {spelling(value) for value in failed}
        words = {spelling(cell) for cell in cells}
        if missing := [value for value in failed if spelling(value) not in words]:
            raise InputError(
                f"no row has {listed(missing)} under {quoted(heading.text)}",
                f"Its values are {listed(sorted(words))}. To use another column, give --column status=HEADING.",
            )
        self.legend = _legend(heading.remark)
        self.flags_suspension = heading.kind in ("censored", "suspensions")
        # In a column of modes that names the suspensions, each other value is a way to fail.
        self.lists_modes = heading.kind == "mode" and speaks_of_survival(words)
        self.counts: Counter[tuple[str, str]] = Counter()
        # Tools differ over whether a 1 under "Censor" marks a suspension or a failure.
        self.is_doubtful = (
            not (self.failed or self.legend)
            and self.flags_suspension
            and "suspen" not in heading.phrase
            and words <= {"0", "1"}
        )

    def read(self, cell: str, units: int) -> str:
        """Return what a cell means, and count its units."""
        meaning = self.meaning(spelling(cell))
        self.counts[cell, meaning] += units
        return meaning

    def meaning(self, word: str) -> str:
        """Return what a value in its standard spelling means, or refuse it."""
        usual = self.legend.get(word) or _MEANINGS.get(word)
        if self.failed:
            if word not in self.failed:
                return SUSPENDED
            return usual if usual in (FOUND_FAILED, FAILED_BETWEEN) else FAILED
        if usual:
            return usual
        if self.lists_modes and word:
            return SUSPENDED if speaks_of_survival([word]) else FAILED
        # A flag answers the question that the heading asks. Under a heading such as Censored, a blank answers no.
        if self.heading.kind != "mode" and not self.legend and (word in _FLAGS or (self.flags_suspension and not word)):
            return SUSPENDED if _FLAGS.get(word, False) == self.flags_suspension else FAILED
        raise InputError(
            f"cannot read the status {quoted(word)} under {quoted(self.heading.text)}",
            "Write F for failed or S for suspended, or name each value that means a failure with --failed VALUE.",
        )


def _legend(remark: str) -> dict[str, str]:
    """Return the meaning of each code that a heading explains, as "Censor (1 = failed, 0 = running)" does."""
    pairs = [
        (value, spelling(word))
        for value, word in re.findall(r"(\w+)\s*[=:]\s*([a-z]+(?:[- ][a-z]+\b(?!\s*[=:]))?)", remark)
    ]
    legend = {value: _MEANINGS[word] for value, word in pairs if word in _MEANINGS}
    # A legend that explains only one of 0 and 1 implies that the other means the opposite.
    if len(legend) == 1 and legend.keys() <= {"0", "1"}:
        ((value, meaning),) = legend.items()
        legend["1" if value == "0" else "0"] = FAILED if meaning == SUSPENDED else SUSPENDED
    return legend
