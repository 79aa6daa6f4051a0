import type { VideoFrame as Frame } from "../../gen/afar/v1/stream_pb";
import { codecOf } from "./h264";

export interface DecoderListener {
  /** The picture is closed when this returns. */
  decoded(frame: Frame, picture: VideoFrame): void;
  /** Every frame given so far is lost, and nothing decodes until a keyframe. */
  failed(why: string): void;
}

/** Why this browser cannot show a stream, if it cannot. */
export async function whyCannotDecode(): Promise<string | undefined> {
  if (!window.isSecureContext) {
    return (
      "Browsers decode video only for pages from localhost or over HTTPS. Open this page " +
      "through an SSH tunnel, or start the server with --tls-cert and --tls-key."
    );
  }
  if (!("VideoDecoder" in window)) {
    return "It has no WebCodecs. Chrome, Edge, Firefox 130 and Safari 16.4 do.";
  }
  const { supported } = await VideoDecoder.isConfigSupported({ codec: "avc1.42c01f" });
  return supported ? undefined : "It has no H.264 decoder.";
}

/** Decodes H.264 with WebCodecs, and follows changes of size. */
export class Decoder {
  private decoder: VideoDecoder | undefined;
  private format = "";
  /** The frames inside the decoder, by their number, which serves as the timestamp. */
  private readonly pending = new Map<number, Frame>();

  constructor(private readonly listener: DecoderListener) {}

  /** False if the frame is of no use, because the keyframe before it is lost. */
  decode(frame: Frame): boolean {
    try {
      if (frame.keyframe) this.configureFor(frame);
      if (!this.decoder) return false;
      const timestamp = Number(frame.frameNumber);
      this.pending.set(timestamp, frame);
      const type = frame.keyframe ? "key" : "delta";
      this.decoder.decode(new EncodedVideoChunk({ type, timestamp, data: frame.data }));
    } catch (error) {
      this.fail(error);
    }
    return true;
  }

  close(): void {
    if (this.decoder?.state === "configured") this.decoder.close();
    this.decoder = undefined;
    this.format = "";
    this.pending.clear();
  }

  private configureFor(keyframe: Frame): void {
    const codec = codecOf(keyframe.data);
    if (!codec || !keyframe.size) throw new Error("a keyframe does not state its format");
    const { width, height } = keyframe.size;
    const format = `${codec} ${width}x${height}`;
    if (format === this.format) return;
    this.format = format;
    this.decoder ??= new VideoDecoder({
      output: (picture) => this.output(picture),
      error: (error) => this.fail(error),
    });
    this.decoder.configure({
      codec,
      codedWidth: width + (width % 2),
      codedHeight: height + (height % 2),
      optimizeForLatency: true,
    });
  }

  private output(picture: VideoFrame): void {
    const frame = this.pending.get(picture.timestamp);
    this.pending.delete(picture.timestamp);
    try {
      if (frame) this.listener.decoded(frame, picture);
    } finally {
      picture.close();
    }
  }

  private fail(error: unknown): void {
    this.close();
    this.listener.failed(error instanceof Error ? error.message : String(error));
  }
}
