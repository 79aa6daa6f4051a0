// URLs, tokens, a server that is away, and what the page weighs: in Chromium, with the real server.

import assert from "node:assert/strict";
import { once } from "node:events";
import { connect } from "node:net";
import { describe, it } from "node:test";

import type { Page, Request } from "playwright-core";

import { Afar } from "./afar";
import { BLUE, boxGlb, RED } from "./box_files";
import { CODING_ERROR, Picture, withoutAdaptation } from "./browser";
import { ADMIN_TOKEN, assertHue, enterToken, eventually, MARKUP, Site, VIEWER_TOKEN } from "./site";

const BUDGET_BYTES = 150_000;

const focusedText = (page: Page) => page.evaluate(() => document.activeElement?.textContent);
const storedTokens = (page: Page) =>
  page.evaluate(() => Object.values<unknown>(sessionStorage));
const heading = (page: Page, name: string) => page.getByRole("heading", { name, exact: true });

describe("the page", () => {
  const site = new Site();

  it("follows links and the history, with titles and focus, and never loads again", async () => {
    site.compile("blue", boxGlb(BLUE));
    site.compile("red", boxGlb(RED));
    const { url } = await site.serve();
    const steps = async (page: Page) => {
      let loads = 0;
      page.on("load", () => ++loads);
      await page.getByRole("link", { name: "Operations" }).press("Enter");
      await heading(page, "Operations").waitFor();
      assert.equal(page.url(), `${url}?page=operations`);
      assert.equal(await page.title(), "Operations – Afar");
      assert.equal(await focusedText(page), "Operations");

      await page.goBack();
      await page.getByRole("link", { name: "red" }).press("Enter");
      await Picture.shown(page);
      assert.equal(page.url(), `${url}?scene=red`);
      assert.equal(await page.evaluate(() => document.activeElement?.localName), "afar-view");

      await page.mouse.move(200, 200);
      await page.mouse.down();
      await page.mouse.move(260, 220, { steps: 3 });
      await page.mouse.up();
      const turned = await Picture.shown(page);
      await page.getByRole("link", { name: "All scenes" }).click();
      await heading(page, "Scenes").waitFor();
      assert.equal(await focusedText(page), "red");

      await page.goBack();
      assert.match(page.url(), /\?scene=red&.*eye=/);
      assert.ok((await Picture.shown(page)).distanceTo(turned) < CODING_ERROR);
      await page.goForward();
      await heading(page, "Scenes").waitFor();
      assert.equal(loads, 0);
    };
    await site.visit(url, steps, { prepare: withoutAdaptation });
  });

  it("opens a scene with no request but for its files, and rewrites the URL seldom", async () => {
    site.compile("red", boxGlb(RED));
    const { url } = await site.serve();
    const prepare = (page: Page) => page.route("**/v1/**", () => undefined);
    const steps = async (page: Page) => {
      const picture = await Picture.shown(page);
      assertHue(picture.at(picture.width / 2, picture.height / 2), "red");
      const writes = await page.locator("afar-view").evaluate(async (viewer) => {
        let count = 0;
        const written = new Promise((resolve) => (history.replaceState = () => resolve(++count)));
        for (let i = 0; i < 200; ++i) viewer.dispatchEvent(new CustomEvent("afar-change"));
        await written;
        await new Promise((resolve) => setTimeout(resolve));
        return count;
      });
      assert.equal(writes, 1);
    };
    await site.visit(`${url}?scene=red`, steps, { prepare });
  });

  it("asks for a token, keeps only a good one, and can change and forget it", async () => {
    site.compile("red", boxGlb(RED));
    const { url } = await site.serve([site.tokens()]);
    await site.visit(`${url}?page=gallery`, async (page) => {
      await heading(page, "Enter your token").waitFor();
      await page.keyboard.type("wrong-0123456789abcdef\n");
      await page.getByText("The server refused that token").waitFor();
      assert.deepEqual(await storedTokens(page), []);
      await enterToken(page, VIEWER_TOKEN);
      await page.getByRole("link", { name: "red" }).waitFor();
      await page.reload();

      await page.getByRole("button", { name: "Viewer" }).click();
      await enterToken(page, "wrong-0123456789abcdef");
      await page.getByText("The server refused that token").waitFor();
      assert.deepEqual(await storedTokens(page), [VIEWER_TOKEN]);
      await enterToken(page, ADMIN_TOKEN);
      await page.getByRole("button", { name: "Add files" }).waitFor();

      await page.getByRole("button", { name: "Admin" }).click();
      await page.getByRole("button", { name: "Sign out" }).click();
      await heading(page, "Enter your token").waitFor();
      assert.deepEqual(await storedTokens(page), []);
    });
  });

  it("keeps a token that was entered in the viewer, until the server drops it", async () => {
    site.compile("red", boxGlb(RED));
    const { url } = await site.serve([site.tokens()]);
    await site.visit(`${url}?scene=red`, async (page) => {
      await enterToken(page, VIEWER_TOKEN);
      await Picture.shown(page);
      await page.getByRole("link", { name: "All scenes" }).click();
      await page.locator(".thumbnail img").waitFor();
      site.write("tokens", `ops admin ${ADMIN_TOKEN}\n`);
      await page.getByText("no longer accepts the token").waitFor();
      assert.equal(await page.locator(".card").count(), 0);
      assert.deepEqual(await storedTokens(page), []);
    });
  });

  it("tells a viewer that the library is empty, and opens the first scene to appear", async () => {
    const { url } = await site.serve([site.tokens()]);
    await site.visit(url, async (page) => {
      await enterToken(page, VIEWER_TOKEN);
      await page.getByText("Ask an admin to add one").waitFor();
      site.compile("blue", boxGlb(BLUE));
      const picture = await Picture.shown(page);
      assertHue(picture.at(picture.width / 2, picture.height / 2), "blue");
      assert.equal(page.url(), `${url}?scene=blue`);
      await page.getByRole("link", { name: "All scenes" }).click();
      await page.getByRole("link", { name: "blue" }).waitFor();
    });
  });

  it("tells an admin of a server with no store how to add a scene", async () => {
    const server = site.keep(await Afar.serve(site.path(""), ["--log-level=error"]));
    await site.visit(server.url, async (page) => {
      await page.getByText("start the server with --store").waitFor();
      assert.equal(await page.getByRole("button").count(), 0);
    });
  });

  it("waits for a server that is down", async () => {
    site.compile("red", boxGlb(RED));
    const server = await site.serve();
    const gateway = site.keep(await Afar.gateway(server));
    await server.stop();
    await site.visit(gateway.url, async (page) => {
      await heading(page, "Cannot reach the server").waitFor();
      await site.serve([], server.grpc);
      await page.getByRole("link", { name: "red" }).waitFor();
    });
  });

  it("waits for a server that is full", async () => {
    const { url } = await site.serve(["--max-connections=8"]);
    const port = Number(new URL(url).port);
    await site.visit(`${url}?page=operations`, async (page) => {
      await heading(page, "Operations").waitFor();
      // Its own connections stay open and would still be served, so they are closed for it.
      await page.route("**/v1/**", async (route) => {
        const answer = await fetch(route.request().url(), { headers: { connection: "close" } });
        await route.fulfill({ status: answer.status, body: await answer.text() });
      });
      const crowd = Array.from({ length: 8 }, () => connect(port, "127.0.0.1").resume());
      await Promise.all(crowd.map((socket) => once(socket, "connect")));
      await page.getByRole("link", { name: "Scenes" }).click();
      await heading(page, "The server is full").waitFor();
      for (const socket of crowd) socket.destroy();
      await page.getByText("Drop your first scene here").waitFor();
      await page.unrouteAll({ behavior: "ignoreErrors" });
    });
  });

  it("fits a phone and its budget, over all its pages", async () => {
    site.compile(MARKUP.repeat(2), boxGlb(RED));
    const files = new Map<string, Request>();
    const prepare = (page: Page) =>
      page.on("requestfinished", (request) => {
        const { pathname, protocol } = new URL(request.url());
        const isFile = protocol !== "blob:" && !pathname.startsWith("/v1/");
        if (isFile && !files.has(pathname)) files.set(pathname, request);
      });
    const steps = async (page: Page) => {
      const assertFits = async () => {
        assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
      };
      await page.getByRole("link", { name: "Operations" }).click();
      await eventually(async () => assert.ok((await page.locator(".plot text").count()) > 0));
      await assertFits();
      await page.goBack();
      await page.locator(".thumbnail img").waitFor();
      await assertFits();
      await page.locator(".card a").click();
      await Picture.shown(page);
      await assertFits();

      const sizes = await Promise.all([...files.values()].map((request) => request.sizes()));
      const bytes = sizes.reduce((sum, { responseBodySize }) => sum + responseBodySize, 0);
      assert.deepEqual([...files.keys()].sort(), ["/", "/icon.svg", "/page.css", "/page.js"]);
      assert.ok(bytes > 20_000 && bytes < BUDGET_BYTES, `the page takes ${bytes} bytes`);
      console.log(`The page takes ${bytes} bytes.`);
    };
    const viewport = { width: 360, height: 500 };
    await site.visit((await site.serve()).url, steps, { prepare, viewport });
  });
});
