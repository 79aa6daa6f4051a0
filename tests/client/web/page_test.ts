// The page in Chromium, against the real server. What it shows is compared with stills.

import assert from "node:assert/strict";
import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, it } from "node:test";

import { create } from "@bufbuild/protobuf";
import type { Browser, Page } from "playwright-core";

import { SizeSchema } from "../../../client/web/gen/afar/v1/geometry_pb";
import { StreamEndedSchema } from "../../../client/web/gen/afar/v1/stream_pb";
import { Afar, MARKUP_NAME, Scenes } from "./afar";
import { launchChromium, Picture, type Rgb } from "./browser";
import { Relay } from "./relay";

/** What video coding may cost a picture at rest, as a mean difference out of 255. */
const CODING_ERROR = 1.5;

const isRed = ([red, green]: Rgb) => red > 2 * green + 20;

async function assertShows(page: Page, query: string): Promise<Picture> {
  const picture = await Picture.shown(page);
  const distance = picture.distanceTo(await Picture.still(page, query));
  assert.ok(distance < CODING_ERROR, `the page is ${distance} away from the still of "${query}"`);
  return picture;
}

async function drag(page: Page, x: number, y: number, button: "left" | "right"): Promise<void> {
  await page.mouse.move(40, 100);
  await page.mouse.down({ button });
  await page.mouse.move(40 + x, 100 + y, { steps: 4 });
  await page.mouse.up({ button });
}

