"""Put the derivation of a PFDavg together: the answer, the method, each subsystem, and how the subsystems combine."""

from collections.abc import Iterator, Sequence

from ...base.errors import listed
from ...evaluation.architecture.stages import stages_of
from ...evaluation.evaluator import Evaluator
from ...markup.document import Equation, Heading, Line, Paragraph, Part, Span, Table
from ...markup.numbers import number_text, per, plural
from ...markup.result import remarks, sentence
from ...measures.pfd import sil_band, sil_text
from ...model.model import Model
from ...model.notes import Note
from ...studies.safety.subsystems import SafetySubsystem
from ...symbolic.arithmetic import Quantity, Whole, symbol, total
from ...symbolic.figures import MOST_DIGITS, USUAL_DIGITS
from ...symbolic.math_text import joined, number_math, plain_math
from ...symbolic.pfd_formulas import STANDARD, NoFormula, Simplified, difference_text, simplified_pfd
from ..pfd import MOST_SUBSYSTEMS, Pfd
from .method import method_section, span_words, vote_curve
from .rates import data_parts

_LONGEST_CURVE = 6  # channels; the Q(t) of a larger vote fills several lines, and says little


def pfd_derivation(evaluator: Evaluator, found: Pfd) -> Iterator[Part]:
    """Yield the parts of the document that derives a result of `pfd`."""
    model = evaluator.model
    subsystems = found.subsystems
    formulas = [simplified_pfd(evaluator, subsystem.blocks, found.time) for subsystem in subsystems]
    yield Heading(f"PFDavg of {model.description.name or 'the system'}", 1)
    answer = f"The average probability of failure on demand, {span_words(found)}, is {number_text(found.pfd_avg)}."
    if subsystems:
        yield Paragraph(
            f"{answer} The function has {plural(len(subsystems), 'subsystem')}, and fails if any subsystem does. "
            f"Beside each exact figure stands the simplified formula of {STANDARD}, where one applies. rbd's answer "
            "does not use those formulas."
        )
        yield _overview(subsystems, formulas)
    else:
        yield Paragraph(f"{answer} It is NOT derived by subsystem here, {_why_not_by_subsystem(model)}")
    yield from remarks(note for note in found.notes if _is_caution(note))
    yield from method_section(found)
    for number, (subsystem, formula) in enumerate(zip(subsystems, formulas), 1):
        vote = f" ({subsystem.vote})" if subsystem.vote else ""
        yield Heading(f"Subsystem {number}: {subsystem.name}{vote}")
        yield from data_parts(model, subsystem.blocks)
        yield from _exact_parts(found, subsystem, formula)
        yield from _simplified_parts(subsystem, formula, model.clock.unit)
    yield from _whole_function(model, found, formulas)
    # A derivation states all its assumptions, so each note is made plain text, which is never hidden as routine.
    if notes := remarks(str(note) for note in found.notes if not _is_caution(note)):
        yield Heading("Assumptions and notes")
        yield from notes


def _why_not_by_subsystem(model: Model) -> str:
    """Return the end of a sentence that says why a function has no subsystems to derive, and then a way on."""
    count = len(stages_of(model))
    if count > MOST_SUBSYSTEMS:
        return (
            f"since the function has {count:,} subsystems in series, and the limit is {MOST_SUBSYSTEMS}. "
            "Put neighbouring blocks in a frame (subgraph cluster_NAME), which then counts as one subsystem."
        )
    return "since its subsystems could not be solved alone. 'rbd pfd' gives the share of each part in series."


def _is_caution(note: str) -> bool:
    return isinstance(note, Note) and note.is_caution


def _overview(subsystems: Sequence[SafetySubsystem], formulas: Sequence[Simplified | NoFormula]) -> Table:
    rows = []
    for number, (subsystem, formula) in enumerate(zip(subsystems, formulas), 1):
        row: list[Line] = [f"{number}. {subsystem.name}", subsystem.vote or "none"]
        row.append(number_math(number_text(subsystem.pfd_avg)))
        if isinstance(formula, Simplified):
            row += [number_math(formula.result.printed), difference_text(formula.value, subsystem.pfd_avg)]
        else:
            row += ["no formula", ""]
        rows.append(row)
    return Table(("Subsystem", "Vote", "Exact PFDavg", "Simplified", "Difference"), rows, numeric=(2, 3, 4))


def _exact_parts(found: Pfd, subsystem: SafetySubsystem, formula: Simplified | NoFormula) -> Iterator[Part]:
    """Yield the subsystem's curve where it is short, its average, and the averages of its parts in series."""
    yield Heading("The exact figure", 3)
    vote = formula.groups[0] if isinstance(formula, Simplified) and len(formula.groups) == 1 else None
    # A vote that needs every channel has a formula even if its channels are tested in turn, and so differ in q.
    if vote and vote.needed < vote.channels <= _LONGEST_CURVE:
        yield from vote_curve(vote.needed, vote.channels, has_cause=bool(subsystem.common_causes))
    exact = joined(symbol("PFD", "exact"), number_math(number_text(subsystem.pfd_avg)))
    yield Paragraph(f"The average of the subsystem's Q(t), {span_words(found)}, is")
    yield Equation(exact)
    own = {*subsystem.blocks, *subsystem.common_causes}
    parts = [part for part in found.contributions if own.issuperset(part.blocks)]
    if len(parts) > 1 and sum(len(part.blocks) for part in parts) == len(own):
        rows: list[list[Line]] = []
        for part in parts:
            if len(part.blocks) == 1 and part.blocks[0] in subsystem.common_causes:
                label = "The common cause"
            else:
                label = "Other failures of" if subsystem.common_causes else "Failures of"
            rows.append([f"{label} {listed(part.blocks)}", number_math(number_text(part.pfd_avg))])
        yield Table(("Part, taken alone", "Exact PFDavg"), rows, numeric=(1,))


