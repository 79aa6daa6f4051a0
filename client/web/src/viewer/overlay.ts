import type { Failure } from "../stream/failure";
import { presentationBanner } from "../ui/banner";
import { Dock } from "../ui/dock";
import { element } from "../ui/dom";
import { firstHint, helpSheet } from "../ui/help_sheet";
import { iconButton, setIcon } from "../ui/icons";
import { Notice } from "../ui/notice";
import { ObjectTag } from "../ui/object_tag";
import { SettingsSheet } from "../ui/settings_sheet";
import { ShareSheet } from "../ui/share_sheet";
import type { Sheet } from "../ui/sheet";
import { Statistics } from "../ui/statistics";
import { StillSheet } from "../ui/still_sheet";
import { sentence } from "../ui/text";
import { Toasts } from "../ui/toasts";
import { Input } from "./input";
import type { Sharing } from "./sharing";
import type { Viewer } from "./viewer";

export type Controls = "full" | "minimal" | "none";

/** Lays the controls out over the picture, and ties them to the keys and to each other. */
export class Overlay {
  readonly frame = element("div", { className: "frame" });
  readonly toasts = new Toasts();
  readonly notice: Notice;
  readonly tag: ObjectTag;
  private readonly input: Input;
  private readonly dock: Dock;
  private readonly statistics: Statistics;
  private readonly still: StillSheet;
  private readonly help = helpSheet();
  private readonly sheets: Sheet[];
  private readonly hint = firstHint();
  private readonly name = element("h1", {});
  private readonly fullScreen = iconButton(
    "expand",
    "Full screen",
    () => this.toggleFullScreen(),
    "F",
  );

  constructor(
    private readonly host: HTMLElement,
    private readonly viewer: Viewer,
    sharing: Sharing,
    tokenEntered: (token: string) => void,
  ) {
    this.tag = new ObjectTag(viewer);
    this.dock = new Dock(viewer);
    this.statistics = new Statistics(viewer);
    this.still = new StillSheet(viewer);
    this.sheets = [
      new ShareSheet(viewer, sharing),
      this.still,
      new SettingsSheet(viewer),
      this.help,
    ];
    this.input = new Input(this.frame, viewer, {
      point: (spot, toFocus) => void this.tag.point(spot, toFocus),
      shortcut: (key) => this.shortcut(key),
    });
    this.notice = new Notice(viewer, { tokenEntered, isEngaged: () => this.input.isEngaged });
    this.layOut(presentationBanner(sharing));

    for (const sheet of this.sheets) {
      sheet.opened.listen(() => this.sheets.forEach((other) => other !== sheet && other.close()));
    }
    for (const signal of [viewer.state.steered, ...this.sheets.map(({ opened }) => opened)]) {
      signal.listen(() => (this.hint.hidden = true));
    }
    viewer.opening.listen(() => this.showName());
    viewer.state.described.listen(() => this.showName());
    viewer.pictureChanged.listen(() => this.frame.classList.toggle("pictured", !!viewer.picture));
    this.sayWhatGoesWrong(sharing);
  }

  set controls(controls: Controls) {
    this.frame.dataset.controls = controls;
    if (controls !== "full") this.closeSheets();
  }

  /** Listens to the window until `signal` aborts. */
  watch(signal: AbortSignal): void {
    this.input.watch(signal);
    const showFullScreen = () => {
      if (this.host.matches(":fullscreen"))
        setIcon(this.fullScreen, "shrink", "Leave full screen", "F");
      else setIcon(this.fullScreen, "expand", "Full screen", "F");
    };
    document.addEventListener("fullscreenchange", showFullScreen, { signal });
    signal.addEventListener("abort", () => this.still.cancel());
  }

  private layOut(banner: HTMLElement): void {
    const { statistics, sheets } = this;
    const { canvas } = this.viewer.screen;
    canvas.role = "application";
    canvas.ariaRoleDescription = "3D view";
    const keys =
      "Arrow keys orbit, plus and minus zoom, and the question mark lists the other keys.";
    canvas.setAttribute("aria-describedby", "keys");
    this.fullScreen.hidden = !document.fullscreenEnabled;
    const reset = iconButton(
      "reset",
      "Reset the camera",
      () => this.viewer.state.goToCamera(),
      "R",
    );
    for (const { classList } of [reset, this.fullScreen]) classList.add("essential");
    for (const { classList } of [statistics.button, this.help.button]) classList.add("spare");

    const part = (className: string, ...children: Node[]) =>
      element("div", { className }, ...children);
    const buttons = [
      reset,
      ...sheets.map(({ button }) => button),
      statistics.button,
      this.fullScreen,
    ];
    const start = element("slot", { name: "start" });
    start.addEventListener("slotchange", () => {
      this.frame.classList.toggle("has-start", start.assignedNodes().length > 0);
    });
    this.frame.append(
      canvas,
      element("p", { id: "keys", hidden: true }, keys),
      this.tag.root,
      part(
        "layout",
        part("title panel", start, this.name, statistics.summary),
        part("tools panel", ...buttons),
        part("above", banner, statistics.root),
        ...sheets.map(({ root }) => root),
        part("below", this.toasts.root, this.hint, this.dock.root),
      ),
      this.notice.root,
    );
  }

  private sayWhatGoesWrong(sharing: Sharing): void {
    const { viewer, toasts } = this;
    const say = (topic: string, what: string) => (failure: Failure) =>
      toasts.say(topic, sentence(`${what}: ${failure.message}`));
    this.tag.failed.listen(say("pick", "nothing could be named"));
    this.tag.picked.listen(() => toasts.clear("pick"));
    viewer.settingsRefused.listen(say("settings", "the server's settings cannot be offered"));
    sharing.failed.listen(say("presentation", "the presentation has ended"));
    viewer.rejected.listen((why) => viewer.picture && toasts.say("rejected", sentence(why)));
    viewer.shown.listen(({ newest }) => newest && toasts.clear("rejected"));
    // Once is enough: the statistics go on saying it.
    let said = "";
    viewer.fellBack.listen((why) => {
      if (why !== said) toasts.say("codec", sentence(why));
      said = why;
    });
  }

  private showName(): void {
    const name = this.viewer.source?.scene ?? "";
    this.name.textContent = this.name.title = name;
    this.viewer.screen.canvas.ariaLabel = name || "The scene";
    this.frame.classList.toggle("described", !!this.viewer.state.scene);
  }

  private closeSheets(): boolean {
    const open = this.sheets.filter(({ isOpen }) => isOpen);
    for (const sheet of open) sheet.close();
    return open.length > 0;
  }

  private shortcut(key: string): boolean {
    const full = this.frame.dataset.controls === "full";
    if (key === "escape") {
      this.tag.hide();
      return this.closeSheets();
    }
    if (key === "r") this.viewer.state.goToCamera();
    else if (key === "f") this.toggleFullScreen();
    else if (key === "i" && full) this.statistics.toggle();
    else if (key === "?" && full) this.help.toggle();
    else return false;
    return true;
  }

  private toggleFullScreen(): void {
    if (!document.fullscreenEnabled) return;
    const leaving = this.host.matches(":fullscreen");
    (leaving ? document.exitFullscreen() : this.host.requestFullscreen()).catch(() => {
      this.toasts.say("full screen", "The browser did not allow full screen.");
    });
  }
}
