"""Draw a small model from a seed: a stage and a block in series, or a network of two-way links."""

import os
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from random import Random

from . import block_data
from .block_data import FAMILIES, REPAIRS, STATED_RATES, Dealer, drawn_from
from .models import (
    FAILURE_DATA,
    HOURS_IN,
    TOTAL_RATES,
    Attributes,
    ByPhase,
    Diagram,
    Edge,
    Law,
    Parameter,
    Quantity,
    elements,
    hours,
    spelt_as,
    total_rate,
    uses,
)

DEFAULT_SEEDS = range(24)
TOP_UNITS = [None, None, *HOURS_IN]
# The states of a queue for one crew grow as the factorial of its units.
MOST_QUEUED = 5
# A formula in the last of these is longer than a line of generated code.
STEMS = ["pump", "valve", "circulating_pump_of_the_secondary_cooling_loop"]


def seeds() -> range:
    """Return the seeds that RBD_ROUTE_SEEDS asks for, as COUNT or FIRST:STOP."""
    asked = os.environ.get("RBD_ROUTE_SEEDS")
    return range(*map(int, asked.split(":"))) if asked else DEFAULT_SEEDS


class Builder:
    """It adds elements to one file. The builders of a model share `names`, which keeps every name unique."""

    def __init__(self, draw: Dealer, family: block_data.Entry, names: list[str], unit: str | None) -> None:
        self.draw = draw
        self.family = family
        self.names = names
        self.diagram = Diagram()
        self.stem = draw.choice(STEMS)
        if unit:
            self.diagram.settings["time_unit"] = unit

    def inner(self) -> "Builder":
        """Start a subdiagram, which most often counts in another unit."""
        others = [unit for unit in HOURS_IN if unit != self.diagram.unit]
        return Builder(self.draw, self.family, self.names, self.draw.choice([self.diagram.unit, *others]))

    def name(self, stem: str) -> str:
        self.names.append(f"{stem}_{len(self.names)}")
        return self.names[-1]

    def node(self, attributes: Attributes, *inputs: str, stem: str | None = None) -> str:
        name = self.name(stem or self.stem)
        self.diagram.nodes[name] = attributes
        for tail in inputs:
            self.link(tail, name)
        return name

    def link(self, tail: str, head: str, **attributes: object) -> None:
        self.diagram.edges.append(Edge(tail, head, attributes))

    def block(self, *inputs: str) -> str:
        return self.node(self.data(), *inputs)

    def junction(self, *inputs: str) -> str:
        return self.node({"junction": True}, *inputs, stem="joint")

    def data(self) -> Attributes:
        """Draw a block's data, of which one value may be a named parameter."""
        attributes = self.family(self.draw)
        key = self.draw.choice(list(attributes))
        value = attributes[key]
        if isinstance(value, Quantity | Fraction):
            attributes[key] = self.parameter(value)
        elif isinstance(value, tuple) and key != "alpha":  # alpha factors add up to 1, so none can change alone
            attributes[key] = (self.parameter(value[0]), *value[1:])
        elif isinstance(value, Law):
            last = list(value.arguments)[-1]
            attributes[key] = Law(value.name, value.arguments | {last: self.parameter(value.arguments[last])})
        return attributes

    def parameter(self, value: object) -> Parameter:
        name = self.name("figure")
        self.diagram.parameters[name] = value
        return Parameter(name)

    def constant_rate(self) -> Attributes:
        """Draw a single unit with a constant rate, which is repaired if the family's blocks are."""
        if self.family in (block_data.fixed_block, block_data.unrepaired_block):
            return drawn_from(self.draw, STATED_RATES)
        return drawn_from(self.draw, STATED_RATES, REPAIRS)


# Each stage hangs its elements on the node `start`, and returns its last node.
def single(build: Builder, start: str) -> str:
    return build.block(start)


def parallel(build: Builder, start: str) -> str:
    return build.junction(build.block(start), build.block(start))


def vote(build: Builder, start: str) -> str:
    voters = [build.block(start), build.block(start), build.node(build.constant_rate(), start)]
    return build.node({"k": 2}, *voters, stem="vote")


