// The page's reading of a view, against the real server's.

import assert from "node:assert/strict";
import { after, before, describe, it } from "node:test";

import { fromBinary, toBinary, toJson } from "@bufbuild/protobuf";

import { PickResponseSchema } from "../../../client/web/gen/afar/v1/pick_pb";
import { DescribeSceneResponseSchema } from "../../../client/web/gen/afar/v1/service_pb";
import { DescribeSettingsResponseSchema } from "../../../client/web/gen/afar/v1/setting_info_pb";
import { SettingsSchema } from "../../../client/web/gen/afar/v1/settings_pb";
import { ViewSchema } from "../../../client/web/gen/afar/v1/view_pb";
import { length, subtract } from "../../../client/web/src/camera/vector";
import { Gateway, sceneRoute } from "../../../client/web/src/gateway";
import { formatOptions, parseOptions } from "../../../client/web/src/view/options";
import { ViewState } from "../../../client/web/src/view/view_state";
import { Afar, MARKUP_NAME, Scenes } from "./afar";
import { Seeded } from "./seeded";

const SIZE = { width: 32, height: 24 };

/** Options that place a camera above the ground, in each way that the still route has. */
function anyCamera(random: Seeded, names: string[]): string[] {
  const near = (...middle: number[]) => middle.map((x) => x + random.between(-1, 1)).join();
  const tilt = random.between(0.8, 1.4);
  const [cos, sin] = [Math.cos(tilt), Math.sin(tilt)];
  const places = [
    [],
    [`target=${near(0, 0, 0)}`],
    [`eye=${near(0, 6, 3)}`],
    [`eye=0,${near(6)},0`, "target=0,0,0"],
    [`eye=${near(2, 5, 3)}`, `target=${near(0, 0, 0)}`, `up=${near(0, 3, 0)}`],
    [`world-from-camera=1,0,0,${near(0)},0,${cos},${sin},5,0,${-sin},${cos},2`],
    [`camera-from-world=1,0,0,${near(0)},0,${-cos},${sin},0,0,${-sin},${-cos},6,0,0,0,1`],
    ...names.map((name) => [`camera=${name}`]),
  ];
  const lenses = [[], [], [`fov=${random.between(20, 70)}`], [`ortho=${random.between(2, 6)}`]];
  return [...random.oneOf(places), ...random.oneOf(lenses)];
}

const OTHERS = [
  ...["mode=voxel", "mode=mesh", "aov=normal", "aov=color", "time=1e-3", "time=%2B.5"],
  ...["param=sun=0.125", "param=turn=-400.5", "param=ground=1", "param%3Dsun=1"],
  ...["spp=2", "transparent", "transparent=no", "no-default-lights", "no-default-lights=0"],
  ...["set=tone.curve=linear", "set=tone.exposure_stops%3D-0.1", "set=shadow.enabled=F"],
];
const BAD = [
  ...["eye=1,2", "eye=1,2,x", "up=", "fov=30x", "time=inf", "time=", "fov=30&ortho=2"],
  ...["mode=baked", "mode=Mesh", "aov=unspecified", "camera=none", "camera=", "animation=none"],
  ...["param=sun", "param=sun=1.5", "param=ground=0.5", "param=moon=0", "colour=red"],
  ...["world-from-camera=1,2,3", "intrinsics=1,2,3", "transparent=maybe", "set=tone=1"],
  ...["set=tone.curve=", "set=tone.exposure_stops=21", "set=voxel.bounce_rays=1.5"],
];

