"""Write rbd/model.schema.json from the vocabulary: python -m tests.formats.make_schema"""

import json
import re

from rbd.model import vocabulary
from tests.conftest import ROOT

FILE = ROOT / "rbd" / "model.schema.json"
ABOUT = (
    "Keys are read in any letter case, and null or an empty string clears an attribute. rbd itself also checks what "
    "no schema can: the text of numbers, expressions and laws; one count against another; names that refer to other "
    "names; misspelt keys; how the attributes of format 2 go together; and that a route joins the terminals."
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
    return {"type": "string", "pattern": pattern(*words), "examples": list(words)}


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


def number(**bounds):
    return {"type": ["number", "string"], **bounds}


ZERO, ONE, TRUE = {"enum": [0, "0"]}, {"enum": [1, "1"]}, {"anyOf": [{"enum": [True, 1]}, one_of("true", "yes", "1")]}
BLOCK = {
    **dict.fromkeys(("reliability", "unreliability", "switch", "beta"), ref("probability")),
    **dict.fromkeys(("rate", "fit", "mttr", "dormant_rate"), ref("amount")),
    **dict.fromkeys(("mttf", "repair_rate"), number(exclusiveMinimum=0)),
    "at": {"description": "The time at which the reliability holds."},
    **{kind: {"type": "string"} for kind in ("pdf", "cdf", "survival")},
    "hazard": ref("amount"),
    "life": {"type": "string", "examples": ["weibull(shape=2, scale=1000)"]},
    "copies": ref("count"),
    "needed": ref("count"),
    "standby": one_of("cold", "warm"),
    "ccf": ref("name"),
    "block_time_unit": {"type": "string"},
    "same_as": ref("name"),
}
FIXED = {"allOf": [has("reliability", "unreliability"), {"not": has("at")}]}
SPARES = having("copies", {"not": {"anyOf": [ONE, ref("blank")]}})
DORMANT = having("dormant_rate", {"not": {"anyOf": [ZERO, ref("blank")]}})
BLOCK_RULES = [
    at_most_one(*(spelling for kind in vocabulary.FIRST_KINDS for spelling in spellings(kind))),
    at_most_one("mttr", "repair_rate"),
    implies(has("needed"), has("copies")),
    implies(has("standby"), has("copies", "backs_up")),
    implies(SPARES, has("needed", "standby")),
    implies(has("ccf"), has("beta"), {"not": has("standby")}),
    implies(has("beta"), has("ccf")),
    implies(has("switch", "dormant_rate"), has("standby")),
    implies(having("standby", one_of("warm")), has("dormant_rate")),
    implies(having("standby", one_of("cold")), {"not": DORMANT}),
    implies({"allOf": [has("standby"), SPARES, {"not": has("needed")}]}, {"not": FIXED}),
    implies(
        has("at"),
        {
            "not": {
                "anyOf": [has(*vocabulary.FIRST_KINDS[2:]), having("reliability", ZERO), having("unreliability", ONE)]
            }
        },
    ),
    implies(has(*vocabulary.FIRST_KINDS), keys({"at": number(exclusiveMinimum=0)})),
    implies(has("same_as"), {"not": has(*sorted(vocabulary.BLOCK - vocabulary.NEWER))}),
]
# Format 1 passes over a newer attribute that does not fit, so these rules hold only where a document says format 2.
NEWER = {
    **dict.fromkeys((*vocabulary.SERVICE_LEVELS, "dc", "test_coverage", "beta_d"), ref("probability")),
    **dict.fromkeys((*vocabulary.SPLIT_RATES, "first_test"), ref("amount")),
    **dict.fromkeys(("test_interval", "full_test_interval"), number(exclusiveMinimum=0)),
    "repair": {"type": "string", "examples": ["lognormal(mu=3, sigma=0.5)"]},
    "crews": ref("count"),
    "backs_up": ref("name"),
    "load_exponent": number(minimum=0, maximum=20),
    "stagger": ref("flag"),
    "shared": ref("flag"),
    "diagram": {"type": "string", "examples": ["skid.dot"]},
    "parameters": ref("parameters"),
}
GRAPH = {
    "format": {"enum": [*range(1, vocabulary.FORMAT + 1), *map(str, range(1, vocabulary.FORMAT + 1))]},
    "source": ref("end"),
    "sink": ref("end"),
    "time": ref("amount"),
    "time_unit": {"type": "string"},
}
OF_GRAPH = [*GRAPH, "directed"]


def elsewhere(*names):
    return dict.fromkeys(names, False)


def with_keys(base, *names, ends=None):
    rules = [ref(base), *map(keyed, names)]
    return {"allOf": [*rules, parts(dict.fromkeys(names, ref(ends)))]}


def only(*names):
    return {"propertyNames": {"pattern": pattern(*names)}, "allOf": [*map(keyed, names)]}


def schema():
    settings = keys(GRAPH | elsewhere(*BLOCK, "k", "junction", "dir"))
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
        "newer": {"anyOf": [{"not": {"type": "object"}}, keys(NEWER)]},
        "each_newer": {"additionalProperties": ref("newer"), "items": ref("newer")},
        "format_2": keys(
            {
                "parameters": ref("parameters"),
                "crews": ref("count"),
                "terminals": {"anyOf": [{"type": "string"}, listing(ref("end"), minItems=2)]},
            }
            | dict.fromkeys(("nodes", "edges", "links"), ref("each_newer"))
        ),
        "block": keys(BLOCK | elsewhere(*(name for name in OF_GRAPH if name != "source"))) | {"allOf": BLOCK_RULES},
        "node": keys({"k": ref("count"), "junction": ref("flag"), "source": False})
        | {"allOf": [ref("block"), implies(having("junction", TRUE), {"not": has(*sorted(BLOCK))})]},
        "link": keys(
            {"name": ref("name"), "dir": one_of("forward", "back", "both", "none")} | elsewhere("k", "junction")
        )
        | {
            "allOf": [
                ref("block"),
                {"not": {"anyOf": [having(kind, {"type": "null"}) for kind in vocabulary.FIRST_KINDS]}},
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
                    "attributes": keys(elsewhere(*BLOCK, *OF_GRAPH, "k", "junction")),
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
            implies(having("format", {"enum": [2, "2"]}), ref("format_2")),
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
