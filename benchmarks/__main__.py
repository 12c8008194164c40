"""Run rbd beside its peers, compare the answers, and print Markdown tables."""

import json
import statistics
import sys
import tempfile
import time
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import rbd

from . import capacity, designs, editor, families, phases
from .commands import coherent_trees, commands
from .families import Document
from .measure import Measurement, measure
from .printing import Ratios, cell, cell_with_processor_time, header, row
from .trees import write_tree

PEER_MODELS = (
    *("bridges(2)", "stages(10000)", "stages(100000)", "bridges(2000)", "vote(840,1000)"),
    *("shared_supplies(60,12)", "mesh(16)", "mesh(20)", "random_dag(70,485)", "grid(10)", "grid(11)"),
)
NETWORKS = [
    f"{name}_{what}" for name in ("germany50", "india35", "nobel_eu", "pioro40", "zib54") for what in ("both", "nodes")
]
LIFE_MODELS = ("stages(1000)", "bridges(200)", "mesh(12)")
OWN_TASKS = (
    ("number", "mesh(24)"),
    ("count paths", "grid(7)"),
    ("formula", "bridges(200)"),
    ("number", "stages(10000)"),
    ("importance", "stages(10000)"),
    ("count cuts", "plant(20,20)"),
    ("importance", "plant(20,20)"),
    ("read DOT", "stages(100000)"),
)
REPAIR_TASKS = (
    ("with repair", "repaired_core(4,5)"),
    ("with repair", "repaired_plant(8,8)"),
    ("with repair", "one_crew(8)"),
    ("availability", "one_crew(8)"),
    ("pfd", "tested(200)"),
)
NETWORK_TASKS = (
    ("number", "mixed_grid(8)"),
    ("number", "grid(14)"),
    ("polynomial", "grid(10)"),
    ("pairs", "germany50_both"),
    ("bounds", "sure_grid(30)"),
    ("refusal", "sure_grid(30)"),
)
SUITES = (
    "commands",
    "peers",
    "logic",
    "networks",
    "life",
    "repair",
    "parts",
    "capacity",
    "designs",
    "phases",
    "editor",
    "own",
)


def compare(cases: Iterator[tuple[str, str, Document]], peers: list[str], timeout: float) -> bool:
    """Print a row for each case, and return whether all the answers agreed."""
    header("Model", "rbd", *peers, "Fastest peer / rbd", "Largest difference")
    ratios = Ratios(timeout)
    agreed = True
    for name, task, document in cases:
        ours, *theirs = (measure(solver, task, document, timeout) for solver in ("rbd", *peers))
        finished = [found for found in theirs if found.seconds]
        difference = ""
        if not ours.seconds:
            agreed = False
        elif finished:
            gap = max(np.max(abs(found.answer - ours.answer)) for found in finished) / np.max(ours.answer)
            difference = f"{gap:.0e}"
            if not gap < 1e-8:
                difference += " DIFFERS"
                agreed = False
        title = f"`{name}`" if task == "number" else f"`{name}` {task}"
        row(title, *map(cell, (ours, *theirs)), ratios.add(ours, theirs), difference)
    ratios.report()
    return agreed


def peer_cases(options: Namespace) -> Iterator[tuple[str, str, Document]]:
    files = {path.stem: path for path in sorted(options.models.glob("*.json"))} if options.models else {}
    for name in (*PEER_MODELS, *NETWORKS, *files):
        if options.only in name:
            yield (name, "number", json.loads(files[name].read_text()) if name in files else families.named(name))


def logic(options: Namespace) -> bool:
    """Time plants and fault trees as warm calls. SCRAM has no library, so it is in the suite of commands."""
    plants = {name: families.named(name) for name in families.PLANTS}
    trees = {path.stem: {"file": str(path)} for path in coherent_trees(options.trees)}
    agreed = [logic_table(options, models) for models in (plants, trees) if models]
    return all(agreed)


