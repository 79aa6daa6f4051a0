import { create, equals } from "@bufbuild/protobuf";

import { type ParameterInfo, type SceneInfo, SceneInfoSchema } from "../../gen/afar/v1/scene_pb";
import {
  type DescribeSettingsResponse,
  DescribeSettingsResponseSchema,
  type SettingGroup,
  type SettingInfo,
} from "../../gen/afar/v1/setting_info_pb";
import { CameraSchema, type View } from "../../gen/afar/v1/view_pb";
import type { Camera } from "../camera/camera";
import { glide } from "../camera/glide";
import { fittedLens, type Size } from "../camera/lens";
import { cameraAt } from "../camera/path";
import { basicsOf, cameraOf, messageOf, type Placement, placementOf } from "../camera/placement";
import { Signal } from "../ui/signal";
import { allowed, type Choices, fromView, NO_CHOICES, pathOf, toView, valueOf } from "./choices";
import { formatOptions, parseOptions } from "./options";
import { isUsable } from "./settings";

/** How far the picture trails the hand, and a jump to another place. Time constants, in seconds. */
const HAND_LAG = 0.06;
export const JUMP_LAG = 0.13;

/** What the state needs of the place where it is shown. */
export interface Surroundings {
  size(): Size;
  prefersNoMotion(): boolean;
}

/** The view: what is chosen, what that means in the scene, and the camera on its way there. */
export class ViewState {
  /** The scene or the server's settings are new. */
  readonly described = new Signal();
  readonly changed = new Signal<[byUser: boolean]>();
  /** The user is taking the camera somewhere, and so off any path. `changed` follows. */
  readonly steered = new Signal();
  /** The picture is out of date: after `changed`, and at each step of a glide. */
  readonly moved = new Signal();
  /** Some choices could not be kept, each for the reason given. */
  readonly dropped = new Signal<[problems: string[]]>();

  scene: SceneInfo | undefined;
  choices = NO_CHOICES;
  private description: DescribeSettingsResponse | undefined;
  /** A presenter's view that came before the description of its settings. */
  private waiting: View | undefined;
  private gliding: { camera: Camera; lag: number; at: number } | undefined;
  private nextFrame = 0;

  constructor(private readonly surroundings: Surroundings) {}

  get groups(): SettingGroup[] {
    return this.description?.groups ?? [];
  }

  get isGliding(): boolean {
    return this.gliding !== undefined;
  }

  /** Whether enough is known to make a view. Most views need no description of the settings. */
  get isReady(): boolean {
    return !!this.scene && (!!this.description || this.choices.settings.size === 0);
  }

  /** Where the camera is going, if it is known and could take a picture. */
  get camera(): Camera | undefined {
    return (
      this.scene && cameraOf(this.scene, this.placementIn(this.scene), this.surroundings.size())
    );
  }

  /** Forgets the scene and its server. */
  clear(): void {
    this.scene = this.description = this.waiting = undefined;
    this.described.send();
    this.replace(NO_CHOICES);
  }

  describeScene(scene: SceneInfo): void {
    basicsOf(scene);
    if (this.scene && equals(SceneInfoSchema, this.scene, scene)) return;
    this.scene = scene;
    this.redescribe();
  }

  describeSettings(description: DescribeSettingsResponse): void {
    const known = this.description;
    if (known && equals(DescribeSettingsResponseSchema, known, description)) return;
    this.description = description;
    // It makes no difference to a view without settings, whose first picture is under way.
    if (this.choices.settings.size > 0) this.redescribe();
    else this.described.send();
    if (this.waiting) this.adopt(this.waiting);
  }

  /** Replaces the whole view with that of a query string. */
  load(query: string, byUser = false): void {
    const { choices, problems } = parseOptions(query);
    this.replace(choices, problems, byUser);
  }

  /** Replaces the whole view with a presenter's. */
  adopt(view: View): void {
    this.waiting = this.description ? undefined : view;
    if (this.description) this.replace(fromView(view, this.infos()));
  }

