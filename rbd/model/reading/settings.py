"""Read the attributes of the whole graph, such as its format, time unit, parameters, mission time and terminals.

A *format* is a version of rbd's model format, and not a type of file. An attribute that is newer than the file's format
is *set aside*, or ignored with a warning, if it cannot be read.
"""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from ...base.errors import InputError, RBDError, listed, name_culprit, quoted
from .. import vocabulary
from ..description import Attributes, Subgraph, setting
from ..foreign_names import nearest_name
from ..notes import Note, NoteKind, caution
from ..older_formats import stated_format
from ..quantities import values
from ..quantities.by_kind import read_value
from ..quantities.flows import Flow
from ..quantities.parameters import Parameters, read_definitions
from ..subdiagrams import names_a_model
from ..vocabulary import canonical
from . import routes
from .elements import ElementReader
from .terminals import NoTerminals, read_terminals


class _NewerSettings(NamedTuple):
    """The settings that format 1 lacks, and that may therefore have to be set aside."""

    terminals: tuple[str, ...]
    plain: dict[str, Any]  # by name, the values of those that have no rule beyond their row of the table


class GraphSettings:
    """The settings of a whole diagram.

    Making one also gives the reader its format, clock and parameters, which it needs for the nodes and edges.
    """

    def __init__(self, reader: ElementReader) -> None:
        self.reader = reader
        self.description = reader.description
        self.notes: list[str] = []
        self.set_aside: Mapping[str, RBDError] = {}  # attributes newer than the file's format that do not fit, and why
        self.inferred_ends: list[str] = []  # a source or sink that was known only by its lack of inputs or outputs
        self.nominal_phases: tuple[tuple[str, float], ...] = ()  # see `Model.nominal_phases`
        try:
            self._read()
        except RBDError as error:
            if isinstance(error, NoTerminals):
                # With no other terminals, a `terminals` attribute that was set aside must have been meant for rbd, so
                # its fault is the one to report.
                error = self.set_aside.get("terminals", error)
            raise reader.locate(error, None) from None

    def _read(self) -> None:
        reader = self.reader
        with reader.pointing_at(None, "format"):
            reader.format = stated_format(self.description)
        given = reader.ours(self.description.attributes, "graph", None)
        with reader.pointing_at(None, "directed"):
            directed = self.description.directed
            if values.flag(given.get("directed", directed), "directed") != directed:
                raise InputError("directed is for JSON only", "In DOT, write 'graph' or 'digraph'.")
        with reader.pointing_at(None, "time_unit"):
            reader.clock = values.Clock.named(given.get("time_unit", "hours"))
        parameters_set_aside = self._read_parameters(given.pop("parameters", {}))
        with reader.pointing_at(None, "time"):
            time = reader.parameters.resolved({"time": given.get("time")})["time"]
            self.time = None if time is None else float(reader.clock.time(time, "time"))
        phases_set_aside = {}
        if "phases" in given:
            phases_set_aside = self._read_phases(given.pop("phases"))
        else:
            self._note_misspelt_phases()
        newer, others_set_aside = reader.read_what_fits(given, self._newer_settings, None)
        self.terminals = newer.terminals
        self.crews: int | None = newer.plain.get("crews")
        self.demand: Flow | None = newer.plain.get("demand")
        self.downtime_cost: Fraction | None = newer.plain.get("downtime_cost")
        self.requirement: str | None = newer.plain.get("require")
        documentation_set_aside = reader.check_documentation(self.description.attributes, "graph", None)
        self.set_aside = others_set_aside | parameters_set_aside | phases_set_aside | documentation_set_aside
        self._check_subgraphs(self.description.subgraphs)
        if not self.description.edges:
            raise InputError("the diagram has no edges", "Connect its blocks, as in IN -> pump -> OUT.")
        # Where a set of terminals is given, its first two serve as the source and the sink.
        named = dict(zip(("source", "sink"), self.terminals)) or given
        self.source = self._find_end("source", named.get("source"))
        self.sink = self._find_end("sink", named.get("sink"))

    def _find_end(self, role: str, given: Any) -> str:
        """Return the node that is the source or the sink, and note it if it had to be inferred."""
        with self.reader.pointing_at(None, role):
            node, note = routes.find_terminal(self.description, role, given)
        if note:
            self.notes.append(note)
            self.inferred_ends.append(node)
        return node

    def _read_parameters(self, given: Any) -> dict[str, RBDError]:
        """Give the reader the graph's parameters. Return their fault, under "parameters", if they are set aside."""
        reader = self.reader
        try:
            reader.parameters = Parameters(read_definitions(given), reader.clock)
        except RBDError as error:
            spelling = next(key for key in self.description.attributes if canonical(key) == "parameters")
            error.line = reader.line(None, spelling)
            name_culprit(error, None, "parameters")
            if "parameters" not in reader.newer:
                raise
            reader.warn_once(None, "parameters", f"'parameters' is ignored, since {error.message}")
            reader.parameters = Parameters({}, reader.clock, error)
            return {"parameters": error}
        if reader.parameters.laws:
            text = f"a point value takes each uncertain parameter at its mean: {listed(reader.parameters.laws, 4)}"
            self.notes.append(Note(NoteKind.MEAN_VALUES, text))
        return {}

    def _read_phases(self, given: Any) -> dict[str, RBDError]:
        """Put the phases on the reader's clock. Return their fault, under "phases", if they are set aside."""
        from .timetable import named_lengths, read_timetable

        reader = self.reader
        try:
            with reader.pointing_at(None, "phases"):
                timetable = read_timetable(given, reader.parameters, self.time)
        except RBDError as error:
            if "phases" not in reader.newer:
                raise
            reader.warn_once(None, "phases", f"'phases' is ignored, since {error.message}")
            reader.phases_fault = error
            reader.unfit_phases = frozenset(name for name, _ in named_lengths(given) if name)
            return {"phases": error}
        if self._are_nominal([name for name, _, _ in timetable]):
            self.nominal_phases = tuple((name, end) for name, _, end in timetable)
            _, length = self.nominal_phases[-1]
            text = (
                f"'phases' is read as lengths of time, whose sum of {length:.12g} {reader.clock.unit} serves where a "
                "time is needed and none is given; add format=3 if it is a mission, or rename it if not"
            )
            self.notes.append(caution(text, kind=NoteKind.READING))
            return {"phases": InputError("nothing refers to a phase", "Add format=3 if it is a mission.")}
        reader.clock = replace(reader.clock, phases=timetable)
        reader.parameters.clock = reader.clock
        _, _, self.time = timetable[-1]
        return {}

    def _are_nominal(self, phases: list[str]) -> bool:
        """Tell whether the phases make no mission, because the file is older than phases and nothing refers to them."""
        from .references import has_variable_lengths, refers_to_phases, refuse_slips

        description = self.description
        if description.has_nominal_phases is not None:
            return description.has_nominal_phases
        if "phases" not in self.reader.newer:
            return False
        refuse_slips(description, phases)
        if description.is_part or description.is_assembled or refers_to_phases(description, phases):
            return False
        if has_variable_lengths(description, self.reader.parameters):
            return False
        if description.diagram_fault:
            return True
        # A subdiagram may refer to them, so that is decided when the model is assembled.
        nodes = (*description.nodes.values(), *description.node_defaults.values())
        return not any(names_a_model(setting(own, "diagram")) for own in nodes)

    def _note_misspelt_phases(self) -> None:
        """Make a misspelling of `phases` the fault to report, should a block refer to one of the phases in it."""
        for key, value in self.description.attributes.items():
            if vocabulary.is_ours(key, "graph") or "=" not in str(value) or nearest_name(key, "graph") != "phases":
                continue
            from .timetable import named_lengths

            line = self.reader.line(None, key)
            fault = InputError(f"unknown attribute {quoted(key)}", "Did you mean 'phases'?", line=line)
            self.reader.phases_fault = fault
            self.reader.unfit_phases = frozenset(name for name, _ in named_lengths(value))

    def _newer_settings(self, given: Attributes) -> _NewerSettings:
        """Return the settings that came after format 1, but for the parameters. All must fit."""
        reader = self.reader
        plain = {}
        for name, written in given.items():
            if name in vocabulary.newer_than(1) and name != "terminals":
                with reader.pointing_at(None, name):
                    value = reader.parameters.resolved({name: written})[name]
                    plain[name] = read_value(name, value, reader.clock)
        terminals: tuple[str, ...] = ()
        if "terminals" in given:
            with self.reader.pointing_at(None, "terminals"):
                if given.keys() & {"source", "sink"}:
                    raise InputError("it has terminals as well as a source or a sink", "Keep one or the other.")
                terminals = read_terminals(self.description, given["terminals"])
        return _NewerSettings(terminals, plain)

    def _check_subgraphs(self, subgraphs: list[Subgraph]) -> None:
        """Refuse an attribute of format 2 or later on a subgraph; only warn if the file's format lacks that name."""
        for subgraph in subgraphs:
            for key in subgraph.attributes:
                if canonical(key) not in vocabulary.refused_on_subgraphs(vocabulary.FORMAT):
                    continue
                fault = f"{quoted(key)} has no meaning on a subgraph"
                if canonical(key) not in self.reader.newer:
                    raise InputError(fault, "Give it to the blocks or the graph.")
                self.reader.warn(f"{fault}, and is ignored")
            self._check_subgraphs(subgraph.subgraphs)
