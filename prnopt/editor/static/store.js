// What the page knows, and its talk with the server. The server holds the work, so a reload loses nothing.

import { byId } from "./dom.js";

const POLL_EVERY = 250; // Milliseconds, while a solve runs or the kernels compile.
const BUSY_AFTER = 400; // Milliseconds. A quicker answer needs no sign that it is on its way.
const MESSAGE_TIME = 8000; // Milliseconds, and more for a long message.

export const store = {
  state: null, // The server's, as page_data.py makes it.
  source: null, // The plan's own drawing.
  floor: null, // The floor's drawing.
  step: "floor",
  tool: "select",
  starting: false, // Whether the start page is shown although a plan is open.
  selection: null, // { prn: index }, { shape: index }, or { picked, at, reach } for a wall of the plan itself.
  about: null, // The selected PRN's mounting area, and what it sees.
  dragged: null, // While a PRN is dragged: its index and place, and the latest verdict.
};
const listeners = [];

export const subscribe = (listener) => listeners.push(listener);

export function update(changes = {}) {
  Object.assign(store, changes);
  if (store.state) for (const listener of listeners) listener(store);
}

let dismissal;
export function say(text) {
  clearTimeout(dismissal);
  byId("message").hidden = !text;
  byId("message").firstElementChild.textContent = text ?? "";
  if (text) dismissal = setTimeout(() => say(null), MESSAGE_TIME + 50 * text.length);
}

export async function post(path, body) {
  const response = await fetch(`api/${path}`, { method: "POST", body }).catch(() => {
    throw new Error("The editor has stopped. Run prnopt edit on the same plan again, and it will offer your work.");
  });
  if (response.ok) return response;
  if (response.status === 422) throw new Error((await response.json()).error);
  throw new Error(response.status === 403 ? await response.text() : "That went wrong. The terminal has the details.");
}

export const ask = async (name, body = {}) => (await post(name, JSON.stringify(body))).json();

// A question about the state that is on the screen. The answer is null if that has since changed.
export async function askAboutNow(name, body) {
  const { revision } = store.state, answer = await ask(name, { ...body, revision });
  return answer.stale || store.state.revision !== revision ? null : answer;
}

// Tasks run one after another, so that each edit builds on the last. A task that fails says why.
let queue = Promise.resolve(), waiting = 0;
export function inTurn(task) {
  document.body.ariaBusy = String(++waiting > 0);
  queue = queue.then(async () => {
    const sign = setTimeout(() => (byId("busy").hidden = false), BUSY_AFTER);
    try {
      return await task();
    } catch (error) {
      say(error.message);
      update({ dragged: null });
      return false;
    } finally {
      clearTimeout(sign);
      byId("busy").hidden = true;
      document.body.ariaBusy = String(--waiting > 0);
    }
  });
  return queue;
}

// Resolves to whether the change was made. `body` may be a function, which is called when its turn comes.
export function change(name, body = {}) {
  return inTurn(async () => {
    const request = typeof body === "function" ? body() : body;
    if (!request) return false;
    const answer = await ask(name, { ...request, revision: store.state.revision });
    say(answer.stale ? "The plan had changed in another tab. This is how it stands now." : null);
    await accept(answer.state, answer.select);
    return !answer.stale;
  });
}

export const edit = (action, body) => change("edit", { action, ...body });

export async function accept(state, select = {}) {
  const fetched = (part) => (state.plan && store[part]?.key !== state.keys[part] ? ask(part) : store[part]);
  const [source, floor] = await Promise.all([fetched("source"), fetched("floor")]);
  const changes = { state, source, floor, dragged: null };
  if (state.revision !== store.state?.revision) {
    const selected = Object.entries(select).find(([, index]) => index !== null);
    Object.assign(changes, { selection: selected ? Object.fromEntries([selected]) : null, about: null });
    if (state.notice) say(state.notice);
  }
  update(changes);
  watch();
}

export const refresh = () => inTurn(async () => accept(await ask("state")));

let watching = false;
async function watch() {
  if (watching) return;
  watching = true;
  while (store.state.solving || store.state.compiling) {
    await new Promise((resolve) => setTimeout(resolve, POLL_EVERY));
    const progress = await ask("progress").catch((error) => say(error.message));
    if (!progress) break;
    const { revision, compiling, solving } = store.state;
    const sameStage = progress.compiling === compiling && Boolean(progress.solving) === Boolean(solving);
    if (progress.revision === revision && sameStage) update({ state: { ...store.state, solving: progress.solving } });
    else await refresh();
  }
  watching = false;
}
