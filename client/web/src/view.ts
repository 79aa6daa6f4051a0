// All that the viewer chooses, and its conversion from and to the protocol's messages.

import { create } from "@bufbuild/protobuf";

import { ParameterKind } from "../gen/afar/v1/parameter_pb";
import type { ParameterInfo, SceneInfo } from "../gen/afar/v1/scene_pb";
import type { Camera as CameraMessage, Mode, View } from "../gen/afar/v1/view_pb";
import { Aov, ViewSchema } from "../gen/afar/v1/view_pb";
import { type Camera, distanceOf, turningAxis } from "./camera/camera";
import { cameraAt } from "./camera/path";
import { length, subtract } from "./camera/vector";

export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface Choices {
  readonly camera: Camera;
  readonly mode: Mode;
  readonly aov: Aov;
  readonly parameters: Readonly<Record<string, number>>;
  /** The parameter that places the camera, if the scene has one. */
  readonly path?: ParameterInfo | undefined;
}

/** A larger window gets this many pixels, enlarged: the server's time grows with their number. */
const MAX_PIXELS = 1920 * 1080;
const DEGREE = Math.PI / 180;
const MAX_FOV_DEGREES = 150;

/** The size to ask for, for a window of this many CSS pixels. */
export function pictureSize(window: Size, pixelRatio: number): Size {
  const area = Math.max(window.width * window.height, 1);
  const ratio = Math.min(pixelRatio, Math.sqrt(MAX_PIXELS / area));
  const side = (pixels: number) => Math.max(Math.round(pixels * ratio), 16);
  return { width: side(window.width), height: side(window.height) };
}

function cameraOf(scene: SceneInfo, message: CameraMessage | undefined): Camera {
  const size = scene.defaultView?.size;
  const { eye, target, up, projection } = message ?? {};
  const { min, max } = scene.bounds ?? {};
  if (!size || !eye || !target || !up || !projection?.case || !min || !max) {
    throw new Error("the server's description of the scene has no default view");
  }
  const sight = subtract(target, eye);
  let spread: number;
  if (projection.case === "fovDegrees") spread = 2 * Math.tan((projection.value * DEGREE) / 2);
  else if (projection.case === "intrinsics") spread = size.height / projection.value.fy;
  else spread = projection.value / length(sight);
  return {
    eye,
    target,
    up: turningAxis(sight, up),
    spread,
    orthographic: projection.case === "orthographicHeight",
    sceneSize: length(subtract(max, min)) || length(sight),
  };
}

/** The camera that the scene has at these values of its parameters. */
export function homeCamera(scene: SceneInfo, choices: Omit<Choices, "camera">): Camera {
  const { path, parameters } = choices;
  if (!path) return cameraOf(scene, scene.defaultView?.camera);
  return cameraOf(scene, cameraAt(path, parameters[path.name] ?? path.defaultValue));
}

export function defaultChoices(scene: SceneInfo): Choices {
  const { mode, aov, parameters } = scene.defaultView ?? create(ViewSchema);
  const choices = {
    mode,
    aov: aov === Aov.UNSPECIFIED ? Aov.COLOR : aov,
    parameters: Object.fromEntries(
      scene.parameters.map(({ name, defaultValue }) => [name, parameters[name] ?? defaultValue]),
    ),
    path: scene.parameters.find(({ cameras }) => cameras.length > 0),
  };
  return { ...choices, camera: homeCamera(scene, choices) };
}

/** The choices made for an earlier pack of the same name, as far as this one allows them. */
export function carriedOver(earlier: Choices, scene: SceneInfo): Choices {
  const usual = defaultChoices(scene);
  const parameters = { ...usual.parameters };
  for (const { name, min, max, kind } of scene.parameters) {
    const value = earlier.parameters[name] ?? NaN;
    const fits = kind !== ParameterKind.DISCRETE || Number.isInteger(value);
    if (fits && value >= min && value <= max) parameters[name] = value;
  }
  return {
    camera: { ...earlier.camera, sceneSize: usual.camera.sceneSize },
    mode: scene.modes.includes(earlier.mode) ? earlier.mode : usual.mode,
    aov: earlier.aov,
    parameters,
    path: usual.path,
  };
}

/** What is left unset, such as the settings, comes from the scene's default view. */
export function toView({ camera, mode, aov, parameters, path }: Choices, size: Size): View {
  // The protocol measures the picture's height, which is the longer side of an upright window.
  const spread = camera.spread * Math.max(size.height / size.width, 1);
  const degrees = Math.min((2 * Math.atan(spread / 2)) / DEGREE, MAX_FOV_DEGREES);
  return create(ViewSchema, {
    camera: {
      eye: camera.eye,
      target: camera.target,
      up: camera.up,
      projection: camera.orthographic
        ? { case: "orthographicHeight", value: spread * distanceOf(camera) }
        : { case: "fovDegrees", value: degrees },
    },
    size,
    mode,
    aov,
    // The camera may have left its path, so the server takes the nearest place on it.
    parameters: Object.fromEntries(
      Object.entries(parameters).filter(([name]) => name !== path?.name),
    ),
  });
}
