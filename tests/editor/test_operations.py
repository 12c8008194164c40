"""The editor's operations, checked against truth tables that share no code with them or with the solvers."""

import itertools
import json
import random

import pytest

from rbd import InputError
from rbd.editor.draft import Draft
from rbd.editor.operations import apply

STARTS = {
    "dot": Draft("digraph {\n  // kept\n  IN -> a -> OUT\n  a [r=0.90, colour_code=7]\n}\n"),
    "edges": Draft('{\n "nodes": {"a": 0.90}, // kept\n "edges": [\n  ["IN", "a"],\n  ["a", "OUT"]\n ]\n}', "json"),
    "links": Draft(
        '{"directed": true, "multigraph": false, "nodes": [{"id": "a", "r": 0.90}], // kept\n'
        ' "links": [{"source": "IN", "target": "a"}, {"source": "a", "target": "OUT"},]}',
        "json",
    ),
    "nest": Draft('{"nodes": {"a": 0.90}, // kept\n "structure": {"series": ["a"]}}', "json"),
}


def changed(draft, op, nodes=(), edges=(), **more):
    reply = apply(draft, {"op": op, "selection": {"nodes": list(nodes), "edges": list(edges)}, **more})
    return Draft(reply["text"], draft.form), reply["selection"]


def blocks_of(description):
    return [name for name, data in description.nodes.items() if data.keys() & {"r", "reliability"}]


def works(description, failed):
    live = {"IN"}
    for _ in description.nodes:
        for name, data in description.nodes.items():
            inputs = {tail for tail, head, _ in description.edges if head == name and tail in live}
            if name not in failed and len(inputs) >= int(data.get("k", 1)):
                live.add(name)
    return "OUT" in live


def subsets(names):
    return [set(chosen) for size in range(len(names) + 1) for chosen in itertools.combinations(names, size)]


@pytest.mark.parametrize("start", STARTS)
def test_random_gestures_do_what_the_truth_table_says(start, seeds=range(3)):
    for seed in seeds:
        chance = random.Random(seed)
        draft = STARTS[start]
        for _ in range(7):
            before = draft.description()
            block = chance.choice(blocks_of(before))
            op = chance.choice(["series", "parallel", "vote", "delete"] if len(blocks_of(before)) < 5 else ["delete"])
            if op == "vote":
                draft, twin = changed(draft, "parallel", [block])
                draft, third = changed(draft, "parallel", [block])
                channels = [block, *twin["nodes"], *third["nodes"]]
                draft, _ = changed(draft, "vote", channels, k=2)
            elif op == "delete" and len(blocks_of(before)) == 1:
                continue
            else:
                draft, selection = changed(draft, op, [block], side=chance.choice(["before", "after"]))
            after = draft.description()
            states = subsets(blocks_of(after))
            table = [works(after, failed) for failed in states]
            if op == "delete":
                # No other block may be lost or bypassed.
                assert set(blocks_of(after)) == set(blocks_of(before)) - {block}
                for other in blocks_of(after):
                    assert table != [works(after, failed | {other}) for failed in states], draft.text
            else:
                group = channels if op == "vote" else [block, *selection["nodes"]]
                fatal = 1 if op == "series" else 2
                old_states = (
                    failed - {block} | ({block} if len(failed & {*group}) >= fatal else set()) for failed in states
                )
                assert table == [works(before, failed) for failed in old_states], draft.text
            assert "// kept" in draft.text
            assert start != "nest" or '"structure"' in draft.text
        draft.system()


VOTE = "digraph { node [r=0.9]; IN -> {a b c} -> v -> OUT; v [k=2] }"
BRIDGE = "digraph { node [r=0.9]; IN -> {a b}; a -> {c e}; b -> {d e}; e -> {c d}; {c d} -> OUT }"
CHAIN = "graph { node [r=0.9]; IN -- {a b} -- c -- OUT }"
NETWORK = "graph { edge [r=0.9]; IN -- x -- OUT }"


