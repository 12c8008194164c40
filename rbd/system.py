"""The `System` class, which is the object that users hold, and the functions by which the rest of rbd looks inside it.

A system wraps a checked `Model`, and keeps the evaluators that have been compiled from it. The functions of `commands/`
reach these through `model_of` and `evaluator_of`. The ways to make a system are in `sources.py`.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

from .base.errors import InputError, RBDError, quoted, warn
from .base.numerics import Array
from .evaluation.evaluator import Evaluator
from .evaluation.model_notes import alike_notes, overview
from .formats import files, models
from .loading import whole_model, with_subdiagrams
from .model.description import Description, Nestable
from .model.model import Model
from .model.nesting import structures
from .model.quantities import values
from .model.quantities.parameters import read_definitions
from .model.recipe import BlockData, Change
from .structure.core_gates import AUTO, METHODS

if TYPE_CHECKING:
    import networkx
    import sympy

    from .studies.minimal_sets import MinimalSets


class System(Nestable):
    """An immutable reliability block diagram.

    Make one with `load`, `loads`, `from_expression`, `from_dict`, `from_networkx`, `from_pydot`, `series`, `parallel`
    or `k_of_n`. `a & b` joins two systems in series, and `a | b` in parallel. A float on either side is a new block.

    Attributes:
        name: The diagram's name, or "" if it has none.
        source: The name of the node at which the diagram starts.
        sink: The name of the node at which the diagram ends.
        blocks: The names of the physical blocks: nodes, failing links and common causes.
        graph: The diagram, as a frozen networkx graph.

    Examples:
        >>> cooling = rbd.series(rbd.parallel({"a": 0.9, "b": 0.9}), {"valve": 0.95})
        >>> cooling.blocks
        ('a', 'b', 'valve')
    """

    def __init__(self, _source: object) -> None:
        if not isinstance(_source, Model | structures.Composite):
            raise InputError("a System is not made directly", "Use rbd.load, rbd.from_dict or rbd.series.")
        self._source: Model | structures.Composite = _source

    def __setattr__(self, name: str, value: object) -> None:
        # Only `__init__` may set anything. Cached properties write straight to `__dict__`, so they do not come here.
        if name != "_source" or name in vars(self):
            raise AttributeError("a System is immutable; with_data() makes a changed one")
        super().__setattr__(name, value)

    @cached_property
    def _model(self) -> Model:
        # A composed system becomes a diagram only when first used, so that building it step by step takes linear time.
        if isinstance(self._source, Model):
            return self._source
        from .model.nesting import operators
        from .model.nesting.compose import draw_structure  # a model from a DOT file should not wait for this

        description = Description()
        draw_structure(self._source, description)
        description.warnings += operators.reuse_warnings(self._source)
        return checked(description)

    @cached_property
    def _evaluators(self) -> dict[str, Evaluator]:
        return {}

    def __reduce__(self) -> tuple[Any, ...]:
        return System, (self._source,)  # a pickle leaves out the compiled evaluators

    def __and__(self, other: "System | float") -> "System":
        return _joined(None, self, other)

    def __rand__(self, other: float) -> "System":
        return _joined(None, other, self)

    def __or__(self, other: "System | float") -> "System":
        return _joined(1, self, other)

    def __ror__(self, other: float) -> "System":
        return _joined(1, other, self)

    @property
    def name(self) -> str:
        """The diagram's name, or "" if it has none."""
        return self._model.description.name

    @property
    def source(self) -> str:
        """The name of the node at which the diagram starts."""
        return self._model.source

    @property
    def sink(self) -> str:
        """The name of the node at which the diagram ends."""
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
        """Return a copy of the system in which blocks have new data.

        Args:
            blocks: The new data, by block name. Each is a reliability, a mapping of attributes, a scipy.stats
                distribution, or a system to put in the block's place. The key "BLOCK.ATTRIBUTE" sets one attribute.
            default: The data for every block that has none.
            parameters: New values for named parameters.
            table: A CSV file or a workbook with a row for each block. `blocks` wins where both give a value.
            sheet: The name of the table's sheet, if it is in a workbook.
            encoding: The table's code page, if it is not Unicode.
            column: The roles of the table's columns, as in {"block": "Part", "fit": "Base_FIT"}. None in place of a
                heading says that no column has the role.

        Returns:
            A new system. This one stays as it is.

        Examples:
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
            from .model.changes.apply import changed  # a plain solve should not wait for this package

            model = changed(model, Change(data, read_definitions(parameters or {}), default))
            model = with_subdiagrams(model, {}, (), model_of)
        _issue_warnings(model, [text for text in model.warnings if text not in self._model.warnings])
        return System(model)

    @overload
    def reliability(self, t: float | str | None = None) -> float: ...
    @overload
    def reliability(self, t: Any = None, *, blocks: Mapping[Any, Any] | None = None) -> Array: ...
    def reliability(self, t: Any = None, *, blocks: Mapping[Any, Any] | None = None) -> float | Array:
        """Return the probability that the system works.

        Args:
            t: A time, or an array of times. By default it is the model's own mission time.
            blocks: Reliabilities to use in place of some blocks' data, by block name. Each is a number, or an array
                that broadcasts with `t`.

        Returns:
            A float, or an array if any argument is an array.

        Examples:
            >>> pumps = rbd.parallel({"a": 0.9, "b": 0.9})
            >>> pumps.reliability(blocks={"a": [0, 0.5, 1]})
            array([0.9 , 0.95, 1.  ])
        """
        from .studies.block_arrays import system_pair

        return _float_if_scalar(system_pair(evaluator_of(self), t, blocks)[0])

    @overload
    def unreliability(self, t: float | str | None = None) -> float: ...
    @overload
    def unreliability(self, t: Any = None, *, blocks: Mapping[Any, Any] | None = None) -> Array: ...
    def unreliability(self, t: Any = None, *, blocks: Mapping[Any, Any] | None = None) -> float | Array:
        """Return the probability that the system has failed.

        It is not computed as 1 - R, so it keeps its relative precision however small it is.

        Args:
            t: A time, or an array of times. By default it is the model's own mission time.
            blocks: Reliabilities to use in place of some blocks' data, by block name. Each is a number, or an array
                that broadcasts with `t`.

        Returns:
            A float, or an array if any argument is an array.

        Examples:
            >>> sure = rbd.parallel({"a": {"q": 1e-10}, "b": {"q": 1e-20}})
            >>> print(f"{sure.unreliability():.6g}")
            1e-30
        """
        from .studies.block_arrays import system_pair

        return _float_if_scalar(system_pair(evaluator_of(self), t, blocks)[1])

    def formula(self, *, expand: bool = False, of_time: bool = False) -> "sympy.Expr":
        """Return the system's reliability as one symbolic expression.

        For a large diagram use `rbd.formula`, which gives names to subexpressions.

        Args:
            expand: Multiply the expression out into a sum of products.
            of_time: Give the reliability as a function of time, from the blocks' lifetime laws.

        Returns:
            A sympy expression in P_x, the reliability of block x, or in the time t.

        Examples:
            >>> rbd.parallel("a", "b").formula(expand=True)
            -P_a*P_b + P_a + P_b
        """
        from .symbolic.closed_forms import closed_form

        return closed_form(self._model, expand=expand, of_time=of_time, inline=True).expression

    def polynomial(self) -> "sympy.Poly":
        """Return the system's reliability when every block has the same reliability, p.

        Returns:
            A sympy polynomial in p, with exact integer coefficients.

        Examples:
            >>> rbd.k_of_n(2, "a", "b", "c").polynomial().as_expr()
            -2*p**3 + 3*p**2
        """
        self._model.refuse_phases("a polynomial in one reliability", "Use formula(), which follows the phases.")
        import sympy

        from .symbolic.closed_forms import coefficients

        _issue_warnings(self._model, alike_notes(self._model))
        highest_power_first = coefficients(self._model)[::-1]
        return sympy.Poly(highest_power_first, sympy.Symbol("p"))

    def minimal_paths(self, max_order: int | None = None, *, phase: str | None = None) -> "MinimalSets":
        """Return the minimal path sets: the sets of blocks that are just enough to make the system work.

        Args:
            max_order: The largest number of blocks in a set. Larger sets are left out.
            phase: For a mission, the phase whose structure is meant.

        Returns:
            An iterable of the sets, smallest first. Each is found only when it is asked for.

        Examples:
            >>> cooling = rbd.series(rbd.parallel({"a": 0.9, "b": 0.9}), {"valve": 0.95})
            >>> sorted(map(sorted, cooling.minimal_paths()))
            [['a', 'valve'], ['b', 'valve']]
        """
        from .studies.minimal_sets import MinimalSets, minimal_family, model_for_sets

        return MinimalSets(minimal_family(model_for_sets(self._model, phase), cuts=False, max_order=max_order))

    def minimal_cuts(self, max_order: int | None = None, *, phase: str | None = None) -> "MinimalSets":
        """Return the minimal cut sets: the sets of blocks whose failure is just enough to stop the system.

        Args:
            max_order: The largest number of blocks in a set. Larger sets are left out.
            phase: For a mission, the phase whose structure is meant.

        Returns:
            An iterable of the sets, smallest first. Each is found only when it is asked for.

        Examples:
            >>> cooling = rbd.series(rbd.parallel({"a": 0.9, "b": 0.9}), {"valve": 0.95})
            >>> [sorted(cut) for cut in cooling.minimal_cuts()]
            [['valve'], ['a', 'b']]
        """
        from .studies.minimal_sets import MinimalSets, minimal_family, model_for_sets

        return MinimalSets(minimal_family(model_for_sets(self._model, phase), cuts=True, max_order=max_order))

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
        channels: bool = False,
        capacity: bool = False,
        demand: Any = None,
        phase: str | None = None,
        **other_measure: bool,
    ) -> None:
        """Write a picture of the diagram, annotated with its figures.

        Args:
            path: The file to write. Its ending chooses SVG, PNG, PDF or DOT.
            time: The mission time, such as 1000 or "5y". By default it is the model's own.
            availability: Show the availability: in the long run, or at `time` if that is given.
            importance: The importance measure to colour the blocks by, such as "criticality".
            spof: Mark the single points of failure.
            highlight: The names of blocks to highlight.
            highlight_path: The number of a minimal path set to highlight, counted from 1.
            highlight_cut: The number of a minimal cut set to highlight, counted from 1.
            logic: Draw the minimal paths as parallel chains, in place of the diagram.
            fault_tree: Draw the equivalent fault tree, in place of the diagram.
            repair: Give the system's reliability with repair, and show and rank the blocks by their availability.
            style: The layout: "rails" for boxes on right-angled lines, or "graph". By default it is "rails" if the
                diagram reduces far enough to series and parallel groups.
            page: The page that the diagram is folded to fit: "a4", "a4-upright", "letter" or "none".
            depth: The number of levels of subsystems to open. By default as many are opened as fit.
            pfd: Show the PFDavg, the average probability of failure on demand.
            channels: Draw each vote as its channels side by side, with its common cause in series after it.
            capacity: Show the production availability, the bottleneck and each block's share of the loss.
            demand: With `capacity`, what should be delivered: a value, a list of loads or a table's file.
            phase: The phase of a mission to show. By default all its phases are shown, one under another.
            other_measure: The keyword that chooses any other measure, set to True.

        Examples:
            >>> cooling = rbd.series(rbd.parallel({"a": 0.9, "b": 0.9}), {"valve": 0.95})
            >>> cooling.draw("cooling.svg", importance="criticality", spof=True)
        """
        from .drawing.draw import draw
        from .measures.registry import chosen_measure

        measure = chosen_measure(availability=availability, repair=repair, pfd=pfd, capacity=capacity, **other_measure)
        draw(
            evaluator_of(self),
            path,
            time,
            measure=measure,
            demand=demand,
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
            channels=channels,
            phase=phase,
        )

    def save(self, path: files.FilePath) -> None:
        """Write the model to a file.

        Args:
            path: The file to write. Its ending chooses DOT, JSON, GraphML, GML or Open-PSA XML.

        Examples:
            >>> pumps = rbd.parallel({"a": 0.9, "b": 0.9})
            >>> pumps.save("pumps.dot")
            >>> rbd.load("pumps.dot").blocks
            ('a', 'b')
        """
        from .saving import convert

        convert(self._model, path)

    def to_dict(self) -> dict[str, Any]:
        """Return the model in its JSON form.

        Returns:
            A new dict, which `from_dict` reads.

        Examples:
            >>> rbd.series("a").to_dict()["edges"]
            [['IN', 'a'], ['a', 'OUT']]
        """
        from .formats.json.writer import to_document

        return to_document(self._model.written())

    def __repr__(self) -> str:
        name = f" {quoted(self.name)}" if self.name else ""
        return f"<System{name}: {overview(self._model)}>"

    def _repr_svg_(self) -> str | None:
        from .drawing.draw import plain_svg

        try:
            return plain_svg(evaluator_of(self))
        except RBDError:
            return None  # the notebook shows repr() instead


def model_of(system: System) -> Model:
    """Return a system's checked model, or refuse an argument that is not a system."""
    if not isinstance(system, System):
        raise InputError(f"expected a system, not {quoted(system)}", "Read one first, with rbd.load(path).")
    return system._model


