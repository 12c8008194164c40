"""How a model was made: what was read, and the changes that were made to it since.

Most changes are edits to the model's own description. A few reach further back, such as the number of copies of a
subdiagram. The model is then made anew from what was read, and the later changes are made again.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from .description import Attributes, Description


class BlockData(NamedTuple):
    """New data from one source, such as a table or all the --set options. The order of entries does not matter."""

    entries: Mapping[Any, Any]  # by the name of a block, or by BLOCK.ATTRIBUTE
    # The remaining fields are filled only for a table.
    origins: Mapping[Any, str] = {}  # where each entry stands in the table
    file: str | None = None
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()


class Change(NamedTuple):
    """Everything that a user changes at once. Only the model after all of it has to be valid."""

    data: Sequence[BlockData] = ()  # where two sources give the same attribute, the later one wins
    parameters: Mapping[str, str] = {}
    default: Any = None  # the data of every block that still has none


class Nesting(NamedTuple):
    """What a model with subdiagrams was assembled from."""

    # Model cannot be named in these types, since model.py imports this file.
    top: Any  # the outermost Model
    opened: dict[tuple[Any, Any], Any]  # the Model behind each `diagram`, by that value and the Model that has it
    parameters: Mapping[str, str]  # the user's values, by their names in the assembled model, such as north.life
    counts: Mapping[str, Attributes] = {}  # chosen copies, needed and k, by subdiagram
    subdiagrams: Mapping[str, str] = {}  # the key in `counts` for each name by which a user may call a subdiagram
    time_units: Mapping[str, str] = {}  # of the blocks whose own diagram counts in another unit than the whole
    counting_parameters: frozenset[str] = frozenset()  # parameters that say how many copies a subdiagram has or needs


class LeftGroup(NamedTuple):
    """What a block had as a member of a common-cause group, until it was given other data than the rest."""

    attributes: Attributes  # ccf, beta and beta_d
    warning: str


class Recipe(NamedTuple):
    """What a model was built from, and then how it was changed."""

    description: Description
    nesting: Nesting | None = None
    changes: tuple[Change, ...] = ()
    left_groups: Mapping[str, LeftGroup] = {}  # by block
