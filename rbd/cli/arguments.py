"""Build the parser of the command line from the tables in `options.py`, and check the models that it is given."""

import os
from argparse import SUPPRESS, Action, ArgumentParser, RawDescriptionHelpFormatter
from typing import Any, NoReturn

from ..base.errors import InputError, visible
from ..base.version import __version__
from .options import ALIASES, CHOICES, COMMANDS, KEYWORDS, OPTIONS, QUESTIONS, READING, REPEATED, SHORT
from .process import emit

_DESCRIPTION = """\
Exact reliability block diagrams: a number, a formula and a picture from DOT or JSON.

A model, cooling.dot:

  digraph {
    IN -> {pump_a pump_b} -> valve -> OUT
    pump_a, pump_b [reliability=0.9]
    valve [reliability=0.95]
  }

Try 'rbd solve cooling.dot', or in one line: rbd solve -e "(0.9 | 0.9) & 0.95"
'rbd COMMAND --help' says more."""
_EPILOG = "Exit status: 0 done, 2 bad input or usage, 3 a stated limit was reached, 4 --require is not met."
_MODEL_FILE = "a model in DOT, JSON, Open-PSA, GraphML, GML or Mermaid, or a table of links"
_FILES = {
    "data": "a table of lives, inspections, repairs, hours by group or outages",
    "plot": "models to compare, or failure data",
    "compare": "the models to compare; each is set against the first",
}
_SEVERAL_FILES = ("plot", "compare")
_ONE_LINE_HELP = "a model in one line, in place of a file: & is series, | is parallel, and 2of(A, B, C) is a vote"
_FILE_COMPLETION = {"bash": "_shtab_compgen_files", "zsh": "_files", "tcsh": "f"}


class OneLine(str):
    """The text of -e, which stands among a command's files."""


class _Parser(ArgumentParser):
    """A parser whose errors and help go out by the same routes as rbd's other errors and results."""

    def error(self, message: str) -> NoReturn:
        raise InputError(visible(message), f"'{self.prog} --help' shows the usage.")

    def print_help(self, file: Any = None) -> None:
        # The description lists the commands by question. Only shell completion needs argparse's own list of them.
        for action in self._actions:
            if action.dest == "command":
                action.help = SUPPRESS
        emit(self.format_help().rstrip())


class _ShowCompletion(Action):
    """The action of --show-completion, which prints a completion script for a shell and exits."""

    def __call__(self, parser: ArgumentParser, _: Any, shell: Any, *__: Any) -> None:
        from pathlib import Path

        import shtab

        shell = shell or Path(os.environ.get("SHELL", "bash")).name
        if shell not in shtab.SUPPORTED_SHELLS:
            parser.error(f"completion is offered for {', '.join(shtab.SUPPORTED_SHELLS)}")
        emit(shtab.complete(parser, shell))
        parser.exit()


class _Once(Action):
    """The action of --vary, which refuses a second value. By default argparse would drop the first in silence."""

    def __call__(self, parser: ArgumentParser, arguments: Any, value: Any, option: Any = None) -> None:
        if hasattr(arguments, self.dest):
            parser.error(f"{option} is given twice, but only one value can be varied at a time")
        setattr(arguments, self.dest, value)


class _Input(Action):
    """The action of FILE and of -e, which gathers both in the order in which they were given."""

    def __call__(self, parser: ArgumentParser, arguments: Any, value: Any, option: Any = None) -> None:
        given: list[str]
        if option:
            given = [OneLine(value)]
        elif isinstance(value, str):
            given = [value]
        else:
            given = value or []
        arguments.files = [*(arguments.files or ()), *given]


