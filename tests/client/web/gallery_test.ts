// The gallery in Chromium, against the real server.

import assert from "node:assert/strict";
import { copyFileSync, existsSync, readFileSync, statSync } from "node:fs";
import { describe, it } from "node:test";

import type { Locator, Page, Route } from "playwright-core";

import { BLUE, boxGlb, GREEN, RED } from "./box_files";
import { Picture, type Rgb } from "./browser";
import { assertHue, eventually, MARKUP, Site, SMALL_RECIPE } from "./site";

const WIDE = { viewport: { width: 1000, height: 600 } };
const WITH_VOXELS = `${SMALL_RECIPE} voxel { resolution: 8 }`;
const EVERYTHING = `shadow { resolution: 256 }
sun { path { shadow_maps: 3 shadow_resolution: 64 } }
voxel { resolution: 32 }
bake { parameter_samples: 2 texture_resolution: 32 views: 4 image_resolution: 16 }`;

/** What `afar inspect --json` prints, as far as the gallery shows it. */
interface Inspected {
  triangles: number;
  shadow_maps: { bytes: number; uncompressed_bytes: number }[];
  voxel_dag: Record<"geometry_bytes" | "plain_dag_bytes" | "color_bytes" | "octree_nodes", number>;
  bake: { bytes: number; uncompressed_bytes: number };
}

function card(page: Page, name: string): Locator {
  return page.locator(".card", { has: page.getByRole("link", { name, exact: true }) });
}

function middleOfThumbnail(page: Page, name: string): Promise<Rgb> {
  return card(page, name)
    .locator("img")
    .evaluate((image: HTMLImageElement) => {
      const context = new OffscreenCanvas(1, 1).getContext("2d");
      context?.drawImage(image, -image.naturalWidth / 2, -image.naturalHeight / 2);
      return [...(context?.getImageData(0, 0, 1, 1).data.subarray(0, 3) ?? [])] as Rgb;
    });
}

const names = (page: Page) => page.locator(".card:visible h2").allTextContents();

