"""Change a model's text without disturbing what the change does not concern: comments, order and layout.

`contract.py` says what an editor can do. The `dot` modules do it for DOT, and the `json` modules for JSON.
"""

from .contract import TextEditor
from .dot_editor import DotEditor
from .json_editor import JsonEditor


def editor_for(text: str, form: str) -> TextEditor:
    """Return an editor of a model's text, whose `form` is "dot" or "json"."""
    if form == "dot":
        return DotEditor(text)
    return JsonEditor(text)
