import type { MessageInitShape } from "@bufbuild/protobuf";

import { BakeKind, type RecipeSchema } from "../../gen/afar/v1/recipe_pb";

export interface Preset {
  readonly name: string;
  readonly description: string;
  /** How long it takes for an ordinary scene, on a server with few cores. */
  readonly time: string;
  readonly recipe: MessageInitShape<typeof RecipeSchema>;
}

export const PRESETS: readonly [Preset, ...Preset[]] = [
  {
    name: "Quick",
    description: "A fixed sun and sky, with sharp shadows.",
    time: "Seconds",
    recipe: {},
  },
  {
    name: "Moving sun",
    description: "Adds a slider for the time of day, with shadows to match.",
    time: "Under a minute",
    recipe: { sun: { path: {} } },
  },
  {
    name: "Voxels",
    description: "Adds a voxel mode, 1,024 along the longest side.",
    time: "Under a minute",
    recipe: { voxel: {} },
  },
  {
    name: "Baked light",
    description: "Path-traced bounce light for a moving sun. For rooms and buildings.",
    time: "Minutes",
    recipe: { bake: { kind: BakeKind.SUN_PATH } },
  },
  {
    name: "Turntable",
    description: "Path-traced light and reflections for a circling camera. For products.",
    time: "Minutes, or more",
    recipe: { bake: { kind: BakeKind.TURNTABLE } },
  },
];
