"""The points along each kind of DXF entity, in the coordinates of the block that holds it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import shapely

from prnopt.formats.drawing.strokes import Stroke

_STEP = math.tau / 256  # Arcs are cut this fine before the units are known, and thinned afterwards.


def strokes_of(entity: Any) -> list[Stroke] | None:
    """What an entity draws, or None if it is of a kind that is not read."""
    reader = _READERS.get(entity.dxftype())
    if reader is None or (
        entity.dxftype() == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh)
    ):
        return None
    return [stroke for stroke in reader(entity) if stroke.paths and len(stroke.paths[0]) > 1]


def _array(points: Iterable[Any]) -> np.ndarray:
    return np.array([tuple(point) for point in points], dtype=float).reshape(-1, 3)


def _to_world(entity: Any, flat: np.ndarray, height: float) -> np.ndarray:
    """Planar entities are stored in their own plane, which a mirrored one has upside down."""
    plane = entity.ocs()
    points = np.column_stack([flat, np.full(len(flat), height)])
    return points @ _array([plane.ux, plane.uy, plane.uz]) if plane.transform else points


def _angles(start: float, sweep: float) -> np.ndarray:
    return start + np.linspace(0, sweep, max(math.ceil(abs(sweep) / _STEP - 1e-9), 2) + 1)


def _on_circle(centre: Any, radius: float, angles: np.ndarray) -> np.ndarray:
    return np.array([centre[0], centre[1]]) + radius * np.column_stack([np.cos(angles), np.sin(angles)])


def _line(entity: Any) -> Iterator[Stroke]:
    yield Stroke("straight", (_array([entity.dxf.start, entity.dxf.end]),))


def _arc(entity: Any) -> Iterator[Stroke]:
    start, sweep = 0.0, 360.0
    if entity.dxftype() == "ARC":
        start, sweep = entity.dxf.start_angle, entity.dxf.end_angle - entity.dxf.start_angle
        sweep = sweep % 360 or 360.0 * bool(sweep)
    centre = entity.dxf.center
    flat = _on_circle(centre, abs(entity.dxf.radius), _angles(math.radians(start), math.radians(sweep)))
    if sweep == 360:
        flat[-1] = flat[0]
    yield Stroke("curve", (_to_world(entity, flat, centre.z),))


def _ellipse(entity: Any) -> Iterator[Stroke]:
    shape = entity.construction_tool()
    angles = _angles(shape.start_param, shape.param_span)
    axes = _array([shape.major_axis, shape.minor_axis])
    points = _array([shape.center]) + _on_circle((0, 0), 1, angles) @ axes
    if math.isclose(shape.param_span, math.tau):
        points[-1] = points[0]
    yield Stroke("curve", (points,))


def _spline(entity: Any) -> Iterator[Stroke]:
    spline = entity.construction_tool()
    yield Stroke("curve", (_array(spline.approximate(min(8 * spline.count, 2000))),))


def _bulged(start: np.ndarray, stop: np.ndarray, bulge: float) -> np.ndarray:
    """A bulge is the tangent of a quarter of the arc's angle, and positive counter-clockwise."""
    chord = stop - start
    centre = (start + stop) / 2 + np.array([-chord[1], chord[0]]) * (1 - bulge**2) / (4 * bulge)
    x, y = start - centre
    points = _on_circle(centre, math.hypot(x, y), _angles(math.atan2(y, x), 4 * math.atan(bulge)))
    points[0], points[-1] = start, stop
    return points


def _runs(vertices: np.ndarray, closed: bool) -> list[tuple[bool, np.ndarray]]:
    """The straight runs and the arcs of (x, y, bulge) vertices, each with whether it is an arc."""
    if closed and len(vertices) and (vertices[0, :2] != vertices[-1, :2]).any():
        vertices = np.concatenate([vertices, vertices[:1]])
    points, runs, start = vertices[:, :2], [], 0
    for index in np.flatnonzero(np.abs(vertices[:-1, 2]) > 1e-6).tolist():
        runs += [
            (False, points[start : index + 1]),
            (True, _bulged(points[index], points[index + 1], vertices[index, 2])),
        ]
        start = index + 1
    return [(curved, run) for curved, run in [*runs, (False, points[start:])] if len(run) > 1]


