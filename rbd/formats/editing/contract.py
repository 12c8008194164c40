"""What an editor of a model's text can do, whatever the format."""

from collections.abc import Iterable, Mapping
from typing import Protocol, TypeAlias

from ...base.errors import InputError
from ...model.description import Description, Element

Values: TypeAlias = Mapping[str, str]
Changes: TypeAlias = Mapping[str, str | None]  # None removes an attribute


class TextEditor(Protocol):
    """An editor of one text. Each method changes `text`, or raises an `InputError` and leaves it as it was.

    An edge is named by its position in the current `description`. Any change to nodes or edges may renumber the edges.
    """

    @property
    def text(self) -> str:
        """The text, with all changes so far."""

    @property
    def description(self) -> Description:
        """The description that the current text gives. It must not be changed."""

    def set_attributes(self, element: Element, changes: Changes) -> None:
        """Set or remove attributes. One that is written under an alias or in another case is replaced in place.

        Removing an element's own value lets a default apply again. Removing a value that it only inherits writes an
        empty one, which cancels the default.
        """

    def set_many(self, changes: Iterable[tuple[Element, Changes]]) -> None:
        """Set or remove the attributes of many elements at once. Positions are those from before the call."""

    def add_node(self, name: str, attributes: Values, near: str | None = None) -> None:
        """Add a node without edges. It is written beside the node `near`, whose defaults it shares."""

    def remove_node(self, name: str) -> None:
        """Remove a node and its edges."""

    def rename_node(self, old: str, new: str) -> None:
        """Change a node's id. Attributes whose values name the node are left alone."""

    def add_edge(self, tail: str, head: str, attributes: Values | None = None, near: str | None = None) -> None:
        """Add an edge, and any end that is new. It is written beside the edges of the node `near`, or of its ends."""

    def remove_edge(self, position: int) -> None:
        """Remove an edge, and keep its ends."""

    def move_edge(self, position: int, tail: str, head: str) -> None:
        """Give an edge other ends, and keep its attributes."""

    def insert_after(self, name: str, new: str) -> bool:
        """Put the node `new` in series after a node, so that it takes over all the edges that leave that node.

        `new` must not exist yet, and gets no attributes of its own. If the format has no neat way to write this,
        nothing changes and the result is False.
        """

    def insert_before(self, name: str, new: str) -> bool:
        """Put `new` in series before a node, so that it takes over all the edges that enter. See `insert_after`."""

    def add_beside(self, name: str, new: str) -> bool:
        """Put `new` in parallel with a node, so that it has the same neighbours. See `insert_after`."""


def refusal(reason: str) -> InputError:
    """Return the error for a change that cannot be made safely to the text as it is written."""
    return InputError(reason, "Edit the text to make this change.")
