// Puts the page together: the steps, undo and redo, and the first look at the server's state.

import "./adjust-step.js";
import "./download-step.js";
import "./floor-step.js";
import "./needs-step.js";
import "./shape-list.js";
import "./solve-step.js";
import { all, byId } from "./dom.js";
import { dropLastCorner, isSketching } from "./sketching.js";
import { firstTool } from "./start.js";
import { change, refresh, say, store, subscribe, update } from "./store.js";
import { chooseTool, escape, resumeSketch } from "./tools.js";

const stepInAddress = () => all("[data-step]").map(({ dataset }) => dataset.step).find((step) => `#${step}` === location.hash);
const undo = () => (isSketching() ? dropLastCorner() : change("undo"));
const redo = () => change("redo");

function draw({ state, step, starting }) {
  const working = Boolean(state.plan) && !starting;
  byId("start").hidden = working;
  for (const part of [byId("workspace"), ...all(".with-plan")]) part.hidden = !working;
  byId("plan-name").textContent = working ? state.plan.name : "prnopt";
  document.title = working ? `${state.plan.name} · prnopt` : "prnopt";
  if (!working) return;
  for (const link of all("#steps a")) link.ariaCurrent = link.hash === `#${step}` ? "step" : null;
  for (const panel of all("[data-step]")) panel.hidden = panel.dataset.step !== step;
  for (const controls of all("#panel fieldset")) controls.disabled = Boolean(state.solving);
  byId("undo").disabled = !state.canUndo || Boolean(state.solving);
  byId("redo").disabled = !state.canRedo || Boolean(state.solving);
  // The first step has words of its own for a plan that gives no floor.
  const obstacle = step === "floor" && state.plan.error && !state.plan.size ? null : state.obstacle;
  Object.assign(byId("obstacle"), { textContent: obstacle ?? "", hidden: !obstacle });
}

addEventListener("hashchange", () => {
  if (!store.state?.plan) return;
  const step = stepInAddress() ?? "floor", keeps = step === "adjust" && store.selection?.prn !== undefined;
  update({ step, ...(keeps ? {} : { selection: null, about: null }) });
  chooseTool(step === "floor" ? firstTool() : "select");
  byId("panel").scrollTop = 0;
});
addEventListener("keydown", (event) => {
  if (!store.state?.plan || store.starting) return;
  if (event.key === "Escape") return escape();
  // While something is being typed, these keys undo the typing.
  if (!(event.ctrlKey || event.metaKey) || event.target.dataset.typing) return;
  const action = { z: event.shiftKey ? redo : undo, y: redo }[event.key.toLowerCase()];
  if (action) event.preventDefault();
  action?.();
});
byId("undo").addEventListener("click", undo);
byId("redo").addEventListener("click", redo);
byId("message").querySelector("button").addEventListener("click", () => say(null));
// Another tab may have changed the work.
document.addEventListener("visibilitychange", () => document.hidden || refresh());
subscribe(draw);

await refresh();
if (store.state?.plan) {
  update({ step: stepInAddress() ?? (store.state.verdict ? "adjust" : "floor") });
  if (!resumeSketch() && store.step === "floor") chooseTool(firstTool());
}
