// What a card says of a scene.

import type { SceneInfo } from "../../gen/afar/v1/scene_pb";
import { Mode } from "../../gen/afar/v1/view_pb";
import { counted } from "../shell/parts";
import { capitalized, shortBytes, shortCount } from "../ui/text";

/** One compressed part of a pack. */
export interface Compression {
  readonly name: string;
  readonly storedBytes: bigint;
  readonly plainBytes: bigint;
  /** What would take `plainBytes`. */
  readonly plainForm: string;
}

const RGB_BYTES = 3n;

function many(count: bigint, noun: string): string {
  return `${shortCount(count)} ${noun}${count === 1n ? "" : "s"}`;
}

/** Such as "262K triangles", "103 objects" and "48.2 MB". */
export function sizesOf({ triangles, voxelDag, mesh, packBytes }: SceneInfo): string[] {
  const counts = [
    [triangles, "triangle"],
    [voxelDag?.voxels ?? 0n, "voxel"],
    [BigInt(mesh?.objects ?? 0), "object"],
  ] as const;
  const sizes = counts.filter(([count]) => count > 0n).map(([count, noun]) => many(count, noun));
  return [...sizes, shortBytes(packBytes)];
}

export function modesOf(scene: SceneInfo): string[] {
  return scene.modes.map((mode) => capitalized(Mode[mode].toLowerCase()));
}

/** What else it has, such as "sun slider" and "2 cameras". */
export function featuresOf(scene: SceneInfo): string[] {
  const counts = [
    [scene.cameras.length, "camera"],
    [scene.animations.length, "animation"],
    [scene.lamps, "lamp"],
    [scene.mesh?.textures ?? 0, "texture"],
  ] as const;
  return [
    ...scene.parameters.map(({ name }) => `${name} slider`),
    ...counts.filter(([count]) => count > 0).map(([count, noun]) => counted(count, noun)),
    ...(scene.environment ? ["environment map"] : []),
  ];
}

export function compressionsOf({ triangles, shadowMaps, voxelDag, bake }: SceneInfo) {
  // A scan has no triangles to cast shadows, and only a token map.
  const maps = triangles > 0n ? shadowMaps : [];
  const parts: Compression[] = [
    {
      name: "Shadow maps",
      storedBytes: maps.reduce((sum, map) => sum + map.bytes, 0n),
      plainBytes: maps.reduce((sum, map) => sum + map.uncompressedBytes, 0n),
      plainForm: "32-bit depths",
    },
    {
      name: "Voxel shape",
      storedBytes: voxelDag?.geometryBytes ?? 0n,
      plainBytes: voxelDag?.plainDagBytes ?? 0n,
      plainForm: "a plain DAG",
    },
    {
      name: "Voxel colours",
      storedBytes: voxelDag?.colorBytes ?? 0n,
      plainBytes: RGB_BYTES * (voxelDag?.octreeNodes ?? 0n),
      plainForm: "three bytes a node",
    },
    {
      name: "Baked light",
      storedBytes: bake?.bytes ?? 0n,
      plainBytes: bake?.uncompressedBytes ?? 0n,
      plainForm: "three bytes a texel",
    },
  ];
  return parts.filter(({ storedBytes, plainBytes }) => storedBytes > 0n && plainBytes > 0n);
}

/** Such as "1.6×" or "590×". */
export function ratioOf({ storedBytes, plainBytes }: Compression): string {
  const ratio = Number(plainBytes) / Number(storedBytes);
  return `${ratio.toLocaleString("en", { maximumSignificantDigits: ratio < 100 ? 2 : 3 })}×`;
}

/** Whether each word of a filter is in the scene's name, its modes or its features. */
export function matches(scene: SceneInfo, filter: string): boolean {
  const text = [scene.name, ...modesOf(scene), ...featuresOf(scene)].join(" ").toLowerCase();
  return filter
    .toLowerCase()
    .split(/\s+/)
    .every((word) => text.includes(word));
}
