"""The time from a key in the editor to the new picture and the new answer, as a browser shows them."""

import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import rbd

from .families import Document

MODELS = ("stages(32)", "bridges(6)", "stages(300)", "bridges(60)")
CHANGES = 9
BROWSERS = ("chromium", "chromium-browser", "google-chrome")

# The page's own clock is read, so that the time which Playwright takes to talk to the browser is left out.
WATCH_NEXT_CHANGE = """() => {
  const diagram = document.querySelector('[role="application"]');
  const answer = document.querySelector("#answer");
  const before = diagram.querySelector('[role="listbox"]');
  const nextFrame = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  const painted = async (isThere) => {
    while (!isThere()) await nextFrame();
    await nextFrame();
    return performance.now();
  };
  const pressed = new Promise((resolve) => addEventListener("keydown", resolve, { once: true, capture: true }));
  window.change = pressed.then(async (key) => {
    const picture = await painted(() => diagram.querySelector('[role="listbox"]') !== before);
    const both = answer.matches(".is-stale") ? await painted(() => !answer.matches(".is-stale")) : picture;
    return [(picture - key.timeStamp) / 1000, (both - key.timeStamp) / 1000];
  });
}"""
CHANGE_WITHIN = """(seconds) => {
  const late = new Promise((_, reject) => setTimeout(reject, seconds * 1000, new Error("The page gave no answer.")));
  return Promise.race([window.change, late]);
}"""


class Change(NamedTuple):
    """The seconds from a key until the picture is on show, and until the answer is too."""

    picture: float
    answer: float


def find_browser() -> str | None:
    return next(filter(None, map(shutil.which, BROWSERS)), None)


def time_changes(document: Document, executable: str, timeout: float) -> list[Change]:
    """Add a block in series, at one place after another, and time each change. Each is undone before the next."""
    from playwright.sync_api import sync_playwright

    with _editor_of(document) as address, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=["--disable-background-networking"])
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(address)
        page.get_by_role("group", name="Legend").wait_for(timeout=timeout * 1000)
        diagram = page.get_by_role("application", name="Diagram")
        diagram.focus()
        changes = []
        for name in list(document["nodes"])[:CHANGES]:
            diagram.get_by_role("option", name=name, exact=True).click()
            changes.append(_time_key(page, "s", timeout))
            _time_key(page, "Control+z", timeout)
        browser.close()
    return changes


def _time_key(page: Any, key: str, timeout: float) -> Change:
    page.evaluate(WATCH_NEXT_CHANGE)
    page.keyboard.press(key)
    return Change(*page.evaluate(CHANGE_WITHIN, timeout))


@contextmanager
def _editor_of(document: Document) -> Iterator[str]:
    """Run `rbd edit` on a DOT file of the model, and yield its address."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.dot")
        rbd.from_dict(document).save(path)
        command = [sys.executable, "-m", "rbd", "edit", str(path), "--no-browser"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                addresses = (re.search(r"http://\S+", line) for line in server.stdout or ())
                found = next(filter(None, addresses), None)
                if found is None:
                    raise RuntimeError("rbd edit ended without printing its address")
                yield found.group()
            finally:
                server.terminate()