def bridge(build: Builder, start: str) -> str:
    """Its failing links are one two-way link, one that is drawn backwards, and one that is drawn twice."""
    upper = build.block(start)
    lower = build.junction()
    end = build.junction()
    feed = build.name("cable")
    build.link(start, lower, name=feed, **build.data())
    build.link(upper, lower, name=build.name("cable"), dir="both", **build.constant_rate())
    build.link(end, lower, name=build.name("cable"), dir="back", **build.constant_rate())
    build.link(upper, end, same_as=feed)
    return end


def repeated(build: Builder, start: str) -> str:
    first = build.block(start)
    other = build.block(start)
    again = build.node({"same_as": first}, other)
    return build.junction(build.node(build.constant_rate(), first), again)


def common_cause(build: Builder, start: str) -> str:
    """The two members spell their rates differently, and those may be unlike."""
    draw = build.draw
    first = build.constant_rate() | {"ccf": build.name("cause"), "beta": draw.one_of("0.05", "0.1")}
    if build.family is block_data.proof_tested_block:
        first |= {"test_interval": draw.time(720), "dc": draw.one_of("0.6"), "beta_d": draw.one_of("0.02")}
    spelling = draw.choice([key for key in TOTAL_RATES if key not in first])
    second = {key: value for key, value in first.items() if key not in TOTAL_RATES}
    second[spelling] = spelt_as(spelling, total_rate(build.diagram, first) * draw.one_of("1", "0.5"))
    return build.junction(build.node(first, start), build.node(second, start))


def unlike_spare(build: Builder, start: str) -> str:
    main = build.node(build.constant_rate(), start)
    spare = build.constant_rate() | {"standby": "cold", "backs_up": main, "switch": build.draw.one_of("0.9", "0.97")}
    return build.junction(main, build.node(spare, start))


def own_time_unit(build: Builder, start: str) -> str:
    """This is how `convert` writes the blocks of a subdiagram that counts in another unit."""
    unit = build.draw.choice([unit for unit in HOURS_IN if unit != build.diagram.unit])
    node = build.node(build.family(build.draw) | {"block_time_unit": unit}, start)
    end = build.junction()
    build.link(node, end, name=build.name("cable"), block_time_unit=unit, **build.constant_rate())
    return end


def subdiagram(build: Builder, start: str) -> str:
    inner = build.inner()
    end = build.draw.choice([single, single, parallel, common_cause])(inner, "IN")
    inner.link(end, "OUT")
    return _use(build, inner.diagram, start, build.draw.choice([{}, {"copies": 2, "needed": 1}]))


def copies_that_share(build: Builder, start: str) -> str:
    """The copies of a subdiagram have one node and one link in common."""
    inner = build.inner()
    common = inner.node(inner.constant_rate() | {"shared": True}, inner.block("IN"))
    inner.link(common, "OUT", name=inner.name("cable"), shared=True, **inner.constant_rate())
    return _use(build, inner.diagram, start, {"copies": 2, "needed": build.draw.choice([1, 1, 2])})


def _use(build: Builder, inner: Diagram, start: str, copies: Attributes) -> str:
    node = {"diagram": inner, **copies}
    if inner.parameters and build.draw.random() < 0.3:
        name, value = next(iter(inner.parameters.items()))
        if isinstance(value, Quantity):
            value = replace(value, in_hours=value.in_hours / 2, unit="hours")
        node["parameters"] = {name: build.parameter(value)}
    return build.node(node, start, stem="train")


STAGES: list[Callable[[Builder, str], str]] = [
    common_cause,
    subdiagram,
    vote,
    bridge,
    copies_that_share,
    parallel,
    unlike_spare,
    repeated,
    own_time_unit,
    subdiagram,
]


