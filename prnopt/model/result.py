"""What a solve returns. docs/result-file.md describes the saved form."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from shapely import Geometry

from prnopt.model.problem import Problem

Status = Literal["optimal", "feasible", "partial"]
Points = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Prn:
    """One positioning reference node.

    `layer` (1 to 3) and `placement_area` come from the paper's method: the clique's layer and area. A PRN
    that repair added has layer 0. Within its `mounting_area` a PRN can move, the others fixed, with the
    floor still served.
    """

    id: int
    x: float
    y: float
    z: float | None = None
    name: str | None = None
    existing: bool = False
    layer: int | None = None
    placement_area: Geometry | None = None
    mounting_area: Geometry | None = None


@dataclass(frozen=True)
class Unserved:
    """The part of the service area that is not served, its area in m², and why."""

    region: Geometry
    area: float
    cause: str


@dataclass(frozen=True)
class ModelOutcome:
    """A finite model's own outcome. Its `bound` holds for that model only, not for any placement.

    `status` is "optimal" or "feasible". `sites` says in words what the model ranged over, and `site_points`
    lists them. If it was asked for, the bare LoS graph's minimum clique cover is from `graph_bound` to
    `graph_cliques`.
    """

    status: str
    objective: int
    bound: int
    sites: str = ""
    site_points: Points = ()
    cells: int | None = None
    graph_bound: int | None = None
    graph_cliques: int | None = None


@dataclass(frozen=True)
class Certificate:
    """The evidence for one lower bound.

    `points` are the hidden set or the witnesses. `weights` are whole numbers, one for each point. With a
    `radius`, each witness stands for a disc of floor. On a floor whose parts were bounded one by one, `parts`
    has the new PRNs proved for each.

    The separation bound lists for each point the convex polygons that are `excluded` from its LoS area. In
    files of format version 1 it has `cell_sizes` instead, one for each part.
    """

    points: Points
    weights: tuple[int, ...] | None = None
    cell_sizes: tuple[float, ...] | None = None
    radius: float | None = None
    parts: tuple[int, ...] | None = None
    excluded: tuple[tuple[Points, ...], ...] | None = None


class Step(NamedTuple):
    """The best count, if there was one, and the best bound after so many seconds."""

    seconds: float
    count: int | None  # type: ignore[assignment]
    lower_bound: int


@dataclass(frozen=True)
class Result:
    """A verified deployment, and how far its count can be from the best possible.

    `count` includes existing PRNs. `lower_bound` is the largest of `bounds` and holds for any placement;
    `certificate` has the evidence under each bound's name. `served_share` is by exact area. `repair_added`
    is how many PRNs had to be added to the paper's steps, or None if those were not run.
    """

    problem: Problem
    method: str
    status: Status
    prns: tuple[Prn, ...]
    count: int
    lower_bound: int
    gap: float
    bounds: Mapping[str, int] = field(default_factory=dict)
    certificate: Mapping[str, Certificate] = field(default_factory=dict)
    heuristic_count: int | None = None
    model: ModelOutcome | None = None
    unserved: Unserved | None = None
    served_share: float = 1.0
    repair_added: int | None = None
    interrupted: bool = False
    remarks: tuple[str, ...] = ()
    seed: int = 0
    options: Mapping[str, Any] = field(default_factory=dict)
    versions: Mapping[str, str] = field(default_factory=dict)
    seconds: float = 0.0
    phases: Mapping[str, float] = field(default_factory=dict)
    history: tuple[Step, ...] = ()

    @property
    def positions(self) -> np.ndarray:
        """The PRNs as an (n, 2) array."""
        return np.array([(prn.x, prn.y) for prn in self.prns], dtype=float).reshape(-1, 2)

    @property
    def heuristic_gap(self) -> float | None:
        """The share of the paper's heuristic's PRNs that this deployment saves."""
        if self.heuristic_count is None:
            return None
        return relative_gap(self.heuristic_count, self.count)

    def summary(self) -> str:
        """A few lines for a terminal."""
        layout, requirement = self.problem.layout, self.problem.requirement
        existing = f" ({len(layout.existing)} existing)" if layout.existing else ""
        bounds = ", ".join(f"{name} {value}" for name, value in self.bounds.items())
        rows = {
            "status": f"{self.status}: {self._guarantee()}",
            "PRNs": f"{self.count}{existing}",
            "lower bound": f"{self.lower_bound} for any placement{self._scope()}"
            + (f" ({bounds})" if bounds else ""),
            "gap": f"{self.gap:.1%}",
        }
        if self.heuristic_count is not None:
            repair = f", {self.repair_added} of them added by repair" if self.repair_added else ""
            rows["heuristic"] = f"{self.heuristic_count} PRNs{repair}"
        if model := self.model:
            rows["model"] = f"{model.status}, {model.objective} with bound {model.bound}, for {model.sites}"
            if model.graph_bound is not None:
                rows["bare graph"] = (
                    f"{model.graph_cliques} cliques with bound {model.graph_bound}, a relaxation"
                )
        if self.unserved:
            rows["unserved"] = f"{self.unserved.area:.4g} m²: {self.unserved.cause}"
        stopped = ", interrupted" if self.interrupted else ""
        rows["time"] = f"{self.seconds:.1f} s with {self.method}{stopped}"
        lines = [*rows.items(), *(("note", remark) for remark in self.remarks)]
        return "\n".join([f"{layout.name}: {requirement}", *(f"  {key:<12} {text}" for key, text in lines)])

    def _scope(self) -> str:
        need = self.problem.requirement
        if not self.unserved or (need.coverage < 1 and self.status != "partial"):
            return ""
        return " that serves the same floor" if need.whole_floor else " that serves as much"

    def _guarantee(self) -> str:
        served = f"verified, {share_text(self.served_share) if self.unserved else 'every point'} is served"
        return served + (", and no placement needs fewer PRNs" if self.status == "optimal" else "")

    def __str__(self) -> str:
        return self.summary()


def relative_gap(larger: int, smaller: int) -> float:
    return (larger - smaller) / larger if larger else 0.0


def share_text(share: float) -> str:
    """Rounded down, so that a sliver never reads as 100%."""
    return f"{min(int(share * 1e6), 999_999) / 1e4:g}% of the area"
