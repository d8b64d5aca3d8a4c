"""The figures of precision that every result from two-LoS states."""

from __future__ import annotations

import numpy as np

from prnopt.analysis.dilution import dop_of
from prnopt.analysis.principles import Principle
from prnopt.analysis.sightlines import as_complex
from prnopt.model.dop_summary import POOR_DOP, DopSummary
from prnopt.service.sampling import along_edges, corners, scattered
from prnopt.service.scene import Scene

_SAMPLES = 4000  # A share of the area then has a standard error of at most 0.8 percentage points.
_EDGE_SAMPLES = 1000
_AT_PRN = 1e-5  # Samples this share of the diagonal from a PRN are left out, as its direction is unclear.


def dop_summary(scene: Scene, prns: np.ndarray) -> DopSummary | None:
    """`prns` include the existing ones. There is none without a kind of fix or without served floor."""
    fix = scene.problem.requirement.kind_of_fix
    if fix is None or not len(prns) or scene.service.is_empty:
        return None
    inside = scattered(scene.service_triangles, _SAMPLES, np.random.default_rng(0))
    points = np.concatenate(
        [inside, corners(scene), along_edges(scene, scene.service.length / _EDGE_SAMPLES)]
    )
    in_sight = scene.unseparated().in_sight(prns, points)
    counted = scene.subproblem(existing=prns).served(prns[:0], points)
    distances = np.abs(as_complex(points)[in_sight.row_ids] - as_complex(prns)[in_sight.items])
    counted[in_sight.row_ids[distances < _AT_PRN * scene.diagonal]] = False
    values = dop_of(Principle.of(fix, scene.problem.drop), prns, points, in_sight)
    by_area = values[: len(inside)][counted[: len(inside)]]
    if not len(by_area):
        return None
    median, p95 = np.quantile(by_area, [0.5, 0.95], method="inverted_cdf").tolist()
    return DopSummary(fix, median, p95, float(values[counted].max()), float(np.mean(by_area > POOR_DOP[fix])))
