import type { PresentationState } from "../../gen/afar/v1/presentation_pb";
import { Code, type Failure } from "../stream/failure";
import { Presentation } from "../stream/presentation";
import { Signal } from "../ui/signal";
import { formatOptions } from "../view/options";
import { recall, remember } from "./storage";
import type { Source, Viewer } from "./viewer";

/** `crypto.randomUUID` is missing on plain HTTP. */
function randomKey(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** Links to a viewer's view, and its part in a presentation. */
export class Sharing {
  readonly changed = new Signal();
  /** The user has left or rejoined a presentation, or begun one of their own. */
  readonly followChosen = new Signal();
  readonly failed = new Signal<[Failure]>();

  /** The id of the presentation that is followed; empty if none is. */
  followed = "";
  /** The one that the user has left, and may rejoin. */
  left = "";
  /** Undefined while there is no presentation, or no connection to it. */
  state: PresentationState | undefined;
  private key = "";
  private presentation: Presentation | undefined;
  private sendTimer: number | undefined;
  /** Whether the gateway has let this viewer see the scene. */
  private admitted = false;

  /** `name` tells the viewers of one page apart. */
  constructor(
    private readonly viewer: Viewer,
    private readonly name: () => string,
  ) {
    viewer.opened.listen(() => queueMicrotask(() => this.admit()));
    viewer.state.changed.listen((byUser) => byUser && this.leave());
    viewer.state.moved.listen(() => this.sendSoon());
  }

  get isPresenting(): boolean {
    return this.key !== "";
  }

  /** The page of the present view. Empty without a scene. */
  get viewLink(): string {
    return this.link(formatOptions(this.viewer.state.choices));
  }

  /** Empty until the gateway has named the presentation. */
  get spectatorLink(): string {
    return this.isPresenting && this.state ? this.link(`follow=${this.state.id}`) : "";
  }

  /** Closes the socket until the viewer's stream opens again. */
  suspend(): void {
    this.admitted = false;
    this.key = "";
    this.connect();
  }

  follow(id: string): void {
    if (id === this.followed) return;
    this.followed = id;
    this.left = "";
    if (id) {
      this.setKey("");
      this.viewer.playback.stop();
    }
    this.connect();
  }

  /** The view stays where the presenter had it. */
  leave(): void {
    if (this.followed) this.choose("", this.followed);
  }

  rejoin(): void {
    this.choose(this.left, "");
  }

  forget(): void {
    this.left = "";
    this.changed.send();
  }

  present(on: boolean): void {
    if (on && this.followed) this.choose("", "");
    this.left = "";
    this.setKey(on ? randomKey() : "");
    this.connect();
  }

  private choose(followed: string, left: string): void {
    this.follow(followed);
    this.left = left;
    this.changed.send();
    this.followChosen.send();
  }

  private link(options: string): string {
    const { source } = this.viewer;
    if (!source) return "";
    const query = [`scene=${encodeURIComponent(source.scene)}`, options].filter(Boolean).join("&");
    return new URL(`?${query}`, source.gateway.base).href;
  }

  private storageKey({ gateway, scene }: Source): string {
    return `afar.presenting ${JSON.stringify([gateway.base, scene, this.name()])}`;
  }

  // The key lasts as long as the tab, so the spectators' link outlives a reload.
  private setKey(key: string): void {
    const { source } = this.viewer;
    if (source && key !== this.key) remember("sessionStorage", this.storageKey(source), key);
    this.key = key;
  }

  private admit(): void {
    const { source } = this.viewer;
    if (this.admitted || !source) return;
    this.admitted = true;
    if (!this.followed) this.key = recall("sessionStorage", this.storageKey(source));
    this.connect();
  }

  private connect(): void {
    this.presentation?.close();
    this.presentation = this.state = undefined;
    const { source } = this.viewer;
    const value = this.followed || this.key;
    if (source && this.admitted && value) {
      const role = { case: this.followed ? "follow" : "present", value } as const;
      this.presentation = new Presentation(source.gateway, source.scene, role, {
        state: (state) => {
          this.state = state;
          this.changed.send();
        },
        view: (view) => this.viewer.state.adopt(view),
        ended: (failure) => this.onEnded(failure),
      });
      this.sendSoon();
    }
    this.changed.send();
  }

  private onEnded(failure: Failure): void {
    // The stream ends for the same cause and says so, and both come back together.
    if (failure.code === Code.UNAUTHENTICATED || failure.code === Code.NOT_FOUND) {
      this.suspend();
      return;
    }
    if (this.followed) this.choose("", "");
    else this.present(false);
    this.failed.send(failure);
  }

  // Changes that come together go as one view.
  private sendSoon(): void {
    if (!this.isPresenting) return;
    this.sendTimer ??= window.setTimeout(() => {
      this.sendTimer = undefined;
      const { state } = this.viewer;
      if (this.isPresenting && state.isReady) this.presentation?.show(state.view());
    });
  }
}
