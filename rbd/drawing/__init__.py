"""Draw a model as a diagram, annotated with its blocks' figures.

Start at `draw.py`. `annotations.py` works out what a picture says, and `looks.py` chooses how it is laid out: on
right-angled lines, called rails (`rails/`), or as a general graph (`dot_picture.py`). `fault_tree.py` and
`logic_diagram.py` give two other views of the same model. Graphviz writes every SVG, PNG and PDF file, through
`layout.py`.

Throughout the package a point is a complex number x + yj, and a size is width + height·j. Both are measured in
typographic points, of which an inch has 72.
"""
