// Uploads in Chromium, against the real server. Drops come from the browser's own input path.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";

import type { Page } from "playwright-core";

import { BLUE, boxGlb, boxObj, GREEN, paintMtl, RED } from "./box_files";
import { Picture } from "./browser";
import { ADMIN_TOKEN, assertHue, enterToken, eventually, MARKUP, Site, VIEWER_TOKEN } from "./site";
import { press } from "./viewing";

/** Drags files or folders over the window, and gives what lets go of them. */
async function drag(page: Page, ...files: string[]): Promise<() => Promise<unknown>> {
  await page.getByRole("heading", { name: "Scenes", exact: true }).waitFor();
  const input = await page.context().newCDPSession(page);
  const event = { x: 200, y: 200, data: { items: [], files, dragOperationsMask: 1 } };
  await input.send("Input.dispatchDragEvent", { type: "dragEnter", ...event });
  await input.send("Input.dispatchDragEvent", { type: "dragOver", ...event });
  return () => input.send("Input.dispatchDragEvent", { type: "drop", ...event });
}

async function drop(page: Page, ...files: string[]): Promise<void> {
  await (await drag(page, ...files))();
}

async function pickByKeyboard(page: Page, button: string, files: string | string[]): Promise<void> {
  const chooser = page.waitForEvent("filechooser");
  await page.getByRole("button", { name: button }).press("Enter");
  await (await chooser).setFiles(files);
}

const nameField = (page: Page) => page.getByRole("textbox", { name: "Name" });

async function assertLandsIn(page: Page, scene: string, hue: "red" | "green" | "blue") {
  const picture = await Picture.shown(page);
  assertHue(picture.at(picture.width / 2, picture.height / 2), hue);
  assert.equal(new URL(page.url()).searchParams.get("scene"), scene);
  assert.equal(await page.locator("dialog.upload").count(), 0);
}