def parser(only: str | None = None) -> ArgumentParser:
    """Return the parser of the command line, with a subparser for each command.

    If `only` names a command, the others are left out, which saves some milliseconds at every start.
    """
    # Abbreviations are off: each new option could break a script that relied on one.
    top = _Parser(
        "rbd",
        usage="rbd COMMAND FILE [options]",
        description=f"{_DESCRIPTION}\n\n{_commands_by_question()}",
        epilog=_EPILOG,
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"rbd {__version__}", help="print the version")
    completion = "print a completion script for bash, zsh, fish or another shell"
    top.add_argument(
        "--show-completion", action=_ShowCompletion, nargs="?", metavar="SHELL", default=SUPPRESS, help=completion
    )
    commands = top.add_subparsers(prog="rbd", dest="command", metavar="COMMAND", required=True)
    for name in [only] if only in COMMANDS else COMMANDS:
        summary, own = COMMANDS[name]
        description = f"{summary[0].upper()}{summary[1:]}."
        command = commands.add_parser(
            name,
            aliases=ALIASES.get(name, []),
            help=summary,
            description=description,
            epilog=_EPILOG,
            allow_abbrev=False,
        )
        command.set_defaults(command=name)  # in place of an alias
        if name == "edit":
            _add_editor_arguments(command, own.split())
            continue
        _add_inputs(command, name)
        for option in [*own.split(), "--json", "--verbose", "--strict"]:
            _add_option(command, option.lstrip("!"), required=option.startswith("!"), varies_several=name == "optimise")
        reading = command.add_argument_group("reading the file")
        for option in ["--encoding"] if name == "data" else [*READING, "--memory"]:
            _add_option(reading, option, required=False)
    return top


def _commands_by_question() -> str:
    """Return the help's list of commands."""
    width = max(map(len, COMMANDS))
    groups = []
    for question, names in QUESTIONS.items():
        lines = [f"  {name:{width}}  {COMMANDS[name][0]}" for name in names]
        groups.append("\n".join([question, *lines]))
    return "\n\n".join(groups)


def _add_editor_arguments(command: ArgumentParser, own: list[str]) -> None:
    """Add the arguments of `edit`. It shows the file as it is, so it has no option that changes the model."""
    about = "the model to open, or the name of a new one; without it, start from a blank sheet or an example"
    file: Any = command.add_argument("path", metavar="FILE", nargs="?", help=about)
    file.complete = _FILE_COMPLETION
    for option in [*own, "--include-path", "--encoding", "--memory"]:
        _add_option(command, option, required=False)
    converting = command.add_argument_group("reading a file that is neither DOT nor JSON")
    for option in ["--source", "--sink", "--terminals", "--top", "--sheet"]:
        _add_option(converting, option, required=False)


def _add_inputs(command: ArgumentParser, name: str) -> None:
    about = f"{_FILES.get(name, _MODEL_FILE)}; - reads standard input"
    file: Any
    if name == "data":
        file = command.add_argument("files", metavar="FILE", nargs=1, help=about)
    else:
        how_many = "*" if name in _SEVERAL_FILES else "?"
        file = command.add_argument("files", metavar="FILE", nargs=how_many, action=_Input, help=about)
        command.add_argument("-e", "--expression", dest="files", metavar="TEXT", action=_Input, help=_ONE_LINE_HELP)
    file.complete = _FILE_COMPLETION


def check_inputs(command: str, inputs: list[str]) -> None:
    """Refuse a command without a model, or with more models than it takes."""
    if not inputs:
        raise InputError("no model is given", f'Give a FILE, or a model in one line: rbd {command} -e "(A | B) & C"')
    if len(inputs) > 1 and command not in _SEVERAL_FILES:
        raise InputError(
            f"'rbd {command}' takes one model, but {len(inputs)} are given",
            "Give either a FILE or -e, with the whole line in quotes. 'rbd compare' takes several models.",
        )
    if inputs.count("-") > 1:
        raise InputError("standard input can be read only once", "Give files for the other models.")


def _add_option(command: Any, name: str, *, required: bool, varies_several: bool = False) -> None:
    metavar, about = OPTIONS[name]
    # An option that is not given is left out, so that the Python function's default applies.
    settings: dict[str, Any] = {"action": "store_true", "default": SUPPRESS, "help": about}
    if metavar:
        settings["action"] = "append" if name in REPEATED else "store"
        settings |= {"metavar": metavar, "required": required, "choices": CHOICES.get(name)}
    if name == "--vary":
        settings["action"] = "append" if varies_several else _Once
    if name in KEYWORDS:
        settings["dest"] = KEYWORDS[name]
    action: Any = command.add_argument(*SHORT.get(name, []), name, **settings)
    if name in ("--output", "--data", "--choices"):
        action.complete = _FILE_COMPLETION
