"""What all results share: they print as text, show as tables in a notebook, and turn into JSON."""

import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from typing import Any, NoReturn, TypeVar

from ..markup.document import Bullets, Paragraph, Part, Table
from ..markup.numbers import plural
from ..markup.render import as_html, as_text
from ..model.notes import Note

V = TypeVar("V")


class ReadOnly(dict[str, V]):
    """A dict that cannot be changed. Unlike a mapping proxy, it can be pickled."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("a result is read-only")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return ReadOnly, (dict(self),)


class Result:
    """The base of every command's result. A subclass is a frozen dataclass that defines `_repr_parts_`.

    That method returns tables and paragraphs without any markup. The terminal, the notebook and the report each write
    them in their own notation. The parts hold everything, and `arranged` picks what a short answer shows.
    """

    def _repr_parts_(self) -> list[Part]:
        raise NotImplementedError

    def __str__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        return as_html(arranged(self._repr_parts_()))

    def text(self, *, verbose: bool = False) -> str:
        """Return the result as the command line prints it.

        Args:
            verbose: Whether to add the routine notes and details, which `str` leaves out.

        Returns:
            Plain text.

        Examples:
            >>> "series-parallel reduction" in rbd.solve(rbd.series({"a": 0.9})).text(verbose=True)
            True
        """
        return as_text(arranged(self._repr_parts_(), verbose=verbose))

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain data.

        Returns:
            What --json prints: infinity is "inf", and an undefined value is None.

        Examples:
            >>> rbd.solve(rbd.series({"a": 0.9})).to_dict()["reliability"]
            0.9
        """
        return json_ready(self)


class Tabular(Result):
    """A result that is mainly one table."""

    def _csv_rows_(self) -> Iterable[Sequence[Any]]:
        """Return the rows of the table, with the headings as the first."""
        raise NotImplementedError

    def csv(self) -> str:
        """Return the whole table, with every digit.

        Returns:
            CSV text. Names are in quotes. An apostrophe is put before any that a spreadsheet would run as a formula.

        Examples:
            >>> print(rbd.cuts(rbd.series("pump", "valve")).csv(), end="")
            "order","blocks"
            1,"pump"
            1,"valve"
        """
        import csv

        text = io.StringIO()
        writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
        writer.writerows([*map(_spreadsheet_safe, row)] for row in self._csv_rows_())
        return text.getvalue()


def _spreadsheet_safe(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula, or that begins with an apostrophe."""
    # The four Unicode escapes are the full-width forms of +, -, = and @.
    if isinstance(cell, str) and re.match(r"\s*[-+=@'\uff0b\uff0d\uff1d\uff20]|[\t\r]", cell):
        return f"'{cell}"
    return cell


def json_ready(value: Any) -> Any:
    """Return a value as data that strict JSON can hold: NaN becomes None, and infinity becomes "inf".

    A dataclass becomes a dict of its public fields.
    """
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, str):
        return str(value)  # a note becomes plain text
    if isinstance(value, float):
        if math.isfinite(value):
            return float(value)
        return None if math.isnan(value) else str(value)
    if is_dataclass(value):
        return {field.name: json_ready(getattr(value, field.name)) for field in fields(value) if field.name[0] != "_"}
    if isinstance(value, Mapping):
        return {key: json_ready(inner) for key, inner in value.items()}
    return [*map(json_ready, value)] if isinstance(value, tuple | list) else str(value)


def facts(*rows: tuple[str, str] | None) -> Table:
    """Return a table of labels and their values, leaving out each row that is None."""
    return Table(None, [row for row in rows if row])


def sentence(note: str) -> str:
    """Return a note with a capital and a full stop. A leading symbol, such as p or lambda_x, keeps its case."""
    return f"{note}." if re.match(r"p |\w*_", note) else f"{note[0].upper()}{note[1:]}."


class _Detail(str):
    """The label of a row, or the sentence of a note, that only the verbose text shows."""


class _Caution(str):
    """The sentence of a note that belongs right beside the answer."""


def detail(label: str, value: str) -> tuple[str, str]:
    """Return a row for `facts` that only the verbose text shows."""
    return _Detail(label), value


def remarks(notes: Iterable[str]) -> list[Part]:
    """Return the notes, each once, as one bulleted list of sentences; or no part at all if there are none."""
    lines = [*map(_remark, dict.fromkeys(notes))]
    return [Bullets(lines)] if lines else []


def _remark(note: str) -> str:
    if isinstance(note, Note) and note.is_routine:
        return _Detail(sentence(note))
    if isinstance(note, Note) and note.is_caution:
        return _Caution(sentence(note))
    return sentence(note)


def arranged(parts: Iterable[Part], *, verbose: bool = False) -> list[Part]:
    """Return a result's parts as its reader gets them.

    Cautions move up to follow the first table, which holds the answer. Unless `verbose`, details and routine notes are
    left out, and a last line counts those notes.
    """
    shown: list[Part] = []
    cautions: list[Part] = []
    hidden_count = 0
    for part in parts:
        if isinstance(part, Bullets):
            cautions += [Paragraph(f"Caution: {line}") for line in part.lines if isinstance(line, _Caution)]
            others = [line for line in part.lines if not isinstance(line, _Caution)]
            lines = [line for line in others if verbose or not isinstance(line, _Detail)]
            hidden_count += len(others) - len(lines)
            if lines:
                shown.append(Bullets(lines))
        elif isinstance(part, Table) and not verbose:
            shown.append(part._replace(rows=[row for row in part.rows if not isinstance(row[0], _Detail)]))
        else:
            shown.append(part)
    after_answer = next((index + 1 for index, part in enumerate(shown) if isinstance(part, Table)), 0)
    shown[after_answer:after_answer] = cautions
    if hidden_count:
        shown.append(Paragraph(f"(--verbose adds {plural(hidden_count, 'routine note')}.)"))
    return shown


def ratio(numerator: float, denominator: float) -> float | None:
    """Return the quotient. Zero over zero gives None, and any other number over zero gives infinity."""
    if denominator:
        return numerator / denominator
    return math.inf if numerator else None
