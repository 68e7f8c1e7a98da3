// Files that are dropped on the page.

import { NotText, readText } from "./decode";
import { announce, block } from "./dom";
import type { Editor } from "./editor";
import type { Field } from "./protocol";

/** As `src/base/limits.rs` has them. */
const MOST_MIB: Record<Field, number> = { program: 16, ruleFile: 1, derivation: 16 };

const hasFiles = (event: DragEvent) => event.dataTransfer?.types.includes("Files") ?? false;

/** The browser would leave the page to show the file. */
export function refuseOtherDrops(): void {
  window.addEventListener("dragover", (event) => {
    if (hasFiles(event)) event.preventDefault();
  });
  window.addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    announce("To open a file, drop it on the editor that it is for.");
  });
}

export function openDropsIn(field: Field, editor: Editor): void {
  const dropped = (event: DragEvent) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    // CodeMirror would insert the file where it fell.
    event.stopPropagation();
    const [file, ...more] = event.dataTransfer?.files ?? [];
    if (file && more.length === 0) void open(file, field, editor);
    else announce("Nothing was opened. Drop one file at a time.");
  };
  block(`${field}-editor`).addEventListener("drop", dropped, { capture: true });
}

async function open(file: File, field: Field, editor: Editor): Promise<void> {
  const { hash } = location;
  let text: string;
  try {
    text = await readText(file, MOST_MIB[field]);
  } catch (error) {
    const why = error instanceof NotText ? error.message : "it is a folder, or cannot be read";
    announce(`${file.name} was not opened: ${why}. Your text is as it was.`);
    return;
  }
  // The editor may have gone on to another example while a slow disk was read.
  if (location.hash !== hash) return;
  editor.replace(text);
  editor.focus();
  announce(`Opened ${file.name}. Ctrl-Z in the editor brings back what was there.`);
}
