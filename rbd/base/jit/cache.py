"""Keep the object code of kernels on disk.

A file holds one version of one kernel, after a checksum. The checksum covers the code and everything that went into
making it. So a stale file and a damaged one are both noticed before they run, and are then written anew.
"""

import hashlib
import os
import sys
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import llvmlite
import numpy as np

from .routines import Routine

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class StoredCode:
    """The place on disk of a kernel's code, for one `signature` of argument types and one kind of `host`."""

    def __init__(self, kernel: Routine, signature: str, host: str) -> None:
        source = Path(kernel.function.__code__.co_filename).absolute()
        # What may differ between processes that share a folder goes in the name, so that they keep separate files.
        variant = ascii((str(source), signature, host, sys.version, _numba_settings()))
        name = f"{source.stem}.{kernel.function.__name__}-{hashlib.sha256(variant.encode()).hexdigest()[:16]}.kernel"
        self._paths = [folder / name for folder in _folders(source)]
        self._recipe = ascii((variant, kernel.fingerprint(), _tools())).encode()

    def _checksum(self, code: bytes) -> bytes:
        return hashlib.sha256(self._recipe + code).digest()

    def read(self) -> bytes | None:
        """Return the stored code, or None if there is none that is whole and up to date."""
        for path in self._paths:
            with suppress(OSError):
                content = path.read_bytes()
                code = content[_CHECKSUM_BYTES:]
                if content[:_CHECKSUM_BYTES] == self._checksum(code):
                    return code
        return None

    def write(self, code: bytes) -> None:
        """Store the code in the first folder that takes it. If none does, the next process just compiles again."""
        for path in self._paths:
            # Another process must never see half a file, so it is written under a name of its own and then renamed.
            draft = path.with_suffix(f".{os.urandom(8).hex()}.tmp")
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(self._checksum(code) + code)
                draft.replace(path)
            except OSError:
                with suppress(OSError):
                    draft.unlink()
            else:
                return


def _folders(source: Path) -> list[Path]:
    """Return the folders that may hold the kernels of a source file, the preferred one first."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    if chosen:
        return [Path(chosen, "rbd")]
    folders = [source.parent / "__pycache__"]
    usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    users_own = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser(usual)
    if os.path.isabs(users_own):  # it is not, for a user without a home
        folders.append(Path(users_own, "rbd"))
    return folders


def _numba_settings() -> list[tuple[str, str]]:
    """Return the environment's settings for numba, some of which change the code that it makes."""
    return sorted(item for item in os.environ.items() if item[0].startswith("NUMBA_") and "CACHE" not in item[0])


@cache
def _tools() -> tuple[object, ...]:
    """Identify the programs that make the code: numba, llvmlite, numpy and this package."""
    numba = find_spec("numba")
    if numba is None or numba.origin is None:
        raise ModuleNotFoundError("numba")
    # Reading the file is far quicker than asking numba, or the installer's records, for the version.
    numba_version = Path(numba.origin).with_name("_version.py").read_bytes()
    own_source = Path(__file__).with_name("compiler.py").read_bytes()
    return hashlib.sha256(numba_version + own_source).hexdigest(), llvmlite.__version__, np.__version__
