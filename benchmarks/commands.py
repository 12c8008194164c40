"""Time whole commands, from the start of the process to its end, as a user at a terminal would."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from pathlib import Path

import rbd

from . import families
from .measure import Measurement, measure
from .printing import Ratios, header, row
from .trees import write_tree

DIAGRAMS = Path(__file__).parent.parent / "diagrams"
_RUNS = 4  # as many as `measure` gives SCRAM
_SCRAM_PRECISION = 1e-5  # it prints six digits


def run_command(arguments: list[object], timeout: float, runs: int = _RUNS, cache: str | None = None) -> Measurement:
    """Return the best time of `rbd` with these arguments, and its JSON. `cache` is a folder for compiled code."""
    line = [sys.executable, "-m", "rbd", *map(str, arguments), "--json"]
    environment = os.environ | {"NUMBA_CACHE_DIR": cache} if cache else None
    times = []
    for _ in range(runs):
        began = time.perf_counter()
        try:
            done = subprocess.run(line, capture_output=True, timeout=timeout, env=environment)
        except subprocess.TimeoutExpired:
            return Measurement(remark=f"over {timeout:g} s")
        times.append(time.perf_counter() - began)
        if done.returncode:
            return Measurement(remark="refused")
    return Measurement(min(times), answer=json.loads(done.stdout))


def seconds_cell(found: Measurement) -> str:
    return found.remark if found.seconds is None else f"{found.seconds:.3g} s"


def coherent_trees(folder: Path | None) -> list[Path]:
    """Return the fault trees in a folder that rbd reads. It refuses one that is not coherent."""
    trees = []
    for path in sorted(folder.glob("*.xml")) if folder else ():
        try:
            rbd.load(path)
        except rbd.InputError:
            continue
        trees.append(path)
    return trees


def first_and_later_runs(options: Namespace, folder: Path, trees: list[Path]) -> None:
    """Time some commands with an empty cache of compiled code, and again once that run has filled it."""
    files = {name: DIAGRAMS / name for name in ("bridge.dot", "data_centre.dot")}
    for name in ("grid(8)", "grid(11)"):
        files[name] = folder / f"{name}.json"
        files[name].write_text(json.dumps(families.named(name)))
    files |= {path.stem: path for path in trees if path.stem == "edf9203"}
    header("Model", "First run", "Later runs")
    for name, path in files.items():
        if options.only in name:
            with tempfile.TemporaryDirectory() as cache:
                first = run_command(["solve", path], options.timeout, runs=1, cache=cache)
                later = run_command(["solve", path], options.timeout, cache=cache)
            row(f"`{name}`", seconds_cell(first), seconds_cell(later))


def against_scram(options: Namespace, files: dict[str, Path]) -> tuple[bool, list[Path]]:
    """Time both commands on the same files. Return whether they agree, and the files that both solve."""
    header("Model", "rbd", "SCRAM", "SCRAM / rbd")
    agreed = True
    ratios = Ratios(options.timeout)
    solved = []
    our_total = 0.0
    their_total = 0.0
    for name, path in files.items():
        ours = run_command(["solve", path], options.timeout)
        theirs = measure("SCRAM", "failure", {"file": str(path)}, options.timeout)
        row(f"`{name}`", seconds_cell(ours), seconds_cell(theirs), ratios.add(ours, [theirs]))
        if ours.seconds and theirs.seconds:
            agreed &= abs(theirs.answer / ours.answer["unreliability"] - 1) < _SCRAM_PRECISION
            solved.append(path)
            our_total += ours.seconds
            their_total += theirs.seconds
        elif theirs.seconds:
            agreed = False
    ratios.report()
    print(f"The {len(solved)} that both solve take rbd {our_total:.2f} s together, and SCRAM {their_total:.2f} s.")
    return agreed, solved


def commands(options: Namespace) -> bool:
    """Print the tables of whole commands, and return whether the answers agreed."""
    trees = coherent_trees(options.trees)
    with tempfile.TemporaryDirectory() as folder:
        first_and_later_runs(options, Path(folder), trees)
        if not shutil.which("scram"):
            print("\nThe other tables of commands need SCRAM.")
            return True
        plants = {name: Path(folder, f"{name}.xml") for name in families.PLANTS if options.only in name}
        for name, path in plants.items():
            write_tree(families.named(name), str(path))
        plants_agree, _ = against_scram(options, plants)
    trees_agree, solved = against_scram(options, {path.stem: path for path in trees if options.only in path.stem})
    if len(solved) > 1:
        together = run_command(["compare", *solved], options.timeout)
        print(f"One `rbd compare` of them all takes {seconds_cell(together)}.")
    return plants_agree and trees_agree
