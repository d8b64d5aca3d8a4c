"""DXF drawings. docs/plans.md gives the rules."""

from __future__ import annotations

from collections import Counter
from pathlib import Path

import shapely
from shapely import Geometry

from prnopt.formats.account import Account
from prnopt.formats.dxf.document import load
from prnopt.formats.dxf.drawing import MISSING, Drawing, drawing_of
from prnopt.formats.dxf.layers import Layers, choose_layers, layers_hint
from prnopt.formats.dxf.parts import lines_of, plan_of
from prnopt.formats.dxf.units import choose_units
from prnopt.formats.fields import naming
from prnopt.formats.reading import Reading, ReadOptions, SourceLayer
from prnopt.formats.units import unit_frame
from prnopt.formats.walls import NoFloorError, floor_between
from prnopt.formats.walls.linework import array_of, filled
from prnopt.model import InputError


def read(path: Path, options: ReadOptions) -> Reading:
    with naming(path):
        document = load(path)
        drawing = drawing_of(document)
        if not drawing.layers:
            raise InputError(
                f"the model space has no lines{_unread(drawing, None, ', only ')}. Save the plan as 2D lines."
            )
        account = Account()
        layers = choose_layers(drawing, options)
        _note_layers(drawing, layers, options, account)
        walls, doors = drawing.strokes(layers.walls), drawing.strokes(layers.doors)
        units = choose_units(document.header.get("$INSUNITS", 0), options.units, walls, doors, account)
        try:
            floor = floor_between(plan_of(drawing, layers, units, account), options.doors, account)
        except NoFloorError as error:
            raise InputError(
                f"{error}, with the units {units} and the layers {drawing.listing(layers.walls)}. If those "
                f"units are wrong, give --units. {layers_hint(drawing)}"
            ) from None
        if not layers.named:
            _refuse_sheet_border(floor, layers)
        source = tuple(_source_layer(drawing, name, layers, units) for name in drawing.layers)
        visible = shapely.MultiLineString(list(array_of(layer.lines for layer in source if not layer.hidden)))
        return account.reading(
            floor,
            path.stem,
            "DXF",
            unit_frame(units),
            layers=tuple(drawing.layers),
            source_lines=visible,
            source_layers=source,
        )


def _note_layers(drawing: Drawing, layers: Layers, options: ReadOptions, account: Account) -> None:
    walls = "as given" if options.wall_layers else "by name" if layers.named else "as the only ones likely"
    doors = "as given" if options.door_layers else "by name"
    reasons = {"Wall": walls, "Column": "by name", "Door": doors, "Window": "by name"}
    for (kind, reason), chosen in zip(reasons.items(), layers[:4], strict=True):
        if chosen:
            account.assumed.append(f"{kind} layers, {reason}: {drawing.listing(chosen)}.")
    unused = [layer for layer in drawing.layers if layer not in layers.used]
    for hidden, which in ((False, "Layers"), (True, "Layers that are off or frozen,")):
        if names := [layer for layer in unused if (layer in drawing.hidden) == hidden]:
            account.dropped.append(f"{which} that --wall-layers can add: {drawing.listing(names)}.")
    if unread := _unread(drawing, layers.used, "Entities on the chosen layers that are not read: "):
        account.dropped.append(f"{unread}.")
    if missing := sum(count for (_, kind), count in drawing.unread.items() if kind == MISSING):
        account.dropped.append(f"Blocks or external references that the file does not hold: {missing}.")


def _unread(drawing: Drawing, layers: list[str] | None, lead: str) -> str:
    kinds: Counter[str] = Counter()
    for (layer, kind), count in drawing.unread.items():
        if layers is None or layer in layers:
            kinds[kind] += count
    return lead + ", ".join(f"{count:,} {kind}" for kind, count in kinds.most_common()) if kinds else ""


def _refuse_sheet_border(floor: Geometry, layers: Layers) -> None:
    """A border drawn around the plan would make the margin the floor, and the building an obstacle."""
    whole = filled([floor])
    if whole.area < 0.999 * whole.envelope.area:
        return
    for inner in array_of([whole.difference(floor)]):
        alone = inner.distance(whole.boundary) > 0
        if alone and inner.envelope.area > whole.area / 3 and inner.area < inner.envelope.area / 3:
            raise InputError(
                "the outermost rectangle may be the sheet's border and not a wall. Delete it, or confirm "
                f'that it is a wall with --wall-layers "{",".join(layers.walls + layers.columns)}".'
            )


def _source_layer(drawing: Drawing, name: str, layers: Layers, units: str) -> SourceLayer:
    strokes = drawing.layers[name]
    rings = [s._replace(kind="curve", paths=(path,)) for s in strokes if s.kind == "fill" for path in s.paths]
    lines = shapely.MultiLineString(lines_of(strokes + rings, units))
    return SourceLayer(name, layers.role_of(name), lines, name in drawing.hidden)
