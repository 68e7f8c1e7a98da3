// The buttons, keys and slider that move through a run, and the panes that show where it is.

import { latestOnly } from "./backend";
import { block, button, input, lines, make } from "./dom";
import type { Binding, View } from "./protocol";

/** A letter works outside the text fields, and the other key everywhere. */
const KEYS: Record<string, string[]> = {
  back: ["b", "F8"],
  step: ["s", "F10"],
  advance: ["a", "F9"],
  run: ["r"],
  stop: ["Escape"],
};

function pressed(event: KeyboardEvent): string | undefined {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) return "run";
  const { target } = event;
  const isTyping = target instanceof Element && target.matches("input[type=text], textarea, [contenteditable]");
  if (event.ctrlKey || event.metaKey || event.altKey || (isTyping && event.key.length === 1)) return undefined;
  return Object.keys(KEYS).find((id) => KEYS[id]?.includes(event.key));
}

function row({ name, value, was }: Binding): HTMLElement {
  const cells = [make("th", "", make("bdi", "", name)), make("td", "number", value), make("td", "dim", was ?? "")];
  return make("tr", was === null ? "" : "changed", ...cells);
}

export class Controls {
  #view: View | null = null;
  #position = "loading …";
  #isBusy = false;
  #isSliding = false;

  /** `move` sends a command of the REPL, and shows what comes of it. */
  constructor(move: (command: string) => Promise<void>, stop: () => void) {
    const commands = { back: ":back", step: ":step", advance: ":advance", left: ":choose 1", right: ":choose 2" };
    const whenReady = (id: string, action: () => unknown) => {
      button(id).onclick = () => button(id).ariaDisabled !== "true" && action();
    };
    for (const [id, command] of Object.entries(commands)) whenReady(id, () => move(command));
    whenReady("run", async () => {
      if (this.#view?.isDone) await move(":debug");
      await move(":continue");
    });
    whenReady("stop", stop);
    const slider = input("slider");
    const slide = latestOnly(async () => {
      const wanted = slider.value;
      await move(`:goto ${wanted}`);
      this.#isSliding &&= slider.value !== wanted;
    });
    slider.oninput = () => {
      this.#isSliding = true;
      slide();
    };
    document.addEventListener("keydown", (event) => {
      const id = pressed(event);
      // A menu would take the letter for the start of one of its entries.
      if (id === undefined || (button(id).ariaDisabled === "true" && event.key.length > 1)) return;
      event.preventDefault();
      button(id).click();
    });
  }

  show(view: View | null): void {
    [this.#view, this.#position] = [view, view?.position ?? "no run"];
    const slider = input("slider");
    slider.max = String(view?.lastStep ?? 1);
    if (!this.#isSliding) slider.value = String(view?.step ?? 1);
    slider.ariaValueText = view?.position ?? "";
    if (!view?.isAtChoice && block("choice").contains(document.activeElement)) button("step").focus();
    block("choice").hidden = !view?.isAtChoice;
    block("bindings").replaceChildren(...(view?.store ?? []).map(row));
    block("hidden").replaceChildren(...lines(view?.hidden ?? []));
    block("output").textContent = view?.output.join("\n") ?? "";
    block("output-pane").hidden = !view?.output.length;
    this.showProgress(null);
  }

  /** With `null`, no work is under way. */
  showProgress(text: string | null): void {
    const view = this.#view;
    this.#isBusy = text !== null;
    block("position").textContent = text === null ? this.#position : `${text} …`;
    const canMove = view !== null && !this.#isBusy;
    const enabled = {
      back: canMove && view.step > 1,
      step: canMove && !view.isDone,
      advance: canMove && !view.isDone,
      run: !this.#isBusy,
      stop: this.#isBusy,
    };
    // A button that is truly disabled would lose the keyboard's focus.
    for (const [id, isEnabled] of Object.entries(enabled)) button(id).ariaDisabled = String(!isEnabled);
    input("slider").disabled = view === null;
  }
}
