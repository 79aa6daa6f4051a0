// <afar-view>: the viewer as a custom element. docs/embedding.md describes it for those who use it.

import type { Vector } from "../camera/vector";
import { Gateway } from "../gateway";
import { Code, type Failure } from "../stream/failure";
import { sentence } from "../ui/text";
import { formatOptions } from "../view/options";
import { type Controls, Overlay } from "./overlay";
import { Sharing } from "./sharing";
import { Viewer } from "./viewer";
import css from "./viewer.css";

type Triple = [x: number, y: number, z: number];

/** The `detail` of each event. */
export interface AfarViewEvents {
  "afar-change": { view: string; follow: string };
  "afar-picture": { width: number; height: number; samples: number; converged: boolean };
  /** Null for the background. */
  "afar-pick": { id: number; name: string; position: Triple; normal: Triple; depth: number } | null;
  /** A gRPC status code, and whether the element tries again by itself. */
  "afar-error": { code: number; message: string; retrying: boolean };
  "afar-token": string;
}

type AfarViewEventMap = { [Name in keyof AfarViewEvents]: CustomEvent<AfarViewEvents[Name]> };

declare global {
  interface HTMLElementTagNameMap {
    "afar-view": AfarView;
  }
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type
  interface HTMLElementEventMap extends AfarViewEventMap {}
}

const ATTRIBUTES = ["server", "scene", "view", "follow", "controls"] as const;

/** A presenter's views could add to them without end. */
const MAX_PROBLEMS = 20;

const styles = new CSSStyleSheet();
styles.replaceSync(css);

const triple = (point?: Vector): Triple => [point?.x ?? 0, point?.y ?? 0, point?.z ?? 0];

export class AfarView extends HTMLElement {
  static readonly observedAttributes = ATTRIBUTES;

