import { alertLine, box, notice, openDialog, withIcon } from "../shell/parts";
import type { Visit } from "../shell/router";
import { Failure } from "../stream/failure";
import { button, element } from "../ui/dom";
import { sentence } from "../ui/text";
import { droppedFiles, pickedFiles, type UploadFile } from "./files";
import { UploadDialog } from "./upload_dialog";

/** One at a time, whichever visit opened it. */
let dialog: UploadDialog | undefined;

/** The ways that files come in: a drop anywhere in the window, and the browser's pickers. */
export class Intake {
  /** Shows while files are dragged over the window. */
  readonly overlay = box(
    "drop-overlay",
    notice("upload", "Drop to add a scene", "A scene file with its textures, a zip or a folder."),
  );
  enabled = false;

  constructor(
    private readonly visit: Visit,
    private readonly exists: (scene: string) => boolean,
  ) {
    const { signal } = visit;
    this.overlay.hidden = true;
    // Entering a child comes before leaving its parent.
    let depth = 0;
    const onDrag = (event: DragEvent) => {
      const transfer = event.dataTransfer;
      if (!transfer?.types.includes("Files")) return;
      // Otherwise the browser would leave the page for the file.
      event.preventDefault();
      if (event.type === "dragenter") ++depth;
      if (event.type === "dragleave") depth = Math.max(depth - 1, 0);
      if (event.type === "drop") depth = 0;
      const accepts = this.enabled && this.overlay.isConnected && !dialog?.isWorking;
      transfer.dropEffect = accepts ? "copy" : "none";
      this.overlay.hidden = !accepts || depth === 0;
      if (accepts && event.type === "drop") void this.take(() => droppedFiles(transfer));
    };
    for (const type of ["dragenter", "dragover", "dragleave", "drop"] as const) {
      window.addEventListener(type, onDrag, { signal });
    }
  }

  buttons(): HTMLElement {
    const folder = button("Add a folder", () => this.pick(true));
    const files = button("Add files", () => this.pick(false), "primary");
    return box("pickers", withIcon("upload", files), withIcon("folder", folder));
  }

  private pick(webkitdirectory: boolean): void {
    // Safari forgets an input that is not in the document before it has answered.
    const input = element("input", { type: "file", multiple: true, hidden: true, webkitdirectory });
    input.onchange = () => void this.take(() => pickedFiles(input.files ?? []));
    this.overlay.querySelector("input")?.remove();
    this.overlay.append(input);
    input.click();
  }

  private async take(read: () => Promise<UploadFile[]> | UploadFile[]): Promise<void> {
    try {
      const files = await read();
      if (files.length === 0) throw new Error("there are no files in it");
      if (dialog?.isWorking) return;
      dialog?.close();
      dialog = new UploadDialog(files, this.visit, this.exists);
    } catch (error) {
      const problem = alertLine();
      problem.append(sentence(Failure.fromThrown(error).message));
      const close = button("Close", () => refusal.close());
      const refusal = openDialog("Cannot add that", [problem, box("actions", close)]);
    }
  }
}
