import importlib
import os
import subprocess
import sys
from pathlib import Path

import pytest

from rbd.cli.arguments import parser
from rbd.cli.dispatch import perform

pytest.register_assert_rewrite("tests.releases")

ROOT = Path(__file__).parent.parent
DIAGRAMS = ROOT / "diagrams"


@pytest.fixture(scope="session", autouse=True)
def kernels_stand_alone():
    """Fail if a kernel has fallen back to numba. Its results are right, so nothing else would show the lost second."""
    yield
    jit = sys.modules.get("rbd.base.jit")
    if jit and jit.native.is_supported() and "NUMBA_DISABLE_JIT" not in os.environ:
        modules = [module for name, module in sys.modules.items() if name.startswith("rbd.")]
        kernels = [value for module in modules for value in vars(module).values() if isinstance(value, jit.Kernel)]
        assert not [kernel.function for kernel in kernels if None in kernel._versions.values()]


@pytest.fixture(params=["plain", "compiled"])
def engine(request, monkeypatch):
    """Send all the work that can go there through one engine."""
    compiled = request.param == "compiled"
    if compiled:
        importlib.import_module("rbd.structure.decision.sweep.kernels")
    monkeypatch.setattr("rbd.structure.decision.sweep.race.kernels_loaded", lambda: compiled)
    monkeypatch.setattr("rbd.structure.decision.sweep.race.PLAIN_STATES", 10**9)
    monkeypatch.setattr("rbd.structure.decision.apply.engines.kernels_loaded", lambda: compiled)
    monkeypatch.setattr("rbd.structure.decision.apply.engines.PLAIN_STEPS", 10**9)
    for name in ("_WORTH_COMPILING", "_WORTH_A_CALL"):
        monkeypatch.setattr(f"rbd.structure.decision.bdd.{name}", 0 if compiled else 10**18)


@pytest.fixture
def command(tmp_path):
    """Run the command line as a process, in a scratch folder."""

    def run(*arguments, **options):
        line = [sys.executable, "-m", "rbd", *map(str, arguments)]
        return subprocess.run(line, capture_output=True, encoding="utf-8", cwd=tmp_path, timeout=300, **options)

    return run


@pytest.fixture
def quick_command(tmp_path, monkeypatch, capsys):
    """The same within this process, which spares it the loading of the libraries. It returns the output."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        perform(parser().parse_args([*map(str, arguments)]))
        return capsys.readouterr().out

    return run
