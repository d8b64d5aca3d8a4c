"""What a solve returns. docs/result-file.md describes the saved form."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from shapely import Geometry

from prnopt.model.dop_summary import DopSummary
from prnopt.model.notebook import html_facts
from prnopt.model.problem import Problem

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Status = Literal["optimal", "feasible", "partial"]
Points = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Prn:
    """One positioning reference node (PRN) of a deployment.

    Attributes
    ----------
    id : int
        Its number, which is the same in the result file, the report and every export.
    x, y : float
        Its position in the layout's metres.
    z : float or None
        Its height, if the layout has a mounting height.
    name : str or None
        Its name, if a list of PRNs gave one.
    existing : bool
        Whether it was there before the solve.
    layer : int or None
        Under the paper's method, 1, 2 or 3 for a primary, secondary or trinary PRN, and 0 for one that repair
        added.
    placement_area : shapely.Geometry or None
        Under the paper's method, the area of the clique that it was placed for.
    mounting_area : shapely.Geometry or None
        Where it can move, while the others stay, without leaving any served floor unserved.

    Examples
    --------
    >>> prn = prnopt.solve(prnopt.Problem(prnopt.read("l"))).prns[0]
    >>> prn.id, prn.mounting_area.intersects(shapely.Point(prn.x, prn.y))
    (1, True)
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
    """The part of the service area that a deployment does not serve.

    Attributes
    ----------
    region : shapely.Geometry
        A polygon that holds all of it.
    area : float
        Its exact area in square metres.
    cause : str
        Where and why, in words.

    Examples
    --------
    >>> room = prnopt.Problem(prnopt.Layout(shapely.box(0, 0, 4, 4)), prnopt.Requirement(range=2))
    >>> round(prnopt.verify(room, [(2, 2)]).unserved.area, 2)  # The square less the disc.
    3.43
    """

    region: Geometry
    area: float
    cause: str


@dataclass(frozen=True)
class ModelOutcome:
    """The outcome of the finite model that `ilp` or `cpsat` solved. It says nothing of other placements.

    Attributes
    ----------
    status : {"optimal", "feasible"}
        Whether the model was solved to the end.
    objective : int
        The number of PRNs in the model's best solution.
    bound : int
        No solution of this model has fewer PRNs. It is not a lower bound for any placement.
    sites : str
        The positions that the model chose among, in words.
    site_points : tuple of (x, y)
        Those positions, from two-LoS on.
    cells : int or None
        The number of cells that had to be served.
    graph_bound, graph_cliques : int or None
        With `formulation="graph"`, the minimum clique cover of the LoS graph lies between these two.

    Examples
    --------
    >>> model = prnopt.solve(prnopt.Problem(prnopt.read("l")), "ilp", cell_size=6).model
    >>> model.status, model.objective, model.bound
    ('optimal', 1, 1)
    """

    status: str
    objective: int
    bound: int
    sites: str = ""
    site_points: Points = field(default=(), repr=False)
    cells: int | None = None
    graph_bound: int | None = None
    graph_cliques: int | None = None


@dataclass(frozen=True)
class Certificate:
    """The evidence for one lower bound, from which `verify` can check it again.

    Attributes
    ----------
    points : tuple of (x, y)
        The witnesses: points of the service area on which the bound rests.
    weights : tuple of int or None
        For the LP bound, the weight of each witness.
    excluded : tuple or None
        For the separation bound, the convex polygons that are taken out of each witness's LoS area.
    cell_sizes : tuple of float or None
        What the separation bound has instead in files of format version 1: a cell size for each part.
    radius : float or None
        If it is set, each witness stands for a disc of floor with this radius.
    parts : tuple of int or None
        If the floor's parts were bounded one by one, the number of new PRNs that is proved for each.

    Examples
    --------
    >>> prnopt.solve(prnopt.Problem(prnopt.read("comb")), "mcc").certificate["hidden-set"]
    <Certificate of 5 points>
    """

    points: Points
    weights: tuple[int, ...] | None = None
    cell_sizes: tuple[float, ...] | None = None
    radius: float | None = None
    parts: tuple[int, ...] | None = None
    excluded: tuple[tuple[Points, ...], ...] | None = None

    def __repr__(self) -> str:
        return f"<Certificate of {len(self.points)} {'weighted ' if self.weights else ''}points>"


