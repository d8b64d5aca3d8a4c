"""What one point sees, by triangular expansion (Bungiu et al., arXiv:1403.3905).

It starts in the mesh triangle that holds the point, and looks out through each of its edges. A view that
passes an inner edge is split by the far corner of the next triangle. A view that ends on a wall adds that
stretch of wall to the outline. So the cost follows what is in view, and not the size of the floor.
"""

from __future__ import annotations

import numpy as np

from prnopt.compute.compiled import subroutine
from prnopt.geometry.planar.grid import nearest
from prnopt.geometry.planar.primitives import Point, bearing, length, nearest_on_segment, ray_hit
from prnopt.geometry.visibility.mesh import Mesh
from prnopt.geometry.visibility.outline import HORIZON, WALL, WINDOW, append, close
from prnopt.model.tolerance import PARALLEL

# A view through a half-edge, between the rays through two vertices.
_VIEW = np.dtype([("edge", np.int32), ("right", np.int32), ("left", np.int32)])


def new_stack(mesh: Mesh) -> np.ndarray:
    """Space for the views that `expand` has yet to follow."""
    return np.empty(len(mesh.tail) // 3 + 4, _VIEW)


def longest_outline(mesh: Mesh) -> int:
    return 2 * len(mesh.tail) + 16


@subroutine
def _following(half_edge: int) -> int:
    return half_edge - 2 if half_edge % 3 == 2 else half_edge + 1


@subroutine
def _side(points: np.ndarray, x: float, y: float, ray: int, vertex: int) -> int:
    """1 if `vertex` is left of the ray from (x, y) through vertex `ray`, -1 if right, 0 if on it."""
    rx, ry, vx, vy = points[ray, 0] - x, points[ray, 1] - y, points[vertex, 0] - x, points[vertex, 1] - y
    cross, margin = rx * vy - ry * vx, PARALLEL * (abs(rx) + abs(ry)) * (abs(vx) + abs(vy))
    return 1 if cross > margin else -1 if cross < -margin else 0


@subroutine
def _hit(points: np.ndarray, x: float, y: float, ray: int, a: int, b: int) -> Point:
    """Where the ray from (x, y) through vertex `ray` meets the edge from a to b."""
    if ray in (a, b):
        return points[ray, 0], points[ray, 1]
    through = points[ray, 0], points[ray, 1]
    return ray_hit((x, y), through, (points[a, 0], points[a, 1]), (points[b, 0], points[b, 1]))


@subroutine
def _push(stack: np.ndarray, top: int, half_edge: int, right: int, left: int) -> int:
    stack[top].edge, stack[top].right, stack[top].left = half_edge, right, left
    return top + 1


@subroutine
def expand(mesh: Mesh, x: float, y: float, horizon: float, stack: np.ndarray, outline: np.ndarray) -> int:
    """Write the outline of all that (x, y) sees, at least as far as `horizon`, and return its length.

    A point off the floor has an empty outline.
    """
    triangle, px, py = nearest(mesh.triangles, x, y)
    if triangle < 0 or length(px - x, py - y) > mesh.noise:
        return 0
    points, tail = mesh.vertices, mesh.tail
    top = n = 0
    for edge in range(3 * triangle + 2, 3 * triangle - 1, -1):
        top = _push(stack, top, edge, tail[edge], tail[_following(edge)])
    while top > 0:
        top -= 1
        edge, right, left = stack[top].edge, stack[top].right, stack[top].left
        a, b, across = tail[edge], tail[_following(edge)], mesh.twin[edge]
        beyond = False
        if across >= 0 and horizon < np.inf:
            px, py = nearest_on_segment(points[a, 0], points[a, 1], points[b, 0], points[b, 1], x, y)
            beyond = (px - x) ** 2 + (py - y) ** 2 > horizon * horizon
        if across < 0 or beyond:
            angle = bearing(points[right, 0] - x, points[right, 1] - y)
            n = append(outline, n, _hit(points, x, y, right, a, b), angle, HORIZON if beyond else WALL)
            angle = bearing(points[left, 0] - x, points[left, 1] - y)
            n = append(outline, n, _hit(points, x, y, left, a, b), angle, WINDOW)
            continue
        right_edge = _following(across)
        left_edge = _following(right_edge)
        apex = tail[left_edge]
        if _side(points, x, y, right, apex) <= 0 and _behind_right(points, x, y, right, left, apex):
            top = _push(stack, top, left_edge, right, left)
        elif _side(points, x, y, left, apex) >= 0:
            top = _push(stack, top, right_edge, right, left)
        else:
            top = _push(stack, top, left_edge, apex, left)
            top = _push(stack, top, right_edge, right, apex)
    return close(outline, n)


@subroutine
def _behind_right(points: np.ndarray, x: float, y: float, right: int, left: int, apex: int) -> bool:
    """Whether an apex that is not left of the right ray lies to the view's right, and not to its far left.

    The question arises only in a view of nearly half a turn, from a point on an inner edge.
    """
    if _side(points, x, y, left, apex) < 0:
        return True
    ax, ay = points[apex, 0] - x, points[apex, 1] - y
    return ax * (points[right, 0] - x) + ay * (points[right, 1] - y) > 0
