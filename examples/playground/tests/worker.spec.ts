// Long work, Stop, and a worker that is lost.

import { expect, type Page } from "@playwright/test";
import { COUNTDOWN, editor, ENDLESS, open, press, showTab, test, type, write } from "./support";

const banner = (page: Page) => page.locator("#trouble");
const working = (page: Page) => expect(page.locator("#position")).toContainText(/\d.* …|marking …/);

/** The present worker runs `code` in place of each request whose JSON has `word`. */
async function breakWorker(page: Page, word: string, code: string) {
  await page.workers().at(-1)?.evaluate(`const usual = self.onmessage; self.onmessage = (event) => {
    if (!JSON.stringify(event.data.request).includes(${JSON.stringify(word)})) return usual(event);
    ${code}
  }; 0`);
}

const CRASH = "throw new Error('out of memory')";
const HANG = "postMessage({ progress: 'step 1', hearsStop: true }); for (;;);";

/** From now on, the host sends a policy that forbids requests for `blob:` addresses. */
async function forbidBlobs(page: Page) {
  await page.context().route(/^http/, async (route) => {
    const response = await route.fetch();
    const headers = { ...response.headers(), "content-security-policy": "connect-src 'self'" };
    await route.fulfill({ response, headers });
  });
}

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

for (const [fault, code] of Object.entries({ crashes: CRASH, hangs: HANG })) {
  test(`a worker that ${fault} loses no text`, async ({ page }) => {
    await open(page, { program: COUNTDOWN });
    await expect(page.locator("#rule-figure")).toContainText("Sequencing");
    await breakWorker(page, "enter", code);
    await press(page, "Step");
    await expect(page.locator("#trouble, #position").filter({ hasText: /again|…/ })).toBeVisible();
    await page.keyboard.press("Escape");
    await expect(page.locator("#trouble")).toContainText("Your text is as it was");
    await press(page, "Run");
    await expect(page.locator("#bindings")).toContainText("n0");
  });
}

const NEXT_MOVES: Record<string, (page: Page) => Promise<unknown>> = {
  "another example": (page) => page.locator("#examples").selectOption("gcd"),
  "an edit": (page) => write(page, "Program", "skip"),
  "another initial store": (page) => page.locator("#store").fill("x = 1"),
  "another rule set": (page) => page.locator("#course").selectOption("while"),
  "Start over": (page) => press(page, "Start over"),
  "a step": (page) => press(page, "Step"),
  "another tab": (page) => showTab(page, "Rules"),
  "a new drawing": (page) => page.locator("#step-trees").check(),
  "a list of outcomes": (page) => press(page, "All outcomes"),
  "a copy": (page) => page.locator("#copy").click(),
};

for (const [move, make] of Object.entries(NEXT_MOVES)) {
  test(`the banner of a lost worker goes with ${move}`, async ({ page }) => {
    await open(page, { program: COUNTDOWN, rules: "eth" });
    await press(page, "Step");
    await expect(page.locator("#position")).toContainText("step 2");
    await breakWorker(page, "sequence", CRASH);
    await showTab(page, "Small steps");
    // The page's own requests to the new worker leave the banner.
    await expect(page.locator("#position")).toContainText("step 1");
    await expect(banner(page)).toContainText("out of memory");
    await make(page);
    await expect(banner(page)).toBeEmpty();
  });
}

test("a worker that is lost over an earlier example gets no banner", async ({ page }) => {
  await open(page, { program: COUNTDOWN });
  await breakWorker(page, "enter", HANG);
  await press(page, "Step");
  await working(page);
  await page.locator("#examples").selectOption("gcd");
  await expect(page.locator("#tree-figure")).toContainText("84");
  await expect(banner(page)).toBeEmpty();
});

