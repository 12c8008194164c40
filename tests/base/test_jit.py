"""The cache of compiled kernels."""

import os
import subprocess
import sys

import pytest

KERNEL = """
from rbd.base.jit import compiled
import codes
from codes import twice

@compiled
def answer():
    return twice(codes.NUMBER)
"""
CODES = """
from rbd.base.jit import inlined
NUMBER = {}

@inlined
def twice(x):
    return x * {}
"""


def answer(folder):
    """The kernel's value in a new process, and whether it came from the cache."""
    line = [sys.executable, "-B", "-c", "from kernel import answer as a; print(a(), len(a.stats.cache_hits))"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    return subprocess.run(line, cwd=folder, env=environment, capture_output=True, text=True, check=True).stdout.split()


def test_a_change_in_another_file_is_seen(tmp_path):
    (tmp_path / "kernel.py").write_text(KERNEL)
    for number, factor, wanted in ((1, 2, ["2", "0"]), (1, 2, ["2", "1"]), (5, 2, ["10", "0"]), (5, 3, ["15", "0"])):
        (tmp_path / "codes.py").write_text(CODES.format(number, factor))
        assert answer(tmp_path) == wanted


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_damaged_or_unwritable_cache_is_no_obstacle(ending, tmp_path):
    (tmp_path / "kernel.py").write_text(KERNEL)
    (tmp_path / "codes.py").write_text(CODES.format(1, 2))
    answer(tmp_path)
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(file.read_bytes()[:60])
    assert [answer(tmp_path), answer(tmp_path)] == [["2", "0"], ["2", "1"]]
    file.unlink()
    file.mkdir()  # unlike a file without write permission, it stops the superuser too
    assert answer(tmp_path) == ["2", "0"]
