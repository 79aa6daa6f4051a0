// Moving the camera in Chromium, against the real server.

import assert from "node:assert/strict";
import { describe, it } from "node:test";

import type { Page } from "playwright-core";

import { MARKUP_NAME } from "./afar";
import { assertShows, CODING_ERROR, isRed, Picture } from "./browser";
import { Relay } from "./relay";
import { eventually } from "./site";
import { assertNear, drag, optionOf, PILLAR, press, propertyOf, recorded } from "./viewing";
import { STAGE, swipe, TURNED, Viewing, wheel } from "./viewing";

/** The stage from above: the red square is 90 pixels wide, and its middle is at (150, 180). */
const PLAN = `${STAGE}&camera=plan`;
/** The same with an ordinary camera. The red square is as far away as the target. */
const ABOVE = `${STAGE}&eye=0,2.5,0&target=0,0.5,0&up=0,0,-1&fov=90`;

/** Video blurs the edge of a hue but not of a brightness, so that counts too. */
const red = async (page: Page) =>
  (await Picture.shown(page)).where(([r, g]) => g < 110 && r > g + 30);

async function assertRed(page: Page, x: number, y: number, side: number): Promise<void> {
  const found = await red(page);
  assertNear([240.5 + found.x, 180.5 + found.y, Math.sqrt(found.count)], [x, y, side], 1.5);
}

