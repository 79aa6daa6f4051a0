import type { SceneInfo } from "../gen/afar/v1/scene_pb";
import type { VideoFrame as Frame } from "../gen/afar/v1/stream_pb";
import { Controls } from "./camera/controls";
import { openSocket } from "./gateway";
import type { Failure } from "./stream/failure";
import { Stream } from "./stream/stream";
import { carriedOver, type Choices, defaultChoices, homeCamera, pictureSize, toView } from "./view";

export interface ViewerListener {
  /** The scene has opened, or a new pack has replaced it. */
  described(scene: SceneInfo, choices: Choices): void;
  /** The picture is out of date from now on. */
  changed(byCamera: boolean): void;
  /** `current` says that the frame shows the present choices. */
  drawn(frame: Frame, current: boolean): void;
  rejected(why: string): void;
  ended(failure: Failure): void;
}

/** Each new size costs the server a new encoder, so wait for the window's edge to rest. */
const RESIZE_DELAY_MS = 120;

/** A canvas that shows a scene and moves its camera. It knows nothing of the page around it. */
export class Viewer {
  private readonly context: CanvasRenderingContext2D;
  private stream: Stream | undefined;
  /** The last scene that opened. */
  private scene: { name: string; info: SceneInfo; choices: Choices } | undefined;
  private live = false;
  /** Set while a change waits to be sent. */
  private sendTimer: number | undefined;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly listener: ViewerListener,
  ) {
    const context = canvas.getContext("2d", { alpha: false });
    if (!context) throw new Error("the browser gave the page no canvas to draw on");
    this.context = context;
    new Controls(canvas, {
      move: (change) => this.scene && this.choose({ camera: change(this.scene.choices.camera) }),
      reset: () => this.resetCamera(),
    });
    new ResizeObserver(() => {
      clearTimeout(this.sendTimer);
      this.sendTimer = undefined;
      this.sendAfter(RESIZE_DELAY_MS, false);
    }).observe(canvas);
  }

  /** Starts a new stream. Opening the same scene again keeps the view. */
  open(name: string): void {
    this.close();
    this.stream = new Stream(openSocket(), name, {
      described: (scene) => {
        const earlier = this.scene?.name === name ? this.scene.choices : undefined;
        const choices = earlier ? carriedOver(earlier, scene) : defaultChoices(scene);
        this.scene = { name, info: scene, choices };
        this.live = true;
        this.listener.described(scene, choices);
        this.sendAfter(0, false);
      },
      picture: (frame, picture, newest) => {
        this.draw(frame, picture);
        this.listener.drawn(frame, newest && this.sendTimer === undefined);
      },
      rejected: (why) => this.listener.rejected(why),
      ended: (failure) => {
        this.close();
        this.listener.ended(failure);
      },
    });
  }

  /** Ends the stream, and keeps its view and its last picture. */
  close(): void {
    this.stream?.close();
    this.stream = undefined;
    this.live = false;
  }

  choose(change: Partial<Choices>): void {
    if (!this.scene || !this.live) return;
    const { choices } = this.scene;
    const parameters = { ...choices.parameters, ...change.parameters };
    this.scene.choices = { ...choices, ...change, parameters };
    if (choices.path && change.parameters?.[choices.path.name] !== undefined) {
      const camera = homeCamera(this.scene.info, this.scene.choices);
      this.scene.choices = { ...this.scene.choices, camera };
    }
    this.sendAfter(0, "camera" in change);
  }

  resetCamera(): void {
    if (this.scene) this.choose({ camera: homeCamera(this.scene.info, this.scene.choices) });
  }

  // Changes that come together go as one view.
  private sendAfter(milliseconds: number, byCamera: boolean): void {
    if (!this.live) return;
    this.listener.changed(byCamera);
    this.sendTimer ??= window.setTimeout(() => {
      this.sendTimer = undefined;
      if (!this.scene || !this.live) return;
      const box = { width: this.canvas.clientWidth, height: this.canvas.clientHeight };
      this.stream?.show(toView(this.scene.choices, pictureSize(box, devicePixelRatio)));
    }, milliseconds);
  }

  private draw(frame: Frame, picture: VideoFrame): void {
    const size = frame.size ?? this.canvas;
    const { width, height } = frame.viewSize ?? size;
    if (this.canvas.width !== width || this.canvas.height !== height) {
      this.canvas.width = width;
      this.canvas.height = height;
    }
    // The video's padding to even sides is left out. A slow link's smaller picture is stretched.
    this.context.drawImage(picture, 0, 0, size.width, size.height, 0, 0, width, height);
  }
}
