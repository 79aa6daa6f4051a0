import { element } from "./dom";
import { iconButton, type IconName } from "./icons";
import { Signal } from "./signal";

/** A panel beside the picture, with the button that opens it. */
export class Sheet {
  readonly opened = new Signal();
  readonly root: HTMLElement;
  readonly button: HTMLButtonElement;
  readonly body = element("div", { className: "body" });

  constructor(icon: IconName, title: string, key = "") {
    this.button = iconButton(icon, title, () => this.toggle(), key);
    this.button.ariaExpanded = "false";
    const close = iconButton("close", "Close", () => this.close(), "Esc");
    this.root = element(
      "section",
      { className: "sheet panel", role: "dialog", ariaLabel: title, tabIndex: -1, hidden: true },
      element("header", {}, element("h2", {}, title), close),
      this.body,
    );
  }

  get isOpen(): boolean {
    return !this.root.hidden;
  }

  toggle(): void {
    if (this.isOpen) {
      this.close();
      return;
    }
    this.root.hidden = false;
    this.button.ariaExpanded = "true";
    this.opened.send();
    this.root.focus({ preventScroll: true });
  }

  close(): void {
    if (this.root.matches(":focus-within")) this.button.focus({ preventScroll: true });
    this.root.hidden = true;
    this.button.ariaExpanded = "false";
  }
}

let descriptions = 0;

/** A labelled control with a line that explains it. More controls for the same value go below. */
export function field(
  label: string,
  control: HTMLElement,
  description: string,
  ...more: HTMLElement[]
): HTMLElement {
  const about = element("p", { className: "faint", id: `about-${++descriptions}` }, description);
  control.setAttribute("aria-describedby", about.id);
  const head = element("label", {}, element("span", {}, label), control);
  return element("div", { className: "field" }, head, ...more, about);
}

export function group(title: string, ...children: HTMLElement[]): HTMLFieldSetElement {
  return element("fieldset", {}, element("legend", {}, title), ...children);
}
