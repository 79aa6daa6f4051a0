import type { StreamActivity } from "../../gen/afar/v1/activity_pb";
import { Codec } from "../../gen/afar/v1/stream_pb";
import { box, duration } from "../shell/parts";
import { element, setText } from "../ui/dom";
import type { Replica } from "./history";
import { type StreamRates, streamRatesBetween } from "./rates";
import { BITS_PER_SECOND, PER_SECOND } from "./scale";

const COLUMNS: Record<string, (stream: StreamActivity, rates?: StreamRates) => string> = {
  Scene: ({ scene }) => scene,
  Caller: ({ caller }) => caller,
  State: ({ recording, idle, limited }) =>
    recording ? "Recording" : idle ? "Idle" : limited ? "Slow link" : "Live",
  Codec: ({ codec }) => (codec === Codec.H264 ? "H.264" : codec ? Codec[codec] : "–"),
  Size: ({ size }) => (size?.width ? `${size.width}×${size.height}` : "–"),
  Frames: (_, rates) => (rates ? PER_SECOND.write(rates.frames) : "–"),
  Bitrate: (_, rates) => (rates ? BITS_PER_SECOND.write(rates.videoBits) : "–"),
  Age: ({ ageSeconds }) => duration(ageSeconds),
};

/** A replica's open streams, which only an admin gets. */
export class StreamTable {
  readonly tile: HTMLElement;
  private readonly rows = element("tbody", {});
  private readonly scroller: HTMLElement;
  private readonly remark = element("p", { className: "faint" });

  constructor() {
    const heads = Object.keys(COLUMNS).map((name) => element("th", { scope: "col" }, name));
    const head = element("thead", {}, element("tr", {}, ...heads));
    const table = element("table", {}, head, this.rows);
    this.scroller = element("div", { tabIndex: 0, role: "region", ariaLabel: "Streams" }, table);
    this.tile = box("streams tile", element("h2", {}, "Streams"), this.remark, this.scroller);
  }

  show({ samples, latest }: Replica, isAdmin: boolean): void {
    const { activity } = latest;
    const rates = streamRatesBetween((samples.at(-2) ?? latest).activity, activity);
    const none = isAdmin ? "None is open." : "Only an admin sees who is streaming.";
    setText(this.remark, activity.streams.length > 0 ? "" : none);
    this.scroller.hidden = activity.streams.length === 0;

    // Cells are kept, so that their text can be selected while the figures change.
    while (this.rows.rows.length > activity.streams.length) this.rows.deleteRow(-1);
    for (const [i, stream] of activity.streams.entries()) {
      const row = this.rows.rows[i] ?? this.rows.insertRow();
      for (const [j, write] of Object.values(COLUMNS).entries()) {
        setText(row.cells[j] ?? row.insertCell(), write(stream, rates.get(stream.number)));
      }
    }
  }
}
