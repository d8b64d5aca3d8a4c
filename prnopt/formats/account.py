"""What a reader notes while it works, and the phrases that its sentences share."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.reading import Door, PlanWarning, Reading
from prnopt.model import Frame, Layout, LowObstacle


class Closer(NamedTuple):
    """A layer that would close the outline. `glazing` has those of its lines that do so beyond doubt."""

    layer: str
    glazing: list[Geometry]


@dataclass
class Account:
    """The parts of a `Reading`, as they are collected. Some go into its layout."""

    assumed: list[str] = field(default_factory=list)
    dropped: list[str] = field(default_factory=list)
    warnings: list[PlanWarning] = field(default_factory=list)
    doors: list[Door] = field(default_factory=list)
    openings: list[Geometry] = field(default_factory=list)
    low_obstacles: list[LowObstacle] = field(default_factory=list)
    left_out: list[Geometry] = field(default_factory=list)
    closers: list[Closer] = field(default_factory=list)
    frame: Frame = field(default_factory=Frame)

    def extend(self, other: Account) -> None:
        """Take over the notes of an attempt that is kept."""
        for name, notes in vars(other).items():
            if isinstance(notes, list):
                getattr(self, name).extend(notes)

    def warn(self, sentence: str, areas: Collection[Geometry] = ()) -> None:
        """Add a warning, placed at the largest of the areas that it is about."""
        if not len(areas):
            self.warnings.append(PlanWarning(sentence))
            return
        point = _largest(areas).representative_point()
        self.warnings.append(PlanWarning(sentence, (point.x, point.y), shapely.union_all(list(areas))))

    def warn_left_out(self, spaces: Collection[Geometry], cause: str) -> None:
        """Warn of spaces that are not floor. `cause` says why that is likely, and what mends it."""
        self.left_out += spaces
        area = square_metres(sum(space.area for space in spaces))
        self.warn(f"{area} inside the building were left out, {largest_at(spaces)}. {cause}", spaces)

    def crop_around(self, region: Geometry) -> str:
        """The option that reads a region with half a metre around it, in the plan's own coordinates."""
        corners = self.frame.to_source(np.reshape(region.buffer(0.5).bounds, (2, 2)))
        digits = max(0, 3 - int(np.log10(np.ptp(corners, axis=0).max())))
        values = (*corners.min(axis=0), *corners.max(axis=0))
        return "--crop " + ",".join(f"{value:.{digits}f}" for value in values)

    def reading(self, floor: Geometry, name: str, format: str, **source: Any) -> Reading:
        """The finished reading. `source` has the fields of `Reading` that describe the file."""
        openings = shapely.union_all(self.openings)
        return Reading(
            Layout(
                floor,
                name,
                frame=self.frame,
                openings=openings,
                warnings=list(map(str, self.warnings)),
                low_obstacles=on_floor(self.low_obstacles, floor),
            ),
            format,
            tuple(self.assumed),
            tuple(self.dropped),
            warnings=tuple(self.warnings),
            doors=tuple(self.doors),
            left_out=tuple(sorted(self.left_out, key=lambda space: -space.area)),
            **source,
        )


def on_floor(obstacles: Collection[LowObstacle], floor: Geometry) -> list[LowObstacle]:
    """Those of the obstacles that stand on the floor, at least in part."""
    shapely.prepare(floor)
    return [obstacle for obstacle in obstacles if floor.intersects(obstacle.footprint)]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def square_metres(area: float) -> str:
    return f"{area:,.{int(area < 10)}f} m²"


def place_of(geometry: Geometry) -> str:
    point = geometry.representative_point()
    return f"({point.x:.1f}, {point.y:.1f})"


def extent_of(areas: Collection[Geometry]) -> str:
    """The total of some areas, and where the largest lies."""
    return f"{sum(area.area for area in areas):.2f} m², {largest_at(areas)}"


def largest_at(areas: Collection[Geometry]) -> str:
    return f"{'at' if len(areas) == 1 else 'the largest at'} {place_of(_largest(areas))}"


def _largest(areas: Collection[Geometry]) -> Geometry:
    return max(areas, key=lambda area: (area.area, area.length))
