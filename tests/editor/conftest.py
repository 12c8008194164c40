"""Servers for the editor's tests. Each runs in this process, on a free port of the loopback address."""

import http.client
import json
import shutil
from contextlib import closing
from typing import NamedTuple

import pytest

from rbd.editor.folder import Folder
from rbd.editor.server import Server
from rbd.editor.session import Session

from .browser import chromium, editor_at  # noqa: F401


class Response(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    content: bytes


class Editor:
    """A running server, with the means to call it as the page does."""

    def __init__(self, server, folder):
        self.server = server
        self.folder = folder
        self.address = server.address
        self.port = server.port
        self.token = server.token

    def restart(self, file=None, *, include_path=(), encoding=None):
        """Behave from now on as `rbd edit FILE` would, but with the same workers, which are slow to start."""
        named = None if file is None else str(self.folder / file)
        folder = Folder(named or str(self.folder / "unnamed.dot"), tuple(map(str, include_path)), encoding)
        if file is None:
            folder.named = None
        self.server.session.__init__(folder)

    def request(self, method, path, body=None, headers=None):
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)) as connection:
            connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            return Response(response.status, response.headers, response.read())

    def post(self, route, /, **body):
        headers = {"Content-Type": "application/json", "Origin": f"http://127.0.0.1:{self.port}"}
        return self.request("POST", f"/{self.token}/api/{route}", json.dumps(body), headers)

    def call(self, route, /, **body):
        """Make one of the page's calls, and return its JSON."""
        response = self.post(route, **body)
        assert response.status == 200, response.content
        return json.loads(response.content)


def doc(text, file=None, form="dot"):
    return {"text": text, "form": form, "file": file}


@pytest.fixture(scope="session")
def shared_editor(tmp_path_factory):
    """The one server of the whole test run."""
    folder = tmp_path_factory.mktemp("editor").resolve() / "models"
    folder.mkdir()
    with Server(Session(Folder(str(folder / "unnamed.dot"), (), None))) as server:
        running = Editor(server, folder)
        running.restart()
        yield running


@pytest.fixture
def editor(shared_editor):
    """The shared server, as `rbd edit` starts it in an empty folder. To edit a file, write it and call `restart`."""
    shutil.rmtree(shared_editor.folder.parent)
    shared_editor.folder.mkdir(parents=True)
    shared_editor.restart()
    return shared_editor
