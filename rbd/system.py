"""The System, and the ways to make one."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

from .analysis.arrays import system_pair
from .analysis.understanding import overview
from .base.errors import InputError, RBDError, quoted, warn
from .base.numerics import Array
from .base.runtime import collector_paused
from .formats import files, models
from .formats.json.reader import read_document
from .formats.json.writer import to_document
from .model import compose, overrides, values
from .model.build import build_model
from .model.description import Description
from .model.model import Model, Modelled
from .structure.cores import AUTO

if TYPE_CHECKING:
    import networkx
    import sympy

    from .analysis.minimal_sets import MinimalSets


class System(Modelled):
    """An immutable reliability block diagram. Make one with `load`, `loads`, `from_...`, `series` and their like."""

    def __init__(self, _source: Model | compose.Composite) -> None:
        if not isinstance(_source, Model | compose.Composite):
            raise InputError("a System is not made directly", "Use rbd.load, rbd.from_dict or rbd.series.")
        self._source = _source

    def __setattr__(self, name: str, value: object) -> None:
        if name != "_source" or name in vars(self):
            raise AttributeError("a System is immutable; with_data() makes a changed one")
        super().__setattr__(name, value)

    @cached_property
    def _model(self) -> Model:
        # A composed system is drawn when first used, so that building one up step by step stays linear.
        if isinstance(self._source, Model):
            return self._source
        compose.draw_structure(self._source, description := Description())
        return _checked(description)

    @property
    def name(self) -> str:
        return self._model.description.name

    @property
    def source(self) -> str:
        return self._model.source

    @property
    def sink(self) -> str:
        return self._model.sink

    @property
    def blocks(self) -> tuple[str, ...]:
        """The names of the physical blocks: nodes, failing links and common causes."""
        return tuple(self._model.blocks)

    @cached_property
    def graph(self) -> "networkx.Graph":
        """The diagram as a frozen networkx graph, with its attributes as they were given."""
        return models.to_networkx(self._model.description)

    def with_data(self, blocks: Mapping[str, Any] | None = None, *, default: Any = None) -> "System":
        """A system in which these blocks, and with `default` those without any, have new data.

        Data is a reliability, a mapping of attributes, or a frozen scipy.stats distribution.
        """
        model = overrides.with_data(self._model, blocks or {}, default)
        _announce(model, [text for text in model.warnings if text not in self._model.warnings])
        return System(model)

    @overload
    def reliability(self, t: float | str | None = None) -> float: ...
    @overload
    def reliability(self, t: Any = None, *, blocks: Mapping[str, Any] | None = None) -> Array: ...
    def reliability(self, t: Any = None, *, blocks: Mapping[str, Any] | None = None) -> float | Array:
        """R at a time, or over an array of times. `blocks` overrides reliabilities, with numbers or arrays."""
        return _plain(system_pair(self._model, t, blocks)[0])

    @overload
    def unreliability(self, t: float | str | None = None) -> float: ...
    @overload
    def unreliability(self, t: Any = None, *, blocks: Mapping[str, Any] | None = None) -> Array: ...
    def unreliability(self, t: Any = None, *, blocks: Mapping[str, Any] | None = None) -> float | Array:
        """Q, to its own precision however small it is."""
        return _plain(system_pair(self._model, t, blocks)[1])

    def formula(self, *, expand: bool = False, of_time: bool = False) -> "sympy.Expr":
        """R as one expression in the blocks' reliabilities P_x, or in t. For large meshes, see `rbd.formula`."""
        from .commands.formula import closed_form

        return closed_form(self._model, expand, False, of_time, AUTO, inline=True).expression

    def polynomial(self) -> "sympy.Poly":
        """R in one p, the reliability of every block, with exact integer coefficients."""
        import sympy

        from .analysis.closed_forms import coefficients

        return sympy.Poly(coefficients(self._model)[::-1], sympy.Symbol("p"))

    def minimal_paths(self, max_order: int | None = None) -> "MinimalSets":
        """The minimal path sets, as frozensets of names: smallest first, and found lazily."""
        from .analysis.minimal_sets import MinimalSets

        return MinimalSets(self._model, False, max_order)

    def minimal_cuts(self, max_order: int | None = None) -> "MinimalSets":
        """The minimal cut sets, as frozensets of names: smallest first, and found lazily."""
        from .analysis.minimal_sets import MinimalSets

        return MinimalSets(self._model, True, max_order)

    def draw(
        self,
        path: files.FilePath,
        time: float | str | None = None,
        *,
        availability: bool = False,
        importance: str | None = None,
        spof: bool = False,
        highlight: Iterable[str] = (),
        highlight_path: int | None = None,
        highlight_cut: int | None = None,
        logic: bool = False,
    ) -> None:
        """Write the annotated diagram as SVG, PNG, PDF or DOT.

        `importance` names a measure to colour by; `spof` marks single points of failure. Blocks are
        highlighted by name, or by a minimal set's number from 1. `logic` draws the minimal paths instead.
        """
        from .drawing.draw import draw

        draw(
            self._model,
            path,
            time,
            availability=availability,
            importance=importance,
            spof=spof,
            highlight=highlight,
            highlight_path=highlight_path,
            highlight_cut=highlight_cut,
            logic=logic,
        )

    def save(self, path: files.FilePath) -> None:
        """Write the model as DOT or JSON, by the file's ending."""
        models.save_model(self._model.description, path)

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, which `from_dict` reads."""
        return to_document(self._model.description)

    def __repr__(self) -> str:
        return f"<System{f' {quoted(self.name)}' if self.name else ''}: {overview(self._model)}>"

    def _repr_svg_(self) -> str | None:
        from .drawing.draw import plain_svg

        try:
            return plain_svg(self._model)
        except RBDError:
            return None  # the notebook shows repr() instead


def _plain(array: Array) -> float | Array:
    return array if array.ndim else float(array)


def _announce(model: Model, warnings: Iterable[str]) -> None:
    for text in warnings:
        warn(f"{model.file}: {text}" if model.file else text)


def _checked(description: Description) -> Model:
    model = build_model(description)
    _announce(model, model.warnings)
    return model


def load(path: files.FilePath, *, encoding: str | None = None) -> System:
    """Read a DOT or JSON file; "-" is standard input."""
    return System(_checked(models.read_model(files.read_text(path, encoding), files.display_name(path))))


def loads(text: str | bytes) -> System:
    """Read DOT or JSON text."""
    if not isinstance(text, str | bytes):
        raise InputError(f"expected DOT or JSON text, not {quoted(text)}", "For a file use load, for a dict from_dict.")
    return System(_checked(models.read_model(files.decode(text), None)))


def from_dict(document: Mapping[str, Any]) -> System:
    """Read any of the three JSON forms."""
    with collector_paused():
        return System(_checked(read_document(document)))


def from_networkx(graph: "networkx.Graph") -> System:
    """Read a networkx graph of any class. Its nodes are named by `str`."""
    return System(_checked(models.read_networkx(graph)))


def from_pydot(graph: Any) -> System:
    """Read a pydot graph."""
    return System(_checked(models.read_pydot(graph)))


def series(*parts: System | str | Mapping[str, Any]) -> System:
    """All parts must work. A part is a block's name, {name: data, ...} or a system; one name is one block."""
    return System(compose.composite(None, _parts(parts)))


def parallel(*parts: System | str | Mapping[str, Any]) -> System:
    """Any one part is enough."""
    return System(compose.composite(1, _parts(parts)))


def k_of_n(k: int, *parts: System | str | Mapping[str, Any]) -> System:
    """At least k parts must work."""
    return System(compose.composite(values.whole(k, "a vote's k"), _parts(parts)))


def _parts(given: Iterable[Any]) -> list[compose.Part]:
    parts: list[compose.Part] = []
    for part in given:
        if isinstance(part, System):
            parts.append(part._source)
        elif isinstance(part, list | tuple):
            raise InputError(
                f"a part cannot be {quoted(part)}", "Unpack it, as in series(*parts); give data as {name: data}."
            )
        elif isinstance(part, Mapping):
            parts += [compose.Named(values.name_of(n, "a part"), overrides.as_attributes(d)) for n, d in part.items()]
        else:
            parts.append(compose.Named(values.name_of(part, "a part")))
    return parts
