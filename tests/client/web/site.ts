// What the dashboard's tests share: a folder, real servers, and pages that must behave.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { after, afterEach, before } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import type { Browser, BrowserContextOptions, Locator, Page } from "playwright-core";

import { Afar } from "./afar";
import { launchChromium, type Rgb } from "./browser";

export const ADMIN_TOKEN = "admin-0123456789abcdef";
export const VIEWER_TOKEN = "viewer-0123456789abcdef";
/** It would add an image to the page, and it needs escaping in a URL. */
export const MARKUP = "<img src=x onerror=alert(1)> & 100% #1?";
export const SMALL_RECIPE =
  "shadow { resolution: 256 } default_view { settings { refine { samples: 2 } } }";

const PATIENCE_MS = 120_000;

// Each server listens for this process's exit.
process.setMaxListeners(100);

/** Retries an assertion until it holds. */
export async function eventually(check: () => Promise<void> | void): Promise<void> {
  for (const deadline = Date.now() + PATIENCE_MS; ; ) {
    try {
      await check();
      return;
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    await sleep(100);
  }
}

export function assertHue(colour: Rgb, hue: "red" | "green" | "blue"): void {
  const channel = ["red", "green", "blue"].indexOf(hue);
  const others = colour.filter((_, i) => i !== channel);
  assert.ok((colour[channel] ?? 0) > Math.max(...others) + 30, `${colour.join()} is not ${hue}`);
}

export async function enterToken(within: Page | Locator, token: string): Promise<void> {
  const field = within.getByLabel("Token", { exact: true });
  await field.fill(token);
  await field.press("Enter");
}

/** Make it within `describe`. Each test gets an empty folder, and its servers and pages end. */
export class Site {
  private folder = "";
  private browser: Browser | undefined;
  private readonly servers: Afar[] = [];

  constructor() {
    before(async () => {
      this.browser = await launchChromium();
    });
    afterEach(async () => {
      await Promise.all(this.servers.splice(0).map((server) => server.stop()));
      if (this.folder) rmSync(this.folder, { recursive: true });
      this.folder = "";
    });
    after(() => this.browser?.close());
  }

  path(name: string): string {
    this.folder ||= mkdtempSync(join(tmpdir(), "afar-site-"));
    return join(this.folder, name);
  }

  write(name: string, contents: string | Uint8Array): string {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), contents, { mode: 0o600 });
    return this.path(name);
  }

  /** Runs the command line, and gives what it printed. */
  afar(...words: string[]): string {
    const program = resolve(process.env.AFAR_BIN ?? "build/bin", "afar");
    return execFileSync(program, words, { cwd: this.path(""), stdio: "pipe" }).toString();
  }

  /** Puts a scene into the store, whole at once. */
  compile(name: string, glb: Uint8Array, recipe = SMALL_RECIPE): string {
    const pack = this.path(`store/${name}.afar`);
    const source = this.write("source.glb", glb);
    this.afar("compile", source, "--recipe", this.write("recipe", recipe), "-o", "new.afar");
    mkdirSync(dirname(pack), { recursive: true });
    renameSync(this.path("new.afar"), pack);
    return pack;
  }

  /** The flag that makes a server want one of the two tokens. */
  tokens(adminName = "ops"): string {
    const lines = `${adminName} admin ${ADMIN_TOKEN}\nvisitor viewer ${VIEWER_TOKEN}\n`;
    return `--tokens-file=${this.write("tokens", lines)}`;
  }

  /** It serves the store, and the folder "served". */
  async serve(flags: string[] = [], grpc?: string): Promise<Afar> {
    for (const name of ["served", "store"]) mkdirSync(this.path(name), { recursive: true });
    const all = [`--store=${this.path("store")}`, "--log-level=error", ...flags];
    return this.keep(await Afar.serve(this.path("served"), all, grpc));
  }

  /** Stops the server when the test ends. */
  keep(server: Afar): Afar {
    this.servers.push(server);
    return server;
  }

  /** Runs `steps` in a new page. It may not throw, break its policy or ask another host. */
  async visit(
    url: string,
    steps: (page: Page) => Promise<void>,
    options: BrowserContextOptions & { prepare?: (page: Page) => unknown } = {},
  ): Promise<void> {
    assert.ok(this.browser);
    const page = await this.browser.newPage({ viewport: { width: 480, height: 400 }, ...options });
    const problems: string[] = [];
    const checkHost = (asked: string) => {
      const { host } = new URL(asked.replace(/^blob:/, ""));
      if (host !== new URL(url).host) problems.push(`a request for ${asked}`);
    };
    page.setDefaultTimeout(PATIENCE_MS);
    page.on("pageerror", (error) => problems.push(error.message));
    page.on("console", (line) => /Policy|Trusted/.test(line.text()) && problems.push(line.text()));
    page.on("request", (request) => checkHost(request.url()));
    page.on("websocket", (socket) => checkHost(socket.url()));
    try {
      await options.prepare?.(page);
      await page.goto(url);
      await steps(page);
      assert.equal(await page.locator("img[src=x]").count(), 0, "a name became markup");
      assert.deepEqual(problems, []);
    } finally {
      await page.close();
    }
  }
}
