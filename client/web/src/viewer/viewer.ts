import { create } from "@bufbuild/protobuf";

import { type PickResponse, PickResponseSchema } from "../../gen/afar/v1/pick_pb";
import { DescribeSettingsResponseSchema } from "../../gen/afar/v1/setting_info_pb";
import type { StreamOpened } from "../../gen/afar/v1/stream_pb";
import type { Spot } from "../camera/camera";
import { type Gateway, sceneRoute } from "../gateway";
import { Connection } from "../stream/connection";
import { Code, Failure } from "../stream/failure";
import type { Shown } from "../stream/stream";
import { Signal } from "../ui/signal";
import { Playback } from "../view/playback";
import { ViewState } from "../view/view_state";
import { Screen } from "./screen";

/** A scene on a gateway. An empty name is a server's only scene. */
export interface Source {
  readonly gateway: Gateway;
  readonly scene: string;
}

/** Each new size costs the server a new encoder, so wait for the box's edge to rest. */
const RESIZE_DELAY_MS = 120;

/** Keeps a canvas showing a view, for as long as it is seen. It has no controls. */
export class Viewer {
  readonly screen = new Screen();
  readonly state = new ViewState(this.screen);
  readonly playback = new Playback(this.state);

  /** There is no picture, and an attempt to get one begins. */
  readonly opening = new Signal();
  readonly opened = new Signal<[StreamOpened]>();
  readonly shown = new Signal<[Shown]>();
  readonly pictureChanged = new Signal();
  readonly fellBack = new Signal<[why: string]>();
  readonly rejected = new Signal<[why: string]>();
  readonly settingsRefused = new Signal<[Failure]>();
  readonly failed = new Signal<[Failure]>();

  /** Undefined while the canvas shows nothing, or what a lost stream left. */
  picture: "refining" | "converged" | undefined;
  private wanted: Source | undefined;
  private connection: Connection | undefined;
  /** Whether the stream takes views. */
  private live = false;
  /** Set while a change waits to be sent. */
  private sendTimer: number | undefined;

  constructor() {
    let size = "";
    this.state.moved.listen(() => this.sendAfter(0));
    this.screen.sightChanged.listen(() => this.followSight());
    this.screen.resized.listen(() => {
      const last = size;
      size = JSON.stringify(this.screen.size());
      if (size === last) return;
      this.cancelSend();
      this.sendAfter(RESIZE_DELAY_MS);
    });
  }

  /** With the scene's own name, once the server has said it. */
  get source(): Source | undefined {
    return this.wanted && { ...this.wanted, scene: this.state.scene?.name ?? this.wanted.scene };
  }

  /** Starts anew, and keeps the view. */
  open(source = this.wanted): void {
    this.close();
    this.wanted = source;
    this.opening.send();
    this.followSight();
  }

  close(): void {
    this.wanted = undefined;
    this.followSight();
    this.setPicture(undefined);
  }

  /** What the picture shows at a spot. */
  async pick({ right, down }: Spot): Promise<PickResponse> {
    const { source } = this;
    if (!source) throw new Failure(Code.UNAVAILABLE, "no scene is open");
    const size = this.screen.size();
    const shorter = Math.min(size.width, size.height);
    const pixel = (side: number, offset: number) =>
      Math.min(Math.max(Math.floor(side / 2 + offset * shorter), 0), side - 1);
    const query = `pixel=${pixel(size.width, right)},${pixel(size.height, down)}`;
    const route = `${sceneRoute(source.scene, "pick")}?${query}&${this.state.query(size)}`;
    return source.gateway.get(route, PickResponseSchema);
  }

  // A pause closes the stream: its place on the server goes to someone who looks, and no decoder
  // is left for the browser to take back.
  private followSight(): void {
    if (this.wanted && this.screen.isSeen) {
      this.connection ??= this.connect(this.wanted);
    } else {
      this.connection?.close();
      this.connection = undefined;
      this.setLive(false);
    }
  }

  private connect({ gateway, scene }: Source): Connection {
    if (this.picture) this.setPicture("refining");
    return new Connection(gateway, scene, {
      opened: (opened) => this.opened.send(opened),
      fellBack: (why) => this.fellBack.send(why),
      settings: (answer) => {
        const refused = answer instanceof Failure;
        this.state.describeSettings(refused ? create(DescribeSettingsResponseSchema) : answer);
        if (refused) this.settingsRefused.send(answer);
      },
      described: (info) => {
        this.state.describeScene(info);
        this.setLive(true);
        this.sendAfter(0);
      },
      draw: (frame, picture) => this.screen.draw(frame, picture),
      shown: (shown) => {
        const newest = shown.newest && this.sendTimer === undefined && !this.state.isGliding;
        this.setPicture(newest && shown.frame.converged ? "converged" : "refining");
        this.shown.send({ ...shown, newest });
      },
      rejected: (why) => this.rejected.send(why),
      failed: (failure) => {
        this.setLive(false);
        this.setPicture(undefined);
        this.failed.send(failure);
      },
    });
  }

  private setLive(live: boolean): void {
    this.live = live;
    this.playback.pause(!live);
    if (!live) this.cancelSend();
  }

  private setPicture(picture: Viewer["picture"]): void {
    if (picture === this.picture) return;
    this.picture = picture;
    this.pictureChanged.send();
  }

  private cancelSend(): void {
    clearTimeout(this.sendTimer);
    this.sendTimer = undefined;
  }

  // Changes that come together go as one view.
  private sendAfter(milliseconds: number): void {
    if (this.picture) this.setPicture("refining");
    if (!this.live) return;
    this.sendTimer ??= window.setTimeout(() => {
      this.sendTimer = undefined;
      if (this.state.isReady) this.connection?.show(this.state.view(this.screen.size()));
    }, milliseconds);
  }
}
