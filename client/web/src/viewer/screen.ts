import type { VideoFrame as Frame } from "../../gen/afar/v1/stream_pb";
import type { Size } from "../camera/lens";
import { element } from "../ui/dom";
import { Signal } from "../ui/signal";
import { DEFAULT_RESOLUTION_CAP, pictureSize, RESOLUTION_CAPS } from "../view/picture_size";
import { recall, remember } from "./storage";

const CAP_KEY = "afar.resolution";
/** An element this near to the window counts as in sight, so it is ready when it gets there. */
const SIGHT_MARGIN = 100;

/** The canvas: how many pixels it has, and whether anyone can see them. */
export class Screen {
  /** The box, the pixel ratio or the cap has changed. */
  readonly resized = new Signal();
  readonly sightChanged = new Signal();
  readonly canvas = element("canvas", { tabIndex: 0 });
  /** In CSS pixels. */
  box: Size = { width: 0, height: 0 };
  private readonly context: CanvasRenderingContext2D;
  private chosenCap = recall("localStorage", CAP_KEY);
  private inWindow = false;

  constructor() {
    const context = this.canvas.getContext("2d", { alpha: false });
    if (!context) throw new Error("the browser gave the page no canvas to draw on");
    this.context = context;
  }

  get cap(): string {
    return RESOLUTION_CAPS.includes(this.chosenCap) ? this.chosenCap : DEFAULT_RESOLUTION_CAP;
  }

  set cap(cap: string) {
    this.chosenCap = cap;
    remember("localStorage", CAP_KEY, cap);
    this.resized.send();
  }

  get isSeen(): boolean {
    return this.inWindow && document.visibilityState === "visible";
  }

  /** Whether it is all that the tab shows, so that no key or turn of the wheel is another's. */
  get isWholePage(): boolean {
    const { clientWidth, clientHeight, scrollHeight } = document.documentElement;
    const fills = this.box.width >= clientWidth - 1 && this.box.height >= clientHeight - 1;
    return fills && scrollHeight <= clientHeight + 1 && window === window.top;
  }

  size(): Size {
    return pictureSize(this.box, devicePixelRatio, this.cap);
  }

  prefersNoMotion(): boolean {
    return matchMedia("(prefers-reduced-motion: reduce)").matches;
  }

  /** Follows the canvas in its document until `signal` aborts. */
  watch(signal: AbortSignal): void {
    // The observers first answer after the next frame, which the first picture need not wait for.
    const { width, height, top, bottom } = this.canvas.getBoundingClientRect();
    this.box = { width, height };
    this.inWindow = width * height > 0 && bottom > 0 && top < innerHeight;

    const sizes = new ResizeObserver((entries) => {
      const { width = 0, height = 0 } = entries.at(-1)?.contentRect ?? {};
      if (width * height === 0) return;
      this.box = { width, height };
      this.resized.send();
    });
    const sight = new IntersectionObserver(
      (entries) => {
        this.inWindow = entries.at(-1)?.isIntersecting ?? false;
        this.sightChanged.send();
      },
      { rootMargin: `${SIGHT_MARGIN}px` },
    );
    for (const observer of [sizes, sight]) {
      observer.observe(this.canvas);
      signal.addEventListener("abort", () => observer.disconnect());
    }
    document.addEventListener("visibilitychange", () => this.sightChanged.send(), { signal });
    this.watchPixelRatio(signal);
    this.resized.send();
  }

  draw(frame: Frame, picture: CanvasImageSource): void {
    const size = frame.size ?? this.canvas;
    const { width, height } = frame.viewSize ?? size;
    if (this.canvas.width !== width || this.canvas.height !== height) {
      this.canvas.width = width;
      this.canvas.height = height;
    }
    // The video's padding to even sides is left out. A slow link's smaller picture is stretched.
    this.context.drawImage(picture, 0, 0, size.width, size.height, 0, 0, width, height);
    this.canvas.classList.add("drawn");
  }

  clear(): void {
    this.canvas.classList.remove("drawn");
  }

  // A window that moves to another monitor keeps its CSS size.
  private watchPixelRatio(signal: AbortSignal): void {
    const onChange = () => {
      this.watchPixelRatio(signal);
      this.resized.send();
    };
    const query = matchMedia(`(resolution: ${devicePixelRatio}dppx)`);
    query.addEventListener("change", onChange, { once: true, signal });
  }
}
