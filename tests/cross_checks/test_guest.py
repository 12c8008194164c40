"""rbd shares a process, and leaves it as it was."""

import gc
import os
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import networkx as nx
import pytest
from pytest import approx

import rbd
from tests.conftest import DIAGRAMS


@pytest.mark.parametrize("line", ["plot -o out.png", "report -o out.html"])
def test_under_the_backend_of_a_notebook(line, command):
    environment = os.environ | {"MPLBACKEND": "inline_that_is_not_installed"}
    run = command(*line.split(), DIAGRAMS / "bridge.dot", env=environment)
    assert (run.returncode, run.stderr) == (0, "")


def test_drawing_and_plotting_from_threads(tmp_path, capfd):
    def work(number):
        system = rbd.load(DIAGRAMS / ("backbone.dot" if number % 2 else "bridge.dot"))
        for _ in range(3):
            system.draw(tmp_path / f"{number}.svg")
            os.write(2, b"from a thread\n")
        rbd.plot(system, tmp_path / f"{number}.png", "importance")

    before = os.fstat(2).st_ino, dict(matplotlib.rcParams.copy()), True
    with ThreadPoolExecutor(4) as threads:
        list(threads.map(work, range(4)))
    assert (os.fstat(2).st_ino, dict(matplotlib.rcParams.copy()), gc.isenabled()) == before
    assert capfd.readouterr().err == "from a thread\n" * 12


def test_nodes_named_by_numbers_and_tuples(tmp_path):
    for graph, middle in ((nx.path_graph(3), 1), (nx.grid_2d_graph(1, 3), (0, 1))):
        first, _, last = graph
        nx.set_edge_attributes(graph, 0.9, "r")
        graph.graph.update(source=first, sink=last)
        system = rbd.from_networkx(graph).with_data({middle: 0.5})
        assert system.reliability() == approx(0.405)
        assert system.reliability(blocks={middle: 1, (middle, first): 0.5}) == approx(0.45)
        for highlight in (middle, [middle]):
            system.draw(tmp_path / "out.svg", highlight=highlight)
            assert "In blue" in (tmp_path / "out.svg").read_text()


@pytest.mark.parametrize("line", ["explain - --format latex", "formula - --latex"])
def test_redirected_latex_is_utf_8_under_any_locale(line, command):
    run = command(
        *line.split(), input="digraph { IN -> Kühler -> OUT }", env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert "Kühler" in run.stdout
