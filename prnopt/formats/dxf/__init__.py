"""DXF drawings. docs/plans.md gives the rules."""

from __future__ import annotations

from pathlib import Path

from prnopt.formats.account import Account
from prnopt.formats.drawing import reading_of, source_layers, unread_kinds
from prnopt.formats.drawing.layers import choose_layers
from prnopt.formats.dxf.blocks import drawing_of
from prnopt.formats.dxf.document import damage_reported, load
from prnopt.formats.dxf.units import choose_units
from prnopt.formats.reading import Reading, ReadOptions, UnreadDrawingError
from prnopt.formats.units import to_metres, unit_frame
from prnopt.model import InputError


def read(path: Path, options: ReadOptions) -> Reading:
    with damage_reported():
        document = load(path)
        drawing = drawing_of(document)
    if not drawing.layers:
        only = f", only {kinds}" if (kinds := unread_kinds(drawing)) else ""
        raise InputError(f"the model space has no lines{only}. Save the plan as 2D lines.")
    drawing, account = drawing.cropped(options.crop), Account()
    try:
        layers = choose_layers(drawing, options)
        walls, doors = drawing.strokes(layers.walls), drawing.strokes(layers.doors)
        units = choose_units(document.header.get("$INSUNITS", 0), options.units, walls, doors, account)
    except InputError as error:
        raise UnreadDrawingError(str(error), source_layers(drawing)) from None
    account.frame = unit_frame(units)
    doubts = [f"Note that {warning}" for warning in account.warnings]
    doubt = " ".join(doubts) or f"If the units are not {units}, give --units."
    in_metres = drawing.transformed(lambda points: to_metres(points, units))
    return reading_of(in_metres, layers, options, account, path.stem, "DXF", doubt)
