"""The value of an Open-PSA expression, together with its formula in rbd's own syntax.

Open-PSA's parameters, and its deviates (uncertain values), become named parameters of the model, so that a user can
still vary them. With a parameter `lam` of 0.001, twice `lam` is a term with the value 0.002 and the formula "2*lam".
Where only a parameter's value can be used, as in a condition, the parameter is frozen: the model then lists it as
fixed.
"""

import math
import re
from collections.abc import Iterable
from decimal import Context
from enum import Enum, auto
from fractions import Fraction
from typing import NamedTuple

from ...base import limits
from ...base.errors import LimitError
from ...model.quantities.parameters import Definitions, is_reserved, words_in
from ...model.quantities.uncertain import read_uncertain
from ...model.quantities.values import Clock
from ..xml import Element
from .units import Unit

_LONGEST = 150  # characters; a longer formula gets a name, so that none passes the limits on expressions
_FORMS = {
    ("uniform-deviate", 2): "uniform(low={}, high={})",
    ("normal-deviate", 2): "normal(mean={}, sd={})",
    ("lognormal-deviate", 2): "lognormal(mu={}, sigma={})",
    ("lognormal-deviate", 3): "lognormal(mean={}, error_factor={})",
    ("gamma-deviate", 2): "gamma(shape={}, scale={})",
    ("beta-deviate", 2): "beta(a={}, b={})",
}


class Shape(Enum):
    """The formulas in the mission time t that make up a constant failure rate. Each has one coefficient c."""

    LINEAR = auto()  # c*t
    SURVIVAL = auto()  # exp(-c*t)
    CONSTANT_RATE = auto()  # 1 - exp(-c*t)


class Term(NamedTuple):
    """The result of an expression. Its text is its formula, or its value if it has none."""

    value: Fraction  # 0 if it varies with the mission time
    formula: str | None = None  # if it uses parameters or the mission time
    is_uncertain: bool = False  # it depends on a deviate, of which `value` uses the mean
    unit: Unit = Unit()
    curve: str | None = None  # if it varies with the mission time: its formula, with values in place of parameters
    shape: Shape | None = None  # if its formula in the mission time has one of these forms
    coefficient: "Term | None" = None  # the c of that shape

    def __str__(self) -> str:
        """Return the formula, or else the value with enough digits to give 1 - value accurately too."""
        return self.formula or str(Context(prec=25).divide(self.value.numerator, self.value.denominator)).lower()


def _filled(form: str, texts: Iterable[str]) -> str:
    """Put texts into the {} of a form, each in brackets unless it is one name or number."""
    return form.format(*(text if re.fullmatch(r"[\w.]+", text) else f"({text})" for text in texts))


class Terms:
    """A maker of terms, which collects the named parameters that their formulas use."""

    def __init__(self) -> None:
        self.definitions = Definitions()
        self.fixed: set[str] = set()  # parameters of which only the value could be used
        self.owner = "value"  # the event or the parameter that is being read

    def named(self, wanted: str, term: Term) -> Term:
        """Define a parameter for a term, under a free name like the wanted one, and return the term by that name."""
        stem = re.sub(r"\W|^(?=\d)", "_", wanted) or "value"
        name = stem
        count = len(self.definitions)
        while name in self.definitions or is_reserved(name):
            name = f"{stem}_{count}"
            count += 1
        self.definitions[name] = str(term)
        return term._replace(formula=name)

    def joined(self, form: str, value: Fraction, *parts: Term) -> Term:
        """Return the term with this value whose formula is a form, such as "{}*{}", filled with some parts."""
        if not any(part.formula for part in parts):
            return Term(value)
        term = Term(value, _filled(form, map(str, parts)), any(part.is_uncertain for part in parts))
        if any(part.curve for part in parts):  # a formula in time cannot be shortened by making it a parameter
            curve = _filled(form, (part.curve or str(Term(part.value)) for part in parts))
            if max(len(curve), len(str(term))) > limits.EXPRESSION_LENGTH:
                message = f"a formula in the mission time is longer than {limits.EXPRESSION_LENGTH:,} characters"
                raise LimitError(message, "Simplify it.")
            return term._replace(curve=curve)
        return self.named(f"{self.owner}_part", term) if len(str(term)) > _LONGEST else term

    def frozen(self, terms: Iterable[Term]) -> list[Term]:
        """Return the bare values of terms, and mark every parameter that they depend on as fixed."""
        given = list(terms)
        waiting = [word for term in given for word in words_in(term.formula)]
        for name in waiting:  # the list grows as the loop runs
            if name in self.definitions and name not in self.fixed:
                self.fixed.add(name)
                waiting += words_in(self.definitions[name])
        return [Term(term.value) for term in given]

    def law(self, deviate: Element, arguments: list[Term]) -> Term:
        """Return the term of a deviate. Its formula is a distribution, which must be named before others use it."""
        if deviate.tag == "histogram" or any(term.is_uncertain for term in arguments):
            arguments = self.frozen(arguments)
        form = _FORMS.get((deviate.tag, len(arguments)), "")
        if deviate.tag == "histogram":
            # The arguments are the lowest edge, and then each bin's upper edge and weight.
            edges = " ".join(map(str, [*arguments[:1], *arguments[1::2]]))
            weights = " ".join(map(str, arguments[2::2]))
            form = f"histogram(edges={edges}, weights={weights})"
            arguments = []
        elif not form:
            raise deviate.fault(f"the arguments of <{deviate.tag}> do not make a distribution")
        # Only a lognormal deviate has three: its mean, its error factor, and the confidence level of that factor.
        elif len(arguments) == 3:
            arguments = [arguments[0], self._error_factor(deviate, *arguments[1:])]
        mean = read_uncertain(form.format(*(Term(term.value) for term in arguments)), Clock()).mean.amount
        return Term(mean, form.format(*arguments), is_uncertain=True)

    def _error_factor(self, deviate: Element, factor: Term, level: Term) -> Term:
        """Return a lognormal deviate's error factor at 95%, as rbd takes it, from the factor at another level."""
        share = self.frozen([level])[0].value
        if share == Fraction(95, 100):
            return factor
        from statistics import NormalDist

        if not (0.5 < share < 1 and 1 <= factor.value < 1e6):
            raise deviate.fault("a lognormal deviate needs an error factor of 1 or more, at a level between 0.5 and 1")
        power = NormalDist().inv_cdf(0.95) / NormalDist().inv_cdf(float(share))
        # The cap keeps the exponential within the range of a float.
        value = Fraction(math.exp(min(power * math.log(factor.value), 600)))
        return self.joined("{}^{}", value, factor, Term(Fraction(power)))
