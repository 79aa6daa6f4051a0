import assert from "node:assert/strict";
import { test } from "node:test";

import type { Camera, Spot } from "../../../client/web/src/camera/camera";
import * as moves from "../../../client/web/src/camera/camera";
import { glide } from "../../../client/web/src/camera/glide";
import { fittedLens } from "../../../client/web/src/camera/lens";
import { add, dot, length, scale, subtract } from "../../../client/web/src/camera/vector";
import { type Vector, vector } from "../../../client/web/src/camera/vector";
import { pictureSize } from "../../../client/web/src/view/picture_size";
import { Seeded } from "./seeded";

/** Ten metres in front of (1, 2, 3), with a field of view of 90 degrees. */
const FRONT: Camera = {
  eye: vector(1, 2, 13),
  target: vector(1, 2, 3),
  up: vector(0, 1, 0),
  spread: 2,
  orthographic: false,
  sceneSize: 20,
};

function assertClose(actual: unknown, expected: number, within = 1e-9): void {
  assert.ok(Math.abs(Number(actual) - expected) <= within, `${String(actual)} is not ${expected}`);
}

function assertAt(actual: Vector, x: number, y: number, z: number): void {
  assert.ok(length(subtract(actual, vector(x, y, z))) < 1e-9, `at ${JSON.stringify(actual)}`);
}

/** Where a point shows, by the pinhole's own formula. */
function spotOf(camera: Camera, point: Vector): Spot {
  const { forward, right, up } = moves.axesOf(camera);
  const way = subtract(point, camera.eye);
  const side = camera.spread * (camera.orthographic ? moves.distanceOf(camera) : dot(way, forward));
  return { right: dot(way, right) / side, down: -dot(way, up) / side };
}

function anyCamera(random: Seeded): Camera {
  const any = () => random.between(-1, 1);
  const camera = { ...FRONT, spread: random.between(0.2, 2), orthographic: random.chance(0.3) };
  return moves.pan(moves.orbit(camera, 3 * any(), 1.4 * any()), any(), any());
}

/** A point that shows off the centre, at any depth. */
function pointInSight(camera: Camera, random: Seeded): Vector {
  const { forward, right, up } = moves.axesOf(camera);
  const across = add(scale(right, random.between(-1, 1)), scale(up, random.between(-1, 1)));
  return add(add(camera.eye, across), scale(forward, random.between(9, 30)));
}

test("dragging right carries the eye to the left, and dragging down lifts it", () => {
  assertAt(moves.orbit(FRONT, Math.PI / 2, 0).eye, -9, 2, 3);
  assertAt(moves.orbit(FRONT, 0, Math.PI / 6).eye, 1, 7, 3 + Math.sqrt(75));
  assertAt(moves.orbit(FRONT, 1, 1).target, 1, 2, 3);
});

test("looking turns the target about the eye", () => {
  const turned = moves.look(FRONT, Math.PI / 2, 0);
  assertAt(turned.eye, 1, 2, 13);
  assertAt(turned.target, 11, 2, 13);
});

test("panning keeps the target's point under the pointer", () => {
  // The picture is 20 m high at the target, so a quarter of it is 5 m.
  const panned = moves.pan(FRONT, 0.25, -0.1);
  assertAt(panned.target, -4, 0, 3);
  assertAt(panned.eye, -4, 0, 13);
});

test("zooming scales the distance, within limits", () => {
  assertAt(moves.zoom(FRONT, 0.25).eye, 1, 2, 5.5);
  assertClose(moves.distanceOf(moves.zoom(FRONT, 0)), 0.002);
  assertClose(moves.distanceOf(moves.zoom(FRONT, Infinity)), 2000);
});

test("flying is as fast on a diagonal, and opposite keys cancel", () => {
  assertAt(moves.fly(FRONT, vector(0, 0, 1), 1).eye, 1, 2, 8);
  assertAt(moves.fly(FRONT, vector(1, 1, 0), Math.SQRT2).target, 6, 7, 3);
  assertAt(moves.fly(FRONT, vector(0, 0, 0), 1).eye, 1, 2, 13);
});

test("a tilted camera turns about the vertical, but a rolled or plan one keeps its up", () => {
  assertAt(moves.turningAxis(vector(0, -1, -1), vector(0, 1, -1)), 0, 1, 0);
  assertAt(moves.turningAxis(vector(-1, -1, -1), vector(0, 0, 2)), 0, 0, 1);
  assertAt(moves.turningAxis(vector(0, -1, 0), vector(0, 0, -1)), 0, 0, -1);
});

