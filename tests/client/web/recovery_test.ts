import assert from "node:assert/strict";
import { test } from "node:test";

import { create } from "@bufbuild/protobuf";

import { ParameterKind } from "../../../client/web/gen/afar/v1/parameter_pb";
import { SceneInfoSchema } from "../../../client/web/gen/afar/v1/scene_pb";
import { Mode } from "../../../client/web/gen/afar/v1/view_pb";
import { Backoff } from "../../../client/web/src/stream/backoff";
import { allowed, modeOf } from "../../../client/web/src/view/choices";
import { formatOptions, parseOptions } from "../../../client/web/src/view/options";

test("waits double up to a limit, are spread out, and come on top of a hint", () => {
  const waits = (backoff: Backoff) => Array.from({ length: 7 }, () => backoff.next());
  assert.deepEqual(waits(new Backoff(() => 0)), [125, 250, 500, 1000, 2000, 4000, 4000]);
  const latest = new Backoff(() => 1);
  assert.deepEqual(waits(latest), [250, 500, 1000, 2000, 4000, 8000, 8000]);
  latest.reset();
  assert.equal(latest.next(3000), 3250);
});

test("a new pack keeps the choices that it allows, and gives a reason for each other", () => {
  const scene = create(SceneInfoSchema, {
    modes: [Mode.MESH],
    parameters: [
      { name: "kept", max: 1 },
      { name: "round", max: 360, kind: ParameterKind.PERIODIC },
      { name: "narrowed", max: 1 },
      { name: "stepped", max: 2, kind: ParameterKind.DISCRETE },
    ],
  });
  const kept = "eye=5,6,7&aov=depth&param=kept=0.5&param=round=-90&set=not.yet=judged";
  const lost = "mode=voxel&camera=a&animation=b&param=narrowed=3&param=stepped=0.5&param=gone=1";
  const { choices, problems } = allowed(parseOptions(`${kept}&${lost}`).choices, scene, undefined);
  assert.equal(formatOptions(choices), kept);
  assert.deepEqual(problems, [
    "the scene has no camera 'a'",
    "the scene has no animation 'b'",
    "the scene has no voxel mode",
    "the parameter 'narrowed' is 3, but must be from 0 to 1",
    "the parameter 'stepped' is 0.5, but must be a whole number from 0 to 2",
    "the scene has no parameter 'gone'",
  ]);
});

test("a baked scene shows as a mesh once its default lights are changed, as on the server", () => {
  const defaultView = { mode: Mode.BAKED, settings: { lights: { defaultLights: true } } };
  const mode = (query: string, environment?: { hasSun: boolean }) =>
    modeOf(create(SceneInfoSchema, { defaultView, environment }), parseOptions(query).choices);
  assert.equal(mode("no-default-lights=false"), Mode.BAKED);
  assert.equal(mode("no-default-lights"), Mode.MESH);
  assert.equal(mode("no-default-lights", { hasSun: true }), Mode.BAKED);
  assert.equal(mode("set=lights.sun_turn_degrees=0"), Mode.BAKED);
  assert.equal(mode("set=lights.sun_raise_degrees=-5", { hasSun: true }), Mode.MESH);
});
