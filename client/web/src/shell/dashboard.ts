import { Gallery } from "../gallery/gallery";
import { Operations } from "../operations/operations";
import { dashboardPage } from "./dashboard_page";
import type { Page, Visit } from "./router";

export function dashboardOf(page: "home" | "gallery" | "operations", visit: Visit): Page {
  if (page === "operations") return dashboardPage(new Operations(visit), visit);
  return dashboardPage(new Gallery(visit, page === "home"), visit);
}
