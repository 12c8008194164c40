"""Find what each shape of the editor's picture stands for: its blocks, as results name them, and its subdiagram.

A *path* names a subdiagram or a block from the outside in, as "train.skid" does. It has no numbers of copies, since a
picture shows one copy for them all.
"""

import os
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ..base.errors import RBDError
from ..drawing.sheet.diagram import Place
from ..model.description import Description, check_size
from ..model.model import Model
from ..model.node_names import without_copy_numbers
from ..model.reading.parts import Parts
from ..system import model_of
from .draft import Draft


def _parts_of(description: Description) -> Parts:
    """Return the parts of a description, even if its last edge has been deleted."""
    check_size(len(description.nodes), len(description.edges))
    if description.edges or not description.nodes:
        return Parts(description)
    # The reader refuses a diagram without edges, so it is lent one that joins nothing.
    node = next(iter(description.nodes))
    parts = Parts(replace(description, edges=[(node, node, {})]))
    parts.description = replace(parts.description, edges=[])
    return parts


def _block_at(place: Place) -> str | None:
    """Return the name, in its own file, of the block or the subdiagram at a place."""
    parts = place.diagram.parts
    element = place.element
    return parts.node_blocks.get(element) if isinstance(element, str) else parts.link_blocks.get(element)


def _path(place: Place) -> str:
    outer = place.diagram.outer
    name = str(_block_at(place))
    return f"{_path(outer)}.{name}" if outer else name


class Names:
    """The `parts` of a draft, and the names of what lies in its subdiagrams.

    Those names come from the whole model. While that cannot be built, the subdiagrams stay closed and hold no blocks.
    """

    def __init__(self, draft: Draft, opened: Sequence[str]) -> None:
        self._opened = frozenset(opened)
        self._folder = os.path.dirname(os.path.abspath(draft.path))
        self.parts = _parts_of(draft.description())
        self._whole: Model | None = None
        if self.parts.subdiagrams:
            with suppress(RBDError):  # the page shows this fault beside the picture
                self._whole = model_of(draft.system()[0])
        if self._whole and self._whole.description.diagram_fault:  # its `diagram` attributes are only remarks
            self.parts = Parts(self._whole.recipe.description)
        self._inner_parts: dict[Model, Parts] = {}
        self._by_path: dict[str, list[str]] = defaultdict(list)
        self._causes: dict[str, list[str]] = defaultdict(list)
        self._index(self._whole or self.parts)

    def _index(self, whole: Model | Parts) -> None:
        """List each block under its path and under those of the subdiagrams that hold it, and list its causes."""
        for name, block in whole.blocks.items():
            if block.is_common_cause or name in whole.subdiagrams:
                continue
            holder = block.unit_of or name
            if holder in self.parts.description.nodes:  # it is in the open file, even if its name has a dot
                self._by_path[holder].append(name)
                continue
            steps = without_copy_numbers(f"{holder}.").split(".")[:-1]
            for depth in range(1, len(steps) + 1):
                self._by_path[".".join(steps[:depth])].append(name)
        for group in whole.cause_groups.values():
            for cause in group.causes:
                for member in cause.members:
                    self._causes[member].append(cause.name)

    def _model_at(self, place: Place) -> Model | None:
        """Return the model of the subdiagram at a place, if there is one and it could be read."""
        use = place.diagram.parts.subdiagrams.get(_block_at(place) or "")
        nesting = self._whole.recipe.nesting if self._whole else None
        if use is None or nesting is None:
            return None
        outer = place.diagram.outer
        model: Model | None = nesting.opened.get((use.diagram, self._model_at(outer) if outer else nesting.top))
        return model

    def _file_at(self, place: Place) -> str | None:
        model = self._model_at(place)
        return os.path.relpath(model.file, self._folder).replace(os.sep, "/") if model and model.file else None

    def inner_parts(self, place: Place) -> Parts | None:
        """Return the parts of the subdiagram at a place, or None if it is to stay closed."""
        model = self._model_at(place) if _path(place) in self._opened else None
        if model is None:
            return None
        if model not in self._inner_parts:
            self._inner_parts[model] = Parts(model.recipe.description)
        return self._inner_parts[model]

    def of(self, place: Place) -> dict[str, Any]:
        """Return the entries of a shape that say what it stands for."""
        block = _block_at(place)
        blocks = []
        if block is not None:
            # A shared block keeps its own name, wherever it lies.
            blocks = self._by_path.get(_path(place)) or self._by_path.get(block, [])
        is_subdiagram = block in place.diagram.parts.subdiagrams
        return {
            "blocks": blocks,
            "causes": list(dict.fromkeys(cause for name in blocks for cause in self._causes.get(name, ()))),
            "inside": self._inside(place),
            "path": _path(place) if is_subdiagram else None,
            "file": self._file_at(place),
        }

    def _inside(self, place: Place) -> dict[str, Any] | None:
        outer = place.diagram.outer
        if outer is None:
            return None
        outermost = outer
        while outermost.diagram.outer:
            outermost = outermost.diagram.outer
        node = place.element if isinstance(place.element, str) else None
        return {"node": outermost.element, "file": self._file_at(outer), "id": node}
