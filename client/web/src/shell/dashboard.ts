import { Gallery } from "../gallery/gallery";
import { Operations } from "../operations/operations";
import { dashboardPage } from "./dashboard_page";
import type { Page, Visit } from "./router";

export function dashboardOf(page: "home" | "gallery" | "operations", visit: Visit): Page {
  const part = page === "operations" ? new Operations(visit) : new Gallery(visit, page === "home");
  return dashboardPage(part, visit);
}
