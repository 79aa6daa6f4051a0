// The viewer's box has any shape, so a projection spans its shorter side.

import type { Camera as CameraMessage } from "../../gen/afar/v1/view_pb";

export interface Size {
  readonly width: number;
  readonly height: number;
}

export type Projection = CameraMessage["projection"];

const DEGREE = Math.PI / 180;
const MAX_WIDENED_DEGREES = 170;

export function spreadOfDegrees(degrees: number): number {
  return 2 * Math.tan((degrees * DEGREE) / 2);
}

export function degreesOfSpread(spread: number): number {
  return (2 * Math.atan(spread / 2)) / DEGREE;
}

/**
 * The projection to ask the server for, which measures a picture's height. Intrinsics are in the
 * pixels of a picture of the `calibrated` size.
 */
export function fittedLens(projection: Projection, calibrated: Size, size: Size): Projection {
  const shorter = Math.min(size.width, size.height);
  if (projection.case === "intrinsics") {
    const { fx, fy, cx, cy } = projection.value;
    const factor = shorter / calibrated.height;
    const centre = (at: number, side: keyof Size) =>
      (at + 0.5 - calibrated[side] / 2) * factor + size[side] / 2 - 0.5;
    const focal = { fx: fx * factor, fy: fy * factor };
    const value = {
      ...projection.value,
      ...focal,
      cx: centre(cx, "width"),
      cy: centre(cy, "height"),
    };
    return { case: "intrinsics", value };
  }
  const upright = size.height / shorter;
  if (projection.case === "orthographicHeight") {
    return { case: projection.case, value: projection.value * upright };
  }
  // What is out of range stays as it is, for the server to refuse.
  if (!projection.case || upright === 1) return projection;
  if (projection.value <= 0 || projection.value >= MAX_WIDENED_DEGREES) return projection;
  const widened = degreesOfSpread(spreadOfDegrees(projection.value) * upright);
  return { case: projection.case, value: Math.min(widened, MAX_WIDENED_DEGREES) };
}

/** Half the picture's width and height at a depth of one. Parallel rays count as 45 degrees. */
export function halfExtent(fitted: Projection, size: Size): Size {
  if (fitted.case === "intrinsics") {
    return {
      width: size.width / (2 * fitted.value.fx),
      height: size.height / (2 * fitted.value.fy),
    };
  }
  const height = spreadOfDegrees(fitted.case === "fovDegrees" ? fitted.value : 45) / 2;
  return { width: (height * size.width) / size.height, height };
}
