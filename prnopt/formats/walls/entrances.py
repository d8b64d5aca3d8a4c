"""Closes the gaps through which the floor would leak outdoors, and no others."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.walls import sizes
from prnopt.formats.walls.ends import End, Plug, line_between
from prnopt.formats.walls.linework import array_of, buffered, faces_of, filled, network, segments_of, touching
from prnopt.model.regions import simple_parts

_MOST_OPEN = 0.22  # Share of its outline by which a space may be open; three sides of a square are a yard.
_MOST_OPEN_CORRIDOR = 0.15


class Closure(NamedTuple):
    """A line or an area across a gap. It is `sure` if the gap lies in the run of one wall.

    It is a `guess` if it is wide and cuts across a corner, or closes what could as well be a yard.
    """

    shape: Geometry
    length: float
    sure: bool
    guess: bool = False


def envelope_of(geometries: Sequence[Geometry] | np.ndarray) -> Geometry:
    """Everything that cannot be reached from outdoors."""
    return filled(faces_of(network(geometries)))


def on_outside(shapes: Sequence[Geometry], envelope: Geometry, walls: np.ndarray) -> np.ndarray:
    """Which of the shapes form a stretch of the envelope's outline that the walls do not."""
    outline = buffered(envelope.boundary, 10 * sizes.GRID)
    shapely.prepare(outline)
    tree = shapely.STRtree(walls)

    def is_exposed(rim: Geometry) -> bool:
        near = buffered(walls[tree.query(rim, "dwithin", 2 * sizes.HAIR)], 2 * sizes.HAIR)
        return bool(outline.intersection(rim).difference(shapely.union_all(near)).length > 10 * sizes.HAIR)

    rims = [shape.boundary if shape.area else shape for shape in shapes]
    return np.array([outline.intersects(rim) and is_exposed(rim) for rim in rims], dtype=bool)


def entrances(edges: np.ndarray, ends: list[End], plugs: list[Plug], doors: list[Geometry]) -> list[Closure]:
    """The closures of the bare gaps in the outer wall, given a network in which the doors are shut."""
    sealed = envelope = envelope_of(edges)
    tried: list[Closure] = []
    # The surest kinds of gap go first, so that a doubtful closure is tried only where a leak is left.
    for kind in ("crack", "narrow", "neck", "wide", "askew", "corridor"):
        if kind == "crack":
            more = _cracks(edges, envelope)
        elif kind == "askew":
            more = _links([end for end in ends if _is_outdoors(end, envelope)], network([*edges, envelope]))
        elif kind == "neck":
            more = _necks(envelope)
        elif kind == "corridor":
            more = _corridor_mouths(envelope, edges, [*doors, *(closure.shape for closure in tried)])
        else:
            more = [
                Closure(plug.shape, plug.length, plug.facing)
                for plug in plugs
                if (plug.facing or plug.length <= sizes.WIDEST_DOOR) == (kind == "narrow")
                and _is_outdoors(plug.end, envelope)
            ]
        if more:
            before = envelope
            tried, envelope = _without_yards(edges, sealed, tried + more)
            if kind in ("wide", "askew"):
                gains = simple_parts(envelope.difference(before, grid_size=sizes.GRID))
                tried = [
                    c._replace(guess=_is_guess(c, gains, kind == "askew"))
                    if any(c is new for new in more)
                    else c
                    for c in tried
                ]
    gained = [
        space for space in simple_parts(envelope.difference(sealed, grid_size=sizes.GRID)) if _has_room(space)
    ]
    outermost = _outermost(tried, envelope, edges)
    useful = touching(np.array([closure.shape for closure in outermost], dtype=object), gained)
    return _once_each([closure for closure, kept in zip(outermost, useful, strict=True) if kept])


def _is_guess(closure: Closure, gains: np.ndarray, askew: bool) -> bool:
    gained = [space for space in gains[touching(gains, [closure.shape])] if _has_room(space)]
    if closure.length <= sizes.WIDEST_DOOR or not gained:
        return False
    return askew or closure.length > _MOST_OPEN * sum(space.exterior.length for space in gained)


def _has_room(space: Geometry) -> bool:
    return space.area >= sizes.SMALLEST_ROOM and not space.buffer(-sizes.THICKEST_WALL / 2).is_empty


def _is_outdoors(end: End, envelope: Geometry) -> bool:
    return not shapely.intersects_xy(envelope, *(end.middle + 10 * sizes.HAIR * end.ahead))


def _outermost(closures: list[Closure], envelope: Geometry, edges: np.ndarray) -> list[Closure]:
    outside = on_outside([closure.shape for closure in closures], envelope, edges)
    return [closure for closure, chosen in zip(closures, outside, strict=True) if chosen]


def _once_each(closures: list[Closure]) -> list[Closure]:
    """A gap is found from both its sides; the second closure stays, but counts for no length."""
    middles = shapely.centroid(array_of(closure.shape.envelope for closure in closures))
    first, second = shapely.STRtree(middles).query(middles, "dwithin", 2 * sizes.DOOR_PLAY)
    repeated = set(second[first < second].tolist())
    return [closure._replace(length=0.0) if n in repeated else closure for n, closure in enumerate(closures)]


