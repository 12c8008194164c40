"""Name the parameters of a model and its subdiagrams, while they are assembled.

Each use of a subdiagram has a *scope*, a prefix such as "north.", so its parameter `life` is north.life in the whole.
The value comes from the user if they chose one, or else from the outermost node that sets it, or else from the
subdiagram's own file.

A *use* is a node that stands for a subdiagram, and *the whole* is the assembled model. A *draw* is the name of a random
sample, which several uncertain parameters may share.
"""

import re
from collections.abc import Mapping

from ...base.errors import blaming, quoted
from .. import vocabulary
from ..blocks import copies_from
from ..description import Attributes
from ..model import Model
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
from ..subdiagrams import counts_in_each_phase
from .templates import Place, Template, point_at_node


def _is_only_a_number(parameter: str, model: Model) -> bool:
    """Tell whether a model uses a parameter only in probabilities and counts, and so never as a time or a rate."""
    if model.subdiagrams or any(parameter in words_in(text) for text in model.parameters.definitions.values()):
        return False
    description = model.description
    holders = (description.attributes, *description.nodes.values(), *(own for _, _, own in description.edges))
    uses = {
        vocabulary.canonical(key)
        for own in holders
        for key, value in own.items()
        if isinstance(value, str) and parameter in words_in(value)
    }
    numeric_uses = uses & {*vocabulary.NUMERIC, "phases"}
    return bool(numeric_uses) and numeric_uses <= {*vocabulary.PROBABILITIES, *vocabulary.COUNTS}


