"""What the page gets back from a call: JSON, a file to download, or a fault."""

import json
import os
import traceback
from typing import Any, NamedTuple

from ..base.errors import LimitError, RBDError, visible
from .draft import Draft
from .faults import fault_of


class Reply(NamedTuple):
    """The body of a response. It has a file name if it is a download."""

    content: bytes
    media_type: str = "application/json"
    file_name: str | None = None


def json_reply(value: dict[str, Any]) -> Reply:
    """Return a reply that holds a JSON object."""
    return Reply(json.dumps(value, allow_nan=False).encode())


CANCELLED = json_reply({"cancelled": True})


def described(error: Exception, draft: Draft) -> dict[str, Any]:
    """Return any exception as a fault that the page can show. It never holds a traceback."""
    if isinstance(error, RBDError):
        return fault_of(error, draft)
    if isinstance(error, MemoryError):
        return fault_of(LimitError("the process ran out of memory", "Set a lower budget with --memory."), draft)
    show_if_debugging()
    hint = "Please report it; RBD_DEBUG=1 shows where it is."
    return fault_of(RBDError(f"a fault in rbd itself: {visible(repr(error))}", hint), draft)


def fault_reply(error: Exception, draft: Draft) -> Reply:
    """Return the reply to a call that failed."""
    return json_reply({"fault": described(error, draft)})


def show_if_debugging() -> None:
    """Print the traceback of the exception that is being handled, but only if RBD_DEBUG asks for it."""
    if os.environ.get("RBD_DEBUG"):
        traceback.print_exc()