def logic_table(options: Namespace, models: dict[str, Document]) -> bool:
    header("Model", "rbd", "rbd, renamed and reordered", "RePyability", "RePyability / rbd")
    agreed = True
    ratios = Ratios(options.timeout)
    changes = []
    with tempfile.TemporaryDirectory() as folder:
        mixed = f"{folder}/mixed.xml"
        for name, document in models.items():
            if options.only not in name:
                continue
            write_tree(document, mixed, seed=1)
            ours = measure("rbd", "failure", document, options.timeout)
            again = measure("rbd", "failure", {"file": mixed}, options.timeout)
            peer = measure("RePyability", "failure", document, options.timeout)
            row(f"`{name}`", *map(cell, (ours, again, peer)), ratios.add(ours, [peer]))
            if not (ours.seconds and again.seconds):
                agreed &= not peer.seconds
                continue
            others = ((again, 1e-11), (peer, 1e-8))
            agreed &= all(abs(other.answer / ours.answer - 1) < gap for other, gap in others if other.seconds)
            changes.append(again.seconds / ours.seconds)
    ratios.report()
    if changes:
        print(f"Renamed and reordered, a model takes at most {max(changes):.2f} times as long.")
    return agreed


def networks(options: Namespace) -> bool:
    grids = (
        (name, "number", families.named(name)) for name in ("whole_grid(10)", "whole_grid(12)") if options.only in name
    )
    agreed = compare(grids, ["Graphillion"], options.timeout)
    header("Model", "Question", "rbd", "Answer")
    for task, name in (case for case in NETWORK_TASKS if options.only in case[1]):
        found = measure("rbd", task, families.named(name), options.timeout)
        answer = " to ".join(x if isinstance(x, str) else f"{x:.6g}" for x in np.atleast_1d(found.answer or ""))
        row(f"`{name}`", task, cell(found), answer)
    if options.only in "zoo":
        began, outcomes = time.perf_counter(), Counter[str]()
        for document in families.zoo():
            try:
                outcomes["solved" if rbd.from_dict(document).reliability() else "zero"] += 1
            except rbd.RBDError as error:
                outcomes[f"refused ({error.message.partition(chr(39))[0].strip()})"] += 1
        print(f"\nThe Zoo, for all terminals, in {time.perf_counter() - began:.1f} s: {dict(outcomes)}.")
    return agreed


def life_cases(options: Namespace) -> Iterator[tuple[str, str, Document]]:
    for name in LIFE_MODELS:
        if options.only in name:
            yield from ((name, task, families.with_weibull_lives(families.named(name))) for task in ("curve", "mttf"))


def repair(options: Namespace) -> bool:
    """The peer has no exact answer under repair, so only the simulations are compared. They agree to their noise."""
    header("Model", "Question", "rbd")
    for task, name in (case for case in REPAIR_TASKS if options.only in case[1]):
        row(f"`{name}`", task, cell(measure("rbd", task, families.named(name), options.timeout)))
    if options.only not in "worn_pairs(50)":
        return True
    runs = (("rbd", "histories"), ("RePyability", "histories"), ("RePyability", "histories in Python"))
    ours, *theirs = (measure(solver, task, families.worn_pairs(50), options.timeout) for solver, task in runs)
    header("Model", "rbd", "RePyability, compiled", "RePyability, in Python")
    row("`worn_pairs(50)`, 2,000 histories", *map(cell, (ours, *theirs)))
    return all(abs(found.answer - ours.answer) < 1e-3 for found in theirs if found.seconds)


def parts(options: Namespace) -> bool:
    """The two studies draw different numbers, so they agree to their noise."""
    header("Model", "Question", "rbd", "RePyability")
    with tempfile.TemporaryDirectory() as folder:
        for name, document in families.skids(1000).items():
            Path(folder, name).write_text(json.dumps(document))
        found = measure("rbd", "number", {"file": f"{folder}/whole.json"}, options.timeout)
    row("`skids(1000)`: 10,000 blocks in two files", "number", cell(found), "")
    agreed = True
    for name, task in (("plant(2,2)", "2,000 draws"), ("plant(8,8)", "100,000 draws")):
        plant = families.doubtful(families.named(name))
        ours, theirs = (measure(solver, task, plant, options.timeout) for solver in ("rbd", "RePyability"))
        row(f"`{name}`, every rate uncertain", task, cell(ours), cell(theirs))
        agreed &= not theirs.seconds or abs(theirs.answer / ours.answer - 1) < 0.05
    return agreed


