"""Rewrite a block's data, from the time unit of its own file, for a model that has another.

The result is text again. A time or a rate simply gains its unit, so that mttf=2 in a file of years becomes "2 years".
What can carry no unit, such as an expression in t, is rescaled.
"""

import math
import re
from functools import partial
from typing import Any

from ...base.errors import InputError
from ...laws.foreign import is_foreign_law
from .. import vocabulary
from ..description import Attributes
from . import lists, values
from .block_laws import LAW_TIMES, law_text, parameter_value, parse_life
from .formula_units import without_units
from .phase_entries import rewritten
from .values import Clock, literal

# These attributes have values whose meaning depends on the time unit.
TIMED = frozenset((*vocabulary.TIMES, *vocabulary.RATES, *vocabulary.LAWS, *vocabulary.EXPRESSIONS))
_TIME_VARIABLE = re.compile(r"(?<![\w.])[tT](?!\w)")


def converted(given: Attributes, own: Clock, clock: Clock) -> dict[str, Any]:
    """Return attributes that were written under the clock `own`, so that they mean the same under `clock`."""
    return {
        key: rewritten(key, value, partial(_converted, key, own=own, clock=clock)) if key in TIMED else value
        for key, value in given.items()
    }


def _converted(key: str, value: Any, own: Clock, clock: Clock) -> str:
    length = clock.length_of(own.unit)  # how many of the model's time units make one of the block's
    if vocabulary.is_never(key, value):
        return "inf"
    if key in vocabulary.TIMES:
        times = lists.items(value, key) if key in vocabulary.LISTS else [value]
        return ", ".join(own.with_unit(literal(own.time(time, key)), 1) for time in times)
    if key in vocabulary.RATES:
        return own.with_unit(literal(own.rate(value, key)), -1)
    if key in vocabulary.EXPRESSIONS:
        text = _TIME_VARIABLE.sub(f"(t/{literal(length)})", without_units(values.name_of(value, key), own))
        # A pdf and a hazard are per unit of time, so their values are rescaled as well as t.
        return f"({text})/{literal(length)}" if key in ("pdf", "hazard") else text
    if is_foreign_law(value):
        raise InputError(f"a law from scipy cannot be converted from {own.unit} to {clock.unit}", "Use one time_unit.")
    law, texts = parse_life(value, key)
    exact = {name: parameter_value(law, name, text, own) for name, text in texts.items()}
    for name, amount in exact.items():
        # The lognormal's mu is the logarithm of a time, and Weibull's coefficient multiplies t^shape.
        if name == "mu":
            texts[name] = repr(float(amount) + math.log(length))
        elif name == "coefficient":
            texts[name] = f"{literal(amount)}/{literal(length)}^{literal(exact['shape'])}"
        elif name == "rate":
            texts[name] = own.with_unit(literal(amount), -1)
        elif name in LAW_TIMES:
            texts[name] = own.with_unit(literal(amount), 1)
        else:
            texts[name] = literal(amount)
    return law_text(law, texts)