describe("the page", () => {
  let scenes: Scenes;
  let server: Afar;
  let browser: Browser;

  before(async () => {
    scenes = new Scenes();
    server = await Afar.serve(scenes.packs);
    browser = await launchChromium();
  });

  after(async () => {
    await server.stop();
    scenes.remove();
    await browser.close();
  });

  /** Runs `steps` in a new 480x360 page, which must throw nothing and break no security policy. */
  async function inPage(steps: (page: Page) => Promise<void>, url = server.url): Promise<void> {
    const viewport = { width: 480, height: 360 };
    const page = await browser.newPage({ viewport, ignoreHTTPSErrors: true });
    const problems: string[] = [];
    page.on("pageerror", (error) => problems.push(error.message));
    page.on("console", (line) => /Policy|Trusted/.test(line.text()) && problems.push(line.text()));
    try {
      await page.goto(url);
      await steps(page);
      assert.deepEqual(problems, []);
    } finally {
      await page.close();
    }
  }

  it("fills the window with the default view, in the still's colours", () =>
    inPage(async (page) => {
      const picture = await assertShows(page, "");
      assert.deepEqual([picture.width, picture.height], [480, 360]);
      const still = await Picture.still(page);
      const top = still.where(isRed);
      for (const [x, y] of [[240 + top.x, 180 + top.y - 10], [30, 300]] as const) {
        const [got, want] = [picture.at(x, y), still.at(x, y)];
        const worst = Math.max(...got.map((value, i) => Math.abs(value - (want[i] ?? 0))));
        assert.ok(worst <= 3, `${got.join()} is not ${want.join()}`);
      }
      assert.match(await page.locator("#status").innerText(), /\d fps/);
    }));

  it("orbits with a drag, and resets", () =>
    inPage(async (page) => {
      const first = await Picture.shown(page);
      // A third of the shorter side is one radian.
      await drag(page, 120, 0, "left");
      const turned = await assertShows(page, `eye=${-2 * Math.sin(1)},7,${2 * Math.cos(1)}`);
      assert.ok(turned.distanceTo(first) > CODING_ERROR);
      await page.getByRole("button", { name: "Reset" }).click();
      await assertShows(page, "");
    }));

  it("pans, zooms and flies", () =>
    inPage(async (page) => {
      const pillar = async () => (await Picture.shown(page)).where(isRed);
      const first = await pillar();
      await page.mouse.move(40, 100);
      await page.mouse.wheel(0, 500);
      await page.locator("#hint.learnt").waitFor({ state: "attached" });
      const far = await pillar();
      assert.ok(far.count < first.count / 3);
      // The pillar stands nearer than the target, so it goes a little further than the pointer.
      await drag(page, 100, 0, "right");
      const panned = await pillar();
      assert.ok(panned.x > 100 && panned.x < 120, `it moved to ${panned.x}`);
      // However slow the browser's frames, a key moves the camera for as long as it was down.
      await page.evaluate("window.requestAnimationFrame = () => 0");
      await page.keyboard.press("KeyS", { delay: 300 });
      assert.ok((await pillar()).count < 0.95 * panned.count);
    }));

  it("moves the shadow with the sun slider", () =>
    inPage(async (page) => {
      const shadowAt = async (sun: string) => {
        await page.getByRole("slider", { name: "Sun" }).fill(sun);
        const picture = await assertShows(page, `param=sun=${sun}`);
        const [lit] = picture.at(240, 350);
        return picture.where((colour) => !isRed(colour) && colour[0] < 0.75 * lit).x;
      };
      const [morning, evening] = [await shadowAt("0.25"), await shadowAt("0.75")];
      assert.ok(morning * evening < 0 && Math.abs(morning - evening) > 80, `${morning} ${evening}`);
    }));

  it("follows a camera parameter as the server does, and names discrete values", () =>
    inPage(async (page) => {
      const start = await Picture.shown(page);
      await page.getByRole("slider", { name: "Turn" }).fill("117");
      assert.ok((await assertShows(page, "param=turn=117")).distanceTo(start) > CODING_ERROR);
      await page.getByRole("slider", { name: "Ground" }).fill("1");
      await page.getByText("slate").waitFor();
      await assertShows(page, "param=turn=117&param=ground=1");
    }));

  it("switches mode and output", () =>
    inPage(async (page) => {
      const mesh = await Picture.shown(page);
      await page.getByRole("radio", { name: "Voxel" }).check();
      assert.ok((await assertShows(page, "mode=voxel")).distanceTo(mesh) > CODING_ERROR);
      await page.getByRole("radio", { name: "Mesh" }).check();
      // A grey output: without a GPU, Chromium gets the blue of strong colours wrong (docs/web.md).
      await page.getByLabel("Output").selectOption("Shadow");
      assert.deepEqual((await assertShows(page, "aov=shadow")).at(30, 300), [255, 255, 255]);
    }));

  it("follows a resize to an odd size", () =>
    inPage(async (page) => {
      await Picture.shown(page);
      await page.setViewportSize({ width: 533, height: 301 });
      await page.locator("canvas[width='533'][height='301']").waitFor();
      await assertShows(page, "");
    }));

  it("switches scene, and keeps a name with markup as text", () =>
    inPage(async (page) => {
      await Picture.shown(page);
      await page.getByRole("combobox", { name: "Scene" }).selectOption({ label: MARKUP_NAME });
      await Picture.shown(page);
      await page.reload();
      assert.ok((await Picture.shown(page)).where(isRed).count > 1000);
      assert.equal(await page.title(), `${MARKUP_NAME} – Afar`);
      assert.equal(await page.getByRole("slider").count(), 0);
      assert.equal(await page.getByRole("radio", { name: "Voxel" }).count(), 0);
      assert.equal(await page.locator("img[src=x]").count(), 0);
    }));

  it("names a scene that is not there, and offers the others", () =>
    inPage(async (page) => {
      await page.getByRole("alert").filter({ hasText: "'<i>gone'" }).waitFor();
      await page.getByRole("combobox", { name: "Scene" }).selectOption("pillar");
      await assertShows(page, "");
    }, `${server.url}?scene=<i>gone`));

  it("recovers from a frame that does not decode", () =>
    inPage(async (page) => {
      await Picture.shown(page);
      await page.evaluate(() => {
        const decode = Object.getOwnPropertyDescriptor(VideoDecoder.prototype, "decode") ?? {};
        VideoDecoder.prototype.decode = () => {
          Object.defineProperty(VideoDecoder.prototype, "decode", decode);
          throw new Error("the decoder was lost");
        };
      });
      await page.getByLabel("Output").selectOption("Albedo");
      await assertShows(page, "aov=albedo");
    }));

  it("says so in a browser without WebCodecs", () =>
    inPage(async (page) => {
      await page.addInitScript("delete window.VideoDecoder");
      await page.reload();
      await page.getByRole("alert").filter({ hasText: "no WebCodecs" }).waitFor();
    }));

  it("says when the server stops, and resumes the same view through a lone gateway", async () => {
    let own = await Afar.serve(scenes.packs);
    const gateway = await Afar.gateway(own);
    try {
      await inPage(async (page) => {
        await page.getByRole("slider", { name: "Sun" }).fill("0.25");
        await drag(page, 120, 0, "left");
        await Picture.shown(page);
        await own.stop();
        await page.getByRole("heading", { name: "Reconnecting" }).waitFor();
        own = await Afar.serve(scenes.packs, [], own.grpc);
        await assertShows(page, `param=sun=0.25&eye=${-2 * Math.sin(1)},7,${2 * Math.cos(1)}`);
      }, gateway.url);
    } finally {
      await Promise.all([own.stop(), gateway.stop()]);
    }
  });

  it("keeps an idle stream alive, and gives up a silent one", () =>
    inPage(async (page) => {
      const relay = await Relay.into(page);
      await Picture.shown(page);
      // Longer than either side waits for a sign of life.
      await page.waitForTimeout(11_000);
      assert.equal(relay.openedAt.length, 1);
      // Not even the server's farewell arrives, so only the page can end this.
      relay.onResponse = () => relay.openedAt.length > 1;
      // The notice shows only until the next picture, which may be sooner than the next look.
      await page.getByText("silent for ten seconds").waitFor({ state: "attached" });
      await assertShows(page, "");
      assert.equal(relay.openedAt.length, 2);
    }));

  it("waits for as long as a full server asks", () =>
    inPage(async (page) => {
      const relay = await Relay.into(page);
      await Picture.shown(page);
      let refusedAt: number | undefined;
      relay.onResponse = (message) => {
        if (refusedAt !== undefined) return true;
        refusedAt = performance.now();
        const value = create(StreamEndedSchema, { code: 8, message: "full", retryAfterMs: 2000 });
        message.response = { case: "ended", value };
        return true;
      };
      await page.getByLabel("Output").selectOption("Albedo");
      await page.getByRole("heading", { name: "Waiting for a place" }).waitFor();
      await assertShows(page, "aov=albedo");
      assert.ok((relay.openedAt[1] ?? 0) - (refusedAt ?? Infinity) >= 2000);
    }));

  it("stretches the smaller frames of a slow link, and returns to full size", () =>
    inPage(async (page) => {
      const relay = await Relay.into(page);
      const full = (await Picture.shown(page)).where(isRed);
      relay.onRequest = ({ request }) => {
        if (request.case !== "view" || !request.value.view) return;
        request.value.view.size = create(SizeSchema, { width: 241, height: 181 });
      };
      relay.onResponse = ({ response }) => {
        if (response.case !== "frame") return true;
        response.value.viewSize = create(SizeSchema, { width: 480, height: 360 });
        return true;
      };
      await page.getByRole("button", { name: "Reset" }).click();
      const picture = await Picture.shown(page);
      const small = picture.where(isRed);
      assert.deepEqual([picture.width, picture.height], [480, 360]);
      assert.ok(Math.abs(small.count / full.count - 1) < 0.1, `${small.count} of ${full.count}`);
      assert.ok(Math.hypot(small.x - full.x, small.y - full.y) < 1.5);
      relay.onRequest = () => undefined;
      await page.getByRole("button", { name: "Reset" }).click();
      await assertShows(page, "");
    }));

  it("waits for a first scene, and follows a pack that replaces it", async () => {
    const folder = mkdtempSync(join(scenes.folder, "served-"));
    const own = await Afar.serve(folder);
    try {
      await inPage(async (page) => {
        await page.getByRole("heading", { name: "There are no scenes yet" }).waitFor();
        scenes.publish("pillar", join(folder, "pillar.afar"));
        await page.getByRole("radio", { name: "Voxel" }).check();
        await drag(page, 120, 0, "left");
        await Picture.shown(page);
        scenes.publish(MARKUP_NAME, join(folder, "pillar.afar"));
        await page.getByRole("radio", { name: "Voxel" }).waitFor({ state: "detached" });
        await assertShows(page, `eye=${-2 * Math.sin(1)},7,${2 * Math.cos(1)}`);
      }, own.url);
    } finally {
      await own.stop();
    }
  });

  it("asks for a token over TLS, and keeps it for the tab and out of URLs", async () => {
    const token = "right.token_0123456789~-";
    const own = await Afar.serve(scenes.packs, scenes.lockedWith(token));
    try {
      await inPage(async (page) => {
        const urls: string[] = [];
        page.on("request", (request) => urls.push(request.url()));
        page.on("websocket", (socket) => urls.push(socket.url()));
        await page.getByRole("heading", { name: "Enter your token" }).waitFor();
        await page.getByLabel("Token").fill("wrong-token-0123456789");
        await page.keyboard.press("Enter");
        await page.getByRole("heading", { name: "refused that token" }).waitFor();
        await page.getByLabel("Token").fill(token);
        await page.getByRole("button", { name: "Connect" }).click();
        await Picture.shown(page);
        await page.reload();
        assert.ok((await Picture.shown(page)).where(isRed).count > 1000);
        assert.ok(urls.some((url) => url.startsWith("wss:")));
        assert.ok(!urls.some((url) => url.includes("0123456789")));
      }, own.url);
    } finally {
      await own.stop();
    }
  });
});
