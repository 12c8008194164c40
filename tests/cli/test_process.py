"""The command line as a process: its output, its exit status, and how it ends."""

import json
import os
import re
import signal
import subprocess
import sys

import pytest

import rbd
from benchmarks import families
from tests.conftest import DIAGRAMS
from tests.models import BRIDGE

PLANT = DIAGRAMS / "data_centre.dot"
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")


@pytest.mark.filterwarnings("error::rbd.RBDWarning")
@pytest.mark.parametrize(
    ("line", "keys"),
    [
        ("solve --time 30d --method decision-diagram", "reliability unreliability method"),
        ("formula --identical --latex", "expression definitions symbols coefficients"),
        ("paths --max-order 6 --limit 2", "count sets truncated"),
        ("cuts --count", "count"),
        (
            "life --age 1y --b 5 --design-life 0.9 --fleet 20 --symbolic",
            "mttf variance sd cv skewness kurtosis median b_life design_life reliability unreliability pdf hazard "
            "cumulative_hazard conditional_reliability expected_failures mttf_expression",
        ),
        ("availability -t 5", "availability unavailability failure_frequency mut mdt mtbf point_availability"),
        ("importance --availability --by raw", "blocks single_points_of_failure"),
        ("allocate --target 0.97 --vary chillers.copies", "value"),
        ("simulate --samples 1e4 --seed 2", "reliability unreliability interval"),
        ("explain --format markdown", "markdown"),
        ("check", "blocks"),
        ("convert -o out.json", "output"),
        ("draw -o out.svg --importance --spof --highlight ups_a,ups_b", "output"),
        ("plot -o out.png --kind hazard", "output"),
        ("report -o out.html", "output"),
    ],
)
def test_each_command_prints_strict_json_with_its_keys(line, keys, quick_command, tmp_path):
    name, *options = line.split()
    found = json.loads(quick_command(name, PLANT, *options, "--json"), parse_constant=pytest.fail)
    assert all(found[key] is not None for key in keys.split())
    assert [path.name for path in tmp_path.iterdir()] == ([found["output"]] if "output" in found else [])


def test_data_prints_its_keys(command):
    found = json.loads(command("data", DIAGRAMS / "bearing_failures.csv", "--bin-width", "250", "--json").stdout)
    assert (found["count"], found["mean"], len(found["table"]), found["fits"][0]["law"]) == (20, 944.8, 6, "weibull")


def test_standard_input_with_set_and_default(command):
    run = command("solve", "-", "--default", "90%", "--set", "e=0", "--json", input=BRIDGE)
    assert json.loads(run.stdout)["reliability"] == pytest.approx(1 - 0.19**2)


@pytest.mark.parametrize(
    ("data", "text"),
    [("q=1e-9", "0.999999999\n"), ("q=1e-24", "1 - 1e-24"), ("q=1e-200, copies=2, needed=1", "1 - (less than 1e-300)")],
)
def test_a_reliability_is_never_rounded_to_one(data, text):
    assert str(rbd.solve(rbd.loads(f"digraph {{ IN -> a -> OUT; a [{data}] }}"))).startswith(f"Reliability    {text}")


HEAVY_LIBRARIES = {"sympy", "scipy", "matplotlib", "numba", "pydot", "mpmath", "networkx"}
NEVER_NEEDED = {
    "html",
    "statistics",
    "csv",
    "rbd.evaluation.repairs",
    "rbd.formats.json.writer",
    "rbd.structure.bounded",
}
MARKOV_SOLVERS = {"rbd.dynamics.chain", "rbd.evaluation.first_failure"}
OTHER_ENGINES = {"rbd.structure.decision.apply.build", "rbd.structure.decision.sweep.race", "numpy.polynomial"}


