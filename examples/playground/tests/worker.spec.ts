// Long work, Stop, and a worker that is lost.

import { expect } from "@playwright/test";
import { COUNTDOWN, ENDLESS, open, press, test, write } from "./support";

test("an endless loop leaves the page alive, and Stop pauses it where it is", async ({ page }) => {
  await open(page, { program: ENDLESS });
  await press(page, "Run");
  await expect(page.locator("#position")).toContainText("…");
  await page.keyboard.press("Escape");
  await expect(page.locator("#remarks")).toContainText("paused at step");
  await expect(page.locator("#bindings")).toContainText(/x\d{4}/);
  await press(page, "Run");
  await expect(page.locator("#position")).toContainText("…");
  await write(page, "Program", "skip");
  await expect(page.locator("#position")).toHaveText("step 1 of 1");
  await expect(page.locator("#trouble")).toBeEmpty();
});

for (const [fault, code] of Object.entries({ crashes: "throw new Error('out of memory')", hangs: "for (;;);" })) {
  test(`a worker that ${fault} loses no text`, async ({ page }) => {
    await open(page, { program: COUNTDOWN });
    await expect(page.locator("#rule-figure")).toContainText("Sequencing");
    await page.workers()[0]?.evaluate(`const usual = self.onmessage; self.onmessage = (event) => {
      if (event.data.request.ask !== "enter") return usual(event);
      postMessage({ progress: "step 1" }); ${code}
    }; 0`);
    await press(page, "Step");
    await expect(page.locator("#trouble, #position").filter({ hasText: /again|…/ })).toBeVisible();
    await page.keyboard.press("Escape");
    await expect(page.locator("#trouble")).toContainText("Your text is as it was");
    await press(page, "Run");
    await expect(page.locator("#bindings")).toContainText("n0");
  });
}
