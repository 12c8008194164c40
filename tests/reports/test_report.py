"""The HTML report, as text and in headless Chromium."""

import os
import re
import shutil

import pytest

import rbd
from benchmarks import families
from tests.conftest import DIAGRAMS
from tests.models import AWKWARD_NAMES, BRIDGE, awkward

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")


@pytest.fixture
def written(tmp_path):
    def write(system, time=None):
        rbd.report(system, tmp_path / "report.html", time)
        return (tmp_path / "report.html").read_text(encoding="utf-8")

    return write


def sections(page):
    return re.findall("<h2>(.*?)</h2>", page)


def test_the_verdict_comes_first_and_sections_follow_the_data(written):
    page = written(rbd.load(DIAGRAMS / "data_centre.dot"))
    assert page.index("0.9622346") < page.index("The weak spot") < page.index("<h2>")
    first = ["Diagram", "Blocks", "Formula", "Minimal cut sets"]
    assert sections(page) == [
        *first,
        "Importance",
        "Availability",
        "Life with repair",
        "Life without repair",
        "Assumptions",
    ]
    assert sections(written(rbd.load(DIAGRAMS / "bridge.dot")))[4:] == [
        "Importance",
        "If all blocks were alike",
        "Assumptions",
    ]
    page = written(rbd.loads(BRIDGE))
    assert sections(page) == [*first, "If all blocks were alike", "Assumptions"]
    assert "no reliability or failure data" in page


def test_without_a_time_a_repaired_system_is_judged_by_its_availability(written):
    assert re.search("<dt>Availability</dt>.*The weak spot", written(awkward(mttf=100, mttr=1)), re.DOTALL)


def test_a_section_past_a_limit_says_so_and_the_rest_stands(written):
    page = written(rbd.from_dict(families.stages(1200)))
    assert "Left out: a drawing is limited" in page
    assert "1,200 minimal cut sets" in page
    with rbd.memory_budget("1MB"):
        page = written(rbd.from_dict(families.grid(11)))
    assert "past the memory budget" in page
    assert "<svg" in page


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM and not os.environ.get("CI"):
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
        chromium = playwright.chromium.launch(executable_path=CHROMIUM, args=quiet)
        yield chromium
        chromium.close()


@pytest.fixture
def opened(browser, written, tmp_path):
    page, faults, address = (
        browser.new_page(viewport={"width": 1200, "height": 1000}),
        [],
        (tmp_path / "report.html").as_uri(),
    )
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on("request", lambda request: request.url.startswith(("data:", address)) or faults.append(request.url))

    def open_report(system, time=None):
        written(system, time)
        page.goto(address)
        return page

    yield open_report
    page.close()
    assert faults == []


def lit(page):
    return sorted(shape.locator("text").first.text_content() for shape in page.locator("svg .lit").all())


def test_hovering_and_focusing_highlight_the_diagram(opened):
    page = opened(rbd.load(DIAGRAMS / "data_centre.dot"))
    assert lit(page) == []
    page.locator("#cuts tr", has_text="diesel_a, diesel_b, grid").hover()
    assert lit(page) == ["diesel_a", "diesel_b", "grid", "grid"]
    page.locator("h1").hover()
    assert lit(page) == []
    page.locator("#blocks tr", has_text="ups_b").focus()
    assert lit(page) == ["ups_b"]
    assert page.locator("svg .lit path").evaluate("path => getComputedStyle(path).strokeWidth") == "4px"
    assert page.locator("#formula msub").first.bounding_box()["height"] > 5
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 3


def test_a_common_cause_highlights_its_members(opened):
    page = opened(rbd.load(DIAGRAMS / "pump_station.dot"))
    page.locator("#cuts tr", has_text="pumps").focus()
    assert lit(page) == ["pump_a", "pump_b"]


def test_names_stay_text(opened):
    page = opened(awkward(rate=0.001, mttr=2), 100)
    assert page.locator("#blocks tbody th").all_text_contents() == AWKWARD_NAMES
    assert set(page.locator("#formula mtext").all_text_contents()) == set(AWKWARD_NAMES)
    assert (page.locator("h1").text_content(), page.locator("script").count()) == ("</title><script>", 1)
