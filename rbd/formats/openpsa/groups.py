"""Read the factors of a common-cause group.

A beta-factor, MGL or alpha-factor group becomes one of rbd's own groups. Phi factors do not fit those: each set of k
members has the probability phi_k * Q, however many such sets there are, so a member's total is not Q. Each set of a
phi-factor group therefore becomes a basic event of its own.

A factor's *level* is the number of members that fail together, and Q is the group's distribution.
"""

from fractions import Fraction
from itertools import combinations

from ...base import limits
from ...base.errors import LimitError, quoted
from ...model.logic import FaultTree, Logic
from ..xml import Element
from .definitions import GROUP_MODELS, Definition, Definitions, content_of, own_attributes
from .expressions import Expressions, placed
from .terms import Term

_SUM_TOLERANCE = Fraction(1, 10_000)  # SCRAM allows phi factors to miss a sum of 1 by this much


def group_of(member: Definition) -> Element:
    """Return the element of the group that defines a member."""
    return member.element.children[0]


def kind_of(group: Element) -> str:
    """Return "beta", "mgl", "alpha" or "phi"."""
    return GROUP_MODELS[group.required("model")]


def name_of(event: Definition) -> str:
    """Return the name of an event's block."""
    return own_attributes(event.element).get("name", event.name)


def distribution_of(group: Element) -> Element:
    """Return the expression of the probability that a group gives its members."""
    found = [content_of(holder) for holder in group.all("distribution")]
    if len(found) != 1 or not found[0]:
        raise group.fault(f"the group {quoted(group.required('name'))} needs one <distribution>")
    return found[0]


def _factors_of(group: Element, size: int) -> list[Element]:
    """Return the expressions of the factors of a group with `size` members, from the lowest level up."""
    title = f"the group {quoted(group.required('name'))}"
    factors = [*group.all("factor"), *(factor for holder in group.all("factors") for factor in holder.children)]
    contents = [content for content in map(content_of, factors) if content]
    if not factors or len(contents) < len(factors):
        raise group.fault(f"{title} needs a <factor> with a value for each level")
    if kind_of(group) == "beta":
        if len(factors) > 1:
            raise group.fault("a beta-factor group needs one <distribution> and one <factor>")
        return contents
    lowest = 2 if kind_of(group) == "mgl" else 1
    by_level: dict[int, Element] = {}
    level = lowest - 1
    for factor, content in zip(factors, contents):
        stated = factor.attributes.get("level", str(level + 1))
        if stated not in map(str, range(lowest, size + 1)):
            hint = f"Its levels run from {lowest} to the number of its members, which is {size}."
            raise factor.fault(f"{title} can have no factor of level {quoted(stated)}", hint)
        level = int(stated)
        if level in by_level:
            raise factor.fault(f"{title} has two factors of level {level}", "Keep one.")
        by_level[level] = content
    for level in range(lowest, max(by_level)):
        if level not in by_level:
            raise group.fault(f"{title} has no factor of level {level}", "Add it, even if it is 0.")
    return [by_level[level] for level in sorted(by_level)]


def _factor_terms(group: Element, scope: str, expressions: Expressions) -> list[Term]:
    """Return the factors of a group, each of which must be a probability."""
    terms = []
    for factor in _factors_of(group, len(expressions.definitions.members[id(group)])):
        term = expressions.steady_number(factor, scope)
        if not 0 <= term.value <= 1:
            raise factor.fault(f"a common-cause factor must be from 0 to 1, not {float(term.value):.6g}")
        terms.append(term)
    return terms


def cause_data(group: Element, scope: str, expressions: Expressions) -> dict[str, str]:
    """Return the ccf and the beta, mgl or alpha that a group gives each of its members."""
    name = expressions.definitions.group_names[id(group)]
    terms = _factor_terms(group, scope, expressions)
    if kind_of(group) == "alpha":
        terms = _adding_up_to_one(terms, group, expressions)
    return {"ccf": own_attributes(group).get("name", name), kind_of(group): ", ".join(map(str, terms))}


