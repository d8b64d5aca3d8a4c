"""A start for the search on large floors: a set cover whose columns are whole, compact groups.

Where the MSD is small beside the range, or walls make aisles, good deployments consist of compact groups.
A search that moves one PRN at a time is slow to rearrange those. Here a column is a well-separated group,
and it covers the witnesses that see all of its members, so swapping a group is a single step.

Each round searches for a smaller cover, and then adds groups near the chosen ones. The cover leaves small
gaps between its witnesses, which a local search closes by shifting groups. Groups do not share PRNs here: the
search that follows finds such savings.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
import shapely

from prnopt.compute.deadline import Deadline
from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.planar.grid import project
from prnopt.geometry.visibility.los_areas import points_within
from prnopt.milp.cover import Cover, useful_columns
from prnopt.milp.local_search import search_cover
from prnopt.service.groups import have_groups, largest_groups
from prnopt.service.sampling import edges, scattered, spread, thinned
from prnopt.service.scene import Scene
from prnopt.solvers.incumbent import Deployment, Incumbent
from prnopt.solvers.search.local_search import LocalSearch
from prnopt.solvers.search.settings import MoveSettings
from prnopt.solvers.search.state import matches

_WITNESS_PITCH, _MOST_WITNESSES = 0.4, 20_000  # The pitch is a share of the typical view.
_MOST_ENTRIES = 2_000_000  # Of the cover's matrix. It bounds the memory, and the time for a step.
_BATCH = 4000  # Groups that are added at a time.
# These count for each group of the deployment: random groups at the start, variants in a round, swaps without
# a smaller cover that end a round, and moves to close the gaps.
_FIRST_GROUPS, _VARIANTS, _SWAPS, _CLOSING_MOVES = 80, 16, 25, 25
_FEWEST_CLOSING_MOVES = 2000  # If these fail, PRNs are added for the hardest witnesses.
_PATIENCE = 2  # Rounds without a smaller cover, before its gaps are closed.
_ALONG_WALL = 0.7  # The share of compact groups that are lined up with the nearest wall, to fit an aisle.
_SHIFT, _DEFORM = 0.4, 0.7  # The kinds of variant, by cumulative probability. The rest are compact groups.
_GROUP_MOVES_ONLY = MoveSettings(group_share=1.0, group_trials=30)


class GroupCover:
    """Column j lists the witnesses that see all of `groups[j]`. The `chosen` columns cover every witness."""

    def __init__(self, scene: Scene, valid: np.ndarray, rng: np.random.Generator, deadline: Deadline) -> None:
        """`valid` is a deployment. Its groups are the first columns, so that every witness has one."""
        self.scene, self.rng, self.deadline = scene, rng, deadline
        self.size = math.ceil(len(valid) / scene.los)
        walls = edges(scene)
        self._walls = shapely.STRtree(shapely.linestrings(walls))
        self._wall_headings = np.angle((walls[:, 1] - walls[:, 0]) @ np.array([1, 1j]))
        pitch = _WITNESS_PITCH * scene.view_size
        points = spread(scene, pitch, _MOST_WITNESSES, rng)
        points = points[thinned(points, pitch / 8, rng)]  # A ragged wall has more corners than are needed.
        self.witnesses = scene.sight.of_witnesses(points[~scene.served(valid[:0], points)], deadline)
        self.groups, self.chosen = np.empty((0, scene.los, 2)), np.empty(0, np.int64)
        self.columns = SparseRows.from_sizes(np.empty(0, np.int64), np.empty(0, np.int32))
        prns = scene.with_existing(valid)
        sizes, members = largest_groups(scene.group_rule, prns, points_within(self.witnesses, prns, deadline))
        self._add(prns[np.unique(members[sizes == scene.los], axis=0)])
        centres = scattered(scene.service_cells.triangles, _FIRST_GROUPS * self.size, rng)
        self._add(self._compact_groups(rng.permutation(centres)))

    @property
    def prns(self) -> np.ndarray:
        """The new PRNs of the chosen groups."""
        points = self.groups[self.chosen].reshape(-1, 2)
        points = np.unique(points, axis=0) if self.scene.group_rule.separates else points
        return points[~matches(points, self.scene.existing)]

    def improve(self) -> None:
        """One round."""
        # Rounding can leave a witness on a shadow's edge in no column. The local search sees to that one.
        demands = np.bincount(self.columns.items, minlength=self.witnesses.total).clip(max=1)
        cover = Cover(self.columns, demands)
        self.chosen = search_cover(cover, self.chosen, 0, _SWAPS * self.size, self.rng, self.deadline)
        self._add(
            self._variants(self.rng.permutation(np.repeat(self.groups[self.chosen], _VARIANTS, axis=0)))
        )

    def _add(self, groups: np.ndarray) -> None:
        """Add the groups that are well separated once on the mountable set, and drop dominated columns."""
        scene = self.scene
        points = scene.rounded(project(scene.mounts, groups.reshape(-1, 2)))
        members = SparseRows.from_sizes(
            np.full(len(groups), scene.los), np.arange(len(points), dtype=np.int32)
        )
        groups = points.reshape(groups.shape)[have_groups(scene.group_rule, points, members)]
        for first in range(0, len(groups), _BATCH):
            if len(self.columns.items) < _MOST_ENTRIES:
                batch = groups[first : first + _BATCH]
                self.groups = np.concatenate([self.groups, batch])
                self.columns = self.columns.joined(self._columns_of(batch))
        useful = useful_columns(Cover(self.columns, np.ones(self.witnesses.total)), self.deadline)
        kept = np.union1d(useful, self.chosen)
        self.groups, self.columns = self.groups[kept], self.columns.take(kept)
        self.chosen = np.searchsorted(kept, self.chosen)

    def _columns_of(self, groups: np.ndarray) -> SparseRows:
        los, total = self.scene.los, max(1, self.witnesses.total)
        seen = points_within(self.witnesses, groups.reshape(-1, 2), self.deadline).transposed(
            los * len(groups)
        )
        # Each pair of a group and a witness occurs once for each member in sight.
        pairs, in_sight = np.unique(seen.row_ids // los * total + seen.items, return_counts=True)
        group, witness = np.divmod(pairs[in_sight == los], total)
        return SparseRows.from_sizes(np.bincount(group, minlength=len(groups)), witness.astype(np.int32))

    def _compact_groups(self, centres: np.ndarray) -> np.ndarray:
        """Regular polygons about these points, with sides of just over the MSD."""
        scene, rng, count = self.scene, self.rng, len(centres)
        if not scene.group_rule.separates:
            return np.repeat(centres[:, None], scene.los, axis=1)
        walls = self._walls.query_nearest(shapely.points(centres), all_matches=False)[1]
        quarter_turns = np.where(
            rng.random(count) < _ALONG_WALL, rng.integers(4, size=count), 4 * rng.random(count)
        )
        headings = self._wall_headings[walls] + quarter_turns * math.pi / 2
        turns = headings[:, None] + math.pi * (2 * np.arange(scene.los) + 1) / scene.los
        side = 1.001 * max(scene.group_rule.msd, 1e3 * scene.slack)
        radius = side / (2 * math.sin(math.pi / scene.los))
        return centres[:, None] + radius * np.stack([np.cos(turns), np.sin(turns)], axis=2)

    def _variants(self, groups: np.ndarray) -> np.ndarray:
        """Each group shifted, or with some of its members moved, or replaced by a compact one nearby."""
        rng, count = self.rng, len(groups)
        steps = self.scene.view_size * np.exp(-4 * rng.random((count, 1, 1)))  # Coarse and fine ones alike.
        shifted = groups + steps * rng.uniform(-1, 1, (count, 1, 2))
        moving = rng.random((count, self.scene.los, 1)) < 0.5
        deformed = groups + moving * steps * rng.uniform(-1, 1, groups.shape)
        compact = self._compact_groups(shifted.mean(axis=1))
        kind = rng.random((count, 1, 1))
        return np.where(kind < _SHIFT, shifted, np.where(kind < _DEFORM, deformed, compact))


def cover_by_groups(
    scene: Scene, incumbent: Incumbent, rng: np.random.Generator, deadline: Deadline
) -> Iterator[Deployment | None]:
    """Yields None after each round, and last a valid deployment. It gives up if the incumbent is as good."""
    cover = GroupCover(scene, incumbent.best.points, rng, deadline)
    best, idle = incumbent.best.points, 0
    while idle < _PATIENCE:
        cover.improve()
        prns = cover.prns
        best, idle = (prns, 0) if len(prns) < len(best) else (best, idle + 1)
        if len(best) >= incumbent.count:
            return
        yield None
    search = LocalSearch(scene, best, _GROUP_MOVES_ONLY, rng, witnesses=cover.witnesses)
    while search.state.count < incumbent.count:
        deadline.check()
        found = search.solve(max(_FEWEST_CLOSING_MOVES, _CLOSING_MOVES * cover.size), deadline)
        yield found
        if found is not None:
            return
        unserved = search.state.unserved
        hardest = unserved[np.argsort(-search.state.witnesses.weights[unserved])[: len(unserved) // 4 + 1]]
        search.state.add_greedily(hardest, scene.los * len(hardest))
