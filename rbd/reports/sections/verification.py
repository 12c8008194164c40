"""Set a safety function out by subsystem, so that an assessor can check each figure with a calculator.

An *element* is one unit of a block. SFF is the safe failure fraction, HFT the hardware fault tolerance, and SC the
systematic capability, all as in IEC 61508-2.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

from ...commands.pfd import Pfd
from ...evaluation.architecture import stages
from ...evaluation.architecture.route_1h import HIGHEST_SIL
from ...markup.numbers import per, share_text
from ...measures.integrity import allowed_text, is_capability_complete, joined_limits, sff_text
from ...measures.pfd import sil_text
from ...model.safety_data import SafetyData, safety_data
from ...studies.safety.subsystems import SafetySubsystem
from ..contents import Cell, Described, Fact, Facts, Notice, Part, Row, Table, Text
from ..subject import Subject
from ..wording import NOTHING, names_text, small_text
from .input_texts import duty_cycle_key, small_input_text, tests_text

_MOST_SUBSYSTEMS = 40  # rows in a table; a real safety function has far fewer
_MOST_ELEMENTS = 120  # about four pages; the inputs list any others
_MOST_NAMES = 8  # in one cell


def limit_parts(found: Pfd, subject: Subject) -> list[Part]:
    """Return the three limits on the SIL, and the least of them."""
    if found.achieved_text() is None:
        text = "The model gives no safe failure rates, device types or systematic capabilities, so only the probability"
        return [Text(f"{text} is judged.")]
    capability = "not stated" if found.sil_systematic is None else sil_text(found.sil_systematic)
    if found.sil_systematic is not None and not is_capability_complete(subject.model):
        capability = f"at most {capability}"
    rows = [
        Fact("By the probability", sil_text(found.sil), f"The low-demand band that holds {small_text(found.pfd_avg)}"),
        Fact(
            "By the architecture",
            allowed_text(found.sil_architecture),
            "The least that Route 1H of IEC 61508-2 allows for any subsystem",
        ),
        Fact("By the systematic capability", capability, "The least that is stated for any element"),
        achieved_fact(found),
    ]
    return [Facts(rows)]


def achieved_fact(found: Pfd) -> Fact:
    """Return the achieved SIL with what limits it, or else the most that it could be."""
    if found.sil_achieved is None and found.sil_at_most:
        is_bounded = found.sil_at_most < HIGHEST_SIL
        meaning = f"at most {sil_text(found.sil_at_most)}" if is_bounded else "the architecture cannot be judged"
        return Fact("Achieved SIL", "not judged", meaning)
    meaning = "whatever the parts that cannot be judged"
    if found.sil_achieved == HIGHEST_SIL:
        meaning = "the highest level"
    elif found.limited_by:
        meaning = f"limited by {joined_limits(found.limited_by)}"
    return Fact("Achieved SIL", sil_text(found.sil_achieved or 0), meaning)


def listed_subsystems(found: Pfd) -> Sequence[SafetySubsystem]:
    """Return the subsystems that get a row, in their order. Of very many, those with the highest PFDavg are kept."""
    largest = sorted(found.subsystems, key=lambda subsystem: -subsystem.pfd_avg)[:_MOST_SUBSYSTEMS]
    return [subsystem for subsystem in found.subsystems if subsystem in largest]


def blocks_and_causes(subsystem: SafetySubsystem) -> list[str]:
    """Return all that counts in a subsystem's PFDavg."""
    return [*subsystem.blocks, *subsystem.common_causes]


def _fraction_text(fraction: float | None) -> str:
    return NOTHING if fraction is None else sff_text(fraction)


def _capability_cell(subsystem: SafetySubsystem) -> str:
    if subsystem.sil_systematic is None:
        return NOTHING
    return f"at most {subsystem.sil_systematic}" if subsystem.without_capability else str(subsystem.sil_systematic)


def subsystem_parts(found: Pfd, subject: Subject) -> list[Part]:
    """Return a row for each subsystem with its PFDavg and its limits, and then what cannot be judged."""
    subsystems = listed_subsystems(found)
    if not subsystems:
        return []
    has_limits = found.achieved_text() is not None
    header = ["Subsystem", "Vote", "PFDavg", "Share", "PFH (per hour)", "HFT"]
    if has_limits:
        header += ["Least SFF", "Route 1H allows", "SC"]
    rows = []
    for subsystem in subsystems:
        cells = [
            subsystem.name,
            subsystem.vote or NOTHING,
            small_text(subsystem.pfd_avg),
            share_text(subsystem.share),
            NOTHING if subsystem.pfh is None else small_text(subsystem.pfh),
            NOTHING if subsystem.hft is None else str(subsystem.hft),
        ]
        if has_limits:
            cells += [
                _fraction_text(subsystem.sff),
                allowed_text(subsystem.sil_architecture),
                _capability_cell(subsystem),
            ]
        rows.append(Row(cells, blocks_and_causes(subsystem)))
    if len(rows) > 1:
        total = ["Sum", "", small_text(math.fsum(subsystem.pfd_avg for subsystem in found.subsystems))]
        rows.append(Row(total + [""] * (len(header) - len(total)), is_total=True))
    parts: list[Part] = [Table(header, rows, numeric=range(1, len(header)))]
    parts.append(Text(_subsystem_key(found, has_limits=has_limits), is_aside=True))
    if shared := list(dict.fromkeys(cause for subsystem in subsystems for cause in subsystem.shared_causes)):
        names = names_text([subject.shown(cause) for cause in shared], _MOST_NAMES)
        parts.append(Notice(f"The sum counts a common cause once for each subsystem that it strikes: {names}."))
    if has_limits:
        parts += [
            Notice(f"The architecture of {subsystem.name} cannot be judged, since {subsystem.not_judged}.")
            for subsystem in subsystems
            if subsystem.not_judged
        ]
    return parts


