// Small means to build and fill the page. Text is only ever set as text.

export const byId = (id) => document.getElementById(id);
export const all = (selector) => [...document.querySelectorAll(selector)];
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Rebuilds a list only when `data` has changed, and keeps the keyboard's place in it.
const shownData = new WeakMap();
export function fillList(parent, data, build) {
  const key = JSON.stringify(data);
  if (shownData.get(parent) === key) return;
  shownData.set(parent, key);
  const controls = () => [...parent.querySelectorAll("button, input")];
  const focused = controls().indexOf(document.activeElement);
  parent.replaceChildren(...data.map(build));
  if (focused >= 0) (controls()[focused] ?? controls().at(-1))?.focus();
}

// Shows a value in a control, unless the user has typed something there that has not been sent yet.
export function fillControl(control, value) {
  if (control.type === "checkbox") control.checked = Boolean(value);
  else if (control.type === "radio") control.checked = control.value === String(value);
  else if (control.dataset.typing) return;
  else if ("percent" in control.dataset && value != null) control.value = Number((100 * value).toPrecision(12));
  else control.value = value ?? "";
}

export function fillForm(form, values) {
  for (const control of form.elements) if (control.name) fillControl(control, values[control.name]);
}

// A control's value as the server takes it. An empty one is null.
function valueOf(control) {
  if (control.type === "checkbox") return control.checked;
  if (control.value.trim() === "") return null;
  if (!["number", "radio"].includes(control.type)) return control.value;
  return Number(control.value) / ("percent" in control.dataset ? 100 : 1);
}

// Calls `send(name, value)` when a control in `parent` has been changed.
export function onChange(parent, send) {
  parent.addEventListener("submit", (event) => event.preventDefault());
  parent.addEventListener("input", ({ target }) => (target.dataset.typing = "yes"));
  parent.addEventListener("focusout", ({ target }) => delete target.dataset.typing);
  parent.addEventListener("change", ({ target }) => {
    delete target.dataset.typing;
    if (target.validity.badInput) target.reportValidity();
    else send(target.name, valueOf(target));
  });
}
