"""Where walls stop, and the plugs that would carry them on to the next wall."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.walls import sizes
from prnopt.formats.walls.linework import segments_of, touching, united
from prnopt.model.regions import simple_parts


class End(NamedTuple):
    """A wall's two last corners, which coincide for a single line, and the unit vector that leads on.

    If the end is not square, the corners are level with its tip, and its sides stop `taper` short of that.
    It is `stubby` if one of its sides is shorter than it is wide.
    """

    left: np.ndarray
    right: np.ndarray
    ahead: np.ndarray
    taper: float = 0.0
    stubby: bool = False

    @property
    def middle(self) -> np.ndarray:
        return (self.left + self.right) / 2

    @property
    def is_line(self) -> bool:
        return bool((self.left == self.right).all())


class Plug(NamedTuple):
    """A line or an area across a gap. It is `facing` if the wall goes on beyond the gap."""

    shape: Geometry
    end: End
    length: float
    facing: bool


def loose_ends(edges: np.ndarray) -> list[End]:
    """The ends of lines that touch no other."""
    segments = segments_of(edges)
    both_ways = np.concatenate([segments, segments[:, ::-1]])
    _, first, count = np.unique(both_ways[:, 1], axis=0, return_index=True, return_counts=True)
    return [
        End(tip, tip, (tip - back) / np.hypot(*(tip - back))) for back, tip in both_ways[first[count == 1]]
    ]


def wall_ends(edges: np.ndarray, solid: Geometry, thickest: float) -> list[End]:
    """The ends of single lines, and those of solid walls up to the given thickness."""
    ends = loose_ends(edges)
    buried = touching(shapely.points(np.reshape([end.left for end in ends], (-1, 2))), [solid])
    ends = [end for end, hidden in zip(ends, buried, strict=True) if not hidden]
    return ends + _solid_ends(solid, thickest)


def ends_beyond_posts(solid: Geometry, fillings: list[Geometry], thickest: float) -> list[End]:
    """The ends of walls that go on as a window or a door, and stop at a post. A lone post has no end."""
    bodies = simple_parts(solid)
    posts = [body for body in bodies[touching(bodies, fillings)] if _is_column(body)]
    if not posts:
        return []
    ends = _solid_ends(united([solid, *fillings]), thickest)
    at_post = touching(shapely.points(np.reshape([end.middle for end in ends], (-1, 2))), posts)
    return [end for end, chosen in zip(ends, at_post, strict=True) if chosen]


def _solid_ends(solid: Geometry, thickest: float) -> list[End]:
    bodies = simple_parts(shapely.orient_polygons(solid.simplify(10 * sizes.HAIR)))
    rings = [ring for body in bodies if not _is_column(body) for ring in shapely.get_rings(body)]
    return [end for ring in rings for end in _ends_along(shapely.get_coordinates(ring)[:-1], thickest)]


def _is_column(body: Geometry) -> bool:
    across = 2 * shapely.minimum_bounding_radius(body)
    return bool(across < sizes.LARGEST_COLUMN and body.area > 0.45 * across**2)


def _ends_along(corners: np.ndarray, thickest: float) -> list[End]:
    """The ends on a ring that has its wall on the left."""
    following = np.roll(corners, -1, axis=0)
    lengths = np.hypot(*(following - corners).T)
    along = (following - corners) / np.maximum(lengths, sizes.GRID)[:, None]
    outward = np.column_stack([along[:, 1], -along[:, 0]])
    before, after = np.roll(along, 1, axis=0), np.roll(along, -1, axis=0)
    square = ((before * outward).sum(axis=1) > 0.9) & ((after * outward).sum(axis=1) < -0.9)
    square &= lengths <= thickest + sizes.HAIR
    stubby = np.minimum(np.roll(lengths, 1), np.roll(lengths, -1)) < lengths
    ends = [
        End(corners[index], following[index], outward[index], stubby=bool(stubby[index]))
        for index in np.flatnonzero(square)
    ]
    sides = np.flatnonzero((lengths > sizes.NARROWEST_GAP) & ~square)
    for out, back in zip(sides, np.roll(sides, -1), strict=True):
        tip = np.arange(out + 1, back + 1 + len(corners) * (back <= out)) % len(corners)
        if along[out] @ along[back] < -0.9 and not square[tip[:-1]].any():
            ends += _tapered_end(corners[tip], along[out], along[back])
    return ends


def _tapered_end(tip: np.ndarray, out: np.ndarray, back: np.ndarray) -> list[End]:
    """The end whose round, mitred or pointed tip joins two long sides, unless that is a slot's end."""
    ahead = (out - back) / np.hypot(*(out - back))
    reach, width = (tip - tip[0]) @ ahead, (tip[-1] - tip[0]) @ [-ahead[1], ahead[0]]
    convex = width > 0 if len(tip) > 1 else back @ [-out[1], out[0]] > 0
    if not convex or max(width, np.ptp(reach)) > sizes.THICKEST_WALL:
        return []
    first, last = (tip[n] + (reach.max() - reach[n]) * ahead for n in (0, -1))
    return [End(first, last, ahead, float(np.ptp(reach)))]


