"""The exact MTTF of a constant-rate system: expand R(t) into exponentials, and integrate each."""

import math
from collections.abc import Iterator
from itertools import accumulate
from typing import Any, NamedTuple

from ..base import limits
from ..base.errors import InputError, LimitError, blaming
from ..markup.formulas import FormulaPrinter
from ..model.blocks import Block
from ..model.model import Model
from ..structure.compile import structure_of
from ..structure.folds import polynomials
from .symbols import block_symbols

_MOST_SPARES = 20


class ExactMttf(NamedTuple):
    expression: Any
    text: str


class _Exponential(NamedTuple):
    """factor * t^power * exp(-rate * t), with the rate as rational multiples of logarithms, symbols and 1."""

    factor: Any
    power: int
    rate: dict[Any, Any]


def exact_mttf(model: Model, *, rate_symbols: bool) -> ExactMttf:
    """Blocks without data get a symbol for their rate; with `rate_symbols`, all do."""
    import sympy

    structure, symbols = structure_of(model), block_symbols(model.blocks, "lambda")
    blocks = [model.blocks[name] for name in structure.blocks]
    refusal = LimitError(
        f"the exact MTTF is limited to {limits.SYMBOLIC_MTTF_TERMS:,} terms and {limits.POLYNOMIAL_DEGREE:,} units",
        "Leave out --symbolic for the number.",
        file=model.file,
    )
    if sum(block.copies for block in blocks) > limits.POLYNOMIAL_DEGREE:
        raise refusal
    units = []
    for name, block in zip(structure.blocks, blocks):
        with blaming(model.file, name):
            units.append(list(_exponentials(block, symbols[name] if rate_symbols or not block.law else None)))
    # Pack the power of t and the multiple of each base into fields of one integer, so that products add them.
    scales: dict[Any, int] = {}
    for term in (term for unit in units for term in unit):
        for base, multiple in term.rate.items():
            scales[base] = math.lcm(scales.get(base, 1), multiple.q)
    totals = dict.fromkeys(scales, 0)
    for unit, block in zip(units, blocks):
        for base, multiple in (item for term in unit for item in term.rate.items()):
            totals[base] += int(multiple * scales[base]) * block.copies
    shifts = dict(zip(totals, accumulate((total.bit_length() for total in totals.values()), initial=32)))
    ring = polynomials.Polynomials(limits.SYMBOLIC_MTTF_TERMS, limits.TERM_PRODUCTS // 10, refusal)

    def packed(term: _Exponential) -> int:
        return term.power + sum(int(multiple * scales[base]) << shifts[base] for base, multiple in term.rate.items())

    leaves = [
        polynomials.any_k_alike(
            ring, ring.total([(1, {packed(t): t.factor}) for t in unit]), block.needed, block.copies
        )
        for unit, block in zip(units, blocks)
    ]
    terms = polynomials.expand(structure, ring, leaves)
    if len(terms) * len(totals) > limits.FORMULA_SIZE:
        raise refusal
    integrals = []
    for key, factor in terms.items():
        multiples = ((base, key >> shifts[base] & (1 << total.bit_length()) - 1) for base, total in totals.items())
        rate = sympy.Add(*(sympy.Rational(multiple, scales[base]) * base for base, multiple in multiples if multiple))
        power = key & 0xFFFFFFFF
        integrals.append(factor * math.factorial(power) / rate ** (power + 1) if rate != 0 else sympy.oo)
    expression = sympy.Add(*integrals)
    if expression.is_Rational and expression.q.bit_length() > 10_000:
        raise refusal
    return ExactMttf(expression, FormulaPrinter({symbol: name for name, symbol in symbols.items()}).text(expression))


def _exponentials(block: Block, symbol: Any) -> Iterator[_Exponential]:
    import sympy

    unit, standby = block.unit, block.standby
    if unit and unit.varies and unit.rate is None:
        raise InputError("the exact MTTF needs constant failure rates", "Leave out --symbolic for the number.")
    if standby and (symbol is not None or standby.copies - standby.needed > _MOST_SPARES):
        raise LimitError(
            f"the exact MTTF of a standby group needs a rate in numbers, and at most {_MOST_SPARES} spares"
        )
    if symbol is not None and (unit is None or unit.varies):
        yield _Exponential(1, 0, {symbol: sympy.Integer(1)})
        return
    assert block.law
    t = sympy.Dummy()
    form = sympy.exp(-block.law.symbolic_rate() * t) if block.law.rate is not None else block.law.symbolic(t)
    for term in sympy.Add.make_args(sympy.expand(form, power_exp=False, log=False) if standby else form):
        factor, power, rate = sympy.Integer(1), 0, sympy.Integer(0)
        for part in sympy.Mul.make_args(term):
            base, exponent = part.as_base_exp()
            if not part.has(t):
                factor *= part
            elif base == t:
                power += int(exponent)
            else:
                rate -= exponent.diff(t) * sympy.log(base)
        multiples = {
            base: multiple for base, multiple in sympy.expand_mul(rate).as_coefficients_dict().items() if multiple
        }
        yield _Exponential(int(factor) if factor.is_Integer else factor, power, multiples)
