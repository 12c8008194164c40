"""Find the two columns that hold the ends of links."""

import re
from collections.abc import Sequence

from ...model.vocabulary import canonical
from .headings import plain_words

_PLAIN_ENDS = (("from", "to"), ("source", "target"))
# A side is a word that says which end of a link is meant. These are the pairs of sides. Any other word of the heading
# must be one of the _FILLERS.
_SIDES = """from:to source:target source:destination source:dest source:sink src:dst src:dest src:tgt src:target
    origin:destination orig:dest start:end begin:end a:b a:z u:v i:j 1:2 0:1 f:t fr:to tail:head local:remote
    local:neighbor local:neighbour local:peer init:term upstream:downstream sending:receiving near:far"""
_OTHER_SIDES = [tuple(pair.split(":")) for pair in _SIDES.split()]
_NOUNS = "node|bus|site|endpoint|end|vertex|device|host|switch|router|station|substation|junction|city|point|side"
_FILLERS = re.compile(rf"{_NOUNS}|id|name|no|nr|num|number|code|location|terminal|termination|airport|hostname")
_JOINED = re.compile(rf"\b(from|to|src|dst|source|target|start|end|[ft])?({_NOUNS})([abz]|\d|id)?\b")


def plain_ends(headings: Sequence[str]) -> tuple[int, int] | None:
    """Return the columns from and to, or source and target, if there are such."""
    keys = [canonical(re.sub(r"\s*[(\[].*", "", heading[:200])) for heading in headings]
    for first, second in _PLAIN_ENDS:
        if first in keys and second in keys:
            return keys.index(first), keys.index(second)
    return None


def usual_ends(headings: Sequence[str]) -> list[tuple[int, int]]:
    """Return each pair of headings that differ only in their side, such as "From Bus" and "To Bus"."""
    # Any word of a heading may be its side, so a column is filed under each word, together with the other words.
    columns: dict[tuple[str, tuple[str, ...]], int] = {}
    for position, heading in enumerate(headings):
        words = _words(heading)
        for at, side in enumerate(words):
            rest = (*words[:at], *words[at + 1 :])
            if all(map(_FILLERS.fullmatch, rest)) and (rest or not side.isdigit()):
                columns.setdefault((side, rest), position)
    pairs = []
    for first, second in _OTHER_SIDES:
        for (side, rest), position in columns.items():
            if side == first and (second, rest) in columns:
                pairs.append((position, columns[second, rest]))
    return pairs


def _words(heading: str) -> list[str]:
    """Return a heading's words, with those such as "frombus" and "node1" parted; or none if it has too many."""
    parted = _JOINED.sub(lambda found: " ".join(filter(None, found.groups())), plain_words(heading))
    words = re.findall(r"\d+|[^\W\d]+", parted)
    return words if len(words) <= 4 else []
