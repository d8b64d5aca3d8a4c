"""How precisely a deployment positions, as a result states it."""

from __future__ import annotations

import math
from dataclasses import dataclass

from prnopt.model.requirement import FIX_NAMES, Requirement

# A DOP above this is poor: a fix then errs by over 1 m, at a noise of 0.1 m in a range or 2° in a bearing.
POOR_DOP = {"toa": 10.0, "tdoa": 10.0, "aoa": 0.5}
# Flags that mend it, for a few more PRNs. In a corner, TDoA is poor unless a PRN is right there.
_REMEDIES = {"toa": "--dop 2", "tdoa": "--dop 3 --standoff 0.5", "aoa": "--dop 0.3"}


@dataclass(frozen=True)
class DopSummary:
    """The dilution of precision (DOP) at sampled points of the served floor, with the PRNs as planned.

    Attributes
    ----------
    fix : str
        The kind of fix: "toa", "tdoa" or "aoa". For "aoa", the DOP is in metres a degree.
    median, p95 : float
        The DOP that half of the area, and 95% of it, does not exceed.
    worst : float
        The largest DOP at any sample, those along the walls included. A point in between may be worse, unless
        the requirement has a `dop`, which is proved for every served point.
    poor_share : float
        The share of the area with a DOP above 10, or for "aoa" above 0.5.
    """

    fix: str
    median: float
    p95: float
    worst: float
    poor_share: float

    def figures(self, requirement: Requirement) -> str:
        """The figures in words, marked as sampled, and what is proved."""
        median, p95, worst = (
            f"{value:.3g}" if value < 1000 else "over 1000" if value < math.inf else "unbounded"
            for value in (self.median, self.p95, self.worst)
        )
        unit = " in m/°" if self.fix == "aoa" else ""
        words = f"{FIX_NAMES[self.fix]}{unit}, sampled: median {median}, 95% {p95}, worst {worst}"
        return words + (
            "" if requirement.dop is None else f"; proved: at most {requirement.dop:g} where served"
        )

    def advice(self, requirement: Requirement) -> str | None:
        """The flags that mend a poor DOP, unless the user has set a target of their own."""
        if requirement.dop is not None or self.worst <= POOR_DOP[self.fix]:
            return None
        where = f"on {self.poor_share:.0%} of the area" if self.poor_share >= 0.01 else "in places"
        return (
            f"fixes are poor {where}, with a DOP above {POOR_DOP[self.fix]:g}; "
            f"to plan for precision, add {_REMEDIES[self.fix]}"
        )
