"""Rechecking the evidence for lower bounds. Each check returns why the claim fails, or None."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from itertools import compress

import numpy as np

from prnopt.compute.deadline import Deadline
from prnopt.geometry.visibility.los_areas import points_within
from prnopt.milp.relaxation import solve_below_size
from prnopt.model import Certificate, InputError, limits, tolerance
from prnopt.service.capacity import MOST_CORNERS, MOST_POLYGONS
from prnopt.service.groups import have_groups
from prnopt.service.scene import Scene, within
from prnopt.service.witnesses import Witnesses
from prnopt.verify import partial_coverage
from prnopt.verify.separation_cells import separation_applies, separation_bounds
from prnopt.verify.witness_models import (
    complete_cover,
    first_overlap,
    weight_in_sight,
)

MAX_WEIGHT = 2**36  # Sums over millions of witnesses then stay exact in 64 bits.
_AROUND = np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)])


def _points(certificate: Certificate) -> np.ndarray:
    return np.reshape(np.array(certificate.points, dtype=float), (-1, 2))


def _rows(scene: Scene, certificate: Certificate, deadline: Deadline) -> Witnesses:
    """The regions that a certificate lists. Their demands are worked out here, and never taken from it."""
    witnesses = Witnesses.at(scene, _points(certificate), deadline)
    if certificate.excluded is None:
        return witnesses
    polygons = [
        [scene.local(np.reshape(corners, (-1, 2))) for corners in own] for own in certificate.excluded
    ]
    return witnesses.excluding(scene, polygons)


def _hidden_set(scene: Scene, certificate: Certificate, claim: int, deadline: Deadline) -> str | None:
    witnesses = Witnesses.at(scene, _points(certificate), deadline)
    if witnesses.demands.sum() < claim:
        return f"its {len(witnesses.demands)} hidden points need only {witnesses.demands.sum()} PRNs"
    if pair := first_overlap(witnesses.los_areas, deadline):
        first, second = (_place(scene, witnesses.points[k]) for k in pair)
        return f"one PRN could see both {first} and {second}"
    return None


def _weighted(
    scene: Scene, certificate: Certificate, claim: int, deadline: Deadline, allowance: float = 0.0
) -> str | None:
    """With fewer PRNs than claimed, one would have to see more weight than any position does."""
    points, weights = _points(certificate), np.array(certificate.weights, dtype=np.int64)
    radius = certificate.radius
    if radius is None:
        witnesses = _rows(scene, certificate, deadline)
        total = int(weights @ witnesses.demands)
    elif not 0 < radius < scene.diagonal or partial_coverage.discs_overlap(points, radius):
        return "its discs overlap"
    else:
        witnesses = Witnesses.at(scene, points, deadline, partial_coverage.disc_sight(scene, radius))
        total = partial_coverage.weight_kept(
            weights * witnesses.demands, partial_coverage.disc_areas(scene, points, radius), allowance
        )
    if total <= 0:
        return "its witnesses weigh nothing"
    if claim == 1:
        return None
    # With one PRN fewer than claimed, some PRN would have to see more than this.
    level = (total - 1) // (claim - 1)
    found = weight_in_sight(scene, witnesses.los_areas, weights, level, deadline)
    if found.ceiling.max(initial=0) > level:
        return (
            f"a PRN near {_place(scene, found.deepest[found.ceiling.argmax()])} sees too much of its weight"
        )
    return None


def _witness_ilp(scene: Scene, certificate: Certificate, claim: int, deadline: Deadline) -> str | None:
    _, cover = complete_cover(scene, _rows(scene, certificate, deadline), deadline)
    bound = solve_below_size(cover, claim, deadline).bound
    return None if bound >= claim else f"{bound:.0f} PRNs can see its witnesses"


def _separation(scene: Scene, certificate: Certificate, claim: int, deadline: Deadline) -> str | None:
    if certificate.excluded is not None:
        check = _weighted if any(certificate.weights or ()) else _witness_ilp
        return check(scene, certificate, claim, deadline)
    if not certificate.cell_sizes or not separation_applies(scene, certificate.cell_sizes[0]):
        return "it needs excluded polygons, or a cell size above 0 and below the MSD"
    bound = 0.0
    try:
        for bound in separation_bounds(scene, _points(certificate), certificate.cell_sizes[0], deadline):
            if bound >= claim:
                return None
    except InputError:
        return "its cells are too small to check"
    return f"its model is met by {bound:.0f} PRNs"


_CHECKS: dict[str, Callable[[Scene, Certificate, int, Deadline], str | None]] = {
    "hidden-set": _hidden_set,
    "lp": _weighted,
    "witness-ilp": _witness_ilp,
    "separation": _separation,
}


def _place(scene: Scene, point: np.ndarray) -> str:
    x, y = scene.world(point)
    return f"({x:.6g}, {y:.6g})"


def _on_part(part: Scene, certificate: Certificate) -> Certificate:
    here = part.on_floor(_points(certificate))
    weights = None if certificate.weights is None else tuple(np.array(certificate.weights, np.int64)[here])
    excluded = certificate.excluded and tuple(compress(certificate.excluded, here))
    return replace(certificate, points=tuple(_points(certificate)[here]), weights=weights, excluded=excluded)


def _all_served(scene: Scene, prns: np.ndarray, points: np.ndarray) -> bool:
    """Leniently, since a witness may lie within rounding of the edge of what is served."""
    seen = points_within(scene.generous_sight.of_witnesses(points), prns)
    if not have_groups(scene.generous_group_rule, prns, seen).all():
        return False
    if not (scene.rule.has_criteria or scene.problem.requirement.margin):
        return True
    # The generous rule knows neither criteria nor a margin. So the point, or one right beside it, must pass.
    beside = points[:, None] + tolerance.SNAP * scene.diagonal * _AROUND
    served = scene.subproblem(existing=prns).served(prns[:0], beside.reshape(-1, 2))
    return bool(served.reshape(len(points), -1).any(axis=1).all())


def _malformed(scene: Scene, name: str, certificate: Certificate) -> str | None:
    """What is wrong with the certificate's form, whatever it claims."""
    points, weights, parts = _points(certificate), certificate.weights, certificate.parts
    if not len(points):
        return "it has no points"
    if not (inside := within(scene.service, points, scene.hair)).all():
        return f"its point {_place(scene, points[inside.argmin()])} is not in the service area"
    if (weights is not None or name == "lp") and len(weights or ()) != len(points):
        return "it needs one weight a witness"
    if not all(0 <= weight <= MAX_WEIGHT for weight in weights or ()):
        return f"its weights must be from 0 to {MAX_WEIGHT}"
    if certificate.excluded is not None:
        if name != "separation" or len(certificate.excluded) != len(points):
            return "only the separation bound excludes polygons, and it needs a list of them for each witness"
        sizes = [[len(corners) for corners in own] for own in certificate.excluded]
        if not all(len(own) <= MOST_POLYGONS and all(3 <= n <= MOST_CORNERS for n in own) for own in sizes):
            return f"a row may exclude up to {MOST_POLYGONS} polygons, each of 3 to {MOST_CORNERS} corners"
    if parts is not None and (len(parts) != len(scene.parts) or min(parts) < 0):
        return f"it needs one bound for each of the floor's {len(scene.parts)} parts"
    return None


