// The real server, on small scenes written here.

import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

import { stageGltf } from "./stage";

const AFAR = resolve(process.env.AFAR_BIN ?? "build/bin", "afar");

/** The second scene, and an object in it. It has neither voxels nor parameters. */
export const MARKUP_NAME = "z <img src=x> & 100%";

/** A red pillar, 1 m wide and 2 m tall, on grey ground. */
const OBJ = `mtllib colours.mtl
o ground
usemtl grey
v -6 0 -6\nv -6 0 6\nv 6 0 6\nv 6 0 -6
f 1 2 3 4
o pillar
usemtl red
v -.5 0 -.5\nv -.5 0 .5\nv .5 0 .5\nv .5 0 -.5\nv -.5 2 -.5\nv -.5 2 .5\nv .5 2 .5\nv .5 2 -.5
f 9 10 11 12\nf 5 6 10 9\nf 6 7 11 10\nf 7 8 12 11\nf 8 5 9 12
`;
const MTL = "newmtl grey\nKd .6 .6 .6\nnewmtl red\nKd .7 .05 .05\n";

// With no camera, the default view frames the scene.
const STAGE_RECIPE = `shadow { resolution: 256 }
default_view { settings { refine { samples: 4 } } }
`;

// The camera sees only ground, with the pillar in the middle and X to the right.
const PILLAR_RECIPE = `shadow { resolution: 512 }
default_view {
  camera { eye { y: 7 z: 2 } target {} fov_degrees: 45 }
  settings { refine { samples: 4 } }
}
voxel { resolution: 32 }
sun { direction { y: 1 z: 0.3 } path { shadow_maps: 5 shadow_resolution: 512 } }
parameters { name: "turn" turntable {} }
parameters {
  name: "ground"
  labels: ["stone", "slate"]
  material_color {
    material: "grey"
    colors { red: 0.6 green: 0.6 blue: 0.6 }
    colors { red: 0.1 green: 0.1 blue: 0.1 }
  }
}
`;

export class Scenes {
  readonly folder = mkdtempSync(join(tmpdir(), "afar-web-"));
  readonly packs = join(this.folder, "packs");

  constructor() {
    const write = (name: string, text: string) => writeFileSync(join(this.folder, name), text);
    mkdirSync(this.packs);
    write("pillar.obj", OBJ);
    write("colours.mtl", MTL);
    write("stage.gltf", stageGltf(MARKUP_NAME));
    for (const [name, file, recipe] of [
      ["pillar", "pillar.obj", PILLAR_RECIPE],
      [MARKUP_NAME, "stage.gltf", STAGE_RECIPE],
    ] as const) {
      write("recipe.txtpb", recipe);
      const words = ["compile", file, "--recipe=recipe.txtpb", "-o", `packs/${name}.afar`];
      execFileSync(AFAR, words, { cwd: this.folder, stdio: "pipe" });
    }
  }

  /** The flags for TLS with a new self-signed certificate, and for one viewer's token. */
  lockedWith(token: string): string[] {
    const words = "req -x509 -newkey rsa:2048 -noenc -subj /CN=localhost -keyout key -out cert";
    execFileSync("openssl", words.split(" "), { cwd: this.folder, stdio: "pipe" });
    writeFileSync(join(this.folder, "tokens"), `visitor viewer ${token}\n`, { mode: 0o600 });
    const path = (name: string) => join(this.folder, name);
    const tls = [`--tls-cert=${path("cert")}`, `--tls-key=${path("key")}`];
    return [...tls, `--tokens-file=${path("tokens")}`];
  }

  /** Puts a copy of one of the packs into another folder, whole at once. */
  publish(name: string, destination: string): void {
    copyFileSync(join(this.packs, `${name}.afar`), join(this.folder, "copy"));
    renameSync(join(this.folder, "copy"), destination);
  }

  remove(): void {
    rmSync(this.folder, { recursive: true });
  }
}

/** A running `afar serve` or `afar gateway`. */
export class Afar {
  private constructor(
    private readonly child: ChildProcess,
    readonly url: string,
    readonly grpc: string,
  ) {}

  static serve(folder: string, flags: string[] = [], grpc = "127.0.0.1:0"): Promise<Afar> {
    return Afar.start("serve", folder, "--backend=cpu", `--grpc=${grpc}`, ...flags);
  }

  static gateway(server: Afar): Promise<Afar> {
    return Afar.start("gateway", `--server=${server.grpc}`);
  }

  private static start(...words: string[]): Promise<Afar> {
    const http = words.some((word) => word.startsWith("--http=")) ? [] : ["--http=127.0.0.1:0"];
    const child = spawn(AFAR, [...words, ...http], { stdio: ["ignore", "pipe", "inherit"] });
    const kill = () => child.kill();
    process.once("exit", kill);
    child.once("exit", () => process.off("exit", kill));
    return new Promise((started, reject) => {
      let said = "";
      child.once("error", reject);
      child.once("exit", (code) => reject(new Error(`afar exited with ${String(code)}`)));
      child.stdout.on("data", (bytes: Buffer) => {
        said += bytes.toString();
        const url = /(https?:\S+)\n/.exec(said)?.[1];
        if (url) started(new Afar(child, url, /gRPC on (\S+)/.exec(said)?.[1] ?? ""));
      });
    });
  }

  async stop(): Promise<void> {
    if (this.child.kill()) await once(this.child, "exit");
  }
}
