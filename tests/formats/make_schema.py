"""Write rbd/model.schema.json from the table of attributes: python -m tests.formats.make_schema"""

import json
import re

from rbd.model import vocabulary
from rbd.model.attributes import ATTRIBUTES, Kind
from tests.conftest import ROOT

FILE = ROOT / "rbd" / "model.schema.json"
ABOUT = (
    "Keys are read in any letter case, and null or an empty string clears an attribute. rbd itself also checks what "
    "no schema can: the text of numbers, expressions and laws; one count against another; names that refer to other "
    "names; misspelt keys; how the attributes of formats 2 and 3 go together; and that a route joins the terminals."
)


def ref(name):
    return {"$ref": f"#/$defs/{name}"}


def pattern(*words):
    """JSON Schema's patterns have no switch for letter case."""
    cased = (re.sub("[a-zλ]", lambda letter: f"[{letter[0]}{letter[0].upper()}]", word) for word in words)
    return rf"^\s*({'|'.join(cased).replace('_', '[-_ ]')})\s*$"


def spellings(name):
    return [name, *(alias for alias, meant in vocabulary.ALIASES.items() if meant == name)]


def one_of(*words):
    return {"type": "string", "pattern": pattern(*map(str.lower, words)), "examples": list(words)}


def having(name, rule):
    """Some attribute of this name fits the rule."""
    return {"not": {"patternProperties": {pattern(*spellings(name)): {"not": rule}}}}


def has(*names):
    return {"not": {"patternProperties": {pattern(*(s for name in names for s in spellings(name))): ref("blank")}}}


def keyed(*names):
    return {"not": {"patternProperties": {pattern(*names): {"type": "null"}}}}


def at_most_one(*words):
    each = [{"not": {"patternProperties": {pattern(word): ref("blank")}}} for word in words]
    return {"oneOf": [*each, {"patternProperties": {pattern(*words): ref("blank")}}]}


def implies(condition, *rules):
    return {"if": condition, "then": rules[0] if len(rules) == 1 else {"allOf": list(rules)}}


def keys(rules, blank=ref("blank")):  # noqa: B008
    """`properties` names the usual spelling, for an editor to offer."""
    names = {name: pattern(*spellings(name)) for name in rules}
    return {
        "type": "object",
        "properties": {name: {} for name, rule in rules.items() if rule is not False},
        "patternProperties": {names[name]: rule and {"anyOf": [rule, blank]} for name, rule in rules.items()},
    }


def parts(rules):
    return keys(rules, {"type": "null"})


def listing(item, **more):
    return {"type": "array", "items": item, **more}


def one_or_more(item):
    return {"anyOf": [item, listing(item, minItems=1)]}


def number(**bounds):
    return {"type": ["number", "string"], **bounds}


ZERO, ONE, TRUE = {"enum": [0, "0"]}, {"enum": [1, "1"]}, {"anyOf": [{"enum": [True, 1]}, one_of("true", "yes", "1")]}


CAPABILITY = r"^\s*([sS][cC][ -]?)?[1-4](\.0*)?\s*$"
VOTE = r"^\s*[0-9]+[ -]?([oO][oO]|([oO][uU][tT][ -])?[oO][fF])[ -]?[0-9]+\s*$"
LENGTH = number(exclusiveMinimum=0)
LENGTHS = {"type": "object", "minProperties": 1, "additionalProperties": LENGTH}
NAMED_LENGTH = {
    "type": "object",
    "required": ["name", "length"],
    "properties": {"name": {"type": ["string", "integer"]}, "length": LENGTH},
    "additionalProperties": False,
}
PHASES_TEXT = {"type": "string", "pattern": "=", "examples": ["launch=1h, cruise=6mo"]}
PHASE = [PHASES_TEXT, NAMED_LENGTH, LENGTHS | {"maxProperties": 1}, {"type": "array", "minItems": 2, "maxItems": 2}]
PHASES = {"anyOf": [PHASES_TEXT, LENGTHS, listing({"anyOf": PHASE}, minItems=1)]}


