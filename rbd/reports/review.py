"""Put every question that applies to a system, and fill the report's sections with the answers."""

import base64
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import Any, TypeVar

from ..base.errors import LimitError, RBDError
from ..base.version import __version__
from ..commands.availability import availability
from ..commands.cuts import cuts
from ..commands.life import life
from ..commands.pfd import pfd
from ..drawing.annotations import Annotations, annotate, block_of
from ..drawing.looks import Look
from ..drawing.rails.picture import RailsPicture, with_opened
from ..evaluation.dependence import ignored_words, is_service_level
from ..evaluation.model_notes import alike_notes, overview, reading_notes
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
    Opened,
    Picture,
    Refusal,
    SubsystemRow,
    Verdict,
    WeakSpot,
)
from .what_if import what_if

Section = TypeVar("Section")

# About what a reviewer will still read.
_MOST_BLOCKS, _MOST_RANKED, _MOST_SINGLES, _MOST_NAMES = 200, 30, 12, 40
_MOST_OPENED = 30
_MOST_REDRAWN, _SLOW_DRAWS = 30, 200  # blocks and draws, where each draw needs a model: a few seconds
_LONGEST_FORMULA, _MOST_DEFINITIONS, _HIGHEST_DEGREE = 6_000, 40, 60


def _attempt(section: Callable[[], Section]) -> Section | Refusal:
    """A section that cannot be made says why, and the rest goes on."""
    try:
        return section()
    except RBDError as error:
        return Refusal(" ".join(filter(None, (f"Left out: {error.message}.", error.hint))))


def _embedded(figure: Any) -> str:
    return base64.b64encode(picture(figure, "svg")).decode()


def _opened(part: RailsPicture) -> Opened:
    svg = part.rendered("svg")
    return Opened(
        part.heading, base64.b64encode(svg).decode(), round(float(re.findall(rb'width="([\d.]+)pt"', svg)[0]))
    )


def _tables(result: Result) -> str:
    return as_html(part for part in result._repr_parts_() if isinstance(part, Table))


def _is_on_method(note: str) -> bool:
    """Such a note stands in its own section. All the others are gathered under the assumptions."""
    return isinstance(note, Note) and note.kind is NoteKind.METHOD


