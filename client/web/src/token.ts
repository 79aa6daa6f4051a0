// The viewer's token. It lasts as long as the tab, and is never part of a URL.

const KEY = "afar.token";

let current = "";
try {
  current = sessionStorage.getItem(KEY) ?? "";
} catch {
  // A browser that blocks storage asks again after a reload.
}

/** Empty if there is none. */
export function token(): string {
  return current;
}

export function setToken(value: string): void {
  current = value;
  try {
    if (value) sessionStorage.setItem(KEY, value);
    else sessionStorage.removeItem(KEY);
  } catch {
    // As above.
  }
}
