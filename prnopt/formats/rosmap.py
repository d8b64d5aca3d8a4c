"""ROS occupancy maps: map_server's YAML file and its image. docs/plans.md gives the rules."""

from __future__ import annotations

import math
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry
from shapely.affinity import affine_transform

from prnopt.formats.account import Account
from prnopt.formats.fields import Field, naming, suggestion
from prnopt.formats.raster.outline import edges_of, outline_of
from prnopt.formats.raster.pixels import Pixels, read_pixels
from prnopt.formats.raster.scans import indoor_cells, wide_cells
from prnopt.formats.raster.specks import without_specks
from prnopt.formats.raster.tracing import check_detail
from prnopt.formats.reading import Reading, ReadOptions
from prnopt.formats.text import read_yaml
from prnopt.formats.walls.standing import standing_room
from prnopt.model import InputError, Layout
from prnopt.model.errors import number

_UNKNOWN_GREY = 205  # What map_saver writes for a cell that was never seen.
_DEFAULTS = {"negate": 0, "occupied_thresh": 0.65, "free_thresh": 0.196}
_KEYS = ("image", "resolution", "origin", "mode", *_DEFAULTS)
_MODES = ("trinary", "scale", "raw")


class _Map(NamedTuple):
    image: Path
    resolution: float
    origin: tuple[float, ...]
    mode: str
    negate: bool
    occupied_thresh: float
    free_thresh: float


def read(path: Path, options: ReadOptions) -> Reading:
    account = Account()
    with naming(path):
        spec = _map(path, account)
        pixel = spec.resolution
        free, struck = _cells(read_pixels(spec.image), spec, account)
        check_detail(free)
        cells = wide_cells(without_specks(free, struck, pixel, account), struck, pixel, account)
        cells = indoor_cells(cells, struck, pixel, account)
        floor = (
            standing_room(outline_of(cells, pixel, account), account) if cells.any() else shapely.Polygon()
        )
        if floor.is_empty:
            raise InputError(
                "the map has no free space to stand in. Check its resolution (metres a pixel), negate "
                "and free_thresh."
            )
        layout = Layout(_in_map_frame(floor, spec), path.stem)
    account.assumed.append(
        "Doors count as the scan found them: a shut one is a wall, and an open one cannot be told from "
        "a passage."
    )
    lines = _in_map_frame(shapely.MultiLineString(edges_of(free, pixel)), spec)
    return Reading(layout, "ROS map", tuple(account.assumed), tuple(account.dropped), source_lines=lines)


def _map(path: Path, account: Account) -> _Map:
    fields = _fields(read_yaml(path), account)
    pose = fields["origin"].items()
    if len(pose) == 3 and str(pose[2].value).strip().lower().lstrip("+-.") == "nan":
        account.assumed.append("The origin's yaw is nan, as map_saver can write it, and is taken as 0.")
        pose[2] = Field(0.0)
    origin = tuple(map(_number, pose))
    if len(origin) != 3:
        raise fields["origin"].wrong("[x, y, yaw]")
    if abs(origin[2]) > math.tau + 1e-3:
        raise InputError(f"the origin's yaw is {origin[2]:g}, more than a full turn. Give it in radians.")
    mode = fields["mode"].otherwise("trinary").text().strip().lower()
    if mode not in _MODES:
        raise InputError(f"mode {mode!r} is unknown. {suggestion(mode, _MODES)}")
    negate = str(fields["negate"].value).strip().lower()
    if negate not in ("0", "1", "0.0", "1.0", "false", "true"):
        raise fields["negate"].wrong("0 or 1")
    occupied, free = (number(key, _number(fields[key]), 0, 1) for key in ("occupied_thresh", "free_thresh"))
    if free > occupied:
        raise InputError(f"free_thresh ({free:g}) must not be above occupied_thresh ({occupied:g})")
    resolution = number("resolution (metres a pixel)", _number(fields["resolution"]), 1e-3, 10)
    image = _image(path, fields["image"].text().strip(), account)
    return _Map(image, resolution, origin, mode, negate in ("1", "1.0", "true"), occupied, free)


