"""The table of attributes: one row for each name that a model's file may use.

The readers, the writers, overrides, the JSON Schema and the rule for older formats all take what they know of an
attribute from its row. `vocabulary.py` has the views of the table that they use.

A *format* is a version of rbd's model format, and not a type of file. A *unit* is one of a block's identical copies,
except in "time unit" and where a number has one. A *bare* time or rate is written without its unit of time.
"""

from enum import Enum, auto
from typing import NamedTuple


class Kind(Enum):
    """What sort of value an attribute holds."""

    PROBABILITY = auto()
    PROBABILITIES = auto()  # a list, such as "0.1, 0.3"
    AMOUNT = auto()  # a number of 0 or more, without a unit
    FLOW = auto()  # a number of 0 or more, with a label such as MW if wished, or a percentage
    TIME = auto()
    RATE = auto()
    FIT = auto()  # a rate whose bare numbers are failures per 1e9 hours
    COUNT = auto()  # a whole number of 1 or more, unless the row allows 0
    LAW = auto()  # such as "weibull(shape=2, scale=1000)"
    EXPRESSION = auto()  # a formula in the time t
    FLAG = auto()
    CHOICE = auto()  # one of the row's `choices`
    NAME = auto()  # of a node, a block or a group
    TEXT = auto()  # the name of a time unit or of a file
    NAMES = auto()
    PARAMETERS = auto()
    VOTE = auto()  # so many out of so many, such as 2oo3
    PROSE = auto()  # any text, which is shown as it stands
    REQUIREMENT = auto()  # a probability, or a safety integrity level such as SIL2
    CAPABILITY = auto()  # a systematic capability from 1 to 4, such as 3 or SC3
    PHASES = auto()  # names with lengths of time, such as "launch=1h, cruise=6mo"
    PHASE_NAMES = auto()  # such as "launch, landing"


class Topic(Enum):
    """What an attribute is about. Rules that concern several attributes at once are stated by topic."""

    FAILURE = auto()  # a block takes only one kind of failure data, from this topic or the next two
    SERVICE_LEVEL = auto()  # failure data, stated as an availability
    SPLIT_RATE = auto()  # failure data, stated as a hidden and a detected rate
    REPAIR = auto()  # a block takes one of these
    STANDBY = auto()
    TESTS = auto()
    BLOCK = auto()  # any other data of a block, with rules of its own in blocks.py
    PLAIN = auto()  # data of a block with no rule beyond its row
    MAINTENANCE = auto()  # planned work, and spares on the shelf
    COST = auto()  # what a block costs or uses up, which changes no probability and makes no block
    CAPACITY = auto()  # what an element carries, whether or not it is a block
    DIAGRAM = auto()  # no data of a block: the structure, or a setting of the whole model
    DOCUMENTATION = auto()  # text for the model's readers, which changes no figure


NODE, EDGE, GRAPH = "node", "edge", "graph"


class Attribute(NamedTuple):
    """One row of the table."""

    name: str
    kind: Kind
    topic: Topic
    meaning: str  # one line of help
    places: tuple[str, ...] = (NODE, EDGE)  # the sorts of element on which it may be written
    format: int = 1  # the first format that has it
    aliases: tuple[str, ...] = ()
    needs: str | None = None  # an attribute that must stand beside it
    choices: tuple[str, ...] = ()
    above_zero: bool = False  # 0 is not a valid value
    most: int | None = None  # the largest valid value
    shapes_common_cause: bool = False  # the members of a common-cause group must agree on it
    by_level: bool = False  # from format 3 on, it may be a list with a value for each level of test
    may_be_zero: bool = False  # 0 is a valid count
    may_be_never: bool = False  # "inf" is a valid time
    by_phase: bool = False  # from format 3 on, it may have a value for each phase, as in "launch: 4, else: 2"

    @property
    def dimension(self) -> int:
        """The power of time in its value: 1 for a time, -1 for a rate, and 0 for anything else."""
        return {Kind.TIME: 1, Kind.RATE: -1}.get(self.kind, 0)


def _failure(name: str, kind: Kind, meaning: str, *aliases: str) -> Attribute:
    return Attribute(name, kind, Topic.FAILURE, meaning, aliases=aliases, shapes_common_cause=True)


