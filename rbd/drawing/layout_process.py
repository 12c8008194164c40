"""Run Graphviz as a process of its own, for `layout.render`.

The arguments are the engine and the format. DOT comes on standard input, and the picture goes to standard output.
"""

import signal
import sys

from .layout import render_here

if __name__ == "__main__":
    # Python's own handler would not see Ctrl-C until Graphviz had finished.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    engine, form = sys.argv[1:]
    sys.stdout.buffer.write(render_here(sys.stdin.buffer.read().decode(), engine, form))
