// The page: a gallery, a viewer and the server's operations, chosen by the URL.

import { Gallery } from "./gallery/gallery";
import { Operations } from "./operations/operations";
import { dashboardPage } from "./shell/dashboard_page";
import { Router } from "./shell/router";
import { viewerPage } from "./shell/viewer_page";

new Router((route, visit) => {
  switch (route.page) {
    case "viewer":
      return viewerPage(route, visit);
    case "operations":
      return dashboardPage(new Operations(visit), visit);
    case "home":
    case "gallery":
      return dashboardPage(new Gallery(visit, route.page === "home"), visit);
  }
}).start();
