// Step 2: the requirement and the site rules. Each control is named after the argument that it sets.

import { all, byId, fillForm, onChange } from "./dom.js";
import { edit, subscribe } from "./store.js";

const requirementForms = ["requirement", "finer"].map(byId);

function draw({ state }) {
  if (!state.plan) return;
  for (const form of requirementForms) fillForm(form, state.requirement);
  fillForm(byId("rules"), state.rules);
  for (const field of all("[data-from-los]")) field.hidden = state.requirement.los < Number(field.dataset.fromLos);
  byId("own-rules").hidden = !state.plan.hasOwnRules;
}

for (const form of requirementForms) onChange(form, (name, value) => edit("require", { requirement: { [name]: value } }));
onChange(byId("rules"), (name, value) => edit("set-rules", { rules: { [name]: value } }));
subscribe(draw);
