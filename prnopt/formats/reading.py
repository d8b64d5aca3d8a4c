"""What every plan reader takes and returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from shapely import Geometry

from prnopt.model import Frame, InputError, Layout

METRES_PER_UNIT = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048, "dm": 0.1, "yd": 0.9144}
USUAL_UNITS = ("m", "cm", "mm", "in", "ft")  # No other is guessed or suggested.

LayerRole: TypeAlias = Literal["wall", "column", "door", "window", "low", "passed over"]


class Scale(NamedTuple):
    """The 100 of a printed scale of 1:100 if `printed` is true, and otherwise metres a pixel."""

    value: float
    printed: bool


@dataclass(frozen=True)
class ReadOptions:
    """The user's choices for reading a plan. None or () leaves a choice to the reader, which states it."""

    units: str | None = None
    wall_layers: tuple[str, ...] = ()
    door_layers: tuple[str, ...] = ()
    level: str | None = None
    doors: Literal["open", "closed"] | None = None
    scale: Scale | None = None
    page: int | None = None
    crop: tuple[float, float, float, float] | None = None
    layer_heights: tuple[tuple[str, float], ...] = ()
    heights: bool = False


@dataclass(frozen=True)
class PlanWarning:
    """A sign that a plan may have been misread. `str()` gives the sentence.

    Attributes
    ----------
    sentence : str
        What was noticed, its likely cause, and the option that mends it.
    place : (float, float) or None
        The point to look at, in the layout's metres.
    region : shapely.Geometry or None
        All that the warning is about, in the layout's metres.
    """

    sentence: str
    place: tuple[float, float] | None = None
    region: Geometry | None = None

    def __str__(self) -> str:
        return self.sentence


@dataclass(frozen=True)
class SourceLayer:
    """One layer of a drawing.

    Attributes
    ----------
    name : str
        The name by which `wall_layers` and `door_layers` choose it.
    role : {"wall", "column", "door", "window", "low", "passed over"}
        What its lines were used as. Those of a "low" layer are low obstacles.
    lines : shapely.MultiLineString
        Its lines, in the layout's metres.
    hidden : bool
        Whether the file has the layer switched off.
    """

    name: str
    role: LayerRole
    lines: Geometry
    hidden: bool = False


class UnreadDrawingError(InputError):
    """A drawing's lines were read, but no floor was found. It keeps them, so that they can be shown.

    Attributes
    ----------
    source_layers : tuple of SourceLayer
        The drawing's lines, with y pointing up.
    frame : Frame
        The way from those lines back to the drawing's own coordinates.
    in_metres : bool
        Whether the lines are in metres. They are not if it is the units or the scale that is missing.
    """

    def __init__(
        self,
        message: str,
        source_layers: tuple[SourceLayer, ...] = (),
        frame: Frame | None = None,
        in_metres: bool = False,
    ) -> None:
        super().__init__(message)
        self.source_layers = source_layers
        self.frame = frame or Frame()
        self.in_metres = in_metres


@dataclass(frozen=True)
class Door:
    """A door that was found in a plan.

    Attributes
    ----------
    area : shapely.Geometry
        The doorway, in the layout's metres. It reaches just through the wall, so adding it to the floor
        opens the door, and taking it from the floor closes it.
    is_open : bool
        Whether the floor, as it was read, passes through the door.
    is_entrance : bool
        Whether the door is in the outer wall. Entrances are never open.
    """

    area: Geometry
    is_open: bool
    is_entrance: bool


@dataclass(frozen=True)
class Reading:
    """A layout with the account of how it was read. All geometry is in the layout's metres.

    Attributes
    ----------
    layout : Layout
        The floor, with the sentences of `warnings`.
    format : str
        The name of the file's format.
    assumed, dropped : tuple of str
        A sentence for each choice that the reader made, and for each kind of thing that it left out.
    layers, levels : tuple of str
        The names of all that the file has.
    source_lines : shapely.Geometry or None
        The file's own lines, to draw under the floor.
    warnings : tuple of PlanWarning
        The signs that the floor may be wrong. A plan that is read rightly has none.
    source_layers : tuple of SourceLayer
        The lines of a DXF, PDF or SVG drawing by layer, with what each layer was used as.
    doors : tuple of Door
        The doors that the plan marks.
    left_out : tuple of shapely.Polygon
        The spaces that seem to be inside the building and are not floor, the largest first.
    pages : int
        The number of pages in the file.

    Examples
    --------
    >>> reading = prnopt.formats.inspect("docs/examples/workshop.dxf")
    >>> reading.layout.name, reading.format
    ('workshop', 'DXF')
    """

    layout: Layout
    format: str
    assumed: tuple[str, ...] = ()
    dropped: tuple[str, ...] = ()
    layers: tuple[str, ...] = ()
    levels: tuple[str, ...] = ()
    source_lines: Geometry | None = None
    warnings: tuple[PlanWarning, ...] = ()
    source_layers: tuple[SourceLayer, ...] = ()
    doors: tuple[Door, ...] = ()
    left_out: tuple[Geometry, ...] = ()
    pages: int = 1

    def __repr__(self) -> str:
        return f"<Reading of {self.format}: {self.layout!r}>"
