"""`rbd check`: show how a model was understood, with each block's data and where they came from."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from itertools import islice
from pathlib import PurePath
from typing import Any

from ..base.errors import InputError, listed
from ..evaluation.model_notes import HasBlocks, irrelevant_blocks, overview, reading_notes
from ..markup.document import Part, Table
from ..markup.numbers import number_text, quantity_text
from ..markup.result import ReadOnly, Tabular, facts, remarks
from ..measures.suggested import suggested_measure
from ..model import vocabulary
from ..model.capacities import capacities_of, element_text, faults_of
from ..model.model import Model
from ..model.node_names import ID_PREFIX
from ..model.quantities.flows import Flow
from ..model.quantities.values import Clock
from ..structure.compile import structure_of
from ..system import System, model_of

_SHOWN = 50  # the most rows in a printed table; the JSON has them all


@dataclass(frozen=True)
class Check(Tabular):
    """The account of a model that `check` returns.

    Attributes:
        source: The name of the source node.
        sink: The name of the sink node.
        blocks: Each block's data in words, by block name.
        without_data: The blocks that need data before a number can be computed.
        irrelevant: The blocks that cannot change the result.
        origins: Where each value came from, by block and attribute: a model's file, a line of a table, or "set".
        parameters: The value of each named parameter, in the model's time unit. An uncertain parameter has its mean.
        phases: The time at which each phase of the mission ends, in order. It is empty for a model without phases.
        notes: Remarks on what was inferred in reading the model.
        warnings: Remarks on what may be a mistake in the model.

    Examples:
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
    phases: Mapping[str, float]
    _phase_table: Table | None = field(repr=False)
    _overview: str
    _settings: tuple[tuple[str, str], ...]
    _given: Mapping[str, Mapping[str, Any]] = field(repr=False)  # each block's attributes
    _definitions: Mapping[str, str] = field(repr=False)
    _shown: Mapping[str, str] = field(repr=False)  # the text for blocks that are known by a label
    _row_names: Mapping[str, str] = field(repr=False)  # CSV names for blocks whose id is also another's label

    def _csv_rows_(self) -> Iterator[Sequence[Any]]:
        """Yield a table of the blocks' data, in a form that --data reads back."""
        keys = list(dict.fromkeys(key for given in self._given.values() for key in given))
        yield "block", *keys, "origin"
        for name, given in self._given.items():
            cells = (_cell(key, given.get(key, "")) for key in keys)
            yield self._row_names.get(name, name), *cells, _origin_text(self.origins[name])

    def _repr_parts_(self) -> list[Part]:
        parts: list[Part] = [facts(("Valid model:", self._overview), *self._settings)]
        if self._phase_table:
            parts.append(self._phase_table)
        if self.blocks:
            parts.append(self._block_table())
        if self.parameters:
            parts.append(self._parameter_table())
        notes = [
            f"{len(things) - _SHOWN:,} more {noun} are listed by --json"
            for noun, things in (("blocks", self.blocks), ("parameters", self.parameters))
            if len(things) > _SHOWN
        ]
        notes += map(str, self.notes)  # as plain text, since no note is routine to someone who checks a model
        if self.without_data:
            names = [self._shown.get(name, name) for name in self.without_data]
            notes.append(f"numbers need data for {listed(names)}; formulas do not")
        return [*parts, *remarks(notes)]

    def _block_table(self) -> Table:
        """Return the table of blocks. It says where their data came from only if they came from several places."""
        shown = list(islice(self.blocks.items(), _SHOWN))
        all_origins = {origin for origins in self.origins.values() for origin in origins.values()}
        if len(all_origins) <= 1:
            return Table(("Block", "Data"), [(self._shown.get(name, name), data) for name, data in shown])
        rows = [(self._shown.get(name, name), data, _origin_text(self.origins[name])) for name, data in shown]
        return Table(("Block", "Data", "From"), rows)

    def _parameter_table(self) -> Table:
        shown = islice(self.parameters.items(), _SHOWN)
        rows = [(name, number_text(value), self._definitions[name]) for name, value in shown]
        return Table(("Parameter", "Value", "Given as"), rows, numeric=[1])


def check(system: System) -> Check:
    """Show how a model was understood. A model with errors has already been refused when it was read.

    Args:
        system: The system to analyse.

    Returns:
        Each block's data, with any notes and warnings.

    Examples:
        >>> rbd.check(rbd.series({"pump": 0.9}, "valve")).without_data
        ('valve',)
    """
    model = model_of(system)
    structure = _structure(model)
    # The units of a split block have its data, so they need no lines of their own.
    data = {name: block.full_text() for name, block in model.blocks.items() if block.unit_of is None}
    if model.phases:
        data |= _with_presence(model, data)
    without_data = (model.blocks[name].unit_of or name for name in structure.blocks if model.blocks[name].law is None)
    by_label = model.description.names_by_label
    return Check(
        source=model.source,
        sink=model.sink,
        blocks=ReadOnly(data),
        without_data=tuple(dict.fromkeys(without_data)),
        irrelevant=irrelevant_blocks(model, structure),
        notes=(*reading_notes(model, structure), *_capacity_notes(model)),
        warnings=model.warnings,
        origins=ReadOnly({name: _origins(model, name) for name in data}),
        parameters=ReadOnly(
            {name: float(model.parameters.values[name].amount) for name in model.parameters.definitions}
        ),
        phases=ReadOnly({phase.name: phase.end for phase in model.phases}),
        _phase_table=_phase_table(model) if model.phases else None,
        _overview=overview(model),
        _settings=_settings(model),
        _given={name: block.attributes for name, block in model.written_blocks.items()},
        _definitions=model.parameters.definitions,
        _shown=model.shown_names,
        _row_names={name: ID_PREFIX + name for name in model.blocks if by_label and model.others_labelled(name)},
    )


