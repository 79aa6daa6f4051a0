// A scene with what an OBJ file cannot hold: cameras and animations.

/** Of a square metre that faces up. */
const SQUARE = [-0.5, 0, -0.5, -0.5, 0, 0.5, 0.5, 0, 0.5, -0.5, 0, -0.5, 0.5, 0, 0.5, 0.5, 0, -0.5];
const SLIDE = { times: [0, 2], places: [-1, 0.5, 0, 1, 0.5, 0] };
const DRIFT = { times: [0, 4], places: [0, 0.3, -1.5, 2, 0.3, -1.5] };

/**
 * Grey ground of 8 by 5 m. Over it the animation "slide" takes a red square with this name from
 * x = -1 to 1 in two seconds, and "drift" moves a dark one. The camera "plan" looks straight down
 * on 4 m of it with parallel rays, and "corner" is an ordinary one.
 */
export function stageGltf(redName: string): string {
  const arrays = [SQUARE, SLIDE.times, SLIDE.places, DRIFT.times, DRIFT.places];
  const binary = Buffer.from(new Float32Array(arrays.flat()).buffer);
  const accessors = arrays.map((numbers, i) => {
    const scalar = numbers.length === 2;
    return {
      bufferView: 0,
      byteOffset: 4 * arrays.slice(0, i).flat().length,
      componentType: 5126,
      type: scalar ? "SCALAR" : "VEC3",
      count: numbers.length / (scalar ? 1 : 3),
      ...(scalar && { min: [numbers[0]], max: [numbers[1]] }),
      ...(i === 0 && { min: [-0.5, 0, -0.5], max: [0.5, 0, 0.5] }),
    };
  });
  const colours = [
    [0.6, 0.6, 0.6, 1],
    [0.7, 0.05, 0.05, 1],
    [0.05, 0.05, 0.05, 1],
  ];
  const tilted = (radians: number) => [-Math.sin(radians / 2), 0, 0, Math.cos(radians / 2)];
  const animation = (name: string, node: number) => ({
    name,
    samplers: [{ input: 2 * node - 1, output: 2 * node }],
    channels: [{ sampler: 0, target: { node, path: "translation" } }],
  });
  return JSON.stringify({
    asset: { version: "2.0" },
    scenes: [{ nodes: [0, 1, 2, 3, 4] }],
    nodes: [
      { name: "ground", mesh: 0, scale: [8, 1, 5] },
      { name: redName, mesh: 1, translation: SLIDE.places.slice(0, 3) },
      { name: "dark", mesh: 2, translation: DRIFT.places.slice(0, 3) },
      { name: "plan", camera: 0, translation: [0, 5, 0], rotation: tilted(Math.PI / 2) },
      { name: "corner", camera: 1, translation: [1, 4, 3], rotation: tilted(1) },
    ],
    cameras: [
      { name: "plan", type: "orthographic", orthographic: { xmag: 2, ymag: 2, znear: 0, zfar: 9 } },
      { name: "corner", type: "perspective", perspective: { yfov: 0.7, znear: 0.1 } },
    ],
    meshes: colours.map((_, material) => ({
      primitives: [{ attributes: { POSITION: 0 }, material }],
    })),
    materials: colours.map((baseColorFactor) => ({
      pbrMetallicRoughness: { baseColorFactor, metallicFactor: 0 },
    })),
    animations: [animation("slide", 1), animation("drift", 2)],
    accessors,
    bufferViews: [{ buffer: 0, byteLength: binary.length }],
    buffers: [
      {
        byteLength: binary.length,
        uri: `data:application/octet-stream;base64,${binary.toString("base64")}`,
      },
    ],
  });
}
