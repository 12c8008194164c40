"""`rbd check`: how a model was understood."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import islice
from pathlib import PurePath
from typing import Any

from ..base.errors import listed
from ..evaluation.model_notes import irrelevant_blocks, overview, reading_notes
from ..markup.document import Part, Table
from ..markup.numbers import number_text, quantity_text
from ..markup.result import ReadOnly, Tabular, facts, remarks
from ..model import vocabulary
from ..model.model import Model
from ..model.node_names import ID_PREFIX
from ..model.quantities.values import Clock
from ..structure.compile import structure_of
from ..system import System, model_of

_SHOWN = 50


@dataclass(frozen=True)
class Check(Tabular):
    """What `check` returns.

    Attributes:
        source, sink: The terminals.
        blocks: Each block's data, in words.
        without_data: The blocks that need data before there can be a number.
        irrelevant: The blocks that cannot change the result.
        origins: By block and attribute, where each value is from: a model's file, a line of a table, or "set".
        parameters: Each named parameter's value, in the model's time unit; for an uncertain one, its mean.
        notes, warnings: What was inferred, and what may be a slip.

    Example:
        >>> pumps = rbd.parallel({"a": 0.9, "b": 0.9})
        >>> rbd.check(pumps).blocks["a"]
        'r = 0.9'
    """

    source: str
    sink: str
    blocks: Mapping[str, str]
    without_data: tuple[str, ...]
    irrelevant: tuple[str, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    origins: Mapping[str, Mapping[str, str]]
    parameters: Mapping[str, float]
    _overview: str
    _settings: tuple[tuple[str, str], ...]
    _given: Mapping[str, Mapping[str, Any]] = field(repr=False)  # each block's attributes
    _definitions: Mapping[str, str] = field(repr=False)
    _shown: Mapping[str, str] = field(repr=False)  # the text for blocks that are known by a label
    _row_names: Mapping[str, str] = field(repr=False)  # for blocks whose ids alone would not read back

    def _csv_rows_(self) -> Iterator[Sequence[Any]]:
        """--data reads it back."""
        keys = list(dict.fromkeys(key for given in self._given.values() for key in given))
        yield "block", *keys, "origin"
        for name, given in self._given.items():
            cells = (_cell(key, given.get(key, "")) for key in keys)
            yield self._row_names.get(name, name), *cells, _origin_text(self.origins[name])

    def _repr_parts_(self) -> list[Part]:
        mixed = len({origin for origins in self.origins.values() for origin in origins.values()}) > 1
        shown = [
            (self._shown.get(name, name), data, *[_origin_text(self.origins[name])] * mixed)
            for name, data in islice(self.blocks.items(), _SHOWN)
        ]
        values = [
            (name, number_text(value), self._definitions[name])
            for name, value in islice(self.parameters.items(), _SHOWN)
        ]
        more = [
            f"{len(things) - _SHOWN:,} more {noun} are listed by --json"
            for noun, things in (("blocks", self.blocks), ("parameters", self.parameters))
            if len(things) > _SHOWN
        ]
        without_data = [self._shown.get(name, name) for name in self.without_data]
        missing = [f"numbers need data for {listed(without_data)}; formulas do not"] if without_data else []
        blocks: list[Part] = [Table(("Block", "Data", *["From"] * mixed), shown)] if shown else []
        blocks += [Table(("Parameter", "Value", "Given as"), values, numeric=[1])] if values else []
        return [
            facts(("Valid model:", self._overview), *self._settings),
            *blocks,
            *remarks([*more, *self.notes, *missing]),
        ]


def check(system: System) -> Check:
    """Show how a model was understood. Reading it has already refused what is wrong.

    Args:
        system: The system to ask about.

    Returns:
        Each block's data, and any doubts.

    Example:
        >>> rbd.check(rbd.series({"pump": 0.9}, "valve")).without_data
        ('valve',)
    """
    model = model_of(system)
    structure = structure_of(model)
    data = {name: block.full_text() for name, block in model.blocks.items()}
    by_label = model.description.names_by_label
    return Check(
        source=model.source,
        sink=model.sink,
        blocks=ReadOnly(data),
        without_data=tuple(name for name in structure.blocks if model.blocks[name].law is None),
        irrelevant=irrelevant_blocks(model, structure),
        notes=tuple(reading_notes(model, structure)),
        warnings=model.warnings,
        origins=ReadOnly({name: _origins(model, name) for name in model.blocks}),
        parameters=ReadOnly(
            {name: float(model.parameters.values[name].amount) for name in model.parameters.definitions}
        ),
        _overview=overview(model),
        _settings=_settings(model),
        _given={name: block.attributes for name, block in model.blocks.items() if not block.is_common_cause},
        _definitions=model.parameters.definitions,
        _shown=model.shown_names,
        _row_names={name: ID_PREFIX + name for name in model.blocks if by_label and model.others_labelled(name)},
    )


def _settings(model: Model) -> tuple[tuple[str, str], ...]:
    """Return the inputs that belong to the whole model, with their labels."""
    settings = []
    if model.time is not None:
        settings.append(("Mission time:", quantity_text(model.time, model.clock.unit)))
    elif model.clock != Clock():
        settings.append(("Time unit:", model.clock.unit))
    if model.crews:
        settings.append(("Shared crews:", str(model.crews)))
    return tuple(settings)


def _origins(model: Model, name: str) -> Mapping[str, str]:
    noted = model.description.origins.get(name, {})
    return ReadOnly(
        {key: noted.get(key) or noted.get("") or model.file or "the model" for key in model.blocks[name].attributes}
    )


def _origin_text(origins: Mapping[str, str]) -> str:
    keys: dict[str, list[str]] = {}
    for key, origin in origins.items():
        keys.setdefault(PurePath(origin).name, []).append(key)
    return "; ".join(origin if len(keys) == 1 else f"{origin} ({', '.join(own)})" for origin, own in keys.items())


def _cell(key: str, value: Any) -> Any:
    """A number where that loses no digit."""
    with suppress(ValueError, ArithmeticError):
        if key in vocabulary.NUMERIC and Decimal(repr(float(str(value)))) == Decimal(str(value)):
            return float(str(value))
    return str(value)
