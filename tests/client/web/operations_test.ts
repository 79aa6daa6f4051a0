// The operations page in Chromium, against the real server.

import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import type { Page } from "playwright-core";

import { Afar } from "./afar";
import { boxGlb, RED } from "./box_files";
import { Picture, withoutAdaptation } from "./browser";
import { ADMIN_TOKEN, enterToken, eventually, MARKUP, Site, VIEWER_TOKEN } from "./site";

const chart = (page: Page, name: string) => page.getByRole("figure", { name, exact: true });

/** The number in a chart's legend, without its unit. */
async function reading(page: Page, title: string, series: string): Promise<number> {
  const entry = chart(page, title).locator(".legend div", { hasText: series });
  return parseFloat(await entry.locator("dd").innerText());
}

/** The strokes of a chart's first line, each as its points' heights in the axis's own unit. */
function strokes(page: Page, title: string): Promise<number[][]> {
  return chart(page, title)
    .locator(".plot")
    .evaluate((plot) => {
      const outline = (selector: string) => plot.querySelector(selector)?.getAttribute("d") ?? "";
      const heights = (d: string) => [...d.matchAll(/ ([\d.]+)/g)].map(([, y]) => Number(y));
      const rules = heights(outline(".grid"));
      const top = parseFloat(plot.querySelectorAll("text")[rules.length - 1]?.textContent ?? "");
      const [floorY, topY] = [Math.max(...rules) - 0.5, Math.min(...rules) - 0.5];
      const lines = outline(".series-0").split("M").slice(1);
      return lines.map((d) => heights(d).map((y) => (top * (floorY - y)) / (floorY - topY)));
    });
}

describe("the operations page", () => {
  const site = new Site();

  it("shows a live stream to an admin, with names as text, and figures to a viewer", async () => {
    site.compile(MARKUP, boxGlb(RED));
    const { url } = await site.serve([site.tokens()]);
    const watch = async (page: Page, viewer: Page) => {
      await enterToken(page, ADMIN_TOKEN);
      const cells = page.getByRole("region", { name: "Streams" }).getByRole("cell");
      await cells.first().waitFor();
      const [scene, caller, , codec, size] = await cells.allTextContents();
      assert.deepEqual([scene, caller, codec, size], [MARKUP, "visitor", "H.264", "320×240"]);
      assert.equal(await page.locator("img[src=x]").count(), 0);
      assert.equal(await reading(page, "Viewers", "Connected"), 1);
      assert.equal((await strokes(page, "Viewers")).at(-1)?.at(-1), 1);
      const [backend, , encoder, version] = await page.locator(".server dd").allInnerTexts();
      assert.deepEqual([backend, encoder], ["cpu", "libx264"]);
      assert.ok(version && site.afar("--version").includes(version));

      let eye = 3;
      await eventually(async () => {
        await viewer.locator("afar-view").evaluate((element, view) => {
          element.setAttribute("view", view);
        }, `eye=${(eye += 0.01)},2,3`);
        assert.ok((await reading(page, "Frame rate", "Frames")) > 0);
        assert.ok((await reading(page, "Bandwidth", "Video")) > 0);
        assert.ok((await reading(page, "Stage times", "visibility")) > 0);
        assert.ok((await reading(page, "Frame time", "Response")) > 0);
        assert.ok(parseFloat(await cells.nth(5).innerText()) > 0);
      });
      assert.ok((await reading(page, "Memory", "Process")) > 0);

      await page.getByRole("button", { name: "Admin" }).click();
      await enterToken(page, VIEWER_TOKEN);
      await page.getByText("Only an admin sees who is streaming").waitFor();
      assert.equal(await reading(page, "Viewers", "Connected"), 1);
    };
    const stream = async (viewer: Page) => {
      await enterToken(viewer, VIEWER_TOKEN);
      await Picture.shown(viewer);
      await site.visit(`${url}?page=operations`, (page) => watch(page, viewer));
    };
    const options = { viewport: { width: 320, height: 240 }, prepare: withoutAdaptation };
    await site.visit(`${url}?scene=${encodeURIComponent(MARKUP)}`, stream, options);
  });

  it("says that the server is away, and goes on after a gap when it is back", async () => {
    const server = await site.serve();
    const gateway = site.keep(await Afar.gateway(server));
    await site.visit(`${gateway.url}?page=operations`, async (page) => {
      await eventually(async () => assert.equal((await strokes(page, "Processor")).length, 1));
      await server.stop();
      await page.getByText("Cannot reach the server").waitFor();
      await site.serve([], server.grpc);
      await page.getByText("The server has restarted").waitFor();
      assert.equal(await page.getByText("Cannot reach the server").count(), 0);
      await eventually(async () => assert.ok((await strokes(page, "Processor")).length > 1));
      assert.ok((await strokes(page, "Processor")).flat().every((percent) => percent >= 0));
      assert.ok(!(await page.getByRole("combobox", { name: "Replica" }).isVisible()));
    });
  });

  it("keeps apart the replicas that a balancer takes in turn", async () => {
    const replicas = [await site.serve(["--max-viewers=7"]), await site.serve(["--max-viewers=9"])];
    let turn = 0;
    const prepare = (page: Page) =>
      page.route("**/v1/activity", async (route) => {
        const answer = await fetch(`${replicas[turn++ % 2]?.url ?? ""}v1/activity`);
        await route.fulfill({ body: await answer.text() });
      });
    const steps = async (page: Page) => {
      await page.getByText("2 replicas answer").waitFor();
      for (const [index, limit] of [[1, 9], [0, 7]] as const) {
        await page.getByRole("combobox", { name: "Replica" }).selectOption({ index });
        for (const until = turn + 3; turn < until; ) {
          assert.match(await chart(page, "Viewers").innerText(), new RegExp(`of ${limit} at most`));
          await sleep(200);
        }
        assert.equal(await reading(page, "Frame rate", "Frames"), 0);
      }
      await page.unrouteAll({ behavior: "ignoreErrors" });
    };
    await site.visit(`${replicas[0]?.url ?? ""}?page=operations`, steps, { prepare });
  });

  it("asks nothing while its tab is hidden, or once it has been left", async () => {
    await site.visit(`${(await site.serve()).url}?page=operations`, async (page) => {
      // A headless tab is never hidden, so the page is told that it is.
      const setHidden = (value: boolean) =>
        page.evaluate((value) => {
          Object.defineProperty(document, "hidden", { value, configurable: true });
          document.dispatchEvent(new Event("visibilitychange"));
        }, value);
      const assertQuiet = async () => {
        const count = () =>
          page.evaluate(() => performance.getEntriesByName(`${origin}/v1/activity`).length);
        const before = await count();
        await sleep(3500);
        // One may have been under way.
        assert.ok(before > 0 && (await count()) <= before + 1);
      };
      await chart(page, "Viewers").waitFor();
      await setHidden(true);
      await assertQuiet();
      await Promise.all([page.waitForRequest("**/v1/activity"), setHidden(false)]);
      await page.getByRole("link", { name: "Scenes" }).click();
      await assertQuiet();
    });
  });
});