class Scopes:
    """The parameters that have been met so far, under their names in the whole. `chosen` has the user's values."""

    def __init__(self, clock: Clock, chosen: Mapping[str, str]) -> None:
        self.clock = clock
        self.definitions = Definitions()
        # Each value that is set from outside, with the top model's node to blame for it; None if the user chose it.
        self.overrides: dict[str, tuple[str, str | None]] = {name: (text, None) for name, text in chosen.items()}
        self.scopes: dict[tuple[str, str], str] = {}  # by the outer scope and the node
        self.chosen = chosen
        self.replaced: dict[str, str] = {}  # what the files say of the parameters that the user has chosen
        self.fixed: set[str] = set()  # parameters whose values were built into a diagram as its file was read
        self.units: dict[str, str] = {}  # the unit of each parameter for which a fault tree states one
        self.counting: set[str] = set()  # parameters that say how many copies a subdiagram has or needs
        self.warnings: dict[str, None] = {}
        self._taken_scopes: set[str] = set()

    def define(self, template: Template, place: Place) -> dict[str, str]:
        """Add the parameters of a model at this place, with the values that are set from outside.

        Return the new name of each parameter. For the top model, whose names stay as they are, that mapping is empty.
        """
        own = template.model.parameters.definitions
        names = {name: place.scope + name for name in own}
        for name, text in own.items():
            full_name = names[name]
            if full_name in self.definitions:
                continue  # the copies of a subdiagram share one scope
            # Only the top model has an empty path.
            draw = f"{template.title}:{name}" if place.path else ""
            definition = self._in_whole(text, names, draw)
            if full_name in self.chosen:
                self.replaced.setdefault(full_name, definition)
            if full_name in self.overrides:
                definition, _ = self.overrides[full_name]
            self.definitions[full_name] = definition
        self.units |= {place.scope + name: unit for name, unit in template.description.parameter_units.items()}
        self.fixed.update(place.scope + name for name in template.description.fixed_parameters)
        return names if place.scope else {}

    @staticmethod
    def _in_whole(text: str, names: Mapping[str, str], draw: str) -> str:
        """Return a definition with its parameters renamed, and marked with `draw` if it is uncertain.

        Uncertain parameters with the same draw are sampled together. What is not known about a file's parameter is the
        same in all the uses of that file, so they all get one draw, unless the definition names its own.
        """
        law, own_draw = split_draw(renamed(text, names))
        return with_draw(law, own_draw or draw)

    def scope(self, outer: str, node: str) -> str:
        """Return the scope of the subdiagram at a node, inside the `outer` scope.

        A node may have any name, but a parameter's name is made of words, so other characters become underscores.
        """
        key = (outer, node)
        if key not in self.scopes:
            word = re.sub(r"\W|^(?=\d)|^$", "_", node)
            while f"{outer}{word}." in self._taken_scopes:
                word += "_"
            self.scopes[key] = f"{outer}{word}."
            self._taken_scopes.add(self.scopes[key])
        return self.scopes[key]

    def override(self, template: Template, place: Place, node: str, scope: str, names: Mapping[str, str]) -> None:
        """Record the values that a node sets for its subdiagram's parameters. The outermost setting wins.

        `scope` is that of the subdiagram, and `names` has the new names of the outer model's parameters.
        """
        model = template.model
        inner = template.inner[node].model
        for name, text in model.subdiagrams[node].parameters.items():
            # A dotted name may be that of a parameter in a deeper subdiagram; `check_all_used` checks it later.
            if name not in inner.parameters.definitions and not ("." in name and inner.subdiagrams):
                error = unknown_parameter(name, inner.parameters.definitions)
                error.message += f" in {quoted(inner.file or 'its diagram')}"
                point_at_node(error, model, node, "parameters")
                raise error
            draw = f"{template.title}:{scope.removeprefix(place.scope)}{name}" if place.path else ""
            self.overrides.setdefault(scope + name, (self._in_whole(text, names, draw), place.top_node or node))
            if scope + name in self.chosen:
                self.replaced.setdefault(scope + name, self._in_whole(text, names, draw))
                continue
            # A value that has no dimension of time was written without a unit.
            is_bare = model.clock != inner.clock and not model.parameters.value_of(text).power
            if is_bare and not _is_only_a_number(name, inner):
                self.warnings[
                    f"{quoted(node)} sets {quoted(name)} without a unit; if it is a time or a rate, it counts in "
                    f"{inner.clock.unit}, as its own diagram does, and not in {model.clock.unit}"
                ] = None

    def copies(self, counts: Attributes, *, has_capacities: bool) -> tuple[int, int | str]:
        """Return how many copies a subdiagram has and how many it needs, and record the parameters that say so.

        If the number that it needs is not the same in all phases, that is the text of a value by phase.

        Copies add up if they have a capacity, on their node or inside. One is then needed, unless more are asked for.
        """
        has_capacity = has_capacities or counts.get("capacity") is not None
        counts = {key: counts[key] for key in ("copies", "needed") if key in counts}
        if not counts:
            return 1, 1
        if has_capacity:
            counts = {"needed": 1, **counts}
        found = [self._counted(in_phase) for in_phase in counts_in_each_phase(counts, self.clock)]
        if len(set(found)) == 1:
            return found[0]
        from ..phases.values import phase_text

        copies, _ = found[0]
        return copies, phase_text({name: needed for (name, _, _), (_, needed) in zip(self.clock.phases, found)})

    def _counted(self, counts: Attributes) -> tuple[int, int]:
        used = needed_for((word for value in counts.values() for word in words_in(value)), self.definitions)
        self.counting.update(used)
        return copies_from(Parameters(used, self.clock).resolved(counts))

    def check_all_used(self) -> None:
        """Refuse or warn of a value that was set for a parameter which does not exist, or cannot be changed."""
        for name, (_, node) in self.overrides.items():
            if name not in self.definitions:
                with blaming(block=node):
                    raise unknown_parameter(name, self.definitions)
            if name in self.fixed:
                if node is None:
                    raise fixed_parameter(name)
                # Earlier releases accepted files that set such a parameter, so this is only a warning.
                self.warnings[
                    f"what {quoted(node)} sets does not count everywhere: {fixed_parameter(name).message}"
                ] = None
