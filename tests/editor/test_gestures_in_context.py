"""A gesture keeps the phases, the format and the layout of the model round it."""

from contextlib import suppress

import pytest

from rbd import InputError
from rbd.editor.draft import Draft
from rbd.editor.folder import Folder, Reading
from rbd.editor.operations import apply
from rbd.editor.session import Session
from tests.editor.test_operations import changed

MISSION = Draft("""digraph { format=3; phases="x=1h, y=1h, z=1h"; node [r=0.9]
  IN -> a -> b -> {c d} -> OUT; b -> e -> f -> OUT
  a [needed_in=x]; b [needed_in=y]; c [only_in=x]; d [only_in=y]; e [only_in=z] }""")


@pytest.mark.parametrize("op", ["series", "parallel"])
@pytest.mark.parametrize(
    ("nodes", "expected"),
    [
        ("a", {"needed_in": "x"}),
        ("c", {"only_in": "x"}),
        ("ab", {"needed_in": "x, y"}),
        ("cd", {"only_in": "x, y"}),
        ("ef", {"only_in": "z"}),
        ("cdef", {}),
    ],
)
def test_a_new_block_keeps_the_phases_of_the_selection(op, nodes, expected):
    draft, selection = changed(MISSION, op, nodes)
    data = draft.description().nodes[selection["nodes"][0]]
    assert {key: value for key, value in data.items() if key.endswith("_in")} == expected


def test_a_chain_stays_one_statement():
    draft, _ = changed(Draft("digraph {\n  IN -> b -> {c d e} -> OUT\n}"), "vote", "cde")
    assert "IN -> b -> {c d e} -> vote -> OUT" in draft.text
    draft, _ = changed(Draft("digraph {\n  IN -> a -> b [color=blue]\n  b -> OUT\n}"), "series", "a")
    assert "IN -> a -> c -> b [color=blue]" in draft.text


def test_a_slip_does_not_make_errors_of_other_attributes():
    draft = Draft('digraph { IN -> a -> OUT; a [r=0.9, dc="48 V"] }')
    for time in ("soon", "1 y"):
        change = {"element": {"graph": True}, "attributes": {"time": time}}
        with suppress(InputError):
            draft = Draft(apply(draft, {"op": "set", "changes": [change]})["text"])
    assert "format" not in draft.text
    assert "1 y" in draft.text


def test_terminals_are_taken_only_for_a_converted_file(tmp_path):
    (tmp_path / "ring.csv").write_text("from,to,reliability\nx,y,0.9\ny,z,0.9\nz,x,0.9\n")
    (tmp_path / "m.dot").write_text("digraph { x -> z }")
    reading = Reading(source="x", sink="z")
    text = Session(Folder(str(tmp_path / "ring.csv"), (), None, reading)).start()["doc"]["text"]
    assert Draft(text).system()[0].reliability() == pytest.approx(1 - 0.1 * (1 - 0.9**2))
    for name in ("m.dot", "new.dot"):
        with pytest.raises(InputError, match="--source"):
            Session(Folder(str(tmp_path / name), (), None, reading))
