"""Read the distribution of a parameter that is not known exactly, such as lognormal(mean=1e-4, error_factor=3).

An ordinary solve uses the distribution's mean. A study of uncertainty samples it, by turning samples of the standard
normal law, which are called scores, into the quantiles of the same rank. Parameters that name the same `draw` are given
the same scores, and so rise and fall together.

A `power` is the power of time in a unit: 1 for a time, -1 for a rate, and 0 for a bare number.
"""

import math
import re
from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...base.errors import InputError
from ...base.numerics import HUGE, Array
from ...laws.quantiles import mean_life, times_at_hazards
from ...laws.registry import LAW_TIMES, SIGNATURES, Signatures, form_of
from . import values
from .block_laws import parse_life
from .values import Clock, Quantity

# A parameter may have any lifetime law, or one of these forms.
_OWN_SIGNATURES: Signatures = {
    "lognormal": (("mean", "error_factor"), ("median", "error_factor"), ("mu", "sigma")),
    "beta": (("a", "b"),),
    "histogram": (("edges", "weights"),),
}
# These have exact means and quick quantiles, and some reach below zero. Any other form goes through its `Law`.
_CLOSED_FORMS: Signatures = {
    **_OWN_SIGNATURES,
    "exponential": (("rate",), ("mean",)),
    "weibull": (("shape", "scale"), ("shape", "coefficient"), ("shape", "scale", "location")),
    "normal": (("mean", "sd"),),
    "gamma": (("shape", "rate"), ("shape", "scale")),
    "uniform": (("low", "high"),),
}
_LAW = re.compile(r"\s*[\w-]+\s*\(\s*\w+\s*=")
_DRAW = re.compile(r",\s*draw\s*=\s*([\w.:]+)\s*(?=\)\s*$)")


def is_uncertain(text: str) -> bool:
    """Say whether a parameter's text is a distribution, which begins like "name(key="."""
    return bool(_LAW.match(text))


def refuse_unnamed_arguments(text: str) -> None:
    """Refuse a distribution whose arguments have no names, such as "uniform(10, 50)"."""
    name, bracket, _ = text.partition("(")
    law = name.strip().lower()
    signatures = {**SIGNATURES, **_OWN_SIGNATURES}.get(law)
    if bracket and signatures:
        example = ", ".join(f"{argument}=..." for argument in signatures[0])
        raise InputError(f"the arguments of {law} must be named", f"Write {law}({example}).")


def split_draw(text: str) -> tuple[str, str | None]:
    """Return a distribution's text without its last argument `draw=NAME`, and that name, or None if it has none."""
    found = _DRAW.search(text) if "draw" in text else None
    return (text[: found.start()] + ")", found[1]) if found else (text, None)


def with_draw(text: str, draw: str | None) -> str:
    """Return a distribution's text with `draw` as its last argument. This is the reverse of `split_draw`."""
    return f"{text.rstrip()[:-1]}, draw={draw})" if draw and is_uncertain(text) else text


class Uncertain(NamedTuple):
    """The distribution of an uncertain parameter."""

    law: str
    mean: Quantity
    numbers: tuple[float, ...]  # the law's arguments, in the order that `at_scores` takes them
    arguments: tuple[tuple[str, Fraction], ...] = ()  # in place of `numbers`, for a law not in `_CLOSED_FORMS`

    def at_scores(self, z: Array) -> Array:
        """Return the quantiles that have the same ranks as the scores `z` have in the standard normal law."""
        match self.law, self.numbers:
            case "lognormal", (mu, sigma):
                return np.exp(mu + sigma * z)
            case "normal", (mean, sd):
                return mean + sd * z
        from scipy import special

        # The quantile of rank p is the time at which the cumulative hazard is -log(1 - p), which is -log_ndtr(-z).
        if self.arguments:
            given = dict(self.arguments)
            return times_at_hazards(form_of(self.law, given).law(given), -special.log_ndtr(-z))
        match self.law, self.numbers:
            case "weibull", (shape, scale, location):
                return location + scale * (-special.log_ndtr(-z)) ** (1 / shape)
            case "gamma", (shape, scale):
                return scale * special.gammaincinv(shape, special.ndtr(z))
            case "beta", (a, b):
                return special.betaincinv(a, b, special.ndtr(z))
        # A histogram's numbers are its edges, followed by the cumulative probability at each.
        edges, shares = np.reshape(self.numbers, (2, -1))
        return np.interp(special.ndtr(z), shares, edges)


