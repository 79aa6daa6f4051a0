import { create, fromBinary, type MessageInitShape, toBinary } from "@bufbuild/protobuf";

import {
  PresentationRequestSchema,
  PresentationResponseSchema,
  type PresentationState,
} from "../../gen/afar/v1/gateway_pb";
import type { View } from "../../gen/afar/v1/view_pb";
import { type Gateway, sceneRoute } from "../gateway";
import { Backoff } from "./backoff";
import { Code, Failure } from "./failure";

type Request = MessageInitShape<typeof PresentationRequestSchema>["request"];

export interface PresentationListener {
  /** Undefined while the connection is lost. */
  state(state: PresentationState | undefined): void;
  view(view: View): void;
  /** The last call: trying again would not help. */
  ended(failure: Failure): void;
}

/** A presenter's or a spectator's socket, which reconnects in the same role. */
export class Presentation {
  private readonly backoff = new Backoff();
  private socket: WebSocket | undefined;
  private retryTimer: number | undefined;
  private newest: View | undefined;

  constructor(
    private readonly gateway: Gateway,
    private readonly scene: string,
    private readonly role: { case: "present" | "follow"; value: string },
    private readonly listener: PresentationListener,
  ) {
    this.connect();
  }

  /** For a presenter. The newest view is sent again after each reconnect. */
  show(view: View): void {
    this.newest = view;
    this.send({ case: "view", value: view });
  }

  close(): void {
    clearTimeout(this.retryTimer);
    if (!this.socket) return;
    this.socket.onopen = this.socket.onmessage = this.socket.onclose = null;
    this.socket.close();
  }

  private send(request: Request): void {
    if (this.socket?.readyState !== WebSocket.OPEN) return;
    const message = create(PresentationRequestSchema, { request });
    this.socket.send(toBinary(PresentationRequestSchema, message));
  }

  private connect(): void {
    const socket = (this.socket = this.gateway.socket(sceneRoute(this.scene, "presentation")));
    socket.onopen = () => {
      this.send(this.role);
      if (this.newest) this.show(this.newest);
    };
    socket.onclose = () => this.fail(new Failure(Code.UNAVAILABLE, "the connection was lost"));
    socket.onmessage = ({ data }: MessageEvent<ArrayBuffer>) => {
      const { response } = fromBinary(PresentationResponseSchema, new Uint8Array(data));
      if (response.case === "view") this.listener.view(response.value);
      if (response.case === "ended") this.fail(Failure.fromEnded(response.value));
      if (response.case === "state") {
        this.backoff.reset();
        this.listener.state(response.value);
      }
    };
  }

  private fail(failure: Failure): void {
    this.close();
    if (!failure.mayPass) {
      this.listener.ended(failure);
      return;
    }
    const wait = this.backoff.next(failure.retryAfterMs);
    this.retryTimer = window.setTimeout(() => this.connect(), wait);
    this.listener.state(undefined);
  }
}
