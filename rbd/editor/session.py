"""What the server remembers between requests: which file is being edited, and the work that is not saved yet."""

import tempfile
from pathlib import Path
from typing import Any

from ..base.errors import InputError
from . import gallery
from .folder import Document, Folder, Opened


class Session:
    """One run of the editor. The file that the user named is read at once, so that a fault shows on the terminal."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self._current = folder.named  # the file that a new tab opens
        self._stamps: dict[str | None, str | None] = {}  # the stamp of each file when the page last got it
        self._kept: Opened | None = None
        self._pristine = {gallery.BLANK_JSON, *map(gallery.example_text, (gallery.BLANK, *gallery.EXAMPLES))}
        self._open_current()

    def start(self) -> dict[str, Any]:
        """Return the model that a new tab shows, and any unsaved work."""
        unsaved = self._unsaved()
        opened = self._open_current()
        found = opened.to_dict() if opened else {"doc": None, "stamp": None, "converted_from": None, "warnings": []}
        found["draft"] = None
        if unsaved:
            # Unsaved work keeps the stamp of what it was made from, so that a later change on disk is still noticed.
            found["draft"] = unsaved.document._asdict() | {"stamp": unsaved.stamp}
            self._stamps[unsaved.document.file] = unsaved.stamp
        return found

    def open(self, file: str, beside: str | None) -> dict[str, Any]:
        """Open another file, such as that of a subdiagram."""
        return self._handed_out(self.folder.open(file, beside)).to_dict()

    def save(self, document: Document, stamp: str | None, *, overwrite: bool) -> dict[str, Any]:
        """Save a document. If it takes a new name, a new tab opens that file from now on."""
        kept = self._kept
        outcome = self.folder.save(document, stamp, overwrite=overwrite)
        if "conflict" not in outcome:
            if self._stamps.get(outcome["file"]) is None:
                self._current = Path(self.folder.draft(document._replace(file=outcome["file"])).path)
            self._stamps[outcome["file"]] = outcome["stamp"]
            if self._kept is kept:  # otherwise newer work came in meanwhile
                self._kept = None
        return outcome

    def keep(self, document: Document | None, stamp: str | None) -> None:
        """Hold the page's work, or forget it. `stamp` is that of the file as the work began, if the page says."""
        if document is None:
            self._kept = None
            return
        self.folder.draft(document)  # this refuses a file that is out of bounds
        if not self.folder.is_saved(document):
            self._kept = Opened(document, stamp or self._stamps.get(document.file))
        elif self._kept and self._kept.document.file == document.file:
            self._kept = None

    def recover(self) -> Path | None:
        """Write any unsaved work to a new file, and return that file."""
        unsaved = self._unsaved()
        if unsaved is None:
            return None
        try:
            return self.folder.recover(unsaved.document)
        except (OSError, InputError):  # the model's folder may be read-only, or gone
            refuge = Folder(str(Path(tempfile.mkdtemp(prefix="rbd-"), "untitled.dot")), (), None)
            return refuge.recover(unsaved.document._replace(file=None))

    def _unsaved(self) -> Opened | None:
        kept = self._kept
        if kept is None or self.folder.is_saved(kept.document):
            return None
        is_untouched = kept.stamp is None and kept.document.text in self._pristine
        return None if is_untouched else kept

    def _open_current(self) -> Opened | None:
        path = self._current
        if path is None:
            return None
        if path.exists():
            return self._handed_out(self.folder.read(path))
        ending = path.suffix.lower()
        name = self.folder.name(path)
        if ending == ".json":
            return self._handed_out(Opened(Document(gallery.BLANK_JSON, "json", name)))
        if ending not in (".dot", ".gv"):
            hint = "Check its name. The name of a new model ends with .dot, .gv or .json."
            raise InputError("there is no such file", hint, file=name)
        return self._handed_out(Opened(Document(gallery.example_text(gallery.BLANK), "dot", name)))

    def _handed_out(self, opened: Opened) -> Opened:
        self._stamps[opened.document.file] = opened.stamp
        if opened.converted_from:
            self._pristine.add(opened.document.text)  # it can be converted again, so it needs no recovery
        return opened
