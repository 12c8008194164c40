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
from ..markup.result import arranged, remarks
from ..system import model_of
from .arguments import OneLine, check_inputs
from .options import READING
from .process import REQUIREMENT_MISSED, emit, progress
from .reading import plot_subject, read_system
from .warning_log import WarningLog

if TYPE_CHECKING:
    from ..markup.result import Result

# The format of `explain`, by the file's ending.
_EXPLANATIONS = {"txt": "text", "md": "markdown", "tex": "latex", "pdf": "pdf"}
# The commands that print a result, but write it to a file if they are given -o. Each has its endings.
_PICTURES = ("svg", "png", "pdf")
_RESULT_FILES = {
    **dict.fromkeys(("paths", "cuts", "pairs", "importance", "capacity", "cost", "check"), ("csv",)),
    "scan": ("csv", *_PICTURES),
    "compare": ("csv", *_PICTURES),
    "uncertainty": _PICTURES,
}


class _Answer(NamedTuple):
    """The output of a command that does not simply print a `Result`.

    The text and the JSON are given as functions, so that only the one that is asked for is made.
    """

    text: Callable[[], str]
    to_dict: Callable[[], dict[str, Any]]
    is_source: bool = False  # whether the text is input for another program, as code and LaTeX are
    met: bool | None = None  # whether the requirement is met; None if there is none


def perform(arguments: Namespace) -> int:
    """Carry out the parsed command, print its answer as text or as JSON, and return the exit status."""
    options = dict(vars(arguments))
    if options["command"] == "edit":
        del options["command"]
        rbd.edit(**options)
        return 0
    check_inputs(options["command"], options["files"] or [])
    if options.pop("watch", False):
        from .watch import watch

        if any(file == "-" or isinstance(file, OneLine) for file in options["files"]):
            raise InputError("only a file can be watched, and not standard input or -e", "Give a file.")
        # This call never returns.
        watch(lambda: perform(Namespace(**options)), options["output"])
    command = options.pop("command")
    inputs = options.pop("files")
    as_json = options.pop("json", False)
    verbose = options.pop("verbose", False)
    warning_log = WarningLog(strict=options.pop("strict", False))
    memory = options.pop("memory", None)
    budget = nullcontext() if memory is None else rbd.memory_budget(memory)
    # Someone who is typing a model in needs no progress line.
    is_typing = "-" in inputs and sys.stdin is not None and sys.stdin.isatty()
    progress_line = nullcontext() if is_typing else progress()
    with budget, progress_line, warning_log.listening():
        found = _answer(command, inputs, options, warning_log, verbose=verbose)
        if as_json:
            sys.set_int_max_str_digits(0)  # a count of paths can be longer than Python prints by default
            text = json.dumps(warning_log.added_to(found.to_dict()), allow_nan=False)
        else:
            text = found.text() if isinstance(found, _Answer) else found.text(verbose=verbose)
    if text:
        emit(text, is_source=isinstance(found, _Answer) and found.is_source)
    # A requirement in the model's file gives only a verdict, so that a script which reads the answer keeps working.
    if "require" in options and getattr(found, "met", None) is False:
        return REQUIREMENT_MISSED
    return 0


def _answer(
    command: str, inputs: list[str], options: dict[str, Any], warning_log: WarningLog, *, verbose: bool
) -> "Result | _Answer":
    """Read the inputs, and call the command's function. Options are removed from `options` as they are used up."""
    if command in ("plot", "report", "scan", "compare", "optimise", "uncertainty"):
        import logging

        logging.getLogger("matplotlib").setLevel(logging.ERROR)  # its remarks on caches and fonts
    if command == "data":
        return rbd.data(inputs[0], **options)
    reading_keys = [option.removeprefix("--").replace("-", "_") for option in READING]
    reading = {key: options.pop(key) for key in reading_keys if key in options}
    output = options.pop("output", None)
    if output is not None:
        files.refuse_overwrite(output, options.get("demand"), options.get("choices"))  # each may be a table
    if command == "plot":
        table_options: dict[str, Any] = {key: options.pop(key) for key in ("failed", "until") if key in options}
        with warning_log.reading():
            subject = plot_subject(inputs, reading, table_options, any_terminals=options.get("kind") == "pairs")
        options.setdefault("by", "share")  # as in the other commands; the function keeps its released default
        rbd.plot(subject, output, **options)
        return _written(output)
    with warning_log.reading():
        systems = [read_system(file, reading, any_terminals=command == "pairs") for file in inputs]
        if "against" in options:
            options["against"] = [read_system(file, reading) for file in options["against"]]
    system = systems[0]
    if "against" in options:
        from .designs import check_options

        check_options([*options["against"], system], reading)
    subject = system
    if command == "compare":
        from .designs import as_designs

        subject = as_designs(inputs, systems, reading)
    if output is not None and command in _RESULT_FILES:
        sources = [file for each in systems for file in model_of(each).inputs]
        return _write_result(command, subject, sources, options, output, verbose=verbose)
    # A guard that pops an option also keeps it from the Python function, which has no such keyword.
    match command:
        case "compare":
            return rbd.compare(subject, **options)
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
        case "optimise" if output is not None:
            return _optimised(system, options, output)
        case "explain":
            return _explanation(system, options, output)
        case "draw":
            system.draw(output, **_drawing_options(system, options))
        case "report":
            return _reported(output, met=rbd.report(system, output, **options))
        case "convert":
            system.save(output)
        case _:
            return getattr(rbd, command)(system, **options)
    return _written(output)


