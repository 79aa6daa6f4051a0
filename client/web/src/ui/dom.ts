// Text reaches the page only as text nodes, so no name in a scene can become markup.

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Calls back with a menu's choice. A pointer that made it then leaves the keyboard to `next`. */
export function onChoice(
  menu: HTMLSelectElement,
  chosen: (value: string) => void,
  next?: HTMLElement,
): void {
  let byPointer = false;
  menu.addEventListener("pointerdown", () => (byPointer = true));
  menu.addEventListener("keydown", () => (byPointer = false));
  menu.addEventListener("change", () => {
    if (byPointer) next?.focus({ preventScroll: true });
    chosen(menu.value);
  });
}

export function button(text: string, onclick: () => void, className = ""): HTMLButtonElement {
  return element("button", { type: "button", className, onclick }, text);
}

/** Leaves equal text alone, so that a screen reader does not say it again. */
export function setText(node: Node, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}
