"""Give the formula and the cut sets in the pieces from which the page sets them."""

import re
from collections.abc import Callable
from typing import Any

from ..base.errors import RBDError, listed
from ..commands.cuts import cuts
from ..commands.formula import Formula, formula
from ..markup.numbers import plural, probability_text
from ..measures.availability import AVAILABILITY
from ..measures.contract import Measure
from ..measures.reliability import RELIABILITY
from ..model.model import Model
from ..model.notes import caution
from ..studies.minimal_sets import SetListing
from ..system import System, model_of
from .answers_budget import TooSlow, time_limit
from .answers_needs import need_of
from .answers_wording import Json, drawn_blocks, notes_of, refusal_of

_SECONDS = 3.0  # for the formula, and as long again for the cut sets
_LONGEST_FORMULA = 30_000  # characters; nobody reads more on a screen, and the page would be slow to set it
_MOST_SETS = 100
_TOKEN = re.compile(r"\*\*\d+|\d[\d.]*(?:e[-+]?\d+)?|\w+|\S")
_SIGNS = {"*": "·", "-": "−"}
_GREEK = {"lambda": "λ", "mu": "μ"}
_MEANINGS = {
    "P": "the reliability of one unit of block x",
    "A": "the availability of one unit of block x, or of the whole block if its units depend on each other",
    "lambda": "the failure rate of block x",
    "mu": "the repair rate of block x, which is 1/MTTR",
}


def bounded(part: Callable[[], Json], noun: str) -> Json:
    """Return a part of the details, or else a `message` that says why there is none."""
    try:
        with time_limit(_SECONDS):
            return part()
    except RBDError as error:
        refusal = refusal_of(error)
        return {"message": f"{refusal['text']} {refusal['hint']}".strip()}
    except TooSlow:
        return {"message": f"This diagram is too large for its {noun} to be shown here."}


def formula_of(system: System, measure: Measure) -> Json:
    """Return the availability's formula if that is the measure, and otherwise the reliability's."""
    model = model_of(system)
    is_availability = measure == AVAILABILITY and not model.phases
    found = formula(system, availability=is_availability)
    plain = found.to_dict()
    equations = [("A" if is_availability else "R", plain["expression"]), *plain["definitions"]]
    length = sum(len(right) for _, right in equations)
    if length > _LONGEST_FORMULA:
        text = f"The formula has {length:,} characters, which is too long to show here."
        return {"message": f"{text} The command 'rbd formula' writes it out."}
    notes = list(found.notes)
    if measure != RELIABILITY and not is_availability:
        notes.insert(0, caution(f"this is the formula of the reliability, and does not give the {measure.title}"))
    groups = [name for name in found.symbols if model.blocks[name].dependent_group]
    if groups and not is_availability:
        notes.append(caution(f"P_x is for the whole group, and not for one unit, in {listed(groups)}", groups))
    symbols = _symbols(model, found)
    lines = [_tokens(f"{left} = {right}", symbols) for left, right in equations]
    stems = {token["stem"] for line in lines for token in line if token.get("blocks")}
    legend = [{"stem": _GREEK.get(stem, stem), "meaning": meaning} for stem, meaning in _MEANINGS.items()]
    return {
        "lines": lines,
        # A mission's symbols have two subscripts, which its notes explain.
        "legend": [] if model.phases else [entry for entry in legend if entry["stem"] in stems],
        "text": "\n".join(f"{left} = {right}" for left, right in [*equations[1:], equations[0]]),
        "latex": found.latex(),
        "notes": notes_of(notes, model),
    }


def _symbols(model: Model, found: Formula) -> dict[str, Json]:
    """Return the subscript to show and the blocks to light for each symbol of a block, by the symbol's name."""

    def entry(block: str, *more: str) -> Json:
        return {"sub": ", ".join([*model.shown([block]), *more]), "blocks": drawn_blocks(model, [block])}

    symbols: dict[str, Json] = {}
    for block, symbol in found.symbols.items():
        index = symbol.name.partition("_")[2]
        symbols |= {f"{stem}_{index}": entry(block) for stem in _MEANINGS}
    for block, by_phase in (found.phase_symbols or {}).items():
        symbols |= {symbol.name: entry(block, phase) for phase, symbol in by_phase.items()}
    return symbols


def _tokens(text: str, symbols: dict[str, Json]) -> list[Json]:
    """Split a formula into symbols (`stem`, `sub`), exponents (`power`), and signs and numbers (`text`)."""
    tokens: list[Json] = []
    for word in _TOKEN.findall(text):
        if word.startswith("**"):
            tokens.append({"power": word.removeprefix("**")})
        elif word[0].isalpha():
            stem, _, index = word.partition("_")
            tokens.append({"stem": _GREEK.get(stem, stem), "sub": index} | symbols.get(word, {}))
        else:
            tokens.append({"text": _SIGNS.get(word, word)})
    return tokens


def cuts_of(system: System, measure: Measure, time: str | None) -> Json:
    """Return the `listings` of minimal cut sets: one for each phase of a mission, or else a single one."""
    model = model_of(system)
    listings = []
    notes: list[str] = []
    phases: list[str | None] = [phase.name for phase in model.phases]
    for phase in phases or [None]:
        found, why_not = _likeliest(system, measure, None if phase else time, phase)
        if found is None:
            found = cuts(system, limit=_MOST_SETS, phase=phase)
        listings.append(_listing(model, found, phase, percent=measure.is_in_percent(model)))
        notes += [*why_not, *found.notes]
    return {"listings": listings, "notes": [note for note in notes_of(notes, model) if note["level"] != "routine"]}


def _likeliest(
    system: System, measure: Measure, time: str | None, phase: str | None
) -> tuple[SetListing | None, list[str]]:
    """Return the likeliest sets, or else None and a note that says why they have no probabilities."""
    if not measure.follows_from_block_states:
        return None, [f"a cut set stops the system altogether, and has no probability under the {measure.title}"]
    if need_of(system, measure, time):
        return None, [f"the sets get their probabilities once the {measure.title} has an answer"]
    options: dict[str, Any] = {measure.option: True} if measure.option else {}
    try:
        return cuts(system, likeliest=_MOST_SETS, time=time, phase=phase, **options), []
    except RBDError as error:
        return None, [f"the sets have no probabilities: {error.message}"]


def _listing(model: Model, found: SetListing, phase: str | None, *, percent: bool) -> Json:
    order = "smallest" if found.probabilities is None else "likeliest"
    count = plural(found.count, "minimal cut set")
    sets = []
    for number, names in enumerate(found.sets):
        row: Json = {"names": model.shown(names), "order": len(names), "blocks": drawn_blocks(model, names)}
        if found.probabilities is not None:
            row["probability"] = found.probabilities[number]
            row["text"] = probability_text(found.probabilities[number], percent=percent)
        sets.append(row)
    summary = f"The {order} {len(sets):,} of {count}" if found.truncated else f"{count}, {order} first"
    return {"phase": phase, "summary": summary, "sets": sets}