  readonly #viewer = new Viewer();
  readonly #sharing = new Sharing(this.#viewer, () => this.id);
  readonly #overlay = new Overlay(this, this.#viewer, this.#sharing, (token) => {
    this.#token = token;
    this.#reopen();
    this.#tell("afar-token", token);
  });
  #token = "";
  /** Aborts when the element leaves its document. */
  #attachment: AbortController | undefined;
  #mustOpen = false;
  /** Why parts of the last view given were left out, and how many of those have been told. */
  #problems = { all: [] as string[], told: 0 };

  constructor() {
    super();
    const root = this.attachShadow({ mode: "open" });
    root.adoptedStyleSheets = [styles];
    root.append(this.#overlay.frame);
    this.#overlay.controls = "full";
    this.#tellOfChanges();
    this.#tellOfFailures();
  }

  get server(): string {
    return this.getAttribute("server") ?? new URL(".", import.meta.url).href;
  }
  set server(url: string) {
    this.setAttribute("server", url);
  }

  get scene(): string {
    return this.getAttribute("scene") ?? "";
  }
  set scene(name: string) {
    this.setAttribute("scene", name);
  }

  /** The present view, which the attribute does not follow. */
  get view(): string {
    return formatOptions(this.#viewer.state.choices);
  }
  set view(options: string) {
    this.setAttribute("view", options);
  }

  get follow(): string {
    return this.getAttribute("follow") ?? "";
  }
  set follow(id: string) {
    if (id) this.setAttribute("follow", id);
    else this.removeAttribute("follow");
  }

  get controls(): Controls {
    const value = this.getAttribute("controls");
    return value === "minimal" || value === "none" ? value : "full";
  }
  set controls(controls: Controls) {
    this.setAttribute("controls", controls);
  }

  get token(): string {
    return this.#token;
  }
  set token(token: string) {
    if (token === this.#token) return;
    this.#token = token;
    this.#reopen();
  }

  /** Gives the keyboard to the picture. */
  override focus(options?: FocusOptions): void {
    this.#overlay.frame.classList.add("pointed");
    this.#viewer.screen.canvas.focus(options);
  }

  connectedCallback(): void {
    // A property that was set before the element was defined hides the accessor.
    for (const name of [...ATTRIBUTES, "token"]) {
      if (!Object.hasOwn(this, name)) continue;
      const value: unknown = Reflect.get(this, name);
      Reflect.deleteProperty(this, name);
      Reflect.set(this, name, value);
    }
    this.#reopen();
  }

  disconnectedCallback(): void {
    this.#attachment?.abort();
    this.#attachment = undefined;
    this.#reopen();
  }

  attributeChangedCallback(name: string, before: string | null, value: string | null): void {
    if (name === "controls") this.#overlay.controls = this.controls;
    else if (name === "follow") this.#sharing.follow(this.follow);
    else if (name === "view") this.#loadView();
    else if (value !== before) {
      this.#reopen();
      this.#viewer.screen.clear();
      this.#viewer.state.clear();
      this.#sharing.forget();
      this.#overlay.toasts.clearAll();
      this.#loadView();
    }
  }

  #loadView(): void {
    this.#problems = { all: [], told: 0 };
    this.#overlay.toasts.clear("view");
    this.#viewer.playback.stop();
    this.#viewer.state.load(this.getAttribute("view") ?? "");
  }

  // A script that sets several attributes in a row gets one connection.
  #reopen(): void {
    this.#viewer.close();
    this.#sharing.suspend();
    this.#mustOpen = true;
    queueMicrotask(() => {
      if (!this.#mustOpen || !this.isConnected) return;
      this.#mustOpen = false;
      this.#open();
    });
  }

  #open(): void {
    if (!this.#attachment) {
      const { signal } = (this.#attachment = new AbortController());
      this.#viewer.screen.watch(signal);
      this.#overlay.watch(signal);
    }
    this.#tellOfProblems();
    const base = this.#base();
    if (base) {
      this.#viewer.open({ gateway: new Gateway(base, this.#token), scene: this.scene });
      return;
    }
    const message = "the server attribute is not an HTTP or HTTPS URL";
    this.#overlay.notice.refuse("There is no server to ask", message);
    this.#tell("afar-error", { code: Code.INVALID_ARGUMENT, message, retrying: false });
  }

  #base(): URL | undefined {
    try {
      const url = new URL(this.server, document.baseURI);
      if (!/^https?:$/.test(url.protocol)) return undefined;
      return new URL(url.origin + url.pathname.replace(/\/?$/, "/"));
    } catch {
      return undefined;
    }
  }

  #tell<Name extends keyof AfarViewEvents>(name: Name, detail: AfarViewEvents[Name]): void {
    this.dispatchEvent(new CustomEvent(name, { detail, bubbles: true, composed: true }));
  }

  #tellOfChanges(): void {
    const viewer = this.#viewer;
    const tell = () => this.#tell("afar-change", { view: this.view, follow: this.follow });
    viewer.state.changed.listen((byUser) => byUser && tell());
    this.#sharing.followChosen.listen(() => {
      this.follow = this.#sharing.followed;
      tell();
    });
    viewer.pictureChanged.listen(() => {
      if (viewer.picture) this.dataset.picture = viewer.picture;
      else delete this.dataset.picture;
    });
    viewer.shown.listen(({ frame: { samples } }) => {
      const { width, height } = viewer.screen.canvas;
      const converged = viewer.picture === "converged";
      this.#tell("afar-picture", { width, height, samples, converged });
    });
    this.#overlay.tag.picked.listen(({ hit, object, position, normal, depth }) => {
      const { id = 0, name = "" } = object ?? {};
      const found = { id, name, position: triple(position), normal: triple(normal), depth };
      this.#tell("afar-pick", hit ? found : null);
    });
  }

  #tellOfFailures(): void {
    const tell = ({ code, message }: Pick<Failure, "code" | "message">, retrying = false) =>
      this.#tell("afar-error", { code, message, retrying });
    this.#viewer.failed.listen((failure) => tell(failure, failure.mayPass));
    this.#viewer.rejected.listen((message) => tell({ code: Code.INVALID_ARGUMENT, message }));
    this.#sharing.failed.listen(tell);
    this.#overlay.tag.failed.listen(tell);
    this.#viewer.state.dropped.listen((problems) => {
      const { all } = this.#problems;
      this.#problems.all = [...new Set([...all, ...problems])].slice(0, MAX_PROBLEMS);
      // Later, so that a script which has just set the view can still add its listener.
      queueMicrotask(() => this.isConnected && this.#tellOfProblems());
    });
  }

  #tellOfProblems(): void {
    const { all, told } = this.#problems;
    if (told === all.length) return;
    this.#problems.told = all.length;
    this.#overlay.toasts.say("view", sentence(`left out of the view: ${all.join("; ")}`));
    for (const message of all.slice(told)) {
      this.#tell("afar-error", { code: Code.INVALID_ARGUMENT, message, retrying: false });
    }
  }
}

// A page may load the script from more than one gateway.
if (!customElements.get("afar-view")) customElements.define("afar-view", AfarView);
