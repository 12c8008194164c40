"""A guard on the parameters of a fault tree that count in a unit of their own."""

from ..base.errors import InputError, quoted
from ..model.model import Model


def check_stated_units(model: Model) -> None:
    """Refuse a new value with a unit for such a parameter, since it would be converted twice."""
    for name, unit in model.description.parameter_units.items():
        if name in model.parameters.values and model.parameters.values[name].power:
            raise InputError(
                f"the parameter {quoted(name)} counts in {unit}, as its file says, and takes no other unit",
                f"Give it a bare number, in {unit}.",
                file=model.file,
            )
