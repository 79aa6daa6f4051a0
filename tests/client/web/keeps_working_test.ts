// What the viewer does when the browser, the link or the server lets it down.

import assert from "node:assert/strict";
import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";

import { create } from "@bufbuild/protobuf";
import type { Page } from "playwright-core";

import { SizeSchema } from "../../../client/web/gen/afar/v1/geometry_pb";
import { Codec } from "../../../client/web/gen/afar/v1/stream_pb";
import { Afar, MARKUP_NAME } from "./afar";
import { assertShows, INSECURE_HOST, isRed, Picture } from "./browser";
import { Relay } from "./relay";
import { enterToken, eventually } from "./site";
import { assign, drag, PILLAR, press, recorded, TURNED, Viewing } from "./viewing";

async function assertCodec(page: Page, name: string): Promise<void> {
  await page.keyboard.press("i");
  await page.getByRole("definition").getByText(name, { exact: true }).waitFor();
  await page.keyboard.press("i");
}

/** A headless tab is never hidden, so this says what the browser would. */
function setVisibility(page: Page, value: DocumentVisibilityState): Promise<void> {
  return page.evaluate((value) => {
    Object.defineProperty(document, "visibilityState", { value, configurable: true });
    document.dispatchEvent(new Event("visibilitychange"));
  }, value);
}

describe("the video", () => {
  const viewing = new Viewing();

  for (const codec of ["VP9", "AV1"]) {
    it(`is ${codec} if the server has no other, at any size`, async () => {
      const { url } = await viewing.serve([`--codecs=hevc,${codec.toLowerCase()},jpeg`]);
      await viewing.visit(url + PILLAR, async (page) => {
        await assertShows(page, "");
        await page.setViewportSize({ width: 333, height: 251 });
        await page.locator("canvas[width='333']").waitFor();
        await assertShows(page, "");
        await assertCodec(page, codec);
      });
    });
  }

  it("is JPEG on plain HTTP, where copying and presenting work too", async () => {
    const { url } = await viewing.serve([`--allow-host=${INSECURE_HOST}`]);
    await viewing.visit(url.replace("127.0.0.1", INSECURE_HOST) + PILLAR, async (page) => {
      assert.equal(await page.evaluate("isSecureContext || 'VideoDecoder' in window"), false);
      await page
        .getByRole("status")
        .getByText(/as JPEG.*localhost or over HTTPS/)
        .waitFor();
      await press(page, "Dismiss");
      await assertShows(page, "");
      await drag(page, 120, 0);
      await assertShows(page, TURNED);
      await assertCodec(page, "JPEG");
      await press(page, "Share");
      await press(page, "Copy");
      await page.getByRole("button", { name: "Copied" }).waitFor();
      await page.evaluate(() => document.body.appendChild(document.createElement("input")).focus());
      await page.keyboard.press("ControlOrMeta+V");
      const link = await page.getByLabel("Link to this view").inputValue();
      assert.equal(await page.locator("body > input").inputValue(), link);
      await press(page, "Start presenting");
      await page.getByText("Presenting to 0 spectators").waitFor();
    });
  });

  for (const [codec, script] of [
    ["H.264", ""],
    ["JPEG", "delete window.VideoDecoder"],
  ] as const) {
    it(`recovers from a frame of ${codec} that does not decode`, async () => {
      const relay = new Relay();
      const prepare = (page: Page) =>
        Promise.all([relay.prepare(page), page.addInitScript(script)]);
      const steps = async (page: Page) => {
        await Picture.shown(page);
        let [spoilt, keyframesAsked] = [0, 0];
        relay.onRequest = ({ request }) => void (request.case === "keyframe" && ++keyframesAsked);
        relay.onResponse = ({ response }) => {
          // A slice that names no parameter set.
          const junk = Uint8Array.of(0, 0, 1, 0x41, 0x98, 0x01, 0xff, 0xff);
          if (response.case === "frame" && spoilt++ === 0) response.value.data = junk;
          return true;
        };
        await page.getByLabel("Output").selectOption("Shadow");
        await assertShows(page, "aov=shadow");
        assert.deepEqual([keyframesAsked, relay.openedAt.length], [1, 1]);
        await assertCodec(page, codec);
      };
      await viewing.visit(PILLAR, steps, { prepare });
    });
  }

  it("takes the next codec if one that the browser claims never decodes, and says so", async () => {
    const relay = new Relay();
    let codec = Codec.UNSPECIFIED;
    relay.onResponse = ({ response }) => {
      if (response.case === "opened") codec = response.value.codec;
      if (response.case === "frame" && codec === Codec.H264) response.value.data = Uint8Array.of(1);
      return true;
    };
    const steps = async (page: Page) => {
      await page.getByText("come as VP9, since the browser could not decode H.264").waitFor();
      await assertShows(page, "");
    };
    await viewing.visit(PILLAR, steps, { prepare: relay.prepare });
  });

  it("is stretched when a slow link makes it smaller, and returns to full size", async () => {
    const relay = new Relay();
    const steps = async (page: Page) => {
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
      await assign(page, { view: "" });
      const picture = await Picture.shown(page);
      const small = picture.where(isRed);
      assert.deepEqual([picture.width, picture.height], [480, 360]);
      assert.ok(Math.abs(small.count / full.count - 1) < 0.1, `${small.count} of ${full.count}`);
      assert.ok(Math.hypot(small.x - full.x, small.y - full.y) < 1.5);
      relay.onRequest = () => undefined;
      await assign(page, { view: "" });
      await assertShows(page, "");
    };
    await viewing.visit(PILLAR, steps, { prepare: relay.prepare });
  });
});

