import {
  type DescribeActivityResponse as Activity,
  DescribeActivityResponseSchema,
} from "../../gen/afar/v1/activity_pb";
import { type DescribeServerResponse, Role } from "../../gen/afar/v1/service_pb";
import type { Section } from "../shell/dashboard_page";
import { box, duration, heading } from "../shell/parts";
import type { Visit } from "../shell/router";
import { element, setText } from "../ui/dom";
import { Chart } from "./chart";
import { FIGURES } from "./figures";
import { History, type Replica } from "./history";
import { StreamTable } from "./stream_table";

const FACTS: Record<string, (activity: Activity, server: DescribeServerResponse) => string> = {
  "Back end": ({ backend }) => backend,
  Device: ({ device }) => device,
  Encoder: ({ encoder }) => encoder,
  Version: (_, { version }) => version,
  "Up for": ({ uptimeSeconds }) => duration(uptimeSeconds),
};

/** The live figures of one replica at a time. */
export class Operations implements Section<Activity> {
  readonly page = "operations";
  readonly intervalMs = 1000;
  readonly content: HTMLElement;
  private readonly title = heading("Operations");
  private readonly remark = element("span", { className: "faint", role: "status" });
  private readonly menu = element("select", { ariaLabel: "Replica" });
  private readonly facts = Object.entries(FACTS).map(([name, read]) => {
    return { name, read, value: element("dd", {}) };
  });
  private readonly charts = FIGURES.map((figure) => new Chart(figure));
  private readonly streams = new StreamTable();
  private readonly history = new History();

  constructor(private readonly visit: Visit) {
    const facts = this.facts.map(({ name, value }) => box("", element("dt", {}, name), value));
    this.content = box(
      "operations",
      box("heading", box("", this.title), this.remark, this.menu),
      element("dl", { className: "server tile" }, ...facts),
      box("charts", ...this.charts.map(({ tile }) => tile)),
      this.streams.tile,
    );
  }

  load(): Promise<Activity> {
    return this.visit.gateway.get("v1/activity", DescribeActivityResponseSchema);
  }

  show(activity: Activity, server: DescribeServerResponse): void {
    const now = performance.now() / 1000;
    this.history.add(activity, now);
    const running = this.history.running();
    this.offer(running);
    const draw = () => {
      const replica = running[this.menu.selectedIndex];
      if (!replica) return;
      const latest = replica.latest.activity;
      for (const { read, value } of this.facts) setText(value, read(latest, server));
      const samples = this.history.samplesOf(replica);
      for (const chart of this.charts) chart.show(samples, now);
      this.streams.show(replica, server.role === Role.ADMIN);
      const several = running.length > 1 ? `${running.length} replicas answer. This is one:` : "";
      const restarted = this.history.predecessorOf(replica) ? "The server has restarted." : "";
      setText(this.remark, several || restarted);
    };
    this.menu.onchange = draw;
    draw();
  }

  focus(): void {
    this.title.focus();
  }

  /** The choice stays for as long as its replica does. */
  private offer(running: Replica[]): void {
    const instances = running.map(({ instance }) => instance);
    const chosen = this.menu.value;
    this.menu.hidden = instances.length < 2;
    if (instances.join() === [...this.menu.options].map(({ value }) => value).join()) return;
    this.menu.replaceChildren(...instances.map((instance) => new Option(instance, instance)));
    this.menu.selectedIndex = Math.max(instances.indexOf(chosen), 0);
  }
}
