// The start page: opens a file that is chosen or dropped, a built-in layout or a blank sheet.

import { byId, element, fillList } from "./dom.js";
import { accept, change, inTurn, post, say, store, subscribe, update } from "./store.js";
import { chooseTool } from "./tools.js";

// The tool that a plan needs first.
export function firstTool() {
  const { needsScale, size, options } = store.state.plan;
  return needsScale && options.includes("scale") ? "scale" : size || options.length ? "select" : "floor";
}

function opened(success) {
  if (!success) return;
  const step = store.state.verdict ? "adjust" : "floor";
  history.replaceState(null, "", `#${step}`);
  update({ starting: false, step });
  chooseTool(firstTool());
}

function upload(files) {
  if (!files.length) return;
  const batch = Date.now();
  inTurn(async () => {
    for (const file of files) await post(`upload/${batch}?name=${encodeURIComponent(file.name)}`, file);
    const { state } = await (await post(`open-upload/${batch}`)).json();
    say(null);
    await accept(state);
    return true;
  }).then(opened);
}

const openBuiltIn = (name) => change("open", { name }).then(opened);

function draw({ state }) {
  fillList(byId("built-in"), state.builtIn, (name) => element("button", { onclick: () => openBuiltIn(name) }, name));
  byId("back").hidden = !state.plan;
  byId("earlier").hidden = !state.earlier || store.starting;
  byId("earlier-text").textContent = `You worked on this plan on ${state.earlier}.`;
}

byId("choose-file").addEventListener("click", () => byId("file").click());
byId("file").addEventListener("change", ({ target }) => {
  upload([...target.files]);
  target.value = "";
});
byId("blank").addEventListener("click", () => openBuiltIn(null));
byId("back").addEventListener("click", () => update({ starting: false }));
byId("open-another").addEventListener("click", () => update({ starting: true }));
byId("restore").addEventListener("click", () => change("restore", { wanted: true }).then(opened));
byId("decline").addEventListener("click", () => change("restore", { wanted: false }));
for (const type of ["dragover", "dragleave", "drop"]) {
  addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", type === "dragover");
    if (type === "drop") upload([...event.dataTransfer.files]);
  });
}
subscribe(draw);
