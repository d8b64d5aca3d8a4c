// What one spot sees, by the definitions of prnopt.analysis. `plan` is the data that chart.py writes.

function encloses(rings, x, y) {
  let inside = false;
  for (const ring of rings) {
    for (let i = 1; i < ring.length; i++) {
      const [ax, ay] = ring[i - 1], [bx, by] = ring[i];
      if (ay > y !== by > y && x < ax + ((y - ay) * (bx - ax)) / (by - ay)) inside = !inside;
    }
  }
  return inside;
}

// The edges within `reach` of a spot, nearest first. Their distances from it are multiplied by `scale`.
function edgesNear(rings, x, y, reach, scale = 1) {
  const walls = [];
  for (const ring of rings) {
    for (let i = 1; i < ring.length; i++) {
      const [ax, ay] = ring[i - 1], [bx, by] = ring[i];
      const away = Math.max(Math.min(ax, bx) - x, x - Math.max(ax, bx), Math.min(ay, by) - y, y - Math.max(ay, by));
      if (away * scale > reach) continue;
      walls.push({ ax: (ax - x) * scale, ay: (ay - y) * scale, bx: (bx - x) * scale, by: (by - y) * scale, away });
    }
  }
  return walls.sort((one, other) => one.away - other.away);
}

// An obstacle that blocks only a share of each sight line acts as a wall at 1 / share times its distance.
function wallsNear(plan, x, y) {
  const low = plan.low.filter(({ share }) => share > 0 && share < 1);
  return [
    ...edgesNear(plan.walls, x, y, plan.reach),
    ...low.flatMap(({ rings, share }) => edgesNear(rings, x, y, plan.reach, 1 / share)),
  ];
}

// Whether a wall lies between the spot, which is (0, 0), and a PRN at (x, y). A wall does not block a PRN
// that hangs on it: seen from behind, such a PRN is blocked by the far side of the same obstacle.
function blocks({ ax, ay, bx, by }, x, y, onWall) {
  if (x * ay - y * ax > 0 === x * by - y * bx > 0) return false;
  const spotSide = ax * by - ay * bx, prnSide = (bx - ax) * (y - ay) - (by - ay) * (x - ax);
  return spotSide * prnSide < 0 && Math.abs(prnSide) > onWall * Math.hypot(bx - ax, by - ay);
}

// The PRNs in sight, nearest first, each with the step to it.
function inSight(plan, x, y) {
  const walls = wallsNear(plan, x, y);
  return plan.prns
    .map((prn) => ({ prn, x: prn.x - x, y: prn.y - y, distance: Math.hypot(prn.x - x, prn.y - y) }))
    .filter((to) => to.distance <= plan.reach && !walls.some((wall) => blocks(wall, to.x, to.y, plan.onWall)))
    .sort((one, other) => one.distance - other.distance);
}

const squared = (a, b) => (a.x - b.x) ** 2 + (a.y - b.y) ** 2;

function isWide(rule, a, b, c) {
  const ab = squared(a, b), bc = squared(b, c), ca = squared(c, a);
  const twiceArea = (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
  const least = (1 - rule.cosine ** 2) * Math.max(ab * bc, bc * ca, ca * ab);
  return rule.cosine >= 1 || (twiceArea !== 0 && twiceArea ** 2 >= least);
}

function fits(rule, group, next) {
  return group.every(
    (a, i) =>
      a !== next && squared(a, next) >= rule.msd ** 2 && group.slice(0, i).every((b) => isWide(rule, a, b, next)),
  );
}

function completed(rule, group, candidates) {
  if (group.length === rule.los) return group;
  const fitting = candidates.filter((next) => fits(rule, group, next));
  for (const [i, next] of fitting.entries()) {
    const full = completed(rule, [...group, next], fitting.slice(i + 1));
    if (full) return full;
  }
  return null;
}

// The well-separated group with the best EVA, or null.
function bestGroup(rule, seen) {
  if (rule.los === 1) return seen.length ? { members: [seen[0]], eva: null } : null;
  const pairs = [];
  for (const [i, a] of seen.entries()) {
    for (const b of seen.slice(0, i).filter((other) => fits(rule, [a], other))) {
      const angle = Math.atan2(Math.abs(a.x * b.y - a.y * b.x), a.x * b.x + a.y * b.y);
      pairs.push({ a, b, eva: a.distance && b.distance ? (angle * 180) / Math.PI : 0 });
    }
  }
  pairs.sort((one, other) => Math.abs(one.eva - 90) - Math.abs(other.eva - 90));
  for (const { a, b, eva } of pairs) {
    const members = completed(rule, [a, b], seen);
    if (members) return { members, eva };
  }
  return null;
}

function dilution(gradients) {
  let xx = 0, xy = 0, yy = 0;
  for (const [x, y] of gradients) [xx, xy, yy] = [xx + x * x, xy + x * y, yy + y * y];
  const determinant = xx * yy - xy * xy;
  return determinant > 1e-13 * (xx + yy) ** 2 ? Math.sqrt((xx + yy) / determinant) : Infinity;
}

function dops(seen, drop) {
  const scaled = (x, y, by) => (by ? [x / by, y / by] : [0, 0]);
  const ranges = seen.map((to) => scaled(to.x, to.y, Math.hypot(to.distance, drop)));
  const mean = [0, 1].map((axis) => ranges.reduce((sum, row) => sum + row[axis], 0) / ranges.length);
  return {
    ToA: dilution(ranges),
    TDoA: dilution(ranges.map(([x, y]) => [x - mean[0], y - mean[1]])),
    AoA: dilution(seen.map((to) => scaled(-to.y, to.x, (to.distance ** 2 * Math.PI) / 180))),
  };
}

// Everything that the pointer shows, or null off the floor.
export function inspect(plan, x, y) {
  if (!encloses(plan.walls, x, y)) return null;
  const obstacle = plan.low.find(({ rings }) => encloses(rings, x, y));
  const [idle, missed] = [plan.noService, plan.missed].map((rings) => encloses(rings, x, y));
  const seen = obstacle?.share > 0 ? [] : inSight(plan, x, y);
  return { seen, group: bestGroup(plan.rule, seen), dop: dops(seen, plan.drop), idle, obstacle, missed };
}
