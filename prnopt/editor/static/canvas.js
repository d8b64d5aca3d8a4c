// The editor's map: the shared floor map, and what the editor draws over it.

import { byId, element, fillList } from "./dom.js";
import { FloorMap, circle, pathsOf, square, svgElement, swatch } from "./map/map.js";
import { segmentsOf } from "./snapping.js";
import { store, subscribe } from "./store.js";

// The tools fill in the view's handlers: hover, tap and grab.
export const pointer = {};
export const map = new FloorMap(byId("map"), { x: 0, y: 0, width: 1, height: 1 }, {
  change: drawMarks,
  hover: (spot, event) => pointer.hover(spot, event),
  tap: (spot, event) => pointer.tap(spot, event),
  grab: (spot, event) => pointer.grab(spot, event),
});
export const { view } = map;
export const snapTargets = { floor: [], source: [] };

const groups = Object.fromEntries(["leftOut", "drawn", "highlight", "selected", "sketch", "marks"].map((name) => [name, svgElement("g")]));
map.overlay.append(...Object.values(groups));
const seen = svgElement("g");
map.layers.idle.before(seen);
let sketch = null, shown = {}, shownSheet = null;

export const toPage = ([x, y]) => ({ x: x - store.source.corner[0], y: store.source.corner[1] - y });
export const toLayout = ({ x, y }) => [store.source.corner[0] + x, store.source.corner[1] - y];

// The selected wall, obstacle or zone, whether it was drawn or is the plan's own.
export function selectedShape() {
  return store.selection?.picked ?? store.state.shapes[store.selection?.shape];
}

// What is being drawn or reshaped: { points, closed, cursor }, or null.
export function showSketch(next) {
  sketch = next;
  const d = sketch?.points.length ? `M${sketch.points.map(({ x, y }) => `${x} ${y}`).join(" ")}` : "";
  groups.sketch.replaceChildren(...pathsOf("sketch", d ? (sketch.closed ? { areas: `${d}z` } : { lines: d }) : {}));
  drawMarks();
}

export function highlightLayer(index) {
  groups.highlight.replaceChildren(...pathsOf("highlight", store.source.layers[index]));
}

// Brings a place into view, unless it is there already.
export function reveal(spot) {
  if (!view.holds(spot, -0.1)) view.pan(spot.x - view.centre.x, spot.y - view.centre.y);
}

function placedWarnings() {
  const numbered = store.state.plan.warnings.map(({ at }, i) => at && { ...toPage(at), text: String(i + 1), kind: "pin" });
  return store.step === "floor" ? numbered.filter(Boolean) : [];
}

// What keeps its size on the screen.
function drawMarks() {
  if (!store.state?.plan) return;
  const { pixel } = view, prn = map.prns[store.selection?.prn];
  const corners = sketch?.points.length ? sketch.points : (selectedShape()?.points.map(toPage) ?? []);
  const marks = {
    pins: placedWarnings().map((spot) => circle(spot, 11 * pixel)),
    handles: corners.map((spot) => square(spot, 4.5 * pixel)),
    halo: prn ? [circle(prn, 11 * pixel)] : [],
    snapped: sketch?.cursor?.snapped ? [circle(sketch.cursor, 8 * pixel)] : [],
  };
  groups.marks.replaceChildren(...Object.entries(marks).map(([name, d]) => svgElement("path", { class: `ink ${name}`, d: d.join("") })));
}

function drawSource({ state, source }) {
  const layers = source.layers.filter((_, i) => !state.plan.layers[i].hidden || state.plan.layers[i].role !== "passed over");
  map.setLayer("source", source.lines, ...layers);
  map.setPicture(source.picture);
  groups.highlight.replaceChildren();
  document.body.classList.toggle("on-picture", Boolean(source.picture));
  snapTargets.source = segmentsOf(source.lines, ...layers);
  // Someone who has zoomed in to watch one wall while ticking layers stays there.
  const { level, page, scale, stretch, crop } = state.choices, before = shown.source;
  const sheet = JSON.stringify([state.plan.digest, state.plan.units, level, page, scale, stretch, crop]);
  view.whole = source.whole;
  view.measure();
  if (view.showsAll || sheet !== shownSheet) view.fit(view.whole);
  else view.shift(before.corner[0] - source.corner[0], source.corner[1] - before.corner[1]);
  shownSheet = sheet;
}

