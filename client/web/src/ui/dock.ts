import type { DescEnum } from "@bufbuild/protobuf";

import type { SceneInfo } from "../../gen/afar/v1/scene_pb";
import { AovSchema, type Mode, ModeSchema } from "../../gen/afar/v1/view_pb";
import { aovOf, modeOf, pathOf } from "../view/choices";
import { animationOf } from "../view/playback";
import { shortName } from "../view/values";
import type { Viewer } from "../viewer/viewer";
import { element, onChoice } from "./dom";
import { iconButton } from "./icons";
import { labelOf } from "./text";
import { TrackSlider } from "./track_slider";

/** The camera menu's entry for a camera that is neither the default nor one of the file's. */
const FREE = "free";

function nameOf(type: DescEnum, value: number): string {
  const name = shortName(type, value);
  return name === "id" ? "Object ID" : labelOf(name);
}

/** The controls under the picture. They follow the protocol's enums and the scene's description. */
export class Dock {
  readonly root: HTMLElement;
  private readonly tracks = element("div", { className: "tracks" });
  private readonly switches = element("div", { className: "switches" });
  private readonly modes = element("div", { className: "modes", role: "radiogroup" });
  private readonly output = element("select", { ariaLabel: "Output", title: "Output" });
  private readonly camera = element("select", { ariaLabel: "Camera", title: "Camera" });
  private readonly animation = element("select", { ariaLabel: "Animation", title: "Animation" });
  private readonly fold = iconButton("fold", "Controls", () => this.toggleFold());
  private sliders: TrackSlider[] = [];
  private radios = new Map<Mode, HTMLInputElement>();
  private scene: SceneInfo | undefined;

  constructor(private readonly viewer: Viewer) {
    const { state, playback, screen } = viewer;
    this.modes.ariaLabel = "Mode";
    for (const { number } of AovSchema.values.slice(1)) {
      this.output.add(new Option(nameOf(AovSchema, number), String(number)));
    }
    onChoice(this.output, (aov) => state.choose({ aov: Number(aov) }), screen.canvas);
    onChoice(this.camera, (name) => state.goToCamera(name.slice(1)), screen.canvas);
    onChoice(this.animation, (animation) => state.choose({ animation }), screen.canvas);
    this.switches.append(this.modes, this.output, this.camera, this.animation);
    this.root = element(
      "div",
      { className: "dock panel", hidden: true },
      this.tracks,
      this.switches,
      this.fold,
    );

    state.described.listen(() => this.describe());
    state.changed.listen(() => this.update());
    playback.changed.listen(() => this.update());
    screen.resized.listen(() => this.showFold());
  }

  private describe(): void {
    const { scene } = this.viewer.state;
    if (scene === this.scene) return;
    this.scene = scene;
    this.root.hidden = !scene;
    if (!scene) return;

    const { playback } = this.viewer;
    this.sliders = playback.tracks.map((track) => new TrackSlider(track, playback));
    this.tracks.replaceChildren(...this.sliders.map(({ root }) => root));

    this.radios = new Map(scene.modes.map((mode) => [mode, this.radio(mode)]));
    this.modes.replaceChildren(
      ...[...this.radios].map(([mode, radio]) =>
        element("label", {}, radio, nameOf(ModeSchema, mode)),
      ),
    );
    this.modes.hidden = scene.modes.length < 2;

    // Names may be anything, so a mark sets their entries apart.
    const free = Object.assign(new Option("Free camera", FREE), { hidden: true, disabled: true });
    const cameras = scene.cameras.map(({ name }) => new Option(name, `:${name}`));
    this.camera.replaceChildren(free, new Option("Default camera", ":"), ...cameras);
    this.camera.hidden = cameras.length === 0;

    const all = scene.defaultView?.animation ? [] : [new Option("All animations", "")];
    const animations = scene.animations.map(({ name }) => new Option(name, name));
    this.animation.replaceChildren(...all, ...animations);
    this.animation.hidden = animations.length < 2;
    this.showFold();
  }

  private radio(mode: Mode): HTMLInputElement {
    const onchange = () => this.viewer.state.choose({ mode });
    return element("input", { type: "radio", name: "mode", onchange });
  }

  private update(): void {
    const { scene, choices } = this.viewer.state;
    if (!scene) return;
    const { name, eye, target, worldFromCamera, cameraFromWorld } = choices.camera;
    const free = !!(eye ?? target) || worldFromCamera.length + cameraFromWorld.length > 0;
    this.camera.value = free ? FREE : `:${name}`;
    this.output.value = String(aovOf(scene, choices));
    this.animation.value = animationOf(scene, choices);
    for (const [mode, radio] of this.radios) radio.checked = mode === modeOf(scene, choices);
    // A camera that has left its path has no place on it, so that slider stays where it was.
    const offPath = free || name ? pathOf(scene)?.name : undefined;
    for (const slider of this.sliders) slider.update(slider.track.name === offPath);
  }

  // The style sheet folds the dock in a low box, until the user says otherwise.
  private toggleFold(): void {
    this.root.dataset.folded = String(this.fold.ariaExpanded === "true");
    this.showFold();
  }

  private showFold(): void {
    this.fold.ariaExpanded = String(getComputedStyle(this.switches).display !== "none");
  }
}
