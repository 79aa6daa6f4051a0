import { create, fromBinary, type MessageInitShape, toBinary } from "@bufbuild/protobuf";

import type { SceneInfo } from "../../gen/afar/v1/scene_pb";
import {
  Codec,
  StreamRequestSchema,
  type StreamResponse,
  StreamResponseSchema,
  type VideoFrame as Frame,
} from "../../gen/afar/v1/stream_pb";
import type { View } from "../../gen/afar/v1/view_pb";
import { Decoder } from "./decoder";
import { Code, Failure } from "./failure";

export interface StreamListener {
  /** The stream is ready for views, or a new pack has replaced its scene. */
  described(scene: SceneInfo): void;
  /** `newest` says that it answers the last view sent. Draw the picture before returning. */
  picture(frame: Frame, picture: VideoFrame, newest: boolean): void;
  /** The last view sent was bad. The stream goes on. */
  rejected(why: string): void;
  /** The last call, unless the stream is closed first. */
  ended(failure: Failure): void;
}

/** Keyframes that may fail in a row before decoding is given up. */
const DECODER_TRIES = 3;
/** A server that lives sends a heartbeat after three seconds. */
const SILENCE_MS = 10_000;

/** One live stream of one scene: views go in, and decoded pictures come out. */
export class Stream {
  private readonly decoder = new Decoder({
    decoded: (frame, picture) => this.onDecoded(frame, picture),
    failed: (why) => this.onDecoderFailed(why),
  });
  private viewNumber = 0n;
  private frameNumber = 0n;
  private failures = 0;
  private silence: number | undefined;

  constructor(
    private readonly socket: WebSocket,
    scene: string,
    private readonly listener: StreamListener,
  ) {
    this.socket.binaryType = "arraybuffer";
    // Browsers do not tell a page why a WebSocket failed.
    let whyClosed =
      "the gateway did not accept the connection: it may be down, or behind a proxy that does " +
      "not pass on WebSockets and the Host header";
    this.socket.onopen = () => {
      whyClosed = "the connection to the gateway was lost";
      this.send({ case: "open", value: { scene, codecs: [Codec.H264] } });
    };
    this.socket.onclose = () => this.end(new Failure(Code.UNAVAILABLE, whyClosed));
    this.socket.onmessage = ({ data }: MessageEvent<ArrayBuffer>) => {
      this.awaitSignOfLife();
      try {
        this.onResponse(fromBinary(StreamResponseSchema, new Uint8Array(data)));
      } catch (error) {
        this.end(Failure.fromThrown(error));
      }
    };
    this.awaitSignOfLife();
  }

  show(view: View): void {
    this.send({ case: "view", value: { viewNumber: ++this.viewNumber, view } });
  }

  close(): void {
    this.socket.onopen = this.socket.onmessage = this.socket.onclose = null;
    this.socket.close();
    this.decoder.close();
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
      case "sceneReplaced":
        if (!response.value.scene) throw new Error("the server did not describe the scene");
        this.listener.described(response.value.scene);
        break;
      case "heartbeat":
        this.send({ case: "heartbeat", value: {} });
        break;
      case "frame":
        this.frameNumber = response.value.frameNumber;
        if (!this.decoder.decode(response.value)) this.acknowledge(this.frameNumber);
        break;
      case "rejected":
        if (response.value.viewNumber !== this.viewNumber) break;
        this.listener.rejected(response.value.message);
        break;
      case "ended":
        this.end(Failure.fromEnded(response.value));
        break;
      case undefined: // A newer server's message.
    }
  }

  // Acknowledging only now lets a slow decoder slow the server, so no delay builds up.
  private onDecoded(frame: Frame, picture: VideoFrame): void {
    this.failures = 0;
    this.acknowledge(frame.frameNumber);
    this.listener.picture(frame, picture, frame.viewNumber === this.viewNumber);
  }

  private onDecoderFailed(why: string): void {
    if (++this.failures === DECODER_TRIES) {
      this.end(new Failure(Code.INTERNAL, `the browser could not decode the video: ${why}`));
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