describe("the stream", () => {
  const viewing = new Viewing();

  it("says when the server stops, and resumes the same view through a lone gateway", async () => {
    const server = await viewing.serve([]);
    const gateway = viewing.site.keep(await Afar.gateway(server));
    await viewing.visit(gateway.url + PILLAR, async (page) => {
      await page.getByRole("slider", { name: "Sun" }).fill("0.25");
      await Picture.shown(page);
      await drag(page, 120, 0);
      await server.stop();
      await page.getByRole("heading", { name: "Reconnecting" }).waitFor();
      assert.equal(await page.locator("afar-view").getAttribute("data-picture"), null);
      await viewing.serve([], server.grpc);
      await assertShows(page, `param=sun=0.25&${TURNED}`);
      assert.equal(await page.getByRole("alert").count(), 0);
    });
  });

  it("stays alive when idle, and is given up when silent", async () => {
    const relay = new Relay();
    const steps = async (page: Page) => {
      await Picture.shown(page);
      const errors = await recorded<{ message: string }>(page, "afar-error");
      // Four of them take longer than either side waits for a sign of life.
      let heartbeats = 0;
      relay.onRequest = ({ request }) => void (request.case === "heartbeat" && ++heartbeats);
      await eventually(() => assert.ok(heartbeats >= 4));
      assert.equal(relay.openedAt.length, 1);
      // Not even the server's farewell arrives, so only the page can end this.
      relay.onResponse = () => relay.openedAt.length > 1;
      await eventually(async () => assert.match((await errors())[0]?.message ?? "", /silent/));
      await assertShows(page, "");
      assert.equal(relay.openedAt.length, 2);
    };
    await viewing.visit(PILLAR, steps, { prepare: relay.prepare });
  });

  it("waits for a place on a full server, which a hidden tab gives up", async () => {
    const { url } = await viewing.serve(["--max-viewers=1"]);
    await viewing.visit(url + PILLAR, async (first) => {
      await Picture.shown(first);
      await drag(first, 120, 0);
      await viewing.visit(url + PILLAR, async (second) => {
        await second.getByRole("heading", { name: "The server is full" }).waitFor();
        await setVisibility(first, "hidden");
        await assertShows(second, "");
      });
      await assign(first, { view: `${TURNED}&aov=shadow` });
      await setVisibility(first, "visible");
      await assertShows(first, `${TURNED}&aov=shadow`);
    });
  });

  it("waits for as long as the server asks", async () => {
    const relay = new Relay();
    let refusedAt: number | undefined;
    relay.onResponse = (message) => {
      if (relay.openedAt.length > 1) return true;
      refusedAt ??= performance.now();
      const value = { $typeName: "afar.v1.StreamEnded", code: 8, message: "full" } as const;
      message.response = { case: "ended", value: { ...value, retryAfterMilliseconds: 1500 } };
      return true;
    };
    const steps = async (page: Page) => {
      await assertShows(page, "");
      assert.ok((relay.openedAt[1] ?? 0) - (refusedAt ?? Infinity) >= 1500);
    };
    await viewing.visit(PILLAR, steps, { prepare: relay.prepare });
  });

  it("follows a pack that replaces its scene, and says what it could not keep", async () => {
    const { scenes, site } = viewing;
    const folder = mkdtempSync(join(scenes.folder, "served-"));
    scenes.publish("pillar", join(folder, "pillar.afar"));
    const { url } = site.keep(await Afar.serve(folder, ["--log-level=error"]));
    await viewing.visit(`${url}${PILLAR}&mode=voxel`, async (page) => {
      await Picture.shown(page);
      await drag(page, 120, 0);
      await Picture.shown(page);
      scenes.publish(MARKUP_NAME, join(folder, "pillar.afar"));
      await page.getByText("the scene has no voxel mode").waitFor();
      await page.getByRole("slider", { name: "Time" }).waitFor();
      await assertShows(page, `${TURNED}&target=0,0,0`);
    });
  });

  it("asks for a token over TLS, and keeps it out of URLs", async () => {
    const token = "right.token_0123456789~-";
    const { url } = await viewing.serve(viewing.scenes.lockedWith(token));
    const urls: string[] = [];
    const prepare = (page: Page) => {
      page.on("request", (request) => urls.push(request.url()));
      page.on("websocket", (socket) => urls.push(socket.url()));
    };
    const steps = async (page: Page) => {
      await page.getByRole("heading", { name: "Enter your token" }).waitFor();
      await assign(page, { token: "not a token" });
      await page.getByRole("alert").getByText("16 to 256 characters").waitFor();
      await enterToken(page, "wrong-token-0123456789");
      await page.getByRole("heading", { name: "refused that token" }).waitFor();
      await enterToken(page, token);
      await assertShows(page, "set=shadow.enabled=false");
      await page.mouse.click(240, 150);
      await page.getByRole("status").getByText("pillar").waitFor();
      await press(page, "Save a still");
      await Promise.all([page.waitForEvent("download"), press(page, "Save")]);
      await page.reload();
      await assertShows(page, "set=shadow.enabled=false");
      assert.ok(urls.some((each) => each.startsWith("wss:")));
      assert.ok(!urls.some((each) => each.includes("0123456789")));
    };
    const link = `${url}${PILLAR}&set=shadow.enabled=false`;
    await viewing.visit(link, steps, { prepare, ignoreHTTPSErrors: true });
  });
});
