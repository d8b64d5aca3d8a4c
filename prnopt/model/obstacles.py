"""Obstacles with a height, and how much of a sight line each one blocks."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import shapely
from shapely import Geometry

from prnopt.model import limits
from prnopt.model.errors import InputError, number
from prnopt.model.regions import checked_area


class LowObstacle(NamedTuple):
    """A shelf, a desk or a machine: something that stands on the floor and may be seen over.

    No tag stands on it, and a PRN may hang above it. One that is no higher than the tags blocks nothing, and
    one that is as high as the PRNs is a wall.

    Attributes
    ----------
    footprint : polygon or multipolygon
        The floor that it covers, in metres.
    height : float
        The height of its top, in metres. 0 is for a place that needs no service, such as a void or a pool.

    Examples
    --------
    >>> shelf = prnopt.LowObstacle(shapely.box(4, 1, 5, 5), height=1.5)
    >>> shelf.blocked_share(mount_height=3.0, tag_height=1.0)
    0.25
    """

    footprint: Geometry
    height: float

    def blocked_share(self, mount_height: float | None, tag_height: float | None) -> float:
        """The share of a sight line, from the tag's end, that is lower than this obstacle's top.

        It is 0 if the obstacle blocks nothing and 1 if it is a wall, which it is taken for if the mounting
        height is unknown. Tags are on the floor if their height is not given.
        """
        tag_height = tag_height or 0.0
        if self.height <= tag_height:
            return 0.0
        if mount_height is None or self.height >= mount_height:
            return 1.0
        return (self.height - tag_height) / (mount_height - tag_height)


def checked_obstacles(obstacles: Iterable[tuple[Geometry, float]]) -> tuple[LowObstacle, ...]:
    try:
        pairs = [(footprint, height) for footprint, height in obstacles]
    except (TypeError, ValueError):
        raise InputError("low_obstacles must be a list of (footprint, height) pairs") from None
    checked = tuple(
        LowObstacle(
            checked_area(f"low obstacle {n}", footprint), number(f"the height of low obstacle {n}", height, 0)
        )
        for n, (footprint, height) in enumerate(pairs, 1)
    )
    if (count := sum(shapely.get_num_coordinates(one.footprint) for one in checked)) > limits.MAX_VERTICES:
        raise InputError(
            f"the low obstacles have {count:,} vertices, and the limit is {limits.MAX_VERTICES:,}. "
            "Simplify them or split the plan."
        )
    return checked


def united_footprints(obstacles: Iterable[LowObstacle]) -> Geometry:
    return shapely.disjoint_subset_union_all([obstacle.footprint for obstacle in obstacles])


def check_heights(
    obstacles: Iterable[LowObstacle], mount_height: float | None, tag_height: float | None
) -> None:
    """Refuse heights for which it is not known what the obstacles block."""
    for obstacle in obstacles:
        if mount_height is None and obstacle.height > 0:
            raise InputError(
                f"an obstacle is {obstacle.height:g} m high, but the PRNs' height is not given. Add "
                '--mount-height M (in a JSON layout or in Python, "mount_height"), and --tag-height M '
                "unless the tags are on the floor."
            )
        if mount_height is not None and mount_height < obstacle.height <= (tag_height or 0.0):
            raise InputError(
                f"an obstacle of {obstacle.height:g} m is higher than the PRNs ({mount_height:g} m) but not "
                f"than the tags ({tag_height:g} m). Low obstacles need PRNs that hang above the tags: "
                "check --mount-height and --tag-height."
            )
