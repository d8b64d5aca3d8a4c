// The Select tool: picks, moves, reshapes and deletes PRNs, walls, obstacles and zones.

import { map, selectedShape, showSketch, toLayout, toPage, view } from "./canvas.js";
import { byId } from "./dom.js";
import { placeFor, reachOf } from "./sketching.js";
import { distance } from "./snapping.js";
import { askAboutNow, change, edit, say, store, subscribe, update } from "./store.js";

const ZONES = ["keep_out", "no_service"];
const hitTester = document.createElement("canvas").getContext("2d");

const isAboutPrns = () => !["floor", "needs"].includes(store.step);
export const belongsToStep = ({ kind }, step) => step === (ZONES.includes(kind) ? "needs" : "floor");

function prnAt(spot, reach) {
  const distances = map.prns.map((prn) => distance(prn, spot));
  const least = distances.reduce((a, b) => Math.min(a, b), Infinity);
  return isAboutPrns() && least <= reach ? distances.indexOf(least) : -1;
}

// A floor's outline is picked by its edge alone, or it would cover all that stands on it.
function covers({ kind, shape }, { x, y }, reach) {
  const path = new Path2D(shape.areas);
  hitTester.lineWidth = reach;
  return hitTester.isPointInStroke(path, x, y) || (kind !== "floor" && hitTester.isPointInPath(path, x, y));
}

function shapeAt(spot, reach) {
  const hit = (shape) => !shape.label && belongsToStep(shape, store.step) && covers(shape, spot, reach);
  const solid = store.state.shapes.findLastIndex((shape) => shape.kind !== "floor" && hit(shape));
  return solid >= 0 ? solid : store.state.shapes.findLastIndex(hit);
}

// All of a small column is within reach of its corners, and its middle has to stay a place to drag it by.
function cornerAt(spot, reach) {
  const corners = selectedShape()?.points.map(toPage) ?? [];
  const mean = (axis) => corners.reduce((sum, corner) => sum + corner[axis], 0) / corners.length;
  const distances = corners.map((corner) => distance(corner, spot)), least = Math.min(...distances);
  return least <= reach && 2 * least < distance({ x: mean("x"), y: mean("y") }, spot) ? distances.indexOf(least) : -1;
}

// How a request names the selected shape.
function shapeMeant() {
  const { shape, at, reach } = store.selection;
  return store.selection.picked ? { at, reach } : { index: shape };
}

// `changes()` is called when the edit's turn comes, so that quick key presses add up.
export function changeShape(changes) {
  return change("edit", () => selectedShape() && { action: "change-shape", ...shapeMeant(), ...changes(selectedShape()) });
}

export function movePrn(placeOf) {
  return change("edit", () => {
    const index = store.selection?.prn;
    return index !== undefined && { action: "move-prn", index, to: placeOf(store.state.prns[index].at) };
  });
}

export function deleteSelected() {
  if (selectedShape()) edit("delete-shape", shapeMeant());
  else if (store.selection) edit("delete-prn", { index: store.selection.prn });
}

export function nudge(dx, dy) {
  const shifted = ([x, y]) => [x + dx, y + dy];
  if (selectedShape()?.label) return;
  if (selectedShape()) changeShape(({ points }) => ({ points: points.map(shifted) }));
  else movePrn(shifted);
}

