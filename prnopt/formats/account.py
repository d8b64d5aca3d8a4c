"""What a reader notes while it works, and the phrases that its sentences share."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import shapely
from shapely import Geometry

from prnopt.formats.reading import Door, PlanWarning, Reading
from prnopt.model import Frame, Layout


@dataclass
class Account:
    """The parts of a `Reading`, as they are collected. `openings` are those of its layout."""

    assumed: list[str] = field(default_factory=list)
    dropped: list[str] = field(default_factory=list)
    warnings: list[PlanWarning] = field(default_factory=list)
    doors: list[Door] = field(default_factory=list)
    openings: list[Geometry] = field(default_factory=list)
    left_out: list[Geometry] = field(default_factory=list)

    def warn(self, sentence: str, areas: Collection[Geometry] = ()) -> None:
        """Add a warning, placed at the largest of the areas that it is about."""
        if not len(areas):
            self.warnings.append(PlanWarning(sentence))
            return
        point = _largest(areas).representative_point()
        self.warnings.append(PlanWarning(sentence, (point.x, point.y), shapely.union_all(list(areas))))

    def reading(self, floor: Geometry, name: str, format: str, frame: Frame, **source: Any) -> Reading:
        """The finished reading. `source` has the fields of `Reading` that describe the file."""
        openings = shapely.union_all(self.openings)
        return Reading(
            Layout(floor, name, frame=frame, openings=openings, warnings=list(map(str, self.warnings))),
            format,
            tuple(self.assumed),
            tuple(self.dropped),
            warnings=tuple(self.warnings),
            doors=tuple(self.doors),
            left_out=tuple(sorted(self.left_out, key=lambda space: -space.area)),
            **source,
        )


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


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
