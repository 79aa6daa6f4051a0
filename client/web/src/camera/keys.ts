// Turns keys into camera moves.

import { type Camera, fly, orbit, pan, zoom } from "./camera";
import { add, type Vector, vector } from "./vector";

// By position on the keyboard, so that they sit together in every layout.
const HEADINGS = new Map<string, Vector>([
  ["KeyW", vector(0, 0, 1)],
  ["KeyS", vector(0, 0, -1)],
  ["KeyD", vector(1, 0, 0)],
  ["KeyA", vector(-1, 0, 0)],
  ["KeyE", vector(0, 1, 0)],
  ["KeyQ", vector(0, -1, 0)],
]);

/** Each acts like a short drag its way. */
const ARROWS = new Map([
  ["ArrowLeft", { right: -1, down: 0 }],
  ["ArrowRight", { right: 1, down: 0 }],
  ["ArrowUp", { right: 0, down: -1 }],
  ["ArrowDown", { right: 0, down: 1 }],
]);

const ZOOM_STEP = 1.2;
const ZOOMS = new Map([
  ["+", 1 / ZOOM_STEP],
  ["=", 1 / ZOOM_STEP],
  ["-", ZOOM_STEP],
]);

const ORBIT_STEP_RADIANS = Math.PI / 36;
/** In shorter sides. */
const PAN_STEP = 0.05;
const SHIFT_SPEED = 4;
/** A page that was held up must not leap afterwards. */
const MAX_STEP_SECONDS = 0.25;

export class CameraKeys {
  private readonly held = new Set<string>();
  private fast = false;
  /** When flight last advanced, in milliseconds. */
  private flownAt = 0;
  private nextFrame = 0;

  constructor(private readonly move: (change: (camera: Camera) => Camera) => void) {}

  get isFlying(): boolean {
    return this.held.size > 0;
  }

  /** Whether the key moves the camera. Arrows do so only `onPicture`: controls need them too. */
  press(event: KeyboardEvent, onPicture: boolean): boolean {
    this.advance();
    this.fast = event.shiftKey;
    const arrow = onPicture ? ARROWS.get(event.key) : undefined;
    const factor = ZOOMS.get(event.key);
    if (HEADINGS.has(event.code)) {
      this.held.add(event.code);
      this.flyOn();
    } else if (arrow) {
      const [change, step] = event.shiftKey ? [pan, PAN_STEP] : [orbit, ORBIT_STEP_RADIANS];
      this.move((camera) => change(camera, arrow.right * step, arrow.down * step));
    } else if (factor) {
      this.move((camera) => zoom(camera, factor));
    } else {
      return false;
    }
    return true;
  }

  release(event: KeyboardEvent): void {
    this.advance(); // A tap may begin and end between two of the browser's frames.
    this.fast = event.shiftKey;
    this.held.delete(event.code);
  }

  /** For when the keys' release may never be heard of. */
  releaseAll(): void {
    this.held.clear();
  }

  private flyOn(): void {
    cancelAnimationFrame(this.nextFrame);
    this.nextFrame = requestAnimationFrame(() => {
      this.advance();
      if (this.isFlying) this.flyOn();
    });
  }

  private advance(): void {
    const now = performance.now();
    const elapsed = Math.min((now - this.flownAt) / 1000, MAX_STEP_SECONDS);
    this.flownAt = now;
    if (!this.isFlying) return;
    const heading = [...HEADINGS]
      .filter(([key]) => this.held.has(key))
      .reduce((sum, [, way]) => add(sum, way), vector(0, 0, 0));
    this.move((camera) => fly(camera, heading, elapsed * (this.fast ? SHIFT_SPEED : 1)));
  }
}