def rule_of(row):
    """Return the schema of one attribute's value, from its row in the table."""
    bounds = {"exclusiveMinimum": 0} if row.above_zero else {"minimum": 0}
    if row.most is not None:
        bounds["maximum"] = row.most
    by_kind = {
        Kind.PROBABILITY: ref("probability"),
        Kind.PROBABILITIES: one_or_more(ref("probability")),
        Kind.CAPABILITY: {"anyOf": [{"enum": [1, 2, 3, 4]}, {"type": "string", "pattern": CAPABILITY}]},
        Kind.FLOW: number(**bounds, examples=[400, "400 MW", "50%"]),
        **dict.fromkeys((Kind.AMOUNT, Kind.FIT, Kind.TIME, Kind.RATE), number(**bounds)),
        Kind.COUNT: {"type": ["integer", "string"], "minimum": 0} if row.may_be_zero else ref("count"),
        Kind.LAW: {"type": "string", "examples": ["weibull(shape=2, scale=1000)"]},
        Kind.FLAG: ref("flag"),
        Kind.CHOICE: one_of(*row.choices),
        Kind.NAME: ref("name"),
        Kind.NAMES: {"anyOf": [{"type": "string"}, listing(ref("end"), minItems=2)]},
        Kind.PHASES: PHASES,
        Kind.PHASE_NAMES: one_or_more({"type": ["string", "integer"]}),
        Kind.PARAMETERS: ref("parameters"),
        Kind.VOTE: {"type": "string", "pattern": VOTE, "examples": ["2oo3"]},
        Kind.PROSE: {"type": ["string", "number"]},
        Kind.REQUIREMENT: number(exclusiveMinimum=0, exclusiveMaximum=1, examples=[0.999, "99.9%", "SIL2"]),
    }
    rule = SPECIAL.get(row.name, by_kind.get(row.kind, {"type": "string"}))
    if row.by_phase:
        rule = {"anyOf": [rule, {"type": "object", "minProperties": 1, "additionalProperties": rule}]}
    return (one_or_more(rule) if row.by_level else rule) | {"description": row.meaning}


def rules(*places, formats):
    """Return the rules of the attributes that came with these formats, and may stand in all these places."""
    rows = [row for row in ATTRIBUTES.values() if row.format in formats and set(places) <= set(row.places)]
    return {row.name: rule_of(row) for row in rows}


FORMATS = range(1, vocabulary.FORMAT + 1)
SPECIAL = {
    "at": {},  # it is read only beside failure data, as BLOCK_RULES says
    "hazard": ref("amount"),  # a constant is an expression too
    "format": {"enum": [*FORMATS, *map(str, FORMATS)]},
    "source": ref("end"),
    "sink": ref("end"),
}
BLOCK = rules("node", "edge", formats=[1])
OF_NODES = {name: rule for name, rule in rules("node", formats=[1]).items() if name not in BLOCK}
OF_EDGES = {name: rule for name, rule in rules("edge", formats=[1]).items() if name not in BLOCK}
OF_GRAPH = rules("graph", formats=[1])
# An older format passes over a newer attribute that does not fit, so these hold only where a document states its own.
NEWER = rules("node", formats=FORMATS[1:])
FIXED = {"allOf": [has("reliability", "unreliability"), {"not": has("at")}]}
SPARES = having("copies", {"not": {"anyOf": [ONE, ref("blank")]}})
DORMANT = having("dormant_rate", {"not": {"anyOf": [ZERO, ref("blank")]}})
BLOCK_RULES = [
    at_most_one(*(spelling for kind in vocabulary.LONE_DATA for spelling in spellings(kind))),
    at_most_one("mttr", "repair_rate"),
    *(
        implies(has(name), has(ATTRIBUTES[name].needs))
        for name in BLOCK
        if ATTRIBUTES[name].needs and name not in ("needed", "ccf")
    ),
    implies(has("ccf"), has(*vocabulary.CAUSE_MODELS)),
    implies(has("needed"), has("copies", "vote")),
    implies(has("standby"), has("copies", "vote", "backs_up")),
    implies(SPARES, has("needed", "vote", "standby", "capacity", "diagram")),
    implies(has("ccf"), {"not": has("standby")}),
    implies(having("standby", one_of("warm")), has("dormant_rate")),
    implies(having("standby", one_of("cold")), {"not": DORMANT}),
    implies({"allOf": [has("standby"), SPARES, {"not": has("needed")}]}, {"not": FIXED}),
    implies(
        has("at"),
        {"not": {"anyOf": [has(*vocabulary.LONE_DATA[2:]), having("reliability", ZERO), having("unreliability", ONE)]}},
    ),
    implies(has(*vocabulary.LONE_DATA), keys({"at": number(exclusiveMinimum=0)})),
    implies(has("same_as"), {"not": has(*sorted(vocabulary.BLOCK - vocabulary.newer_than(1)))}),
]


def elsewhere(*names):
    return dict.fromkeys(names, False)


def with_keys(base, *names, ends=None):
    rules = [ref(base), *map(keyed, names)]
    return {"allOf": [*rules, parts(dict.fromkeys(names, ref(ends)))]}


def only(*names):
    return {"propertyNames": {"pattern": pattern(*names)}, "allOf": [*map(keyed, names)]}


