"""Read a node that stands for another model, such as skid [diagram="skid.dot", copies=2, needed=1].

This module checks only the node's own attributes. `nesting/assembly.py` puts the other model in its place.

A *format* is a version of rbd's model format, and not a type of file.
"""

from dataclasses import replace
from typing import Any, NamedTuple

from ..base.errors import InputError, RBDError
from . import vocabulary
from .blocks import copies_from, make_block
from .description import Attributes, Description, Nestable, setting
from .hints import hint_for_partner
from .older_formats import stated_format
from .quantities.flows import read_flow
from .quantities.parameters import Definitions, Parameters, read_definitions
from .quantities.values import Clock
from .voting import REDUNDANCY, with_vote_checked, with_vote_spelt_out

_ENDINGS = (".dot", ".gv", ".json", ".xml", ".graphml", ".gml", ".csv", ".xlsx")
CAUSE_FACTORS = (*vocabulary.CAUSE_MODELS, "beta_d")
_CAUSE = ("ccf", *CAUSE_FACTORS)
# These say how a subdiagram's copies are wired into the whole.
COUNTS_OF_A_USE = (*REDUNDANCY, "k", "capacity", *vocabulary.PRESENCE)
# Of rbd's attributes, a subdiagram's node may have only these. The last two are marks that `ElementReader.ours` adds,
# for a node with shape=point and for an invisible one.
_ALLOWED = ("diagram", "parameters", *COUNTS_OF_A_USE, *_CAUSE, "shared", "point", "unseen")


class SubdiagramUse(NamedTuple):
    """What one node says about the subdiagram that it stands for."""

    diagram: str | Nestable  # a file's name, or a system that was given in Python
    parameters: Definitions  # values for the subdiagram's parameters, which may use the outer model's parameters
    counts: Attributes  # its COUNTS_OF_A_USE, as they were written, but with a vote spelt out
    cause: Attributes  # ccf and its factors, as they were written; empty if it has no common cause


def names_a_model(value: Any) -> bool:
    """Tell whether the value of `diagram` is a system, or has the ending of a model's file.

    In format 1, any other value is the author's own note, such as a drawing's number.
    """
    return isinstance(value, Nestable) or (isinstance(value, str) and value.strip().lower().endswith(_ENDINGS))


def with_diagrams_as_notes(description: Description, fault: RBDError) -> Description | None:
    """Return a format-1 description marked to ignore its `diagram` attributes, because of `fault`.

    Format 1 had no subdiagrams, so files that cannot be read as models may be just their author's drawings. Return None
    if the description cannot be read in that way.
    """
    everything = (*description.nodes.values(), *description.node_defaults.values())
    diagrams = (setting(own, "diagram") for own in everything)
    named = [diagram for diagram in diagrams if names_a_model(diagram)]
    if not named or any(isinstance(diagram, Nestable) for diagram in named) or stated_format(description) > 1:
        return None
    return replace(description, diagram_fault=fault)


def counts_in_each_phase(counts: Attributes, clock: Clock) -> list[Attributes]:
    """Return a use's counts for each phase if its `needed` is given by phase, and otherwise just once."""
    if not vocabulary.is_by_phase("needed", counts.get("needed")):
        return [counts]
    from .phases.values import by_phase, for_phases

    names = [name for name, _, _ in clock.phases]
    return [{**counts, "needed": needed} for needed in for_phases(by_phase(counts["needed"]) or {}, names, "needed")]


def read_use(given: Attributes, parameters: Parameters) -> SubdiagramUse:
    """Return the checked use of a subdiagram, from a node's attributes under their canonical names."""
    for key in given:
        if key in _ALLOWED:
            continue
        if key in (*vocabulary.FAILURE_DATA, "junction", "same_as"):
            raise InputError(f"it has both a diagram and {key}", "Keep one.")
        if key == "duty_cycle":
            raise InputError(
                "duty_cycle on a subdiagram is not modelled",
                'Write duty_cycle=duty on the blocks inside, and set that parameter here: parameters="duty=0.1".',
            )
        raise InputError(f"{key} on a subdiagram is not modelled", "Give it to the blocks inside, or as a parameter.")
    if not isinstance(given["diagram"], str | Nestable):
        raise InputError("diagram must be the name of a model's file", 'Write diagram="skid.dot".')
    own = read_definitions(given.get("parameters", {}))
    # The parameters' values are worked out here only to check them, while an error can still name the node's line.
    for text in own.values():
        parameters.value_of(text)
    counts = {key: given[key] for key in COUNTS_OF_A_USE if key in given}
    for key in counts.keys() & vocabulary.PRESENCE:
        from .phases.values import chosen_phases

        chosen_phases(counts[key], [name for name, _, _ in parameters.clock.phases], key)  # only to check the names
    for in_phase in counts_in_each_phase(counts, parameters.clock):
        checked = with_vote_checked(parameters.resolved(in_phase))
        if "needed" in checked and "copies" not in checked:
            raise InputError("needed needs copies beside it", hint_for_partner("needed", "copies", given))
        # Whether needed may be left out depends on the capacities inside the subdiagram, which is not yet open.
        copies_from({"needed": 1, **checked})
    if "capacity" in checked:
        read_flow(checked["capacity"], "capacity")
    cause = {key: given[key] for key in _CAUSE if key in given}
    if cause:
        # The cause is checked on a block that could take any: one with tests, since beta_d needs them.
        stand_in = {"rate": 1, "test_interval": 1}
        make_block(stand_in | dict(parameters.resolved(cause)), parameters.clock)
    return SubdiagramUse(given["diagram"], own, with_vote_spelt_out(counts), cause)
