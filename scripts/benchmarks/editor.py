"""The editor in real Chromium: the time from a drag to its drawn verdict, and the frame rate of a pan."""

import contextlib
import math
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness import Bench, Measured, heading, line

_FLAGS = ["--disable-gpu", "--disable-background-networking", "--disable-component-update", "--no-first-run"]
_WINDOW = {"width": 1366, "height": 800}
_DRAGGED_PRNS = 5
_MOVES = 12  # In each drag, 8 pixels apart.
_PAN_FRAMES = 180

_PRN_ON_SCREEN = """async (index) => {
  const { map } = await import("./canvas.js"), { left, top } = map.view.frame.getBoundingClientRect();
  const { x, y } = map.inPixels(map.prns[index]);
  return [left + x, top + y];
}"""
_LATENCIES = """async (count) => {
  const measures = () => performance.getEntriesByName("drag to verdict").map(({ duration }) => duration);
  while (measures().length < count) await new Promise((resolve) => setTimeout(resolve, 20));
  return measures();
}"""
# The pointer circles with the button down, and moves once in each frame.
_PAN = """async (count) => {
  const map = document.getElementById("map"), times = [];
  const send = (type, turn) => map.dispatchEvent(new PointerEvent(type, {
    clientX: 850 + 250 * Math.cos(turn), clientY: 450 + 250 * Math.sin(turn), bubbles: true }));
  document.getElementById("steps").firstElementChild.click();  // In this step a drag picks up no PRN.
  await new Promise((resolve) => setTimeout(resolve, 1000));
  send("pointerdown", 0);
  for (let i = 1; i <= count; i++) {
    times.push(await new Promise(requestAnimationFrame));
    send("pointermove", i / 20);
  }
  send("pointerup", 0);
  return times;
}"""


def responsiveness(bench: Bench) -> None:
    from playwright.sync_api import sync_playwright

    station = bench.data / "plans" / "geojson" / "osm_gare-de-l-est.geojson"
    cases = {
        "hall": ("hall", "--los", 3, "--range", 6, "--msd", 2),
        "office": ("office", "--los", 3, "--range", 15),
        "station": (station, "--level", 0, "--los", 3, "--range", 15),
    }
    heading(
        "floor",
        "PRNs",
        "drag to verdict: median, ms",
        "95%",
        "CPU, ms",
        "pan: frames a second",
        "slowest, ms",
    )
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_FLAGS)
        for name, arguments in cases.items():
            run = bench.solve(*arguments, limit=10 * bench.time_share)
            with _editor(bench, run) as (address, server), browser.new_page(viewport=_WINDOW) as page:
                page.goto(address)
                page.wait_for_selector("#standing:not(.waiting)", timeout=120_000)
                latencies, cpu = _drags(page, run.result["count"], partial(_cpu_seconds, server, browser))
                frames = _pans(page)
            figures = *np.percentile(latencies, [50, 95]), cpu, 1000 / frames.mean(), frames.max()
            line([name, run.result["count"], *map(round, figures)])


def _cpu_seconds(server: int, browser: Any) -> float:
    """Used so far by the server and all of Chromium. Unlike a latency, it hardly depends on other load."""
    ticks = Path(f"/proc/{server}/stat").read_text().rpartition(")")[2].split()[11:13]
    processes = browser.new_browser_cdp_session().send("SystemInfo.getProcessInfo")["processInfo"]
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK") + sum(process["cpuTime"] for process in processes)


@contextlib.contextmanager
def _editor(bench: Bench, run: Measured) -> Iterator[tuple[str, int]]:
    """The address and the process id of an editor on a result."""
    command = [sys.executable, "-m", "prnopt", "edit", str(run.path), "--no-browser"]
    environment = os.environ | {"XDG_STATE_HOME": str(bench.folder)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as server:
        try:
            yield re.findall(r"http://\S+", server.stdout.readline() if server.stdout else "")[0], server.pid
        finally:
            server.terminate()


def _drags(page: Any, count: int, cpu_seconds: Callable[[], float]) -> tuple[list[float], float]:
    """Milliseconds from each move to the frame that shows its verdict, and the mean CPU time."""
    latencies: list[float] = []
    cpu = 0.0
    for turn, index in enumerate(np.linspace(0, count - 1, _DRAGGED_PRNS).astype(int).tolist()):
        x, y = page.evaluate(_PRN_ON_SCREEN, index)
        page.mouse.move(x, y)
        page.mouse.down()
        cpu -= cpu_seconds()
        for step in range(1, _MOVES + 1):
            page.mouse.move(x + 8 * step * math.cos(turn), y + 8 * step * math.sin(turn))
            latencies = page.evaluate(_LATENCIES, len(latencies) + 1)
        cpu += cpu_seconds()
        page.mouse.up()
        page.click("#undo")
        page.wait_for_selector("body[aria-busy=false]")
    return latencies, 1000 * cpu / len(latencies)


def _pans(page: Any) -> np.ndarray:
    """Milliseconds between frames, with the whole floor in view and then zoomed in."""
    whole = np.diff(page.evaluate(_PAN, _PAN_FRAMES))
    page.click("#zoom-in", click_count=3)
    return np.concatenate([whole, np.diff(page.evaluate(_PAN, _PAN_FRAMES))])
