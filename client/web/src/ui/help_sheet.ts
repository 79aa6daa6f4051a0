import { element } from "./dom";
import { group, Sheet } from "./sheet";

/** Keys are in square brackets. */
const HELP: Record<string, Record<string, string>> = {
  Mouse: {
    Orbit: "Drag",
    Pan: "Right- or [Shift]-drag",
    Zoom: "Scroll",
    "Name an object": "Click",
    "Focus on a point": "Double-click",
  },
  Touch: {
    Orbit: "One finger",
    "Pan and zoom": "Two fingers",
    "Name an object": "Tap",
    "Focus on a point": "Double-tap",
  },
  Keyboard: {
    Orbit: "[←][→][↑][↓]",
    Pan: "[Shift] and an arrow",
    Zoom: "[+][−]",
    Fly: "[W][A][S][D]",
    "Steer in flight": "Drag",
    "Down and up": "[Q][E]",
    "Fly faster": "[Shift]",
    "Name the centre": "[Enter]",
    "Focus on the centre": "[Shift][Enter]",
    "Reset the camera": "[R]",
    "Play or pause": "[Space]",
    "Full screen": "[F]",
    Statistics: "[I]",
    "This help": "[?]",
  },
};

function withKeys(text: string): (Node | string)[] {
  return text.split(/\[(.+?)\]/).map((part, i) => (i % 2 === 1 ? element("kbd", {}, part) : part));
}

export function helpSheet(): Sheet {
  const sheet = new Sheet("help", "Help", "?");
  for (const [device, actions] of Object.entries(HELP)) {
    const rows = Object.entries(actions).flatMap(([action, how]) => [
      element("dt", {}, action),
      element("dd", {}, ...withKeys(how)),
    ]);
    const set = group(device, element("dl", {}, ...rows));
    set.className = device.toLowerCase();
    sheet.body.append(set);
  }
  return sheet;
}

/** The first things to know, until the camera has moved. */
export function firstHint(): HTMLElement {
  const tip = (className: string, how: string, what: string) =>
    element("span", { className }, element("b", {}, how), ` to ${what}`);
  return element(
    "p",
    { className: "hint panel", ariaHidden: "true" },
    tip("", "Drag", "orbit"),
    tip("mouse engaged", "Scroll", "zoom"),
    tip("mouse apart", "Click, then scroll", "zoom"),
    tip("mouse wide", "Double-click", "focus"),
    tip("touch", "Pinch", "zoom"),
  );
}
