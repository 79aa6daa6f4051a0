import { svg } from "./svg";

/** Strokes on a grid of 20. */
const PATHS = {
  back: "M12 4.5 6.5 10l5.5 5.5",
  cube: "M10 2.5 16.5 6v8L10 17.5 3.5 14V6zM3.5 6 10 9.5 16.5 6M10 9.5v8",
  folder: "M2.5 5.5a1 1 0 0 1 1-1h4l2 2h7a1 1 0 0 1 1 1v7a1 1 0 0 1-1 1h-13a1 1 0 0 1-1-1z",
  key: "M3 13.5a3.5 3.5 0 1 0 7 0 3.5 3.5 0 1 0-7 0M9 11l7-7M14 6l2.5 2.5M11.5 8.5 13.5 10.5",
  offline: "M3 3l14 14M13 15H6a3.5 3.5 0 0 1-.6-7M8.5 4.6a5 5 0 0 1 6.3 3.9 3.3 3.3 0 0 1 2.2 5",
  trash: "M4 6h12M8 6V3.5h4V6M5.5 6l.7 10.5h7.6L14.5 6M8.5 9v4.5M11.5 9v4.5",
  upload: "M10 13V3.5M6.5 7 10 3.5 13.5 7M3.5 12.5v3a1 1 0 0 0 1 1h11a1 1 0 0 0 1-1v-3",
  wait: "M3 10a7 7 0 1 0 14 0 7 7 0 1 0-14 0M10 6v4l2.5 2",
  warning: "M10 3 18 16.5H2zM10 8.5v3.5M10 14.3v.1",
};

export type IconName = keyof typeof PATHS;

export function icon(name: IconName): SVGElement {
  const attributes = { class: "icon", viewBox: "0 0 20 20", "aria-hidden": "true" };
  return svg("svg", attributes, svg("path", { d: PATHS[name] }));
}
