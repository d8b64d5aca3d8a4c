"""Generated buildings are drawn in several styles, moved and damaged. None may be misread in silence."""

import itertools
import random

import ezdxf
import pytest
import shapely
import shapely.ops
from shapely import LineString, Point, affinity, box

from prnopt import formats
from prnopt.generate import generate
from prnopt.model import InputError

STYLES = ("double lines", "open double lines", "outlines", "hatches", "single lines")
FAULTS = ("none", "crack", "other layer", "terrace")
UNITS = {6: 1.0, 5: 100.0, 4: 1000.0, 1: 1 / 0.0254, 2: 1 / 0.3048}


class Building:
    """Rooms on an uneven grid, as a rectangle, an L or a U. Each inner wall has a door."""

    def __init__(self, chance, single):
        xs, ys = (
            list(itertools.accumulate((chance.uniform(3.7, 9) for _ in range(count)), initial=0))
            for count in (chance.randint(3, 4), chance.randint(2, 3))
        )
        cells = {
            (i, j): box(xs[i], ys[j], xs[i + 1], ys[j + 1])
            for i in range(len(xs) - 1)
            for j in range(len(ys) - 1)
        }
        cells.pop((chance.choice([-1, 0, 1]), len(ys) - 2), None)
        self.outline = shapely.union_all(list(cells.values())).simplify(0)
        self.outer = 0.01 if single else chance.choice([0.2, 0.3, 0.45, 0.8])
        inner = 0.01 if single else chance.uniform(0.08, 0.25)
        shared = [a.intersection(b) for a, b in itertools.combinations(cells.values(), 2)]
        self.partitions = [line for line in shared if line.length and chance.random() < 0.75]
        self.doors = [self._stretch(line, chance.uniform(0.75, 1.0), chance) for line in self.partitions]
        sides = [
            side
            for cell in cells.values()
            for side in segments(cell.exterior)
            if side.within(self.outline.exterior)
        ]
        entrance, *glazed = chance.sample(sides, 4)
        self.doors.append(self._stretch(entrance, 1.0, chance))
        self.windows = [self._stretch(side, chance.uniform(0.8, 1.8), chance) for side in glazed]
        walls = shapely.union_all([line.buffer(inner / 2, cap_style="square") for line in self.partitions])
        self.floor = self.outline.difference(walls)
        self.gaps = shapely.union_all(
            [line.buffer(0.9, cap_style="flat") for line in self.doors + self.windows]
        )
        self.body = self.outline.buffer(self.outer, join_style="mitre").difference(self.floor)

    @staticmethod
    def _stretch(line, width, chance):
        start = chance.uniform(0.9, line.length - width - 0.9)
        return LineString([line.interpolate(start), line.interpolate(start + width)])

    def walls(self, style):
        if style == "single lines":
            return shapely.union_all([self.outline.exterior, *self.partitions]).difference(self.gaps)
        return (self.body.boundary if style == "open double lines" else self.body).difference(self.gaps)


def segments(lines):
    paths = map(shapely.get_coordinates, shapely.get_parts(lines))
    return [LineString(pair) for path in paths for pair in itertools.pairwise(path)]


def swing(door):
    """The arc and the open leaf of a door that lies along a line when it is shut."""
    hinge, tip = map(Point, door.coords)
    arc = [affinity.rotate(tip, degrees, hinge) for degrees in range(0, 91, 6)]
    return [LineString(arc), LineString([hinge, arc[-1]])]


