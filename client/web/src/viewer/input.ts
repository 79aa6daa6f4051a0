// Decides which of the page's input is the viewer's, and passes it on.

import { type Camera, CENTER, type Spot } from "../camera/camera";
import { Gestures } from "../camera/gestures";
import { CameraKeys } from "../camera/keys";
import type { Viewer } from "./viewer";

export interface InputListener {
  point(spot: Spot, toFocus: boolean): void;
  /** Whether the key, in lower case, did anything. */
  shortcut(key: string): boolean;
}

/** Whether letters mean something else there. */
function takesText(target: EventTarget | undefined): boolean {
  if (target instanceof HTMLInputElement) return !/^(range|radio|checkbox)$/.test(target.type);
  if (target instanceof HTMLSelectElement || target instanceof HTMLTextAreaElement) return true;
  return target instanceof HTMLElement && target.isContentEditable;
}

export class Input {
  private readonly keys = new CameraKeys((change) => this.move(change));

  constructor(
    private readonly frame: HTMLElement,
    private readonly viewer: Viewer,
    private readonly listener: InputListener,
  ) {
    const { screen } = viewer;
    const { canvas } = screen;
    new Gestures(canvas, {
      move: (change) => this.move(change),
      point: (spot, twice) => listener.point(spot, twice),
      isEngaged: () => this.isEngaged,
      isFlying: () => this.keys.isFlying,
    });
    frame.addEventListener("keydown", (event) => this.onKeyDown(event));
    screen.resized.listen(() => frame.classList.toggle("whole-page", screen.isWholePage));
    // A ring around the picture helps only those who came to it by keyboard.
    frame.addEventListener("pointerdown", () => frame.classList.add("pointed"));
  }

  /** Whether the user is busy with the viewer, and not with the page around it. */
  get isEngaged(): boolean {
    const { frame, viewer } = this;
    const host = (frame.getRootNode() as ShadowRoot).host;
    return (
      frame.matches(":focus-within") || host.matches(":fullscreen") || viewer.screen.isWholePage
    );
  }

  /** Listens to the window until `signal` aborts. */
  watch(signal: AbortSignal): void {
    const onKeyDown = (event: KeyboardEvent) => {
      if (event.key === "Tab") this.frame.classList.remove("pointed");
      if (event.target === document.body && this.isEngaged) this.onKeyDown(event);
    };
    window.addEventListener("keydown", onKeyDown, { signal });
    // A key may go up anywhere.
    window.addEventListener("keyup", (event) => this.keys.release(event), {
      signal,
      capture: true,
    });
    window.addEventListener("blur", () => this.keys.releaseAll(), { signal });
    signal.addEventListener("abort", () => this.keys.releaseAll());
  }

  private move(change: (camera: Camera) => Camera): void {
    if (this.viewer.picture) this.viewer.state.move(change);
  }

  private onKeyDown(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey) {
      this.keys.releaseAll(); // A shortcut may swallow the key's release.
      return;
    }
    const [target] = event.composedPath();
    if (takesText(target) && event.key !== "Escape") return;
    const onPicture = target === this.viewer.screen.canvas || target === document.body;
    if (this.keys.press(event, onPicture) || this.command(event, onPicture)) event.preventDefault();
  }

  private command({ key, shiftKey, repeat }: KeyboardEvent, onPicture: boolean): boolean {
    if (key !== "Enter" && key !== " ") return !repeat && this.listener.shortcut(key.toLowerCase());
    if (!onPicture || repeat) return onPicture;
    if (key === " ") this.viewer.playback.toggle();
    else this.listener.point(CENTER, shiftKey);
    return true;
  }
}
