"""The two promises: programs written against release 1 keep working, and its files keep opening."""

import hashlib
import inspect
import json
import runpy

import pytest

import rbd
from tests.conftest import ROOT

PINNED = ROOT / "tests" / "release_1"
CHECKSUM = "6507bc2e286c30b8031c4aa72f815e8256455c52b51ff14935a939049e97408b"
# These keys stay, but their wording may improve, and a formula may take another form.
PROSE = {"notes", "warnings", "text", "markdown", "latex", "expression", "definitions", "life"}


def recorded(name):
    return json.loads((PINNED / f"{name}.json").read_text(encoding="utf-8"))


def assert_holds(found, wanted, where=""):
    """All that release 1 gave is still there. There may be more keys."""
    if isinstance(wanted, dict):
        for key, value in wanted.items():
            if key in PROSE and not (isinstance(value, list) and value and isinstance(value[0], float)):
                assert type(found[key]) is type(value), f"{where}.{key}"
            else:
                assert_holds(found[key], value, f"{where}.{key}")
    elif isinstance(wanted, list):
        assert len(found) == len(wanted), where
        for position, pair in enumerate(zip(found, wanted)):
            assert_holds(*pair, f"{where}.{position}")
    else:
        assert found == (pytest.approx(wanted, rel=1e-5, abs=0) if isinstance(wanted, float) else wanted), where


def test_the_pinned_files_are_as_they_were_recorded():
    digest = hashlib.sha256()
    for path in sorted(PINNED.rglob("*.*"), key=lambda path: path.as_posix()):
        if path.suffix != ".pyc":
            digest.update(path.name.encode() + path.read_text(encoding="utf-8").encode())
    assert digest.hexdigest() == CHECKSUM


@pytest.mark.parametrize(("name", "wanted"), recorded("models").items(), ids=list(recorded("models")))
def test_its_files_open_whole(name, wanted):
    system = rbd.load(PINNED / name)
    found = rbd.solve(system).to_dict() | {"blocks": sorted(system.blocks), "cuts": system.minimal_cuts().count}
    assert_holds(found, wanted)
    assert found["unreliability"] == pytest.approx(wanted["unreliability"], rel=1e-10, abs=0)
    if name.startswith("written") and name.endswith(".json"):
        assert system.to_dict() == json.loads((PINNED / name).read_text(encoding="utf-8"))


@pytest.mark.parametrize(("line", "wanted"), recorded("commands").items(), ids=list(recorded("commands")))
def test_its_command_lines_give_the_same_keys(line, wanted, quick_command):
    output = quick_command(*(PINNED / word if word.startswith("read/") else word for word in line.split()), "--json")
    assert_holds(json.loads(output), wanted)


@pytest.mark.parametrize(("name", "wanted"), recorded("interface").items(), ids=list(recorded("interface")))
def test_its_functions_and_classes_only_grow(name, wanted):
    found = rbd
    for step in name.split("."):
        found = getattr(found, step)
    if "members" in wanted:
        assert set(wanted["members"]) <= {*dir(found), *getattr(found, "__dataclass_fields__", ())}
        return
    now = inspect.signature(found).parameters
    for position, (parameter, kind, default) in enumerate(wanted["parameters"]):
        if kind == "POSITIONAL_OR_KEYWORD":
            assert (list(now)[position], now[parameter].kind.name) == (parameter, kind)
        assert parameter in now
        assert default in (None, repr(now[parameter].default))
    added = [now[parameter] for parameter in now.keys() - {entry[0] for entry in wanted["parameters"]}]
    assert all(new.default is not new.empty or new.kind is new.VAR_POSITIONAL for new in added)


def test_its_program_runs_unchanged(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert_holds(runpy.run_path(str(PINNED / "program.py"))["main"](), recorded("program"))
