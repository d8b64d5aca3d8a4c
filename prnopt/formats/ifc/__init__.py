"""IFC building models. docs/plans.md gives the rules."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import shapely
from shapely import Geometry

from prnopt.formats.account import Account, extent_of
from prnopt.formats.fields import naming
from prnopt.formats.ifc.cut import CUT_HEIGHT, Cut
from prnopt.formats.ifc.heights import add_low_obstacles
from prnopt.formats.ifc.model import load
from prnopt.formats.ifc.storeys import Storey, choices, choose_storey, storeys_of
from prnopt.formats.reading import METRES_PER_UNIT, Reading, ReadOptions
from prnopt.formats.units import rings_of, unit_frame
from prnopt.formats.walls import NoFloorError, Plan, floor_between, sizes
from prnopt.formats.walls.linework import filled
from prnopt.model import Frame, InputError

_WIDEST_STOREY = 2000.0  # Metres.
_OUTDOOR_WORDS = (
    r"bal[ck]on|terra[sczç]|loggia|porch|patio|veranda|deck|gar[dt]en|yard|roof|dach|outdoor|exterior"
)


def read(path: Path, options: ReadOptions) -> Reading:
    with naming(path):
        model = load(path)
        try:
            return _reading(model, path.stem, options)
        except InputError:
            raise
        except (AttributeError, IndexError, RuntimeError, TypeError, ValueError) as error:
            # The parser accepts entities with missing or mistyped attributes, which fail when they are used.
            raise InputError(f"the model is damaged ({error}). Export it again.") from error


def _reading(model: Any, name: str, options: ReadOptions) -> Reading:
    account = Account()
    account.frame = _frame(model, options.units, account)
    storeys = storeys_of(model)
    storey = choose_storey(storeys, options.level)
    account.assumed.append(f'Storey: "{storey.name}", at {storey.elevation:.2f} m.')
    cut = Cut(model, storey, storeys, add_low_obstacles(model, storey, account) if options.heights else ())
    plan = cut.plan(account)
    drawn = [*plan.solids, *plan.lines, *plan.doorways]
    floor = _floor(plan, drawn, storey, storeys, options, account)
    spaces = list(cut.spaces())
    _note_spaces_outside(spaces, floor, account)
    return account.reading(
        floor,
        name,
        "IFC",
        levels=tuple(storey.name for storey in storeys),
        source_lines=rings_of([*drawn, *(area for _, area in spaces)]),
    )


def _floor(
    plan: Plan,
    drawn: list[Geometry],
    storey: Storey,
    storeys: list[Storey],
    options: ReadOptions,
    account: Account,
) -> Geometry:
    others = choices([other for other in storeys if other is not storey])
    remedy = f"Choose another storey: {others}." if others else "Check the model."
    place = f'{CUT_HEIGHT:g} m above storey "{storey.name}"'
    if not drawn:
        raise InputError(f"no wall stands {place}. {remedy} If the model's units are wrong, give --units.")
    west, south, east, north = shapely.total_bounds(drawn)
    size = f"{east - west:,.1f} m by {north - south:,.1f} m"
    if max(east - west, north - south) > _WIDEST_STOREY:
        raise InputError(f"the walls span {size}, and the limit is {_WIDEST_STOREY:,.0f} m. Check --units.")
    try:
        return floor_between(plan, options.doors, account, drafted=False)
    except NoFloorError as error:
        raise InputError(
            f"{place}, {error}. They span {size}; if that is wrong, give --units. {remedy}"
        ) from None


def _frame(model: Any, given: str | None, account: Account) -> Frame:
    from ifcopenshell.util.unit import calculate_unit_scale

    if given:
        _set_length_unit(model, METRES_PER_UNIT[given])
    metres = calculate_unit_scale(model)
    units = next((name for name, size in METRES_PER_UNIT.items() if abs(size / metres - 1) < 1e-9), None)
    source = (
        "as given" if given else "as the file declares" if _length_units(model) else "as the file names none"
    )
    account.assumed.append(f"Units: {units or f'{metres:g} m'}, {source}.")
    return unit_frame(units) if units else Frame(f"{metres:g} m", (1 / metres, 0, 0, 0, 1 / metres, 0))


def _length_units(model: Any) -> list[Any]:
    assignment = model.by_type("IfcProject")[0].UnitsInContext
    return [u for u in getattr(assignment, "Units", ()) if getattr(u, "UnitType", None) == "LENGTHUNIT"]


def _set_length_unit(model: Any, metres: float) -> None:
    """Overrule the unit in the loaded model, so that every shape is built at the given scale."""
    project = model.by_type("IfcProject")[0]
    metre = model.createIfcSIUnit(None, "LENGTHUNIT", None, "METRE")
    factor = model.createIfcMeasureWithUnit(model.createIfcLengthMeasure(metres), metre)
    length = model.createIfcDimensionalExponents(1, 0, 0, 0, 0, 0, 0)
    unit = model.createIfcConversionBasedUnit(length, "LENGTHUNIT", "given", factor)
    others = [u for u in getattr(project.UnitsInContext, "Units", ()) if u not in _length_units(model)]
    project.UnitsInContext = project.UnitsInContext or model.createIfcUnitAssignment([unit])
    project.UnitsInContext.Units = [*others, unit]


def _note_spaces_outside(spaces: list[tuple[Any, Geometry]], floor: Geometry, account: Account) -> None:
    indoors = filled([floor])
    outside = {
        f'"{space.LongName or space.Name or space.id()}"': area
        for space, area in spaces
        if area.difference(indoors).area > max(area.area / 2, sizes.SMALLEST_ROOM)
    }
    if outside:
        account.dropped.append(
            f"Spaces that the walls do not enclose: {', '.join(outside)}; {extent_of(outside.values())}."
        )
    warned = shapely.union_all([shapely.Polygon(), *account.left_out])
    rooms = {
        name: area
        for name, area in outside.items()
        if not re.search(_OUTDOOR_WORDS, name, re.IGNORECASE)
        and area.intersection(warned).area < area.area / 2
    }
    if rooms:
        account.warn_left_out(
            list(rooms.values()),
            f"The model has the spaces {', '.join(rooms)} there, but no walls around them. Unless they are "
            "outdoors, export the model with all its walls.",
        )
