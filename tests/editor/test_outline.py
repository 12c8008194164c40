"""The outline, the fields and the faults from which the editor's form and grid are made."""

import pickle

import pytest

from rbd import RBDError
from rbd.editor.draft import Draft
from rbd.editor.faults import fault_of
from rbd.editor.outline import fields, outline
from rbd.model import attributes
from rbd.model.attributes import Attribute, Kind, Topic


def nodes_of(text, form="dot"):
    return {node["id"]: node for node in outline(Draft(text, form, f"model.{form}"))["nodes"]}


def fault_in(draft):
    with pytest.raises(RBDError) as caught:
        draft.system()
    # The answer's errors come from another process.
    return fault_of(pickle.loads(pickle.dumps(caught.value)), draft)


def test_written_inherited_and_unknown_attributes_are_told_apart():
    nodes = nodes_of("digraph { node [rate=1e-4, mttr=8]\n IN -> a -> b -> OUT; a [MTBF=500, vendor=Acme] }")
    assert nodes["a"]["written"] == {"mttf": "500"}
    assert nodes["a"]["spelling"] == {"mttf": "MTBF"}
    assert nodes["a"]["inherited"] == {"mttr": "8"}
    assert nodes["a"]["unknown"] == {"vendor": "Acme"}
    assert nodes["b"]["inherited"] == {"rate": "1e-4", "mttr": "8"}
    assert (nodes["b"]["inputs"], nodes["b"]["outputs"], nodes["b"]["line"]) == ([1], [2], 2)
    assert (nodes["IN"]["kind"], nodes["IN"]["inherited"]) == ("terminal", {})


def test_every_faulty_block_is_marked_and_a_value_that_is_set_aside_warns():
    nodes = nodes_of('digraph { IN -> a -> b -> c -> OUT; a [r=2]; b [mttf=9, mttr=soon]; c [r=0.9, dc="48 V"] }')
    found = {
        name: {key: problem["severity"] for key, problem in nodes[name]["problems"].items()} for name in ("a", "b", "c")
    }
    assert found == {"a": {"reliability": "error"}, "b": {"mttr": "error"}, "c": {"dc": "warning"}}


@pytest.mark.parametrize(
    ("statement", "element", "attribute"),
    [
        ("a [mttr=8, R=2]", {"node": "a"}, "reliability"),
        ("a [mttf=100, mttr=soon]", {"node": "a"}, "mttr"),
        ("a [r=0.9, copies=2, needed=3]", {"node": "a"}, "needed"),
        ("a [r=0.9, cost=dear]", {"node": "a"}, "cost"),
        ("a [k=4]", {"node": "a"}, "k"),
        ('a [diagram="absent.dot"]', {"node": "a"}, "diagram"),
        ("node [rate=-1]; a -> b -> OUT", {"node": "b"}, "rate"),
        ("IN -> OUT [r=0.9, mttr=soon]", {"edge": 2}, "mttr"),
        ("time=soon", {"graph": True}, "time"),
        ("require=SIL9", {"graph": True}, "require"),
        ('parameters="x="', {"graph": True}, "parameters"),
        ('phases="up=soon"', {"graph": True}, "phases"),
    ],
)
def test_a_fault_names_the_field_that_caused_it(tmp_path, statement, element, attribute):
    fault = fault_in(Draft(f"digraph {{ format=3; IN -> a -> OUT; {statement} }}", "dot", str(tmp_path / "m.dot")))
    assert (fault["element"], fault["attribute"]) == (element, attribute)


def test_a_fault_in_a_subdiagram_blames_no_field_of_this_file(tmp_path):
    (tmp_path / "part.dot").write_text("digraph { IN -> a -> OUT; a [r=2] }")
    text = 'digraph { format=3; IN -> a -> b -> OUT; a [r=0.9]; b [diagram="part.dot"] }'
    fault = fault_in(Draft(text, "dot", str(tmp_path / "m.dot")))
    assert (fault["is_elsewhere"], fault["element"], fault["attribute"]) == (True, None, None)


def test_a_new_row_of_the_table_gets_a_field(monkeypatch):
    row = Attribute("shelf_life", Kind.TIME, Topic.MAINTENANCE, "How long a spare keeps.")
    monkeypatch.setitem(attributes.ATTRIBUTES, row.name, row)
    (field,) = (field for field in fields() if field["name"] == row.name)
    assert (field["label"], field["section"], field["dimension"]) == ("Shelf life", "Maintenance and spares", 1)
    assert field["example"]


def test_a_faulty_setting_leaves_the_terminals_what_they_are():
    nodes = nodes_of("digraph { time=soon; node [r=0.9]; IN -> a -> OUT }")
    assert [node["kind"] for node in nodes.values()] == ["terminal", "block", "terminal"]
