"""From a description to the whole model, with its parameters chosen and its subdiagrams in place."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

from .base.errors import RBDError, blaming
from .base.runtime import collector_paused
from .formats.files import FilePath
from .model.changes.overrides import with_own_parameters
from .model.description import Description
from .model.model import Model
from .model.quantities.parameters import read_definitions, unknown_parameter
from .model.reading.build import build_model
from .model.subdiagrams import with_diagrams_as_notes

ModelOf = Callable[[Any], Model]  # of a System that is given as a node's diagram


def whole_model(
    description: Description, parameters: Mapping[str, Any], include_path: Sequence[FilePath], model_of: ModelOf
) -> Model:
    chosen = read_definitions(parameters)
    with blaming(description.file):
        description, inner = with_own_parameters(description, chosen)
    try:
        with blaming(description.file):
            return with_subdiagrams(build_model(description), inner, include_path, model_of)
    except RBDError as fault:
        with suppress(RBDError):  # where this reading fails too, the first fault is the one to mend
            if plain := with_diagrams_as_notes(description, fault):
                return with_subdiagrams(build_model(plain), inner, (), model_of)
        raise


def with_subdiagrams(
    model: Model, parameters: Mapping[str, str], include_path: Sequence[FilePath], model_of: ModelOf
) -> Model:
    """With its subdiagrams in place, and these values for their parameters."""
    if not model.subdiagrams:
        for name in parameters:
            raise model.parameters.fault or unknown_parameter(name, model.parameters.definitions)
        return model
    from .formats.includes import Includes
    from .model.nesting.assembly import assemble

    includes = Includes(model, include_path)

    @cache
    def opened(diagram: Any, outer: Model) -> Model:
        if isinstance(diagram, str):
            return includes.open(diagram, outer)
        return diagram if isinstance(diagram, Model) else model_of(diagram)

    with collector_paused():
        return build_model(assemble(model, opened, parameters))
