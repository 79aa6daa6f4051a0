// What the operations page charts.

import type { DescribeActivityResponse as Activity } from "../../gen/afar/v1/activity_pb";
import { counted } from "../shell/parts";
import type { Sample } from "./history";
import type { Rates } from "./rates";
import {
  BITS_PER_SECOND,
  BYTES,
  COUNT,
  MILLISECONDS,
  PER_SECOND,
  PERCENT,
  type Unit,
} from "./scale";

export interface Series {
  readonly name: string;
  valueAt(sample: Sample): number | undefined;
}

export interface Figure {
  readonly title: string;
  readonly unit: Unit;
  /** Whether the series are parts of a whole. */
  readonly stacked?: boolean;
  caption(activity: Activity): string;
  series(activity: Activity): Series[];
}

function rate(name: string, key: Exclude<keyof Rates, "stageMs">): Series {
  return { name, valueAt: ({ rates }) => rates?.[key] };
}

function level(name: string, read: (activity: Activity) => number | bigint | undefined): Series {
  return { name, valueAt: ({ activity }) => Number(read(activity) ?? 0) };
}

const bytes = (count = 0n) => BYTES.write(Number(count));

export const FIGURES: readonly Figure[] = [
  {
    title: "Viewers",
    unit: COUNT,
    caption: ({ maxViewers }) => `Open streams, of ${maxViewers} at most`,
    series: () => [
      level("Connected", ({ viewers }) => viewers),
      level("Active", ({ viewers, idleViewers }) => Math.max(viewers - idleViewers, 0)),
    ],
  },
  {
    title: "Frame rate",
    unit: PER_SECOND,
    caption: () => "For all viewers; a newer view skips an older",
    series: () => [
      rate("Frames", "frames"),
      rate("Skipped", "skippedViews"),
      rate("Stills", "stills"),
    ],
  },
  {
    title: "Bandwidth",
    unit: BITS_PER_SECOND,
    caption: () => "As encoded",
    series: () => [rate("Video", "videoBits")],
  },
  {
    title: "Frame time",
    unit: MILLISECONDS,
    caption: () => "Response: view to frame. Delivery: frame to ack",
    series: () => [
      rate("All stages", "frameMs"),
      rate("Response", "viewLatencyMs"),
      rate("Delivery", "deliveryMs"),
    ],
  },
  {
    title: "Stage times",
    unit: MILLISECONDS,
    stacked: true,
    caption: () => "Of a mean frame, with the first at the bottom",
    series: ({ stages }) =>
      stages.map(({ name }) => ({ name, valueAt: ({ rates }) => rates?.stageMs.get(name) })),
  },
  {
    title: "Processor",
    unit: PERCENT,
    caption: ({ cores }) => `Of ${counted(cores, "core")}`,
    series: () => [rate("Busy", "cpuPercent")],
  },
  {
    title: "Memory",
    unit: BYTES,
    caption: ({ memory }) =>
      `Limits: ${bytes(memory?.sceneLimitBytes)} for scenes, ` +
      `${bytes(memory?.pictureLimitBytes)} for pictures`,
    series: () => [
      level("Process", ({ memory }) => memory?.residentBytes),
      level("Scenes", ({ memory }) => memory?.sceneBytes),
      level("Pictures", ({ memory }) => memory?.pictureBytes),
    ],
  },
  {
    title: "Bake cache",
    unit: BYTES,
    caption: () => "Decoded tiles of baked light",
    series: () => [level("Held", ({ memory }) => memory?.bakeCacheBytes)],
  },
  {
    title: "Cache misses",
    unit: PER_SECOND,
    caption: ({ loadedScenes }) => `With ${counted(loadedScenes, "scene")} in memory`,
    series: () => [rate("Bake tiles", "tilesDecoded"), rate("Evictions", "evictedScenes")],
  },
];
