import type { SceneInfo } from "../../gen/afar/v1/scene_pb";
import {
  type DescribeServerResponse,
  ListScenesResponseSchema,
  Role,
} from "../../gen/afar/v1/service_pb";
import type { Section } from "../shell/dashboard_page";
import { box, heading, notice } from "../shell/parts";
import { viewerRoute } from "../shell/route";
import type { Visit } from "../shell/router";
import { element, setText } from "../ui/dom";
import { Intake } from "../upload/intake";
import { Card } from "./card";
import { openDeleteDialog } from "./delete_dialog";
import { matches } from "./scene_facts";
import { ThumbnailLoader } from "./thumbnails";

/** Fewer are taken in at a glance. */
const SCENES_FOR_FILTER = 7;
const FORMATS = "GLB, glTF, FBX, OBJ, PLY, STL, VOX, NRRD or a pack; alone, zipped or in a folder.";

/** It is still there on the way back from a scene. */
let lastFilter = "";

/** A card for each scene, and for an admin the ways to add and delete one. */
export class Gallery implements Section<SceneInfo[]> {
  readonly page = "gallery";
  readonly content: HTMLElement;
  private readonly title = heading("Scenes");
  private readonly count = element("span", { className: "faint", role: "status" });
  private readonly filter = element("input", {
    type: "search",
    placeholder: "Filter by name or contents",
    ariaLabel: "Filter",
    value: lastFilter,
    oninput: () => this.applyFilter(),
  });
  private readonly grid = element("ul", { className: "cards", ariaLabel: "Scenes" });
  private readonly noMatch = notice("cube", "No scene matches", "Try fewer words, or others.");
  private readonly empty: Record<"uploader" | "admin" | "viewer", HTMLElement>;
  private readonly cards = new Map<string, Card>();
  private readonly thumbnails: ThumbnailLoader;
  private readonly intake: Intake;
  private readonly uploadButtons: HTMLElement;
  private audience: keyof typeof this.empty = "viewer";
  private scenes: SceneInfo[] = [];
  private deletions = 0;

  constructor(
    private readonly visit: Visit,
    /** Whether a viewer goes straight to the only scene. It ends once cards have shown. */
    private opensLoneScene: boolean,
  ) {
    this.thumbnails = new ThumbnailLoader(visit.gateway, visit.signal);
    this.intake = new Intake(visit, (name) => this.cards.has(name));
    this.uploadButtons = this.intake.buttons();
    const none = "There are no scenes yet";
    const advice = "Put a pack or a scene file into a served folder, and it shows here by itself.";
    this.empty = {
      uploader: notice("upload", "Drop your first scene here", FORMATS, this.intake.buttons()),
      admin: notice("cube", none, `${advice} To upload from here, start the server with --store.`),
      viewer: notice("cube", none, "Ask an admin to add one. It will show here by itself."),
    };
    this.empty.uploader.classList.add("drop-here");
    this.content = box(
      "gallery",
      box("heading", box("", this.title, this.count), this.filter, this.uploadButtons),
      this.grid,
      this.noMatch,
      ...Object.values(this.empty),
      this.intake.overlay,
    );
  }

  get intervalMs(): number {
    return this.cards.size > 0 ? 3000 : 1000;
  }

  async load(): Promise<SceneInfo[]> {
    const deletions = this.deletions;
    const { scenes } = await this.visit.gateway.get("v1/scenes", ListScenesResponseSchema);
    // A list from before a deletion would bring the card back.
    return deletions === this.deletions ? scenes : this.load();
  }

  show(scenes: SceneInfo[], server: DescribeServerResponse): void {
    const isAdmin = server.role === Role.ADMIN;
    this.audience = isAdmin ? (server.acceptsUploads ? "uploader" : "admin") : "viewer";
    const [first, second] = scenes;
    if (this.opensLoneScene && first && !second && this.audience !== "uploader") {
      this.visit.redirect(viewerRoute(first.name));
      return;
    }
    if (first) this.opensLoneScene = false;
    // The server stops listing a pack that fails to load. Its card stays, to say why.
    const listed = new Set(scenes.map(({ name }) => name));
    const faulty = [...this.cards.values()]
      .filter(({ scene, thumbnail }) => !listed.has(scene.name) && thumbnail.mayTellOfFault)
      .map(({ scene }) => scene);
    this.showCards([...scenes, ...faulty].sort((a, b) => (a.name < b.name ? -1 : 1)));
  }

  focus(): void {
    const { from } = this.visit;
    const card = from?.page === "viewer" ? this.cards.get(from.scene) : undefined;
    if (card && !card.item.hidden) {
      card.item.scrollIntoView({ block: "nearest" });
      card.link.focus();
    } else {
      this.title.focus();
    }
  }

  private showCards(scenes: SceneInfo[]): void {
    this.scenes = scenes;
    const mayUpload = this.audience === "uploader";
    const names = new Set(scenes.map(({ name }) => name));
    for (const [name, card] of this.cards) {
      if (names.has(name)) continue;
      this.cards.delete(name);
      this.thumbnails.remove(card.thumbnail);
      card.item.remove();
    }
    let next = this.grid.firstElementChild;
    for (const scene of scenes) {
      const card = this.cards.get(scene.name) ?? this.addCard(scene);
      card.update(scene);
      card.deleteButton.hidden = !mayUpload;
      if (card.item === next) next = next.nextElementSibling;
      else this.grid.insertBefore(card.item, next);
    }
    for (const [audience, page] of Object.entries(this.empty)) {
      page.hidden = scenes.length > 0 || audience !== this.audience;
    }
    this.intake.enabled = mayUpload;
    this.uploadButtons.hidden = !mayUpload || scenes.length === 0;
    this.filter.hidden = scenes.length < SCENES_FOR_FILTER;
    this.applyFilter();
    this.thumbnails.loadDue();
  }

  private addCard(scene: SceneInfo): Card {
    const deleted = () => {
      ++this.deletions;
      this.showCards(this.scenes.filter(({ name }) => name !== scene.name));
      this.title.focus();
    };
    const card = new Card(scene, () => openDeleteDialog(scene.name, this.visit, deleted));
    this.cards.set(scene.name, card);
    this.thumbnails.add(card.thumbnail);
    return card;
  }

  private applyFilter(): void {
    lastFilter = this.filter.hidden ? "" : this.filter.value;
    const cards = [...this.cards.values()];
    for (const card of cards) card.item.hidden = !matches(card.scene, lastFilter);
    const shown = cards.filter(({ item }) => !item.hidden).length;
    const all = cards.length > 0 ? String(cards.length) : "";
    setText(this.count, shown < cards.length ? `${shown} of ${all}` : all);
    this.noMatch.hidden = shown > 0 || cards.length === 0;
  }
}
