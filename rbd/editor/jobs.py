"""The calls that may be slow, and the loop of the worker process that carries them out.

A worker reads pickled jobs from its standard input, and writes pickled replies to its standard output. Only the server
that started it holds the other ends of those pipes.
"""

import ctypes
import os
import pickle
import signal
import struct
import sys
import threading
import warnings
from queue import SimpleQueue
from typing import Any, BinaryIO, NamedTuple

from .draft import Draft
from .replies import Reply, described, fault_reply, json_reply

LENGTH = struct.Struct("!Q")  # each message on a pipe begins with its length
_PR_SET_PDEATHSIG = 1  # from Linux's prctl.h


class Job(NamedTuple):
    """One call for a worker: "view", or the name of a function in `answers.py`, with its further arguments."""

    name: str
    draft: Draft
    arguments: tuple[Any, ...]


def framed(message: Job | Reply) -> bytes:
    """Return the bytes that carry a message over a pipe."""
    content = pickle.dumps(message)
    return LENGTH.pack(len(content)) + content


def carry_out(job: Job) -> Reply:
    """Return the reply to a job. An error becomes a fault."""
    try:
        if job.name == "view":
            return json_reply(_view(job.draft, *job.arguments))
        from . import answers

        if job.name == "warm_up":
            answers.warm_up()
            return json_reply({})
        if job.name == "answer":
            return json_reply(answers.answer(job.draft, *job.arguments))
        if job.name == "details":
            return json_reply(answers.details(job.draft, *job.arguments))
        file_name, media_type, content = answers.download(job.draft, *job.arguments)
        return Reply(content, media_type, file_name)
    except Exception as error:
        return fault_reply(error, job.draft)


def _view(draft: Draft, opened: list[str]) -> dict[str, Any]:
    """Return as much of the view as can be made. A text that parses has an outline, even if it is no valid model."""
    view: dict[str, Any] = {"picture": None, "outline": None, "warnings": [], "fault": None}
    try:
        from .outline import outline

        view["outline"] = outline(draft)
        from .picture import picture

        view["picture"] = picture(draft, opened)
        view["warnings"] = draft.system()[1]
    except Exception as error:
        view["fault"] = described(error, draft)
    return view


def work() -> None:
    """Be a worker, until the server ends."""
    if sys.platform == "linux":
        # The kernel then ends this process with the server, even during a long call into C.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    warnings.simplefilter("ignore")  # the replies carry those that matter
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not get among the replies
    jobs: SimpleQueue[Job] = SimpleQueue()
    threading.Thread(target=_listen, args=(sys.stdin.buffer, jobs), daemon=True).start()
    while True:
        replies.write(framed(carry_out(jobs.get())))
        replies.flush()


def _listen(pipe: BinaryIO, jobs: SimpleQueue[Job]) -> None:
    """Pass on the jobs that arrive. The pipe closes when the server ends, however it ends, and so does the process."""
    try:
        while header := pipe.read(LENGTH.size):
            (length,) = LENGTH.unpack(header)
            jobs.put(pickle.loads(pipe.read(length)))
    finally:
        os._exit(0)
