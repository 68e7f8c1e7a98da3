// A transcript with a line to type in: the prompt, and practice.

import { block, columnsOf, element, lines, make } from "./dom";
import type { Line } from "./protocol";

const MOST_LINES = 2000;

export class Dialogue {
  readonly #log: HTMLElement;
  readonly #past: string[] = [];

  /** `id` is that of the form. */
  constructor(
    private readonly id: string,
    private readonly send: (entry: string) => Promise<void>,
  ) {
    this.#log = block(`${id}-log`);
    const field = element(`${id}-entry`, HTMLTextAreaElement);
    let recalled = 0;
    element(id, HTMLFormElement).onsubmit = (event) => {
      event.preventDefault();
      this.enter(field.value);
      [field.value, recalled] = ["", 0];
    };
    field.onkeydown = (event) => {
      const isPlain = !event.shiftKey && !event.ctrlKey && !event.metaKey && !event.isComposing;
      const by = { ArrowUp: 1, ArrowDown: -1 }[event.key];
      const isUntouched = field.value === (this.#past[this.#past.length - recalled] ?? "");
      if (isPlain && event.key === "Enter") {
        field.form?.requestSubmit();
      } else if (isPlain && by !== undefined && isUntouched) {
        recalled = Math.max(0, Math.min(this.#past.length, recalled + by));
        field.value = this.#past[this.#past.length - recalled] ?? "";
      } else {
        return;
      }
      event.preventDefault();
    };
  }

  get columns(): number {
    return columnsOf(this.#log);
  }

  set prompt(text: string) {
    block(`${this.id}-label`).textContent = text;
  }

  enter(entry: string): void {
    if (entry.trim()) this.#past.push(entry);
    this.#append([make("div", "line entry", make("span", "dim", block(`${this.id}-label`).textContent), entry)]);
    void this.send(entry);
  }

  show(transcript: Line[]): void {
    this.#append(lines(transcript.slice(-MOST_LINES)));
  }

  clear(): void {
    this.#log.replaceChildren();
  }

  #append(more: HTMLElement[]): void {
    this.#log.append(...more);
    while (this.#log.childElementCount > MOST_LINES) this.#log.firstElementChild?.remove();
    this.#log.scrollTop = this.#log.scrollHeight;
  }
}
