import type { VideoFrame as Frame } from "../../gen/afar/v1/stream_pb";
import { FrameRate } from "../stream/frame_rate";
import { byId } from "./dom";
import { sentence } from "./text";

/** After this long with no answer to a change, say that the server is at work. */
const PATIENCE_MS = 1000;
/** Numbers that change with every frame cannot be read. */
const READOUT_MS = 250;

/**
 * What the page says of itself: a notice in place of the picture, or else the frame rate and the
 * picture's progress. While there is a picture, the body's `data-picture` is "stale", "refining" or
 * "converged".
 */
export class Status {
  private readonly notice = byId("notice", HTMLElement);
  private readonly retry = byId("retry", HTMLButtonElement);
  private readonly signIn = byId("sign-in", HTMLFormElement);
  private readonly warning = byId("warning", HTMLElement);
  private readonly progress = byId("progress", HTMLElement);
  private rate = new FrameRate();
  private patience: number | undefined;
  private readoutAt = -Infinity;

  /** Puts a notice in place of the picture, until the next frame. */
  announce(title: string, why = "", retry?: () => void): void {
    byId("notice-title", HTMLElement).textContent = title;
    byId("notice-text", HTMLElement).textContent = why && sentence(why);
    this.signIn.hidden = true;
    this.retry.hidden = !retry;
    this.retry.onclick = retry ?? null;
    this.rate = new FrameRate();
    this.stopWaiting();
    this.showPicture(false);
    delete document.body.dataset.picture;
  }

  /** A notice with a field for a token. */
  askForToken(title: string, why: string, entered: (token: string) => void): void {
    const field = byId("token", HTMLInputElement);
    this.announce(title, why);
    this.signIn.hidden = false;
    this.signIn.onsubmit = (event) => {
      event.preventDefault();
      entered(field.value.trim());
      field.value = "";
    };
    field.focus();
  }

  changed(): void {
    if (!this.notice.hidden) return;
    document.body.dataset.picture = "stale";
    this.patience ??= window.setTimeout(() => {
      this.progress.textContent = "waiting for the server";
    }, PATIENCE_MS);
  }

  drawn(frame: Frame, current: boolean): void {
    const now = performance.now();
    const converged = current && frame.converged;
    this.rate.add(now, frame.converged);
    this.stopWaiting();
    if (!this.notice.hidden) this.showPicture(true);
    if (current) {
      document.body.dataset.picture = converged ? "converged" : "refining";
      this.warning.hidden = true;
    } else if (this.warning.hidden) {
      this.changed();
    }
    if (!converged && now - this.readoutAt < READOUT_MS) return;
    this.readoutAt = now;
    const rate = this.rate.perSecond;
    byId("rate", HTMLElement).textContent = `${rate?.toFixed(rate < 10 ? 1 : 0) ?? "–"} fps`;
    const refining = frame.samples > 1 ? `${frame.samples} samples` : "live";
    this.progress.textContent = converged ? "at rest" : refining;
  }

  /** Says why the picture does not follow, until it does again. */
  warn(why: string): void {
    this.stopWaiting();
    this.showPicture(true);
    this.warning.textContent = sentence(why);
    this.warning.hidden = false;
  }

  private showPicture(shown: boolean): void {
    this.notice.hidden = shown;
    byId("status", HTMLElement).hidden = byId("tools", HTMLElement).hidden = !shown;
  }

  private stopWaiting(): void {
    clearTimeout(this.patience);
    this.patience = undefined;
  }
}
