"""The form and the grid, in a real browser."""

MODEL = """digraph {
    format=3
    IN -> pump -> valve -> OUT  // the main line
    pump [r=0.9]
    valve [r=0.8]
}
"""
PASTE = """(text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    document.activeElement.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
}"""


def opened(editor, editor_at):
    (editor.folder / "line.dot").write_text(MODEL)
    editor.restart("line.dot")
    user = editor_at(editor.address)
    user.expect_answer("0.72")
    return user


def test_a_pasted_table_changes_the_answer_and_is_one_step_of_undo(editor, editor_at):
    user = opened(editor, editor_at)
    user.page.get_by_role("gridcell", name="pump", exact=True).click()
    user.page.evaluate(PASTE, "Tag\tReliability (%)\npump\t99,5\nvalve\t50\nfan\t70\n")
    user.expect_answer("49.75%")
    report = user.page.get_by_role("status", name="Result of the paste")
    user.expect_text(report, "Changed 2 values of 2 blocks")
    user.button("Add 1 block in series").click()
    user.expect_answer("34.825%")
    user.press("Control+z")
    user.expect_answer("49.75%")
    user.press("Control+z")
    user.expect_answer("0.72")
    assert report.count() == 0


def test_an_error_shows_at_its_field_while_the_last_good_picture_stays(editor, editor_at):
    user = opened(editor, editor_at)
    user.block("pump").click()
    form = user.page.get_by_role("region", name="Selection")
    field = form.get_by_role("textbox", name="Reliability", exact=True)
    field.fill("2")
    user.press("Tab", "Tab", "4")  # this leaves the time to repair half typed while the model is read anew
    user.expect_text(form.get_by_role("alert"), "between 0 and 1")
    assert field.get_attribute("aria-invalid") == "true"
    assert user.page.locator(":focus").input_value() == "4"
    assert user.page.get_by_role("gridcell", name="2", exact=True).get_attribute("aria-invalid") == "true"
    assert user.block("valve").is_visible()
    user.press("Escape")
    assert user.diagram.evaluate("(diagram) => diagram.contains(document.activeElement)")
    field.fill("0.5")
    user.press("Enter")
    user.expect_answer("0.4")
    assert form.get_by_role("alert").count() == 0


def test_a_new_time_unit_and_the_saving_of_an_error_are_asked_about_first(editor, editor_at):
    user = opened(editor, editor_at)
    form = user.page.get_by_role("region", name="Selection")
    dialog = user.page.get_by_role("dialog")
    form.get_by_role("textbox", name="Mission time").fill("100")
    unit = form.get_by_role("textbox", name="Time unit")
    unit.fill("days")
    user.press("Enter")
    user.expect_text(dialog, "Mission time of the model (100)")
    user.press("Enter")  # Cancel has the focus
    dialog.wait_for(state="detached")
    user.block("pump").click()
    user.press("Enter", "2", "Enter", "Control+s")
    user.expect_text(dialog, "pump: Reliability must")
    assert (editor.folder / "line.dot").read_text() == MODEL
    user.button("Save anyway").click()
    user.page.get_by_text("Saved line.dot, which still has an error.").wait_for()
    saved = (editor.folder / "line.dot").read_text()
    assert "r=2" in saved
    assert "days" not in saved
