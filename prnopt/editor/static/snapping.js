// Draws the pointer to corners, lines and right angles. Everything is in page coordinates.

// The segments of some path data, as x1, y1, x2, y2, x1, ... The server writes nothing but M, numbers and z.
export function segmentsOf(...shapes) {
  const segments = [];
  for (const path of shapes.flatMap((shape) => [shape?.areas ?? "", shape?.lines ?? ""])) {
    for (const run of path.split("M").slice(1)) {
      const numbers = run.split(" ").map(parseFloat);
      for (let i = 3; i < numbers.length; i += 2) segments.push(numbers[i - 3], numbers[i - 2], numbers[i - 1], numbers[i]);
    }
  }
  return Float64Array.from(segments);
}

export const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

function nearest(spot, places, reach) {
  const near = places.filter((place) => distance(place, spot) <= reach);
  return near.sort((one, other) => distance(one, spot) - distance(other, spot))[0];
}

function segmentsNear({ x, y }, segments, reach) {
  const near = [];
  for (let i = 0; i < segments.length; i += 4) {
    const ax = segments[i], ay = segments[i + 1], bx = segments[i + 2], by = segments[i + 3];
    const away = Math.max(Math.min(ax, bx) - x, x - Math.max(ax, bx), Math.min(ay, by) - y, y - Math.max(ay, by));
    if (away <= reach) near.push([{ x: ax, y: ay }, { x: bx, y: by }]);
  }
  return near;
}

function along([a, b], share) {
  return { x: a.x + share * (b.x - a.x), y: a.y + share * (b.y - a.y) };
}

function footOn([a, b], { x, y }) {
  const share = ((x - a.x) * (b.x - a.x) + (y - a.y) * (b.y - a.y)) / distance(a, b) ** 2 || 0;
  return along([a, b], Math.min(1, Math.max(0, share)));
}

// Where a segment is level with, or straight above or below, an anchor.
function alignedOn([a, b], anchor) {
  const shares = ["x", "y"].map((axis) => (anchor[axis] - a[axis]) / (b[axis] - a[axis]));
  return shares.filter((share) => share >= 0 && share <= 1).map((share) => along([a, b], share));
}

// `targets` are lists of segments, the most wanted first. `anchors` are the points to keep right angles with.
// The place is marked as `snapped` if it lies on a target.
export function snap(spot, targets, anchors, reach) {
  for (const segments of targets) {
    const near = segmentsNear(spot, segments, reach);
    const aligned = near.flatMap((segment) => anchors.flatMap((anchor) => alignedOn(segment, anchor)));
    const feet = near.map((segment) => footOn(segment, spot));
    const place = nearest(spot, near.flat(), reach) ?? nearest(spot, aligned, reach) ?? nearest(spot, feet, reach);
    if (place) return { ...place, snapped: true };
  }
  const level = (axis) => anchors.find((anchor) => Math.abs(anchor[axis] - spot[axis]) <= reach)?.[axis];
  return { x: level("x") ?? spot.x, y: level("y") ?? spot.y };
}