# This is the largest load_exponent. It is far above any measured one, yet small enough that no rate overflows.
_STEEPEST_LOAD = 20

# fmt: off
_ROWS = (
    # How a block fails.
    _failure("reliability", Kind.PROBABILITY, "The chance that it works.", "r", "p"),
    _failure("unreliability", Kind.PROBABILITY, "The chance that it has failed.", "q"),
    _failure("rate", Kind.RATE, "A constant failure rate.", "failure_rate", "lambda", "λ")._replace(by_phase=True),
    _failure("mttf", Kind.TIME, "The mean time to failure, at a constant rate.", "mtbf")._replace(
        above_zero=True, by_phase=True),
    _failure("fit", Kind.FIT, "A constant rate, in failures per 1e9 hours.")._replace(by_phase=True),
    _failure("life", Kind.LAW, "A named law of the time to failure."),
    _failure("pdf", Kind.EXPRESSION, "The density of the time to failure."),
    _failure("cdf", Kind.EXPRESSION, "The chance that it has failed by the time t."),
    _failure("survival", Kind.EXPRESSION, "The chance that it works up to the time t."),
    _failure("hazard", Kind.EXPRESSION, "The failure rate at the time t."),
    Attribute("availability", Kind.PROBABILITY, Topic.SERVICE_LEVEL, "The share of the time that it works.",
              format=2, shapes_common_cause=True),
    Attribute("unavailability", Kind.PROBABILITY, Topic.SERVICE_LEVEL, "The share of the time that it is down.",
              format=2, shapes_common_cause=True),
    Attribute("lambda_du", Kind.RATE, Topic.SPLIT_RATE, "The rate of dangerous failures that stay hidden.",
              format=2, needs="test_interval", shapes_common_cause=True),
    Attribute("lambda_dd", Kind.RATE, Topic.SPLIT_RATE, "The rate of dangerous failures that diagnostics find.",
              format=2, shapes_common_cause=True),
    Attribute("at", Kind.TIME, Topic.BLOCK, "The time at which the reliability holds.",
              above_zero=True, shapes_common_cause=True),
    Attribute("duty_cycle", Kind.PROBABILITY, Topic.BLOCK, "The share of the clock at which it ages.",
              format=3, shapes_common_cause=True, by_phase=True),

    # What else IEC 61508 asks of it.
    Attribute("lambda_s", Kind.RATE, Topic.PLAIN, "The rate of safe failures.", format=3),
    Attribute("lambda_sd", Kind.RATE, Topic.PLAIN, "The rate of safe failures that diagnostics find.", format=3),
    Attribute("lambda_su", Kind.RATE, Topic.PLAIN, "The rate of safe failures that diagnostics miss.", format=3),
    Attribute("device_type", Kind.CHOICE, Topic.PLAIN, "A if its ways of failing are all well known, or else B.",
              format=3, choices=("A", "B")),
    Attribute("systematic_capability", Kind.CAPABILITY, Topic.PLAIN, "The highest SIL that its design is fit for.",
              format=3),

    # How it is repaired.
    Attribute("mttr", Kind.TIME, Topic.REPAIR, "The mean time to repair.", shapes_common_cause=True),
    Attribute("repair_rate", Kind.RATE, Topic.REPAIR, "A constant rate of repair.",
              above_zero=True, shapes_common_cause=True),
    Attribute("repair", Kind.LAW, Topic.REPAIR, "A named law of the time to repair.",
              format=2, shapes_common_cause=True),
    Attribute("crews", Kind.COUNT, Topic.PLAIN, "How many units can be under repair at once.",
              places=(NODE, EDGE, GRAPH), format=2),

    # Its redundancy.
    Attribute("copies", Kind.COUNT, Topic.BLOCK, "How many identical units it has."),
    Attribute("needed", Kind.COUNT, Topic.BLOCK, "How many of its units must work, or all.",
              needs="copies", by_phase=True),
    Attribute("vote", Kind.VOTE, Topic.BLOCK, "Its needed and its copies at once, as in 2oo3.", format=3),
    Attribute("load_exponent", Kind.AMOUNT, Topic.PLAIN, "How fast the rate of its units rises as they take more load.",
              format=2, needs="copies", most=_STEEPEST_LOAD),
    Attribute("standby", Kind.CHOICE, Topic.STANDBY, "Its spares wait until they are needed.",
              choices=("cold", "warm")),
    Attribute("switch", Kind.PROBABILITY, Topic.STANDBY, "The chance that a switch-over works.", needs="standby"),
    Attribute("dormant_rate", Kind.RATE, Topic.STANDBY, "The failure rate of a waiting spare.", needs="standby"),
    Attribute("backs_up", Kind.NAME, Topic.STANDBY, "The block for which this one is a spare.",
              format=2, needs="standby"),

    # Its common cause.
    Attribute("ccf", Kind.NAME, Topic.BLOCK, "The name of its common-cause group.", needs="beta"),
    Attribute("beta", Kind.PROBABILITY, Topic.BLOCK, "The share of its failures that the common cause has.",
              needs="ccf", shapes_common_cause=True),
    Attribute("mgl", Kind.PROBABILITIES, Topic.PLAIN, "In place of beta, the multiple Greek letters from beta on.",
              format=3, needs="ccf", shapes_common_cause=True),
    Attribute("alpha", Kind.PROBABILITIES, Topic.PLAIN, "In place of beta, the alpha factors from the first on.",
              format=3, needs="ccf", shapes_common_cause=True),

    # Its proof tests. Each of these needs test_interval too, though stagger may have pm_interval instead.
    Attribute("test_interval", Kind.TIME, Topic.TESTS, "The time between proof tests.",
              format=2, above_zero=True, by_level=True),
    Attribute("first_test", Kind.TIME, Topic.TESTS, "The time of the first proof test.", format=2),
    Attribute("stagger", Kind.FLAG, Topic.TESTS, "Its copies are tested or renewed in turn.", format=2),
    Attribute("dc", Kind.PROBABILITY, Topic.TESTS, "The share of its failures that diagnostics find.",
              format=2, shapes_common_cause=True),
    Attribute("test_coverage", Kind.PROBABILITY, Topic.TESTS, "The share of hidden failures that a test finds.",
              format=2, shapes_common_cause=True, by_level=True),
    Attribute("full_test_interval", Kind.TIME, Topic.TESTS, "The time between tests that find every failure.",
              format=2, above_zero=True),
    Attribute("beta_d", Kind.PROBABILITY, Topic.TESTS, "The beta of the failures that diagnostics find.",
              format=2, needs="ccf", shapes_common_cause=True),

    # Its planned work, and its spares.
    Attribute("replace_at", Kind.TIME, Topic.MAINTENANCE, "The age at which a unit is renewed.",
              format=3, above_zero=True, may_be_never=True),
    Attribute("pm_interval", Kind.TIME, Topic.MAINTENANCE, "The time between the dates on which a unit is renewed.",
              format=3, above_zero=True, may_be_never=True),
    Attribute("pm_duration", Kind.TIME, Topic.MAINTENANCE, "How long planned work keeps a unit down.", format=3),
    Attribute("stock", Kind.COUNT, Topic.MAINTENANCE, "How many spares are kept on the shelf.",
              format=3, needs="lead_time", may_be_zero=True),
    Attribute("lead_time", Kind.TIME, Topic.MAINTENANCE, "How long a spare takes to arrive.", format=3, needs="stock"),

    # What it costs and uses up.
    Attribute("cost", Kind.AMOUNT, Topic.COST, "The price of one unit.", format=3),
    Attribute("repair_cost", Kind.AMOUNT, Topic.COST, "The cost of each failure of a unit.", format=3),
    Attribute("pm_cost", Kind.AMOUNT, Topic.COST, "The cost of each planned renewal of a unit.", format=3),
    Attribute("mass", Kind.AMOUNT, Topic.COST, "The mass of one unit.", format=3),
    Attribute("weight", Kind.AMOUNT, Topic.COST, "The weight of one unit.", format=3),
    Attribute("volume", Kind.AMOUNT, Topic.COST, "The volume of one unit.", format=3),
    Attribute("power", Kind.AMOUNT, Topic.COST, "The power that one unit draws.", format=3),
    Attribute("downtime_cost", Kind.RATE, Topic.DIAGRAM, "The cost of each time unit for which the system is down.",
              places=(GRAPH,), format=3),

    # How much it carries.
    Attribute("capacity", Kind.FLOW, Topic.CAPACITY, "What one working unit carries: a number, or a percentage.",
              format=3),
    Attribute("demand", Kind.FLOW, Topic.CAPACITY, "What the system should deliver, which 100% stands for.",
              places=(GRAPH,), format=3, above_zero=True),

    # The structure.
    Attribute("k", Kind.COUNT, Topic.DIAGRAM, "How many of its inputs this vote needs.", places=(NODE,), by_phase=True),
    Attribute("junction", Kind.FLAG, Topic.DIAGRAM, "It never fails.", places=(NODE,)),
    Attribute("same_as", Kind.NAME, Topic.DIAGRAM, "The block that this one is another drawing of."),
    Attribute("dir", Kind.CHOICE, Topic.DIAGRAM, "The way in which the link works.",
              places=(EDGE,), choices=("forward", "back", "both", "none")),
    Attribute("name", Kind.NAME, Topic.DIAGRAM, "The name of a link that can fail.", places=(EDGE,)),
    Attribute("diagram", Kind.TEXT, Topic.DIAGRAM, "The file of the model that this node stands for.",
              places=(NODE,), format=2),
    Attribute("parameters", Kind.PARAMETERS, Topic.DIAGRAM, "Named values that any number may use.",
              places=(NODE, GRAPH), format=2),
    Attribute("shared", Kind.FLAG, Topic.DIAGRAM, "It is one block for all the uses of its diagram.", format=2),
    Attribute("block_time_unit", Kind.TEXT, Topic.DIAGRAM, "The unit of this block's bare times and rates.", format=2),

    # The phases of a mission.
    Attribute("phases", Kind.PHASES, Topic.DIAGRAM, "The phases of the mission in order, with their lengths.",
              places=(GRAPH,), format=3),
    Attribute("needed_in", Kind.PHASE_NAMES, Topic.DIAGRAM, "The phases that need it; in others it is bypassed.",
              format=3),
    Attribute("only_in", Kind.PHASE_NAMES, Topic.DIAGRAM, "The phases that have it; in others it is absent.", format=3),

    # The whole model.
    Attribute("source", Kind.NAME, Topic.DIAGRAM, "The node from which the system is fed.", places=(GRAPH,)),
    Attribute("sink", Kind.NAME, Topic.DIAGRAM, "The node that must be reached.", places=(GRAPH,)),
    Attribute("terminals", Kind.NAMES, Topic.DIAGRAM, "Nodes that must all be connected.", places=(GRAPH,), format=2),
    Attribute("time", Kind.TIME, Topic.DIAGRAM, "The default mission time.", places=(GRAPH,)),
    Attribute("time_unit", Kind.TEXT, Topic.DIAGRAM, "The unit of bare times and rates.", places=(GRAPH,)),
    Attribute("format", Kind.COUNT, Topic.DIAGRAM, "The version of the file format.", places=(GRAPH,)),
    Attribute("directed", Kind.FLAG, Topic.DIAGRAM, "In JSON, false makes every link two-way.", places=(GRAPH,)),
    Attribute("require", Kind.REQUIREMENT, Topic.DIAGRAM, "The figure that the system must reach.",
              places=(GRAPH,), format=3),

    # What a report shows.
    Attribute("title", Kind.PROSE, Topic.DOCUMENTATION, "The title of the study.", places=(GRAPH,), format=3),
    Attribute("author", Kind.PROSE, Topic.DOCUMENTATION, "Who made the model.", places=(GRAPH,), format=3),
    Attribute("revision", Kind.PROSE, Topic.DOCUMENTATION, "The revision of the model.", places=(GRAPH,), format=3),
    Attribute("date", Kind.PROSE, Topic.DOCUMENTATION, "The date of this revision.", places=(GRAPH,), format=3),
    Attribute("description", Kind.PROSE, Topic.DOCUMENTATION, "What the block is.", format=3),
    Attribute("data_source", Kind.PROSE, Topic.DOCUMENTATION, "Where the block's data come from.", format=3),
)
# fmt: on

ATTRIBUTES = {row.name: row for row in _ROWS}
