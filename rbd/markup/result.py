"""What all results share: they print as text, show as tables in a notebook, and turn into JSON."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from typing import Any, NoReturn, TypeVar

from ..markup.document import Bullets, Part, Table
from ..markup.render import as_html, as_text

V = TypeVar("V")


class ReadOnly(dict[str, V]):
    """A dict that cannot be changed. Unlike a mapping proxy, it can be pickled."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("a result is read-only")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return ReadOnly, (dict(self),)


class Result:
    """Subclasses are frozen dataclasses. Like a notebook's `_repr_html_`, `_repr_parts_` is how one shows itself.

    It gives tables and paragraphs in no notation; the terminal, the notebook and the report each render them.
    """

    def _repr_parts_(self) -> list[Part]:
        raise NotImplementedError

    def __str__(self) -> str:
        return as_text(self._repr_parts_())

    def _repr_html_(self) -> str:
        return as_html(self._repr_parts_())

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data.

        Returns:
            What --json prints: infinity is "inf", and an undefined value is None.

        Example:
            >>> rbd.solve(rbd.series({"a": 0.9})).to_dict()["reliability"]
            0.9
        """
        return strict(self)


class Tabular(Result):
    """A result that is mainly one table."""

    def _csv_rows_(self) -> Iterable[Sequence[Any]]:
        """The headings come first."""
        raise NotImplementedError

    def csv(self) -> str:
        """The whole table, with every digit.

        Returns:
            CSV text. Names are in quotes, and one that a spreadsheet would run as a formula follows an apostrophe.

        Example:
            >>> print(rbd.cuts(rbd.series("pump", "valve")).csv(), end="")
            "order","blocks"
            1,"pump"
            1,"valve"
        """
        writer = csv.writer(text := io.StringIO(), quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
        writer.writerows([*map(_as_text, row)] for row in self._csv_rows_())
        return text.getvalue()


def _as_text(cell: Any) -> Any:
    return (
        f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[-+=@'\uff0b\uff0d\uff1d\uff20]|[\t\r]", cell) else cell
    )


def strict(value: Any) -> Any:
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, str):
        return str(value)  # a note becomes plain text
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None if math.isnan(value) else str(value)
    if is_dataclass(value):
        return {field.name: strict(getattr(value, field.name)) for field in fields(value) if field.name[0] != "_"}
    if isinstance(value, Mapping):
        return {key: strict(inner) for key, inner in value.items()}
    return [*map(strict, value)] if isinstance(value, tuple | list) else str(value)


def facts(*rows: tuple[str, str] | None) -> Table:
    """Labels and values; a row that is None does not apply."""
    return Table(None, [row for row in rows if row])


def sentence(note: str) -> str:
    """A symbol such as p or lambda_x keeps its case."""
    return f"{note}." if re.match(r"p |\w*_", note) else f"{note[0].upper()}{note[1:]}."


def remarks(notes: Iterable[str]) -> list[Part]:
    lines = [*map(sentence, notes)]
    return [Bullets(lines)] if lines else []


def ratio(numerator: float, denominator: float) -> float | None:
    """Infinite over zero, and undefined for zero over zero."""
    return numerator / denominator if denominator else math.inf if numerator else None
