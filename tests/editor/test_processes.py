"""The editor's workers, and how the editor starts and ends. A suspended worker stands in for a slow solve."""

import os
import re
import signal
import stat
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace
from urllib.request import url2pathname

import pytest

import rbd
from tests.conftest import ROOT
from tests.editor.conftest import Editor, doc

MODEL = doc("digraph { IN -> a -> OUT; a [reliability=0.9] }")
NEWER = doc("digraph { IN -> a -> OUT; a [reliability=0.8] }")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the tests send signals, and read /proc")


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@contextmanager
def held_up(editor, route, **body):
    """Start a call whose worker makes no progress. Give the call's future, and the worker's process id."""
    editor.post(route, doc=MODEL, **body)
    lane = editor.server._workers._lanes[route]
    process = lane.worker.process
    pid = process.pid
    os.kill(pid, signal.SIGSTOP)
    with ThreadPoolExecutor() as threads:
        try:
            future = threads.submit(editor.post, route, doc=MODEL, **body)
            wait_until(lane.turn.locked)
            yield future, pid
        finally:
            if process.returncode is None:
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGCONT)


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


def test_a_newer_change_kills_a_slow_solve_but_no_download(editor):
    with held_up(editor, "download", kind="svg") as (download, _), held_up(editor, "answer") as (stale, solver):
        assert editor.call("view", doc=NEWER)["outline"]
        assert editor.call("operate", doc=NEWER, operation={"op": "rename", "node": "a", "name": "b"})["text"]
        assert not stale.done()
        assert editor.call("answer", doc=NEWER)["headline"].startswith("0.8")
        assert stale.result().content == b'{"cancelled": true}'
        wait_until(lambda: not is_running(solver))
    assert b"<svg" in download.result().content


def test_a_worker_that_dies_gives_a_fault_and_is_replaced(editor):
    with held_up(editor, "answer") as (call, pid):
        os.kill(pid, signal.SIGKILL)
        assert b"ended without an answer" in call.result().content
    assert editor.call("answer", doc=MODEL)["headline"].startswith("0.9")


def test_a_port_in_use_is_a_clear_error(editor, quick_command):
    with pytest.raises(rbd.InputError, match=f"the port {editor.port} is in use"):
        quick_command("edit", "--port", editor.port, "--no-browser")


@pytest.mark.parametrize(
    "arguments",
    ["-", ".", "no/m.dot", "m.xml", "--port x", "--memory 1", "--encoding x", "--include-path no", "--set a=1"],
)
def test_bad_arguments_are_refused_before_the_server_starts(quick_command, arguments):
    with pytest.raises(rbd.InputError):
        quick_command("edit", "--no-browser", *arguments.split())


@pytest.fixture
def ctrl_c_works():
    """A shell starts a background job with Ctrl-C ignored, and the editor would then never stop."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_the_browser_gets_a_private_file_and_ctrl_c_loses_no_work(ctrl_c_works, tmp_path, monkeypatch, capsys):
    seen = SimpleNamespace()

    def browse(link):
        try:
            seen.link = link
            seen.page = Path(url2pathname(link.removeprefix("file://")))
            seen.mode = stat.S_IMODE(seen.page.stat().st_mode)
            found = re.search(r"url=(http://127.0.0.1:(\d+)/\?token=(\w+))", seen.page.read_text())
            seen.address, seen.port, seen.token = found.groups()
            Editor(seen, tmp_path).call("keep", doc=MODEL | {"file": "m.dot"})
        finally:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr("webbrowser.open", browse)
    rbd.edit(tmp_path / "m.dot")
    printed = capsys.readouterr()
    assert printed.out == f"{seen.address}\n"
    assert seen.token not in seen.link + printed.err
    assert (seen.mode, seen.page.exists()) == (0o600, False)
    assert "m.recovered.dot" in printed.err
    assert (tmp_path / "m.recovered.dot").read_text() == MODEL["text"]


def test_a_script_runs_once_and_no_worker_outlives_it(tmp_path):
    script = tmp_path / "script.py"
    script.write_text("import rbd\nopen('runs', 'a').write('x')\nrbd.edit(no_browser=True)\n")
    environment = os.environ | {"PYTHONPATH": str(ROOT), "TMPDIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, script], cwd=tmp_path, stdout=subprocess.PIPE, env=environment) as server:
        try:
            address = server.stdout.readline().decode()
            port, token = re.fullmatch(r"http://127.0.0.1:(\d+)/\?token=(\w+)\n", address).groups()
            assert Editor(SimpleNamespace(address=address, port=port, token=token), tmp_path).call("answer", doc=MODEL)
            tasks = Path(f"/proc/{server.pid}/task").iterdir()
            workers = [pid for task in tasks for pid in (task / "children").read_text().split()]
        finally:
            server.kill()
    assert workers
    wait_until(lambda: not any(map(is_running, workers)))
    assert (tmp_path / "runs").read_text() == "x"
