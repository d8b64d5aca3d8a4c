"""A floor and its site rules."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely import Geometry

from prnopt.model import tolerance
from prnopt.model.errors import InputError, number
from prnopt.model.frame import Frame
from prnopt.model.notebook import html_facts
from prnopt.model.obstacles import LowObstacle, check_heights, checked_obstacles, united_footprints
from prnopt.model.regions import checked_area, checked_geometry, checked_points
from prnopt.model.site_rules import SiteRules

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Zones: TypeAlias = Geometry | Sequence[Geometry]


@dataclass(frozen=True, init=False)
class Layout:
    """A floor plan in metres, with its site rules. `read` makes one from a file.

    Each parameter is also an attribute. `with_rules` is the easier way to narrow `service` and `mountable`.

    Parameters
    ----------
    floor : shapely.Polygon or shapely.MultiPolygon
        The region that signals can cross. Its holes are obstacles.
    name : str
        The name to show in summaries and pictures.
    service : shapely.Geometry, optional
        The area that has to be served. By default, the floor.
    mountable : shapely.Geometry, optional
        Where PRNs may go, as areas, lines or points. By default, the floor.
    existing : (n, 2) array_like
        PRNs that are there already, and stay.
    mount_height, tag_height : float, optional
        The heights at which PRNs hang and tags are carried.
    frame : Frame, optional
        The way back to the coordinates of the file that the plan was read from.
    openings : shapely.Geometry, optional
        Areas that cover the doors and windows, which do not count as walls to mount on.
    warnings : sequence of str
        The reader's doubts about the floor, which results and reports repeat.
    low_obstacles : sequence of (polygon, float)
        Footprints with their heights; see `LowObstacle`. They stay part of the floor, since signals and PRNs
        may be above them, and are taken out of the service area.

    Examples
    --------
    >>> prnopt.Layout(shapely.box(0, 0, 10, 6) - shapely.box(4, 2, 5, 3), "room")
    <Layout 'room': 59.0 m² within 10 m x 6 m>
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
    low_obstacles: tuple[LowObstacle, ...]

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
        low_obstacles: Sequence[tuple[Geometry, float]] = (),
    ) -> None:
        floor = checked_area("the floor", floor)
        if tolerance.slack(floor.bounds) > tolerance.MAX_SLACK * tolerance.diagonal(floor.bounds):
            raise InputError("the floor is too small for its distance from (0, 0). Move it nearer.")
        if tag_height is not None and mount_height is None:
            raise InputError("a tag height needs a mounting height too (--mount-height)")
        obstacles = checked_obstacles(low_obstacles)
        values = {
            "floor": floor,
            "name": str(name),
            "service": _off_obstacles(floor, _service(floor, service), obstacles),
            "mountable": _mountable(floor, mountable),
            "existing": tuple(map(tuple, _on_floor("existing PRNs", floor, existing).tolist())),
            "mount_height": None if mount_height is None else number("mount_height", mount_height, 0),
            "tag_height": None if tag_height is None else number("tag_height", tag_height, 0),
            "frame": frame or Frame(),
            "openings": _openings(openings),
            "warnings": (warnings,) if isinstance(warnings, str) else tuple(map(str, warnings)),
            "low_obstacles": obstacles,
        }
        for key, value in values.items():
            object.__setattr__(self, key, value)

    def check_heights(self) -> None:
        """Refuse heights that cannot be planned with. A layout may lack them until it is solved."""
        check_heights(self.low_obstacles, self.mount_height, self.tag_height)
        if self.open_floor is not self.floor:
            _on_floor("existing PRNs", self.open_floor, self.existing)
            if self.open_mountable.is_empty:
                raise InputError(
                    f"every place to mount a PRN is inside an obstacle of {self.mount_height:g} m or more"
                )

    @property
    def diagonal(self) -> float:
        return tolerance.diagonal(self.floor.bounds)

    @cached_property
    def free_floor(self) -> Geometry:
        """The floor less the footprints of all low obstacles: where a tag can be."""
        return _off_obstacles(self.floor, self.floor, self.low_obstacles)

    @cached_property
    def open_floor(self) -> Geometry:
        """The floor less those low obstacles that reach up to the PRNs, and so are walls."""
        walls = [
            one for one in self.low_obstacles if one.blocked_share(self.mount_height, self.tag_height) == 1
        ]
        return self.floor if self.mount_height is None else _off_obstacles(self.floor, self.floor, walls)

    @cached_property
    def open_mountable(self) -> Geometry:
        """The mountable set, as far as it lies on `open_floor`."""
        if self.open_floor is self.floor:
            return self.mountable
        if self.mountable is self.floor:
            return self.open_floor
        return SiteRules(self.open_floor).mountable_on_floor(self.mountable)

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
        low_obstacles: Sequence[tuple[Geometry, float]] = (),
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
        low_obstacles : sequence of (polygon, float)
            Further obstacles, each with its height in metres.

        Returns
        -------
        Layout

        Examples
        --------
        >>> room = prnopt.Layout(shapely.box(0, 0, 10, 6)).with_rules(mount="walls", standoff=0.5)
        >>> round(room.service.area), round(room.mountable.length)
        (45, 32)
        """
        # The heights come first, since they decide which obstacles the other rules take for walls.
        heights = replace(
            self,
            mount_height=self.mount_height if mount_height is None else mount_height,
            tag_height=self.tag_height if tag_height is None else tag_height,
            low_obstacles=self.low_obstacles + checked_obstacles(low_obstacles),
        )
        rules, service = SiteRules(self.floor), heights.service
        places = heights._places(mount, number("clearance", clearance, 0))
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
        service = SiteRules(heights.free_floor).with_standoff(service, number("standoff", standoff, 0))
        if (zones := _united("no_service", no_service)) is not None:
            service = rules.without_service(service, zones)
        return replace(
            heights,
            service=service,
            mountable=mountable,
            existing=self.existing + tuple(map(tuple, checked_points("existing PRNs", existing))),
        )

    def _places(self, mount: str | ArrayLike, clearance: float) -> Geometry:
        """Where `mount` and `clearance` alone allow a PRN."""
        rules = SiteRules(self.open_floor)
        if not isinstance(mount, str):
            return rules.points_clear_of_walls(_on_floor("mounting points", self.floor, mount), clearance)
        if mount == "walls":
            return rules.along_walls(clearance, self.openings)
        if mount == "anywhere":
            return rules.clear_of_walls(clearance) if clearance else self.floor
        raise InputError(f'mount must be "anywhere", "walls" or a list of points, not {mount!r}')

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the floor and its site rules.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. Without it, a new pyplot figure is made, which a notebook shows.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> ax = prnopt.read("l").plot()
        """
        from prnopt.views.interactive import show_layout

        return show_layout(self, ax)

    def __repr__(self) -> str:
        warnings = f", warnings: {len(self.warnings)}" if self.warnings else ""
        return f"<Layout {self.name!r}: {_size(self.floor)}{warnings}>"

    def _repr_html_(self) -> str:
        return html_facts(self.name, layout_facts(self))


