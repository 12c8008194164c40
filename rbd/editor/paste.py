"""Turn rows that were pasted from a spreadsheet into one edit of the model's text, and say what that changed.

The operation has these entries:

- `text`: the rows;
- `rows` and `columns`: the grid's elements and attributes from the focused cell on. Rows without headings fill those.
  The column "" is that of the names, and rows that start there go by their names;
- `add_missing`: whether names that the diagram lacks are added in series;
- `column`: answers to the table reader's questions, each as ROLE=HEADING.
"""

import csv
import io
import re
import shlex
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ..base.errors import InputError, RBDError, listed, quoted, suggestion
from ..formats.editing import editor_for
from ..formats.tables.attributes import DATA_ROLES
from ..formats.tables.block_data import pasted_block_data, table_names
from ..formats.tables.block_names import name_in
from ..formats.tables.cells import NUMBER, Row
from ..formats.tables.meanings import read_heading
from ..formats.tables.sheet import Sheet, read_sheet
from ..formats.tables.table import TITLE_ROWS
from ..model.attributes import ATTRIBUTES
from ..model.changes.apply import changed
from ..model.description import Attributes, Description, Element
from ..model.model import Model
from ..model.notes import without_advice
from ..model.recipe import Change
from ..model.vocabulary import canonical
from ..system import model_of
from .draft import Draft
from .faults import element_json
from .fields import rivals_of
from .outline import outline, text_of

Apply = Callable[[Draft, dict[str, Any]], dict[str, Any]]  # `operations.apply`, which itself calls this module
_Wanted = Mapping[Element, Mapping[str, str | None]]  # new values by canonical name, where None removes one

_NAMES = ""  # the grid's column of names
_MOST_SUGGESTIONS = 2  # more would push the grid out of sight
_TOTAL = re.compile(r"(grand |sub-?)?totals?:?|sum:?", re.IGNORECASE)
# This is the option as `column_option` writes it, with or without a shell's quotes.
_COLUMN_OPTION = re.compile(r"""--column ((?:'[^']*'|"'")+|\w+=(?:[\w@%+=:,./-]*[\w%])?)""")


@dataclass
class _Report:
    """What the user is told of a paste."""

    changes: list[dict[str, Any]] = field(default_factory=list)  # each has a block, an attribute, its old and new text
    added: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)  # names that the diagram lacks, and that could be added
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    fault: dict[str, Any] | None = None


def pasted(draft: Draft, operation: Mapping[str, Any], apply: Apply) -> dict[str, Any]:
    """Return the text after a paste, the selection and a report. Rows that are refused leave the text as it was."""
    report = _Report()
    try:
        text = _Paste(draft, operation, apply, report).run()
    except RBDError as error:
        text = draft.text
        report = _Report(fault=_question(error))
    selection = {"nodes": report.added, "edges": []} if report.added else None
    return {"text": text, "selection": selection, "report": vars(report)}


