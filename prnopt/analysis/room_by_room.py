"""An installer's practice, to compare against: PRNs near the corners of each room, with sight unchecked."""

from __future__ import annotations

import heapq

import numpy as np
import shapely
from shapely import Geometry

from prnopt.analysis.sightlines import sample_service
from prnopt.geometry.planar.grid import project
from prnopt.model import Problem, limits
from prnopt.model.errors import whole
from prnopt.model.regions import simple_parts
from prnopt.numbering import rooms_at
from prnopt.service.scene import Scene

_SAMPLES = 5000  # Points of the service area, by which rooms are found and their areas are measured.
_OUTWARD = 0.35  # Metres from a room's middle area toward its walls, which leaves PRNs 0.3 m from them.
_CORNER_PREFERENCE = 1.5  # A corner is taken unless some other place is this much farther from the PRNs.


def room_deployment(problem: Problem, count: int) -> np.ndarray:
    """Place PRNs room by room, near the corners.

    Rooms get `los` PRNs each, the largest first, and any further ones go where the area for each PRN is
    largest. Within a room, each PRN goes as far from the others as it can, and corners are preferred.

    Parameters
    ----------
    problem : Problem
        The layout and the requirement, of which only `los` is used.
    count : int
        The number of PRNs, existing ones included.

    Returns
    -------
    numpy.ndarray
        The (count, 2) positions, with the existing PRNs first. New ones are on the mountable set.

    Examples
    --------
    >>> problem = prnopt.Problem(prnopt.Layout(shapely.box(0, 0, 6, 4)), prnopt.Requirement(los=4))
    >>> sorted(prnopt.analysis.room_deployment(problem, 4).round(1).tolist())
    [[0.3, 0.3], [0.3, 3.7], [5.7, 0.3], [5.7, 3.7]]
    """
    layout = problem.layout
    existing = np.reshape(layout.existing, (-1, 2))
    new = whole("count", count, len(existing), limits.MAX_PRNS) - len(existing)
    samples = sample_service(problem, _SAMPLES, np.random.default_rng(0))
    room_of, middles = rooms_at(layout.floor, np.concatenate([samples, existing]))
    sizes, existing_in = np.bincount(room_of[:_SAMPLES], minlength=len(middles)), room_of[_SAMPLES:]
    present = np.bincount(existing_in, minlength=len(middles))
    placed = [np.empty((0, 2))]
    for room, added in enumerate(_shares(sizes, present, new, problem.requirement.los)):
        if added:
            inside = samples[room_of[:_SAMPLES] == room]
            placed.append(_spread_in(middles[room], inside, existing[existing_in == room], added))
    scene = Scene(Problem(layout))
    return np.concatenate([existing, scene.world(project(scene.mounts, scene.local(np.concatenate(placed))))])


def _shares(sizes: np.ndarray, present: np.ndarray, count: int, los: int) -> list[int]:
    """How many of `count` new PRNs each room gets."""
    added = [0] * len(sizes)

    def turn(room: int) -> tuple[bool, float, int]:
        has = present[room] + added[room]
        return has >= los, -sizes[room] / (has if has >= los else 1), room

    queue = sorted(turn(room) for room in np.flatnonzero(sizes).tolist())
    for _ in range(count):
        room = queue[0][2]
        added[room] += 1
        heapq.heapreplace(queue, turn(room))
    return added


def _spread_in(middle: Geometry, inside: np.ndarray, existing: np.ndarray, count: int) -> np.ndarray:
    """Farthest-point sampling among a room's corners and the points `inside` it."""
    rooms = simple_parts(middle.buffer(_OUTWARD, join_style="mitre").simplify(_OUTWARD))
    corners = shapely.get_coordinates(shapely.get_exterior_ring(rooms))
    places = np.concatenate([corners, inside])
    preference = np.where(np.arange(len(places)) < len(corners), _CORNER_PREFERENCE, 1.0)
    distances = np.linalg.norm(places[:, None] - existing, axis=2).min(axis=1, initial=np.inf)
    chosen: list[np.ndarray] = []
    for _ in range(count):
        first = not chosen and not len(existing)
        scores = np.linalg.norm(places - inside.mean(axis=0), axis=1) if first else distances
        chosen.append(places[(scores * preference).argmax()])
        distances = np.minimum(distances, np.linalg.norm(places - chosen[-1], axis=1))
    return np.array(chosen)
