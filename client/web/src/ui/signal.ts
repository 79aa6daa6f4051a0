/** Tells its listeners of something, in the order that they came. They stay as long as it does. */
export class Signal<Details extends unknown[] = []> {
  private readonly listeners: ((...details: Details) => void)[] = [];

  listen(listener: (...details: Details) => void): void {
    this.listeners.push(listener);
  }

  send(...details: Details): void {
    for (const listener of this.listeners) listener(...details);
  }
}
