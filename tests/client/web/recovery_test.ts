import assert from "node:assert/strict";
import { test } from "node:test";

import { create } from "@bufbuild/protobuf";

import { ParameterKind } from "../../../client/web/gen/afar/v1/parameter_pb";
import { SceneInfoSchema } from "../../../client/web/gen/afar/v1/scene_pb";
import { Aov, Mode } from "../../../client/web/gen/afar/v1/view_pb";
import { vector } from "../../../client/web/src/camera/vector";
import { Backoff } from "../../../client/web/src/stream/backoff";
import { carriedOver, defaultChoices } from "../../../client/web/src/view";

test("waits double up to a limit, are spread out, and come on top of a hint", () => {
  const waits = (backoff: Backoff) => Array.from({ length: 7 }, () => backoff.next());
  assert.deepEqual(waits(new Backoff(() => 0)), [125, 250, 500, 1000, 2000, 4000, 4000]);
  const latest = new Backoff(() => 1);
  assert.deepEqual(waits(latest), [250, 500, 1000, 2000, 4000, 8000, 8000]);
  latest.reset();
  assert.equal(latest.next(3000), 3250);
});

test("a new pack keeps the choices that it allows", () => {
  const scene = create(SceneInfoSchema, {
    bounds: { min: {}, max: { x: 1 } },
    modes: [Mode.MESH],
    defaultView: {
      mode: Mode.MESH,
      size: { width: 4, height: 3 },
      camera: {
        eye: { z: 1 },
        target: {},
        up: { y: 1 },
        projection: { case: "fovDegrees", value: 45 },
      },
    },
    parameters: [
      { name: "kept", max: 1 },
      { name: "narrowed", max: 1, defaultValue: 0.25 },
      { name: "stepped", max: 2, defaultValue: 1, kind: ParameterKind.DISCRETE },
      { name: "new", max: 1, defaultValue: 0.75 },
    ],
  });
  const usual = defaultChoices(scene);
  const camera = { ...usual.camera, eye: vector(5, 6, 7) };
  const parameters = { kept: 0.5, narrowed: 3, stepped: 0.5, gone: 1 };
  assert.deepEqual(carriedOver({ camera, mode: Mode.VOXEL, aov: Aov.DEPTH, parameters }, scene), {
    ...usual,
    camera,
    aov: Aov.DEPTH,
    parameters: { kept: 0.5, narrowed: 0.25, stepped: 1, new: 0.75 },
  });
});
