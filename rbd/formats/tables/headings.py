"""The words and the unit of a column's heading. What the words mean is left to each reader."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from ...model.quantities.values import is_rate_unit, is_time_unit

_LONGEST = 200  # characters; a longer cell is prose, and would only slow the patterns down
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\s*")
_PERCENT = ("%", "percent", "per cent", "pct")
# A unit of time or of rate, such as "h", "1/y", "% per 1000 h" or "failures per million hours".
UNIT = re.compile(
    r"""(?:in\s)? (?P<percent>%)? \s* (?P<per>(?:failures?|faults?|outages?|occ\.?|f|1)?\s*(?:/|per\s))? \s*
    (?P<multiple>10\^\d|1e\+?\d|1[0, ]*0|thousand|million|billion)? \s*
    (?P<word>[^\W\d]+) \.? (?P<inverse>\^?[-−]1)?""",
    re.VERBOSE,
)
_OTHER_UNITS = ("km", "mi", "miles", "cycles", "kv", "mw", "mva", "ohm", "ohms", "pu", "p.u.", "pcs", "gbps", "mbps")


class Heading(NamedTuple):
    """A heading in two parts, both in lower case."""

    words: str  # with one space between them, as in "mean time to repair"
    unit: str  # what stands in brackets at its end, or else a last phrase that is a unit; or ""


@lru_cache(maxsize=4096)
def split_heading(text: str) -> Heading:
    """Part a heading into words and unit: "MTTR (h)", "mttr_hours" and "MTTR in h" all have the words "mttr"."""
    normal = _normal(text)
    bracketed = _BRACKETED.fullmatch(normal)
    if bracketed:
        return Heading(plain_words(bracketed[1]), bracketed[2].strip().lower())
    spaced = _parted(normal).replace("_", " ").lower()
    for gap in re.finditer(r"[ ,]+|(?=[/%])", spaced):
        words = plain_words(spaced[: gap.start()])
        unit = spaced[gap.end() :].removeprefix("in ")
        # The last word of "failure rate per year" is no unit by itself, so the longest phrase is tried first.
        if words and _is_measure(unit):
            return Heading(words, unit)
    return Heading(plain_words(normal), "")


def plain_words(text: str) -> str:
    """Return the words of a text in lower case: "FromBus", "from_bus" and "From bus:" are all "from bus"."""
    return " ".join(re.findall(r"[^\W_]+|[#%]", _parted(_normal(text)).lower()))


def is_bracketed(cell: str) -> bool:
    """Tell whether a whole cell stands in round or square brackets."""
    return cell.startswith(("(", "[")) and cell.endswith((")", "]"))


def is_unit(cell: str) -> bool:
    """Tell whether a cell could stand in a row of units. Any words in brackets could, but no number."""
    text = _normal(cell).lower()
    if is_bracketed(text):
        return not re.fullmatch(r"[-−+]?[\d.,]+", text[1:-1].strip()) or text[1:-1] == "1"
    return text in _OTHER_UNITS or (_is_measure(text) and not re.match(r"\d(?!\s*/)|10\^", text))


def _is_measure(text: str) -> bool:
    found = UNIT.fullmatch(text)
    return text in _PERCENT or is_rate_unit(text) or bool(found and is_time_unit(found["word"]))


def _normal(text: str) -> str:
    """Write a raised exponent with a caret, and other variant forms of letters and spaces plainly."""
    marked = re.sub("(?=[⁰¹²³⁴-⁹⁻])(?<![⁰¹²³⁴-⁹⁻])", "^", text[:_LONGEST])
    return " ".join(unicodedata.normalize("NFKC", marked).split())


def _parted(text: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
