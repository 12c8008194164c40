"""Attributes of a network file that may not mean what rbd takes them for, or that matter although they are not used.

A file that opened once must go on opening, so each doubt is a warning that names the attribute and how to settle it.

A `place` is what an attribute stands on: "graph", "node" or "edge". `holders` are the mappings of attributes in one
place, such as one for each node. In rbd, the one-letter keys r, p and q are short names for probabilities.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from ...base.errors import listed, quoted
from ...model import vocabulary
from ...model.description import Attributes, Description

_MISSING = frozenset(("nan", "+nan", "-nan", "na", "n/a", "#n/a", "<na>", "nat", "none", "null", "-", "?"))

_LETTERS = ("r", "p", "q")
# Beside one of these, r is a resistance, and p and q are active and reactive power.
_ELECTRICAL = re.compile(
    r"(?:.*_)?(?:b|g|kv|mw|mva|mvar|ohms?|pu|vm|va|vn|voltage|reactance|susceptance|impedance|resistance|conductance"
    r"|tap|(?:v|s|p)_nom|basekv|rate_?[abc]|pd|qd)(?:_.*)?"
)
# Beside one of these, r, p or q may just as well be a radius, a resistance or a pressure.
_PHYSICAL = re.compile(r"(?:.*_)?(?:length|len|km|distance|diameter|radius|pressure|flow|theta|phi)(?:_.*)?")

_COUNT = re.compile(
    r"(?:.*_)?(?:circuits?|parallel|cables|lines|links|fib(?:er|re)s|count|qty|quantity|multiplicity|units|redundancy)"
)
_DIRECTION = re.compile(r"(?:.*_)?(?:(?:bi|un|uni)?direct(?:ed|ion|ional)|(?:one|two)_?way|duplex|reversed?)")
_STATUS = re.compile(
    r"(?:.*_)?(?:status|(?:in|out_of)_?service|(?:in)?active|enabled|disabled|closed|open|operational|planned"
    r"|under_construction|failed|online|offline)"
)
_WORDS_FOR_ON = frozenset(
    ("1", "1.0", "true", "yes", "on", "up", "ok", "active", "in service", "operational", "existing", "live", "online")
)
_WORDS_FOR_NO = frozenset(("0", "0.0", "false", "no"))
_NEGATIVE_STATUS = re.compile(
    r"(?:.*_)?(?:out_of_?service|inactive|disabled|open|planned|under_construction|failed|offline)"
)
# Under any name, these values tell what an attribute is.
_WORDS_FOR_OFF = frozenset(
    ("off", "down", "open", "inactive", "disabled", "offline", "out of service", "planned", "proposed", "failed")
) | {"under construction", "decommissioned", "retired"}
_WORDS_FOR_ONE_WAY = frozenset(("directed", "one way", "oneway", "unidirectional", "simplex"))
_WORDS_FOR_TWO_WAY = frozenset(("undirected", "two way", "twoway", "bidirectional", "duplex", "mutual", "both"))
_TEXTS = ("label", "name", "id", "key", "description", "note", "comment")


def is_missing(key: str, value: Any) -> bool:
    """Tell whether a value is how pandas, R or igraph write that there is none."""
    word = str(value).strip().lower()
    name = vocabulary.canonical(key)
    if name in vocabulary.NAMES:  # NA may well be a name
        return word == "nan"
    return word in _MISSING and (name, word) != ("dir", "none")


def columns_of(holders: Iterable[Attributes]) -> dict[str, list[Any]]:
    """Return the values that are given under each key."""
    columns: dict[str, list[Any]] = {}
    for attributes in holders:
        for key, value in attributes.items():
            columns.setdefault(key, []).append(value)
    return columns


def _words(key: str) -> str:
    """Return link_status for LinkStatus and for 'Link status'."""
    return re.sub(r"[\W_]+", "_", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", "_", key)).strip("_").lower()


def electrical_neighbours(key: str, place: str, keys: Collection[str]) -> list[str]:
    """Return the keys which show that the one-letter `key` is no probability.

    An edge's x is taken for a reactance, but a node's x is only a coordinate.
    """
    if key.strip().lower() not in _LETTERS:
        return []
    return [other for other in keys if _ELECTRICAL.fullmatch(_words(other)) or (place, other.lower()) == ("edge", "x")]


def letter_read_as_data(key: str, place: str, keys: Collection[str]) -> str | None:
    """Return a warning if a one-letter key that is read as data stands beside keys that suggest another meaning."""
    if key.strip().lower() not in _LETTERS:
        return None
    neighbours = electrical_neighbours(key, place, keys) + [
        other for other in keys if _PHYSICAL.fullmatch(_words(other))
    ]
    if not neighbours:
        return None
    name = vocabulary.canonical(key)
    return (
        f"{quoted(key)} is read as {name}, but beside {listed(dict.fromkeys(neighbours), 3)} it may be something else; "
        f"rename it, to {quoted(name)} if that is meant"
    )


def letter_passed_over(key: str, neighbours: Sequence[str]) -> str:
    """Return the warning for a one-letter key that is not read as data."""
    name = vocabulary.canonical(key)
    return (
        f"{quoted(key)} is not read as {name}, since it stands beside {listed(neighbours, 3)}; "
        f"if it is one, rename it to {quoted(name)}"
    )


def doubtful_letters(description: Description) -> list[str]:
    """Return the warnings on r, p and q for a file format, such as JSON, in which they are always read as data."""
    warnings: list[str] = []
    for place, holders in _places(description).items():
        keys = dict.fromkeys(key for attributes in holders for key in attributes)
        warnings += filter(None, (letter_read_as_data(key, place, keys) for key in keys))
    return warnings


def unused_that_matter(description: Description) -> list[str]:
    """Return a warning for each unused attribute that looks like a count, a direction, a status or data."""
    warnings = []
    for place, holders in _places(description).items():
        for key, given in columns_of(holders).items():
            # `tidy.py` puts own_ before a key that could be misread, but the user knows the key as it was written.
            written = key.removeprefix("own_")
            if vocabulary.is_ours(key, place) or written.lower() in _TEXTS:
                continue
            words = {re.sub(r"[-_ ]+", " ", str(value).strip().lower()) for value in set(map(str, given))}
            doubt = _doubt(_words(written), words - _MISSING - {""}, place, is_directed=description.directed)
            if doubt:
                warnings.append(f"{quoted(written)} is not used, but {doubt}")
    return warnings


def _places(description: Description) -> Mapping[str, list[Attributes]]:
    return {"node": list(description.nodes.values()), "edge": [own for *_, own in description.edges]}


def _doubt(name: str, values: set[str], place: str, *, is_directed: bool) -> str | None:
    """Return what an unused attribute may mean, as the end of a warning, or None if it seems harmless."""
    noun = "link" if place == "edge" else "node"
    if _COUNT.fullmatch(name) and _are_counts(values):
        return (
            f"may be a number of units; each {noun} counts once, unless it has copies=N, with needed=M if M must work"
        )
    if place == "edge" and _may_turn_links(name, values, is_directed=is_directed):
        return "may say which way links work; only 'dir' does, as forward, back or both, in a directed graph"
    # Under a name such as "disabled", it is "no" that means in service.
    in_service = _WORDS_FOR_NO if _NEGATIVE_STATUS.fullmatch(name) else _WORDS_FOR_ON
    if values & _WORDS_FOR_OFF or (_STATUS.fullmatch(name) and values - in_service):
        return f"may say that some {noun}s are out of service; all count, so remove any that should not"
    if name not in vocabulary.COORDINATES and _are_like_reliabilities(values):
        return "has values like reliabilities; if it is one, rename it to 'reliability' or 'availability'"
    return None


def _are_like_reliabilities(values: set[str]) -> bool:
    """Tell whether the values are all from 0.5 to 1, and not all 1."""
    fractions = {value for value in values if re.fullmatch(r"0?[.,][5-9]\d*", value)}
    return bool(fractions) and values - fractions <= {"1", "1.0"}


def _are_counts(values: set[str]) -> bool:
    """Tell whether the values are numbers, and not all 1, which would change nothing."""
    return all(re.fullmatch(r"\d+(\.\d*)?", value) for value in values) and any(float(value) != 1 for value in values)


def _may_turn_links(name: str, values: set[str], *, is_directed: bool) -> bool:
    """Tell whether an attribute may give some link another direction than the graph's."""
    agreeing = _WORDS_FOR_ONE_WAY if is_directed else _WORDS_FOR_TWO_WAY
    opposed = _WORDS_FOR_TWO_WAY if is_directed else _WORDS_FOR_ONE_WAY
    return bool(values & opposed or (_DIRECTION.fullmatch(name) and values - agreeing) or (name == "dir" and values))
