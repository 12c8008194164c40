"""Reword the library's notes and hints for the page, whose reader has a measure picker and no command line."""

import re
from collections.abc import Iterable
from typing import Any

from ..base.errors import RBDError
from ..markup.result import sentence
from ..measures.contract import Measure, capitalised
from ..measures.registry import MEASURES
from ..model.model import Model
from ..model.notes import Note, NoteKind, without_advice

Json = dict[str, Any]

_OPTION = re.compile(r"(?<!\S)--[a-z]")
_QUOTED = re.compile(r"(?<!\w)'[^']*'")
_COMMAND = re.compile(r"'rbd [a-z][^']*'")


def _ways_to_ask(measure: Measure) -> list[str]:
    """Return what chooses the measure on the command line."""
    if measure.option is None:
        return ["'rbd solve'"]
    return [f"'rbd {measure.option}'", f"--{measure.option}"]


_ON_THE_PAGE = {
    way: f"the measure “{capitalised(measure.title)}”" for measure in MEASURES for way in _ways_to_ask(measure)
}
_ON_THE_PAGE["Leave out --time"] = "Clear the time"


def _reworded(text: str) -> str:
    """Return the text with the page's controls in place of the options and commands that they stand for."""

    def replacement(match: re.Match[str]) -> str:
        words = match[0]
        if words in _ON_THE_PAGE:
            return _ON_THE_PAGE[words]
        return f"the command {words}" if _COMMAND.fullmatch(words) else words

    # Quoted text is matched whole, so that an option within a command or within a block's name stays as it is.
    options = [re.escape(way) + r"\b" for way in _ON_THE_PAGE if not way.startswith("'")]
    return re.sub("|".join([_QUOTED.pattern, *options]), replacement, text)


def _names_an_option(text: str) -> bool:
    return bool(_OPTION.search(_QUOTED.sub("", text)))


def note_text(note: str) -> str:
    """Return a note as a sentence. Its first clause, which states the fact, is always kept."""
    first, *clauses = _reworded(without_advice(note)).split("; ")
    if not first:
        return ""
    return sentence("; ".join([first, *(clause for clause in clauses if not _names_an_option(clause))]))


def hint_text(hint: str | None) -> str:
    """Return a hint without the clauses that only a user of the command line could follow."""
    sentences = []
    for each in re.split(r"(?<=\.) ", _reworded(hint or "")):
        clauses = [clause for clause in each.removesuffix(".").split("; ") if not _names_an_option(clause)]
        if text := "; ".join(clauses).removeprefix("or "):
            sentences.append(text if text.endswith("?") else sentence(text))
    return " ".join(sentences)


def refusal_of(error: RBDError) -> Json:
    """Return why the library gave no answer, and what can be done about it."""
    blocks = [] if error.block is None else [error.block]
    return {"text": note_text(error.message), "hint": hint_text(error.hint), "blocks": blocks}


def notes_of(notes: Iterable[str], model: Model) -> list[Json]:
    """Return each note once, with its blocks, the measures that it names, and its level (see `_level`)."""
    found: dict[str, Json] = {}
    for note in notes:
        if text := note_text(note):
            blocks = note.blocks if isinstance(note, Note) else ()
            entry = {
                "text": text,
                "level": _level(note),
                "blocks": drawn_blocks(model, blocks),
                "measures": _measures_named_in(text),
            }
            found.setdefault(text, entry)
    return list(found.values())


def _measures_named_in(text: str) -> list[Json]:
    """Return the measures that `_reworded` has put into a text, so that the page can offer to switch to them."""
    named = [measure for measure in MEASURES if _ON_THE_PAGE[_ways_to_ask(measure)[0]] in text]
    return [{"name": measure.name, "title": capitalised(measure.title)} for measure in named]


def _level(note: str) -> str:
    if not isinstance(note, Note):
        return "plain"
    # While a diagram is being drawn, a block off the route is more likely a slip than a choice.
    if note.is_caution or note.kind is NoteKind.OFF_ROUTE:
        return "caution"
    return "routine" if note.is_routine else "plain"


def drawn_blocks(model: Model, names: Iterable[str]) -> list[str]:
    """Return the blocks to light for some names in a result: a unit's block, and a common cause with its members."""
    blocks = []
    for name in names:
        if name in model.causes:
            blocks += [name, *drawn_blocks(model, model.causes[name].strikes)]
        elif name in model.blocks:
            blocks.append(model.blocks[name].unit_of or name)
        else:
            blocks.append(re.sub(r"\[\d+\]$", "", name))
    return list(dict.fromkeys(blocks))
