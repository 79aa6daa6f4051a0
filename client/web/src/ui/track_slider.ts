import type { Playback, Track } from "../view/playback";
import { element, setText } from "./dom";
import { iconButton, setIcon } from "./icons";
import { capitalized, labelOf } from "./text";

/** A power of ten that parts a range into at least this many steps. */
export function stepFor(range: number, steps: number): number {
  return Number(`1e${Math.floor(Math.log10(range / steps))}`);
}

/** Such as "0.35", "120°", "1.50 s", "07:45" or "walnut". */
export function readingOf(
  track: Pick<Track, "min" | "max" | "unit" | "discrete" | "labels" | "clockHours">,
  value: number,
): string {
  const { min, max, unit, discrete, labels } = track;
  const [from, to] = track.clockHours ?? [];
  if (from !== undefined && to !== undefined) {
    const hours = from + ((to - from) * (value - min)) / (max - min);
    return new Date(Math.round(hours * 60) * 60_000).toISOString().slice(11, 16);
  }
  // Enough decimals to tell a hundredth of the range.
  const decimals = discrete ? 0 : Math.min(Math.max(Math.ceil(2 - Math.log10(max - min)), 0), 6);
  const gap = unit === "" || unit === "°" || unit === "%" ? "" : " ";
  return labels[value - min] ?? `${value.toFixed(decimals)}${gap}${unit}`;
}

/** Plays and scrubs one track. */
export class TrackSlider {
  readonly root: HTMLElement;
  private readonly name: string;
  private readonly play: HTMLElement;
  private readonly input: HTMLInputElement;
  private readonly reading = element("span", { className: "reading faint", ariaHidden: "true" });

  constructor(
    readonly track: Track,
    private readonly playback: Playback,
  ) {
    this.name = labelOf(track.name);
    this.play = iconButton("play", "", () => playback.play(track, !playback.isPlaying(track)));
    this.reading.classList.toggle("words", track.labels.length > 0);
    this.input = element("input", { type: "range", ariaLabel: this.name });
    this.input.addEventListener("input", () => {
      // The browser's rounding may step just past an end, which the server would refuse.
      const value = Math.min(Math.max(this.input.valueAsNumber, track.min), track.max);
      playback.play(track, false);
      track.set(value);
    });
    this.root = element(
      "div",
      { className: "track", title: capitalized(track.description) },
      this.play,
      element("span", { className: "name", ariaHidden: "true" }, this.name),
      this.input,
      this.reading,
    );
  }

  /** Shows the track's value, unless `keepValue`. */
  update(keepValue = false): void {
    const { track, input } = this;
    const playing = this.playback.isPlaying(track);
    setIcon(this.play, playing ? "pause" : "play", `${playing ? "Pause" : "Play"} ${track.name}`);
    if (keepValue && this.reading.textContent) return;
    const value = track.get();
    input.min = String(track.min);
    input.max = String(track.max);
    input.step = String(track.discrete ? 1 : stepFor(track.max - track.min, 200));
    input.valueAsNumber = value;
    input.ariaValueText = readingOf(track, value);
    setText(this.reading, input.ariaValueText);
  }
}
