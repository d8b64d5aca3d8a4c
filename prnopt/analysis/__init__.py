"""How precisely a deployment positions. docs/precision.md gives the definitions.

Positions are (n, 2) arrays in layout coordinates. `prns` is the whole deployment, existing PRNs included,
as `Result.positions` gives it.
"""

from prnopt.analysis.angles import EvaBounds, EvaDistribution, eva, eva_bounds, eva_distribution
from prnopt.analysis.dilution import dop
from prnopt.analysis.regular_grid import grid_deployment
from prnopt.analysis.room_by_room import room_deployment
from prnopt.analysis.simulation import Simulation, simulate

__all__ = [
    "EvaBounds",
    "EvaDistribution",
    "Simulation",
    "dop",
    "eva",
    "eva_bounds",
    "eva_distribution",
    "grid_deployment",
    "room_deployment",
    "simulate",
]