def plugs_from(ends: list[End], edges: np.ndarray, reach: float) -> list[Plug]:
    """For each end with a wall straight ahead within `reach`, the plug that fills the gap."""
    tree = shapely.STRtree(shapely.linestrings(segments_of(edges)))
    middles = np.reshape([end.middle for end in ends], (-1, 2))
    aheads = np.reshape([end.ahead for end in ends], (-1, 2))
    plugs = []
    for end in ends:
        if (hit := _first_hit(end, tree, reach)) is not None:
            length = float((hit - end.middle) @ end.ahead)
            opposite = np.hypot(*(middles - end.middle - length * end.ahead).T) < 2 * sizes.DOOR_PLAY
            facing = bool((opposite & (aheads @ end.ahead < -0.9)).any())
            plugs.append(Plug(_plug(end, hit, length), end, length, facing))
    return plugs


def without_long_from_stubs(plugs: list[Plug], solid: Geometry) -> list[Plug]:
    """A stub between two openings may be shorter than it is thick, so its direction is no guide."""
    bodies = simple_parts(solid)
    stubs = bodies[2 * shapely.minimum_bounding_radius(bodies) < sizes.LARGEST_COLUMN]
    at_stub = touching(shapely.points(np.reshape([plug.end.middle for plug in plugs], (-1, 2))), stubs)
    return [
        plug
        for plug, doubtful in zip(plugs, at_stub, strict=True)
        if not (doubtful or plug.end.stubby) or plug.facing or plug.length <= sizes.WIDEST_DOOR
    ]


def _first_hit(end: End, tree: shapely.STRtree, reach: float) -> np.ndarray | None:
    """The nearest point of a wall in the end's path. A single line may be a little off its aim."""
    width = 0.8 * float(np.hypot(*(end.left - end.right)))
    path = shapely.LineString([end.middle + 10 * sizes.HAIR * end.ahead, end.middle + reach * end.ahead])
    beam = path.buffer((width or sizes.SMALL_GAP) / 2, cap_style="flat")
    walls = tree.geometries[tree.query(beam, "intersects")]
    points = shapely.get_coordinates(shapely.intersection(walls, beam))
    if not len(points):
        return None
    if end.is_line:
        points = np.concatenate([points, shapely.get_coordinates(shapely.intersection(walls, path))])
    ahead, aside = (points - end.middle) @ end.ahead, (points - end.middle) @ [end.ahead[1], -end.ahead[0]]
    return points[np.argmin(ahead + 0.5 * end.is_line * np.abs(aside))]


def _plug(end: End, hit: np.ndarray, length: float) -> Geometry:
    # It reaches a hair into both walls, so that rounding leaves no crack.
    hair = sizes.HAIR * end.ahead
    if end.is_line:
        return line_between(end.left, hit)
    far = length * end.ahead + hair
    near = end.taper * end.ahead + hair
    return shapely.Polygon([end.left - near, end.left + far, end.right + far, end.right - near])


def line_between(start: np.ndarray, stop: np.ndarray) -> Geometry:
    """A line that is sure to cross the lines on which it starts and stops."""
    hair = (stop - start) * (sizes.HAIR / 10 / max(float(np.hypot(*(stop - start))), sizes.GRID))
    return shapely.LineString([start - hair, start, stop, stop + hair])
