"""One self-contained HTML file for a design review."""

import base64
import math
import re
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from ..analysis.evaluator import Evaluator
from ..analysis.measures import MEASURES
from ..analysis.repairs import Repairs
from ..analysis.understanding import overview, understanding
from ..base.errors import LimitError, RBDError, blaming, visible
from ..base.version import __version__
from ..commands.availability import availability
from ..commands.cuts import cuts
from ..commands.formula import formula
from ..commands.importance import Importance, importance
from ..commands.life import life
from ..commands.solve import solve
from ..drawing.annotations import Annotations, annotate, block_of
from ..drawing.dot_picture import DotPicture
from ..drawing.draw import check_drawable
from ..formats import files
from ..markup.document import Table
from ..markup.numbers import nines_text, number_text, plural, reliability_text
from ..markup.render import as_html
from ..model.model import Model, Modelled, model_of
from ..plots.plot import picture, system_figure, title_of

_MOST_ROWS, _MOST_CUTS, _LONGEST_FORMULA = 200, 30, 6_000


def report(system: Modelled, path: files.FilePath, time: float | str | None = None) -> None:
    """Write the verdict, diagram, blocks, formula, cut sets, importance, curves and assumptions as HTML."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    model = model_of(system)
    files.ending(path, ("html", "htm"))
    files.refuse_overwrite(path, model.file)
    templates = Environment(loader=PackageLoader(__package__, ""), autoescape=True, undefined=StrictUndefined)
    templates.filters["visible"] = visible
    with blaming(model.file):
        page = templates.get_template("report.html").render(_Report(model, time).contents())
    files.write_file(path, page, model.file)


def _attempt(section: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    """A section that cannot be made says why, and the rest goes on."""
    try:
        return {"refusal": None, **section()}
    except RBDError as error:
        return {"refusal": " ".join(filter(None, (f"Left out: {error.message}.", error.hint)))}


class _Report:
    def __init__(self, model: Model, time: float | str | None) -> None:
        self.model, self.time = model, model.time_or_default(time)
        evaluator = Evaluator(model)
        self.structure, self.leaves = evaluator.structure, evaluator.leaves
        self.keys = {name: f"b{number}" for number, name in enumerate(model.blocks)}
        self.known = not self.leaves.having(lambda block: block.law is None)
        self.timed = self.known and self.leaves.varies
        self.repaired = self.known and bool(self.leaves.having(lambda block: block.mttr is not None))
        self.solvable = self.known and (self.time is not None or not self.timed)
        self.steady = False
        self.availability = _attempt(self._availability) if self.repaired else None
        # Without a mission time, the steady state is the one number that a repaired system has.
        self.steady = not self.solvable and self.availability is not None and not self.availability["refusal"]

    def contents(self) -> dict[str, Any]:
        numeric = self.solvable or self.steady
        return {
            "title": title_of(self.model),
            "version": __version__,
            "overview": overview(self.model),
            "life": (lifetime := _attempt(self._life) if self.timed else None),
            "verdict": _attempt(lambda: self._verdict(lifetime)),
            "weak_spot": _attempt(self._weak_spot) if numeric and self.structure.blocks else None,
            "diagram": _attempt(self._diagram),
            "blocks": self._blocks(),
            "formula": _attempt(self._formula),
            "cuts": _attempt(self._cuts) if self.structure.blocks else None,
            "importance": _attempt(self._importance) if numeric and self.structure.blocks else None,
            "availability": self.availability,
            "common_p": _attempt(lambda: self._figure("polynomial"))
            if not self.timed and self.structure.blocks
            else None,
            "assumptions": [text[0].upper() + text[1:] for text in self._assumptions()],
            "warnings": self.model.warnings,
        }

    def _verdict(self, lifetime: dict[str, Any] | None) -> dict[str, Any]:
        figures: list[tuple[str, str]] = []
        unit = self.model.clock.unit
        if self.solvable:
            solution = solve(self.model, self.time)
            when = "" if solution.time is None else f" at {number_text(self.time)} {unit}"
            figures += zip((f"Reliability{when}", "Unreliability", "Nines"), solution._texts())
        if self.availability and not self.availability["refusal"]:
            figures += self.availability["figures"][: 1 if self.solvable else None]
        if lifetime and not lifetime["refusal"]:
            figures.append(("MTTF without repair" if self.repaired else "MTTF", lifetime["mttf"]))
        if not self.known:
            _ = self.leaves.laws  # raises, naming the blocks without data
        return {"figures": figures}

    @cached_property
    def ranked(self) -> Importance:
        return importance(self.model, None if self.steady else self.time, availability=self.steady)

    def _weak_spot(self) -> dict[str, Any]:
        name, top = next(iter(self.ranked.blocks.items()))
        singles = self.ranked.single_points_of_failure
        return {
            "block": (self.keys[name], name) if top.criticality else None,
            "share": f"{100 * (top.criticality or 0):.3g}%",
            "singles": [(self.keys[name], name) for name in singles[:12]],
            "more": max(0, len(singles) - 12),
        }

    @cached_property
    def notes(self) -> Annotations:
        time = None if self.steady else self.time
        try:
            return annotate(
                self.model, time, self.steady, "criticality" if self.solvable or self.steady else None, True
            )
        except LimitError:
            return annotate(self.model, self.time)

    def _diagram(self) -> dict[str, Any]:
        check_drawable(self.model)
        drawing = DotPicture(self.model, self.notes)
        svg = drawing.rendered("svg").decode()
        keys = {element: [self.keys[name] for name in names] for element, names in drawing.blocks_by_id.items()}

        def focusable(match: re.Match[str]) -> str:
            return f'{match[0]} tabindex="0" data-blocks="{" ".join(keys[match[1]])}"' if match[1] in keys else match[0]

        svg = re.sub(r"<!--.*?-->|<title>.*?</title>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
        width = float(re.findall(r'width="([\d.]+)pt"', svg)[0])
        return {"svg": re.sub(r'<g id="([ne]\d+)"', focusable, svg), "least_width": round(width * 0.75)}

    def _blocks(self) -> dict[str, Any]:
        shown = list(self.model.blocks.items())[:_MOST_ROWS]
        values = self.notes.values
        rows = [
            (self.keys[n], n, b.data_text(), b.dependence_text(), values.get(n, "").partition("= ")[2])
            for n, b in shown
        ]
        heading = "Availability" if self.steady else "Reliability"
        return {"rows": rows, "heading": heading, "more": len(self.model.blocks) - len(shown)}

    def _formula(self) -> dict[str, Any]:
        import sympy

        if len(self.structure.blocks) > _MOST_ROWS:
            raise LimitError(
                f"the formula of {len(self.structure.blocks):,} blocks is too long to read", "'rbd formula' prints it."
            )
        nested, whole = formula(self.model), sympy.Symbol("R")
        equations = []
        if len(nested.definitions) < 40 and sum(len(text) for _, text in nested._lines()) < _LONGEST_FORMULA:
            equations = [nested._printer().mathml(*pair) for pair in (*nested.definitions, (whole, nested.expression))]
        alike = None
        if sum(block.copies for block in self.leaves.blocks) <= 60:
            polynomial = formula(self.model, identical=True)
            alike = polynomial._printer().mathml(whole, polynomial.expression)
        return {"equations": equations, "alike": alike}

    def _cuts(self) -> dict[str, Any]:
        try:
            found = cuts(self.model, limit=_MOST_ROWS * 5)
        except LimitError:
            found = cuts(self.model, max_order=3, limit=_MOST_ROWS * 5)
        chances = self._unit_unreliabilities()
        sets = [
            (names, math.prod(chances[block_of(self.model, n)] for n in names) if chances else 0)
            for names in found.sets
        ]
        sets.sort(key=lambda entry: -entry[1])
        rows = [
            (
                " ".join(dict.fromkeys(self.keys[block_of(self.model, n)] for n in names)),
                names[:40],
                len(names),
                number_text(chance, 3),
            )
            for names, chance in sets[:_MOST_CUTS]
        ]
        summary = plural(found.count, "minimal cut set") + f" up to order {found.max_order}" * bool(found.max_order)
        among = f" among the {len(sets):,} smallest" * found.truncated
        order = f"the likeliest{among}" if chances else "the smallest"
        return {"rows": rows, "summary": f"{summary}; {order} come first.", "chances": bool(chances)}

    def _unit_unreliabilities(self) -> dict[str, float]:
        leaves = self.leaves
        if self.steady:
            fails = Repairs(leaves).steady_units[1]
        elif self.solvable:
            fails = leaves.unit_pairs(np.array([self.time or 0.0]))[1]
        else:
            return {}
        return dict(zip(leaves.names, fails[leaves.rows, 0].tolist()))

    def _importance(self) -> dict[str, Any]:
        rows = [
            (self.keys[name], name, [number_text(getattr(row, measure), 4) for measure in MEASURES])
            for name, row in list(self.ranked.blocks.items())[:_MOST_CUTS]
        ]
        notes = [note for note in self.ranked.notes if "undefined" in note]
        return {"rows": rows, "measures": MEASURES.values(), "notes": notes, **self._figure("importance")}

    def _figure(self, kind: str) -> dict[str, Any]:
        time = self.time if kind == "importance" and not self.steady else None
        figure = system_figure({title_of(self.model): self.model}, kind, time, "criticality", self.steady)
        figure.suptitle("")
        return {"image": base64.b64encode(picture(figure, "svg")).decode()}

    def _life(self) -> dict[str, Any]:
        found = life(self.model, self.time)
        tables = [part for part in found._parts() if isinstance(part, Table)]
        return {
            "mttf": found._duration(found.mttf),
            "tables": as_html(tables),
            "notes": found.notes,
            **self._figure("life"),
        }

    def _availability(self) -> dict[str, Any]:
        found = availability(self.model)
        figures = [("Availability", reliability_text(found.availability, found.unavailability))]
        figures += [("Unavailability", number_text(found.unavailability)), ("Nines", nines_text(found.unavailability))]
        curve = self._figure("availability") if self.timed and Repairs(self.leaves).is_markovian else {"image": None}
        return {"figures": figures, "tables": as_html(found._parts()[:1]), **curve}

    def _assumptions(self) -> list[str]:
        model = self.model
        blocks = model.blocks.values()
        statements = {
            "each block either works or has failed, and the system works while its source reaches its sink": True,
            "blocks fail independently" + ", but for the common causes named" * bool(model.common_causes): True,
            "a block that is drawn more than once is one physical block": bool(model.network.shared)
            and not model.common_causes,
            "reliability, life and MTTF ignore repair": self.timed,
            "availability has each block repaired independently, to as good as new": self.repaired,
            "standby spares switch in at once, and a switch-over that fails ends its group": any(
                b.standby for b in blocks
            ),
            "results are exact up to rounding and integration error; nothing is simulated": True,
        }
        return [text for text, applies in statements.items() if applies] + understanding(model, self.structure)
