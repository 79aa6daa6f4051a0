const WINDOW_MS = 1000;
const SHORTEST_REST_MS = 300;

/** Frames and bits a second, over the last second of frames. Time spent at rest does not count. */
export class FrameRate {
  /** Undefined until two frames have come in a row, like `bitsPerSecond`. */
  perSecond: number | undefined;
  bitsPerSecond: number | undefined;
  private frames: { at: number; bytes: number }[] = [];
  private restsFrom = Infinity;

  /** Notes a frame shown at `now`, in milliseconds. `last` says that a rest may follow it. */
  add(now: number, bytes: number, last: boolean): void {
    // Outputs of one sample are finished with each frame, even while the camera moves.
    if (now > this.restsFrom) this.frames = [];
    this.restsFrom = last ? now + SHORTEST_REST_MS : Infinity;
    this.frames.push({ at: now, bytes });
    const span = () => now - (this.frames[0]?.at ?? now);
    while (this.frames.length > 2 && span() > WINDOW_MS) this.frames.shift();
    if (span() > 0) {
      const within = this.frames.slice(1);
      this.perSecond = (1000 * within.length) / span();
      this.bitsPerSecond = (8000 * within.reduce((sum, frame) => sum + frame.bytes, 0)) / span();
    }
  }
}