# Each value is worked by hand from blocks of 0.9: 2 of 3 give 0.972, and 2 of 4 give 0.9963.
@pytest.mark.parametrize(
    ("text", "op", "nodes", "more", "expected"),
    [
        ("digraph { IN -> OUT }", "series", [], {}, 0.9),
        ("digraph { IN -> OUT }", "parallel", [], {}, 0.9),
        (VOTE, "parallel", ["v"], {}, 0.9963),
        (VOTE, "parallel", ["a", "b", "c", "v"], {}, 0.9963),
        (VOTE, "parallel", ["a"], {}, 0.99 * 0.99 + 0.01 * 0.81),
        (VOTE, "series", ["a", "b", "c"], {}, 0.972 * 0.9),
        (VOTE, "series", ["v"], {"side": "before"}, 0.972 * 0.9),
        (VOTE, "vote", ["v"], {"k": 3}, 0.729),
        (VOTE, "delete", ["a", "b"], {}, 0.9),
        (VOTE, "delete", ["v"], {}, 0.999),
        ("digraph { node [r=0.9]; IN -> {a b c} -> OUT; OUT [k=2] }", "series", [], {}, 0.972 * 0.9),
        ("digraph { node [r=0.9]; IN -> {a b c} -> v -> OUT; v [k=2, r=0.9] }", "parallel", ["v"], {}, 0.972 * 0.99),
        (BRIDGE, "delete", ["e"], {}, 1 - 0.19**2),
        (BRIDGE, "parallel", list("abcde"), {}, 1 - 0.1 * (1 - 0.97848)),
        (CHAIN, "series", ["c"], {}, 0.99 * 0.81),
        (CHAIN, "delete", ["c"], {}, 0.99),
        (CHAIN, "delete", ["a"], {}, 0.81),
        (CHAIN, "vote", ["c"], {"k": 2}, 0.99 * 0.972),
        (NETWORK, "series", [], {"edges": [0]}, 0.729),
        (NETWORK, "parallel", [], {"edges": [0]}, 0.99 * 0.9),
        ("digraph { a -> b -> c; b [r=0.9] }", "rename", [], {"node": "b", "name": "OUT"}, 0.9),
        ("digraph { IN -> a -> b -> OUT; a [r=0.9]; b [same_as=a] }", "rename", [], {"node": "a", "name": "p"}, 0.9),
    ],
)
def test_worked_cases(text, op, nodes, more, expected):
    draft, _ = changed(Draft(text), op, nodes, **more)
    system, _ = draft.system()
    assert system.reliability() == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("op", "nodes", "more", "message"),
    [
        ("series", ["a", "d"], {}, "no single way"),
        ("delete", ["IN"], {}, "terminal"),
        ("link", [], {"tail": "a", "head": "c"}, "already"),
        ("link", [], {"tail": "a", "head": "a"}, "itself"),
        ("rename", [], {"node": "a", "name": "b"}, "in use"),
    ],
)
def test_refusals(op, nodes, more, message):
    with pytest.raises(InputError, match=message):
        changed(Draft(BRIDGE), op, nodes, **more)


@pytest.mark.parametrize(
    ("attributes", "expected"),
    [
        ({"rate": "2e-4"}, '{"nodes": {"a": {"lambda": 2e-4, "own": 1.50}}, "structure": "a"}'),
        ({"mttf": "5 y"}, '{"nodes": {"a": {"own": 1.50, "mttf": "5 y"}}, "structure": "a"}'),
        ({"cost": "3"}, '{"nodes": {"a": {"lambda": 1E-4, "own": 1.50, "cost": 3}}, "structure": "a"}'),
        ({"dc": "7"}, '{"format": 3, "nodes": {"a": {"lambda": 1E-4, "own": 1.50, "dc": 7}}, "structure": "a"}'),
    ],
)
def test_set_changes_only_what_it_must(attributes, expected):
    draft = Draft('{"nodes": {"a": {"lambda": 1E-4, "own": 1.50}}, "structure": "a"}', "json")
    assert changed(draft, "set", changes=[{"element": {"node": "a"}, "attributes": attributes}])[0].text == expected


def test_a_link_that_no_nest_can_hold_turns_it_into_edges():
    nest = {"parallel": [{"series": ["a", "b"]}, {"series": ["c", "d"]}]}
    draft = Draft(json.dumps({"nodes": dict.fromkeys("abcd", 0.9), "structure": nest}), "json")
    linked, selection = changed(draft, "link", tail="a", head="d")
    assert json.loads(linked.text)["edges"][selection["edges"][0]] == ["a", "d"]
    assert len(linked.description().edges) == 7


def test_a_group_that_shrinks_to_one_block_keeps_its_comments():
    draft = Draft('{"structure": {"series": [\n  "a", // first\n  "b"\n]}}', "json")
    assert changed(draft, "delete", ["b"])[0].text == '{"structure": {"series": [\n  "a" // first\n]}}'
