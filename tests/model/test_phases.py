"""The reading of a mission in phases: its timetable, each phase's network, its errors, and older files."""

import itertools
import json
import random

import pytest

import rbd
from rbd.base.errors import InputError
from rbd.model.network import END
from rbd.system import model_of

PHASES = ("a", "b", "c")


@pytest.fixture
def read(tmp_path):
    def model(text, ending="dot"):
        file = tmp_path / f"mission.{ending}"
        file.write_text(text)
        return model_of(rbd.load(file))

    return model


def mission(body, phases="climb=1, cruise=2", settings="format=3"):
    return f'digraph {{\n{settings}\nphases="{phases}"\nIN -> part -> OUT\n{body}\n}}'


def works(model, network, failed):
    names = list(model.blocks)
    return END in network.live(lambda vertex: all(names[block] not in failed for block in network.blocks_at(vertex)))


def reached(edges, passes):
    """Return the nodes that IN feeds, along edges given as pairs, through the nodes that pass."""
    found = {"IN"}
    while more := {head for tail, head in edges if tail in found and head not in found and passes(head)}:
        found |= more
    return found


@pytest.mark.parametrize("seed", range(24))
def test_each_phase_works_exactly_when_its_own_drawing_does(read, seed):
    chance = random.Random(seed)
    two_way = seed % 2

    def presence(*keys):
        return {key: chance.sample(PHASES, 2) for key in keys if chance.random() < 0.35}

    def text(listed, *data):
        return ", ".join([*data, *(f'{key}="{", ".join(names)}"' for key, names in listed.items())])

    # The route through `base` is there in every phase, and the last node is a repeat of the first.
    nodes = {"base": {}, "x": presence("needed_in"), "y": presence("only_in"), "z": presence("needed_in", "only_in")}
    blocks = {"base": "base", "x": "x", "y": "y", "z": "x"}
    pairs = [("IN", "x"), ("IN", "y"), ("IN", "y"), ("x", "y"), ("y", "z"), ("z", "OUT"), ("y", "OUT")]
    edges = [(*pair, None, presence("only_in")) for pair in pairs]
    edges += [("IN", "base", None, {}), ("base", "OUT", None, {})]
    edges.append(("x", "OUT", "wire", presence("needed_in", "only_in")))
    lines = ['phases="a=1, b=1, c=1"', "source=IN", "sink=OUT"]
    lines += [f"{node} [{text(own, 'same_as=x' if node == 'z' else 'q=0.1')}]" for node, own in nodes.items()]
    for tail, head, name, own in edges:
        data = ("name=wire", "q=0.1") if name else ()
        lines.append(f"{tail} {'--' if two_way else '->'} {head} [{text(own, *data)}]")
    model = read(f"{'graph' if two_way else 'digraph'} {{ {'; '.join(lines)} }}")

    def passes(own, block, phase, failed):
        is_bypassed = phase not in own.get("needed_in", PHASES)
        return phase in own.get("only_in", PHASES) and (is_bypassed or block not in failed)

    for phase, count in itertools.product(model.phases, range(5)):
        for failed in itertools.combinations(("base", "x", "y", "wire"), count):
            open_edges = [(tail, head) for tail, head, name, own in edges if passes(own, name, phase.name, failed)]
            if two_way:
                open_edges += [(head, tail) for tail, head in open_edges]
            up = {"OUT", *(node for node, own in nodes.items() if passes(own, blocks[node], phase.name, failed))}
            assert works(model, phase.network, failed) == ("OUT" in reached(open_edges, up.__contains__))


def test_a_split_block_has_its_vote_in_each_phase_and_is_bypassed_with_its_causes(read):
    data = 'rate=0.01, copies=3, needed="a: all, else: 1", ccf=g, mgl="0.1, 0.3", needed_in="a, b"'
    model = read(mission(f"part [{data}]", "a=1, b=1, c=1"))
    units = model.units_of("part")
    a, b, c = model.phases
    assert [phase.needed["part"] for phase in model.phases] == [3, 1, 1]
    assert len({len(phase.network) for phase in model.phases} | {len(model.network)}) == 1
    assert not works(model, model.network, units[:1])
    assert not works(model, a.network, units[:1])
    assert works(model, b.network, units[:2])
    assert not works(model, b.network, model.causes)
    assert works(model, c.network, model.blocks)


def test_an_absent_edge_out_of_a_split_block_is_cut_after_its_vote(read):
    body = 'part [rate=0.01, copies=2, needed=1, ccf=g, mgl="0.1"]; part -> more [only_in=climb]; more -> OUT'
    model = read(mission(body).replace("part -> OUT", "part -> last -> OUT"))
    assert [works(model, phase.network, ["last"]) for phase in model.phases] == [True, False]


def test_a_set_of_terminals_must_be_connected_in_each_phase(read):
    text = 'graph { phases="a=1, b=1"; terminals="x, y, z"; edge [q=0.1]; x -- y; y -- z; z -- x [only_in=a] }'
    model = read(text)
    assert [works(model, phase.network, ["x--y"]) for phase in model.phases] == [True, False]
    with pytest.raises(InputError, match="the phase 'b' has no route that connects the terminals"):
        read(text.replace("y -- z;", "y -- z [only_in=a];"))


def test_one_phase_is_an_ordinary_model(read):
    model = read(mission('part [rate=0.01, copies=3, needed="climb: 3, cruise: 2"]'))
    cruise = model.in_phase("cruise")
    assert (cruise.phases, cruise.time, cruise.blocks["part"].needed) == ((), 3, 2)
    assert model.blocks["part"].needed == 3
    with pytest.raises(InputError, match="Did you mean 'cruise'"):
        model.in_phase("crusie")