def _joined(runs: list[tuple[bool, np.ndarray]]) -> np.ndarray:
    return np.concatenate([runs[0][1][:1], *(run[1:] for _, run in runs)]) if runs else np.empty((0, 2))


def _polyline(entity: Any) -> Iterator[Stroke]:
    if entity.dxftype() == "LWPOLYLINE":
        rows, closed, height = entity.get_points("xybse"), entity.closed, entity.dxf.elevation
        width = entity.dxf.const_width
    else:
        # The frame of a spline-fit polyline is stored with it, but is not drawn.
        vertices = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & 16]
        if entity.is_3d_polyline:
            yield Stroke("straight", (_array(v.location for v in vertices + vertices[: entity.is_closed]),))
            return
        rows = [(v.location.x, v.location.y, v.bulge, v.start_width, v.end_width) for v in vertices]
        closed, height, width = entity.is_closed, entity.dxf.elevation[2], entity.dxf.default_start_width
    table = np.array(rows, dtype=float).reshape(-1, 5)
    runs = _runs(table[:, :3], closed)
    if not runs:
        return
    whole = _joined(runs)
    if (width := max(width, table[:-1, 3:].min())) > 0 and np.isfinite(whole).all():
        body = shapely.LineString(whole).buffer(width / 2, cap_style="flat", join_style="mitre")
        rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(body)))
        yield Stroke("fill", tuple(_to_world(entity, ring, height) for ring in rings))
    elif closed and any(curved for curved, _ in runs):
        yield Stroke(
            "loop", tuple(_to_world(entity, run, height) for run in [whole, *(run for _, run in runs)])
        )
    else:
        for curved, run in runs:
            yield Stroke("curve" if curved else "straight", (_to_world(entity, run, height),))


def _hatch(entity: Any) -> Iterator[Stroke]:
    from ezdxf.path import from_hatch_boundary_path

    rings = []
    for boundary in entity.paths.rendering_paths(
        entity.dxf.get("hatch_style", 0) if entity.dxftype() == "HATCH" else 0
    ):
        if hasattr(boundary, "vertices"):
            rings.append(_joined(_runs(_array(boundary.vertices), closed=True)))
            continue
        for path in from_hatch_boundary_path(boundary).sub_paths():
            size = float(np.ptp(_array(path.control_vertices()), axis=0).max()) if len(path) else 0.0
            if 0 < size < math.inf:
                rings.append(_array(path.flattening(size * 1e-4))[:, :2])
    offset = tuple(entity.dxf.offset_vector)[:2] if entity.dxftype() == "MPOLYGON" else (0.0, 0.0)
    height = entity.dxf.elevation[2]
    yield Stroke("fill", tuple(_to_world(entity, ring + offset, height) for ring in rings if len(ring) > 2))


def _solid(entity: Any) -> Iterator[Stroke]:
    yield Stroke("fill", (_array(entity.wcs_vertices()),))


def _multiline(entity: Any) -> Iterator[Stroke]:
    for part in entity.virtual_entities():
        yield from strokes_of(part) or ()


_READERS: dict[str, Callable[[Any], Iterator[Stroke]]] = {
    "LINE": _line,
    "ARC": _arc,
    "CIRCLE": _arc,
    "ELLIPSE": _ellipse,
    "SPLINE": _spline,
    "LWPOLYLINE": _polyline,
    "POLYLINE": _polyline,
    "HATCH": _hatch,
    "MPOLYGON": _hatch,
    "SOLID": _solid,
    "TRACE": _solid,
    "MLINE": _multiline,
}
