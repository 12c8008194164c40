"""Graphviz in a process of its own: DOT on standard input, and the picture on standard output."""

import signal
import sys

from .layout import render_here

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    engine, form = sys.argv[1:]
    sys.stdout.buffer.write(render_here(sys.stdin.buffer.read().decode(), engine, form))
