"""The tree that cuts the service area until one well-separated group sees all of each leaf."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from prnopt.check_proof import Convex, NotProved, cells_covering, fan_triangles, place
from prnopt.compute.deadline import NO_DEADLINE
from prnopt.proofs.fans import Wedges, wedges_in
from prnopt.proofs.plane import bisector
from prnopt.proofs.relaxation import Relaxation
from prnopt.proofs.trees import Node, grow


def coverage_tree(relaxation: Relaxation) -> dict[str, Any]:
    """The `coverage` of a proof. Raises NotProved, and names a point, if there is one that is not served."""
    plane, stated, reach = relaxation.plane, relaxation.stated, relaxation.reach
    positions, step = plane.floats(stated.prns), plane.step

    @cache
    def is_well_separated(members: frozenset[int]) -> bool:
        return relaxation.relaxed.is_well_separated([stated.prns[index] for index in members])

    def decide(cell: Convex, wedges: Wedges) -> tuple[Node, Wedges]:
        corners = plane.floats(cell.corners)
        points = np.vstack([corners, corners.mean(axis=0)])
        depths = wedges.depths(points)
        in_range = reach - np.linalg.norm(positions[wedges.owners, None] - points, axis=2)
        clearances = np.minimum(depths.min(axis=1), in_range)
        at_corners, at_middle = clearances[:, :-1].min(axis=1), clearances[:, -1]
        # Those that see the whole cell come first, and then those that see the most about its middle.
        order = np.lexsort([-at_middle, at_corners <= step / 2])
        order = order[(at_middle[order] > 2 * step) | (at_corners[order] > step / 2)]
        wedge_of = dict(zip(wedges.owners[order].tolist(), order.tolist(), strict=True))
        group = _first_group(list(wedge_of), stated.los, is_well_separated)
        if group is None:
            where = place(plane.exact(points[-1:])[0])
            raise NotProved(f"no well-separated group is in sight of the point {where}")
        members = [wedge_of[member] for member in group]
        if at_corners[members].min() > step / 2:
            return {"group": sorted(group)}, wedges
        outside = depths[members, :, :-1].min(axis=2)
        if outside.min() <= step / 2:
            line = wedges.rays[members].reshape(-1, 3)[outside.argmin()] - (0, 0, step)
        else:
            line = bisector(corners)
        size = np.linalg.norm(corners - points[-1], axis=1).max()
        alive = (depths.max(axis=2).min(axis=1) > 1.5 * step) & (in_range[:, -1] > -size)
        return {"cut": plane.cut(line)}, wedges.take(alive)

    triangles = plane.triangles(stated.service)
    roots = cells_covering(stated.service, triangles)
    floor = relaxation.relaxed.floor
    fans = [fan_triangles(floor, prn, relaxation.fans.about(prn)) for prn in stated.prns]
    wedges = wedges_in(plane, roots, fans, reach, NO_DEADLINE)
    return {"triangles": triangles, "nodes": grow(zip(roots, wedges, strict=True), decide)}


def _first_group(
    prns: list[int],
    size: int,
    is_well_separated: Callable[[frozenset[int]], bool],
    chosen: tuple[int, ...] = (),
) -> tuple[int, ...] | None:
    """The well-separated group that reaches the least far down the list."""
    if len(chosen) == size:
        return chosen
    for k, prn in enumerate(prns):
        if is_well_separated(frozenset((*chosen, prn))) and (
            group := _first_group(prns[:k], size, is_well_separated, (*chosen, prn))
        ):
            return group
    return None