@pytest.mark.parametrize(
    ("name", "unneeded"),
    [
        ("bridge.dot", MARKOV_SOLVERS | OTHER_ENGINES),
        ("data_centre.dot", OTHER_ENGINES),
        ("backbone.dot", set()),
        ("pump_station.dot", set()),
        ("sprinklers.xml", MARKOV_SOLVERS | {"rbd.formats.dot.reader"}),
    ],
)
def test_a_small_solve_loads_nothing_heavy(name, unneeded, command):
    run = command("solve", DIAGRAMS / name, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    loaded = set(re.findall(r"\| +([\w.]+)", run.stderr))
    assert run.returncode == 0
    assert {"numpy", "rbd.structure.tree"} <= loaded
    assert not loaded & (HEAVY_LIBRARIES | NEVER_NEEDED | unneeded)


@pytest.mark.parametrize(("given", "expected"), [({}, "20"), ({"OPENBLAS_THREAD_TIMEOUT": "26"}, "26")])
def test_the_command_tunes_its_process_before_numpy_loads(given, expected):
    script = (
        "import gc, os, sys, rbd.cli\n"
        "is_too_late = 'numpy' in sys.modules\n"
        "rbd.cli.main()\n"
        "print(is_too_late, gc.isenabled(), os.environ['OPENBLAS_THREAD_TIMEOUT'])"
    )
    others = {key: value for key, value in os.environ.items() if key != "OPENBLAS_THREAD_TIMEOUT"}
    line = [sys.executable, "-c", script, "solve", DIAGRAMS / "bridge.dot"]
    run = subprocess.run(line, env=others | given, capture_output=True, text=True, check=True)
    assert run.stdout.splitlines()[-1] == f"False True {expected}"


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("solve missing.dot", 2, "missing.dot: cannot read it"),
        ("solve .", 2, "cannot read it"),
        ("solve model.json --set vlave=1", 2, "no block named 'vlave'"),
        ("solve model.json --set b0_0", 2, "NAME=P"),
        ("solve model.json --default 7", 2, "between 0 and 1"),
        ("solve model.json --time=-1", 2, "0 or more"),
        ("solve model.json --memory lots", 2, "not a memory budget"),
        ("solve model.json --frobnicate", 2, "unrecognized"),
        ("solve model.json --method paths", 3, "2,000 minimal paths"),
        ("paths model.json", 3, "--count"),
        ("life model.json", 2, "only fixed probabilities"),
        ("draw model.json -o out.bmp", 2, r"\.svg"),
        ("draw model.json -o nowhere/out.svg", 2, "cannot write it"),
        ("draw model.json -o out.svg --logic", 3, "limited to 60 paths"),
        ("convert model.json -o ./model.json", 2, "would replace the input"),
    ],
)
def test_errors_are_short_and_leave_nothing_behind(line, status, words, command, tmp_path):
    (tmp_path / "model.json").write_text(text := json.dumps(families.mesh(10)))
    run = command(*line.split())
    assert (run.returncode, run.stdout) == (status, "")
    assert re.fullmatch(f"error: (?s:.*){words}(?s:.*)", run.stderr)
    assert len(run.stderr.splitlines()) <= 2
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("model.json", text)]


@posix_only
def test_the_input_is_safe_behind_a_link_or_a_redirection(command, tmp_path):
    (tmp_path / "model.dot").write_text(BRIDGE)
    (tmp_path / "link.dot").symlink_to("model.dot")
    assert command("draw", "model.dot", "-o", "link.dot").returncode == 2
    with open(tmp_path / "model.dot") as model:
        assert command("convert", "-", "-o", "model.dot", stdin=model).returncode == 2
    assert (tmp_path / "model.dot").read_text() == BRIDGE


@posix_only
def test_a_failed_write_keeps_the_old_file(command, tmp_path):
    import resource

    def small_files_only():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    (tmp_path / "out.json").write_text("old")
    run = command(
        "convert",
        PLANT,
        "-o",
        "out.json",
        preexec_fn=small_files_only,
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
    )
    assert (run.returncode, "cannot write it" in run.stderr) == (2, True)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out.json", "old")]


def test_warnings_go_to_standard_error(command):
    run = command("solve", "-", "--json", input="digraph { IN -> a -> OUT; a [r=0.5, vendor=x] }")
    assert json.loads(run.stdout)["reliability"] == 0.5
    assert run.stderr.startswith("warning: standard input: line 1: the attribute 'vendor'")


def test_an_ascii_terminal(command):
    run = command("cuts", "-", input="digraph { IN -> 泵 -> OUT }", env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert (run.returncode, run.stdout.split()[-1]) == (0, "\\u6cf5")


def test_a_count_of_any_length(command):
    run = command("paths", "-", "--count", "--json", input="digraph { IN -> a -> OUT; a [copies=20000, needed=10000] }")
    assert re.match(r'\{"count": \d{6019},', run.stdout)


def start(*arguments, **options):
    return subprocess.Popen([sys.executable, "-m", "rbd", *map(str, arguments)], **options)


@posix_only
def test_a_closed_pipe():
    with start("explain", PLANT, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@posix_only
def test_progress_on_a_terminal_and_ctrl_c(tmp_path):
    (tmp_path / "model.json").write_text(json.dumps(families.grid(16)))
    screen, terminal = os.openpty()
    with start("solve", tmp_path / "model.json", stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while b"states" not in shown:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        assert (process.stdout.read(), process.wait()) == (b"", 130)
    os.close(screen)
    assert re.search(rb"\d s: decision diagram: block \d+ of", shown)


def test_the_compiled_sweep_needs_nowhere_to_write(command):
    # No folder can be made within a device, which is like a read-only install without a home.
    environment = os.environ | {"NUMBA_CACHE_DIR": os.path.join(os.devnull, "cache")}
    run = command("solve", "-", "--json", input=json.dumps(families.grid(8)), env=environment)
    # The reliability of grid(8) agrees with RePyability 0.15 and Graphillion 2.1.
    assert (run.stderr, json.loads(run.stdout)["reliability"]) == ("", pytest.approx(0.9449595820874505))


def test_version_help_and_completion(command):
    assert command("--version").stdout == f"rbd {rbd.__version__}\n"
    assert "IN -> {pump_a pump_b}" in command().stdout
    assert "--max-order" in command("--show-completion", "bash").stdout
