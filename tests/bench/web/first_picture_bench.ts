// first_picture_bench.cjs PACK [WIDTHxHEIGHT] [PAGES]: the time from opening a loaded scene's URL
// to its first picture. Run it from the project's root, or set AFAR_BIN.

import { parse } from "node:path";

import type { BrowserContext, Page } from "playwright-core";

import { Afar } from "../../client/web/afar";
import { launchChromium } from "../../client/web/browser";

/** Moments of one page, in milliseconds from the start of its navigation. */
type Marks = Record<string, number>;

const MOMENTS = {
  document: "the document has come",
  script: "page.js has come",
  asked: "the stream is asked for",
  opened: "the stream is open",
  described: "the scene is described",
  frame: "the first frame has come",
  drawn: "FIRST PICTURE DRAWN",
};

/** Runs in the page, before its script. */
function watch(): void {
  const marks: Marks = {};
  const mark = (name: string) => (marks[name] ??= performance.now());
  window.WebSocket = class extends WebSocket {
    constructor(url: string | URL, protocols?: string | string[]) {
      super(url, protocols);
      mark("asked");
      this.addEventListener("open", () => mark("opened"));
      this.addEventListener("message", ({ data }: MessageEvent<ArrayBuffer>) => {
        // A message starts with its field's number, and a frame is field 2 of a StreamResponse.
        mark((new Uint8Array(data)[0] ?? 0) >> 3 === 2 ? "frame" : "described");
      });
    }
  };
  const drawn = new Promise((resolve) => window.addEventListener("afar-picture", resolve));
  const arrival = (entry: PerformanceEntry | undefined) =>
    (entry as PerformanceResourceTiming).responseEnd;
  const firstPicture = drawn.then(() => ({
    ...marks,
    drawn: performance.now(),
    document: arrival(performance.getEntriesByType("navigation")[0]),
    script: arrival(performance.getEntriesByName(new URL("page.js", location.href).href)[0]),
  }));
  Object.assign(window, { firstPicture });
}

/** Else the last page's end and this one's new process would be timed too. */
async function restedPage(context: BrowserContext): Promise<Page> {
  const page = await context.newPage();
  await page.waitForTimeout(1000);
  return page;
}

async function openScene(context: BrowserContext, url: string): Promise<Marks> {
  const page = await restedPage(context);
  await page.addInitScript(watch);
  await page.goto(url);
  const marks = await page.evaluate<Marks>("firstPicture");
  await page.close();
  return marks;
}

async function loadBlankPage(context: BrowserContext, server: Afar): Promise<number> {
  const page = await restedPage(context);
  await page.goto(`${server.url}healthz`);
  const loaded = await page.evaluate<number>(
    "performance.getEntriesByType('navigation')[0].loadEventStart",
  );
  await page.close();
  return loaded;
}

async function timeFetch(url: string): Promise<number> {
  const start = performance.now();
  const response = await fetch(url);
  if (!response.ok) throw new Error(await response.text());
  await response.arrayBuffer();
  return performance.now() - start;
}

function medianAndWorst(times: number[]): string {
  const sorted = [...times].sort((a, b) => a - b);
  const both = [sorted[sorted.length >> 1], sorted.at(-1)];
  return both.map((time = NaN) => time.toFixed(0).padStart(8)).join("");
}

async function measure(pack: string, size: string, pages: number): Promise<void> {
  const [width = 0, height = 0] = size.split("x").map(Number);
  const scene = encodeURIComponent(parse(pack).name);
  const server = await Afar.serve(pack, ["--log-level=warn"]);
  const browser = await launchChromium();
  try {
    const still = `${server.url}v1/scenes/${scene}/image.jpg?size=${size}&set=refine.samples=1`;
    const url = `${server.url}?scene=${scene}`;
    const [cold, warm, blank, bare] = [[], [], [], []] as [Marks[], Marks[], number[], number[]];
    // The first round loads the scene and the browser's own libraries, and does not count.
    for (let round = 0; round <= pages; ++round) {
      const context = await browser.newContext({ viewport: { width, height } });
      bare.push(await timeFetch(still));
      cold.push(await openScene(context, url));
      warm.push(await openScene(context, url));
      blank.push(await loadBlankPage(context, server));
      await context.close();
    }

    const row = (label: string, ...columns: number[][]) => {
      console.log(label.padEnd(30) + columns.map((each) => medianAndWorst(each.slice(1))).join(""));
    };
    console.log(`${parse(pack).name} at ${size}, ${pages} pages each, in ms from navigation`);
    console.log(`${"".padEnd(30)}      cold cache      warm cache`);
    console.log("".padEnd(30) + "  median   worst".repeat(2));
    for (const [name, label] of Object.entries(MOMENTS)) {
      row(label, ...[cold, warm].map((runs) => runs.map((marks) => marks[name] ?? NaN)));
    }
    console.log("\nBaselines of the same run");
    row("a blank page has loaded", blank);
    row("a one-sample JPEG, no browser", bare);
  } finally {
    await browser.close();
    await server.stop();
  }
}

const [pack, size = "1280x720", pages = "9"] = process.argv.slice(2);
if (pack && /^\d+x\d+$/.test(size) && /^[1-9]\d*$/.test(pages)) {
  void measure(pack, size, Number(pages));
} else {
  console.error("usage: first_picture_bench.cjs PACK [WIDTHxHEIGHT] [PAGES]");
  process.exitCode = 2;
}
