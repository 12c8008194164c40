"""The words and the unit of a column's heading. What the words mean is left to each reader."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from ...model.quantities.values import Clock, is_rate_unit, is_time_unit, number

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
_MULTIPLES = {"hundred": "1e2", "thousand": "1e3", "million": "1e6", "billion": "1e9"}
# This matches a multiple in a heading. Its three groups take a number such as 10^3 or "1,000s", a word such as
# "thousands of", and a factor such as "x1000".
_MULTIPLE = re.compile(
    r"(?:[x×*]\s*)?(?:(?<![\w.])(10\s*(?:\^|\*\*)\s*\d|1e\+?\d|10[³⁴⁵⁶]|1[, ]?0(?:[, ]?0)*(?!\d))'?s?(?![a-z]{2})"
    rf"|({'|'.join(_MULTIPLES)})s?)(?:\s+of\b)?|[x×](10+)"
)
_JOINED_ID = re.compile(r"\b(unit|item|machine|asset|equipment|device|system|part|pump|serial)(id|no|nr|number)\b")
_IN_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
# These units measure how much a thing has been used, where others measure time.
_USAGE = "cycles kilocycles megacycles km miles revolutions revs operations starts demands landings rounds khours"
_USAGE_UNITS = {unit: unit for unit in _USAGE.split()} | {"cycle": "cycles", "kcycles": "kilocycles", "mi": "miles"}
_USAGE_UNITS |= {"kilometres": "km", "kilometers": "km"}
_OTHER_UNITS = ("km", "mi", "miles", "cycles", "kv", "mw", "mva", "ohm", "ohms", "pu", "p.u.", "pcs", "gbps", "mbps")


class Heading(NamedTuple):
    """A heading in two parts, both in lower case."""

    words: str  # with one space between them, as in "mean time to repair"
    unit: str  # what stands in brackets at its end, or else a last phrase such as "h", "per year" or "%"; or ""


@lru_cache(maxsize=4096)
def split_heading(text: str) -> Heading:
    """Part a heading into words and unit: "MTTR (h)", "mttr_hours" and "MTTR in h" all have the words "mttr"."""
    normal = _normal(text)
    bracketed = _BRACKETED.fullmatch(normal)
    if bracketed:
        return Heading(plain_words(bracketed[1]), bracketed[2].strip().lower())
    spaced = _split_camel_case(normal).replace("_", " ").lower()
    for gap in re.finditer(r"[ ,]+|(?=[/%])", spaced):
        words = plain_words(spaced[: gap.start()])
        unit = spaced[gap.end() :].removeprefix("in ")
        # The last word of "failure rate per year" is no unit by itself, so the longest phrase is tried first.
        if words and _is_measure(unit):
            return Heading(words, unit)
    return Heading(plain_words(normal), "")


class MarkedHeading(NamedTuple):
    """A heading whose unit of time or of use may stand anywhere among its words."""

    phrase: str  # its words in lower case, without what is in brackets, and with the letter "U" for each unit
    unit: str | None
    multiple: int  # of that unit, as in "(1000 h)"
    remark: str  # what is in brackets, if that is no unit


def mark_units(text: str) -> MarkedHeading:
    """Find the unit in a heading such as "Hours to failure", which has the phrase "U to failure"."""
    # Words that run together are parted, as in TimeToFailure and machineID. A unit's prefix, as in kV, stays on.
    plain = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|(?<=[a-z]{2})(?=[A-Z])", " ", text[:_LONGEST]).lower()
    plain = _JOINED_ID.sub(r"\1 \2", plain)
    plain = re.sub(r"^#\s*(?=\w)", "number of ", plain).replace("#", " no ")
    brackets = " ".join(_IN_BRACKETS.findall(plain))
    outside = _IN_BRACKETS.sub(" ", plain)
    multiple = 1
    found = _MULTIPLE.search(f"{outside} | {brackets}")
    if found and "=" not in plain:  # a heading with "=" explains codes, as in "(10=failed)"
        multiple = int(number(multiple_text(found[1] or found[2] or found[3]), "the heading's multiple"))
        outside = _MULTIPLE.sub(" ", outside)
        brackets = _MULTIPLE.sub(" ", brackets)
    words = re.findall(r"[^\W_]+", outside)
    unit = _unit_named(brackets.strip().removeprefix("in ").strip(" ."))
    remark = "" if unit else brackets.strip()
    # A single letter counts as a unit only as the last word, as in "time_h". A heading with the word F has none, since
    # the S of "F or S" is not seconds. Of the letters that stand alone, only h is a unit.
    letter_place = len(words) - 1 if (len(words) > 1 and "f" not in words) or words == ["h"] else None
    unit_places = [i for i, word in enumerate(words) if _unit_named(word) and (len(word) > 1 or i == letter_place)]
    unit = unit or next((_unit_named(words[i]) for i in unit_places), None)
    phrase = " ".join("U" if i in unit_places else word for i, word in enumerate(words)) or ("U" if unit else "")
    return MarkedHeading(phrase, unit, multiple, remark)


def multiple_text(written: str) -> str:
    """Return a multiple such as "million" or "1,000" as the text of a number."""
    return _MULTIPLES.get(written) or re.sub("[, ]", "", written)


def _unit_named(word: str) -> str | None:
    """Return the standard name of the unit of time or of use that a word stands for, or None."""
    return Clock.named(word).unit if is_time_unit(word) else _USAGE_UNITS.get(word)


def plain_words(text: str) -> str:
    """Return the words of a text in lower case: "FromBus", "from_bus" and "From bus:" are all "from bus"."""
    return " ".join(re.findall(r"[^\W_]+|[#%]", _split_camel_case(_normal(text)).lower()))


def is_bracketed(cell: str) -> bool:
    """Tell whether a whole cell stands in round or square brackets."""
    return cell.startswith(("(", "[")) and cell.endswith((")", "]"))


def is_unit(cell: str) -> bool:
    """Tell whether a cell could stand in a row of units.

    Any words in brackets could. A number could not, except "(1)", which marks a column without a dimension.
    """
    text = _normal(cell).lower()
    if is_bracketed(text):
        return not re.fullmatch(r"[-−+]?[\d.,]+", text[1:-1].strip()) or text[1:-1] == "1"
    return text in _OTHER_UNITS or (_is_measure(text) and not re.match(r"\d(?!\s*/)|10\^", text))


def _is_measure(text: str) -> bool:
    """Tell whether a text is a percentage sign, or a unit of time or of rate."""
    found = UNIT.fullmatch(text)
    return text in _PERCENT or is_rate_unit(text) or bool(found and is_time_unit(found["word"]))


def _normal(text: str) -> str:
    """Write a raised exponent with a caret, and other variant forms of letters and spaces plainly."""
    marked = re.sub("(?=[⁰¹²³⁴-⁹⁻])(?<![⁰¹²³⁴-⁹⁻])", "^", text[:_LONGEST])
    return " ".join(unicodedata.normalize("NFKC", marked).split())


def _split_camel_case(text: str) -> str:
    """Put a space between the words of a name such as FromBus."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