class Step(NamedTuple):
    """The best count, if there was one, and the best bound after so many seconds."""

    seconds: float
    count: int | None  # type: ignore[assignment]
    lower_bound: int


@dataclass(frozen=True)
class Result:
    """A verified deployment, and how far its count can be from the best possible.

    Attributes
    ----------
    problem : Problem
        The problem that was solved.
    method : str
        The name of the method.
    status : {"optimal", "feasible", "partial"}
        "feasible" means that the requirement is met, and "optimal" that the count also equals the lower
        bound. "partial" means that it is not met, and `unserved` then says where.
    prns : tuple of Prn
        The deployment, existing PRNs included.
    count : int
        The number of `prns`.
    lower_bound : int
        No placement needs fewer PRNs. It is the largest of `bounds`.
    gap : float
        (count - lower_bound) / count.
    bounds : mapping of str to int
        Each lower bound that was computed, by its name.
    certificate : mapping of str to Certificate
        The evidence for each bound, under the same name.
    heuristic_count : int or None
        The count of the paper's heuristic, `mcc`, if it was run.
    model : ModelOutcome or None
        The outcome of the finite model of `ilp` or `cpsat`.
    unserved : Unserved or None
        The part of the service area that is not served, if there is any.
    served_share : float
        The served share of the service area, by exact area.
    repair_added : int or None
        How many PRNs had to be added to those of the paper's steps, if those steps were run.
    interrupted : bool
        Whether Ctrl-C or the `stop` event ended the solve.
    remarks : tuple of str
        Sentences on anything unusual, such as a method that ran out of time.
    seed : int
        The random seed.
    options, versions : mapping
        The options of the solve, and the versions of prnopt and its libraries.
    seconds : float
        The time of the whole solve.
    phases : mapping of str to float
        The seconds spent in each phase.
    history : tuple of Step
        The `seconds`, `count` and `lower_bound` at each improvement.
    dop : DopSummary or None
        From two-LoS, the sampled dilution of precision: its `median`, `p95` and `worst`.

    Examples
    --------
    >>> result = prnopt.solve(prnopt.Problem(prnopt.read("comb")))
    >>> result
    <Result of auto on 'comb' (1-LoS, unlimited range): count 5, lower bound 5, optimal>
    >>> result.positions.shape
    (5, 2)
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
    dop: DopSummary | None = None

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
        return "\n".join([self._title(), *(f"  {key:<12} {text}" for key, text in self._facts())])

    def _title(self) -> str:
        return f"{self.problem.layout.name}: {self.problem.requirement}"

    def _facts(self) -> list[tuple[str, str]]:
        layout = self.problem.layout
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
        if self.dop:
            rows["DOP"] = self.dop.figures(self.problem.requirement)
        advice = self.dop and self.dop.advice(self.problem.requirement)
        stopped = ", interrupted" if self.interrupted else ""
        rows["time"] = f"{self.seconds:.1f} s with {self.method}{stopped}"
        return [*rows.items(), *(("note", remark) for remark in (*self.remarks, advice) if remark)]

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

    def __repr__(self) -> str:
        return (
            f"<Result of {self.method} on {self.problem.layout.name!r} ({self.problem.requirement}): "
            f"count {self.count}, lower bound {self.lower_bound}, {self.status}>"
        )

    def _repr_html_(self) -> str:
        warnings = [("warning", sentence) for sentence in self.problem.layout.warnings]
        return html_facts(self._title(), self._facts() + warnings)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the deployment on its floor.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. Without it, a new pyplot figure is made, which a notebook shows.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> ax = prnopt.solve(prnopt.Problem(prnopt.read("l"))).plot()
        """
        from prnopt.views.interactive import show_result

        return show_result(self, ax)


def relative_gap(larger: int, smaller: int) -> float:
    return (larger - smaller) / larger if larger else 0.0


def share_text(share: float) -> str:
    """Rounded down, so that a sliver never reads as 100%."""
    return f"{min(int(share * 1e6), 999_999) / 1e4:g}% of the area"
