"""The exact solver for missions in phases.

Nothing is repaired, so all that matters about a unit is its *life*: the phase in which it fails, or that it survives
them all. A life is held as an array of chances, with a row for each phase and a last row for survival.

Start with `mission.py`. `formula.py` joins the phases' structures into one formula, and sets apart the modules that are
the same in every phase, whose lives `lives.py` finds. `groups.py` splits what is left into independent groups, and
finds the units that can be counted. `diagram.py` builds a group's decision diagram out of the levels of `levels.py`,
from the diagrams of its phases, which `phase_diagrams.py` builds. `closed_form.py` writes the answer as a formula.
"""
