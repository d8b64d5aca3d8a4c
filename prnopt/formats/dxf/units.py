"""Settles a drawing's units from its header, its size and its doors."""

from __future__ import annotations

import numpy as np

from prnopt.formats.account import Account
from prnopt.formats.drawing.doorways import gap_width, swing_radius
from prnopt.formats.drawing.strokes import Stroke
from prnopt.formats.reading import METRES_PER_UNIT, USUAL_UNITS
from prnopt.formats.walls.swings import fits_a_door
from prnopt.model import InputError

# The values of $INSUNITS. A US survey foot differs from a foot by two parts in a million.
_DECLARED = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 10: "yd", 14: "dm", 21: "ft", 22: "in", 23: "yd"}
_PLAUSIBLE = (3.0, 600.0)  # Metres, for a building's longer side.
_GAP_WIDTHS = (0.45, 6.0)  # Metres. The usual gap in a building's walls is a doorway or a gate.


def choose_units(
    code: int, given: str | None, walls: list[Stroke], doors: list[Stroke], account: Account
) -> str:
    size = np.ptp(np.concatenate([stroke.paths[0] for stroke in walls]), axis=0)
    declared = _DECLARED.get(code)
    if given:
        account.assumed.append(f"Units: {_sized(given, size)}, as given.")
        if (radius := swing_radius(doors)) and not fits_a_door(width := radius * METRES_PER_UNIT[given]):
            account.warn(f"in {given}, the doors are {width:.2g} m wide, so --units may be wrong.")
        return given
    candidates = list(dict.fromkeys([*USUAL_UNITS, declared or "m"]))
    plausible = [u for u in candidates if _PLAUSIBLE[0] <= size.max() * METRES_PER_UNIT[u] <= _PLAUSIBLE[1]]
    by_doors = _making_a_door(swing_radius(doors), candidates)
    if declared in plausible and (declared in by_doors or not by_doors):
        account.assumed.append(f"Units: {_sized(declared, size)}, as the file declares.")
        if not by_doors:
            _check_doorways(gap_width(walls), str(declared), plausible, size, account)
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
        agreed or _making_a_door(gap_width(walls), plausible) or plausible,
        key=lambda units: abs(np.log(size.max() * METRES_PER_UNIT[units] / 15)),
    )
    choices = " or ".join(f"--units {_sized(units, size)}" for units in likely or USUAL_UNITS)
    raise InputError(f"the file {doubt}. Name the units: {choices}.")


def _sized(units: str | None, size: np.ndarray) -> str:
    width, height = size * METRES_PER_UNIT[str(units)]
    digits = 2 if max(width, height) < _PLAUSIBLE[0] else 1
    return f"{units} (walls {width:,.{digits}f} m by {height:,.{digits}f} m)"


def _making_a_door(width: float | None, candidates: list[str]) -> list[str]:
    """The units in which a width is that of a door."""
    return [units for units in candidates if width and fits_a_door(width * METRES_PER_UNIT[units])]


def _check_doorways(
    gap: float | None, declared: str, plausible: list[str], size: np.ndarray, account: Account
) -> None:
    """Warn if the gaps in the walls are doorways in another unit, and not in the declared one."""
    others = _making_a_door(gap, plausible)
    if gap and others and not _GAP_WIDTHS[0] < (width := gap * METRES_PER_UNIT[declared]) < _GAP_WIDTHS[1]:
        account.warn(
            f"the file declares {_sized(declared, size)}, which makes its doorways {width:.2g} m wide. "
            f"They are as wide as doors with {' or '.join(f'--units {_sized(u, size)}' for u in others)}."
        )
