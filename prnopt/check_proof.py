#!/usr/bin/env python3
"""Check a proof that a deployment serves every point, and that no deployment with fewer PRNs does.

    python check_proof.py PROOF.json

Exit status 0: coverage and `lower_bound` are proved. 1: they are not. 2: the file is unreadable, or asks for
something that this checker does not know. `prnopt verify RESULT.json --exact --proof PROOF.json` writes such
a file, and docs/proofs.md describes it.

This file needs Python 3.10 and nothing else. It trusts nothing under the key `proof`, searches for nothing,
and decides everything in integers and fractions. Each test is one call of `require`.

Good deployments graze walls and use all of their range, so they hold only up to rounding. A proof therefore
states a *relaxed problem*: walls moved back, a longer range, a smaller MSD. Part 3 checks that it is no
harder than the stated problem, and easier by no more than the tolerance. Parts 4 and 5 then prove both claims
about it exactly. In it, a PRN *sees* a point in range if the segment between them touches no relaxed wall.
"""

from __future__ import annotations

import json
import math
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, permutations, product
from typing import Any, NamedTuple, TypeVar

MAX_TOLERANCE = Fraction(1, 10**6)  # On lengths, as a share of the floor's diagonal.
ANGLE_TOLERANCE = Decimal("0.0001")  # On the MSA, in degrees.

MAX_BYTES = 100_000_000
MAX_DIGITS = 400  # Of any number, and the largest power of ten. Every float fits.
MAX_ITEMS = 20_000  # Vertices of a region, PRNs, or rows.
MAX_DEPTH = 1000  # Of a tree.
MAX_POLYGONS, MAX_CORNERS = 8, 80  # Polygons that one row excludes, and corners of each.

Item = TypeVar("Item")


class Unreadable(Exception):
    """The file is no proof that this checker can judge."""


class NotProved(Exception):
    """A step of the proof does not hold."""


class BoundNotReached(NotProved):
    """Every step holds, but the lower bound that they prove is less than the file claims."""


def expect(condition: object, complaint: str) -> None:
    if not condition:
        raise Unreadable(complaint)


def require(condition: object, complaint: str, failure: type[NotProved] = NotProved) -> None:
    if not condition:
        raise failure(complaint)


# Part 1. Exact geometry, in homogeneous integer coordinates

Point = tuple[int, int, int]  # (x, y, w) with w > 0 is the point (x / w, y / w).
Line = tuple[int, int, int]  # (a, b, c) is a x + b y + c = 0, and is positive on its left.
Box = tuple[int, int, int, int]  # Left, bottom, right and top.


def point_at(x: Fraction, y: Fraction) -> Point:
    w = math.lcm(x.denominator, y.denominator)
    return int(x * w), int(y * w), w


def side(line: Line, p: Point) -> int:
    """Positive if the point is to the left of the line, and zero if it is on it."""
    return line[0] * p[0] + line[1] * p[1] + line[2] * p[2]


def line_through(p: Point, q: Point) -> Line:
    return p[1] * q[2] - p[2] * q[1], p[2] * q[0] - p[0] * q[2], p[0] * q[1] - p[1] * q[0]


def reverse(line: Line) -> Line:
    return -line[0], -line[1], -line[2]


def crossing(one: Line, other: Line) -> Point:
    """Where two lines that are not parallel meet. It is the same cross product as the line through points."""
    p = line_through(one, other)
    return p if p[2] > 0 else reverse(p)


def turn(p: Point, q: Point, r: Point) -> int:
    """Twice the triangle's area, positive if anticlockwise, times the three w."""
    return side(line_through(p, q), r)


def direction(p: Point, q: Point) -> tuple[int, int]:
    """q - p, times both w."""
    return q[0] * p[2] - p[0] * q[2], q[1] * p[2] - p[1] * q[2]


def dot(p: Point, q: Point, r: Point) -> int:
    """(q - p) . (r - p), times the three w and once more that of p."""
    (ux, uy), (vx, vy) = direction(p, q), direction(p, r)
    return ux * vx + uy * vy


def excess(p: Point, q: Point, squared: Fraction) -> int:
    """A number with the sign of |pq|^2 - squared."""
    dx, dy = direction(p, q)
    return (dx * dx + dy * dy) * squared.denominator - squared.numerator * (p[2] * q[2]) ** 2


def line_excess(p: Point, line: Line, squared: Fraction) -> int:
    """The same for the distance from a point to a line."""
    norm = (line[0] ** 2 + line[1] ** 2) * p[2] ** 2
    return side(line, p) ** 2 * squared.denominator - squared.numerator * norm


