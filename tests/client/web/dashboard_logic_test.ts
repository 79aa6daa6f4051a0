// The dashboard's arithmetic, URLs and names, with no browser.

import assert from "node:assert/strict";
import { test } from "node:test";

import { create } from "@bufbuild/protobuf";

import { DescribeActivityResponseSchema } from "../../../client/web/gen/afar/v1/activity_pb";
import { History, WINDOW_SECONDS } from "../../../client/web/src/operations/history";
import { ratesBetween, streamRatesBetween } from "../../../client/web/src/operations/rates";
import { BITS_PER_SECOND, BYTES, ticksFor } from "../../../client/web/src/operations/scale";
import { duration } from "../../../client/web/src/shell/parts";
import { hrefOf, routeOf, viewerRoute } from "../../../client/web/src/shell/route";
import { suggestedName } from "../../../client/web/src/upload/files";
import { Seeded } from "./seeded";

function assertNear(got: number | undefined, want: number): void {
  assert.ok(Math.abs((got ?? NaN) - want) <= 1e-6 * want, `${String(got)} is not ${want}`);
}

/** A server that has made `fps` frames of 1,000 bytes a second, with one of its 4 cores. */
function steady(instance: string, uptimeSeconds: number, fps: number) {
  const count = BigInt(Math.round(fps * uptimeSeconds));
  const taking = (ms: number) => ({ count, seconds: (Number(count) * ms) / 1000 });
  return create(DescribeActivityResponseSchema, {
    instance,
    uptimeSeconds,
    cores: 4,
    cpuSeconds: uptimeSeconds,
    frames: count,
    videoBytes: 1000n * count,
    stages: [
      { name: "visibility", ...taking(3) },
      // Half of the frames have it, and it takes them 4 ms.
      { name: "lamps", ...taking(2), count: count / 2n },
    ],
    viewLatency: taking(9),
    streams: [{ number: 1n, frames: count, videoBytes: 1000n * count }],
  });
}

test("two answers give a steady server's own rates", () => {
  const [before, after] = [steady("a", 1e6, 30), steady("a", 1e6 + 2, 30)];
  const rates = ratesBetween(before, after);
  assert.ok(rates);
  assert.deepEqual([rates.frames, rates.videoBits, rates.cpuPercent], [30, 240_000, 25]);
  assertNear(rates.viewLatencyMs, 9);
  assertNear(rates.stageMs.get("lamps"), 2);
  assertNear(rates.frameMs, 5);
  assert.equal(rates.deliveryMs, undefined);
  assert.deepEqual(streamRatesBetween(before, after).get(1n), { frames: 30, videoBits: 240_000 });
  assert.equal(ratesBetween(steady("a", 1, 0), steady("a", 2, 0))?.frameMs, undefined);
});

test("there are no rates across replicas, backwards, in no time or over a long gap", () => {
  for (const after of [steady("b", 11, 5), ...[9, 10, 90].map((time) => steady("a", time, 5))]) {
    assert.equal(ratesBetween(steady("a", 10, 5), after), undefined);
    assert.equal(streamRatesBetween(steady("a", 10, 5), after).size, 0);
  }
});

test("whichever replica answers, and whenever one restarts, each rate is its replica's own", () => {
  for (let seed = 1; seed <= 40; ++seed) {
    const random = new Seeded(seed * 7919);
    let runs = 0;
    const startedAt = (time: number) => ({ instance: String(++runs), time });
    const longAgo = () => startedAt(-Math.ceil(random.between(1, 1e5)));
    const fleet = Array.from({ length: 1 + (seed % 4) }, longAgo);
    const history = new History();
    let rated = 0;
    for (let now = 1; now < 300; now += random.oneOf([1, 2])) {
      const index = Math.floor(random.between(0, fleet.length));
      if (random.chance(0.03)) fleet[index] = startedAt(now - 1);
      const { instance, time } = fleet[index] ?? assert.fail();
      history.add(steady(instance, now - time, 10 * Number(instance)), now);

      assert.ok(history.running().some((replica) => replica.instance === instance));
      for (const replica of history.running()) {
        let last = now - WINDOW_SECONDS - 1;
        for (const { time, activity, rates } of history.samplesOf(replica)) {
          assert.ok(time > last, `seed ${seed}: samples are out of order, or too old`);
          last = time;
          if (!rates) continue;
          assert.equal(rates.frames, 10 * Number(activity.instance), `seed ${seed}`);
          ++rated;
        }
      }
    }
    assert.ok(rated > 1000);
  }
});

