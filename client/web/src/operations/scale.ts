// Axes, and the units that values are written in.

const MAX_STEPS = 4;

export interface Unit {
  /** The least step of an axis, which keeps a flat line from being magnified. */
  readonly leastStep: number;
  write(value: number): string;
}

function rounded(value: number): string {
  const digits = value >= 100 ? 0 : value >= 10 ? 1 : 2;
  return value.toLocaleString("en", { maximumFractionDigits: digits });
}

function plain(suffix: string, leastStep = 1): Unit {
  return { leastStep, write: (value) => rounded(value) + suffix };
}

function prefixed(base: string, leastStep: number): Unit {
  const write = (value: number) => {
    const prefixes = ["", "k", "M", "G", "T"];
    let scaled = value;
    for (; scaled >= 999.5 && prefixes.length > 1; scaled /= 1000) prefixes.shift();
    return `${rounded(scaled)} ${prefixes[0] ?? ""}${base}`;
  };
  return { leastStep, write };
}

export const COUNT = plain("");
export const PER_SECOND = plain("/s");
export const MILLISECONDS = plain(" ms");
export const PERCENT = plain("%", 5);
export const BYTES = prefixed("B", 1e6);
export const BITS_PER_SECOND = prefixed("bit/s", 1e5);

/** From 0 to `largest` or beyond, in two to four steps of 1, 2 or 5 times a power of ten. */
export function ticksFor(largest: number, leastStep: number): number[] {
  const least = Math.max(Number.isFinite(largest) ? largest / MAX_STEPS : 0, leastStep);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
  const steps = Math.max(Number.isFinite(largest) ? Math.ceil(largest / step) : 0, 2);
  return Array.from({ length: steps + 1 }, (_, i) => i * step);
}
