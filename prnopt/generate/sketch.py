"""A JSON layout in the making."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

WALL_THICKNESS = 0.12
DOORWAY = 0.9


class Box(NamedTuple):
    west: float
    south: float
    east: float
    north: float

    @property
    def width(self) -> float:
        return self.east - self.west

    @property
    def height(self) -> float:
        return self.north - self.south

    @property
    def centre(self) -> tuple[float, float]:
        return (self.west + self.east) / 2, (self.south + self.north) / 2


@dataclass
class Sketch:
    """An outline, obstacles, walls and site rules. What is added is rounded to centimetres, as if typed."""

    outline: Any
    obstacles: list[Any] = field(default_factory=list)
    walls: list[Any] = field(default_factory=list)
    rules: dict[str, float] = field(default_factory=dict)

    @classmethod
    def rectangle(cls, width: float, height: float) -> Sketch:
        return cls({"rectangle": [[0, 0], [width, height]]})

    def block(self, box: Box, height: float | None = None) -> None:
        self.obstacles.append({"rectangle": _typed([box[:2], box[2:]]), "height": height})

    def column(self, x: float, y: float, side: float) -> None:
        self.block(Box(x - side / 2, y - side / 2, x + side / 2, y + side / 2))

    def wall_along_x(self, y: float, start: float, end: float, doorways: Iterable[float] = ()) -> None:
        """A wall with a doorway centred on each x of `doorways`."""
        self.walls += [_typed([(a, y), (b, y)]) for a, b in _between(start, end, doorways)]

    def wall_along_y(self, x: float, start: float, end: float, doorways: Iterable[float] = ()) -> None:
        self.walls += [_typed([(x, a), (x, b)]) for a, b in _between(start, end, doorways)]

    def document(self) -> dict[str, Any]:
        walls = {"wall_thickness": WALL_THICKNESS, "walls": self.walls} if self.walls else {}
        return {"units": "m", "outline": self.outline, "obstacles": self.obstacles, **walls, **self.rules}


def _typed(points: Iterable[tuple[float, ...]]) -> list[list[float]]:
    return [[round(value, 2) for value in point] for point in points]


def _between(start: float, end: float, doorways: Iterable[float]) -> list[tuple[float, float]]:
    jambs = [middle + side * DOORWAY / 2 for middle in sorted(doorways) for side in (-1, 1)]
    ends = [start, *jambs, end]
    return list(zip(ends[::2], ends[1::2], strict=True))


def spans(start: float, end: float, length: float, gap: float = 0.0) -> list[tuple[float, float]]:
    """Equal stretches of about `length`, `gap` apart, from `start` to `end`."""
    count = max(1, round((end - start + gap) / (length + gap)))
    pitch = (end - start + gap) / count
    return [(start + n * pitch, start + (n + 1) * pitch - gap) for n in range(count)]


def middles(start: float, end: float, length: float) -> list[float]:
    """The middles of equal stretches of about `length`."""
    return [(low + high) / 2 for low, high in spans(start, end, length)]
