"""Every command, public function and `System` method either answers for a mission in phases or refuses it by name.

The tables here must name them all, so a new one fails these tests until it has been tried on a mission.
"""

import argparse
import inspect
import json
import math
import re

import pytest

import rbd
from rbd.cli.arguments import parser
from rbd.measures.registry import by_option

MISSION = """digraph {
  phases="climb=10, descent=10"
  parameters="wear=0.01"
  IN -> {wing chute} -> OUT
  wing [rate=wear, cost=1]; chute [rate=0.002, only_in=descent, cost=1]
}"""
# The wing must last the climb, and then either it or the chute must last. With the phases ignored, Q would be 0.007.
FAILS = -math.expm1(-0.1) + (math.exp(-0.1) - math.exp(-0.2)) * -math.expm1(-0.04)
WORKS = 1 - FAILS


def is_near(value, expected=FAILS, rel=1e-6):
    return value == pytest.approx(expected, rel=rel, abs=0)


def names_phases(text):
    return "climb" in str(text) and "descent" in str(text)


def numbers_in(value):
    return [float(text) for text in re.findall(r"\d+\.\d+(?:e-?\d+)?", json.dumps(value))]


def has_answer(found):
    """Tell whether a result's data hold the mission's reliability or its unreliability."""
    return any(is_near(number) or is_near(number, WORKS) for number in numbers_in(found))


def written(path, write):
    write(path)
    return path.read_text(encoding="utf-8")


def plots_the_mission(system, _):
    ends = [line.get_ydata()[-1] for axes in rbd.plot(system).axes for line in axes.lines if len(line.get_ydata())]
    return any(is_near(end) or is_near(end, WORKS) for end in ends)


def allocates_for_the_mission(system, _):
    # The rate that the wing already has is the one that gives the reliability which the mission already has.
    found = rbd.allocate(system, WORKS, vary="wing.rate").to_dict()
    return any(is_near(number, 0.01) for number in numbers_in(found))


def is_uncertain_about_the_mission(_, __):
    system = rbd.loads(MISSION.replace("wear=0.01", "wear=lognormal(median=0.01, error_factor=1.000000001)"))
    return has_answer(rbd.uncertainty(system, samples=100, seed=1).to_dict())


# Each takes the mission and a folder, and tells whether the answer is the mission's.
FUNCTIONS = {
    "solve": lambda system, _: is_near(rbd.solve(system).unreliability),
    "curves": lambda system, _: is_near(rbd.curves(system, [20]).unreliability[0]),
    "importance": lambda system, _: is_near(rbd.importance(system).blocks["wing"].improvement),
    "compare": lambda system, _: is_near(rbd.compare([system, system]).designs[1]["unreliability"]),
    "scan": lambda system, _: has_answer(rbd.scan(system, "wing.rate", [0.01, 0.02]).to_dict()),
    "allocate": allocates_for_the_mission,
    "optimise": lambda system, _: has_answer(rbd.optimise(system, vary="wing.copies", budget={"cost": 2}).to_dict()),
    "uncertainty": is_uncertain_about_the_mission,
    "simulate": lambda system, _: is_near(rbd.simulate(system, samples=4000, seed=1).unreliability, rel=0.2),
    "formula": lambda system, _: names_phases(rbd.formula(system).to_dict()),
    "check": lambda system, _: names_phases(rbd.check(system)),
    "plot": plots_the_mission,
    "report": lambda system, folder: "0.098538" in written(folder / "r.html", lambda path: rbd.report(system, path)),
}
METHODS = {
    "reliability": lambda system, _: is_near(system.reliability(), WORKS),
    "unreliability": lambda system, _: is_near(system.unreliability([20])[0]),
    "with_data": lambda system, _: is_near(rbd.solve(system.with_data({"chute": {"rate": 0.002}})).unreliability),
    "to_dict": lambda system, _: is_near(rbd.solve(rbd.from_dict(system.to_dict())).unreliability),
    "save": lambda system, folder: is_near(rbd.solve(rbd.loads(written(folder / "m.dot", system.save))).unreliability),
    "draw": lambda system, folder: names_phases(written(folder / "m.svg", system.draw)),
    "formula": lambda system, _: names_phases(system.formula()),
    "graph": lambda system, _: is_near(rbd.solve(rbd.from_networkx(system.graph)).unreliability),
}
JOINS = {
    "series": lambda system, _: is_near(rbd.solve(rbd.series(system, {"x": 1})).unreliability),
    "parallel": lambda system, _: is_near(rbd.solve(rbd.parallel(system, {"x": 0.5})).unreliability, FAILS / 2),
    "k_of_n": lambda system, _: is_near(rbd.solve(rbd.k_of_n(2, system, {"x": 1})).unreliability),
}
REFUSING_FUNCTIONS = ("availability", "capacity", "cost", "cuts", "explain", "life", "mttf", "pairs", "paths", "pfd")
REFUSING_METHODS = ("minimal_cuts", "minimal_paths", "polynomial")
WITHOUT_A_SYSTEM = ("data", "edit", "from_dict", "from_expression", "from_networkx", "from_pydot", "load", "loads")
WITHOUT_AN_ANSWER = ("blocks", "name", "sink", "source")
# These take the keyword of every measure, and each has its other arguments here.
STUDIES = {
    "importance": {},
    "allocate": {"target": 0.9, "vary": "wing.rate"},
    "scan": {"vary": "wing.rate", "values": [0.01, 0.02]},
    "optimise": {"vary": "wing.copies", "budget": {"cost": 2}},
    "pairs": {},
    "cuts": {},
}
COMMANDS_OF_METHODS = ("draw", "convert")


