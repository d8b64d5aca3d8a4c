"""Settles a drawing's units from its header, its size and its doors."""

from __future__ import annotations

import numpy as np

from prnopt.formats.account import Account
from prnopt.formats.dxf.entities import Stroke
from prnopt.formats.reading import METRES_PER_UNIT
from prnopt.formats.walls.swings import arc_of, fits_a_door
from prnopt.model import InputError

# The values of $INSUNITS. A US survey foot differs from a foot by two parts in a million.
_DECLARED = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 21: "ft", 22: "in"}
_PLAUSIBLE = (3.0, 600.0)  # Metres, for a building's longer side.
_FEWEST_DOORS = 3


def choose_units(
    code: int, given: str | None, walls: list[Stroke], doors: list[Stroke], account: Account
) -> str:
    size = np.ptp(np.concatenate([stroke.paths[0] for stroke in walls]), axis=0)
    declared = _DECLARED.get(code)
    if given:
        account.assumed.append(f"Units: {_sized(given, size)}, as given.")
        return given
    plausible = [
        u for u, metres in METRES_PER_UNIT.items() if _PLAUSIBLE[0] <= size.max() * metres <= _PLAUSIBLE[1]
    ]
    by_doors = _units_by_doors(doors)
    if declared in plausible and (declared in by_doors or not by_doors):
        account.assumed.append(f"Units: {_sized(declared, size)}, as the file declares.")
        return str(declared)
    if declared:
        fault = "its doors an unlikely width" if declared in plausible else "an unlikely building"
        doubt = f"declares {_sized(declared, size)}, which makes {fault}"
    else:
        doubt = f"declares units of code {code}, which are not read" if code else "declares no units"
    agreed = [units for units in by_doors if units in plausible]
    if len(agreed) == 1 and declared not in plausible:
        account.assumed.append(
            f"Units: {_sized(agreed[0], size)}. The file {doubt}, and no other unit makes its door swings "
            "as wide as doors. --units overrides this."
        )
        return agreed[0]
    likely = sorted(
        agreed or plausible, key=lambda units: abs(np.log(size.max() * METRES_PER_UNIT[units] / 15))
    )
    choices = " or ".join(f"--units {_sized(units, size)}" for units in likely or METRES_PER_UNIT)
    raise InputError(f"the file {doubt}. Name the units: {choices}.")


def _sized(units: str | None, size: np.ndarray) -> str:
    width, height = size * METRES_PER_UNIT[str(units)]
    digits = 2 if max(width, height) < _PLAUSIBLE[0] else 1
    return f"{units} (walls {width:,.{digits}f} m by {height:,.{digits}f} m)"


def _units_by_doors(doors: list[Stroke]) -> list[str]:
    """The units in which the quarter circles on the door layers are as wide as doors."""
    arcs = (arc_of(path) for stroke in doors if stroke.kind in ("curve", "loop") for path in stroke.paths)
    radii = np.array([arc.radius for arc in arcs if arc and 75 <= arc.degrees <= 105])
    # Handles and hinges are drawn with arcs too, but with far smaller ones.
    radii = radii[radii > radii.max(initial=0) / 4]
    if len(radii) < _FEWEST_DOORS:
        return []
    return [
        units for units, metres in METRES_PER_UNIT.items() if fits_a_door(float(np.median(radii)) * metres)
    ]