def _structure(model: Model) -> HasBlocks:
    if not model.phases:
        return structure_of(model)
    from ..structure.phases.mission import mission_structure_of

    return mission_structure_of(model)


def _with_presence(model: Model, data: Mapping[str, str]) -> dict[str, str]:
    """Return the data of the blocks that are drawn once, followed by the phases in which they do not count.

    Each drawing of a repeated block has phases of its own, which the table of phases shows.
    """
    from ..model.phases.text import presence_text

    drawings = Counter([*model.node_blocks.values(), *model.link_blocks.values()])
    presence = {name: presence_text(place, model.phases) for name, place in model.holders.items()}
    return {name: f"{data[name]}; {text}" for name, text in presence.items() if text and drawings[name] == 1}


def _phase_table(model: Model) -> Table:
    from ..model.phases.text import structure_text

    rows = [
        (
            phase.name,
            quantity_text(phase.end - phase.start, model.clock.unit),
            quantity_text(phase.end, model.clock.unit),
            structure_text(phase, model.phases, partial(_place_text, model)) or "as drawn",
        )
        for phase in model.phases
    ]
    return Table(("Phase", "Length", "Ends at", "Structure"), rows)


def _place_text(model: Model, place: str | int) -> str:
    """Return the name of a node or a block, or the ends of an edge that holds no block's data."""
    if isinstance(place, int):
        block = model.link_blocks.get(place)
        if block is None or model.holders[block] != place:
            sign = "->" if model.description.directed else "--"
            return sign.join(model.shown(model.description.edges[place][:2]))
        place = block
    return model.shown_names.get(place, place)


def _settings(model: Model) -> tuple[tuple[str, str], ...]:
    """Return the inputs that belong to the whole model, with their labels."""
    settings = []
    if model.time is not None:
        settings.append(("Mission time:", quantity_text(model.time, model.clock.unit)))
    elif model.clock != Clock():
        settings.append(("Time unit:", model.clock.unit))
    if model.requirement is not None:
        settings.append(("Requirement:", f"{model.requirement}, for the {suggested_measure(model).title}"))
    if model.demand:
        settings.append(("Demand:", _flow_text(model.demand)))
    if model.crews:
        settings.append(("Shared crews:", str(model.crews)))
    return tuple(settings)


def _flow_text(flow: Flow) -> str:
    if flow.is_percentage:
        return f"{number_text(float(100 * flow.amount))}%"
    return f"{number_text(float(flow.amount))} {flow.label or ''}".strip()


def _capacity_notes(model: Model) -> list[str]:
    """Return the limits, which have no rows among the blocks; or else why the capacities cannot be used."""
    if not (model.has_capacities or faults_of(model)):
        return []
    try:
        limits = capacities_of(model).of_element
    except InputError as error:
        return [f"the capacities cannot be used: {error.message}"]
    texts = [
        f"{element_text(model, element)} carries {_flow_text(model.stated_capacities[element])}"
        for element in islice(limits, _SHOWN)
    ]
    if len(limits) > _SHOWN:
        texts.append(f"and {len(limits) - _SHOWN:,} more")
    return [f"limits that never fail: {', '.join(texts)}"] if texts else []


def _origins(model: Model, name: str) -> Mapping[str, str]:
    """Return where each attribute of a block came from. An origin under the key "" holds for the whole block."""
    noted = model.description.origins.get(name, {})
    return ReadOnly(
        {key: noted.get(key) or noted.get("") or model.file or "the model" for key in model.blocks[name].attributes}
    )


def _origin_text(origins: Mapping[str, str]) -> str:
    """Return a block's origins as text. If there are several, each is followed by the attributes that it gave."""
    keys: dict[str, list[str]] = {}
    for key, origin in origins.items():
        keys.setdefault(PurePath(origin).name, []).append(key)
    return "; ".join(origin if len(keys) == 1 else f"{origin} ({', '.join(own)})" for origin, own in keys.items())


def _cell(key: str, value: Any) -> Any:
    """Return an attribute's value for a CSV cell: as a number if that loses no digit, and otherwise as text."""
    with suppress(ValueError, ArithmeticError):
        if key in vocabulary.NUMERIC and Decimal(repr(float(str(value)))) == Decimal(str(value)):
            return float(str(value))
    return str(value)
