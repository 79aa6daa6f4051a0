import { setToken } from "../token";
import { element } from "../ui/dom";
import { AfarView } from "../viewer/afar_view";
import { icon } from "./icons";
import { hrefOf, viewerRoute, type ViewerRoute } from "./route";
import type { Page, Visit } from "./router";

/** Safari throws if a page rewrites its URL more than 100 times in 30 seconds. */
const URL_INTERVAL_MS = 400;

/** One scene in the whole window, with the URL kept equal to the view. It fetches nothing. */
export function viewerPage(route: ViewerRoute, visit: Visit): Page {
  const viewer = new AfarView();
  viewer.server = visit.gateway.base.href;
  viewer.token = visit.gateway.token;
  viewer.scene = route.scene;
  viewer.view = route.view;
  viewer.follow = route.follow;

  let timer: number | undefined;
  const writeUrl = () => {
    if (timer === undefined) return;
    clearTimeout(timer);
    timer = undefined;
    history.replaceState(null, "", hrefOf(viewerRoute(route.scene, viewer.view, viewer.follow)));
  };
  viewer.addEventListener("afar-change", () => {
    timer ??= window.setTimeout(writeUrl, URL_INTERVAL_MS);
  });
  viewer.addEventListener("afar-token", ({ detail }) => setToken(detail));
  visit.signal.addEventListener("abort", () => clearTimeout(timer));

  const label = "All scenes";
  const href = hrefOf({ page: "gallery" });
  const properties = { slot: "start", className: "button plain", title: label, ariaLabel: label };
  // The history must have the last view before the link adds to it.
  viewer.append(element("a", { ...properties, href, onclick: writeUrl }, icon("back")));

  return {
    title: route.scene,
    content: [element("main", { className: "stage" }, viewer)],
    start() {
      if (visit.from) viewer.focus();
    },
  };
}
