// Finds a place for each PRN's number where it covers no mark and no other number. Lengths are in pixels.

const DIGIT_WIDTH = 7;
const LABEL_HEIGHT = 11;
const BIN = 32; // Boxes are filed in square bins, so that a thousand labels are placed in a few milliseconds.
const LEADER_STEP = 9; // Each further ring of places is this much farther from the mark.

class Occupied {
  bins = new Map();

  *binsOf({ x, y, width, height }) {
    for (let column = Math.floor(x / BIN); column * BIN <= x + width; column++) {
      for (let row = Math.floor(y / BIN); row * BIN <= y + height; row++) yield column * 65536 + row;
    }
  }

  add(box) {
    for (const bin of this.binsOf(box)) this.bins.get(bin)?.push(box) ?? this.bins.set(bin, [box]);
  }

  meets(a) {
    const overlaps = (b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
    return [...this.binsOf(a)].some((bin) => this.bins.get(bin)?.some(overlaps));
  }
}

// The boxes around a mark, on a ring at some distance from it: right and left first, then the other directions.
function* boxesAround({ x, y }, width, distance, count) {
  const turns = Array.from({ length: count }, (_, i) => i / count);
  const level = (turn) => Math.abs(Math.sin(2 * Math.PI * turn)).toFixed(6);
  for (const turn of turns.sort((one, other) => level(one) - level(other))) {
    const dx = Math.cos(2 * Math.PI * turn), dy = Math.sin(2 * Math.PI * turn);
    const longer = Math.max(Math.abs(dx), Math.abs(dy));
    const middle = [x + ((distance + width / 2) * dx) / longer, y + ((distance + LABEL_HEIGHT / 2) * dy) / longer];
    yield { x: middle[0] - width / 2, y: middle[1] - LABEL_HEIGHT / 2, width, height: LABEL_HEIGHT };
  }
}

// `marks` have x, y and text. One that is `needed` gets a label even in a crowd, at the end of a leader line.
// Any other goes without if there is no room beside it. Labels stay within `size` and off the `reserved` boxes.
export function placeLabels(marks, radius, size, reserved) {
  const occupied = new Occupied();
  for (const box of reserved) occupied.add(box);
  for (const { x, y } of marks) occupied.add({ x: x - radius, y: y - radius, width: 2 * radius, height: 2 * radius });
  const fits = (box) =>
    box.x >= 0 && box.y >= 0 && box.x + box.width <= size.width && box.y + box.height <= size.height && !occupied.meets(box);
  const labels = [];
  const place = (mark, ring) => {
    const width = DIGIT_WIDTH * mark.text.length + 2;
    for (const box of boxesAround(mark, width, radius + 0.5 + ring * LEADER_STEP, 8 * (ring + 1))) {
      if (!fits(box)) continue;
      occupied.add(box);
      return labels.push({ mark, box, leader: ring > 0 });
    }
    return 0;
  };
  let waiting = marks.filter((mark) => mark.needed);
  for (let ring = 0; waiting.length && ring * LEADER_STEP < size.width; ring++) {
    waiting = waiting.filter((mark) => !place(mark, ring));
  }
  for (const mark of marks) if (!mark.needed) place(mark, 0);
  return labels;
}