def added_in(file_format):
    """Return the rules that a format adds, for the graph and for each node and edge."""
    element = {"anyOf": [{"not": {"type": "object"}}, keys(rules("node", formats=[file_format]))]}
    each = {"additionalProperties": element, "items": element}
    return {
        "allOf": [
            keys(rules("graph", formats=[file_format])),
            {"patternProperties": {pattern("nodes", "edges", "links"): each}},
        ]
    }


def states_at_least(file_format):
    later = FORMATS[file_format - 1 :]
    return having("format", {"enum": [*later, *map(str, later)]})


def schema():
    settings = keys(
        {name: rule for name, rule in OF_GRAPH.items() if name != "directed"} | elsewhere(*BLOCK, *OF_NODES, "dir")
    )
    definitions = {
        "blank": {"enum": [None, ""]},
        "name": {"type": ["string", "number"]},
        "end": {"anyOf": [ref("name"), listing({"type": ["string", "number", "boolean"]}, minItems=1)]},
        "flag": {"anyOf": [{"enum": [True, False, 0, 1]}, one_of("true", "yes", "1", "false", "no", "0")]},
        "probability": number(minimum=0, maximum=1),
        "amount": number(minimum=0),
        "count": {"type": ["integer", "string"], "minimum": 1},
        "parameters": {"type": ["string", "object"], "additionalProperties": number()},
        "settings": settings,
        **{f"format_{number}": added_in(number) for number in FORMATS[1:]},
        "block": keys(BLOCK | elsewhere(*(name for name in OF_GRAPH if name != "source"))) | {"allOf": BLOCK_RULES},
        "node": keys(OF_NODES | elsewhere("source"))
        | {"allOf": [ref("block"), implies(having("junction", TRUE), {"not": has(*sorted(BLOCK))})]},
        "link": keys(OF_EDGES | elsewhere(*OF_NODES))
        | {
            "allOf": [
                ref("block"),
                {"not": {"anyOf": [having(kind, {"type": "null"}) for kind in vocabulary.LONE_DATA]}},
            ]
        },
        "plain_link": {"allOf": [ref("link"), keys(elsewhere("source"))]},
        "edge": {
            "anyOf": [
                {
                    "type": "array",
                    "prefixItems": [ref("name"), ref("name"), ref("plain_link")],
                    "minItems": 2,
                    "maxItems": 3,
                },
                with_keys("plain_link", "from", "to", ends="name"),
                with_keys("link", "source", "target", ends="end"),
            ]
        },
        "parts": listing(ref("structure"), minItems=1),
        "structure": {
            "anyOf": [
                ref("name"),
                *(parts({kind: ref("parts")}) | only(kind) for kind in ("series", "parallel")),
                parts({"k": ref("count"), "of": ref("parts")}) | only("k", "of"),
            ]
        },
        "subgraphs": listing(
            parts(
                {
                    "name": ref("name"),
                    "attributes": keys(elsewhere(*BLOCK, *OF_GRAPH, *OF_NODES)),
                    "nodes": listing(ref("name")),
                    "subgraphs": ref("subgraphs"),
                }
            )
            | {"propertyNames": {"pattern": pattern("name", "attributes", "nodes", "subgraphs")}}
        ),
    }
    nodes = [
        {"type": "object", "additionalProperties": {"anyOf": [ref("probability"), ref("node"), {"type": "null"}]}},
        listing({"anyOf": [ref("end"), with_keys("node", "id", ends="end")]}),
    ]
    top = parts(
        {
            "name": ref("name"),
            "directed": ref("flag"),
            "multigraph": ref("flag"),
            "graph": ref("settings"),
            "nodes": {"anyOf": nodes},
            "edges": listing(ref("edge"), minItems=1),
            "links": listing(ref("edge"), minItems=1),
            "structure": ref("structure"),
            "subgraphs": ref("subgraphs"),
        }
    )
    undirected = having("directed", {"not": {"anyOf": [TRUE, {"type": "null"}]}})
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"An rbd model, up to format {vocabulary.FORMAT}",
        "description": ABOUT,
        **top,
        "oneOf": [*map(keyed, ("edges", "links", "structure"))],
        "allOf": [
            ref("settings"),
            *(implies(states_at_least(number), ref(f"format_{number}")) for number in FORMATS[1:]),
            implies(keyed("structure"), {"not": undirected}),
        ],
        "$defs": definitions,
    }


def text():
    """A line for each key and each definition."""

    def lines(mapping, indent):
        return ",\n".join(f"{indent}{json.dumps(key)}: {json.dumps(value)}" for key, value in mapping.items())

    whole = schema()
    definitions = whole.pop("$defs")
    return f'{{\n{lines(whole, "  ")},\n  "$defs": {{\n{lines(definitions, "    ")}\n  }}\n}}\n'


if __name__ == "__main__":
    FILE.write_text(text())