def evaluator_of(system: System, method: str = AUTO) -> Evaluator:
    """Return the system's evaluator for a method. It is cached, so that the structure is compiled only once."""
    model = model_of(system)
    method = values.choice(method, "the method", METHODS)
    if method not in system._evaluators:
        system._evaluators[method] = Evaluator(model, method)
    return system._evaluators[method]


def _joined(k: int | None, *operands: object) -> System:
    """Return the operands of `&` in series if k is None, or those of `|` in parallel if it is 1."""
    from .model.nesting import operators

    parts = [each._source if isinstance(each, System) else operators.unnamed_block(each) for each in operands]
    return System(operators.joined(k, parts))


def _copied(blocks: Mapping[Any, Any]) -> dict[Any, Any]:
    """Return a copy of block data. A model remembers its changes, so it must not share a mapping with the caller."""
    return {name: dict(data) if isinstance(data, Mapping) else data for name, data in blocks.items()}


def _float_if_scalar(array: Array) -> float | Array:
    return array if array.ndim else float(array)


def _issue_warnings(model: Model, warnings: Iterable[str]) -> None:
    for text in warnings:
        warn(f"{model.file}: {text}" if model.file else text)


def checked(
    description: Description, parameters: Mapping[str, Any] | None = None, include_path: Sequence[files.FilePath] = ()
) -> Model:
    """Build the model of a description, with its subdiagrams in place, and issue its warnings."""
    model = whole_model(description, parameters or {}, include_path, model_of)
    _issue_warnings(model, model.warnings)
    return model
