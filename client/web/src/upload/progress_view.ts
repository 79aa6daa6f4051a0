import { icon } from "../shell/icons";
import { box, duration } from "../shell/parts";
import { button, element, setText } from "../ui/dom";
import { sentence } from "../ui/text";

/** The second step of the upload dialog: how far the work is, and what the compiler has said. */
export class ProgressView {
  /** It stays in sight after a failure, which a warning may explain. */
  readonly news = element("ul", { className: "news", role: "log", ariaLabel: "Compiler's news" });
  readonly panel: HTMLElement;
  readonly actions: HTMLElement;
  hasWarnings = false;
  private readonly stage = element("b", { role: "status" });
  private readonly amount = element("span", { className: "faint" });
  private readonly bar = element("progress", { max: 1, ariaLabel: "Progress" });
  private readonly hint = element("p", { className: "faint" });
  private readonly cancel: HTMLElement;
  private readonly open: HTMLElement;
  private clock: number | undefined;

  constructor(answered: { cancel: () => void; open: () => void }) {
    this.cancel = button("Cancel", answered.cancel);
    this.open = button("Open the scene", answered.open, "primary");
    this.panel = box("progress", box("", this.stage, this.amount), this.bar, this.hint);
    this.actions = box("actions", this.cancel, this.open);
    this.hide();
  }

  begin(): void {
    const startMs = Date.now();
    const tick = () => {
      const elapsed = duration((Date.now() - startMs) / 1000);
      this.hint.textContent = `${elapsed} so far. Closing this tab would cancel it.`;
    };
    tick();
    this.clock = window.setInterval(tick, 1000);
    this.news.replaceChildren();
    this.hasWarnings = false;
    this.panel.hidden = this.actions.hidden = false;
    this.open.hidden = true;
    this.cancel.focus();
  }

  /** Without a fraction, the bar only shows that something goes on. */
  report(stage: string, fraction?: number, amount = ""): void {
    setText(this.stage, stage);
    setText(this.amount, amount);
    if (fraction === undefined) this.bar.removeAttribute("value");
    else this.bar.value = fraction;
  }

  tell(kind: "warning" | "note", text: string): void {
    this.hasWarnings ||= kind === "warning";
    const mark = kind === "warning" ? [icon("warning")] : [];
    const words = kind === "warning" ? `Warning: ${text}` : text;
    this.news.append(element("li", { className: kind }, ...mark, sentence(words)));
    this.news.scrollTop = this.news.scrollHeight;
  }

  finish(): void {
    clearInterval(this.clock);
    this.report("Compiled, with warnings", 1);
    this.hint.hidden = this.cancel.hidden = true;
    this.open.hidden = false;
    this.open.focus();
  }

  hide(): void {
    clearInterval(this.clock);
    this.panel.hidden = this.actions.hidden = true;
  }
}