describe("a view's options", () => {
  let scenes: Scenes;
  let server: Afar;
  let gateway: Gateway;

  before(async () => {
    scenes = new Scenes();
    server = await Afar.serve(scenes.packs, ["--max-request-rate=0", "--log-level=error"]);
    gateway = new Gateway(new URL(server.url));
  });

  after(async () => {
    await server.stop();
    scenes.remove();
  });

  async function stateOf(name: string): Promise<{ state: ViewState; problems: string[] }> {
    const state = new ViewState({ size: () => SIZE, prefersNoMotion: () => true });
    // A scene with cameras has its default view once it has been loaded.
    await still(name, "size=1x1");
    const { scene } = await gateway.get(sceneRoute(name), DescribeSceneResponseSchema);
    assert.ok(scene);
    state.describeScene(scene);
    state.describeSettings(await gateway.get("v1/settings", DescribeSettingsResponseSchema));
    const problems: string[] = [];
    state.dropped.listen((more) => problems.push(...more));
    return { state, problems };
  }

  /** Undefined if the server refuses it. */
  async function still(scene: string, query: string): Promise<Buffer | undefined> {
    const response = await fetch(new URL(`${sceneRoute(scene, "image.png")}?${query}`, server.url));
    const body = Buffer.from(await response.arrayBuffer());
    assert.ok(response.ok || response.status === 400, body.toString());
    return response.ok ? body : undefined;
  }

  it("are refused by the page if and only if the server refuses them", async () => {
    const { state, problems } = await stateOf("pillar");
    for (const query of [...OTHERS, ...BAD]) {
      state.load(query);
      const refused = (await still("pillar", `size=4x3&${query}`)) === undefined;
      assert.equal(problems.splice(0).length, Number(refused), query);
      assert.ok(refused || !BAD.includes(query), query);
    }
  });

  it("give the same bytes of picture after the page has read and written them", async () => {
    const { state } = await stateOf("pillar");
    const random = new Seeded(1);
    const good = OTHERS.filter((option) => !option.startsWith("param%"));
    for (let i = 0; i < 60; ++i) {
      const query = [...anyCamera(random, []), ...good.filter(() => random.chance(0.2))].join("&");
      state.load(query);
      const written = formatOptions(state.choices);
      assert.deepEqual(parseOptions(written), { choices: state.choices, problems: [] });
      const expected = await still("pillar", `size=32x24&${query}`);
      assert.ok(
        expected?.equals((await still("pillar", `size=32x24&${written}`)) ?? Buffer.of()),
        query,
      );
    }
  });

  it("place the camera where the server does, so a first move makes no jump", async () => {
    const random = new Seeded(2);
    let hits = 0;
    for (const name of ["pillar", MARKUP_NAME]) {
      const { state } = await stateOf(name);
      const cameras = state.scene?.cameras.map((camera) => camera.name) ?? [];
      for (let i = 0; i < 60; ++i) {
        const turn = name === "pillar" && random.chance(0.5) ? [`param=turn=${i * 7}`] : [];
        const query = [...anyCamera(random, cameras), ...turn].join("&");
        const pixel = `pixel=${random.oneOf([9, 16, 22])},${random.oneOf([10, 15])}`;
        const pick = (view: string) =>
          gateway.get(`${sceneRoute(name, "pick")}?${pixel}&${view}`, PickResponseSchema);
        state.load(query);
        state.move((camera) => camera);
        const [before, after] = [await pick(`size=32x24&${query}`), await pick(state.query(SIZE))];
        assert.equal(after.hit, before.hit, query);
        if (!before.position || !after.position) continue;
        assert.ok(length(subtract(before.position, after.position)) < 1e-3, query);
        ++hits;
      }
    }
    assert.ok(hits > 100, `only ${hits} rays hit`);
  });

  it("reach a spectator whole, with each setting in the field that its path names", async () => {
    const [{ state }, { state: spectator }] = [await stateOf("pillar"), await stateOf("pillar")];
    const settings = "set=shadow.filter=pcf&set=shadow.soft=false&set=voxel.bounce_rays=0";
    const others = "eye=1,2,3&fov=30&aov=id&param=sun=0.5&time=2";
    const query = `${others}&${settings}&set=tone.exposure_stops=0.1`;
    state.load(query);
    const view = fromBinary(ViewSchema, toBinary(ViewSchema, state.view()));
    assert.deepEqual(view.settings && toJson(SettingsSchema, view.settings), {
      shadow: { filter: "SHADOW_FILTER_PCF", soft: false },
      voxel: { bounceRays: 0 },
      tone: { exposureStops: Math.fround(0.1) },
    });
    spectator.adopt(view);
    assert.equal(formatOptions(spectator.choices), query);
  });

  it("keep any name and any number", () => {
    const random = new Seeded(3);
    const marks = ["a", "&", "=", "+", " ", "%", "%2C", "#", "?", ",", "é", "😀", "<", "\n"];
    const name = () => Array.from({ length: 6 }, () => random.oneOf(marks)).join("");
    const number = () => random.between(-1, 1) * 10 ** Math.round(random.between(-30, 30));
    for (let i = 0; i < 500; ++i) {
      const [camera, animation, time, x] = [name(), name(), number(), number()];
      const given = new URLSearchParams({ camera, animation, time: `${time}`, eye: `${x},0,0` });
      const { choices } = parseOptions(formatOptions(parseOptions(given.toString()).choices));
      const { name: found, eye } = choices.camera;
      assert.deepEqual(
        [found, choices.animation, choices.time, eye?.x],
        [camera, animation, time, x],
      );
    }
  });
});
