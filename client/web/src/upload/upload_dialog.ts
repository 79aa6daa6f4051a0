import { DescribeSceneResponseSchema } from "../../gen/afar/v1/service_pb";
import { sceneRoute } from "../gateway";
import { openDialog } from "../shell/parts";
import { viewerRoute } from "../shell/route";
import type { Visit } from "../shell/router";
import { Code, Failure } from "../stream/failure";
import { sentence, shortBytes } from "../ui/text";
import { compileScene, patiently, uploadScene } from "./calls";
import { totalBytes, type UploadFile } from "./files";
import { OrderForm } from "./order_form";
import { ProgressView } from "./progress_view";

/**
 * Takes some files to a served scene. It stays open if the page behind it changes, since a slip of
 * the back button should not cost an hour's bake.
 */
export class UploadDialog {
  private readonly dialog: HTMLDialogElement;
  private readonly form: OrderForm;
  private readonly progress: ProgressView;
  /** Set while an upload or a compile runs. */
  private work: AbortController | undefined;
  /** The name that the server has the files under, with no pack of them yet. */
  private storedAs: string | undefined;

  constructor(
    private readonly files: readonly UploadFile[],
    private readonly visit: Visit,
    private readonly exists: (scene: string) => boolean,
  ) {
    this.form = new OrderForm(files, exists, {
      submit: () => void this.run(),
      close: () => this.close(),
    });
    this.progress = new ProgressView({ cancel: () => this.work?.abort(), open: () => this.land() });
    const { panel, news, actions } = this.progress;
    this.dialog = openDialog("Add a scene", [panel, news, this.form.form, actions]);
    this.dialog.classList.add("upload");
    this.dialog.addEventListener("cancel", (event) => {
      if (this.work) event.preventDefault();
    });
    // A second Escape closes a dialog whatever the page says.
    const closed = () => (this.work ? this.dialog.showModal() : this.discardUpload());
    this.dialog.addEventListener("close", closed, { capture: true });
  }

  get isWorking(): boolean {
    return this.work !== undefined;
  }

  close(): void {
    this.dialog.close();
  }

  private async run(): Promise<void> {
    this.work = new AbortController();
    const { signal } = this.work;
    const askBeforeLeaving = (event: Event) => event.preventDefault();
    window.addEventListener("beforeunload", askBeforeLeaving);
    this.form.form.hidden = true;
    this.progress.begin();
    try {
      if (this.form.offer(await this.upload(signal))) {
        this.progress.hide();
        this.form.askForMainFile();
        return;
      }
      await this.compile(signal);
      this.storedAs = undefined;
      // Warnings would be gone before they were read.
      if (this.progress.hasWarnings) this.progress.finish();
      else this.land();
    } catch (error) {
      const { code, message } = Failure.fromThrown(error);
      if (code === Code.NOT_FOUND) this.storedAs = undefined;
      this.progress.hide();
      this.form.askAgain(signal.aborted ? "" : sentence(message));
    } finally {
      this.work = undefined;
      window.removeEventListener("beforeunload", askBeforeLeaving);
    }
  }

  /** Gives the upload's scene files, or none if the server had the upload already. */
  private async upload(signal: AbortSignal): Promise<string[]> {
    const { scene } = this.form.order;
    if (scene === this.storedAs) return [];
    this.discardUpload();
    const total = totalBytes(this.files);
    const report = (sent: number) => {
      const amount = `${shortBytes(BigInt(sent))} of ${shortBytes(BigInt(total))}`;
      if (sent < total) this.progress.report("Uploading", sent / total, amount);
      else this.progress.report("Storing the files");
    };
    const { sceneFiles } = await this.whenFree(signal, () => {
      report(0);
      return uploadScene(this.visit.gateway, scene, this.files, signal, report);
    });
    this.storedAs = scene;
    return sceneFiles;
  }

  private compile(signal: AbortSignal): Promise<void> {
    this.progress.report("Compiling");
    return this.whenFree(signal, () =>
      compileScene(this.visit.gateway, this.form.order, signal, (news) => {
        if (news.case === "warning" || news.case === "note") {
          this.progress.tell(news.case, news.value);
        } else if (news.case === "progress") {
          const { stage, fraction } = news.value;
          const percent = fraction > 0 ? `${Math.floor(100 * fraction)}%` : "";
          this.progress.report(`Compiling (${stage})`, fraction || undefined, percent);
        }
      }),
    );
  }

  private whenFree<Result>(signal: AbortSignal, attempt: () => Promise<Result>): Promise<Result> {
    return patiently(attempt, signal, (why) => this.progress.report(`Waiting: ${why}`));
  }

  private land(): void {
    this.progress.hide();
    this.close();
    this.visit.go(viewerRoute(this.form.order.scene));
  }

  /** An upload that never became a scene has no card, so nobody could delete it later. */
  private discardUpload(): void {
    const scene = this.storedAs;
    this.storedAs = undefined;
    if (scene === undefined || this.exists(scene)) return;
    const { gateway } = this.visit;
    const discard = async () => {
      try {
        await gateway.get(sceneRoute(scene), DescribeSceneResponseSchema);
      } catch (error) {
        if (Failure.fromThrown(error).code !== Code.NOT_FOUND) throw error;
        await gateway.fetch(sceneRoute(scene), { method: "DELETE" });
      }
    };
    patiently(discard, AbortSignal.timeout(10_000)).catch((error: unknown) => {
      console.warn(`The upload “${scene}” stays in the store:`, error);
    });
  }
}
