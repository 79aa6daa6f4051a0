import { create } from "@bufbuild/protobuf";

import { type Recipe, RecipeSchema, SourceRecipeSchema, UpAxis } from "../../gen/afar/v1/recipe_pb";
import { alertLine, box, counted } from "../shell/parts";
import { button, element, setText } from "../ui/dom";
import { shortBytes } from "../ui/text";
import { isPack, suggestedName, totalBytes, type UploadFile } from "./files";
import { type Preset, PRESETS } from "./presets";

/** What the admin asks for. */
export interface Order {
  readonly scene: string;
  /** Empty until the server has listed the upload's scene files. */
  readonly mainFile: string;
  /** None for a pack. */
  readonly recipe: Recipe | undefined;
}

function field(label: string, control: HTMLElement): HTMLElement {
  return element("label", { className: "field" }, element("span", {}, label), control);
}

/** The first step of the upload dialog, to which a failure or a question returns. */
export class OrderForm {
  readonly form: HTMLFormElement;
  private readonly problem = alertLine();
  private readonly name = element("input", { required: true, spellcheck: false });
  private readonly replacing = element("p", { className: "caution", role: "status" });
  private readonly mainFile = element("select", {});
  private readonly mainFileField = field("Main file: the upload has several", this.mainFile);
  private readonly upAxis = element(
    "select",
    {},
    new Option("Y, or as the file says", String(UpAxis.UNSPECIFIED)),
    new Option("Z, as in CAD and surveys", String(UpAxis.Z)),
  );
  private readonly upAxisField = field("Up axis", this.upAxis);
  private readonly presets = element("fieldset", { className: "presets" });
  private readonly packNote = element("p", { className: "faint" });
  private readonly submit = element("button", { className: "primary" });
  private preset = PRESETS[0];
  private action = "Upload";

  constructor(
    private readonly files: readonly UploadFile[],
    private readonly exists: (scene: string) => boolean,
    answered: { submit: () => void; close: () => void },
  ) {
    const paths = files.map(({ path }) => path);
    const what = files.length === 1 ? paths.join() : counted(files.length, "file");
    const summary = `${what} · ${shortBytes(BigInt(totalBytes(files)))}`;
    this.name.value = suggestedName(paths);
    this.mainFileField.hidden = true;
    this.packNote.append("A pack is compiled already. It is checked, and served as it is.");
    this.presets.append(element("legend", {}, "Preset"), ...PRESETS.map((x) => this.choice(x)));
    this.form = element(
      "form",
      { autocomplete: "off", oninput: () => this.refresh() },
      element("p", { className: "faint" }, summary),
      this.problem,
      box("fields", field("Name", this.name), this.upAxisField),
      this.replacing,
      this.mainFileField,
      this.presets,
      this.packNote,
      box("actions", button("Close", answered.close), this.submit),
    );
    this.form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.problem.textContent = "";
      answered.submit();
    });
    this.refresh();
  }

  get order(): Order {
    const recipe = this.takesRecipe ? create(RecipeSchema, this.preset.recipe) : undefined;
    if (recipe && this.upAxis.value === String(UpAxis.Z)) {
      recipe.source = create(SourceRecipeSchema, { upAxis: UpAxis.Z });
    }
    return { scene: this.name.value.trim(), mainFile: this.mainFile.value, recipe };
  }

  /** Takes the server's list. Returns whether there is a choice that the admin has yet to see. */
  offer(sceneFiles: readonly string[]): boolean {
    if (this.mainFile.length > 0) return false;
    this.mainFile.append(...sceneFiles.map((path) => new Option(path, path)));
    this.mainFileField.hidden = sceneFiles.length < 2;
    return sceneFiles.length > 1;
  }

  askForMainFile(): void {
    this.reopen("Compile");
    this.mainFile.focus();
  }

  /** `why` is a failure's cause, or empty after a cancel. */
  askAgain(why: string): void {
    this.reopen("Try again");
    this.problem.textContent = why;
    this.submit.focus({ preventScroll: true });
  }

  private reopen(action: string): void {
    this.action = action;
    this.form.hidden = false;
    this.refresh();
  }

  private get takesRecipe(): boolean {
    const [first, second] = this.files;
    return !isPack(this.mainFile.value || (first && !second ? first.path : ""));
  }

  private choice(preset: Preset): HTMLElement {
    const checked = preset === this.preset;
    const onchange = () => (this.preset = preset);
    return element(
      "label",
      {},
      element("input", { type: "radio", name: "preset", checked, onchange }),
      element("b", {}, preset.name),
      element("small", { className: "faint" }, preset.time),
      element("span", { className: "faint" }, preset.description),
    );
  }

  private refresh(): void {
    const { scene, recipe } = this.order;
    const replaces = this.exists(scene);
    const caution = `There is a scene called “${scene}”. This one will take its place.`;
    setText(this.replacing, replaces ? caution : "");
    setText(this.submit, replaces && this.action === "Upload" ? "Replace" : this.action);
    this.presets.hidden = this.upAxisField.hidden = !recipe;
    this.packNote.hidden = !!recipe;
  }
}
