// The control for one setting, made from the server's description of it alone.

import { type SettingInfo, SettingKind } from "../../gen/afar/v1/setting_info_pb";
import { element } from "./dom";
import { field } from "./sheet";
import { labelOf } from "./text";
import { stepFor } from "./track_slider";

export interface SettingControl {
  readonly root: HTMLElement;
  show(value: number): void;
}

/** A wider range gets a logarithmic slider, which gives its small values room. */
const WIDEST_LINEAR = 50;
const LOGARITHMIC_STEPS = 200;

/** A slider's own range, and the way between its places and the setting's values. */
export function scaleOf({ kind, min, max }: SettingInfo) {
  const whole = kind === SettingKind.INTEGER;
  if (min < 0 || max - min <= WIDEST_LINEAR) {
    const same = (value: number) => value;
    return { min, max, step: whole ? 1 : stepFor(max - min, 100), valueAt: same, placeOf: same };
  }
  const perStep = Math.log1p(max - min) / LOGARITHMIC_STEPS;
  const valueAt = (place: number) => {
    const rounded = Number((min + Math.expm1(place * perStep)).toPrecision(2));
    if (place >= LOGARITHMIC_STEPS) return max;
    return Math.min(Math.max(whole ? Math.round(rounded) : rounded, min), max);
  };
  const placeOf = (value: number) => Math.log1p(value - min) / perStep;
  return { min: 0, max: LOGARITHMIC_STEPS, step: 1, valueAt, placeOf };
}

function labelFor({ path }: SettingInfo): string {
  return labelOf(path.slice(path.indexOf(".") + 1).replaceAll(".", " "));
}

function switchControl(info: SettingInfo, chosen: (value: number) => void): SettingControl {
  const box = element("input", { type: "checkbox", role: "switch" });
  box.addEventListener("change", () => chosen(Number(box.checked)));
  const root = field(labelFor(info), box, info.description);
  return { root, show: (value) => (box.checked = value !== 0) };
}

function choiceControl(
  info: SettingInfo,
  usual: number,
  chosen: (value: number) => void,
): SettingControl {
  // Number 0 means "not set", so it cannot undo what the scene has chosen.
  const choices = info.choices.filter(({ number }) => number !== 0 || usual === 0);
  const options = choices.map(
    ({ name, number }) => new Option(name || "automatic", String(number)),
  );
  const menu = element("select", {}, ...options);
  menu.addEventListener("change", () => chosen(Number(menu.value)));
  const root = field(labelFor(info), menu, info.description);
  const meaning = root.appendChild(element("p", { className: "faint meaning" }));
  return {
    root,
    show(value) {
      menu.value = String(value);
      meaning.textContent = choices.find(({ number }) => number === value)?.description ?? "";
    },
  };
}

function numberControl(info: SettingInfo, chosen: (value: number) => void): SettingControl {
  const scale = scaleOf(info);
  const slider = element("input", { type: "range", ariaLabel: labelFor(info) });
  Object.assign(slider, { min: scale.min, max: scale.max, step: scale.step });
  slider.addEventListener("input", () => chosen(scale.valueAt(slider.valueAsNumber)));
  const box = element("input", { type: "number", required: true });
  const step = info.kind === SettingKind.INTEGER ? "1" : "any";
  Object.assign(box, { min: info.min, max: info.max, step });
  box.addEventListener("change", () => box.reportValidity() && chosen(box.valueAsNumber));
  let shown: number | undefined;
  box.addEventListener("blur", () => (box.value = String(shown)));
  return {
    root: field(labelFor(info), box, info.description, slider),
    show(value) {
      if (value === shown) return;
      shown = value;
      box.value = slider.ariaValueText = String(value);
      // Several places may round to one value, and the arrow keys must get past them.
      if (scale.valueAt(slider.valueAsNumber) !== value)
        slider.valueAsNumber = scale.placeOf(value);
    },
  };
}

/** `usual` is the value that the scene has if the view sets none. */
export function settingControl(
  info: SettingInfo,
  usual: number,
  chosen: (value: number) => void,
): SettingControl {
  if (info.kind === SettingKind.SWITCH) return switchControl(info, chosen);
  if (info.kind === SettingKind.CHOICE) return choiceControl(info, usual, chosen);
  return numberControl(info, chosen);
}
