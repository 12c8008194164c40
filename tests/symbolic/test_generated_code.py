"""Generated code is compiled and run, and must give what the solver gives."""

import ctypes
import os
import shutil
import subprocess

import pytest

import rbd
from tests.conftest import DIAGRAMS

NEEDS_C = pytest.mark.skipif(not shutil.which("cc") and not os.environ.get("CI"), reason="there is no C compiler")
LANGUAGES = ["python", pytest.param("c", marks=NEEDS_C)]
SHARED = {"copies": 2, "needed": 1, "ccf": "cause", "beta": 0.1}
BLOCKS = [
    {"rate": 1e-3, "copies": 5, "needed": 3},
    {"q": 1e-30},
    {"reliability": "0.999999999999", "at": 100},
    {"life": "weibull(shape=2.5, scale=900)"},
    {"life": "weibull(shape=0.5, scale=900, location=0.5)", **SHARED},
    {"life": "lognormal(mu=6, sigma=1.5)"},
    {"life": "lognormal(mu=6, sigma=1.5)", **SHARED},
    {"life": "normal(mean=1000, sd=100)"},
    {"life": "uniform(low=0, high=5000)"},
    {"life": "gamma(shape=3, rate=0.01)", **SHARED},
    {"life": "gamma(shape=2.5, rate=0.01)"},
    {"life": "gamma(shape=80, rate=0.1)"},
    {"life": "gamma(shape=2, rate=0.01)", "copies": 2, "standby": "cold"},
    {"rate": 1e-3, "copies": 4, "standby": "cold"},
    {"rate": 1e-3, "copies": 4, "needed": 2, "standby": "warm", "dormant_rate": 1e-4, "switch": 0.99},
    {"rate": 1e-12, "copies": 3, "standby": "warm", "dormant_rate": 1e-13},
    {"hazard": "1e-4*exp(t/1000)"},
    {"hazard": "1e-3/(1 + t/50)"},
    {"hazard": "piecewise(1e-3, t < 100, 2e-3)", **SHARED},
    {"survival": "1/(1 + (t/500)^3)"},
    {"survival": "0.3*exp(-t/100) + 0.7*exp(-t/2000)"},
    {"survival": "(1 + t/300)*exp(-t/300)"},
    {"survival": "2*exp(-t/300) - exp(-t/150)"},
    {"cdf": "(1 - exp(-t/400))^3"},
    {"pdf": "t^2*exp(-t/100)/2e6"},
]


def compiled(system, language, folder, **options):
    """Return the two generated functions."""
    code = rbd.formula(system, code=language, **options).code
    name = "availability" if options.get("availability") else "reliability"
    if language == "python":
        namespace = {}
        exec(code, namespace)
        return namespace[name], namespace[f"un{name}"]
    (folder / "code.c").write_text(code, encoding="utf-8")
    command = ["cc", "-std=c99", "-Wall", "-Werror", "-shared", "-fPIC", "code.c", "-o", "code.so", "-lm"]
    subprocess.run(command, cwd=folder, check=True)
    library = ctypes.CDLL(str(folder / "code.so"))

    def from_c(function):
        function.restype = ctypes.c_double
        return lambda *values: function(*map(ctypes.c_double, values))

    return from_c(library[name]), from_c(library[f"un{name}"])


def close_to(value):
    return pytest.approx(value, rel=1e-9, abs=0)


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("data", BLOCKS, ids=str)
def test_code_in_time_keeps_the_digits_of_both_chances(data, language, tmp_path):
    system = rbd.series({"a": data})
    works, fails = compiled(system, language, tmp_path, of_time=True)
    for time in (0, 1e-9, 1e-4, 0.7, 30, 400, 1000, 3000):
        assert fails(time) == close_to(system.unreliability(time)), time
        assert works(time) == close_to(system.reliability(time)), time


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize(
    ("make", "options"),
    [
        (lambda: rbd.series(*(f"a_block_with_a_long_name_{i}" for i in range(12))), {}),
        (lambda: rbd.series("x" * 200, "y"), {}),
        (lambda: rbd.series(*range(700)), {"expand": True}),
        (lambda: rbd.parallel(*range(8)), {"expand": True}),
        (lambda: rbd.k_of_n(40, *range(80)), {"identical": True}),
    ],
)
def test_long_formulas_compile_and_do_not_cancel(make, options, language, tmp_path):
    system = make().with_data({}, default=0.75)
    works, fails = compiled(system, language, tmp_path, **options)
    count = 1 if "identical" in options else len(system.blocks)
    assert works(*[0.75] * count) == close_to(system.reliability())
    assert fails(*[0.25] * count) == close_to(system.unreliability())


def test_the_station_compiles(tmp_path):
    system = rbd.load(DIAGRAMS / "station" / "station.dot")
    works, _ = compiled(system, "python", tmp_path)
    assert works(*[1.0] * len(rbd.formula(system).symbols)) == 1


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("group", [{"needed": 2}, {"needed": 1, "crews": 1}, {"standby": "cold"}])
def test_code_in_rates_keeps_a_small_unavailability(group, language, tmp_path):
    system = rbd.series({"a": {"rate": 1e-11, "mttr": 4, "copies": 3, **group}})
    _, down = compiled(system, language, tmp_path, availability=True)
    assert down(1e-11, 0.25) == close_to(rbd.availability(system).unavailability)


def test_a_law_that_still_cancels_is_named():
    system = rbd.series({"odd": {"survival": "(1 + sqrt(t))*exp(-sqrt(t))*(1 + t)*exp(-t)"}})
    with pytest.warns(rbd.RBDWarning, match="odd"):
        assert "loses digits" in rbd.formula(system, of_time=True, code="python").code
