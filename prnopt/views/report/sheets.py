"""Divides a crowded map into sheets for print, so that every PRN can carry a legible number."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from prnopt.views.map import Box

PAPER = (680, 860)  # The most CSS pixels that a map takes: what both A4 and Letter have inside the margins.
OVERVIEW_HEIGHT = 520  # The first page has the statement and the legend too.
_MOST_PRNS = 110  # On one sheet. Their numbers then cover a twentieth of it.
_FEWEST_PRNS = 12  # So few get their numbers by leader lines, however close they are.
_CLOSE = 9  # Pixels between two marks that leave no room for a number.
_MOST_CLOSE = 0.3  # Share of a sheet's PRNs that may be that close to another.
_MARGIN = 0.07  # Share of a sheet that shows the surroundings, on each side.
_LEAST_MARGIN = 1.5  # Metres, so that the walls to measure from are on the sheet.


class Sheet(NamedTuple):
    """The PRNs that a sheet is for, by index, and the box that it shows."""

    members: np.ndarray
    box: Box


def sheets_of(positions: np.ndarray, whole: Box) -> list[Sheet]:
    """No sheets if the map of the whole floor has room for all the numbers."""
    if _legible(positions, whole, (PAPER[0], OVERVIEW_HEIGHT)):
        return []
    sheets = _divided(positions, np.arange(len(positions)))
    return sorted(sheets, key=lambda sheet: float(np.median(sheet.members)))


def _divided(positions: np.ndarray, members: np.ndarray) -> list[Sheet]:
    points = positions[members]
    margin = max(_LEAST_MARGIN, _MARGIN * np.ptp(points, axis=0).max())
    box = tuple(np.concatenate([points.min(axis=0) - margin, points.max(axis=0) + margin]).tolist())
    if _legible(points, box, PAPER):
        return [Sheet(members, box)]
    axis = int(np.argmax(np.ptp(points, axis=0) / PAPER))
    halves = np.array_split(members[np.argsort(points[:, axis], kind="stable")], 2)
    return [sheet for half in halves for sheet in _divided(positions, half)]


def _legible(points: np.ndarray, box: Box, paper: tuple[int, int]) -> bool:
    if len(points) <= _FEWEST_PRNS or len(points) > _MOST_PRNS:
        return len(points) <= _FEWEST_PRNS
    pixel = max((box[2] - box[0]) / paper[0], (box[3] - box[1]) / paper[1])
    gaps = KDTree(points).query(points, 2)[0][:, 1]
    # PRNs that share one spot stay together at any scale.
    return bool(np.mean((gaps > 0) & (gaps < _CLOSE * pixel)) <= _MOST_CLOSE)
