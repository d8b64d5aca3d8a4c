"""A floor and its site rules."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely import Geometry

from prnopt.model import tolerance
from prnopt.model.errors import InputError, number
from prnopt.model.frame import Frame
from prnopt.model.regions import checked_area, checked_geometry, checked_points, polygons_of, simple_parts

Zones: TypeAlias = Geometry | Sequence[Geometry]


@dataclass(frozen=True, init=False)
class Layout:
    """A floor plan in metres.

    Signals cross the `floor`. The `service` area has to be served. PRNs may go on the `mountable` set,
    which may hold areas, lines and points. Both default to the floor. `existing` PRNs stay where they are.
    PRNs hang at `mount_height` and tags are carried at `tag_height`. `frame` leads back to the source file.
    `openings` are areas that cover the doors and windows, which do not count as walls to mount on.
    `warnings` are the reader's doubts about the floor, which results and reports repeat.
    """

    floor: Geometry
    name: str
    service: Geometry
    mountable: Geometry
    existing: tuple[tuple[float, float], ...]
    mount_height: float | None
    tag_height: float | None
    frame: Frame
    openings: Geometry | None
    warnings: tuple[str, ...]

    def __init__(
        self,
        floor: Geometry,
        name: str = "layout",
        *,
        service: Geometry | None = None,
        mountable: Geometry | None = None,
        existing: ArrayLike = (),
        mount_height: float | None = None,
        tag_height: float | None = None,
        frame: Frame | None = None,
        openings: Geometry | None = None,
        warnings: Sequence[str] = (),
    ) -> None:
        floor = checked_area("the floor", floor)
        if tolerance.slack(floor.bounds) > tolerance.MAX_SLACK * tolerance.diagonal(floor.bounds):
            raise InputError("the floor is too small for its distance from (0, 0). Move it nearer.")
        if tag_height is not None and mount_height is None:
            raise InputError("a tag height needs a mounting height too (--mount-height)")
        values = {
            "floor": floor,
            "name": str(name),
            "service": _service(floor, service),
            "mountable": _mountable(floor, mountable),
            "existing": tuple(map(tuple, _on_floor("existing PRNs", floor, existing).tolist())),
            "mount_height": None if mount_height is None else number("mount_height", mount_height, 0),
            "tag_height": None if tag_height is None else number("tag_height", tag_height, 0),
            "frame": frame or Frame(),
            "openings": _openings(openings),
            "warnings": (warnings,) if isinstance(warnings, str) else tuple(map(str, warnings)),
        }
        for key, value in values.items():
            object.__setattr__(self, key, value)

    @property
    def diagonal(self) -> float:
        return tolerance.diagonal(self.floor.bounds)

    def with_rules(
        self,
        *,
        mount: Literal["anywhere", "walls"] | ArrayLike = "anywhere",
        clearance: float = 0.0,
        keep_out: Zones = (),
        no_service: Zones = (),
        existing: ArrayLike = (),
        mount_height: float | None = None,
        tag_height: float | None = None,
    ) -> Layout:
        """This layout with further site rules, on top of those that it has.

        `mount` is "anywhere", "walls" or a list of points. `clearance` is the least distance from a wall;
        with "walls" it is the distance at which PRNs stand off them. No PRN goes inside a `keep_out` zone,
        and `no_service` zones need not be served.
        """
        mountable = self._mounts(mount, number("clearance", clearance, 0))
        if (zones := _united("keep_out", keep_out)) is not None:
            # Grown by a hair, so that a zone drawn up to a wall takes the wall with it.
            hair = tolerance.THIN * self.diagonal
            mountable = mountable.difference(zones.buffer(hair, join_style="mitre"))
        service = self.service
        if (zones := _united("no_service", no_service)) is not None:
            service = polygons_of(service.difference(zones))
        if mountable.is_empty:
            raise InputError("the site rules leave no place to mount a PRN")
        if service.is_empty:
            raise InputError("the no_service zones leave nothing to serve")
        return replace(
            self,
            service=service,
            mountable=mountable,
            existing=self.existing + tuple(map(tuple, checked_points("existing PRNs", existing))),
            mount_height=self.mount_height if mount_height is None else mount_height,
            tag_height=self.tag_height if tag_height is None else tag_height,
        )

    def _mounts(self, mount: str | ArrayLike, clearance: float) -> Geometry:
        clear = _clear_of_walls(self.floor, clearance)
        if not isinstance(mount, str):
            points = shapely.points(_on_floor("mounting points", self.floor, mount))
            far = shapely.distance(self.floor.boundary, points) >= clearance - _hair(self.floor)
            places = shapely.multipoints(points[far])
        elif mount in ("anywhere", "walls"):
            places = self._off_openings(clear.boundary, clearance) if mount == "walls" else clear
        else:
            raise InputError(f'mount must be "anywhere", "walls" or a list of points, not {mount!r}')
        if self.mountable == self.floor:
            return places
        if shapely.get_dimensions(places) == 2:
            return self.mountable if clearance == 0 else self.mountable.intersection(places)
        return places.intersection(self.mountable.buffer(_hair(self.floor), join_style="mitre"))

    def _off_openings(self, lines: Geometry, clearance: float) -> Geometry:
        """Mounting lines along the walls, without the stretches on, or in front of, a door or a window."""
        if self.openings is None:
            return lines
        if clearance == 0:
            return lines.difference(self.openings)
        stretches = simple_parts(self.floor.boundary.intersection(self.openings))
        reach = clearance + tolerance.THIN * self.diagonal
        return lines.difference(shapely.union_all(shapely.buffer(stretches, reach, cap_style="flat")))


def _openings(openings: Geometry | None) -> Geometry | None:
    if openings is None or (isinstance(openings, Geometry) and openings.is_empty):
        return None
    return checked_area("the openings", openings)


def _hair(floor: Geometry) -> float:
    """Far more than rounding, and well inside what the verifier forgives."""
    return tolerance.slack(floor.bounds) / 8


def _clear_of_walls(floor: Geometry, clearance: float) -> Geometry:
    if clearance == 0:
        return floor
    # The chords that round a corner cut inside the true circle, so each corner gets a polygon around it.
    sides = tolerance.ARC_SIDES
    clear = floor.buffer(-clearance, quad_segs=sides // 4)
    corners = shapely.points(shapely.get_coordinates(floor))
    shapely.prepare(clear)
    corners = corners[shapely.dwithin(clear, corners, clearance * (1 - 1e-9))]
    around = shapely.buffer(corners, clearance / np.cos(np.pi / sides), quad_segs=sides // 4)
    return polygons_of(clear.difference(shapely.union_all(around)))


def _united(name: str, zones: Zones) -> Geometry | None:
    listed = [zones] if isinstance(zones, Geometry) else list(zones)
    checked = [checked_area(f"{name} zone {n}", zone) for n, zone in enumerate(listed, 1)]
    return shapely.union_all(checked) if checked else None


def _lies_on(floor: Geometry, region: Geometry) -> bool:
    roomy = floor.buffer(2 * _hair(floor), join_style="mitre", mitre_limit=2)
    shapely.prepare(roomy)
    return bool(shapely.covers(roomy, simple_parts(region)).all())


def _service(floor: Geometry, service: Geometry | None) -> Geometry:
    if service is None or service == floor:
        return floor
    service = checked_area("the service area", service)
    if not _lies_on(floor, service):
        service = polygons_of(service.intersection(floor))
    if service.is_empty:
        raise InputError("the service area lies off the floor")
    return service


def _mountable(floor: Geometry, mountable: Geometry | None) -> Geometry:
    if mountable is None or mountable == floor:
        return floor
    mountable = checked_geometry("the mountable set", mountable)
    if not mountable.is_valid:
        raise InputError(f"the mountable set is not valid: {shapely.is_valid_reason(mountable)}")
    if not _lies_on(floor, mountable):
        mountable = mountable.intersection(floor.buffer(_hair(floor), join_style="mitre", mitre_limit=2))
    if mountable.is_empty:
        raise InputError("the mountable set lies off the floor")
    return mountable


def _on_floor(name: str, floor: Geometry, points: ArrayLike) -> np.ndarray:
    """The points, with those just inside a wall moved onto it."""
    array = checked_points(name, points)
    distances = shapely.distance(floor, shapely.points(array))
    for index in np.flatnonzero(distances > _hair(floor)):
        x, y = array[index]
        if distances[index] > tolerance.SNAP * tolerance.diagonal(floor.bounds):
            raise InputError(
                f"{name}: point {index + 1} at ({x:g}, {y:g}) is {distances[index]:.3g} m off the floor, "
                "in a wall or outside"
            )
        array[index] = shapely.shortest_line(floor, shapely.Point(x, y)).coords[0]
    return array
