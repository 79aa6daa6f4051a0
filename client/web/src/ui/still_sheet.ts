import { Aov, AovSchema } from "../../gen/afar/v1/view_pb";
import type { Size } from "../camera/lens";
import { sceneRoute } from "../gateway";
import { Failure } from "../stream/failure";
import { aovOf } from "../view/choices";
import { scaledSize } from "../view/picture_size";
import { shortName } from "../view/values";
import type { Viewer } from "../viewer/viewer";
import { button, element, setText } from "./dom";
import { field, Sheet } from "./sheet";
import { sentence, shortBytes } from "./text";

const FORMATS = { png: "PNG", jpg: "JPEG", exr: "OpenEXR", npy: "NumPy" };
/** Of the screen's own pixels along each side. */
const SCALES = [1, 2, 4];
/** The server's limit. */
const MAX_SIDE = 16_384;
/** The browser reads a saved blob some time after the click. */
const KEEP_BLOB_MS = 60_000;

/** Such as "courtyard-depth-1280x720.png", with nothing in it that a file system refuses. */
export function stillName(scene: string, aov: Aov, size: Size, extension: string): string {
  const stem = scene.replace(/[^\p{L}\p{N}_]+/gu, "-").replace(/^-|-$/g, "") || "scene";
  const output = aov === Aov.COLOR ? "" : `-${shortName(AovSchema, aov)}`;
  return `${stem}${output}-${size.width}x${size.height}.${extension}`;
}

function download(blob: Blob, name: string): void {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_BLOB_MS);
}

/** Saves the view as a converged picture that has not been through the video. */
export class StillSheet extends Sheet {
  private readonly scale = element(
    "select",
    {},
    ...SCALES.map((each) => new Option("", `${each}`)),
  );
  private readonly format = element("select", {});
  private readonly action = button("Save", () => void this.saveOrCancel(), "primary");
  private readonly progress = element("progress", { ariaLabel: "Saving", hidden: true });
  private readonly elapsed = element("span", { className: "faint" });
  private readonly outcome = element("p", { className: "faint", role: "status" });
  private saving: AbortController | undefined;

  constructor(private readonly viewer: Viewer) {
    super("save", "Save a still");
    this.format.append(...Object.entries(FORMATS).map(([value, text]) => new Option(text, value)));
    this.body.append(
      field("Size", this.scale, "The server draws it anew, with every sample and no video coding."),
      field("Format", this.format, "OpenEXR and NumPy hold linear values."),
      element("div", { className: "row" }, this.action, this.progress, this.elapsed),
      this.outcome,
    );
    const showSizes = () => {
      for (const option of this.scale.options) {
        const { width, height } = this.sizeAt(Number(option.value));
        setText(option, `${width} × ${height}`);
      }
    };
    this.opened.listen(showSizes);
    viewer.screen.resized.listen(showSizes);
  }

  cancel(): void {
    this.saving?.abort();
  }

  private sizeAt(scale: number): Size {
    return scaledSize(this.viewer.screen.box, scale * devicePixelRatio, Infinity, MAX_SIDE);
  }

  private async saveOrCancel(): Promise<void> {
    if (this.saving) {
      this.cancel();
      return;
    }
    const { signal } = (this.saving = new AbortController());
    const started = performance.now();
    const clock = setInterval(() => {
      this.elapsed.textContent = `${Math.round((performance.now() - started) / 1000)} s`;
    }, 1000);
    this.showBusy(true, "Rendering…");
    const outcome = await this.save(signal).catch((error: unknown) => {
      if (signal.aborted) return "Cancelled.";
      return sentence(`the still was not saved: ${Failure.fromThrown(error).message}`);
    });
    clearInterval(clock);
    this.saving = undefined;
    this.showBusy(false, outcome);
  }

  private showBusy(busy: boolean, text: string): void {
    this.action.textContent = busy ? "Cancel" : "Save";
    this.action.classList.toggle("primary", !busy);
    this.button.classList.toggle("busy", busy);
    this.progress.hidden = !busy;
    this.progress.removeAttribute("value");
    this.elapsed.textContent = "";
    this.outcome.textContent = text;
  }

  private async save(signal: AbortSignal): Promise<string> {
    const { source, state } = this.viewer;
    if (!source || !state.scene) throw new Error("no scene is open");
    const size = this.sizeAt(Number(this.scale.value));
    const extension = this.format.value;
    const name = stillName(source.scene, aovOf(state.scene, state.choices), size, extension);
    const route = `${sceneRoute(source.scene, `image.${extension}`)}?${state.query(size)}`;
    const blob = await this.receive(await source.gateway.fetch(route, { signal }));
    download(blob, name);
    return `Saved ${name}, ${shortBytes(BigInt(blob.size))}.`;
  }

  private receive(response: Response): Promise<Blob> {
    const total = Number(response.headers.get("Content-Length"));
    let received = 0;
    this.outcome.textContent = "Downloading…";
    const counter = new TransformStream<Uint8Array, Uint8Array>({
      transform: (bytes, next) => {
        received += bytes.length;
        if (total > 0) this.progress.value = received / total;
        next.enqueue(bytes);
      },
    });
    return new Response(response.body?.pipeThrough(counter), response).blob();
  }
}
