import { element } from "./dom";

/** Strokes on a grid of 20 by 20. */
const PATHS = {
  reset: "M3.6 11.5a6.6 6.6 0 1 0 1.2-5.6M4.2 2.6v3.9h3.9",
  play: "M6.5 4.2v11.6L16 10z",
  pause: "M7 4.5v11M13 4.5v11",
  share:
    "M8 12l4-4M9 5.8l1.6-1.6a3.7 3.7 0 0 1 5.2 5.2L14.2 11" +
    "M11 14.2l-1.6 1.6a3.7 3.7 0 0 1-5.2-5.2L5.8 9",
  save: "M10 3v9.5M6.2 9l3.8 3.8L13.8 9M3.5 13.5v3h13v-3",
  settings: "M3 6h7M14 6h3M3 14h3M10 14h7M12 4a2 2 0 1 0 .01 0M8 12a2 2 0 1 0 .01 0",
  fold: "M5.5 12l4.5-4.5 4.5 4.5",
  statistics: "M2.5 10.5h3l2.5-6 4 11 2.5-5h3",
  help: "M10 2.8a7.2 7.2 0 1 0 .01 0M7.9 8.2a2.1 2.1 0 1 1 3.2 1.8c-.7.4-1.1.8-1.1 1.5M10 14v.01",
  expand: "M3.5 7.5v-4h4M12.5 3.5h4v4M16.5 12.5v4h-4M7.5 16.5h-4v-4",
  shrink: "M7.5 3.5v4h-4M16.5 7.5h-4v-4M12.5 16.5v-4h4M3.5 12.5h4v4",
  close: "M5.5 5.5l9 9M14.5 5.5l-9 9",
};

export type IconName = keyof typeof PATHS;

const SVG = "http://www.w3.org/2000/svg";

/** Gives a button its icon, and its label with the key that does the same. */
export function setIcon(button: HTMLElement, name: IconName, label: string, key = ""): void {
  if (button.ariaLabel === label) return;
  const path = document.createElementNS(SVG, "path");
  path.setAttribute("d", PATHS[name]);
  const svg = document.createElementNS(SVG, "svg");
  svg.setAttribute("viewBox", "0 0 20 20");
  svg.ariaHidden = "true";
  svg.append(path);
  button.replaceChildren(svg);
  button.ariaLabel = label;
  button.title = key ? `${label} (${key})` : label;
}

export function iconButton(
  name: IconName,
  label: string,
  onclick: () => void,
  key = "",
): HTMLButtonElement {
  const button = element("button", { type: "button", className: "icon", onclick });
  setIcon(button, name, label, key);
  return button;
}