def capacities(options: Namespace) -> bool:
    """Each figure must agree to eight digits, and rbd must finish every row."""
    header("Model", "Question", "rbd", "RePyability, figures", "RePyability / rbd", "Largest difference")
    agreed = True
    for name, document in capacity.models(options.generators, options.loads).items():
        if options.only not in name:
            continue
        theirs = measure("RePyability", capacity.FIGURES, document, options.timeout)
        for task in capacity.TASKS:
            ours = measure("rbd", task, document, options.timeout)
            verdict = ["", ""]
            if not ours.seconds:
                agreed = False
            elif theirs.seconds:
                gap = np.max(abs(theirs.answer / ours.answer - 1))
                verdict = [f"{theirs.seconds / ours.seconds:.1f}", f"{gap:.0e}"]
                if not gap < 1e-8:
                    verdict[1] += " DIFFERS"
                    agreed = False
            row(name, task, *map(cell_with_processor_time, (ours, theirs)), *verdict)
    if not (options.generators and options.loads):
        print("\nThe row for the power system needs --generators and --loads.")
    return agreed


def fyffe_problem(options: Namespace) -> bool:
    """The two solvers must find as many designs, with the same reliabilities to eight digits."""
    if not options.fyffe:
        print("\nThe table for Fyffe's problem needs --fyffe.")
        return True
    header("Question", "Designs", "rbd", "RePyability", "RePyability / rbd", "Largest difference")
    document = designs.fyffe(options.fyffe)
    agreed = True
    for task in designs.TASKS:
        ours, theirs = (measure(solver, task, document, options.timeout) for solver in ("rbd", "RePyability"))
        verdict = ["", ""]
        if not ours.seconds:
            agreed = False
        elif theirs.seconds:
            gap = np.max(abs(theirs.answer / ours.answer - 1)) if len(ours.answer) == len(theirs.answer) else np.inf
            verdict = [f"{theirs.seconds / ours.seconds:.1f}", f"{gap:.0e}"]
            if not gap < 1e-8:
                verdict[1] += " DIFFERS"
                agreed = False
        count = f"{len(ours.answer):,}" if ours.seconds else ""
        row(task, count, *map(cell_with_processor_time, (ours, theirs)), *verdict)
    return agreed


def redundancy_problems(options: Namespace) -> bool:
    """Each problem is solved once, in this process. It must be proven, and agree with its optimum to eight digits."""
    if not options.redundancy:
        print("\nThe table of redundancy problems needs --redundancy.")
        return True
    seconds = {}
    gaps = []
    proven = 0
    for name, document in designs.redundancy_problems(options.redundancy).items():
        began = time.perf_counter()
        found = designs.optimum_of(document).to_dict()
        seconds[name] = time.perf_counter() - began
        gaps.append(abs(found["reliability"] / document["optimum"] - 1))
        proven += found["optimal"]
    slowest = max(seconds, key=seconds.__getitem__)
    header("Problems", "Proven", "Together", "Slowest", "Largest difference")
    total = sum(seconds.values())
    row(len(seconds), proven, f"{total:.3g} s", f"`{slowest}`, {seconds[slowest]:.2g} s", f"{max(gaps):.0e}")
    return proven == len(seconds) and max(gaps) < 1e-8


def missions(options: Namespace) -> bool:
    """Each phase's chance of failure must agree to eight digits of the largest, and rbd must finish every row."""
    header("Model", "rbd", "RePyability", "RePyability / rbd", "Largest difference")
    agreed = True
    for name in (name for name in phases.MODELS if options.only in name):
        document = families.named(name)
        ours = measure("rbd", phases.TASK, document, options.timeout)
        theirs = measure("RePyability", phases.TASK, document, options.timeout) if "vote" in name else Measurement()
        verdict = ["", ""]
        if not ours.seconds:
            agreed = False
        elif theirs.seconds:
            gap = np.max(abs(theirs.answer - ours.answer)) / np.max(ours.answer)
            verdict = [f"{theirs.seconds / ours.seconds:.0f}", f"{gap:.0e}"]
            if not gap < 1e-8:
                verdict[1] += " DIFFERS"
                agreed = False
        row(f"`{name}`", *map(cell_with_processor_time, (ours, theirs)), *verdict)
    return agreed


def editing(options: Namespace) -> None:
    """Time changes in the editor, from the key to the painted page."""
    browser = editor.find_browser()
    if browser is None:
        print("\nThe table for the editor needs Chromium.")
        return
    header("Model", "Blocks", "Picture, median", "Picture and answer, median", f"Slowest of {editor.CHANGES}")
    for name in (name for name in editor.MODELS if options.only in name):
        document = families.named(name)
        changes = editor.time_changes(document, browser, options.timeout)
        pictures = [change.picture for change in changes]
        answers = [change.answer for change in changes]
        seconds = (statistics.median(pictures), statistics.median(answers), max(answers))
        row(f"`{name}`", len(document["nodes"]), *(f"{value:.2f} s" for value in seconds))


