"""Allowing for the error of a survey, before positions as built are verified."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import shapely

from prnopt.model import Layout, Prn, tolerance
from prnopt.model.errors import number
from prnopt.model.overlay import gathered, parts_with

SNAP = 0.05  # Metres. More than a survey or a drawing errs by, and about half of a thin wall.


class Survey(NamedTuple):
    """The layout and the PRNs to verify, and a sentence for each allowance that was made or refused."""

    layout: Layout
    prns: tuple[Prn, ...]
    remarks: tuple[str, ...]


def allow_for_survey(layout: Layout, prns: tuple[Prn, ...], snap: float = SNAP) -> Survey:
    """Move each PRN that is up to `snap` inside a wall onto the wall's face.

    A PRN on the floor is never moved. But nobody can hit a mounting line or point exactly, so a PRN within
    `snap` of one counts as on it, and the returned layout allows that place.
    """
    snap, unnoticed = number("snap", snap, 0), tolerance.SNAP * layout.diagonal
    lines_and_points = gathered([*parts_with(0, layout.mountable), *parts_with(1, layout.mountable)])
    shapely.prepare([layout.open_floor, layout.mountable, lines_and_points])
    placed, remarks, beside = [], [], []
    for prn in prns:
        point = shapely.Point(prn.x, prn.y)
        if not layout.open_floor.dwithin(point, unnoticed):
            way_out = shapely.shortest_line(layout.open_floor, point)
            where = f"{_label(prn)} is {_length(way_out.length)} inside a wall"
            if way_out.length <= snap + unnoticed:
                point = shapely.Point(way_out.coords[0])
                remarks.append(f"{where}, and was moved onto its face")
            else:
                remarks.append(
                    f"{where} or outside, more than the {_length(snap)} of --snap, and serves nothing"
                )
        if not layout.mountable.dwithin(point, unnoticed) and (
            lines_and_points.dwithin(point, snap) and layout.open_floor.dwithin(point, unnoticed)
        ):
            beside.append(point)
        placed.append(replace(prn, x=point.x, y=point.y))
    if beside:
        farthest = _length(shapely.distance(lines_and_points, beside).max())
        remarks.append(
            f"{len(beside)} of the PRNs miss the mounting lines or points by up to {farthest}, and were "
            "checked where they are"
        )
        layout = replace(layout, mountable=gathered([layout.mountable, *beside]))
    return Survey(layout, tuple(placed), tuple(remarks))


def _label(prn: Prn) -> str:
    return f"PRN {prn.id}{f' ({prn.name!r})' if prn.name else ''} at ({prn.x:.9g}, {prn.y:.9g})"


def _length(metres: float) -> str:
    return f"{metres * 1000:.3g} mm" if metres < 0.01 else f"{metres:.3g} m"
