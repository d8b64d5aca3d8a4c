"""Plan indoor positioning systems: the fewest reference nodes, verified, with a lower bound."""

from prnopt.bound import bound
from prnopt.compare import compare
from prnopt.formats import load_result, read, save_result
from prnopt.model import InputError, Layout, LowObstacle, Problem, Requirement, Result
from prnopt.model.version import __version__
from prnopt.proofs.verdict import verify
from prnopt.solve import solve
from prnopt.solvers import Solver
from prnopt.solvers.run import Run
from prnopt.visibility import Visibility, los_graphs

__all__ = [
    "InputError",
    "Layout",
    "LowObstacle",
    "Problem",
    "Requirement",
    "Result",
    "Run",
    "Solver",
    "Visibility",
    "__version__",
    "bound",
    "compare",
    "load_result",
    "los_graphs",
    "read",
    "save_result",
    "solve",
    "verify",
]
