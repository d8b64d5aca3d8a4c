"""The tree that cuts the mountable set until each leaf is light, or has no rows but those of a candidate."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from prnopt.check_proof import Convex, NotProved, Row, cells_covering, place
from prnopt.compute.deadline import Deadline
from prnopt.proofs.fans import Wedges, wedges_in
from prnopt.proofs.plane import Plane, line_along
from prnopt.proofs.relaxation import Relaxation
from prnopt.proofs.trees import Node, grow


class Goal(NamedTuple):
    """A leaf is light if its rows weigh at most `light`. `candidates` is a table of candidates by rows."""

    weights: np.ndarray
    light: int
    candidates: np.ndarray


class _Excluded(NamedTuple):
    """Polygon i belongs to row `owners[i]`, and lies to the left of its `sides[i]`, of which some repeat."""

    owners: np.ndarray
    sides: np.ndarray


class _State(NamedTuple):
    """The rows that a cell may meet, with what matters of their LoS areas and excluded polygons there."""

    rows: np.ndarray
    wedges: Wedges
    excluded: _Excluded


def candidate_tree(relaxation: Relaxation, rows: list[Row], goal: Goal, deadline: Deadline) -> dict[str, Any]:
    """The `triangles` and `nodes` of a proof's `bound`."""
    plane, mountable = relaxation.plane, relaxation.stated.mountable
    triangles = plane.triangles(mountable)
    roots = cells_covering(mountable, triangles)
    excluded = _excluded_by(plane, rows)
    wedges = wedges_in(plane, roots, [row.fan for row in rows], relaxation.reach, deadline)
    states = (_State(np.unique(own.owners), own, excluded) for own in wedges)
    return {
        "triangles": triangles,
        "nodes": grow(zip(roots, states, strict=True), _Cutter(relaxation, rows, goal, deadline)),
    }


def _excluded_by(plane: Plane, rows: list[Row]) -> _Excluded:
    polygons = [(index, polygon) for index, row in enumerate(rows) for polygon in row.excluded]
    most = max((len(polygon.corners) for _, polygon in polygons), default=1)
    sides = np.empty((len(polygons), most, 3))
    for k, (_, polygon) in enumerate(polygons):
        corners = plane.floats(polygon.corners)
        own = [line_along(a, b - a) for a, b in zip(corners, np.roll(corners, -1, axis=0), strict=True)]
        sides[k] = own + own[-1:] * (most - len(own))
    return _Excluded(np.array([index for index, _ in polygons], int), sides)


