import { equals } from "@bufbuild/protobuf";

import { type SceneInfo, SceneInfoSchema } from "../../gen/afar/v1/scene_pb";
import { box, withIcon } from "../shell/parts";
import { hrefOf, viewerRoute } from "../shell/route";
import { button, element } from "../ui/dom";
import { shortBytes } from "../ui/text";
import {
  type Compression,
  compressionsOf,
  featuresOf,
  modesOf,
  ratioOf,
  sizesOf,
} from "./scene_facts";
import { Thumbnail } from "./thumbnails";

function compressionRow(part: Compression): HTMLElement {
  const exact = (bytes: bigint) => `${bytes.toLocaleString("en")} bytes`;
  const cell = (bytes: bigint, title: string) =>
    element("td", { title }, element("data", { value: String(bytes) }, shortBytes(bytes)));
  return element(
    "tr",
    {},
    element("th", { scope: "row" }, part.name),
    cell(part.plainBytes, `${exact(part.plainBytes)} as ${part.plainForm}`),
    cell(part.storedBytes, exact(part.storedBytes)),
    element("td", {}, ratioOf(part)),
  );
}

function compressionTable(parts: Compression[]): HTMLElement {
  const columns = ["Compression", "Plain", "Stored", "Ratio"];
  const heads = columns.map((name) => element("th", { scope: "col" }, name));
  return element(
    "table",
    { className: "compression", hidden: parts.length === 0 },
    element("thead", {}, element("tr", {}, ...heads)),
    element("tbody", {}, ...parts.map(compressionRow)),
  );
}

function factsOf(scene: SceneInfo): HTMLElement[] {
  const chips = [
    ...modesOf(scene).map((mode) => element("li", { className: "mode" }, mode)),
    ...featuresOf(scene).map((feature) => element("li", {}, feature)),
  ];
  return [
    element("p", { className: "faint" }, sizesOf(scene).join(" · ")),
    element("ul", { className: "chips", ariaLabel: "Modes and contents" }, ...chips),
    compressionTable(compressionsOf(scene)),
  ];
}

/** One scene in the gallery. It outlasts polls, and so keeps its focus and its picture. */
export class Card {
  readonly item: HTMLElement;
  readonly link: HTMLElement;
  readonly thumbnail: Thumbnail;
  readonly deleteButton: HTMLElement;
  private readonly facts: HTMLElement;

  constructor(
    public scene: SceneInfo,
    askToDelete: () => void,
  ) {
    const { name } = scene;
    this.thumbnail = new Thumbnail(name);
    this.link = element("a", { href: hrefOf(viewerRoute(name)), title: name }, name);
    this.deleteButton = withIcon("trash", button("", askToDelete, "plain faint"));
    this.deleteButton.title = this.deleteButton.ariaLabel = `Delete ${name}`;
    this.facts = box("facts", ...factsOf(scene));
    const title = box("title", element("h2", {}, this.link), this.deleteButton);
    this.item = element("li", { className: "card tile" }, this.thumbnail.frame, title, this.facts);
  }

  update(scene: SceneInfo): void {
    if (equals(SceneInfoSchema, scene, this.scene)) return;
    this.scene = scene;
    this.facts.replaceChildren(...factsOf(scene));
    this.thumbnail.dueAt = 0;
  }
}
