// Links and presentations in Chromium, against the real server.

import assert from "node:assert/strict";
import { describe, it } from "node:test";

import type { Page } from "playwright-core";

import { Balancer } from "./balancer";
import { assertShows, CODING_ERROR, isRed, Picture } from "./browser";
import { eventually } from "./site";
import { assign, drag, PILLAR, press, propertyOf, recorded, STAGE, TURNED } from "./viewing";
import { Viewing, wheel } from "./viewing";

async function startPresenting(page: Page): Promise<string> {
  await Picture.shown(page);
  await press(page, "Share");
  await press(page, "Start presenting");
  await page.getByText("Presenting to 0 spectators").waitFor();
  const link = await page.getByLabel("Spectator link").inputValue();
  await press(page, "Close");
  return link;
}

describe("a link", () => {
  const viewing = new Viewing();

  it("holds the whole view", async () => {
    const steps = async (page: Page) => {
      await page.getByRole("radio", { name: "Voxel" }).check();
      await page.getByRole("slider", { name: "Sun" }).fill("0.3");
      await Picture.shown(page);
      await drag(page, 70, 35);
      await wheel(page, 300, 150, -150);
      await press(page, "Settings");
      await page.getByRole("slider", { name: "Exposure stops" }).fill("-0.7");
      const picture = await Picture.shown(page);
      await press(page, "Share");
      await press(page, "Copy");
      await page.getByRole("button", { name: "Copied" }).waitFor();
      const link = await page.evaluate(() => navigator.clipboard.readText());
      await eventually(() => assert.equal(page.url(), link));
      const view = await propertyOf(page, "view");
      await assertShows(page, view);
      await viewing.visit(link, async (other) => {
        assert.ok((await assertShows(other, view)).distanceTo(picture) < CODING_ERROR);
        assert.equal(await propertyOf(other, "view"), view);
        assert.equal(await other.getByRole("slider", { name: "Sun" }).inputValue(), "0.3");
        assert.ok(await other.getByRole("radio", { name: "Voxel" }).isChecked());
      });
    };
    await viewing.visit(PILLAR, steps, { permissions: ["clipboard-read", "clipboard-write"] });
  });

  it("has its bad options named, and the rest shown", () =>
    viewing.visit(
      `${PILLAR}&eye=1,2&<img src%3Dx>&mode=baked&param=sun=0.25&spp=-1`,
      async (page) => {
        const toast = page.getByRole("status").getByText("Left out of the view");
        for (const part of ["expected X,Y,Z", "'<img src=x>'", "no baked mode", "refine.samples"]) {
          await toast.filter({ hasText: part }).waitFor();
        }
        await assertShows(page, "param=sun=0.25");
        const errors = await recorded(page, "afar-error");
        await assign(page, { view: "param=sun=7&aov=albedo" });
        await assertShows(page, "aov=albedo");
        const message = "the parameter 'sun' is 7, but must be from 0 to 1";
        assert.deepEqual(await errors(), [{ code: 3, message, retrying: false }]);
      },
    ));

  it("to a view that the server refuses offers the default one", () =>
    viewing.visit(`${PILLAR}&eye=0,0,0`, async (page) => {
      await page.getByRole("alert").getByText("eye and target are the same point").waitFor();
      await press(page, "Show the default view");
      await assertShows(page, "");
      await assign(page, { view: "fov=200" });
      await page.getByRole("status").getByText("field of view is 200").waitFor();
      await press(page, "Reset the camera");
      await assertShows(page, "");
      assert.equal(await page.getByText("field of view is 200").count(), 0);
    }));

  it("to a scene that is not there names it, and keeps the way back", () =>
    viewing.visit("?scene=<img src=x>", async (page) => {
      await page.getByRole("heading", { name: "This scene is not here" }).waitFor();
      await page.getByRole("alert").getByText("'<img src=x>'").waitFor();
      await page.getByRole("link", { name: "All scenes" }).waitFor();
      await assign(page, { scene: new URLSearchParams(STAGE).get("scene") ?? "" });
      assert.ok((await assertShows(page, "")).where(isRed).count > 100);
    }));
});

describe("a spectator", () => {
  const viewing = new Viewing();
  const small = { viewport: { width: 400, height: 350 } };

  it("follows the presenter at a size of its own, leaves and rejoins", () =>
    viewing.visit(`${PILLAR}&set=tone.exposure_stops=-1`, async (presenter) => {
      const steps = async (spectator: Page) => {
        const sees = (query: string) =>
          eventually(async () => {
            await assertShows(spectator, `set=tone.exposure_stops=-1&${query}`);
          });
        await presenter.getByText("Presenting to 1 spectator").waitFor();
        await spectator.getByText("Following the presenter").waitFor();
        await sees("");
        await drag(presenter, 120, 0);
        await presenter.getByRole("slider", { name: "Sun" }).fill("0.25");
        await sees(`${TURNED}&param=sun=0.25`);

        // To touch a control is to leave.
        await spectator.getByRole("slider", { name: "Sun" }).fill("0.75");
        await presenter.getByText("Presenting to 0 spectators").waitFor();
        await press(presenter, "Reset the camera");
        await Picture.shown(presenter);
        await sees(`${TURNED}&param=sun=0.75`);
        await eventually(() => assert.doesNotMatch(spectator.url(), /follow/));
        await press(spectator, "Rejoin");
        await sees("param=sun=0.25");
        await eventually(() => assert.match(spectator.url(), /follow=/));
        await press(presenter, "Stop");
        await spectator.getByText("The presenter is away").waitFor();
        await press(spectator, "Leave");
        assert.equal(await propertyOf(spectator, "follow"), "");
      };
      await viewing.visit(await startPresenting(presenter), steps, small);
    }));

  it("finds the presenter behind a balancer that first sends it elsewhere", async () => {
    const [home, other] = [await viewing.serve([]), await viewing.serve([])];
    let detours = 2;
    const balancer = new Balancer((request) =>
      request.includes("/presentation") && detours-- > 0 ? other : home,
    );
    const url = await balancer.listen();
    const visits = viewing.visit(`${home.url}${PILLAR}&${TURNED}`, async (presenter) => {
      const link = url + new URL(await startPresenting(presenter)).search;
      await viewing.visit(link, async (spectator) => {
        await spectator.getByText("Following the presenter").waitFor();
        await eventually(async () => void (await assertShows(spectator, TURNED)));
        assert.equal(detours, -1);
      });
    });
    await visits.finally(() => balancer.close());
  });

  it("keeps its link when the presenter reloads, and when the server restarts", async () => {
    const server = await viewing.serve([]);
    await viewing.visit(server.url + PILLAR, async (presenter) => {
      const steps = async (spectator: Page) => {
        const sees = (query: string) =>
          eventually(async () => void (await assertShows(spectator, query)));
        await spectator.getByText("Following the presenter").waitFor();
        await presenter.goto(`${server.url}healthz`);
        await spectator.getByText("The presenter is away").waitFor();
        await presenter.goto(`${server.url}${PILLAR}&${TURNED}`);
        await sees(TURNED);
        await server.stop();
        await spectator.getByText("Connecting to the presentation").waitFor();
        await assign(presenter, { view: "param=sun=0.25" });
        await viewing.serve([`--http=${new URL(server.url).host}`]);
        await sees("param=sun=0.25");
        await presenter.getByText("Presenting to 1 spectator").waitFor();
      };
      await viewing.visit(await startPresenting(presenter), steps, small);
    });
  });
});
