"""Users' names stay text in every notation."""

import subprocess

import rbd
from benchmarks import families
from tests.conftest import DIAGRAMS
from tests.models import awkward, block
from tests.tools import require_tool


def test_names_stay_text_in_a_terminal_and_in_markdown():
    assert "\x1b" not in str(rbd.cuts(rbd.series("a\x1b[2Jb")))
    markdown = rbd.explain(awkward(r=0.9)).markdown()
    for escaped in (r"\<script\>", r"\$x_1%", r"\[red\]", r"\\N"):
        assert f"| {escaped} |" in markdown
    assert "<script>" not in markdown


def test_the_latex_compiles(tmp_path):
    require_tool("pdflatex")
    odd = rbd.series(awkward(rate=1e-9), {"é ñ Ω {~^#&} _": {"rate": 1e-9, "copies": 3, "needed": 2}})
    formulas = [rbd.formula(odd), rbd.formula(odd, of_time=True), rbd.formula(rbd.from_dict(families.grid(4)))]
    formulas.append(rbd.formula(block(hazard="piecewise(1, t < 2, 3)"), of_time=True))
    body = "\n".join(f"\\[ {formula.latex()} \\]" for formula in formulas)
    documents = [rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}"]
    documents += [rbd.explain(odd, 10).latex(), rbd.explain(rbd.load(DIAGRAMS / "data_centre.dot")).latex()]
    for document in documents:
        (tmp_path / "page.tex").write_text(document, encoding="utf-8")
        run = subprocess.run(
            ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "page.tex"], cwd=tmp_path, capture_output=True
        )
        assert run.returncode == 0, run.stdout[-800:]
