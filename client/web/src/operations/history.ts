import type { DescribeActivityResponse as Activity } from "../../gen/afar/v1/activity_pb";
import { MAX_GAP_SECONDS, type Rates, ratesBetween } from "./rates";

/** How far back the charts go. */
export const WINDOW_SECONDS = 120;
/** For the time that an answer takes to arrive. */
const SLACK_SECONDS = 1;

export interface Sample {
  /** In seconds, by the page's clock. */
  readonly time: number;
  readonly activity: Activity;
  /** Since the sample before. Without them, the charts have a gap there. */
  readonly rates: Rates | undefined;
}

/** One run of one server. */
export class Replica {
  readonly samples: Sample[];
  /** By the page's clock. */
  readonly startedAt: number;

  constructor(public latest: Sample) {
    this.samples = [latest];
    this.startedAt = latest.time - latest.activity.uptimeSeconds;
  }

  get instance(): string {
    return this.latest.activity.instance;
  }
}

/** Recent answers, apart for each replica, since a balancer may send each request to another. */
export class History {
  /** In the order of their first answers. */
  private replicas: Replica[] = [];
  private now = 0;

  add(activity: Activity, time: number): void {
    this.now = time;
    const replica = this.replicas.find(({ instance }) => instance === activity.instance);
    if (replica) {
      replica.latest = { time, activity, rates: ratesBetween(replica.latest.activity, activity) };
      replica.samples.push(replica.latest);
    } else {
      this.replicas.push(new Replica({ time, activity, rates: undefined }));
    }
    for (const { samples } of this.replicas) {
      while ((samples[0]?.time ?? time) < time - WINDOW_SECONDS) samples.shift();
    }
    this.replicas = this.replicas.filter(({ samples }) => samples.length > 0);
  }

  /** Those that answer, but for any that a restart seems to have ended. */
  running(): Replica[] {
    const ended = this.replicas.map((replica) => this.predecessorOf(replica));
    // The more there are, the longer each waits for its turn.
    const patience = MAX_GAP_SECONDS + 4 * this.replicas.length;
    return this.replicas.filter((x) => !ended.includes(x) && this.now - x.latest.time <= patience);
  }

  /** The replica that was last heard of just before this one started. */
  predecessorOf(replica: Replica): Replica | undefined {
    return this.replicas
      .slice(0, this.replicas.indexOf(replica))
      .filter(({ latest }) => latest.time <= replica.startedAt + SLACK_SECONDS)
      .sort((a, b) => b.latest.time - a.latest.time)[0];
  }

  /** A replica's samples, after those of the runs that it took over from. */
  samplesOf(replica: Replica): Sample[] {
    const predecessor = this.predecessorOf(replica);
    return [...(predecessor ? this.samplesOf(predecessor) : []), ...replica.samples];
  }
}
