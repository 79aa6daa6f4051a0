import { button, element } from "./dom";

const CONFIRM_MS = 2000;

/** Whether the field's text reached the clipboard. It is left selected either way. */
async function copy(field: HTMLInputElement): Promise<boolean> {
  field.select();
  try {
    await navigator.clipboard.writeText(field.value);
    return true;
  } catch {
    // Plain HTTP has no `navigator.clipboard`, and a frame may not be allowed it.
    field.focus();
    // eslint-disable-next-line @typescript-eslint/no-deprecated
    return document.execCommand("copy");
  }
}

/** A link, and a button that copies it. */
export class CopyField {
  readonly root: HTMLElement;
  private readonly field: HTMLInputElement;
  private readonly button = button("Copy", () => void this.copy(), "primary");
  private readonly failure = element("p", { className: "faint", role: "status" });
  private confirmTimer: number | undefined;

  constructor(label: string) {
    this.field = element("input", { readOnly: true, ariaLabel: label });
    this.field.addEventListener("focus", () => this.field.select());
    this.button.ariaLive = "polite";
    const row = element("div", { className: "row" }, this.field, this.button);
    this.root = element("div", {}, row, this.failure);
  }

  set link(link: string) {
    if (link !== this.field.value) this.field.value = link;
    this.button.disabled = link === "";
  }

  private async copy(): Promise<void> {
    const copied = await copy(this.field);
    this.failure.textContent = copied ? "" : "The browser would not copy it. Use Ctrl+C or ⌘C.";
    if (!copied) return;
    this.button.textContent = "Copied";
    clearTimeout(this.confirmTimer);
    this.confirmTimer = window.setTimeout(() => (this.button.textContent = "Copy"), CONFIRM_MS);
  }
}
