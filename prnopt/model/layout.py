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
from prnopt.model.regions import checked_area, checked_geometry, checked_points
from prnopt.model.site_rules import SiteRules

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
        standoff: float = 0.0,
    ) -> Layout:
        """This layout with further site rules, on top of those that it has.

        Parameters
        ----------
        mount : "anywhere", "walls" or (n, 2) array
            Where PRNs may go: anywhere on the floor, on the walls, or at these points only.
        clearance : float
            The least distance of a PRN from a wall, in metres. With "walls", PRNs are at this distance.
        keep_out : polygon or sequence of polygons
            Zones where no PRN may go, their edges included.
        no_service : polygon or sequence of polygons
            Zones that need not be served.
        existing : (n, 2) array
            PRNs that are there and stay.
        mount_height, tag_height : float, optional
            The heights of PRNs and of tags, in metres.
        standoff : float
            Points nearer than this to a wall or an obstacle need no service. PRNs may still go there.

        Returns
        -------
        Layout

        Examples
        --------
        >>> room = Layout(shapely.box(0, 0, 10, 6)).with_rules(mount="walls", standoff=0.5)
        >>> round(room.service.area), round(room.mountable.length)
        (45, 32)
        """
        rules, service = SiteRules(self.floor), self.service
        places = self._places(rules, mount, number("clearance", clearance, 0))
        mountable = rules.mountable_in_both(self.mountable, places)
        if mountable.is_empty and not places.is_empty:
            raise InputError(
                "the site rules leave no place to mount a PRN: the layout's own rules exclude all that these "
                "allow. To mount at a distance from the walls, give mount and clearance together."
            )
        if (zones := _united("keep_out", keep_out)) is not None:
            mountable = rules.outside_zones(mountable, zones)
        if mountable.is_empty:
            raise InputError("the site rules leave no place to mount a PRN")
        service = rules.with_standoff(service, number("standoff", standoff, 0))
        if (zones := _united("no_service", no_service)) is not None:
            service = rules.without_service(service, zones)
        return replace(
            self,
            service=service,
            mountable=mountable,
            existing=self.existing + tuple(map(tuple, checked_points("existing PRNs", existing))),
            mount_height=self.mount_height if mount_height is None else mount_height,
            tag_height=self.tag_height if tag_height is None else tag_height,
        )

    def _places(self, rules: SiteRules, mount: str | ArrayLike, clearance: float) -> Geometry:
        """Where `mount` and `clearance` alone allow a PRN."""
        if not isinstance(mount, str):
            return rules.points_clear_of_walls(_on_floor("mounting points", self.floor, mount), clearance)
        if mount == "walls":
            return rules.along_walls(clearance, self.openings)
        if mount == "anywhere":
            return rules.clear_of_walls(clearance) if clearance else self.floor
        raise InputError(f'mount must be "anywhere", "walls" or a list of points, not {mount!r}')


def _openings(openings: Geometry | None) -> Geometry | None:
    if openings is None or (isinstance(openings, Geometry) and openings.is_empty):
        return None
    return checked_area("the openings", openings)


def _united(name: str, zones: Zones) -> Geometry | None:
    listed = [zones] if isinstance(zones, Geometry) else list(zones)
    checked = [checked_area(f"{name} zone {n}", zone) for n, zone in enumerate(listed, 1)]
    return shapely.union_all(checked) if checked else None


def _service(floor: Geometry, service: Geometry | None) -> Geometry:
    if service is None or service == floor:
        return floor
    service = SiteRules(floor).service_on_floor(checked_area("the service area", service))
    if service.is_empty:
        raise InputError("the service area lies off the floor")
    return service


def _mountable(floor: Geometry, mountable: Geometry | None) -> Geometry:
    if mountable is None or mountable == floor:
        return floor
    mountable = checked_geometry("the mountable set", mountable)
    if not mountable.is_valid:
        raise InputError(f"the mountable set is not valid: {shapely.is_valid_reason(mountable)}")
    mountable = SiteRules(floor).mountable_on_floor(mountable)
    if mountable.is_empty:
        raise InputError("the mountable set lies off the floor")
    return mountable


def _on_floor(name: str, floor: Geometry, points: ArrayLike) -> np.ndarray:
    """The points, with those just inside a wall moved onto it."""
    array = checked_points(name, points)
    distances = shapely.distance(floor, shapely.points(array))
    for index in np.flatnonzero(distances > tolerance.rule_hair(floor.bounds)):
        x, y = array[index]
        if distances[index] > tolerance.SNAP * tolerance.diagonal(floor.bounds):
            raise InputError(
                f"{name}: point {index + 1} at ({x:g}, {y:g}) is {distances[index]:.3g} m off the floor, "
                "in a wall or outside"
            )
        array[index] = shapely.shortest_line(floor, shapely.Point(x, y)).coords[0]
    return array
