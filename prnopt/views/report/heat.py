"""The report's coloured layers: PRNs in sight, EVA and DOP, sampled on a grid and stored as small PNGs."""

from __future__ import annotations

import base64
import io
import math
from typing import NamedTuple

import numpy as np
import shapely
from PIL import Image, ImageColor
from scipy.ndimage import distance_transform_edt

from prnopt.analysis.angles import eva_along
from prnopt.analysis.dilution import dop_along
from prnopt.analysis.principles import Principle
from prnopt.analysis.sightlines import Sightlines, sample_service
from prnopt.model import Problem, Requirement, Result

_SAMPLES = (2_000, 250_000)  # The fewest and the most pixels on the service area.
_MOST_PAIRS = 6e7  # Pairs of PRNs in sight, over all pixels: what the EVA's cost follows.
_MOST_PIXELS = 3e6
_MOST_ACROSS = 8_000
# From good to poor with lightness falling evenly, and grey for no value. PRNs stand out on all of them.
_RAMP = ("#ffffe3", "#e3f3bd", "#b7e2c4", "#8ccbd6", "#86a8dc", "#8d80c6")
_NONE = "#7a7a7a"


class Layer(NamedTuple):
    """`classes` has each class's colour, label and share of the area. `image` is a data URI."""

    key: str
    title: str
    meaning: str
    classes: list[tuple[str, str, float]]
    image: str


class Heat(NamedTuple):
    """Layers of square pixels, `pixel` metres wide, that cover `size` from the page's origin."""

    layers: list[Layer]
    pixel: float
    size: tuple[float, float]


class _Raster(NamedTuple):
    """The centres of the pixels on the service area, and for every pixel the nearest of those."""

    points: np.ndarray
    nearest: np.ndarray


def heat_maps(result: Result) -> Heat:
    problem, los = result.problem, result.problem.requirement.los
    pixel = _pixel_size(problem, result.positions)
    raster = _raster(problem, pixel)
    lines = Sightlines(problem, result.positions, raster.points)
    layers = [_sight_layer(raster, lines.in_sight.sizes, los)]
    if los > 1:
        layers.append(_eva_layer(raster, eva_along(lines)))
    for name in ("ToA", "TDoA", "AoA"):
        layers.append(_dop_layer(raster, name, dop_along(lines, Principle.of(name, problem.drop))))
    rows, columns = raster.nearest.shape
    return Heat(layers, pixel, (columns * pixel, rows * pixel))


def first_shown(requirement: Requirement) -> str:
    """The key of the layer that the report opens with: the DOP of the kind of fix that was planned for."""
    return requirement.kind_of_fix or "sight"


def _pixel_size(problem: Problem, prns: np.ndarray) -> float:
    trial = Sightlines(problem, prns, sample_service(problem, 200, np.random.default_rng(0)))
    affordable = _MOST_PAIRS / (1 + np.mean(trial.in_sight.sizes**2.0))
    samples = np.clip(min(affordable, 40_000 + 400 * len(prns)), *_SAMPLES)
    left, bottom, right, top = problem.layout.floor.bounds
    width, height = right - left, top - bottom
    areas = problem.layout.service.area / samples, width * height / _MOST_PIXELS
    return max(math.sqrt(max(areas)), max(width, height) / _MOST_ACROSS)


def _raster(problem: Problem, pixel: float) -> _Raster:
    service = problem.layout.service
    left, bottom, right, top = problem.layout.floor.bounds
    columns, rows = (np.arange(math.ceil(length / pixel)) + 0.5 for length in (right - left, top - bottom))
    x, y = np.meshgrid(left + pixel * columns, top - pixel * rows)
    shapely.prepare(service)
    inside = shapely.contains_xy(service, x, y)
    if not inside.any():
        return _Raster(shapely.get_coordinates(service.point_on_surface()), np.zeros(x.shape, int))
    # Pixels in walls take a neighbour's value, so that the colour reaches right up to each wall.
    nearest = distance_transform_edt(~inside, return_distances=False, return_indices=True)
    numbers = np.cumsum(inside).reshape(inside.shape) - 1
    return _Raster(np.column_stack([x[inside], y[inside]]), numbers[tuple(nearest)])


def _sight_layer(raster: _Raster, counts: np.ndarray, los: int) -> Layer:
    labels = [f"{los + 5} or more", *(str(los + more) for more in range(4, -1, -1))]
    labels.append("none" if los == 1 else f"fewer than {los}")
    meaning = "How many PRNs are in range with a clear line of sight."
    return _layer(raster, "sight", "PRNs in sight", meaning, np.clip(los + 5 - counts, 0, 6), labels)


def _eva_layer(raster: _Raster, angles: np.ndarray) -> Layer:
    labels = ["within 15°", *(f"{low}° to {low + 15}° off" for low in range(15, 90, 15)), "unserved"]
    classes = np.where(np.isnan(angles), 6, np.digitize(np.abs(angles - 90), range(15, 90, 15), right=True))
    meaning = "How near to a right angle the best two serving PRNs appear. Nearer is more precise."
    return _layer(raster, "eva", "Effective visibility angle (EVA)", meaning, classes, labels)


def _dop_layer(raster: _Raster, name: str, values: np.ndarray) -> Layer:
    edges = (0.05, 0.1, 0.2, 0.5, 1) if name == "AoA" else (1, 1.5, 2, 3, 6)
    labels = [f"under {edges[0]}", *map("{} to {}".format, edges, edges[1:]), f"over {edges[-1]}", "no fix"]
    unit = "degree of bearing error" if name == "AoA" else "metre of ranging error"
    meaning = f"Dilution of precision: metres of position error for each {unit}. Lower is better."
    if name != "AoA":
        meaning += f" With only {2 if name == 'ToA' else 3} PRNs in sight, a second position may fit as well."
    classes = np.where(np.isinf(values), 6, np.digitize(values, edges))
    return _layer(raster, name.lower(), f"Precision (DOP), {name}", meaning, classes, labels)


def _layer(
    raster: _Raster, key: str, title: str, meaning: str, classes: np.ndarray, labels: list[str]
) -> Layer:
    colours = (*_RAMP, _NONE)
    image, content = Image.fromarray(classes.astype(np.uint8)[raster.nearest]), io.BytesIO()
    image.putpalette([channel for colour in colours for channel in ImageColor.getrgb(colour)])
    image.save(content, "PNG")
    shares = (np.bincount(classes, minlength=len(colours)) / len(classes)).tolist()
    uri = "data:image/png;base64," + base64.b64encode(content.getvalue()).decode()
    return Layer(key, title, meaning, list(zip(colours, labels, shares, strict=True)), uri)
