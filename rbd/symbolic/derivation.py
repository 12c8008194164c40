"""Write the worked derivation of `rbd explain`, from the modules that the solver really built.

The structure numbers its blocks first and then its modules, each after its parts. Here `number` always means such a
number. Each block with copies and each module is one step, whose result gets the symbol R_1, R_2 and so on. A step says
why its formula holds, and gives the formula and, if the blocks have data, its value.

A module joins some blocks or smaller modules, its parts, by a rule that is called its gate. A core is a module, such as
a bridge, that does not reduce to series, parallel and votes. To pivot on a part is to take the two cases in which it
works and has failed. The type `Part` is something else: a heading, paragraph or table of the document.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..base.errors import LimitError, listed
from ..base.numerics import Pair
from ..evaluation.dependence import ignored_notes, lone_spares
from ..evaluation.evaluator import Evaluator
from ..evaluation.model_notes import alike_notes, overview, reading_notes, spare_symbol_notes
from ..markup.document import Bullets, Equation, Heading, Line, Math, Paragraph, Part, Span, Table
from ..markup.formulas import FormulaPrinter
from ..markup.numbers import number_text, plural, reliability_text
from ..markup.result import remarks
from ..model.blocks import Block
from ..model.model import Model
from ..structure.core_gates import PATHS, PathCore
from ..structure.folds.pivots import PIVOT, Form, Pivots, written_out
from ..structure.gates import PARALLEL, SERIES, DecisionGate, Gate, Vote, sum_of_products
from .closed_forms import polynomial_form, shorter_form
from .expressions import Expressions, Term, group_form
from .math_text import joined, number_math, plain_math
from .path_steps import inclusion_exclusion
from .symbols import block_symbols

# These limits keep the derivation short enough to read.
_LONGEST_SHORT_FORM = 150  # symbols in a formula that comes from pivoting
_MOST_STEPS = 30  # with more steps, only the first and the last few are shown
_FIRST_STEPS = 22
_LAST_STEPS = 4
_MOST_BLOCKS = 40  # rows in the table of blocks
_MOST_PARTS = 16  # parts that a sentence names; a module with more than twice as many gets no formula
_MOST_TERMS = 100  # terms in the formula of a core
_MOST_COPIES = 1000  # a block with this many copies gets no formula
_MOST_POLYNOMIAL_UNITS = 30  # with more units, the polynomial in one p is left out


def _independence(model: Model, names: Sequence[str]) -> str:
    """Say which of these blocks depend on others, and why the steps may multiply chances all the same."""
    exceptions: list[tuple[Callable[[Block], object], str]] = [
        (
            lambda block: block.spare,
            "A spare ({}) depends on its main, so its chance is taken given that the main has failed.",
        ),
        (
            lambda block: block.standby,
            "The units of a standby group ({}) wait for each other, so the whole group counts as one unit.",
        ),
        (
            lambda block: block.load,
            "Units that share a load ({}) fail faster as others fail, so the whole group counts as one unit.",
        ),
        (
            lambda block: block.ccf is not None,
            "The members of a common cause ({}) can fail together, so the cause is a block of its own, and each "
            "member keeps only the failures that it has alone.",
        ),
    ]
    sentences = []
    for applies, sentence in exceptions:
        dependent = [name for name in names if applies(model.blocks[name])]
        if dependent:
            sentences.append(sentence.format(listed(dependent)))
    if not sentences:
        return "Blocks fail independently, and"
    return " ".join(["Some failures depend on others.", *sentences, "On those terms the chances multiply, and"])


class Derivation:
    """The derivation of one system. `opening`, `all_steps` and `closing` yield its parts, in that order."""

    def __init__(self, evaluator: Evaluator, time: float | str | None) -> None:
        import sympy

        model = evaluator.model
        block_rows = evaluator.block_rows
        self.model = model
        self.evaluator = evaluator
        self.method = evaluator.method
        self.structure = evaluator.structure
        self.time = model.time_or_default(time)
        # This refuses any spare that cannot stand in a formula as an independent block.
        lone_spares(model, self.structure, "a derivation")
        self.values: Pair | None = None  # of every block and module, by number; None if data or a time are missing
        if not block_rows.having(lambda block: block.law is None) and (self.time is not None or not block_rows.varies):
            state = evaluator.snapshot(np.array([self.time or 0.0]))
            self.values = self.structure.module_pairs(state.works, state.fails)
        self.units = block_symbols(model.blocks)
        # A step is a group of copies or a module; each gives its result a symbol of its own.
        self.steps = [number for number, block in enumerate(block_rows.blocks) if block.copies > 1]
        self.steps += range(len(self.structure.blocks), self.structure.size)
        self.symbols = dict(enumerate(self.units[name] for name in self.structure.blocks))
        self.symbols |= {number: sympy.Symbol(f"R_{step}") for step, number in enumerate(self.steps, 1)}
        names = {symbol: name for name, symbol in self.units.items()}
        names |= {self.symbols[number]: str(step) for step, number in enumerate(self.steps, 1)}
        self.printer = FormulaPrinter(names)
        self.math = self.printer.math
        self.pivots = Pivots()
        self.derived: dict[Gate, int] = {}  # for each shape of core, the step that first solved it

    def value(self, number: int) -> list[Math]:
        """Return a list that holds the reliability of a block or a module, or an empty list if that is unknown."""
        if self.values is None:
            return []
        works, fails = self.values
        return [number_math(reliability_text(float(works[number, 0]), float(fails[number, 0])))]

    def opening(self) -> Iterator[Part]:
        """Yield the title, the assumptions and the table of blocks."""
        model = self.model
        blocks = self.structure.blocks
        yield Heading(f"Reliability of {model.description.name or 'the system'}", 1)
        symbol = plain_math("P_x")
        yield Paragraph(
            [
                f"The diagram has {overview(model)}. {_independence(model, blocks)} ",
                symbol,
                " is the chance that one unit of block x works.",
            ]
        )
        notes = spare_symbol_notes(model, "P_x") + ignored_notes(model, "'rbd solve --repair'")
        yield from remarks(reading_notes(model, self.structure) + notes)
        rows: list[list[Line]] = []
        for number, name in enumerate(blocks[:_MOST_BLOCKS]):
            block = model.blocks[name]
            data = block.full_text()
            # A block with copies gets its value in a step of its own, and a plain probability is already in its data.
            shown = block.copies == 1 and block.law and (block.law.varies or block.ccf is not None)
            rows.append([name, joined(self.math(self.units[name]), *(self.value(number) if shown else [])), data])
        if rows:
            yield Table(("Block", "Symbol", "Data"), rows)
        if len(blocks) > _MOST_BLOCKS:
            yield Paragraph(f"... and {plural(len(blocks) - _MOST_BLOCKS, 'more block')}.")

    def all_steps(self) -> Iterator[Part]:
        """Yield every step. If there are very many, those in the middle are only counted."""
        numbered = list(enumerate(self.steps, 1))
        if len(numbered) <= _MOST_STEPS:
            for step, number in numbered:
                yield from self.step(step, number)
            return
        for step, number in numbered[:_FIRST_STEPS]:
            yield from self.step(step, number)
        skipped = numbered[_FIRST_STEPS:-_LAST_STEPS]
        yield Heading(f"Steps {skipped[0][0]:,} to {skipped[-1][0]:,}")
        kinds = Counter(self.kind(number) for _, number in skipped)
        yield Paragraph(f"These go the same way: {', '.join(f'{n:,} for {kind}' for kind, n in kinds.items())}.")
        for step, number in numbered[-_LAST_STEPS:]:
            yield from self.step(step, number)

    def kind(self, number: int) -> str:
        """Return the words for what a step combines, such as "a vote"."""
        if number < len(self.structure.blocks):
            return "identical copies"
        gate = self.structure.modules[number - len(self.structure.blocks)].gate
        if isinstance(gate, Vote):
            return "a vote"
        if gate is SERIES:
            return "a series"
        return "a parallel group" if gate is PARALLEL else "a core"

    def step(self, step: int, number: int) -> Iterator[Part]:
        """Yield one step, under its heading."""
        yield Heading(f"Step {step}: {self.kind(number)}")
        if number < len(self.structure.blocks):
            yield from self.copies_step(number)
        else:
            yield from self.module_step(step, number)

    def copies_step(self, number: int) -> Iterator[Part]:
        """Yield the step that combines the copies of one block."""
        name = self.structure.blocks[number]
        block = self.model.blocks[name]
        yield Paragraph(f"At least {block.needed:,} of the {block.copies:,} units of {name} must work: a binomial sum.")
        formula = None
        if min(block.needed, block.copies - block.needed) < _MOST_PARTS and block.copies < _MOST_COPIES:
            formula = group_form(Expressions(), Term(self.units[name]), block)
        yield from self.equation(number, formula)

    def module_step(self, step: int, number: int) -> Iterator[Part]:
        """Yield the step that combines the parts of one module."""
        gate, numbers = self.structure.modules[number - len(self.structure.blocks)]
        parts = [self.symbols[part] for part in numbers]
        terms = [Term(part) for part in parts]
        yield from self.reasoning(step, gate, parts)
        formula = None
        if len(parts) <= 2 * _MOST_PARTS:
            if not isinstance(gate, DecisionGate):
                formula = gate.closed_form(Expressions(), terms)
            elif gate.terms and len(gate.terms) <= _MOST_TERMS:
                formula = sum_of_products(Expressions(), gate.terms, terms)
        yield from self.equation(number, formula)
        # A core whose shape an earlier step has solved does not get its short form again.
        if isinstance(gate, DecisionGate) and self.derived.get(gate, step) == step:
            yield from self.short_form(number, gate, terms)

    def equation(self, number: int, formula: Term | None) -> Iterator[Part]:
        """Yield "symbol = formula = value", with whichever of the last two are known; or nothing, if neither is."""
        sides = [self.math(self.symbols[number])]
        if formula is not None:
            sides.append(self.math(formula.expression))
        sides += self.value(number)
        if len(sides) > 1:
            yield Equation(joined(*sides))

    def short_form(self, number: int, gate: DecisionGate, parts: list[Term]) -> Iterator[Part]:
        """Yield a shorter formula for the gate, with the way to it, if pivoting or factoring finds one."""
        form = None if self.method == PATHS else shorter_form(self.pivots, gate, parts)
        if form is None or form.size > _LONGEST_SHORT_FORM:
            return
        ring = Expressions()
        ring.inline = True

        def written(form: Form) -> Math:
            return self.math(written_out(form, ring, parts).expression)

        if form.kind == PIVOT:
            pivot, if_works, if_fails = map(written, form.inner)
            yield Paragraph(
                ["A shorter form comes from pivoting on ", pivot, ", and reducing what is left in each case:"]
            )
            yield Bullets([["If it works: ", if_works], ["If it has failed: ", if_fails]])
            yield Paragraph("Each case is weighed by its chance:")
        else:
            yield Paragraph("Taking out what the paths share gives a shorter form:")
        yield Equation(joined(self.math(self.symbols[number]), written(form)))

    def listing(self, parts: Sequence[Any]) -> list[Span]:
        """Return the parts' symbols with commas between them, for use in a sentence."""
        spans: list[Span] = []
        for part in parts[:_MOST_PARTS]:
            separator = ", " if spans else ""
            spans += [separator, self.math(part)]
        if len(parts) > _MOST_PARTS:
            spans.append(f" and {len(parts) - _MOST_PARTS:,} more")
        return spans

    def reasoning(self, step: int, gate: Gate, parts: list[Any]) -> Iterator[Part]:
        """Yield the words that say how a module's reliability follows from those of its parts."""
        names = self.listing(parts)
        if gate is SERIES:
            yield Paragraph(["All of ", *names, " must work, so their reliabilities multiply."])
        elif gate is PARALLEL:
            yield Paragraph(
                [
                    "Any one of ",
                    *names,
                    " is enough. The group fails only if all do, so their unreliabilities multiply.",
                ]
            )
        elif isinstance(gate, Vote):
            how = (
                ""
                if gate.terms
                else " The solver follows the chance of each count of working parts, adding one part at a time."
            )
            yield Paragraph([f"At least {gate.k:,} of ", *names, f" must work.{how}"])
        elif gate in self.derived:
            yield Paragraph(
                ["The core of ", *names, f" has the shape of step {self.derived[gate]}, so that solution serves again."]
            )
        else:
            self.derived[gate] = step
            reason = (
                " are solved together, as drawn."
                if self.method == "paths"
                else " do not reduce to series and parallel."
            )
            yield Paragraph([*names, reason])
            if isinstance(gate, PathCore):
                yield from inclusion_exclusion(gate, parts, self.printer)
            else:
                yield Paragraph(
                    "A decision diagram solves this core without listing its paths. It decides the parts one at a "
                    "time, by R = P R(it works) + (1 - P) R(it fails), and merges the cases that leave the same "
                    "problem. The result is the polynomial that inclusion-exclusion would give."
                )

    def closing(self) -> Iterator[Part]:
        """Yield the result, and for a small system its polynomial in one p."""
        yield Heading("Result")
        whole = plain_math("R")
        if not self.structure.blocks:
            yield Paragraph(["A route without any block joins the terminals, so ", plain_math("R = 1"), "."])
            return
        last = self.structure.size - 1
        yield Equation(joined(whole, self.math(self.symbols[last]), *self.value(last)))
        if self.values is not None:
            outcome = self.evaluator.outcome(self.time)
            when = "" if outcome.time is None else f" at {number_text(self.time)} {self.model.clock.unit}"
            yield Paragraph(f"The unreliability{when}, found to its own precision, is {outcome.texts()[1]}.")
        else:
            yield Paragraph("A number needs data for every block, and a mission time if any has a lifetime law.")
        if sum(self.model.blocks[name].copies for name in self.structure.blocks) <= _MOST_POLYNOMIAL_UNITS:
            with suppress(LimitError):
                polynomial = polynomial_form(self.model, self.method).expression
                yield Paragraph(["If every block had the same reliability ", plain_math("p"), ":"])
                yield Equation(joined(whole, self.math(polynomial)))
                yield from remarks(alike_notes(self.model))