def _simplified_parts(subsystem: SafetySubsystem, formula: Simplified | NoFormula, unit: str) -> Iterator[Part]:
    """Yield the simplified formula in symbols and numbers, and its distance from the exact figure."""
    yield Heading("The simplified formula", 3)
    if isinstance(formula, NoFormula):
        yield Paragraph(f"No simplified formula applies to this subsystem: {formula.reason}.")
        return
    if formula.is_given:
        yield Paragraph("None is needed, since the model gives the probability itself.")
        return
    yield Paragraph(f"Source: {formula.source}. Times are in {unit}, and rates are {per(unit)}.")
    for element in formula.elements:
        line: list[Span] = [f"For {listed(element.blocks)}: "]
        for quantity in element.inputs.values():
            line += [joined(quantity.symbol, number_math(quantity.printed)), ", "]
        yield Paragraph([*line[:-1], "."])
    for step in formula.steps:
        yield Paragraph(f"{step.meaning}:")
        yield from step.quantity.equations()
    yield Paragraph(_comparison("formula", formula.value, subsystem.pfd_avg))
    yield from remarks(formula.caveats)


def _comparison(subject: str, rough: float, exact: float) -> str:
    """Return a sentence on how far a figure lies from the exact one, and on which side."""
    difference = difference_text(rough, exact)
    text = f"the {subject} differs from the exact {number_text(exact)} by {difference}"
    if difference not in ("-0.0%", "+0.0%") and rough < exact:
        text += ", so here it is NOT on the safe side"
    return sentence(text)


def _as_divisor(pfd_avg: float) -> Quantity:
    """Return the PFDavg with as many digits as it takes for its reciprocal to print as the exact one does."""
    for digits in range(USUAL_DIGITS, MOST_DIGITS + 1):
        rounded = float(f"{pfd_avg:.{digits}g}")
        if number_text(1 / rounded) == number_text(1 / pfd_avg):
            break
    return Quantity(symbol("PFDavg"), rounded)


def _whole_function(model: Model, found: Pfd, formulas: Sequence[Simplified | NoFormula]) -> Iterator[Part]:
    """Yield how the subsystems combine, against their plain sum, and the figures that follow from the PFDavg."""
    subsystems = found.subsystems
    yield Heading("The whole function")
    if len(subsystems) > 1:
        yield from _against_the_sum(model, found)
        if any(isinstance(formula, Simplified) for formula in formulas):
            yield from _simplified_sum(found, formulas)
    exact = Quantity(symbol("PFDavg"), float(number_text(found.pfd_avg)))
    yield Paragraph("The result is the exact figure:")
    yield from exact.equations()
    if found.pfd_avg:
        yield from Quantity(symbol("RRF"), Whole(1) / _as_divisor(found.pfd_avg)).equations()
    rows = [("SIL band of the PFDavg, low demand", sil_text(found.sil))]
    if achieved := found.achieved_text():
        rows.append(("SIL achieved", achieved))
    yield Table(None, rows)


def _against_the_sum(model: Model, found: Pfd) -> Iterator[Part]:
    subsystems = found.subsystems
    shared = dict.fromkeys(model.causes[name].group for subsystem in subsystems for name in subsystem.shared_causes)
    if shared:
        yield Paragraph(
            f"The subsystems are not independent, because they share {listed(shared)}. Each subsystem's figure counts "
            "a shared cause in full. The exact figure comes from the Q(t) of the whole diagram, which counts it once."
        )
    else:
        yield Paragraph("The function is down whenever a subsystem is. The exact figure is the average of")
        yield Equation(
            plain_math("Q(t) = 1 - (1 - Q_1(t))*(1 - Q_2(t))*...", r"Q(t) = 1 - (1 - Q_{1}(t))\,(1 - Q_{2}(t)) \cdots")
        )
    yield Paragraph("The plain sum of the subsystems' exact figures counts twice the times when two of them are down:")
    terms = [
        Quantity(symbol("PFD", str(number)), float(number_text(subsystem.pfd_avg)))
        for number, subsystem in enumerate(subsystems, 1)
    ]
    plain_sum = Quantity(symbol("PFD", "sum"), total(terms))
    yield from plain_sum.equations()
    yield Paragraph(_comparison("sum", plain_sum.value, found.pfd_avg))


def _simplified_sum(found: Pfd, formulas: Sequence[Simplified | NoFormula]) -> Iterator[Part]:
    terms = []
    lacking = []
    for number, (subsystem, formula) in enumerate(zip(found.subsystems, formulas), 1):
        if isinstance(formula, Simplified):
            printed = formula.result.printed
        else:
            printed = number_text(subsystem.pfd_avg)
            lacking.append(subsystem.name)
        terms.append(Quantity(symbol("PFD", f"S{number}"), float(printed)))
    text = "The standard adds up the simplified figures"
    if lacking:
        text += f". Here the exact figure stands in where there is no formula, for {listed(lacking)}"
    yield Paragraph(f"{text}:")
    rough = Quantity(symbol("PFD", "simplified"), total(terms))
    yield from rough.equations()
    band = sil_band(rough.value)
    side = "the same SIL band" if band == found.sil else f"ANOTHER SIL band: {sil_text(band)}"
    yield Paragraph(f"{_comparison('sum', rough.value, found.pfd_avg)} It lies in {side}.")
