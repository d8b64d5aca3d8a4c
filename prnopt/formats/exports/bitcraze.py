"""Anchor positions for Bitcraze's Loco Positioning System, as its client loads them."""

from __future__ import annotations

import numpy as np
import yaml

from prnopt.formats.exports.source import height_of
from prnopt.model import Frame, Layout, Result

_ANCHOR_IDS = 256
_TDOA2_ANCHOR_IDS = 8  # LOCODECK_NR_OF_TDOA2_ANCHORS in the Crazyflie's firmware.
_FAR = 4096.0  # Metres. Anchors store 32-bit floats, which from here on are half a millimetre or more apart.


def anchor_origin(layout: Layout) -> np.ndarray:
    """Where the anchors' (0, 0) lies in the layout: at its own (0, 0), unless the floor is far from that."""
    corner = np.floor(layout.floor.bounds[:2])
    return corner if np.abs(corner).max() > max(_FAR, 2 * layout.diagonal) else np.zeros(2)


def write(result: Result) -> tuple[str, list[str]]:
    layout = result.problem.layout
    origin, heights = anchor_origin(layout), [height_of(prn, result) for prn in result.prns]
    positions = result.positions - origin
    anchors = {
        id: {"x": x, "y": y, "z": float(z or 0.0)}
        for id, ((x, y), z) in enumerate(zip(positions.tolist(), heights, strict=True))
    }
    remarks = ["Anchor ids count from 0, so anchor 0 is the first PRN."]
    if None in heights:
        remarks.append("No mounting height was given (--mount-height), so z is 0. Enter the real heights.")
    if len(anchors) > _ANCHOR_IDS:
        remarks.append(f"There are {len(anchors)} anchors, but the system has only {_ANCHOR_IDS} ids.")
    if len(anchors) > _TDOA2_ANCHOR_IDS:
        remarks.append(
            f"There are {len(anchors)} anchors, but TDoA2 mode has only {_TDOA2_ANCHOR_IDS} ids. Use TDoA3."
        )
    if layout.frame != Frame():
        remarks.append("Positions are in the layout's metres, not in the source file's coordinates.")
    if origin.any():
        remarks.append(
            f"Positions are shifted: they count from ({origin[0]:.0f}, {origin[1]:.0f}), because anchors "
            "store 32-bit floats, which lose precision far from the origin."
        )
    if (error := np.abs(positions.astype(np.float32) - positions).max(initial=0)) > 0.001:
        remarks.append(f"Anchors store 32-bit floats, which round these positions by up to {error:.3f} m.")
    return "".join(f"# {remark}\n" for remark in remarks) + yaml.safe_dump(anchors), remarks