test("a restart continues the chart, a second replica does not, and a silent one goes", () => {
  const history = new History();
  const running = () => history.running().map((x) => [x.instance, history.samplesOf(x).length]);
  history.add(steady("old", 500, 1), 0);
  history.add(steady("old", 501, 1), 1);
  history.add(steady("new", 2, 1), 6);
  assert.deepEqual(running(), [["new", 3]]);
  history.add(steady("other", 900, 1), 7);
  assert.deepEqual(running(), [["new", 3], ["other", 1]]);
  history.add(steady("other", 960, 1), 67);
  assert.deepEqual(running(), [["other", 2]]);
});

test("an axis starts at 0, holds its data with little to spare, and has round even steps", () => {
  const random = new Seeded(20_011);
  const edges = [0, 1, 4, 8, 20, 1000, 4000, 1e9];
  const others = Array.from({ length: 5000 }, () => 10 ** random.between(-3, 12));
  for (const largest of [...edges, ...others]) {
    const ticks = ticksFor(largest, 1);
    const [step = 0, top = 0] = [ticks[1], ticks.at(-1)];
    assert.ok(ticks.length >= 3 && ticks.length <= 5, `${largest}: ${ticks.join()}`);
    assert.ok(top >= largest && top <= Math.max(2 * largest, 2), `${largest}: ${ticks.join()}`);
    assert.match(String(step), /^[125]0*$/);
    assert.ok(ticks.every((tick, i) => tick === i * step));
    assert.equal(new Set(ticks.map((tick) => BYTES.write(tick))).size, ticks.length);
  }
  for (const odd of [NaN, Infinity, -Infinity]) assert.deepEqual(ticksFor(odd, 5), [0, 5, 10]);
});

test("values and times are written short", () => {
  const bits = [0, 999.4, 999.5, 12_340_000].map((value) => BITS_PER_SECOND.write(value));
  assert.deepEqual(bits, ["0 bit/s", "999 bit/s", "1 kbit/s", "12.3 Mbit/s"]);
  const times = [0.9, 59, 600, 3725, 90_000].map(duration);
  assert.deepEqual(times, ["0 s", "59 s", "10 min 0 s", "1 h 2 min", "1 d 1 h"]);
});

test("any name survives a URL, and view options keep their spelling", () => {
  const random = new Seeded(31_337);
  const marks = Array.from("a &=?#%+/<>\"'é😀");
  const word = () => marks.map(() => random.oneOf(marks)).join("");
  for (let i = 0; i < 500; ++i) {
    const view = i % 2 ? "eye=1,-2,3e%2B4&param=sun=0.5&param=scene=1" : "";
    const route = viewerRoute(word(), view, i % 3 ? word() : "");
    assert.deepEqual(routeOf(new URL(hrefOf(route), "http://localhost/prefix/").search), route);
  }
  const pages = ["", "?page=gallery", "?page=operations", "?page=x", "?scene="];
  const found = pages.map((search) => routeOf(search).page);
  assert.deepEqual(found, ["home", "gallery", "operations", "home", "home"]);
});

test("an upload is named after its folder, or its scene file", () => {
  assert.equal(suggestedName(["West wing.v2.GLB"]), "West wing.v2");
  assert.equal(suggestedName(["city.tar.gz"]), "city");
  assert.equal(suggestedName(["house/scene.gltf", "house/maps/a.png"]), "house");
  assert.equal(suggestedName(["maps/a.png", "chair.mtl", "chair.obj"]), "chair");
  assert.equal(suggestedName([".hidden.obj"]), "hidden");
});
