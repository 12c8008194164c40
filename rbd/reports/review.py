"""Run every analysis that applies to a system, and fill the report's sections with the answers.

Which analyses apply depends on the blocks' data: lifetime laws bring the life curves, repair times the availability,
and proof tests the PFD. A section that cannot be made, perhaps because of a limit, says why, and the others go on.

The verdict is the set of headline figures at the top of the report. The weak spot is the block with the highest
criticality, which is the share of the system's chance of failure that would go if that block were perfect. The PFD is
the probability of failure on demand. "Figure" means a number, except for the type `Figure`, which is a plot.
"""

import base64
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, TypeVar

from ..base.errors import LimitError, RBDError
from ..base.version import __version__
from ..commands.availability import availability
from ..commands.cuts import cuts
from ..commands.life import life
from ..commands.pfd import pfd
from ..drawing.annotations import Annotations, annotate, block_of
from ..evaluation.dependence import ignored_words, is_service_level
from ..evaluation.model_notes import alike_notes, overview
from ..markup.document import Table
from ..markup.formulas import FormulaPrinter
from ..markup.numbers import downtime_text, number_text, plural, quantity_text, reliability_text
from ..markup.render import as_html
from ..markup.result import Result, sentence
from ..measures.availability import AVAILABILITY
from ..measures.contract import Measure, View
from ..measures.first_failure import REPAIR
from ..measures.pfd import PFD, sil_text
from ..measures.reliability import RELIABILITY
from ..model.notes import Note, NoteKind
from ..plots.figures import picture
from ..plots.plot import curve_figure, importance_figure, title_of
from ..plots.studies import uncertainty_figure
from ..studies.importance import IMPORTANCES, Ranking, rank
from ..studies.minimal_sets import SetListing, likeliest_listing
from ..studies.subsystems import Subsystems, subdiagram_figures, subdiagram_frames
from ..studies.uncertainty import UncertaintyStudy, uncertain_in
from ..symbolic.closed_forms import closed_form, polynomial_form
from ..symbolic.symbols import in_diagram_order
from ..system import System, evaluator_of
from .assumptions import assumptions
from .diagram import diagram_section
from .sections import (
    Analysis,
    BlockRow,
    Blocks,
    Contents,
    CutRow,
    Cuts,
    Formulas,
    Importances,
    Mention,
    Picture,
    Refusal,
    SubsystemRow,
    Verdict,
    WeakSpot,
)
from .what_if import what_if

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Section = TypeVar("Section")

# These limits keep each section to about what a reviewer will still read.
_MOST_BLOCKS = 200  # in a table, or in a formula
_MOST_RANKED = 30  # rows of cut sets, and of importance
_MOST_SINGLES = 12  # single points of failure named at the top
_MOST_NAMES = 40  # in one cut set
_LONGEST_FORMULA = 6_000  # characters
_MOST_DEFINITIONS = 40  # lines of a formula
_HIGHEST_DEGREE = 60  # of the polynomial in p

# Where each sample of an uncertainty study needs the model built again, these keep the study to a few seconds.
_MOST_BLOCKS_TO_REBUILD = 30
_SLOW_SAMPLES = 200

_HOURS_IN_A_YEAR = 8760


def _attempt(section: Callable[[], Section]) -> Section | Refusal:
    """Return the section that the function makes, or a refusal that says why it could not."""
    try:
        return section()
    except RBDError as error:
        return Refusal(" ".join(filter(None, (f"Left out: {error.message}.", error.hint))))


def _embedded(figure: "Figure") -> str:
    """Return a figure as an SVG file in base 64."""
    return base64.b64encode(picture(figure, "svg")).decode()


def _tables(result: Result) -> str:
    """Return the tables of a command's result as HTML, without its prose."""
    return as_html(part for part in result._repr_parts_() if isinstance(part, Table))


def _is_on_method(note: str) -> bool:
    """Tell whether a note is about the method. Such a note stands in its own section, not under the assumptions."""
    return isinstance(note, Note) and note.kind is NoteKind.METHOD


