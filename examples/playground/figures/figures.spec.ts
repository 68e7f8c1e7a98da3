// The playground's figures in the manual: how long a step takes to show, and the README's picture.

import { expect, test } from "@playwright/test";

const STEPS = 60;
const LONG = "s := 0; i := 0; while i < 500000 do s := s + i; i := i + 1 od";

for (const [title, hash, start] of [
  ["the factorial under simpl", "example=factorial&rules=simpl", 1],
  ["Fibonacci of 10, from step 300", "example=fibonacci", 300],
  ["a loop, from step 5,000,000", `program=${encodeURIComponent(LONG)}`, 5_000_000],
] as const) {
  test(title, async ({ page }) => {
    await page.goto(`#${hash}`);
    await expect(page.locator("#position")).toContainText("step 1");
    await page.locator("#slider").fill(String(start));
    await expect(page.locator("#tree-figure .current")).toHaveAttribute("title", `step ${String(start)}`);
    // From the click to the frame after the one that has the new tree.
    const times = await page.evaluate(async (steps) => {
      const times = [];
      for (let step = 0; step < steps && document.getElementById("step")?.ariaDisabled === "false"; step++) {
        const began = performance.now();
        await new Promise((drawn) => {
          new MutationObserver(drawn).observe(document.getElementById("tree-figure") ?? document, { childList: true });
          document.getElementById("step")?.click();
        });
        await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
        times.push(performance.now() - began);
        await new Promise((rested) => setTimeout(rested, 100));
      }
      return times.sort((a, b) => a - b);
    }, STEPS);
    expect(times.length).toBeGreaterThan(20);
    const [median, most] = [times[times.length >> 1], times.at(-1)].map((time) => time?.toFixed(0));
    console.log(`| a step of ${title} | ${median ?? ""} ms, at most ${most ?? ""} |`);
  });
}

test("the picture", async ({ page }) => {
  await page.setViewportSize({ width: 1280, height: 640 });
  await page.goto("#example=factorial");
  await expect(page.locator("#position")).toContainText("step 1");
  await page.locator("#program-editor .cm-lineNumbers").getByText("4").click();
  await page.locator("#run").click();
  await expect(page.locator("#program-editor .current")).toHaveText("x := x - 1");
  await expect(page.locator("#rule-figure")).toContainText("x := x - 1");
  await page.mouse.move(0, 0);
  await page.screenshot({ path: new URL("../../../docs/playground.png", import.meta.url).pathname });
});