class _Paste:
    """One paste, which fills in its report as it goes."""

    def __init__(self, draft: Draft, operation: Mapping[str, Any], apply: Apply, report: _Report) -> None:
        self.draft = draft
        self.apply = apply
        self.report = report
        self.text = str(operation.get("text", "")).replace("\r\n", "\n").replace("\r", "\n")
        self.rows = operation.get("rows") or []
        self.columns = operation.get("columns") or []
        self.choices = operation.get("column") or None
        self.adds_missing = bool(operation.get("add_missing"))

    def run(self) -> str:
        """Return the model's new text."""
        if not self.text.strip():
            raise InputError("there is nothing to paste", "Copy some cells in a spreadsheet first.")
        sheet = read_sheet(self.text)
        if self.columns[:1] == [_NAMES] and all(len(row.cells) == 1 for row in sheet.rows):
            model = self._model()
            self._offer(model, [str(row.cells[0]) for row in sheet.rows if not name_in(model, row.cells[0])])
        elif _has_headings(sheet) or not self.columns:
            self._read_table(sheet)
        elif self.columns[0] == _NAMES:
            self._read_table(self._under_the_grid_headings(sheet))
        else:
            self._fill_cells()
        return self.draft.text

    def _under_the_grid_headings(self, sheet: Sheet) -> Sheet:
        self._check_width(max((len(row.cells) for row in sheet.rows), default=0))
        return sheet._replace(rows=[Row(0, ["block", *self.columns[1:]]), *sheet.rows])

    def _check_width(self, width: int) -> None:
        if width > len(self.columns):
            raise InputError(
                f"the rows have {width} columns, but the grid has only {len(self.columns)} from this cell on",
                "Copy the row of headings too, or add the columns first.",
            )

    def _fill_cells(self) -> None:
        """Write the rows into the cells below and to the right of the focused one. An empty cell clears its value."""
        try:
            lines = list(csv.reader(io.StringIO(self.text), delimiter="\t"))
        except csv.Error as error:
            raise InputError(f"the rows cannot be read: {error}") from None
        self._check_width(max(map(len, lines)))
        if len(lines) > 1 and lines[0] and read_heading(lines[0][0]).key == self.columns[0]:
            raise InputError("the rows have a heading, but no names", "Copy the names too, or leave out the heading.")
        if len(lines) > len(self.rows):
            raise InputError(
                f"there are {len(lines)} rows, but the grid has only {len(self.rows)} from this cell on",
                "Copy the names and the headings too, and new blocks can then be added.",
            )
        wanted: dict[Element, dict[str, str | None]] = {}
        for element, cells in zip(self.rows, lines):
            given = {name: cell.strip() or None for name, cell in zip(self.columns, cells or [""])}
            if any(value and given.get(rival) for name, value in given.items() for rival in rivals_of(name)):
                names = listed([name for name, value in given.items() if value and rivals_of(name)])
                raise InputError(f"one row would give {names}, some of which say the same thing", "Keep one of those.")
            wanted[element.get("node", element.get("edge"))] = given
        self._write(wanted, cancels_defaults=False)

    def _read_table(self, sheet: Sheet) -> None:
        """Make the change that --data would make with this table."""
        model = self._model()
        names = table_names(model, sheet, self.choices)
        self._pass_over(names.without_data, "the diagram has no such block, and the row has no data")
        self._offer(model, names.with_data)
        if self.report.added:
            model = self._model()
        elif names.with_data and not names.known:
            return
        data = pasted_block_data(model, sheet, self.choices)
        new = changed(model, Change([data]))
        self.report.notes += map(without_advice, data.notes)
        self.report.warnings += [without_advice(text) for text in new.warnings if text not in model.warnings]
        self._write(_differences(model.description, new.description), cancels_defaults=True)

    def _offer(self, model: Model, names: list[str]) -> None:
        """Add blocks with these names if the user has asked for that, and otherwise report them as missing."""
        # A name such as north.pump belongs to a subdiagram, whose data are in another file.
        inner = [name for name in names if re.split(r"[.\[]", name)[0] in model.subdiagrams]
        self._pass_over(inner, "paste the rows of a subdiagram's blocks in its own file")
        totals = [name for name in names if _TOTAL.fullmatch(name)]
        self._pass_over(totals, "a total is no block")
        missing = [name for name in dict.fromkeys(names) if name not in (*inner, *totals)]
        if self.adds_missing and missing:
            self._add_in_series(missing)
        else:
            self.report.missing = missing
            for name in missing[:_MOST_SUGGESTIONS]:
                near = suggestion(name, model.blocks).strip()
                if near:
                    self.report.warnings.append(f"there is no {quoted(name)}. {near}")

    def _pass_over(self, names: list[str], reason: str) -> None:
        if names:
            self.report.warnings.append(f"not used: {listed(names)}; {reason}")

    def _model(self) -> Model:
        """Return the model of the open file alone, in which each subdiagram is one node."""
        try:
            model = model_of(self.draft.system()[0])
        except RBDError as error:
            raise InputError(f"the model has a fault: {error.message}", "Mend it, and then paste again.") from None
        nesting = model.recipe.nesting
        return model if nesting is None else nesting.top

    def _add_in_series(self, names: list[str]) -> None:
        for name in names:
            self._operate({"op": "series", "selection": {}, "side": "after", "name": name})
        # A new block takes a neighbour's data or a placeholder, which must not pass for data from the table.
        nodes = self.draft.description().nodes
        changes = [{"element": {"node": name}, "attributes": dict.fromkeys(_data_keys(nodes[name]))} for name in names]
        self._operate({"op": "set", "changes": changes})
        self.report.added = names

    def _write(self, wanted: _Wanted, *, cancels_defaults: bool) -> None:
        """Set the attributes that differ from those in force, and report what differs afterwards.

        With `cancels_defaults`, an attribute that is to go does so even if it is inherited.
        """
        before = _entries(self.draft)
        if not wanted.keys() <= before.keys():
            raise InputError("the grid has changed meanwhile", "Paste the rows again.")
        changes = []
        for element, attributes in wanted.items():
            old = _in_force(before[element])
            edits = {name: value for name, value in attributes.items() if value != old.get(name)}
            if edits:
                changes.append({"element": element_json(element), "attributes": edits})
        if not changes:
            return
        self._operate({"op": "set", "changes": changes})
        if cancels_defaults:
            self._cancel_defaults(wanted)
        for element, entry in _entries(self.draft).items():
            old = _in_force(before[element])
            new = _in_force(entry)
            for name in new | old:
                if old.get(name) != new.get(name):
                    change = {"block": _name_of(entry), "attribute": name, "old": old.get(name), "new": new.get(name)}
                    self.report.changes.append(change)

    def _cancel_defaults(self, wanted: _Wanted) -> None:
        entries = _entries(self.draft)
        blanks = []
        for element, attributes in wanted.items():
            names = [name for name in entries[element]["inherited"] if attributes.get(name, "") is None]
            if names:
                blanks.append((element, dict.fromkeys(names, "")))
        if blanks:
            editor = editor_for(self.draft.text, self.draft.form)
            editor.set_many(blanks)
            self.draft = replace(self.draft, text=editor.text)

    def _operate(self, operation: dict[str, Any]) -> None:
        self.draft = replace(self.draft, text=self.apply(self.draft, operation)["text"])


