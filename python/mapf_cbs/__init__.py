"""An exact solver for multi-agent path finding: collision-free paths with the least sum of costs.

>>> import mapf_cbs
>>> rows = [".@@.", "....", ".@@."]
>>> instance = mapf_cbs.Instance.from_grid(rows, [(0, 2), (3, 0)], [(3, 2), (0, 0)])
>>> outcome = mapf_cbs.solve(instance, time_limit=60)
>>> outcome.status, outcome.sum_of_costs
('optimal', 14)

Bad input raises `ValueError`, `TypeError` or `OSError`. Reaching a limit is an outcome.
"""

from ._certificates import Verdict, check
from ._instance import Instance
from ._native import VERSION
from ._outcome import Outcome, Progress
from ._plans import Action, dependencies, read_plan, save_plan, validate
from ._rules import Rules
from ._solver import Options, Solver, solve
from ._values import InvalidPlanError
from ._view import View

__version__ = VERSION
__all__ = [
    "Action",
    "Instance",
    "InvalidPlanError",
    "Options",
    "Outcome",
    "Progress",
    "Rules",
    "Solver",
    "Verdict",
    "View",
    "check",
    "dependencies",
    "read_plan",
    "save_plan",
    "solve",
    "validate",
]

# Tracebacks, `help` and pickles then name the module that users know.
for _name in __all__:
    globals()[_name].__module__ = __name__
del _name, VERSION
