import { create, fromBinary, type MessageInitShape, toBinary } from "@bufbuild/protobuf";

import type { SceneInfo } from "../../gen/afar/v1/scene_pb";
import {
  type Codec,
  type StreamOpened,
  StreamRequestSchema,
  type StreamResponse,
  StreamResponseSchema,
  type VideoFrame as Frame,
} from "../../gen/afar/v1/stream_pb";
import type { View } from "../../gen/afar/v1/view_pb";
import { codecName } from "./codecs";
import { type Decoder, makeDecoder } from "./decoder";
import { Code, Failure } from "./failure";
import type { Journey } from "./latency";

/** A frame that has been drawn. */
export interface Shown {
  readonly frame: Frame;
  /** Whether it answers the last view sent. */
  readonly newest: boolean;
  /** If it is its view's first. */
  readonly journey: Journey | undefined;
}

export interface StreamListener {
  opened(opened: StreamOpened): void;
  /** The stream is ready for views, or a new pack has replaced its scene. */
  described(scene: SceneInfo): void;
  /** The picture is closed when this returns. */
  draw(frame: Frame, picture: CanvasImageSource): void;
  shown(shown: Shown): void;
  /** The last view sent was bad. The stream goes on. */
  rejected(why: string): void;
  /** The last call, unless the stream is closed first. */
  ended(failure: Failure): void;
}

/** The socket never opened. Browsers do not tell a page why. */
export class Unreached extends Failure {
  constructor() {
    super(
      Code.UNAVAILABLE,
      "the gateway did not accept the connection: it may be behind a proxy that does not pass " +
        "on WebSockets and the Host header",
    );
  }
}

/** The browser's decoder keeps failing. */
export class Undecodable extends Failure {
  constructor(
    readonly codec: Codec,
    why: string,
  ) {
    super(Code.INTERNAL, `the browser could not decode ${codecName(codec)}: ${why}`);
  }
}

/** Keyframes that may fail in a row before decoding is given up. */
const DECODER_TRIES = 3;
/** A server that lives sends a heartbeat after three seconds. */
const SILENCE_MS = 10_000;

/** One live stream of one scene: views go in, and decoded pictures come out. */
export class Stream {
  private decoder: Decoder | undefined;
  private viewNumber = 0n;
  private frameNumber = 0n;
  private failures = 0;
  private silence: number | undefined;
  /** Of the views that have had no frame yet, by number. */
  private readonly sentAt = new Map<bigint, number>();
  private readonly receivedAt = new WeakMap<Frame, number>();

  /** `codecs` are found while the socket connects. */
  constructor(
    private readonly socket: WebSocket,
    scene: string,
    codecs: Promise<Codec[]>,
    private readonly listener: StreamListener,
  ) {
    socket.onclose = () => this.end(new Unreached());
    socket.onopen = async () => {
      const lost = new Failure(Code.UNAVAILABLE, "the connection to the gateway was lost");
      socket.onclose = () => this.end(lost);
      this.send({ case: "open", value: { scene, codecs: await codecs } });
    };
    socket.onmessage = ({ data }: MessageEvent<ArrayBuffer>) => {
      this.awaitSignOfLife();
      try {
        this.onResponse(fromBinary(StreamResponseSchema, new Uint8Array(data)));
      } catch (error) {
        this.end(Failure.fromThrown(error));
      }
    };
    this.awaitSignOfLife();
  }

  /** Does nothing until the stream has opened. */
  show(view: View): void {
    if (!this.decoder) return;
    this.sentAt.set(++this.viewNumber, performance.now());
    this.send({ case: "view", value: { viewNumber: this.viewNumber, view } });
  }

  close(): void {
    this.socket.onopen = this.socket.onmessage = this.socket.onclose = null;
    this.socket.close();
    this.decoder?.close();
    clearTimeout(this.silence);
  }

  private awaitSignOfLife(): void {
    clearTimeout(this.silence);
    this.silence = window.setTimeout(() => {
      this.end(new Failure(Code.UNAVAILABLE, "the server has been silent for ten seconds"));
    }, SILENCE_MS);
  }

  private send(request: MessageInitShape<typeof StreamRequestSchema>["request"]): void {
    if (this.socket.readyState !== WebSocket.OPEN) return;
    this.socket.send(toBinary(StreamRequestSchema, create(StreamRequestSchema, { request })));
  }

  private acknowledge(frameNumber: bigint): void {
    this.send({ case: "ack", value: { frameNumber } });
  }

  private onResponse({ response }: StreamResponse): void {
    switch (response.case) {
      case "opened":
        this.decoder = makeDecoder(response.value.codec, {
          decoded: (frame, picture) => this.onDecoded(frame, picture),
          failed: (why) => this.onDecoderFailed(response.value.codec, why),
        });
        this.listener.opened(response.value);
        this.onDescribed(response.value.scene);
        break;
      case "sceneReplaced":
        this.onDescribed(response.value.scene);
        break;
      case "heartbeat":
        this.send({ case: "heartbeat", value: {} });
        break;
      case "frame":
        this.frameNumber = response.value.frameNumber;
        this.receivedAt.set(response.value, performance.now());
        if (!this.decoder?.decode(response.value)) this.acknowledge(this.frameNumber);
        break;
      case "rejected":
        this.takeSentAt(response.value.viewNumber);
        if (response.value.viewNumber !== this.viewNumber) break;
        this.listener.rejected(response.value.message);
        break;
      case "ended":
        this.end(Failure.fromEnded(response.value));
        break;
      case undefined: // A newer server's message.
    }
  }

  private onDescribed(scene: SceneInfo | undefined): void {
    if (!scene) throw new Error("the server did not describe the scene");
    this.listener.described(scene);
  }

  /** When an answered view was sent. The server has skipped those before it. */
  private takeSentAt(viewNumber: bigint): number | undefined {
    const sent = this.sentAt.get(viewNumber);
    for (const number of this.sentAt.keys()) {
      if (number > viewNumber) break;
      this.sentAt.delete(number);
    }
    return sent;
  }

  // Acknowledging only now lets a slow decoder slow the server, so no delay builds up.
  private onDecoded(frame: Frame, picture: CanvasImageSource): void {
    const decoded = performance.now();
    this.failures = 0;
    this.acknowledge(frame.frameNumber);
    this.listener.draw(frame, picture);
    const sent = this.takeSentAt(frame.viewNumber);
    const received = this.receivedAt.get(frame) ?? decoded;
    const first = sent !== undefined && frame.serverMilliseconds > 0;
    const journey = first ? { sent, received, decoded, drawn: performance.now() } : undefined;
    this.listener.shown({ frame, newest: frame.viewNumber === this.viewNumber, journey });
  }

  private onDecoderFailed(codec: Codec, why: string): void {
    if (++this.failures === DECODER_TRIES) {
      this.end(new Undecodable(codec, why));
      return;
    }
    this.acknowledge(this.frameNumber);
    this.send({ case: "keyframe", value: {} });
  }

  private end(failure: Failure): void {
    this.close();
    this.listener.ended(failure);
  }
}
