"""What a user says about columns, with --column ROLE=HEADING or `column=`.

A role is what a column is read as, such as mttf, quantity or from.
"""

from collections.abc import Callable, Collection, Mapping
from typing import Any

from ...base.errors import InputError, listed, quoted, suggestion
from .doubts import column_option
from .headings import plain_words, split_heading
from .table import Table


class ColumnChoices:
    """Roles, each with the heading of the column that has it, or with "" if no column does.

    Choices that are `shared` go to both a table of links and a table of block data. Each table then takes those that
    it can, and `refuse_unreached` is called after both have been read.
    """

    def __init__(self, given: Any = None, *, shared: bool = False) -> None:
        """`given` is a mapping from roles to headings, one "ROLE=HEADING", or a list of those."""
        self.pairs = _pairs(given)
        self.shared = shared
        self._reached: set[tuple[str, str]] = set()
        self._headings: list[str] = []

    @classmethod
    def of(cls, given: Any) -> "ColumnChoices":
        """Return `given` itself if it is a `ColumnChoices` already, and otherwise make one from it."""
        return given if isinstance(given, cls) else cls(given)

    def count_in(self, cells: Collection[str]) -> int:
        """Return how many of the chosen headings are among a row's cells, which helps to find the header."""
        if not self.pairs:
            return 0
        spellings = {plain_words(cell) for cell in cells} | {split_heading(cell).words for cell in cells}
        return sum(bool(heading) and plain_words(heading) in spellings for _, heading in self.pairs)

    def apply(
        self, table: Table, roles: Collection[str], spelling: Callable[[str], str] = str
    ) -> dict[str, int | None]:
        """Return the column of each role that was chosen, or None where the user said that no column has it.

        `roles` are those that this table can have, and `spelling` turns an alias into its role.
        """
        self._headings += table.headings
        chosen: dict[str, int | None] = {}
        for written, heading in self.pairs:
            role = spelling(written)
            if self.shared and (role not in roles or (heading and table.find_column(heading) is None)):
                continue
            if role not in roles:
                hint = f"{suggestion(role, roles)}The roles are {listed(roles, 60)}."
                raise InputError(f"a column cannot have the role {quoted(written)}", hint)
            column = table.column_named(heading) if heading else None
            if chosen.get(role, column) != column:
                raise InputError(f"--column gives the role {quoted(role)} twice", "Keep one.")
            if column is not None and role not in chosen and column in chosen.values():
                raise InputError("one column is given two roles", "Give each --column its own heading.")
            chosen[role] = column
            self._reached.add((written, heading))
        return chosen

    def refuse_unreached(self) -> None:
        """Refuse a choice that no table has taken."""
        for role, heading in self.pairs:
            if (role, heading) in self._reached:
                continue
            hint = "It is for a table of links, or one of block data. Leave it out."
            if self._headings:
                near = suggestion(heading, self._headings) if heading not in self._headings else ""
                hint = f"{near}Check its role and its heading; the columns are {listed(self._headings, 30)}."
            raise InputError(f"{column_option(role, heading)} reaches no column", hint)


def _pairs(given: Any) -> list[tuple[str, str]]:
    """Return the choices as pairs of a role and a heading. The heading "" says that no column has the role."""
    if given is None:
        return []
    if isinstance(given, Mapping):
        return [(_role(role), "" if heading is None else str(heading).strip()) for role, heading in given.items()]
    pairs = []
    texts = given if isinstance(given, list | tuple) else [given]
    for text in texts:
        if not isinstance(text, str) or "=" not in text[1:]:
            raise InputError(f"cannot read --column {quoted(text)}", "Write --column ROLE=HEADING.")
        role, _, heading = text.partition("=")
        pairs.append((_role(role), heading.strip()))
    return pairs


def _role(written: Any) -> str:
    return str(written).strip().lower()