class Review:
    """The analyses of one system. `contents` returns them as the report's sections.

    All the sections share one evaluator and one ranking. The analyses that feed the verdict are run when the review is
    made.
    """

    def __init__(self, system: System, time: float | str | None) -> None:
        self.system = system
        self.evaluator = evaluator_of(system)
        self.model = self.evaluator.model
        self.structure = self.evaluator.structure
        self.block_rows = self.evaluator.block_rows
        self.time = self.model.time_or_default(time)
        self.keys = {name: f"b{number}" for number, name in enumerate(self.model.blocks)}
        self.has_data = not self.block_rows.having(lambda block: block.law is None)
        self.has_lifetimes = self.has_data and self.block_rows.varies
        self.is_tested = self.has_data and bool(self.block_rows.having(lambda block: block.tests))
        # A block that is given only as a share of time up or down, a service level, counts as repaired too.
        self.is_repaired = self.has_data and bool(
            self.block_rows.having(lambda b: b.is_maintained or is_service_level(b))
        )
        self.is_solvable = self.has_data and (self.time is not None or not self.has_lifetimes)
        self.safety = _attempt(self._safety) if self.is_tested else None
        self.availability = _attempt(self._availability) if self.is_repaired and not self.is_tested else None
        self.repaired_life = (
            _attempt(self._repaired_life) if self.has_lifetimes and self.is_repaired and not self.is_tested else None
        )
        self.life = _attempt(self._life) if self.has_lifetimes else None
        self.uncertainty = _attempt(self._uncertainty) if self.has_data and uncertain_in(self.evaluator).laws else None

    @cached_property
    def view(self) -> View | None:
        """The blocks' states on which the weak spot, the cut sets and the diagram rest.

        They count repair if the model has it and it can be solved. Otherwise they ignore repair, and the view is None
        if data or a mission time are missing.
        """
        if self.is_repaired:
            with suppress(RBDError):
                return (PFD if self.is_tested else REPAIR).view(self.evaluator, self.time)
        return RELIABILITY.view(self.evaluator, self.time) if self.is_solvable else None

    @property
    def risk(self) -> str:
        """The words for what a block's criticality is a share of."""
        if not (self.view and self.view.repairs):
            return " ".join(filter(None, ("risk", ignored_words(self.model))))
        if self.is_tested:
            return "PFD"
        return "downtime" if self.view.moment is None else "chance of being down at the end"

    def contents(self) -> Contents:
        """Return every section of the report."""
        can_fail = bool(self.structure.blocks)
        ranked = can_fail and self.view is not None
        diagram = _attempt(self._diagram)
        return Contents(
            title=title_of(self.model),
            version=__version__,
            overview=overview(self.model),
            verdict=_attempt(self._verdict),
            weak_spot=_attempt(self._weak_spot) if ranked else None,
            diagram=diagram,
            what_if=_attempt(lambda: what_if(self.view, self.keys, diagram)) if ranked else None,
            subsystems=_attempt(self._subsystems) if ranked else [],
            uncertainty=self.uncertainty,
            blocks=self._blocks(),
            formula=_attempt(self._formula),
            cuts=_attempt(self._cuts) if can_fail else None,
            importance=_attempt(self._importance) if ranked else None,
            safety=self.safety,
            repaired_life=self.repaired_life,
            life=self.life,
            availability=self.availability,
            common_p=_attempt(self._common_p) if can_fail and not self.has_lifetimes else None,
            assumptions=[
                text[0].upper() + text[1:]
                for text in assumptions(
                    self.evaluator,
                    has_lifetimes=self.has_lifetimes,
                    is_tested=self.is_tested,
                    is_repaired=self.is_repaired,
                )
            ],
            warnings=self.model.warnings,
        )

    def _mention(self, name: str) -> Mention:
        return Mention(self.keys[name], self.model.shown_names.get(name, name))

    def _verdict(self) -> Verdict:
        """Return the headline figures.

        Those with repair or tests lead, if there are any, and the plain ones come second.
        """
        _ = self.block_rows.laws  # raises, naming any blocks without data
        leading = (self.safety, self.availability, self.repaired_life)
        with_repair = [figure for section in leading if isinstance(section, Analysis) for figure in section.headline]
        plain: list[tuple[str, str]] = []
        interval = list(self.uncertainty.headline) if isinstance(self.uncertainty, Analysis) else []
        if self.is_solvable and (self.has_lifetimes or not with_repair):
            outcome = self.evaluator.outcome(self.time)
            when = "" if outcome.time is None else f" at {number_text(self.time)} {self.model.clock.unit}"
            works, fails, nines = outcome.texts()
            plain += [(f"Reliability{when}", works), ("Unreliability", fails)]
            if not with_repair:
                plain.append(("Nines", nines))
        if isinstance(self.life, Analysis):
            plain += self.life.headline
        # The interval of uncertainty goes after the first two figures.
        if with_repair:
            with_repair[2:2] = interval
            return Verdict(with_repair, ignored_words(self.model), plain)
        plain[2:2] = interval
        return Verdict([(" ".join(filter(None, (label, ignored_words(self.model)))), text) for label, text in plain])

    @cached_property
    def ranking(self) -> Ranking:
        """The blocks' importance, in order of criticality."""
        assert self.view
        return rank(self.view, "criticality", fussell_vesely=True)

    def _weak_spot(self) -> WeakSpot:
        ((name, top),) = self.ranking.top(1).items()
        singles = self.ranking.single_points
        return WeakSpot(
            block=self._mention(name) if top["criticality"] > 0 else None,
            share=f"{100 * top['criticality']:.3g}%",
            risk=self.risk,
            singles=[*map(self._mention, singles[:_MOST_SINGLES])],
            more=len(singles[_MOST_SINGLES:]),
        )

    @cached_property
    def annotations(self) -> Annotations:
        """What the diagram says about the blocks; without importance and single points if those pass a limit."""
        try:
            return annotate(self.evaluator, self.time, self.view, self.ranking if self.view else None, spof=True)
        except LimitError:
            return annotate(self.evaluator, self.time)

    def _diagram(self) -> Picture:
        return diagram_section(self.model, self.annotations, self.keys)

    def _subsystems(self) -> list[SubsystemRow]:
        assert self.view
        frames = dict(islice(subdiagram_frames(self.model).items(), _MOST_BLOCKS))
        parts = Subsystems(self.model)
        return [
            SubsystemRow(
                keys=" ".join(sorted(self.keys[name] for name in parts.blocks_of(parts.vertices_in(frames[path])))),
                path=path,
                figures=[
                    number_text(own.reliability, 9),
                    number_text(own.unreliability, 4),
                    number_text(own.criticality, 4),
                ],
            )
            for path, own in subdiagram_figures(self.view, frames).items()
        ]

    def _leading_measure(self) -> Measure:
        """Return the measure of the figure that leads the verdict."""
        if self.is_tested:
            return PFD
        if isinstance(self.availability, Analysis):
            return AVAILABILITY
        return REPAIR if isinstance(self.repaired_life, Analysis) else RELIABILITY

    def _uncertainty(self) -> Analysis:
        """Return the uncertainty of the figure that leads the verdict."""
        measure = self._leading_measure()
        study = UncertaintyStudy(self.evaluator, measure, None if measure is AVAILABILITY else self.time)
        # `study.blocks` is None if the samples cannot be solved together, so that each needs the model built again.
        if not study.blocks and (len(self.model.blocks) > _MOST_BLOCKS_TO_REBUILD or measure is REPAIR):
            raise LimitError(
                "each draw of the parameters needs the whole analysis again", "'rbd uncertainty' does that."
            )
        found = study.run(None if study.blocks else _SLOW_SAMPLES, 0)
        label = measure.failure_title
        ends = [number_text(end, 3) for end in found.interval]
        if measure is AVAILABILITY and self.model.clock.is_time:
            label = "downtime per year"
            ends = [downtime_text(_HOURS_IN_A_YEAR * end) for end in found.interval]
        return Analysis(
            headline=[(f"{label[0].upper()}{label[1:]}, 5% to 95%", " to ".join(ends))],
            tables=as_html(found._repr_parts_()[:2]),
            notes=[note for note in found.notes if _is_on_method(note)],
            image=_embedded(uncertainty_figure(found)),
        )

    def _blocks(self) -> Blocks:
        rows = [
            BlockRow(
                block=self._mention(name),
                data=block.data_text(),
                group=block.dependence_text(),
                value=self.annotations.figures.get(name, ""),
            )
            for name, block in islice(self.model.blocks.items(), _MOST_BLOCKS)
        ]
        heading = "Reliability"
        if self.view and self.view.repairs:
            heading = "PFD" if self.is_tested else "Availability"
        return Blocks(rows=rows, heading=heading, more=len(self.model.blocks) - len(rows))

    def _formula(self) -> Formulas:
        import sympy

        if len(self.structure.blocks) > _MOST_BLOCKS:
            raise LimitError(
                f"the formula of {len(self.structure.blocks):,} blocks is too long to read", "'rbd formula' prints it."
            )
        form = closed_form(self.model)
        whole = sympy.Symbol("R")
        printer = FormulaPrinter({symbol: name for name, symbol in form.symbols.items()}, in_diagram_order(self.model))
        lines = [*form.definitions, (whole, form.expression)]
        if len(lines) > _MOST_DEFINITIONS or sum(len(printer.text(value)) for _, value in lines) >= _LONGEST_FORMULA:
            lines = []
        alike = None
        if sum(block.copies for block in self.block_rows.blocks) <= _HIGHEST_DEGREE:
            alike = printer.mathml(whole, polynomial_form(self.model).expression)
        return Formulas(
            equations=[printer.mathml(*line) for line in lines],
            alike=alike,
            notes=[*map(sentence, alike_notes(self.model))],
        )

    def _cuts(self) -> Cuts:
        """Return the likeliest minimal cut sets, or else the smallest.

        If there are too many, only the sets of up to three blocks are considered.
        """

        def listed_up_to(order: int | None) -> SetListing:
            if self.view:
                return likeliest_listing(self.view, _MOST_RANKED, order)
            return cuts(self.system, max_order=order, limit=_MOST_RANKED)

        try:
            found = listed_up_to(None)
        except LimitError:
            found = listed_up_to(3)
        weighed = self.view is not None
        rows = [
            CutRow(
                keys=" ".join(dict.fromkeys(self.keys[block_of(self.model, name)] for name in names)),
                names=[self.model.shown_names.get(name, name) for name in names[:_MOST_NAMES]],
                order=len(names),
                chance=number_text(chance, 3),
            )
            for names, chance in zip(found.sets, found.probabilities or [0.0] * len(found.sets))
        ]
        summary = plural(found.count, "minimal cut set")
        if found.max_order:
            summary += f" up to order {found.max_order}"
        order = f"those that add most to the {self.risk}" if weighed else "the smallest"
        return Cuts(rows=rows, summary=f"{summary}; {order} come first.", chances=weighed)

    def _importance(self) -> Importances:
        rows = [
            (self._mention(name), [number_text(value, 4) for value in row.values()])
            for name, row in self.ranking.top(_MOST_RANKED).items()
        ]
        image = _embedded(importance_figure(self.ranking))
        return Importances(
            measures=list(IMPORTANCES.values()), rows=rows, notes=self.ranking.notes, image=image, risk=self.risk
        )

    def _curves(self, kind: str, until: float | None = None, *, repair: bool = False) -> str:
        """Return a plot of the given kind, as an SVG file in base 64."""
        return _embedded(curve_figure({title_of(self.model): self.evaluator}, kind, until, repair=repair))

    def _common_p(self) -> Analysis:
        """Return the plot of the system's reliability if all the blocks had the same reliability, p."""
        return Analysis(notes=alike_notes(self.model), image=self._curves("polynomial"))

    def _life(self) -> Analysis:
        found = life(self.system, self.time)
        headline = [("MTTF", quantity_text(found.mttf, found.time_unit))]
        return Analysis(
            headline=headline,
            tables=_tables(found),
            notes=[note for note in found.notes if _is_on_method(note)],
            image=self._curves("life"),
        )

    def _repaired_life(self) -> Analysis:
        found = life(self.system, self.time, repair=True)
        headline = []
        if found.reliability is not None and found.unreliability is not None:
            label = f"No failure in {quantity_text(found.time, found.time_unit)}"
            headline.append((label, reliability_text(found.reliability, found.unreliability, 3)))
        headline.append(("Mean time to first failure", quantity_text(found.mttf, found.time_unit)))
        if found.mttf_bounds:  # the figures are then the pessimistic ends of their bounds
            headline = [(label, f"at least {text}") for label, text in headline]
        return Analysis(headline=headline, tables=_tables(found))

    def _availability(self) -> Analysis:
        found = availability(self.system)
        headline = [("Availability", reliability_text(found.availability, found.unavailability, 3))]
        if found.downtime_per_year is not None:
            headline.append(("Downtime per year", downtime_text(found.downtime_per_year)))
        image = _attempt(lambda: self._curves("availability")) if self.has_lifetimes else None
        return Analysis(headline=headline, tables=_tables(found), image=image if isinstance(image, str) else None)

    def _safety(self) -> Analysis:
        """Return the section on the probability of failure on demand."""
        found = pfd(self.system, self.time)
        headline = [("PFDavg", number_text(found.pfd_avg, 3)), ("SIL band, by the PFD alone", sil_text(found.sil))]
        headline.append(("Risk reduction factor", number_text(found.rrf, 3)))
        image = _attempt(lambda: self._curves("pfd", self.time))
        notes = [note for note in found.notes if _is_on_method(note)]
        return Analysis(
            headline=headline, tables=_tables(found), notes=notes, image=image if isinstance(image, str) else None
        )
