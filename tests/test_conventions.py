"""Rules that keep the tests themselves from passing in silence."""

import ast
import sys

import pytest

from tests.conftest import ROOT
from tests.tools import require_tool


def loose_comparisons(source):
    """Yield the line of each call of approx that has a relative tolerance and no absolute one."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1] == "approx":
            given = {keyword.arg for keyword in node.keywords} | set(("expected", "rel", "abs")[: len(node.args)])
            if "rel" in given and "abs" not in given:
                yield node.lineno


def test_a_relative_tolerance_comes_with_an_absolute_one():
    """By default approx also allows an error of 1e-12, which hides any fault in a small probability."""
    loose = [
        f"{path.relative_to(ROOT)}:{line}"
        for path in sorted((ROOT / "tests").rglob("*.py"))
        for line in loose_comparisons(path.read_text(encoding="utf-8"))
    ]
    assert not loose, f"Add abs=0 beside rel at {', '.join(loose)}"


def test_loose_comparisons_are_found_in_each_spelling():
    source = "approx(x, rel=1)\npytest.approx(x, 1)\napprox(x, rel=1, abs=0)\napprox(x)"
    assert list(loose_comparisons(source)) == [1, 2]


@pytest.mark.parametrize(("ci", "outcome"), [("true", pytest.fail), ("false", pytest.skip), ("", pytest.skip)])
def test_a_missing_tool_fails_only_under_ci(ci, outcome, monkeypatch, tmp_path):
    monkeypatch.setenv("CI", ci)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert require_tool("scram", sys.executable) == sys.executable
    with pytest.raises((pytest.fail.Exception, pytest.skip.Exception), match="scram is not installed") as raised:
        require_tool("scram")
    assert raised.type is outcome.Exception
