"""Describe an error for the page, with the line, the element and the field at which to show it."""

from pathlib import Path
from typing import Any

from ..base.errors import RBDError, culprit_of
from ..model.description import Element
from .draft import Draft


def element_json(element: Element) -> dict[str, Any]:
    """Return the page's form of a node's id, of an edge's position, or of None for the graph."""
    if element is None:
        return {"graph": True}
    return {"edge": element} if isinstance(element, int) else {"node": element}


def fault_of(error: RBDError, draft: Draft) -> dict[str, Any]:
    """Return an error as the page shows it.

    `element` and `attribute` say which field is to blame. They are None if that is not known, and if the fault lies in
    another file, such as a subdiagram's. `is_elsewhere` says that the line is one of that other file.
    """
    is_elsewhere = error.file is not None and Path(error.file).resolve() != Path(draft.path).resolve()
    culprit = None if is_elsewhere else culprit_of(error)
    if culprit is None and not is_elsewhere and error.block is not None:
        culprit = (error.block, None)
    return {
        "message": error.message,
        "hint": error.hint,
        "file": error.file,
        "line": error.line,
        "column": error.column,
        "block": error.block,
        "element": element_json(culprit[0]) if culprit else None,
        "attribute": culprit[1] if culprit else None,
        "is_elsewhere": is_elsewhere,
    }
