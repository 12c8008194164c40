from .base.errors import InputError, LimitError, RBDError, RBDWarning
from .base.runtime import memory_budget
from .base.version import __version__
from .commands.allocate import Allocation, allocate
from .commands.availability import Availability, availability
from .commands.capacity import Capacity, capacity
from .commands.check import Check, check
from .commands.compare import compare
from .commands.cost import Cost, cost
from .commands.cuts import cuts
from .commands.explain import Explanation, explain
from .commands.formula import Formula, formula
from .commands.importance import Importance, importance
from .commands.life import curves, life, mttf
from .commands.life_result import Life
from .commands.optimise import optimise, optimize
from .commands.optimise_result import Optimum
from .commands.pairs import Pairs, pairs
from .commands.paths import paths
from .commands.pfd import Pfd, pfd
from .commands.scan import scan
from .commands.simulate import Estimate, simulate
from .commands.solve import Solution, solve
from .commands.uncertainty import uncertainty
from .editor.launch import edit
from .evaluation.evaluator import Curves
from .lifedata.data import FailureAnalysis, data
from .plots.plot import plot
from .reports.report import report
from .sources import from_dict, from_expression, from_networkx, from_pydot, k_of_n, load, loads, parallel, series
from .studies.comparison import Comparison
from .studies.design.trade_off import TradeOff
from .studies.minimal_sets import MinimalSets, SetListing
from .studies.scans import Scan
from .studies.uncertainty import Uncertainty
from .system import System

__all__ = [
    "Allocation",
    "Availability",
    "Capacity",
    "Check",
    "Comparison",
    "Cost",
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
    "Optimum",
    "Pairs",
    "Pfd",
    "RBDError",
    "RBDWarning",
    "Scan",
    "SetListing",
    "Solution",
    "System",
    "TradeOff",
    "Uncertainty",
    "__version__",
    "allocate",
    "availability",
    "capacity",
    "check",
    "compare",
    "cost",
    "curves",
    "cuts",
    "data",
    "edit",
    "explain",
    "formula",
    "from_dict",
    "from_expression",
    "from_networkx",
    "from_pydot",
    "importance",
    "k_of_n",
    "life",
    "load",
    "loads",
    "memory_budget",
    "mttf",
    "optimise",
    "optimize",
    "pairs",
    "parallel",
    "paths",
    "pfd",
    "plot",
    "report",
    "scan",
    "series",
    "simulate",
    "solve",
    "uncertainty",
]