test.describe("on a host that forbids blob: requests", () => {
  test.beforeEach(({ page }) => forbidBlobs(page));

  test("a long run reaches its end", async ({ page }) => {
    await open(page, { program: "x := 0; while x < 5000000 do x := x + 1 od" });
    await press(page, "Run");
    await expect(page.locator("#position")).toContainText("done");
    await expect(page.locator("#bindings")).toContainText("x5000000");
  });

  test("Stop ends the work, and the texts stay", async ({ page }) => {
    await open(page, { program: "skip" });
    await write(page, "Program", ENDLESS);
    for (const start of [() => press(page, "Run"), () => type(page, "#prompt-entry", ":continue")]) {
      await start();
      await working(page);
      await press(page, "Stop");
      await expect(banner(page)).toContainText("interrupted");
      await expect(page.locator("#position")).toHaveText(/^step 1\b[^…]*$/);
      await expect(page.locator("#remarks")).toBeEmpty();
      await expect(editor(page, "Program")).toHaveText(ENDLESS);
    }
    await press(page, "Step");
    await expect(page.locator("#position")).toContainText("step 2");
    await expect(banner(page)).toBeEmpty();
  });

  test("an edit ends a run that is under way", async ({ page }) => {
    await open(page, { program: ENDLESS });
    await press(page, "Run");
    await working(page);
    await write(page, "Program", "skip");
    await expect(page.locator("#position")).toHaveText("step 1 of 1");
    await expect(banner(page)).toBeEmpty();
  });
});

const LOOP = "while x < 100000000 do x := x + 1 od";
const CORRECT = "<skip, {}> -> {}";
/** Each of its arrows is right, and stands for very many steps. */
const SLOW = Array.from({ length: 20 }, (_, index) => `<${LOOP}, {x -> ${String(index * 100_000)}}>`).join("\n->* ");

for (const [host, prepare] of Object.entries({ "an ordinary host": null, "a host that forbids blob: requests": forbidBlobs })) {
  test.describe(`Mark mine on ${host}`, () => {
    const marks = (page: Page) => page.locator("#check-remarks");
    test.beforeEach(({ page }) => prepare?.(page));

    test("Stop leaves no verdict on an earlier text", async ({ page }) => {
      await open(page, { program: "skip", rules: "eth", derivation: CORRECT, tab: "check" });
      await expect(marks(page)).toContainText("correct");
      await write(page, "Your derivation", SLOW);
      await working(page);
      await expect(marks(page)).toBeEmpty();
      await press(page, "Stop");
      await expect(marks(page)).toHaveText(/^interrupted/);
      await expect(page.locator("#check-figure")).toBeEmpty();
      await write(page, "Your derivation", CORRECT);
      await expect(marks(page)).toContainText("correct");
      await expect(banner(page)).toBeEmpty();
    });

    test("one Stop is enough for the derivation of a link", async ({ page }) => {
      await open(page, { program: "skip", rules: "eth", derivation: SLOW, tab: "check" });
      await working(page);
      await press(page, "Stop");
      await expect(marks(page)).toHaveText(/^interrupted/);
      await press(page, "Run");
      await expect(page.locator("#position")).toContainText("done");
      await expect(marks(page)).toHaveText(/^interrupted/);
    });

    test("a text that waits behind a run does not have the verdict on the one before", async ({ page }) => {
      await open(page, { program: ENDLESS, rules: "eth", derivation: CORRECT, tab: "check" });
      await expect(marks(page)).toContainText("correct");
      await press(page, "Run");
      await working(page);
      await write(page, "Your derivation", "<skip, {}> -> {x -> 1}");
      await expect(marks(page)).toBeEmpty();
      await press(page, "Stop");
      await expect(page.locator("#derivation-editor .cm-lintRange-error")).toBeVisible();
    });
  });
}

for (const rules of ["simpl", "eth", "sf"]) {
  test(`endless recursion in Small steps gets the limit's message under ${rules}`, async ({ page }) => {
    const program = "procedure p(n; r) begin if true then (let t = 1 in (p(n + 1; r); skip)) fi; skip end; p(0; r)";
    await open(page, { program, rules, tab: "sequence" });
    await expect(page.locator("#sequence-remarks")).toContainText("limited to 200 levels");
    await expect(banner(page)).toBeEmpty();
  });
}
