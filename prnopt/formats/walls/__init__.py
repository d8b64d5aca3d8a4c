"""From the walls, doors and windows of a plan, in metres, to the floor between them."""

from prnopt.formats.walls.floor import floor_between
from prnopt.formats.walls.plan import NoFloorError, Plan

__all__ = ["NoFloorError", "Plan", "floor_between"]
