// Chromium, and the pixels that it shows.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

import { create, toBinary } from "@bufbuild/protobuf";
import { type Browser, chromium, type Locator, type Page } from "playwright-core";

import { Adaptation, StreamRequestSchema } from "../../../client/web/gen/afar/v1/stream_pb";

/** A name for loopback that, unlike "localhost", makes no secure context. */
export const INSECURE_HOST = "afar.test";

/** What video coding may cost a picture at rest, as a mean difference out of 255. */
export const CODING_ERROR = 1.5;

export function launchChromium(): Promise<Browser> {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const executablePath =
    process.env.AFAR_CHROMIUM ?? folders.map((each) => join(each, "chromium")).find(existsSync);
  if (!executablePath) throw new Error("there is no chromium on the PATH; set AFAR_CHROMIUM");
  const loopback = ["--no-proxy-server", `--host-resolver-rules=MAP ${INSECURE_HOST} 127.0.0.1`];
  return chromium.launch({
    executablePath,
    args: ["--disable-gpu", "--disable-quic", ...loopback],
  });
}

/**
 * A busy machine looks like a slow link to the server, which would then send coarser pictures. This
 * makes the page's streams ask it not to. Call it before the page loads, and after a Relay's setup.
 */
export async function withoutAdaptation(page: Page): Promise<void> {
  const request = { case: "open", value: { adaptation: Adaptation.NONE } } as const;
  const more = toBinary(StreamRequestSchema, create(StreamRequestSchema, { request }));
  await page.addInitScript(
    (more) => {
      window.WebSocket = class extends WebSocket {
        private sent = 0;
        // Protobuf merges messages that are joined.
        override send(bytes: Uint8Array): void {
          const opens = this.sent++ === 0 && this.url.endsWith("/v1/stream");
          super.send(opens ? Uint8Array.of(...bytes, ...more) : bytes);
        }
      };
    },
    [...more],
  );
}

export type Rgb = [red: number, green: number, blue: number];

/** A page with one viewer, or one viewer of several. */
export type Within = Page | Locator;

export function viewerIn(within: Within): Locator {
  return "goto" in within ? within.locator("afar-view") : within;
}

export class Picture {
  private constructor(
    readonly width: number,
    readonly height: number,
    private readonly rgba: Buffer,
  ) {}

  /** The canvas, once it shows the last frame of the present view. */
  static async shown(within: Within): Promise<Picture> {
    const viewer = viewerIn(within);
    await viewer.locator(":scope[data-picture=converged]").waitFor({ state: "attached" });
    return Picture.now(viewer);
  }

  /** The canvas as it is. */
  static now(within: Within): Promise<Picture> {
    return Picture.read(viewerIn(within), undefined);
  }

  /** A still of the canvas's size, which has not been through the stream or the page's code. */
  static async still(within: Within, query = ""): Promise<Picture> {
    const { url, token } = await viewerIn(within).evaluate((viewer: HTMLElement, query) => {
      const { server, scene, token } = viewer as HTMLElement & Record<string, string>;
      const { width = 0, height = 0 } = viewer.shadowRoot?.querySelector("canvas") ?? {};
      const route = `v1/scenes/${encodeURIComponent(scene ?? "")}/image.png`;
      return { url: `${server ?? ""}${route}?size=${width}x${height}&${query}`, token };
    }, query);
    return Picture.read(viewerIn(within), { url, token });
  }

  static ofFile(within: Within, bytes: Buffer): Promise<Picture> {
    return Picture.read(viewerIn(within), bytes.toString("base64"));
  }

  private static async read(
    viewer: Locator,
    from: { url: string; token: string | undefined } | string | undefined,
  ): Promise<Picture> {
    const { width, height, base64 } = await viewer
      .locator("canvas")
      .evaluate(async (canvas, from) => {
        let source: ImageBitmapSource = canvas as HTMLCanvasElement;
        if (typeof from === "string") {
          source = new Blob([Uint8Array.from(atob(from), (letter) => letter.charCodeAt(0))]);
        } else if (from) {
          const headers: HeadersInit = from.token ? { Authorization: `Bearer ${from.token}` } : {};
          const response = await fetch(from.url, { headers });
          if (!response.ok) throw new Error(await response.text());
          source = await response.blob();
        }
        const bitmap = await createImageBitmap(source);
        const { width, height } = bitmap;
        const context = new OffscreenCanvas(width, height).getContext("2d");
        context?.drawImage(bitmap, 0, 0);
        const reader = new FileReader();
        reader.readAsDataURL(new Blob([context?.getImageData(0, 0, width, height).data ?? ""]));
        await new Promise((loaded) => (reader.onload = loaded));
        return { width, height, base64: (reader.result as string).split(",")[1] ?? "" };
      }, from);
    return new Picture(width, height, Buffer.from(base64, "base64"));
  }

  at(x: number, y: number): Rgb {
    const start = 4 * (Math.floor(y) * this.width + Math.floor(x));
    return [...this.rgba.subarray(start, start + 3)] as Rgb;
  }

  /** The pixels that pass a test: their number, and their middle from the picture's centre. */
  where(passes: (colour: Rgb) => boolean): { count: number; x: number; y: number } {
    let [count, sumX, sumY] = [0, 0, 0];
    for (let y = 0; y < this.height; ++y) {
      for (let x = 0; x < this.width; ++x) {
        if (passes(this.at(x, y))) [count, sumX, sumY] = [count + 1, sumX + x, sumY + y];
      }
    }
    return { count, x: sumX / count - this.width / 2, y: sumY / count - this.height / 2 };
  }

  /** The mean difference of a channel, out of 255. */
  distanceTo(other: Picture): number {
    if (other.rgba.length !== this.rgba.length) throw new Error("the pictures differ in size");
    const sum = this.rgba.reduce((total, x, i) => total + Math.abs(x - (other.rgba[i] ?? 0)), 0);
    return sum / (3 * this.width * this.height);
  }
}

export const isRed = ([red, green]: Rgb) => red > 2 * green + 20;

/** The converged picture, which must be the still of these view options. */
export async function assertShows(within: Within, query: string): Promise<Picture> {
  const picture = await Picture.shown(within);
  const distance = picture.distanceTo(await Picture.still(within, query));
  assert.ok(distance < CODING_ERROR, `the page is ${distance} away from the still of "${query}"`);
  return picture;
}
