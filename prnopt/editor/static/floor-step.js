// Step 1: how the plan is read.

import { highlightLayer, toPage, view } from "./canvas.js";
import { all, byId, element, fillControl, fillForm, fillList, onChange } from "./dom.js";
import { change, edit, say, store, subscribe } from "./store.js";

const WARNING_ZOOM = 2.5;
const ROLES = { wall_layers: ["wall", "column"], door_layers: ["door"] };

function warningItem({ text, at }, i) {
  const goThere = () => {
    view.place(toPage(at), Math.min(view.pixel, view.pixelToFit(view.whole) / WARNING_ZOOM));
    view.draw();
  };
  return element("li", {}, element("button", { onclick: at && goThere }, element("b", {}, `${i + 1}.`), text));
}

function layerRow({ name, role, hidden }, i) {
  const tick = (option, what) => element("td", {}, element("input", {
    type: "checkbox", name: `${option} ${i}`, ariaLabel: `${name} holds ${what}`,
  }));
  const remark = role === "window" ? " windows" : hidden ? " switched off" : "";
  const height = element("input", { type: "number", min: 0, step: "any", name: `height ${i}`, ariaLabel: `Height of ${name}` });
  const row = element("tr", {}, element("td", {}, name, element("small", {}, remark)),
    tick("wall_layers", "walls"), tick("door_layers", "doors"), element("td", {}, height));
  for (const type of ["pointerenter", "focusin"]) row.addEventListener(type, () => highlightLayer(i));
  for (const type of ["pointerleave", "focusout"]) row.addEventListener(type, () => highlightLayer(null));
  return row;
}

// The roles and heights that have been given but not sent, by layer. Reading a large drawing takes seconds, so
// all that is changed meanwhile goes in one request. With no layer ticked, the reader chooses by name again.
const unsent = new Map();
const layersAsAsked = () => store.state.plan.layers.map((layer, i) => ({ ...layer, ...unsent.get(i) }));

function changeLayer(control, value) {
  const [option, index] = control.split(" "), height = option === "height" ? value : null;
  const role = height !== null ? "low" : value ? ROLES[option][0] : "passed over";
  unsent.set(Number(index), { role, height });
  change("edit", () => {
    if (!unsent.size) return null;
    const layers = layersAsAsked(), low = layers.filter((layer) => layer.height !== null);
    const named = (list) => layers.filter((layer) => ROLES[list].includes(layer.role)).map(({ name }) => name);
    const choices = { wall_layers: named("wall_layers"), door_layers: named("door_layers") };
    choices.layer_heights = Object.fromEntries(low.map((layer) => [layer.name, layer.height]));
    unsent.clear();
    return { action: "choose", choices };
  });
}

function whatIsWrong({ plan, choices }) {
  if (plan.needsScale && plan.options.includes("scale")) {
    return `This plan has no scale yet. ${plan.isImage ? "Click" : "Type its printed scale, or click"} two points on it whose distance you know.`;
  }
  if (plan.error && plan.levels.length > 1 && !choices.level) return "This plan has several levels. Choose one.";
  if (!plan.error) return "";
  const remedies = [
    plan.layers.length && "tick the layers that hold the walls",
    plan.needsScale && "choose its units",
    plan.canTrace && (plan.needsScale ? "measure its scale and trace it" : "trace it with the Floor and Wall tools"),
  ].filter(Boolean);
  const remedy = new Intl.ListFormat("en", { type: "disjunction" }).format(remedies);
  return `No floor could be read from this plan.${remedy && ` You can ${remedy}.`}`;
}

function draw({ state, step }) {
  const { plan, choices } = state;
  if (!plan) return;
  byId("plan-facts").textContent = plan.size ? [plan.format, plan.size].filter(Boolean).join(": ") : "";
  const wrong = plan.size ? "" : whatIsWrong(state);
  const [summary, why] = byId("plan-error").querySelectorAll("p");
  byId("plan-error").hidden = !wrong;
  summary.textContent = wrong;
  why.textContent = plan.error ?? "";
  why.parentElement.hidden = plan.needsScale && plan.isImage && !choices.scale;
  byId("to-needs").hidden = !plan.size;
  byId("warned").hidden = !plan.warnings.length;
  byId("frame").classList.toggle("tracing", step === "floor");
  byId("frame").classList.toggle("unscaled", plan.needsScale);
  byId("scale-help").textContent = `${plan.isImage ? "Metres a pixel" : "As printed, such as 1:100"}. Or measure it with the Scale tool.`;
  fillList(byId("warnings"), plan.warnings, warningItem);

  const reads = (option) => plan.options.includes(option) && !choices.traced;
  const offered = {
    level: plan.levels.length > 1,
    page: plan.pages > 1,
    units: plan.options.includes("units") && plan.canScale,
    scale: plan.options.includes("scale"),
    doors: reads("doors") && plan.hasDoors,
    heights: reads("heights"),
    traced: plan.canTrace && !plan.error,
  };
  for (const field of all("[data-option]")) field.hidden = !offered[field.dataset.option];
  const form = byId("choices");
  fillList(form.elements.level, choices.level ? plan.levels : ["", ...plan.levels], (value) => element("option", { value }, value || "Choose…"));
  form.elements.page.max = plan.pages;
  fillForm(form, choices);
  byId("uncrop").hidden = !choices.crop;

  byId("layers").hidden = !plan.layers.length || !reads("wall_layers");
  fillList(byId("layers").querySelector("tbody"), plan.layers, layerRow);
  const layers = layersAsAsked();
  for (const control of all("#layers input")) {
    const [option, index] = control.name.split(" ");
    fillControl(control, option === "height" ? layers[index].height : ROLES[option].includes(layers[index].role));
  }
  byId("notes").hidden = !plan.notes.length;
  fillList(byId("notes").querySelector("ul"), plan.notes, (note) => element("li", {}, note));
}

onChange(byId("choices"), async (name, value) => {
  const clears = ["level", "page"].includes(name) && store.state.shapes.length + store.state.prns.length > 0;
  const chosen = await edit("choose", { choices: { [name]: value } });
  if (chosen && clears) say(`What you drew belongs to the other ${name}. Undo brings it back.`);
});
onChange(byId("layers"), changeLayer);
byId("uncrop").addEventListener("click", () => edit("crop", { corners: null }));
subscribe(draw);
