import type { StreamOpened, VideoFrame as Frame } from "../../gen/afar/v1/stream_pb";
import { codecName } from "../stream/codecs";
import { FrameRate } from "../stream/frame_rate";
import { Latency } from "../stream/latency";
import type { Shown } from "../stream/stream";
import type { Viewer } from "../viewer/viewer";
import { element, setText } from "./dom";
import { iconButton } from "./icons";
import { labelOf, sentence } from "./text";

/** Numbers that change with every frame cannot be read. */
const READOUT_MS = 250;
/** After this long with no answer to a change, say that the server is at work. */
const PATIENCE_MS = 1000;

function fixed(value: number | undefined, unit: string): string {
  return `${value?.toFixed(value < 9.95 ? 1 : 0) ?? "–"} ${unit}`;
}

function row(name: string, ...value: (Node | string)[]): HTMLElement[] {
  return [element("dt", {}, name), element("dd", {}, ...value)];
}

/** The picture's progress in a few words, and an overlay with the stream's figures. */
export class Statistics {
  readonly root = element("section", { className: "statistics panel", hidden: true });
  readonly button = iconButton("statistics", "Statistics", () => this.toggle(), "I");
  private readonly progress = element("span", { className: "faint" });
  readonly summary = element(
    "span",
    { className: "summary" },
    element("span", { className: "light" }),
    this.progress,
  );
  private rate = new FrameRate();
  private latency = new Latency();
  private opened: StreamOpened | undefined;
  private frame: Frame | undefined;
  private fallback = "";
  private readoutTimer: number | undefined;
  private patience: number | undefined;

  constructor(private readonly viewer: Viewer) {
    this.root.ariaLabel = "Statistics";
    this.button.ariaPressed = "false";
    viewer.opened.listen((opened) => {
      [this.opened, this.fallback] = [opened, ""];
      [this.rate, this.latency] = [new FrameRate(), new Latency()];
    });
    viewer.fellBack.listen((why) => (this.fallback = why));
    viewer.shown.listen((shown) => this.onShown(shown));
    viewer.rejected.listen(() => this.stopWaiting());
    viewer.state.moved.listen(() => {
      this.patience ??= window.setTimeout(() => setText(this.progress, "waiting"), PATIENCE_MS);
    });
    viewer.pictureChanged.listen(() => {
      this.summary.hidden = !viewer.picture;
      this.summary.classList.toggle("good", viewer.picture === "converged");
    });
    this.summary.hidden = true;
  }

  toggle(): void {
    this.root.hidden = !this.root.hidden;
    this.button.ariaPressed = String(!this.root.hidden);
    this.readOut();
  }

  private stopWaiting(): void {
    clearTimeout(this.patience);
    this.patience = undefined;
  }

  private onShown({ frame, journey }: Shown): void {
    this.stopWaiting();
    this.frame = frame;
    this.rate.add(performance.now(), frame.data.length, frame.converged);
    if (journey) this.latency.add(frame, journey);
    if (this.viewer.picture === "converged") this.readOut();
    else this.readoutTimer ??= window.setTimeout(() => this.readOut(), READOUT_MS);
  }

  private readOut(): void {
    clearTimeout(this.readoutTimer);
    this.readoutTimer = undefined;
    const { opened, frame, rate } = this;
    if (!opened || !frame) return;
    const resting = this.viewer.picture === "converged";
    const moving = frame.samples > 1 ? `${frame.samples} samples` : fixed(rate.perSecond, "fps");
    setText(this.progress, resting ? "at rest" : moving);
    if (this.root.hidden) return;

    const figures = [
      row("Frame rate", fixed(rate.perSecond, "fps")),
      row("Bitrate", fixed(rate.bitsPerSecond && rate.bitsPerSecond / 1e6, "Mbit/s")),
      row("Size", this.sizeOf(frame)),
      row("Samples", `${frame.samples}${resting ? ", at rest" : ""}`),
      row("Codec", codecName(opened.codec)),
      row("Encoder", opened.encoder),
      row("Back end", opened.backend),
    ];
    const why = this.fallback
      ? [element("p", { className: "faint" }, sentence(this.fallback))]
      : [];
    this.root.replaceChildren(element("dl", {}, ...figures.flat()), ...why, this.latencyList());
  }

  private sizeOf({ size, viewSize }: Frame): string {
    const { width = 0, height = 0 } = size ?? {};
    const capped = width < Math.round(this.viewer.screen.box.width * devicePixelRatio);
    const note = width < (viewSize?.width ?? 0) ? ", slow link" : capped ? ", capped" : "";
    return `${width} × ${height}${note}`;
  }

  private latencyList(): HTMLElement {
    const parts = [...this.latency.parts];
    const total = parts.reduce((sum, [, milliseconds]) => sum + milliseconds, 0);
    const longest = Math.max(...parts.map(([, milliseconds]) => milliseconds));
    const rows = parts.map(([name, milliseconds]) => {
      const bar = element("span", { className: "bar" });
      bar.style.setProperty("--share", String(milliseconds / longest));
      return row(labelOf(name), bar, fixed(milliseconds, "ms"));
    });
    const sum = row("Latency", fixed(total || undefined, "ms"));
    return element("dl", { className: "latency" }, ...sum, ...rows.flat());
  }
}
