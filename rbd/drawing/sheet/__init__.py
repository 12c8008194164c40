"""Draw a diagram just as it is written, for the editor, which lets a user point at each node and edge.

The other pictures show what the solver sees, and so leave out whatever cannot change the result. A sheet leaves out
nothing, solves nothing, and draws a diagram that is only half built. It writes its own SVG, which is many times faster
than to have Graphviz measure and set each label.

`faces.py` says what each box shows, and `nest.py` finds the series and parallel groups. `rails.py` lays those out, and
`graphs.py` lays out cores and networks. `svg.py` collects the markup.
"""
