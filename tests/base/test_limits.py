"""Each stated limit refuses with its figure."""

import io
import json
import tempfile
import zipfile
from pathlib import Path
from types import SimpleNamespace

import pytest

import rbd
from benchmarks import families
from rbd.base import limits
from rbd.drawing.phases.stacking import stacked_png_size
from rbd.flow.tree import compile_flow
from rbd.formats.tables.sheet import read_sheet
from rbd.structure.decision.zdd import minimal_sets
from tests.conftest import DIAGRAMS, ROOT
from tests.flow.plants import crossed_trains, side_by_side
from tests.models import block, dot
from tests.workbooks import ods, ods_row


def names(prefix, count):
    return " ".join(f"{prefix}{i}" for i in range(count))


def many(count, **data):
    return rbd.parallel({f"b{i}": data for i in range(count)})


def doubled(times):
    system = rbd.series("a")
    for _ in range(times):
        system = rbd.series(system, system)
    return system


def zipped(size):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("sheet.xml", bytes(size))
    return packed.getvalue()


def backed_up(number):
    spare = {"rate": 1, "standby": "cold", "backs_up": f"main{number}"}
    return rbd.parallel({f"main{number}": {"rate": 1}, f"a{number}": spare, f"b{number}": spare})


def nested(uses, depth):
    """Each file uses the next, once under each name."""
    with tempfile.TemporaryDirectory() as folder:
        for level in range(depth):
            nodes = {name: {"diagram": f"{level + 1}.json"} if level < depth - 1 else 0.9 for name in uses}
            document = {"format": 2, "nodes": nodes, "structure": {"series": [*uses]}}
            Path(folder, f"{level}.json").write_text(json.dumps(document))
        return rbd.load(Path(folder, "0.json"))


def many_files():
    with tempfile.TemporaryDirectory() as folder:
        nodes = {f"n{i}": {"diagram": f"{i}.dot"} for i in range(limits.SUBDIAGRAM_FILES + 1)}
        for data in nodes.values():
            Path(folder, data["diagram"]).write_text("digraph { IN -> a -> OUT }")
        return rbd.from_dict({"format": 2, "nodes": nodes, "structure": {"series": [*nodes]}}, include_path=folder)


def tree_of_formulas(count):
    inputs = "".join(f'<basic-event name="e{i}"/>' for i in range(count))
    events = "".join(
        f'<define-basic-event name="e{i}"><mul><float value="{i + 1}e-9"/><system-mission-time/></mul></define-basic-event>'
        for i in range(count)
    )
    return f'<opsa-mef><define-fault-tree name="t"><define-gate name="top"><or>{inputs}</or></define-gate>{events}</define-fault-tree></opsa-mef>'


def data_from(text):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "data.csv").write_text(text)
        return rbd.data(Path(folder, "data.csv"))


