import type { SettingInfo } from "../../gen/afar/v1/setting_info_pb";
import { Mode } from "../../gen/afar/v1/view_pb";
import { projected } from "../camera/camera";
import { modeOf } from "../view/choices";
import { RESOLUTION_CAPS } from "../view/picture_size";
import { formatSetting, isUsable, parseSetting, settingIn } from "../view/settings";
import type { Viewer } from "../viewer/viewer";
import { button, element } from "./dom";
import { settingControl } from "./setting_control";
import { field, group, Sheet } from "./sheet";
import { labelOf } from "./text";

/** A group with more settings than this shows its first few, and folds the others away. */
const LONG_GROUP = 6;
const UNFOLDED = 3;

function folded(controls: HTMLElement[]): HTMLElement[] {
  if (controls.length <= LONG_GROUP) return controls;
  const rest = controls.slice(UNFOLDED);
  const more = element("summary", { className: "faint" }, `${rest.length} more`);
  return [...controls.slice(0, UNFOLDED), element("details", {}, more, ...rest)];
}

/** The viewer's own few settings, and then all that the server describes. */
export class SettingsSheet extends Sheet {
  private readonly groups = element("div", {});
  private readonly parallel = element("input", { type: "checkbox", role: "switch" });
  private readonly reset: HTMLButtonElement;
  /** Each brings one control up to date. Undefined until the sheet is next needed. */
  private updates: (() => void)[] | undefined;

  constructor(private readonly viewer: Viewer) {
    super("settings", "Settings");
    const { state, screen } = viewer;
    const caps = RESOLUTION_CAPS.map((cap) => new Option(cap.replace("x", " × "), cap));
    const cap = element("select", {}, ...caps);
    cap.value = screen.cap;
    cap.addEventListener("change", () => (screen.cap = cap.value));
    this.parallel.addEventListener("change", () => {
      state.move((camera) => projected(camera, this.parallel.checked));
    });
    this.reset = button("Reset", () => {
      this.root.focus();
      state.choose({ settings: new Map() });
    });
    this.reset.ariaLabel = "Reset the settings";
    this.root.querySelector("h2")?.after(this.reset);
    const capped = "The picture has the screen's own pixels, up to this many. Fewer are quicker.";
    const own = group(
      "Picture",
      field("Resolution cap", cap, capped),
      field("Orthographic", this.parallel, "Parallel rays, as in a plan or an elevation."),
    );
    this.body.append(own, this.groups);

    state.described.listen(() => {
      this.updates = undefined;
      this.update();
    });
    state.changed.listen(() => this.update());
    this.opened.listen(() => this.update());
  }

  private update(): void {
    if (!this.isOpen) return;
    const { state } = this.viewer;
    this.updates ??= this.build();
    for (const update of this.updates) update();
    this.parallel.checked = state.camera?.orthographic ?? false;
    this.reset.disabled = state.choices.settings.size === 0;
  }

  private build(): (() => void)[] {
    const { state } = this.viewer;
    const { scene } = state;
    const updates: (() => void)[] = [];
    const control = (info: SettingInfo) => {
      const usual = settingIn(scene?.defaultView?.settings, info) ?? info.defaultValue;
      const made = settingControl(info, usual, (value) => {
        state.setSetting(info.path, value === usual ? undefined : formatSetting(info, value));
      });
      updates.push(() => {
        const text = state.choices.settings.get(info.path);
        made.show(text === undefined ? usual : parseSetting(info, text));
        made.root.classList.toggle("changed", text !== undefined);
      });
      return made.root;
    };
    const sets = state.groups.map(({ name, description, mode, settings }) => {
      const about = element("p", { className: "faint" }, description);
      const set = group(labelOf(name), about, ...folded(settings.filter(isUsable).map(control)));
      updates.push(() => {
        set.hidden = !scene || (mode !== Mode.UNSPECIFIED && mode !== modeOf(scene, state.choices));
      });
      return set;
    });
    this.groups.replaceChildren(...sets);
    return updates;
  }
}
