// The browser's storage may be blocked, as in a frame on another site. Then nothing is remembered.

type Area = "localStorage" | "sessionStorage";

/** Empty if there is nothing. */
export function recall(area: Area, key: string): string {
  try {
    return window[area].getItem(key) ?? "";
  } catch {
    return "";
  }
}

/** An empty value is forgotten. */
export function remember(area: Area, key: string, value: string): void {
  try {
    if (value) window[area].setItem(key, value);
    else window[area].removeItem(key);
  } catch {
    // As above.
  }
}
