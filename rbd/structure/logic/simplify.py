"""Rewrite a formula so that it repeats less, and so has more independent modules.

Three rules are applied in turn, until the formula's size stops changing.

- Absorption: x and (x or a) becomes x.
- The distributive law: (x and a) or (x and b) becomes x and (a or b).
- Merging: if a and b always go together, as in (a or b or c) and (a or b or d), then (a or b) becomes one input.

The formula says when the system works. An AND gate has the kind "all", and an OR gate the kind "any". Nodes are
numbers: the constants ALWAYS and NEVER are negative, the variables count from 0, and the gates follow them. Each rule
changes the formula in place (see `editable.py`), and says whether it found anything to change.
"""

from ...model.logic import ALWAYS, NEVER, Logic
from .editable import EditableLogic

_MOST_ROUNDS = 8  # nearly all the gain comes in the first two or three
_DUAL = {"all": "any", "any": "all"}


def simplified(logic: Logic) -> Logic:
    """Return an equivalent formula, over the same variables, that repeats less."""
    if logic.root < logic.variables:
        return logic
    formula = EditableLogic(logic)
    formula.tidy()
    previous_size = formula.size()
    for _ in range(_MOST_ROUNDS):
        for rule in (_absorb, _factor, _merge):
            if rule(formula):
                formula.tidy()
        size = formula.size()
        if size == previous_size:
            break
        previous_size = size
    return formula.finished()


def _absorb(formula: EditableLogic) -> bool:
    """Apply absorption.

    In "x and f", f may take x as working, and in "x or f" as failed. That holds down through the gates of f that are
    used nowhere else.
    """
    repeated = {node for node, count in formula.uses.items() if count > 1}
    private = formula.inputs.keys() - repeated - {formula.root}
    known: dict[int, int] = {}  # the nodes that the gates above let us take as ALWAYS or NEVER
    changes = []
    # A private gate is visited under its user, where more is known. Below a gate's private inputs, the stack holds the
    # nodes that the gate added to `known`, which are its facts.
    waiting: list[int | set[int]] = [gate for gate in formula.inputs if gate not in private]
    while waiting:
        gate = waiting.pop()
        if isinstance(gate, set):
            for fact in gate:
                del known[fact]
            continue
        inputs = formula.inputs[gate]
        if not known.keys().isdisjoint(inputs):
            inputs = tuple(known.get(node, node) for node in inputs)
            changes.append((gate, inputs))
        below = private.intersection(inputs)
        if below:
            kind = formula.kinds[gate]
            facts = repeated.intersection(inputs)
            if facts and kind != "vote":
                known |= dict.fromkeys(facts, ALWAYS if kind == "all" else NEVER)
                waiting.append(facts)
            waiting += below
    for gate, inputs in changes:
        formula.change(gate, formula.need[gate], inputs)
    return bool(changes)


def _factor(formula: EditableLogic) -> bool:
    """Take out common factors: (x and a) or (x and b) becomes x and (a or b).

    The same holds with AND and OR exchanged, and under a vote.
    """
    private = {gate for gate in formula.inputs if formula.uses[gate] == 1}
    changed = False
    for gate, inputs in list(formula.inputs.items()):
        if formula.kinds[gate] == "vote":
            factored = _factored_vote(formula, gate)
        elif len(private.intersection(inputs)) > 1:
            factored = _factored_gate(formula, gate, [node for node in inputs if node in private])
        else:
            continue
        if factored != gate:
            formula.change(gate, 1, [factored])
            changed = True
    return changed


def _factored_gate(formula: EditableLogic, gate: int, private: list[int]) -> int:
    """Return a node that equals an AND or OR gate with its common factors taken out, or the gate if it has none.

    Only the `private` inputs, which are gates that nothing else uses, may be taken apart. The factor that most of them
    share goes first.
    """
    kind = formula.kinds[gate]
    dual = _DUAL[kind]
    terms = {}
    for node in private:
        inner = formula.behind_aliases(node)  # it may just have been factored itself
        if formula.kinds.get(inner) == dual:
            terms[node] = formula.inputs[inner]
    if len(set().union(*terms.values())) == sum(map(len, terms.values())):
        return gate
    holders: dict[int, list[int]] = {}  # the terms that have each factor
    for term, factors in terms.items():
        for factor in factors:
            holders.setdefault(factor, []).append(term)
    shared = [holding for holding in holders.values() if len(holding) > 1]
    gone: set[int] = set()
    factored = []
    for holding in sorted(shared, key=len, reverse=True):
        sharing = [term for term in holding if term not in gone]
        if len(sharing) > 1:
            common = set.intersection(*(set(terms[term]) for term in sharing))
            rests = [formula.joined(dual, [node for node in terms[term] if node not in common]) for term in sharing]
            factored.append(formula.joined(dual, [*sorted(common), formula.joined(kind, rests)]))
            gone.update(sharing)
    return formula.joined(kind, [node for node in formula.inputs[gate] if node not in gone] + factored)


def _factored_vote(formula: EditableLogic, gate: int) -> int:
    """Return a node that equals a vote with the factors that all its inputs share taken out, or else the vote."""
    inputs = [formula.behind_aliases(node) for node in formula.inputs[gate]]
    kinds = {formula.kinds.get(node, "no gate") for node in inputs}
    if kinds in ({"all"}, {"any"}):
        (kind,) = kinds
        common = set.intersection(*(set(formula.inputs[node]) for node in inputs))
        if common:
            rests = [formula.joined(kind, [n for n in formula.inputs[node] if n not in common]) for node in inputs]
            return formula.joined(kind, [*sorted(common), formula.at_least(formula.need[gate], rests)])
    return gate


def _merge(formula: EditableLogic) -> bool:
    """Join the nodes that feed exactly the same gates under one new gate, if those gates are all ANDs or all ORs."""
    together: dict[frozenset[int], list[int]] = {}
    for node, users in formula.users.items():
        if len(users) > 1:
            together.setdefault(frozenset(users), []).append(node)
    joined: dict[int, int] = {}  # the gate that takes the place of each node in a group
    changing: set[int] = set()
    for using, group in together.items():
        if len(group) > 1:
            kinds = {formula.kinds[gate] for gate in using}
            if kinds in ({"all"}, {"any"}):
                whole = formula.joined(kinds.pop(), group)
                joined |= dict.fromkeys(group, whole)
                changing |= using - {whole}  # one of the users may have just this group as its inputs
    for gate in sorted(changing):
        inputs = list(dict.fromkeys(joined.get(node, node) for node in formula.inputs[gate]))
        formula.change(gate, len(inputs) if formula.kinds[gate] == "all" else 1, inputs)
    return bool(changing)
