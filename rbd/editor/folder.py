"""The files that the editor may read and write: models under the model's folder and under the include path.

A *stamp* is a digest of a file's bytes. The page holds the stamp of what it opened, and a save with any other stamp is
a conflict. A file's time would not do, since it can stay the same through a change.
"""

import hashlib
import os
import re
import threading
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from ..base.errors import InputError, RBDError, blaming, quoted
from ..formats import files, models
from ..formats.dot.writer import write_dot
from ..loading import whole_model
from ..model.description import Choices
from ..system import model_of
from .draft import Draft, Form
from .stored import encoded

_FORMS: dict[str, Form] = {".dot": "dot", ".gv": "dot", ".json": "json"}  # the endings that are written
_CONVERTED_ENDINGS = (".xml", ".graphml", ".gml", ".mmd", ".mermaid", ".csv", ".tsv", ".xlsx", ".xls", ".ods")
_JSON_MODEL_KEY = re.compile(r'"(?:edges|links|structure)"\s*:', re.IGNORECASE)
_UNNAMED = "untitled"


class Document(NamedTuple):
    """A text as the page holds it. Its file is relative to the model's folder, and is None until it has a name."""

    text: str
    form: Form
    file: str | None


class Opened(NamedTuple):
    """A file as it is handed to the page. It has no stamp if it is not on disk yet."""

    document: Document
    stamp: str | None = None
    converted_from: str | None = None
    warnings: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON form."""
        found = self._asdict()
        found["doc"] = found.pop("document")._asdict()
        return found


class Reading(NamedTuple):
    """The options with which a file in another format is read, before it is converted to DOT."""

    source: str | None = None
    sink: str | None = None
    terminals: str | Sequence[str] | None = None
    top: str | None = None
    sheet: str | None = None


class Folder:
    """The model's folder. `named` is the file that the user asked for, to which `encoding` and `reading` apply."""

    def __init__(
        self, named: str | None, include_path: tuple[str, ...], encoding: str | None, reading: Reading | None = None
    ) -> None:
        if named and not Path(named).suffix and not os.path.lexists(named):
            named += ".dot"
        self.named = _real(named) if named is not None else None
        if self.named and self.named.is_dir():
            raise InputError("it is a folder", "Give the name of a model's file.", file=named)
        self.root = self.named.parent if self.named else _real(".")
        if not self.root.is_dir():
            raise InputError("its folder does not exist", "Check the name, or make the folder.", file=named)
        for folder in include_path:
            if not os.path.isdir(folder):
                raise InputError(f"the include path {quoted(folder)} is not a folder", "Check its name.")
        self._include_path = tuple(str(_real(folder)) for folder in include_path)
        self._encoding = encoding
        self._reading = reading or Reading()
        if not (self.named and self.named.exists()):
            self._refuse_reading_options()
        self._edited: set[Path] = set()  # the files that count as models, whatever errors they have
        self._saving = threading.Lock()

    def draft(self, document: Document) -> Draft:
        """Return the draft of a document. The text decides the form, as it does when a file is read."""
        form = models.native_form(document.text) or document.form
        path = self._path(document.file) if document.file else self.root / f"{_UNNAMED}.{form}"
        return Draft(document.text, form, str(path), self._include_path)

    def open(self, file: str, beside: str | None) -> Opened:
        """Open a file by the name that the model `beside` has for it, as a subdiagram is found."""
        home = self._path(beside).parent if beside else self.root
        written = file.strip().replace("\\", "/")
        places = [_real(os.path.join(folder, written)) for folder in (str(home), *self._include_path)]
        inside = [place for place in places if self._holds(place)]
        if not inside:
            raise _outside(file)
        found = next(filter(os.path.isfile, inside), None)
        if found is None:
            raise InputError(f"cannot find {quoted(file)}", "Check its name, or add its folder with --include-path.")
        if found != self.named and found.suffix.lower() not in (*_FORMS, *_CONVERTED_ENDINGS):
            raise InputError(f"{quoted(file)} does not have the ending of a model", "Open a .dot or a .json file.")
        return self.read(found)

    def read(self, path: Path) -> Opened:
        """Return a file as the page is to edit it: as it stands if it is DOT or JSON, and otherwise converted."""
        path = self._path(str(path))  # it may have been replaced by a link that leads elsewhere
        content = self._content(path)
        ending_form = _FORMS.get(path.suffix.lower())
        decoded = self._decoded(path, content)
        form = models.native_form(decoded.text) if decoded else None
        if decoded is None or (form is None and (ending_form is None or self._is_other_format(path, decoded.text))):
            return self._converted(path, content)
        if path != self.named and not self._is_model(path, content):
            raise InputError("it is not a model", "Open a diagram in DOT or JSON.", file=self.name(path))
        if path == self.named and path not in self._edited:
            self._refuse_reading_options()
        form = form or ending_form or "dot"
        if ending_form is None:  # such as DOT in a .txt file, which the editor may not write
            document = Document(decoded.text, form, self.new_name(path, f".{form}"))
            return Opened(document, None, self.name(path), tuple(decoded.warnings))
        self._edited.add(path)
        return Opened(Document(decoded.text, form, self.name(path)), _stamp(content), None, tuple(decoded.warnings))

    def stamp(self, file: str) -> str | None:
        """Return the stamp of a file, or None if there is no such file."""
        path = self._writable(file)
        return _stamp(self._content(path)) if path.exists() else None

    def save(self, document: Document, stamp: str | None, *, overwrite: bool) -> dict[str, Any]:
        """Write a document to its file, or return the conflict if that is not as the page last saw it."""
        file = (document.file or "").strip()
        if not file:
            raise InputError("the model has no name yet", "Give it a name, such as pumps.dot.")
        path = self._writable(file if Path(file).suffix else f"{file}.{document.form}")
        with self._saving, blaming(self.name(path)):
            before = b""
            if os.path.lexists(path):
                before = self._content(path)
                decoded = self._decoded(path, before)
                if decoded is None or not self._is_model(path, before):
                    raise InputError("a file of this name exists, and is no DOT or JSON model", "Choose another name.")
                if _stamp(before) != stamp and not overwrite:
                    reason = "exists" if stamp is None else "changed"
                    return {"conflict": {"reason": reason, "text": decoded.text, "stamp": _stamp(before)}}
            content = encoded(document.text, before, self._encoding_of(path))
            files.write_file(path, content)
            self._edited.add(path)
        return {"stamp": _stamp(content), "file": self.name(path)}

    def is_saved(self, document: Document) -> bool:
        """Tell whether a document's file holds just its text."""
        try:
            path = self._writable(document.file or "")
            decoded = self._decoded(path, self._content(path))
        except RBDError:
            return False
        return decoded is not None and decoded.text == document.text

    def recover(self, document: Document) -> Path:
        """Write a document to a new file beside its own, which only its owner can read, and return that file."""
        own = Path(self.draft(document).path)
        for path in _numbered(own.parent, f"{own.stem}.recovered", f".{document.form}"):
            try:
                descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
            except FileExistsError:
                continue
            with open(descriptor, "wb") as file:
                file.write(document.text.encode(errors="backslashreplace"))
            break
        return path

    def name(self, path: Path) -> str:
        """Return what the page calls a file."""
        try:
            return Path(os.path.relpath(path, self.root)).as_posix()
        except ValueError:  # it is on another drive
            return path.as_posix()

    def new_name(self, path: Path, ending: str) -> str:
        """Return the name of a file like this one, but with another ending, that does not exist yet."""
        return self.name(next(new for new in _numbered(path.parent, path.stem, ending) if not os.path.lexists(new)))

    def _refuse_reading_options(self) -> None:
        for name, value in self._reading._asdict().items():
            if value is not None:
                hint = "Leave it out. In DOT and JSON, set the terminals on the page."
                raise InputError(f"--{name} is only for a file that the editor converts from another format", hint)

    def _converted(self, path: Path, content: bytes) -> Opened:
        reading = self._reading if path == self.named else Reading()
        sources = [models.Source(content, str(path))]
        description = models.read_model(sources, self._encoding_of(path), reading.top, reading.sheet)
        description.choices = Choices(reading.source, reading.sink, reading.terminals)
        try:
            model = whole_model(description, {}, self._include_path, model_of)
        except InputError as error:
            advice = "The editor opens this format only as a valid model; 'rbd convert' has more options to read it."
            error.hint = f"{error.hint or ''} {advice}".strip()
            raise
        with blaming(str(path)):
            document = Document(write_dot(model.written()), "dot", self.new_name(path, ".dot"))
        return Opened(document, None, self.name(path), tuple(model.warnings))

    def _is_other_format(self, path: Path, text: str) -> bool:
        """Tell whether a text that is neither DOT nor JSON is a model all the same."""
        try:
            models.read_model([models.Source(text, str(path))])
        except RBDError:
            return False
        return True

    def _is_model(self, path: Path, content: bytes) -> bool:
        """Tell whether a file is meant as a model in DOT or JSON, even if it has errors."""
        decoded = self._decoded(path, content)
        if decoded is None:
            return False
        if path in self._edited or not decoded.text.strip():
            return True
        form = models.native_form(decoded.text)
        return form == "dot" or (form == "json" and _JSON_MODEL_KEY.search(decoded.text) is not None)

    def _decoded(self, path: Path, content: bytes) -> files.Text | None:
        """Return a file's text, or None if it is not text."""
        if models.is_table(content, None):
            return None
        try:
            return files.decode(content, self._encoding_of(path))
        except InputError:
            return None

    def _content(self, path: Path) -> bytes:
        if os.path.lexists(path) and not path.is_file():  # reading a pipe would never end
            raise InputError("it is not an ordinary file", "Give the name of a model's file.", file=self.name(path))
        return files.read_bytes(path)

    def _encoding_of(self, path: Path) -> str | None:
        return self._encoding if path == self.named else None

    def _writable(self, file: str) -> Path:
        path = self._path(file)
        if path.suffix.lower() not in _FORMS:
            raise InputError(f"a model cannot be saved as {quoted(file)}", "End its name with .dot, .gv or .json.")
        return path

    def _path(self, file: str) -> Path:
        """Return where a name leads once all symbolic links are followed, which must be in an allowed folder."""
        path = _real(os.path.join(self.root, file))
        if not self._holds(path):
            raise _outside(file)
        return path

    def _holds(self, path: Path) -> bool:
        # A folder itself is not "under" it: the subdiagrams of such a path would be sought one level up.
        return any(map(path.parent.is_relative_to, (str(self.root), *self._include_path)))


def _outside(file: str) -> InputError:
    return InputError(f"{quoted(file)} is outside the model's folder", "Allow its folder with --include-path.")


def _real(path: str) -> Path:
    try:
        return Path(os.path.realpath(path))
    except (OSError, ValueError):
        raise InputError(f"{quoted(path)} is not a file's name", "Check it.") from None


def _stamp(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _numbered(folder: Path, stem: str, ending: str) -> Iterator[Path]:
    """Yield pumps.dot, pumps-2.dot, pumps-3.dot and so on."""
    yield folder / f"{stem}{ending}"
    for number in count(2):
        yield folder / f"{stem}-{number}{ending}"
