"""Say what the lost production comes from: the blocks, the subsystems, and any lack of capacity."""

import math
from itertools import islice

from ...markup.numbers import share_text
from ...studies.importance import with_planned_outages
from ...studies.subsystems import subdiagram_figures
from ..contents import Bar, Cell, Described, Part, Row, Table, Text
from ..subject import Subject, Topic
from ..wording import NOTHING, names_text
from .production_texts import chance_text, has_years, plain_text, year_unit
from .weak_spots import MOST_RANKED, MOST_SUBSYSTEMS, largest_shares, shared_block_parts, single_point_names

_MOST_NAMES = 12  # in a line that lists blocks
_UNAVOIDABLE = Described("Too little capacity", "Lost even with everything working")


def main_loss_parts(subject: Subject) -> list[Part]:
    """Return the largest losses for the first page, and the failures that stop all production."""
    system = subject.production
    entries = largest_shares(subject, {name: share for name, share in system.losses.items() if share > 0})
    if system.unavoidable_share > 0:
        entries.insert(0, (_UNAVOIDABLE, [], system.unavoidable_share))
    if not entries:
        return []
    rows = [Row([label, Bar(share), *_loss_cells(subject, share)], names) for label, names, share in entries]
    rows.append(Row(["Total", "", *_loss_cells(subject, math.fsum(share for *_, share in entries))], is_total=True))
    header = ["Cause", "", *_loss_headings(subject)]
    parts: list[Part] = [Table(header, rows, numeric=range(2, len(header)))]
    if has_years(subject):
        parts.append(Text("The time lost is that of a total shutdown which would lose as much.", is_aside=True))
    if system.method != "exact":
        return [*parts, Text("These shares are approximate.", is_aside=True)]
    if names := single_point_names(subject, system.single_points):
        return [*parts, Text(f"Single failures that stop all production: {names_text(names, _MOST_NAMES)}.")]
    return [*parts, Text("No single failure stops all production.")]


def _loss_headings(subject: Subject) -> list[str]:
    if not has_years(subject):
        return ["Share of the loss"]
    unit, _ = year_unit(subject.production.figures.production_unavailability)
    return ["Share of the loss", f"{unit.capitalize()} lost a year"]


def _loss_cells(subject: Subject, share: float) -> list[Cell]:
    """Return a share of the loss, and the time that it comes to. All rows have the unit of the total, to add up."""
    cells: list[Cell] = [share_text(share)]
    if has_years(subject):
        lost = subject.production.figures.production_unavailability
        _, in_a_year = year_unit(lost)
        cells.append(plain_text(share * lost * in_a_year))
    return cells


def _loss_parts(subject: Subject) -> list[Part]:
    """Return each block's loss, with the system's loss if that block were perfect, and while it is down."""
    system = subject.production
    losing = [name for name, share in system.losses.items() if share > 0]
    if not losing:
        return []
    is_exact = system.method == "exact"
    rows = []
    for name in losing[:MOST_RANKED]:
        cells = [subject.titled(name), *_loss_cells(subject, system.losses[name])]
        if is_exact and name in system.blocks:
            cells += map(chance_text, system.loss_given(name))
        elif is_exact:
            cells += [NOTHING, NOTHING]
        rows.append(Row(cells, [name]))
    header = ["Block", *_loss_headings(subject)]
    key = "Where several blocks are down together, their loss is divided among them, so that nothing is counted twice."
    if system.unavoidable_share > 0:
        key += f" Another {share_text(system.unavoidable_share)} of the loss is there even with everything working."
    if planned := with_planned_outages(subject.model, losing):
        names = names_text([subject.shown(name) for name in planned], _MOST_NAMES)
        key += f" The losses of {names} include planned work."
    if is_exact:
        header += ["Loss if perfect", "Loss while down"]
        key += (
            " The last two columns give the share of the demand that the whole system would lose if the block were "
            "never down, for a failure or for planned work, and while all its units are down. It now loses "
            f"{chance_text(system.figures.production_unavailability)}."
        )
    else:
        key += " These shares are approximate."
    parts: list[Part] = [Table(header, rows, numeric=range(1, len(header))), Text(key, is_aside=True)]
    if len(rows) < len(losing):
        parts.insert(0, Text(f"These are the {len(rows)} blocks with the largest losses, of {len(losing):,}."))
    return parts


def _subsystem_parts(subject: Subject) -> list[Part]:
    if not subject.subdiagrams or subject.view is None or subject.ranking is None:
        return []
    listed = dict(islice(subject.subdiagrams.items(), MOST_SUBSYSTEMS))
    figures = subdiagram_figures(subject.view, listed, subject.ranking.shares)
    rows = [Row([path, *_loss_cells(subject, own.share)]) for path, own in figures.items() if own.share is not None]
    if not rows:
        return []
    key = "A subsystem's loss is that of the blocks that stand only in it, with those of the subsystems inside it."
    if len(listed) < len(subject.subdiagrams):
        key += f" These are the outermost {len(listed)} of {len(subject.subdiagrams):,} subsystems."
    header = ["Subsystem", *_loss_headings(subject)]
    shared = shared_block_parts(subject, listed, subject.ranking.shares or {})
    return [Table(header, rows, numeric=range(1, len(header))), Text(key, is_aside=True), *shared]


LOSSES = Topic("losses", "Losses by block", _loss_parts)
LOSSES_BY_SUBSYSTEM = Topic("subsystems", "Losses by subsystem", _subsystem_parts)