describe("the camera", () => {
  const viewing = new Viewing();

  it("orbits with a drag, and resets", () =>
    viewing.visit(PILLAR, async (page) => {
      const first = await Picture.shown(page);
      await drag(page, 120, 0);
      assert.ok((await assertShows(page, TURNED)).distanceTo(first) > CODING_ERROR);
      await press(page, "Reset the camera");
      await assertShows(page, "");
      assert.equal(await propertyOf(page, "view"), "");
    }));

  it("glides to its goal, unless the user wants no motion", async () => {
    const relay = new Relay();
    let eyes = new Set<number | undefined>();
    relay.onRequest = ({ request }) => {
      if (request.case === "view") eyes.add(request.value.view?.camera?.eye?.x);
    };
    const steps = async (page: Page) => {
      // The page's clock gains 10 ms at each look, however slow the machine is.
      await page.evaluate("{ let now = 0; performance.now = () => (now += 10); }");
      const turn = async () => {
        await Picture.shown(page);
        eyes = new Set();
        await page.keyboard.press("ArrowRight");
        await Picture.shown(page);
        return eyes.size;
      };
      assert.ok((await turn()) > 2);
      await page.emulateMedia({ reducedMotion: "reduce" });
      assert.equal(await turn(), 1);
      const angle = Math.PI / 18;
      await assertShows(page, `eye=${-2 * Math.sin(angle)},7,${2 * Math.cos(angle)}`);
    };
    await viewing.visit(PILLAR, steps, { prepare: relay.prepare });
  });

  for (const [name, url] of Object.entries({ perspective: ABOVE, parallel: PLAN })) {
    it(`zooms to the cursor and pans with it, in a ${name} view`, () =>
      viewing.visit(url, async (page) => {
        await assertRed(page, 150, 180, 90);
        // The cursor is on the square's top left corner, which stays.
        await wheel(page, 105, 135, -300);
        const side = 90 * Math.exp(0.36);
        await assertRed(page, 105 + side / 2, 135 + side / 2, side);
        await drag(page, 100, -20, "right");
        await assertRed(page, 205 + side / 2, 115 + side / 2, side);
      }));
  }

  it("flies, and steers while it does", () =>
    viewing.visit(PILLAR, async (page) => {
      const first = await red(page);
      await page.keyboard.down("KeyS");
      await eventually(async () => assert.ok(((await optionOf(page, "eye"))[1] ?? 0) > 9));
      await page.keyboard.up("KeyS");
      assert.ok((await red(page)).count < 0.6 * first.count);
      const [eye, target] = [await optionOf(page, "eye"), await optionOf(page, "target")];
      assertNear([eye[0] ?? NaN, (eye[1] ?? 0) / (eye[2] ?? 0)], [0, 3.5], 1e-3);
      assertNear(
        eye.map((x, i) => x - (target[i] ?? 0)),
        [0, 7, 2],
        1e-2,
      );
      // Opposite keys cancel, so the eye stays, and only the drag shows.
      await page.evaluate(() => {
        for (const code of ["KeyA", "KeyD"]) {
          document.body.dispatchEvent(new KeyboardEvent("keydown", { code, bubbles: true }));
        }
      });
      const held = await optionOf(page, "eye");
      await drag(page, 120, 0);
      assertNear(await optionOf(page, "eye"), held, 1e-4);
      assertNear(await optionOf(page, "target"), [(held[0] ?? 0) + 2 * Math.sin(0.5)], 1e-2);
    }));

  it("does all by keyboard", () =>
    viewing.visit(PLAN, async (page) => {
      await Picture.shown(page);
      await page.keyboard.press("Tab");
      await page.locator("canvas:focus-visible").waitFor();
      for (let i = 0; i < 5; ++i) await page.keyboard.press("Shift+ArrowRight");
      await page.keyboard.press("+");
      await assertRed(page, 240, 180, 108);
      await page.keyboard.press("Enter");
      await page.getByRole("status").getByText("4.5 m away").waitFor();
      await page.keyboard.press("Shift+Enter");
      await eventually(async () => assertNear(await optionOf(page, "target"), [-1, 0.5, 0], 0.02));
      await page.keyboard.press("r");
      await assertShows(page, "");
      await page.keyboard.press("?");
      await page.getByRole("dialog", { name: "Help" }).getByText("Focus on the centre").waitFor();
      await page.keyboard.press("Escape");
      await page.locator("button[aria-label=Help][aria-expanded=false]:focus").waitFor();
    }));

  it("takes a swipe, a pinch and a double tap", async () => {
    const steps = async (page: Page) => {
      await assertRed(page, 150, 180, 90);
      await swipe(page, [120, 180, 155, 160], [180, 180, 245, 160]);
      await assertRed(page, 200, 160, 135);
      const session = await page.context().newCDPSession(page);
      // Stamped with one time, they are a pair however slow the machine is.
      const timestamp = Date.now() / 1000;
      for (const type of ["touchStart", "touchEnd", "touchStart", "touchEnd"] as const) {
        const touchPoints = type === "touchStart" ? [{ x: 200, y: 160 }] : [];
        await session.send("Input.dispatchTouchEvent", { type, touchPoints, timestamp });
      }
      await eventually(() => assertRed(page, 240, 180, 135 / 0.6));
      await page.goto(new URL(PILLAR, page.url()).href);
      await Picture.shown(page);
      await swipe(page, [30, 120, 150, 120]);
      await assertShows(page, TURNED);
    };
    await viewing.visit(PLAN, steps, { hasTouch: true });
  });

  it("focuses on the point under a double click", () =>
    viewing.visit(ABOVE, async (page) => {
      await Picture.shown(page);
      await page.mouse.dblclick(150, 180);
      await eventually(async () => assertNear(await optionOf(page, "target"), [-1, 0.5, 0], 0.01));
      // It has come two fifths of the way along its line of sight.
      assertNear(await optionOf(page, "eye"), [-0.4, 1.7, 0], 0.01);
      assert.ok(isRed((await Picture.shown(page)).at(240, 180)));
    }));

  it("names the object under a click, as text", () =>
    viewing.visit(PLAN, async (page) => {
      await Picture.shown(page);
      const picks = await recorded<{ name: string; position: number[] } | null>(page, "afar-pick");
      await page.mouse.click(150, 180);
      await page.getByRole("status").getByText(MARKUP_NAME, { exact: true }).waitFor();
      await page.getByRole("heading", { name: MARKUP_NAME, exact: true }).waitFor();
      await page.mouse.click(420, 180);
      await page.getByRole("status").getByText("ground").waitFor();
      await wheel(page, 240, 180, 600);
      await page.getByRole("status").getByText("ground").waitFor({ state: "detached" });
      await Picture.shown(page);
      await page.mouse.click(10, 180);
      await eventually(async () => assert.equal((await picks())[2], null));
      const [square, ground] = await picks();
      assert.equal(square?.name, MARKUP_NAME);
      assertNear(square.position, [-1, 0.5, 0], 0.01);
      assertNear(ground?.position ?? [], [2, 0, 0], 0.01);
    }));

  it("offers the file's cameras, and leaves each without a jump", () =>
    viewing.visit(STAGE, async (page) => {
      const menu = page.getByRole("combobox", { name: "Camera" });
      for (const [label, query] of [
        ["Default camera", ""],
        ["corner", "camera=corner"],
        ["plan", "camera=plan"],
      ] as const) {
        await menu.selectOption({ label });
        await assertShows(page, query);
        assert.equal(await propertyOf(page, "view"), query);
        await page.locator("canvas").press("ArrowLeft");
        await page.locator("canvas").press("ArrowRight");
        await assertShows(page, query);
        assert.equal(await menu.locator(":checked").textContent(), "Free camera");
      }
    }));

  it("switches to parallel rays and back", () =>
    viewing.visit(PILLAR, async (page) => {
      await Picture.shown(page);
      await press(page, "Settings");
      await page.getByRole("switch", { name: "Orthographic" }).check();
      await assertShows(page, `ortho=${2 * Math.hypot(7, 2) * Math.tan(Math.PI / 8)}`);
      await page.getByRole("switch", { name: "Orthographic" }).uncheck();
      await assertShows(page, "");
    }));
});
