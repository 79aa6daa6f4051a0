// Single values of view options, as common/view_options.cc reads them. A bad one throws.

import type { DescEnum } from "@bufbuild/protobuf";

const DECIMAL = /^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i;
const MAX_QUOTED = 60;

/** A user's text inside a message. */
export function quoted(text: string): string {
  return `'${text.length > MAX_QUOTED ? `${text.slice(0, MAX_QUOTED)}…` : text}'`;
}

export function expected(what: string, text: string): Error {
  return new Error(`expected ${what}, not ${quoted(text)}`);
}

/** A list with commas, whose length is one of `counts`. */
export function parseNumbers(text: string, what: string, ...counts: number[]): number[] {
  const numbers = text.split(",").map((part) => (DECIMAL.test(part) ? Number(part) : NaN));
  if (counts.includes(numbers.length) && numbers.every(Number.isFinite)) return numbers;
  throw expected(what, text);
}

export function parseNumber(text: string): number {
  return parseNumbers(text, "a number", 1)[0] ?? NaN;
}

export function isOn(text: string): boolean {
  return /^(true|t|yes|y|1)$/i.test(text);
}

export function parseSwitch(text: string): boolean {
  if (isOn(text)) return true;
  if (/^(false|f|no|n|0)$/i.test(text)) return false;
  throw expected("true or false", text);
}

export function parseChoice(text: string, choices: { name: string; number: number }[]): number {
  const named = choices.filter(({ number }) => number !== 0);
  const found = named.find(({ name }) => name === text);
  if (found) return found.number;
  throw expected(`one of ${named.map(({ name }) => name).join(", ")}`, text);
}

/** Such as "voxel" for MODE_VOXEL. */
export function shortName(type: DescEnum, value: number): string {
  return type.value[value]?.localName.toLowerCase().replaceAll("_", "-") ?? String(value);
}

export function parseShortName(type: DescEnum, text: string): number {
  return parseChoice(
    text,
    type.values.map(({ number }) => ({ number, name: shortName(type, number) })),
  );
}