def _explanation(system: "rbd.System", options: dict[str, Any], output: str | None) -> _Answer:
    """Carry out `explain`, in the format that --format or else the output's ending chooses."""
    form = options.pop("format", None)
    if not form:
        form = "text" if output is None else _EXPLANATIONS[files.ending(output, tuple(_EXPLANATIONS))]
    elif output is not None and output.lower().endswith(".pdf"):
        raise InputError(f"--format {form} cannot be written to a PDF file", "Leave out --format.")
    explanation = rbd.explain(system, **options)
    if form == "pdf" and output is not None:
        files.write_file(output, explanation.pdf(), *model_of(system).inputs)
        return _written(output)
    make_text: Callable[[], str] = explanation.__str__ if form == "text" else getattr(explanation, form)
    if output is None:
        return _Answer(make_text, explanation.to_dict, is_source=form != "text")
    files.write_file(output, make_text() + "\n", *model_of(system).inputs)
    return _written(output)


def _write_result(
    command: str, subject: Any, sources: list[str | None], options: dict[str, Any], output: str, *, verbose: bool
) -> _Answer:
    """Write a command's result as CSV or as a plot. Its notes have no place in the file, and so are printed."""
    form = files.ending(output, _RESULT_FILES[command])
    files.refuse_overwrite(output, *sources)
    if "count" in options:
        raise InputError("--count lists nothing to write", "Leave out --count, or -o.")
    result = getattr(rbd, command)(subject, **options)
    if form == "csv":
        _write_csv(result.csv(), output, sources)
    else:
        rbd.plot(result, output)
    return _Answer(
        lambda: as_text(arranged(remarks(result.notes), verbose=verbose)),
        lambda: {"output": output, "notes": list(result.notes)},
        met=getattr(result, "met", None),
    )


def _write_csv(text: str, output: str, sources: list[str | None]) -> None:
    if not text.isascii():
        text = f"\ufeff{text}"  # a byte order mark tells Excel that the file is in UTF-8
    files.write_file(output, text, *sources)


def _optimised(system: "rbd.System", options: dict[str, Any], output: str) -> "Result":
    """Carry out `optimise -o`, which writes the chosen model, or the trade-off curve as CSV or as a plot."""
    form = files.ending(output, ("dot", "gv", "json", "csv", *_PICTURES))
    sources = model_of(system).inputs
    files.refuse_overwrite(output, *sources)
    optimum = rbd.optimise(system, **options)
    if form != "csv" and form not in _PICTURES:
        optimum.system.save(output)
        return optimum
    curve = optimum.trade_off()
    if not curve.optimal:  # the file has no place for this, and the printed answer is about one design only
        for note in curve.notes:
            warn(note)
    if form == "csv":
        _write_csv(curve.csv(), output, sources)
    else:
        rbd.plot(curve, output)
    return optimum


def _reported(output: str, *, met: bool | None) -> _Answer:
    """Return the answer of `report`, which speaks only if the requirement is missed."""
    text = "The report does NOT show the requirement to be met; its first page says why." if met is False else ""
    return _Answer(lambda: text, lambda: {"output": output, "met": met}, met=met)


def _written(output: str) -> _Answer:
    """Return the answer of a command that has written a file: no text, and the file's name in JSON."""
    return _Answer(lambda: "", lambda: {"output": output})


def _drawing_options(system: "rbd.System", options: dict[str, Any]) -> dict[str, Any]:
    """Translate the options of `rbd draw` into the keywords of `System.draw`."""
    highlight = []
    for text in options.get("highlight", ()):
        names = [text] if text in system.blocks else text.split(",")  # a block's own name may hold a comma
        highlight += [name.strip() for name in names]
    # `System.draw` takes the name of the importance measure, so --by alone also turns the colouring on.
    measure = options.pop("by", "share" if options.get("importance") else None)
    numbered = {f"highlight_{key}": options.pop(key, None) for key in ("path", "cut")}
    return options | numbered | {"importance": measure, "highlight": highlight}
