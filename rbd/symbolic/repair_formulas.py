"""Build closed forms in lambda_x and mu_x, the failure rate and the repair rate of block x.

An independent unit has the availability mu/(lambda + mu), which goes into the structure's ordinary formula. Units that
depend on each other, as through a shared repair crew, need a Markov chain with symbolic rates. So does the MTTF under
repair. `dynamics/symbolic.py` solves those chains.

A unit is one copy of a block. A `Process` describes how the units fail and are repaired, and holds them in groups of
identical units. A dormant rate is the failure rate of a spare while it waits.
"""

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
    """Return the failure rate, the dormant failure rate and the repair rate of each group of the process.

    The rates of failure and repair are symbols for the blocks in `unknown`, and wherever a block has no data.
    """
    import sympy

    lambdas = block_symbols(model.blocks, "lambda")
    mus = block_symbols(model.blocks, "mu")
    rates_of(process.part(group.name for group in process.groups if group.life))  # called only for the errors it raises
    rows = []
    for group in process.groups:
        name = group.name
        life = group.life
        is_symbolic = name in unknown
        if group.mttr == 0 and not is_symbolic:
            raise InputError("a closed form needs a repair time above 0", "Ask for the number.", block=name)
        failing = lambdas[name] if life is None or (is_symbolic and life.varies) else life.symbolic_rate()
        if group.mttr is None:
            repair = sympy.Integer(0)
        elif group.block.mttr and not is_symbolic:
            repair = 1 / rational(group.mttr)
        else:
            repair = mus[name]
        rows.append([failing, rational(group.waiting.dormant_rate if group.waiting else 0), repair])
    return rows


def chain_mttf(model: Model, *, repair: bool, rate_symbols: bool) -> ExactMttf:
    """Return the exact MTTF from a Markov chain. A block without data gets symbols, and with `rate_symbols` all do."""
    model.refuse_phases("the exact MTTF")
    structure = structure_of(model)
    if repair:
        BlockRows(model, structure.blocks).refuse_planned_work("the exact MTTF with repair", "Leave out --repair.")
    # Under repair, a block without any data is taken to be repaired, at a rate that is a symbol.
    bare = {name for name, block in model.blocks.items() if repair and block.law is None and block.mttr is None}
    with blaming(model.file):
        check_spares(model, structure)
        process = process_of(model, repair=repair, assumed_repaired=bare)
        process = process.part(with_idle_blocks(process, structure, structure.blocks))
        rates = _rates(model, process, model.blocks if rate_symbols else ())
        expression = SymbolicChain(process, rates, state_test(process, structure, {})).mean_time()
    return ExactMttf(expression, FormulaPrinter({}).text(expression))


def availability_form(model: Model, *, expand: bool, method: str) -> ClosedForm:
    """Return the formula for the system's long-run availability.

    Each block's availability is a definition, A_x, except that a fixed probability stays a bare symbol. If different
    blocks depend on each other, the result is instead one rational function of the rates.
    """
    model.refuse_phases(
        "a formula for the availability",
        "Leave out --availability for the mission's reliability; 'rbd simulate --repair' counts repairs.",
    )
    structure = structure_of(model, method)
    BlockRows(model, structure.blocks).refuse(
        lambda block: block.tests,
        "a formula in rates is not modelled under proof tests, which {} has",
        "'rbd pfd' gives the number.",
    )
    BlockRows(model, structure.blocks).refuse(
        lambda block: block.maintenance,
        "a formula in rates is not modelled under planned work (replace_at, pm_interval), which {} has",
        "'rbd availability' gives the number.",
    )
    timed = {name for name, block in model.blocks.items() if not isinstance(block.law, Fixed)}
    with blaming(model.file):
        check_spares(model, structure)
        process = process_of(model, repair=True, assumed_repaired=timed)
        # A group matters only if at least one of its blocks can affect the system.
        dependent_groups = [names for names in process.dependent_groups() if structure.row_of.keys() & names]
        if any(len(names) > 1 for names in dependent_groups):
            fixed = [name for name in structure.blocks if name not in timed]
            if fixed:
                raise InputError(
                    f"beside shared crews or a spare, a formula needs a rate for {listed(fixed)}", "Give one."
                )
            return ClosedForm(_steady_availability(model, process, structure, timed), (), {})
        # The copies of these blocks depend on each other, so each block has a chain, and then counts as one unit.
        grouped = {name for (name,) in dependent_groups}
        blocks = {name: b._replace(copies=1, needed=1) if name in grouped else b for name, b in model.blocks.items()}
        form = closed_form(model, expand=expand, method=method, stem="A", blocks=blocks)
        lambdas = block_symbols(model.blocks, "lambda")
        mus = block_symbols(model.blocks, "mu")
        definitions = []
        for name in (name for name in structure.blocks if name in timed):
            alone = mus[name] / (lambdas[name] + mus[name])
            value = _steady_availability(model, process, Structure([name], []), timed) if name in grouped else alone
            definitions.append((form.symbols[name], value))
    return form._replace(definitions=(*definitions, *form.definitions), whole_groups=grouped)


def _steady_availability(model: Model, whole: Process, structure: Structure, unknown: Container[str]) -> Any:
    """Return the long-run availability of a structure, from the Markov chain of the blocks that affect it."""
    process = whole.part(with_idle_blocks(whole, structure, structure.blocks))
    chain = SymbolicChain(process, _rates(model, process, unknown), None)
    return chain.steady_chance(state_test(process, structure, {}))
