from .analysis.allocation import Allocation, allocate
from .analysis.closed_form import Formula, formula
from .analysis.evaluator import Curves
from .analysis.field_data import FailureAnalysis, data
from .analysis.lifetime import Life, curves, life, mttf
from .analysis.minimal_sets import MinimalSets, SetListing, cuts, paths
from .analysis.ranking import Importance, importance
from .analysis.repair import Availability, availability
from .analysis.simulation import Estimate, simulate
from .analysis.solution import Check, Solution, check, solve
from .base.errors import InputError, LimitError, RBDError, RBDWarning
from .base.runtime import memory_budget
from .base.version import __version__
from .output.derivation import Explanation, explain
from .output.html_report import report
from .output.plotting import plot
from .system import System, from_dict, from_networkx, from_pydot, k_of_n, load, loads, parallel, series

__all__ = [
    "Allocation",
    "Availability",
    "Check",
    "Curves",
    "Estimate",
    "Explanation",
    "FailureAnalysis",
    "Formula",
    "Importance",
    "InputError",
    "Life",
    "LimitError",
    "MinimalSets",
    "RBDError",
    "RBDWarning",
    "SetListing",
    "Solution",
    "System",
    "__version__",
    "allocate",
    "availability",
    "check",
    "curves",
    "cuts",
    "data",
    "explain",
    "formula",
    "from_dict",
    "from_networkx",
    "from_pydot",
    "importance",
    "k_of_n",
    "life",
    "load",
    "loads",
    "memory_budget",
    "mttf",
    "parallel",
    "paths",
    "plot",
    "report",
    "series",
    "simulate",
    "solve",
]
