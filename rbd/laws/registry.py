"""The laws that a file may name, such as weibull(shape=2, scale=100).

A parameter's name says what kind of quantity it is, and so which units of time it may carry and how it is converted.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple, TypeVar

from .law import Law

# These parameters are times, and so may carry a unit such as h or y.
LAW_TIMES = ("scale", "mean", "median", "sd", "low", "high", "mode", "location")
_PURE_NUMBERS = ("shape", "sigma", "power")
# `rate` is per unit of time, `mu` is the logarithm of a time, and `coefficient` is per time to the power `shape`.
_KNOWN_NAMES = (*LAW_TIMES, *_PURE_NUMBERS, "rate", "mu", "coefficient")

Signatures = Mapping[str, tuple[tuple[str, ...], ...]]  # for each law, the parameters' names in each of its forms
Maker = TypeVar("Maker", bound=Callable[..., Law])


class Form(NamedTuple):
    """One way to give a law's parameters."""

    make: Callable[..., Law]
    exact: frozenset[str]  # the parameters that it takes as fractions; the rest are floats

    def law(self, given: Mapping[str, float | Fraction]) -> Law:
        """Return the law that has the given values of the parameters."""
        return self.make(**{key: value if key in self.exact else float(value) for key, value in given.items()})


SIGNATURES: dict[str, tuple[tuple[str, ...], ...]] = {}
_FORMS: dict[tuple[str, frozenset[str]], Form] = {}


def named_law(name: str) -> Callable[[Maker], Maker]:
    """Let files name a subclass of `Law`, or a function that returns a law, with its arguments as the parameters.

    A name may be used again for another form of the same law. An argument annotated `Fraction` gets the exact value.
    """

    def register(make: Maker) -> Maker:
        parameters = inspect.signature(make).parameters
        for key in parameters:
            if key not in _KNOWN_NAMES:
                raise TypeError(f"the unit of {name}'s {key} is unknown: add it to LAW_TIMES or _PURE_NUMBERS")
            if isinstance(make, type) and hasattr(Law, key):
                raise TypeError(f"{name}'s {key} would hide Law.{key}: put @named_law on a function that makes the law")
        exact = frozenset(key for key, parameter in parameters.items() if parameter.annotation is Fraction)
        SIGNATURES[name] = (*SIGNATURES.get(name, ()), tuple(parameters))
        _FORMS[name, frozenset(parameters)] = Form(make, exact)
        return make

    return register


def form_of(name: str, keys: Iterable[str]) -> Form:
    """Return the form of a law that has these parameters, which must be one of its signatures."""
    return _FORMS[name, frozenset(keys)]