def draw_model(seed: int) -> Diagram:
    """Draw a stage and a block. The counts of stages and of families share no factor, so in time all pairs meet."""
    draw = Dealer(seed, turn=seed // len(FAMILIES))
    build = Builder(draw, FAMILIES[seed % len(FAMILIES)], [], draw.choice(TOP_UNITS))
    settings = build.diagram.settings
    if draw.random() < 0.25:
        settings |= {"source": "inlet", "sink": "outlet"}
    if draw.random() < 0.5:
        settings["time"] = draw.time(1200, 2160)
    if draw.random() < 0.7:
        settings["format"] = 2
    end = STAGES[seed % len(STAGES)](build, settings.get("source", "IN"))
    last = single(build, end)
    build.link(last, settings.get("sink", "OUT"))
    if seed % 2:
        _document(build.diagram, last)
    if build.family in (block_data.repaired_block, block_data.dependent_block) and _units(build.diagram) <= MOST_QUEUED:
        settings["crews"] = 1
    if uses(build.diagram, "pdf", "hazard"):
        settings.pop("time", None)  # a PFD over it would integrate an integral, which is a hundred times slower
    return build.diagram


def draw_plant(seed: int) -> Diagram:
    """Draw a model with a demand, and with capacities on its blocks, junctions and subdiagrams.

    The last block alone meets the demand. A block that is drawn more than once can have no capacity.
    """
    model = draw_model(seed)
    last = model.edges[-1].tail
    draw = Random(seed)
    model.settings["demand"] = Fraction(10)
    repeated = {edge.attributes.get("same_as") for edge in model.edges}
    repeated |= {node.get("same_as") for node in model.nodes.values()}
    for name, (attributes, _) in elements(model).items():
        if name in repeated or attributes.keys() & {"same_as", "shared"}:
            continue
        if name == last:
            attributes["capacity"] = "100%"
        elif "diagram" in attributes or draw.random() < 0.6:
            attributes["capacity"] = Fraction(draw.choice(["6.5", "7.5", "12"]))
    return model


def draw_maintained(seed: int) -> Diagram:
    """Draw a block that is renewed by age, one with spares, and a subdiagram whose copies are renewed in turn."""
    draw = Dealer(seed, turn=seed)
    build = Builder(draw, block_data.repaired_block, [], draw.choice(TOP_UNITS))
    build.diagram.settings |= {"format": 3, "time": hours(1200), "downtime_cost": draw.rate("50")}
    by_age = drawn_from(draw, block_data.NAMED_LAWS) | {"replace_at": build.parameter(draw.time(240, 480))}
    by_age |= {key: draw.one_of("2.5", "40") for key in ("cost", "pm_cost", "mass", "weight", "volume", "power")}
    stocked = {"mttf": draw.life_time(), "mttr": draw.time(24), "stock": seed % 3, "lead_time": draw.time(720)}
    stocked["repair_cost"] = draw.one_of("300")
    inner = build.inner()
    in_turn = drawn_from(draw, block_data.NAMED_LAWS) | {"copies": 3, "needed": 2, "stagger": True}
    in_turn |= {"pm_interval": draw.time(720), "pm_duration": draw.time(24)}
    inner.link(inner.node(in_turn, "IN"), "OUT")
    end = _use(build, inner.diagram, build.node(stocked, build.node(by_age, "IN")), {})
    build.link(end, "OUT")
    return build.diagram


def draw_mission(seed: int) -> Diagram:
    """Draw a mission in three phases: a vote, a block that is drawn twice, and copies of a subdiagram with a way round.

    The subdiagram takes its phases from the outer file, and most often counts in another unit.
    """
    draw = Dealer(seed, turn=seed)
    build = Builder(draw, block_data.unrepaired_block, [], draw.choice(TOP_UNITS))
    phases = {"climb": draw.time(240), "cruise": build.parameter(draw.time(480, 600)), "descent": draw.time(480)}
    build.diagram.settings["phases"] = phases
    if draw.random() < 0.5:
        build.diagram.settings["format"] = 3

    def part_time() -> Attributes:
        duty = ByPhase({"cruise": draw.one_of("0.25"), "else": Fraction(1)})
        return drawn_from(draw, block_data.NAMED_LAWS) | {"duty_cycle": draw.choice([duty, draw.one_of("0.5")])}

    def rates_by_phase(file: Builder) -> Attributes:
        key, value = draw.choice([("rate", draw.failure_rate), ("mttf", draw.life_time)])
        return {key: ByPhase({"climb": file.parameter(value()), "else": value()})}

    counts = {"copies": 3, "needed": ByPhase({"climb": "all", "cruise": 1, "descent": 2})}
    voters = [build.node(own, "IN") for own in (part_time(), rates_by_phase(build) | counts, build.constant_rate())]
    voter = build.node({"k": ByPhase({"climb": 3, "else": 2})}, *voters, stem="vote")
    again = build.node({"same_as": voters[0], "needed_in": ("cruise",)}, voter)

    inner = build.inner()
    inner.link(inner.node(part_time(), inner.node(rates_by_phase(inner), "IN")), "OUT")
    presence = [{}, {"needed_in": ("climb", "descent")}, {"only_in": ("climb", "cruise")}][seed % 3]
    copies = {"copies": 2, "needed": ByPhase({"climb": 2, "else": 1})} if seed % 4 else {}
    build.link(_use(build, inner.diagram, again, copies | presence), "OUT")
    build.link(again, "OUT", name=build.name("cable"), only_in=("descent",), **build.constant_rate())
    return build.diagram


def _document(model: Diagram, block: str) -> None:
    """Add the attributes that change no figure. The description names parameters, which must stay mere words."""
    model.settings |= {"title": "Cooling", "author": "A. Moreau", "revision": "1.10", "date": "2025-03-01"}
    model.settings["require"] = "99%"
    model.nodes[block] |= {"description": f"Set by {', '.join(model.parameters)}", "data_source": "Field returns"}


def _units(model: Diagram) -> int:
    """Count the units that can fail, with one more for each common cause."""
    own = [*model.nodes.values(), *(edge.attributes for edge in model.edges)]
    count = sum(data.get("copies", 1) + ("ccf" in data) for data in own if data.keys() & FAILURE_DATA)
    return count + sum(node.get("copies", 1) * _units(node["diagram"]) for node in model.subdiagrams().values())


def draw_network(seed: int) -> Diagram:
    """Draw a ring of three sites, and a fourth on a spur. The sites may fail too, by their own data or by a default."""
    draw = Dealer(seed, turn=seed)
    build = Builder(draw, block_data.repaired_block, [], draw.choice(TOP_UNITS))
    sites = [build.node({}, stem="site") for _ in range(4)]
    for tail, head in [(0, 1), (1, 2), (2, 0), (2, 3)]:
        build.link(sites[tail], sites[head], name=build.name("cable"), **build.constant_rate())
    network = build.diagram
    network.settings |= {"directed": False, "terminals": draw.choice(["all", ",".join(sites[1:])])}
    network.settings |= {"format": 2, "time": hours(1200)}
    if seed % 3 == 1:
        network.node_default = build.constant_rate()
    if seed % 3 == 2:
        network.nodes = {site: build.data() for site in sites}
    if seed % 3 == 0:
        network.settings["crews"] = 1
    return network


def draw_tested_group(seed: int) -> Diagram:
    """Draw a common-cause group of three, which is still a group when one member has left."""
    draw = Dealer(seed, turn=seed)
    build = Builder(draw, block_data.proof_tested_block, [], draw.choice(TOP_UNITS))
    data = build.constant_rate() | {"test_interval": draw.time(720), "ccf": "cause", "beta": draw.one_of("0.1")}
    build.link(build.junction(*(build.node(dict(data), "IN") for _ in range(3))), "OUT")
    return build.diagram


def draw_part_in_another_unit(seed: int) -> Diagram:
    """Draw a subdiagram of one block, whose own data may or may not hold a time."""
    draw = Dealer(seed, turn=seed)
    build = Builder(draw, block_data.unrepaired_block, [], "hours")
    inner = Builder(draw, build.family, build.names, "days")
    inner.link(inner.node(inner.constant_rate(), "IN"), "OUT")
    build.link(_use(build, inner.diagram, "IN", {}), "OUT")
    return build.diagram
