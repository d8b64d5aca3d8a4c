"""The plan that a horizontal cut through a storey gives."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from typing import Any

import shapely
from shapely import Geometry

from prnopt.formats.account import Account, counted
from prnopt.formats.ifc.sections import Section, section_of, triangles_of
from prnopt.formats.ifc.storeys import Storey, wholes_of
from prnopt.formats.walls import Plan, sizes
from prnopt.formats.walls.linework import array_of, buffered, united
from prnopt.model.regions import polygons_of

CUT_HEIGHT = 1.2  # Metres above the storey.
_HIGHEST_SILL = 0.4  # An opening that starts higher is a window.
BLOCKING = ("IfcWall", "IfcColumn", "IfcCurtainWall", "IfcRoof", "IfcChimney")
_FILLINGS = ("IfcDoor", "IfcWindow")


class Cut:
    """Cuts the elements of a storey, and those of lower storeys and of the next that reach through it."""

    def __init__(self, model: Any, storey: Storey, storeys: list[Storey], low: Collection[Any] = ()) -> None:
        """The `low` elements are left out, since they are read as low obstacles."""
        self.low = low
        self.model = model
        self.storey = storey
        self.height = storey.elevation + CUT_HEIGHT + sizes.HAIR / 3  # Off any face at a round height.
        above = [other.elevation for other in storeys if other.elevation > self.height]
        self.ceiling = min(above, default=math.inf)
        self.far_above = {other.entity for other in storeys if other.elevation > self.ceiling + CUT_HEIGHT}
        self.blocking: Counter[str] = Counter()
        self.ignored: Counter[str] = Counter()
        self.failed: list[Any] = []

    def plan(self, account: Account) -> Plan:
        parts: dict[str, list[Geometry]] = defaultdict(list)
        for element in self.model.by_type("IfcElement"):
            kind = self._kind(element)
            if kind == "IfcWindow":
                parts["panes"] += self._footprint(element)
            if kind is None or (section := self.section(element)) is None:
                continue
            if kind not in _FILLINGS:
                self.blocking[kind] += 1
                parts["lines"] += section.lines
                self._add_wall(element, section.area, parts)
            elif not any(map(self._is_cut_from_a_solid, element.FillsVoids)):
                footprint = shapely.oriented_envelope(
                    shapely.GeometryCollection([section.area, *section.lines])
                )
                parts["doorways" if kind == "IfcDoor" else "solids"].append(
                    buffered(footprint, sizes.LINE_THICKNESS)
                )
        self._note(account)
        found: dict[str, Any] = {name: list(array_of(shapes)) for name, shapes in parts.items()}
        return Plan(
            **found,
            obstacles=found.get("solids", ()),
            remedy="If it is a room, check the model's walls there.",
        )

    def spaces(self) -> Iterator[tuple[Any, Geometry]]:
        """The storey's rooms, each with its area in the cut."""
        for space in self.model.by_type("IfcSpace"):
            if self.storey.entity in wholes_of(space) and (section := self.section(space)):
                yield space, section.area

    def section(self, element: Any) -> Section | None:
        if not element.Representation:
            return None
        if (triangles := triangles_of(element)) is None:
            self.failed.append(element)
        elif triangles[..., 2].min() < self.height < triangles[..., 2].max():
            return section_of(triangles, self.height)
        return None

    def _footprint(self, window: Any) -> list[Geometry]:
        """What a window of this storey covers when seen from above, even if it lies above the cut."""
        openings = [filling.RelatingOpeningElement for filling in window.FillsVoids]
        for element in (window, *openings):
            if element.Representation and (triangles := triangles_of(element)) is not None:
                if triangles[..., 2].max() < self.height or triangles[..., 2].min() > self.ceiling:
                    return []
                return [shapely.oriented_envelope(shapely.multipoints(triangles[..., :2].reshape(-1, 2)))]
        return []

    def _kind(self, element: Any) -> str | None:
        """What the element is or is part of, if that can block."""
        wholes = wholes_of(element)
        if element in self.low or element.is_a("IfcFeatureElement") or not self.far_above.isdisjoint(wholes):
            return None
        if element.is_a("IfcSlab") and element.PredefinedType == "ROOF":
            return "IfcRoof"
        kind = next((kind for kind in _FILLINGS if element.is_a(kind)), None)
        kind = kind or next((kind for whole in wholes for kind in BLOCKING if whole.is_a(kind)), None)
        if kind is None and self.storey.entity in wholes and not element.is_a("IfcSlab"):
            self.ignored[element.is_a()] += 1
        return kind

    def _is_cut_from_a_solid(self, filling: Any) -> bool:
        hosts = [void.RelatingBuildingElement for void in filling.RelatingOpeningElement.VoidsElements]
        return bool(filling.RelatingOpeningElement.Representation) and any(
            whole.is_a(kind) for host in hosts for whole in wholes_of(host) for kind in BLOCKING
        )

    def _add_wall(self, wall: Any, area: Geometry, parts: dict[str, list[Geometry]]) -> None:
        """Windows stay part of the wall. Doors, and openings that can be walked through, are set apart."""
        voids = [void for whole in wholes_of(wall) for void in getattr(whole, "HasOpenings", ())]
        for opening in (void.RelatedOpeningElement for void in voids):
            if (section := self.section(opening)) is None:
                continue
            gap = buffered(section.area, sizes.HAIR / 10)
            area = united([area, *_bridge(area, gap)])
            fillings = [filling.RelatedBuildingElement for filling in getattr(opening, "HasFillings", ())]
            is_door = any(filling.is_a("IfcDoor") for filling in fillings)
            if is_door or (not fillings and section.bottom < self.storey.elevation + _HIGHEST_SILL):
                parts["doorways" if is_door else "archways"].append(
                    buffered(polygons_of(area.intersection(gap, grid_size=sizes.GRID)), 2 * sizes.GRID)
                )
                area = polygons_of(area.difference(gap, grid_size=sizes.GRID))
        parts["solids"].append(united([area]))

    def _note(self, account: Account) -> None:
        def listed(kinds: Counter[str]) -> str:
            return ", ".join(f"{count} {kind}" for kind, count in kinds.most_common())

        account.assumed.append(
            f"The storey is cut {CUT_HEIGHT:g} m above its floor. What blocks there: "
            f"{listed(self.blocking) or 'nothing'}, and windows. The borders of spaces do not."
        )
        if self.ignored:
            account.dropped.append(f"Elements that are taken not to block: {listed(self.ignored)}.")
        if self.failed:
            first = self.failed[0]
            account.dropped.append(
                f"{counted(len(self.failed), 'element')} whose shape could not be built, such as "
                f"{first.is_a()} #{first.id()}. Check the picture for missing walls."
            )


def _bridge(wall: Geometry, opening: Geometry) -> list[Geometry]:
    """The piece of wall that an opening took, if the wall's body came with the hole already in it.

    A Reference View model has such bodies. With the piece put back, they are like any other.
    """
    if wall.intersection(opening).area > sizes.SMALL_GAP * sizes.LINE_THICKNESS:
        return []
    jambs = wall.intersection(buffered(opening, sizes.LINE_THICKNESS))
    # An opening at a wall's end has only one jamb, and then its own outline has to do.
    return [jambs.convex_hull if shapely.get_num_geometries(jambs) > 1 else opening] if jambs.area else []
