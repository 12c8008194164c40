"""Choose between the two styles of picture, and decide how much of a large diagram to show.

Rails are boxes on right-angled lines, and suit a diagram that is mostly series and parallel. A graph suits networks,
and diagrams with large cores, which are the parts that do not reduce to series, parallel and votes. Only rails can
close a subsystem, which is to draw it as one box.
"""

from collections.abc import Mapping
from dataclasses import replace

from ..base import limits
from ..base.errors import InputError, LimitError, listed
from ..model.model import Model
from ..model.quantities.values import choice, whole
from ..studies.subsystems import subdiagram_frames
from ..symbolic.block_data import capacity_phrase
from .annotations import Annotations
from .capacity_limits import limit_links, limit_name
from .dot_picture import DotPicture, is_network
from .network_layout import given_places
from .rails.collapse import MOST_BOXES, by_whole_levels, collapsed, with_repeats_closed
from .rails.items import CORE, Nest
from .rails.picture import PAGES, RailsPicture, in_pages

_LARGEST_CORE = 14  # parts; a larger core reads better as a graph of its own


class Look:
    """The style and the level of detail in which a model will be drawn.

    It is made before any figure is worked out, so that a model that cannot be drawn is refused at once. `nest` is the
    model's nested structure, and `shown` is that structure with some parts closed. Both are None for a graph.
    `depth` is the number of levels of subsystems to open, or None to open what fits. With `keep_repeats`, a part is
    not closed merely because its blocks are drawn elsewhere too. With `channels`, each vote is drawn unit by unit,
    which only rails can do. `votes` is as for `Nest`.
    """

    def __init__(
        self,
        model: Model,
        style: str | None = None,
        page: str = "a4",
        depth: int | None = None,
        *,
        keep_repeats: bool = False,
        channels: bool = False,
        votes: Mapping[int, int] | None = None,
    ) -> None:
        self.model = model
        self.page = choice(page, "the page", tuple(PAGES))
        self.depth = None if depth is None else whole(depth, "the depth", 0)
        style = None if style is None else choice(style, "the style", ("rails", "graph"))
        if style == "graph" and depth is not None:
            raise InputError("only rails can close a subsystem", "Leave out --style graph, or --depth.")
        if style == "graph" and channels:
            raise InputError("only rails can draw a vote as its channels", "Leave out --style graph, or --channels.")
        self.channels = channels
        fits = fits_as_graph(model)
        is_free_choice = style is None and depth is None and fits and not channels
        # A subdiagram on two-way links is joined to each neighbour by an arc either way, which tangles a graph.
        has_looped_subdiagrams = model.has_one_way_loop and not model.terminals and bool(subdiagram_frames(model))
        if is_free_choice and not has_looped_subdiagrams and (is_network(model) or given_places(model.description)):
            style = "graph"
        # Rails have no place for the capacity of a link that is not a block.
        if is_free_choice and limit_links(model):
            style = "graph"
        self.nest = None if style == "graph" else Nest(model, votes)
        if self.nest and is_free_choice and not (has_looped_subdiagrams or _reduces_well(self.nest)):
            self.nest = None
        self.shown = self.nest and collapsed(self.nest.root, self.depth)
        if self.nest and depth is None and subdiagram_frames(model):
            is_overview = has_looped_subdiagrams and self.nest.root.kind == CORE
            self.shown = collapsed(self.nest.root, 0) if is_overview else by_whole_levels(self.nest.root)
        elif self.nest and depth is None and PAGES[self.page] and not keep_repeats:
            self.shown = with_repeats_closed(self.nest.root, self._block_at) or self.shown
        # Graphviz lays out a graph, and also a core, so the same limit on size holds for both.
        if not self.shown or (self.shown.kind == CORE and len(self.shown.parts) > MOST_BOXES):
            _check_size(model)

    @classmethod
    def with_channels_if_possible(cls, model: Model, page: str = "a4") -> "Look":
        """Return the look that suits the model best, with its votes as channels if that look has rails."""
        look = cls(model, page=page)
        look.channels = look.shown is not None
        return look

    def _block_at(self, vertex: int) -> int:
        """Return the number of the block at a vertex. A limit on capacity gets a number that no block has."""
        blocks = self.model.drawn_network.blocks_at(vertex)
        return blocks[0] if blocks else -vertex

    def picture(self, annotations: Annotations) -> DotPicture | RailsPicture:
        """Return the annotated picture, with remarks on what it leaves out."""
        if not (self.nest and self.shown):
            return DotPicture(self.model, annotations, to_fit=self.page != "none")
        remarks = [*annotations.remarks, *self._remarks_on_limits(annotations)]
        if self.nest.left_out:
            names = {self.nest.subsystems.names[self.model.drawn_network.blocks_at(v)[0]] for v in self.nest.left_out}
            remarks.append(f"not drawn where they cannot change the result: {listed(sorted(names))}")
        if any(item.closed for item in self.shown.walk()):
            remarks.append("a box in bold stands for many blocks")
        annotations = replace(annotations, remarks=remarks)
        return RailsPicture(self.model, annotations, self.shown, self.page, channels=self.channels)

    def _remarks_on_limits(self, annotations: Annotations) -> list[str]:
        """Return the capacities of the links that never fail, which rails draw as plain wires."""
        links = limit_links(self.model)
        if not links:
            return []
        names = [limit_name(self.model, link) for link in links]
        # Rails merge the ends of a plain wire and drop what lies beside it, which changes how much can flow.
        if annotations.is_production:
            raise InputError(
                f"rails cannot show the capacity of a link that never fails, such as {names[0]}",
                "Use --style graph, or put that capacity on a node with junction=true.",
            )
        capacities = [f"{name}, {capacity_phrase(self.model, link)}" for name, link in zip(names, links)]
        return [f"links that never fail are drawn as plain wires: {listed(capacities)}"]

    def rendered(self, annotations: Annotations, form: str) -> bytes:
        """Return the picture as a file in the format `form`.

        A PDF file gets further pages that open its closed boxes.
        """
        picture = self.picture(annotations)
        if form == "pdf" and isinstance(picture, RailsPicture) and picture.closed:
            return in_pages(picture, self.depth)
        return picture.rendered(form)


def _reduces_well(nest: Nest) -> bool:
    """Tell whether rails suit the diagram.

    Its cores must be small. Rails must also leave out no block and no subsystem's outline, unless the diagram is too
    large to show them all anyway.
    """
    cores = [len(item.parts) for item in nest.root.walk() if item.kind == CORE]
    if nest.root.kind == CORE or max(cores, default=0) > _LARGEST_CORE:
        return False
    return len(nest.root.vertices) > MOST_BOXES or not (nest.left_out or nest.unframed)


def fits_as_graph(model: Model) -> bool:
    """Tell whether the model is small enough for Graphviz to lay out."""
    return len(model.description.nodes) <= limits.DRAWN_NODES and len(model.description.edges) <= limits.DRAWN_EDGES


def _check_size(model: Model) -> None:
    """Refuse a model that is too large to draw as a graph."""
    nodes = len(model.description.nodes)
    edges = len(model.description.edges)
    if not fits_as_graph(model):
        raise LimitError(
            f"a graph or a core is drawn with up to {limits.DRAWN_NODES:,} nodes and "
            f"{limits.DRAWN_EDGES:,} edges, and this diagram has {nodes:,} and {edges:,}",
            "Draw a subsystem, or give identical units as copies=N. 'rbd importance' needs no picture.",
        )
