// Tools that draw: by one drag for a straight wall or a rectangle, or corner by corner for anything else.

import { showSketch, snapTargets, toLayout, toPage, view } from "./canvas.js";
import { byId } from "./dom.js";
import { distance, segmentsOf, snap } from "./snapping.js";
import { store } from "./store.js";

const REACH = { touch: 20, other: 10 }; // Pixels within which the pointer picks a thing, or snaps to it.
let corners = [], active = null;

export const reachOf = (event) => (REACH[event.pointerType] ?? REACH.other) * view.pixel;

// The place that the pointer means. It never snaps to the shape that it is moving.
export function placeFor(spot, event, anchors = [], moving = null) {
  if (!byId("snap").checked || event.altKey) return spot;
  const drawn = store.state.shapes.filter((shape) => shape !== moving && !shape.label);
  const centreLines = drawn.filter(({ kind }) => kind === "wall").map(({ points }) => (
    { lines: `M${points.map(toPage).map(({ x, y }) => `${x} ${y}`).join(" ")}` }
  ));
  const outlines = drawn.filter(({ kind }) => kind !== "wall").map(({ shape }) => shape);
  // The floor still has the moving shape's own outline in it, which would hold it in its old place.
  const ownOutline = moving && distance(spot, anchors[0]) < 2 * reachOf(event);
  const targets = ownOutline ? [] : [segmentsOf(...centreLines), snapTargets.floor, segmentsOf(...outlines), snapTargets.source];
  return snap(spot, targets, anchors, reachOf(event));
}

export function showReadout(spot, extra = "") {
  const [x, y] = toLayout(spot);
  byId("readout").textContent = store.state.plan.needsScale ? "" : `${extra && `${extra} · `}x ${x.toFixed(2)}, y ${y.toFixed(2)}`;
}

// A half-drawn shape is the one piece of work that the server does not have, so the browser keeps it.
const storageKey = () => `sketch of ${store.state.plan.digest}`;

function setCorners(next) {
  corners = next;
  byId("sketching").hidden = !corners.length;
  byId("finish").disabled = corners.length < (active?.fewest ?? 0);
  showSketch({ points: corners, closed: false });
  if (corners.length) localStorage.setItem(storageKey(), JSON.stringify({ tool: store.tool, points: corners.map(toLayout) }));
  else localStorage.removeItem(storageKey());
}

export const savedSketch = () => JSON.parse(localStorage.getItem(storageKey()));
export const isSketching = () => corners.length > 0;
export const cancelSketch = () => setCorners([]);
export const dropLastCorner = () => setCorners(corners.slice(0, -1));

export function finishSketch() {
  if (corners.length >= active?.fewest) active.complete(corners);
}

// `form` is "line", "area", or "pair" for a tool that takes just two points. `done(points)` gets layout
// coordinates. It resolves to false if they were refused, and then a shape drawn by its corners is kept.
export function sketchTool(form, done, { boxed = form === "area" } = {}) {
  const anchors = () => (corners.length ? [corners.at(-1), corners[0]] : []);
  const box = (a, b) => [a, { x: b.x, y: a.y }, b, { x: a.x, y: b.y }];
  const metres = (length) => length.toFixed(2);
  const show = (from, cursor, asBox, before = []) => {
    showSketch({ points: from ? (asBox ? box(from, cursor) : [...before, from, cursor]) : [], closed: asBox, cursor });
    const size = () => `${metres(Math.abs(cursor.x - from.x))} × ${metres(Math.abs(cursor.y - from.y))} m`;
    showReadout(cursor, from ? (asBox ? size() : `${metres(distance(from, cursor))} m`) : "");
  };
  const tool = {
    fewest: form === "area" ? 3 : 2,

    resume(points) {
      active = tool;
      setCorners(points.map(toPage));
    },

    async complete(points) {
      const kept = corners;
      setCorners([]);
      showSketch({ points, closed: form === "area" });
      const taken = await done(points.map(toLayout));
      if (!corners.length) setCorners(taken || form === "pair" ? [] : kept);
    },

    hover(spot, event) {
      show(corners.at(-1), placeFor(spot, event, anchors()), form === "pair" && boxed, corners.slice(0, -1));
    },

    tap(spot, event) {
      active = tool;
      const isAt = (corner) => corner && distance(corner, spot) <= reachOf(event);
      if (corners.length > 2 && isAt(corners[0])) return tool.complete(form === "line" ? [...corners, corners[0]] : corners);
      const place = placeFor(spot, event, anchors()), last = corners.at(-1);
      if (last && Math.min(distance(last, spot), distance(last, place)) <= reachOf(event) / 2) return finishSketch();
      setCorners([...corners, place]);
      if (form === "pair" && corners.length === 2) finishSketch();
    },

    // Once a shape has been begun by its corners, a drag pans the map.
    grab(spot, event) {
      if (corners.length) return null;
      const from = placeFor(spot, event), place = (to, later) => placeFor(to, later, boxed ? [] : [from]);
      return {
        move: (to, later) => show(from, place(to, later), boxed),
        drop: (to, later) => tool.complete(form === "area" ? box(from, place(to, later)) : [from, place(to, later)]),
        cancel: () => showSketch(null),
      };
    },
  };
  return tool;
}

byId("finish").addEventListener("click", () => {
  finishSketch();
  byId("map").focus();
});
byId("cancel").addEventListener("click", cancelSketch);