def _without_yards(
    edges: np.ndarray, sealed: Geometry, closures: list[Closure]
) -> tuple[list[Closure], Geometry]:
    """The closures without those that fence in open ground, and the envelope that they give."""
    while True:
        envelope = envelope_of([*edges, *(closure.shape for closure in closures)])
        doubtful = [
            closure for closure in _once_each(_outermost(closures, envelope, edges)) if not closure.sure
        ]
        shapes = np.array([closure.shape for closure in doubtful], dtype=object)
        lengths = np.array([closure.length for closure in doubtful])
        wrong: list[Geometry] = []
        for space in simple_parts(envelope.difference(sealed, grid_size=sizes.GRID)):
            beside = touching(shapes, [space])
            if space.area and lengths[beside].sum() > _MOST_OPEN * space.exterior.length:
                wrong += [shapes[beside][np.argmax(lengths[beside])]]
        if not wrong:
            return closures, envelope
        closures = [closure for closure in closures if not any(closure.shape is shape for shape in wrong)]


def _cracks(edges: np.ndarray, envelope: Geometry) -> list[Closure]:
    """Lines across the places outdoors where a corner just misses another corner or a wall."""
    segments = shapely.linestrings(segments_of(edges))
    shapely.prepare(envelope)
    segments = segments[~shapely.contains_properly(envelope, shapely.centroid(segments))]
    corners = shapely.points(np.unique(shapely.get_coordinates(segments), axis=0))
    corner, segment = shapely.STRtree(segments).query(corners, "dwithin", sizes.SMALL_GAP)
    links = shapely.shortest_line(corners[corner], segments[segment])
    links = links[shapely.length(links) > sizes.GRID / 2]
    links = links[~shapely.intersects(envelope, shapely.centroid(links))]
    # A link that merely cuts a corner, or follows a wall, has its middle nearer to a wall than its ends are.
    links = links[~touching(shapely.centroid(links), segments, 0.49 * shapely.length(links))]
    return [Closure(line_between(*shapely.get_coordinates(link)), 0.0, True) for link in links]


def _links(ends: list[End], edges: np.ndarray) -> list[Closure]:
    """Lines between wall ends that are each other's nearest in sight, as at a missing corner."""
    tips = shapely.points(np.reshape([end.middle + 10 * sizes.HAIR * end.ahead for end in ends], (-1, 2)))
    tree, walls = shapely.STRtree(tips), shapely.STRtree(edges)
    nearest = {}
    for index, end in enumerate(ends):
        near = tree.query(tips[index], "dwithin", sizes.WIDEST_ENTRANCE)
        for other in near[np.argsort(shapely.distance(tips[index], tips[near]))]:
            step = ends[other].middle - end.middle
            sight = shapely.shortest_line(tips[index], tips[other])
            if step @ end.ahead > 0 > step @ ends[other].ahead and not len(walls.query(sight, "intersects")):
                nearest[index] = int(other)
                break
    pairs = [(ends[a].middle, ends[b].middle) for a, b in nearest.items() if a < b and nearest.get(b) == a]
    return [Closure(line_between(*pair), float(np.hypot(*(pair[0] - pair[1]))), False) for pair in pairs]


def _corridor_mouths(envelope: Geometry, edges: np.ndarray, doors: list[Geometry]) -> list[Closure]:
    """Lines across the open ends of corridors: deep, narrow recesses onto which several doors give."""
    if len(doors) < 2:
        return []
    radius = sizes.WIDEST_DOOR / 2
    lone = edges[~touching(shapely.line_interpolate_point(edges, 0.5, normalized=True), [envelope])]
    walls = buffered(shapely.GeometryCollection([envelope, *lone]), sizes.HAIR)
    smooth = filled([buffered(buffered(walls.simplify(sizes.HAIR), radius), -radius - sizes.HAIR)])
    doorways = simple_parts(shapely.union_all(buffered(array_of(doors), sizes.DOOR_PLAY)))
    mouths = []
    for recess in simple_parts(smooth.difference(walls)):
        mouth = shapely.line_merge(recess.exterior.difference(buffered(walls, sizes.HAIR)))
        if mouth.length < _MOST_OPEN_CORRIDOR * recess.length and touching(doorways, [recess]).sum() >= 2:
            mouths += [Closure(_lengthened(line), line.length, True) for line in simple_parts(mouth)]
    return mouths


def _necks(envelope: Geometry) -> list[Closure]:
    """Lines across the ragged gaps that lead to more space than has been enclosed so far."""
    for width in (sizes.WIDEST_DOOR / 2, sizes.WIDEST_DOOR):
        swollen = envelope.simplify(sizes.SIMPLIFY).buffer(width / 2)
        whole = filled([swollen])
        if whole.area - swollen.area > envelope.area:
            mouths = whole.buffer(-width / 2).boundary.difference(envelope.buffer(sizes.SMALL_GAP / 2))
            chords = [_chord(mouth, envelope) for mouth in simple_parts(shapely.line_merge(mouths))]
            inner = whole.difference(swollen).buffer(width / 2 + sizes.THICKEST_WALL)
            necks = [chord for chord in chords if chord.intersects(inner) and not chord.within(envelope)]
            return [Closure(neck, neck.length, False) for neck in necks if neck.length <= width]
    return []


def _chord(mouth: Geometry, walls: Geometry) -> Geometry:
    """The line between the points of the walls that are nearest to a mouth's two ends."""
    links = shapely.shortest_line(walls, shapely.get_point(mouth, [0, -1]))
    return line_between(*shapely.get_coordinates(shapely.get_point(links, 0)))


def _lengthened(line: Geometry) -> Geometry:
    """A line that stops just short of the walls, carried on into them."""
    points = shapely.get_coordinates(line)
    for tip, back in ((0, 1), (-1, -2)):
        step = points[tip] - points[back]
        points[tip] += step * (20 * sizes.HAIR / np.hypot(*step))
    return shapely.LineString(points)