def _entries(draft: Draft) -> dict[Element, dict[str, Any]]:
    listing = outline(draft)
    entries: dict[Element, dict[str, Any]] = {node["id"]: node for node in listing["nodes"]}
    return entries | {edge["position"]: edge for edge in listing["edges"]}


def _in_force(entry: Mapping[str, Any]) -> dict[str, str]:
    return {name: text for name, text in (entry["inherited"] | entry["written"]).items() if text}


def _name_of(entry: Mapping[str, Any]) -> str:
    return entry.get("id") or entry.get("block") or f"{entry.get('tail')} to {entry.get('head')}"


def _has_headings(sheet: Sheet) -> bool:
    """Tell whether a row of words, with one that names an attribute or the names, stands above other rows."""
    known = {*DATA_ROLES, *ATTRIBUTES, "block", "tag", "id"}
    for position, row in enumerate(sheet.rows[:-1][:TITLE_ROWS]):
        if any(NUMBER.fullmatch(cell) for cell in row.cells):
            continue
        # A block may well be called switch or power, so the first cell counts only at the very top.
        cells = row.cells[1:] if position else row.cells
        if len(row.cells) > 1 and any(read_heading(cell).key in known for cell in cells):
            return True
    return False


def _data_keys(attributes: Attributes) -> list[str]:
    return [key for key in attributes if canonical(key) in ATTRIBUTES]


def _differences(old: Description, new: Description) -> dict[Element, dict[str, str | None]]:
    """Return the attributes that differ between two descriptions of one diagram. None stands for one that has gone."""
    pairs: dict[Element, tuple[Attributes, Attributes]] = {
        name: (attributes, new.nodes[name]) for name, attributes in old.nodes.items()
    }
    pairs |= {position: (edge[2], new.edges[position][2]) for position, edge in enumerate(old.edges)}
    differences = {}
    for element, (before, after) in pairs.items():
        old_texts = _texts(before)
        new_texts = _texts(after)
        names = [name for name in old_texts | new_texts if old_texts.get(name) != new_texts.get(name)]
        if names:
            differences[element] = {name: new_texts.get(name) for name in names}
    return differences


def _texts(attributes: Attributes) -> dict[str, str]:
    texts = {canonical(key): text_of(canonical(key), attributes[key]) for key in _data_keys(attributes)}
    return {name: text for name, text in texts.items() if text}


def _choice_in_words(choice: str) -> str:
    role, _, heading = choice.partition("=")
    return f"Read {quoted(heading)} as {role}" if heading else f"No column is the {role}"


def _without_options(text: str) -> str:
    """Return a message with each --column option replaced by the words of its button."""
    return _COLUMN_OPTION.sub(lambda match: f"“{_choice_in_words(shlex.split(match[1])[0])}”", text)


def _question(error: RBDError) -> dict[str, Any]:
    """Return the fault of a paste, with a choice for each --column option that would settle it."""
    options = [shlex.split(option)[0] for option in _COLUMN_OPTION.findall(error.hint or "")]
    choices = [option for option in options if not option.endswith("=HEADING")]
    return {
        "message": _without_options(error.message),
        "hint": error.hint and _without_options(error.hint),
        "row": error.line if error.file is None else None,
        "block": error.block,
        "choices": [{"column": choice, "label": _choice_in_words(choice)} for choice in choices],
    }
