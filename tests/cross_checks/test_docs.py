"""The manual's examples run, and print what it says they do."""

import doctest
import inspect
import re
import shlex
import shutil

import pytest

import rbd
from rbd.cli.options import COMMANDS
from rbd.model.vocabulary import FORMAT
from tests.conftest import DIAGRAMS, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def read(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.filterwarnings("error::rbd.RBDWarning")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if re.search("```(console|pycon|dot)", read(page))], ids=lambda page: page.name
)
def test_examples(page, quick_command, tmp_path):
    shutil.copytree(DIAGRAMS, tmp_path / "diagrams")
    for language, text in FENCE.findall(read(page)):
        if language in ("dot", "json"):
            system = rbd.loads(text)
            assert rbd.check(system).warnings == ()
            (tmp_path / f"{system.name}.{language}").write_text(text, encoding="utf-8")
        for line, output in (
            re.findall(r"^\$ rbd (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE) if language == "console" else ()
        ):
            assert quick_command(*shlex.split(line)).strip() == output.strip(), line
    examples = doctest.DocTestParser().get_doctest(read(page), {}, page.name, str(page), 0)
    assert doctest.DocTestRunner().run(examples).failed == 0


def public_members():
    for name in rbd.__all__:
        if callable(found := getattr(rbd, name)):
            yield name, found
        methods = inspect.getmembers(found, inspect.isfunction) if inspect.isclass(found) else ()
        yield from ((f"{name}.{method}", function) for method, function in methods if method[0] != "_")


PUBLIC = dict(public_members())


@pytest.mark.parametrize("name", ["rbd", *PUBLIC])
def test_each_docstring_has_an_example_that_runs(name, tmp_path, monkeypatch):
    shutil.copytree(DIAGRAMS, tmp_path / "diagrams")
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(PUBLIC.get(name, rbd))
    failed, attempted = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(text, {"rbd": rbd}, name, None, 0)
    )
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize("name", PUBLIC)
def test_each_docstring_covers_its_signature(name):
    member, text = PUBLIC[name], inspect.getdoc(PUBLIC[name])
    signature = (
        inspect.Signature() if inspect.isclass(member) and issubclass(member, Exception) else inspect.signature(member)
    )
    described = {word for line in re.findall(r"^    ([\w, ]+):", text, re.MULTILINE) for word in line.split(", ")}
    assert {parameter for parameter in signature.parameters if parameter[0] != "_"} - {"self"} <= described
    assert inspect.isclass(member) or signature.return_annotation is None or "Returns:" in text
    assert not re.search(r"\b(Model|Evaluator|Composite)\b", str(signature))


def test_the_readme_shows_the_real_file():
    assert read(DIAGRAMS / "bridge.dot") in read(ROOT / "README.md")


def test_this_version_is_listed_with_the_formats_that_it_reads():
    rows = [line.split(" | ") for line in read(ROOT / "docs" / "releases.md").splitlines() if re.match(r"\| \d", line)]
    (formats,) = (row[2] for row in rows if row[1] == rbd.__version__)
    assert re.findall(r"\d+", formats) == [str(number) for number in range(1, FORMAT + 1)]
    assert len(rows) > len([*(ROOT / "tests").glob("release_*/")])  # so it is not the version of a pinned release


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r'(?:\]\(|src=")([\w./-]+)#?([\w-]*)', read(page)):
            assert (page.parent / target).exists(), target
            if anchor:
                assert f"# {anchor.replace('-', ' ')}\n" in read(page.parent / target).lower(), anchor


def test_every_option_and_public_name_is_in_the_manual():
    commands, python = read(ROOT / "docs" / "commands.md"), read(ROOT / "docs" / "python.md")
    for name, (_, options) in COMMANDS.items():
        assert all(re.search(f"`{word}[` ]", commands) for word in (name, *options.replace("!", "").split())), name
    assert [name for name in rbd.__all__ if name[0] != "_" and not re.search(rf"[`.]{name}\b", python)] == []
