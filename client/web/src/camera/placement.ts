// The server draws a camera as the view gives it, however little that says. Only to move it does
// the page need to know where it stands, so this follows renderer/view/camera_resolution.cc.

import { create } from "@bufbuild/protobuf";

import type { SceneInfo } from "../../gen/afar/v1/scene_pb";
import { type Camera as CameraMessage, CameraSchema } from "../../gen/afar/v1/view_pb";
import { type Camera, distanceOf, sideOf, turningAxis } from "./camera";
import { degreesOfSpread, fittedLens, halfExtent, spreadOfDegrees } from "./lens";
import type { Projection, Size } from "./lens";
import { add, cross, dot, length, scale, subtract, unit, type Vector, vector } from "./vector";

/** All that a message may leave out but the eye, which then frames the scene. */
export interface Placement {
  readonly eye: Vector | undefined;
  readonly target: Vector;
  readonly up: Vector;
  readonly projection: Projection;
}

const FRAMING_TO_EYE = unit(vector(0.5, 0.45, 1));
const FRAMING_MARGIN = 1.1;
const VERTICAL = vector(0, 1, 0);
const BACK = vector(0, 0, -1);

/** What every scene's description has. */
export function basicsOf(scene: SceneInfo) {
  const { size, camera } = scene.defaultView ?? {};
  const { min, max } = scene.bounds ?? {};
  if (!size || !camera?.eye || !camera.target || !camera.up || !min || !max) {
    throw new Error("the server's description of the scene has no default view");
  }
  const { eye, target, up, projection } = camera;
  return { size, min, max, home: { eye, target, up, projection } };
}

function areParallel(a: Vector, b: Vector): boolean {
  return !(length(cross(unit(a), unit(b))) > 1e-5);
}

/** The nearest eye in the usual direction that has each corner of the scene in view. */
function framingEye(scene: SceneInfo, { target, up }: Placement, half: Size): Vector {
  const { min, max } = basicsOf(scene);
  const right = unit(cross(areParallel(up, FRAMING_TO_EYE) ? VERTICAL : up, FRAMING_TO_EYE));
  const top = cross(FRAMING_TO_EYE, right);
  const distances = Array.from({ length: 8 }, (_, corner) => {
    const side = (bit: number) => (corner & bit ? max : min);
    const offset = subtract(vector(side(1).x, side(2).y, side(4).z), target);
    const across = Math.abs(dot(offset, right)) / half.width;
    const upwards = Math.abs(dot(offset, top)) / half.height;
    return dot(offset, FRAMING_TO_EYE) + FRAMING_MARGIN * Math.max(across, upwards);
  });
  return add(target, scale(FRAMING_TO_EYE, Math.max(0, ...distances)));
}

/** The default camera. An eye that only frames the default picture is left out. */
function homeOf(scene: SceneInfo): Placement {
  const { home, size } = basicsOf(scene);
  const framing = framingEye(scene, home, halfExtent(home.projection, size));
  const frames =
    length(subtract(framing, home.eye)) < 1e-6 * length(subtract(home.target, home.eye));
  return frames ? { ...home, eye: undefined } : home;
}

function poseOfMatrix(scene: SceneInfo, camera: CameraMessage) {
  const inverse = camera.cameraFromWorld.length > 0;
  const matrix = inverse ? camera.cameraFromWorld : camera.worldFromCamera;
  if (matrix.length === 0) return undefined;
  const three = (first: number, step: number) =>
    vector(matrix[first] ?? 0, matrix[first + step] ?? 0, matrix[first + 2 * step] ?? 0);
  const axis = (i: number) => (inverse ? three(4 * i, 1) : three(i, 4));
  const shift = three(3, 4);
  const undone = (i: number, by: number) => scale(axis(i), -by / dot(axis(i), axis(i)));
  const eye = inverse
    ? add(add(undone(0, shift.x), undone(1, shift.y)), undone(2, shift.z))
    : shift;
  const forward = unit(scale(axis(2), inverse ? 1 : -1));
  const { min, max } = basicsOf(scene);
  const toMiddle = dot(subtract(scale(add(min, max), 0.5), eye), forward);
  const target = add(eye, scale(forward, Math.max(toMiddle, 0.1 * length(subtract(max, min)))));
  return { eye, target, up: scale(axis(1), inverse ? -1 : 1) };
}

/** `camera` over what it leaves to `onPath`, if a parameter places one, or to the default view. */
export function placementOf(
  scene: SceneInfo,
  camera: CameraMessage,
  onPath: CameraMessage | undefined,
): Placement {
  const named = scene.cameras.find(({ name }) => name === camera.name)?.camera;
  const layers: (Partial<Placement> | undefined)[] = [
    onPath,
    named,
    poseOfMatrix(scene, camera),
    camera,
  ];
  return layers.reduce<Placement>(
    (below, layer) => ({
      eye: layer?.eye ?? below.eye,
      target: layer?.target ?? below.target,
      up: layer?.up ?? below.up,
      projection: layer?.projection?.case ? layer.projection : below.projection,
    }),
    homeOf(scene),
  );
}

/** The camera to move, in a picture of this size. Undefined if it could not take a picture. */
export function cameraOf(scene: SceneInfo, placement: Placement, size: Size): Camera | undefined {
  const { size: calibrated, min, max } = basicsOf(scene);
  const { target, projection } = placement;
  const half = halfExtent(fittedLens(projection, calibrated, size), size);
  const eye = placement.eye ?? framingEye(scene, placement, half);
  const sight = subtract(target, eye);
  const up = [placement.up, BACK].find((each) => !areParallel(sight, each)) ?? VERTICAL;
  let spread = NaN;
  if (projection.case === "fovDegrees") spread = spreadOfDegrees(projection.value);
  if (projection.case === "intrinsics") spread = calibrated.height / projection.value.fy;
  if (projection.case === "orthographicHeight") spread = projection.value / length(sight);
  const side = spread * length(sight);
  if (!(side > 0 && Number.isFinite(side))) return undefined;
  return {
    eye,
    target,
    up: turningAxis(sight, up),
    spread,
    orthographic: projection.case === "orthographicHeight",
    sceneSize: length(subtract(max, min)) || length(sight),
  };
}

/**
 * A moved camera as a message, rounded to a hundredth of a pixel so that a link to it is both short
 * and exact. It keeps the intrinsics that it had `before`.
 */
export function messageOf(camera: Camera, before: Projection): CameraMessage {
  const rounded = ({ x, y, z }: Vector, metres: number) => {
    const decimals = Math.min(Math.max(Math.ceil(5 - Math.log10(metres)), 0), 20);
    // Adding zero takes the sign off a zero.
    const round = (value: number) => Number(value.toFixed(decimals)) + 0;
    return vector(round(x), round(y), round(z));
  };
  const digits = (value: number) => Number(value.toPrecision(7));
  let projection: Projection = before;
  if (camera.orthographic) {
    projection = { case: "orthographicHeight", value: digits(sideOf(camera)) };
  } else if (before.case !== "intrinsics") {
    projection = { case: "fovDegrees", value: digits(degreesOfSpread(camera.spread)) };
  }
  const metres = Math.min(distanceOf(camera), sideOf(camera));
  return create(CameraSchema, {
    eye: rounded(camera.eye, metres),
    target: rounded(camera.target, metres),
    up: rounded(camera.up, 0.1),
    projection,
  });
}
