"""Say how often a safety function trips with no demand, and which parts set off those trips."""

import math
from collections.abc import Sequence

from ...commands.pfd import Pfd
from ...markup.numbers import per, share_text
from ...markup.result import sentence
from ...model.notes import without_advice
from ..contents import Bar, Cell, Described, Fact, Facts, Part, Row, Table, Text
from ..subject import Subject
from ..wording import DIGITS, rate_text, small_text, time_text

_MOST_PARTS = 20  # rows; later ones add next to nothing


def _mean_time_text(found: Pfd, subject: Subject) -> str:
    if not found.spurious_trip_rate:
        return "never"
    return time_text(found.mean_time_to_spurious_trip, subject.model.clock, DIGITS)


def trip_fact(found: Pfd, subject: Subject) -> Fact:
    """Return the spurious trip rate for the first page."""
    meaning = per(subject.model.clock.unit)
    if found.spurious_trip_rate:
        meaning += f", or once in {_mean_time_text(found, subject)}"
    return Fact("Spurious trip rate", small_text(found.spurious_trip_rate), meaning)


def trip_parts(found: Pfd, notes: Sequence[str], subject: Subject) -> list[Part]:
    """Return the spurious trip rate, its parts and the `notes` on it. A model without safe rates gives nothing."""
    remarks: list[Part] = [Text(sentence(without_advice(note)), is_aside=True) for note in notes]
    if found.spurious_trip_rate is None:
        return remarks
    model = subject.model
    facts = [
        Fact("Spurious trip rate", rate_text(found.spurious_trip_rate, model.clock), "Trips with no demand"),
        Fact("Mean time between them", _mean_time_text(found, subject), "1 / spurious trip rate"),
    ]
    rows = []
    for part in found.trip_contributions[:_MOST_PARTS]:
        if part["is_common_cause"]:
            label: Cell = Described(part["name"], "Common cause of safe failures")
            blocks = model.members[part["name"]]
        else:
            label = subject.described(part["name"])
            blocks = [part["name"]]
        rows.append(Row([label, Bar(part["share"]), small_text(part["rate"]), share_text(part["share"])], blocks))
    if others := found.trip_contributions[_MOST_PARTS:]:
        rate = math.fsum(part["rate"] for part in others)
        share = math.fsum(part["share"] for part in others)
        rows.append(Row([f"The other {len(others):,}", Bar(share), small_text(rate), share_text(share)]))
    if not rows:
        return [Facts(facts), *remarks]
    rows.append(Row(["Total", "", small_text(found.spurious_trip_rate), share_text(1)], is_total=True))
    table = Table(["Set off by", "", f"Trips {per(model.clock.unit)}", "Share"], rows, numeric=(2, 3))
    key = "Each trip is put down to the safe failure that completes it."
    if model.cause_groups:
        key += " A common cause takes its share of λS as it does of λDU, and each member keeps the rest."
    return [Facts(facts), table, Text(key, is_aside=True), *remarks]
