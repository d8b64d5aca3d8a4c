"""Compiling every kernel on the first run, so that no later run is held up."""

from __future__ import annotations

import os
import subprocess
import sys
from contextlib import ExitStack, suppress
from functools import cache

import numpy as np
import shapely

from prnopt.bounds.exclusions import ExclusionFinder
from prnopt.bounds.lp import lp_bounds
from prnopt.compute.compiled import cache_marker
from prnopt.compute.deadline import NO_DEADLINE, available_workers
from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.planar.grid import project
from prnopt.geometry.visibility.holes import no_holes
from prnopt.geometry.visibility.los_areas import LosAreas
from prnopt.geometry.visibility.outline import VERTEX
from prnopt.geometry.visibility.polygons import overlapping, polygons_with_holes, rings_of
from prnopt.milp.cover import Cover, useful_columns
from prnopt.milp.local_search import search_cover
from prnopt.model import Layout, Problem, Requirement
from prnopt.service import criteria
from prnopt.service.capacity import capacity
from prnopt.service.groups import have_groups
from prnopt.service.mounting_areas import mounting_areas_of
from prnopt.service.scene import Scene
from prnopt.service.separation_cuts import sites_at, violated_cuts
from prnopt.service.witnesses import Witnesses
from prnopt.solvers.search.settings import MoveSettings
from prnopt.solvers.search.state import SearchState
from prnopt.verify.witness_models import weight_in_sight

_PRNS = np.array([[1.0, 1.0], [3.0, 3.0]])


def _room() -> Scene:
    return Scene(Problem(Layout(shapely.box(0, 0, 4, 4)), Requirement(2, 3)))


def _call_geometry_kernels() -> None:
    scene = _room()
    mounting_areas_of(scene, _PRNS, np.arange(1), NO_DEADLINE)
    have_groups(scene.group_rule, _PRNS, scene.in_sight(_PRNS, _PRNS))
    scene.served(_PRNS, _PRNS)
    polygons_with_holes(scene.sight.of_prns(_PRNS))
    capacity(scene.group_rule, [])
    overlapping(rings_of(scene.sight.of_prns(_PRNS)), np.array([[0, 1]]))
    witnesses = Witnesses.at(scene, project(scene.mounts, _PRNS), NO_DEADLINE)
    weight_in_sight(scene, witnesses.los_areas, witnesses.demands, 1, NO_DEADLINE)
    next(lp_bounds(scene, NO_DEADLINE, np.random.default_rng(0)))


def _call_shadow_kernels() -> None:
    """Those for low obstacles and for a margin."""
    layout = Layout(shapely.box(0, 0, 4, 4), mount_height=3, low_obstacles=[(shapely.box(1, 2, 2, 3), 1)])
    sight = Scene(Problem(layout, Requirement(margin=0.1))).sight
    sight.of_prns(_PRNS)
    sight.of_witnesses(_PRNS)


def _call_search_kernels() -> None:
    """With no witnesses, so that none of the other half has to be compiled for it."""
    scene, rng = _room(), np.random.default_rng(0)
    outlines = np.zeros(1, np.int64), np.empty(0, VERTEX)
    no_witnesses = LosAreas(
        np.empty((0, 1, 2)), _PRNS[:0], np.empty((0, 4)), *outlines, no_holes(0), np.empty(0), 3.0, 0.0, 0.0
    )
    state = SearchState(scene, no_witnesses, _PRNS, rng)
    state.add_greedily(state.unserved, 0)
    state.improve(1, MoveSettings())
    state.losses()
    finder = ExclusionFinder(scene.generous_group_rule, rng)
    finder.gather(_PRNS, 1, 1.0)
    finder.grow(SparseRows(np.array([0, 2]), _PRNS), 1.0)
    cover = Cover(SparseRows.from_pairs(np.arange(2), np.arange(2), 2), np.ones(2, np.int64))
    search_cover(cover, useful_columns(cover, NO_DEADLINE), 2, 1, rng, NO_DEADLINE)
    violated_cuts(scene.group_rule, sites_at(_PRNS), cover.columns, np.ones(2, bool), NO_DEADLINE)


def _call_other_kernels() -> None:
    _call_search_kernels()
    _call_shadow_kernels()


def call_every_kernel() -> None:
    _call_geometry_kernels()
    _call_other_kernels()
    criteria.kernel_address()  # The first run leaves this one out. It compiles when a criterion is asked for.


@cache
def warm_up() -> None:
    marker = cache_marker()
    if marker.exists():
        return
    with ExitStack() as helpers:
        # Numba compiles on one core, so a second process fills half of the cache. If it fails, this one does.
        with suppress(OSError):
            if available_workers() > 1 and sys.executable and not getattr(sys, "frozen", False):
                code = f"import {__name__} as module; module._call_other_kernels()"
                path = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
                helper = subprocess.Popen(
                    [sys.executable, "-P", "-c", code], env=path, stderr=subprocess.DEVNULL
                )
                helpers.enter_context(helper)
        _call_geometry_kernels()
    _call_other_kernels()
    with suppress(OSError):
        marker.touch()