describe("the gallery", () => {
  const site = new Site();

  it("shows each scene's own picture, keeps a name with markup as text, and opens it", async () => {
    site.compile("red", boxGlb(RED));
    site.compile(MARKUP, boxGlb(GREEN));
    const steps = async (page: Page) => {
      assertHue(await middleOfThumbnail(page, "red"), "red");
      assertHue(await middleOfThumbnail(page, MARKUP), "green");
      assert.deepEqual(await names(page), [MARKUP, "red"]);
      assert.equal(await page.getByRole("searchbox").count(), 0);
      assert.equal(await page.locator("img[src=x]").count(), 0);

      await page.setViewportSize({ width: 400, height: 300 });
      await card(page, MARKUP).click({ position: { x: 50, y: 50 } });
      const picture = await Picture.shown(page);
      assertHue(picture.at(picture.width / 2, picture.height / 2), "green");
      assert.equal(await page.title(), `${MARKUP} – Afar`);
    };
    await site.visit((await site.serve()).url, steps, WIDE);
  });

  it("gives the figures of afar inspect", async () => {
    const pack = site.compile("all", boxGlb(RED, true), EVERYTHING);
    const { triangles, shadow_maps, voxel_dag, bake } = JSON.parse(
      site.afar("inspect", pack, "--json"),
    ) as Inspected;
    const sum = (key: "bytes" | "uncompressed_bytes") =>
      shadow_maps.reduce((total, map) => total + map[key], 0);
    assert.ok(shadow_maps.length > 1);

    await site.visit((await site.serve()).url, async (page) => {
      const sizes = await card(page, "all").locator(".facts > p").innerText();
      const kilobytes = Number((statSync(pack).size / 1000).toPrecision(3));
      const wanted = `^${triangles} triangles · .+ voxels · 1 object · ${kilobytes} kB$`;
      assert.match(sizes, new RegExp(wanted));
      assert.deepEqual(await page.locator(".chips li").allTextContents(), [
        ...["Mesh", "Voxel", "Baked", "Reference"],
        ...["sun slider", "1 camera", "1 animation", "1 lamp"],
      ]);
      for (const [name, plain, stored] of [
        ["Shadow maps", sum("uncompressed_bytes"), sum("bytes")],
        ["Voxel shape", voxel_dag.plain_dag_bytes, voxel_dag.geometry_bytes],
        ["Voxel colours", 3 * voxel_dag.octree_nodes, voxel_dag.color_bytes],
        ["Baked light", bake.uncompressed_bytes, bake.bytes],
      ] as const) {
        const row = page.getByRole("row", { name });
        const exact = await row.locator("data").evaluateAll((cells: HTMLDataElement[]) => {
          return cells.map(({ value }) => Number(value));
        });
        assert.deepEqual(exact, [plain, stored], name);
        const ratio = parseFloat((await row.locator("td").last().innerText()).replaceAll(",", ""));
        // It has two digits at least.
        assert.ok(Math.abs(ratio / (plain / stored) - 1) <= 0.05, `${name}: ${ratio}`);
      }
    });
  });

  it("follows a pack that changes, even if its description does not", async () => {
    const describePack = (colour: Rgb) =>
      site.afar("inspect", site.compile("box", boxGlb(colour)), "--json");
    const first = describePack(RED);
    await site.visit((await site.serve()).url, async (page) => {
      assertHue(await middleOfThumbnail(page, "box"), "red");
      assert.equal(describePack(BLUE), first);
      await eventually(async () => assertHue(await middleOfThumbnail(page, "box"), "blue"));

      site.compile("box", boxGlb(GREEN), WITH_VOXELS);
      await page.getByText("Voxel", { exact: true }).waitFor();
      await eventually(async () => assertHue(await middleOfThumbnail(page, "box"), "green"));
    });
  });

  it("says why a scene has no picture, even once the server has dropped it", async () => {
    const bytes = readFileSync(site.compile("sound", boxGlb(RED)));
    // The manifest, at the start, stays sound, so the scene is listed.
    site.write("store/damaged.afar", bytes.fill(0xff, bytes.length - 256));
    const steps = async (page: Page) => {
      await card(page, "damaged").locator(".thumbnail p").waitFor();
      site.compile("later", boxGlb(RED));
      await card(page, "later").waitFor();
      assert.deepEqual(await names(page), ["damaged", "later", "sound"]);
      const cause = await card(page, "damaged").locator(".thumbnail p").innerText();
      assert.match(cause, /^No picture\. .*(damaged|checksum)/);
      assertHue(await middleOfThumbnail(page, "sound"), "red");
      await page.getByRole("button", { name: "Delete damaged" }).click();
      await page.getByRole("dialog").getByRole("button", { name: "Delete" }).click();
      await card(page, "damaged").waitFor({ state: "detached" });
      assert.ok(!existsSync(site.path("store/damaged.afar")));
    };
    await site.visit((await site.serve()).url, steps, WIDE);
  });

  it("asks for two thumbnails at a time, only near the window, and has a filter", async () => {
    const pack = site.compile("a voxel box", boxGlb(RED), WITH_VOXELS);
    const plain = site.compile("box 10", boxGlb(GREEN));
    for (let i = 11; i < 20; ++i) copyFileSync(plain, site.path(`store/box ${i}.afar`));
    copyFileSync(pack, site.path("store/zinc.afar"));
    const asked = new Set<string>();
    let [open, mostOpen] = [0, 0];
    const count = async (route: Route) => {
      asked.add(decodeURIComponent(route.request().url().split("/").at(-2) ?? ""));
      mostOpen = Math.max(mostOpen, ++open);
      const response = await route.fetch({ timeout: 0 });
      --open;
      await route.fulfill({ response });
    };
    const steps = async (page: Page) => {
      assertHue(await middleOfThumbnail(page, "box 11"), "green");
      assert.equal(mostOpen, 2);
      assert.ok(!asked.has("zinc"));

      await page.getByRole("searchbox").fill("VOXEL");
      assert.deepEqual(await names(page), ["a voxel box", "zinc"]);
      assertHue(await middleOfThumbnail(page, "zinc"), "red");
      await page.getByText("2 of 12").waitFor();
      await page.getByRole("searchbox").fill("box 13");
      assert.deepEqual(await names(page), ["box 13"]);
      await page.getByRole("searchbox").fill("sphere");
      await page.getByText("No scene matches").waitFor();
      await page.unrouteAll({ behavior: "ignoreErrors" });
    };
    const prepare = (page: Page) => page.route("**/thumbnail.jpg", count);
    await site.visit((await site.serve()).url, steps, { ...WIDE, prepare });
  });

  it("deletes a scene once that is confirmed, and says why another cannot go", async () => {
    const pack = site.compile(MARKUP, boxGlb(RED));
    site.write("served/fixed.afar", readFileSync(pack));
    await site.visit((await site.serve()).url, async (page) => {
      const dialog = page.getByRole("dialog");
      await page.getByRole("button", { name: `Delete ${MARKUP}` }).click();
      assert.equal(await dialog.getByRole("heading").innerText(), `Delete “${MARKUP}”?`);
      await page.keyboard.press("Enter");
      await dialog.waitFor({ state: "detached" });
      assert.ok(existsSync(pack));

      await page.getByRole("button", { name: `Delete ${MARKUP}` }).click();
      await dialog.getByRole("button", { name: "Delete" }).click();
      await card(page, MARKUP).waitFor({ state: "detached" });
      assert.ok(!existsSync(pack));

      await page.getByRole("button", { name: "Delete fixed" }).click();
      await dialog.getByRole("button", { name: "Delete" }).click();
      await dialog.getByRole("alert").getByText(/outside the store.*fixed/).waitFor();
      assert.deepEqual(await names(page), ["fixed"]);
    });
  });
});
