import type { Sharing } from "../viewer/sharing";
import { button, element, setText } from "./dom";
import { iconButton } from "./icons";

function textOf({ state, isPresenting, followed }: Sharing): string {
  if (!isPresenting && !followed) return "You have left the presentation";
  if (!state) return "Connecting to the presentation…";
  const count = `${state.spectators} spectator${state.spectators === 1 ? "" : "s"}`;
  if (isPresenting) return `Presenting to ${count}`;
  return state.hasPresenter ? `Following the presenter · ${count}` : "The presenter is away";
}

/** Says what part the viewer has in a presentation, with the way out of it or back in. */
export function presentationBanner(sharing: Sharing): HTMLElement {
  const text = element("span", { role: "status" });
  const action = button("", () => {
    if (sharing.isPresenting) sharing.present(false);
    else if (sharing.followed) sharing.leave();
    else sharing.rejoin();
  });
  const dismiss = iconButton("close", "Dismiss", () => sharing.forget());
  const parts = [element("span", { className: "light" }), text, action, dismiss];
  const banner = element("div", { className: "banner panel", hidden: true }, ...parts);
  sharing.changed.listen(() => {
    const { isPresenting, followed, left, state } = sharing;
    banner.hidden = !isPresenting && !followed && !left;
    banner.classList.toggle("good", state?.hasPresenter ?? false);
    dismiss.hidden = isPresenting || followed !== "";
    setText(text, banner.hidden ? "" : textOf(sharing));
    setText(action, isPresenting ? "Stop" : followed ? "Leave" : "Rejoin");
  });
  return banner;
}
