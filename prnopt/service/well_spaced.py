"""The forbidden regions and well-spaced areas of Abedi, Dowhuszko and Wichman (arXiv:2312.04368).

They say where a further PRN makes a twin or a triplet. Circles become polygons that err toward more
separation.
"""

from __future__ import annotations

import math

import numpy as np
import shapely
from shapely import Geometry

from prnopt.geometry.visibility.polygons import INSCRIBED
from prnopt.model import tolerance


def _discs_around(centres: np.ndarray, radius: float) -> np.ndarray:
    return shapely.buffer(shapely.points(centres), radius / INSCRIBED, quad_segs=tolerance.ARC_SIDES // 4)


def forbidden_region(area: Geometry, msd: float) -> Geometry:
    """The points nearer than `msd` to every point of `area`."""
    hull = shapely.get_coordinates(area.convex_hull)
    if msd <= 0 or np.linalg.norm(hull[:, None] - hull, axis=2).max() >= 2 * msd:
        return shapely.Polygon()
    return shapely.intersection_all(_discs_around(hull, msd))


def well_spaced_area(first: np.ndarray, second: np.ndarray, msd: float, msa: float, far: float) -> Geometry:
    """The points, up to `far` away, that make a triplet with a twin. `msa` is in radians."""
    if msa > 0:
        # On either side: the wedge that leaves both base angles wide, closed by the arc that sees the base
        # under the angle msa.
        base = complex(*(second - first))
        angles = np.linspace(msa, math.pi - 2 * msa, tolerance.ARC_SIDES // 2)
        arc = np.sin(angles + msa) / math.sin(msa) * np.exp(1j * angles)
        ring = np.append(arc, 0.5 + 0.5j * math.tan(msa))
        sides = [complex(*first) + base * side for side in (ring, ring.conj())]
        wide = shapely.MultiPolygon([shapely.Polygon(np.stack([s.real, s.imag], axis=1)) for s in sides])
        wide = wide if wide.is_valid else shapely.Polygon()
    else:
        wide = shapely.box(*(first - far), *(first + far))
    if msd <= 0:
        return wide
    return wide.difference(shapely.union_all(_discs_around(np.stack([first, second]), msd)))
