"""One Chromium for the editor's tests, and a page that is driven as a user would drive it.

The package's conftest imports the fixtures. A test calls `editor_at(address)` and gets an `EditorPage`. It fails if
the page logs an error, breaks its content security policy or asks another address for anything.
"""

from urllib.parse import urlsplit

import pytest

from ..tools import require_tool

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
# Only a failing test waits this long, and the first solve on a busy machine must not be taken for one.
PATIENCE_MS = 20_000
REPORT_VIOLATIONS = """
document.addEventListener("securitypolicyviolation", (event) => console.error("CSP:", event.violatedDirective));
"""


class EditorPage:
    """The editor in a browser. `page` is Playwright's page, and `faults` lists what has gone wrong in it."""

    def __init__(self, page, address):
        self.page = page
        self.faults = []
        self._origin = f"http://{urlsplit(address).netloc}/"
        page.set_default_timeout(PATIENCE_MS)
        page.add_init_script(REPORT_VIOLATIONS)
        page.on("console", self._note_message)
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("request", self._note_request)
        page.goto(address)
        self.diagram = page.get_by_role("application", name="Diagram")
        self.answer = page.get_by_role("region", name="Answer")

    def _note_message(self, message):
        if message.type in ("error", "warning"):
            self.faults.append(message.text)

    def _note_request(self, request):
        if not request.url.removeprefix("blob:").startswith((self._origin, "data:")):
            self.faults.append(f"a request to {request.url}")

    def button(self, name):
        """Return the button that has exactly this name."""
        return self.page.get_by_role("button", name=name, exact=True)

    def block(self, name):
        """Return a node's shape in the diagram."""
        return self.diagram.get_by_role("option", name=name, exact=True).first

    def middle_of(self, name):
        """Return the place of a node's shape on the screen."""
        box = self.block(name).bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def drag(self, tail, head):
        """Drag from one node to another."""
        self.page.mouse.move(*self.middle_of(tail))
        self.page.mouse.down()
        self.page.mouse.move(*self.middle_of(head), steps=2)
        self.page.mouse.up()

    def press(self, *keys):
        """Press keys one after the other, without waiting for the page."""
        for key in keys:
            self.page.keyboard.press(key)

    def expect_text(self, locator, text):
        """Wait until a part of the page holds this text, or matches this pattern."""
        from playwright.sync_api import expect

        expect(locator).to_contain_text(text, timeout=PATIENCE_MS)

    def expect_answer(self, text):
        """Wait until the answer holds this text."""
        self.expect_text(self.answer, text)

    def expect_selection(self, text):
        """Wait until the diagram announces this of its selection."""
        self.expect_text(self.page.get_by_role("status", name="Selection"), text)


@pytest.fixture(scope="package")
def chromium():
    # Playwright holds the thread's event loop, so it must end with this package for other tests to start their own.
    executable = require_tool("chromium", "chromium-browser", "google-chrome")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture
def editor_at(chromium):
    """Return a function that opens the editor at an address, in a browser profile that belongs to this test."""
    context = chromium.new_context(viewport={"width": 1366, "height": 768})
    editors = []

    def open_editor(address):
        editors.append(EditorPage(context.new_page(), address))
        return editors[-1]

    yield open_editor
    faults = [fault for editor in editors for fault in editor.faults]
    context.close()
    assert not faults, faults
