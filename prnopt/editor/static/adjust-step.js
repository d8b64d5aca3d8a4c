// Step 4: the selected PRN, and the list from which the keyboard selects one.

import { keyEntry, reveal, toPage } from "./canvas.js";
import { byId, element, fillForm, fillList, onChange } from "./dom.js";
import { deleteSelected, movePrn } from "./selecting.js";
import { edit, store, subscribe, update } from "./store.js";

function draw({ state, selection, about, dragged }) {
  if (!state.plan) return;
  const prn = state.prns[selection?.prn], list = byId("prn-list");
  if (!dragged) {
    const names = state.prns.map(({ id, name, pinned }) => `PRN ${id}${name ? `: ${name}` : ""}${pinned ? " (pinned)" : ""}`);
    fillList(list, ["Choose a PRN…", ...names], (name, i) => element("option", { value: i - 1 }, name));
  }
  list.value = selection?.prn ?? -1;
  list.disabled = !state.prns.length;
  byId("pin-all").disabled = Boolean(state.solving) || state.prns.every(({ pinned }) => pinned);
  byId("unpin-all").disabled = Boolean(state.solving) || !state.prns.some(({ pinned }) => pinned);
  byId("prn-card").hidden = !prn;
  byId("adjust-help").hidden = Boolean(prn);
  if (!prn) return;
  const [x, y] = (dragged?.at ?? prn.at).map((value) => Number(value.toFixed(3)));
  byId("prn-title").textContent = `PRN ${prn.id}`;
  fillForm(byId("prn"), { ...prn, x, y });
  const entries = [["seen", "What it sees"], ["areas", `Room to move, if the others stay: ${about?.extent || "…"}`, Boolean(about && !about.area.areas)]];
  fillList(byId("prn-key"), entries.slice(0, prn.pinned ? 1 : 2), keyEntry);
}

onChange(byId("prn"), (name, value) => {
  if (!"xy".includes(name)) edit("change-prn", { index: store.selection.prn, [name]: value ?? "" });
  else if (value !== null) movePrn((at) => at.with("xy".indexOf(name), value));
});
onChange(byId("prn-list"), (_, value) => {
  const prn = store.state.prns[value];
  update({ selection: prn ? { prn: Number(value) } : null, about: null });
  if (prn) reveal(toPage(prn.at));
});
byId("delete-prn").addEventListener("click", deleteSelected);
byId("pin-all").addEventListener("click", () => edit("pin-all", { pinned: true }));
byId("unpin-all").addEventListener("click", () => edit("pin-all", { pinned: false }));
subscribe(draw);
