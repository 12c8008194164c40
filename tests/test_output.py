"""Diagrams, derivations, plots and notebook views."""

import re
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
import sympy

import rbd
from benchmarks import families

from .conftest import DIAGRAMS
from .models import AWKWARD_NAMES, BRIDGE, awkward, block, dot

EXAMPLES = sorted(DIAGRAMS.glob("*.dot"))


def texts(svg):
    return ["".join(element.itertext()) for element in ElementTree.fromstring(svg).iterfind(".//{*}text")]


@pytest.fixture
def drawn(tmp_path):
    def draw(system, **options):
        system.draw(tmp_path / "picture.svg", **options)
        return (tmp_path / "picture.svg").read_text(encoding="utf-8")

    return draw


@pytest.mark.parametrize(("ending", "mark"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")])
def test_pictures_need_no_system_graphviz(ending, mark, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    for name in ("bridge.dot", "backbone.dot"):
        rbd.load(DIAGRAMS / name).draw(tmp_path / f"picture.{ending}")
        assert (tmp_path / f"picture.{ending}").read_bytes().startswith(mark)


@pytest.mark.parametrize(
    ("name", "options", "wanted"),
    [
        ("bridge.dot", {}, ["e", "R = 0.9", "R = 0.97848, Q = 0.02152"]),
        ("trip_system.dot", {"spof": True}, ["2/3", "logic solver", "single point of failure"]),
        ("data_centre.dot", {"availability": True}, ["Feed A", "same block", "2 of 3 needed", "A = 0.9999964"]),
        ("pump_station.dot", {}, ["1 of 2, cold standby, switch 0.98", "common cause pumps, beta = 0.1"]),
        ("backbone.dot", {"highlight_path": 1}, ["subsea", "Paris", "In blue: minimal path 1"]),
        ("cooling.json", {"importance": "birnbaum"}, ["Birnbaum 0.095", "Birnbaum importance"]),
    ],
)
def test_what_a_diagram_shows(name, options, wanted, drawn):
    assert set(wanted) <= {text.strip() for text in texts(drawn(rbd.load(DIAGRAMS / name), **options))}


def test_a_diagram_without_data_is_still_drawn(drawn):
    assert texts(drawn(rbd.loads(BRIDGE))).count("no data") == 5


def test_highlighting_follows_the_listing(drawn):
    system = rbd.load(DIAGRAMS / "bridge.dot")
    nodes = ElementTree.fromstring(drawn(system, highlight_cut=3)).iterfind(".//{*}g[@class='node']")
    blue = [node.find("{*}text").text for node in nodes if node.find("{*}path").get("stroke") == "#0b62a4"]
    assert tuple(sorted(blue)) == rbd.cuts(system).sets[2]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_a_drawn_dot_file_is_the_same_model(path, tmp_path, drawn):
    system = rbd.load(path)
    system.draw(tmp_path / "drawn.dot", importance="criticality", spof=True, highlight_path=1)
    system.draw(tmp_path / "logic.dot", logic=True)
    again = rbd.load(tmp_path / "drawn.dot")
    assert (again.blocks, again.reliability()) == (system.blocks, pytest.approx(system.reliability(), rel=1e-14))
    assert sorted(texts(drawn(again))) == sorted(texts(drawn(system)))
    assert rbd.load(tmp_path / "logic.dot").reliability() == pytest.approx(system.reliability(), rel=1e-14)


def test_a_model_cannot_make_the_renderer_read_files_or_link(tmp_path, drawn):
    (secret := tmp_path / "secret.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>')
    system = dot(
        f"""stylesheet="{secret}"; URL="javascript:a()"; imagepath="{tmp_path}"; node [r=0.9]
        subgraph cluster_x {{ href="javascript:b()"; label=<<table><tr><td href="javascript:c()">Skid</td></tr></table>>; a }}
        IN -> a -> b -> OUT [edgehref="javascript:d()", color="red\\" onload=\\"javascript:e()"]
        a [image="{secret}", shapefile="{secret}", fontname="\\"><script>", id="\\"onload=\\"javascript:f()"]
        b [label=<<table><tr><td><img src="{secret}"/></td><td>Pump</td></tr></table>>, tooltip="javascript:g()"]"""
    )
    system.draw(tmp_path / "drawn.dot")
    rbd.report(system, tmp_path / "report.html")
    for text in (drawn(system), (tmp_path / "drawn.dot").read_text(), (tmp_path / "report.html").read_text()):
        assert not re.search("javascript|secret|<image|<a ", text)
        assert "Skid" in text
        assert "Pump" in text


def test_names_stay_text_in_pictures(tmp_path, drawn):
    assert {*AWKWARD_NAMES, "</title><script>"} <= set(texts(drawn(awkward(r=0.9))))
    rbd.plot(awkward(r=0.9), tmp_path / "bars.svg", "importance")
    assert set(AWKWARD_NAMES) <= set(texts((tmp_path / "bars.svg").read_text(encoding="utf-8")))


def test_names_stay_text_in_a_terminal_and_in_markdown():
    assert "\x1b" not in str(rbd.cuts(rbd.series("a\x1b[2Jb")))
    markdown = rbd.explain(awkward(r=0.9)).markdown()
    for escaped in (r"\<script\>", r"\$x_1%", r"\[red\]", r"\\N"):
        assert f"| {escaped} |" in markdown
    assert "<script>" not in markdown


def test_any_names_make_valid_distinct_symbols():
    names = ["S", "E", "lambda", "pump 1", "pump_1", "pump-1", "pump_1_2", "", "ﬁ", "fi", "x²", *AWKWARD_NAMES]
    found = rbd.formula(rbd.series(*names)).to_dict()
    assert (found["symbols"]["pump_1"], found["symbols"]["lambda"]) == ("P_pump_1", "P_lambda")
    assert {symbol.name for symbol in sympy.sympify(found["expression"]).args} == set(found["symbols"].values())
    assert len(set(found["symbols"].values())) == len(names)


def test_formulas_read_as_in_a_textbook():
    cooling = rbd.load(DIAGRAMS / "cooling.json")
    assert str(rbd.formula(cooling)) == "R = (1 - (1 - P_pump_a)*(1 - P_pump_b))*P_valve"
    assert rbd.formula(cooling, identical=True).latex() == r"R = 2\,p^{2} - p^{3}"
    assert str(rbd.formula(block(copies=3, needed=1))) == "R = 1 - (1 - P_part)**3"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_the_latex_compiles(tmp_path):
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


def test_the_derivation_shows_each_step():
    text = " ".join(str(rbd.explain(rbd.load(DIAGRAMS / "seven_blocks.dot"))).split())
    for wanted in ("= P_3*P_7 = 0.49", "3 minimal paths", "P*P = P", "cancels", "0.844858", "2*p**2 + 2*p**3 - 3*p**4"):
        assert wanted in text
    assert re.search(r"= \(P_1\*P_5\)\*\(P_1\*R_\d\) = P_1\*P_5\*R_\d", text)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("stages(400)", "These go the same way"),
        ("bridges(3)", "has the shape of step"),
        ("grid(6)", "decision diagram"),
    ],
)
def test_a_long_derivation_is_summarised(name, words):
    text = str(rbd.explain(rbd.from_dict(families.named(name))))
    assert words in " ".join(text.split())
    assert len(text.splitlines()) < 350


def test_plots_hold_the_right_curves():
    figure = rbd.plot({"one": block(rate=0.01), "two": block(rate=0.01, copies=2, needed=1)})
    reliability, unreliability, _, hazard = figure.axes
    t, works = reliability.get_lines()[1].get_data()
    assert np.allclose(works, 1 - (1 - np.exp(-t / 100)) ** 2)
    assert 0 < works[-1] < 0.01
    assert np.allclose(hazard.get_lines()[0].get_ydata(), 0.01)
    assert [text.get_text() for text in reliability.get_legend().get_texts()] == ["one", "two"]
    assert (hazard.get_xlabel(), hazard.get_ylabel()) == ("Time (hours)", "Hazard h(t), per hour")
    assert unreliability.get_yscale() == "log"
    p, works = rbd.plot(rbd.loads(BRIDGE)).axes[0].get_lines()[0].get_data()
    assert np.allclose(works, 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5)
    t, up = rbd.plot(block(mttf=9, mttr=1), kind="availability").axes[0].get_lines()[0].get_data()
    assert np.allclose(up, 0.9 + 0.1 * np.exp(-t * 10 / 9))


def test_failure_data_are_plotted_against_their_fits(tmp_path):
    rbd.plot(rbd.data(DIAGRAMS / "bearing_failures.csv"), tmp_path / "fits.svg")
    assert {"weibull", "the data", "Time (hours)"} <= set(texts((tmp_path / "fits.svg").read_text(encoding="utf-8")))


def test_in_a_notebook():
    system = awkward(rate=0.1, mttr=1)
    assert "<script>" in texts(system._repr_svg_())
    for result in (rbd.importance(system, 1), rbd.cuts(system), rbd.life(system), rbd.availability(system)):
        page = ElementTree.fromstring(f"<div>{result._repr_html_()}</div>")
        assert page.find("table") is not None
        assert page.find(".//script") is None
    assert rbd.from_dict(families.stages(2000))._repr_svg_() is None
