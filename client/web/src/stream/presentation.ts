import { create, fromBinary, type MessageInitShape, toBinary } from "@bufbuild/protobuf";

import {
  PresentationRequestSchema,
  PresentationResponseSchema,
  type PresentationState,
} from "../../gen/afar/v1/presentation_pb";
import type { View } from "../../gen/afar/v1/view_pb";
import { type Gateway, sceneRoute } from "../gateway";
import { Backoff } from "./backoff";
import { Code, Failure } from "./failure";

type Request = MessageInitShape<typeof PresentationRequestSchema>["request"];

const SEARCH_PAUSE_MS = 500;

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
    this.cancelRetry();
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
      if (response.case === "state") this.onState(response.value);
    };
  }

  // Behind a balancer, the presenter may be at another gateway. So whoever misses them dials again.
  private onState(state: PresentationState): void {
    if (state.hasPresenter) {
      this.cancelRetry();
      this.backoff.reset();
    } else if (this.retryTimer === undefined) {
      this.connectAfter(SEARCH_PAUSE_MS);
    }
    this.listener.state(state);
  }

  private connectAfter(leastMs: number): void {
    this.retryTimer = window.setTimeout(() => {
      this.close();
      this.connect();
    }, this.backoff.next(leastMs));
  }

  private cancelRetry(): void {
    clearTimeout(this.retryTimer);
    this.retryTimer = undefined;
  }

  private fail(failure: Failure): void {
    this.close();
    if (!failure.mayPass) {
      this.listener.ended(failure);
      return;
    }
    this.connectAfter(failure.retryAfterMilliseconds);
    this.listener.state(undefined);
  }
}