def own_tasks(options: Namespace) -> None:
    header("Model", "Question", "rbd")
    for task, name in OWN_TASKS:
        if options.only in name:
            document = families.named(name)
            if task == "read DOT":
                with tempfile.TemporaryDirectory() as folder:
                    rbd.from_dict(document).save(path := Path(folder, "model.dot"))
                    document = {"text": path.read_text()}
            row(f"`{name}`", task, cell(measure("rbd", task, document, options.timeout)))
    if not options.only:
        small, large = families.stages(10_000), families.stages(100_000)
        # In turns, so that a busy spell of the machine slows both alike.
        turns = [
            [measure("rbd", "number", d, options.timeout).seconds or np.nan for d in (small, large)] for _ in range(7)
        ]
        ratios = sorted(slow / quick for quick, slow in turns)
        print(
            f"\n`stages(100000)` takes {ratios[3]:.1f} times as long as `stages(10000)`: the median of 7 turns, ",
            end="",
        )
        print(f"which ranged from {ratios[0]:.1f} to {ratios[-1]:.1f}.")


def growth(options: Namespace) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.5, 3.8), layout="constrained")
    axes = figure.subplots()
    for solver, style in (("rbd", "o-"), ("RePyability", "s--"), ("Graphillion", "^:")):
        seconds = {}
        for size in range(4, 14):
            if (found := measure(solver, "number", families.grid(size), options.timeout)).seconds is None:
                break
            seconds[size] = found.seconds
        axes.semilogy(list(seconds), list(seconds.values()), style, label=solver)
    axes.set(xlabel="n, of an n by n grid of failing links", ylabel="Seconds")
    axes.grid(color="#e3e6ea")
    axes.legend(frameon=False)
    figure.savefig(options.plot, dpi=110)


def main() -> int:
    parser = ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("--suite", action="append", choices=SUITES, help="default: all")
    parser.add_argument("--models", type=Path, metavar="FOLDER", help="further models, as JSON with nodes and edges")
    parser.add_argument("--trees", type=Path, metavar="FOLDER", help="fault trees in Open-PSA, such as the Aralia set")
    parser.add_argument("--generators", type=Path, metavar="FILE", help="a model of the IEEE RTS's generating units")
    parser.add_argument("--loads", type=Path, metavar="FILE.csv", help="its hourly loads: a heading, and one to a line")
    parser.add_argument("--fyffe", type=Path, metavar="FILE.csv", help="the catalogue of Fyffe's problem")
    parser.add_argument("--redundancy", type=Path, metavar="FILE.json", help="redundancy problems with known optima")
    parser.add_argument("--only", default="", metavar="TEXT", help="only models whose name holds this")
    parser.add_argument("--timeout", type=float, default=60, metavar="SECONDS", help="for each run (default 60)")
    parser.add_argument("--plot", type=Path, metavar="FILE.png", help="draw the growth plot instead")
    options = parser.parse_args()
    if options.plot:
        growth(options)
        return 0
    suites, agreed = options.suite or SUITES, True
    if "commands" in suites:
        agreed &= commands(options)
    if "peers" in suites:
        agreed &= compare(peer_cases(options), ["RePyability", "Graphillion", "PyRBD3", "fiabilipym"], options.timeout)
    if "logic" in suites:
        agreed &= logic(options)
    if "networks" in suites:
        agreed &= networks(options)
    if "life" in suites:
        agreed &= compare(life_cases(options), ["RePyability"], options.timeout)
    if "repair" in suites:
        agreed &= repair(options)
    if "parts" in suites:
        agreed &= parts(options)
    if "capacity" in suites:
        agreed &= capacities(options)
    if "designs" in suites:
        agreed &= fyffe_problem(options)
        agreed &= redundancy_problems(options)
    if "phases" in suites:
        agreed &= missions(options)
    if "editor" in suites:
        editing(options)
    if "own" in suites:
        own_tasks(options)
    return 0 if agreed else 1


if __name__ == "__main__":
    sys.exit(main())
