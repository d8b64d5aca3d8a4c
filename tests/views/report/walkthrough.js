// Uses the report through events, as a reader does, and returns what the page showed after each step.
({ places, visit, search }) => {
  const $ = (selector) => document.querySelector(selector), all = (s) => [...document.querySelectorAll(s)];
  const map = $("#map"), box = () => map.getAttribute("viewBox").split(" ").map(Number);
  const onScreen = ([x, y]) => {
    const point = new DOMPoint(x, y).matrixTransform(map.getScreenCTM());
    return { clientX: point.x, clientY: point.y, bubbles: true };
  };
  const send = (type, at, more) => map.dispatchEvent(new PointerEvent(type, { ...at, ...more }));
  const readout = () => Object.fromEntries(all("#readout p").map((line) => [line.id, line.textContent]));
  const strokes = (name) => $(`#map ${name}`).getAttribute("d").split("M").length - 1;
  const visible = (selector) => all(selector).filter((part) => getComputedStyle(part).display !== "none");
  const seen = { whole: box(), title: $("h1").textContent, rows: all("tbody tr").length };
  seen.marks = strokes(".new-prns") + strokes(".existing-prns");
  seen.slivers = strokes(".slivers");
  seen.numbers = all("#map .labels text").length;
  seen.foreign = all("body img, body i:not(.swatch)").length;
  seen.fetched = performance.getEntriesByType("resource").map((entry) => entry.name);

  seen.pointed = places.map((place) => {
    send("pointermove", onScreen(place));
    return { ...readout(), rays: strokes("#serving"), otherRays: strokes("#also-in-sight") };
  });
  const first = onScreen(places[0]), aside = { ...first, clientX: first.clientX + 100 };
  for (const type of ["pointerdown", "pointerup"]) send(type, first);
  send("pointermove", aside);
  seen.held = readout();

  map.dispatchEvent(new WheelEvent("wheel", { ...first, deltaY: -500 }));
  seen.wheeled = box();
  seen.drift = onScreen(places[0]).clientX - first.clientX;
  send("pointerdown", first);
  for (const type of ["pointermove", "pointerup"]) send(type, aside);
  seen.dragged = onScreen(places[0]).clientX - first.clientX - seen.drift;
  send("pointerdown", first, { pointerId: 1 });
  send("pointerdown", aside, { pointerId: 2 });
  send("pointermove", { ...first, clientX: first.clientX + 200 }, { pointerId: 2 });
  for (const pointerId of [1, 2]) send("pointerup", first, { pointerId });
  seen.pinched = box();
  map.dispatchEvent(new KeyboardEvent("keydown", { key: "0" }));
  seen.reset = box();

  seen.firstColouring = visible("#map image").map((part) => part.dataset.heat);
  seen.colourings = all("#heat option").map(({ value }) => {
    $("#heat").value = value;
    $("#heat").dispatchEvent(new Event("change"));
    return visible("#map image, .key").map((part) => part.dataset.heat);
  });
  seen.switchedOff = all("#layers :checked").filter((input) => {
    const layer = `#map [data-layer=${input.value.split(" ")[0]}]`, before = visible(layer).length;
    input.click();
    return before > 0 && visible(layer).length === 0;
  }).map((input) => input.value);

  all("tbody tr")[visit].click();
  seen.visited = box();
  seen.numbersNearby = all("#map .labels text").map((label) => label.textContent);
  $("#find").value = search;
  $("#find").dispatchEvent(new Event("input"));
  seen.found = visible("tbody tr").map((row) => [...row.cells].map((cell) => cell.textContent));
  return seen;
}
