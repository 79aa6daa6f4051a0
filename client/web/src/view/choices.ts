// All that a viewer has chosen. What is empty or zero is left to the scene, as in the protocol.

import { create } from "@bufbuild/protobuf";

import { ParameterKind } from "../../gen/afar/v1/parameter_pb";
import type { ParameterInfo, SceneInfo } from "../../gen/afar/v1/scene_pb";
import type { SettingInfo } from "../../gen/afar/v1/setting_info_pb";
import { Aov, Mode, ModeSchema, type View, ViewSchema } from "../../gen/afar/v1/view_pb";
import { type Camera, CameraSchema } from "../../gen/afar/v1/view_pb";
import type { Size } from "../camera/lens";
import { decodeSettings, encodeSettings, parseSetting } from "./settings";
import { isOn, quoted, shortName } from "./values";

export interface Choices {
  readonly camera: Camera;
  readonly mode: Mode;
  readonly aov: Aov;
  readonly parameters: ReadonlyMap<string, number>;
  /** In seconds. */
  readonly time: number;
  readonly animation: string;
  /** By path, as `set=` takes them. Only the server's description gives them a meaning. */
  readonly settings: ReadonlyMap<string, string>;
}

export const NO_CHOICES: Choices = {
  camera: create(CameraSchema),
  mode: Mode.UNSPECIFIED,
  aov: Aov.UNSPECIFIED,
  parameters: new Map(),
  time: 0,
  animation: "",
  settings: new Map(),
};

export const DEFAULT_LIGHTS = "lights.default_lights";
const SUN_SHIFTS = ["lights.sun_turn_degrees", "lights.sun_raise_degrees"];

/** The parameter that places the camera, if the scene has one. */
export function pathOf(scene: SceneInfo): ParameterInfo | undefined {
  return scene.parameters.find(({ cameras }) => cameras.length > 0);
}

/** The mode that the server draws. */
export function modeOf(scene: SceneInfo, choices: Choices): Mode {
  if (choices.mode !== Mode.UNSPECIFIED) return choices.mode;
  const { mode = Mode.MESH, settings } = scene.defaultView ?? {};
  // The default lights are part of a bake, so moving or switching them leaves it.
  const movesSun = SUN_SHIFTS.some((path) => Number(choices.settings.get(path) ?? 0) !== 0);
  if (mode === Mode.BAKED && movesSun) return Mode.MESH;
  const lights = choices.settings.get(DEFAULT_LIGHTS);
  if (mode !== Mode.BAKED || scene.environment || lights === undefined) return mode;
  return isOn(lights) === settings?.lights?.defaultLights ? mode : Mode.MESH;
}

export function aovOf(scene: SceneInfo, choices: Choices): Aov {
  const aov = choices.aov === Aov.UNSPECIFIED ? scene.defaultView?.aov : choices.aov;
  return aov === undefined || aov === Aov.UNSPECIFIED ? Aov.COLOR : aov;
}

/** The value that the server gives a parameter, within its range. */
export function valueOf(scene: SceneInfo, choices: Choices, info: ParameterInfo): number {
  const { name, min, max, kind } = info;
  const clock = info.setsTime && choices.time !== 0 ? choices.time : undefined;
  const usual = scene.defaultView?.parameters[name] ?? info.defaultValue;
  const value = choices.parameters.get(name) ?? clock ?? usual;
  if (kind === ParameterKind.PERIODIC && (value < min || value > max)) {
    return value - (max - min) * Math.floor((value - min) / (max - min));
  }
  return Math.min(Math.max(kind === ParameterKind.DISCRETE ? Math.round(value) : value, min), max);
}

function whyNotParameter(scene: SceneInfo, name: string, value: number): string | undefined {
  const info = scene.parameters.find((each) => each.name === name);
  if (!info) return `the scene has no parameter ${quoted(name)}`;
  const { min, max, kind } = info;
  const whole = kind === ParameterKind.DISCRETE;
  if (kind === ParameterKind.PERIODIC) return undefined;
  if (value >= min && value <= max && (!whole || Number.isInteger(value))) return undefined;
  const range = `${whole ? "a whole number " : ""}from ${min} to ${max}`;
  return `the parameter ${quoted(name)} is ${value}, but must be ${range}`;
}

function whyNotSetting(infos: SettingInfo[], path: string, text: string): string | undefined {
  const info = infos.find((each) => each.path === path);
  if (!info) return `the server has no setting ${quoted(path)}`;
  try {
    parseSetting(info, text);
    return undefined;
  } catch (error) {
    return `${path}: ${(error as Error).message}`;
  }
}

/**
 * The choices that a scene and a server's settings allow, and a clause for each of the others.
 * While either is not known, what depends on it stays.
 */
export function allowed(
  choices: Choices,
  scene: SceneInfo | undefined,
  infos: SettingInfo[] | undefined,
): { choices: Choices; problems: string[] } {
  const problems: string[] = [];
  const passes = (problem: string | undefined) => {
    if (problem) problems.push(problem);
    return !problem;
  };
  const has = (list: { name: string }[], kind: string, name: string) =>
    !name ||
    list.some((each) => each.name === name) ||
    passes(`the scene has no ${kind} ${quoted(name)}`);

  let { camera, mode, parameters, animation, settings } = choices;
  if (scene) {
    if (!has(scene.cameras, "camera", camera.name)) camera = { ...camera, name: "" };
    if (!has(scene.animations, "animation", animation)) animation = "";
    if (mode !== Mode.UNSPECIFIED && !scene.modes.includes(mode)) {
      problems.push(`the scene has no ${shortName(ModeSchema, mode)} mode`);
      mode = Mode.UNSPECIFIED;
    }
    parameters = new Map([...parameters].filter((each) => passes(whyNotParameter(scene, ...each))));
  }
  if (infos) {
    settings = new Map([...settings].filter((each) => passes(whyNotSetting(infos, ...each))));
  }
  return { choices: { ...choices, camera, mode, parameters, animation, settings }, problems };
}

export function toView(choices: Choices, infos: SettingInfo[], size?: Size): View {
  const { camera, mode, aov, animation } = choices;
  return create(ViewSchema, {
    camera,
    size,
    mode,
    aov,
    animation,
    parameters: Object.fromEntries(choices.parameters),
    timeSeconds: choices.time,
    settings: encodeSettings(infos, choices.settings),
  });
}

export function fromView(view: View, infos: SettingInfo[]): Choices {
  const { camera = NO_CHOICES.camera, mode, aov, animation } = view;
  return {
    camera,
    mode,
    aov,
    animation,
    parameters: new Map(Object.entries(view.parameters)),
    time: view.timeSeconds,
    settings: decodeSettings(infos, view.settings),
  };
}