def layout_facts(layout: Layout) -> list[tuple[str, str]]:
    """The rows of a layout's summary in a notebook."""
    facts = {
        "floor": _size(layout.floor),
        "service area": "the whole floor" if layout.service == layout.floor else _size(layout.service),
        "mounting": "anywhere" if layout.mountable == layout.floor else "where the site rules allow",
    }
    if layout.low_obstacles:
        facts["low obstacles"] = str(len(layout.low_obstacles))
    if layout.existing:
        facts["existing PRNs"] = str(len(layout.existing))
    for name, height in (("mounting height", layout.mount_height), ("tag height", layout.tag_height)):
        if height is not None:
            facts[name] = f"{height:g} m"
    return [*facts.items(), *(("warning", sentence) for sentence in layout.warnings)]


def _size(area: Geometry) -> str:
    left, bottom, right, top = area.bounds
    return f"{area.area:,.1f} m² within {right - left:.4g} m x {top - bottom:.4g} m"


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


def _off_obstacles(floor: Geometry, area: Geometry, obstacles: Sequence[LowObstacle]) -> Geometry:
    """An area less the obstacles' footprints. One that keeps off them already is returned as it is."""
    if not obstacles:
        return area
    if area is not floor:
        cores = shapely.buffer(
            [one.footprint for one in obstacles], -2 * tolerance.rule_hair(floor.bounds), join_style="mitre"
        )
        shapely.prepare(area)
        if not (shapely.intersects(area, cores)).any():
            return area
    return SiteRules(floor).without_service(area, united_footprints(obstacles), "the low obstacles")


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
