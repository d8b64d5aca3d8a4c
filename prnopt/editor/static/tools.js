// The tools of each step, their bar above the map, and the keys that work on the map.

import { pointer, showSketch, toLayout, view } from "./canvas.js";
import { byId, element, fillList } from "./dom.js";
import { svgElement } from "./map/map.js";
import { deleteSelected, nudge, selecting } from "./selecting.js";
import * as sketching from "./sketching.js";
import { edit, store, subscribe, update } from "./store.js";

const NUDGE = { usual: 0.1, fine: 0.01 }; // Metres that an arrow key moves the selection, without and with Shift.
const BY_CORNERS = "Drag a rectangle, or click each corner and then the first again.";

// A new shape is not selected, so that the next one can be drawn at once.
async function addShape(kind, points) {
  const typed = (id) => byId(id).querySelector("input").valueAsNumber; // JSON sends an empty field's NaN as null.
  const added = await edit("add-shape", { kind, points, thickness: typed("wall-thickness"), height: typed("new-height") });
  if (added) update({ selection: null });
  return added;
}

const shapeTool = (kind) => sketching.sketchTool(kind === "wall" ? "line" : "area", (points) => addShape(kind, points));
const clickTool = (action) => ({ tap: (spot, event) => edit(action, { at: toLayout(spot), reach: sketching.reachOf(event) }) });

// Resolves to the metres typed, or to null.
let answerDistance = () => {};
function askDistance() {
  const form = byId("distance");
  form.hidden = false;
  form.reset();
  // After the click that placed the point, which would take the focus back to the map.
  setTimeout(() => form.elements.metres.focus());
  return new Promise((resolve) => {
    answerDistance = (metres) => {
      form.hidden = true;
      answerDistance = () => {};
      resolve(metres);
    };
  });
}

async function setScale(ends) {
  const metres = await askDistance();
  if (!metres) return;
  if (await edit("set-scale", { ends, metres })) chooseTool(store.state.plan.size ? "select" : "floor");
  byId("map").focus();
}

async function crop(corners) {
  if (await edit("crop", { corners })) chooseTool("select");
}

const scaled = ({ plan }) => !plan.needsScale;
const TOOLS = {
  select: {
    label: "Select", steps: ["floor", "needs", "solve", "adjust", "download"], icon: "M5 3l11 7-5 1.5L9 17z", acts: selecting,
    hint: {
      floor: "Click a wall or an obstacle to move or delete it. Drag the map to pan, and scroll or pinch to zoom.",
      needs: "Click a zone to move, reshape or delete it.",
      other: "Drag a PRN, or click it to see its mounting area. Arrow keys then move it by 10 cm.",
    },
  },
  wall: {
    label: "Wall", steps: ["floor"], icon: "M3 16V5h9v5h5", acts: shapeTool("wall"), when: scaled,
    hint: "Drag a straight wall, or click along it and then Finish. Hold Alt to place a point freely.",
  },
  obstacle: {
    label: "Obstacle", steps: ["floor"], icon: "M5 5h10v10H5zM5 11l6-6M9 15l6-6", acts: shapeTool("obstacle"), when: scaled,
    hint: `An obstacle blocks the signal. ${BY_CORNERS}`,
  },
  floor: {
    label: "Floor", steps: ["floor"], icon: "M3 3h8v6h6v8H3z", acts: shapeTool("floor"), when: scaled,
    hint: `Trace floor along the inside of its walls, or draw over a wall to rub it out. ${BY_CORNERS}`,
  },
  space: {
    label: "Space", steps: ["floor"], icon: "M3 3h14v14H3zM7 10l2.5 2.5L13.5 7", acts: clickTool("toggle-space"), when: scaled,
    hint: "Click a room to leave it out, or an enclosed space to make it floor. A second click takes that back.",
  },
  door: {
    label: "Door", steps: ["floor"], icon: "M2 16h3V4a12 12 0 0 1 11 12h2", acts: clickTool("toggle-door"), when: scaled,
    hint: "Click a door to open or close it, or a wall to cut a doorway in it.",
  },
  scale: {
    label: "Scale", steps: ["floor"], icon: "M2 7h16v6H2zM6 7v3M10 7v3M14 7v3", when: ({ plan }) => plan.canScale,
    acts: sketching.sketchTool("pair", setScale),
    hint: "Click two points whose distance you know. The farther apart they are, the truer the scale.",
  },
  crop: {
    label: "Crop", steps: ["floor"], icon: "M6 2v12h12M2 6h12v12", acts: sketching.sketchTool("pair", crop, { boxed: true }),
    when: ({ plan, choices }) => plan.canCrop && !plan.needsScale && !choices.traced,
    hint: "Drag a rectangle around the part of the sheet to read, such as one storey.",
  },
  keep_out: {
    label: "Keep-out zone", steps: ["needs"], icon: "M3 3h14v14H3zM3 10l7-7M3 17L17 3M10 17l7-7", acts: shapeTool("keep_out"), when: scaled,
    hint: `No PRN goes here, though signals cross it. ${BY_CORNERS}`,
  },
  no_service: {
    label: "No-service zone", steps: ["needs"], icon: "M3 3h14v14H3zM7 10h6", acts: shapeTool("no_service"), when: scaled,
    hint: `This floor need not be served. ${BY_CORNERS}`,
  },
  add: {
    label: "Add PRN", steps: ["adjust"], icon: "M10 3a7 7 0 1 0 .01 0M10 7v6M7 10h6", when: ({ obstacle }) => !obstacle,
    acts: { ...clickTool("add-prn"), grab: selecting.grab },
    hint: "Click where a PRN should go. It lands on the nearest place that the site rules allow.",
  },
};

