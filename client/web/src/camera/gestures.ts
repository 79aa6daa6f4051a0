// Turns the mouse, a pen and fingers into camera moves.

import { type Camera, look, orbit, pan, type Spot, zoom } from "./camera";

export interface GestureListener {
  move(change: (camera: Camera) => Camera): void;
  /** A click or a tap; `twice` if it is the second of a pair. */
  point(spot: Spot, twice: boolean): void;
  /** Whether the wheel and upright swipes are the viewer's, and not the page's to scroll with. */
  isEngaged(): boolean;
  isFlying(): boolean;
}

interface Point {
  readonly x: number;
  readonly y: number;
}

/** For a drag along the picture's shorter side. */
const ORBIT_RADIANS = 3;
const LOOK_RADIANS = 1.5;
const ZOOM_PER_WHEEL_PIXEL = 0.0012;
const PIXELS_PER_WHEEL_LINE = 32;
/** A pinch on a touchpad comes as small turns of the wheel with Ctrl. */
const TOUCHPAD_PINCH_GAIN = 8;
const MAX_WHEEL_PIXELS = 600;
/** A press that strays less is a click. In CSS pixels, like the next. */
const CLICK_SLOP = 4;
const PAIR_SLOP = 24;
const PAIR_MS = 400;

const gap = (a: Point, b: Point) => Math.hypot(a.x - b.x, a.y - b.y);

export class Gestures {
  /** Where each pointer that is down has been accounted for. */
  private readonly pointers = new Map<number, Point>();
  private dragging = false;
  private lastClick: (Point & { at: number }) | undefined;

  constructor(
    private readonly surface: HTMLElement,
    private readonly listener: GestureListener,
  ) {
    surface.addEventListener("pointerdown", (event) => {
      surface.setPointerCapture(event.pointerId);
      this.dragging = this.pointers.size > 0;
      this.pointers.set(event.pointerId, { x: event.clientX, y: event.clientY });
    });
    surface.addEventListener("pointermove", (event) => this.onMove(event));
    surface.addEventListener("pointerup", (event) => this.onUp(event));
    surface.addEventListener("pointercancel", (event) => this.pointers.delete(event.pointerId));
    surface.addEventListener("contextmenu", (event) => event.preventDefault());
    surface.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
  }

  private spotOf({ x, y }: Point): Spot {
    const { left, top, width, height } = this.surface.getBoundingClientRect();
    const side = Math.min(width, height);
    return { right: (x - left - width / 2) / side, down: (y - top - height / 2) / side };
  }

  private onMove(event: PointerEvent): void {
    const from = this.pointers.get(event.pointerId);
    const to = { x: event.clientX, y: event.clientY };
    if (!from || gap(from, to) <= (this.dragging ? 0 : CLICK_SLOP)) return;
    const upright = Math.abs(to.y - from.y) > Math.abs(to.x - from.x);
    const scrolls = event.pointerType === "touch" && upright && !this.listener.isEngaged();
    if (scrolls && !this.dragging) return;
    this.dragging = true;
    this.pointers.set(event.pointerId, to);
    const [start, end] = [this.spotOf(from), this.spotOf(to)];
    const [right, down] = [end.right - start.right, end.down - start.down];

    const other = [...this.pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (other) {
      // Two fingers: their midpoint pans, and their gap zooms.
      const middle = this.spotOf({ x: (to.x + other.x) / 2, y: (to.y + other.y) / 2 });
      const factor = Math.max(gap(from, other), 1) / Math.max(gap(to, other), 1);
      this.listener.move((camera) => zoom(pan(camera, right / 2, down / 2), factor, middle));
    } else if (this.listener.isFlying()) {
      this.listener.move((camera) => look(camera, right * LOOK_RADIANS, down * LOOK_RADIANS));
    } else if (event.shiftKey || event.buttons > 1) {
      this.listener.move((camera) => pan(camera, right, down));
    } else {
      this.listener.move((camera) => orbit(camera, right * ORBIT_RADIANS, down * ORBIT_RADIANS));
    }
  }

  private onUp(event: PointerEvent): void {
    if (!this.pointers.delete(event.pointerId)) return;
    // Not before: a finger that comes down here may only be scrolling the page.
    this.surface.focus({ preventScroll: true });
    if (this.dragging || event.button !== 0) return;
    const click = { x: event.clientX, y: event.clientY, at: event.timeStamp };
    const last = this.lastClick;
    const twice = !!last && click.at - last.at < PAIR_MS && gap(last, click) < PAIR_SLOP;
    this.lastClick = twice ? undefined : click;
    this.listener.point(this.spotOf(click), twice);
  }

  private onWheel(event: WheelEvent): void {
    if (!event.ctrlKey && !this.listener.isEngaged()) return;
    event.preventDefault();
    const inPixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL;
    let pixels = event.deltaY * (inPixels ? 1 : PIXELS_PER_WHEEL_LINE);
    if (event.ctrlKey && Math.abs(pixels) < PIXELS_PER_WHEEL_LINE) pixels *= TOUCHPAD_PINCH_GAIN;
    if (pixels === 0) return;
    pixels = Math.min(Math.max(pixels, -MAX_WHEEL_PIXELS), MAX_WHEEL_PIXELS);
    const spot = this.spotOf({ x: event.clientX, y: event.clientY });
    this.listener.move((camera) => zoom(camera, Math.exp(pixels * ZOOM_PER_WHEEL_PIXEL), spot));
  }
}
