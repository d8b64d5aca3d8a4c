// The lists of drawn shapes, and the card of the one that is selected.

import { reveal, selectedShape, toPage } from "./canvas.js";
import { all, byId, element, fillControl, fillList, onChange } from "./dom.js";
import { belongsToStep, changeShape, deleteSelected } from "./selecting.js";
import { edit, store, subscribe, update } from "./store.js";
import { chooseTool } from "./tools.js";

const NAMES = { floor: "Floor", wall: "Wall", obstacle: "Obstacle", keep_out: "Keep-out zone", no_service: "No-service zone" };

function nameOf(index) {
  const { shapes } = store.state, { kind, label } = shapes[index];
  const alike = shapes.slice(0, index + 1).filter((other) => other.kind === kind && other.label === label);
  return `${label ?? NAMES[kind]} ${alike.length}`;
}

function select(index) {
  chooseTool("select");
  update({ selection: { shape: index } });
  const [first] = store.state.shapes[index].points;
  if (first) reveal(toPage(first));
  byId("map").focus();
}

function item({ index, name, selected }) {
  const remove = () => edit("delete-shape", { index });
  return element("li", {},
    element("button", { ariaPressed: String(selected), onclick: () => select(index) }, name),
    element("button", { ariaLabel: `Delete ${name}`, onclick: remove }, "×"));
}

function cornerInput({ corner, axis, value }) {
  const ariaLabel = `${"xy"[axis]} of corner ${corner + 1}`;
  return element("input", { type: "number", step: "any", name: `${corner} ${axis}`, value, ariaLabel });
}

function draw({ state, selection }) {
  if (!state.plan) return;
  for (const [id, step] of [["changes", "floor"], ["zones", "needs"]]) {
    const listed = [...state.shapes.keys()].filter((index) => belongsToStep(state.shapes[index], step));
    const rows = listed.map((index) => ({ index, name: nameOf(index), selected: selection?.shape === index }));
    fillList(byId(id).querySelector("ul"), rows, item);
    byId(id).hidden = id === "changes" && !rows.length;
  }
  const shape = selectedShape(), card = byId("shape-card"), appears = card.hidden && shape;
  card.hidden = !shape;
  if (!shape) return;
  byId("shape-title").textContent = selection.picked ? `${NAMES[shape.kind]} of the plan` : nameOf(selection.shape);
  byId("shape-thickness").hidden = shape.kind !== "wall";
  fillControl(byId("shape-thickness").querySelector("input"), shape.thickness);
  byId("shape-height").hidden = !["wall", "obstacle"].includes(shape.kind);
  fillControl(byId("shape-height").querySelector("input"), shape.height);
  byId("shape-corners").hidden = !shape.points.length;
  const values = shape.points.flatMap((point, corner) => point.map((value, axis) => ({ corner, axis, value: Number(value.toFixed(3)) })));
  fillList(byId("corners"), values, cornerInput);
  if (appears) card.scrollIntoView({ block: "nearest" });
}

onChange(byId("shape-thickness"), (_, thickness) => changeShape(() => ({ thickness })));
onChange(byId("shape-height"), (_, height) => changeShape(() => ({ height })));
onChange(byId("corners"), (name, value) => {
  const [corner, axis] = name.split(" ").map(Number);
  if (value !== null) changeShape(({ points }) => ({ points: points.with(corner, points[corner].with(axis, value)) }));
});
byId("delete-shape").addEventListener("click", deleteSelected);
for (const button of all(".deselect")) button.addEventListener("click", () => update({ selection: null, about: null }));
subscribe(draw);
