"""A mission in phases has the same figure however it is written, and by whatever route it is changed."""

from copy import deepcopy
from dataclasses import replace
from functools import partial

import rbd
from rbd.model.changes.apply import changed
from rbd.model.recipe import BlockData
from rbd.model.recipe import Change as Request
from rbd.system import model_of

from .edits import Change, after_setting, another, parameter_changes
from .forms import flattened, in_other_units
from .generator import draw_mission
from .measures import RELIABILITY
from .models import ByPhase, elements, resolved
from .test_forms import converted, load_as

ENDINGS = ["dot", "json", "graphml", "gml"]


def test_other_forms_of_a_mission(ledger):
    for turn, case in enumerate(ledger.cases(draw_mission, every=5)):
        system = case.load()
        ending = ENDINGS[turn % len(ENDINGS)]
        routes = {
            "flattened": partial(load_as, case, flattened(case.model)),
            "time unit": partial(load_as, case, in_other_units(case.model)),
            f"convert to {ending}": partial(converted, system, case.folder / f"converted.{ending}"),
            "in series": partial(rbd.series, system, 1.0),
            "as a subdiagram": partial(rbd.series, {"whole": system}),
        }
        for route, make in routes.items():
            ledger.compare_system(case, route, case.model, make, [RELIABILITY])
    ledger.close([RELIABILITY])


def entry_changes(model):
    """Yield a change to one phase's entry of each value by phase, with the edited model."""
    for name, element in elements(model).items():
        for key, value in element.attributes.items():
            if isinstance(value, ByPhase) and "diagram" not in element.attributes:
                entries = resolved(model, value).entries
                new = another(key, entries.get("descent", entries.get("else")))
                edited = deepcopy(model)
                elements(edited)[name].attributes[key] = ByPhase(value.entries | {"descent": new})
                yield Change(name, f"{key}.descent", new), edited


def as_in_a_study(system, data):
    return rbd.System(changed(model_of(system), Request([BlockData(data)]), for_evaluation=True))


def test_changes_to_a_mission(ledger):
    for case in ledger.cases(draw_mission, every=7):
        system = case.load()
        for change, edited in case.random.sample(list(entry_changes(case.model)), 3):
            data = {change.name: change.text(case.model)}
            ledger.compare_system(case, f"set {data}", edited, partial(system.with_data, data), [RELIABILITY])
            ledger.compare_system(case, f"vary {data}", edited, partial(as_in_a_study, system, data), [RELIABILITY])
        # The first parameter is the length of a phase, and the last stands in an entry.
        changes = parameter_changes(case.model)
        for change in (changes[0], changes[-1]):
            # The value grows, so that the mission still reaches the time that is asked for.
            longer = change._replace(value=replace(change.value, in_hours=3 * change.value.in_hours))
            make = partial(system.with_data, parameters={longer.name: longer.text(case.model)})
            ledger.compare_system(case, f"set {longer.name}", after_setting(case.model, longer), make, [RELIABILITY])
    ledger.close([RELIABILITY])
