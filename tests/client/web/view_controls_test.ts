// The viewer's sliders, switches and panels in Chromium, against the real server.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { describe, it } from "node:test";

import type { Page } from "playwright-core";

import type { View } from "../../../client/web/gen/afar/v1/view_pb";
import { assertShows, CODING_ERROR, isRed, Picture } from "./browser";
import { Relay } from "./relay";
import { eventually } from "./site";
import { assertNear, drag, optionOf, PILLAR, press, propertyOf, STAGE, Viewing } from "./viewing";

const slider = (page: Page, name: string) => page.getByRole("slider", { name, exact: true });
const sized = (page: Page, width: number, height: number) =>
  page.locator(`canvas[width="${width}"][height="${height}"]`).waitFor();

describe("the viewer", () => {
  const viewing = new Viewing();

  it("fills the window with the default view, in the still's colours", () =>
    viewing.visit(PILLAR, async (page) => {
      const picture = await assertShows(page, "");
      assert.deepEqual([picture.width, picture.height], [480, 360]);
      const still = await Picture.still(page);
      const top = still.where(isRed);
      for (const [x, y] of [
        [240 + top.x, 180 + top.y - 10],
        [30, 300],
      ] as const) {
        assertNear(picture.at(x, y), still.at(x, y), 3);
      }
    }));

  it("follows the window's size, its pixel ratio and the cap", () =>
    viewing.visit(PILLAR, async (page) => {
      await Picture.shown(page);
      await page.setViewportSize({ width: 533, height: 301 });
      await sized(page, 533, 301);
      await assertShows(page, "");
      const session = await page.context().newCDPSession(page);
      const metrics = { width: 533, height: 301, deviceScaleFactor: 2, mobile: false };
      await session.send("Emulation.setDeviceMetricsOverride", metrics);
      // Under emulation, Chromium looks at media queries again only when something else changes.
      await page.emulateMedia({ colorScheme: "dark" });
      await sized(page, 1066, 602);
      await press(page, "Settings");
      await page.getByLabel("Resolution cap").selectOption("960x540");
      await sized(page, 958, 541);
      await assertShows(page, "");
    }));

  it("spans an upright window's width with the field of view", async () => {
    // tan(30 degrees) times 5/3.
    const widened = `fov=${(360 / Math.PI) * Math.atan((5 / 3) * Math.tan(Math.PI / 6))}`;
    const steps = async (page: Page) => void (await assertShows(page, widened));
    await viewing.visit(`${PILLAR}&fov=60`, steps, { viewport: { width: 240, height: 400 } });
  });

  it("moves the shadow with the sun's slider, and plays the day", () =>
    viewing.visit(PILLAR, async (page) => {
      const shadowAt = async (sun: string) => {
        await slider(page, "Sun").fill(sun);
        const picture = await assertShows(page, `param=sun=${sun}`);
        const [lit] = picture.at(240, 350);
        return picture.where((colour) => !isRed(colour) && colour[0] < 0.75 * lit).x;
      };
      const [evening, morning] = [await shadowAt("0.75"), await shadowAt("0.25")];
      assert.ok(morning * evening < 0 && Math.abs(morning - evening) > 80, `${morning} ${evening}`);
      const before = await Picture.shown(page);
      await press(page, "Play sun");
      await eventually(async () =>
        assert.ok(Number(await slider(page, "Sun").inputValue()) > 0.33),
      );
      await press(page, "Pause sun");
      const after = await assertShows(page, await propertyOf(page, "view"));
      assert.ok(after.distanceTo(before) > CODING_ERROR);
    }));

  it("follows a camera parameter as the server does, and shows units and labels", () =>
    viewing.visit(PILLAR, async (page) => {
      const start = await Picture.shown(page);
      await slider(page, "Turn").fill("117");
      await page.getByText("117°").waitFor();
      assert.ok((await assertShows(page, "param=turn=117")).distanceTo(start) > CODING_ERROR);
      await slider(page, "Ground").fill("1");
      assert.equal(await slider(page, "Ground").getAttribute("aria-valuetext"), "slate");
      await assertShows(page, "param=turn=117&param=ground=1");
      // A drag starts from the camera's place on its path.
      await drag(page, 120, 0);
      await assertShows(page, `param=turn=${117 - 180 / Math.PI}&param=ground=1`);
    }));

  it("scrubs and plays an animation, or one of several", () =>
    viewing.visit(`${STAGE}&camera=plan`, async (page) => {
      // A metre is 90 pixels, and the red square slides one in a second, from x = -1.
      const redX = async () => [((await Picture.shown(page)).where(isRed).x + 0.5) / 90];
      await slider(page, "Time").fill("1.5");
      await page.getByText("1.50 s").waitFor();
      assertNear(await redX(), [0.5], 0.02);
      await page.getByLabel("Animation").selectOption("drift");
      assertNear(await redX(), [-1], 0.02);
      await page.getByLabel("Animation").selectOption("slide");
      assert.equal(await slider(page, "Time").getAttribute("max"), "2");
      await page.locator("canvas").press("Space");
      // It has gone round.
      await eventually(async () => assert.ok(((await optionOf(page, "time"))[0] ?? 9) < 1.4));
      await press(page, "Pause time");
      const [time = NaN] = await optionOf(page, "time");
      assertNear(await redX(), [time - 1], 0.02);
    }));

  it("switches mode and output", () =>
    viewing.visit(PILLAR, async (page) => {
      const mesh = await Picture.shown(page);
      await page.getByRole("radio", { name: "Voxel" }).check();
      assert.ok((await assertShows(page, "mode=voxel")).distanceTo(mesh) > CODING_ERROR);
      await page.getByRole("radio", { name: "Mesh" }).check();
      // A grey output: without a GPU, Chromium gets the blue of strong colours wrong.
      await page.getByLabel("Output").selectOption("Shadow");
      assert.deepEqual((await assertShows(page, "aov=shadow")).at(30, 300), [255, 255, 255]);
    }));

  it("has a control for each kind of setting, with the scene's own values", () =>
    viewing.visit(PILLAR, async (page) => {
      const first = await Picture.shown(page);
      await press(page, "Settings");
      const group = (name: string) => page.getByRole("group", { name, exact: true });
      const samples = group("Refine").getByRole("spinbutton", { name: "Samples" });
      assert.equal(await samples.inputValue(), "4");
      assert.equal(await group("Tone").getByRole("combobox").inputValue(), "1");
      await group("Tone").getByText("Applied on top of the metered exposure").waitFor();
      await slider(page, "Exposure stops").fill("-1.5");
      await group("Tone").getByRole("combobox").selectOption("linear");
      await group("Shadow").getByRole("switch", { name: "Enabled" }).uncheck();
      for (const text of ["2", "70000"]) {
        await samples.fill(text);
        await samples.press("Enter");
      }
      const query = "set=tone.exposure_stops=-1.5&set=tone.curve=linear&set=shadow.enabled=false";
      assert.equal(await propertyOf(page, "view"), `${query}&set=refine.samples=2`);
      assert.ok((await assertShows(page, `${query}&spp=2`)).distanceTo(first) > 10);
      await press(page, "Reset the settings");
      await assertShows(page, "");

      const planes = group("Glare").getByRole("slider", { name: "Vitreous planes" });
      assert.equal(await planes.count(), 0);
      await group("Glare").getByText(/^\d+ more$/).click();
      await planes.waitFor();

      assert.equal(await group("Voxel").count(), 0);
      await press(page, "Close");
      await page.getByRole("radio", { name: "Voxel" }).check();
      await press(page, "Settings");
      await group("Voxel").waitFor();
    }));

  it("offers and sends a setting that it has never heard of", async () => {
    const number = { kind: "SETTING_KIND_NUMBER", min: -4, max: 4, description: "<img src=x>" };
    const settings = [
      // The server knows these field numbers as the exposure.
      { ...number, path: "future.dimmer", field_numbers: [6, 2] },
      { ...number, path: "future.glow", field_numbers: [99, 7] },
    ];
    const relay = new Relay();
    let sent: View | undefined;
    relay.onRequest = ({ request }) =>
      void (request.case === "view" && (sent = request.value.view));
    const prepare = async (page: Page) => {
      const json = { groups: [{ name: "future", settings }] };
      await page.route("**/v1/settings", (route) => route.fulfill({ json }));
      await relay.prepare(page);
    };
    const steps = async (page: Page) => {
      await assertShows(page, "set=tone.exposure_stops=-1");
      await press(page, "Settings");
      await slider(page, "Dimmer").fill("-2");
      await slider(page, "Glow").fill("1.5");
      await assertShows(page, "set=tone.exposure_stops=-2");
      // Five bytes: field 7 as a float, which is 0x3fc00000.
      const unknown = sent?.settings?.$unknown?.map(({ no, data }) => [no, ...data]);
      assert.deepEqual(unknown, [[99, 5, 0x3d, 0, 0, 0xc0, 0x3f]]);
    };
    await viewing.visit(`${PILLAR}&set=future.dimmer=-1`, steps, { prepare });
  });

  it("saves the server's own still, and can give one up", () =>
    viewing.visit(`${STAGE}&camera=corner&time=1`, async (page) => {
      await Picture.shown(page);
      await press(page, "Save a still");
      const save = async () => {
        const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Save")]);
        const picture = await Picture.ofFile(page, await readFile(await download.path()));
        return { name: download.suggestedFilename(), picture };
      };
      const { name, picture } = await save();
      assert.equal(name, "z-img-src-x-100-480x360.png");
      assert.equal(picture.distanceTo(await Picture.still(page, "camera=corner&time=1")), 0);
      await page.getByRole("combobox", { name: "Size" }).selectOption("960 × 720");
      await page.getByRole("combobox", { name: "Format" }).selectOption("JPEG");
      const large = await save();
      assert.deepEqual([large.name.slice(-11), large.picture.width], ["960x720.jpg", 960]);

      await page.route("**/image.jpg*", () => undefined);
      await press(page, "Save");
      await page.getByRole("progressbar").waitFor();
      await Promise.all([page.waitForEvent("requestfailed"), press(page, "Cancel")]);
      await page.getByText("Cancelled.").waitFor();
    }));

  it("goes to full screen and back", () =>
    viewing.visit(PILLAR, async (page) => {
      await press(page, "Full screen");
      await page.locator("afar-view:fullscreen").waitFor();
      await assertShows(page, "");
      await press(page, "Leave full screen");
      await page.locator("afar-view:not(:fullscreen)").waitFor();
    }));

  it("gives the stream's figures, and parts that add up to the latency", () =>
    // A view of its own, since a shared frame has no stages of drawing.
    viewing.visit(`${PILLAR}&time=1`, async (page) => {
      await Picture.shown(page);
      await page.keyboard.press("i");
      const overlay = page.getByRole("region", { name: "Statistics" });
      const names = await overlay.getByRole("term").allTextContents();
      const values = await overlay.getByRole("definition").allTextContents();
      const figures = Object.fromEntries(names.map((name, i) => [name, values[i] ?? ""]));
      assert.match(figures["Frame rate"] ?? "", /^[\d.]+ fps$/);
      assert.match(figures.Bitrate ?? "", /^[\d.]+ Mbit\/s$/);
      const facts = ["Size", "Samples", "Codec", "Encoder", "Back end"].map(
        (name) => figures[name],
      );
      assert.deepEqual(facts, ["480 × 360", "4, at rest", "H.264", "libx264", "cpu"]);
      for (const part of ["Network", "Server wait", "Visibility", "Encode", "Decode", "Draw"]) {
        assert.ok(names.includes(part), part);
      }
      const [total = NaN, ...parts] = values.slice(names.indexOf("Latency")).map(parseFloat);
      assertNear([parts.reduce((a, b) => a + b)], [total], 0.5 * (parts.length + 1));
    }));

  it("fits a phone: each control is named, in the window, large and not covered", async () => {
    const steps = async (page: Page) => {
      await Picture.shown(page);
      const faults = await page
        .locator("afar-view :is(button, select, input):visible")
        .evaluateAll((controls: HTMLInputElement[]) =>
          controls.flatMap((control) => {
            const { left, right, top, bottom, width, height } = control.getBoundingClientRect();
            const root = control.getRootNode() as ShadowRoot;
            const name =
              control.ariaLabel ?? control.labels?.[0]?.textContent ?? control.textContent;
            const good =
              name &&
              Math.min(width, height) >= 40 &&
              Math.min(left, top, innerWidth - right, innerHeight - bottom) >= 0 &&
              root.elementFromPoint(left + width / 2, top + height / 2) === control;
            return good ? [] : [control.outerHTML];
          }),
        );
      assert.deepEqual(faults, []);
      assert.ok((await page.getByRole("button").count()) >= 10);
    };
    const phone = { viewport: { width: 360, height: 640 }, hasTouch: true, isMobile: true };
    await viewing.visit(PILLAR, steps, phone);
  });
});
