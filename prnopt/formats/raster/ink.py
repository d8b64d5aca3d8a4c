"""Sorts the ink of a picture into walls, thin lines and patterns. Lengths are in metres."""

from __future__ import annotations

import numpy as np

from prnopt.formats.account import Account, counted
from prnopt.formats.walls import sizes

DARK, LIGHT = 128, 216  # Shades under the first are dark, and those from the second up are paper.
_THICKEST_LINE = 0.06  # Anything thicker may be a wall.
_WALL_TO_LINE = 3  # Thin lines are told from walls only where the walls are this many times as thick.
_SHORTEST_GREY_WALL = 1.0
_FEWEST_CELLS = 6  # Of a pattern.
_EIGHT_WAYS = np.ones((3, 3))


def grey_walls(shades: np.ndarray, pixel: float, account: Account) -> np.ndarray:
    """The grey pixels that form long strips as thick as walls. Wider grey shades a room."""
    from scipy import ndimage

    grey = (shades >= DARK) & (shades < LIGHT)
    # Two pixels at least, since the blurred edge of a dark line is grey too.
    strips = _at_least(grey, max(2, round(_THICKEST_LINE / pixel)))
    wide = _at_least(strips, round(sizes.THICKEST_WALL / pixel) + 1)
    strips &= ~ndimage.maximum_filter(wide, max(3, round(sizes.THICKEST_WALL / pixel)))
    labels, _ = ndimage.label(strips, _EIGHT_WAYS)
    lengths = [max(side.stop - side.start for side in box) * pixel for box in ndimage.find_objects(labels)]
    long = np.array([0, *lengths]) >= _SHORTEST_GREY_WALL
    walls = long[labels]
    if long.any():
        account.assumed.append(f"Grey strips as thick as walls ({long.sum()}) block, as dark ones do.")
        # The pixels between a grey wall and a dark one are a blend of both.
        walls |= grey & ndimage.maximum_filter(walls, 5)
    if (others := grey & ~walls & ~ndimage.maximum_filter(shades < DARK, 3)).sum() * pixel**2 > 0.05:
        account.dropped.append(f"{others.sum() * pixel**2:.1f} m² of light grey lines and shading.")
    return walls


def thin_lines(dark: np.ndarray, pixel: float) -> np.ndarray:
    """The dark pixels in lines far thinner than the walls: dimensions, lettering, symbols and glazing."""
    from scipy import ndimage

    for width in range(int(_THICKEST_LINE / pixel + 1e-9), 0, -1):
        if _at_least(dark, _WALL_TO_LINE * width).sum() > dark.sum() / 4:
            # Grown back by a pixel, since a square does not fit the steps along a slanted wall.
            return dark & ~ndimage.maximum_filter(_at_least(dark, width + 1), 3)
    return np.zeros_like(dark)


def patterns_among(thin: np.ndarray, dark: np.ndarray, pixel: float, account: Account) -> np.ndarray:
    """The thin lines that part a space into many small cells, as tiles, hatching and stairs do."""
    from scipy import ndimage

    cells, count = ndimage.label(~dark)
    small = np.bincount(cells.ravel(), minlength=count + 1) * pixel**2 < sizes.SMALLEST_ROOM
    small[0] = False
    reach = 2 * int(_THICKEST_LINE / pixel + 2) + 1
    groups, _ = ndimage.label(
        ndimage.maximum_filter(small[cells], reach) & (thin | small[cells]), _EIGHT_WAYS
    )
    numbers, first = np.unique(cells, return_index=True)
    members = np.bincount(groups.ravel()[first[small[numbers]]], minlength=groups.max() + 1)
    areas = np.bincount(groups.ravel()) * pixel**2
    patterned = (members >= _FEWEST_CELLS) & (areas >= sizes.SMALLEST_ROOM)
    patterned[0] = False
    if patterned.any():
        account.dropped.append(
            f"{counted(patterned.sum(), 'pattern')} of thin lines, such as tiles or stairs, over "
            f"{areas[patterned].sum():.1f} m². They do not block."
        )
    return thin & patterned[groups]


def _at_least(mask: np.ndarray, side: int) -> np.ndarray:
    """The pixels of a mask that a square of so many pixels can reach."""
    from scipy import ndimage

    return ndimage.grey_opening(mask, size=(side, side))
