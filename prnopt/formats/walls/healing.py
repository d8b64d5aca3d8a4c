"""Closes the small gaps that drawings have where lines should meet."""

from __future__ import annotations

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.account import Account, counted
from prnopt.formats.walls import sizes
from prnopt.formats.walls.ends import End, line_between, loose_ends
from prnopt.formats.walls.linework import network, segments_of
from prnopt.model.regions import simple_parts


def healed(edges: np.ndarray, account: Account) -> np.ndarray:
    """The network with loose ends joined to the lines that they just miss, and double lines capped."""
    ends = loose_ends(edges)
    tree = shapely.STRtree(shapely.linestrings(segments_of(edges)))
    pairs = _side_by_side(ends, tree, sizes.THICKEST_WALL)
    caps = [shapely.LineString([ends[first].left, ends[second].left]) for first, second in pairs]
    paired = {index for pair in pairs for index in pair}
    found = (_link(end, tree, index in paired) for index, end in enumerate(ends))
    links = [link for link in found if link is not None]
    if links:
        account.assumed.append(
            f"Joined {counted(len(links), 'loose line end')} to lines within {sizes.NARROWEST_GAP:g} m."
        )
    if caps:
        account.assumed.append(f"Capped {counted(len(caps), 'open end')} of walls drawn as double lines.")
    return network([*edges, *links, *caps]) if links or caps else edges


def capped(edges: np.ndarray, thickest: float) -> np.ndarray:
    """The network with a line across the open end of each double line up to so thick."""
    ends = loose_ends(edges)
    pairs = _side_by_side(ends, shapely.STRtree(shapely.linestrings(segments_of(edges))), thickest)
    caps = [shapely.LineString([ends[first].left, ends[second].left]) for first, second in pairs]
    return network([*edges, *caps]) if caps else edges


def _link(end: End, tree: shapely.STRtree, paired: bool) -> Geometry | None:
    """A line to what lies straight ahead or, failing that, to the nearest line but the end's own."""
    tip = shapely.Point(end.left)
    near = tree.geometries[tree.query(tip, "dwithin", sizes.NARROWEST_GAP)]
    path = shapely.LineString([end.left, end.left + sizes.NARROWEST_GAP * end.ahead])
    choices = [shapely.intersection(near, path)] + ([] if paired else [shapely.shortest_line(tip, near)])
    for targets in choices:
        steps = shapely.get_coordinates(targets) - end.left
        lengths = np.hypot(*steps.T)
        onward = (lengths > sizes.GRID / 10) & (steps @ end.ahead > -0.85 * lengths)
        if onward.any():
            return line_between(end.left, end.left + steps[onward][np.argmin(lengths[onward])])
    return None


def _side_by_side(ends: list[End], tree: shapely.STRtree, thickest: float) -> list[tuple[int, int]]:
    """The pairs of loose ends that stop together, as the two lines of a wall do."""
    tips = np.reshape([end.left for end in ends], (-1, 2))
    points = shapely.points(tips)
    pairs = []
    for first, second in shapely.STRtree(points).query(points, "dwithin", thickest).T:
        step, ahead = tips[second] - tips[first], ends[first].ahead
        level = (
            first < second and ahead @ ends[second].ahead > 0.98 and abs(step @ ahead) < np.hypot(*step) / 2
        )
        if level and not len(tree.query(shapely.LineString(tips[[first, second]]), "crosses")):
            pairs.append((first, second))
    return pairs


def cracks_between(solid: Geometry) -> list[Geometry]:
    """Lines across the small gaps between solid walls."""
    bodies = simple_parts(solid)
    first, second = shapely.STRtree(bodies).query(bodies, "dwithin", sizes.SMALL_GAP)
    links = shapely.shortest_line(bodies[first[first < second]], bodies[second[first < second]])
    return [line_between(*shapely.get_coordinates(link)) for link in links if link.length > 0]
