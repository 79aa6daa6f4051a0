// A cube of one colour, as scene files. A default view has it in the middle of the picture.

import type { Rgb } from "./browser";

export const RED: Rgb = [0.7, 0.03, 0.03];
export const GREEN: Rgb = [0.03, 0.6, 0.03];
export const BLUE: Rgb = [0.03, 0.03, 0.7];

const CORNERS = [0, 1, 2, 3, 4, 5, 6, 7].map((i) => [i & 1, (i >> 1) & 1, i >> 2]);
/** Counter-clockwise from outside. */
const FACES = [
  [0, 4, 6, 2],
  [1, 3, 7, 5],
  [0, 1, 5, 4],
  [2, 6, 7, 3],
  [0, 2, 3, 1],
  [4, 5, 7, 6],
] as const;

export function boxObj(mtlFile: string, size: Rgb = [1, 1, 1]): string {
  const vertices = CORNERS.map((at) => `v ${at.map((x, i) => x * (size[i] ?? 1)).join(" ")}\n`);
  const faces = FACES.map((face) => `f ${face.map((corner) => corner + 1).join(" ")}\n`);
  return [`mtllib ${mtlFile}\nusemtl paint\n`, ...vertices, ...faces].join("");
}

export function paintMtl(colour: Rgb): string {
  return `newmtl paint\nKd ${colour.join(" ")}\n`;
}

/** With `extras`, it also has a camera, a lamp and an animation. */
export function boxGlb(colour: Rgb, extras = false): Buffer {
  const triangles = FACES.flatMap(([a, b, c, d]) => [a, b, c, a, c, d]);
  const positions = triangles.flatMap((corner) => CORNERS[corner] ?? []);
  const [times, offsets] = [[0, 1], [0, 0, 0, 0, 0.1, 0]];
  const binary = Buffer.from(new Float32Array([...positions, ...times, ...offsets]).buffer);
  const floats = (first: number, count: number, type: string, range = {}) => {
    return { bufferView: 0, byteOffset: 4 * first, componentType: 5126, count, type, ...range };
  };
  const lamp = { KHR_lights_punctual: { light: 0 } };
  const cameraWithLamp = { camera: 0, translation: [0, 2, 4], extensions: lamp };
  const document = {
    asset: { version: "2.0" },
    scenes: [{ nodes: extras ? [0, 1] : [0] }],
    nodes: [{ mesh: 0 }, ...(extras ? [cameraWithLamp] : [])],
    meshes: [{ primitives: [{ attributes: { POSITION: 0 }, material: 0 }] }],
    materials: [{ pbrMetallicRoughness: { baseColorFactor: [...colour, 1], metallicFactor: 0 } }],
    accessors: [
      floats(0, triangles.length, "VEC3", { min: [0, 0, 0], max: [1, 1, 1] }),
      floats(positions.length, 2, "SCALAR", { min: [0], max: [1] }),
      floats(positions.length + 2, 2, "VEC3"),
    ],
    bufferViews: [{ buffer: 0, byteLength: binary.length }],
    buffers: [{ byteLength: binary.length }],
    ...(extras && {
      cameras: [{ type: "perspective", perspective: { yfov: 1, znear: 0.1 } }],
      extensionsUsed: ["KHR_lights_punctual"],
      extensions: { KHR_lights_punctual: { lights: [{ type: "point" }] } },
      animations: [
        {
          samplers: [{ input: 1, output: 2 }],
          channels: [{ sampler: 0, target: { node: 0, path: "translation" } }],
        },
      ],
    }),
  };
  const text = JSON.stringify(document);
  const json = Buffer.from(text.padEnd(4 * Math.ceil(text.length / 4)));
  const word = (value: number) => Buffer.from(new Uint32Array([value]).buffer);
  const chunks = [word(json.length), Buffer.from("JSON"), json];
  chunks.push(word(binary.length), Buffer.from("BIN\0"), binary);
  const body = Buffer.concat(chunks);
  return Buffer.concat([Buffer.from("glTF"), word(2), word(12 + body.length), body]);
}
