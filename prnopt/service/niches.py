"""Niches: floor so near to the walls that nobody can stand there. A standoff leaves them out."""

from __future__ import annotations

import numpy as np

from prnopt.service.coverage import Pieces
from prnopt.service.scene import Scene, within

_STANDOFF = 0.25  # Metres: half of a person's width.
_MOSTLY = 0.9  # Of the area. The shadows of a niche's edges reach a little way out of it.


def _mostly(pieces: Pieces, marked: np.ndarray, owners: np.ndarray, total: int) -> np.ndarray:
    """For each of `total` owners of pieces, whether nearly all of their area, if any, is marked."""
    return np.bincount(owners, pieces.areas * marked, total) > _MOSTLY * np.bincount(
        owners, pieces.areas, total
    )


def _near_wall(scene: Scene, pieces: Pieces) -> np.ndarray:
    return within(scene.floor.boundary, pieces.triangles.mean(axis=1), _STANDOFF)


def only_niches(scene: Scene, pieces: Pieces, owners: np.ndarray, total: int) -> np.ndarray:
    """For each of `total` owners of pieces, whether those are in niches, and not just along a plain wall."""
    along_walls = _mostly(pieces, _near_wall(scene, pieces), owners, total)
    if not along_walls.any():
        return along_walls
    # A square corner is 1.41 standoffs from where one can stand.
    standing = scene.floor.buffer(-_STANDOFF, quad_segs=2)
    recessed = ~within(standing, pieces.triangles.mean(axis=1), 1.5 * _STANDOFF)
    return along_walls & (np.bincount(owners, pieces.areas * recessed, total) > 0)


def standoff_advice(scene: Scene, prns_for_niches: int, unserved: Pieces) -> list[str]:
    """A remark if niches take PRNs or stay unserved, unless the problem has a standoff already."""
    if not scene.problem.requirement.whole_floor or not scene.service.dwithin(
        scene.floor.boundary, scene.slack
    ):
        return []
    facts = []
    if prns_for_niches:
        facts.append(
            f"{prns_for_niches} of the PRNs {'is' if prns_for_niches == 1 else 'are'} needed only for"
        )
    if _mostly(unserved, _near_wall(scene, unserved), np.zeros(len(unserved.areas), int), 1)[0]:
        facts.append("nearly all that is unserved is")
    advice = f"floor within {_STANDOFF} m of a wall. If no tag goes there, add --standoff {_STANDOFF}"
    return [f"{', and '.join(facts)}{',' * (len(facts) > 1)} {advice}"] if facts else []
