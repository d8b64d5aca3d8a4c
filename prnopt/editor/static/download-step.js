// Step 5: the files, and the commands that repeat the work.

import { all, byId, element, fillList } from "./dom.js";
import { inTurn, post, say, store, subscribe } from "./store.js";

const KEEP_FILE = 60_000; // Milliseconds for which the browser may still be saving a download.

async function download(kind) {
  const response = await post(`download/${kind}`), href = URL.createObjectURL(await response.blob());
  element("a", { href, download: store.state.files[kind] }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_FILE);
  const remarks = JSON.parse(response.headers.get("X-Remarks"));
  Object.assign(byId("file-remarks"), { textContent: remarks.join("\n"), hidden: !remarks.length });
}

function command({ purpose, line }) {
  const copy = () => navigator.clipboard.writeText(line).then(() => say("Copied."), () => say("Select the command, and copy it."));
  const words = line.split(/( )/).map((word) => (word === " " ? word : element("span", {}, word)));
  const button = element("button", { ariaLabel: `Copy: ${purpose}`, onclick: copy }, "Copy");
  return element("div", {}, element("p", {}, element("small", {}, purpose), button), element("code", {}, ...words));
}

function draw({ state }) {
  if (!state.plan) return;
  for (const button of all("[data-file]")) {
    button.disabled = Boolean(state.obstacle || state.solving) || (button.dataset.file !== "layout" && !state.verdict);
  }
  byId("commands-title").hidden = !state.commands.length;
  fillList(byId("commands"), state.commands, command);
}

for (const button of all("[data-file]")) button.addEventListener("click", () => inTurn(() => download(button.dataset.file)));
subscribe(draw);