class Review:
    """All the sections share one evaluator and one ranking."""

    def __init__(self, system: System, time: float | str | None) -> None:
        self.system, self.evaluator = system, evaluator_of(system)
        self.model, self.structure, self.block_rows = (
            self.evaluator.model,
            self.evaluator.structure,
            self.evaluator.block_rows,
        )
        self.time = self.model.time_or_default(time)
        self.keys = {name: f"b{number}" for number, name in enumerate(self.model.blocks)}
        self.known = not self.block_rows.having(lambda block: block.law is None)
        self.timed = self.known and self.block_rows.varies
        self.tested = self.known and bool(self.block_rows.having(lambda block: block.tests))
        self.repaired = self.known and bool(self.block_rows.having(lambda b: b.is_maintained or is_service_level(b)))
        self.solvable = self.known and (self.time is not None or not self.timed)
        self.safety = _attempt(self._safety) if self.tested else None
        self.availability = _attempt(self._availability) if self.repaired and not self.tested else None
        self.repaired_life = _attempt(self._repaired_life) if self.timed and self.repaired and not self.tested else None
        self.life = _attempt(self._life) if self.timed else None
        self.uncertainty = _attempt(self._uncertainty) if self.known and uncertain_in(self.evaluator).laws else None

    @cached_property
    def view(self) -> View | None:
        """What the weak spot, the cut sets and the picture rest on: repair, wherever that can be had."""
        if self.repaired:
            with suppress(RBDError):
                return (PFD if self.tested else REPAIR).view(self.evaluator, self.time)
        return RELIABILITY.view(self.evaluator, self.time) if self.solvable else None

    @property
    def risk(self) -> str:
        """What the shares are of, in words."""
        if not (self.view and self.view.repairs):
            return " ".join(filter(None, ("risk", ignored_words(self.model))))
        return "PFD" if self.tested else "downtime" if self.view.moment is None else "chance of being down at the end"

    def contents(self) -> Contents:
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
            common_p=_attempt(lambda: Analysis(notes=alike_notes(self.model), image=self._curves("polynomial")))
            if can_fail and not self.timed
            else None,
            assumptions=[text[0].upper() + text[1:] for text in self._assumptions()],
            warnings=self.model.warnings,
        )

    def _mention(self, name: str) -> Mention:
        return Mention(self.keys[name], self.model.shown_names.get(name, name))

    def _verdict(self) -> Verdict:
        _ = self.block_rows.laws  # raises, naming any blocks without data
        leading = (self.safety, self.availability, self.repaired_life)
        first = [figure for section in leading if isinstance(section, Analysis) for figure in section.headline]
        plain: list[tuple[str, str]] = []
        doubt = list(self.uncertainty.headline) if isinstance(self.uncertainty, Analysis) else []
        if self.solvable and (self.timed or not first):
            outcome = self.evaluator.outcome(self.time)
            when = "" if outcome.time is None else f" at {number_text(self.time)} {self.model.clock.unit}"
            works, fails, nines = outcome.texts()
            plain += [(f"Reliability{when}", works), ("Unreliability", fails)]
            if not first:
                plain.append(("Nines", nines))
        if isinstance(self.life, Analysis):
            plain += self.life.headline
        if first:
            first[2:2] = doubt
            return Verdict(first, ignored_words(self.model), plain)
        plain[2:2] = doubt
        return Verdict([(" ".join(filter(None, (label, ignored_words(self.model)))), text) for label, text in plain])

    @cached_property
    def ranking(self) -> Ranking:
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
        try:
            return annotate(self.evaluator, self.time, self.view, self.ranking if self.view else None, spof=True)
        except LimitError:
            return annotate(self.evaluator, self.time)

    def _diagram(self) -> Picture:
        drawing = Look(self.model).picture(self.annotations)
        svg = drawing.rendered("svg").decode()
        keys = {element: [self.keys[name] for name in names] for element, names in drawing.blocks_by_id.items()}

        def focusable(match: re.Match[str]) -> str:
            return f'{match[0]} tabindex="0" data-blocks="{" ".join(keys[match[1]])}"' if match[1] in keys else match[0]

        inner = islice(with_opened(drawing, None, _MOST_OPENED), 1, None) if isinstance(drawing, RailsPicture) else ()
        opened = [_opened(part) for part in inner]
        svg = re.sub(r"<!--.*?-->|<title>.*?</title>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
        width = float(re.findall(r'width="([\d.]+)pt"', svg)[0])
        svg = re.sub(r'<g id="([nec]\d+)"', focusable, svg)
        return Picture(svg=svg, least_width=round(width * 0.75), routes=drawing.routes_by_id, opened=opened)

    def _subsystems(self) -> list[SubsystemRow]:
        assert self.view
        frames, parts = dict(islice(subdiagram_frames(self.model).items(), _MOST_BLOCKS)), Subsystems(self.model)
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
        if self.tested:
            return PFD
        if isinstance(self.availability, Analysis):
            return AVAILABILITY
        return REPAIR if isinstance(self.repaired_life, Analysis) else RELIABILITY

    def _uncertainty(self) -> Analysis:
        """Of the figure that leads the verdict."""
        measure = self._leading_measure()
        study = UncertaintyStudy(self.evaluator, measure, None if measure is AVAILABILITY else self.time)
        if not study.blocks and (len(self.model.blocks) > _MOST_REDRAWN or measure is REPAIR):
            raise LimitError(
                "each draw of the parameters needs the whole analysis again", "'rbd uncertainty' does that."
            )
        found = study.run(None if study.blocks else _SLOW_DRAWS, 0)
        label, ends = measure.failure_title, [number_text(end, 3) for end in found.interval]
        if measure is AVAILABILITY and self.model.clock.is_time:
            label, ends = "downtime per year", [downtime_text(8760 * end) for end in found.interval]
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
        heading = ("PFD" if self.tested else "Availability") if self.view and self.view.repairs else "Reliability"
        return Blocks(rows=rows, heading=heading, more=len(self.model.blocks) - len(rows))

    def _formula(self) -> Formulas:
        import sympy

        if len(self.structure.blocks) > _MOST_BLOCKS:
            raise LimitError(
                f"the formula of {len(self.structure.blocks):,} blocks is too long to read", "'rbd formula' prints it."
            )
        form, whole = closed_form(self.model), sympy.Symbol("R")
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
        summary = plural(found.count, "minimal cut set") + f" up to order {found.max_order}" * bool(found.max_order)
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

    def _curves(self, kind: str, until: float | None = None, repair: bool = False) -> str:
        return _embedded(curve_figure({title_of(self.model): self.evaluator}, kind, until, repair=repair))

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
        image = _attempt(lambda: self._curves("availability")) if self.timed else None
        return Analysis(headline=headline, tables=_tables(found), image=image if isinstance(image, str) else None)

    def _safety(self) -> Analysis:
        found = pfd(self.system, self.time)
        headline = [("PFDavg", number_text(found.pfd_avg, 3)), ("SIL band, by the PFD alone", sil_text(found.sil))]
        headline.append(("Risk reduction factor", number_text(found.rrf, 3)))
        image = _attempt(lambda: self._curves("pfd", self.time))
        notes = [note for note in found.notes if _is_on_method(note)]
        return Analysis(
            headline=headline, tables=_tables(found), notes=notes, image=image if isinstance(image, str) else None
        )

    def _assumptions(self) -> list[str]:
        model = self.model
        laws = bool(model.parameters.laws)
        statements = {
            "each block either works or has failed, and the system works while its source reaches its sink": True,
            "blocks fail independently, but for any common causes, spares and shared loads that are named": True,
            "a block that is drawn more than once is one physical block": bool(model.network.shared)
            and not model.common_causes,
            "results are exact up to rounding and integration error; nothing is simulated": not laws,
            "point values are exact, with the parameters at their means; only their uncertainty is drawn": laws,
        }
        general = [text for text, applies in statements.items() if applies]
        if model.crews and not self.repaired:
            general.append(f"the model has {plural(model.crews, 'crew')}, but no block has a repair time")
        return general + reading_notes(model, self.structure) + self._assumptions_by_figure()

    def _assumptions_by_figure(self) -> list[str]:
        """The figures with and without repair assume different things, so each assumption names its own."""
        model = self.model
        without_repair: list[str] = [note for note in RELIABILITY.notes(model) if note.kind is NoteKind.ASSUMPTION]
        if any(block.standby for block in model.blocks.values()):
            without_repair.append("standby spares switch in at once, and a switch-over that fails ends its group")
        if not self.repaired:
            return (["nothing is repaired"] if self.timed else []) + without_repair
        if self.timed:
            without_repair.insert(0, "nothing is tested or repaired" if self.tested else "nothing is repaired")
        measure = PFD if self.tested else AVAILABILITY
        with_repair = "the PFDavg" if self.tested else "the availability and the other figures with repair"
        return [
            *(f"for {with_repair}, {note}" for note in measure.notes(model)),
            *(
                f"for the reliability and the life {ignored_words(model) or 'without repair'}, {note}"
                for note in without_repair
            ),
        ]