def layers_of(building, style, fault, chance):
    walls, ring = building.walls(style), building.outline.exterior
    layers = {"Walls": [], "Doors": [], "Windows": list(building.windows) * chance.randint(0, 1)}
    start = chance.uniform(0, ring.length - 16)
    if fault in ("crack", "other layer"):
        length = chance.uniform(0.01, 0.2) if fault == "crack" else chance.uniform(2, 16)
        cut = shapely.ops.substring(ring, start, start + length).buffer(
            0.9, cap_style="flat", join_style="mitre"
        )
        if fault == "other layer":
            moved = walls.intersection(cut)
            layers["Neu 2"] = segments(shapely.get_rings(shapely.get_parts(moved)) if moved.area else moved)
        walls = walls.difference(cut)
    if fault == "terrace" and style != "single lines":
        edge = -building.outer
        layers["Walls"].append(LineString([(0, edge), (0, -4), (ring.bounds[2], -4), (ring.bounds[2], edge)]))
    if style == "hatches":
        layers["Walls"] += list(shapely.get_parts(walls))
    else:
        lines = walls.boundary if walls.area else walls
        layers["Walls"] += list(shapely.get_parts(lines)) if style == "outlines" else segments(lines)
    marks = chance.choice(["swings", "swings among walls", "leaves", "none"])
    for door in building.doors * (marks != "none"):
        layers["Walls" if marks == "swings among walls" else "Doors"] += swing(door)[marks == "leaves" :]
    # What real drawings have besides: dimensions around the building, a site boundary, and furniture.
    layers["Dims"] = [ring.envelope.buffer(2, join_style="mitre").exterior]
    layers["0"] = [ring.envelope.buffer(9, join_style="mitre").exterior, box(1, 1, 2.6, 1.8).exterior]
    return layers


def drawn(seed, path):
    """Save a seed's drawing. Returns its true area in square metres, its style and its fault."""
    chance = random.Random(seed)
    style, fault = STYLES[seed % len(STYLES)], FAULTS[seed % len(FAULTS)]
    building = Building(chance, style == "single lines")
    units, angle = chance.choice(list(UNITS)), chance.choice([0, chance.uniform(0, 360)])
    shift = [chance.uniform(-1, 1) * chance.choice([10, 5e5]) for _ in "xy"]
    document = ezdxf.new(units=units)
    for layer, shapes in layers_of(building, style, fault, chance).items():
        for shape in shapes:
            moved = affinity.translate(affinity.rotate(shape, angle, (0, 0)), *shift)
            add(document.modelspace(), affinity.scale(moved, *[UNITS[units]] * 2, origin=(0, 0)), layer)
    document.saveas(path)
    return building.floor.area, style, fault


def add(space, shape, layer):
    if shape.area:
        hatch = space.add_hatch(dxfattribs={"layer": layer})
        for ring in shapely.get_rings(shape):
            hatch.paths.add_polyline_path(ring.coords)
    elif shape.length:
        space.add_lwpolyline(shape.coords, dxfattribs={"layer": layer})


def outcome(seed, path):
    """One of "right", "right but warned", "warned", "refused" and "misread", and the kind of fault."""
    area, _, fault = drawn(seed, path)
    try:
        reading = formats.inspect(path)
    except InputError:
        return "refused", fault
    if reading.layout.floor.area == pytest.approx(area, rel=0.02):
        return "right but warned" if reading.warnings else "right", fault
    return "warned" if reading.warnings else "misread", fault


@pytest.mark.parametrize("seed", [*range(20), 2033, 2273])  # The last two have a stub beside the crack.
def test_a_building_is_read_to_two_percent_or_warned_about(seed, tmp_path):
    found, fault = outcome(seed, tmp_path / "plan.dxf")
    assert found == "right" if fault in ("none", "crack") else found != "misread"


@pytest.mark.parametrize("style", ["outline", "double lines", "hatches"])
@pytest.mark.parametrize("family", ["apartment", "rooms", "pillars"])
def test_the_generated_families_are_read_exactly_and_without_a_warning(family, style, tmp_path):
    floor = affinity.rotate(generate(family, seed=1).floor, 20)
    body = shapely.Polygon(floor.exterior).buffer(0.3, join_style="mitre") - floor
    shapes = {
        "outline": shapely.get_rings(floor),
        "double lines": segments(body.boundary),
        "hatches": shapely.get_parts(body),
    }
    document = ezdxf.new(units=6)
    for shape in shapes[style]:
        add(document.modelspace(), shape, "Walls")
    document.saveas(tmp_path / "plan.dxf")
    reading = formats.inspect(tmp_path / "plan.dxf")
    assert (reading.layout.floor ^ floor).area < 0.002 * floor.area and not reading.warnings
