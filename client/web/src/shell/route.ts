// The page's URLs. Only the query varies, so a proxy may put the page under any prefix.

export interface ViewerRoute {
  readonly page: "viewer";
  readonly scene: string;
  /** View options, as a query string. */
  readonly view: string;
  /** A presentation's id, or empty. */
  readonly follow: string;
}

export type Route = ViewerRoute | { readonly page: "home" | "gallery" | "operations" };

const OWN_KEYS = ["scene", "follow", "page"];

export function viewerRoute(scene: string, view = "", follow = ""): ViewerRoute {
  return { page: "viewer", scene, view, follow };
}

export function routeOf(search: string): Route {
  const query = new URLSearchParams(search);
  const scene = query.get("scene");
  if (scene) {
    // The options keep their spelling: URLSearchParams would escape every comma.
    const options = search.replace(/^\?/, "").split("&");
    const view = options.filter((each) => each && !OWN_KEYS.includes(each.split("=")[0] ?? ""));
    return viewerRoute(scene, view.join("&"), query.get("follow") ?? "");
  }
  const page = query.get("page");
  return { page: page === "gallery" || page === "operations" ? page : "home" };
}

/** Relative to the page. */
export function hrefOf(route: Route): string {
  if (route.page === "home") return "./";
  if (route.page !== "viewer") return `?page=${route.page}`;
  const follow = route.follow && `follow=${encodeURIComponent(route.follow)}`;
  const scene = `?scene=${encodeURIComponent(route.scene)}`;
  return [scene, route.view, follow].filter(Boolean).join("&");
}
