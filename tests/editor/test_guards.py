"""Each guard of the editor, against a server that the tests start on the loopback address."""

import http.client
import json
import os
from contextlib import closing

import pytest

from rbd.base import limits
from tests.editor.conftest import doc

MODEL = "digraph { IN -> a -> OUT; a [reliability=0.9] }\n"
JSON = {"Content-Type": "application/json"}
CALLS = ("start", "example", "open", "view", "operate", "answer", "details", "download", "save", "stamp", "keep")


def example(editor, body=b'{"name": "blank"}', headers=JSON):
    return editor.request("POST", f"/{editor.token}/api/example", body, headers)


def test_the_server_listens_on_loopback_alone(editor):
    assert editor.server._socket.getsockname() == ("127.0.0.1", editor.port)
    assert editor.address == f"http://127.0.0.1:{editor.port}/?token={editor.token}"


def test_the_address_leads_to_the_page(editor):
    entrance = editor.request("GET", f"/?token={editor.token}")
    assert "Set-Cookie" not in entrance.headers
    page = editor.request("GET", entrance.headers["Location"])
    assert (page.status, page.headers.get_content_type()) == (200, "text/html")


def test_every_request_needs_the_token(editor):
    for token in ("", "x" * len(editor.token), editor.token[:-1], editor.token + "0", "%C3%A9"):
        refusals = [editor.request("GET", path) for path in (f"/?token={token}", f"/{token}/page/index.html")]
        refusals += [editor.request("POST", f"/{token}/api/{name}", "{}", JSON) for name in CALLS]
        assert {refusal.status for refusal in refusals} == {403}
        assert not any(editor.token in f"{refusal.headers}{refusal.content}" for refusal in refusals)


def test_host_and_origin_must_be_the_servers_own(editor):
    own = f"127.0.0.1:{editor.port}"
    assert example(editor, headers=JSON | {"Host": own, "Origin": f"http://{own}"}).status == 200
    for host in ("site.invalid", f"site.invalid:{editor.port}", "127.0.0.1", f"{own}.site.invalid"):
        assert example(editor, headers=JSON | {"Host": host}).status == 403
    for origin in ("null", "http://site.invalid", f"http://127.0.0.1:{editor.port + 1}", f"https://{own}"):
        assert example(editor, headers=JSON | {"Origin": origin}).status == 403


def test_every_reply_has_the_protective_headers(editor):
    paths = ("/", f"/?token={editor.token}", f"/{editor.token}/page/index.html", f"/{editor.token}/nothing")
    for reply in (example(editor), *(editor.request("GET", path) for path in paths)):
        policy = reply.headers["Content-Security-Policy"]
        assert {"default-src 'none'", "script-src 'self'", "frame-ancestors 'none'"} <= set(policy.split("; "))
        assert "unsafe" not in policy
        names = ("X-Content-Type-Options", "Referrer-Policy", "Cache-Control", "X-Frame-Options")
        assert [reply.headers[name] for name in names] == ["nosniff", "no-referrer", "no-store", "DENY"]


def test_only_json_objects_are_taken(editor):
    assert example(editor, headers={"Content-Type": "text/plain"}).status == 415
    assert editor.request("GET", f"/{editor.token}/api/start").status == 405
    for body in (b"", b"{", b"[]", b"\xff", b"[" * 100_000, b'{"name": 1}'):
        assert example(editor, body).status == 400
    assert editor.post("save", doc={"text": 1}).status == 400


def test_the_size_of_a_request_is_limited(editor, monkeypatch):
    with closing(http.client.HTTPConnection("127.0.0.1", editor.port, timeout=60)) as connection:
        too_long = JSON | {"Content-Length": str(limits.FILE_BYTES + 1)}
        connection.request("POST", f"/{editor.token}/api/example", headers=too_long)
        assert connection.getresponse().status == 413  # without waiting for the body
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)
    assert example(editor, iter([b'{"name": "blank"}', b" " * 900])).status == 200
    assert example(editor, iter([b'{"name": "blank"}', b" " * 900, b" " * 900])).status == 413


@pytest.mark.parametrize("name", ["../routes.py", "..%2Froutes.py", "..%2Fexamples%2Fblank.dot", "%00", "%2E%2E"])
def test_only_the_pages_own_files_are_served(editor, name):
    assert editor.request("GET", f"/{editor.token}/page/{name}").status == 404


def test_nothing_outside_the_folder_is_read_or_written(editor):
    outside = editor.folder.parent / "private.dot"
    outside.write_text(MODEL)
    (editor.folder / "link.dot").symlink_to(outside)
    (editor.folder / "up").symlink_to(outside.parent)
    for file in ("../private.dot", str(outside), "link.dot", "up/private.dot", "up/new.dot", "../models2/a.dot"):
        replies = [editor.call(name, file=file) for name in ("open", "stamp")]
        replies += [editor.call(name, doc=doc("digraph {}", file), overwrite=True) for name in ("save", "view", "keep")]
        replies.append(editor.call("open", file="private.dot", beside=file))
        assert all("outside" in reply["fault"]["message"] for reply in replies), file
    nested = 'digraph { format=3; IN -> a -> OUT; a [diagram="private.dot"] }'
    for text, file in ((nested.replace("private", "../private"), None), (nested, ".")):
        assert "outside" in editor.call("answer", doc=doc(text, file))["fault"]["message"]
    assert outside.read_text() == MODEL
    assert sorted(os.listdir(outside.parent)) == ["models", "private.dot"]


def test_the_include_path_is_allowed(editor):
    library = editor.folder.parent / "library"
    library.mkdir()
    (library / "part.dot").write_text(MODEL)
    editor.restart(include_path=[library])
    opened = editor.call("open", file="part.dot")
    editor.call("save", doc=opened["doc"] | {"text": MODEL + "// seen\n"}, stamp=opened["stamp"])
    assert (library / "part.dot").read_text() == MODEL + "// seen\n"


@pytest.mark.parametrize(
    ("file", "content"),
    [
        ("notes.txt", b"a b\n"),
        (".profile", b"x=1\n"),
        ("package.json", b'{"name": "x"}'),
        ("letter.dot", b"\xd0\xcf\0"),
    ],
)
def test_a_file_that_is_no_model_is_neither_shown_nor_replaced(editor, file, content):
    (editor.folder / file).write_bytes(content)
    (editor.folder / "link.dot").symlink_to(file)
    for name in (file, "link.dot"):
        assert editor.call("open", file=name).keys() == {"fault"}
    assert editor.call("save", doc=doc(MODEL, "link.dot"), overwrite=True).keys() == {"fault"}
    editor.call("save", doc=doc(MODEL, file), overwrite=True)
    assert (editor.folder / file).read_bytes() == content


def test_a_fault_in_rbd_shows_no_traceback(editor, monkeypatch, capfd):
    monkeypatch.delenv("RBD_DEBUG", raising=False)
    monkeypatch.setattr("rbd.editor.gallery.example_text", lambda _: 1 / 0)
    monkeypatch.setattr("rbd.editor.routes._PAGE", editor.folder / "missing")
    call = example(editor)
    page = editor.request("GET", f"/{editor.token}/page/index.html")
    assert "ZeroDivisionError" in json.loads(call.content)["fault"]["message"]
    assert page.status == 500
    assert b"Traceback" not in call.content + page.content
    assert capfd.readouterr() == ("", "")
