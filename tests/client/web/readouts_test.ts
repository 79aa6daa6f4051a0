import assert from "node:assert/strict";
import { test } from "node:test";

import { create } from "@bufbuild/protobuf";

import { SettingInfoSchema, SettingKind } from "../../../client/web/gen/afar/v1/setting_info_pb";
import { VideoFrameSchema } from "../../../client/web/gen/afar/v1/stream_pb";
import { FrameRate } from "../../../client/web/src/stream/frame_rate";
import { codecOf } from "../../../client/web/src/stream/h264";
import { Latency } from "../../../client/web/src/stream/latency";
import { scaleOf } from "../../../client/web/src/ui/setting_control";
import { shortBytes, shortCount } from "../../../client/web/src/ui/text";

test("the codec's name comes from the sequence parameter set", () => {
  const delimiter = [0, 0, 0, 1, 0x09, 0x10];
  const parameterSet = [0, 0, 1, 0x67, 0x64, 0x00, 0x28];
  assert.equal(codecOf(Uint8Array.from([...delimiter, ...parameterSet])), "avc1.640028");
  assert.equal(codecOf(Uint8Array.from([...delimiter, ...parameterSet.slice(0, -1)])), undefined);
});

test("the frame rate follows the last second, and leaves out rests", () => {
  const rate = new FrameRate();
  for (let time = 0; time <= 2000; time += 100) rate.add(time, 1000, false);
  assert.deepEqual([rate.perSecond, rate.bitsPerSecond], [10, 80_000]);
  for (let time = 2020; time <= 3000; time += 20) rate.add(time, 500, time === 3000);
  assert.equal(rate.perSecond, 50);
  rate.add(60000, 500, false);
  assert.equal(rate.perSecond, 50);
  rate.add(62000, 500, false);
  assert.equal(rate.perSecond, 0.5);
  for (let time = 62040; time <= 64000; time += 40) rate.add(time, 500, true);
  assert.equal(rate.perSecond, 25);
});

test("figures have three digits", () => {
  assert.deepEqual([0n, 999n, 48_249_000n, 999_999n].map(shortBytes), [
    "0 B",
    "999 B",
    "48.2 MB",
    "1 MB",
  ]);
  assert.equal(shortCount(262_267n), "262K");
});

test("latency is parted among the link, the server and the page, over the last second", () => {
  const latency = new Latency();
  const add = (sent: number, draw: number) => {
    const stageTimes = [{ stage: "visibility", milliseconds: 20 }];
    const frame = create(VideoFrameSchema, { stageTimes, serverMilliseconds: 25 });
    latency.add(frame, { sent, received: sent + 65, decoded: sent + 68, drawn: sent + 68 + draw });
  };
  add(0, 100);
  add(2000, 1);
  add(2100, 3);
  const parts = { network: 40, "server wait": 5, visibility: 20, decode: 3, draw: 2 };
  assert.deepEqual([...latency.parts], Object.entries(parts));
});

test("a huge range gets a slider that reaches both ends and has room for small values", () => {
  for (const kind of [SettingKind.INTEGER, SettingKind.NUMBER]) {
    const scale = scaleOf(create(SettingInfoSchema, { kind, min: 1, max: 65536 }));
    const values = Array.from({ length: scale.max + 1 }, (_, place) => scale.valueAt(place));
    assert.deepEqual([values[0], values.at(-1)], [1, 65536]);
    assert.deepEqual(
      values,
      [...values].sort((a, b) => a - b),
    );
    assert.equal(values.every(Number.isInteger), kind === SettingKind.INTEGER);
    assert.equal(Math.round(scale.placeOf(256)), scale.max / 2);
  }
});
