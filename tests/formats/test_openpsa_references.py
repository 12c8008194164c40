"""References among public names take a short way. It must find what the search through the scopes does."""

import pytest

import rbd

_TREE = """<opsa-mef><define-fault-tree name="plant">
<define-gate name="top"><and><basic-event name="a"/><gate name="inner"/></and></define-gate>
<define-basic-event name="a"><float value="0.1"/></define-basic-event>
<define-component name="part">
  <define-gate name="inner"><or><basic-event name="b"/></or></define-gate>
  {inner}
</define-component>
{outer}
<define-basic-event name="b"><float value="0.2"/></define-basic-event>
</define-fault-tree></opsa-mef>"""


@pytest.mark.parametrize(
    ("inner", "outer", "probability_of_b"),
    [
        ("", "", 0.2),
        ('<define-basic-event name="b" role="private"><float value="0.5"/></define-basic-event>', "", 0.5),
        ("", '<define-basic-event name="part.b"><float value="0.7"/></define-basic-event>', 0.7),
    ],
)
def test_a_nearer_definition_hides_a_public_one(inner, outer, probability_of_b):
    system = rbd.loads(_TREE.format(inner=inner, outer=outer))
    assert system.unreliability() == pytest.approx(0.1 * probability_of_b, rel=1e-12, abs=0)
