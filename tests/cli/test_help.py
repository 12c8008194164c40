"""The help, and the manual's page that leads from a job to its command."""

import re

from rbd.cli.arguments import parser
from rbd.cli.options import COMMANDS

from ..conftest import ROOT


def test_the_help_lists_each_command_once_under_a_question(capsys):
    parser().print_help()
    groups = re.findall(r"^(\S.*\?)\n((?:  .*\n)+)", capsys.readouterr().out, re.MULTILINE)
    listed = [line.split()[0] for _, lines in groups for line in lines.splitlines()]
    assert sorted(listed) == sorted(COMMANDS)
    sections = dict(
        re.findall(r"^## (.*)\n([^#]*(?:#\w[^#]*)*)", (ROOT / "docs" / "jobs.md").read_text(), re.MULTILINE)
    )
    for question, lines in groups:
        assert all(f"`{line.split()[0]}" in sections[question] for line in lines.splitlines()), question
