"""Finds the outside programs that some tests need."""

import os
import shutil

import pytest


def require_tool(*names):
    """Return the path of the first of these programs that is installed.

    Without any, the calling test is skipped. Under CI it fails instead, because a skip there would go unseen.
    """
    for name in names:
        path = shutil.which(name)
        if path:
            return path
    if os.environ.get("CI", "").lower() not in ("", "0", "false"):
        pytest.fail(f"{names[0]} is not installed, and CI must run the tests that need it")
    pytest.skip(f"{names[0]} is not installed")