def _fields(content: object, account: Account) -> Field:
    """The keys in lower case, with the usual values for those that are missing."""
    given = content if isinstance(content, dict) else {}
    values = {str(key).strip().lower(): value for key, value in given.items()}
    if len(values) < len(given):
        raise InputError("a key is given twice, in different letter case. Keep one.")
    if "floors" in values and "image" not in values:
        raise InputError(
            "this looks like an ESPresense Companion configuration, which prnopt cannot read. Copy each "
            "room's points into a JSON layout, as its outline or as closed lines under walls."
        )
    if "image" not in values and "resolution" not in values:
        raise InputError("this is not a ROS map, which has the keys image, resolution and origin")
    for key in values.keys() - _KEYS:
        if (hint := suggestion(key, set(_KEYS) - values.keys())).startswith("Did"):
            raise InputError(f"unknown key {key!r}. {hint}")
    if unknown := sorted(values.keys() - _KEYS):
        account.dropped.append(f"Keys that map_server does not read either: {', '.join(unknown)}.")
    for key, value in _DEFAULTS.items():
        if key not in values:
            account.assumed.append(f"The file gives no {key}, so it is taken as {value:g}.")
    return Field(_DEFAULTS | values)


def _number(field: Field) -> float:
    """A number, also in quotes, as map_server allows."""
    if isinstance(field.value, str):
        try:
            return number(field.place, float(field.value))
        except ValueError:
            raise field.wrong("a number, with a point for any decimals") from None
    return field.number()


def _image(path: Path, name: str, account: Account) -> Path:
    """The image, which is named relative to the YAML file."""
    if "\0" in name or len(name) > 1000:
        raise InputError("image must be the name of a file")
    image = path.parent / name
    if not image.is_file() and (beside := path.parent / PureWindowsPath(name).name).is_file():
        # map_saver often writes the path that the image had on the robot.
        account.assumed.append(f"There is no {name}, so the image of that name beside the YAML file is used.")
        return beside
    if not image.is_file():
        raise InputError(f"its image {image} is missing. Put it there, or correct the key image.")
    return image


def _cells(pixels: Pixels, spec: _Map, account: Account) -> tuple[np.ndarray, np.ndarray]:
    """Which cells are free, and in which an obstacle was seen."""
    shade, known = np.round(pixels.shade, 2), pixels.opaque
    if spec.mode == "raw":
        occupancy, known = shade / 100, known & (shade <= 100)
    else:
        occupancy = shade / 255 if spec.negate else 1 - shade / 255
    unknown_grey = 1 - _UNKNOWN_GREY / 255
    unseen = (np.abs(occupancy - unknown_grey) < 1e-3) & (spec.mode == "trinary")
    free = known & (occupancy < spec.free_thresh)
    height, width = shade.shape
    account.assumed.append(
        f"The map is {width * spec.resolution:g} m by {height * spec.resolution:g} m at {spec.resolution:g} "
        f"m a pixel, in the map frame. Cells of occupancy under {spec.free_thresh:g} are floor. "
        "Unknown cells and the image's edge block, as walls do."
    )
    if (free & unseen).any() and (free & ~unseen).any():
        account.assumed.append(
            f"Grey {_UNKNOWN_GREY} ({unseen.mean():.0%} of the map) is taken as unknown, as map_saver "
            f"writes it, although free_thresh {spec.free_thresh:g} would make it free."
        )
        free &= ~unseen
    # Walls in a blurred scan stay under occupied_thresh, but are darker than the unknown around them.
    return free, known & ~free & (occupancy > min(spec.occupied_thresh, unknown_grey + 0.05))


def _in_map_frame(geometry: Geometry, spec: _Map) -> Geometry:
    """The origin is the pose of the image's lower left corner."""
    x, y, yaw = spec.origin
    cos, sin = math.cos(yaw), math.sin(yaw)
    return affine_transform(geometry, (cos, -sin, sin, cos, x, y))
