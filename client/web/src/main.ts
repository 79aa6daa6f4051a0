// The page: a viewer, with the scene menu, the dock and the status around it.

import { listSceneNames } from "./gateway";
import { Backoff } from "./stream/backoff";
import { whyCannotDecode } from "./stream/decoder";
import { Code, Failure } from "./stream/failure";
import { setToken, token } from "./token";
import { Dock } from "./ui/dock";
import { byId, onChoice } from "./ui/dom";
import { Status } from "./ui/status";
import { shortBytes, shortCount } from "./ui/text";
import { Viewer } from "./viewer";

const sceneMenu = byId("scene", HTMLSelectElement);
const facts = byId("facts", HTMLElement);
const status = new Status();
const backoff = new Backoff();

/** The scene to show; the first on offer until one is chosen. */
let wanted = new URLSearchParams(location.search).get("scene") ?? undefined;
let retryTimer: number | undefined;
/** Counts the attempts to connect, so that one which a later one has overtaken can tell. */
let attempts = 0;

const viewer = new Viewer(byId("picture", HTMLCanvasElement), {
  described(scene, choices) {
    dock.describe(scene, choices);
    facts.textContent = `${shortCount(scene.triangles)} triangles · ${shortBytes(scene.packBytes)}`;
  },
  changed(byCamera) {
    status.changed();
    if (byCamera) byId("hint", HTMLElement).classList.add("learnt");
  },
  drawn(frame, current) {
    backoff.reset();
    status.drawn(frame, current);
  },
  rejected: (why) => status.warn(why),
  ended: (failure) => recover("The stream has stopped", failure),
});
const dock = new Dock(viewer);

function recover(title: string, failure: Failure): void {
  if (failure.code === Code.UNAUTHENTICATED) {
    const heading = token() ? "The server refused that token" : "Enter your token";
    setToken("");
    status.askForToken(heading, failure.message, (entered) => {
      setToken(entered);
      start();
    });
  } else if (failure.mayPass) {
    const busy = failure.retryAfterMs > 0;
    status.announce(busy ? "Waiting for a place…" : "Reconnecting…", failure.message);
    connectLater(failure.retryAfterMs);
  } else {
    status.announce(title, failure.message, start);
  }
}

function connectLater(retryAfterMs = 0): void {
  retryTimer = window.setTimeout(() => void connect(false), backoff.next(retryAfterMs));
}

function offer(names: string[], name: string): void {
  sceneMenu.replaceChildren(...names.map((each) => new Option(each, each)));
  // A link may name a scene that is gone: the server will say so, and the menu offers the rest.
  if (!names.includes(name)) sceneMenu.add(new Option(name, name));
  sceneMenu.value = name;
  sceneMenu.disabled = sceneMenu.length === 1;
  byId("scene-menu", HTMLElement).hidden = false;
  document.title = `${name} – Afar`;
}

/** The list comes first each time: unlike a WebSocket, a request that fails says why. */
async function connect(sayProgress: boolean): Promise<void> {
  const attempt = ++attempts;
  clearTimeout(retryTimer);
  viewer.close();
  const names = await listSceneNames().catch((error: unknown) => Failure.fromThrown(error));
  if (attempt !== attempts) return;
  if (names instanceof Failure) {
    recover("Cannot list the scenes", names);
  } else if (names[0] === undefined) {
    const advice = "one opens here as soon as it is uploaded, or put into a served folder";
    byId("scene-menu", HTMLElement).hidden = true;
    facts.textContent = "";
    status.announce("There are no scenes yet", advice);
    connectLater();
  } else {
    if (sayProgress || wanted === undefined) status.announce(`Opening ${wanted ?? names[0]}…`);
    wanted ??= names[0];
    offer(names, wanted);
    viewer.open(wanted);
  }
}

function start(): void {
  facts.textContent = "";
  status.announce("Connecting…");
  backoff.reset();
  void connect(true);
}

onChoice(sceneMenu, (scene) => {
  history.replaceState(null, "", `?${new URLSearchParams({ scene }).toString()}`);
  wanted = scene;
  start();
});
void whyCannotDecode().then((obstacle) => {
  if (obstacle) status.announce("This browser cannot show the stream", obstacle);
  else start();
});
