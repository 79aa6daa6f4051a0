// The page: a gallery, a viewer and the server's operations, chosen by the URL.

import { Router } from "./shell/router";
import { viewerPage } from "./shell/viewer_page";

new Router(async (route, visit) => {
  if (route.page === "viewer") return viewerPage(route, visit);
  // It is in the same file, but runs only now: a link to a scene need not wait for it.
  const { dashboardOf } = await import("./shell/dashboard");
  return dashboardOf(route.page, visit);
}).start();
