"""What a user is told, and given, when a calculation comes up against a limit."""

from unittest.mock import Mock

import pytest

import rbd
from rbd.base import runtime
from rbd.flow.budget import Budget
from rbd.flow.estimate import bounds
from rbd.reports import outline


def test_a_capped_budget_names_the_cap(monkeypatch):
    resource = pytest.importorskip("resource")
    monkeypatch.setattr(resource, "getrlimit", lambda _: (300_000_000, 300_000_000))
    with rbd.memory_budget("8GB"), pytest.raises(rbd.LimitError) as caught:
        Budget().check(10**9)
    assert "(ulimit -v) caps the budget at 100 MB" in caught.value.hint
    with rbd.memory_budget("10MB"):
        assert runtime.more_memory() == "Raise the budget with --memory"


def test_bounds_pass_over_a_lattice_with_too_many_pairs(monkeypatch):
    monkeypatch.setattr("rbd.base.limits.CAPACITY_PAIRS", 1_000_000)
    monkeypatch.setattr(bounds, "_LATTICES", (512, 64, 16))
    monkeypatch.setattr(bounds, "_MOST_PAIRS", 10_000)
    lines = []
    for side in "ab":
        lines += [f"IN -> {side}{n} -> {side} -> OUT; {side}{n} [availability=0.9, capacity={2**n}]" for n in range(10)]
    result = rbd.capacity(rbd.loads("digraph { format=3; a, b [availability=0.99]; " + "; ".join(lines) + " }"))
    low, high = result.bounds["production_availability"]
    assert low <= 0.9 * 0.99 <= high  # each unit delivers when it and its header both work
    assert high - low > 0.005  # the finer lattice would give a gap of about 1/512


def test_a_derivation_says_why_it_has_no_subsystems():
    names = [f"b{n}" for n in range(51)]
    body = f"format=3; {', '.join(names)} [lambda_du=0.000001, test_interval=1000]; IN -> {' -> '.join(names)} -> OUT"
    refused = " ".join(str(rbd.explain(rbd.loads(f"digraph {{ {body} }}"), pfd=True)).split())
    assert "51 subsystems in series, and the limit is 50" in refused
    framed = rbd.loads(f"digraph {{ {body}; subgraph cluster_most {{ {' '.join(names[1:])} }} }}")
    assert "has 2 subsystems" in " ".join(str(rbd.explain(framed, pfd=True)).split())


def test_a_report_without_its_answer_warns_of_the_limit(tmp_path, monkeypatch):
    def refuse(*_):
        raise rbd.LimitError("it is too large", "Make it smaller.")

    question_for = outline.question_for
    monkeypatch.setattr(outline, "question_for", lambda asked: Mock(kind=question_for(asked).kind, answer=refuse))
    with pytest.warns(rbd.RBDWarning, match=r"it is too large\. Make it smaller\."):
        rbd.report(rbd.series({"a": 0.9}), tmp_path / "a.html")


@pytest.mark.parametrize("upkeep", ["test_interval=1000", "mttr=5, pm_interval=1000, pm_duration=10"])
def test_one_copy_loses_its_stagger(quick_command, tmp_path, upkeep):
    model = "digraph {{ format=3; IN -> a -> OUT; a [mttf=10000, {}, {}] }}"
    (tmp_path / "three.dot").write_text(model.format(upkeep, "copies=3, needed=1, stagger=true"))
    (tmp_path / "one.dot").write_text(model.format(upkeep, "copies=1, needed=1"))
    assert quick_command("availability", "three.dot", "--set", "a.copies=1") == quick_command("availability", "one.dot")
    with pytest.raises(rbd.InputError, match="stagger"):
        quick_command("availability", "three.dot", "--set", "a.copies=1", "--set", "a.stagger=true")
