"""Opening and saving files in the editor, and keeping work that is not saved."""

import os

import pytest

import rbd
from rbd.editor import gallery
from tests.editor.conftest import doc

MODEL = "// Pumpe für Öl\ndigraph {\n  IN -> a -> OUT\n  a [reliability=0.9]\n}\n"
CHANGED = MODEL.replace("0.9", "0.8")


def opened(editor, content, file="m.dot", **options):
    (editor.folder / file).write_bytes(content.encode() if isinstance(content, str) else content)
    editor.restart(file, **options)
    return editor.call("start")


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("codec", "mark", "option"),
    [
        ("utf-8", "", None),
        ("utf-8", "\ufeff", None),
        ("utf-16-le", "\ufeff", None),
        ("utf-16-be", "\ufeff", "utf-16"),
        ("utf-16-le", "", None),
        ("cp1252", "", None),
        ("cp850", "", "cp850"),
    ],
)
def test_saving_keeps_the_files_manner(editor, codec, mark, option, ending):
    start = opened(editor, (mark + MODEL.replace("\n", ending)).encode(codec), encoding=option)
    path = editor.folder / "m.dot"
    path.chmod(0o640)
    assert start["doc"] == doc(MODEL, "m.dot")
    assert bool(start["warnings"]) == (codec == "cp1252")
    editor.call("save", doc=doc(CHANGED, "m.dot"), stamp=start["stamp"])
    assert path.read_bytes() == (mark + CHANGED.replace("\n", ending)).encode(codec)
    assert path.stat().st_mode & 0o777 == 0o640
    assert os.listdir(editor.folder) == ["m.dot"]


def test_mixed_line_ends_stay_where_they_are(editor):
    start = opened(editor, MODEL.replace("\n", "\r\n", 2))
    editor.call("save", doc=doc(CHANGED, "m.dot"), stamp=start["stamp"])
    assert (editor.folder / "m.dot").read_bytes() == CHANGED.replace("\n", "\r\n", 2).encode()


def test_a_character_that_the_encoding_lacks_is_refused(editor):
    start = opened(editor, MODEL.encode("cp1252"))
    assert editor.call("save", doc=doc(MODEL + "// λ", "m.dot"), stamp=start["stamp"])["fault"]["line"] == 6
    assert (editor.folder / "m.dot").read_bytes() == MODEL.encode("cp1252")


def test_a_save_that_fails_leaves_the_file_whole(editor, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    start = opened(editor, MODEL)
    monkeypatch.setattr("pathlib.Path.replace", fail)
    assert "No space" in editor.call("save", doc=doc(CHANGED, "m.dot"), stamp=start["stamp"])["fault"]["message"]
    assert [path.read_text("utf-8") for path in editor.folder.iterdir()] == [MODEL]


def test_a_change_on_disk_is_found_by_content(editor):
    start = opened(editor, MODEL)
    path = editor.folder / "m.dot"
    before = path.stat()
    theirs = MODEL.replace("0.9", "0.7")
    path.write_bytes(theirs.encode())
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    conflict = editor.call("save", doc=doc(CHANGED, "m.dot"), stamp=start["stamp"])["conflict"]
    assert conflict == {"reason": "changed", "text": theirs, **editor.call("stamp", file="m.dot")}
    assert editor.call("save", doc=doc(CHANGED, "m"))["conflict"]["reason"] == "exists"
    assert path.read_text("utf-8") == theirs
    editor.call("save", doc=doc(CHANGED, "m.dot"), overwrite=True)
    assert path.read_text("utf-8") == CHANGED


def test_saving_writes_through_a_link(editor):
    start = opened(editor, MODEL)
    (editor.folder / "link.dot").symlink_to("m.dot")
    editor.call("save", doc=doc(CHANGED, "link.dot"), stamp=start["stamp"])
    assert (editor.folder / "link.dot").is_symlink()
    assert (editor.folder / "m.dot").read_text("utf-8") == CHANGED


@pytest.mark.parametrize(("given", "file"), [("new.dot", "new.dot"), ("new.json", "new.json"), ("new", "new.dot")])
def test_a_new_name_starts_a_blank_sheet(editor, given, file):
    editor.restart(given)
    start = editor.call("start")
    assert (start["doc"]["file"], start["stamp"], os.listdir(editor.folder)) == (file, None, [])
    editor.call("save", doc=start["doc"])
    assert rbd.load(editor.folder / file).blocks == ()


@pytest.mark.parametrize("text", ["digraph {\n a -> [\n", "diagram {\n", ""])
def test_a_file_with_errors_opens_as_text(editor, text):
    start = opened(editor, text)
    assert start["doc"]["text"] == text
    assert editor.call("view", doc=start["doc"])["fault"]["message"]
    assert editor.call("save", doc=doc(MODEL, "m.dot"), stamp=start["stamp"])["file"] == "m.dot"


@pytest.mark.parametrize("file", ["m.xml", "m.graphml", "m.gml"])
def test_another_format_is_converted_and_never_written(editor, file):
    rbd.loads(MODEL).save(editor.folder / file)
    (editor.folder / "m.dot").write_text("digraph {}")
    original = (editor.folder / file).read_bytes()
    start = opened(editor, original, file)
    assert (start["converted_from"], start["doc"]["file"]) == (file, "m-2.dot")
    assert "fault" in editor.call("save", doc=start["doc"] | {"file": file}, overwrite=True)
    editor.call("save", doc=start["doc"])
    assert rbd.load(editor.folder / "m-2.dot").reliability() == pytest.approx(0.9)
    assert (editor.folder / file).read_bytes() == original
    assert editor.call("start")["doc"] == start["doc"]


def test_kept_work_does_not_hide_a_change_on_disk(editor):
    start = opened(editor, MODEL)
    editor.call("keep", doc=doc(CHANGED, "m.dot"))
    (editor.folder / "m.dot").write_text("digraph { theirs }")
    assert editor.call("start")["draft"] == doc(CHANGED, "m.dot") | {"stamp": start["stamp"]}


def test_only_unsaved_work_is_recovered(editor):
    session = editor.server.session
    editor.call("keep", doc=editor.call("example", name="bridge")["doc"])
    assert session.recover() is None
    start = opened(editor, MODEL)
    editor.call("keep", doc=doc(CHANGED, "m.dot"))
    assert [session.recover().name for _ in range(2)] == ["m.recovered.dot", "m.recovered-2.dot"]
    editor.call("save", doc=doc(CHANGED, "m.dot"), stamp=start["stamp"])
    assert session.recover() is None


@pytest.mark.parametrize("name", gallery.EXAMPLES)
def test_each_example_has_an_answer_without_a_caution(editor, name):
    answer = editor.call("answer", doc=editor.call("example", name=name)["doc"])
    assert answer["headline"]
    assert answer["cautions"] == []
