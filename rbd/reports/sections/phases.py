"""Give a mission's figures phase by phase, and the masses and other resources that it must carry."""

from ...markup.numbers import number_text, reliability_text
from ...model.costs import costs_of
from ...plots.figures import picture
from ...plots.mission import mission_figure
from ...studies.phase_texts import duration_text, length_text
from ..contents import Bar, Cell, Notice, Part, Plot, Row, Table, Text
from ..subject import Subject, Topic
from ..wording import DIGITS, NOTHING, column_texts, share_text
from .input_texts import MOST_ROWS

_PLOT_SIZE = (8.8, 5.6)  # inches: as wide as the other charts, and tall enough for two panels


def phase_table_parts(subject: Subject) -> list[Part]:
    """Return a row for each phase that the report's time reaches."""
    model = subject.model
    figures = subject.evaluator.mission.rows(subject.time)
    total = sum(row.unreliability for row in figures)
    chances = column_texts([*(row.unreliability for row in figures), total])
    rows = []
    failed = 0.0
    for phase, row, chance in zip(model.phases, figures, chances):
        failed += row.unreliability
        share = row.unreliability / total if total else 0.0
        is_cut_short = row.end < phase.end
        cells: list[Cell] = [
            f"{phase.name} (in part)" if is_cut_short else phase.name,
            length_text(phase._replace(end=row.end), model.clock),
            duration_text(row.end, model.clock),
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
        cells = [", ".join(needs) or NOTHING, names(phase.bypassed), names(phase.absent)]
        rows.append(Row([phase.name, length_text(phase, model.clock), *cells]))
    key = "What is bypassed counts as working in that phase. What is absent passes nothing on. Both still age."
    return [Table(["Phase", "Length", "Needed", "Bypassed", "Absent"], rows, numeric=[1]), Text(key, is_aside=True)]


def _resource_parts(subject: Subject) -> list[Part]:
    """Return the mass and the like of each block. Prices are in the section on costs."""
    if not subject.model.stated_costs:
        return []
    costs = costs_of(subject.model)
    totals = {kind: total for kind, total in costs.used().items() if kind != "cost"}
    blocks = {name: own for name, own in costs.resources.items() if own.keys() & totals.keys()}
    if not blocks:
        return []
    rows = []
    for name, own in list(blocks.items())[:MOST_ROWS]:
        cells: list[Cell] = [subject.described(name), f"{costs.units[name]:,}"]
        for kind in totals:
            amounts = (own[kind], own[kind] * costs.units[name]) if kind in own else ()
            cells += [number_text(float(amount)) for amount in amounts] or [NOTHING, NOTHING]
        rows.append(Row(cells, [name]))
    sums = [cell for total in totals.values() for cell in ("", number_text(float(total)))]
    rows.append(Row(["Total", "", *sums], is_total=True))
    headings = [f"{kind.capitalize()} of {which}" for kind in totals for which in ("each", "all")]
    parts: list[Part] = [Table(["Block", "Units", *headings], rows, numeric=range(1, len(headings) + 2))]
    if len(blocks) > MOST_ROWS:
        parts.append(Notice("Further blocks are in the total, and are not listed here."))
    return [*parts, Text("The total leaves out any block that states no amount.", is_aside=True)]


PRESENCE = Topic("presence", "What each phase needs", _presence_parts)
RESOURCES = Topic("resources", "Mass and other resources", _resource_parts)
