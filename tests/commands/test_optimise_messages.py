"""What the optimiser says of a faulty catalogue, of its aim, and of a target that it misses."""

import pytest

import rbd
from rbd.studies.design.study import Study

PAIR = "digraph { IN -> a -> b -> OUT; a [r=0.9, cost=1, mass=1]; b [r=0.8, cost=2, mass=1] }"


def catalogue(tmp_path, text):
    path = tmp_path / "options.csv"
    path.write_text(text)
    return path


@pytest.mark.parametrize("aim", [{"budget": "cost=6"}, {"target": 0.7}])
def test_an_option_cannot_borrow_the_price_that_decides(tmp_path, aim):
    table = catalogue(tmp_path, "block,option,reliability,cost\na,x,0.9,1\na,y,0.99,\n")
    with pytest.raises(rbd.InputError, match=r"options\.csv, line 3, block 'a': the option 'y' has no cost"):
        rbd.optimise(rbd.loads(PAIR), choices=table, **aim)


def test_an_empty_price_is_refused_only_once_it_counts(tmp_path):
    table = catalogue(tmp_path, "block,option,reliability,cost\na,x,0.9,1\na,y,0.99,\n")
    best = rbd.optimise(rbd.loads(PAIR), choices=table, budget="mass=2")
    assert best.design["a"]["option"] == "y"
    with pytest.raises(rbd.InputError, match="'y' has no cost"):
        best.trade_off()


def test_an_invalid_design_is_named_with_its_catalogue(tmp_path):
    system = rbd.loads("digraph { time=1000; IN -> {a b} -> OUT; a, b [mttf=2000, cost=1, ccf=g, beta=0.2] }")
    table = catalogue(tmp_path, "block,option,mttf,cost\na,x,2000,1\na,y,90000,2\n")
    with pytest.raises(rbd.InputError, match=r"1 x 'y' for 'a', from the catalogue 'options\.csv'"):
        rbd.optimise(system, choices=table, budget="cost=4")


def test_a_model_without_costs_gets_the_longest_interval():
    system = rbd.loads('digraph { IN -> a -> OUT; a [lambda_du="2e-6", test_interval=8760] }')
    best = rbd.optimise(system, vary="a.test_interval", pfd=True, target="SIL1")
    assert "the longest interval that reaches the target" in str(best)


@pytest.mark.parametrize(
    ("data", "target", "advice"),
    [
        # The limits are the common cause's exp(-0.2 * 0.5) = 0.904837, and the 0.8 of the block that does not vary.
        (
            "a [mttf=2000, ccf=g, beta=0.2, copies=2, needed=1]; b [r=1]",
            0.99,
            "at 0.904837.*common cause in 'g' or the failures of 'b'",
        ),
        ("a [r=0.5]; b [r=0.8]", 0.9, "at 0.8.*the failures of 'b'"),
        ("a [mttf=2000, ccf=g, beta=0.2, copies=2, needed=1]; b [r=1]", 0.9, "Raise --max-copies"),
        ("a [r=0.05]; b [r=1]", 0.99, "Raise --max-copies"),
    ],
)
def test_more_copies_are_advised_only_if_they_reach_the_target(data, target, advice):
    system = rbd.loads(f"digraph {{ time=1000; IN -> a -> b -> OUT; a, b [cost=1]; {data} }}")
    with pytest.raises(rbd.InputError, match=advice) as caught:
        rbd.optimise(system, vary="a.copies", target=target, max_copies=3)
    assert ("--max-copies" in caught.value.hint) == ("--max-copies" in advice)


def test_a_curve_that_is_not_proven_is_written_with_a_warning(quick_command, tmp_path, monkeypatch):
    whole_front = Study.front
    monkeypatch.setattr(Study, "front", lambda study, aim: (*whole_front(study, aim)[:2], False))
    (tmp_path / "pair.dot").write_text(PAIR)
    options = ["--vary", "a.copies", "--budget", "cost=5", "-o", "curve.csv"]
    with pytest.warns(rbd.RBDWarning, match="the curve is not proven"):
        quick_command("optimise", "pair.dot", *options)