@pytest.mark.parametrize(
    "phases",
    [
        "up=30min, high orbit=2*stay",
        {"up": "30min", "high orbit": 48},
        ["up=0.5", "high orbit=2d"],
        [["up", 0.5], ["high orbit", "2*stay"]],
        [{"name": "up", "length": "30min"}, {"high orbit": "2d"}],
    ],
)
def test_the_spellings_of_a_timetable_agree(read, phases):
    document = {
        "format": 3,
        "phases": phases,
        "parameters": {"stay": "1d", "n": 2},
        "nodes": {"x": {"q": 0.1, "only_in": ["up", "high orbit"]}, "vote": {"k": {"up": "n", "else": 1}}},
        "edges": [["IN", "x"], ["IN", "y"], ["x", "vote"], ["y", "vote"], ["vote", "OUT"]],
    }
    model = read(json.dumps(document), "json")
    assert [phase[:3] for phase in model.phases] == [("up", 0, 0.5), ("high orbit", 0.5, 48.5)]
    assert [phase.votes["vote"] for phase in model.phases] == [2, 1]
    assert model.time == 48.5


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (mission("", "a=1, a=2"), 3, "the phase 'a' is named twice"),
        (mission("", "a=1, else=2"), 3, "cannot be called 'else'"),
        (mission("", "a=1, b=0"), 3, "the length of the phase 'b'"),
        (mission("", "three, 400 V"), 3, "phases must be names with lengths"),
        (mission("time=5"), 3, "add up to 3 hours, but time is 5"),
        (mission("part [needed_in=crusie]", settings=""), 5, "Did you mean 'cruise'"),
        (mission("part [rate=0.1,\nonly_in=crusie]", settings=""), 6, "Did you mean 'cruise'"),
        (mission('part [rate=0.1, duty_cycle="crusie: 1, else: 0"]', settings=""), 5, "Did you mean 'cruise'"),
        (mission('part [copies=2,\nneeded="climb: 2"]'), 6, "needed has no value for the phase 'cruise'"),
        (mission('part [copies=2, needed="climb: 3, else: 1"]'), 5, "'climb'.*more than its 2 copies"),
        (mission('part [q=0.1, vote="climb: 2oo3, else: 1oo3"]', settings=""), 5, "vote cannot be given by phase"),
        (mission('part [rate=0.1, duty_cycle="climb=1, cruise=0"]', settings=""), 5, "a colon must follow"),
        (mission('part [k="climb: 1, climb: 1"]'), 5, "'climb' is given two values"),
        (mission('part [k="climb: 1, cruise: 2"]'), 5, "in the phase 'cruise', the vote needs k=2"),
        (mission("IN -> x -> part; part [k=2]; x [only_in=climb]"), 5, "in the phase 'cruise', the vote needs k=2"),
        (mission("part [only_in=climb]"), 5, "the phase 'cruise' has no route"),
        (mission("IN -> x -> y -> OUT; x [only_in=climb]; y [only_in=cruise]"), 5, "no phase uses it"),
        (mission("part [junction=true, needed_in=climb]"), 5, "nothing here can fail"),
        (mission("part [rate=0.1, copies=2, needed=1, load_exponent=1]"), 5, "shared load"),
        (mission("IN -> x -> OUT; x [rate=0.1, standby=cold, backs_up=part]"), 5, "unlike spare"),
        (mission('part [k="climb: 1"]', ""), 5, "the model has no phases"),
        (mission("part [only_in=climb]", ""), 5, "the model has no phases"),
        # Without a format, a faulty `phases` is an error only where something else relies on it.
        (mission("part [needed_in=climb]", "climb=1, cruise=-2", ""), 3, "the length of the phase 'cruise'"),
        (mission('part [rate="climb: 1, else: 2"]', "climb, cruise", ""), 3, "phases must be names with lengths"),
    ],
)
def test_a_fault_is_named_with_its_line(read, text, line, words):
    with pytest.raises(InputError, match=words) as caught:
        read(text)
    assert caught.value.line == line
    assert caught.value.file.endswith("mission.dot")


def test_an_older_file_may_mean_something_else_by_the_words(read):
    model = read(mission('part [q=0.1, only_in="winter", needed_in="plant 2"]', "three, 400 V", ""))
    assert model.phases == ()
    assert len(model.warnings) == 3
    assert "format" not in model.written().attributes


def test_a_mission_is_written_in_format_3(read):
    assert read(mission("part [q=0.1, needed_in=climb]", settings="")).written().attributes["format"] == 3


def test_defaults_about_phases_skip_the_terminals_and_the_votes(read):
    text = """digraph { phases="a=1, b=1"; IN -> base -> OUT; node [only_in=a, needed_in=a, q=0.1]
        base -> {x y} -> vote -> OUT; vote [k=2] }"""
    assert read(text).phases[1].absent == {"x", "y", "vote"}


def test_a_bypassed_block_in_parallel_gets_a_caution(read):
    beside = read(mission("IN -> spare -> OUT; spare [needed_in=cruise]"))
    assert [note.blocks for note in beside.notes if note.is_caution] == [("spare",)]
    assert not any(note.is_caution for note in read(mission("part [needed_in=cruise]")).notes)


def test_check_shows_the_phases(tmp_path, quick_command):
    body = 'part [rate=0.01, copies=2, needed="climb: 2, else: 1"]; IN -> x -> OUT; x [q=0.1, only_in=cruise]'
    (tmp_path / "mission.dot").write_text(mission(body))
    text = quick_command("check", "mission.dot")
    assert "in 2 phases: 'climb', 'cruise'" in text
    assert "needed: 2 of part; absent: x" in text
    answer = json.loads(quick_command("check", "mission.dot", "--json"))
    assert answer["phases"] == {"climb": 1, "cruise": 3}
    assert answer["blocks"]["x"] == "r = 0.9; absent in climb"
