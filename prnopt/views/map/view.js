// Pan and zoom of an SVG by mouse, touch and keys. The SVG fills its parent, which is called the frame.

const TAP_TRAVEL = { mouse: 4, pen: 8, touch: 10 }; // Pixels that a press may move and still be a tap.
const SETTLE_AFTER = 200; // Milliseconds without a move, after which a pan or pinch is drawn afresh.
const ZOOM_STEP = 1.6;
const CLOSEST_ZOOM = 2000;
const FARTHEST_ZOOM = 1 / 4;

export class View {
  // `whole` is the box to show at first. `on.change()` follows each redraw. The other handlers are optional,
  // and get page coordinates: `on.hover(spot, event)`, `on.tap(spot, event)`, and `on.grab(spot, event)`, which
  // may take over a drag by returning { move(spot, event), drop(spot, event), cancel() }.
  constructor(svg, whole, on) {
    Object.assign(this, { svg, frame: svg.parentElement, whole, on, fingers: new Map(), paper: null });
    this.measure();
    this.fit(whole);
  }

  listen() {
    const { frame, svg } = this;
    frame.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    frame.addEventListener("pointerdown", (event) => this.press(event));
    frame.addEventListener("pointermove", (event) => this.drag(event));
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, (event) => this.release(event));
    svg.addEventListener("keydown", (event) => this.key(event));
    new ResizeObserver(() => this.resize()).observe(frame);
  }

  // The frame's size in pixels. On paper, `paper` stands in for the size on the screen.
  measure() {
    const { width, height } = this.paper ?? this.frame.getBoundingClientRect();
    this.size = { width: width || 800, height: height || 600 };
  }

  resize() {
    const { centre, pixel, showsAll } = this;
    this.measure();
    if (showsAll) this.fit(this.whole);
    else this.place(centre, pixel);
    this.draw();
  }

  get centre() {
    return { x: this.x + this.width / 2, y: this.y + this.height / 2 };
  }

  // `pixel` is the metres that one pixel spans.
  place(centre, pixel) {
    const width = pixel * this.size.width, height = pixel * this.size.height;
    Object.assign(this, { x: centre.x - width / 2, y: centre.y - height / 2, width, height, pixel, showsAll: false });
  }

  pixelToFit({ width, height }) {
    return Math.max(width / this.size.width, height / this.size.height);
  }

  fit(box) {
    this.place({ x: box.x + box.width / 2, y: box.y + box.height / 2 }, this.pixelToFit(box));
    this.showsAll = box === this.whole;
  }

  show(box) {
    this.fit(box);
    this.draw();
  }

  // Whether a place is in view, or within `margin` times the view's size of it.
  holds({ x, y }, margin = 0) {
    const centre = this.centre, reach = 0.5 + margin;
    return Math.abs(x - centre.x) <= reach * this.width && Math.abs(y - centre.y) <= reach * this.height;
  }

  spotAt({ clientX, clientY }) {
    const { left, top } = this.frame.getBoundingClientRect();
    return { x: this.x + (clientX - left) * this.pixel, y: this.y + (clientY - top) * this.pixel };
  }

  draw() {
    clearTimeout(this.settling);
    this.drawn = { x: this.x, y: this.y, pixel: this.pixel };
    this.svg.style.transform = "";
    this.svg.setAttribute("viewBox", `${this.x} ${this.y} ${this.width} ${this.height}`);
    this.on.change();
  }

  // Moves the picture that is already drawn, which is as quick for a railway station as for one room.
  glide() {
    const { drawn, pixel } = this;
    const shift = `${(drawn.x - this.x) / pixel}px, ${(drawn.y - this.y) / pixel}px`;
    this.svg.style.transform = `translate(${shift}) scale(${drawn.pixel / pixel})`;
    clearTimeout(this.settling);
    this.settling = setTimeout(() => this.draw(), SETTLE_AFTER);
  }

  shift(dx, dy) {
    this.place({ x: this.centre.x + dx, y: this.centre.y + dy }, this.pixel);
  }

  scale(factor, about) {
    const fitting = this.pixelToFit(this.whole), centre = this.centre;
    const pixel = Math.min(fitting / FARTHEST_ZOOM, Math.max(fitting / CLOSEST_ZOOM, this.pixel / factor));
    const ratio = pixel / this.pixel;
    this.place({ x: about.x + (centre.x - about.x) * ratio, y: about.y + (centre.y - about.y) * ratio }, pixel);
  }

  pan(dx, dy) {
    this.shift(dx, dy);
    this.draw();
  }

  zoom(factor, about = this.centre) {
    this.scale(factor, about);
    this.draw();
  }

  zoomIn() {
    this.zoom(ZOOM_STEP);
  }

  zoomOut() {
    this.zoom(1 / ZOOM_STEP);
  }

  wheel(event) {
    event.preventDefault();
    this.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : 0.002)), this.spotAt(event));
  }

  key(event) {
    const step = (event.shiftKey ? 4 : 40) * this.pixel;
    const action = {
      ArrowLeft: () => this.pan(-step, 0),
      ArrowRight: () => this.pan(step, 0),
      ArrowUp: () => this.pan(0, -step),
      ArrowDown: () => this.pan(0, step),
      "+": () => this.zoomIn(),
      "=": () => this.zoomIn(),
      "-": () => this.zoomOut(),
      0: () => this.show(this.whole),
      Enter: () => this.on.tap?.(this.centre, event),
    }[event.key];
    if (!action || event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
    if (event.key !== "Enter") this.on.hover?.(this.centre, event);
  }

  press(event) {
    if (event.target !== this.frame && !this.svg.contains(event.target)) return;
    if (event.isTrusted) this.frame.setPointerCapture(event.pointerId);
    this.fingers.set(event.pointerId, event);
    // A second finger turns whatever the first one began into a pinch.
    this.gesture?.grabbed?.cancel();
    const alone = this.fingers.size === 1 && event.button === 0;
    this.gesture = { start: alone ? event : null, grabbed: null };
  }

  drag(event) {
    const last = this.fingers.get(event.pointerId), gesture = this.gesture;
    if (!last) return this.on.hover?.(this.spotAt(event), event);
    const apart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
    if (gesture.start) {
      if (apart(event, gesture.start) < (TAP_TRAVEL[event.pointerType] ?? TAP_TRAVEL.mouse)) return;
      gesture.grabbed = this.on.grab?.(this.spotAt(gesture.start), gesture.start);
      gesture.start = null;
    }
    const other = [...this.fingers.values()].find((finger) => finger !== last);
    this.fingers.set(event.pointerId, event);
    if (gesture.grabbed) return gesture.grabbed.move(this.spotAt(event), event);
    if (other) this.scale(apart(event, other) / apart(last, other) || 1, this.spotAt(other));
    else this.shift((last.clientX - event.clientX) * this.pixel, (last.clientY - event.clientY) * this.pixel);
    this.glide();
  }

  release(event) {
    if (!this.fingers.delete(event.pointerId)) return;
    const { start, grabbed } = this.gesture, finished = event.type === "pointerup";
    this.gesture = { start: null, grabbed: null };
    if (grabbed && finished) grabbed.drop(this.spotAt(event), event);
    else if (grabbed) grabbed.cancel();
    else if (!start) this.draw();
    else if (finished) this.on.tap?.(this.spotAt(event), event);
  }
}
