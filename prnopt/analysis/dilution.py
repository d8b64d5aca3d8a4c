"""Dilution of precision (DOP): the position error that one unit of measurement noise causes."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from prnopt.analysis.principles import Kind, Principle, normal_matrix
from prnopt.analysis.sightlines import Sightlines, as_complex, blocks
from prnopt.compute.sparse_rows import SparseRows
from prnopt.model import Problem

_SINGULAR = 1e-13  # A determinant this small beside the squared trace is rounding.


def dop(problem: Problem, prns: ArrayLike, points: ArrayLike, kind: Kind = "toa") -> np.ndarray:
    """The horizontal dilution of precision (DOP) at each point, from all the PRNs in sight.

    The DOP is sqrt(trace((JᵀJ)⁻¹)), where J holds the gradients of the measurements. Multiplied by the
    standard deviation of the measurement noise, it is the RMS error of a fix.

    Parameters
    ----------
    problem : Problem
        The layout and the requirement.
    prns : (m, 2) array_like
        The deployment, existing PRNs included.
    points : (n, 2) array_like
        Where to measure.
    kind : {"toa", "tdoa", "aoa"}
        What is measured: times of arrival, their differences, or angles of arrival.

    Returns
    -------
    numpy.ndarray
        n values: pure numbers for "toa" and "tdoa", and metres a degree for "aoa". A value is infinite where
        some direction goes unmeasured.

    Examples
    --------
    >>> problem = prnopt.Problem(prnopt.Layout(shapely.box(0, 0, 4, 4)))
    >>> prnopt.analysis.dop(problem, [(0, 0), (4, 0), (4, 4), (0, 4)], [(2, 2)]).round(3).tolist()
    [1.0]
    """
    return dop_along(Sightlines(problem, prns, points), Principle.of(kind, problem.drop))


def dop_along(lines: Sightlines, principle: Principle) -> np.ndarray:
    return dop_of(principle, lines.prns, lines.points, lines.in_sight)


def dop_of(principle: Principle, prns: np.ndarray, points: np.ndarray, seen: SparseRows) -> np.ndarray:
    """The DOP at each point, from the PRNs that are listed as in its sight."""
    values = np.full(seen.total, np.inf)
    for rows, places in blocks(seen, seen.sizes >= 2):
        offsets = as_complex(points)[rows, None] - as_complex(prns)[seen.items[places]]
        values[rows] = dilution(principle.gradients(offsets))
    return values


def dilution(gradients: np.ndarray) -> np.ndarray:
    xx, xy, yy = normal_matrix(gradients)
    trace, determinant = xx + yy, xx * yy - xy * xy
    regular = (determinant > _SINGULAR * trace**2) & (trace > _SINGULAR**2)
    return np.sqrt(np.divide(trace, determinant, out=np.full(len(trace), np.inf), where=regular))
