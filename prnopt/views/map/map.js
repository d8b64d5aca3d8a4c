// Draws a floor, its site rules and its PRNs into an SVG, from the path data that views/map/__init__.py makes.
// Names are only ever set as text.

import { placeLabels } from "./labels.js";
import { View } from "./view.js";

// From the bottom up.
const LAYERS = [
  "picture", "solid", "floor", "heat", "idle", "low", "barred", "source", "mounts", "areas", "walls", "openings", "doors",
  "unserved",
];
const MOST_LABELS = 500; // More numbers than this in view are a grey haze, and slow to draw.
const THINNEST_GAP = 3; // Pixels. Unserved floor that is thinner gets a ring around it.
let idsGiven = 0;

export function svgElement(tag, attributes = {}, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export const circle = ({ x, y }, r) => `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
export const square = ({ x, y }, r) => `M${x - r} ${y - r}h${2 * r}v${2 * r}h${-2 * r}z`;

// A shape's areas, lines and points as paths of the class `name`.
export function pathsOf(name, shape) {
  return Object.entries(shape ?? {}).map(([part, d]) => svgElement("path", { class: `ink ${name} of-${part}`, d }));
}

// The patterns for hatched areas. Each SVG has its own, because they are scaled against its zoom.
function hatchings(svg) {
  const pattern = (name, side, ...marks) => {
    const id = `${name}-${++idsGiven}`;
    svg.style.setProperty(`--${name}`, `url(#${id})`);
    return svgElement("pattern", { id, width: side, height: side, patternUnits: "userSpaceOnUse" }, ...marks);
  };
  const ground = svgElement("rect", { class: "cross-ground", width: 6, height: 6 });
  return [
    pattern("hatched", 7, svgElement("path", { class: "hatch", d: "M0 3.5h7" })),
    pattern("crossed", 6, ground, svgElement("path", { class: "cross", d: "M0 3h6M3 0v6" })),
  ];
}

export class FloorMap {
  prns = []; // Each has id, x, y and existing.
  gaps = [];
  captions = []; // Each has x, y and text, and a kind that is its class.
  mustNumber = () => false;
  numbersOthers = true;

  // `whole` and `on` are the View's. A map with an `original` shows that one's layers, and has none of its own.
  constructor(svg, whole, on = {}, original = null) {
    const path = (name) => svgElement("path", { class: `ink ${name}` });
    this.patterns = hatchings(svg);
    this.layers = Object.fromEntries(LAYERS.map((name) => [name, svgElement("g", { "data-layer": name })]));
    this.ground = original
      ? svgElement("use", { href: `#${original.ground.id}` })
      : svgElement("g", { id: `ground-${++idsGiven}` }, ...Object.values(this.layers));
    this.overlay = svgElement("g"); // For the page's own drawing, between the floor and the PRNs.
    this.slivers = path("slivers");
    this.marks = { new: path("new-prns"), existing: path("existing-prns") };
    this.labels = svgElement("g", { class: "labels", "data-layer": "labels" });
    this.notes = svgElement("g");
    this.lettering = svgElement("g", { class: "lettering" }, this.notes, this.labels);
    svg.classList.add("map");
    svg.append(
      svgElement("defs", {}, ...this.patterns), this.ground, svgElement("g", { "data-layer": "unserved" }, this.slivers),
      this.overlay, svgElement("g", { "data-layer": "prns" }, ...Object.values(this.marks)), this.lettering,
    );
    const change = () => {
      this.redraw();
      on.change?.();
    };
    Object.assign(this, { svg, view: new View(svg, whole, { ...on, change }) });
  }

  setLayer(name, ...shapes) {
    this.layers[name].replaceChildren(...shapes.flatMap((shape) => pathsOf(name, shape)));
    if (name === "floor") this.setLayer("walls", ...shapes);
  }

  setPicture(picture) {
    const image = picture ? [svgElement("image", { ...picture, preserveAspectRatio: "none" })] : [];
    this.layers.picture.replaceChildren(...image);
  }

  setUnserved(unserved) {
    this.setLayer("unserved", unserved?.shape);
    this.gaps = unserved?.gaps ?? [];
  }

