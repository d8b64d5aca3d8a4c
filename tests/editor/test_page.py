"""The editor in a real browser, the whole way from a plan to the downloads."""

import json

import numpy as np
import pytest
import shapely
from PIL import Image, ImageDraw

import prnopt
from prnopt.cli import run
from tests.support.browser import chromium, watched_page

DESKTOP = {"viewport": {"width": 1280, "height": 760}}
TABLET = {"viewport": {"width": 820, "height": 1180}, "has_touch": True, "is_mobile": True}
NAME = '<img src=x onerror="alert(1)">&amp;'
ON_SCREEN = """async (place) => {
  const { map, toPage } = await import("./canvas.js"), { left, top } = map.view.frame.getBoundingClientRect();
  const { x, y } = map.inPixels(toPage(place));
  return [left + x, top + y];
}"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


class User:
    """Acts on the page by what it shows. Places are in the layout's metres."""

    def __init__(self, page, client):
        self.page = page
        page.goto(client.address)
        self.wait()

    def wait(self):
        self.page.wait_for_selector("body[aria-busy=false]")

    def at(self, place):
        return self.page.evaluate(ON_SCREEN, list(place))

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()
        self.wait()

    def go(self, step):
        self.page.click(f"#steps [href='#{step}']")
        self.page.wait_for_selector(f"[data-step={step}]")

    def type(self, name, text):
        self.page.fill(f"[name={name}]", text)
        self.keys("Enter")

    def keys(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
        self.wait()

    def tap(self, *places):
        for place in places:
            self.page.touchscreen.tap(*self.at(place))
            self.wait()

    def drag(self, start, end, while_held=lambda: None):
        self.page.mouse.move(*self.at(start))
        self.page.mouse.down()
        self.page.mouse.move(*self.at(end), steps=3)
        while_held()
        self.page.mouse.up()
        self.wait()

    def solve(self):
        self.go("solve")
        self.page.fill("#time-limit", "1")
        self.press("Solve")
        self.page.wait_for_selector("#standing:has-text('Verified')")

    def download(self, label, folder):
        self.go("download")
        with self.page.expect_download() as event:
            self.page.get_by_role("button", name=label).first.click()
        event.value.save_as(path := folder / event.value.suggested_filename)
        return path


def test_from_a_dxf_to_a_verified_download(browser, editor, workshop, tmp_path):
    client = editor(workshop)
    with watched_page(browser, **DESKTOP) as page:
        user = User(page, client)
        user.press("Wall")
        user.drag((4, 0.1), (4.1, 4))  # It snaps to the outer wall, and to the vertical.
        user.go("needs")
        user.press("Keep-out zone")
        user.drag((6, 1), (9, 3))
        user.type("range", "20")
        user.solve()
        user.go("adjust")
        planned = client.session.work.positions

        def floor_is_lost():
            page.wait_for_selector("#standing.partial")
            assert page.locator("#map path.unserved").get_attribute("d")

        user.drag(next(place for place in planned if place[1] > 10.2), (12, 7), floor_is_lost)
        floor_is_lost()
        page.reload()
        floor_is_lost()
        user.keys("Control+z")
        page.wait_for_selector("#standing:has-text('Verified')")
        assert page.locator("#map path.unserved").count() == 0
        saved, report, overlay = (user.download(label, tmp_path) for label in ("Result", "Report", "DXF"))
        assert all(address.startswith((client.address, "blob:")) for address in page.fetched)
    assert run(["verify", str(saved)]) == 0
    result = prnopt.load_result(saved)
    layout = result.problem.layout
    assert (result.positions.tolist(), result.problem.requirement.range) == (planned.tolist(), 20)
    wall = prnopt.read(workshop).floor.difference(layout.floor)
    assert (wall.bounds[1], wall.area) == (0, pytest.approx(0.12 * 4, rel=0.02))
    assert layout.floor.area - layout.mountable.area == pytest.approx(6, rel=0.05)
    assert f"{result.count} PRNs serve all" in report.read_text("utf-8")
    assert overlay.name != workshop.name


def test_from_a_photo_traced_on_a_tablet_to_a_verified_download(browser, editor, tmp_path):
    outline = [(100, 100), (700, 100), (700, 300), (400, 300), (400, 500), (100, 500)]
    photo = Image.fromarray(np.random.default_rng(0).integers(90, 170, (600, 800), dtype=np.uint8))
    ImageDraw.Draw(photo).line([*outline, outline[0]], fill=70, width=3)
    photo.save(tmp_path / "photo.png")
    client = editor()

    def pixels(*places):
        return client.session.work.source.frame.from_source(places).tolist()

    with watched_page(browser, **TABLET) as page:
        user = User(page, client)
        page.set_input_files("#file", tmp_path / "photo.png")
        page.wait_for_selector("[aria-pressed=true]:has-text('Scale')")
        user.tap(*pixels(*outline[:2]))
        user.type("metres", "12")
        page.wait_for_selector("#tools :has-text('Floor')")
        if not page.is_visible("#plan-error"):  # The reader made something of the noise.
            page.check("[name=traced]")
            user.press("Floor")
        user.tap(*pixels(*outline[:4]))
        page.reload()  # Not even a half-drawn outline is lost.
        page.wait_for_selector("#finish")
        user.tap(*pixels(*outline[4:], outline[0]))
        user.solve()
        saved, table = (user.download(label, tmp_path) for label in ("Result", "CSV"))
    assert run(["verify", str(saved)]) == 0
    assert prnopt.load_result(saved).problem.layout.floor.area == pytest.approx(12 * 4 + 6 * 4, rel=0.02)
    in_pixels = np.loadtxt(table, delimiter=",", skiprows=1, usecols=(2, 3))
    assert shapely.dwithin(shapely.Polygon(outline), shapely.points(in_pixels), 3).all()


def test_the_keyboard_alone_draws_places_and_deletes_and_names_stay_text(browser, editor, tmp_path):
    (tmp_path / f"{NAME}.json").write_text(json.dumps({"outline": [[0, 0], [10, 0], [10, 6], [0, 6]]}))
    client = editor(tmp_path / f"{NAME}.json")

    def choose(role, name):
        page.get_by_role(role, name=name).first.focus()
        user.keys("Enter")

    with watched_page(browser, **DESKTOP) as page:
        user = User(page, client)
        choose("button", "Obstacle")
        page.focus("#snap")
        user.keys("Tab")
        user.keys("Enter", "ArrowRight", "Enter", "ArrowUp", "Enter", "Enter")
        assert len(client.floor.interiors) == 1
        choose("link", "Adjust")
        choose("button", "Add PRN")
        page.focus("#map")
        user.keys("ArrowUp", "Enter")
        placed = client.session.work.positions[0]
        choose("button", "Select")
        page.focus("#map")
        user.keys("ArrowLeft", "ArrowLeft", "Shift+ArrowUp")
        assert client.session.work.positions[0] - placed == pytest.approx((-0.2, 0.01))
        page.wait_for_selector("#map path.seen", state="attached")
        user.type("name", NAME)
        assert page.inner_text("h1") == f"{NAME}.json"
        assert page.locator("#prn-list option").last.text_content() == f"PRN 1: {NAME}"
        assert page.locator("img").count() == 1
        page.focus("#map")
        user.keys("Delete")
        assert len(client.session.work.positions) == 0
