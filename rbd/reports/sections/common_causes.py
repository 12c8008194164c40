"""List the common-cause groups, each with its model, and the rates that follow from that model."""

import math

from ...laws.named import Fixed
from ...markup.numbers import per, plural
from ...model.blocks import Block
from ...model.common_causes import CauseGroup
from ..contents import Cell, Described, Notice, Part, Row, Table, Text
from ..subject import Subject, Topic
from ..wording import NOTHING, names_text
from .input_texts import MOST_ROWS, attribute_text, compact_names, duty_cycle_key, percent_text, small_input_text

_MOST_GROUPS = 40
_MODELS = {"beta": "Beta factor", "mgl": "Multiple Greek letters", "alpha": "Alpha factors"}
_GREEK_LETTERS = "βγδεζηθικλμνξοπ"
_RULES = {
    "beta": "With a beta factor, one cause fails the whole group. It has β times the rate of a unit.",
    "mgl": (
        "With multiple Greek letters, β of a unit's failures strike at least one other unit, γ of those at least two "
        "others, and so on. Those that strike exactly k of the n units are divided equally among the C(n − 1, k − 1) "
        "causes that include the unit."
    ),
    "alpha": (
        "With alpha factors, αk of the group's failures strike exactly k of its n units. Each such cause has "
        "k αk / (C(n − 1, k − 1) Σ j αj) times the rate of a unit."
    ),
}


def _factors_text(subject: Subject, group: CauseGroup) -> str:
    if group.kind == "beta":
        member = subject.model.blocks[group.members[0]]
        symbols = {"beta": "β", "beta_d": "βD"}
        given = [name for name in symbols if name in member.attributes]
        return ", ".join(f"{symbols[name]} = {attribute_text(name, member, subject.model.clock)}" for name in given)
    alphas = [f"α{order}" for order in range(1, len(group.factors) + 1)]
    names = _GREEK_LETTERS if group.kind == "mgl" else alphas
    return ", ".join(f"{name} = {percent_text(factor)}" for name, factor in zip(names, group.factors))


def _group_row(subject: Subject, group: CauseGroup) -> Row:
    members = compact_names(subject, [subject.shown(name) for name in group.members])
    units = plural(group.size, "unit") if group.is_alike else f"{group.size} unlike units"
    cells: list[Cell] = [group.name, Described(members, units), _MODELS[group.kind], _factors_text(subject, group)]
    return Row(cells, group.members)


def _amounts(block: Block, rate_unit: str) -> dict[str, str]:
    """Return what a cause has, or what one unit of a member keeps, by the heading of its column."""
    if block.tests:
        modes = block.tests.units[0]
        hidden = math.fsum(mode.rate for mode in modes if mode.schedules)
        detected = math.fsum(mode.rate for mode in modes if not mode.schedules)
        return {f"λDU {rate_unit}": small_input_text(hidden), f"λDD {rate_unit}": small_input_text(detected)}
    if isinstance(block.law, Fixed):
        return {"Chance of failure": small_input_text(block.law.fails)}
    if block.law is not None and block.law.rate is not None:
        return {f"Failure rate {rate_unit}": small_input_text(block.law.rate)}
    return {}


def _derived_rows(subject: Subject, group: CauseGroup) -> list[tuple[Cell, list[str], dict[str, str]]]:
    """Return the label, the blocks and the amounts of each order of cause, and of what each member keeps."""
    model = subject.model
    rate_unit = f"({per(model.clock.unit)})"
    rows: list[tuple[Cell, list[str], dict[str, str]]] = []
    for order, causes in group.by_order.items():
        detail = f"the cause that fails {plural(order, 'unit')}"
        if len(causes) > 1:
            detail = f"each of the {len(causes):,} causes that fail {order} of the {group.size}"
        amounts = _amounts(model.blocks[causes[0].name], rate_unit)
        amounts = amounts or {"Share of a unit's hazard": percent_text(causes[0].share)}
        rows.append((Described(group.order_name(order), detail), [cause.name for cause in causes], amounts))
    alike: dict[tuple[tuple[str, str], ...], list[str]] = {}
    for name in group.members:
        unit = model.blocks[model.units_of(name)[0]]
        amounts = _amounts(unit, rate_unit)
        amounts = amounts or {"Share of a unit's hazard": percent_text(1 - unit.beta)}
        alike.setdefault(tuple(amounts.items()), []).append(name)
    for items, names in alike.items():
        label = Described(compact_names(subject, [subject.shown(name) for name in names]), "what each unit keeps")
        rows.append((label, names, dict(items)))
    return rows


def _cause_parts(subject: Subject) -> list[Part]:
    everything = list(subject.model.cause_groups.values())
    groups = everything[:_MOST_GROUPS]
    if not groups:
        return []
    rules = [rule for kind, rule in _RULES.items() if any(group.kind == kind for group in groups)]
    if any("beta_d" in subject.model.blocks[group.members[0]].attributes for group in groups):
        rules.append("βD takes the place of β for the detected failures.")
    if not all(group.is_alike for group in groups):
        rules.append("For unlike units, the geometric mean of their rates stands for the rate of a unit.")
    parts: list[Part] = [
        Table(["Group", "Members", "Model", "Factors"], [_group_row(subject, group) for group in groups]),
        Text(" ".join(rules), is_aside=True),
    ]
    derived = [row for group in groups for row in _derived_rows(subject, group)][:MOST_ROWS]
    headings = list(dict.fromkeys(heading for _, _, amounts in derived for heading in amounts))
    rows = [
        Row([label, *(amounts.get(heading, NOTHING) for heading in headings)], blocks)
        for label, blocks, amounts in derived
    ]
    duty_cycles = duty_cycle_key(subject, [member for group in groups for member in group.members])
    parts.append(Text(f"The figures are calculated with these values, which follow from the groups.{duty_cycles}"))
    parts.append(Table(["Cause or block", *headings], rows, numeric=range(1, len(headings) + 1)))
    if others := [group.name for group in everything[_MOST_GROUPS:]]:
        parts.append(Notice(f"These groups are in the model too, and are not listed here: {names_text(others, 8)}."))
    return parts


COMMON_CAUSES = Topic("common-causes", "Common causes", _cause_parts)
