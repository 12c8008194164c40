"""The editor's web server, which listens on the loopback address alone and runs in a thread of its own."""

import asyncio
import errno
import secrets
import socket
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from types import TracebackType
from typing import Self

import uvicorn

from ..base.errors import InputError
from ..base.runtime import memory_allowed
from .guards import LOOPBACK, Guard
from .routes import Routes
from .session import Session
from .workers import Workers

_TOKEN_BYTES = 24
_SHUTDOWN_SECONDS = 2  # a save that is under way may take this long to finish


class Server:
    """A server that runs within a `with` block. Port 0 means any free port.

    Attributes:
        port: The port on which it listens.
        token: The secret that every request must hold.
        address: The address of the page, with the token.
        scratch: A private folder, which is removed at the end.
    """

    def __init__(self, session: Session, port: int = 0) -> None:
        self.session = session
        self.token = secrets.token_hex(_TOKEN_BYTES)
        self._memory = memory_allowed()
        self._socket = _listening_socket(port)
        self.port: int = self._socket.getsockname()[1]
        self.address = f"http://{LOOPBACK}:{self.port}/?token={self.token}"
        self._scratch = tempfile.TemporaryDirectory(prefix="rbd-edit-", ignore_cleanup_errors=True)
        self.scratch = Path(self._scratch.name)
        self._loop = asyncio.new_event_loop()
        self._stopping = asyncio.Event()
        self._thread = threading.Thread(target=self._run, name="rbd edit", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()  # the socket is listening already, so an early request just waits its turn
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        with suppress(RuntimeError):  # the loop has ended already
            self._loop.call_soon_threadsafe(self._stopping.set)
        self._thread.join()
        self._socket.close()
        self._scratch.cleanup()

    @property
    def is_running(self) -> bool:
        """Whether the server still answers."""
        return self._thread.is_alive()

    def _run(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._serve())

    async def _serve(self) -> None:
        self._workers = Workers(self._memory, str(self.scratch))
        app = Guard(Routes(self.session, self._workers, self.token).router(), self.token, self.port)
        # Nothing is logged, since each address holds the token.
        config = uvicorn.Config(
            app,
            http="h11",
            ws="none",
            lifespan="off",
            log_config=None,
            log_level="critical",
            access_log=False,
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
        )
        server = uvicorn.Server(config)
        serving = asyncio.create_task(server.serve([self._socket]))
        serving.add_done_callback(lambda _: self._stopping.set())
        await self._stopping.wait()
        server.should_exit = True
        await self._workers.close()
        await serving


def _listening_socket(port: int) -> socket.socket:
    try:
        listening = socket.create_server((LOOPBACK, port))
    except OSError as error:
        reason = "is in use" if error.errno == errno.EADDRINUSE else "is not allowed"
        hint = "Choose another with --port, or leave that out to get a free one."
        raise InputError(f"the port {port} {reason}", hint) from None
    # Connections inherit this. Without it a reply's body would wait 40 ms for its headers to be acknowledged.
    listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listening
