import type { PickResponse } from "../../gen/afar/v1/pick_pb";
import { focus, type Spot } from "../camera/camera";
import { Failure } from "../stream/failure";
import { JUMP_LAG } from "../view/view_state";
import type { Viewer } from "../viewer/viewer";
import { element } from "./dom";
import { Signal } from "./signal";

function metres(distance: number): string {
  const [unit, size] = distance < 1 ? ["cm", 0.01] : distance < 1000 ? ["m", 1] : ["km", 1000];
  return `${Number((distance / size).toPrecision(3))} ${unit}`;
}

/** Names what is at a spot of the picture, until the picture changes, or focuses on it. */
export class ObjectTag {
  readonly picked = new Signal<[PickResponse]>();
  readonly failed = new Signal<[Failure]>();
  readonly root = element("div", { className: "tag", role: "status" });
  /** Counts the questions, so that the answer to one that has been overtaken can tell. */
  private asked = 0;

  constructor(private readonly viewer: Viewer) {
    viewer.state.moved.listen(() => this.hide());
    viewer.screen.resized.listen(() => this.hide());
  }

  hide(): void {
    this.root.replaceChildren();
  }

  async point(spot: Spot, toFocus: boolean): Promise<void> {
    const { state, picture } = this.viewer;
    if (!picture) return;
    const [asked, { camera }] = [++this.asked, state.choices];
    this.hide();
    const pick = await this.viewer.pick(spot).catch((error: unknown) => Failure.fromThrown(error));
    if (asked !== this.asked) return;
    if (pick instanceof Failure) {
      this.failed.send(pick);
      return;
    }
    this.picked.send(pick);
    // The answer is of no use to a camera that has gone elsewhere meanwhile.
    if (camera !== state.choices.camera) return;
    const { position } = pick;
    if (toFocus && position) state.move((now) => focus(now, position), JUMP_LAG);
    else if (pick.hit) this.show(spot, pick);
  }

  private show({ right, down }: Spot, { object, depth }: PickResponse): void {
    const { id = 0, name = "" } = object ?? {};
    this.root.style.setProperty("--right", String(right));
    this.root.style.setProperty("--down", String(down));
    const label = element(
      "p",
      { className: "panel" },
      element("b", {}, name || `Object ${id}`),
      element("span", { className: "faint" }, ` ${metres(depth)} away`),
    );
    this.root.replaceChildren(label);
    // The label stands above its point, and within the picture.
    const { width, height } = this.viewer.screen.box;
    const side = Math.min(width, height);
    const room = Math.max((width - label.offsetWidth) / 2 - 8, 0);
    label.style.left = `${Math.min(Math.max(right * side, -room), room) - right * side}px`;
    label.classList.toggle("under", height / 2 + down * side < label.offsetHeight + 80);
  }
}
