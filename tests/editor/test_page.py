"""The editor's page in a browser: undo, reloading, saving, and files that change on disk."""

PUMPS = """\
// Cooling water, as built
digraph {
    IN -> pump -> valve -> OUT  // the only train
    pump  [reliability=0.9, vendor="Acme"]
    /* from the data sheet */
    valve [reliability=0.8]
}
"""


def opened(editor, editor_at, text=PUMPS):
    """Return the page with its text pane open, and the file that it edits."""
    path = editor.folder / "pumps.dot"
    path.write_bytes(text.encode())
    editor.restart(path.name)
    user = editor_at(editor.address)
    user.expect_answer("0.72")
    user.button("Text").click()
    return user, path


def retype(user, old, new):
    area = user.page.get_by_role("textbox", name="Model text")
    start = area.input_value().index(old)
    area.focus()
    area.evaluate("(area, range) => area.setSelectionRange(...range)", [start, start + len(old)])
    user.page.keyboard.insert_text(new)


def expect_name(user, text):
    user.expect_text(user.page.get_by_role("navigation", name="Open files"), text)


def test_undo_outlives_a_reload_and_saving_changes_one_line(editor, editor_at):
    text = PUMPS.replace("\n", "\r\n")
    user, path = opened(editor, editor_at, text)
    retype(user, "0.8", "0.5")
    user.expect_answer("0.45")
    user.page.reload()
    user.expect_answer("0.45")
    user.press("Control+z")
    user.expect_answer("0.72")
    user.press("Control+Shift+z", "Control+s")
    user.page.get_by_text("Saved pumps.dot").wait_for()
    assert path.read_bytes() == text.replace("0.8", "0.5").encode()

    retype(user, "0.5", "5")
    user.page.get_by_text("Out of date: this answer").wait_for()
    user.button("Hide the text").click()
    user.expect_text(user.page.locator("#banner"), "valve: Reliability must be between 0 and 1")
    user.button("Undo the change").click()
    user.page.get_by_text("Out of date: this answer").wait_for(state="detached")


def test_a_change_on_disk_is_a_conflict_even_after_a_reload(editor, editor_at):
    user, path = opened(editor, editor_at)
    retype(user, "0.8", "0.5")
    theirs = PUMPS.replace("0.9", "0.7")
    path.write_text(theirs)
    user.page.reload()
    user.button("Resolve…").click()
    user.button("Take the disk's").click()
    user.expect_answer("0.56")
    assert path.read_text() == theirs

    user.button("Undo").click()
    user.expect_answer("0.45")
    path.write_text(PUMPS)
    user.press("Control+s")
    user.button("Save mine as…").click()
    user.page.get_by_role("textbox", name="File name").press("Enter")
    expect_name(user, "pumps-mine.dot")
    assert path.read_text() == PUMPS
    assert (editor.folder / "pumps-mine.dot").read_text() == PUMPS.replace("0.8", "0.5")


def test_a_subdiagram_counts_only_once_it_is_saved(editor, editor_at):
    (editor.folder / "train.dot").write_text(PUMPS)
    user, _ = opened(editor, editor_at, 'digraph { IN -> train -> OUT; train [diagram="train.dot"] }')
    user.block("train").click()
    user.press("e")
    expect_name(user, "train.dot")
    retype(user, "0.8", "0.5")
    user.expect_answer("0.45")
    user.button("pumps.dot").click()
    user.page.get_by_text("The answer here uses its saved file").wait_for()
    user.expect_answer("0.72")
    user.button("Open train.dot").click()
    user.press("Control+s")
    user.page.get_by_text("Saved train.dot").wait_for()
    user.button("pumps.dot").click()
    user.expect_answer("0.45")
