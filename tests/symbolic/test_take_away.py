"""Short formulas, and formulas as code and as workbooks."""

import re
import subprocess

import openpyxl
import pytest
import sympy

import rbd
from tests.conftest import DIAGRAMS
from tests.models import AWKWARD_NAMES, awkward, dot
from tests.oracle import random_diagram
from tests.tools import require_tool


@pytest.mark.parametrize(("name", "most"), [("bridge", 10), ("seven_blocks", 10), ("backbone", 58)])
def test_pivoting_gives_a_short_formula(name, most):
    system = rbd.load(DIAGRAMS / f"{name}.dot")
    found = rbd.formula(system)
    written = " ".join([found.to_dict()["expression"], *(text for _, text in found.to_dict()["definitions"])])
    assert len(re.findall(r"\b[PS]_", written)) <= most
    assert sympy.expand(found.expression.subs(found.definitions[::-1])) == system.formula(expand=True)
    assert max(map(len, str(found).splitlines())) <= 100


def test_a_formula_reads_in_the_diagrams_order():
    assert str(rbd.formula(dot("z; IN -> y -> x -> z -> OUT"))) == "R = P_y*P_x*P_z"
    bridge = rbd.load(DIAGRAMS / "bridge.dot")
    assert str(rbd.formula(bridge)).startswith("R = P_e*(1 - (1 - P_a)*(1 - P_b))*")
    assert str(rbd.formula(bridge, method="paths")).startswith("R = P_a*P_c + P_b*P_d + ")
    assert re.search("Order 4.*pivoting on P_e", str(rbd.explain(bridge)), re.DOTALL)


def test_long_latex_fits_the_page(tmp_path):
    require_tool("pdflatex")
    backbone = rbd.load(DIAGRAMS / "backbone.dot")
    body = "".join(f"\\[{rbd.formula(s, expand=e).latex()}\\]" for s, e in ((backbone, False), (awkward(), True)))
    opening = r"\documentclass{article}\usepackage[a4paper,margin=2.2cm]{geometry}\usepackage{amsmath}\begin{document}"
    (tmp_path / "page.tex").write_text(opening + body + r"\end{document}", encoding="utf-8")
    log = subprocess.run(
        ["pdflatex", "-halt-on-error", "page.tex"], cwd=tmp_path, capture_output=True, check=True
    ).stdout
    assert b"Overfull" not in log


def functions(system, **options):
    exec(rbd.formula(system, code="python", **options).code, found := {})
    return found


def test_python_code_against_the_truth_table():
    for seed in range(40):
        diagram = random_diagram(seed, tiny=True)
        system = rbd.from_dict(diagram.document)
        code, chances = functions(system), [float(diagram.q[name]) for name in rbd.formula(system).symbols]
        assert code["unreliability"](*chances) == pytest.approx(float(diagram.unreliability()), rel=1e-12, abs=0)
        rough = {name: (i + 1) / 10 for i, name in enumerate(diagram.blocks)}
        works = code["reliability"](*(1 - rough[name] for name in rbd.formula(system).symbols))
        assert works == pytest.approx(1 - diagram.unreliability(rough))


def test_code_in_p_in_time_and_in_rates():
    pair = dot("IN -> a -> OUT; a [rate=1, mttr=1, copies=2, needed=1]")
    assert functions(pair, identical=True)["unreliability"](q=1e-20) == pytest.approx(1e-40, abs=0)
    assert functions(pair, of_time=True)["unreliability"](t=1e-20) == pytest.approx(1e-40, abs=0)
    code = functions(pair, availability=True)
    assert code["unavailability"](lambda_a=1e-20, mu_a=1) == pytest.approx(1e-40, abs=0)
    assert code["availability"](lambda_a=1, mu_a=1) == 0.75


def test_c_code_compiles_and_runs(tmp_path):
    require_tool("cc")
    system = rbd.series(awkward(q=1e-9), {"*/ x \\": {"q": 1e-9, "copies": 70, "needed": 35}})
    main = '#include <stdio.h>\nint main(void) { printf("%%.17g %%.17g", reliability(%s), unreliability(%s)); }'
    source = rbd.formula(system, code="c").code + "\n" + main % (", ".join(["0.5"] * 7), ", ".join(["1e-9"] * 7))
    (tmp_path / "r.c").write_text(source, encoding="utf-8")
    subprocess.run(["cc", "-Wall", "-Werror", "r.c", "-o", "r", "-lm"], cwd=tmp_path, check=True)
    found = subprocess.run([tmp_path / "r"], capture_output=True, check=True).stdout.split()
    wanted = system.with_data(dict.fromkeys(system.blocks, 0.5)).reliability(), system.unreliability()
    assert [*map(float, found)] == pytest.approx(wanted, rel=1e-12, abs=0)


def test_names_stay_text_in_a_workbook(tmp_path):
    rbd.report(rbd.series(awkward(r=0.9), {"=1+1": 0.5}), tmp_path / "book.xlsx")
    cells = [row[0] for row in openpyxl.load_workbook(tmp_path / "book.xlsx")["Blocks"].iter_rows(min_row=2)]
    assert {(cell.value, cell.data_type) for cell in cells} == {(name, "s") for name in (*AWKWARD_NAMES, "=1+1")}


LAWS = """IN -> {a b} -> {c d} -> e -> OUT; a -> e
    a, b [mttf=9000, mttr=8, ccf=both, beta=0.1]; c [life="weibull(shape=2, scale=5000, location=10)", mttr=30]
    d [life="lognormal(mu=8, sigma=1)", mttr=5]; e [rate="2e-5", mttr=50, copies=5, needed=3]"""


def test_workbooks_recalculate_in_libreoffice(tmp_path):
    require_tool("soffice")
    sure = rbd.parallel({"a": {"rate": 1e-15}, "b": {"q": 1e-12, "copies": 3, "needed": 2}})
    systems = {"laws": dot(LAWS), "sure": sure, "spared": rbd.load(DIAGRAMS / "pump_station.dot")}
    for name, system in systems.items():
        rbd.report(system, tmp_path / f"{name}.xlsx", 1000)
    for name in ("laws", "spared"):
        book = openpyxl.load_workbook(tmp_path / f"{name}.xlsx")
        book["Result"]["B3"], book["Blocks"]["C2"] = 2000, 3000 if name == "laws" else book["Blocks"]["C2"].value
        book.save(tmp_path / f"{name}_changed.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    line = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "done", *tmp_path.glob("*.xlsx")]
    subprocess.run(line, cwd=tmp_path, check=True, capture_output=True, timeout=200)

    def figures(name):
        sheet = openpyxl.load_workbook(tmp_path / "done" / f"{name}.xlsx", data_only=True)["Result"]
        return [row[1].value for row in sheet["A6:B9"] if row[1].value is not None]

    def wanted(system, time, steady):
        down = [rbd.availability(system).unavailability] if steady else []
        return pytest.approx(
            [system.reliability(time), system.unreliability(time), *(1 - u for u in down), *down], rel=1e-9, abs=0
        )

    assert all(figures(name) == wanted(system, 1000, name == "laws") for name, system in systems.items())
    assert figures("laws_changed") == wanted(dot(LAWS.replace("9000", "3000")), 2000, True)
    assert figures("spared_changed") == ["#N/A"] * 2  # its standby group holds at one time only
