"""Plan indoor positioning systems: the fewest reference nodes, verified, with a lower bound."""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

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

# Those of these packages that a solve does not need are imported on first use, to keep start-up quick.
_PACKAGES = ("analysis", "formats", "generate", "studies", "views")

if TYPE_CHECKING:
    from prnopt import analysis as analysis
    from prnopt import formats as formats
    from prnopt import generate as generate
    from prnopt import studies as studies
    from prnopt import views as views
else:

    def __getattr__(name: str) -> ModuleType:
        if name in _PACKAGES:
            return importlib.import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *_PACKAGES})