REFUSALS = {
    "FILE_BYTES": lambda: rbd.loads(" " * (limits.FILE_BYTES + 1)),
    "WORKBOOK_BYTES": lambda: read_sheet(zipped(limits.WORKBOOK_BYTES + 1)),
    "WORKBOOK_ELEMENTS": lambda: read_sheet(ods("<a/>" * limits.WORKBOOK_ELEMENTS)),
    "EVENT_FORMULAS": lambda: rbd.loads(tree_of_formulas(limits.EVENT_FORMULAS + 1)),
    "RATE_GROUPS": lambda: data_from(
        "model,unit hours,failures\n" + "".join(f"m{i},9,1\n" for i in range(limits.RATE_GROUPS + 1))
    ),
    "SHEET_ROWS": lambda: read_sheet("1\n" * (limits.SHEET_ROWS + 1)),
    "SHEET_CELLS": lambda: read_sheet(ods(ods_row(repeats=10**12))),
    "DOT_NESTING": lambda: dot("{" * 5000 + "a" + "}" * 5000),
    "XML_NESTING": lambda: rbd.loads("<a>" * 5000),
    "DRAWN_EVENTS": lambda: many(200).draw("never written.svg", fault_tree=True),
    "WRITTEN_EVENTS": lambda: block(r=0.9, copies=200_000, needed=3).save("never written.xml"),
    "JSON_NESTING": lambda: rbd.loads('{"structure": ' + "[" * 200_000),
    "NODES": lambda: doubled(40).blocks,
    "EDGES": lambda: dot(f"IN -> {{{names('a', 2000)}}} -> {{{names('b', 2000)}}} -> OUT"),
    "INHERITED_ATTRIBUTES": lambda: dot(
        f"node [{names('z', 4000).replace(' ', '=1 ')}=1] IN -> {{{names('a', 4000)}}} -> OUT"
    ),
    "PHASES": lambda: dot(
        f'format=3; phases="{", ".join(f"p{i}=1" for i in range(limits.PHASES + 1))}"; IN -> a -> OUT; a [rate=1]'
    ).reliability(),
    "STACKED_PIXELS": lambda: stacked_png_size([(10_000, 4_000)] * 2),
    "COPIES": lambda: block(r=0.9, copies=1e12, needed=1),
    "STANDBY_COPIES": lambda: block(rate=1, copies=5000, standby="cold"),
    "CONVOLVED_COPIES": lambda: block(life="weibull(shape=2, scale=1)", copies=50, standby="cold"),
    "EXPRESSION_LENGTH": lambda: block(hazard="t+" * 5000 + "t"),
    "EXPRESSION_DEPTH": lambda: block(r="(" * 900 + "1" + ")" * 900),
    "EXPONENT": lambda: block(rate="9^9^9"),
    "QUADRATURE_PANELS": lambda: block(hazard="1e-6*(1 + sin(1e6*t))"),
    "PATHS": lambda: rbd.solve(rbd.from_dict(families.stages(120)), method="paths"),
    "TERM_PRODUCTS": lambda: rbd.solve(many(40, r=0.5), method="paths"),
    "EXPANDED_TERMS": lambda: rbd.formula(many(40), expand=True),
    "FORMULA_SIZE": lambda: rbd.formula(rbd.from_dict(families.grid(9))),
    "POLYNOMIAL_DEGREE": lambda: block(copies=100_000, needed=3).polynomial(),
    "SYMBOLIC_MTTF_TERMS": lambda: rbd.life(many(40), symbolic=True),
    "LISTED_SETS": lambda: rbd.paths(rbd.from_dict(families.stages(120))),
    "LISTED_NAMES": lambda: rbd.paths(rbd.from_dict(families.stages(4000)), limit=50_000),
    "SET_STEPS": lambda: minimal_sets(SimpleNamespace(size=limits.SET_STEPS), cuts=True),
    "VOTE_STEPS": lambda: rbd.cuts(rbd.from_dict(families.vote(2500, 5000)), limit=0),
    "DRAWN_NODES": lambda: many(1500).draw("never written.svg", style="graph"),
    "DRAWN_EDGES": lambda: dot(f"IN -> {{{names('a', 80)}}} -> {{{names('b', 80)}}} -> OUT").draw("never written.dot"),
    "WORKBOOK_STEPS": lambda: rbd.report(rbd.from_dict(families.vote(500, 1000)), "never written.xlsx"),
    "LOGIC_PATHS": lambda: many(100).draw("never written.svg", logic=True),
    "TABLE_ROWS": lambda: rbd.data(DIAGRAMS / "bearing_failures.csv", bin_width=1e-9),
    "STAGGERED_COPIES": lambda: dot(
        "format=2; IN -> a -> OUT; a [rate=1, test_interval=1, copies=500, needed=1, stagger=true]"
    ),
    "CAUSE_UNITS": lambda: dot("format=3; IN -> a -> OUT; a [q=0.01, vote=1oo11, ccf=g, mgl=0.1]"),
    "TEST_LEVELS": lambda: dot(
        f'format=3; IN -> a -> OUT; a [rate=1, test_interval="{str([*range(1, 12)])[1:-1]}", '
        f'test_coverage="{", ".join(["1"] * 11)}"]'
    ),
    "TESTS": lambda: rbd.pfd(block(rate=1, test_interval=1), 1e9),
    "SYMBOLIC_STATES": lambda: rbd.life(many(12), repair=True, symbolic=True),
    "JOINT_STATES": lambda: rbd.solve(rbd.series(*map(backed_up, range(12))), 1),
    "HISTORY_EVENTS": lambda: rbd.simulate(block(rate=1, mttr=1), 1e12, repair=True),
    "SIMULATED_UNITS": lambda: rbd.simulate(many(3, rate=1, copies=10**6, needed=1), 1, repair=True),
    "SUBDIAGRAM_DEPTH": lambda: nested(["part"], 40),
    "SUBDIAGRAM_FILES": many_files,
    "ASSEMBLED_SIZE": lambda: nested("abcdefghij", 9),
    "PATH_LENGTH": lambda: nested(["long" * 10], 10),
    "SCAN_VALUES": lambda: rbd.scan(block(r=0.5), "part.r", start=0, stop=1, steps=10**9),
    "DRAWS": lambda: rbd.uncertainty(dot('parameters="x=beta(a=1, b=9)"; IN -> a -> OUT; a [q=x]'), samples=10**9),
    "CAPACITY_LEVELS": lambda: compile_flow(side_by_side([[0, 2**power] for power in range(21)])),
    "CAPACITY_PAIRS": lambda: compile_flow(side_by_side([range(50_000)] * 2)),
    "SUPPORT_CASES": lambda: compile_flow(crossed_trains(17)),
    "PAIRS": lambda: rbd.pairs(rbd.from_dict(families.grid(25))),
    "SAMPLES": lambda: rbd.simulate(block(r=0.5), samples=10**15),
}
STATED = {name: f"{value:,}" for name, value in vars(limits).items() if name.isupper()}
STATED |= {name: f"{getattr(limits, name) // 10**6} MB" for name in ("FILE_BYTES", "WORKBOOK_BYTES")}
STATED |= {"MEMORY_BYTES": f"{limits.MEMORY_BYTES // 10**9} GB"}


@pytest.mark.parametrize("name", sorted(STATED.keys() - {"MEMORY_BYTES"}))
def test_the_refusal_gives_the_figure(name):
    with pytest.raises(rbd.LimitError, match=rf"(?<![\d,]){STATED[name]}(?!,?\d)"):
        REFUSALS[name]()


def test_the_page_states_every_limit():
    rows = [line for line in (ROOT / "docs" / "limits.md").read_text().splitlines() if line.startswith("|")]
    for name, figure in STATED.items():
        assert any(f"| {figure} |" in row and f"`{name}`" in row for row in rows), name


def test_deep_nesting_below_the_limits_is_read():
    assert dot("IN -> " + "{" * limits.DOT_NESTING + "a" + "}" * limits.DOT_NESTING + " -> OUT").blocks == ("a",)
    structure = '{"series": [' * 5000 + json.dumps("a") + "]}" * 5000
    assert rbd.loads(f'{{"nodes": {{"a": 0.5}}, "structure": {structure}}}').reliability() == 0.5