def _adding_up_to_one(alphas: list[Term], group: Element, expressions: Expressions) -> list[Term]:
    """Return alpha factors that add up to 1, even when their parameters are varied. Only their proportions count."""
    name = group.required("name")
    total = sum((alpha.value for alpha in alphas), Fraction(0))
    if not total:
        raise group.fault(f"the alpha factors of {quoted(name)} are all 0", "They should add up to 1.")
    is_near_one = abs(total - 1) <= _SUM_TOLERANCE
    if not is_near_one:
        text = f"the alpha factors of {quoted(name)} add up to {float(total):.6g}, so only their proportions count"
        expressions.warnings[text] = None
    if is_near_one and not any(alpha.formula for alpha in alphas):
        return alphas
    terms = expressions.terms
    whole = terms.joined(" + ".join("{}" for _ in alphas), total, *alphas)
    return [terms.joined("{}/{}", alpha.value / total, alpha, whole) for alpha in alphas]


def absent_members(events: dict[str, Definition], definitions: Definitions) -> dict[str, Definition]:
    """Return the members that are not among a tree's events, but still count in the size of their group.

    The size of an MGL or an alpha-factor group decides how its failures are shared among the sets of its members.
    """
    groups = {id(group_of(event)): group_of(event) for event in events.values() if event.kind == "member"}
    sized = [key for key, group in groups.items() if kind_of(group) in ("mgl", "alpha")]
    members = {name_of(member): member for key in sized for member in definitions.members[key]}
    return {name: member for name, member in members.items() if name not in events}


def with_phi_groups_as_events(
    tree: FaultTree, events: dict[str, Definition], expressions: Expressions
) -> tuple[FaultTree, dict[str, Definition]]:
    """Return the tree and its events, with a basic event for each set of the members of each phi-factor group.

    The event of a member alone takes that member's place and name. That of a larger set is named like pumps[a+b].
    """
    members = [event for event in events.values() if event.kind == "member" and kind_of(group_of(event)) == "phi"]
    if not members:
        return tree, events
    new = dict(events)
    causes: dict[str, list[str]] = {}  # by member, the events of the larger sets that it is in
    for first in {id(group_of(member)): member for member in members}.values():
        for name, (strikes, event) in _sets_of(group_of(first), first.scope, expressions).items():
            present = [member for member in strikes if member in events]
            if len(strikes) > 1 and name in new:
                raise event.element.fault(f"the name {quoted(name)} is needed for a common cause", "Rename the event.")
            if present:
                new[name] = event
            if len(strikes) > 1:
                for member in present:
                    causes.setdefault(member, []).append(name)
    number = {name: i for i, name in enumerate(new)}

    def with_causes(logic: Logic, name: str) -> int:
        return logic.all_of([number[event] for event in (name, *causes.get(name, ()))])

    return tree.substituted(list(new), with_causes), new


def _sets_of(group: Element, scope: str, expressions: Expressions) -> dict[str, tuple[list[str], Definition]]:
    """Return each set of a phi-factor group by its name, with the blocks that it fails and its basic event."""
    name = expressions.definitions.group_names[id(group)]
    members = expressions.definitions.members[id(group)]
    if len(members) > limits.CAUSE_UNITS:
        most = limits.CAUSE_UNITS
        message = f"a phi-factor group may have at most {most} members, but {quoted(name)} has {len(members):,}"
        raise placed(LimitError(message, "Use beta-factor, which has no such limit."), group)
    expressions.terms.owner = name
    total = sum((term.value for term in _factor_terms(group, scope, expressions)), Fraction(0))
    if abs(total - 1) > _SUM_TOLERANCE:
        raise group.fault(f"the phi factors of {quoted(name)} must add up to 1, not to {float(total):.6g}")
    distribution = distribution_of(group)
    law, _ = expressions.followed(distribution, scope)
    if law.tag == "periodic-test":
        raise law.fault("phi factors of a <periodic-test> are not modelled", "Use MGL or alpha-factor.")
    expressions.notes[
        f"by its phi factors, each set of the members of {quoted(name)} fails by an event of its own, and a member's "
        "name stands for its failure alone"
    ] = None
    sets = {}
    for level, factor in enumerate(_factors_of(group, len(members)), 1):
        product = Element("mul", {}, factor.file, factor.line)
        product.children = [factor, distribution]
        for subset in combinations(members, level):
            strikes = [name_of(member) for member in subset]
            event = Element("define-basic-event", {}, group.file, group.line)
            event.children = [product, *subset[0].element.all("attributes")] if level == 1 else [product]
            title = strikes[0] if level == 1 else f"{name}[{'+'.join(strikes)}]"
            sets[title] = (strikes, Definition(title, event, scope, "basic-event"))
    return sets
