"""The worked derivation, told from the modules that the solver really built."""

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
from ..structure.paths.inclusion_exclusion import terms_by_order
from ..structure.paths.minimal_paths import members
from .closed_forms import polynomial_form, shorter_form
from .expressions import Expressions, Term, group_form
from .symbols import block_symbols

_LONGEST_SHORT_FORM = 150  # symbols
_MOST_STEPS, _MOST_BLOCKS, _MOST_PARTS = 30, 40, 16
_PATHS_IN_FULL, _PATHS_BY_ORDER, _TERMS_PER_ORDER, _MOST_TERMS = 5, 12, 4, 100


def _words(text: str, latex: str | None = None) -> Math:
    return Math(text, (text if latex is None else latex,))


def _joined(*formulas: Math, by: Math = _words(" = ")) -> Math:  # noqa: B008
    pieces = list(formulas[0].pieces)
    for formula in formulas[1:]:
        pieces += [by.pieces[0] + formula.pieces[0], *formula.pieces[1:]]
    return Math(by.text.join(formula.text for formula in formulas), tuple(pieces))


def _number(text: str) -> Math:
    mantissa, _, exponent = text.partition("e")
    return _words(text, rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else text)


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
    def __init__(self, evaluator: Evaluator, time: float | str | None) -> None:
        import sympy

        model = self.model = evaluator.model
        self.evaluator, self.method, self.sympy = evaluator, evaluator.method, sympy
        self.structure, block_rows = evaluator.structure, evaluator.block_rows
        self.time = model.time_or_default(time)
        lone_spares(model, self.structure, "a derivation")
        self.values: Pair | None = None
        if not block_rows.having(lambda block: block.law is None) and (self.time is not None or not block_rows.varies):
            state = evaluator.snapshot(np.array([self.time or 0.0]))
            self.values = self.structure.module_pairs(state.works, state.fails)
        self.units = block_symbols(model.blocks)
        # A step is a group of copies or a module; each gives its result a symbol of its own.
        count = len(self.structure.blocks)
        self.steps = [i for i, block in enumerate(block_rows.blocks) if block.copies > 1] + list(
            range(count, self.structure.size)
        )
        self.symbols = dict(enumerate(self.units[name] for name in self.structure.blocks))
        self.symbols |= {number: sympy.Symbol(f"R_{step}") for step, number in enumerate(self.steps, 1)}
        names = {symbol: name for name, symbol in self.units.items()}
        names |= {self.symbols[number]: str(step) for step, number in enumerate(self.steps, 1)}
        self.printer = FormulaPrinter(names)
        self.math = self.printer.math
        self.pivots = Pivots()
        self.derived: dict[Gate, int] = {}

    def value(self, number: int) -> list[Math]:
        if self.values is None:
            return []
        works, fails = self.values
        return [_number(reliability_text(float(works[number, 0]), float(fails[number, 0])))]

    def opening(self) -> Iterator[Part]:
        model, blocks = self.model, self.structure.blocks
        yield Heading(f"Reliability of {model.description.name or 'the system'}", 1)
        symbol = _words("P_x")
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
            shown = block.copies == 1 and block.law and (block.law.varies or block.ccf is not None)
            rows.append([name, _joined(self.math(self.units[name]), *(self.value(number) if shown else [])), data])
        if rows:
            yield Table(("Block", "Symbol", "Data"), rows)
        if len(blocks) > _MOST_BLOCKS:
            yield Paragraph(f"... and {plural(len(blocks) - _MOST_BLOCKS, 'more block')}.")

    def all_steps(self) -> Iterator[Part]:
        numbered = list(enumerate(self.steps, 1))
        skipped = numbered[_MOST_STEPS - 8 : -4] if len(numbered) > _MOST_STEPS else []
        for step, number in numbered[: _MOST_STEPS - 8] if skipped else numbered:
            yield from self.step(step, number)
        if skipped:
            yield Heading(f"Steps {skipped[0][0]:,} to {skipped[-1][0]:,}")
            kinds = Counter(self.kind(number) for _, number in skipped)
            yield Paragraph(f"These go the same way: {', '.join(f'{n:,} for {kind}' for kind, n in kinds.items())}.")
            for step, number in numbered[-4:]:
                yield from self.step(step, number)

    def kind(self, number: int) -> str:
        if number < len(self.structure.blocks):
            return "identical copies"
        gate = self.structure.modules[number - len(self.structure.blocks)].gate
        if isinstance(gate, Vote):
            return "a vote"
        return "a series" if gate is SERIES else "a parallel group" if gate is PARALLEL else "a core"

    def step(self, step: int, number: int) -> Iterator[Part]:
        yield Heading(f"Step {step}: {self.kind(number)}")
        ring, formula = Expressions(), None
        if number < len(self.structure.blocks):
            name = self.structure.blocks[number]
            block = self.model.blocks[name]
            yield Paragraph(
                f"At least {block.needed:,} of the {block.copies:,} units of {name} must work: a binomial sum."
            )
            if min(block.needed, block.copies - block.needed) < _MOST_PARTS and block.copies < 1000:
                formula = group_form(ring, Term(self.units[name]), block).expression
        else:
            gate, numbers = self.structure.modules[number - len(self.structure.blocks)]
            parts = [self.symbols[part] for part in numbers]
            yield from self.reasoning(step, gate, parts)
            if len(parts) <= 2 * _MOST_PARTS:
                if not isinstance(gate, DecisionGate):
                    formula = gate.closed_form(ring, [*map(Term, parts)]).expression
                elif gate.terms and len(gate.terms) <= _MOST_TERMS:
                    formula = sum_of_products(ring, gate.terms, [*map(Term, parts)]).expression
        sides = [
            self.math(self.symbols[number]),
            *([] if formula is None else [self.math(formula)]),
            *self.value(number),
        ]
        if len(sides) > 1:
            yield Equation(_joined(*sides))
        if (
            number >= len(self.structure.blocks)
            and isinstance(gate, DecisionGate)
            and self.derived.get(gate, step) == step
        ):
            yield from self.short_form(number, gate, [*map(Term, parts)])

    def short_form(self, number: int, gate: DecisionGate, parts: list[Term]) -> Iterator[Part]:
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
        yield Equation(_joined(self.math(self.symbols[number]), written(form)))

    def listing(self, parts: Sequence[Any]) -> list[Span]:
        spans: list[Span] = []
        for part in parts[:_MOST_PARTS]:
            spans += [", " * bool(spans), self.math(part)]
        return spans + [f" and {len(parts) - _MOST_PARTS:,} more"] * (len(parts) > _MOST_PARTS)

    def reasoning(self, step: int, gate: Gate, parts: list[Any]) -> Iterator[Part]:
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
                yield from self.inclusion_exclusion(gate, parts)
            else:
                yield Paragraph(
                    "A decision diagram solves this core without listing its paths. It decides the parts one at a "
                    "time, by R = P R(it works) + (1 - P) R(it fails), and merges the cases that leave the same "
                    "problem. The result is the polynomial that inclusion-exclusion would give."
                )

    def inclusion_exclusion(self, core: PathCore, parts: list[Any]) -> Iterator[Part]:
        def product(mask: int) -> Math:
            return self.math(self.sympy.Mul(*(parts[i] for i in members(mask))))

        def events(choice: Sequence[int]) -> Math:
            return _joined(*(_words(f"T{i + 1}", f"T_{{{i + 1}}}") for i in choice), by=_words("*", r"\,"))

        paths = core.paths
        yield Paragraph(
            f"The core works if every part on at least one of its {plural(len(paths), 'minimal path')} works:"
        )
        more = [f"... and {len(paths) - 20:,} more"] * (len(paths) > 20)
        yield Bullets([*(_joined(events([i]), product(path)) for i, path in enumerate(paths[:20])), *more])
        yield Paragraph(
            [
                "Inclusion-exclusion adds the paths, subtracts their pairs, adds their triples, and so on. A part "
                "that two paths share has to work only once, so it counts once in their product: ",
                _words("P*P = P", r"P \cdot P = P"),
                ".",
            ]
        )
        if len(paths) <= _PATHS_BY_ORDER:
            signs: dict[int, list[int]] = {}
            for order, terms in enumerate(terms_by_order(paths), 1):
                for _, mask in terms:
                    signs.setdefault(mask, [0, 0])[order % 2] += 1
                shown = terms if len(paths) <= _PATHS_IN_FULL else terms[:_TERMS_PER_ORDER]
                action = f"Order {order}: {'add' if order % 2 else 'subtract'} {plural(len(terms), 'term')}"
                yield Paragraph(f"{action}, the paths themselves." if order == 1 else f"{action}.")
                if order > 1:
                    lines: list[Line] = []
                    for choice, mask in shown:
                        factors = (product(paths[i]) for i in choice)
                        bracketed = (Math(f"({f.text})", (f"({f.latex})",)) for f in factors)
                        lines.append(_joined(events(choice), _joined(*bracketed, by=_words("*", r"\,")), product(mask)))
                    yield Bullets(lines + [f"... and {len(terms) - len(shown):,} more"] * (len(shown) < len(terms)))
            alike = [(mask, minus, plus) for mask, (minus, plus) in signs.items() if minus + plus > 1]
            if alike:
                yield Paragraph(
                    "Like terms merge, and some may cancel:"
                    if len(alike) <= 12
                    else f"Like terms merge; the first 12 of {len(alike):,}:"
                )
                rows: list[list[Line]] = [
                    [product(mask), str(plus), str(minus), f"{core.terms[mask]:+}" if mask in core.terms else "cancels"]
                    for mask, minus, plus in alike[:12]
                ]
                yield Table(("Product", "Added", "Subtracted", "Net"), rows, numeric=(1, 2, 3))
        yield Paragraph(f"Of the {plural(2 ** len(paths) - 1, 'term')}, that leaves {len(core.terms):,}.")

    def closing(self) -> Iterator[Part]:
        yield Heading("Result")
        whole = _words("R")
        if not self.structure.blocks:
            yield Paragraph(["A route without any block joins the terminals, so ", _words("R = 1"), "."])
            return
        last = self.structure.size - 1
        yield Equation(_joined(whole, self.math(self.symbols[last]), *self.value(last)))
        if self.values is not None:
            outcome = self.evaluator.outcome(self.time)
            when = "" if outcome.time is None else f" at {number_text(self.time)} {self.model.clock.unit}"
            yield Paragraph(f"The unreliability{when}, found to its own precision, is {outcome.texts()[1]}.")
        else:
            yield Paragraph("A number needs data for every block, and a mission time if any has a lifetime law.")
        if sum(self.model.blocks[name].copies for name in self.structure.blocks) <= 30:
            with suppress(LimitError):
                polynomial = polynomial_form(self.model, self.method).expression
                yield Paragraph(["If every block had the same reliability ", _words("p"), ":"])
                yield Equation(_joined(whole, self.math(polynomial)))
                yield from remarks(alike_notes(self.model))
