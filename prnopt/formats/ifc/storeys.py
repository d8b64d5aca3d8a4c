"""The storeys of an IFC model, and the choice of one."""

from __future__ import annotations

from collections import Counter
from typing import Any, NamedTuple

from prnopt.formats.ifc.model import check_nesting
from prnopt.formats.ifc.sections import triangles_of
from prnopt.model import InputError


class Storey(NamedTuple):
    """`elevation` is the world height in metres."""

    name: str
    elevation: float
    entity: Any


def storeys_of(model: Any) -> list[Storey]:
    """The storeys from the lowest up, each under a name of its own."""
    from ifcopenshell.util.placement import get_local_placement
    from ifcopenshell.util.unit import calculate_unit_scale

    scale, storeys = calculate_unit_scale(model), []
    entities = model.by_type("IfcBuildingStorey")
    if not entities:
        return [_only_storey(model)]
    names = Counter(entity.Name for entity in entities)
    for entity in entities:
        check_nesting(entity)
        placement = entity.ObjectPlacement
        height = get_local_placement(placement)[2, 3] if placement else entity.Elevation or 0.0
        name = (
            entity.Name
            if entity.Name and names[entity.Name] == 1
            else f"{entity.Name or 'storey'} #{entity.id()}"
        )
        storeys.append(Storey(name, float(height * scale), entity))
    # Some programs leave every storey's placement at zero, and give the height only as its Elevation.
    if len(storeys) > 1 and len({storey.elevation for storey in storeys}) == 1:
        storeys = [s._replace(elevation=s.elevation + (s.entity.Elevation or 0.0) * scale) for s in storeys]
    return sorted(storeys, key=lambda storey: storey.elevation)


def _only_storey(model: Any) -> Storey:
    """A model without storeys is taken as one, which starts at the foot of its lowest wall."""
    shapes = [triangles_of(wall) for wall in model.by_type("IfcWall") if wall.Representation]
    feet = [float(triangles[..., 2].min()) for triangles in shapes if triangles is not None]
    whole = [*model.by_type("IfcBuilding"), *model.by_type("IfcProject")][0]
    return Storey("the whole model", min(feet, default=0.0), whole)


def choose_storey(storeys: list[Storey], level: str | None) -> Storey:
    """The storey of that name, in any letter case."""
    if level is None:
        if len(storeys) == 1:
            return storeys[0]
        raise InputError(f"the model has {len(storeys)} storeys. Choose one: {choices(storeys)}.")
    named = [storey for storey in storeys if storey.name == level] or [
        storey for storey in storeys if storey.name.strip().casefold() == level.strip().casefold()
    ]
    if len(named) != 1:
        raise InputError(f'no storey is called "{level}". Choose one: {choices(storeys)}.')
    return named[0]


def choices(storeys: list[Storey]) -> str:
    return ", ".join(f'--level "{storey.name}" (at {storey.elevation:.2f} m)' for storey in storeys)


def wholes_of(element: Any) -> list[Any]:
    """The element and all that it is a part of or stands in, from the inside out."""
    wholes: list[Any] = []
    while element is not None and element not in wholes:
        wholes.append(element)
        parents = [relation.RelatingObject for relation in getattr(element, "Decomposes", ())]
        parents += [relation.RelatingStructure for relation in getattr(element, "ContainedInStructure", ())]
        element = parents[0] if parents else None
    return wholes
