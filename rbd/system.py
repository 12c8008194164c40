"""The System: one immutable diagram."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

from .base.errors import InputError, RBDError, quoted, warn
from .base.numerics import Array
from .evaluation.evaluator import Evaluator
from .evaluation.model_notes import alike_notes, overview
from .formats import files, models
from .formats.json.writer import to_document
from .loading import whole_model, with_subdiagrams
from .model.changes.apply import changed
from .model.description import Description, Nestable
from .model.model import Model
from .model.nesting import compose
from .model.quantities import values
from .model.quantities.parameters import read_definitions
from .model.recipe import BlockData, Change
from .structure.core_gates import AUTO, METHODS
from .studies.block_arrays import system_pair

if TYPE_CHECKING:
    import networkx
    import sympy

    from .studies.minimal_sets import MinimalSets


class System(Nestable):
    """An immutable reliability block diagram. Make one with `load`, `loads`, `from_...`, `series` and their like.

    Attributes:
        name: The diagram's name, or "".
        source, sink: The terminals.
        blocks: The names of the physical blocks: nodes, failing links and common causes.
        graph: The diagram, as a frozen networkx graph.

    Example:
        >>> cooling = rbd.series(rbd.parallel({"a": 0.9, "b": 0.9}), {"valve": 0.95})
        >>> cooling.blocks
        ('a', 'b', 'valve')
    """

    def __init__(self, _source: object) -> None:
        if not isinstance(_source, Model | compose.Composite):
            raise InputError("a System is not made directly", "Use rbd.load, rbd.from_dict or rbd.series.")
        self._source: Model | compose.Composite = _source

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
        return checked(description)

    @cached_property
    def _evaluators(self) -> dict[str, Evaluator]:
        return {}

    def __reduce__(self) -> tuple[Any, ...]:
        return System, (self._source,)  # without what has been compiled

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

    def with_data(
        self,
        blocks: Mapping[Any, Any] | None = None,
        *,
        default: Any = None,
        parameters: Mapping[str, Any] | None = None,
        table: files.FilePath | None = None,
        sheet: str | None = None,
        encoding: str | None = None,
        column: Mapping[str, str | None] | Sequence[str] | None = None,
    ) -> "System":
        """Give blocks new data.

        Args:
            blocks: Data by block: a reliability, a mapping of attributes, a scipy.stats distribution, or a
                system to put in its place. "BLOCK.ATTRIBUTE" sets one attribute.
            default: Data for every block that has none.
            parameters: New values for named parameters.
            table: A CSV file or a workbook with a row for each block. `blocks` wins over it.
            sheet, encoding: The table's sheet, or its code page.
            column: The roles of the table's columns, as in {"block": "Part", "fit": "Base_FIT"}; None for a role
                that no column has.

        Returns:
            A new system; this one stays as it is.

        Example:
            >>> rbd.series("a", "b").with_data({"a": 0.5}, default=0.9).reliability()
            0.45
        """
        model = self._model
        data = [BlockData(_copied(blocks))] if blocks else []
        if table is not None:
            from .formats.tables.block_data import read_block_data

            data.insert(0, read_block_data(model, table, encoding, sheet, column))
        elif column:
            raise InputError("column says how to read a table, but there is none", "Give table= too.")
        if data or parameters or default is not None:
            model = changed(model, Change(data, read_definitions(parameters or {}), default))
            model = with_subdiagrams(model, {}, (), model_of)
        _announce(model, [text for text in model.warnings if text not in self._model.warnings])
        return System(model)

    @overload
    def reliability(self, t: float | str | None = None) -> float: ...
    @overload
    def reliability(self, t: Any = None, *, blocks: Mapping[Any, Any] | None = None) -> Array: ...
    def reliability(self, t: Any = None, *, blocks: Mapping[Any, Any] | None = None) -> float | Array:
        """The chance that the system works.

        Args:
            t: A time, or an array of times; by default the model's own.
            blocks: Reliabilities to use in place of some blocks' data: numbers, or arrays that broadcast with `t`.

        Returns:
            A float, or an array if any argument is one.

        Example:
            >>> pumps = rbd.parallel({"a": 0.9, "b": 0.9})
            >>> pumps.reliability(blocks={"a": [0, 0.5, 1]})
            array([0.9 , 0.95, 1.  ])
        """
        return _plain(system_pair(evaluator_of(self), t, blocks)[0])

    @overload
    def unreliability(self, t: float | str | None = None) -> float: ...
    @overload
    def unreliability(self, t: Any = None, *, blocks: Mapping[Any, Any] | None = None) -> Array: ...
    def unreliability(self, t: Any = None, *, blocks: Mapping[Any, Any] | None = None) -> float | Array:
        """The chance that the system has failed, to its own precision however small it is.

        Args:
            t: A time, or an array of times; by default the model's own.
            blocks: Reliabilities to use in place of some blocks' data: numbers, or arrays that broadcast with `t`.

        Returns:
            A float, or an array if any argument is one.

        Example:
            >>> sure = rbd.parallel({"a": {"q": 1e-10}, "b": {"q": 1e-20}})
            >>> print(f"{sure.unreliability():.6g}")
            1e-30
        """
        return _plain(system_pair(evaluator_of(self), t, blocks)[1])

    def formula(self, *, expand: bool = False, of_time: bool = False) -> "sympy.Expr":
        """R as one expression. For large diagrams, `rbd.formula` names its subexpressions.

        Args:
            expand: Multiply it out.
            of_time: Give R(t), from the blocks' lifetime laws.

        Returns:
            A sympy expression in P_x, the reliability of block x, or in t.

        Example:
            >>> rbd.parallel("a", "b").formula(expand=True)
            -P_a*P_b + P_a + P_b
        """
        from .symbolic.closed_forms import closed_form

        return closed_form(self._model, expand=expand, of_time=of_time, inline=True).expression

    def polynomial(self) -> "sympy.Poly":
        """R when every block has the same reliability.

        Returns:
            A sympy polynomial in p, with exact integer coefficients.

        Example:
            >>> rbd.k_of_n(2, "a", "b", "c").polynomial().as_expr()
            -2*p**3 + 3*p**2
        """
        import sympy

        from .symbolic.closed_forms import coefficients

        _announce(self._model, alike_notes(self._model))
        return sympy.Poly(coefficients(self._model)[::-1], sympy.Symbol("p"))

    def minimal_paths(self, max_order: int | None = None) -> "MinimalSets":
        """The minimal sets of blocks whose working is enough.

        Args:
            max_order: Keep only the sets of at most this many blocks.

        Returns:
            The sets, smallest first, found as they are asked for.

        Example:
            >>> cooling = rbd.series(rbd.parallel({"a": 0.9, "b": 0.9}), {"valve": 0.95})
            >>> sorted(map(sorted, cooling.minimal_paths()))
            [['a', 'valve'], ['b', 'valve']]
        """
        from .studies.minimal_sets import MinimalSets, minimal_family

        return MinimalSets(minimal_family(self._model, cuts=False, max_order=max_order))

    def minimal_cuts(self, max_order: int | None = None) -> "MinimalSets":
        """The minimal sets of blocks whose failure stops the system.

        Args:
            max_order: Keep only the sets of at most this many blocks.

        Returns:
            The sets, smallest first, found as they are asked for.

        Example:
            >>> cooling = rbd.series(rbd.parallel({"a": 0.9, "b": 0.9}), {"valve": 0.95})
            >>> [sorted(cut) for cut in cooling.minimal_cuts()]
            [['valve'], ['a', 'b']]
        """
        from .studies.minimal_sets import MinimalSets, minimal_family

        return MinimalSets(minimal_family(self._model, cuts=True, max_order=max_order))

    def draw(
        self,
        path: files.FilePath,
        time: float | str | None = None,
        *,
        availability: bool = False,
        importance: str | None = None,
        spof: bool = False,
        highlight: Iterable[Any] = (),
        highlight_path: int | None = None,
        highlight_cut: int | None = None,
        logic: bool = False,
        fault_tree: bool = False,
        repair: bool = False,
        style: str | None = None,
        page: str = "a4",
        depth: int | None = None,
        pfd: bool = False,
        **other_measure: bool,
    ) -> None:
        """Write the annotated diagram.

        Args:
            path: The file; its ending chooses SVG, PNG, PDF or DOT.
            time: The mission time, such as 1000 or "5y"; by default the model's own.
            availability: Show the availability: in the long run, or at `time` if that is given.
            importance: A measure to colour the blocks by, such as "criticality".
            spof: Mark the single points of failure.
            highlight: The names of blocks to highlight.
            highlight_path, highlight_cut: The number, from 1, of a minimal set to highlight.
            logic: Draw the minimal paths as parallel chains instead.
            fault_tree: Draw it as a fault tree instead.
            repair: Give the reliability with repair, and show and rank the blocks by their availability.
            style: "rails" or "graph"; by default rails, where the diagram reduces far enough.
            page: "a4", "letter" or "none": the page that long chains are folded for.
            depth: How many levels of subsystems to open; by default as many as fit.
            pfd: Show the PFDavg.
            other_measure: The keyword of any further measure.

        Example:
            >>> cooling = rbd.series(rbd.parallel({"a": 0.9, "b": 0.9}), {"valve": 0.95})
            >>> cooling.draw("cooling.svg", importance="criticality", spof=True)
        """
        from .drawing.draw import draw
        from .measures.registry import chosen_measure

        draw(
            evaluator_of(self),
            path,
            time,
            measure=chosen_measure(availability=availability, repair=repair, pfd=pfd, **other_measure),
            importance=importance,
            spof=spof,
            highlight=highlight,
            highlight_path=highlight_path,
            highlight_cut=highlight_cut,
            logic=logic,
            fault_tree=fault_tree,
            style=style,
            page=page,
            depth=depth,
        )

    def save(self, path: files.FilePath) -> None:
        """Write the model.

        Args:
            path: The file; its ending chooses DOT, JSON, GraphML, GML or Open-PSA XML.

        Example:
            >>> pumps = rbd.parallel({"a": 0.9, "b": 0.9})
            >>> pumps.save("pumps.dot")
            >>> rbd.load("pumps.dot").blocks
            ('a', 'b')
        """
        from .saving import convert

        convert(self._model, path)

    def to_dict(self) -> dict[str, Any]:
        """The model in its JSON form.

        Returns:
            A new dict, which `from_dict` reads.

        Example:
            >>> rbd.series("a").to_dict()["edges"]
            [['IN', 'a'], ['a', 'OUT']]
        """
        return to_document(self._model.written())

    def __repr__(self) -> str:
        return f"<System{f' {quoted(self.name)}' if self.name else ''}: {overview(self._model)}>"

    def _repr_svg_(self) -> str | None:
        from .drawing.draw import plain_svg

        try:
            return plain_svg(evaluator_of(self))
        except RBDError:
            return None  # the notebook shows repr() instead


def model_of(system: System) -> Model:
    if not isinstance(system, System):
        raise InputError(f"expected a system, not {quoted(system)}", "Read one first, with rbd.load(path).")
    return system._model


def evaluator_of(system: System, method: str = AUTO) -> Evaluator:
    """One for each system and method, so that all the questions put to it share what is compiled."""
    model, method = model_of(system), values.choice(method, "the method", METHODS)
    if method not in system._evaluators:
        system._evaluators[method] = Evaluator(model, method)
    return system._evaluators[method]


def _copied(blocks: Mapping[Any, Any]) -> dict[Any, Any]:
    """A model remembers its changes, so it must not share a mapping that the caller may alter."""
    return {name: dict(data) if isinstance(data, Mapping) else data for name, data in blocks.items()}


def _plain(array: Array) -> float | Array:
    return array if array.ndim else float(array)


def _announce(model: Model, warnings: Iterable[str]) -> None:
    for text in warnings:
        warn(f"{model.file}: {text}" if model.file else text)


def checked(
    description: Description, parameters: Mapping[str, Any] | None = None, include_path: Sequence[files.FilePath] = ()
) -> Model:
    model = whole_model(description, parameters or {}, include_path, model_of)
    _announce(model, model.warnings)
    return model