// The verifier is asked about one place at a time, and always about the latest.
function dragPrn(index, grabbedAt) {
  const from = map.prns[index], place = ({ x, y }) => toLayout({ x: from.x + x - grabbedAt.x, y: from.y + y - grabbedAt.y });
  let wanted = null, asking = false, over = false, follows = true;
  async function askVerifier() {
    asking = true;
    while (wanted && !over && !store.state.compiling && !store.state.obstacle) {
      const { to, began } = wanted;
      wanted = null;
      const answer = await askAboutNow("try-move", { index, to }).catch((error) => say(error.message));
      if (!answer || over) break;
      // Where the rules allow no PRN, the mark stays at the nearest allowed place and not under the pointer.
      follows = Math.hypot(answer.at[0] - to[0], answer.at[1] - to[1]) < view.pixel;
      update({ dragged: { ...answer, index, at: follows ? store.dragged.at : answer.at } });
      // For the benchmark, and for a browser's profiler. The timeout comes after the frame is painted.
      requestAnimationFrame(() => setTimeout(() => performance.measure("drag to verdict", { start: began })));
    }
    asking = false;
  }
  if (store.selection?.prn !== index) update({ selection: { prn: index }, about: null });
  return {
    move(spot, event) {
      const to = place(spot);
      wanted = { to, began: event.timeStamp };
      if (!asking) askVerifier();
      if (follows) update({ dragged: { ...store.dragged, index, at: to } });
    },
    drop(spot) {
      over = true;
      edit("move-prn", { index, to: place(spot) });
    },
    cancel() {
      over = true;
      update({ dragged: null });
    },
  };
}

// Moves one corner, or else the whole shape. The corner nearest to the pointer is the one that snaps.
function dragShape(corner, grabbedAt) {
  const shape = selectedShape(), points = shape.points.map(toPage), closed = shape.kind !== "wall";
  const lead = points[corner] ?? points.toSorted((a, b) => distance(a, grabbedAt) - distance(b, grabbedAt))[0];
  const anchors = corner < 0 ? [lead] : [points.at(corner - 1), points[(corner + 1) % points.length]];
  const moved = (spot, event) => {
    const cursor = placeFor({ x: lead.x + spot.x - grabbedAt.x, y: lead.y + spot.y - grabbedAt.y }, event, anchors, shape);
    const moves = (point) => corner < 0 || distance(point, lead) === 0;
    const shifted = ({ x, y }) => ({ x: x - lead.x + cursor.x, y: y - lead.y + cursor.y });
    return { points: points.map((point) => (moves(point) ? shifted(point) : point)), closed, cursor };
  };
  return {
    move: (spot, event) => showSketch(moved(spot, event)),
    drop: (spot, event) => changeShape(() => ({ points: moved(spot, event).points.map(toLayout) })).then(() => showSketch(null)),
    cancel: () => showSketch(null),
  };
}

export const selecting = {
  hover(spot, event) {
    const reach = reachOf(event), over = prnAt(spot, reach) >= 0 || shapeAt(spot, reach) >= 0 || cornerAt(spot, reach) >= 0;
    byId("frame").classList.toggle("over-item", over);
  },

  async tap(spot, event) {
    const reach = reachOf(event), prn = prnAt(spot, reach), shape = shapeAt(spot, reach);
    if (prn >= 0 && store.step !== "adjust") location.hash = "adjust";
    if (prn >= 0 && prn === store.selection?.prn) return;
    update({ selection: prn >= 0 ? { prn } : shape >= 0 ? { shape } : null, about: null });
    if (store.selection || store.step !== "floor") return;
    const place = { at: toLayout(spot), reach: reach / 2 };
    const answer = await askAboutNow("pick", place).catch((error) => say(error.message));
    if (answer?.picked && !store.selection && store.step === "floor") update({ selection: { ...place, picked: answer.picked } });
  },

  grab(spot, event) {
    const reach = reachOf(event), prn = prnAt(spot, reach), corner = cornerAt(spot, reach), held = selectedShape();
    if (prn >= 0) return dragPrn(prn, spot);
    if (corner >= 0 || (held && !held.label && covers(held, spot, reach))) return dragShape(corner, spot);
    const shape = shapeAt(spot, reach);
    if (shape < 0 || store.state.shapes[shape].kind === "floor") return null;
    update({ selection: { shape } });
    return dragShape(-1, spot);
  },
};

// A selected PRN shows its mounting area and what it sees.
let askedAbout = null;
subscribe(async ({ selection, state }) => {
  if (selection?.prn === undefined || selection === askedAbout || !state.verdict) return;
  askedAbout = selection;
  const about = await askAboutNow("about-prn", { index: selection.prn }).catch((error) => say(error.message));
  if (about && store.selection === selection) update({ about });
});
