"""Every tolerance. Lengths are shares of the floor's diagonal; docs/geometry.md gives the argument.

The order is what matters: rounding << NOISE << (BOUND_FACTOR - 1) * SLACK, and SLACK << SNAP < 1e-6.
"""

from __future__ import annotations

import math

SLACK = 1e-8  # The verifier moves walls back, and stretches the range, by this much.
MAX_SLACK = 1.5e-7  # SLACK grows up to this where far-off coordinates are too coarse for it.
BOUND_FACTOR = 1.1  # Bounds forgive more than the verifier, so no verified deployment undercuts one.
BOUND_MSD_FACTOR = 8  # The multiple of the slack that bounds forgive on the MSD.
PROOF_FACTOR = 1.05  # Exact proofs forgive more than the verifier, and less than the bounds.
PROOF_MSD_FACTOR = 3  # The multiple of that which they forgive on the MSD.
PROOF_TOLERANCE = 5  # The multiple of it that they state as their tolerance, since corners move further.
PROOF_STEP = 1 / 256  # Share of the slack by which a proof's cuts keep clear of what they follow.
HAIR = 1 / 32  # Share of the slack by which a PRN or a witness may miss its region.
NOISE = 1e-12  # A point this near to a cutting line counts as on it.
PARALLEL = 1e-13  # Radians within which a vertex is on a ray. Anything that matters spans 1e-9 or more.
SNAP = 5e-7  # A given position this near to where it may be is moved there.
ANGLE_SLACK = 1e-6  # Degrees.
BOUND_ANGLE_SLACK = 100 * ANGLE_SLACK  # What bounds forgive on the MSA.
AREA_SLACK = 1e-9  # Share of the service area by which two sums of the same pieces may differ.
ARC_DEPTH = 1e-4  # Share of the range by which a reported unserved region may reach inside a circle.
CRITERION_DEPTH = 2e-4  # The same along a criterion's contour, as a share of the way to the PRNs.
CRITERION_SLACK = 1e-6  # The shortfall forgiven in a cell: a share of a DOP target, or of 90° for the EVA.
BOUND_CRITERION_SLACK = 10 * CRITERION_SLACK  # What bounds forgive on a criterion.
AT_PRN = 5e-7  # A point this near to a PRN has no direction from it, and is excepted from the criteria.
ARC_SIDES = 96  # Sides of the polygon that stands in for a circle in a LoS area.
STANDOFF_SIDES = 16  # The same for the circle that a standoff draws about a corner. It errs by under 2%.
MARGIN_SIDES = (
    16  # The same for the circle of a margin, where it is not followed exactly. It errs by under 2%.
)
THIN = 1e-6  # An area no wider than this is no place to mount a PRN.
SOLVER_SLACK = 1e-4  # Taken off an integer solver's floating-point bound before it is rounded up.

Box = tuple[float, float, float, float]


def diagonal(box: Box) -> float:
    return math.hypot(box[2] - box[0], box[3] - box[1])


def slack(box: Box) -> float:
    """The length, in metres, that the verifier forgives on a floor with this bounding box."""
    return max(SLACK * diagonal(box), 64 * math.ulp(max(map(abs, box))))


def rule_hair(box: Box) -> float:
    """What the site rules forgive, in metres: far more than rounding, and far less than the slack."""
    return slack(box) / 8
