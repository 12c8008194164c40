"""Find the exact MTTF of a system with constant failure rates and no repair.

The MTTF is the integral of R(t). With constant rates, R(t) expands into terms c * t^n * exp(-a*t), each of which
integrates to c * n! / a^(n + 1). For two blocks in parallel, R(t) = exp(-a*t) + exp(-b*t) - exp(-(a + b)*t), and so the
MTTF is 1/a + 1/b - 1/(a + b). Powers of t come only from standby groups.

A unit is one copy of a block, or a whole standby group. In the code it is the list of the terms of its R(t).
"""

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

_MOST_SPARES = 20  # of a standby group, whose R(t) gains terms with each spare
_POWER_BITS = 32  # the lowest bits of a packed term, which hold its power of t
_MOST_DENOMINATOR_BITS = 10_000  # about 3,000 digits; a longer fraction is of no use to a reader


class ExactMttf(NamedTuple):
    """An exact MTTF, as a sympy expression and as text."""

    expression: Any
    text: str


class _Exponential(NamedTuple):
    """One term of a reliability function: factor * t^power * exp(-rate * t).

    The rate is a sum of rational multiples of "bases", and is kept as a mapping from each base to its multiple. A base
    is a rate's symbol, a logarithm, or 1.
    """

    factor: Any
    power: int
    rate: dict[Any, Any]


class _Packing:
    """Packs a term's power of t and its rate into one integer, so that multiplying terms is adding integers.

    Each base of the rates has a field of bits, which is wide enough for the product of all the units.
    """

    def __init__(self, units: list[list[_Exponential]], blocks: list[Block]) -> None:
        self.scales: dict[Any, int] = {}  # for each base, the common denominator of its multiples
        for unit in units:
            for term in unit:
                for base, multiple in term.rate.items():
                    self.scales[base] = math.lcm(self.scales.get(base, 1), multiple.q)
        totals = dict.fromkeys(self.scales, 0)
        for unit, block in zip(units, blocks):
            for term in unit:
                for base, multiple in term.rate.items():
                    totals[base] += int(multiple * self.scales[base]) * block.copies
        widths = {base: total.bit_length() for base, total in totals.items()}
        self.masks = {base: (1 << width) - 1 for base, width in widths.items()}
        self.shifts = dict(zip(widths, accumulate(widths.values(), initial=_POWER_BITS)))

    def packed(self, term: _Exponential) -> int:
        fields = (int(multiple * self.scales[base]) << self.shifts[base] for base, multiple in term.rate.items())
        return term.power + sum(fields)

    def unpacked(self, key: int) -> tuple[int, Any]:
        """Return the power of t, and the rate as a sympy expression."""
        import sympy

        multiples = ((base, (key >> self.shifts[base]) & mask) for base, mask in self.masks.items())
        rates = (sympy.Rational(multiple, self.scales[base]) * base for base, multiple in multiples if multiple)
        return key & ((1 << _POWER_BITS) - 1), sympy.Add(*rates)


def exact_mttf(model: Model, *, rate_symbols: bool) -> ExactMttf:
    """Return the exact MTTF. A block without data gets a symbol for its rate, and with `rate_symbols` all do."""
    import sympy

    model.refuse_phases("the exact MTTF")
    structure = structure_of(model)
    symbols = block_symbols(model.blocks, "lambda")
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
    packing = _Packing(units, blocks)
    ring = polynomials.Polynomials(limits.SYMBOLIC_MTTF_TERMS, limits.TERM_PRODUCTS // 10, refusal)
    leaves = []
    for unit, block in zip(units, blocks):
        one_unit = ring.total([(1, {packing.packed(term): term.factor}) for term in unit])
        leaves.append(polynomials.any_k_alike(ring, one_unit, block.needed, block.copies))
    terms = polynomials.expand(structure, ring, leaves)
    if len(terms) * len(packing.scales) > limits.FORMULA_SIZE:
        raise refusal
    integrals = []
    for key, factor in terms.items():
        power, rate = packing.unpacked(key)
        # A term that does not decay means that the system may last for ever, so the MTTF is infinite.
        integrals.append(factor * math.factorial(power) / rate ** (power + 1) if rate != 0 else sympy.oo)
    expression = sympy.Add(*integrals)
    if expression.is_Rational and expression.q.bit_length() > _MOST_DENOMINATOR_BITS:
        raise refusal
    return ExactMttf(expression, FormulaPrinter({symbol: name for name, symbol in symbols.items()}).text(expression))


def _exponentials(block: Block, symbol: Any) -> Iterator[_Exponential]:
    """Yield the terms of R(t) for one unit of the block, or for its whole standby group.

    A `symbol` other than None stands for the unit's failure rate.
    """
    import sympy

    unit = block.unit
    standby = block.standby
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
        factor = sympy.Integer(1)
        power = 0
        rate = sympy.Integer(0)
        for part in sympy.Mul.make_args(term):
            base, exponent = part.as_base_exp()
            if not part.has(t):
                factor *= part
            elif base == t:
                power += int(exponent)
            else:
                # This part is base^(c*t), which is exp(c*log(base)*t).
                rate -= exponent.diff(t) * sympy.log(base)
        multiples = {
            base: multiple for base, multiple in sympy.expand_mul(rate).as_coefficients_dict().items() if multiple
        }
        yield _Exponential(int(factor) if factor.is_Integer else factor, power, multiples)
