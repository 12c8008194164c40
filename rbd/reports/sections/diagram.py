"""Draw the diagram, and the insides of its closed boxes. A closed box is one box that stands for many blocks."""

import re
from dataclasses import replace
from itertools import islice

from ...base.errors import LimitError, RBDError
from ...drawing.annotations import Annotations, annotate
from ...drawing.fault_tree import FaultTreePicture
from ...drawing.looks import Look
from ...drawing.phases.pictures import MissionPictures
from ...drawing.production import annotate_production
from ...drawing.rails.picture import RailsPicture, with_opened
from ...measures.pfd import PFD
from ...model.description import setting
from ..contents import Drawing, Part, Section, Text
from ..forms.pages import fits_a4
from ..subject import Subject
from .what_if import what_if_sections

_MOST_PICTURES = 30  # with the main one; about what a reviewer will still open
# In a model this large each picture is a full sheet, is slow to lay out, and still shows only closed boxes.
_MANY_BLOCKS = 2_000
_MOST_PICTURES_OF_MANY = 7


def diagram_parts(subject: Subject) -> list[Part]:
    """Return the diagram with a line on how to read it, the insides of its closed boxes, and the what-if table."""
    if subject.model.phases:
        return _phase_parts(subject)
    if subject.measure is PFD:  # an assessor expects to see each channel of a vote
        look = Look.with_channels_if_possible(subject.model, subject.page)
    else:
        look = Look(subject.model, page=subject.page)
    picture = look.picture(_annotations(subject))
    main = _drawing(picture.rendered("svg"))._replace(blocks_by_id=picture.blocks_by_id)
    has_channels = subject.measure is PFD and isinstance(picture, RailsPicture)
    parts: list[Part] = [Text(_how_to_read(subject, has_channels=has_channels)), main]
    most = _MOST_PICTURES_OF_MANY if len(subject.model.blocks) > _MANY_BLOCKS else _MOST_PICTURES
    if isinstance(picture, RailsPicture):
        # The first picture is the main one, which is already drawn.
        opened = list(islice(with_opened(picture, None, most), 1, None))
        parts += _opened_parts(opened)
        if len(opened) == most - 1:
            parts.append(Text(f"Only the first {most - 1} boxes in bold are opened here.", is_aside=True))
    if subject.is_about_production:  # the fault tree and the what-if take the system as either up or down
        return parts
    return [*parts, *_fault_tree_sections(subject), *what_if_sections(subject, picture.routes_by_id)]