def _subsystem_key(found: Pfd, *, has_limits: bool) -> str:
    sentences = ["A vote of KooN needs K of its N channels. HFT, the hardware fault tolerance, is then N − K."]
    if len(found.subsystems) > 1:
        sentences.append(
            "Each PFDavg is that of the subsystem alone, with its common causes. The function's own, "
            f"{small_text(found.pfd_avg)}, counts only once the times at which several subsystems are down. "
            "Each share is of the sum, and so may differ a little from the blocks' shares of the function's own."
        )
    if has_limits:
        sentences.append(
            "Route 1H gives an element of type A SIL 1, 2, 3 or 3, and one of type B none, SIL 1, 2 or 3, for an SFF "
            "below 60%, from 60%, from 90% or from 99%. A series has the least of its parts. A vote has that of its "
            "K-th best channel, raised by its HFT, up to SIL 4. SC is the systematic capability."
        )
    if len(found.subsystems) > _MOST_SUBSYSTEMS:
        sentences.append(f"These are the {_MOST_SUBSYSTEMS} with the highest PFDavg, of {len(found.subsystems):,}.")
    return " ".join(sentences)


def element_parts(found: Pfd, subject: Subject) -> list[Part]:
    """Return the rates and tests of each subsystem's elements, with the SFF that follows from them."""
    model = subject.model
    placed = [(subsystem, name) for subsystem in listed_subsystems(found) for name in subsystem.blocks]
    fractions = found.sff or {}
    rows = []
    for subsystem, name in placed[:_MOST_ELEMENTS]:
        block = model.blocks[name]
        data = safety_data(block, model.clock)
        cells: list[Cell] = [Described(subject.shown(name), _place_text(subject, subsystem, name))]
        cells += _dangerous_rate_cells(data)
        if fractions:
            cells += [_rate_text(data.lambda_s), _fraction_text(fractions.get(name)), data.device_type or NOTHING]
        rows.append(Row([*cells, tests_text(block, model.clock) or "none"], [name]))
    if not rows:
        return []
    header = ["Element", "λDU", "λDD", *(("λS", "SFF", "Type") if fractions else ()), "Tests"]
    key = f"Rates are {per(model.clock.unit)}, for one unit, and include its share of any common cause."
    key += duty_cycle_key(subject, [name for _, name in placed])
    if fractions:
        key += " SFF, the safe failure fraction, is (λS + λDD) / (λS + λDD + λDU), rounded down."
    key += " A percentage beside a test is the whole share of λDU that it finds."
    if any(safety_data(model.blocks[name], model.clock).is_detection_assumed for _, name in placed):
        key += " Where a repaired block has no tests, the PFDavg takes all its failures as detected."
        key += " Its data do not say that they are, so its λDD is marked as assumed, and it has no SFF."
    if model.clock.is_time:
        key += " A year is 8,760 hours, and a month 730."
    if len(placed) > len(rows):
        key += f" These are the first {len(rows)} of {len(placed):,} elements."
    return [Table(header, rows, numeric=range(1, len(header) - 1)), Text(key, is_aside=True)]


def _dangerous_rate_cells(data: SafetyData) -> list[Cell]:
    """Return an element's λDU and λDD as the PFDavg counts them, so that an assessor's own sum agrees with it."""
    if data.is_detection_assumed and data.lambda_du is not None and data.lambda_dd is not None:
        return [NOTHING, Described(_rate_text(data.lambda_du + data.lambda_dd), "assumed")]
    return [_rate_text(data.lambda_du), _rate_text(data.lambda_dd)]


def _rate_text(rate: Fraction | None) -> str:
    return NOTHING if rate is None else small_input_text(float(rate))


def _place_text(subject: Subject, subsystem: SafetySubsystem, name: str) -> str:
    """Return where a block stands, such as "Final elements, channel 2"."""
    unnamed = stages.names_text(subject.model.shown(subsystem.blocks))  # such a name would only repeat the rows
    places = [] if subsystem.name == unnamed else [subsystem.name]
    numbers = [number for number, channel in enumerate(subsystem.channels, 1) if name in channel]
    if len(subsystem.channels) > 1 and len(numbers) == len(subsystem.channels):
        places.append("each channel")
    elif len(subsystem.channels) > 1 and numbers:
        places.append(f"channel {names_text([str(number) for number in numbers], _MOST_NAMES)}")
    return ", ".join(places)
