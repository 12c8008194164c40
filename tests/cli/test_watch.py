"""--watch, and Graphviz in a process of its own."""

import signal
import subprocess
import sys
from contextvars import copy_context

import rbd
from benchmarks import families
from rbd.base.runtime import owns_process, progress_listener
from tests.pictures import texts


def test_each_save_writes_again_and_an_error_keeps_the_last_good_file(tmp_path):
    model, picture = tmp_path / "model.dot", tmp_path / "model.svg"

    def saved(value):
        model.write_text(f"digraph {{ IN -> a -> OUT; a [r={value}] }}")
        return next(line for line in process.stderr if "watching" in line)

    model.write_text("digraph {")
    line = [sys.executable, "-m", "rbd", "draw", model, "-o", picture, "--watch"]
    with subprocess.Popen(line, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert "as it was" in next(line for line in process.stderr if "watching" in line)
            assert "wrote" in saved(0.5)
            assert "as it was" in saved(777)
            assert "R = 0.5" in texts(picture.read_text())
            assert "wrote" in saved(0.25)
            assert "R = 0.25" in texts(picture.read_text())
        finally:
            process.send_signal(signal.SIGINT)
    assert process.returncode == 130


def test_progress_goes_on_while_graphviz_works(tmp_path):
    system, heard = rbd.from_dict(families.stages(160)), []

    def as_on_a_terminal():
        owns_process.set(True)
        progress_listener.set(heard.append)
        system.draw(tmp_path / "apart.svg", style="graph")

    copy_context().run(as_on_a_terminal)
    system.draw(tmp_path / "here.svg", style="graph")
    assert heard == ["Graphviz is laying out the diagram"]
    assert texts((tmp_path / "apart.svg").read_text()) == texts((tmp_path / "here.svg").read_text())
