import { type Gateway, sceneRoute } from "../gateway";
import { icon } from "../shell/icons";
import { box } from "../shell/parts";
import { Code, Failure } from "../stream/failure";
import { element } from "../ui/dom";
import { sentence } from "../ui/text";

/** The server may have to load a whole scene for each. */
const AT_ONCE = 2;
/** A new pack may have the old one's description. The ETag tells, and the server draws nothing. */
const RECHECK_MS = 10_000;
/** After a failure that will not pass by itself, such as a damaged pack. */
const RETRY_MS = 60_000;

/** The picture on one card. */
export class Thumbnail {
  readonly frame = box("thumbnail");
  /** When to ask the server again, by performance.now(). */
  dueAt = 0;
  /** Whether it shows a fault of the scene, or waits for an answer that may be one. */
  mayTellOfFault = false;
  private etag: string | null = null;

  constructor(readonly scene: string) {}

  async load(gateway: Gateway, signal: AbortSignal): Promise<void> {
    this.dueAt = Infinity;
    this.mayTellOfFault = true;
    let isFault = false;
    try {
      const response = await gateway.fetch(sceneRoute(this.scene, "thumbnail.jpg"), { signal });
      const [etag, jpeg] = [response.headers.get("ETag"), await response.blob()];
      if (etag === null || etag !== this.etag) await this.show(jpeg);
      this.etag = etag;
    } catch (error) {
      const failure = Failure.fromThrown(error);
      isFault = !failure.mayPass && failure.code !== Code.NOT_FOUND;
      if (isFault || this.etag === null) this.showFailure(failure);
    }
    this.mayTellOfFault = isFault;
    // It may have been called for again meanwhile.
    this.dueAt = Math.min(this.dueAt, performance.now() + (isFault ? RETRY_MS : RECHECK_MS));
  }

  private async show(jpeg: Blob): Promise<void> {
    const image = element("img", { alt: "", draggable: false, src: URL.createObjectURL(jpeg) });
    await image.decode().finally(() => URL.revokeObjectURL(image.src));
    this.frame.replaceChildren(image);
  }

  private showFailure({ message }: Failure): void {
    this.etag = null;
    const cause = element("p", {}, `No picture. ${sentence(message)}`);
    this.frame.replaceChildren(icon("warning"), cause);
  }
}

/** Loads the thumbnails that are in or near the window, a few at a time and from the top. */
export class ThumbnailLoader {
  private readonly thumbnails = new Map<Element, Thumbnail>();
  private readonly near = new Set<Element>();
  private readonly loading = new Set<Thumbnail>();
  private readonly observer = new IntersectionObserver(
    (entries) => {
      for (const { target, isIntersecting } of entries) {
        this.near[isIntersecting ? "add" : "delete"](target);
      }
      this.loadDue();
    },
    { rootMargin: "200px" },
  );

  constructor(
    private readonly gateway: Gateway,
    private readonly signal: AbortSignal,
  ) {
    signal.addEventListener("abort", () => this.observer.disconnect());
  }

  add(thumbnail: Thumbnail): void {
    this.thumbnails.set(thumbnail.frame, thumbnail);
    this.observer.observe(thumbnail.frame);
  }

  remove({ frame }: Thumbnail): void {
    this.observer.unobserve(frame);
    this.thumbnails.delete(frame);
    this.near.delete(frame);
  }

  loadDue(): void {
    if (this.signal.aborted) return;
    const now = performance.now();
    const due = [...this.near]
      .flatMap((frame) => this.thumbnails.get(frame) ?? [])
      .filter((thumbnail) => thumbnail.dueAt <= now && !this.loading.has(thumbnail))
      .sort((a, b) => a.dueAt - b.dueAt);
    for (const thumbnail of due.slice(0, AT_ONCE - this.loading.size)) {
      this.loading.add(thumbnail);
      void thumbnail.load(this.gateway, this.signal).then(() => {
        this.loading.delete(thumbnail);
        this.loadDue();
      });
    }
  }
}
