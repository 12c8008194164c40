"""Open-PSA's parameters and deviates as named parameters, and its arithmetic on them as text."""

import math
import re
from collections.abc import Iterable
from decimal import Context
from enum import Enum, auto
from fractions import Fraction
from statistics import NormalDist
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
    value: Fraction  # 0 if it varies with the mission time
    formula: str | None = None  # if it uses parameters or the mission time
    is_doubtful: bool = False
    unit: Unit = Unit()
    curve: str | None = None  # if it varies with the mission time: its formula, with values in place of parameters
    shape: Shape | None = None
    coefficient: "Term | None" = None

    def __str__(self) -> str:
        """With the digits that 1 - value needs too."""
        return self.formula or str(Context(prec=25).divide(self.value.numerator, self.value.denominator)).lower()


def _filled(form: str, texts: Iterable[str]) -> str:
    return form.format(*(text if re.fullmatch(r"[\w.]+", text) else f"({text})" for text in texts))


class Terms:
    def __init__(self) -> None:
        self.definitions = Definitions()
        self.fixed: set[str] = set()  # parameters of which only the value could be used
        self.owner = "value"  # the event or the parameter that is being read

    def named(self, wanted: str, term: Term) -> Term:
        stem = re.sub(r"\W|^(?=\d)", "_", wanted) or "value"
        name, count = stem, len(self.definitions)
        while name in self.definitions or is_reserved(name):
            name, count = f"{stem}_{count}", count + 1
        self.definitions[name] = str(term)
        return term._replace(formula=name)

    def joined(self, form: str, value: Fraction, *parts: Term) -> Term:
        if not any(part.formula for part in parts):
            return Term(value)
        term = Term(value, _filled(form, map(str, parts)), any(part.is_doubtful for part in parts))
        if any(part.curve for part in parts):  # no parameter can stand for it, so it must be short enough as it is
            curve = _filled(form, (part.curve or str(Term(part.value)) for part in parts))
            if max(len(curve), len(str(term))) > limits.EXPRESSION_LENGTH:
                message = f"a formula in the mission time is longer than {limits.EXPRESSION_LENGTH:,} characters"
                raise LimitError(message, "Simplify it.")
            return term._replace(curve=curve)
        return self.named(f"{self.owner}_part", term) if len(str(term)) > _LONGEST else term

    def frozen(self, terms: Iterable[Term]) -> list[Term]:
        given = list(terms)
        waiting = [word for term in given for word in words_in(term.formula)]
        for name in waiting:
            if name in self.definitions and name not in self.fixed:
                self.fixed.add(name)
                waiting += words_in(self.definitions[name])
        return [Term(term.value) for term in given]

    def law(self, deviate: Element, arguments: list[Term]) -> Term:
        """Its formula is a law, and so must get a name before it is used."""
        if deviate.tag == "histogram" or any(term.is_doubtful for term in arguments):
            arguments = self.frozen(arguments)
        if deviate.tag == "histogram":
            edges, weights = (
                " ".join(map(str, part)) for part in ([*arguments[:1], *arguments[1::2]], arguments[2::2])
            )
            form, arguments = f"histogram(edges={edges}, weights={weights})", []
        elif not (form := _FORMS.get((deviate.tag, len(arguments)), "")):
            raise deviate.fault(f"the arguments of <{deviate.tag}> do not make a distribution")
        elif len(arguments) == 3:
            arguments = [arguments[0], self._error_factor(deviate, *arguments[1:])]
        mean = read_uncertain(form.format(*(Term(term.value) for term in arguments)), Clock()).mean.amount
        return Term(mean, form.format(*arguments), is_doubtful=True)

    def _error_factor(self, deviate: Element, factor: Term, level: Term) -> Term:
        """Ours is always at 95%."""
        if (share := self.frozen([level])[0].value) == Fraction(95, 100):
            return factor
        if not (0.5 < share < 1 and 1 <= factor.value < 1e6):
            raise deviate.fault("a lognormal deviate needs an error factor of 1 or more, at a level between 0.5 and 1")
        power = NormalDist().inv_cdf(0.95) / NormalDist().inv_cdf(float(share))
        value = Fraction(math.exp(min(power * math.log(factor.value), 600)))
        return self.joined("{}^{}", value, factor, Term(Fraction(power)))
