"""The text of a model that is being edited, which need not be saved, or even valid."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from ..formats import models
from ..loading import whole_model
from ..model.description import Description
from ..system import System, model_of

Form = Literal["dot", "json"]


@dataclass(frozen=True)
class Draft:
    """A model's text, with what is needed to read it as its file would be read.

    Attributes:
        text: The text, with plain line ends.
        form: The language that the text is in.
        path: Where the file is, or would be once it is saved. Subdiagrams are sought beside it.
        include_path: Further folders in which subdiagrams may lie.
    """

    text: str
    form: Form = "dot"
    path: str = "untitled.dot"
    include_path: tuple[str, ...] = ()

    def description(self) -> Description:
        """Return the diagram as it is written, unchecked. Each call reads the text anew."""
        return models.read_model([models.Source(self.text, self.path)])

    def system(self) -> tuple[System, list[str]]:
        """Return the checked system with its subdiagrams in place, and the warnings that reading it gave."""
        return self._system, list(model_of(self._system).warnings)

    @cached_property
    def _system(self) -> System:
        return System(whole_model(self.description(), {}, self.include_path, model_of))
