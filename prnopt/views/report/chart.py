"""The data from which the report's script draws the map and answers the pointer."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from prnopt.analysis.sightlines import as_planned
from prnopt.model import Result, tolerance
from prnopt.model.regions import simple_parts
from prnopt.numbering import rooms_at
from prnopt.service.scene import Scene
from prnopt.views.map import Box, Page, Underlay, height_captions, layout_layers
from prnopt.views.report.sheets import OVERVIEW_HEIGHT, PAPER, Sheet, sheets_of
from prnopt.views.sheet import no_service_of
from prnopt.views.wording import printable

_EXACT = 1e-3 * tolerance.SLACK  # The pointer's sight lines need more digits than the drawing does.
_SOURCE_PRECISION = 1e-4  # The source's lines only give bearings, and there are many of them.
_MARGIN = 0.045  # Share of the floor's longer side that the map shows around it.


class Chart(NamedTuple):
    """`room_names` and `sheet_names` have an entry for each PRN, which is empty if there is only one."""

    data: dict[str, Any]
    room_names: list[str]
    sheet_names: list[str]


def chart_of(result: Result, underlay: Underlay) -> Chart:
    layout, positions = result.problem.layout, result.positions
    page, whole = Page(layout.floor.bounds), _with_margin(layout.floor.bounds)
    room_of, rooms = rooms_at(layout.floor, positions)
    sheets, sheet_names = sheets_of(positions, whole), [""] * len(positions)
    for number, sheet in enumerate(sheets, 1):
        for member in sheet.members:
            sheet_names[member] = str(number)
    lines = None if underlay.lines is None else shapely.clip_by_rect(underlay.lines, *whole)
    picture = underlay.picture
    data = {
        "whole": page.rectangle(whole),
        "paper": {"width": PAPER[0], "height": PAPER[1], "overviewHeight": OVERVIEW_HEIGHT},
        "layers": layout_layers(page, layout, underlay.doors)
        | {"source": page.shape(lines, _SOURCE_PRECISION)},
        "picture": picture and page.rectangle(picture.box) | {"href": picture.uri},
        "mountingAreas": [page.shape(prn.mounting_area) for prn in result.prns if prn.mounting_area],
        "unserved": page.unserved(result.unserved.region if result.unserved else None),
        "captions": height_captions(page, layout)
        + [
            _room_caption(page, room, _room_name(n), positions[room_of == n])
            for n, room in enumerate(rooms if len(rooms) > 1 else [])
        ],
        "sheets": [_sheet(page, sheet, positions) for sheet in sheets],
    }
    room_names = [_room_name(room) if len(rooms) > 1 else "" for room in room_of.tolist()]
    return Chart(data | _for_the_pointer(page, result), room_names, sheet_names)


def _with_margin(box: Box) -> Box:
    """In proportions that fit a screen and a page."""
    left, bottom, right, top = box
    margin = 2 * _MARGIN * max(right - left, top - bottom)
    width, height = right - left + margin, top - bottom + margin
    width, height = max(width, height), max(height, 0.55 * width)
    x, y = (left + right) / 2, (bottom + top) / 2
    return x - width / 2, y - height / 2, x + width / 2, y + height / 2


def _room_name(index: int) -> str:
    return f"R{index + 1}"


def _room_caption(page: Page, middle: Geometry, name: str, prns: np.ndarray) -> dict[str, Any]:
    """A room's name, at the one of some places in it that is farthest from its PRNs."""
    left, bottom, right, top = middle.bounds
    grid = np.stack(
        np.meshgrid(np.linspace(left, right, 9)[1:-1], np.linspace(bottom, top, 9)[1:-1]), axis=-1
    )
    inside = grid[shapely.contains_xy(middle, grid[..., 0], grid[..., 1])]
    places = np.concatenate([shapely.get_coordinates(middle.point_on_surface()), inside])
    ((x, y),) = page.points(places[np.abs((places[:, None] - prns) @ (1, 1j)).min(axis=1).argmax()]).tolist()
    return {"x": x, "y": y, "text": name, "kind": "room", "room": 1 + round(middle.area**0.5, 2)}


def _sheet(page: Page, sheet: Sheet, positions: np.ndarray) -> dict[str, Any]:
    points = positions[sheet.members]
    return {
        "members": sheet.members.tolist(),
        "box": page.rectangle(sheet.box),
        "outline": page.rectangle((*points.min(axis=0), *points.max(axis=0))),
    }


def _for_the_pointer(page: Page, result: Result) -> dict[str, Any]:
    layout, scene = result.problem.layout, Scene(as_planned(result.problem))

    need = result.problem.requirement

    def rings(region: Geometry) -> list[Any]:
        each = shapely.get_rings(simple_parts(region))
        return [page.points(shapely.get_coordinates(ring), _EXACT).tolist() for ring in each]

    return {
        "corner": page.corner,
        "walls": rings(layout.open_floor),
        "low": [
            {
                "rings": rings(one.footprint),
                "height": round(one.height, 3),
                "share": one.blocked_share(layout.mount_height, layout.tag_height),
            }
            for one in layout.low_obstacles
        ],
        "noService": rings(no_service_of(layout)),
        # The pointer works out sight and separation. For any further demand it goes by the verifier's word.
        "missed": rings(result.unserved.region) if result.unserved and (need.criteria or need.margin) else [],
        "prns": [
            {"id": prn.id, "name": printable(prn.name or ""), "existing": prn.existing, "x": x, "y": y}
            for prn, (x, y) in zip(result.prns, page.points(result.positions, _EXACT).tolist(), strict=True)
        ],
        "rule": {key: getattr(scene.group_rule, key) for key in ("los", "msd", "cosine")},
        "reach": min(scene.reach, 2 * scene.diagonal) + scene.slack,
        "drop": result.problem.drop,
        "onWall": 2 * tolerance.SNAP * scene.diagonal,
    }
