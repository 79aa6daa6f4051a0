// What the viewer's tests share: one server of two scenes, and ways to work the element.

import assert from "node:assert/strict";
import { after, before } from "node:test";

import type { Page } from "playwright-core";

import { Afar, MARKUP_NAME, Scenes } from "./afar";
import { viewerIn, type Within, withoutAdaptation } from "./browser";
import { Site } from "./site";

/** The pillar's default camera after a drag of a third of the picture's height to the right. */
export const TURNED = `eye=${-2 * Math.sin(1)},7,${2 * Math.cos(1)}`;
export const PILLAR = "?scene=pillar";
export const STAGE = `?scene=${encodeURIComponent(MARKUP_NAME)}`;

type Options = Parameters<Site["visit"]>[2];

/** Make it within `describe`. Its scenes and its server last for all the tests there. */
export class Viewing {
  readonly site = new Site();
  private made: { scenes: Scenes; server: Afar } | undefined;

  constructor() {
    before(async () => {
      const scenes = new Scenes();
      this.made = { scenes, server: await Afar.serve(scenes.packs, ["--log-level=error"]) };
    });
    after(async () => {
      await this.made?.server.stop();
      this.made?.scenes.remove();
    });
  }

  get scenes(): Scenes {
    assert.ok(this.made);
    return this.made.scenes;
  }

  /** Another server of the same scenes, until the test ends. */
  async serve(flags: string[], grpc?: string): Promise<Afar> {
    return this.site.keep(
      await Afar.serve(this.scenes.packs, ["--log-level=error", ...flags], grpc),
    );
  }

  /** Runs `steps` in a page of 480x360. `url` may be just a query, for the shared server. */
  visit(url: string, steps: (page: Page) => Promise<void>, options: Options = {}): Promise<void> {
    const whole = new URL(url, this.made?.server.url).href;
    const prepare = async (page: Page) => {
      await options.prepare?.(page);
      await withoutAdaptation(page);
    };
    const viewport = { width: 480, height: 360 };
    return this.site.visit(whole, steps, { viewport, ...options, prepare });
  }
}

/** From a place where no control is. */
export async function drag(page: Page, x: number, y: number, button: "left" | "right" = "left") {
  await page.mouse.move(30, 120);
  await page.mouse.down({ button });
  await page.mouse.move(30 + x, 120 + y, { steps: 4 });
  await page.mouse.up({ button });
}

/** Moves fingers in straight lines, each from its first two numbers to its last two. */
export async function swipe(
  page: Page,
  ...fingers: [number, number, number, number][]
): Promise<void> {
  const session = await page.context().newCDPSession(page);
  for (let step = 0; step <= 4; ++step) {
    const touchPoints = fingers.map(([x, y, toX, toY], id) => {
      return { id, x: x + ((toX - x) * step) / 4, y: y + ((toY - y) * step) / 4 };
    });
    const type = step === 0 ? "touchStart" : "touchMove";
    await session.send("Input.dispatchTouchEvent", { type, touchPoints });
  }
  await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
}

/** Returns once the page has had the turn. */
export async function wheel(page: Page, x: number, y: number, pixels: number): Promise<void> {
  await page.mouse.move(x, y);
  const heard = await page.evaluateHandle(() => ({
    turn: new Promise((done) => addEventListener("wheel", () => done(true), { once: true })),
  }));
  await page.mouse.wheel(0, pixels);
  await heard.evaluate(({ turn }) => turn);
}

export function press(within: Within, name: string): Promise<void> {
  return within.getByRole("button", { name, exact: true }).click();
}

export function propertyOf(within: Within, name: "view" | "follow"): Promise<string> {
  return viewerIn(within).evaluate((viewer, name) => Reflect.get(viewer, name) as string, name);
}

export async function assign(within: Within, properties: Record<string, string>): Promise<void> {
  await viewerIn(within).evaluate((viewer, all) => void Object.assign(viewer, all), properties);
}

/** The numbers of one option of the present view. */
export async function optionOf(within: Within, name: string): Promise<number[]> {
  return (
    new URLSearchParams(await propertyOf(within, "view")).get(name)?.split(",").map(Number) ?? []
  );
}

/** Collects the details of one of the element's events from now on. */
export async function recorded<Detail>(page: Page, name: string): Promise<() => Promise<Detail[]>> {
  const details = await page.evaluateHandle((name) => {
    const all: unknown[] = [];
    document.addEventListener(name, (event) => all.push((event as CustomEvent).detail));
    return all;
  }, name);
  return async () => (await details.jsonValue()) as Detail[];
}

export function assertNear(actual: readonly number[], expected: number[], within: number): void {
  const near = expected.every((value, i) => Math.abs((actual[i] ?? NaN) - value) <= within);
  assert.ok(near, `${actual.join()} is not within ${within} of ${expected.join()}`);
}