  /** A user's change. A camera in it is taken at once. */
  choose(change: Partial<Choices>): void {
    if (change.camera) this.gliding = undefined;
    this.set({ ...this.choices, ...change }, true);
  }

  setParameter(info: ParameterInfo, value: number): void {
    const parameters = new Map(this.choices.parameters).set(info.name, value);
    this.choose(
      info.cameras.length > 0 ? { parameters, camera: NO_CHOICES.camera } : { parameters },
    );
  }

  /** Without a text, the setting is left to the scene again. */
  setSetting(path: string, text: string | undefined): void {
    const settings = new Map(this.choices.settings);
    if (text === undefined) settings.delete(path);
    else settings.set(path, text);
    this.choose({ settings });
  }

  move(change: (camera: Camera) => Camera, lag = HAND_LAG): void {
    const { scene, camera } = this;
    if (!scene || !camera) return;
    this.glideTo(messageOf(change(camera), this.placementIn(scene).projection), lag);
  }

  /** To one of the scene's own cameras, or with no name to its default one. */
  goToCamera(name = ""): void {
    this.glideTo(create(CameraSchema, { name }), JUMP_LAG);
  }

  /** What is to be drawn now, in a picture of this size: for the still and pick routes. */
  query(size: Size): string {
    return `size=${size.width}x${size.height}&${formatOptions(this.shown(size))}`;
  }

  /** The same for a stream. Without a size it is for spectators, who each have their own. */
  view(size?: Size): View {
    return toView(this.shown(size), this.infos(), size);
  }

  private infos(): SettingInfo[] {
    return this.groups.flatMap(({ settings }) => settings.filter(isUsable));
  }

  private placementIn(scene: SceneInfo): Placement {
    const path = pathOf(scene);
    const onPath = path && cameraAt(path, valueOf(scene, this.choices, path));
    return placementOf(scene, this.choices.camera, onPath);
  }

  private shown(size: Size | undefined): Choices {
    const { scene, choices, gliding } = this;
    if (!scene) return choices;
    const { projection } = this.placementIn(scene);
    const camera = gliding ? messageOf(gliding.camera, projection) : choices.camera;
    if (!size) return { ...choices, camera };
    const lens = gliding ? camera.projection : projection;
    const fitted = fittedLens(lens, basicsOf(scene).size, size);
    return { ...choices, camera: { ...camera, projection: fitted } };
  }

  private redescribe(): void {
    const { choices, problems } = allowed(
      this.choices,
      this.scene,
      this.description && this.infos(),
    );
    this.choices = choices;
    this.described.send();
    this.replace(choices, problems);
  }

  private replace(wanted: Choices, earlier: string[] = [], byUser = false): void {
    const { choices, problems } = allowed(wanted, this.scene, this.description && this.infos());
    this.gliding = undefined;
    this.set(choices, byUser);
    if (earlier.length + problems.length > 0) this.dropped.send([...earlier, ...problems]);
  }

  private set(choices: Choices, byUser: boolean): void {
    this.choices = choices;
    this.changed.send(byUser);
    this.moved.send();
  }

  private glideTo(camera: Choices["camera"], lag: number): void {
    this.steered.send();
    const from = this.gliding?.camera ?? this.camera;
    if (from && !this.surroundings.prefersNoMotion()) {
      this.gliding = { camera: from, lag, at: this.gliding?.at ?? performance.now() };
      this.stepLater();
    }
    // The camera leaves its path, and the server takes the nearest place on it.
    const parameters = new Map(this.choices.parameters);
    parameters.delete((this.scene && pathOf(this.scene)?.name) ?? "");
    this.set({ ...this.choices, camera, parameters }, true);
  }

  private stepLater(): void {
    cancelAnimationFrame(this.nextFrame);
    this.nextFrame = requestAnimationFrame(() => {
      const { gliding, camera: goal } = this;
      if (!gliding) return;
      const at = performance.now();
      const camera = goal && glide(gliding.camera, goal, (at - gliding.at) / 1000, gliding.lag);
      this.gliding = camera && { ...gliding, camera, at };
      if (camera) this.stepLater();
      this.moved.send();
    });
  }
}
