"""The physical blocks of a model and its subdiagrams. The first drawing of each holds its data."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from ...base.errors import InputError, blaming
from .. import vocabulary
from ..blocks import make_block, same_data
from ..quantities import values
from ..quantities.parameters import Parameters
from ..quantities.values import Clock
from .templates import Place, Template

_DATA = vocabulary.BLOCK | {"block_time_unit"}


class Register:
    def __init__(self) -> None:
        self.data: dict[str, dict[str, Any]] = {}  # the attributes of each block's first drawing
        self.owners: dict[str, object] = {}  # None for a shared block
        self.origins: dict[str, Mapping[str, str]] = {}
        self.shared: dict[str, None] = {}  # those that more than one use has
        self._rivals: list[tuple[str, dict[str, Any]]] = []  # the data of later drawings
        self._references: list[tuple[dict[str, Any], str, str, str]] = []

    def refer(self, own: dict[str, Any], key: str, place: Place, block: str) -> None:
        """An attribute is to name this block, which may be shared, or still to come."""
        self._references.append((own, key, place.identity, block))

    def claim(
        self, template: Template, place: Place, block: str, own: dict[str, Any]
    ) -> tuple[str | None, dict[str, Any]]:
        """The block's name if this drawing is to hold its data, and the drawing's attributes."""
        if "same_as" in own:
            self.refer(own, "same_as", place, block)
            return None, own
        is_plain = values.flag(own.get("shared", False), "shared")
        prefix = "" if is_plain else place.identity
        name, owner = prefix + block, None if is_plain else (template.model, prefix)
        if is_plain or place.shared:
            own["shared"] = True
        if "ccf" in own:
            # A shared block has one common cause, which is therefore shared by every use of its group.
            is_one_group = is_plain or str(own["ccf"]) in template.shared_groups
            own["ccf"] = str(own["ccf"]) if is_one_group else f"{prefix}{own['ccf']}"
        if "backs_up" in own:
            self.refer(own, "backs_up", place, template.model.node_blocks.get(main := str(own["backs_up"]), main))
        if name not in self.data:
            self.data[name], self.owners[name] = own, owner
            self.origins[name] = template.description.origins.get(block) or _origin(template.model.file)
            return name, own
        if None not in (owner, self.owners[name]) and owner != self.owners[name]:
            raise InputError("two different blocks have this name", "Rename one of them.", block=name)
        if is_plain or place.shared or self.owners[name] is None:
            self.shared[name], self.data[name]["shared"] = None, True
        self._rivals.append((name, own))
        return None, {key: value for key, value in own.items() if key not in _DATA and key != "shared"} | {
            "same_as": name
        }

    def finish(self, definitions: Mapping[str, str], clock: Clock) -> None:
        for own, key, identity, block in self._references:
            is_shared = identity + block not in self.data and "shared" in self.data.get(block, ())
            own[key] = block if is_shared else identity + block
        parameters = Parameters(definitions if self._rivals else {}, clock)
        for name, rival in self._rivals:
            ours, theirs = ({k: v for k, v in own.items() if k in _DATA} for own in (self.data[name], rival))
            if not ours:
                self.data[name] |= theirs
            elif theirs and ours != theirs:
                with blaming(block=name):
                    _check_agreement(ours, theirs, parameters)


def _check_agreement(ours: Mapping[str, Any], theirs: Mapping[str, Any], parameters: Parameters) -> None:
    one, other = (make_block(parameters.resolved(own), parameters.clock) for own in (ours, theirs))
    if not same_data(one, other):
        raise InputError(
            f"it is shared, but one use gives it {one.full_text()} and another {other.full_text()}",
            "Give it the same data in all, or data in only one.",
        )


@lru_cache(maxsize=64)
def _origin(file: str | None) -> Mapping[str, str]:
    return {"": file or "the model"}
