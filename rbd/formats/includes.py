"""Read the files that a model names as subdiagrams, but only from the folders that its user has allowed."""

import os
from collections.abc import Sequence
from pathlib import Path

from ..base import limits
from ..base.errors import InputError, LimitError, quoted
from ..model.model import Model
from ..model.reading.build import build_model
from . import files, models


class Includes:
    """The files that one model uses as subdiagrams. Each is read once.

    The allowed folders are those of the include path, and the folder of the `top` (outermost) model's file, if it has
    one.
    """

    def __init__(self, top: Model, include_path: Sequence[files.FilePath]) -> None:
        self.top_file = top.file if top.file and top.file != files.STANDARD_INPUT else None
        self.searched = [files.display_name(folder) for folder in include_path]
        for folder in self.searched:
            if not os.path.isdir(folder):
                raise InputError(f"the include path {quoted(folder)} is not a folder", "Check its name.")
        own = [_folder_of(self.top_file)] if self.top_file else []
        self.allowed = [_real(folder) for folder in (*own, *self.searched)]
        self.models = {_real(self.top_file): top} if self.top_file else {}
        self.bytes_read = 0

    def open(self, name: str, outer: Model) -> Model:
        """Return the model in a file that `outer` names. It is sought beside `outer`, and then in the include path."""
        if not self.allowed:
            raise InputError(
                f"a model that is not from a file reads no others, such as {quoted(name)}",
                "Give their folder with --include-path; in Python, include_path=.",
            )
        beside = [_folder_of(outer.file)] if outer.file and outer.file != files.STANDARD_INPUT else []
        written = name.strip().replace("\\", "/")
        places = [os.path.join(folder, written) for folder in (*beside, *self.searched)]
        # Whether a file outside exists is never looked up, so a model learns nothing about it.
        inside = [place for place in places if any(map(_real(place).is_relative_to, self.allowed))]
        if not inside:
            raise InputError(
                f"the diagram {quoted(name)} is outside the model's folder", "Allow its folder with --include-path."
            )
        found = next(filter(os.path.isfile, inside), None)
        if found is None:
            hint = "Check its name, or add its folder with --include-path."
            raise InputError(f"cannot find the diagram {quoted(name)}", hint)
        real = _real(found)
        if real not in self.models:
            self.models[real] = self._read(found, outer)
        return self.models[real]

    def _read(self, file: str, outer: Model) -> Model:
        content = files.read_bytes(file)
        self.bytes_read += len(content)
        if len(self.models) >= limits.SUBDIAGRAM_FILES or self.bytes_read > limits.FILE_BYTES:
            raise LimitError(
                f"it uses more than {limits.SUBDIAGRAM_FILES:,} files or {limits.FILE_BYTES // 10**6} MB",
                "Use one file, with parameters, for parts that are alike.",
            )
        description = models.read_model([models.Source(content, file)])
        if not outer.phases:
            return build_model(description)
        from ..model.nesting.missions import built_as_a_part

        return built_as_a_part(description, outer)


def _folder_of(file: str) -> str:
    """Return a file's folder. For a symbolic link, that is the folder of the file that it points to."""
    return os.path.dirname(os.path.realpath(file) if os.path.islink(file) else file)


def _real(path: str) -> Path:
    try:
        return Path(os.path.realpath(path))
    except ValueError:
        raise InputError(f"{quoted(path)} is not a file's name", "Check it.") from None
