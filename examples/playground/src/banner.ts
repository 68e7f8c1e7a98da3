// The banner that says why natsem has started again. It goes with the user's next edit or request, and not with the
// requests that the page makes to recover, since then nobody could read it.

import type { Loss } from "./backend";
import { block } from "./dom";

export function showLoss(loss: Loss): void {
  if (loss.kind === "outdated") return;
  const what =
    loss.kind === "crashed" ? `natsem had to start again (${loss.why})` : "interrupted: natsem had to start again to stop";
  block("trouble").textContent = `${what}. Your text is as it was.`;
}

export function clearLoss(): void {
  block("trouble").textContent = "";
}
