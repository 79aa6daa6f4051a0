import { Code, type Failure } from "../stream/failure";
import type { Viewer } from "../viewer/viewer";
import { button, element, setText } from "./dom";
import { sentence } from "./text";
import { tokenForm } from "./token_form";

export interface NoticeListener {
  tokenEntered(token: string): void;
  /** Whether the keyboard may be taken from the page. */
  isEngaged(): boolean;
}

/** A card in place of the picture, that says why there is none and what comes next. */
export class Notice {
  private readonly title = element("h2", {});
  private readonly text = element("p", {});
  private readonly advice = element("p", {});
  private readonly action = element("div", { className: "action" });
  readonly root = element(
    "section",
    { className: "notice panel", role: "alert", hidden: true },
    element("span", { className: "spinner" }),
    this.title,
    this.text,
    this.advice,
    this.action,
  );

  constructor(
    private readonly viewer: Viewer,
    private readonly listener: NoticeListener,
  ) {
    viewer.opening.listen(() => this.show("opening", `Opening ${viewer.source?.scene ?? ""}…`));
    viewer.shown.listen(() => this.hide());
    viewer.failed.listen((failure) => this.explain(failure));
    viewer.rejected.listen((why) => {
      if (viewer.picture) return;
      const reset = button("Show the default view", () => viewer.state.load("", true), "primary");
      this.show("stopped", "This view cannot be shown", why, "", reset);
    });
  }

  /** For a fault that no new attempt would mend. */
  refuse(title: string, why: string): void {
    this.show("stopped", title, why);
  }

  private explain(failure: Failure): void {
    const { code, message } = failure;
    const { gateway } = this.viewer.source ?? {};
    if (code === Code.UNAUTHENTICATED) {
      const title = gateway?.token ? "The server refused that token" : "Enter your token";
      const form = tokenForm((token) => this.listener.tokenEntered(token));
      const engaged = this.listener.isEngaged();
      this.show("stopped", title, message, "", form);
      if (engaged) form.querySelector("input")?.focus({ preventScroll: true });
    } else if (!failure.mayPass) {
      const title = code === Code.NOT_FOUND ? "This scene is not here" : "The stream has stopped";
      const again = button("Try again", () => this.viewer.open(), "primary");
      this.show("stopped", title, message, "", again);
    } else if (code === Code.RESOURCE_EXHAUSTED) {
      this.show(
        "waiting",
        "The server is full",
        message,
        "The scene opens as soon as there is room.",
      );
    } else if (this.viewer.state.scene) {
      this.show("waiting", "Reconnecting…", message, "Your view is kept.");
    } else {
      // A browser hides from a page whether it was refused or got no answer.
      const foreign = gateway && gateway.base.origin !== location.origin;
      const advice = `It must be running, with --allow-origin ${location.origin}.`;
      this.show("waiting", "Connecting…", message, foreign ? advice : "");
    }
  }

  private show(kind: string, title: string, why = "", advice = "", action?: HTMLElement): void {
    this.keepFocus();
    this.root.dataset.kind = kind;
    setText(this.title, title);
    setText(this.text, why && sentence(why));
    setText(this.advice, advice);
    this.action.replaceChildren(...(action ? [action] : []));
    this.root.hidden = false;
  }

  private hide(): void {
    if (this.root.hidden) return;
    this.keepFocus();
    this.root.hidden = true;
    this.action.replaceChildren();
  }

  private keepFocus(): void {
    if (this.root.matches(":focus-within"))
      this.viewer.screen.canvas.focus({ preventScroll: true });
  }
}
