import type { Size } from "../camera/lens";

/** The server's limits for video. */
const MAX_SIDE = 8192;
const MAX_PIXELS = 4096 * 2304;
const MIN_SIDE = 16;

/** The caps on offer, each as a picture with that many pixels. The last is the server's own. */
export const RESOLUTION_CAPS = ["960x540", "1280x720", "1920x1080", "2560x1440", "4096x2304"];
/** The server's time grows with the number of pixels, and few eyes can tell more from these. */
export const DEFAULT_RESOLUTION_CAP = "2560x1440";

export function pixelsOf(cap: string): number {
  return cap.split("x").reduce((product, side) => product * Number(side), 1);
}

/** `box` times `ratio`, or as near to that as the limits allow. */
export function scaledSize(box: Size, ratio: number, maxPixels: number, maxSide: number): Size {
  const sides = (factor: number, round: (pixels: number) => number) => ({
    width: Math.max(round(box.width * factor), MIN_SIDE),
    height: Math.max(round(box.height * factor), MIN_SIDE),
  });
  const whole = sides(ratio, Math.round);
  if (whole.width * whole.height <= maxPixels && Math.max(whole.width, whole.height) <= maxSide) {
    return whole;
  }
  const fitting = Math.sqrt(maxPixels / (box.width * box.height));
  const factor = Math.min(ratio, fitting, maxSide / Math.max(box.width, box.height));
  return sides(factor, (pixels) => Math.floor(pixels + 1e-9));
}

/** The size of video to ask for, for a box of this many CSS pixels. */
export function pictureSize(box: Size, pixelRatio: number, cap: string): Size {
  return scaledSize(box, pixelRatio, Math.min(pixelsOf(cap), MAX_PIXELS), MAX_SIDE);
}
