"""The command line. It computes nothing itself: each command is one call of the Python interface.

`main` is the entry point. `options.py` lists the options and `arguments.py` parses them, `reading.py` loads the model,
and `dispatch.py` makes the call and prints the result. `process.py` handles the terminal and the exit status,
`warning_log.py` is --strict, and `watch.py` is --watch. `startup.py` keeps the process's start and end short.
"""

import sys

from . import startup


def main() -> None:
    """Run the command that the process was started with. Without arguments, print the help."""
    startup.let_idle_threads_sleep()  # this must come before numpy is imported
    with startup.loading():
        from .arguments import parser
        from .dispatch import perform
        from .process import run

    arguments = sys.argv[1:] or ["--help"]
    try:
        run(lambda: perform(parser(only=arguments[0]).parse_args(arguments)))
    finally:
        startup.skip_last_collection()
