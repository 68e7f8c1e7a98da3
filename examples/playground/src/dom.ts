// Small helpers for the document. Text only ever goes in as text.

import type { Line } from "./protocol";

export function element<T extends HTMLElement>(id: string, kind: new () => T): T {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no ${kind.name} ${id}`);
  return found;
}

export const block = (id: string): HTMLElement => element(id, HTMLElement);
export const button = (id: string): HTMLButtonElement => element(id, HTMLButtonElement);
export const input = (id: string): HTMLInputElement => element(id, HTMLInputElement);

export function make<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[K] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export function lines(all: Line[]): HTMLElement[] {
  // `bdi` keeps a name that reads from right to left from reordering its neighbours.
  const piece = ([role, text]: Line[number]) => make(role === "variable" ? "bdi" : "span", role, text);
  return all.map((line) => make("div", "line", ...line.map(piece)));
}

export function choices(options: [string, string][], pick: (value: string) => void): HTMLElement[] {
  return options.map(([label, value]) => {
    const choice = make("button", "chip", label);
    choice.type = "button";
    choice.onclick = () => {
      pick(value);
    };
    return choice;
  });
}

const sources = new WeakMap<Element, string>();

/** Shows HTML that natsem has escaped. A piece that is there already stays, and so needs no new layout. */
export function showPieces(pane: HTMLElement, html: string): void {
  const template = make("template", "");
  template.innerHTML = html;
  const old = new Map([...pane.children].map((piece) => [sources.get(piece), piece]));
  const pieces = [...template.content.children].map((fresh) => {
    const source = fresh.outerHTML;
    const piece = old.get(source) ?? fresh;
    old.delete(source);
    sources.set(piece, source);
    return piece;
  });
  const wanted = new Set(pieces);
  for (const piece of [...pane.children]) if (!wanted.has(piece)) piece.remove();
  let next = pane.firstElementChild;
  for (const piece of pieces) {
    if (piece === next) next = piece.nextElementSibling;
    else pane.insertBefore(piece, next);
  }
}

/** How many characters of its type fit into an element. This waits for the page's layout. */
export function columnsOf(pane: HTMLElement): number {
  const context = new OffscreenCanvas(1, 1).getContext("2d");
  const style = getComputedStyle(pane);
  if (!context || pane.clientWidth === 0) return 80;
  context.font = `${style.fontSize} ${style.fontFamily}`;
  const room = pane.clientWidth - parseFloat(style.paddingLeft) - parseFloat(style.paddingRight);
  return Math.floor(room / context.measureText("0").width);
}

export function download({ name, text }: { name: string; text: string }): void {
  const link = make("a", "");
  link.href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(URL.revokeObjectURL.bind(URL), 60_000, link.href);
}

let fading: number | undefined;

/** A short message, which a screen reader reads too. */
export function announce(text: string): void {
  const toast = block("toast");
  toast.textContent = text;
  clearTimeout(fading);
  fading = window.setTimeout(() => (toast.textContent = ""), 6000);
}

/** Where the clipboard is not to be had, the text is shown for copying by hand. */
export async function copy(text: string, what: string): Promise<void> {
  try {
    await navigator.clipboard.writeText(text);
    announce(`Copied ${what}.`);
  } catch {
    const field = element("copy-text", HTMLTextAreaElement);
    field.value = text;
    element("copy-dialog", HTMLDialogElement).showModal();
    field.select();
  }
}
