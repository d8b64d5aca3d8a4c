"""A solve in progress, as a solver sees it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum
from threading import Event, RLock
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from shapely import Geometry

from prnopt.compute.deadline import Deadline
from prnopt.model import InputError, ModelOutcome, tolerance
from prnopt.model.regions import checked_points
from prnopt.service.scene import Scene
from prnopt.solvers.incumbent import BestBounds, Incumbent
from prnopt.solvers.progress import Progress, ProgressLog
from prnopt.verify.coverage import snapped_to_mountable

# Each part of a solve draws from a random stream of its own, so that changing one leaves the others alone.
Stream = IntEnum("Stream", "CONSTRUCTION CLUSTERING REPAIR SEARCH BUDGET BOUNDS MODEL")


class LeftOut(NamedTuple):
    """Floor that cannot be served. `explain` gives a sentence for each patch of it, or of a part of it."""

    region: Geometry
    explain: Callable[[Geometry], list[str]]


@dataclass
class Notes:
    """What methods report beside the deployment. Most become the `Result`'s fields of the same names."""

    heuristic_count: int | None = None
    repair_added: int | None = None
    cell_size: float | None = None
    model: ModelOutcome | None = None
    remarks: list[str] = field(default_factory=list)
    left_out: LeftOut | None = None
    recentre: bool = False  # Whether the PRNs may be moved within their mounting areas at the end.
    repeatable: bool = False  # Whether the seed fixes the result. The clock must then not cut those moves.


class Run:
    """What a `Solver` is given beside the problem.

    Attributes
    ----------
    seed : int
        The random seed that the user asked for.
    workers : int
        The number of threads that the solver may use.

    Examples
    --------
    >>> class Middle:
    ...     name = "middle"
    ...
    ...     def solve(self, problem, run):
    ...         run.offer([problem.layout.floor.centroid.coords[0]])
    >>> prnopt.solve(prnopt.Problem(prnopt.Layout(shapely.box(0, 0, 4, 3))), Middle()).status
    'optimal'
    """

    # The other attributes are internal, and serve the built-in methods. They count new PRNs only, in the
    # coordinates of `scene`, which is `whole_scene` less any floor that cannot be served.
    def __init__(
        self,
        scene: Scene,
        deadline: Deadline,
        seed: int,
        progress: Callable[[Progress], object] | None = None,
    ) -> None:
        self.seed, self.workers = seed, deadline.workers
        self.scene = self.whole_scene = scene
        self.start = np.empty((0, 2))  # The user's deployment to improve on.
        self.gap_closed, self._lock = Event(), RLock()
        self.good_enough = 0  # A count at which the gap counts as closed, whatever the bound.
        self.time_limit, self.deadline = deadline, deadline.until(self.gap_closed)
        self.log, self.notes = ProgressLog(len(scene.existing), progress), Notes()
        spare_share = max(0.0, 1 - scene.problem.requirement.coverage - 100 * tolerance.AREA_SLACK)
        self.incumbent = Incumbent(scene, spare_share * scene.service.area, self.workers, self._on_change)
        self.bounds = BestBounds(self._on_change)

    @property
    def seconds_left(self) -> float:
        """It is 0 once the time is up, the user has interrupted, or the count has met the lower bound."""
        return self.deadline.seconds_left

    def offer(self, prns: ArrayLike) -> bool:
        """Verify a deployment, and keep it if it is the best so far.

        Parameters
        ----------
        prns : array_like
            The new PRNs' (x, y) in the layout's coordinates. The existing ones are added.

        Returns
        -------
        bool
            Whether the deployment meets the requirement.
        """
        points = self.scene.with_existing(self.scene.local(checked_points("the PRNs", prns)))
        points, existing, broken = snapped_to_mountable(self.scene, points)
        if broken:
            raise InputError(f"the solver's {broken[0]}")
        return self.incumbent.consider(points[~existing])

    def random(self, *stream: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, *map(int, stream)])

    def leave_out(self, region: Geometry, explain: Callable[[Geometry], list[str]]) -> None:
        """Go on without floor that cannot be served. Deployments and bounds so far no longer apply."""
        before, self.scene = self.scene.service.area, self.scene.without(region)
        allowance = max(0.0, self.incumbent.allowance - (before - self.scene.service.area))
        self.incumbent.reset(self.scene, allowance)
        self.bounds.by_name.clear()
        self.notes.left_out = LeftOut(region, explain)

    def _on_change(self) -> None:
        with self._lock:
            count, bound, existing = self.incumbent.count, self.bounds.value, len(self.scene.existing)
            more_to_serve = self.incumbent.budget is not None and self.incumbent.best.unserved > 0
            if count <= max(bound, self.good_enough) and not more_to_serve:
                self.gap_closed.set()
            self.log.record(None if count == math.inf else int(count) + existing, bound + existing)
