// What the gallery and the operations page share: the header, polling, and a server that fails.

import {
  type DescribeServerResponse,
  DescribeServerResponseSchema,
  Role,
} from "../../gen/afar/v1/service_pb";
import { Backoff } from "../stream/backoff";
import { Code, Failure } from "../stream/failure";
import { setToken } from "../token";
import { button, element, setText } from "../ui/dom";
import { sentence } from "../ui/text";
import { box, notice, withIcon } from "./parts";
import { hrefOf } from "./route";
import type { Page, Visit } from "./router";
import { openAccountDialog, tokenPage } from "./sign_in";
import { pause, tabShown } from "./waiting";

const TITLES = { gallery: "Scenes", operations: "Operations" };

/** The part of a page that shows what it polls. */
export interface Section<Data> {
  readonly page: keyof typeof TITLES;
  readonly content: HTMLElement;
  /** From one answer to the next request. */
  readonly intervalMs: number;
  load(): Promise<Data>;
  /** The content is in the document by then. */
  show(data: Data, server: DescribeServerResponse): void;
  /** Called after the first `show`, if the user came from another page. */
  focus(): void;
}

function header(current: keyof typeof TITLES, account: HTMLElement): HTMLElement {
  const links = (["gallery", "operations"] as const).map((page) => {
    const ariaCurrent = page === current ? "page" : null;
    return element("a", { href: hrefOf({ page }), ariaCurrent }, TITLES[page]);
  });
  const logo = element("img", { src: "icon.svg", alt: "", width: 28, height: 28 });
  const brand = box("brand", logo, element("span", {}, "Afar"));
  return element("header", {}, box("bar", brand, element("nav", {}, ...links), account));
}

class DashboardPage<Data> implements Page {
  readonly title: string;
  readonly content: HTMLElement[];
  private readonly main = element("main", { className: "sheet" });
  private readonly banner = element("p", { className: "banner", role: "status" });
  private readonly roleName = element("span", {});
  private readonly account: HTMLElement;
  private role = Role.UNSPECIFIED;
  private problem = "";

  constructor(
    private readonly section: Section<Data>,
    private readonly visit: Visit,
  ) {
    const open = () => openAccountDialog(this.role, visit);
    this.account = withIcon("key", button("", open, "plain account"));
    this.account.append(this.roleName);
    this.account.hidden = true;
    this.title = TITLES[section.page];
    this.content = [header(section.page, this.account), this.banner, this.main];
    this.main.append(element("p", { className: "notice faint late" }, "Connecting…"));
  }

  start(): void {
    void this.poll();
  }

  private async poll(): Promise<void> {
    const { gateway, signal } = this.visit;
    const gone = () => signal.aborted;
    const backoff = new Backoff();
    while (!gone()) {
      const answers = await Promise.all([
        this.section.load(),
        gateway.get("v1/server", DescribeServerResponseSchema),
      ]).catch((error: unknown) => Failure.fromThrown(error));
      if (gone()) return;
      if (!(answers instanceof Failure)) {
        backoff.reset();
        this.show(...answers);
        await pause(this.section.intervalMs, signal);
      } else if (answers.code === Code.UNAUTHENTICATED) {
        this.askForToken();
        return;
      } else {
        this.showFailure(answers);
        await pause(backoff.next(answers.retryAfterMilliseconds), signal);
      }
      await tabShown(signal);
    }
  }

  private show(data: Data, server: DescribeServerResponse): void {
    const { token } = this.visit.gateway;
    const isAdmin = server.role === Role.ADMIN;
    this.role = server.role;
    setText(this.roleName, token ? (isAdmin ? "Admin" : "Viewer") : "Sign in");
    // An admin with no token is on a server that has none.
    this.account.hidden = isAdmin && !token;
    this.setBanner("");

    const isFirst = !this.section.content.isConnected;
    if (isFirst) this.main.replaceChildren(this.section.content);
    this.section.show(data, server);
    if (isFirst && this.visit.from && !this.visit.signal.aborted) this.section.focus();
  }

  private showFailure({ code, message }: Failure): void {
    const isFull = code === Code.RESOURCE_EXHAUSTED;
    const title = isFull ? "The server is full" : "Cannot reach the server";
    const text = `${sentence(message)} This page keeps trying.`;
    if (this.section.content.isConnected) {
      this.setBanner(`${title}. ${text}`);
    } else if (text !== this.problem) {
      this.problem = text;
      const page = notice(isFull ? "wait" : "offline", title, text);
      page.role = "alert";
      this.main.replaceChildren(page);
    }
  }

  private setBanner(text: string): void {
    setText(this.banner, text);
    this.main.classList.toggle("stale", text !== "");
  }

  private askForToken(): void {
    setToken("");
    this.account.hidden = true;
    this.setBanner("");
    this.main.replaceChildren(tokenPage(this.visit));
    this.main.querySelector("input")?.focus();
  }
}

export function dashboardPage<Data>(section: Section<Data>, visit: Visit): Page {
  return new DashboardPage(section, visit);
}
