"""The way back from a layout's metres to its source file's coordinates."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from prnopt.model.errors import InputError, number, whole

# A projection string can make PROJ open files and addresses, so only the one form that we write is taken.
_CRS = "+proj=tmerc +lat_0={} +lon_0={} +ellps=WGS84"
_CRS_FORM = re.compile(re.escape(_CRS).replace(r"\{\}", r"(-?[0-9]{1,3}(?:\.[0-9]{1,17})?)"))


@dataclass(frozen=True)
class Frame:
    """The way between a layout's metres and the coordinates of the file that it was read from.

    Attributes
    ----------
    units : str
        The name of the source's units.
    affine : tuple of six floats
        With (a, b, c, d, e, f), a layout's (x, y) maps to (a x + b y + c, d x + e y + f).
    crs : str or None
        If it is set, the source is in longitude and latitude, and `affine` leads to this map projection.
    epsg : int or None
        The code of the map grid that the source's coordinates are in, if the source names one.

    Examples
    --------
    >>> frame = prnopt.read("docs/examples/workshop.dxf").frame
    >>> frame.units, frame.to_source([(1, 2)]).tolist()
    ('mm', [[1000.0, 2000.0]])
    """

    units: str = "m"
    affine: tuple[float, float, float, float, float, float] = (1.0, 0.0, 0.0, 0.0, 1.0, 0.0)
    crs: str | None = None
    epsg: int | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.units, str) or not re.fullmatch(r"[\w .-]{1,32}", self.units):
            raise InputError(f"the frame's units must be a short name such as 'mm', not {self.units!r}")
        if np.shape(self.affine) != (6,):
            raise InputError("the frame's affine must be six numbers")
        affine = tuple(number("the frame's affine", value, -1e15, 1e15) for value in self.affine)
        object.__setattr__(self, "affine", affine)
        a, b, _, d, e, _ = affine
        if not abs(a * e - b * d) > 1e-12 * (a * a + b * b + d * d + e * e):
            raise InputError("the frame's affine flattens the plan, so it cannot be undone")
        if self.epsg is not None:
            whole("epsg", self.epsg, 1)
        if self.crs is not None:
            form = _CRS_FORM.fullmatch(str(self.crs))
            if not form or abs(float(form[1])) > 90 or abs(float(form[2])) > 180:
                raise InputError(f"the frame's crs must have the form {_CRS.format('LATITUDE', 'LONGITUDE')}")

    @classmethod
    def about(cls, longitude: float, latitude: float) -> Frame:
        """Metres east and north of a place. Lengths within 5 km of it are true to 1 part in a million."""
        return cls("degrees", crs=_CRS.format(f"{latitude:.7f}", f"{longitude:.7f}"))

    def to_source(self, points: ArrayLike) -> np.ndarray:
        """Layout positions in the source's coordinates, as an (n, 2) array. Longitude comes first."""
        matrix = np.reshape(self.affine, (2, 3))
        mapped = _pairs(points) @ matrix[:, :2].T + matrix[:, 2]
        return mapped if self.crs is None else _projected(self.crs, mapped, inverse=True)

    def from_source(self, points: ArrayLike) -> np.ndarray:
        """Positions in the source's coordinates as layout metres, an (n, 2) array."""
        mapped = _pairs(points) if self.crs is None else _projected(self.crs, _pairs(points), inverse=False)
        matrix = np.reshape(self.affine, (2, 3))
        return np.ascontiguousarray(np.linalg.solve(matrix[:, :2], (mapped - matrix[:, 2]).T).T)


def _pairs(points: ArrayLike) -> np.ndarray:
    array = np.asarray(points, dtype=float)
    if array.size and array.shape[-1:] != (2,):
        raise InputError(f"points must be (x, y) pairs, not an array of shape {array.shape}")
    return array.reshape(-1, 2)


@lru_cache(maxsize=8)
def _projection(crs: str) -> Any:
    import pyproj

    return pyproj.Transformer.from_pipeline(crs)


def _projected(crs: str, points: np.ndarray, inverse: bool) -> np.ndarray:
    x, y = _projection(crs).transform(*points.T.tolist(), direction="INVERSE" if inverse else "FORWARD")
    result = np.column_stack([x, y])
    bad = ~np.isfinite(result).all(axis=1)
    if not inverse:
        bad |= (np.abs(points) > (360, 90)).any(axis=1)
    if bad.any():
        x, y = points[bad][0]
        raise InputError(f"({x:g}, {y:g}) is not a place near this plan, which is in longitude and latitude")
    return result
