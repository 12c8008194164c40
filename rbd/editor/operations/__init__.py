"""Turn a user's gesture into a change of the model's text.

An operation that changes the diagram's shape works on a `Sketch`, which `writing.py` then writes into the text.
`adding.py`, `votes.py` and `deleting.py` hold those operations, and `groups.py` finds the ways into and out of a
selection. `values.py` and `renaming.py` leave the shape alone, and so edit the text directly.
"""

from .dispatch import apply

__all__ = ["apply"]
