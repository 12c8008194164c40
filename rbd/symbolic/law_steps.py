"""Show how a lifetime law gives a reliability at the mission time, as in exp(-lambda*t) = exp(-0.001*100).

Parameters and times are printed in full, so that the printed formula gives the printed value.
"""

from decimal import Decimal
from typing import Any

from ..base.errors import LimitError, quoted
from ..laws.law import Law, rational
from ..laws.named import Exponential, Weibull
from ..markup.document import Math, Paragraph
from ..markup.numbers import per, unit_after
from ..model.blocks import Block
from ..model.model import Model
from .block_data import BlockData
from .figures import MOST_DIGITS, as_operand, decimal_math
from .math_text import joined, plain_math

_LONGEST_FORMULA = 120  # characters; nobody would put a longer formula into a calculator


def given_math(value: float) -> Math:
    """Return a parameter or a time, with all the digits that it is likely to have been given with."""
    return decimal_math(Decimal(f"{value:.{MOST_DIGITS}g}"))


def data_text(model: Model, name: str) -> str:
    """Return a block's data on one line, with a unit on every time and rate."""
    block = model.blocks[name]
    data = BlockData(model, name, for_derivation=True)
    law = block.law if block.is_common_cause else block.running_unit
    if isinstance(law, Exponential) and block.data_text().startswith(law.describe()):
        failure = [_rate_text(block, law, model.clock.unit), *data.duty_cycle()]
    elif block.is_common_cause:
        failure = [block.data_text()]
    else:
        failure = data.failure()
    if block.is_common_cause:
        return "; ".join([*failure, block.cause_text()])
    return "; ".join([", ".join([*failure, *data.repair()]), *data.beyond_failure()])


def _rate_text(block: Block, law: Exponential, time_unit: str) -> str:
    """Return a constant rate as it was written, and in the model's unit."""
    text = f"{law.describe()} {per(time_unit)}"
    written = str(block.attributes.get("rate", "")).strip()
    return text.replace("=", f"= {written} =", 1) if written[-1:].isalpha() else text


def introduction(name: str, block: Block, time_unit: str) -> list[Paragraph]:
    """Return a sentence that gives the rate, the MTTF or the scale in a block's formula, unless its data state it."""
    if isinstance(block.law, Weibull) and block.duty not in (None, 1):
        scale = given_math(block.law.scale)
        lead = f"The scale of {quoted(name)}, divided by its duty cycle, is "
        return [Paragraph([lead, scale, f" {unit_after(scale.text, time_unit)}."])]
    if not isinstance(block.law, Exponential):
        return []
    rate = block.law.rate
    if _is_mttf_rounder(rate):
        key = "mttf"
        words = "mean life"
        symbols = [plain_math("MTTF", r"\mathrm{MTTF}"), plain_math("1/lambda", r"1/\lambda")]
        value = given_math(1 / rate)
        unit = unit_after(value.text, time_unit)
    else:
        key = "rate"
        words = "failure rate"
        symbols = [plain_math("lambda", r"\lambda"), plain_math("1/MTTF", r"1/\mathrm{MTTF}")]
        value = given_math(rate)
        unit = per(time_unit)
    if block.duty != 1:
        lead = f"With its duty cycle, the {words} of {quoted(name)} is "
        return [Paragraph([lead, joined(symbols[0], value), f" {unit}."])]
    written = block.attributes.get(key)
    if written is not None and block.ccf is None and _is_number(written):
        return []
    # The reciprocal is named only where it is what the data state.
    is_reciprocal = written is None and block.ccf is None and not block.attributes.keys().isdisjoint({"rate", "mttf"})
    sides = symbols if is_reciprocal else symbols[:1]
    return [Paragraph([f"The {words} of {quoted(name)} is ", joined(*sides, value), f" {unit}."])]


def _is_number(written: Any) -> bool:
    try:
        float(written)
    except (TypeError, ValueError):
        return False
    return True


def law_sides(law: Law, time: float) -> list[Math]:
    """Return the law's R(t), and the same with numbers put in. The list is empty if it has no short closed form."""
    t = as_operand(given_math(time))
    if isinstance(law, Exponential):
        return _exponential_sides(law.rate, t)
    if isinstance(law, Weibull):
        scale = as_operand(given_math(law.scale))
        shape = given_math(law.shape)
        return [
            plain_math("exp(-(t/scale)**shape)", r"\exp(-(t/\eta)^{\beta})"),
            plain_math(
                f"exp(-({t.text}/{scale.text})**{shape.text})", rf"\exp(-({t.latex}/{scale.latex})^{{{shape.latex}}})"
            ),
        ]
    return _general_sides(law, time)


def _exponential_sides(rate: float, t: Math) -> list[Math]:
    """Return the sides for a constant rate. They use the MTTF if that is the rounder number, as 3000 is."""
    if _is_mttf_rounder(rate):
        mttf = as_operand(given_math(1 / rate))
        return [
            plain_math("exp(-t/MTTF)", r"\exp(-t/\mathrm{MTTF})"),
            plain_math(f"exp(-{t.text}/{mttf.text})", rf"\exp(-{t.latex}/{mttf.latex})"),
        ]
    shown = given_math(rate)
    return [
        plain_math("exp(-lambda*t)", r"\exp(-\lambda t)"),
        plain_math(f"exp(-{shown.text}*{t.text})", rf"\exp(-{shown.latex} \cdot {t.latex})"),
    ]


def _is_mttf_rounder(rate: float) -> bool:
    return bool(rate) and _digit_count(1 / rate) < _digit_count(rate)


def _digit_count(value: float) -> int:
    return len(Decimal(f"{value:.{MOST_DIGITS}g}").normalize().as_tuple().digits)


def _general_sides(law: Law, time: float) -> list[Math]:
    """Return the sides for any other law, from its own closed form."""
    import sympy

    t = sympy.Symbol("t")
    try:
        formula = law.symbolic(t)
    except LimitError:
        return []

    def piece_in_force(*pieces: Any) -> Any:
        return next(value for value, condition in pieces if condition.subs(t, rational(time)))

    formula = formula.replace(sympy.Piecewise, piece_in_force)
    text = str(formula)
    if not formula.has(t) or len(text) > _LONGEST_FORMULA:
        return []
    # The time goes in as a symbol that is spelt like the number, so that sympy does no arithmetic with it.
    number = as_operand(given_math(time))
    with sympy.evaluate(False):
        with_number = formula.xreplace({t: sympy.Symbol(number.text)})
    return [
        plain_math(text, sympy.latex(formula, ln_notation=True)),
        plain_math(
            str(with_number), sympy.latex(formula, ln_notation=True, mul_symbol="dot", symbol_names={t: number.latex})
        ),
    ]
