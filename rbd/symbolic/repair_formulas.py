"""Closed forms in the rates of failure and repair: lambda_x and mu_x for block x."""

from collections.abc import Container
from typing import Any

from ..base.errors import InputError, blaming, listed
from ..dynamics.process import Process, process_of
from ..dynamics.symbolic import SymbolicChain
from ..dynamics.transitions import rates_of
from ..evaluation.block_rows import BlockRows
from ..evaluation.dependence import check_spares
from ..evaluation.first_failure import state_test, with_idle_blocks
from ..laws.law import rational
from ..laws.named import Fixed
from ..markup.formulas import FormulaPrinter
from ..model.model import Model
from ..structure.compile import structure_of
from ..structure.tree import Structure
from .closed_forms import ClosedForm, closed_form
from .exact_mttf import ExactMttf
from .symbols import block_symbols


def _rates(model: Model, process: Process, unknown: Container[str]) -> list[list[Any]]:
    """Symbols for the `unknown` blocks, and the others' own rates."""
    import sympy

    lambdas, mus, rows = block_symbols(model.blocks, "lambda"), block_symbols(model.blocks, "mu"), []
    rates_of(process.part(group.name for group in process.groups if group.life))  # for its refusals
    for group in process.groups:
        name, life, symbolic = group.name, group.life, group.name in unknown
        if group.mttr == 0 and not symbolic:
            raise InputError("a closed form needs a repair time above 0", "Ask for the number.", block=name)
        failing = lambdas[name] if life is None or (symbolic and life.varies) else life.symbolic_rate()
        given = group.block.mttr and not symbolic
        repair = sympy.Integer(0) if group.mttr is None else 1 / rational(group.mttr) if given else mus[name]
        rows.append([failing, rational(group.waiting.dormant_rate if group.waiting else 0), repair])
    return rows


def chain_mttf(model: Model, *, repair: bool, rate_symbols: bool) -> ExactMttf:
    """A block without data gets symbols; with `rate_symbols`, all do."""
    structure = structure_of(model)
    bare = {name for name, block in model.blocks.items() if repair and block.law is None and block.mttr is None}
    with blaming(model.file):
        check_spares(model, structure)
        process = process_of(model, repair=repair, assumed_repaired=bare)
        process = process.part(with_idle_blocks(process, structure, structure.blocks))
        rates = _rates(model, process, model.blocks if rate_symbols else ())
        expression = SymbolicChain(process, rates, state_test(process, structure, {})).mean_time()
    return ExactMttf(expression, FormulaPrinter({}).text(expression))


def availability_form(model: Model, *, expand: bool, method: str) -> ClosedForm:
    """Each block's availability is a definition, A_x. A fixed probability stays a symbol."""
    structure = structure_of(model, method)
    BlockRows(model, structure.blocks).refuse(
        lambda block: block.tests,
        "a formula in rates is not modelled under proof tests, which {} has",
        "'rbd pfd' gives the number.",
    )
    timed = {name for name, block in model.blocks.items() if not isinstance(block.law, Fixed)}
    with blaming(model.file):
        check_spares(model, structure)
        process = process_of(model, repair=True, assumed_repaired=timed)
        dependent_groups = [names for names in process.dependent_groups() if structure.row_of.keys() & names]
        if any(len(names) > 1 for names in dependent_groups):
            if fixed := [name for name in structure.blocks if name not in timed]:
                raise InputError(
                    f"beside shared crews or a spare, a formula needs a rate for {listed(fixed)}", "Give one."
                )
            return ClosedForm(_steady(model, process, structure, timed), (), {})
        grouped = {name for (name,) in dependent_groups}
        blocks = {name: b._replace(copies=1, needed=1) if name in grouped else b for name, b in model.blocks.items()}
        form = closed_form(model, expand=expand, method=method, stem="A", blocks=blocks)
        lambdas, mus, definitions = block_symbols(model.blocks, "lambda"), block_symbols(model.blocks, "mu"), []
        for name in (name for name in structure.blocks if name in timed):
            alone = mus[name] / (lambdas[name] + mus[name])
            value = _steady(model, process, Structure([name], []), timed) if name in grouped else alone
            definitions.append((form.symbols[name], value))
    return form._replace(definitions=(*definitions, *form.definitions), whole_groups=grouped)


def _steady(model: Model, whole: Process, structure: Structure, unknown: Container[str]) -> Any:
    process = whole.part(with_idle_blocks(whole, structure, structure.blocks))
    return SymbolicChain(process, _rates(model, process, unknown), None).steady_chance(
        state_test(process, structure, {})
    )
