// Step 3: the solve, its progress, and the verdict. The Adjust step shows the same controls.

import { all, byId, counted, element, fillControl, fillList, onChange } from "./dom.js";
import { ask, change, say, store, subscribe } from "./store.js";

const COMPILING = "Compiling prnopt's kernels. That happens once, and takes about half a minute.";
let typedLimit = null;

function startOrStop() {
  if (store.state.solving) ask("stop").catch((error) => say(error.message));
  else change("solve", () => ({ timeLimit: typedLimit ?? store.state.timeLimit }));
}

function solverIn(place) {
  const figure = (label) => element("p", {}, element("b"), element("small", {}, label));
  const parts = {
    button: element("button", { onclick: startOrStop }),
    bar: element("progress", { ariaLabel: "Time used" }),
    phase: element("p", { className: "help", role: "status" }),
    figures: element("div", { className: "figures" }, figure("PRNs"), figure("needed at least, proved")),
  };
  place.append(...Object.values(parts));
  return parts;
}

function buttonLabel({ solving, prns }) {
  if (solving) return solving.stopping ? "Stopping…" : "Stop, and keep the best so far";
  const pinned = prns.filter((prn) => prn.pinned).length;
  return pinned ? `Keep ${counted(pinned, "pinned PRN")}, and solve for the rest` : prns.length ? "Solve again" : "Solve";
}

function drawSolver({ button, bar, phase, figures }, state, verdict) {
  const { solving, compiling } = state, standing = solving ?? verdict;
  button.textContent = buttonLabel(state);
  button.disabled = Boolean(state.obstacle);
  button.classList.toggle("primary", !solving && !state.prns.length);
  bar.hidden = !solving;
  if (solving && !compiling) bar.value = solving.seconds / solving.timeLimit;
  else bar.removeAttribute("value");
  phase.textContent = compiling ? COMPILING : solving ? `${solving.seconds.toFixed(0)} s: ${solving.phase}` : "";
  phase.hidden = !phase.textContent;
  figures.hidden = !solving && !(store.step === "solve" && verdict?.lowerBound);
  const [count, bound] = figures.querySelectorAll("b");
  count.textContent = standing?.count ?? "–";
  bound.textContent = standing?.lowerBound || "–";
}

// The one line that is always on the map.
function standingOf({ solving, compiling, prns }, verdict) {
  if (compiling && (solving || prns.length)) return ["waiting", "Compiling, once only…"];
  if (solving) return ["waiting", solving.count ? `Solving: ${counted(solving.count, "PRN")} so far` : "Solving…"];
  return verdict ? [verdict.status, `${verdict.status === "partial" ? "" : "Verified: "}${verdict.headline}`] : ["", ""];
}

const solvers = all(".solver").map(solverIn);

function draw({ state, dragged }) {
  if (!state.plan) return;
  const verdict = state.solving ? null : (dragged?.verdict ?? state.verdict);
  for (const solver of solvers) drawSolver(solver, state, verdict);
  for (const place of all(".verdict")) {
    place.classList.toggle("partial", verdict?.status === "partial");
    fillList(place, verdict ? [`${verdict.headline}.`, ...verdict.details] : [], (text, i) => element(i ? "p" : "b", {}, text));
  }
  const [className, textContent] = standingOf(state, verdict);
  if (byId("standing").textContent !== textContent) byId("standing").textContent = textContent;
  Object.assign(byId("standing"), { className, hidden: !textContent });
  byId("asked").textContent = state.asked ?? "";
  byId("to-adjust").hidden = !verdict;
  fillControl(byId("time-limit"), typedLimit ?? state.timeLimit);
}

onChange(byId("time-limit"), (_, seconds) => (typedLimit = seconds));
subscribe(draw);
