// Fills the map, makes the sheets for print, and wires up the controls. Names are only ever set as text.

import { FloorMap, circle, svgElement, swatch } from "../map/map.js";
import { inspect } from "./sight.js";

const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("data").textContent);
const MOST_NAMED = 12;
const pointer = { spot: null, found: null, held: false, picked: null };
const map = new FloorMap(byId("map"), plan.whole, { change: drawPointer, hover, tap });
const view = map.view;

const setPath = (id, pieces) => byId(id).setAttribute("d", pieces.join(""));

function fillMap() {
  for (const [name, shape] of Object.entries(plan.layers)) map.setLayer(name, shape);
  map.setLayer("areas", ...plan.mountingAreas);
  map.setUnserved(plan.unserved);
  map.setPicture(plan.picture);
  map.layers.heat.replaceWith(byId("heat-maps"));
  map.overlay.append(byId("marks"));
  byId("on-floor").append(svgElement("path", { d: plan.layers.floor.areas }));
  Object.assign(map, { prns: plan.prns, captions: plan.captions });
  const onLines = plan.mountingAreas.every((shape) => !shape.areas);
  for (const place of document.querySelectorAll("[data-swatch]")) {
    place.replaceWith(place.dataset.swatch === "areas" ? swatch("areas", onLines) : swatch(place.dataset.swatch));
  }
}

// The largest frame in the proportions of `box` that the paper takes, and never a mere strip.
function onPaper(box, mostHeight) {
  const { width } = plan.paper;
  return { width, height: Math.round(Math.min(mostHeight, Math.max(width / 2, (width * box.height) / box.width))) };
}

function makeSheets() {
  const sections = document.querySelectorAll(".sheet");
  plan.sheets.forEach(({ box, members, outline }, i) => {
    const svg = sections[i].querySelector("svg"), paper = onPaper(box, plan.paper.height);
    const sheet = new FloorMap(svg, box, {}, map), own = new Set(members.map((member) => plan.prns[member]));
    Object.assign(sheet, { prns: plan.prns, gaps: map.gaps, captions: plan.captions, mustNumber: (prn) => own.has(prn) });
    svg.parentElement.style.aspectRatio = `${paper.width} / ${paper.height}`;
    sheet.view.paper = paper;
    sheet.view.resize();
    byId("sheet-outlines").append(svgElement("rect", { ...outline, class: "ink" }));
  });
}

// On paper the map shows the whole floor: with every number, or else with the outlines of the sheets.
function beforePrint() {
  const divided = plan.sheets.length > 0, paper = onPaper(plan.whole, plan.paper.overviewHeight);
  const sheetNumbers = plan.sheets.map(({ outline: { x, y, width, height } }, i) => (
    { x: x + width / 2, y: y + height / 2, text: String(i + 1), kind: "sheet-number" }
  ));
  Object.assign(map, { mustNumber: () => !divided, numbersOthers: false, captions: divided ? sheetNumbers : plan.captions });
  byId("frame").style.setProperty("--paper-aspect", `${paper.width} / ${paper.height}`);
  Object.assign(view, { paper, showsAll: true }).resize();
}

function afterPrint() {
  Object.assign(map, { mustNumber: () => false, numbersOthers: true, captions: plan.captions });
  Object.assign(view, { paper: null }).resize();
}

function drawPointer() {
  const { spot, found, held, picked } = pointer, pixel = view.pixel;
  const members = found?.group?.members ?? [], others = found?.seen.filter((to) => !members.includes(to)) ?? [];
  const ray = ({ prn }) => `M${spot.x} ${spot.y}L${prn.x} ${prn.y}`;
  setPath("serving", members.map(ray));
  setPath("also-in-sight", others.map(ray));
  setPath("picked", [...members.map((to) => to.prn), ...(picked ? [picked] : [])].map((prn) => circle(prn, 9 * pixel)));
  setPath("spot", held ? [circle(spot, 4 * pixel)] : []);
}

