"""Floors with low obstacles, which PRNs see over: stores and factory halls."""

from __future__ import annotations

import math
from itertools import product
from random import Random

from prnopt.generate.sketch import Box, Sketch, middles, spans

SHELF_DEPTH, SHELF_HEIGHT = 1.0, 1.6  # Two shelves, back to back.
STORE_AISLE, STORE_CROSS_AISLE = 2.2, 2.5
CHECKOUT_ZONE, CHECKOUT_HEIGHT = 5.0, 0.9  # The depth of the store's front, and its counters' height.

CLUTTER_DENSITY, CLUTTER_HEIGHT = 0.2, 2.0
MOST_CLUTTER = 0.6  # More would leave no gaps between the machines.
MACHINE = (2.4, 2.0)  # The sides of the average machine. 300 of them cover 20% of 120 m by 60 m.
_MACHINE_GAP = 0.65  # The least gap between machines, wherever the density leaves room for it.
_WALL_AISLE = 2.0  # In a narrower one, a tag that touches a machine may see no well-separated group.
_BAYS_PER_MACHINE = 1.4  # Some bays stay empty, so that the machines form no regular pattern.


def store(width: float, height: float, random: Random, clutter_height: float = SHELF_HEIGHT) -> Sketch:
    """Rows of shelves between cross aisles, checkouts along the south side, and full-height columns."""
    sketch = Sketch.rectangle(width, height)
    sketch.rules = {"mount_height": 3.5, "tag_height": 1.0}
    rows = middles(STORE_AISLE / 2, width - STORE_AISLE / 2, SHELF_DEPTH + STORE_AISLE)
    runs = spans(CHECKOUT_ZONE, height - STORE_CROSS_AISLE, random.uniform(6, 9), STORE_CROSS_AISLE)
    first_column = random.randrange(3)
    for (row, x), (south, north) in product(enumerate(rows), runs):
        sketch.block(Box(x - SHELF_DEPTH / 2, south, x + SHELF_DEPTH / 2, north), clutter_height)
        if row % 3 == first_column:
            sketch.column(x, (south + north) / 2 + random.uniform(-1, 1), 0.5)
    for x in middles(1, 0.45 * width, 3.5):
        sketch.block(Box(x - 0.4, 1.2, x + 0.4, 3.2), CHECKOUT_HEIGHT)
    return sketch


def factory(
    width: float,
    height: float,
    random: Random,
    density: float = CLUTTER_DENSITY,
    clutter_height: float = CLUTTER_HEIGHT,
) -> Sketch:
    """A hall in which machines of one height cover a share of the floor.

    The indoor-factory scenarios of 3GPP TR 38.901 describe clutter by these two numbers, and only
    statistically. Here each machine stands at a random place in a bay of its own, so that none touch.
    """
    sketch = Sketch.rectangle(width, height)
    sketch.rules = {"mount_height": 8.0, "tag_height": 1.5}
    count = max(1, round(density * width * height / math.prod(MACHINE)))
    aisle = min(_WALL_AISLE, (1 - math.sqrt(density)) * min(width, height) / 4)
    columns, rows = _bays(width - 2 * aisle, height - 2 * aisle, count)
    bay_width, bay_depth = (width - 2 * aisle) / columns, (height - 2 * aisle) / rows
    area = density * width * height / count
    tightest = 1 - math.sqrt(area / (bay_width * bay_depth))
    gap = min(_MACHINE_GAP, tightest * min(bay_width, bay_depth))
    for bay in sorted(random.sample(range(columns * rows), count)):
        wide = MACHINE[0] * random.uniform(0.75, 1.3)
        wide = min(max(wide, area / (bay_depth - gap)), bay_width - gap)
        deep = area / wide
        west = aisle + bay % columns * bay_width + gap / 2 + random.random() * (bay_width - gap - wide)
        south = aisle + bay // columns * bay_depth + gap / 2 + random.random() * (bay_depth - gap - deep)
        sketch.block(Box(west, south, west + wide, south + deep), clutter_height)
    return sketch


def _bays(width: float, height: float, count: int) -> tuple[int, int]:
    """The columns and rows of a grid with a bay for each machine, and spare ones if there is room."""
    roomy = width * height / ((MACHINE[0] + _MACHINE_GAP) * (MACHINE[1] + _MACHINE_GAP))
    bays = max(count, min(_BAYS_PER_MACHINE * count, roomy))
    rows = max(1, round(math.sqrt(bays * height / width * MACHINE[0] / MACHINE[1])))
    return max(math.ceil(count / rows), int(bays / rows)), rows
