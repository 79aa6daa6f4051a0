// Small pieces that several pages have.

import { element } from "../ui/dom";
import { icon, type IconName } from "./icons";

type Child = Node | string;

export function box(className: string, ...children: Child[]): HTMLElement {
  return element("div", { className }, ...children);
}

export function withIcon(name: IconName, control: HTMLElement): HTMLElement {
  control.prepend(icon(name));
  return control;
}

/** A page's own heading, which takes the focus after a link. */
export function heading(text: string): HTMLElement {
  return element("h1", { tabIndex: -1 }, text);
}

/** What stands in the middle of a page that has nothing else to show. */
export function notice(picture: IconName, title: string, text: string, ...more: Child[]) {
  const explanation = element("p", { className: "faint" }, text);
  return box("notice", icon(picture), element("h2", {}, title), explanation, ...more);
}

/** A line for a failure's cause, which is read out when it gets one. */
export function alertLine(): HTMLElement {
  return element("p", { className: "alert", role: "alert" });
}

/** Opens a modal dialog, which leaves the document when it closes, or when `signal` aborts. */
export function openDialog(title: string, content: Child[], signal?: AbortSignal) {
  const dialog = element("dialog", { ariaLabel: title }, element("h2", {}, title), ...content);
  dialog.addEventListener("close", () => {
    // A listener that came earlier may have opened it again.
    if (!dialog.open) dialog.remove();
  });
  signal?.addEventListener("abort", () => dialog.close());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** Such as "1 lamp" or "1,204 lamps". */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** Such as "45 s", "3 min 5 s" or "2 d 4 h". */
export function duration(seconds: number): string {
  const whole = Math.floor(seconds);
  const parts = [
    `${Math.floor(whole / 86_400)} d`,
    `${Math.floor(whole / 3600) % 24} h`,
    `${Math.floor(whole / 60) % 60} min`,
    `${whole % 60} s`,
  ];
  const first = parts.findIndex((part) => !part.startsWith("0"));
  return first < 0 ? "0 s" : parts.slice(first, first + 2).join(" ");
}
