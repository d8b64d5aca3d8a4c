"""Finds the floor among the free cells of a scan."""

from __future__ import annotations

import numpy as np

from prnopt.formats.account import Account, counted
from prnopt.formats.walls import sizes

_LEAST_WALLED = 0.5  # Share of its outline along which a doubtful space must have been seen to end.
WIDEST_FAN = 1.5  # Metres.


def wide_cells(free: np.ndarray, struck: np.ndarray, pixel: float, account: Account) -> np.ndarray:
    """The free cells without cracks, and without the fans of rays that a laser casts through a gap."""
    wide = _opened(free, sizes.NARROWEST_SLOT / pixel)
    if cracks := int(free.sum() - wide.sum()):
        account.dropped.append(
            f"{cracks * pixel**2:.1f} m² of free cells in strips under about {sizes.NARROWEST_SLOT:g} m wide."
        )
    fans = _fans(wide, struck, pixel)
    if fans.any():
        account.dropped.append(
            f"{fans.sum() * pixel**2:.1f} m² of laser fans: dead ends narrower than {WIDEST_FAN:g} m "
            "that are bounded mostly by unknown cells."
        )
    return wide & ~fans


def _opened(free: np.ndarray, width: float) -> np.ndarray:
    """The cells that a disc or an upright square of that many pixels can reach; the square keeps corners."""
    from scipy import ndimage

    side = max(round(width - 0.01), 1)
    padded = np.pad(free, 1)
    wide = ndimage.grey_opening(padded, size=(side, side), mode="constant")
    centres = ndimage.distance_transform_edt(padded) > side / 2
    if centres.any():
        wide |= padded & (ndimage.distance_transform_edt(~centres) <= side / 2)
    return wide[1:-1, 1:-1]


def _fans(free: np.ndarray, struck: np.ndarray, pixel: float) -> np.ndarray:
    from scipy import ndimage

    if not struck.any() or (free | struck).all():
        return np.zeros_like(free)
    core = _opened(free, WIDEST_FAN / pixel)
    labels, count = ndimage.label(free & ~core)
    contacts, _ = ndimage.label((labels > 0) & ndimage.binary_dilation(core), np.ones((3, 3)))
    _, firsts = np.unique(contacts[contacts > 0], return_index=True)
    ways_in = np.bincount(labels[contacts > 0][firsts], minlength=count + 1)
    # The corner of a room is smaller than this.
    long = np.bincount(labels[labels > 0], minlength=count + 1) * pixel**2 > WIDEST_FAN**2 / 4
    return (long & (ways_in == 1) & ~_walled(labels, count, free, struck))[labels]


def _walled(labels: np.ndarray, count: int, free: np.ndarray, struck: np.ndarray) -> np.ndarray:
    """For each label, whether obstacles were seen along most of the outline that it has."""
    from scipy import ndimage

    rim = free & ~ndimage.binary_erosion(free)
    seen = rim & ndimage.maximum_filter(struck, size=5)
    rims, walls = (np.bincount(labels[where], minlength=count + 1) for where in (rim, seen))
    return walls >= _LEAST_WALLED * rims


def indoor_cells(free: np.ndarray, struck: np.ndarray, pixel: float, account: Account) -> np.ndarray:
    """The free cells without the ground around the building, and without scraps seen through gaps."""
    from scipy import ndimage

    labels, count = ndimage.label(free)
    areas = np.bincount(labels[free], minlength=count + 1) * pixel**2
    kept = areas >= sizes.SMALLEST_ROOM
    border = np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]])
    around = int(np.bincount(border).argmax())
    if around and (border == around).mean() > 0.5 and areas[kept].sum() > 1.25 * areas[around]:
        kept[around] = False
        account.dropped.append(f"{areas[around]:.1f} m² of free cells around the walls, as outdoors.")
        areas[around] = 0
    kept &= _walled(labels, count, free, struck) | (areas >= areas.max() / 10)
    if scraps := int(((areas > 0) & ~kept).sum()):
        account.dropped.append(
            f"{counted(scraps, 'cut-off space')}, {areas[~kept].sum():.1f} m² in all: under "
            f"{sizes.SMALLEST_ROOM:g} m², or small and bounded mostly by unknown cells."
        )
    return kept[labels]
