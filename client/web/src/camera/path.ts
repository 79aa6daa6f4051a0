// The camera that a parameter places, as `ParameterInfo.cameras` defines it.

import { ParameterKind } from "../../gen/afar/v1/parameter_pb";
import type { ParameterInfo } from "../../gen/afar/v1/scene_pb";
import type { Camera as CameraMessage } from "../../gen/afar/v1/view_pb";
import { add, scale, subtract, type Vector, vector } from "./vector";

/** Catmull-Rom, at `t` of the way from `b` to `c`. An open end goes on in a straight line. */
function spline(
  a: Vector | undefined,
  b: Vector,
  c: Vector,
  d: Vector | undefined,
  t: number,
): Vector {
  const step = subtract(c, b);
  const bend = (from: Vector | undefined, to: Vector | undefined) =>
    from && to ? subtract(scale(subtract(to, from), 0.5), step) : vector(0, 0, 0);
  const curve = subtract(scale(bend(a, c), 1 - t), scale(bend(b, d), t));
  return add(add(b, scale(step, t)), scale(curve, t * (1 - t)));
}

/** `value` is within the parameter's range. */
export function cameraAt({ cameras, kind, min, max }: ParameterInfo, value: number): CameraMessage {
  const closed = kind === ParameterKind.PERIODIC;
  const gaps = closed ? cameras.length : cameras.length - 1;
  const place = ((value - min) / (max - min)) * gaps;
  const before = Math.min(Math.floor(place), gaps - 1);
  const way = place - before;
  const [a, b, c, d] = [-1, 0, 1, 2].map((offset) =>
    closed ? cameras.at((before + offset) % cameras.length) : cameras[before + offset],
  );
  if (!b || !c) throw new Error("the server's camera path has too few cameras");
  const along = (field: "eye" | "target" | "up") => {
    const [from, to] = [b[field], c[field]];
    return from && to && { ...from, ...spline(a?.[field], from, to, d?.[field], way) };
  };
  const [from, to] = [b.projection, c.projection];
  const projection =
    (from.case === "fovDegrees" || from.case === "orthographicHeight") && to.case === from.case
      ? { case: from.case, value: from.value + (to.value - from.value) * way }
      : way < 0.5
        ? from
        : to;
  return { ...b, eye: along("eye"), target: along("target"), up: along("up"), projection };
}
