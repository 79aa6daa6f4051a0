import { element, setText } from "./dom";
import { iconButton } from "./icons";

/** Short messages over the picture. Each has a topic, and replaces the last of that topic. */
export class Toasts {
  readonly root = element("div", { className: "toasts", role: "status" });
  private readonly shown = new Map<string, { toast: HTMLElement; text: HTMLElement }>();

  /** It stays until it is dismissed or cleared. */
  say(topic: string, message: string): void {
    let entry = this.shown.get(topic);
    if (!entry) {
      const text = element("p", {});
      const dismiss = iconButton("close", "Dismiss", () => this.clear(topic));
      entry = { text, toast: element("div", { className: "toast panel" }, text, dismiss) };
      entry.toast.dataset.topic = topic;
      this.shown.set(topic, entry);
      this.root.append(entry.toast);
    }
    setText(entry.text, message);
  }

  clear(topic: string): void {
    this.shown.get(topic)?.toast.remove();
    this.shown.delete(topic);
  }

  clearAll(): void {
    for (const topic of [...this.shown.keys()]) this.clear(topic);
  }
}
