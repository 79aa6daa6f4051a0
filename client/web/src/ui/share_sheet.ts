import type { Sharing } from "../viewer/sharing";
import type { Viewer } from "../viewer/viewer";
import { CopyField } from "./copy_field";
import { button, element, setText } from "./dom";
import { group, Sheet } from "./sheet";

/** A link to the view as it is, and one that follows it. */
export class ShareSheet extends Sheet {
  constructor(viewer: Viewer, sharing: Sharing) {
    super("share", "Share");
    const about = (text: string) => element("p", { className: "faint" }, text);
    const viewLink = new CopyField("Link to this view");
    const spectatorLink = new CopyField("Spectator link");
    const present = button("", () => sharing.present(!sharing.isPresenting));
    this.body.append(
      group("This view", about("The camera, the sliders and every setting."), viewLink.root),
      group(
        "Present",
        about("Whoever opens the spectator link sees what you see, as you move."),
        spectatorLink.root,
        present,
      ),
    );
    const update = () => {
      if (!this.isOpen) return;
      viewLink.link = sharing.viewLink;
      spectatorLink.link = sharing.spectatorLink;
      spectatorLink.root.hidden = !sharing.isPresenting;
      setText(present, sharing.isPresenting ? "Stop presenting" : "Start presenting");
    };
    for (const signal of [this.opened, sharing.changed, viewer.state.changed])
      signal.listen(update);
  }
}
