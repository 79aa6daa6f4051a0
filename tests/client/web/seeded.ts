/** Numbers that look random and are the same in each run (Park and Miller). */
export class Seeded {
  constructor(private state: number) {}

  between(low: number, high: number): number {
    this.state = (this.state * 48271) % 2147483647;
    return low + ((high - low) * this.state) / 2147483647;
  }

  chance(probability: number): boolean {
    return this.between(0, 1) < probability;
  }

  oneOf<Item>(items: readonly Item[]): Item {
    return items[Math.floor(this.between(0, items.length))] as Item;
  }
}