def read_uncertain(text: str, clock: Clock) -> Uncertain:
    """Return the distribution that a parameter's text states, in the clock's unit."""
    law, texts = parse_life(text, "the law", {**SIGNATURES, **_OWN_SIGNATURES})
    if law == "histogram":
        edges, weights = ([values.number(word, key) for word in texts[key].split()] for key in ("edges", "weights"))
        return _histogram(edges, weights, 0)
    given = {key: clock.quantity(text, f"{law}'s {key}") for key, text in texts.items()}
    # An argument that would be a time in a lifetime law, such as the scale, has the parameter's own unit here.
    sizes = {key: found for key, found in given.items() if key in (*LAW_TIMES, "rate") and found.amount}
    # A rate is the reciprocal of such a size, so its power of time has the opposite sign.
    powers = {-found.power if key == "rate" else found.power for key, found in sizes.items()}
    if len(powers) > 1 or any(found.power and found.amount for key, found in given.items() if key not in sizes):
        raise InputError("the units in its law do not fit together", "Give a unit to each of its sizes, or to none.")
    for key, (amount, _) in given.items():
        if key not in ("mu", "low", "high", "location") and (law, key) != ("normal", "mean"):
            values.positive(amount, f"{law}'s {key}", or_zero=key in ("sd", "sigma"))
    amounts = {key: found.amount for key, found in given.items()}
    power = next(iter(powers), 0)
    if not any(given.keys() == set(form) for form in _CLOSED_FORMS.get(law, ())):
        return _through_its_law(law, amounts, power)
    try:
        return _closed_form(law, amounts, power)
    except OverflowError:
        raise InputError("the mean of its law is out of range", "Make the law narrower.") from None


def _through_its_law(name: str, given: Mapping[str, Fraction], power: float) -> Uncertain:
    """Return a distribution whose mean and quantiles come from the lifetime law of the same name."""
    for key in given.keys() & set(LAW_TIMES):
        values.positive(given[key], f"{name}'s {key}", or_zero=True)
    mean = mean_life(form_of(name, given).law(given))
    if not mean < HUGE:
        raise InputError("the mean of its law is out of range", "Make the law narrower.")
    return Uncertain(name, Quantity(Fraction(repr(float(mean))), power), (), tuple(given.items()))


def _closed_form(law: str, given: Mapping[str, Fraction], power: float) -> Uncertain:
    """Return a distribution that is one of `_CLOSED_FORMS`. `power` is the parameter's power of time."""

    def made(name: str, mean: Fraction | float, *numbers: Fraction | float) -> Uncertain:
        exact = Fraction(repr(mean)) if isinstance(mean, float) else mean
        return Uncertain(name, Quantity(exact, power), (*map(float, numbers),))

    scale = 1 / given["rate"] if "rate" in given else given.get("scale", given.get("mean", Fraction(1)))
    match law:
        case "lognormal" if "mu" in given:
            return made(law, math.exp(given["mu"] + given["sigma"] ** 2 / 2), given["mu"], given["sigma"])
        case "lognormal":
            if given["error_factor"] < 1:
                raise InputError("error_factor must be 1 or more", "It is the 95th percentile over the median.")
            from statistics import NormalDist

            # An error factor is the ratio of the 95th percentile to the median.
            sigma = math.log(given["error_factor"]) / NormalDist().inv_cdf(0.95)
            if "mean" in given:
                return made(law, given["mean"], math.log(given["mean"]) - sigma**2 / 2, sigma)
            return made(law, given["median"] * math.exp(sigma**2 / 2), math.log(given["median"]), sigma)
        case "normal":
            return made(law, given["mean"], given["mean"], given["sd"])
        case "exponential":
            return made("weibull", scale, 1, scale, 0)  # a Weibull law with shape 1 and location 0
        case "weibull":
            shape = given["shape"]
            start = given.get("location", 0)
            size = float(given["coefficient"]) ** float(-1 / shape) if "coefficient" in given else float(scale)
            return made(law, start + size * math.gamma(1 + 1 / shape), shape, size, start)
        case "gamma":
            return made(law, given["shape"] * scale, given["shape"], scale)
        case "beta":
            return made(law, given["a"] / (given["a"] + given["b"]), given["a"], given["b"])
    # Only the uniform law is left, which is a histogram with one bin.
    return _histogram([given["low"], given["high"]], [Fraction(1)], power)


def _histogram(edges: list[Fraction], weights: list[Fraction], power: float) -> Uncertain:
    """Return the distribution that is uniform within each bin, and gives each bin its share of the weights."""
    if len(edges) != len(weights) + 1 or not any(weights) or min(weights) < 0:
        raise InputError("a histogram needs a weight for each bin", "Write histogram(edges=0 1 3, weights=2 1).")
    if edges != sorted(edges):
        raise InputError("the ends of its range are in the wrong order", "Give the lowest first.")
    total = sum(weights, Fraction(0))
    mean = sum((low + high) / 2 * weight for (low, high), weight in zip(pairwise(edges), weights)) / total
    shares = np.cumsum([0, *(float(weight / total) for weight in weights)]).tolist()
    return Uncertain("histogram", Quantity(mean, power), (*map(float, edges), *shares))
