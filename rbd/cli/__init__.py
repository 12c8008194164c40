"""The command line: arguments and exit codes only."""

from .commands import app
from .process import run


def main() -> None:
    run(lambda: app(prog_name="rbd"))
