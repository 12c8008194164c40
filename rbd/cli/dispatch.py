"""Carry out a command. Each is one call of the Python interface, with the options as its keywords."""

import json
import sys
from argparse import Namespace
from collections.abc import Callable
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any, NamedTuple

import rbd

from ..base.errors import InputError, warn
from ..formats import files
from ..markup.render import as_text
from ..markup.result import remarks
from ..system import model_of
from .arguments import READING
from .process import emit, progress
from .reading import plot_subject, read_system
from .watch import watch

if TYPE_CHECKING:
    from ..markup.result import Result

_EXPLANATIONS = {"txt": "text", "md": "markdown", "tex": "latex"}


class _Answer(NamedTuple):
    """Only the form that is asked for is made."""

    text: Callable[[], str]
    to_dict: Callable[[], dict[str, Any]]
    is_source: bool = False


def perform(arguments: Namespace) -> None:
    options = dict(vars(arguments))
    if options.pop("watch", False):
        if "-" in options["files"]:
            raise InputError("standard input cannot be watched", "Give a file.")
        watch(lambda: perform(Namespace(**options)), options["output"])
    command, inputs = options.pop("command"), options.pop("files")
    as_json, memory = options.pop("json", False), options.pop("memory", None)
    # Someone who is typing a model in needs no progress line.
    typing = "-" in inputs and sys.stdin is not None and sys.stdin.isatty()
    with nullcontext() if memory is None else rbd.memory_budget(memory), nullcontext() if typing else progress():
        found = _answer(command, inputs, options)
        if as_json:
            sys.set_int_max_str_digits(0)  # a count of paths can be longer than Python prints by default
            text = json.dumps(found.to_dict(), allow_nan=False)
        else:
            text = found.text() if isinstance(found, _Answer) else str(found)
    if text:
        emit(text, is_source=isinstance(found, _Answer) and found.is_source)


def _answer(command: str, inputs: list[str], options: dict[str, Any]) -> "Result | _Answer":
    if command in ("plot", "report", "scan", "uncertainty"):
        import logging

        logging.getLogger("matplotlib").setLevel(logging.ERROR)  # its remarks on caches and fonts
    if command == "data":
        return rbd.data(inputs[0], **options)
    reading = {key: options.pop(key) for key in (option[2:].replace("-", "_") for option in READING) if key in options}
    output = options.pop("output", None)
    if command == "plot":
        table_options: dict[str, Any] = {key: options.pop(key) for key in ("failed", "until") if key in options}
        rbd.plot(
            plot_subject(inputs, reading, table_options, any_terminals=options.get("kind") == "pairs"),
            output,
            **options,
        )
        return _written(output)
    system = read_system(inputs[0], reading, any_terminals=command == "pairs")
    match command:
        case "paths" | "cuts" | "pairs" | "importance" | "check" | "scan" | "uncertainty" if output is not None:
            return _write_result(command, system, options, output)
        case "formula" if "code" in options and "latex" in options:
            raise InputError("a formula is printed either as code or as LaTeX", "Choose one.")
        case "formula" if options.pop("latex", False) or "code" in options:
            formula = rbd.formula(system, **options)
            for note in formula.notes:
                warn(note)
            if code := formula.code:
                return _Answer(lambda: code, formula.to_dict, is_source=True)
            return _Answer(formula.latex, lambda: formula.to_dict() | {"latex": formula.latex()}, is_source=True)
        case "paths" | "cuts" if options.pop("count", False):
            listing = getattr(rbd, command)(system, **options | {"limit": 0})
            return _Answer(listing.__str__, lambda: {"count": listing.count, "max_order": listing.max_order})
        case "explain":
            form = options.pop("format", None)
            form = form or ("text" if output is None else _EXPLANATIONS[files.ending(output, tuple(_EXPLANATIONS))])
            explanation = rbd.explain(system, **options)
            written: Callable[[], str] = explanation.__str__ if form == "text" else getattr(explanation, form)
            if output is None:
                return _Answer(written, explanation.to_dict, is_source=form != "text")
            files.write_file(output, written() + "\n", *model_of(system).inputs)
        case "draw":
            system.draw(output, **_drawing_options(system, options))
        case "report":
            rbd.report(system, output, **options)
        case "convert":
            system.save(output)
        case _:
            return getattr(rbd, command)(system, **options)
    return _written(output)


def _write_result(command: str, system: "rbd.System", options: dict[str, Any], output: str) -> _Answer:
    """The notes have no place in the file, and so are printed."""
    pictures = ("svg", "png", "pdf") * (command in ("scan", "uncertainty"))
    form, sources = files.ending(output, ("csv",) * (command != "uncertainty") + pictures), model_of(system).inputs
    files.refuse_overwrite(output, *sources)
    if "count" in options:
        raise InputError("--count lists nothing to write", "Leave out --count, or -o.")
    result = getattr(rbd, command)(system, **options)
    if form == "csv":
        text = result.csv()
        files.write_file(output, text if text.isascii() else f"\ufeff{text}", *sources)  # the mark tells Excel
    else:
        rbd.plot(result, output)
    return _Answer(lambda: as_text(remarks(result.notes)), lambda: {"output": output, "notes": list(result.notes)})


def _written(output: str) -> _Answer:
    return _Answer(str, lambda: {"output": output})


def _drawing_options(system: "rbd.System", options: dict[str, Any]) -> dict[str, Any]:
    lists = ([text] if text in system.blocks else text.split(",") for text in options.get("highlight", ()))
    measure = options.pop("by", "criticality" if options.get("importance") else None)
    numbered = {f"highlight_{key}": options.pop(key, None) for key in ("path", "cut")}
    return (
        options | numbered | {"importance": measure, "highlight": [name.strip() for names in lists for name in names]}
    )
