// The list of texts that the browser keeps for a link beside those on the page.

import { block, button, element, make } from "./dom";
import type { Draft } from "./drafts";
import { LABELS, type TextField } from "./work";

/** A text can have megabytes, and its start is enough to know it by. */
const MOST_CHARACTERS = 5000;

export interface Actions {
  open(version: Draft<TextField>): void;
  discard(version: Draft<TextField>): void;
}

export class Versions {
  readonly #dialog = element("versions-dialog", HTMLDialogElement);

  constructor(private readonly actions: Actions) {
    button("versions").onclick = () => {
      this.#dialog.showModal();
    };
  }

  show(versions: Draft<TextField>[]): void {
    button("versions").hidden = versions.length === 0;
    button("versions").textContent = `Other versions (${String(versions.length)})`;
    block("version-list").replaceChildren(...versions.map((version) => this.#entry(version)));
    if (versions.length === 0) this.#dialog.close();
  }

  #entry(version: Draft<TextField>): HTMLElement {
    const [open, discard] = [make("button", "", "Open"), make("button", "", "Delete")];
    open.onclick = () => {
      this.#dialog.close();
      this.actions.open(version);
    };
    discard.onclick = () => {
      this.actions.discard(version);
    };
    const { field, text, time } = version;
    const when = new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
    const heading = make("div", "options", `${LABELS[field]}, ${when}`, make("span", "right", open, discard));
    const start = text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS)} …` : text;
    return make("li", "", heading, make("pre", "", start));
  }
}
