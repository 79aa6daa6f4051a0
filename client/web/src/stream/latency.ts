import type { VideoFrame as Frame } from "../../gen/afar/v1/stream_pb";

/** When a view and its first frame passed each point, on the page's clock, in milliseconds. */
export interface Journey {
  readonly sent: number;
  readonly received: number;
  readonly decoded: number;
  readonly drawn: number;
}

const WINDOW_MS = 1000;

/** Where the time from sending a view to drawing its first frame goes, over the last second. */
export class Latency {
  private journeys: { at: number; parts: [string, number][] }[] = [];

  add(
    { stageTimes, serverMilliseconds }: Frame,
    { sent, received, decoded, drawn }: Journey,
  ): void {
    const stages = stageTimes.map((each): [string, number] => [each.stage, each.milliseconds]);
    const working = stages.reduce((sum, [, milliseconds]) => sum + milliseconds, 0);
    const onServer = Math.max(serverMilliseconds, working);
    const parts: [string, number][] = [
      ["network", Math.max(received - sent - onServer, 0)],
      ["server wait", onServer - working],
      ...stages,
      ["decode", decoded - received],
      ["draw", drawn - decoded],
    ];
    this.journeys = [
      ...this.journeys.filter(({ at }) => drawn - at < WINDOW_MS),
      { at: drawn, parts },
    ];
  }

  /** Mean milliseconds by name, in the newest frame's order. Empty before the first. */
  get parts(): Map<string, number> {
    const means = new Map<string, number>();
    for (const [name, milliseconds] of [...this.journeys].reverse().flatMap(({ parts }) => parts)) {
      means.set(name, (means.get(name) ?? 0) + milliseconds / this.journeys.length);
    }
    return means;
  }
}
