"""Lists of attribute names that are drawn from the table in `attributes.py`, by topic and by kind of value.

An attribute may be written in any letter case or by an alias. Inside rbd it has one *canonical* name: Failure-Rate and
lambda are both `rate`. An attribute is *ours* if rbd reads it, as opposed to Graphviz's or the author's own.
Documentation, such as `title`, is not counted as ours, since it changes no figure and so passes through like a note.
Nor are a block's costs and resources, which have no say in what a node or an edge is.
"""

from collections.abc import Mapping
from functools import cache, lru_cache

from .attributes import ATTRIBUTES, EDGE, GRAPH, NODE, Kind, Topic


def _about(*topics: Topic) -> tuple[str, ...]:
    return tuple(name for name, row in ATTRIBUTES.items() if row.topic in topics)


def _of_kind(*kinds: Kind) -> tuple[str, ...]:
    return tuple(name for name, row in ATTRIBUTES.items() if row.kind in kinds)


FORMAT = max(row.format for row in ATTRIBUTES.values())  # the newest version of rbd's model format

# By topic.
# Any of these makes its element a block. A capacity does not, since a junction or a perfect link may have one.
BLOCK = frozenset(ATTRIBUTES) - frozenset(_about(Topic.DIAGRAM, Topic.DOCUMENTATION, Topic.CAPACITY, Topic.COST))
DOCUMENTATION = frozenset(_about(Topic.DOCUMENTATION))
BLOCK_DOCUMENTATION = tuple(name for name in _about(Topic.DOCUMENTATION) if NODE in ATTRIBUTES[name].places)
FAILURE_DATA = _about(Topic.FAILURE, Topic.SERVICE_LEVEL, Topic.SPLIT_RATE)
LONE_DATA = _about(Topic.FAILURE)  # any one of these alone defines how a block fails
SERVICE_LEVELS = _about(Topic.SERVICE_LEVEL)
SPLIT_RATES = _about(Topic.SPLIT_RATE)
REPAIR = _about(Topic.REPAIR)
STANDBY = _about(Topic.STANDBY)
TESTS = _about(Topic.TESTS)
MAINTENANCE = _about(Topic.MAINTENANCE)
RENEWALS = ("replace_at", "pm_interval")  # a block takes one of these
PLANNED_WORK = (*RENEWALS, "pm_duration")
COSTS = _about(Topic.COST)  # of a block, its resources among them
RESOURCES = ("cost", "mass", "weight", "volume", "power")  # each unit takes these once
MONEY = ("cost", "repair_cost", "pm_cost", "downtime_cost")
PLAIN = _about(Topic.PLAIN)  # attributes with no rule beyond their row of the table, such as crews
SAFE_RATES = ("lambda_s", "lambda_sd", "lambda_su")  # the whole, and then its two parts
CAUSE_MODELS = ("beta", "mgl", "alpha")  # a member of a common-cause group has exactly one of these

# By kind of value.
PROBABILITIES = _of_kind(Kind.PROBABILITY)
TIMES = tuple(name for name in _of_kind(Kind.TIME) if name in BLOCK)
RATES = _of_kind(Kind.RATE)
COUNTS = tuple(name for name in _of_kind(Kind.COUNT) if name != "format")
FLOWS = _of_kind(Kind.FLOW)
LAWS = _of_kind(Kind.LAW)
EXPRESSIONS = _of_kind(Kind.EXPRESSION)
NAMES = _of_kind(Kind.NAME)
NUMBERS = frozenset((*_of_kind(Kind.PROBABILITY, Kind.AMOUNT, Kind.FIT, Kind.TIME, Kind.RATE), *COUNTS, *FLOWS))
BY_LEVEL = tuple(name for name, row in ATTRIBUTES.items() if row.by_level)  # one number, or one for each level of test
BY_PHASE = frozenset(name for name, row in ATTRIBUTES.items() if row.by_phase)  # one value, or one for each phase
PRESENCE = _of_kind(Kind.PHASE_NAMES)  # these say in which phases a node or an edge counts
LISTS = frozenset((*_of_kind(Kind.PROBABILITIES), *BY_LEVEL))  # these may hold several numbers
NUMERIC = NUMBERS | LISTS | frozenset((*LAWS, *EXPRESSIONS))  # these may use parameters

ALIASES = {alias: name for name, row in ATTRIBUTES.items() for alias in row.aliases}
NAMES_AT = {
    place: frozenset(name for name, row in ATTRIBUTES.items() if place in row.places) for place in (NODE, EDGE, GRAPH)
}

# These keys of a JSON model hold its diagram, and are not attributes.
JSON_PARTS = ("nodes", "edges", "links", "structure", "subgraphs")
COORDINATES = ("x", "y", "longitude", "latitude", "lon", "lat")
# A drawn diagram keeps its author's label here, since `label` then holds the annotated one.
SAVED_LABEL = "rbd_label"


@cache
def newer_than(file_format: int) -> frozenset[str]:
    """Return the names that a version of the format lacks. Its files may use these words for things of their own."""
    return frozenset(name for name, row in ATTRIBUTES.items() if row.format > file_format)


@cache
def refused_on_subgraphs(file_format: int) -> frozenset[str]:
    """Return the names, beyond those of format 1, that a subgraph may not have in a file of this format."""
    return newer_than(1) - newer_than(file_format) - DOCUMENTATION - frozenset(COSTS)


@lru_cache(maxsize=4096)
def canonical(key: str) -> str:
    """Return the name of the attribute that a key means, whatever its letter case, spacing or alias."""
    name = key.strip().lower().replace("-", "_").replace(" ", "_")
    return ALIASES.get(name, name)


@lru_cache(maxsize=4096)
def is_ours(key: str, place: str) -> bool:
    """Tell whether rbd reads this key on a node, an edge or the graph."""
    name = canonical(key)
    return name in NAMES_AT[place] and name not in DOCUMENTATION and name not in COSTS


def is_documentation(key: str, place: str) -> bool:
    """Tell whether this key holds text for a report, on a node, an edge or the graph."""
    name = canonical(key)
    return name in NAMES_AT[place] and name in DOCUMENTATION


def is_ours_in_every_format(key: str, place: str) -> bool:
    """Tell whether even the oldest format has this key, so that no file can mean something else by it."""
    return is_ours(key, place) and canonical(key) not in newer_than(1)


def is_never(name: str, value: object) -> bool:
    """Tell whether an attribute's value is "inf", where that stands for a time that never comes."""
    return name in ATTRIBUTES and ATTRIBUTES[name].may_be_never and str(value).strip().lower() in ("inf", "infinity")


def is_by_phase(name: str, value: object) -> bool:
    """Tell whether an attribute's value is meant as one for each phase. `phases/values.py` reads such a value."""
    if name not in BY_PHASE:
        return False
    return ":" in value if isinstance(value, str) else isinstance(value, Mapping)
