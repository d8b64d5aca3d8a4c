"""How the site rules become a layout's service area and mountable set."""

from __future__ import annotations

import numpy as np
import shapely
from shapely import Geometry

from prnopt.model import tolerance
from prnopt.model.erosion import Erosion
from prnopt.model.errors import InputError
from prnopt.model.overlay import (
    area_without,
    common_area,
    common_places,
    gathered,
    parts_with,
    places_without,
    too_fine,
    widened,
)
from prnopt.model.regions import polygons_of, simple_parts


class SiteRules:
    """Applies one rule at a time to a region of a floor.

    Regions come and go in the layout's coordinates. The work is done about the floor's own corner if the
    floor lies far from (0, 0), where coordinates are too coarse for it.
    """

    def __init__(self, floor: Geometry) -> None:
        diagonal, corner = tolerance.diagonal(floor.bounds), np.array(floor.bounds[:2])
        self._origin = np.where(np.abs(corner) > 8 * diagonal, corner, 0.0)
        self._given_floor, self._floor = floor, self._local(floor)
        self._hair = tolerance.rule_hair(floor.bounds)
        self._sliver = tolerance.SNAP * diagonal
        self._thin = tolerance.THIN * diagonal

    def with_standoff(self, service: Geometry, standoff: float) -> Geometry:
        """The service area less the points that are nearer than `standoff` to a wall."""
        if standoff <= self._thin:
            return service
        clear = Erosion(self._floor, standoff, self._hair).from_outside()
        if service != self._given_floor:
            if self._lies_on(clear, service):
                return service  # It has this standoff already, or a larger one.
            clear = common_area(self._local(service), clear, self._sliver, self._hair)
        if clear.is_empty:
            raise InputError(
                f"a standoff of {standoff:g} m leaves nothing to serve: no point is that far from the walls"
            )
        return self._world(clear)

    def without_service(
        self, service: Geometry, zones: Geometry, name: str = "the no_service zones"
    ) -> Geometry:
        """The service area less some zones, which an error calls by `name`."""
        rest = area_without(self._local(service), self._local(zones), self._sliver, self._hair)
        if rest.is_empty:
            raise InputError(f"{name} leave nothing to serve")
        return self._world(rest)

    def clear_of_walls(self, clearance: float) -> Geometry:
        """The areas, lines and points that are at least `clearance` from every wall."""
        return self._world(self._clear_of_walls(clearance))

    def along_walls(self, clearance: float, openings: Geometry | None) -> Geometry:
        """The lines and points at `clearance` from the walls, but not on or in front of a door or window."""
        clear = self._clear_of_walls(clearance)
        outlines = shapely.boundary(parts_with(2, clear))
        places = gathered([*outlines, *parts_with(1, clear), *parts_with(0, clear)])
        if openings is not None:
            excluded = self._local(openings)
            if clearance > 0:
                stretches = simple_parts(self._floor.boundary.intersection(excluded))
                excluded = shapely.union_all(
                    shapely.buffer(stretches, clearance + self._thin, cap_style="flat")
                )
            places = places_without(places, polygons_of(excluded), self._hair)
        return self._world(places)

    def points_clear_of_walls(self, points: np.ndarray, clearance: float) -> Geometry:
        """Those mounting points that are at least `clearance` from every wall."""
        spots = shapely.points(points)
        far = shapely.distance(self._given_floor.boundary, spots) >= clearance - self._hair
        return shapely.MultiPoint(list(spots[far]))

    def mountable_in_both(self, mountable: Geometry, places: Geometry) -> Geometry:
        """What an earlier and a later rule both allow."""
        if self._given_floor in (mountable, places) or mountable == places:
            return mountable if places == self._given_floor else places
        return self._world(common_places(self._local(mountable), self._local(places), self._hair))

    def outside_zones(self, mountable: Geometry, zones: Geometry) -> Geometry:
        """The mountable set less the `keep_out` zones and their edges."""
        # Widened, so that a zone that is drawn up to a wall takes the wall with it.
        zones = widened(self._local(zones), self._thin)
        return self._world(places_without(self._local(mountable), zones, self._hair))

    def service_on_floor(self, service: Geometry) -> Geometry:
        """A given service area, cut to the floor if it sticks out."""
        if self._lies_on(self._floor, service):
            return service
        return self._world(common_area(self._local(service), self._floor, self._sliver, self._hair))

    def mountable_on_floor(self, mountable: Geometry) -> Geometry:
        """A given mountable set, cut to the floor if it sticks out."""
        if self._lies_on(self._floor, mountable):
            return mountable
        return self._world(common_places(self._local(mountable), self._floor, self._hair))

    def _lies_on(self, local_area: Geometry, region: Geometry) -> bool:
        """Whether a region is within an area, to within rounding."""
        parts = simple_parts(self._local(region))
        shapely.prepare(local_area)
        parts = parts[~shapely.covers(local_area, parts)]
        if not len(parts):
            return True
        roomy = widened(local_area, 2 * self._hair)
        shapely.prepare(roomy)
        return bool(shapely.covers(roomy, parts).all())

    def _clear_of_walls(self, clearance: float) -> Geometry:
        if clearance <= self._sliver:
            return self._floor
        return gathered(Erosion(self._floor, clearance, self._hair).from_inside())

    def _local(self, region: Geometry) -> Geometry:
        return shapely.transform(region, lambda points: points - self._origin)

    def _world(self, region: Geometry) -> Geometry:
        """Far from (0, 0) the vertices are rounded, which can make a ring touch itself or a line a point."""
        if not self._origin.any():
            return region
        moved = shapely.transform(region, lambda points: points + self._origin)
        if moved.is_valid:
            return moved
        area = shapely.make_valid(polygons_of(moved), method="structure", keep_collapsed=False)
        if abs(area.area - region.area) > self._hair * region.length:
            raise too_fine("its site rules")
        return gathered([area, *shapely.make_valid(parts_with(1, moved)), *parts_with(0, moved)])
