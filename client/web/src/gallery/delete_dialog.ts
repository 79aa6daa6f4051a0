import { sceneRoute } from "../gateway";
import { alertLine, box, openDialog } from "../shell/parts";
import type { Visit } from "../shell/router";
import { Failure } from "../stream/failure";
import { button, element } from "../ui/dom";
import { sentence } from "../ui/text";

const CONSEQUENCE =
  "Its pack and its uploaded files are removed for good, and whoever is viewing it is cut off.";

/** Asks first. The focus starts on the harmless button. */
export function openDeleteDialog(scene: string, visit: Visit, deleted: () => void): void {
  const problem = alertLine();
  const remove = async () => {
    problem.textContent = "";
    confirm.disabled = true;
    try {
      await visit.gateway.fetch(sceneRoute(scene), { method: "DELETE" });
      dialog.close();
      deleted();
    } catch (error) {
      problem.textContent = sentence(Failure.fromThrown(error).message);
      confirm.disabled = false;
      keep.focus();
    }
  };
  const keep = button("Keep it", () => dialog.close());
  const confirm = button("Delete", () => void remove(), "danger");
  const text = element("p", { className: "faint" }, CONSEQUENCE);
  const content = [text, problem, box("actions", keep, confirm)];
  const dialog = openDialog(`Delete “${scene}”?`, content, visit.signal);
}
