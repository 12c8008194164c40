"""The command line: arguments and exit codes only."""

import sys

from .arguments import parser
from .dispatch import perform
from .process import run


def main() -> None:
    run(lambda: perform(parser().parse_args(sys.argv[1:] or ["--help"])))
