"""What allocate finds is fed back into the file, which must then bear out each of its claims."""

import math
from dataclasses import replace
from fractions import Fraction

import rbd

from .block_data import Dealer
from .edits import Change, after_varying, element_changes, parameter_changes, present_values
from .measures import PFD, as_flags
from .models import HOURS_IN, Diagram, Edge, Quantity, hours

# The search stops near the target, and no value is fed back with more digits than it found.
SLACK = 1e-5
# A claim such as "or more" is tried at these multiples of the value.
FACTORS = [Fraction(9, 8), Fraction(3, 2), Fraction(4)]


def figure_at(case, measure, change, number):
    """Solve the file with a number that allocate gave, which is in the top file's time unit."""
    value = number
    if isinstance(change.value, Quantity):
        value = replace(change.value, in_hours=number * Fraction(HOURS_IN[case.model.unit]) ** change.value.power)
    return case.solve(after_varying(case.model, change._replace(value=value)), measure)


def a_change_that_matters(case, measure, *, count):
    """Return a change, and a figure between the model's and the changed one, which some value therefore meets."""
    changes = element_changes(case.model) + parameter_changes(case.model)
    changes = [change for change in changes if isinstance(change.value, int) == count]
    case.random.shuffle(changes)
    present = case.solve(case.model, measure)
    for change in changes:
        changed = case.solve(after_varying(case.model, change), measure)
        if isinstance(changed, float) and changed and abs(math.log(changed / present)) > 0.01:
            return [(change, math.sqrt(changed * present))]
    return []


def values_beside(case, change, value, sign):
    """Return values on one side of this one.

    A test interval that falls in step with another one can be worse than a longer one, so those are tried too.
    """
    if isinstance(change.value, int):
        return [value + sign, value + 2 * sign]
    others = [value * factor**sign for factor in FACTORS]
    if change.key == "test_interval":
        intervals = [one.value for one in present_values(case.model) if one.key == "test_interval"]
        others += [interval.counted_in(case.model.unit) / parts for interval in intervals for parts in (1, 2)]
    return [other for other in others if (other - value) * sign > 0]


def check_allocation(ledger, case, measure, change, most):
    """`most` is the greatest chance of failure that meets the target."""
    target = most if measure is PFD else 1 - most
    options = measure.study_options(case.model)
    route = f"allocate --vary {change.name} --target {target!r} {' '.join(as_flags(options))}"

    def expect(holds, problem):
        ledger.expect(case, route, measure.name, holds=holds, problem=problem)

    def meets(number):
        """Return None for a value that the file refuses."""
        figure = figure_at(case, measure, change, number)
        return None if isinstance(figure, rbd.RBDError) else figure <= most * (1 + SLACK)

    with ledger.attempt(case, route):
        found = rbd.allocate(case.load(), target, vary=change.name, **options)
        if found.value is None:
            expect(
                False, f"one value meets the target and another misses it, but it says: {str(found).splitlines()[0]}"
            )
            return
        is_count = isinstance(change.value, int)
        value = found.value if is_count else Fraction(repr(found.value))
        ledger.agree(case, route, measure.name, found.unreliability, figure_at(case, measure, change, value))
        expect(meets(value), f"{found.value} misses the target")
        if is_count:
            # More copies or crews cost more, and so does needing fewer.
            cheaper = value + 1 if change.key in ("needed", "k") else value - 1
            expect(not meets(cheaper), f"it gives {value}, but {cheaper} meets the target too")
        else:
            expect(math.isclose(found.unreliability, most, rel_tol=SLACK), f"{found.value} more than meets the target")
        for claim, sign in (("or more", 1), ("or less", -1)):
            if claim in str(found).splitlines()[0]:
                others = values_beside(case, change, value, sign)
                missed = [float(other) for other in others if meets(other) is False]
                expect(not missed, f"it says {found.value} {claim}, but the target is missed at {missed}")


def test_a_value_fed_back(ledger):
    for case in ledger.cases():
        for measure in case.in_turn():
            for change, most in a_change_that_matters(case, measure, count=False):
                check_allocation(ledger, case, measure, change, most)
    ledger.close(least_share=0.9)


def test_a_count_fed_back(ledger):
    for case in ledger.cases():
        for measure in case.in_turn():
            for change, most in a_change_that_matters(case, measure, count=True):
                check_allocation(ledger, case, measure, change, most)
    ledger.close(least_share=0.9)


def two_tested_blocks(seed):
    """Block a is tested a little less often than b. Testing it just as often would put the two in step."""
    draw = Dealer(seed, turn=seed)
    data = {"rate": draw.failure_rate(), "test_interval": draw.time(720, 1440)}
    later = data | {"test_interval": hours(data["test_interval"].in_hours * Fraction(9, 8))}
    edges = [Edge(tail, head, {}) for name in "ab" for tail, head in (("IN", name), (name, "OUT"))]
    return Diagram({"time": hours(8640)}, nodes={"a": later, "b": data}, edges=edges)


def test_one_of_two_test_intervals(ledger):
    for case in ledger.cases(two_tested_blocks, every=9):
        change = Change("a", "test_interval", case.model.nodes["b"]["test_interval"])
        in_step = case.solve(after_varying(case.model, change), PFD)
        check_allocation(ledger, case, PFD, change, math.sqrt(in_step * case.solve(case.model, PFD)))
    ledger.close([PFD])
