// What the totals of two answers from one replica say of the time between them.

import type {
  DescribeActivityResponse as Activity,
  StreamActivity,
  TimeTotal,
} from "../../gen/afar/v1/activity_pb";

/** Answers further apart, as after a hidden tab, say nothing of any one moment. */
export const MAX_GAP_SECONDS = 15;

export interface Rates {
  /** Between the answers, by the server's clock. */
  readonly seconds: number;
  /** These are for each second. */
  readonly frames: number;
  readonly skippedViews: number;
  readonly stills: number;
  readonly videoBits: number;
  readonly tilesDecoded: number;
  readonly evictedScenes: number;
  /** Of all the cores that it may use. */
  readonly cpuPercent: number;
  /** Means, in milliseconds. There are none of what did not happen. */
  readonly viewLatencyMs: number | undefined;
  readonly deliveryMs: number | undefined;
  readonly frameMs: number | undefined;
  /** Each stage's part of `frameMs`. */
  readonly stageMs: ReadonlyMap<string, number>;
}

export interface StreamRates {
  readonly frames: number;
  readonly videoBits: number;
}

function perSecond(before: bigint, after: bigint, seconds: number): number {
  return Number(after - before) / seconds;
}

function meanMs(before: TimeTotal | undefined, after: TimeTotal | undefined): number | undefined {
  const count = Number((after?.count ?? 0n) - (before?.count ?? 0n));
  return count > 0 ? (1000 * ((after?.seconds ?? 0) - (before?.seconds ?? 0))) / count : undefined;
}

/** None unless the answers are from one run of one replica, in order and close together. */
export function ratesBetween(before: Activity, after: Activity): Rates | undefined {
  const seconds = after.uptimeSeconds - before.uptimeSeconds;
  if (before.instance !== after.instance || !(seconds > 0 && seconds <= MAX_GAP_SECONDS)) {
    return undefined;
  }
  // A stage that only some frames have counts for its share of all.
  const frames = Number(after.frames - before.frames);
  const stageMs = new Map<string, number>();
  for (const stage of frames > 0 ? after.stages : []) {
    const earlier = before.stages.find(({ name }) => name === stage.name)?.seconds ?? 0;
    stageMs.set(stage.name, (1000 * (stage.seconds - earlier)) / frames);
  }
  return {
    seconds,
    frames: frames / seconds,
    skippedViews: perSecond(before.skippedViews, after.skippedViews, seconds),
    stills: perSecond(before.stills, after.stills, seconds),
    videoBits: 8 * perSecond(before.videoBytes, after.videoBytes, seconds),
    tilesDecoded: perSecond(before.bakeTilesDecoded, after.bakeTilesDecoded, seconds),
    evictedScenes: perSecond(before.evictedScenes, after.evictedScenes, seconds),
    cpuPercent: (100 * (after.cpuSeconds - before.cpuSeconds)) / seconds / Math.max(after.cores, 1),
    viewLatencyMs: meanMs(before.viewLatency, after.viewLatency),
    deliveryMs: meanMs(before.delivery, after.delivery),
    frameMs: frames > 0 ? [...stageMs.values()].reduce((sum, ms) => sum + ms, 0) : undefined,
    stageMs,
  };
}

/** By the streams' numbers. A stream that `before` does not have has no rates yet. */
export function streamRatesBetween(before: Activity, after: Activity): Map<bigint, StreamRates> {
  const rates = new Map<bigint, StreamRates>();
  const seconds = ratesBetween(before, after)?.seconds;
  const earlier = new Map<bigint, StreamActivity>(before.streams.map((x) => [x.number, x]));
  for (const { number, frames, videoBytes } of after.streams) {
    const was = earlier.get(number);
    if (!was || !seconds) continue;
    const videoBits = 8 * perSecond(was.videoBytes, videoBytes, seconds);
    rates.set(number, { frames: perSecond(was.frames, frames, seconds), videoBits });
  }
  return rates;
}
