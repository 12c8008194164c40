"""Carry out a command. Each is one call of the Python interface, with the options as its keywords."""

import json
import sys
from argparse import Namespace
from collections.abc import Callable
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any, NamedTuple

import rbd

from ..base.errors import InputError, blaming, quoted, warn
from ..formats import files
from ..formats.models import is_table
from ..model.terminals import NoTerminals
from .arguments import READING
from .process import emit, progress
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
    if command in ("plot", "report"):
        import logging

        logging.getLogger("matplotlib").setLevel(logging.ERROR)  # its remarks on caches and fonts
    if command == "data":
        return rbd.data(inputs[0], **options)
    reading = {key: options.pop(key) for key in (option[2:].replace("-", "_") for option in READING) if key in options}
    output = options.pop("output", None)
    if command == "plot":
        table_options: dict[str, Any] = {
            key: options.pop(key) for key in ("column", "failed", "until") if key in options
        }
        rbd.plot(_subject(inputs, reading, table_options, options.get("kind") == "pairs"), output, **options)
        return _written(output)
    system = _read_system(inputs[0], reading, any_terminals=command == "pairs")
    match command:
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
            files.write_file(output, written() + "\n", files.display_name(inputs[0]))
        case "draw":
            system.draw(output, **_drawing_options(system, options))
        case "report":
            rbd.report(system, output, **options)
        case "convert":
            system.save(output)
        case _:
            return getattr(rbd, command)(system, **options)
    return _written(output)


def _written(output: str) -> _Answer:
    return _Answer(str, lambda: {"output": output})


def _read_system(file: str, reading: dict[str, Any], any_terminals: bool = False) -> "rbd.System":
    options, data, default = (
        {k: v for k, v in reading.items() if k not in ("set", "default")},
        {},
        reading.get("default"),
    )
    try:
        system = rbd.load(file, **options)
    except NoTerminals:
        if not any_terminals or file == "-":
            raise
        system = rbd.load(file, **options, terminals="all")
    for override in reading.get("set", ()):
        name, _, value = override.rpartition("=")
        if not name or not value:
            raise InputError(f"cannot read --set {quoted(override)}", "Write --set NAME=P, as in --set pump=0.95.")
        data[name] = value
    if default == "":
        raise InputError("--default is empty", "Give a reliability, as in --default 0.9.")
    return system.with_data(data, default=default) if data or default is not None else system


def _subject(inputs: list[str], reading: dict[str, Any], table_options: dict[str, Any], any_terminals: bool) -> Any:
    """A table holds either links or failure data."""
    from ..formats.tables.sheet import read_sheet
    from ..formats.topology.links import has_links

    sheet_options = {key: reading[key] for key in ("encoding", "sheet") if key in reading}

    def is_model(file: str) -> bool:
        if not is_table(b"", file) or reading.keys() - sheet_options.keys():
            return True
        with blaming(file):
            return has_links(read_sheet(files.read_bytes(file), **sheet_options))

    if not table_options and all(map(is_model, inputs)):
        return [_read_system(file, reading, any_terminals) for file in inputs]
    if len(inputs) > 1:
        raise InputError("failure data are plotted one file at a time", "Give one table, or only models.")
    return rbd.data(inputs[0], **sheet_options, **table_options)


def _drawing_options(system: "rbd.System", options: dict[str, Any]) -> dict[str, Any]:
    lists = ([text] if text in system.blocks else text.split(",") for text in options.get("highlight", ()))
    measure = options.pop("by", "criticality" if options.get("importance") else None)
    numbered = {f"highlight_{key}": options.pop(key, None) for key in ("path", "cut")}
    return (
        options | numbered | {"importance": measure, "highlight": [name.strip() for names in lists for name in names]}
    )
