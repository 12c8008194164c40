"""Run slow work in other processes, since only a process can be stopped in the middle of a solve.

Each kind of job has a *lane* with a worker of its own, so a picture never waits for a solve, nor a solve for a report.
Starting Python takes longer than most answers, so a warm spare stands ready to take the place of a killed worker.

The workers are new interpreters. Those of `multiprocessing` would run the caller's script again.
"""

import asyncio
import os
import pickle
import sys
import time
from asyncio.subprocess import DEVNULL, PIPE, Process
from contextlib import suppress

from ..base.errors import LimitError
from .draft import Draft
from .jobs import LENGTH, Job, framed
from .replies import CANCELLED, Reply, fault_reply

# A stale job may run for this long. Most end sooner, which costs less than starting another worker.
_GRACE_SECONDS = 0.3
_SMALL_MODEL = Draft("digraph { IN -> {a b} -> c -> OUT; a, b, c [reliability=0.9] }")
_WARM_VIEW = Job("view", _SMALL_MODEL, ([],))
_WARM_ANSWER = Job("warm_up", _SMALL_MODEL, ())
# The option -P keeps Python from importing files that lie in the current folder, among the models.
_COMMAND = (sys.executable, "-P", "-c", "from rbd.editor.jobs import work; work()")
_LOST = (OSError, asyncio.IncompleteReadError)  # what talking to a dead worker raises


class _Worker:
    """One process. It first does some small jobs, which load the code that the real ones need."""

    def __init__(self, environment: dict[str, str], first_jobs: tuple[Job, ...]) -> None:
        self.process: Process | None = None
        self._is_ending = False
        self.warm = asyncio.create_task(self._start(environment, first_jobs))

    async def _start(self, environment: dict[str, str], first_jobs: tuple[Job, ...]) -> None:
        errors = None if os.environ.get("RBD_DEBUG") else DEVNULL
        with suppress(*_LOST):  # the first real job reports it
            # In a session of its own, the worker does not get the terminal's Ctrl-C.
            self.process = await asyncio.create_subprocess_exec(
                *_COMMAND, stdin=PIPE, stdout=PIPE, stderr=errors, env=environment, start_new_session=True
            )
            if self._is_ending:  # the server was stopped meanwhile
                self.process.kill()
                return
            for job in first_jobs:
                await self.ask(job)

    @property
    def is_dead(self) -> bool:
        """Whether the process has ended, or could not be started."""
        if self.process is None:
            return self.warm.done()
        return self._is_ending or self.process.returncode is not None

    async def ask(self, job: Job) -> Reply:
        """Send a job, and wait for its reply."""
        if not (self.process and self.process.stdin and self.process.stdout):
            raise BrokenPipeError
        try:
            self.process.stdin.write(framed(job))
            await self.process.stdin.drain()
            (length,) = LENGTH.unpack(await self.process.stdout.readexactly(LENGTH.size))
            return pickle.loads(await self.process.stdout.readexactly(length))
        except _LOST:
            self._is_ending = True
            raise

    def kill(self) -> None:
        """End the process at once."""
        # A signal to a process that is ending would collect its status before asyncio does, which then complains.
        if self.process and not self._is_ending:
            with suppress(ProcessLookupError):
                self.process.kill()
        self._is_ending = True

    async def ended(self) -> None:
        """Wait until a killed process is gone."""
        await self.warm
        if self.process:
            await self.process.wait()


class _Lane:
    """The worker for one kind of job, and the draft of the newest request for it."""

    def __init__(self, worker: _Worker | None = None) -> None:
        self.worker = worker
        self.turn = asyncio.Lock()
        self.draft: Draft | None = None
        self.replaced = asyncio.Event()  # it is set when the newest request is wanted no longer


class Workers:
    """All the worker processes of one server. It must be made and used within the server's event loop.

    `memory` is each worker's budget in bytes. `scratch` is the folder for their temporary files, which a killed worker
    cannot remove itself.
    """

    def __init__(self, memory: int, scratch: str) -> None:
        search_path = os.pathsep.join(os.path.abspath(folder) for folder in sys.path if folder)
        own_home = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
        self._environment = {
            **os.environ,
            "PYTHONPATH": search_path if own_home in sys.path else os.pathsep.join((own_home, search_path)),
            "RBD_MEMORY": str(memory),
            "TMPDIR": scratch,
        }
        self._is_closed = False
        self._started: list[_Worker] = []
        self._lanes = {
            "view": _Lane(self._start(_WARM_VIEW)),
            "answer": _Lane(self._start(_WARM_ANSWER)),
            "details": _Lane(),
            "download": _Lane(),
        }
        self._spare = self._start(_WARM_VIEW, _WARM_ANSWER)

    async def run(self, job: Job) -> Reply:
        """Carry out a job. A newer one of the same kind cancels it, unless it is a download."""
        lane = self._lanes[job.name]
        replaced = asyncio.Event()
        if job.name != "download":
            lane.replaced.set()
            lane.replaced = replaced
            lane.draft = job.draft
        if job.name == "answer" and self._lanes["details"].draft != job.draft:
            self._lanes["details"].replaced.set()  # the page asks for new details only while they are on show
        async with lane.turn:
            if self._is_closed:
                return CANCELLED
            if lane.worker is None or lane.worker.is_dead:
                lane.worker = self._take_spare()
            await lane.worker.warm
            if replaced.is_set():
                return CANCELLED
            return await self._supervise(lane.worker, job, replaced)

    async def close(self) -> None:
        """End every worker, and wait until all are gone."""
        self._is_closed = True
        for worker in self._started:
            worker.kill()
        for worker in self._started:
            await worker.ended()

    async def _supervise(self, worker: _Worker, job: Job, replaced: asyncio.Event) -> Reply:
        killer = asyncio.create_task(self._kill_when_stale(worker, replaced))
        try:
            return await worker.ask(job)
        except _LOST:
            if replaced.is_set() or self._is_closed:
                return CANCELLED
            hint = "It may have run out of memory: try again, or set a lower budget with --memory."
            return fault_reply(LimitError("the process that worked on this ended without an answer", hint), job.draft)
        finally:
            killer.cancel()

    async def _kill_when_stale(self, worker: _Worker, replaced: asyncio.Event) -> None:
        deadline = time.monotonic() + _GRACE_SECONDS
        await replaced.wait()
        await asyncio.sleep(deadline - time.monotonic())
        # Until the spare is warm nothing is gained, and quick typing would start one process after another.
        await asyncio.shield(self._spare.warm)
        worker.kill()

    def _take_spare(self) -> _Worker:
        taken = self._start() if self._spare.is_dead else self._spare
        self._spare = self._start(_WARM_VIEW, _WARM_ANSWER)
        return taken

    def _start(self, *first_jobs: Job) -> _Worker:
        self._started = [old for old in self._started if not old.process or old.process.returncode is None]
        worker = _Worker(self._environment, first_jobs)
        self._started.append(worker)
        return worker
