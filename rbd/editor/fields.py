"""The attribute table as the page's forms need it, with a label, a section and an example for each row.

A row that is not named here still gets its field: the label comes from its name, the section from its topic, and the
example from its kind.
"""

from typing import Any

from ..model import vocabulary
from ..model.attributes import ATTRIBUTES, Attribute, Kind, Topic

# Each attribute has its label, and an example if that of its kind would not suit it.
_WORDING = {
    "reliability": ("Reliability", "0.99"),
    "unreliability": ("Probability of failure", "0.01"),
    "rate": ("Failure rate", ""),
    "mttf": ("MTTF", "50000 or 6 years"),
    "fit": ("FIT", ""),
    "life": ("Lifetime law", ""),
    "pdf": ("Density formula", "0.001*exp(-0.001*t)"),
    "cdf": ("Failure probability formula", "1 - exp(-t/1000)"),
    "survival": ("Survival formula", ""),
    "hazard": ("Hazard formula", "1e-4 + 1e-8*t"),
    "availability": ("Availability", "99.9%"),
    "unavailability": ("Unavailability", "0.001"),
    "lambda_du": ("Dangerous undetected rate", "300 FIT"),
    "lambda_dd": ("Dangerous detected rate", "900 FIT"),
    "at": ("Holds at time", ""),
    "lambda_s": ("Safe failure rate", "500 FIT"),
    "lambda_sd": ("Safe detected rate", "400 FIT"),
    "lambda_su": ("Safe undetected rate", "100 FIT"),
    "mttr": ("MTTR", "8 or 2 days"),
    "repair_rate": ("Repair rate", "0.125"),
    "repair": ("Repair time law", "lognormal(mu=2, sigma=0.5)"),
    "crews": ("Repair crews", "1"),
    "needed": ("Needed", "1 or all"),
    "switch": ("Switch-over reliability", "0.99"),
    "ccf": ("Common-cause group", "pumps"),
    "beta": ("Beta factor", "10%"),
    "beta_d": ("Beta of detected failures", "5%"),
    "mgl": ("Multiple Greek letters", ""),
    "alpha": ("Alpha factors", "0.95, 0.04, 0.01"),
    "test_interval": ("Proof-test interval", "1 year"),
    "dc": ("Diagnostic coverage", ""),
    "full_test_interval": ("Full-test interval", "10 years"),
    "replace_at": ("Replace at age", ""),
    "pm_interval": ("Renewal interval", ""),
    "pm_duration": ("Duration of planned work", "4 h"),
    "pm_cost": ("Cost of a renewal", ""),
    "stock": ("Spares in stock", ""),
    "lead_time": ("Lead time", "6 weeks"),
    "load_exponent": ("Load exponent", "1"),
    "downtime_cost": ("Cost of downtime", "500"),
    "k": ("Inputs needed", ""),
    "dir": ("Direction", ""),
    "name": ("Name", "cable"),
    "diagram": ("File", "pump_train.dot"),
    "block_time_unit": ("Own time unit", "years"),
    "source": ("Source", "IN"),
    "sink": ("Sink", "OUT"),
    "time": ("Mission time", ""),
    "time_unit": ("Time unit", "hours, days or years"),
    "format": ("File format", str(vocabulary.FORMAT)),
    "require": ("Requirement", ""),
}
_EXAMPLES = {
    Kind.PROBABILITY: "0.9 or 90%",
    Kind.PROBABILITIES: "0.1, 0.3",
    Kind.AMOUNT: "120",
    Kind.FLOW: "50% or 40 MW",
    Kind.TIME: "1000 or 2 years",
    Kind.RATE: "1e-5 or 0.1/year",
    Kind.FIT: "250",
    Kind.COUNT: "2",
    Kind.LAW: "weibull(shape=2, scale=1000)",
    Kind.EXPRESSION: "exp(-t/1000)",
    Kind.NAME: "pump",
    Kind.NAMES: "a, b, c",
    Kind.PARAMETERS: "life=5000, fix=8",
    Kind.VOTE: "2oo3",
    Kind.REQUIREMENT: "0.999 or SIL2",
    Kind.CAPABILITY: "SC3",
    Kind.PHASES: "launch=1h, cruise=6mo",
    Kind.PHASE_NAMES: "launch, landing",
}
# The sections are in the order of the form. An attribute that is named in one lies there, whatever its topic.
_SECTIONS: dict[str, tuple[tuple[Topic, ...], tuple[str, ...]]] = {
    "Failure and repair": (
        (Topic.FAILURE, Topic.SERVICE_LEVEL, Topic.SPLIT_RATE, Topic.REPAIR),
        ("at", "duty_cycle", "crews", "block_time_unit"),
    ),
    "Standby and load sharing": ((Topic.STANDBY,), ("copies", "needed", "vote", "load_exponent")),
    "Common cause": ((), ("ccf", "beta_d", *vocabulary.CAUSE_MODELS)),
    "Proof tests": ((Topic.TESTS,), ()),
    "Functional safety": ((), (*vocabulary.SAFE_RATES, "device_type", "systematic_capability")),
    "Maintenance and spares": ((Topic.MAINTENANCE,), ()),
    "Cost and resources": ((Topic.COST,), ("downtime_cost",)),
    "Capacity": ((Topic.CAPACITY,), ()),
    "Phases": ((), ("phases", *vocabulary.PRESENCE)),
    "Parameters": ((), ("parameters",)),
    "Structure": ((Topic.DIAGRAM,), ()),
    "Documentation": ((Topic.DOCUMENTATION,), ()),
}
_LAST_SECTION = "More"


def fields() -> list[dict[str, Any]]:
    """Return a field for each row of the attribute table, in the order of the form's sections."""
    order = [*_SECTIONS, _LAST_SECTION]
    return sorted(map(_field, ATTRIBUTES.values()), key=lambda field: order.index(field["section"]))


def _field(row: Attribute) -> dict[str, Any]:
    label, example = _WORDING.get(row.name, (row.name.replace("_", " ").capitalize(), ""))
    return {
        "name": row.name,
        "label": label,
        "help": row.meaning,
        "example": example or _EXAMPLES.get(row.kind, ""),
        "section": _section_of(row),
        "kind": row.kind.name.lower(),
        "dimension": row.dimension,
        "places": list(row.places),
        "aliases": list(row.aliases),
        "choices": ["true", "false"] if row.kind is Kind.FLAG else list(row.choices),
        "needs": row.needs,
        "group": _group_of(row.name),
        "rivals": rivals_of(row.name),
    }


def _section_of(row: Attribute) -> str:
    by_name = (title for title, (_, names) in _SECTIONS.items() if row.name in names)
    by_topic = (title for title, (topics, _) in _SECTIONS.items() if row.topic in topics)
    return next(by_name, None) or next(by_topic, _LAST_SECTION)


def _group_of(name: str) -> str | None:
    """Return the choice of the form that offers this attribute, if one does."""
    if name in vocabulary.FAILURE_DATA:
        return "failure"
    return "repair" if name in vocabulary.REPAIR else None


def rivals_of(name: str) -> list[str]:
    """Return the attributes that say the same thing in another way, and so must go when this one is given."""
    if name in vocabulary.SPLIT_RATES:
        return [other for other in vocabulary.FAILURE_DATA if other not in vocabulary.SPLIT_RATES]
    for rivals in (vocabulary.FAILURE_DATA, vocabulary.REPAIR):
        if name in rivals:
            return [other for other in rivals if other != name]
    return []