class _Cutter:
    """Decides each cell's node.

    The rows that hold the cell's middle are light or belong to a candidate, or else the certificate is
    false. So a cell that is no leaf may meet a row that does not hold its middle, and is cut along that row.
    """

    def __init__(self, relaxation: Relaxation, rows: list[Row], goal: Goal, deadline: Deadline) -> None:
        self.plane, self.reach, self.goal, self.deadline = relaxation.plane, relaxation.reach, goal, deadline
        self.witnesses = self.plane.floats(row.witness for row in rows)
        packed = np.packbits(goal.candidates.T, axis=1, bitorder="little")
        self.candidates_of = [int.from_bytes(bits.tobytes(), "little") for bits in packed]

    def __call__(self, cell: Convex, state: _State) -> tuple[Node, _State]:
        self.deadline.check()
        corners = self.plane.floats(cell.corners)
        kept = self._narrowed(state, corners)
        dropped = np.setdiff1d(state.rows, kept.rows, assume_unique=True)
        node: Node = {"drop": dropped.tolist()} if len(dropped) else {}
        if self.goal.weights[kept.rows].sum() <= self.goal.light:
            return node, kept
        if having_all := self._candidates_with(kept.rows):
            return node | {"candidate": having_all.bit_length() - 1}, kept
        return node | {"cut": self.plane.cut(self._best_cut(kept, corners))}, kept

    def _candidates_with(self, rows: np.ndarray) -> int:
        """As a set of bits."""
        bits = (1 << len(self.goal.candidates)) - 1
        for row in rows.tolist():
            if not (bits := bits & self.candidates_of[row]):
                break
        return bits

    def _narrowed(self, state: _State, corners: np.ndarray) -> _State:
        """Without the rows and wedges that the cell is clear of, and the polygons that it is outside."""
        step, (rows, wedges, excluded) = self.plane.step, state
        wedges = wedges.take(wedges.depths(corners).max(axis=2).min(axis=1) > -step / 2)
        alive = np.zeros(len(self.witnesses), bool)
        alive[wedges.owners] = True
        if self.reach < np.inf:
            alive[rows[_distances(self.witnesses[rows], corners, step) > self.reach + step / 2]] = False
        if len(excluded.owners):
            owners, sides = (part[alive[excluded.owners]] for part in excluded)
            depths = sides[:, :, :2] @ corners.T + sides[:, :, 2:]
            alive[owners[depths.min(axis=(1, 2)) > step / 2]] = False
            overlaps = depths.max(axis=2).min(axis=1) > 1.5 * step
            excluded = _Excluded(owners[overlaps], sides[overlaps])
        excluded = _Excluded(*(part[alive[excluded.owners]] for part in excluded))
        return _State(np.flatnonzero(alive), wedges.take(alive[wedges.owners]), excluded)

    def _best_cut(self, state: _State, corners: np.ndarray) -> np.ndarray:
        middle = corners.mean(axis=0)
        owners, lines = self._cuts_that_free(middle, state, corners)
        held = np.setdiff1d(state.rows, owners)
        worth = np.ones(len(owners))
        if having_held := self._candidates_with(held):
            size = (len(self.goal.candidates) + 7) // 8
            bits = np.frombuffer(having_held.to_bytes(size, "little"), np.uint8)
            options = self.goal.candidates[np.flatnonzero(np.unpackbits(bits, bitorder="little"))]
            worth = 1.0 - options[options[:, state.rows].sum(axis=1).argmax(), owners]
        elif self.goal.weights[held].sum() <= self.goal.light:
            worth = self.goal.weights[owners]
        else:
            where = place(self.plane.exact(middle[None])[0])
            raise NotProved(f"its certificate does not allow for a PRN at {where}")
        # A cut is better the more evenly it divides the cell.
        heights = lines[:, :2] @ corners.T + lines[:, 2:]
        near, far = heights.max(axis=1), -heights.min(axis=1)
        return lines[(worth * np.minimum(near, far) / (near + far)).argmax()]

    def _cuts_that_free(
        self, middle: np.ndarray, state: _State, corners: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The rows that do not hold the middle, some more than once, each with a line along its edge."""
        step, (rows, wedges, excluded) = self.plane.step, state
        depths = wedges.depths(middle[None])[:, :, 0]
        in_sight = np.zeros(len(self.witnesses), bool)
        in_sight[wedges.owners[depths.min(axis=1) > -2 * step]] = True
        hidden = np.flatnonzero(~in_sight[wedges.owners])
        owners = [wedges.owners[hidden]]
        lines = [wedges.rays[hidden, depths[hidden].argmin(axis=1)] + (0, 0, step)]
        if self.reach < np.inf:
            offsets = middle - self.witnesses[rows]
            distances = np.hypot(*offsets.T)
            beyond = distances > self.reach + 2 * step
            normals = offsets[beyond] / distances[beyond, None]
            owners.append(rows[beyond])
            lines.append(np.column_stack([normals, distances[beyond] - self.reach - step - normals @ middle]))
        if len(excluded.owners):
            around = (excluded.sides[:, :, :2] @ middle + excluded.sides[:, :, 2]).min(axis=1) > 2 * step
            sides = excluded.sides[around]
            crossed = (sides[:, :, :2] @ corners.T + sides[:, :, 2:]).min(axis=2).argmin(axis=1)
            owners.append(excluded.owners[around])
            lines.append(sides[np.arange(len(sides)), crossed] - (0, 0, step))
        return np.concatenate(owners), np.concatenate(lines)


def _distances(points: np.ndarray, corners: np.ndarray, step: float) -> np.ndarray:
    """From each point to a convex cell. Points and sides are complex numbers here."""
    starts = corners.view(complex)[:, 0]
    sides = np.append(starts[1:], starts[0]) - starts
    lengths = np.abs(sides)
    offsets = (points.view(complex) - starts) * np.exp(-1j * np.angle(sides))
    to_sides = np.abs(offsets - np.clip(offsets.real, 0, lengths)).min(axis=1)
    heights = offsets.imag[:, lengths > step]  # A shorter side has no reliable direction.
    return np.where((heights > step).all(axis=1) & (heights.shape[1] > 2), 0.0, to_sides)
