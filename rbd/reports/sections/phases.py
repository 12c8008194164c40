"""Give a mission's figures and its inputs phase by phase."""

from ...markup.numbers import per, reliability_text, share_text
from ...model.phases.values import for_phases
from ...model.quantities.phase_entries import entries_of
from ...plots.figures import picture
from ...plots.mission import mission_figure
from ...studies.phase_places import ways_round
from ...studies.phase_texts import length_text, moment_texts
from ..contents import Bar, Cell, Described, Notice, Part, Plot, Row, Table, Text
from ..subject import Subject, Topic
from ..wording import DIGITS, NOTHING, column_texts
from .input_texts import MOST_ROWS, attribute_text, compact_names, in_one_notation

_MOST_COLUMNS = 6  # of phases in one table; more would not fit a page
_PLOT_SIZE = (8.8, 5.6)  # inches: as wide as the other charts, and tall enough for two panels


def phase_table_parts(subject: Subject) -> list[Part]:
    """Return a row for each phase that the report's time reaches."""
    model = subject.model
    figures = subject.evaluator.mission.rows(subject.time)
    total = sum(row.unreliability for row in figures)
    chances = column_texts([*(row.unreliability for row in figures), total])
    ends = moment_texts([row.end for row in figures], model.clock)
    rows = []
    failed = 0.0
    for phase, row, end, chance in zip(model.phases, figures, ends, chances):
        failed += row.unreliability
        share = row.unreliability / total if total else 0.0
        is_cut_short = row.end < phase.end
        cells: list[Cell] = [
            f"{phase.name} (in part)" if is_cut_short else phase.name,
            length_text(phase.start, row.end, model.clock),
            end,
            chance,
            Bar(share),
            share_text(share) if total else NOTHING,
            reliability_text(row.reliability, failed, DIGITS, percent=subject.is_in_percent),
        ]
        rows.append(Row(cells))
    rows.append(Row(["Total", "", "", chances[-1], "", share_text(1) if total else NOTHING, ""], is_total=True))
    header = ["Phase", "Length", "Ends at", "Fails in it", "", "Share", "Reliability"]
    key = (
        "Fails in it is the chance that the mission gets through the earlier phases and fails in this one. "
        "The reliability is that of the mission from its start to the phase's end."
    )
    return [Table(header, rows, numeric=(1, 2, 3, 5, 6)), Text(key, is_aside=True)]


def phase_curve_parts(subject: Subject) -> list[Part]:
    """Return the chart of the reliability and the unreliability over the mission."""
    if not subject.mission_time:
        return []
    figure = mission_figure({subject.title: subject.evaluator}, "life", subject.model.clock, subject.mission_time)
    figure.set_size_inches(*_PLOT_SIZE)
    caption = (
        "Every phase is drawn equally wide. A step at the start of a phase is the chance that something which it "
        "needs has already failed."
    )
    return [Plot(picture(figure, "svg").decode(), caption)]


def _presence_parts(subject: Subject) -> list[Part]:
    """Return what each phase needs, wherever that is not the same in all of them."""
    model = subject.model

    detours = ways_round(model)

    def names(places: frozenset[str | int]) -> str:
        edges = model.description.edges
        nodes = [node for node in model.description.nodes if node in places]
        links = [model.link_blocks.get(i, f"{edge[0]} → {edge[1]}") for i, edge in enumerate(edges) if i in places]
        return ", ".join(model.shown([*nodes, *links])) or NOTHING

    changing = [node for node in model.votes if len({phase.votes.get(node) for phase in model.phases}) > 1]
    rows = []
    for phase in model.phases:
        needs = [f"{subject.shown(name)}: {k} of {model.blocks[name].units[0]}" for name, k in phase.needed.items()]
        needs += [f"{subject.shown(node)}: k = {phase.votes[node]}" for node in changing]
        bypassed = phase.bypassed | {path for position, path in detours.items() if position not in phase.absent}
        cells = [", ".join(needs) or NOTHING, names(bypassed), names(phase.absent.difference(detours))]
        rows.append(Row([phase.name, length_text(phase.start, phase.end, model.clock), *cells]))
    key = "What is bypassed counts as working in that phase. What is absent passes nothing on. Both still age."
    return [Table(["Phase", "Length", "Needed", "Bypassed", "Absent"], rows, numeric=[1]), Text(key, is_aside=True)]


def _data_parts(subject: Subject) -> list[Part]:
    """Return the rates and the duty cycles that are given by phase, evaluated, with a column for each phase."""
    model = subject.model
    phases = [phase.name for phase in model.phases]
    titles = {"rate": "failure rate", "fit": "FIT", "mttf": "MTTF", "duty_cycle": "duty cycle"}
    blocks_of: dict[tuple[str, ...], list[str]] = {}
    for name, block in model.written_blocks.items():
        for key, title in titles.items():
            entries = entries_of(key, block.attributes.get(key))
            if entries is not None:
                alone = (block._replace(attributes={key: value}) for value in for_phases(entries, phases))
                texts = [attribute_text(key, each, model.clock) for each in alone]
                if key == "rate":  # the unit is written once, to keep the columns narrow
                    unit = f" {per(model.clock.unit)}"
                    texts = in_one_notation([text.removesuffix(unit) for text in texts])
                    title += unit
                blocks_of.setdefault((title, *texts), []).append(name)
    listed = list(blocks_of.items())[:MOST_ROWS]
    parts: list[Part] = []
    for first in range(0, len(phases) if listed else 0, _MOST_COLUMNS):
        columns = slice(first, first + _MOST_COLUMNS)
        rows = [
            Row([Described(compact_names(subject, model.shown(names)), title), *texts[columns]], names)
            for (title, *texts), names in listed
        ]
        parts.append(Table(["Block", *phases[columns]], rows, numeric=range(1, len(phases[columns]) + 1)))
    if len(listed) < len(blocks_of):
        parts.append(Notice("Further data by phase are in the model, and are not listed here."))
    return parts


PRESENCE = Topic("presence", "What each phase needs", _presence_parts)
DATA_BY_PHASE = Topic("data-by-phase", "Data by phase", _data_parts)