class BoundChecker:
    """Checks the bounds of one result.

    `allowance` is the area that may stay unserved, or None if none may. If the deployment is partial,
    `served_by` is its PRNs: a bound then speaks of serving what they serve.
    """

    def __init__(
        self,
        scene: Scene,
        certificates: Mapping[str, Certificate],
        allowance: float | None,
        served_by: np.ndarray | None,
        deadline: Deadline,
    ) -> None:
        self.scene, self.allowance, self.served_by, self.deadline = scene, allowance, served_by, deadline
        self.certificates = {
            name: replace(certificate, points=tuple(scene.local(_points(certificate))))
            for name, certificate in certificates.items()
        }
        self.failure = cache(self._failure)

    def _failure(self, name: str, value: int) -> str | None:
        claim = value - len(self.scene.existing)
        if claim <= 0:
            return None
        if name == "area" and self.allowance is not None:
            most = partial_coverage.area_bound(self.scene, self.allowance)
            return None if most >= claim else f"the area needs only {most} PRNs"
        if name == "parts":
            return self._parts(claim)
        if name not in _CHECKS or name not in self.certificates:
            return "there is no certificate for it"
        if claim > limits.MAX_PRNS:
            return f"it is above the limit of {limits.MAX_PRNS:,} PRNs"
        certificate = self.certificates[name]
        if failure := _malformed(self.scene, name, certificate):
            return failure
        if self.allowance is not None:
            if name != "lp" or certificate.radius is None:
                return "it assumes that every point is served"
            return _weighted(self.scene, certificate, claim, self.deadline, self.allowance)
        if certificate.radius is not None:
            return "its witnesses must be points"
        if self.served_by is not None and not _all_served(self.scene, self.served_by, _points(certificate)):
            return "it rests on points that the deployment leaves unserved"
        return self._by_parts(name, certificate, claim)

    def _by_parts(self, name: str, certificate: Certificate, claim: int) -> str | None:
        if certificate.parts is None:
            return _CHECKS[name](self.scene, certificate, claim, self.deadline)
        if sum(certificate.parts) < claim:
            return f"its parts add up to {sum(certificate.parts)}"
        for index, (part, share) in enumerate(zip(self.scene.parts, certificate.parts, strict=True)):
            own = replace(_on_part(part, certificate), cell_sizes=(certificate.cell_sizes or ())[index:])
            if share > 0 and (failure := _CHECKS[name](part, own, share, self.deadline)):
                return failure
        return None

    def _parts(self, claim: int) -> str | None:
        """The sum over the floor's parts of the best bound on each."""
        if self.allowance is not None:
            return "it assumes that every point is served"
        shares = [np.zeros(len(self.scene.parts), np.int64)]
        for name, certificate in self.certificates.items():
            if name not in _CHECKS:
                continue
            if failure := _malformed(self.scene, name, certificate):
                return failure
            if certificate.parts is None and name == "hidden-set":
                on_parts = [_on_part(part, certificate) for part in self.scene.parts]
                needs = zip(self.scene.parts, map(_points, on_parts), strict=True)
                parts = tuple(
                    int(Witnesses.at(part, points, self.deadline).demands.sum()) for part, points in needs
                )
            else:
                parts = certificate.parts or ()
            if sum(parts) > 0:
                if failure := self.failure(name, sum(parts) + len(self.scene.existing)):
                    return failure
                shares.append(np.array(parts))
        total = int(np.max(shares, axis=0).sum())
        return None if total >= claim else f"the parts' best bounds add up to {total}"
