"""The arguments that commands share."""

import inspect
import json
import sys
from collections.abc import Callable
from contextlib import nullcontext
from functools import wraps
from typing import Annotated, Any

from typer import Argument, Option

from ..analysis.result import Result
from ..base.errors import InputError, quoted
from ..base.runtime import memory_budget
from ..formats import files
from ..system import System, load
from .process import emit, progress

Time = Annotated[
    str | None, Option("--time", "-t", metavar="T", help="The mission time: 1000, 90min, 30d, 5y.")
]
Method = Annotated[
    str,
    Option(
        metavar="auto|paths|decision-diagram",
        help="paths is inclusion-exclusion on the whole diagram; auto reduces first and picks for each core.",
    ),
]
Output = Annotated[
    str, Option("--output", "-o", metavar="OUT", help="The file to write; its ending sets the format.")
]
Steady = Annotated[
    bool, Option("--availability", help="For the steady-state availability, not the reliability.")
]
Measure = Annotated[
    str,
    Option(
        metavar="MEASURE", help="criticality, birnbaum, improvement, fussell_vesely, raw, rrw or structural."
    ),
]
Overrides = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=P", help="Give a block this reliability instead; may be repeated."),
]
Default = Annotated[str | None, Option(metavar="P", help="The reliability of blocks that have no data.")]
Encoding = Annotated[
    str | None, Option(metavar="NAME", help="The file's encoding, if it is a legacy code page.")
]
Memory = Annotated[
    str | None, Option(metavar="SIZE", help="The memory budget, such as 500MB or 8GB.  [default: 2GB]")
]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
_File = Annotated[str, Argument(metavar="FILE", help="A model in DOT or JSON; - reads standard input.")]

# A result, or text to print as it is with its JSON form.
Answer = Result | tuple[str, dict[str, Any]]


def read_system(file: str, overrides: list[str] | None, default: str | None, encoding: str | None) -> System:
    system, data = load(file, encoding=encoding), {}
    for override in overrides or ():
        name, _, value = override.rpartition("=")
        if not name or not value:
            raise InputError(
                f"cannot read --set {quoted(override)}", "Write --set NAME=P, as in --set pump=0.95."
            )
        data[name] = value
    if default == "":
        raise InputError("--default is empty", "Give a reliability, as in --default 0.9.")
    return system.with_data(data, default=default) if data or default is not None else system


def answer(work: Callable[[], Answer], as_json: bool, memory: str | None = None) -> None:
    with memory_budget(memory) if memory else nullcontext(), progress():
        found = work()
        if as_json:
            sys.set_int_max_str_digits(0)  # a count of paths can be longer than Python prints by default
            text = json.dumps(found[1] if isinstance(found, tuple) else found.to_dict(), allow_nan=False)
        else:
            text = found[0] if isinstance(found, tuple) else str(found)
    if text:
        emit(text)


def written(output: str) -> Answer:
    return "", {"output": files.display_name(output)}


def on_system(command: Callable[..., Answer]) -> Callable[..., None]:
    """Make a command of a function of a system: add FILE and the options that every such command has."""

    def shared(
        file: _File,
        overrides: Overrides = None,
        default: Default = None,
        encoding: Encoding = None,
        memory: Memory = None,
        as_json: Json = False,
        **own: Any,
    ) -> None:
        if file == "-":  # typing a model in is not work to show progress for
            system = read_system(file, overrides, default, encoding)
            return answer(lambda: command(system, **own), as_json, memory)
        return answer(
            lambda: command(read_system(file, overrides, default, encoding), **own), as_json, memory
        )

    file, *common, _ = inspect.signature(shared).parameters.values()
    _, *own = inspect.signature(command).parameters.values()
    parameters = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in (file, *own, *common)]
    wrapper: Any = wraps(command, assigned=("__name__", "__doc__"))(shared)
    wrapper.__signature__ = inspect.Signature(parameters)
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    del wrapper.__wrapped__
    return wrapper
