"""What a reader hands over to have its floor found."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from shapely import Geometry

from prnopt.formats.walls import sizes
from prnopt.formats.walls.ends import End
from prnopt.model import InputError


@dataclass(frozen=True)
class Plan:
    """A plan's parts, in metres.

    `lines` are the faces or the middles of walls, and `solids` are areas known to block. `doors` and
    `windows` are their symbols' lines, and `swings` are door leaves as they lie when shut. `doorways` are
    areas known to be doors, and `archways` areas known to be openings without one. `panes` are the areas of
    windows that are already among the solids, and `obstacles` are the solids that are certainly no rooms.
    The `surround` is solid only because it is the dark ground around a picture's floor.

    `passed_over` has the lines of each layer that was not chosen, and `unlikely` names those that are called
    something other than a wall. `remedy` tells the user how to mend a plan of this format.
    """

    lines: Sequence[Geometry] = ()
    solids: Sequence[Geometry] = ()
    doors: Sequence[Geometry] = ()
    swings: Sequence[Geometry] = ()
    windows: Sequence[Geometry] = ()
    doorways: Sequence[Geometry] = ()
    archways: Sequence[Geometry] = ()
    panes: Sequence[Geometry] = ()
    obstacles: Sequence[Geometry] = ()
    surround: Sequence[Geometry] = ()
    passed_over: Mapping[str, Geometry] = field(default_factory=dict)
    unlikely: Collection[str] = ()
    remedy: str = "Mend the plan if that is a room."


class Building(NamedTuple):
    """A floor, with what was found on the way to it.

    The `envelope` is all that cannot be reached from outdoors, and `walls` is the network of wall lines,
    which stop at the `ends`.
    `gaps` are the bare gaps in the outer wall that were closed, and `entrances` are the doors in it.
    `porches` are the spaces on the floor that lie outside the thick walls. No outer wall is over `thickest`.
    """

    floor: Geometry
    envelope: Geometry
    walls: np.ndarray
    ends: Sequence[End] = ()
    gaps: Sequence[Geometry] = ()
    entrances: Sequence[Geometry] = ()
    porches: Sequence[Geometry] = ()
    thickest: float = sizes.THICKEST_SHELL


class NoFloorError(InputError):
    """The walls do not enclose a floor. The reader adds the remedy."""
