"""The report in a real browser."""

import contextlib
import math
import re
from dataclasses import replace
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest
import shapely

from prnopt import InputError, Layout, Requirement, formats
from prnopt.analysis import dop, eva
from prnopt.model import Prn, Unserved
from prnopt.views import write_report
from tests.support.browser import chromium, watched_page
from tests.support.heights import sight_in_3d

NAME = '</script><img src=x> <i>"{{ 7*7 }}" & <!--'
PRINTED_NUMBERS = """() => {
  dispatchEvent(new Event("beforeprint"));
  return [...document.querySelectorAll(".frame")].map((frame) => {
    const box = (part) => ["left", "top", "right", "bottom"].map((at) => part.getBoundingClientRect()[at]);
    const labels = [...frame.querySelectorAll(".labels text")].map((text) => [text.textContent, box(text)]);
    return { frame: box(frame), labels };
  });
}"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def report(browser, tmp_path_factory):
    @contextlib.contextmanager
    def opened(result, width=1200, **options):
        path = tmp_path_factory.mktemp("page") / "report.html"
        write_report(result, path, **options)
        with watched_page(browser, viewport={"width": width, "height": 900}) as page:
            page.goto(path.as_uri())
            yield page

    return opened


def browse(report, result, places, visit, search):
    """What the page shows during walkthrough.js. `places` are in layout coordinates."""
    left, _, _, top = result.problem.layout.floor.bounds
    steps = {"places": [(x - left, top - y) for x, y in places], "visit": visit, "search": search}
    with report(result) as page:
        return page.evaluate((Path(__file__).parent / "walkthrough.js").read_text(), steps)


@pytest.fixture(scope="module")
def result(room, result_of):
    """PRNs in the open, on the outer walls, and on a side and a corner of the pillar."""
    places = [(100, 50), (110, 54), (104, 53), (106, 55), (102, 57), (102.5, 57), (108, 57.5), (107, 50)]
    places += [(101, 54), (103, 50.5), (109.5, 51), (105, 58)]
    prns = [Prn(n, x, y, mounting_area=shapely.Point(x, y)) for n, (x, y) in enumerate(places, 1)]
    prns[0] = replace(prns[0], name=NAME, existing=True)
    layout = replace(room, name=NAME).with_rules(mount_height=2, no_service=shapely.box(108, 56, 110, 58))
    sliver = Unserved(shapely.box(101, 51, 101.001, 52), 0.001, NAME)
    return result_of(prns, layout, Requirement(4, 7, 1.5, 20), unserved=sliver, status="partial", method=NAME)


@pytest.fixture(scope="module")
def places():
    return np.random.default_rng(0).uniform((100, 50), (110, 58), (200, 2)).tolist()


@pytest.fixture(scope="module")
def seen(report, result, places):
    return browse(report, result, places, visit=1, search="IMG")


def numbers(line):
    return [int(number) for number in re.findall(r"\d+", line.replace(NAME, ""))]


def test_the_pointer_respects_walls_and_range(result, places, seen):
    floor, reach = result.problem.layout.floor, math.sqrt(7**2 - 2**2)
    for place, shown in zip(places, seen["pointed"], strict=True):
        if not floor.contains(shapely.Point(place)):
            assert shown["verdict"] == "Off the floor"
            continue
        paths = {prn.id: shapely.LineString([place, (prn.x, prn.y)]) for prn in result.prns}
        clear = [id for id, path in paths.items() if path.length <= reach and floor.covers(path)]
        count, *listed = numbers(shown["seen"])
        assert sorted(listed) == clear
        assert count == shown["rays"] + shown["otherRays"] == len(clear)


def test_the_pointer_names_a_well_separated_group_with_the_librarys_eva(result, places, seen):
    angles = eva(result.problem, result.positions, places)
    for place, angle, shown in zip(places, angles, seen["pointed"], strict=True):
        assert shown["verdict"].startswith("Served") == (not math.isnan(angle))
        if not math.isnan(angle):
            group = result.positions[np.subtract(numbers(shown["verdict"]), 1)]
            assert all(math.dist(a, b) >= 1.5 for a, b in combinations(group, 2))
            assert eva(result.problem, group, [place]) == pytest.approx(angle)
            assert float(shown["angle"][4:-1]) == pytest.approx(angle, abs=0.06)
    verdicts = {shown["verdict"][:6] for shown in seen["pointed"]}
    assert verdicts >= {"Served", "Not se", "Off th"}


@pytest.mark.parametrize("kind", ["ToA", "TDoA", "AoA"])
def test_the_pointer_gives_the_librarys_dop(result, places, seen, kind):
    shown = [each.get(kind, "DOP, any: inf").replace("no fix", "inf").split()[2] for each in seen["pointed"]]
    expected = dop(result.problem, result.positions, places, kind)
    assert list(map(float, shown)) == pytest.approx(expected, abs=0.006, rel=1e-3)


def test_the_pointer_sees_over_low_obstacles(report, result, places):
    shelves = [(shapely.box(101.5, 51, 102.5, 56), 1.2), (shapely.box(107, 52, 109, 53), 0.5)]
    layout = result.problem.layout.with_rules(low_obstacles=shelves)
    furnished = replace(result, problem=replace(result.problem, layout=layout))
    shown = browse(report, furnished, places[:80], visit=1, search="IMG")["pointed"]
    clear = sight_in_3d(replace(layout, tag_height=0), result.positions, np.array(places[:80]), math.sqrt(45))
    for place, lines, expected in zip(places, shown, clear.T, strict=False):
        if layout.free_floor.contains(shapely.Point(place)):
            assert sorted(numbers(lines["seen"])[1:]) == (1 + np.flatnonzero(expected)).tolist()
    assert "On an obstacle 1.2 m high, which needs no service" in {lines["verdict"] for lines in shown}


def test_the_pointer_calls_no_spot_served_that_misses_a_precision_target(report, result_of):
    missed = Unserved(shapely.box(100, 56, 102, 58), 4, "the DOP is above 1.5")
    result = result_of([(101, 51), (103, 51), (102, 53)], need=Requirement(3, dop=1.5), unserved=missed)
    shown = browse(report, result, [(101, 57), (102, 52)], visit=0, search="")["pointed"]
    assert [lines["verdict"][:6] for lines in shown] == ["Not se", "Served"]


def test_a_click_holds_the_spot(seen):
    assert seen["held"]["place"] == seen["pointed"][0]["place"] + " (held)"


def test_the_map_zooms_about_the_pointer_and_follows_a_drag(seen):
    assert seen["wheeled"][2] < seen["whole"][2] / 2
    assert seen["drift"] == pytest.approx(0, abs=2)
    assert seen["dragged"] == pytest.approx(100, abs=0.1)
    assert seen["pinched"][2] == pytest.approx(seen["wheeled"][2] / 2)
    assert seen["reset"] == seen["whole"]


def test_each_layer_can_be_switched(seen):
    assert seen["firstColouring"] == ["tdoa"]
    assert seen["colourings"] == [[], *([key, key] for key in ("sight", "eva", "toa", "tdoa", "aoa"))]
    assert seen["switchedOff"] == ["prns", "labels", "areas", "unserved", "idle"]
    assert (seen["marks"], seen["numbers"], seen["slivers"]) == (12, 12, 1)


def test_names_stay_text_and_nothing_is_fetched(seen):
    assert seen["title"] == NAME
    assert [row[:2] for row in seen["found"]] == [["1", NAME]]
    assert (seen["foreign"], seen["fetched"]) == (0, [])


def test_among_4000_prns_a_row_leads_to_its_numbered_prn(report, result_of):
    grid = list(product(range(1, 160, 2), range(1, 100, 2)))
    result = result_of(grid, Layout(shapely.box(0, 0, 160, 100)), Requirement(range=1.5))
    seen = browse(report, result, [(80.8, 50.7)], visit=2025, search="2026")
    assert (seen["rows"], seen["marks"], seen["numbers"]) == (4000, 4000, 0)
    assert seen["pointed"][0]["verdict"] == "Served by PRN 2026"
    x, y, width, height = seen["visited"]
    assert (x + width / 2, 100 - y - height / 2) == pytest.approx((81, 51))
    assert "2026" in seen["numbersNearby"]
    assert [(row[0], *row[-2:]) for row in seen["found"]] == [("2026", "81.000", "51.000")]


def test_in_print_every_prn_has_a_legible_number_on_its_sheet(report, result_of):
    """Half of the PRNs stand in tight clusters, and some on the very same spot."""
    count, rng = 500, np.random.default_rng(0)
    spread = rng.uniform((1, 1), (119, 59), (count // 2, 2))
    clusters = np.repeat(spread[: count // 10], 5, axis=0) + rng.choice([0, 0.3, -0.5], (count // 2, 2))
    result = result_of([*spread, *clusters], Layout(shapely.box(0, 0, 120, 60)), Requirement(range=3))
    with report(result, width=688) as page:  # A4, less its margins.
        page.emulate_media(media="print")
        overview, *sheets = page.evaluate(PRINTED_NUMBERS)
        listed = page.locator("td[data-heading=Sheet]").all_text_contents()
    assert len(sheets) == len(set(listed)) > 1
    for prn, sheet in zip(result.prns, listed, strict=True):
        assert str(prn.id) in dict(sheets[int(sheet) - 1]["labels"])
    for sheet in sheets:
        # A text's box has room above and below its digits.
        boxes = [
            shapely.box(left, top + 2, right, bottom - 2) for _, (left, top, right, bottom) in sheet["labels"]
        ]
        assert shapely.union_all(boxes).area == pytest.approx(shapely.area(boxes).sum(), rel=0.002)
        assert shapely.box(*sheet["frame"]).buffer(1).covers(boxes).all()
        assert min(bottom - top for _, (_, top, _, bottom) in sheet["labels"]) >= 11
    assert overview["labels"] == []


def test_a_small_plan_prints_whole_on_one_map_however_it_was_zoomed(report, result):
    with report(result, width=688) as page:
        page.click("#zoom-in", click_count=3)
        page.emulate_media(media="print")
        (only,) = page.evaluate(PRINTED_NUMBERS)
    assert sorted(int(text) for text, _ in only["labels"]) == [prn.id for prn in result.prns]


def test_nothing_is_clipped_on_a_phone(report, result):
    layout = replace(result.problem.layout, name="W" * 80, warnings=["x" * 200])
    with report(replace(result, problem=replace(result.problem, layout=layout)), width=320) as page:
        sticking_out = """() => [...document.querySelectorAll("body, body :not(svg *, script)")]
          .filter((part) => part.getBoundingClientRect().right > 320
            || (!part.matches(".frame, svg") && part.scrollWidth > part.clientWidth + 1))
          .map((part) => part.tagName)"""
        assert page.evaluate(sticking_out) == []


def test_the_map_shows_the_source_plan_and_the_legend_has_the_maps_own_colours(report, result_of):
    plan = formats.inspect(Path(__file__).parents[3] / "docs/examples/workshop.dxf")
    layout = plan.layout.with_rules(keep_out=shapely.box(1, 1, 2, 2), no_service=shapely.box(3, 1, 4, 2))
    layout = replace(layout, warnings=[f"12 m² were left out {NAME}"])
    with report(result_of([Prn(1, 5, 5, mounting_area=shapely.box(4, 4, 6, 6))], layout), plan=plan) as page:
        assert f"12 m² were left out {NAME}" in page.inner_text("#warnings")
        paint = """(path) => ["fill", "fillOpacity", "stroke"]
          .map((key) => getComputedStyle(path)[key].replace(/-\\d+/, ""))"""
        for colouring in ("", "toa"):
            page.select_option("#heat", colouring)
            for name in ("areas", "doors", "source", "barred", "idle", "new-prns"):
                on_map, in_legend = (page.locator(f"{part} path.{name}") for part in ("#map", "#layers"))
                assert on_map.get_attribute("d")
                assert on_map.evaluate(paint) == in_legend.evaluate(paint)


def test_a_report_refers_to_nothing_outside_itself_even_without_prns(result_of, tmp_path):
    write_report(result_of([], need=Requirement(3)), tmp_path / "a.html")
    links = re.findall(
        r'(?:href="|src="|url\(|@import|\nimport)(.{5})', (tmp_path / "a.html").read_text("utf-8")
    )
    assert {link if link == "data:" else link[0] for link in links} == {"data:", "#"}


def test_a_bad_path_is_a_plain_error(result, tmp_path):
    with pytest.raises(InputError, match="there is no folder"):
        write_report(result, tmp_path / "gone" / "a.html")
