import { Codec, type VideoFrame as Frame } from "../../gen/afar/v1/stream_pb";
import { VIDEO_FORMATS } from "./codecs";
import { Failure } from "./failure";
import { codecOf } from "./h264";

export interface DecoderListener {
  /** The picture is closed when this returns. */
  decoded(frame: Frame, picture: CanvasImageSource): void;
  /** Every frame given so far is lost, and nothing decodes until a keyframe. */
  failed(why: string): void;
}

export interface Decoder {
  /** False if the frame is of no use, because the keyframe before it is lost. */
  decode(frame: Frame): boolean;
  /** Drops the frames that are under way. */
  close(): void;
}

export function makeDecoder(codec: Codec, listener: DecoderListener): Decoder {
  return codec === Codec.JPEG ? new JpegDecoder(listener) : new WebCodecsDecoder(codec, listener);
}

function deliver(listener: DecoderListener, frame: Frame, picture: VideoFrame | ImageBitmap): void {
  try {
    listener.decoded(frame, picture);
  } finally {
    picture.close();
  }
}

/** Decodes video, and follows changes of size. */
class WebCodecsDecoder implements Decoder {
  private decoder: VideoDecoder | undefined;
  private format = "";
  /** The frames inside the decoder, by their number, which serves as the timestamp. */
  private readonly pending = new Map<number, Frame>();

  constructor(
    private readonly codec: Codec,
    private readonly listener: DecoderListener,
  ) {}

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
    if (this.decoder && this.decoder.state !== "closed") this.decoder.close();
    this.decoder = undefined;
    this.format = "";
    this.pending.clear();
  }

  private configureFor(keyframe: Frame): void {
    const codec =
      this.codec === Codec.H264 ? codecOf(keyframe.data) : VIDEO_FORMATS.get(this.codec);
    if (!codec || !keyframe.size) throw new Error("a keyframe does not state its format");
    const { width, height } = keyframe.size;
    const format = `${codec} ${width}x${height}`;
    if (format === this.format) return;
    this.format = format;
    const decoder: VideoDecoder =
      this.decoder ??
      new VideoDecoder({
        output: (picture) => this.output(picture),
        error: (error) => decoder === this.decoder && this.fail(error),
      });
    this.decoder = decoder;
    decoder.configure({
      codec,
      codedWidth: width + (width % 2),
      codedHeight: height + (height % 2),
      optimizeForLatency: true,
    });
  }

  private output(picture: VideoFrame): void {
    const frame = this.pending.get(picture.timestamp);
    this.pending.delete(picture.timestamp);
    if (frame) deliver(this.listener, frame, picture);
    else picture.close();
  }

  private fail(error: unknown): void {
    this.close();
    this.listener.failed(Failure.fromThrown(error).message);
  }
}

/** Decodes one JPEG file at a time, so that the pictures keep their order. */
class JpegDecoder implements Decoder {
  /** The first is being decoded. */
  private queue: Frame[] = [];

  constructor(private readonly listener: DecoderListener) {}

  decode(frame: Frame): boolean {
    if (this.queue.push(frame) === 1) void this.work(this.queue);
    return true;
  }

  close(): void {
    this.queue = [];
  }

  private async work(queue: Frame[]): Promise<void> {
    for (let frame = queue[0]; frame && queue === this.queue; frame = queue[0]) {
      const file = new Blob([frame.data as Uint8Array<ArrayBuffer>], { type: "image/jpeg" });
      const picture = await createImageBitmap(file).catch((why: unknown) =>
        Failure.fromThrown(why),
      );
      queue.shift();
      if (picture instanceof Failure) {
        if (queue !== this.queue) return;
        this.close();
        this.listener.failed(picture.message);
      } else if (queue === this.queue) {
        deliver(this.listener, frame, picture);
      } else {
        picture.close();
      }
    }
  }
}
