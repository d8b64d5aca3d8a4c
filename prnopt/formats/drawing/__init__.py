"""From a drawing's layers to its floor. DXF, PDF and SVG share these steps; docs/plans.md gives the rules."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import shapely
from shapely import Geometry

from prnopt.formats.account import Account
from prnopt.formats.drawing.layers import Layers, kind_of, layers_hint
from prnopt.formats.drawing.low_layers import add_low_obstacles
from prnopt.formats.drawing.parts import outlines_of, plan_of
from prnopt.formats.drawing.pens import partitions_among
from prnopt.formats.drawing.strokes import Drawing
from prnopt.formats.reading import Reading, ReadOptions, SourceLayer, UnreadDrawingError
from prnopt.formats.walls import NoFloorError, floor_between
from prnopt.formats.walls.linework import array_of
from prnopt.model import InputError

MISSING_BLOCK = "missing block"
_MOST_ADDED_PENS = 4


def reading_of(
    drawing: Drawing,
    layers: Layers,
    options: ReadOptions,
    account: Account,
    name: str,
    format: str,
    doubt: str,
) -> Reading:
    """Read a drawing that is in metres. `doubt` is the sentence on its scale, for when no floor is found."""
    lines = {layer: outlines_of(strokes) for layer, strokes in drawing.layers.items()}
    floor, layers, notes = _floor(drawing, lines, layers, options, account)
    source = source_layers(drawing, layers, lines)
    if isinstance(floor, InputError):
        message = str(floor)
        if isinstance(floor, NoFloorError):
            message += f", with the layers {drawing.listing(layers.walls)}. {doubt} {_remedy(drawing, notes)}"
        raise UnreadDrawingError(message, source, account.frame, in_metres=True)
    _note_layers(drawing, layers, options, account)
    account.extend(notes)
    add_low_obstacles(drawing, layers.low, account)
    if layers.chosen_by == "pen":
        _warn_of_other_pens([one for one in source if drawing.pens[one.name]], floor, account)
    visible = shapely.MultiLineString(list(array_of(layer.lines for layer in source if not layer.hidden)))
    return account.reading(
        floor, name, format, layers=tuple(drawing.layers), source_lines=visible, source_layers=source
    )


def source_layers(
    drawing: Drawing, layers: Layers | None = None, lines: dict[str, Geometry] | None = None
) -> tuple[SourceLayer, ...]:
    return tuple(
        SourceLayer(
            name,
            layers.role_of(name) if layers else "passed over",
            lines[name] if lines else outlines_of(strokes),
            name in drawing.hidden,
        )
        for name, strokes in drawing.layers.items()
    )


def _floor(
    drawing: Drawing, lines: dict[str, Geometry], layers: Layers, options: ReadOptions, account: Account
) -> tuple[Geometry | InputError, Layers, Account]:
    """The floor or what prevents it, the layers that were used, and the notes of the last attempt.

    Unless the user named the walls, a layer that closes the outline is added and the plan is read again.
    """
    glazing: dict[str, list[Geometry]] = {}
    for attempt in range(_MOST_ADDED_PENS + 1):
        notes = Account(frame=account.frame)
        floor: Geometry | InputError
        try:
            plan = plan_of(drawing, layers, lines, notes)
            panes = [line for found in glazing.values() for line in found]
            floor = floor_between(replace(plan, windows=[*plan.windows, *panes]), options.doors, notes)
        except InputError as error:
            floor = error
        if options.wall_layers or attempt == _MOST_ADDED_PENS:
            break
        closers = [closer for closer in notes.closers if closer.layer not in glazing]
        if found := {closer.layer: closer.glazing for closer in closers if closer.glazing}:
            glazing |= found
        elif closers and layers.chosen_by == "pen":
            layers = layers._replace(walls=[*layers.walls, closers[0].layer])
        else:
            break
    for layer in glazing:
        notes.assumed.append(
            f'Parallel lines on layer "{layer}" fill a gap in the outer wall, and are taken as glazing.'
        )
    return floor, layers, notes


def _remedy(drawing: Drawing, notes: Account) -> str:
    if notes.closers:
        return f'Layer "{notes.closers[0].layer}" would close the outline: add it to --wall-layers.'
    return layers_hint(drawing)


def _warn_of_other_pens(source: list[SourceLayer], floor: Geometry, account: Account) -> None:
    """A guess at the walls' pens is doubtful if another pen draws long lines that start at those walls."""
    found = {
        layer.name: lines
        for layer in source
        if layer.role == "passed over"
        and not layer.hidden
        and kind_of(layer.name) != "other"
        and (lines := partitions_among(layer.lines, floor))
    }
    if found:
        names = ", ".join(f'"{name}"' for name in found)
        account.warn(
            f"the walls were chosen by their line style, but long lines on {names} also run from them across "
            "the floor. If those are walls too, name all the wall layers with --wall-layers.",
            [line for lines in found.values() for line in lines],
        )


def _note_layers(drawing: Drawing, layers: Layers, options: ReadOptions, account: Account) -> None:
    by = {
        "user": "as given",
        "name": "by name",
        "elimination": "as the only ones likely",
        "pen": "by their lines",
    }
    doors = by["user" if options.door_layers else "name" if "door" in map(kind_of, layers.doors) else "pen"]
    reasons = {"Wall": by[layers.chosen_by], "Column": "by name", "Door": doors, "Window": "by name"}
    for (kind, reason), chosen in zip(reasons.items(), layers[:4], strict=True):
        if chosen:
            account.assumed.append(f"{kind} layers, {reason}: {drawing.listing(chosen)}.")
    unused = [layer for layer in drawing.layers if layer not in layers.used]
    for hidden, which in ((False, "Layers"), (True, "Layers that are off or frozen,")):
        if names := [layer for layer in unused if (layer in drawing.hidden) == hidden]:
            account.dropped.append(f"{which} that --wall-layers can add: {drawing.listing(names)}.")
    if unread := unread_kinds(drawing, layers.used):
        account.dropped.append(f"Entities on the chosen layers that are not read: {unread}.")
    if missing := sum(count for (_, kind), count in drawing.unread.items() if kind == MISSING_BLOCK):
        account.dropped.append(f"Blocks or external references that the file does not hold: {missing}.")


def unread_kinds(drawing: Drawing, layers: list[str] | None = None) -> str:
    """A list of the kinds of entity that were not read, on some layers or on all."""
    kinds: Counter[str] = Counter()
    for (layer, kind), count in drawing.unread.items():
        if layers is None or layer in layers:
            kinds[kind] += count
    return ", ".join(f"{count:,} {kind}" for kind, count in kinds.most_common())
