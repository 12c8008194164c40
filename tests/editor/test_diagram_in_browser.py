"""The editor's diagram in Chromium, driven by the pointer and by the keys."""

import re

import pytest

PLANT = """digraph {
  node [reliability=0.9]
  IN -> feed -> {left right} -> OUT
}
"""


@pytest.fixture
def blank(editor, editor_at):
    sheet = editor_at(editor.address)
    sheet.page.get_by_role("button", name=re.compile("blank", re.IGNORECASE)).click()
    sheet.button("Add the first block").wait_for()
    return sheet


@pytest.fixture
def opened(editor, editor_at):
    def open_model(text, **other_files):
        for name, content in {"model": text, **other_files}.items():
            (editor.folder / f"{name}.dot").write_text(content, encoding="utf-8")
        editor.restart("model.dot")
        sheet = editor_at(editor.address)
        sheet.block("IN").wait_for()
        return sheet

    return open_model


def test_the_bridge_is_drawn_by_pointer_alone(blank):
    blank.button("Add the first block").click()
    blank.button("Add a block after").click()
    blank.expect_selection("b selected")
    blank.button("Select group").click()
    blank.expect_selection("Series group selected: a, b")
    blank.button("Parallel").click()
    blank.expect_selection("c selected")
    blank.button("Series").click()
    blank.button("Loose block").click()
    blank.expect_selection("e selected")
    for tail, head in ("ae", "ce", "eb", "ed"):
        blank.drag(tail, head)
        blank.expect_selection(f"link from {tail} to {head} selected")
    blank.expect_answer("0.97848")  # 2p² + 2p³ - 5p⁴ + 2p⁵ at p = 0.9, as in the README


def test_a_series_parallel_model_is_typed_without_waiting_for_the_page(blank):
    blank.press("s", "F2", *"pump", "Enter", "p", "g", "s", "F2", *"valve", "Enter")
    blank.press("Enter", *"0.8", "Enter")
    blank.expect_answer("0.792")  # (1 - 0.1²) · 0.8
    blank.block("pump_2").wait_for()


def test_votes_copies_and_links_are_made_by_keys(opened):
    sheet = opened(PLANT)
    sheet.press("ArrowRight", "c", "3", "Tab", "2", "Enter", "ArrowRight", "p", "v", "3", "Enter")
    sheet.expect_answer("0.708588")  # two of three feeds, 0.972, and all three branches, 0.729

    sheet.press("Control+z", "Control+z", "Control+z")
    sheet.expect_answer("0.891")  # 0.9 · 0.99
    sheet.press("Escape", "ArrowRight", "ArrowLeft", "l", "ArrowRight", "ArrowRight", "Enter")
    sheet.expect_selection("link from IN to left selected")
    sheet.expect_answer("0.981")  # 1 - 0.1 · (1 - 0.9²)

    sheet.block("left").click()
    sheet.press("k")
    sheet.expect_selection("link from left to OUT selected")
    sheet.press("k", "k", "Delete")
    sheet.expect_answer("0.891")


def test_blocks_are_gathered_and_the_picture_moves(opened):
    sheet = opened(PLANT)
    sheet.expect_text(sheet.page.get_by_role("group", name="Legend"), "Single point of failure")
    assert sheet.diagram.locator(".canvas-badge").count() == 1

    sheet.block("feed").click()
    sheet.block("right").click(modifiers=["Shift"])
    sheet.expect_selection("feed, right selected")
    sheet.press("Escape")
    top = sheet.block("left").bounding_box()
    mouse = sheet.page.mouse
    sheet.page.keyboard.down("Shift")
    mouse.move(top["x"], top["y"] - 20)
    mouse.down()
    mouse.move(top["x"] + top["width"], sheet.middle_of("right")[1] + 10)
    mouse.up()
    sheet.page.keyboard.up("Shift")
    sheet.expect_selection("Parallel group selected: left, right")

    sheet.button("Zoom in").click()
    assert sheet.block("left").bounding_box()["width"] == pytest.approx(1.25 * top["width"], abs=2)
    sheet.button("Fit the diagram").click()
    assert sheet.block("left").bounding_box() == pytest.approx(top, abs=2)


def test_a_subdiagram_opens_in_place_and_leads_to_its_file(opened):
    sheet = opened('digraph { IN -> unit -> OUT; unit [diagram="plant.dot"] }', plant=PLANT)
    sheet.block("unit").dblclick()
    sheet.block("unit.feed").click()
    sheet.expect_selection("unit.feed selected, in plant.dot")
    assert sheet.button("Delete").is_disabled()
    sheet.button("Edit plant.dot").click()
    sheet.block("feed").wait_for()


def test_markup_in_a_name_or_a_label_stays_text(opened):
    label = "<img src=x>"
    name = "<b>&amp;</b>"
    sheet = opened(f'digraph {{ node [reliability=0.9]; IN -> a -> b -> OUT; a [label="{label}"] }}')
    sheet.expect_text(sheet.block("a"), label)
    sheet.block("b").dblclick()
    sheet.page.get_by_role("textbox", name="New name").fill(name)
    sheet.press("Enter")
    sheet.expect_selection(f"{name} selected")
    sheet.expect_text(sheet.block(name), name)
    assert sheet.diagram.locator("img, b").count() == 0


def test_only_plain_shapes_are_copied_from_a_picture(opened):
    picture = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><script>1</script><image href="x.png"/>
      <a href="x"><rect/></a><foreignObject/><rect id="r" x="1" href="x.js" fill="url(x.svg#p)" class="button"/></svg>"""
    copy = "async (text) => (await import('./canvas_svg.js')).copyPicture(text).svg.innerHTML"
    assert opened(PLANT).page.evaluate(copy, picture) == '<rect x="1" class="pic-button"></rect>'
