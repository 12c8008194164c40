"""Work out how a change of attributes alters what is written, and alter the attribute lists of one statement."""

from typing import TypeAlias

from ...model import vocabulary
from ...model.description import Attributes
from ...model.vocabulary import canonical
from ..dot.writer import quote
from . import dot_layout as layout
from .contract import Changes, Values
from .dot_layout import Splice
from .dot_syntax import Assignment, Statement, Syntax

# Changes under the very keys that the text uses, or is to use.
Edits: TypeAlias = dict[str, str | None]

_RIVALS = (vocabulary.FAILURE_DATA, vocabulary.REPAIR, vocabulary.RENEWALS)


def edits_for(own: Attributes, defaults: Attributes, changes: Changes) -> Edits:
    """Return what must be written and removed to make the changes to an element. What is already so is left out.

    Removing a value that the element only inherits writes an empty one, which cancels the default.
    """
    wanted = {canonical(key): (key, value) for key, value in changes.items()}
    given = {canonical(key) for key in own if canonical(key) not in wanted}
    given.update(name for name, (_, value) in wanted.items() if value is not None)
    edits: Edits = {}
    for name, (key, value) in wanted.items():
        spellings = [written for written in own if canonical(written) == name]
        edits.update(dict.fromkeys(spellings))
        if value is not None:
            edits[spellings[-1] if spellings else key] = value
        elif not spellings and not any(name in rivals and given.intersection(rivals) for rivals in _RIVALS):
            edits.update({written: "" for written in defaults if canonical(written) == name and defaults[written]})
    return {key: value for key, value in edits.items() if own.get(key) != value}


def with_edits(own: Attributes, edits: Edits) -> Attributes:
    """Return the attributes as they are after the edits."""
    return {key: value for key, value in {**own, **edits}.items() if value is not None}


def shared_out(edits: Edits, statements: list[Statement], home: Statement | None) -> dict[Statement | None, Edits]:
    """Return the edits for each of the statements that give an element its attributes.

    A value is replaced where it was last set, and is removed everywhere. A new one goes to `home`.
    """
    shares: dict[Statement | None, Edits] = {}
    for key, value in edits.items():
        holders = [statement for statement in statements if any(key == old.key for old in statement.assignments)]
        places: list[Statement | None] = list(holders)
        if value is not None:
            places = places[-1:] or [home]
        for place in places:
            shares.setdefault(place, {})[key] = value
    return shares


def list_text(attributes: Changes) -> str:
    """Return " [key=value, ...]", or nothing if there are no values."""
    settings = ", ".join(f"{quote(key)}={quote(value)}" for key, value in attributes.items() if value is not None)
    return f" [{settings}]" if settings else ""


def edit_lists(syntax: Syntax, statement: Statement, edits: Edits) -> list[Splice]:
    """Return the splices that make the edits in a statement's attribute lists."""
    assignments = statement.assignments
    latest = {assignment.key: assignment for assignment in assignments}
    added = {key: value for key, value in edits.items() if key not in latest and value is not None}
    kept = [assignment for assignment in assignments if edits.get(assignment.key, "") is not None]
    if not kept:
        return _replace_lists(syntax, statement, added)
    splices = []
    for key, value in edits.items():
        if key in latest and value is not None:
            old = latest[key]
            token = layout.quote_like(value, syntax.items[old.value_first])
            splices.append(layout.replace(syntax, old.value_first, old.last, token))
    for assignment in assignments:
        if assignment not in kept:
            splices.append(layout.remove(syntax, assignment.first, _with_separator(syntax, assignment)))
    final = kept[-1]
    if added:
        splices += _add_after(syntax, statement, final, added)
    if final is not assignments[-1] and _with_separator(syntax, assignments[-1]) == assignments[-1].last:
        splices += _drop_separator(syntax, final)
    return splices


def _with_separator(syntax: Syntax, assignment: Assignment) -> int:
    """Return an assignment's last token, counting the comma or semicolon after it."""
    return assignment.last + 1 if syntax.items[assignment.last + 1] in (",", ";") else assignment.last


def _drop_separator(syntax: Syntax, assignment: Assignment) -> list[Splice]:
    """Remove the comma and the spaces after an assignment that has become the last of its list."""
    index = _with_separator(syntax, assignment)
    if syntax.items[index + 1] == "]":
        return []
    start = syntax.end(index) if index == assignment.last else syntax.starts[index]
    end = syntax.end(index) if syntax.gap(index).strip(" \t") else syntax.starts[index + 1]
    return [Splice(start, end, "")]


def _replace_lists(syntax: Syntax, statement: Statement, added: Values) -> list[Splice]:
    """Replace all of a statement's lists by one that holds the `added` values, or by nothing."""
    text = list_text(added)
    if statement.lists_first is None:
        return [layout.append(syntax, statement.last, text)]
    splice = layout.replace(syntax, statement.lists_first, statement.last, text.lstrip())
    if not splice.text and not syntax.gap(statement.lists_first - 1).strip():
        # A name that directly follows the list must not run into the one before it.
        touches = not syntax.gap(statement.last) and syntax.items[statement.last + 1] not in (";", "}")
        return [Splice(syntax.end(statement.lists_first - 1), splice.end, " " if touches else "")]
    return [splice]


def _add_after(syntax: Syntax, statement: Statement, final: Assignment, added: Values) -> list[Splice]:
    """Add values after an assignment, with the separators and spacing of its list."""
    first = statement.assignments[0]
    mark = syntax.items[first.last + 1]
    if mark not in (",", ";"):
        mark = "," if mark == "]" else ""
    equals = " = " if syntax.gap(final.value_first - 1) == " " else "="
    settings = [f"{quote(key)}{equals}{quote(value)}" for key, value in added.items()]
    space = " "
    if syntax.gap(final.first - 1).rstrip(" \t").endswith("\n") and not syntax.gap(final.last).strip():
        is_commented = syntax.gap(_with_separator(syntax, final)).strip()
        space = " " if is_commented else layout.line_break(syntax, final.first)
    return [layout.append(syntax, final.last, "".join(mark + space + setting for setting in settings))]


def edit_graph(syntax: Syntax, edits: Edits) -> list[Splice]:
    """Return the splices that edit the attributes of the graph itself."""
    statements = [statement for statement in syntax.root.statements if statement.is_of_graph]
    lists = [statement for statement in statements if statement.lists_first is not None]
    home = lists[-1] if lists else None
    splices = []
    for statement, share in shared_out(edits, statements, home).items():
        if statement is None:
            after = statements[-1] if statements else None
            for key, value in share.items():
                splices.append(layout.add_statement(syntax, after, f"{quote(key)}={quote(value)}"))
        elif with_edits({old.key: old.value for old in statement.assignments}, share):
            splices += edit_lists(syntax, statement, share)
        else:
            splices.append(layout.remove_statement(syntax, statement))
    return splices
