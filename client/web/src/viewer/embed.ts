// afar-view.js: the element alone, for other sites.

export { AfarView } from "./afar_view";
