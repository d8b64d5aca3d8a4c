"""The visibility kernel: its speed beside pyvispoly's and TřiVis's, and the time to compile it."""

import subprocess
import tempfile
import time
from collections.abc import Callable

import numpy as np
import shapely

import prnopt
from benchmarks.harness import Bench, heading, line


def _microseconds_each(work: Callable[[], object], count: int) -> float:
    times = []
    for _ in range(7):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return 1e6 * min(times) / count


def _map_and_points(bench: Bench) -> tuple[prnopt.Layout, shapely.Polygon, np.ndarray]:
    layout = prnopt.read(bench.data / "large" / "2p04.wkt")
    floor = shapely.orient_polygons(layout.floor)
    points = np.random.default_rng(0).uniform(floor.bounds[:2], floor.bounds[2:], (8000, 2))
    return layout, floor, points[shapely.contains_xy(floor, *points.T)]


def beside_trivis(bench: Bench) -> None:
    layout, floor, points = _map_and_points(bench)
    visibility = prnopt.Visibility(layout, workers=1)
    lists = [np.array(ring.coords[:-1]) for ring in shapely.get_rings(floor)] + [points]
    numbers = [len(lists) - 1, *(number for own in lists for number in (len(own), *own.ravel().tolist()))]
    rounds = []
    for _ in range(9):  # In turns, since a shared machine's speed drifts.
        arrays = _microseconds_each(lambda: visibility.los_vertices(points), len(points))
        if bench.trivis is None:
            print(f"{arrays:.1f} microseconds as arrays. Give --trivis to compare.")
            return
        answer = subprocess.run(
            [bench.trivis], input=" ".join(map(str, numbers)), capture_output=True, text=True, check=True
        )
        theirs = float(answer.stdout)
        polygons = _microseconds_each(lambda: visibility.los_areas(points), len(points))
        rounds.append((theirs, arrays, polygons, arrays / theirs, polygons / theirs))
    heading("TřiVis, µs", "arrays, µs", "polygons, µs", "arrays over TřiVis", "polygons over TřiVis")
    line([f"{median:.2f}" for median in np.median(rounds, axis=0)])


def los_areas(bench: Bench) -> None:
    layout, floor, points = _map_and_points(bench)
    visibility = prnopt.Visibility(layout, workers=1)
    areas = visibility.los_areas(points)
    ours = _microseconds_each(lambda: visibility.los_areas(points), len(points))
    try:
        import pyvispoly
    except ImportError:
        print(f"{ours:.1f} microseconds a LoS area. Install the extra `bench` to time pyvispoly beside it.")
        return

    def ring(boundary: shapely.LinearRing) -> object:
        return pyvispoly.Polygon([pyvispoly.Point(x, y) for x, y in boundary.coords[:-1]])

    peer = pyvispoly.VisibilityPolygonCalculator(
        pyvispoly.PolygonWithHoles(ring(floor.exterior), [ring(hole) for hole in floor.interiors])
    )
    queries = [pyvispoly.Point(x, y) for x, y in points[:300].tolist()]
    theirs = _microseconds_each(
        lambda: [peer.compute_visibility_polygon(point) for point in queries], len(queries)
    )
    exact = np.array([float(peer.compute_visibility_polygon(point).area()) for point in queries])
    error = np.abs(shapely.area(areas[: len(queries)]) / exact - 1).max()
    heading("prnopt, µs", "pyvispoly, µs", "times faster", "largest difference in area")
    line([ours, theirs, theirs / ours, f"{error:.0e}"])


def first_run(bench: Bench) -> None:
    with tempfile.TemporaryDirectory() as cache:
        cold, warm = (bench.solve("hall", "--method", "mcc", NUMBA_CACHE_DIR=cache) for _ in range(2))
    heading("first run, s", "second run, s")
    line([cold.seconds, warm.seconds])
