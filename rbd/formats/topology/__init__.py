"""Read networks as planners keep them, and write them as GraphML or GML.

The readers are `graphml.py`, `gml.py`, `edge_list.py`, and `links.py` for a table of links. Such files were seldom
written for rbd, so every reader ends with `tidy.py`, which tells a model's data from other attributes. `doubts.py`
words the warnings on attributes that may be misread, and `drawn.py` holds what GraphML and GML share.

An attribute's `place` is what it stands on: "graph", "node" or "edge".
"""
