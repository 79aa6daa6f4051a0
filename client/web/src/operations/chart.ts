import { box } from "../shell/parts";
import { svg } from "../shell/svg";
import { element, setText } from "../ui/dom";
import type { Figure, Series } from "./figures";
import { type Sample, WINDOW_SECONDS } from "./history";
import { ticksFor } from "./scale";

/** In CSS pixels. The height is also in operations.css. */
const HEIGHT = 150;
const MARGIN = { top: 8, right: 4, bottom: 20, left: 66 };
/** operations.css has this many. */
const STYLES = 12;

type Point = readonly [x: number, y: number];
const text = ([x, y]: Point) => `${x.toFixed(1)} ${y.toFixed(1)}`;

/** A figure over the last minutes. Its legend has the values now, or under the pointer. */
export class Chart {
  readonly tile: HTMLElement;
  private readonly caption = element("p", { className: "faint" });
  private readonly plot = svg("svg", { class: "plot", role: "img" });
  private readonly legend = element("dl", { className: "legend" });
  private samples: readonly Sample[] = [];
  private now = 0;
  private width = 0;
  private pointerX: number | undefined;

  constructor(private readonly figure: Figure) {
    const title = element("figcaption", {}, element("h2", {}, figure.title), this.caption);
    const properties = { className: "chart tile", ariaLabel: figure.title };
    this.tile = element("figure", properties, title, this.plot, this.legend);
    this.plot.ariaLabel = `${figure.title} over the last two minutes. The values now follow.`;
    const point = (x?: number) => {
      this.pointerX = x;
      this.draw();
    };
    this.plot.onpointermove = (event) => {
      point(event.clientX - this.plot.getBoundingClientRect().left);
    };
    this.plot.onpointerleave = () => point();
    new ResizeObserver(() => {
      this.width = this.plot.getBoundingClientRect().width;
      this.draw();
    }).observe(this.tile);
  }

  show(samples: readonly Sample[], now: number): void {
    this.samples = samples;
    this.now = now;
    this.draw();
  }

  private x(time: number): number {
    const share = Math.max(1 - (this.now - time) / WINDOW_SECONDS, 0);
    return MARGIN.left + share * (this.width - MARGIN.left - MARGIN.right);
  }

  private draw(): void {
    const latest = this.samples.at(-1);
    if (!latest) return;
    const series = this.figure.series(latest.activity);
    const pointed = this.pointedSample();
    setText(this.caption, this.figure.caption(latest.activity));
    this.writeLegend(series, pointed ?? latest);
    if (this.width === 0) return;

    const heights = this.samples.map((sample) => {
      const values = series.map((each) => each.valueAt(sample) ?? 0);
      return this.figure.stacked ? values.reduce((a, b) => a + b, 0) : Math.max(0, ...values);
    });
    const ticks = ticksFor(Math.max(...heights), this.figure.unit.leastStep);
    const [floor, top] = [HEIGHT - MARGIN.bottom, Math.max(...ticks)];
    const y = (value: number) => floor - (value / top) * (floor - MARGIN.top);
    const outlines = this.figure.stacked ? this.columns(series, y) : this.lines(series, y);
    const paths = outlines.map((d, i) => svg("path", { class: this.classOf(i), d }));
    this.plot.replaceChildren(...this.axes(ticks, y), ...paths);
    if (pointed) {
      const d = `M${text([this.x(pointed.time), MARGIN.top])}V${floor}`;
      this.plot.append(svg("path", { class: "cursor", d }));
    }
  }

  private pointedSample(): Sample | undefined {
    const { pointerX } = this;
    if (pointerX === undefined) return undefined;
    const distance = ({ time }: Sample) => Math.abs(this.x(time) - pointerX);
    return this.samples.reduce((best, each) => (distance(each) < distance(best) ? each : best));
  }

  private classOf(index: number): string {
    return `${this.figure.stacked ? "area" : "line"} series-${index % STYLES}`;
  }

  private axes(ticks: number[], y: (value: number) => number): SVGElement[] {
    const label = (words: string, x: number, height: number, anchor: string) =>
      svg("text", { x, y: height, "text-anchor": anchor }, words);
    const right = this.x(this.now);
    const rules = ticks.map((tick) => `M${MARGIN.left} ${Math.round(y(tick)) + 0.5}H${right}`);
    return [
      svg("path", { class: "grid", d: rules.join("") }),
      ...ticks.map((x) => label(this.figure.unit.write(x), MARGIN.left - 8, y(x) + 4, "end")),
      label("2 min ago", MARGIN.left, HEIGHT - 3, "start"),
      label("1 min", this.x(this.now - WINDOW_SECONDS / 2), HEIGHT - 3, "middle"),
      label("now", right, HEIGHT - 3, "end"),
    ];
  }

  private lines(series: Series[], y: (value: number) => number): string[] {
    return series.map((each) => {
      let [outline, isDown] = ["", false];
      for (const sample of this.samples) {
        const value = each.valueAt(sample);
        if (value !== undefined) {
          const point = text([this.x(sample.time), y(value)]);
          // A stroke of no length shows a lone value as a dot.
          outline += isDown && sample.rates ? `L${point}` : `M${point}h0`;
        }
        isDown = value !== undefined;
      }
      return outline;
    });
  }

  private columns(series: Series[], y: (value: number) => number): string[] {
    const sums = this.samples.map(() => 0);
    return series.map((each) => {
      const boxes = this.samples.map((sample, i) => {
        const [below, value] = [sums[i] ?? 0, each.valueAt(sample)];
        if (!value) return "";
        sums[i] = below + value;
        const left = this.x(this.samples[i - 1]?.time ?? sample.time).toFixed(1);
        const right = this.x(sample.time).toFixed(1);
        return `M${right} ${y(below).toFixed(1)}H${left}V${y(below + value).toFixed(1)}H${right}z`;
      });
      return boxes.join("");
    });
  }

  private writeLegend(series: Series[], sample: Sample): void {
    const entries = series.map((each, i) => {
      const value = each.valueAt(sample);
      const d = this.figure.stacked ? "M4 0h10v10H4z" : "M1 5h16";
      const key = svg("svg", { "aria-hidden": "true" }, svg("path", { class: this.classOf(i), d }));
      const written = value === undefined ? "–" : this.figure.unit.write(value);
      return box("", element("dt", {}, key, each.name), element("dd", {}, written));
    });
    this.legend.replaceChildren(...entries);
  }
}