function drawFloor({ floor }) {
  for (const name of ["solid", "floor", "idle", "low", "barred", "openings", "doors", "mounts"]) map.setLayer(name, floor.layers[name]);
  groups.leftOut.replaceChildren(...pathsOf("left-out", floor.leftOut));
  snapTargets.floor = segmentsOf(floor.layers.floor);
}

// Only what has changed is drawn again, since a drag or a solve updates the store many times a second.
function draw() {
  const { state, source, floor, step, selection, about, dragged } = store;
  if (!state.plan) return;
  const verdict = dragged?.verdict ?? state.verdict;
  const now = { source, floor, step, selection, about, dragged, verdict, shapes: state.shapes };
  const changed = (...parts) => parts.some((part) => now[part] !== shown[part]);
  if (changed("source")) drawSource(store);
  if (changed("floor")) drawFloor(store);
  if (changed("verdict")) map.setUnserved(verdict?.unserved);
  if (changed("shapes", "step", "selection")) {
    const outlined = (shape) => !shape.label && (step === "floor" || ["keep_out", "no_service"].includes(shape.kind));
    const kindClass = ({ kind, height }) => (kind === "floor" || height !== null ? "outline" : kind);
    groups.drawn.replaceChildren(...state.shapes.filter(outlined).flatMap((shape) => pathsOf(`drawn ${kindClass(shape)}`, shape.shape)));
    groups.selected.replaceChildren(...pathsOf("selected", selectedShape()?.shape));
  }
  if (changed("about", "dragged")) {
    map.setLayer("areas", about?.area);
    seen.replaceChildren(...pathsOf("seen", dragged?.seen ?? about?.seen));
  }
  if (changed(...Object.keys(now))) {
    const place = (prn, i) => toPage(dragged?.index === i ? dragged.at : prn.at);
    map.prns = state.prns.map((prn, i) => ({ id: prn.id, existing: prn.pinned, ...place(prn, i) }));
    map.mustNumber = (prn) => prn === map.prns[selection?.prn];
    map.captions = [...floor.captions, ...placedWarnings()];
    view.draw();
    drawLegend(verdict);
  }
  shown = now;
}

export const keyEntry = ([name, label, isLine]) => element("span", {}, swatch(name, isLine), label);

function drawLegend(verdict) {
  const { state, source, floor } = store, has = (shape) => Object.keys(shape ?? {}).length > 0;
  const entries = [
    ["floor walls", "Floor", true],
    ["solid", "Wall or obstacle", true],
    ["low", "Low obstacle", has(floor.layers.low)],
    ["source", "Source plan", has(source.lines) || source.layers.length],
    ["doors", "Closed door", has(floor.layers.doors)],
    ["openings", has(floor.layers.doors) ? "Window" : "Door or window", has(floor.layers.openings)],
    ["left-out", "Left out", has(floor.leftOut)],
    ["barred", "No mounting", has(floor.layers.barred)],
    ["idle", "Needs no service", has(floor.layers.idle)],
    ["mounts", "Mounting line", has(floor.layers.mounts)],
    ["new-prns", "PRN", state.prns.some((prn) => !prn.pinned)],
    ["existing-prns", "Pinned PRN", state.prns.some((prn) => prn.pinned)],
    ["unserved", "Unserved", has(verdict?.unserved.shape)],
  ];
  fillList(byId("legend"), entries.filter((entry) => entry.pop()), keyEntry);
}

byId("zoom-in").addEventListener("click", () => view.zoomIn());
byId("zoom-out").addEventListener("click", () => view.zoomOut());
byId("zoom-all").addEventListener("click", () => view.show(view.whole));
subscribe(draw);