def box_about(points: Sequence[Point]) -> Box:
    """In whole units of 2^-24 m. Rounding down keeps the order, so disjoint boxes mean disjoint shapes."""
    xs, ys = [(x << 24) // w for x, _, w in points], [(y << 24) // w for _, y, w in points]
    return min(xs), min(ys), max(xs), max(ys)


def overlap(one: Box, other: Box) -> bool:
    return one[0] <= other[2] and other[0] <= one[2] and one[1] <= other[3] and other[1] <= one[3]


def cyclic_pairs(items: Sequence[Item]) -> Iterator[tuple[Item, Item]]:
    return zip(items, [*items[1:], *items[:1]], strict=True)


class Convex:
    """A closed convex polygon, segment or point. Side i leaves corner i, and has the shape on its left."""

    def __init__(self, corners: Sequence[Point], sides: Sequence[Line] | None = None) -> None:
        self.corners, self.box = corners, box_about(corners)
        self.sides = sides or [line_through(p, q) for p, q in cyclic_pairs(corners)]

    def left_of(self, cut: Line) -> Convex:
        """The part to the left of a line. New corners are crossings of given lines, so they stay short."""
        kept = []
        heights = cyclic_pairs([side(cut, p) for p in self.corners])
        for p, edge, (here, ahead) in zip(self.corners, self.sides, heights, strict=True):
            if here >= 0:
                kept.append((p, cut if here == 0 > ahead else edge))
            if here > 0 > ahead or here < 0 < ahead:
                kept.append((crossing(edge, cut), cut if here > 0 else edge))
        return Convex([p for p, _ in kept], [edge for _, edge in kept])

    def surrounds(self, points: Sequence[Point]) -> bool:
        """Whether the points, and so their convex hull, lie in the interior."""
        return all(side(edge, p) > 0 for edge in self.sides for p in points)

    def is_apart_from(self, other: Convex) -> bool:
        """True only if they share no point: a side of one has all of the other strictly to its right."""
        if not overlap(self.box, other.box):
            return True
        for one, another in ((self, other), (other, self)):
            if any(all(side(edge, p) < 0 for p in another.corners) for edge in one.sides):
                return True
        return False

    def is_near(self, p: Point, squared: Fraction) -> bool:
        """Whether the squared distance to p is at most this. The nearest point is a corner, a foot, or p."""
        if any(excess(p, corner, squared) <= 0 for corner in self.corners):
            return True
        for (a, b), edge in zip(cyclic_pairs(self.corners), self.sides, strict=True):
            if line_excess(p, edge, squared) <= 0 and dot(a, b, p) > 0 and dot(b, a, p) > 0:
                return True
        return self.surrounds([p])


class Polygon:
    """Closed rings. Their segments are its `walls`, and wall i starts at vertex i."""

    def __init__(self, rings: Sequence[Sequence[Point]]) -> None:
        self.rings, self.vertices = rings, [p for ring in rings for p in ring]
        self.walls = [Convex(ends) for ring in rings for ends in cyclic_pairs(ring)]
        self.box = box_about(self.vertices)
        # Walls that follow each other lie near each other, so a run of them can be skipped by one box.
        runs = [self.walls[first : first + 16] for first in range(0, len(self.walls), 16)]
        self._runs = [(box_about([p for wall in run for p in wall.corners]), run) for run in runs]

    def walls_in(self, box: Box) -> list[Convex]:
        runs = (run for about, run in self._runs if overlap(about, box))
        return [wall for run in runs for wall in run if overlap(wall.box, box)]

    def is_clear_of(self, shape: Convex) -> bool:
        """True only if no wall touches the shape."""
        return all(wall.is_apart_from(shape) for wall in self.walls_in(shape.box))

    def contains(self, p: Point) -> bool:
        """Whether the ray to the right crosses an odd number of walls. Just on a wall, it may say either."""
        left, bottom, _, top = box_about([p])
        inside = False
        for wall in self.walls_in((left, bottom, self.box[2], top)):
            starts_above, ends_above = (direction(p, end)[1] > 0 for end in wall.corners)
            inside ^= side(wall.sides[0], p) * (ends_above - starts_above) > 0
        return inside


class Region(NamedTuple):
    """The union of some polygons, and of some `flats`, which are segments and points."""

    polygons: list[Polygon]
    flats: list[Convex]

    def contains(self, p: Point) -> bool:
        """Whether one of the polygons does."""
        return any(polygon.contains(p) for polygon in self.polygons)

    @property
    def walls(self) -> list[Convex]:
        return [wall for polygon in self.polygons for wall in polygon.walls]


def place(p: Point) -> str:
    return f"({Decimal(p[0]) / p[2]:.9g}, {Decimal(p[1]) / p[2]:.9g})"


# Part 2. Reading the file. A decimal number means exactly what is written.

NUMBER, INTEGER, NATURAL, POSITIVE = "a number", "an integer", "an integer from 0", "an integer from 1"
LEAST = {NATURAL: 0, POSITIVE: 1}
POINT, LINE, WEIGHTS = (INTEGER, INTEGER, POSITIVE), (INTEGER, INTEGER, INTEGER), [(NATURAL, NATURAL)]
TRIANGLES = [[(NATURAL, NATURAL, NATURAL)]]

# A list stands for any number of such items, a tuple for just these, and a key with "?" may be left out.
PROOF_FORMAT = {
    "version": NATURAL,
    "tolerance": NUMBER,
    "relaxed": {"floor": [[POINT]], "reach?": NUMBER, "msd": NUMBER},
    "floor": {"triangles": TRIANGLES, "nodes": [{"cut?": LINE, "wall?": NATURAL}]},
    "coverage": {"triangles": TRIANGLES, "nodes": [{"cut?": LINE, "group?": [NATURAL]}]},
    "bound?": {
        "value": NATURAL,
        "rows": [{"witness": POINT, "fan": [(NATURAL, NATURAL)], "excluded?": [[POINT]]}],
        "weights": WEIGHTS,
        "heaviest": NATURAL,
        "candidates": [[NATURAL]],
        "triangles": TRIANGLES,
        "nodes": [{"drop?": [NATURAL], "cut?": LINE, "candidate?": NATURAL}],
        "branching": [{"split?": ([NATURAL], NATURAL), "weights?": WEIGHTS}],
    },
}

LAYOUT_KEYS = {"wkt", "service", "mountable", "existing", "mount_height", "tag_height"}
LAYOUT_KEYS |= {"name", "frame", "epsg", "openings", "warnings"}  # These only inform.
REQUIREMENT_KEYS = {"los", "range", "msd", "msa", "fix"}  # `fix` only qualifies `dop`, which is not covered.
ASKS_NOTHING = {"coverage": 1, "margin": 0, "low_obstacles": []}  # And so does null, under any key.


def expect_format(value: Any, form: Any, name: str) -> None:
    if isinstance(form, dict):
        expect(isinstance(value, dict), f"{name} must be an object")
        for key in form:
            expect(key.endswith("?") or key in value, f"{name} lacks the key {key}")
        for key, item in value.items():
            inner = form.get(key + "?") or form.get(key.rstrip("?"))
            expect(inner, f"{name} has the unknown key {key[:40]!a}")
            expect_format(item, inner, f"{name}.{key}")
    elif isinstance(form, list | tuple):
        expect(isinstance(value, list), f"{name} must be a list")
        forms = form * len(value) if isinstance(form, list) else form
        expect(len(value) == len(forms), f"{name} has a list of the wrong length")
        for item, inner in zip(value, forms, strict=True):
            expect_format(item, inner, name)
    else:
        whole = type(value) is int and value >= LEAST.get(form, value)
        expect(whole or (form == NUMBER and type(value) is Decimal), f"{name} must hold {form}")


def pick(items: Sequence[Item], index: int) -> Item:
    if index >= len(items):
        raise Unreadable(f"the proof names item {index} of a list of {len(items)}")
    return items[index]


def decimal(text: str) -> Decimal:
    form = len(text) <= MAX_DIGITS and re.fullmatch(r"[-+]?[0-9]+(\.[0-9]*)?([eE][-+]?[0-9]{1,3})?", text)
    expect(form and abs(Decimal(text).adjusted()) <= MAX_DIGITS, f"{text[:20]!a} is no number within limits")
    return Decimal(text)


def number(value: Any, name: str) -> Fraction:
    expect_format(value, NUMBER, name)
    return Fraction(value)


def parse(data: bytes) -> Any:
    def integer(text: str) -> int:
        return int(text if len(text) <= MAX_DIGITS else decimal(text))

    def unambiguous(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        expect(len(entries := dict(pairs)) == len(pairs), "an object has the same key twice")
        return entries

    expect(len(data) <= MAX_BYTES, f"the file is over the limit of {MAX_BYTES:,} bytes")
    try:
        return json.loads(data, parse_float=decimal, parse_int=integer, object_pairs_hook=unambiguous)
    except (ValueError, RecursionError) as error:
        raise Unreadable(f"the file is not JSON, or is cut off ({error})") from None


def read_wkt(text: Any, name: str) -> Region:
    expect(isinstance(text, str), f"{name} must be WKT")
    expect(len(text) <= 100 * MAX_ITEMS, f"{name} is too long for the limit of {MAX_ITEMS:,} vertices")
    expect(text.count("COLLECTION") <= 100, f"{name} is nested too deeply")
    tokens, region = re.findall(r"[(),]|[^\s(),]+", text)[::-1], Region([], [])

    def take(*allowed: str) -> str:
        expect(tokens and (not allowed or tokens[-1] in allowed), f"{name} is not plain 2D WKT")
        return str(tokens.pop())

    def listed(read: Callable[[], Item]) -> list[Item]:
        take("(")
        items = [read()]
        while take(",", ")") == ",":
            items.append(read())
        return items

    def point() -> Point:
        return point_at(Fraction(decimal(take())), Fraction(decimal(take())))

    def ring() -> list[Point]:
        points = listed(point)
        expect(len(points) > 3 and points[0] == points[-1], f"{name} has a ring that is not closed")
        return points[:-1]

    def line() -> None:
        points = listed(point)
        region.flats.extend(Convex(points[first : first + 2]) for first in range(max(1, len(points) - 1)))

    parts: dict[str, Callable[[], object]] = {
        "POINT": lambda: region.flats.extend(Convex([p]) for p in listed(point)),
        "LINESTRING": line,
        "LINEARRING": line,
        "POLYGON": lambda: region.polygons.append(Polygon(listed(ring))),
    }

    def geometry() -> None:
        kind = take("GEOMETRYCOLLECTION", *parts, *("MULTI" + part for part in parts))
        if tokens[-1:] == ["EMPTY"]:
            take()
        elif kind in parts:
            parts[kind]()
        else:
            listed(parts.get(kind.removeprefix("MULTI"), geometry))

    geometry()
    expect(not tokens, f"{name} goes on after its end")
    size = len(region.walls + region.flats)
    expect(size <= MAX_ITEMS, f"{name} has {size:,} vertices, over the limit of {MAX_ITEMS:,}")
    return region


def expect_known_keys(document: Any) -> None:
    expect(isinstance(document, dict), "the file must hold an object")
    expect(document.get("format_version", 1) in (1, 2), "its format_version is not 1 or 2")
    for name, known in (("layout", LAYOUT_KEYS), ("requirement", REQUIREMENT_KEYS)):
        expect(isinstance(document.get(name), dict), f"the file has no {name}")
        for key, value in document[name].items():
            harmless = key in known or value in (None, ASKS_NOTHING.get(key))
            expect(harmless, f"exact proofs do not cover {key[:40]!a}, which the {name} sets")


class Problem:
    """The floor, the rules, the requirement and the claims, as the file states them."""

    def __init__(self, document: Any) -> None:
        expect_known_keys(document)
        self._read_layout(document["layout"])
        self._read_requirement(document["requirement"])
        prns = document.get("prns")
        expect(isinstance(prns, list) and all(type(prn) is dict for prn in prns), "prns must list objects")
        expect(len(prns) + len(self.existing) <= MAX_ITEMS, f"the PRNs are over the limit of {MAX_ITEMS:,}")
        self.prns = [point_at(number(p.get("x"), "a PRN's x"), number(p.get("y"), "a PRN's y")) for p in prns]
        self.heights = [number(prn["z"], "a PRN's z") for prn in prns if prn.get("z") is not None]
        self.count = number(document.get("count", len(prns)), "count")
        self.lower_bound = number(document.get("lower_bound", 0), "lower_bound")
        self.is_called_optimal = document.get("status") == "optimal"

    def _read_layout(self, layout: dict[str, Any]) -> None:
        self.floor = read_wkt(layout.get("wkt"), "the floor")
        self.service, mountable = (
            self.floor if layout.get(key) is None else read_wkt(layout[key], f"layout.{key}")
            for key in ("service", "mountable")
        )
        self.mountable = Region(mountable.polygons, mountable.flats + mountable.walls)  # Even of no width.
        for area in (self.floor, self.service):
            expect(area.polygons and not area.flats, "the floor and the service area must be polygons")
        existing = [] if layout.get("existing") is None else layout["existing"]
        expect_format(existing, [(NUMBER, NUMBER)], "layout.existing")
        self.existing = [point_at(Fraction(x), Fraction(y)) for x, y in existing[: MAX_ITEMS + 1]]
        self.mount_height, tag_height = (
            None if layout.get(key) is None else number(layout[key], key)
            for key in ("mount_height", "tag_height")
        )
        self.drop = Fraction((self.mount_height or 0) - (tag_height or 0))

    def _read_requirement(self, need: dict[str, Any]) -> None:
        expect(type(need.get("los")) is int and 1 <= need["los"] <= 4, "los must be from 1 to 4")
        self.los: int = need["los"]
        self.range = None if need.get("range") is None else number(need["range"], "range")
        self.msd = number(need.get("msd"), "msd") if self.los >= 2 else Fraction(0)
        self.msa = number(need.get("msa"), "msa") if self.los >= 3 else Fraction(0)
        expect(self.range is None or self.range > abs(self.drop), "the range does not reach the tags")
        expect(self.msd >= 0 and 0 <= self.msa <= 60, "msd must be at least 0, and msa from 0 to 60")


# Trees. Each is a list of nodes in preorder, and several may follow each other in one list.


def replay(roots: Iterable[Item], nodes: list[Any], children: Callable[[Item, Any], Sequence[Item]]) -> None:
    """Visit each node with what it stands for. `children` checks the node and says what its children do."""
    unread = nodes[::-1]
    for root in roots:
        waiting = [(root, 0)]
        while waiting:
            require(unread, "a tree ends before all its leaves are dealt with")
            item, depth = waiting.pop()
            expect(depth <= MAX_DEPTH, "a tree is over the limit on its depth")
            waiting += [(child, depth + 1) for child in reversed(children(item, unread.pop()))]
    require(not unread, "a tree has more nodes than its cuts and branches make")


def halves(cell: Convex, cut: Line) -> list[Convex]:
    """Two cells that make up this one: first the one to the left of the cut."""
    heights = [side(cut, p) for p in cell.corners]
    require(min(heights) < 0 < max(heights), "a cut misses its cell")
    return [cell.left_of(cut), cell.left_of(reverse(cut))]


def cells_covering(region: Region, triangles: list[list[list[int]]]) -> list[Convex]:
    """The region's flats, and then triangles that cover its polygons.

    Suppose each segment occurs an even number of times among a polygon's walls and its triangles' sides. A
    ray from a general point inside crosses an odd number of walls, and so an odd number of sides, so the
    point is in some triangle. The triangles are closed, so they hold the other points too.
    """
    expect(len(triangles) == len(region.polygons), "the proof needs a list of triangles for each polygon")
    cells = list(region.flats)
    for polygon, own in zip(region.polygons, triangles, strict=True):
        corners = [[pick(polygon.vertices, index) for index in triangle] for triangle in own]
        odd: set[frozenset[Point]] = set()
        for ends in [w.corners for w in polygon.walls] + [pair for c in corners for pair in cyclic_pairs(c)]:
            odd ^= {frozenset(ends)}
        require(all(len(ends) == 1 for ends in odd), "the triangles do not fill their polygon")
        cells += [Convex(c if turn(*c) > 0 else c[::-1]) for c in corners if turn(*c) != 0]
    return cells


# Part 3. The relaxed problem


def cotangent(degrees: Fraction) -> Fraction:
    """The cotangent of an angle that is within 1e-9 degrees of this one, which is from 0 to 60."""
    x = degrees * Fraction("3.14159265358979323846") / 180
    terms = [(-1) ** (n // 2) * x**n / math.factorial(n) for n in range(24)]  # Of cosine and sine by turns.
    return Fraction(round(sum(terms[::2]) / sum(terms[1::2]) * 2**40), 2**40)


class Relaxed:
    """The floor, the reach and the separation in which both claims are proved.

    The *reach* is the range as measured on the floor. The MSA is the stated one less half its tolerance, and
    is known by its `cotangent`. Each is None if it asks for nothing.
    """

    def __init__(self, problem: Problem, stated: dict[str, Any]) -> None:
        rings = [[tuple(p) for p in ring] for ring in stated["floor"]]
        expect(0 < sum(map(len, rings)) <= 2 * MAX_ITEMS, "the relaxed floor is empty or over the limit")
        self.floor, self.los, self.msd = Polygon(rings), problem.los, Fraction(stated["msd"])
        self.reach_squared = Fraction(stated["reach"]) ** 2 if "reach" in stated else None
        msa = problem.msa - Fraction(ANGLE_TOLERANCE) / 2
        self.cotangent = cotangent(msa) if msa > 0 else None

    def is_well_separated(self, group: Sequence[Point]) -> bool:
        """An angle at p is at least the MSA if its cotangent, dot product over cross product, is no more."""
        if any(excess(p, q, self.msd**2) < 0 for p, q in combinations(group, 2)):
            return False
        return self.cotangent is None or all(
            turn(p, q, r) != 0 and dot(p, q, r) <= self.cotangent * abs(turn(p, q, r)) * p[2]
            for p, q, r in permutations(group, 3)
        )


def check_relaxed_rules(problem: Problem, relaxed: Relaxed, tolerance: Fraction) -> None:
    vertices = [p for polygon in problem.floor.polygons for p in polygon.vertices]
    xs, ys = ([Fraction(p[axis], p[2]) for p in vertices] for axis in (0, 1))
    diagonal_squared = (max(xs) - min(xs)) ** 2 + (max(ys) - min(ys)) ** 2
    require(tolerance**2 <= MAX_TOLERANCE**2 * diagonal_squared, "the tolerance is too large")
    require(0 <= relaxed.msd <= problem.msd, "the relaxed MSD is not from 0 to the stated one")
    require(relaxed.msd >= problem.msd - tolerance, "the MSD is relaxed too far")
    require((problem.range is None) == (relaxed.reach_squared is None), "only one of the ranges is unlimited")
    if problem.range is not None and relaxed.reach_squared is not None:
        range_squared = relaxed.reach_squared + problem.drop**2
        require(range_squared >= problem.range**2, "the relaxed range is shorter than the stated one")
        require(range_squared <= (problem.range + tolerance) ** 2, "the range is relaxed too far")


def check_relaxed_floor(floor: Region, relaxed: Polygon, tolerance: Fraction, tree: dict[str, Any]) -> None:
    """No relaxed wall touches the floor, and all of the relaxed floor is within the tolerance of the floor.

    A convex shape that touches no wall is wholly on the floor or wholly off it, and one corner tells which.
    The points near one wall are a convex set, so a cell lies among them if its corners do.
    """
    walls = floor.walls

    def is_clear(shape: Convex) -> bool:
        return all(polygon.is_clear_of(shape) for polygon in floor.polygons)

    for wall in relaxed.walls:
        require(is_clear(wall), "a relaxed wall touches a wall of the floor")
        require(not floor.contains(wall.corners[0]), "a relaxed wall stands on the floor")

    def children(cell: Convex, node: dict[str, Any]) -> list[Convex]:
        if "cut" in node:
            return halves(cell, node["cut"])
        if "wall" in node:
            near = all(pick(walls, node["wall"]).is_near(p, tolerance**2) for p in cell.corners)
            require(near, "a wall is moved back by more than the tolerance")
        else:
            require(is_clear(cell), "the relaxed floor reaches across a wall")
            require(floor.contains(cell.corners[0]), "the relaxed floor has a part off the floor")
        return []

    replay(cells_covering(Region([relaxed], []), tree["triangles"]), tree["nodes"], children)


# Part 4. The PRNs keep to the site rules, and serve every point


def check_site_rules(problem: Problem, relaxed: Relaxed, tolerance: Fraction) -> None:
    require(problem.count == len(problem.prns), "count is not the number of PRNs")
    if (height := problem.mount_height) is not None:
        require(all(abs(z - height) <= tolerance for z in problem.heights), "a PRN is at the wrong height")
    for prn in problem.prns:
        require(relaxed.floor.contains(prn), f"the PRN at {place(prn)} is off the floor")
    new, squared = list(problem.prns), tolerance**2
    for existing in problem.existing:
        there = [prn for prn in new if excess(prn, existing, squared) <= 0]
        require(there, f"the existing PRN at {place(existing)} is missing")
        new.remove(there[0])
    for prn in new:
        near = (flat.is_near(prn, squared) for flat in problem.mountable.flats)
        allowed = problem.mountable.contains(prn) or any(near)
        require(allowed, f"the PRN at {place(prn)} is where the site rules allow none")


def sees_all(floor: Polygon, prn: Point, cell: Convex) -> bool:
    """Each sight line to the cell lies in a triangle of the PRN and a side that faces away from it."""
    sides = [(a, b) for a, b in cyclic_pairs(cell.corners) if turn(a, b, prn) > 0]
    return all(floor.is_clear_of(Convex([a, b, prn])) for a, b in sides)


def check_coverage(problem: Problem, relaxed: Relaxed, tree: dict[str, Any]) -> None:
    """The leaves cover the service area, and each names a well-separated group that sees all of it."""
    is_well_separated, reach_squared = cache(relaxed.is_well_separated), relaxed.reach_squared

    def children(cell: Convex, node: dict[str, Any]) -> list[Convex]:
        if "cut" in node:
            return halves(cell, node["cut"])
        named, where = set(node.get("group", [])), f"the cell at {place(cell.corners[0])}"
        require(len(named) == problem.los, f"{where} has no full group")
        group = tuple(pick(problem.prns, index) for index in sorted(named))
        require(is_well_separated(group), f"the group of {where} is not well separated")
        for prn in group:
            # A disc is convex, so it holds a cell if it holds the corners.
            in_range = reach_squared is None or all(excess(prn, p, reach_squared) <= 0 for p in cell.corners)
            require(in_range, f"{where} is out of its group's range")
            require(sees_all(relaxed.floor, prn, cell), f"a wall hides {where} from its group")
        return []

    replay(cells_covering(problem.service, tree["triangles"]), tree["nodes"], children)


# Part 5. No placement does with fewer PRNs


def fits_in_strip(points: Sequence[Point], squared: Fraction) -> bool:
    """True only if the points lie in a strip whose squared width is less than this."""
    return any(
        all(side(line, p) >= 0 and line_excess(p, line, squared) < 0 for p in points)
        for line in (line_through(a, b) for a, b in permutations(points, 2))
    )


def may_subtend(apex: Convex, one: Convex, other: Convex, cotangent: Fraction) -> bool:
    """False only if, from everywhere in `apex`, the points of `one` and `other` appear under an MSA apart.

    The directions within an acute angle of a given one are a convex cone, so it is enough to try corners. By
    the inscribed angle theorem, corners b and c appear an MSA apart only from within two discs through both.
    Their centres are off the middle of bc by the cotangent times half its length.
    """
    rise, run = cotangent.numerator, cotangent.denominator
    for b, c in product(one.corners, other.corners):
        (dx, dy), w = direction(b, c), 2 * b[2] * c[2] * run
        x, y = (b[0] * c[2] + c[0] * b[2]) * run, (b[1] * c[2] + c[1] * b[2]) * run
        squared = Fraction((dx * dx + dy * dy) * (rise * rise + run * run), w * w)
        if any(apex.is_near((x - k * dy, y + k * dx, w), squared) for k in (rise, -rise)):
            return True
    return False


def capacity(relaxed: Relaxed, polygons: Sequence[Convex]) -> int:
    """No well-separated group has more members than this in the polygons.

    Its members there choose polygons, with repeats. With d for the MSD and t for the MSA, these choices fail:

    - Two, if no two corners are d apart, since the farthest points of convex polygons are corners.
    - Three in a strip narrower than d sin t. The angles on a triplet's longest side are from t to 90 degrees,
      so its least height is at least that.
    - Three, if from one polygon the other two cannot appear t apart.
    - Four, if no two corners are d sqrt 2 apart. Some three of any four points make an angle of 90 or more.
    - Four in a strip narrower than d sin 2t. The narrowest strip lies along a side of their hull. The hull's
      angle at its end is made of two angles of triplets, and is itself one, so it is from 2t to 180 - 2t.
    """
    msd_squared, cot = relaxed.msd**2, relaxed.cotangent

    @cache
    def may_hold(choice: tuple[Convex, ...]) -> bool:
        if len(choice) == 1:
            return True
        if not all(may_hold(part) for part in combinations(choice, len(choice) - 1)):
            return False
        if len(choice) == 2:
            return any(
                excess(p, q, msd_squared) >= 0 for p, q in product(choice[0].corners, choice[1].corners)
            )
        corners = list({p for polygon in choice for p in polygon.corners})
        if len(choice) == 4 and all(excess(p, q, 2 * msd_squared) < 0 for p, q in combinations(corners, 2)):
            return False
        if cot is None:
            return True
        sine_squared = 1 / (1 + cot**2)
        if len(choice) == 4:
            return not fits_in_strip(corners, msd_squared * 4 * sine_squared * (1 - sine_squared))
        a, b, c = choice
        return not fits_in_strip(corners, msd_squared * sine_squared) and all(
            may_subtend(*order, cot) for order in ((a, b, c), (b, c, a), (c, a, b))
        )

    sizes = range(1, relaxed.los + 1)
    return sum(any(map(may_hold, combinations_with_replacement(polygons, size))) for size in sizes)


def fan_triangles(floor: Polygon, centre: Point, fan: Sequence[Sequence[int]]) -> list[Convex]:
    """Triangles that hold all that the centre sees.

    The fan has rays through vertices, each with a wall that spans the angle to the next ray. Each ray turns
    left from the one before, so they go all round, and in each angle nothing is seen beyond the wall.
    """
    require(fan, "a fan has no rays")
    triangles = []
    for (first, wall), (second, _) in cyclic_pairs(fan):
        u, v = pick(floor.vertices, first), pick(floor.vertices, second)
        require(turn(centre, u, v) > 0, "the rays of a fan do not turn left")
        a, b = pick(floor.walls, wall).corners
        a, b = (a, b) if turn(centre, a, b) > 0 else (b, a)
        between = all(turn(centre, a, p) >= 0 and turn(centre, p, b) >= 0 for p in (u, v))
        require(between and turn(centre, a, b) > 0, "a wall of a fan does not span its angle")
        sides = [line_through(centre, u), line_through(a, b), line_through(v, centre)]
        triangles.append(Convex([centre, crossing(*sides[:2]), crossing(*sides[1:])], sides))
    return triangles


class Row:
    """A region in which every placement has at least `demand` new PRNs.

    The region is what a *witness*, a point of the service area, sees outside some `excluded` polygons. The
    witness is served by a group of `los`. At most the capacity of those are in the polygons, and the rest are
    in the region. Existing PRNs may be among them.
    """

    def __init__(self, problem: Problem, relaxed: Relaxed, stated: dict[str, Any]) -> None:
        self.witness = witness = tuple(stated["witness"])
        self.reach_squared = relaxed.reach_squared
        require(problem.service.contains(witness), f"the witness {place(witness)} need not be served")
        self.fan = fan_triangles(relaxed.floor, witness, stated["fan"])
        self.box = box_about([p for triangle in self.fan for p in triangle.corners])
        polygons = [[tuple(p) for p in corners] for corners in stated.get("excluded", [])]
        within_limits = len(polygons) <= MAX_POLYGONS and all(3 <= len(c) <= MAX_CORNERS for c in polygons)
        expect(within_limits, "a row's excluded polygons are outside the limits")
        self.excluded = list(map(Convex, polygons))
        convex = all(side(edge, p) >= 0 for c in self.excluded for edge in c.sides for p in c.corners)
        require(convex, "an excluded polygon is not convex and anticlockwise")
        existing = sum(self.may_meet(Convex([prn])) for prn in problem.existing)
        self.demand = problem.los - capacity(relaxed, self.excluded) - existing

    def may_meet(self, cell: Convex) -> bool:
        """False only if the cell is out of sight, out of range, or inside an excluded polygon."""
        return (
            overlap(self.box, cell.box)
            and not any(polygon.surrounds(cell.corners) for polygon in self.excluded)
            and (self.reach_squared is None or cell.is_near(self.witness, self.reach_squared))
            and not all(triangle.is_apart_from(cell) for triangle in self.fan)
        )


def check_candidates(mountable: Region, rows: list[Row], most_new: int, bound: dict[str, Any]) -> None:
    """Each of `most_new` PRNs that meet all demands is in no rows but those of one candidate.

    The leaves cover the mountable set. A cell inherits the rows that its parent may meet, less those that it
    drops. A leaf either names a candidate that has all its rows, or is *light*. Give a PRN the `weights` of
    the rows that it is in. The PRNs together must then have the weighted demand, and none has more than
    `heaviest`. A light leaf's weight is too little, even if all the other PRNs have the most.
    """
    weights, candidates = [0] * len(rows), list(map(frozenset, bound["candidates"]))
    for index, weight in bound["weights"]:
        weights[index] = pick(weights, index) + weight
    demand = sum(weight * row.demand for weight, row in zip(weights, rows, strict=True))
    others = (most_new - 1) * bound["heaviest"]

    def children(item: tuple[Convex, set[int]], node: dict[str, Any]) -> list[tuple[Convex, set[int]]]:
        cell, dropped = item[0], node.get("drop", [])
        for index in dropped:
            require(not pick(rows, index).may_meet(cell), "a cell may meet a row that it drops")
        kept = item[1].difference(dropped)
        if "cut" in node:
            return [(half, kept) for half in halves(cell, node["cut"])]
        weight = sum(weights[index] for index in kept)
        require(weight <= bound["heaviest"], "a cell weighs more than the heaviest")
        if "candidate" in node:
            require(kept <= pick(candidates, node["candidate"]), "a cell has a row that its candidate lacks")
        else:
            require(weight + others < demand, "a cell is not light, and has no candidate")
        return []

    cells = cells_covering(mountable, bound["triangles"])
    roots = ((cell, {index for index, row in enumerate(rows) if row.may_meet(cell)}) for cell in cells)
    replay(roots, bound["nodes"], children)


class Constraint(NamedTuple):
    """`sign` times the number of PRNs at the `members`, which are candidates, is at least `demand`."""

    members: Iterable[int]
    sign: int
    demand: int


def check_branching(rows: list[Row], most_new: int, bound: dict[str, Any]) -> None:
    """No `most_new` or fewer PRNs at the candidates meet all demands.

    A branch names some candidates and a number: they have at most so many PRNs, or else at least one more. A
    leaf adds up the rows, and the constraints of the branches above it, with weights that are not negative.
    The sum demands more than `most_new` PRNs can supply, even at the candidate that supplies the most.
    """
    members: list[list[int]] = [[] for _ in rows]
    for candidate, own in enumerate(bound["candidates"]):
        for index in set(own):
            pick(members, index).append(candidate)
    of_rows = [Constraint(own, 1, row.demand) for own, row in zip(members, rows, strict=True)]

    def children(path: list[Constraint], node: dict[str, Any]) -> list[list[Constraint]]:
        if "split" in node:
            named, count = set(node["split"][0]), node["split"][1]
            return [[*path, Constraint(named, -1, -count)], [*path, Constraint(named, 1, count + 1)]]
        constraints, demand, supply = of_rows + path, 0, [0] * len(bound["candidates"])
        for index, weight in node.get("weights", []):
            constraint = pick(constraints, index)
            demand += weight * constraint.demand
            for candidate in constraint.members:
                supply[candidate] = pick(supply, candidate) + weight * constraint.sign
        require(demand > most_new * max([0, *supply]), "the weights at a leaf do not rule out fewer PRNs")
        return []

    no_branches: list[Constraint] = []
    replay([no_branches], bound["branching"], children)


def proved_bound(problem: Problem, relaxed: Relaxed, bound: dict[str, Any] | None) -> int:
    """Existing PRNs are in every placement. For a higher value, one PRN fewer has to be ruled out."""
    if bound is None or bound["value"] <= len(problem.existing):
        return len(problem.existing)
    expect(len(bound["rows"]) <= MAX_ITEMS, f"the rows are over the limit of {MAX_ITEMS:,}")
    rows = [Row(problem, relaxed, stated) for stated in bound["rows"]]
    most_new = bound["value"] - 1 - len(problem.existing)
    check_branching(rows, most_new, bound)
    if most_new > 0:
        check_candidates(problem.mountable, rows, most_new, bound)
    return int(bound["value"])


# The verdict


def check(data: bytes) -> str:
    """The sentence that a proof file proves. Raises NotProved or Unreadable if it proves less."""
    document = parse(data)
    problem, proof = Problem(document), document.get("proof")
    expect(isinstance(proof, dict), "the file has no proof; `prnopt verify --exact --proof FILE` writes one")
    expect(proof.get("version") == 1, "the proof's version is not one that this checker knows")
    expect_format(proof, PROOF_FORMAT, "proof")
    expect(proof["tolerance"] >= 0, "the tolerance is negative")
    relaxed, tolerance = Relaxed(problem, proof["relaxed"]), Fraction(proof["tolerance"])
    check_relaxed_rules(problem, relaxed, tolerance)
    check_relaxed_floor(problem.floor, relaxed.floor, tolerance, proof["floor"])
    check_site_rules(problem, relaxed, tolerance)
    check_coverage(problem, relaxed, proof["coverage"])
    bound = proved_bound(problem, relaxed, proof.get("bound"))
    length = f"{Decimal(proof['tolerance']):f} m"
    sentence = (
        f"these {len(problem.prns)} PRNs keep to the site rules to within {length}, and once the walls, "
        f"range and MSD are relaxed by at most {length} and the MSA by at most {ANGLE_TOLERANCE} degrees, "
        "they serve every point"
    )
    if bound > 0:
        sentence += f"; relaxed or not, no placement under the site rules does so with fewer than {bound}"
    claimed = max(problem.lower_bound, problem.count if problem.is_called_optimal else 0)
    shortfall = f"the lower bound of {claimed}. All that is proved is that {sentence}"
    require(bound >= claimed, shortfall, BoundNotReached)
    return f"Proved: {sentence}."


def main(arguments: Sequence[str]) -> int:
    try:
        expect(len(arguments) == 1, "give one file, as in: python check_proof.py PROOF.json")
        with open(arguments[0], "rb") as file:
            print(check(file.read(MAX_BYTES + 1)))
    except NotProved as error:
        print(f"Not proved: {error}.")
        return 1
    except (Unreadable, OSError, MemoryError) as error:
        print(f"Not checked: {str(error) or 'there is not enough memory'}.", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
