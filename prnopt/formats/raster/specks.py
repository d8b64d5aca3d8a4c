"""Tells posts from noise among the small blobs on a floor."""

from __future__ import annotations

import numpy as np

from prnopt.formats.account import Account, counted

SPECK_AREA = 0.02  # Square metres.
SPECK_PIXELS = 4  # So many are a speck too, unless they cover LEAST_POST.
LEAST_POST = 0.05  # Square metres.
SHADOW_AREA = 0.5  # Square metres of unknown cells with no obstacle among them.
_ALONE = 0.5  # Metres. A post in a row has no other speck this near.
_POST_SPACING = (1.0, 12.0)  # Metres.
_PLAY = 1.5  # Pixels by which a post may be out of its row.
_MOST_CANDIDATES = 1000


def without_specks(free: np.ndarray, struck: np.ndarray, pixel: float, account: Account) -> np.ndarray:
    """The free pixels with the noise among them. `struck` marks where an obstacle was seen."""
    from scipy import ndimage

    labels, count = ndimage.label(~free, np.ones((3, 3)))
    sizes, hits = (np.bincount(labels[where], minlength=count + 1) for where in (~free, struck & ~free))
    inner = np.ones(count + 1, dtype=bool)
    inner[np.concatenate([[0], labels[0], labels[-1], labels[:, 0], labels[:, -1]])] = False
    most = int(max(SPECK_AREA / pixel**2, min(SPECK_PIXELS, LEAST_POST / pixel**2)) + 1e-9)
    specks = inner & (hits > 0) & (hits <= most) & (sizes * pixel**2 <= SHADOW_AREA)
    shadows = inner & (hits == 0) & (sizes * pixel**2 <= SHADOW_AREA)
    candidates = np.flatnonzero(specks & (hits > 1))
    rows, columns = np.nonzero(specks[labels])
    sums = [np.bincount(labels[rows, columns], axis, count + 1)[candidates] for axis in (columns, rows)]
    posts = candidates[_in_rows(np.column_stack(sums) / sizes[candidates, None], pixel)]
    specks[posts] = False
    if len(posts):
        account.assumed.append(
            f"Kept {counted(len(posts), 'speck')} as posts: they stand in evenly spaced rows."
        )
    if specks.any():
        account.dropped.append(
            f"{counted(specks.sum(), 'free-standing speck')} of up to {counted(most, 'pixel')} "
            f"({most * pixel**2:.3g} m²), as noise or the legs of furniture. Larger blobs are obstacles."
        )
    if shadows.any():
        account.dropped.append(
            f"{counted(shadows.sum(), 'unknown spot')} of up to {SHADOW_AREA:g} m² amid free cells; "
            "they count as floor."
        )
    return free | (specks | shadows)[labels]


def _in_rows(centres: np.ndarray, pixel: float) -> np.ndarray:
    """Which centres stand alone in evenly spaced rows of three, if far more do than chance would have."""
    from scipy.spatial import KDTree

    chosen = np.zeros(len(centres), dtype=bool)
    if not 3 <= len(centres) <= _MOST_CANDIDATES:
        return chosen
    alone = np.flatnonzero(KDTree(centres).query(centres, k=2)[0][:, 1] * pixel > _ALONE)
    points = centres[alone]
    if len(points) < 3:
        return chosen
    tree = KDTree(points)
    first, last = tree.query_pairs(2 * _POST_SPACING[1] / pixel, output_type="ndarray").T
    apart = np.hypot(*(points[first] - points[last]).T) * pixel >= 2 * _POST_SPACING[0]
    first, last = first[apart], last[apart]
    off, middle = tree.query((points[first] + points[last]) / 2)
    exact = off <= _PLAY / 2
    # Chance puts specks as thickly around a row's middle as on it.
    around = tree.query_ball_point((points[first] + points[last]) / 2, 5 * _PLAY, return_length=True)
    if exact.sum() >= max(2, 10 * (np.sum(around) - exact.sum()) / 99):
        rows = np.column_stack([first, middle, last])[exact]
        chosen[alone[rows[_supported(rows, points)]]] = True
    return chosen


def _supported(rows: np.ndarray, points: np.ndarray) -> np.ndarray:
    """The rows whose step another row has too; a lone one may still be chance."""
    from scipy.spatial import KDTree

    steps = points[rows[:, 2]] - points[rows[:, 0]]
    return KDTree(np.concatenate([steps, -steps])).query_ball_point(steps, 2 * _PLAY, return_length=True) > 1
