"""Quick deployments to check things on. They are neither small nor, on every floor, complete."""

import numpy as np

from prnopt.geometry.planar.triangles import random_points


def greedy_prns(scene, rng, most=30):
    """In the scene's coordinates: of some random places, each time one that sees an unserved point."""
    places = scene.rounded(random_points(rng.choice(scene.mount_cells.triangles, 200), rng))
    prns = np.empty((0, 2))
    for _ in range(most):
        unserved = scene.unserved(prns, arc_depth=0.05)
        if not len(unserved.areas):
            break
        probe = rng.choice(unserved.probes, 1)
        prns = np.concatenate([prns, places[rng.permutation(scene.in_sight(places, probe).items)[:1]]])
    return prns
