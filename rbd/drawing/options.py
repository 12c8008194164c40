"""Hold what a user asks of a picture."""

from collections.abc import Sequence
from typing import Any, NamedTuple


class PictureOptions(NamedTuple):
    """The file's format, and the options that `System.draw` explains."""

    form: str
    importance: str | None = None
    spof: bool = False
    highlight: Sequence[Any] = ()
    highlight_path: int | None = None
    highlight_cut: int | None = None
    logic: bool = False
    fault_tree: bool = False
    style: str | None = None
    page: str = "a4"
    depth: int | None = None
    channels: bool = False
