"""Where a PRN goes, as it is measured on site: on which wall, and how far from the walls around it.

Walls are named by where they stand as seen from the PRN, with north at the top of the map.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from prnopt.model import Prn
from prnopt.model.regions import simple_parts

_STRAIGHT = 0.002  # Metres by which a wall may bend and still be one face.
_ON_WALL = 0.005  # Metres. A nearer PRN is on the wall, as far as a tape can tell.
_SHORTEST_WALL = 0.15  # Metres. A shorter face is hard to find, and to hold a tape against.
_LEAST_ANGLE = 30  # Degrees between two walls whose distances are to fix a place.
_WIDEST_COLUMN = 1.5  # Metres.
_MOST_TRIED = 40  # Walls that are tested for a clear way to them.
_LONGEST_TAPE = 24.0  # Metres. If no cross wall is this near, an earlier PRN is measured from instead.
_EARLIER = 8  # How many PRNs back one is looked for.
_COMPASS = ("east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east")


class Measure(NamedTuple):
    """What a PRN is fixed to, and up to two distances that give its place."""

    mount: str
    distances: list[str]


def measures_of(floor: Geometry, prns: Sequence[Prn]) -> list[Measure]:
    faces = _Faces(floor)
    return [
        faces.measure(complex(prn.x, prn.y), prns[max(0, n - _EARLIER) : n]) for n, prn in enumerate(prns)
    ]


def _compass(direction: complex) -> str:
    return _COMPASS[round(math.atan2(direction.imag, direction.real) / (math.pi / 4)) % 8]


class _Faces:
    """The straight faces of the walls and obstacles. Points are complex, and the floor is on the left."""

    def __init__(self, floor: Geometry) -> None:
        starts, ends, before, after = [], [], [], []
        self.kinds: list[str] = []
        for part in simple_parts(shapely.orient_polygons(floor.simplify(_STRAIGHT))):
            for index, ring in enumerate(shapely.get_rings(part)):
                corners = shapely.get_coordinates(ring) @ (1, 1j)
                numbers = len(self.kinds) + np.arange(len(corners) - 1)
                starts.append(corners[:-1])
                ends.append(corners[1:])
                before.append(np.roll(numbers, 1))
                after.append(np.roll(numbers, -1))
                small = index > 0 and max(np.ptp(corners.real), np.ptp(corners.imag)) <= _WIDEST_COLUMN
                self.kinds += ["column" if small else "wall"] * len(numbers)
        self.start, self.end, self.before, self.after = map(np.concatenate, (starts, ends, before, after))
        self.length = np.abs(self.end - self.start)
        self.along = (self.end - self.start) / self.length
        ends_xy = np.stack([self.start, self.end], axis=1).view(float).reshape(-1, 2, 2)
        self.tree = shapely.STRtree(shapely.linestrings(ends_xy))
        self.size = shapely.minimum_bounding_radius(floor.envelope) * 2
        self.roomy = floor.buffer(2 * _STRAIGHT, join_style="mitre")
        shapely.prepare(self.roomy)

    def measure(self, place: complex, earlier: Sequence[Prn]) -> Measure:
        point = shapely.Point(place.real, place.imag)
        touched = self.tree.query(point, "dwithin", _ON_WALL)
        if len(touched):
            return self._on_wall(place, int(touched[self.length[touched].argmax()]))
        return Measure("Ceiling", self._from_walls(place, point, earlier))

    def _name(self, face: int) -> str:
        inwards = self.along[face] * 1j
        if self.kinds[face] == "column":
            return f"{_compass(inwards)} face of the column"
        return f"{_compass(-inwards)} wall"

    def _on_wall(self, place: complex, face: int) -> Measure:
        """The distances along the face to its two ends."""
        along, name = self.along[face], self._name(face)
        ends = []
        for corner, neighbour, sign in ((self.start, self.before, -1), (self.end, self.after, 1)):
            other = int(neighbour[face])
            turn = sign * (self.along[other] / along).imag
            inner_corner = turn >= math.sin(math.radians(_LEAST_ANGLE))
            is_wall = inner_corner and self.length[other] >= _SHORTEST_WALL
            target = f"the {self._name(other)}" if is_wall else f"its {_compass(sign * along)} end"
            ends.append((abs(corner[face] - place), target))
        side = "" if self.kinds[face] == "column" else f", {_compass(along * 1j)} side"
        return Measure(name.capitalize() + side, [f"{far:.2f} m from {what}" for far, what in sorted(ends)])

    def _from_walls(self, place: complex, point: Geometry, earlier: Sequence[Prn]) -> list[str]:
        """The distances, at right angles, to the nearest wall and to the nearest one that runs across it."""
        for radius in (_LONGEST_TAPE / 4, _LONGEST_TAPE, self.size):
            around = shapely.box(
                place.real - radius, place.imag - radius, place.real + radius, place.imag + radius
            )
            chosen = self._two_walls(place, self.tree.query(around), radius)
            distances = [f"{far:.2f} m from the {self._name(face)}" for face, far in chosen]
            if len(chosen) == 2:
                return distances
            if chosen and radius == _LONGEST_TAPE and (step := self._from_prn(place, chosen[0][0], earlier)):
                return [*distances, step]
        nearest = int(self.tree.nearest(point))
        way = min(self.start[nearest] - place, self.end[nearest] - place, key=abs)
        return [*distances, f"{abs(way):.2f} m from the corner to the {_compass(way)}"]

    def _from_prn(self, place: complex, face: int, earlier: Sequence[Prn]) -> str | None:
        """The distance from a PRN that is already up, and that lies along the wall and not across from it."""
        for prn in sorted(earlier, key=lambda prn: abs(complex(prn.x, prn.y) - place)):
            way = place - complex(prn.x, prn.y)
            along_wall = abs((way / self.along[face]).real) > abs(way) * math.sin(math.radians(_LEAST_ANGLE))
            if along_wall and self._is_clear(place, place - way):
                return f"{abs(way):.2f} m {_compass(way)} of PRN {prn.id}"
        return None

    def _is_clear(self, one: complex, other: complex) -> bool:
        return bool(self.roomy.covers(shapely.LineString([(one.real, one.imag), (other.real, other.imag)])))

    def _two_walls(self, place: complex, faces: np.ndarray, radius: float) -> list[tuple[int, float]]:
        offset = (place - self.start[faces]) / self.along[faces]
        facing = (offset.imag > 0) & (offset.imag <= radius) & (self.length[faces] >= _SHORTEST_WALL)
        facing &= (offset.real >= 0) & (offset.real <= self.length[faces])
        chosen: list[tuple[int, float]] = []
        candidates = sorted(zip(offset.imag[facing].tolist(), faces[facing].tolist(), strict=True))
        for far, face in candidates[:_MOST_TRIED]:
            crossing = abs((self.along[face] / self.along[chosen[0][0]]).imag) if chosen else 1
            foot = place - far * 1j * self.along[face]
            if crossing >= math.sin(math.radians(_LEAST_ANGLE)) and self._is_clear(place, foot):
                chosen.append((face, far))
                if len(chosen) == 2:
                    break
        return chosen