/** A list that grows by the last part of each WebSocket's route. */
function socketsOf(page: Page): string[] {
  const routes: string[] = [];
  page.on("websocket", (socket) => routes.push(socket.url().replace(/.*\//, "")));
  return routes;
}

describe("an upload", () => {
  const site = new Site();
  const uploads = (scene: string) => site.path(`store/.uploads/files/${scene}`);
  const stored = (scene: string) => join(uploads(scene), readdirSync(uploads(scene)).join());
  const inspect = (scene: string) =>
    JSON.parse(site.afar("inspect", `store/${scene}.afar`, "--json")) as {
      modes: string[];
      bounds: { min: { y: number }; max: { y: number } };
    };

  /** Of a green box, whose gloss gives a turntable much to do. */
  const startLongBake = async (page: Page) => {
    const mtl = site.write("gloss.mtl", `${paintMtl(GREEN)}Ks 0.5 0.5 0.5\nNs 1000\n`);
    await drop(page, mtl, site.write("box.obj", boxObj("gloss.mtl")));
    await page.getByRole("radio", { name: /^Turntable/ }).check();
    await press(page, "Upload");
    await page.getByText("Compiling (bake").waitFor();
  };

  it("takes an admin's dropped GLB from an empty library to its picture", async () => {
    const glb = site.write("Red box.glb", boxGlb(RED));
    await site.visit((await site.serve([site.tokens()])).url, async (page) => {
      await enterToken(page, ADMIN_TOKEN);
      await page.getByText("Drop your first scene here").waitFor();
      const letGo = await drag(page, glb);
      await page.getByText("Drop to add a scene").waitFor();
      await letGo();
      assert.equal(await nameField(page).inputValue(), "Red box");
      await nameField(page).fill(MARKUP);
      await page.keyboard.press("Enter");
      await assertLandsIn(page, MARKUP, "red");
    });
  });

  it("unpacks a zip, asks for the main file, and uses the preset and the axis", async () => {
    site.write("in/a.glb", boxGlb(RED));
    site.write("in/tall.obj", boxObj("paint.mtl", [1, 1, 3]));
    site.write("in/paint.mtl", paintMtl(BLUE));
    execFileSync("python3", ["-m", "zipfile", "-c", "kit.zip", "in"], { cwd: site.path("") });
    await site.visit((await site.serve()).url, async (page) => {
      const sockets = socketsOf(page);
      await drop(page, site.path("kit.zip"));
      await page.getByRole("radio", { name: /^Voxels/ }).check();
      await page.getByLabel("Up axis").selectOption({ index: 1 });
      await press(page, "Upload");
      const main = page.getByRole("combobox", { name: "Main file" });
      assert.equal(await main.inputValue(), "in/a.glb");
      await main.selectOption("in/tall.obj");
      await press(page, "Compile");
      await assertLandsIn(page, "kit", "blue");
      assert.deepEqual(sockets.slice(0, 3), ["upload", "compile", "stream"]);
      const { modes, bounds } = inspect("kit");
      assert.ok(modes.includes("MODE_VOXEL"));
      assert.equal(bounds.max.y - bounds.min.y, 3);
    });
  });

  for (const way of ["dropped", "picked"]) {
    it(`keeps the paths of a ${way} folder, but for hidden ones`, async () => {
      site.write("house/model/box.obj", boxObj("paints/green.mtl"));
      site.write("house/model/paints/green.mtl", paintMtl(GREEN));
      site.write("house/.git/config", "private");
      // More than one batch of a directory reader, and empty.
      for (let i = 0; i < 130; ++i) site.write(`house/notes/${i}.txt`, "");
      await site.visit((await site.serve()).url, async (page) => {
        if (way === "dropped") await drop(page, site.path("house"));
        else await pickByKeyboard(page, "Add a folder", site.path("house"));
        await page.getByText("132 files").waitFor();
        await press(page, "Upload");
        await assertLandsIn(page, "house", "green");
        assert.deepEqual(readdirSync(join(stored("house"), "house")), ["model", "notes"]);
        assert.equal(readdirSync(join(stored("house"), "house/notes")).length, 130);
      });
    });
  }

  it("sends a large file whole, with little of it waiting in the socket", async () => {
    const ballast = randomBytes(24_000_001);
    const files = [site.write("ballast.bin", ballast), site.write("box.glb", boxGlb(RED))];
    await site.visit((await site.serve()).url, async (page) => {
      const backlog = await page.evaluateHandle(() => {
        const most = { bytes: 0 };
        window.WebSocket = class extends WebSocket {
          override send(data: Uint8Array) {
            super.send(data);
            most.bytes = Math.max(most.bytes, this.bufferedAmount);
          }
        };
        return most;
      });
      await pickByKeyboard(page, "Add files", files);
      await press(page, "Upload");
      await assertLandsIn(page, "box", "red");
      assert.ok(readFileSync(join(stored("box"), "ballast.bin")).equals(ballast));
      const { bytes } = await backlog.jsonValue();
      assert.ok(bytes > 0 && bytes < 3.2e6, `${bytes} bytes waited`);
    });
  });

  it("warns before it replaces a scene, and gives a pack no recipe", async () => {
    const pack = site.write("box.afar", readFileSync(site.compile("box", boxGlb(BLUE))));
    site.compile("box", boxGlb(RED));
    await site.visit((await site.serve()).url, async (page) => {
      await drop(page, pack);
      await page.getByText("There is a scene called “box”").waitFor();
      assert.equal(await page.getByRole("radio").count(), 0);
      await nameField(page).fill("other");
      assert.equal(await page.getByText("There is a scene called").count(), 0);
      await nameField(page).fill("box");
      await press(page, "Replace");
      await assertLandsIn(page, "box", "blue");
    });
  });

  it("shows a failure's cause, and tries again with the same files", async () => {
    const obj = site.write("box.obj", boxObj(`${MARKUP.replaceAll(" ", "_")}.mtl`));
    await site.visit((await site.serve()).url, async (page) => {
      await drop(page, obj);
      await nameField(page).fill("a/b");
      await press(page, "Upload");
      await page.getByRole("alert").getByText("has a slash").waitFor();
      await nameField(page).fill("grey");
      await press(page, "Try again");

      // A warning waits to be read.
      await page.getByRole("log").getByText(/^Warning: .*<img_src=x/).waitFor();
      await page.getByText("Compiled, with warnings").waitFor();
      await page.keyboard.press("Enter");
      await Picture.shown(page);
      assert.equal(await page.title(), "grey – Afar");
    });
  });

  it("names a damaged file, and leaves nothing of it in the store", async () => {
    const glb = site.write(`${MARKUP}.glb`, boxGlb(RED).subarray(0, 100));
    await site.visit((await site.serve()).url, async (page) => {
      await drop(page, glb);
      await press(page, "Upload");
      await page.getByRole("alert").getByText(`${MARKUP}.glb: `).waitFor();
      assert.ok(existsSync(uploads(MARKUP)));
      await page.keyboard.press("Escape");
      await eventually(() => assert.ok(!existsSync(uploads(MARKUP))));
    });
  });

  it("stores nothing of a cancelled upload", async () => {
    const files = [site.write("box.glb", boxGlb(RED)), site.write("big.bin", randomBytes(3e6))];
    await site.visit((await site.serve()).url, async (page) => {
      // The disk stalls after the first slice of a file.
      await page.evaluate(() => {
        File.prototype.slice = function (start, end) {
          const slice = Blob.prototype.slice.call(this, start, end);
          if (start) slice.arrayBuffer = () => new Promise(() => undefined);
          return slice;
        };
      });
      await drop(page, ...files);
      await press(page, "Upload");
      await page.getByText(/^[1-9].* of 3 MB$/).waitFor();
      const work = site.path("store/.uploads/work/box");
      await eventually(() => assert.ok(existsSync(work)));
      await press(page, "Cancel");
      await page.getByRole("button", { name: "Try again" }).waitFor();
      await eventually(() => assert.ok(!existsSync(work)));
      assert.ok(!existsSync(uploads("box")));
    });
  });

  it("cancels a compile by its button only, and starts another with no second upload", async () => {
    await site.visit((await site.serve()).url, async (page) => {
      const sockets = socketsOf(page);
      await page.getByRole("link", { name: "Scenes" }).click();
      await startLongBake(page);
      await page.keyboard.press("Escape");
      await page.keyboard.press("Escape");
      await page.goBack();
      await press(page, "Cancel");
      await page.getByRole("radio", { name: /^Quick/ }).check();
      assert.ok(!existsSync(site.path("store/box.afar")));
      await press(page, "Try again");
      await assertLandsIn(page, "box", "green");
      assert.ok(!inspect("box").modes.includes("MODE_BAKED"));
      assert.equal(sockets.filter((route) => route === "upload").length, 1);
    });
  });

  it("waits for another admin's compile, which ends with that admin's tab", async () => {
    const { url } = await site.serve();
    await site.visit(url, async (page) => {
      await site.visit(url, async (other) => {
        await startLongBake(other);
        await drop(page, site.write("next.glb", boxGlb(BLUE)));
        await press(page, "Upload");
        await page.getByText("Waiting: the server is compiling another scene").waitFor();
      });
      await assertLandsIn(page, "next", "blue");
      assert.ok(!existsSync(site.path("store/box.afar")));
    });
  });

  it("is not offered to a viewer, who cannot delete either", async () => {
    site.compile("box", boxGlb(RED));
    const { url } = await site.serve([site.tokens()]);
    await site.visit(`${url}?page=gallery`, async (page) => {
      await enterToken(page, VIEWER_TOKEN);
      await page.getByRole("link", { name: "box" }).waitFor();
      assert.deepEqual(await page.getByRole("button").allInnerTexts(), ["Viewer"]);
      const letGo = await drag(page, site.path("source.glb"));
      assert.ok(!(await page.getByText("Drop to add a scene").isVisible()));
      await letGo();
      await page.getByRole("button", { name: "Viewer" }).click();
      assert.deepEqual(await page.locator("dialog h2").allInnerTexts(), ["Your token"]);
    });
  });
});
