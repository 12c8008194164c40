"""Solve the edited files, and keep account of how a route's figures compare with theirs."""

import math
import re
import traceback
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from random import Random
from typing import Any

import pytest

import rbd
from rbd.model.attributes import ATTRIBUTES

from .generator import DEFAULT_SEEDS, draw_model, seeds
from .measures import MEASURES, Measure
from .models import Diagram, elements
from .writing import Writer

# The least exact of the solvers promise 1e-7, and the faults that are sought here are far larger.
TOLERANCE = 1e-6
# A refusal must name an element, an attribute, or one of these.
FEATURES = ("common cause", "common-cause group", "subdiagram", "proof test", "spare", "load", "law", "Open-PSA")
MOST_SHOWN = 5

_solved: dict[tuple[str, ...], float | rbd.RBDError] = {}


class Case:
    """One model, which is written to a folder in the style that its seed picks."""

    def __init__(self, seed: int, model: Diagram, folder: Path) -> None:
        self.seed = seed
        self.model = model
        self.folder = folder
        self.random = Random(seed)
        self.path = self.write(model, "given")

    def write(self, model: Diagram, name: str) -> Path:
        writer = Writer(Random(self.seed))
        return _save(writer, writer.write(model), self.folder / name)

    def load(self, **options: Any) -> rbd.System:
        return rbd.load(self.path, **options)

    def solve(self, edited: Diagram, measure: Measure) -> float | rbd.RBDError:
        """Return the figure of the edited file, or its refusal."""
        writer = Writer()
        top = writer.write(edited)
        key = (measure.name, str(measure.time(edited)), *writer.files.values())
        if key not in _solved:
            try:
                _solved[key] = measure.of(rbd.load(_save(writer, top, self.folder / "edited")), edited)
            except rbd.RBDError as error:
                _solved[key] = error
        return _solved[key]

    def measures(self, among: Sequence[Measure] = MEASURES) -> list[Measure]:
        """Return those that the model has a figure for."""
        return [measure for measure in among if not isinstance(self.solve(self.model, measure), rbd.RBDError)]

    def in_turn(self, among: Sequence[Measure] = MEASURES) -> list[Measure]:
        """Return one of those measures, for a route that is too slow for all; or none, if the model has none."""
        measures = self.measures(among)
        return [measures[self.seed % len(measures)]] if measures else []


class Ledger:
    """It gathers every disagreement of one route, so that a failure shows their whole kind."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.faults: list[str] = []
        self.compared: Counter[str] = Counter()
        self.refusals: list[str] = []

    def cases(self, draw: Callable[[int], Diagram] = draw_model, *, every: int = 1) -> Iterator[Case]:
        """A slow route takes `every` third or ninth model, which still meets each stage and family in time."""
        for seed in seeds()[::every]:
            yield Case(seed, draw(seed), self.folder / f"{draw.__name__}_{seed}")

    def fault(self, case: Case, route: str, problem: str) -> None:
        files = "".join(f"\n{path.name}: {path.read_text('utf-8')}" for path in sorted(case.path.parent.iterdir()))
        self.faults.append(f"seed {case.seed}, {route}: {problem}{files}")

    @contextmanager
    def attempt(self, case: Case, route: str) -> Iterator[None]:
        """Let the route refuse by name. Any other error is a fault."""
        try:
            yield
        except rbd.RBDError as error:
            self.refusals.append(f"seed {case.seed}, {route}: {error.message}")
            if not _names_its_cause(error, case.model):
                self.fault(case, route, f"the refusal names no block, attribute or feature: {error}")
        except Exception:
            self.fault(case, route, traceback.format_exc(limit=-2))

    def expect(self, case: Case, route: str, topic: str, *, holds: bool, problem: str) -> None:
        self.compared[topic] += 1
        if not holds:
            self.fault(case, f"{route}, {topic}", problem)

    def agree(self, case: Case, route: str, topic: str, found: Any, wanted: float | rbd.RBDError) -> None:
        holds = isinstance(found, float | int) and isinstance(wanted, float)
        holds = holds and math.isclose(found, wanted, rel_tol=TOLERANCE)
        self.expect(case, route, topic, holds=holds, problem=f"it gives {found!r}, and the edited file {wanted!r}")

    def compare(self, case: Case, route: str, measure: Measure, edited: Diagram, figure: Callable[[], float]) -> None:
        """The route may refuse by name, and must refuse if the edited file does."""
        wanted = case.solve(edited, measure)
        refusals = len(self.refusals)
        with self.attempt(case, f"{route}, {measure.name}"):
            self.agree(case, route, measure.name, figure(), wanted)
        if isinstance(wanted, rbd.RBDError):
            del self.refusals[refusals:]  # the two agree, so it does not count against the route

    def compare_system(
        self,
        case: Case,
        route: str,
        edited: Diagram,
        make: Callable[[], rbd.System],
        measures: Sequence[Measure] = MEASURES,
    ) -> None:
        """Compare the figures of the system that a route makes."""
        made: list[rbd.System] = []

        def figure(measure: Measure) -> float:
            if not made:
                made.append(make())
            return measure.of(made[0], edited)

        for measure in measures:
            self.compare(case, route, measure, edited, lambda measure=measure: figure(measure))

    def close(self, topics: Sequence[Measure | str] = MEASURES, *, least_share: float = 1) -> None:
        """Fail on any fault; or if the route compared too little for its agreement to mean anything.

        It must have compared each topic, and answered `least_share` of the questions that the edited file answers.
        """
        if self.faults:
            summary = [fault.splitlines()[0] for fault in self.faults]
            pytest.fail("\n".join([*summary, "", *self.faults[:MOST_SHOWN]]), pytrace=False)
        if len(seeds()) < len(DEFAULT_SEEDS):
            return
        names = [getattr(topic, "name", topic) for topic in topics]
        refusals = "\n".join(self.refusals)
        assert all(self.compared[name] for name in names), f"only {self.compared} were compared\n{refusals}"
        share = self.compared.total() / (self.compared.total() + len(self.refusals))
        assert share >= least_share, f"the route answered only {share:.1%} of the questions\n{refusals}"


def _save(writer: Writer, top: str, folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in writer.files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder / top


def _names_its_cause(error: rbd.RBDError, model: Diagram) -> bool:
    own_names = [name.rpartition(".")[2] for name in elements(model)]
    parameters = [name for file in model.files() for name in file.parameters]
    words = "|".join(map(re.escape, [*own_names, *parameters, *ATTRIBUTES, *FEATURES]))
    return error.block is not None or re.search(rf"\b({words})s?\b", error.message) is not None