@pytest.fixture(scope="module")
def mission():
    return rbd.loads(MISSION)


def refused_by_name():
    return pytest.raises(rbd.InputError, match="phase")


def test_the_tables_name_everything():
    functions = {name for name in rbd.__all__ if inspect.isfunction(getattr(rbd, name))}
    tried = {*FUNCTIONS, *JOINS, *REFUSING_FUNCTIONS, *WITHOUT_A_SYSTEM, "memory_budget", "optimize"}
    assert functions == tried
    assert {name for name in dir(rbd.System) if name[0] != "_"} == {*METHODS, *REFUSING_METHODS, *WITHOUT_AN_ANSWER}
    (commands,) = (action.choices for action in parser()._actions if isinstance(action, argparse._SubParsersAction))
    # Each command is one call of the function or the method that is tried here.
    assert set(commands) <= {*tried, *COMMANDS_OF_METHODS}


@pytest.mark.parametrize(
    "is_right",
    [
        *(pytest.param(check, id=name) for name, check in (FUNCTIONS | JOINS).items()),
        *(pytest.param(check, id=f"System.{name}") for name, check in METHODS.items()),
    ],
)
def test_an_answer_is_the_missions(is_right, mission, tmp_path):
    try:
        outcome = is_right(mission, tmp_path)
    except rbd.InputError as error:
        outcome = "in phases" in error.message
    assert outcome


@pytest.mark.parametrize(
    "arguments",
    [
        "solve",
        "importance",
        "compare m.dot",
        "scan --vary wing.rate --values 0.01,0.02",
        "optimise --vary wing.copies --budget cost=2",
    ],
)
def test_a_command_prints_the_missions_figure(arguments, quick_command, tmp_path):
    (tmp_path / "m.dot").write_text(MISSION)
    command, *options = arguments.split()
    assert has_answer(json.loads(quick_command(command, "m.dot", *options, "--json")))


@pytest.mark.parametrize("name", REFUSING_FUNCTIONS)
def test_a_function_without_a_method_refuses(name, mission, quick_command, tmp_path):
    with refused_by_name():
        getattr(rbd, name)(mission)
    if name != "mttf":  # it has no command of its own
        (tmp_path / "m.dot").write_text(MISSION)
        with refused_by_name():
            quick_command(name, "m.dot")


@pytest.mark.parametrize("name", REFUSING_METHODS)
def test_a_method_that_needs_one_structure_refuses(name, mission):
    with refused_by_name():
        getattr(mission, name)()


@pytest.mark.parametrize("option", by_option())
def test_every_other_measure_refuses(option, mission):
    for name, arguments in STUDIES.items():
        with refused_by_name():
            getattr(rbd, name)(mission, **arguments, **{option: True})
    with refused_by_name():
        rbd.compare([mission, mission], **{option: True})


@pytest.mark.parametrize(
    "arguments",
    [
        "solve --repair",
        "solve --bounds",
        "solve --method paths",
        "importance --by structural",
        "importance --by fussell-vesely",
        "explain --pfd",
    ],
)
def test_an_option_without_a_method_refuses(arguments, quick_command, tmp_path):
    (tmp_path / "m.dot").write_text(MISSION)
    command, *options = arguments.split()
    with refused_by_name():
        quick_command(command, "m.dot", *options)
