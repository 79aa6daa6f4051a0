// <afar-view> on other sites, which are two little servers on loopback.

import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { after, before, describe, it } from "node:test";

import type { Browser, Page } from "playwright-core";

import { Afar, Scenes } from "./afar";
import { assertShows, launchChromium, Picture, withoutAdaptation } from "./browser";
import { Relay } from "./relay";
import { eventually } from "./site";
import { assign, drag, propertyOf, recorded, swipe, TURNED, wheel } from "./viewing";

const STYLE = "body { margin: 0; height: 3000px } afar-view { width: 480px; height: 360px }";

describe("another site", () => {
  let scenes: Scenes;
  let afar: Afar;
  let browser: Browser;
  let listed: string;
  let unlisted: string;
  const sites: Server[] = [];
  /** What both sites serve, by path. */
  const files = new Map<string, [type: string, body: string]>();

  async function startSite(): Promise<string> {
    const site = createServer(({ url = "" }, response) => {
      const [type, body] = files.get(url) ?? ["text/plain", ""];
      // The least that docs/embedding.md says a site must allow.
      const { origin, host } = new URL(afar.url);
      const policy =
        `default-src 'none'; style-src 'self'; frame-src ${origin}; ` +
        `script-src 'self' ${origin}; connect-src ${origin} ws://${host}`;
      response
        .writeHead(200, { "Content-Type": type, "Content-Security-Policy": policy })
        .end(body);
    });
    sites.push(site);
    await once(site.listen(0, "127.0.0.1"), "listening");
    return `http://127.0.0.1:${(site.address() as AddressInfo).port}`;
  }

  before(async () => {
    scenes = new Scenes();
    [listed, unlisted] = [await startSite(), await startSite()];
    afar = await Afar.serve(scenes.packs, [`--allow-origin=${listed}`, "--log-level=error"]);
    browser = await launchChromium();
    files.set("/site.css", ["text/css", STYLE]);
    files.set("/copy.js", [
      "text/javascript",
      await (await fetch(`${afar.url}afar-view.js`)).text(),
    ]);
  });

  after(async () => {
    await browser.close();
    await afar.stop();
    for (const site of sites) site.close();
    scenes.remove();
  });

  const script = (src = `${afar.url}afar-view.js`) =>
    `<script type="module" src="${src}"></script>`;

  async function visit(
    site: string,
    body: string,
    steps: (page: Page, relay: Relay) => Promise<void>,
  ) {
    files.set("/", ["text/html", `<!doctype html><link rel="stylesheet" href="site.css">${body}`]);
    const page = await browser.newPage({ viewport: { width: 500, height: 400 }, hasTouch: true });
    const [relay, problems] = [new Relay(), [] as string[]];
    page.setDefaultTimeout(120_000);
    page.on("pageerror", (error) => problems.push(error.message));
    page.on(
      "console",
      (line) => line.text().includes("Security Policy") && problems.push(line.text()),
    );
    try {
      await relay.prepare(page);
      await withoutAdaptation(page);
      await page.goto(site);
      await steps(page, relay);
      assert.deepEqual(problems, []);
    } finally {
      await page.close();
    }
  }

  it("shows a scene with two lines, and hears its events", () =>
    visit(
      listed,
      `${script()}<afar-view scene="pillar" view="param=sun=0.25"></afar-view>`,
      async (page) => {
        await assertShows(page, "param=sun=0.25");
        const changes = await recorded<{ view: string }>(page, "afar-change");
        const pictures = await recorded(page, "afar-picture");
        await assign(page, { view: "set=shadow.enabled=false" });
        await assertShows(page, "set=shadow.enabled=false");
        assert.deepEqual(await changes(), []);
        const last = { width: 480, height: 360, samples: 4, converged: true };
        assert.deepEqual((await pictures()).at(-1), last);
        await drag(page, 120, 0);
        await assertShows(page, `${TURNED}&set=shadow.enabled=false`);
        assert.equal((await changes()).at(-1)?.view, await propertyOf(page, "view"));
        await page.mouse.click(240, 150);
        await page.getByRole("status").getByText("pillar").waitFor();

        // A low box folds its controls away.
        await page.locator("afar-view").evaluate((viewer) => (viewer.style.height = "240px"));
        await page.getByRole("button", { name: "Controls", expanded: false }).click();
        await page.getByRole("radio", { name: "Voxel" }).check();

        await assign(page, { controls: "minimal" });
        const names = await page
          .getByRole("button")
          .evaluateAll((all) => all.map((b) => b.ariaLabel));
        assert.deepEqual(names, ["Reset the camera", "Full screen"]);
        await assign(page, { controls: "none" });
        assert.equal(await page.locator(":is(button, input, select):visible").count(), 0);
      },
    ));

  it("keeps its keys and its scrolling until the viewer is clicked", () =>
    visit(
      listed,
      `${script()}<afar-view scene="pillar" controls="none"></afar-view><input>`,
      async (page) => {
        await Picture.shown(page);
        await page.keyboard.press("KeyW", { delay: 50 });
        await page.locator("body > input").pressSequentially("wasd+rf?");
        assert.equal(await page.locator("body > input").inputValue(), "wasd+rf?");
        await wheel(page, 30, 120, 40);
        await eventually(async () => assert.equal(await page.evaluate("scrollY"), 40));
        assert.equal(await propertyOf(page, "view"), "");
        await page.mouse.click(30, 120);
        await wheel(page, 240, 140, 300);
        await page.keyboard.press("ArrowDown");
        await page.keyboard.press("ArrowUp");
        await assertShows(page, `eye=0,${7 * Math.exp(0.36)},${2 * Math.exp(0.36)}`);
        assert.equal(await page.evaluate("scrollY"), 40);
      },
    ));

  it("scrolls with an upright swipe, until a level one has engaged the viewer", () =>
    visit(listed, `${script()}<afar-view scene="pillar"></afar-view>`, async (page) => {
      await Picture.shown(page);
      await swipe(page, [30, 120, 150, 120]);
      await swipe(page, [30, 140, 30, 100]);
      await page.locator("canvas").blur();
      const turned = await propertyOf(page, "view");
      assert.notEqual(turned, "");
      assert.equal(await page.evaluate("scrollY"), 0);
      await assertShows(page, turned);
      await swipe(page, [30, 140, 30, 80]);
      await eventually(async () => assert.notEqual(await page.evaluate("scrollY"), 0));
      assert.equal(await propertyOf(page, "view"), turned);
    }));

  it("streams only the viewers in sight, and none that is removed", () =>
    visit(listed, `${script()}<afar-view scene="pillar"></afar-view>`, async (page, relay) => {
      await Picture.shown(page);
      await page.evaluate(() => {
        const second = Object.assign(document.createElement("afar-view"), { scene: "pillar" });
        second.setAttribute("view", "aov=shadow");
        second.style.marginTop = "1000px";
        document.body.append(second);
      });
      const [first, second] = [page.locator("afar-view").first(), page.locator("afar-view").last()];
      await drag(page, 120, 0);
      await assertShows(first, TURNED);
      assert.deepEqual([relay.openedAt.length, relay.open], [1, 1]);
      await second.scrollIntoViewIfNeeded();
      await assertShows(second, "aov=shadow");
      await eventually(() => assert.deepEqual([relay.openedAt.length, relay.open], [2, 1]));

      // Moved, it keeps its view; and both are in sight.
      await second.evaluate((viewer) => {
        viewer.style.marginTop = "0";
        document.body.prepend(viewer);
        scrollTo(0, 160);
      });
      await eventually(() => assert.equal(relay.open, 2));
      await assertShows(first, "aov=shadow");
      await assertShows(second, TURNED);
      await page.evaluate(() => document.body.replaceChildren());
      await eventually(() => assert.equal(relay.open, 0));
    }));

  it("may set properties before the script has loaded, and serve a copy of it", () =>
    visit(listed, "<afar-view></afar-view>", async (page) => {
      await assign(page, { server: afar.url, scene: "pillar", view: TURNED });
      await page.addScriptTag({ type: "module", url: "/copy.js" });
      await assertShows(page, TURNED);
    }));

  it("is refused if it is not listed, and told which flag would list it", async () => {
    const viewer = `<afar-view server="${afar.url}" scene="pillar"></afar-view>`;
    await visit(unlisted, script() + viewer, async (page) => {
      assert.equal(await page.evaluate("!!customElements.get('afar-view')"), false);
      await page.addScriptTag({ type: "module", url: "/copy.js" });
      await page.getByRole("alert").getByText(`--allow-origin ${unlisted}`).waitFor();
      assert.equal(await page.locator("afar-view").getAttribute("data-picture"), null);
    });
  });

  it("may frame the page if it is listed", () =>
    visit(listed, `<iframe src="${afar.url}?scene=pillar"></iframe>`, async (page) => {
      await assertShows(page.frameLocator("iframe").locator("afar-view"), "");
    }));
});
