"""What a reader hands over to have its floor found."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from shapely import Geometry

from prnopt.model import InputError


@dataclass(frozen=True)
class Plan:
    """A plan's parts, in metres.

    `lines` are the faces or the middles of walls, and `solids` are areas known to block. `doors` and
    `windows` are their symbols' lines, and `swings` are door leaves as they lie when shut. `doorways` are
    areas known to be doors, and `archways` areas known to be openings without one. `panes` are the areas of
    windows that are already among the solids.
    """

    lines: Sequence[Geometry] = ()
    solids: Sequence[Geometry] = ()
    doors: Sequence[Geometry] = ()
    swings: Sequence[Geometry] = ()
    windows: Sequence[Geometry] = ()
    doorways: Sequence[Geometry] = ()
    archways: Sequence[Geometry] = ()
    panes: Sequence[Geometry] = ()


class NoFloorError(InputError):
    """The walls do not enclose a floor. The reader adds the remedy."""
