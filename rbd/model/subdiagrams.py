"""A node that stands for another model."""

from dataclasses import replace
from typing import Any, NamedTuple

from ..base.errors import InputError, RBDError
from . import vocabulary
from .blocks import copies_from
from .description import Attributes, Description, Nestable, setting
from .older_formats import stated_format
from .quantities.parameters import Definitions, Parameters, read_definitions

_ENDINGS = (".dot", ".gv", ".json", ".xml", ".graphml", ".gml", ".csv", ".xlsx")
_ALLOWED = ("diagram", "parameters", "copies", "needed", "k", "shared", "point", "unseen")


class SubdiagramUse(NamedTuple):
    diagram: Any  # a file's name, or a Nestable
    parameters: Definitions  # written in terms of the outer model's
    counts: Attributes  # copies, needed and k, as they were written


def names_a_model(value: Any) -> bool:
    """In format 1, any other `diagram` is the author's own note, such as a drawing's number."""
    return isinstance(value, Nestable) or (isinstance(value, str) and value.strip().lower().endswith(_ENDINGS))


def with_diagrams_as_notes(description: Description, fault: RBDError) -> Description | None:
    """How format 1 is read if its subdiagrams cannot be: the files may be its author's drawings, and no models."""
    everything = (*description.nodes.values(), *description.node_defaults.values())
    named = [diagram for own in everything if names_a_model(diagram := setting(own, "diagram"))]
    if not named or any(isinstance(diagram, Nestable) for diagram in named) or stated_format(description) > 1:
        return None
    return replace(description, diagram_fault=fault)


def read_use(given: Attributes, parameters: Parameters) -> SubdiagramUse:
    for key in (key for key in given if key not in _ALLOWED):
        if key in (*vocabulary.FAILURE_DATA, "junction", "same_as"):
            raise InputError(f"it has both a diagram and {key}", "Keep one.")
        raise InputError(f"{key} on a subdiagram is not modelled", "Give it to the blocks inside, or as a parameter.")
    if not isinstance(given["diagram"], str | Nestable):
        raise InputError("diagram must be the name of a model's file", 'Write diagram="skid.dot".')
    own = read_definitions(given.get("parameters", {}))
    # Its values are tried here, where an error can name its line.
    for text in own.values():
        parameters.value_of(text)
    counts = {key: given[key] for key in ("copies", "needed", "k") if key in given}
    if "needed" in counts and "copies" not in counts:
        raise InputError("needed needs copies beside it", "Add copies=..., or remove needed.")
    copies_from(parameters.resolved(counts))
    return SubdiagramUse(given["diagram"], own, counts)
