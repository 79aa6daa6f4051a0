export function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** Such as "Filter texels" for "filter_texels". */
export function labelOf(name: string): string {
  const words = name.replace(/[_-]/g, " ");
  const acronyms = /\b(aov|id|lod|pcf|pcss|ssdo|yuv)\b/g;
  return capitalized(words.replace(acronyms, (letters) => letters.toUpperCase()));
}

/** A server's message, which is a lower-case clause, as a sentence. */
export function sentence(clause: string): string {
  return capitalized(clause) + (clause.endsWith(".") ? "" : ".");
}

/** Such as "262K". */
export function shortCount(count: bigint): string {
  return count.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 3 });
}

/** Such as "48.2 MB". */
export function shortBytes(bytes: bigint): string {
  const units = ["B", "kB", "MB", "GB", "TB"];
  const rounded = Number(Number(bytes).toPrecision(3));
  const power = Math.min(Math.floor(Math.log10(Math.max(rounded, 1)) / 3), units.length - 1);
  return `${rounded / 1000 ** power} ${units[power] ?? ""}`;
}
