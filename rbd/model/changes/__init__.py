"""The one way to change a model: edit its description as its author would, and build it again.

Start with `apply.py`, which the rest of rbd calls. `edit.py` does the editing. It uses `addresses.py` to find the
blocks that a name means, `requests.py` to gather what is said of each, `restating.py` to keep a block's other
quantities as they were, and `groups.py` to keep common-cause groups alike. `presence.py` and `by_phase.py` make the
changes that concern the phases of a mission.
"""