  // Draws what keeps its size on the screen, whatever the zoom.
  redraw() {
    const { view } = this, { pixel, size } = view;
    const shown = this.prns.filter((prn) => view.holds(prn));
    const spacing = Math.sqrt((size.width * size.height) / (shown.length + 1));
    this.radius = Math.min(view.paper ? 4 : 6, Math.max(2, spacing / 9));
    // Marks are drawn beyond the edges too, so that they are there when a pan brings them in.
    const near = this.prns.filter((prn) => view.holds(prn, 1)), r = this.radius * pixel;
    this.marks.new.setAttribute("d", near.filter((prn) => !prn.existing).map((prn) => circle(prn, r)).join(""));
    this.marks.existing.setAttribute("d", near.filter((prn) => prn.existing).map((prn) => square(prn, r)).join(""));
    this.svg.style.setProperty("--wall", `${this.radius / 4.5}px`);
    for (const pattern of this.patterns) pattern.setAttribute("patternTransform", `scale(${pixel}) rotate(-45)`);
    // Browsers round small font sizes, so lettering is laid out in pixels and then scaled.
    this.lettering.setAttribute("transform", `translate(${view.x} ${view.y}) scale(${pixel})`);
    this.drawSlivers();
    this.drawLettering(shown);
  }

  // Rings around unserved places that are too thin to be seen at this zoom, no two on top of each other.
  drawSlivers() {
    const { view } = this, ring = 8 * view.pixel;
    const thin = this.gaps.filter((gap) => gap.width < THINNEST_GAP * view.pixel && view.holds(gap));
    const apart = new Map(thin.map((gap) => [`${Math.floor(gap.x / ring / 2)} ${Math.floor(gap.y / ring / 2)}`, gap]));
    this.slivers.setAttribute("d", [...apart.values()].map((gap) => circle(gap, ring)).join(""));
  }

  inPixels({ x, y }) {
    return { x: (x - this.view.x) / this.view.pixel, y: (y - this.view.y) / this.view.pixel };
  }

  drawLettering(shown) {
    const { size } = this.view;
    const marks = shown.map((prn) => ({ ...this.inPixels(prn), text: String(prn.id), needed: this.mustNumber(prn) }));
    const numbered = this.numbersOthers && marks.length <= MOST_LABELS ? marks : marks.filter((mark) => mark.needed);
    // A caption is left out until its room is wide enough on the screen to hold it.
    const captions = this.captions
      .filter((caption) => this.view.holds(caption) && (caption.room ?? Infinity) > 5 * caption.text.length * this.view.pixel)
      .map((caption) => ({ ...caption, ...this.inPixels(caption) }));
    const reserved = captions.map(({ x, y, text }) => ({ x: x - 4 * text.length, y: y - 7, width: 8 * text.length, height: 14 }));
    const labels = placeLabels(numbered, this.radius, size, [...reserved, { x: 0, y: size.height - 18, width: size.width / 3, height: 18 }]);
    const clamp = (value, low, length) => Math.min(low + length, Math.max(low, value));
    const leaders = labels
      .filter(({ leader }) => leader)
      .map(({ mark: { x, y }, box }) => `M${x} ${y}L${clamp(x, box.x, box.width)} ${clamp(y, box.y, box.height)}`);
    this.labels.replaceChildren(
      svgElement("path", { class: "ink leaders", d: leaders.join("") }),
      ...labels.map(({ mark, box }) => svgElement("text", { x: box.x + box.width / 2, y: box.y + 9.5 }, mark.text)),
    );
    this.notes.replaceChildren(
      ...captions.map(({ x, y, text, kind }) => svgElement("text", { x, y: y + 4, class: `caption ${kind}` }, text)),
      ...this.scaleBar(labels.length < marks.length && !this.view.paper ? " · zoom in for more PRN numbers" : ""),
    );
  }

  scaleBar(hint) {
    const { width, pixel, size } = this.view, longest = width / 6, y = size.height - 7;
    const power = 10 ** Math.floor(Math.log10(longest));
    const metres = power * ([5, 2].find((step) => step * power <= longest) ?? 1);
    return [
      svgElement("path", { class: "ink scale", d: `M10 ${y - 4}v4h${metres / pixel}v-4` }),
      svgElement("text", { class: "scale-text", x: 15 + metres / pixel, y: y + 1 }, `${Number(metres.toPrecision(1))} m${hint}`),
    ];
  }
}

// A legend's swatch, drawn with the classes of the map's own paths so that the two cannot differ.
export function swatch(name, isLine = ["mounts", "source"].includes(name)) {
  const shapes = { "new-prns": circle({ x: 8, y: 8 }, 6), "existing-prns": square({ x: 8, y: 8 }, 6) };
  const d = shapes[name] ?? (isLine ? "M2 8h12" : square({ x: 8, y: 8 }, 7));
  const svg = svgElement("svg", { class: "swatch", viewBox: "0 0 16 16", "aria-hidden": "true" });
  const patterns = hatchings(svg);
  for (const pattern of patterns) pattern.setAttribute("patternTransform", "scale(.7) rotate(-45)");
  svg.append(svgElement("defs", {}, ...patterns), ...pathsOf(name, { [isLine ? "lines" : "areas"]: d }));
  return svg;
}