function named(seen) {
  const names = seen.slice(0, MOST_NAMED).map(({ prn }) => (prn.name ? `${prn.id} (${prn.name})` : prn.id));
  return names.join(", ") + (seen.length > MOST_NAMED ? ", …" : "");
}

function verdict({ seen, group, idle, obstacle, missed }) {
  if (obstacle) return `On an obstacle ${obstacle.height} m high, which needs no service`;
  if (group && missed) return "Not served: enough PRNs are in sight, but the precision or the margin is not met";
  if (group) return `Served by PRN ${named(group.members)}`;
  const cause = seen.length < plan.rule.los ? "too few PRNs in sight" : "the PRNs in sight are too close or in line";
  return idle ? "Needs no service" : `Not served: ${cause}`;
}

function describe({ spot, found, held }) {
  const [left, top] = plan.corner, figure = (value) => (value < 1e4 ? value.toFixed(2) : "no fix");
  const lines = { place: `x ${(left + spot.x).toFixed(2)} m, y ${(top - spot.y).toFixed(2)} m` };
  if (held) lines.place += " (held)";
  lines.verdict = found ? verdict(found) : "Off the floor";
  if (found) {
    lines.seen = `${found.seen.length} in sight${found.seen.length ? ": " : ""}${named(found.seen)}`;
    if (found.group?.eva != null) lines.angle = `EVA ${found.group.eva.toFixed(1)}°`;
    for (const [kind, value] of Object.entries(found.dop)) {
      lines[kind] = `DOP, ${kind}: ${figure(value)}${kind === "AoA" && value < 1e4 ? " m a degree" : ""}`;
    }
  }
  const paragraph = ([id, textContent]) => Object.assign(document.createElement("p"), { id, textContent });
  byId("readout").replaceChildren(...Object.entries(lines).map(paragraph));
}

function point(spot) {
  Object.assign(pointer, { spot, found: inspect(plan, spot.x, spot.y) });
  describe(pointer);
  drawPointer();
}

function hover(spot) {
  if (!pointer.held) point(spot);
}

function tap(spot) {
  pointer.held = !pointer.held;
  point(spot);
}

function showLayers() {
  const controls = [...document.querySelectorAll("#layers input")], colouring = byId("heat").value;
  const off = controls.filter((control) => !control.checked).flatMap((control) => control.value.split(" "));
  for (const part of document.querySelectorAll("[data-layer]")) part.classList.toggle("off", off.includes(part.dataset.layer));
  for (const part of document.querySelectorAll("[data-heat]")) part.classList.toggle("off", part.dataset.heat !== colouring);
  document.body.classList.toggle("coloured", Boolean(colouring));
  document.body.classList.toggle("on-picture", Boolean(plan.picture) && !off.includes("picture"));
}

function goTo(prn) {
  pointer.picked = prn;
  const aboutFiftyPrns = view.whole.width * Math.sqrt(50 / plan.prns.length);
  view.place(prn, Math.min(view.width, 5 * plan.reach, aboutFiftyPrns) / view.size.width);
  view.draw();
  byId("frame").scrollIntoView({ block: "nearest" });
}

const rows = [...document.querySelectorAll("tbody tr")];
rows.forEach((row, i) => row.addEventListener("click", () => goTo(plan.prns[i])));
byId("find").addEventListener("input", ({ target }) => {
  const wanted = target.value.trim().toLowerCase();
  const matches = ({ id, name }) => String(id) === wanted || name.toLowerCase().includes(wanted);
  rows.forEach((row, i) => row.classList.toggle("filtered", !matches(plan.prns[i])));
});
byId("zoom-in").addEventListener("click", () => view.zoomIn());
byId("zoom-out").addEventListener("click", () => view.zoomOut());
byId("zoom-all").addEventListener("click", () => view.show(view.whole));
for (const id of ["layers", "heat"]) byId(id).addEventListener("change", showLayers);
addEventListener("beforeprint", beforePrint);
addEventListener("afterprint", afterPrint);
fillMap();
makeSheets();
showLayers();
view.listen();
view.draw();
