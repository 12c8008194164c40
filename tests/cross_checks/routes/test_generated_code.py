"""Generated code is run, and gives the file's figures."""

import inspect
import re
import subprocess
from fractions import Fraction

import rbd
from tests.tools import require_tool

from .edits import COMMON_CAUSE, SPARES
from .forms import flattened
from .generator import draw_model
from .measures import AVAILABILITY, MISSION_HOURS, RELIABILITY
from .models import HOURS_IN, Diagram, Edge, blocks, resolved, total_rate, uses

# The second is so short that 1 - R would lose every digit of a redundant system's Q.
TIMES_IN_HOURS = [MISSION_HOURS, 1e-9]


def at_time(time):
    return RELIABILITY._replace(time=lambda _: f"{time}h")


def python_functions(formula):
    functions = {}
    exec(formula.code, functions)
    return functions


def block_of(model, name):
    """The copies of a subdiagram, such as train[2].pump, all have the data of its file."""
    return blocks(model)[re.sub(r"\[\d+\]", "", name)]


def unreliability_of_symbol(case, name):
    """A symbol stands for one unit, or for the whole of a standby or loaded group."""
    block = block_of(case.model, name)
    left_out = {"name", "dir", "shared", *COMMON_CAUSE}
    if not block.keys() & SPARES:
        left_out |= {"copies", "needed", "stagger", "crews"}
    data = {key: resolved(case.model, value) for key, value in block.items() if key not in left_out}
    alone = Diagram(nodes={"unit": data}, edges=[Edge("IN", "unit", {}), Edge("unit", "OUT", {})])
    return case.solve(alone, at_time(MISSION_HOURS))


def test_python_in_each_blocks_chance(ledger):
    for case in ledger.cases():
        if uses(case.model, "ccf", "backs_up"):
            continue  # their symbols are shares and conditional chances, which the code in time covers
        with ledger.attempt(case, "formula --code python"):
            formula = rbd.formula(case.load(), code="python")
            functions = python_functions(formula)
            fails = {symbol.name[2:]: unreliability_of_symbol(case, name) for name, symbol in formula.symbols.items()}
            wanted = case.solve(case.model, at_time(MISSION_HOURS))
            found = functions["unreliability"](**{f"Q_{name}": chance for name, chance in fails.items()})
            ledger.agree(case, "formula --code python", "Q", found, wanted)
            found = functions["reliability"](**{f"P_{name}": 1 - chance for name, chance in fails.items()})
            ledger.agree(case, "formula --code python", "R", found, 1 - wanted)
    ledger.close(["R", "Q"])


def test_python_in_time(ledger):
    route = "formula --of-time --code python"
    for case in ledger.cases():
        with ledger.attempt(case, route):
            functions = python_functions(rbd.formula(case.load(), of_time=True, code="python"))
            for time in TIMES_IN_HOURS:
                wanted = case.solve(case.model, at_time(time))
                own_time = time / HOURS_IN[case.model.unit]
                ledger.agree(case, f"{route} at {time} h", "Q", functions["unreliability"](own_time), wanted)
                ledger.agree(case, f"{route} at {time} h", "R", functions["reliability"](own_time), 1 - wanted)
    ledger.close(["R", "Q"], least_share=0.8)


def flat_model(seed):
    """Its blocks' names are their symbols too."""
    return flattened(draw_model(seed))


def rates_by_symbol(model):
    """Return lambda_x and mu_x in the file's unit, for each block x that states both."""
    rates = {}
    for name, block in blocks(model).items():
        failure_rate = total_rate(model, block)
        if failure_rate and block.keys() & {"mttr", "repair_rate"}:
            repair_rate = block["repair_rate"].in_hours if "repair_rate" in block else 1 / block["mttr"].in_hours
            rates |= {f"lambda_{name}": failure_rate, f"mu_{name}": repair_rate}
    return {symbol: float(rate * Fraction(HOURS_IN[model.unit])) for symbol, rate in rates.items()}


def test_python_in_rates(ledger):
    route = "formula --availability --code python"
    for case in ledger.cases(flat_model):
        rates = rates_by_symbol(case.model)
        # A closed form under shared crews takes seconds, and a common cause has symbols of its own.
        if len(rates) < 2 * len(blocks(case.model)) or "crews" in case.model.settings:
            continue
        if uses(case.model, "ccf", "test_interval"):
            continue
        with ledger.attempt(case, route):
            function = python_functions(rbd.formula(case.load(), availability=True, code="python"))["unavailability"]
            found = function(*(rates[symbol] for symbol in inspect.signature(function).parameters))
            ledger.agree(case, route, "U", found, case.solve(case.model, AVAILABILITY))
    ledger.close(["U"], least_share=0.5)


def test_c_in_time(ledger):
    compiler = require_tool("cc")
    route = "formula --of-time --code c"
    for case in ledger.cases(every=3):
        with ledger.attempt(case, route):
            code = rbd.formula(case.load(), of_time=True, code="c").code
            times = [time / HOURS_IN[case.model.unit] for time in TIMES_IN_HOURS]
            calls = "".join(f'printf("%.17g ", unreliability({time!r}));' for time in times)
            source = f"{code}\n#include <stdio.h>\nint main(void) {{ {calls} }}\n"
            (case.folder / "code.c").write_text(source, encoding="utf-8")
            subprocess.run([compiler, "-Wall", "-Werror", "code.c", "-o", "code", "-lm"], cwd=case.folder, check=True)
            printed = subprocess.run([case.folder / "code"], capture_output=True, check=True).stdout.split()
            for time, found in zip(TIMES_IN_HOURS, printed, strict=True):
                ledger.agree(case, f"{route} at {time} h", "Q", float(found), case.solve(case.model, at_time(time)))
    ledger.close(["Q"], least_share=0.7)
