// Step 2: the requirement and the site rules. Each control is named after the argument that it sets.

import { all, byId, fillForm, onChange } from "./dom.js";
import { edit, subscribe } from "./store.js";

const requirementForms = ["requirement", "finer"].map(byId);

function draw({ state }) {
  if (!state.plan) return;
  for (const form of requirementForms) fillForm(form, { ...state.requirement, ...state.precision });
  fillForm(byId("rules"), state.rules);
  for (const field of all("[data-from-los]")) field.hidden = state.requirement.los < Number(field.dataset.fromLos);
  byId("noise").hidden = state.precision.accuracy === null;
  byId("noise-unit").textContent = state.precision.noiseUnit;
  byId("own-rules").hidden = !state.plan.hasOwnRules;
}

function require(name, value) {
  if (["accuracy", "noise"].includes(name)) edit("set-precision", { [name]: value });
  else edit("require", { requirement: { [name]: value } });
}

for (const form of requirementForms) onChange(form, require);
onChange(byId("rules"), (name, value) => edit("set-rules", { rules: { [name]: value } }));
subscribe(draw);
