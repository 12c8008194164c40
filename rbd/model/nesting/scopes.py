"""The parameters of a model and its subdiagrams, each under the path of its use."""

import re
from collections.abc import Mapping

from ...base.errors import blaming, quoted
from ..blocks import copies_from
from ..description import Attributes
from ..quantities.parameters import (
    Definitions,
    Parameters,
    fixed_parameter,
    needed_for,
    renamed,
    unknown_parameter,
    words_in,
)
from ..quantities.uncertain import split_draw, with_draw
from ..quantities.values import Clock
from .templates import Place, Template


class Scopes:
    def __init__(self, clock: Clock, chosen: Mapping[str, str]) -> None:
        self.clock, self.definitions = clock, Definitions()
        # Each with the top model's node that it is for.
        self.overrides: dict[str, tuple[str, str | None]] = {name: (text, None) for name, text in chosen.items()}
        self.scopes: dict[tuple[str, str], str] = {}  # by the outer scope and the node
        self.chosen = chosen
        self.replaced: dict[str, str] = {}  # what the files say of the parameters that the user has chosen
        self.fixed: set[str] = set()  # those whose values were used up when their files were read
        self.units: dict[str, str] = {}  # of those that a fault tree states in a unit of its own
        self.counting: set[str] = set()  # those that say how many copies a subdiagram has or needs
        self.warnings: dict[str, None] = {}
        self._taken_scopes: set[str] = set()

    def define(self, template: Template, place: Place) -> dict[str, str]:
        """Its parameters, with what outer models set. It returns their names in the whole."""
        own = template.model.parameters.definitions
        names = {name: place.scope + name for name in own}
        for name, text in own.items():
            if names[name] not in self.definitions:
                usual = self._in_whole(text, names, place.path and f"{template.title}:{name}")
                if names[name] in self.chosen:
                    self.replaced.setdefault(names[name], usual)
                self.definitions[names[name]] = self.overrides.get(names[name], (usual,))[0]
        self.units |= {place.scope + name: unit for name, unit in template.description.parameter_units.items()}
        self.fixed.update(place.scope + name for name in template.description.fixed_parameters)
        return names if place.scope else {}

    @staticmethod
    def _in_whole(text: str, names: Mapping[str, str], draw: str) -> str:
        """What is not known about a file's parameter is the same in all the file's uses."""
        law, own_draw = split_draw(renamed(text, names))
        return with_draw(law, own_draw or draw)

    def scope(self, outer: str, node: str) -> str:
        """A node may have any name, but a parameter's is made of words."""
        if (key := (outer, node)) not in self.scopes:
            word = re.sub(r"\W|^(?=\d)|^$", "_", node)
            while f"{outer}{word}." in self._taken_scopes:
                word += "_"
            self.scopes[key] = f"{outer}{word}."
            self._taken_scopes.add(self.scopes[key])
        return self.scopes[key]

    def override(self, template: Template, place: Place, node: str, scope: str, names: Mapping[str, str]) -> None:
        """The outermost setting wins."""
        model, inner = template.model, template.inner[node].model
        for name, text in model.subdiagrams[node].parameters.items():
            if name not in inner.parameters.definitions and not ("." in name and inner.subdiagrams):
                error = unknown_parameter(name, inner.parameters.definitions)
                lines = model.description.line_of
                error.message += f" in {quoted(inner.file or 'its diagram')}"
                error.file, error.block, error.line = model.file, node, lines(node, "parameters") if lines else None
                raise error
            draw = place.path and f"{template.title}:{scope.removeprefix(place.scope)}{name}"
            self.overrides.setdefault(scope + name, (self._in_whole(text, names, draw), place.top_node or node))
            if scope + name in self.chosen:
                self.replaced.setdefault(scope + name, self._in_whole(text, names, draw))
                continue
            if model.clock != inner.clock and not model.parameters.value_of(text).power:
                self.warnings[
                    f"{quoted(node)} sets {quoted(name)} without a unit; if it is a time or a rate, it counts in "
                    f"{inner.clock.unit}, as its own diagram does, and not in {model.clock.unit}"
                ] = None

    def copies(self, counts: Attributes) -> tuple[int, int]:
        if not counts:
            return 1, 1
        used = needed_for((word for value in counts.values() for word in words_in(value)), self.definitions)
        self.counting.update(used)
        return copies_from(Parameters(used, self.clock).resolved(counts))

    def check_all_used(self) -> None:
        for name, (_, node) in self.overrides.items():
            if name not in self.definitions:
                with blaming(block=node):
                    raise unknown_parameter(name, self.definitions)
            if name in self.fixed:
                if node is None:
                    raise fixed_parameter(name)
                # Files that set such a parameter have always opened, so for them it is only a warning.
                self.warnings[
                    f"what {quoted(node)} sets does not count everywhere: {fixed_parameter(name).message}"
                ] = None