def _phase_parts(subject: Subject) -> list[Part]:
    """Return the diagram of each phase of a mission, in a section of its own."""
    # The shares are for the time that was asked for, and the legend would call them those of the whole mission.
    is_whole = subject.mission_time == subject.model.time
    pictures = MissionPictures(subject.evaluator, subject.ranking if is_whole else None, spof=True)
    text = _how_to_read(subject, has_channels=False).replace("The system works", "In each phase the system works", 1)
    parts: list[Part] = [Text(f"{text} What takes no part in a phase is greyed.")]
    most = max(1, _MOST_PICTURES // len(subject.model.phases))
    for number, phase in enumerate(subject.model.phases, 1):
        look, annotations = pictures.look(phase, None, subject.page, None)
        # The first page gives the figures. The caption would give them again with other digits.
        picture = look.picture(replace(annotations, caption=""))
        own: list[Part] = [_drawing(picture.rendered("svg"))._replace(is_still=True)]
        if isinstance(picture, RailsPicture):
            opened = list(islice(with_opened(picture, None, most), 1, None))
            own += [_drawing(inner.rendered("svg"))._replace(title=inner.heading) for inner in opened]
            if len(opened) < len(picture.closed):
                own.append(Text("Not all the boxes in bold are opened here.", is_aside=True))
        parts.append(Section(f"phase-{number}", f"Phase {phase.name}", own))
    return parts


def _opened_parts(pictures: list[RailsPicture]) -> list[Part]:
    """Return the insides of closed boxes. One picture stands for all those that would show the same."""
    alike: dict[object, list[RailsPicture]] = {}
    for picture in pictures:
        alike.setdefault(_likeness(picture), []).append(picture)
    parts: list[Part] = []
    for first, *others in alike.values():
        parts.append(_drawing(first.rendered("svg"))._replace(title=first.heading))
        if others:
            titles = ", ".join(other.box_title for other in others)
            text = f"The picture of {first.box_title} also stands for {titles}, with the same blocks, data and figures."
            parts.append(Text(text, is_aside=True))
    return parts


def _likeness(picture: RailsPicture) -> object:
    """Return all that a picture shows of its blocks and their connections, but for the names of their subdiagrams."""
    model = picture.model
    annotations = picture.annotations
    places = {vertex: place for place, vertex in enumerate(sorted(picture.item.vertices))}
    shown: list[object] = [(part.kind, part.closed) for part in picture.item.walk()]
    for vertex in places:
        name = picture.block_at(vertex)
        inputs = sorted(places.get(tail, -1) for tail in model.drawn_network.predecessors[vertex])
        shown.append((name.rpartition(".")[2], inputs, model.drawn_network.need.get(vertex)))
        if name in model.blocks:
            label = setting(model.written_attributes(name), "label") if name in model.holders else None
            shown.append(
                (model.blocks[name].attributes, label, annotations.values.get(name), annotations.scores.get(name))
            )
    return repr(shown)


def _fault_tree_sections(subject: Subject) -> list[Part]:
    """Return the tree that the model was read from, if it has one that can be read on a sheet of A4."""
    if not subject.model.description.fault_tree:
        return []
    try:
        # The diagram has the shares and the single points, whose words would widen every box of the tree.
        annotations = replace(annotate(subject.evaluator, subject.time, subject.view), caption="")
        drawing = _drawing(FaultTreePicture(subject.model, annotations).rendered("svg"))
    except RBDError:  # it is too large to draw, or has no event that matters
        drawing = None
    if drawing is None or not fits_a4(drawing):
        return [Text("The fault tree itself cannot be drawn on one page; the diagram has its logic.", is_aside=True)]
    return [Section("fault-tree", "Fault tree", [drawing])]


def _how_to_read(subject: Subject, *, has_channels: bool) -> str:
    model = subject.model
    if len(model.terminals) > 2:
        return "The system works while routes of working blocks connect all its terminals."
    source, sink = map(subject.shown, model.terminals or (model.source, model.sink))
    text = f"The system works while a route of working blocks leads from {source} to {sink}."
    if subject.is_about_production:
        text = f"The system delivers the most that its working blocks can carry from {source} to {sink}."
        text += " A block without a capacity carries any amount."
    if has_channels and (model.votes or any(block.is_redundant for block in model.blocks.values())):
        text += " A circle marked KooN needs K of its N channels."
    elif model.votes:
        text += " A circle marked k/n needs k of its n inputs."
    return text


def _annotations(subject: Subject) -> Annotations:
    """Return what the diagram says about the blocks; without shares and single points if those pass a limit."""
    if subject.is_about_production:
        if subject.view is None:
            return Annotations()
        annotations = annotate_production(subject.evaluator, subject.time, subject.measure, subject.production)
        return replace(annotations, caption="")
    try:
        annotations = annotate(subject.evaluator, subject.time, subject.view, subject.ranking, spof=True)
    except LimitError:
        annotations = annotate(subject.evaluator, subject.time)
    # The first page gives the system's figure. The caption would give it again with other digits.
    # It also says that capacities are ignored, without the remark's advice for the command line.
    return replace(annotations, caption="", remarks=[])


def _drawing(file: bytes) -> Drawing:
    """Return Graphviz's SVG file as a part."""
    svg = file.decode()
    # A browser would show Graphviz's titles, which are only internal names, as tooltips.
    svg = re.sub(r"<!--.*?-->|<title>.*?</title>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    width, height = re.findall(r'width="([\d.]+)pt" height="([\d.]+)pt"', svg)[0]
    return Drawing(svg, float(width), float(height))
