"""The two promises, for any pinned release: programs written against it keep working, and its files keep opening."""

import hashlib
import inspect
import json
import runpy
from pathlib import Path
from typing import ClassVar

import pytest

import rbd

# These keys stay, but their wording may improve, and a formula may take another form.
PROSE = {"notes", "warnings", "text", "markdown", "latex", "expression", "definitions", "life"}
# A recording holds one of these where only the type of a value is promised.
PLACEHOLDERS = {f"<{kind.__name__}>": kind for kind in (str, int, float, list)}


def assert_holds(found, wanted, where=""):
    """Assert that all that the release gave is still there. There may be more keys."""
    if isinstance(wanted, str) and wanted in PLACEHOLDERS:
        assert type(found) is PLACEHOLDERS[wanted], where
    elif isinstance(wanted, dict):
        for key, value in wanted.items():
            if is_prose(key, value):
                assert type(found[key]) is type(value), f"{where}.{key}"
            else:
                assert_holds(found[key], value, f"{where}.{key}")
    elif isinstance(wanted, list):
        assert len(found) == len(wanted), where
        for position, pair in enumerate(zip(found, wanted)):
            assert_holds(*pair, f"{where}.{position}")
    else:
        assert found == (pytest.approx(wanted, rel=1e-5, abs=0) if isinstance(wanted, float) else wanted), where


def is_prose(key, value):
    """Tell whether this is wording that was recorded as it stood, as release 1's was."""
    is_figures = isinstance(value, list) and value and isinstance(value[0], float)
    is_placeholder = isinstance(value, str) and value in PLACEHOLDERS
    return key in PROSE and not is_figures and not is_placeholder


def contents(path):
    """Return a file's bytes, with the line endings of text made the same in every checkout."""
    if path.suffix == ".xlsx":
        return path.read_bytes()
    return path.read_text(encoding="utf-8").encode()


class PinnedRelease:
    """The tests of one release. A subclass names the folder of its recordings, and gives their checksum."""

    folder: Path
    checksum: str
    corrected: ClassVar = {}  # by command line, the keys whose recorded values were wrong, with the right ones

    def recorded(self, name):
        return json.loads((self.folder / f"{name}.json").read_text(encoding="utf-8"))

    def as_corrected(self, line, wanted):
        right = self.corrected.get(line, {})
        return wanted | {key: wanted[key] | value if isinstance(value, dict) else value for key, value in right.items()}

    def pytest_generate_tests(self, metafunc):
        """Run a test once for each entry of the recording that its first argument stands for."""
        for argument, name in (("model", "models"), ("line", "commands"), ("member", "interface")):
            if argument in metafunc.fixturenames:
                entries = self.recorded(name)
                metafunc.parametrize((argument, "wanted"), list(entries.items()), ids=list(entries))

    def test_the_pinned_files_are_as_they_were_recorded(self):
        digest = hashlib.sha256()
        for path in sorted(self.folder.rglob("*.*"), key=lambda path: path.as_posix()):
            if path.suffix != ".pyc":
                digest.update(path.name.encode() + contents(path))
        assert digest.hexdigest() == self.checksum

    def test_its_files_open_whole(self, model, wanted):
        system = rbd.load(self.folder / model)
        found = {"blocks": sorted(system.blocks), "cuts": system.minimal_cuts().count}
        if "unreliability" in wanted:
            found |= rbd.solve(system).to_dict()
            assert found["unreliability"] == pytest.approx(wanted["unreliability"], rel=1e-10, abs=0)
        if "unavailability" in wanted:
            found["unavailability"] = rbd.availability(system).unavailability
        assert_holds(found, wanted)
        if model.startswith("written") and model.endswith(".json"):
            assert system.to_dict() == json.loads((self.folder / model).read_text(encoding="utf-8"))

    def test_its_command_lines_give_the_same_keys(self, line, wanted, quick_command):
        words = [self.folder / word if word.startswith("read/") else word for word in line.split()]
        assert_holds(json.loads(quick_command(*words, "--json")), self.as_corrected(line, wanted))

    def test_its_functions_and_classes_only_grow(self, member, wanted):
        found = rbd
        for step in member.split("."):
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
        assert all(new.default is not new.empty or new.kind in (new.VAR_POSITIONAL, new.VAR_KEYWORD) for new in added)

    def test_its_program_runs_unchanged(self, tmp_path, monkeypatch):
        monkeypatch.chdir(tmp_path)
        assert_holds(runpy.run_path(str(self.folder / "program.py"))["main"](), self.recorded("program"))
