import { Gateway } from "../gateway";
import { token } from "../token";
import { hrefOf, type Route, routeOf } from "./route";

/** One stay at a page. */
export interface Visit {
  readonly gateway: Gateway;
  /** Aborts when the page goes. */
  readonly signal: AbortSignal;
  /** Where the user was before; nowhere if the document has just loaded. */
  readonly from: Route | undefined;
  /** Shows another page, as a link does. */
  go(route: Route): void;
  /** The same, in place of this one in the history. */
  redirect(route: Route): void;
  /** Starts this page afresh, as a new token calls for. */
  restart(): void;
}

export interface Page {
  readonly title: string;
  readonly content: readonly HTMLElement[];
  /** Called once the content is in the document. */
  start(): void;
}

/** Keeps the document's content equal to its URL, through links and the history. */
export class Router {
  private route: Route | undefined;
  private life: AbortController | undefined;
  private content: readonly HTMLElement[] = [];

  constructor(private readonly pageOf: (route: Route, visit: Visit) => Promise<Page>) {}

  start(): void {
    // A page's content comes later than the browser would scroll to it.
    history.scrollRestoration = "manual";
    window.addEventListener("popstate", () => void this.show());
    document.addEventListener("click", (event) => this.followLink(event));
    void this.show();
  }

  private followLink(event: MouseEvent): void {
    const link = event.target instanceof Element ? event.target.closest("a") : null;
    const wantsNewTab = event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
    if (!link || wantsNewTab || link.target || link.download) return;
    if (link.origin !== location.origin || link.pathname !== location.pathname) return;
    event.preventDefault();
    this.navigate(routeOf(link.search), link.search === location.search);
  }

  private navigate(route: Route, inPlace: boolean): void {
    history[inPlace ? "replaceState" : "pushState"](null, "", hrefOf(route));
    void this.show();
  }

  private async show(): Promise<void> {
    this.life?.abort();
    const { signal } = (this.life = new AbortController());
    const route = routeOf(location.search);
    const page = await this.pageOf(route, {
      gateway: new Gateway(new URL(".", location.href), token()),
      signal,
      from: this.route,
      go: (next) => this.navigate(next, false),
      redirect: (next) => this.navigate(next, true),
      restart: () => void this.show(),
    });
    if (signal.aborted) return;
    this.route = route;
    // An upload's dialog is not part of the content: it outlives the page that opened it.
    for (const old of this.content) old.remove();
    this.content = page.content;
    document.body.prepend(...page.content);
    document.title = `${page.title} – Afar`;
    window.scrollTo(0, 0);
    page.start();
  }
}
