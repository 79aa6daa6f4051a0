// A view as a query string, in the options of the still route.

import { create } from "@bufbuild/protobuf";

import { Vector3Schema } from "../../gen/afar/v1/geometry_pb";
import { Aov, AovSchema, Mode, ModeSchema } from "../../gen/afar/v1/view_pb";
import { type Camera, CameraSchema, IntrinsicsSchema } from "../../gen/afar/v1/view_pb";
import type { Projection } from "../camera/lens";
import type { Vector } from "../camera/vector";
import { type Choices, DEFAULT_LIGHTS, NO_CHOICES } from "./choices";
import { expected, parseNumber, parseNumbers, parseShortName, parseSwitch } from "./values";
import { quoted, shortName } from "./values";

function parseName(text: string): string {
  if (!text) throw expected("a name", text);
  return text;
}

function parseAssignment(text: string): [name: string, value: string] {
  const equals = text.indexOf("=");
  if (equals < 0) throw expected("NAME=VALUE", text);
  return [text.slice(0, equals), text.slice(equals + 1)];
}

function parseProjection(name: string, text: string): Projection {
  if (name !== "intrinsics") {
    return { case: name === "fov" ? "fovDegrees" : "orthographicHeight", value: parseNumber(text) };
  }
  const [fx, fy, cx, cy] = parseNumbers(text, "FX,FY,CX,CY", 4);
  return { case: name, value: create(IntrinsicsSchema, { fx, fy, cx, cy }) };
}

/** Undefined if the option is not the camera's. */
function cameraOption(name: string, text: string, camera: Camera): Partial<Camera> | undefined {
  const matrix = () => parseNumbers(text, "12 or 16 numbers with commas between", 12, 16);
  if (["eye", "target", "up"].includes(name)) {
    const [x, y, z] = parseNumbers(text, "X,Y,Z", 3);
    return { [name]: create(Vector3Schema, { x, y, z }) };
  }
  if (["fov", "ortho", "intrinsics"].includes(name)) {
    const projection = parseProjection(name, text);
    if ((camera.projection.case ?? projection.case) === projection.case) return { projection };
    throw new Error("give only one of fov, ortho and intrinsics");
  }
  if (name === "world-from-camera") return { worldFromCamera: matrix() };
  if (name === "camera-from-world") return { cameraFromWorld: matrix() };
  return name === "camera" ? { name: parseName(text) } : undefined;
}

function option(name: string, text: string, choices: Choices): Partial<Choices> {
  const ofCamera = cameraOption(name, text, choices.camera);
  if (ofCamera) return { camera: { ...choices.camera, ...ofCamera } };
  const set = (path: string, value: string | boolean) => ({
    settings: new Map(choices.settings).set(path, String(value)),
  });
  switch (name) {
    case "mode":
      return { mode: parseShortName(ModeSchema, text) };
    case "aov":
      return { aov: parseShortName(AovSchema, text) };
    case "time":
      return { time: parseNumber(text) };
    case "animation":
      return { animation: parseName(text) };
    case "param": {
      const [parameter, value] = parseAssignment(text);
      return { parameters: new Map(choices.parameters).set(parameter, parseNumber(value)) };
    }
    case "set":
      return set(...parseAssignment(text));
    case "spp":
      return set("refine.samples", text);
    case "no-default-lights":
      return set(DEFAULT_LIGHTS, text !== "" && !parseSwitch(text));
    case "transparent":
      return set("background.transparent", text === "" || parseSwitch(text));
    case "size":
      throw new Error("the picture takes the size of the viewer");
    default:
      throw new Error("there is no such view option");
  }
}

/** What can be read of a query string, and a clause for each option that cannot. */
export function parseOptions(query: string): { choices: Choices; problems: string[] } {
  let choices = { ...NO_CHOICES, camera: create(CameraSchema) };
  const problems: string[] = [];
  for (const [name, text] of new URLSearchParams(query)) {
    try {
      choices = { ...choices, ...option(name, text, choices) };
    } catch (error) {
      problems.push(`${quoted(name)}: ${(error as Error).message}`);
    }
  }
  return { choices, problems };
}

function cameraOptions(camera: Camera): [string, string][] {
  const xyz = (point: Vector | undefined) => (point ? [point.x, point.y, point.z].join() : "");
  const { case: kind, value: lens } = camera.projection;
  return [
    ["camera", camera.name],
    ["eye", xyz(camera.eye)],
    ["target", xyz(camera.target)],
    ["up", xyz(camera.up)],
    ["world-from-camera", camera.worldFromCamera.join()],
    ["camera-from-world", camera.cameraFromWorld.join()],
    ["fov", kind === "fovDegrees" ? String(lens) : ""],
    ["ortho", kind === "orthographicHeight" ? String(lens) : ""],
    ["intrinsics", kind === "intrinsics" ? [lens.fx, lens.fy, lens.cx, lens.cy].join() : ""],
  ];
}

/** Numbers keep every digit, so `parseOptions` gives the same choices back. */
export function formatOptions(choices: Choices): string {
  const assignments = (name: string, values: ReadonlyMap<string, string | number>) =>
    [...values].map(([key, value]): [string, string] => [name, `${key}=${value}`]);
  const options: [string, string][] = [
    ...cameraOptions(choices.camera),
    ["mode", choices.mode === Mode.UNSPECIFIED ? "" : shortName(ModeSchema, choices.mode)],
    ["aov", choices.aov === Aov.UNSPECIFIED ? "" : shortName(AovSchema, choices.aov)],
    ...assignments("param", choices.parameters),
    ["animation", choices.animation],
    ["time", choices.time === 0 ? "" : String(choices.time)],
    ...assignments("set", choices.settings),
  ];
  // Commas and further equals signs are safe in a query, and easier to read as they are.
  const escaped = (text: string) =>
    encodeURIComponent(text).replace(/%2C|%3D/g, decodeURIComponent);
  return options
    .filter(([, text]) => text !== "")
    .map(([name, text]) => `${name}=${escaped(text)}`)
    .join("&");
}
