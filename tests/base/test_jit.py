"""Compiled kernels: how they are called, their cache, and the fallback to numba's own route."""

import os
import subprocess
import sys
from types import ModuleType
from typing import NamedTuple

import numpy as np
import pytest

from rbd.base import runtime
from rbd.base.jit import cache, compiled, compiler, native, ordinary

pytestmark = pytest.mark.skipif(not native.is_supported(), reason="numba runs all kernels on this platform")

KERNEL = """
from rbd.base.jit import compiled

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


@pytest.fixture(autouse=True)
def compilations(tmp_path, monkeypatch):
    """Start with an empty cache, and list the kernels that are then compiled to object code."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))
    names = []
    object_code = compiler.object_code

    def counting(kernel, example):
        code = object_code(kernel, example)
        names.append(kernel.function.__name__)
        return code

    monkeypatch.setattr(compiler, "object_code", counting)
    return names


def fresh_kernel(folder, number=1, factor=2):
    """Define the kernel anew, as another process would, with a constant and a helper from a second module."""
    codes = ModuleType("codes")
    exec(CODES.format(number, factor), vars(codes))
    source = folder / "kernel.py"
    if not source.exists():
        source.write_text(KERNEL)
    namespace = {"codes": codes, "twice": codes.twice, "__name__": __name__}
    exec(compile(KERNEL, source, "exec"), namespace)
    return namespace["answer"]


def test_a_change_in_another_file_is_seen(tmp_path, compilations):
    for number, factor, wanted, compiled_so_far in ((1, 2, 2, 1), (1, 2, 2, 1), (5, 2, 10, 2), (5, 3, 15, 3)):
        assert fresh_kernel(tmp_path, number, factor)() == wanted
        assert len(compilations) == compiled_so_far
    assert len(list((tmp_path / "cache").rglob("*.*"))) == 1


def test_another_processor_or_version_does_not_get_the_code(tmp_path, monkeypatch):
    kernel = fresh_kernel(tmp_path)
    cache.StoredCode(kernel, "()", "one").write(b"code")
    assert cache.StoredCode(kernel, "()", "one").read() == b"code"
    assert cache.StoredCode(kernel, "()", "other").read() is None
    monkeypatch.setattr(cache, "_tools", lambda: ("newer",))
    assert cache.StoredCode(kernel, "()", "one").read() is None


def test_a_damaged_or_unwritable_cache_is_no_obstacle(tmp_path, compilations):
    fresh_kernel(tmp_path)()
    (file,) = tmp_path.rglob("*.kernel")
    whole = file.read_bytes()
    for damaged in (b"", whole[:60], whole[:100] + bytes([whole[100] ^ 1]) + whole[101:]):
        file.write_bytes(damaged)
        compilations.clear()
        assert [fresh_kernel(tmp_path)(), fresh_kernel(tmp_path)()] == [2, 2]
        assert compilations == ["answer"]
    file.unlink()
    file.mkdir()  # unlike a file without write permission, it stops the superuser too
    assert fresh_kernel(tmp_path)() == 2
    assert list(file.parent.iterdir()) == [file]


def test_a_read_only_install_uses_the_users_own_folder(tmp_path, monkeypatch, compilations):
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    (tmp_path / "__pycache__").touch()  # no folder can be made there
    assert [fresh_kernel(tmp_path)(), fresh_kernel(tmp_path)()] == [2, 2]
    assert compilations == ["answer"]
    assert len(list((tmp_path / "home" / "rbd").iterdir())) == 1


def test_only_compiling_is_announced(tmp_path):
    heard = []
    token = runtime.progress_listener.set(heard.append)
    fresh_kernel(tmp_path)()
    fresh_kernel(tmp_path)()
    runtime.progress_listener.reset(token)
    assert len(heard) == 1
    assert "compiling" in heard[0]


def test_a_filled_cache_needs_neither_numba_nor_scipy(tmp_path):
    (tmp_path / "codes.py").write_text(CODES.format(1, 2))
    fresh_kernel(tmp_path)()
    (tmp_path / "kernel.py").write_text("import codes\nfrom codes import twice\n" + KERNEL)
    script = "import sys, kernel; print(kernel.answer(), 'numba' in sys.modules, 'scipy' in sys.modules)"
    run = subprocess.run([sys.executable, "-B", "-c", script], cwd=tmp_path, env=os.environ, capture_output=True)
    assert run.stdout.split() == [b"2", b"False", b"False"]


class Weights(NamedTuple):
    table: np.ndarray
    scale: float
    negate: bool


def weighted(weights, row, out):
    out[0] = weights.table[row, 1] * weights.scale
    return -out[0] if weights.negate else out[0]


def test_arguments_arrive_as_python_sees_them(compilations):
    kernel = compiled(weighted)
    table = np.arange(12.0).reshape(3, 4)
    for given in (table, table.T, table[::-1, ::2], table.astype(np.int32)):
        for negate in (False, True):
            weights = Weights(given, 0.25, negate)
            out = np.zeros(1)
            assert kernel(weights, -1, out) == weighted(weights, -1, np.zeros(1))
            assert out[0] == given[-1, 1] / 4
    assert len(compilations) == 3  # the two arrays that are not contiguous share their code


def test_numbers_keep_their_range_and_type(compilations):
    same = compiled(lambda value: value)
    for value, wanted in ((-(2**63), -(2**63)), (np.uint64(2**64 - 1), 2**64 - 1), (np.int32(-5), -5), (True, True)):
        assert repr(same(value)) == repr(wanted)
    assert len(compilations) == 4


def test_numba_runs_a_kernel_that_cannot_stand_alone(compilations):
    assert compiled(lambda value: (value, value + 1))(1) == (1, 2)
    assert not compilations


def test_the_fallback_has_a_sound_cache_too(tmp_path, monkeypatch):
    monkeypatch.setattr(native, "is_supported", lambda: False)

    def answer_and_hits(factor):
        kernel = fresh_kernel(tmp_path, factor=factor)
        return kernel(), len(ordinary.dispatcher(kernel).stats.cache_hits)

    assert [answer_and_hits(2), answer_and_hits(2), answer_and_hits(3)] == [(2, 0), (2, 1), (3, 0)]
    for file in tmp_path.rglob("*.nb[ic]"):
        file.write_bytes(file.read_bytes()[:60])
    assert [answer_and_hits(3), answer_and_hits(3)] == [(3, 0), (3, 1)]