const isOffered = ({ steps, when }) => steps.includes(store.step) && (when?.(store.state) ?? true);

export function chooseTool(tool) {
  answerDistance(null);
  sketching.cancelSketch();
  byId("readout").textContent = "";
  update({ tool, selection: tool === "select" ? store.selection : null });
}

// Goes on with a shape that was half drawn when the page was closed, and says whether there was one.
export function resumeSketch() {
  const saved = sketching.savedSketch(), tool = TOOLS[saved?.tool];
  if (!tool) return false;
  history.replaceState(null, "", `#${tool.steps[0]}`);
  update({ step: tool.steps[0], tool: saved.tool });
  tool.acts.resume(saved.points);
  return true;
}

function toolButton([name, pressed]) {
  const icon = svgElement("svg", { viewBox: "0 0 20 20", "aria-hidden": "true" }, svgElement("path", { d: TOOLS[name].icon }));
  return element("button", { ariaPressed: String(pressed), onclick: () => chooseTool(name) }, icon, TOOLS[name].label);
}

function drawToolbar({ state, step, tool }) {
  if (!state.plan) return;
  if (!isOffered(TOOLS[tool])) return chooseTool("select");
  const offered = Object.keys(TOOLS).filter((name) => isOffered(TOOLS[name])), { hint } = TOOLS[tool];
  fillList(byId("tools"), offered.map((name) => [name, name === tool]), toolButton);
  byId("hint").textContent = typeof hint === "string" ? hint : (hint[step] ?? hint.other);
  byId("snap-choice").hidden = !["floor", "needs"].includes(step);
  byId("wall-thickness").hidden = tool !== "wall";
  byId("new-height").hidden = !["wall", "obstacle"].includes(tool);
  byId("frame").classList.toggle("selecting", tool === "select");
  if (tool !== "select") byId("frame").classList.remove("over-item");
}

// Nothing is edited while a solve runs, or while the scale waits for its distance.
const acts = () => (store.state.solving || !byId("distance").hidden ? {} : TOOLS[store.tool].acts);
pointer.hover = (spot, event) => {
  sketching.showReadout(spot);
  acts().hover?.(spot, event);
};
pointer.tap = (spot, event) => acts().tap?.(spot, event);
pointer.grab = (spot, event) => acts().grab?.(spot, event);

export function escape() {
  if (sketching.isSketching()) sketching.cancelSketch();
  else if (store.selection) update({ selection: null, about: null });
  else chooseTool("select");
}

// These come before the view's own keys, which pan and zoom.
byId("map").addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const arrow = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key];
  const erases = ["Delete", "Backspace"].includes(event.key), step = event.shiftKey ? NUDGE.fine : NUDGE.usual;
  const selected = store.selection && !store.state.solving;
  if (arrow && selected && store.tool === "select") nudge(arrow[0] * step, arrow[1] * step);
  else if (erases && sketching.isSketching()) sketching.dropLastCorner();
  else if (erases && selected) deleteSelected();
  else if (event.key === "Enter" && sketching.isSketching() && !byId("frame").classList.contains("by-keys")) sketching.finishSketch();
  else return void (arrow && byId("frame").classList.add("by-keys"));
  event.preventDefault();
});
byId("map").addEventListener("keyup", ({ key }) => key === "Tab" && byId("frame").classList.add("by-keys"));
byId("frame").addEventListener("pointerdown", ({ target }) => {
  if (target.closest("button, form")) return;
  byId("frame").classList.remove("by-keys");
  byId("map").focus({ preventScroll: true });
});
byId("frame").addEventListener("mousedown", (event) => event.target.closest("button, form") || event.preventDefault());
byId("frame").addEventListener("contextmenu", (event) => event.preventDefault());
byId("frame").addEventListener("pointerleave", () => {
  if (!sketching.isSketching() && byId("distance").hidden) showSketch(null);
});
byId("distance").addEventListener("submit", (event) => {
  event.preventDefault();
  answerDistance(Number(event.target.elements.metres.value));
});
byId("cancel-distance").addEventListener("click", () => answerDistance(null));
subscribe(drawToolbar);
view.listen();
