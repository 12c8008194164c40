"""Set the simplified formulas of IEC 61508-6 beside the exact PFDavg, with working that a calculator can follow."""

import math

from ...commands.pfd import Pfd
from ...markup.numbers import number_text, per
from ...markup.result import sentence
from ...model.blocks import Block
from ...studies.safety.subsystems import SafetySubsystem
from ...symbolic.pfd_formulas import Simplified, difference_text, simplified_pfd
from ..contents import Equation, Part, Row, Table, Text
from ..subject import Subject
from ..wording import NOTHING, small_text
from .input_texts import duty_cycle_key, small_input_text
from .verification import blocks_and_causes, listed_subsystems
from .weak_spots import gathered_title

_MOST_WORKED = 8  # subsystems whose working is written out
_MOST_ALONE = 20  # rows in the working of a subsystem that has no formula
_DIGITS = 4  # with the report's usual three, values that differ by some tenths of a percent would look equal
_SYMBOLS = (
    "In the working, T1, T2 and so on are the test intervals, and PTC is a test's coverage. tCE is the mean down time "
    "of a channel, and tGE that of two channels together. The suffix ind means independent, and cc common cause."
)


def simplified_parts(found: Pfd, subject: Subject) -> list[Part]:
    """Return each subsystem's PFDavg beside that of the simplified formula, and then the working."""
    rows = []
    workings: list[list[Part]] = []
    for subsystem in listed_subsystems(found):
        formula = simplified_pfd(subject.evaluator, subsystem.blocks, found.time)
        exact = small_text(subsystem.pfd_avg, _DIGITS)
        if isinstance(formula, Simplified):
            difference = difference_text(formula.value, subsystem.pfd_avg)
            cells = [exact, small_text(formula.value, _DIGITS), difference, sentence(formula.source)]
            workings.append(_working(subject, subsystem, formula))
        else:
            cells = [exact, NOTHING, NOTHING, sentence(f"none applies: {formula.reason}")]
            if found.time is None:  # an average from new may end in the middle of a test interval
                workings.append(_parts_alone(subject, subsystem))
        rows.append(Row([subsystem.name, *cells], blocks_and_causes(subsystem)))
    if not rows:
        return []
    parts: list[Part] = [
        Text("The simplified formulas are a check only. No other figure of this report comes from them."),
        Table(["Subsystem", "Exact", "Simplified", "Difference", "Formula"], rows, numeric=(1, 2, 3)),
    ]
    if any(isinstance(part, Equation) for working in workings[:_MOST_WORKED] for part in working):
        clock = subject.model.clock
        parts.append(Text(f"{_SYMBOLS} Rates are {per(clock.unit)}, and times in {clock.unit}.", is_aside=True))
    return parts + [part for working in workings[:_MOST_WORKED] for part in working]


def _working(subject: Subject, subsystem: SafetySubsystem, formula: Simplified) -> list[Part]:
    equations = [Equation(equation.math) for equation in formula.equations()]
    caveats = [Text(sentence(caveat), is_aside=True) for caveat in formula.caveats]
    duty_cycles = duty_cycle_key(subject, subsystem.blocks)
    opening = f"For {subsystem.name}.{duty_cycles}" if duty_cycles else f"For {subsystem.name}:"
    return [Text(opening), *equations, *caveats]


def _parts_alone(subject: Subject, subsystem: SafetySubsystem) -> list[Part]:
    """Return the formula for 1oo1 of each unit and each cause, by which a subsystem's cut sets can be checked."""
    model = subject.model
    # Causes of one group and order share a row, unless their tests or repairs differ.
    alike: dict[tuple[str, tuple[tuple[str, float], ...]], list[str]] = {}
    for name in (*subsystem.common_causes, *subsystem.blocks):
        label = subject.shown(name)
        unit = model.blocks[name]
        if cause := model.causes.get(name):
            label = model.cause_groups[cause.group].order_name(cause.order)
        elif unit.is_split:
            unit = model.blocks[model.units_of(name)[0]]
        alike.setdefault((label, tuple(_terms(unit))), []).append(name)
    rows = []
    for (_, terms), names in alike.items():
        if terms:
            working = " + ".join(text.replace(" ", "\N{NO-BREAK SPACE}") for text, _ in terms)
            value = math.fsum(value for _, value in terms)
            rows.append(Row([gathered_title(subject, names), working, small_text(value, _DIGITS)], names))
    if not 1 < len(rows) <= _MOST_ALONE:
        return []
    text = (
        f"For {subsystem.name}, each cause and each unit can still be checked alone. Each rate, less any common share, "
        "is multiplied by half the interval of the test that finds it, plus the MTTR."
    )
    key = (
        f"Rates are {per(model.clock.unit)}, and times in {model.clock.unit}. The subsystem's PFDavg is close to the "
        "sum over its minimal cut sets. That of a set with several failures is not the product of these values, since "
        "units that are tested together tend to be down together."
    )
    key += duty_cycle_key(subject, subsystem.blocks)
    return [Text(text), Table(["Part", "Working", "PFDavg alone"], rows, numeric=[2]), Text(key, is_aside=True)]


def _terms(block: Block) -> list[tuple[str, float]]:
    """Return the text and the value of each term for one unit, or none unless one schedule finds each of its modes."""
    if block.tests is None:
        return []
    modes = [mode for mode in block.tests.units[0] if mode.rate]
    if any(len(mode.schedules) > 1 for mode in modes):
        return []
    mttr = block.mttr or 0
    terms = []
    for mode in modes:
        down_time = mttr
        down_text = number_text(mttr)
        if mode.schedules:
            interval = float(mode.schedules[0].interval)
            down_time += interval / 2
            down_text = f"({number_text(interval)}/2 + {down_text})"
        terms.append((f"{small_input_text(mode.rate)} × {down_text}", mode.rate * down_time))
    return terms
