"""Missions in phases, and each solver's way from a document to the chance of failing in each phase."""

from typing import Any

import numpy as np

from . import families
from .families import Document

TASK = "phases"
MODELS = (
    *("phased_vote(20,10)", "phased_vote(40,20)", "unlike_vote(20,10)"),
    *("phased_plant(4,4,5)", "phased_plant(8,8,5)", "phased_stages(10000,5)"),
)


def by_rbd(document: Document) -> Any:
    import rbd
    from rbd.structure.phases.mission import _by_shape

    _by_shape.clear()  # or every run but the first would find its mission already compiled
    return np.array([phase["unreliability"] for phase in rbd.solve(rbd.from_dict(document)).to_dict()["phases"]])


def by_repyability(document: Document) -> Any:
    """The peer takes a diagram for each phase. This adapter states only a vote over units named one by one."""
    import surpyval
    from repyability import NonRepairableRBD, PerfectReliability, PhasedMission

    nodes = document["nodes"]
    models = {name: surpyval.Exponential.from_params([data["rate"]]) for name, data in nodes.items() if "rate" in data}
    edges = [*map(tuple, document["edges"])]
    phases = [
        (name, families.PHASE_LENGTH, NonRepairableRBD(edges, models | {"vote": PerfectReliability}, {"vote": k}))
        for name, k in nodes["vote"]["k"].items()
    ]
    return np.array(list(PhasedMission(phases).phase_failure_probabilities().values()))