test("no run of moves reaches a camera that the server would refuse", () => {
  const seeded = new Seeded(1);
  const random = () => seeded.between(-1, 1);
  // Survey coordinates, where rounding is at its worst.
  let camera = { ...FRONT, eye: vector(5e6, 2, 4e6 + 10), target: vector(5e6, 2, 4e6) };
  for (let i = 0; i < 5000; ++i) {
    const distance = moves.distanceOf(camera);
    camera = moves.look(moves.orbit(camera, 4 * random(), 4 * random()), random(), random());
    camera = moves.fly(moves.pan(camera, random(), random()), vector(random(), 0, random()), 0.1);
    assertClose(moves.distanceOf(camera), distance, 1e-7);
    camera = moves.zoom(camera, Math.exp(3 * random()));
    const sight = subtract(camera.target, camera.eye);
    assert.ok(Math.hypot(sight.x, sight.z) > 0.009 * length(sight) && length(sight) > 0.0019);
  }
});

test("what is under the cursor stays there, through a zoom and all along its glide", () => {
  const random = new Seeded(2);
  for (let i = 0; i < 300; ++i) {
    const from = anyCamera(random);
    const point = pointInSight(from, random);
    const spot = spotOf(from, point);
    const factor = random.between(0.3, 3);
    const goal = moves.zoom(from, factor, spot);
    assertClose(moves.sideOf(goal) / moves.sideOf(from), factor);
    for (const camera of [goal, glide(from, goal, random.between(0, 0.2), 0.1) ?? goal]) {
      assertClose(spotOf(camera, point).right, spot.right, 1e-7);
      assertClose(spotOf(camera, point).down, spot.down, 1e-7);
    }
  }
});

test("parallel rays zoom and fly ahead without moving the eye into the scene", () => {
  const camera = { ...FRONT, orthographic: true };
  for (const moved of [moves.zoom(camera, 1 / Math.E), moves.fly(camera, vector(0, 0, 1), 1)]) {
    assertAt(moved.eye, 1, 2, 13);
    assertClose(moves.sideOf(moved), 20 / Math.E);
  }
});

test("focusing centres the point, and keeps the eye on a line that was clear", () => {
  const random = new Seeded(3);
  for (let i = 0; i < 300; ++i) {
    const from = anyCamera(random);
    const point = pointInSight(from, random);
    const camera = moves.focus(from, point);
    assertAt(camera.target, point.x, point.y, point.z);
    assertClose(spotOf(from, camera.eye).right, spotOf(from, point).right, 1e-7);
    assertClose(spotOf(from, camera.eye).down, spotOf(from, point).down, 1e-7);
  }
});

test("a glide is the same at any frame rate, never turns back, and comes to rest", () => {
  const random = new Seeded(4);
  for (let i = 0; i < 300; ++i) {
    const from = anyCamera(random);
    const goal = { ...anyCamera(random), orthographic: from.orthographic };
    const after = (frames: number, rate: number) => {
      let camera: Camera | undefined = from;
      for (let frame = 0; frame < frames; ++frame) camera &&= glide(camera, goal, 1 / rate, 0.1);
      return camera;
    };
    const [start, slow, fast] = [after(1, Infinity), after(2, 10), after(48, 240)];
    assert.ok(start && slow && fast);
    assertAt(start.eye, from.eye.x, from.eye.y, from.eye.z);
    assertAt(fast.eye, slow.eye.x, slow.eye.y, slow.eye.z);
    assertClose(fast.spread, slow.spread);
    const toGo = ({ target }: Camera) => length(subtract(target, goal.target));
    assertClose(toGo(fast), toGo(from) * Math.exp(-2));
    assert.equal(after(90, 60), undefined);
  }
});

test("a projection spans the shorter side", () => {
  const [calibrated, upright] = [
    { width: 200, height: 100 },
    { width: 300, height: 900 },
  ];
  // tan(30 degrees) times three is tan(60 degrees).
  assertClose(fittedLens({ case: "fovDegrees", value: 60 }, calibrated, upright).value, 120);
  assertClose(fittedLens({ case: "fovDegrees", value: 60 }, calibrated, calibrated).value, 60, 0);
  assertClose(fittedLens({ case: "orthographicHeight", value: 2 }, calibrated, upright).value, 6);
  // Its axis is ten pixels to the right of the middle.
  const value = { $typeName: "afar.v1.Intrinsics", fx: 50, fy: 60, cx: 109.5, cy: 49.5 } as const;
  const fitted = fittedLens({ case: "intrinsics", value }, calibrated, upright).value;
  assert.deepEqual(fitted, { ...value, fx: 150, fy: 180, cx: 179.5, cy: 449.5 });
});

test("the picture has the device's pixels, up to the cap and the server's limits", () => {
  const size = (width: number, height: number, ratio: number, cap: string) =>
    Object.values(pictureSize({ width, height }, ratio, cap)).join("x");
  assert.equal(size(390, 844, 3, "2560x1440"), "1170x2532");
  assert.equal(size(2560, 1440, 2, "1920x1080"), "1920x1080");
  assert.equal(size(0, 0, 1, "960x540"), "16x16");
  const random = new Seeded(5);
  for (let i = 0; i < 1000; ++i) {
    const box = { width: random.between(1, 9000), height: random.between(1, 9000) };
    const { width, height } = pictureSize(box, random.between(0.5, 4), "4096x2304");
    assert.ok(width * height <= 4096 * 2304 && Math.max(width, height) <= 8192);
  }
});
