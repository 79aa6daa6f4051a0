import {
  type DescribeSettingsResponse,
  DescribeSettingsResponseSchema,
} from "../../gen/afar/v1/setting_info_pb";
import { Codec } from "../../gen/afar/v1/stream_pb";
import type { View } from "../../gen/afar/v1/view_pb";
import { type Gateway, TOKEN_SYNTAX } from "../gateway";
import { Backoff } from "./backoff";
import { codecName, decodableCodecs, whyJpeg } from "./codecs";
import { Code, Failure } from "./failure";
import { Stream, type StreamListener, Undecodable, Unreached } from "./stream";

export interface ConnectionListener extends Omit<StreamListener, "ended"> {
  /** With a failure, the stream works but the server will not describe its settings. */
  settings(description: DescribeSettingsResponse | Failure): void;
  /** The stream's codec is not the first choice. The clause says which it is, and why. */
  fellBack(why: string): void;
  /** The stream has ended. If the failure may pass, another attempt follows. */
  failed(failure: Failure): void;
}

/** A stream that is opened again whenever that may help, with the server's settings beside it. */
export class Connection {
  private readonly backoff = new Backoff();
  /** The codecs that the browser claims but failed to decode, with the cause. */
  private readonly broken = new Map<Codec, string>();
  private stream: Stream | undefined;
  private retryTimer: number | undefined;

  /** It connects at once. */
  constructor(
    private readonly gateway: Gateway,
    private readonly scene: string,
    private readonly listener: ConnectionListener,
  ) {
    this.connect();
  }

  show(view: View): void {
    this.stream?.show(view);
  }

  /** For good. The listener hears nothing more. */
  close(): void {
    clearTimeout(this.retryTimer);
    this.stream?.close();
    this.stream = undefined;
  }

  private connect(): void {
    const { gateway, listener } = this;
    let socket: WebSocket;
    try {
      if (gateway.token && !new RegExp(`^${TOKEN_SYNTAX}$`).test(gateway.token)) {
        const rule = "a token has 16 to 256 characters: letters, digits, '.', '_', '~' and '-'";
        throw new Failure(Code.UNAUTHENTICATED, rule);
      }
      socket = gateway.socket("v1/stream");
    } catch (error) {
      this.retryTimer = window.setTimeout(() => this.fail(Failure.fromThrown(error)));
      return;
    }
    const settings = gateway
      .get("v1/settings", DescribeSettingsResponseSchema)
      .catch((error: unknown) => Failure.fromThrown(error));
    let offered: Codec[] = [];
    const codecs = decodableCodecs().then((found) => {
      offered = found.filter((codec) => !this.broken.has(codec));
      return [...offered, Codec.JPEG];
    });
    const afterSettings = (next: (answer: DescribeSettingsResponse | Failure) => void) => {
      void settings.then((answer) => stream === this.stream && next(answer));
    };
    const stream: Stream = new Stream(socket, this.scene, codecs, {
      ...listener,
      opened: (opened) => {
        listener.opened(opened);
        const broken = [...this.broken.values()].at(-1);
        const why = broken ?? (opened.codec === Codec.JPEG && whyJpeg(offered));
        if (why) listener.fellBack(`the pictures come as ${codecName(opened.codec)}, since ${why}`);
        afterSettings((got) => {
          if (got instanceof Failure && got.mayPass) this.fail(got);
          else listener.settings(got);
        });
      },
      shown: (shown) => {
        this.backoff.reset();
        listener.shown(shown);
      },
      ended: (failure) => {
        // Unlike a WebSocket, a request that fails says why.
        if (!(failure instanceof Unreached)) this.fail(failure);
        else afterSettings((got) => this.fail(got instanceof Failure ? got : failure));
      },
    });
    this.stream = stream;
  }

  private fail(failure: Failure): void {
    this.close();
    if (failure instanceof Undecodable && failure.codec !== Codec.JPEG) {
      this.broken.set(failure.codec, failure.message);
      this.connect();
      return;
    }
    if (failure.mayPass) {
      const wait = this.backoff.next(failure.retryAfterMilliseconds);
      this.retryTimer = window.setTimeout(() => this.connect(), wait);
    }
    this.listener.failed(failure);
  }
}
