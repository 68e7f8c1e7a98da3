// The built playground in Chromium, as a student uses it.

import { readFileSync, readdirSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, type Page } from "@playwright/test";
import { COUNTDOWN, editor, open, press, showTab, test, type, write } from "./support";

const clipboard = (page: Page) => page.evaluate(() => navigator.clipboard.readText());

test("a link opens its exercise, and the buttons move through it", async ({ page }) => {
  await open(page, { program: "y := x + 1; x := y * 2", store: "x = 7", rules: "eth" });
  const [position, current] = [page.locator("#position"), page.locator("#program-editor .current")];
  await expect(position).toHaveText("step 1 of 3");
  await expect(page.locator("#program-editor .number").first()).toHaveText("1");
  await press(page, "Step");
  await expect(current).toHaveText("y := x + 1");
  await expect(page.locator("#rule-figure")).toContainText("AssNS");
  await press(page, "Advance");
  await expect(page.locator("#bindings .changed")).toHaveText("y8new");
  await press(page, "Back");
  await expect(position).toHaveText("step 2 of 3");
  await press(page, "Run");
  await expect(position).toHaveText("done in 3 steps");
  await expect(page.locator("#bindings")).toContainText("x16was 7");
  await page.locator("#slider").fill("3");
  await expect(current).toHaveText("x := y * 2");
});

test("a link that a person has typed keeps its plus and its ampersand", async ({ page }) => {
  await page.goto("#program=if true & true then x:=1+2 fi&rules=while");
  await expect(editor(page, "Program")).toHaveText("if true & true then x:=1+2 fi");
  await page.goto(`#${new URLSearchParams({ program: "y := 1 + 2", store: "%" }).toString()}`);
  await expect(editor(page, "Program")).toHaveText("y := 1 + 2");
  await expect(page.locator("#remarks")).toContainText("the initial store");
});

test("an error is shown in its place until it is mended", async ({ page }) => {
  await open(page, { program: "𝑥 := 1;\ny := 𝑥 $ 2" });
  await expect(page.locator(".cm-lintRange-error")).toHaveText("$");
  await expect(page.locator("#remarks")).toContainText("(line 2)");
  await write(page, "Program", "y := z");
  await expect(page.locator(".cm-lintRange-error")).toHaveCount(0);
  await press(page, "Run");
  await expect(page.locator(".cm-lintRange-error")).toHaveText("z");
});

test("a breakpoint in the gutter stops the run, and moves with its line", async ({ page }) => {
  await open(page, { program: COUNTDOWN, rules: "eth" });
  await page.locator("#program-editor .cm-lineNumbers").getByText("3").click();
  await expect(page.locator("#remarks")).toContainText("breakpoint 1: line 3");
  await editor(page, "Program").press("Control+Home");
  await page.keyboard.type("skip;\n");
  await page.keyboard.press("Control+Enter");
  await expect(page.locator("#remarks")).toContainText("line 4");
  await expect(page.locator("#program-editor .current")).toHaveText("n := n - 1");
});

test("the tree folds, and a part of a large one opens", async ({ page }) => {
  await open(page, { program: "x := 0; while x < 200 do x := x + 1 od" });
  await press(page, "Run");
  await expect(page.locator("#position")).toContainText("done");
  const root = page.locator("#tree-figure button[title='step 1']");
  await expect(page.locator("#tree-figure .dotted").first()).toBeVisible();
  await root.click();
  await expect(page.locator("#tree-figure button[title='step 2']")).toBeHidden();
  await root.click();
  const address = page.url();
  await page.locator("#tree-figure a").first().click();
  expect(page.url()).toBe(address);
  await page.locator("#tree-figure .dotted > button").first().click();
  await expect(root).toHaveCount(0);
  await press(page, "Back to the whole tree");
  await expect(root).toBeVisible();
});

test("work survives a reload and another link, and a link carries all of it", async ({ page, browser }) => {
  await open(page);
  await write(page, "Program", "x := y + 1 // 100% & 'ż'");
  await page.locator("#store").fill("y = 2");
  await page.locator("#course").selectOption("sf");
  await page.reload();
  await page.locator("#examples").selectOption("gcd");
  await expect(editor(page, "Program")).toContainText("a := 84");
  await page.goBack();
  await expect(editor(page, "Program")).toHaveText("x := y + 1 // 100% & 'ż'");
  await press(page, "Copy link");
  const other = await browser.newPage();
  await other.goto(await clipboard(page));
  await expect(editor(other, "Program")).toHaveText("x := y + 1 // 100% & 'ż'");
  await expect(other.locator("#tree-figure")).toContainText("{y ↦ 2} ⊢ x := y + 1");
  await press(page, "Start over");
  await expect(editor(page, "Program")).toContainText("if x > 5");
});

test("whatever a link holds stays text", async ({ page }) => {
  const markup = "<img src=x onerror=document.title=1><b id=made>";
  const ruleFile = `name skip ${markup.replaceAll(" ", "/")}\njudgment <S, s> -> s'`;
  const derivation = `<print "${markup}", {}> -> {} by ${markup}`;
  await open(page, { program: `print "${markup}"; skip`, rulefile: ruleFile, derivation, tab: markup });
  await press(page, "Run");
  await expect(page.locator("#output")).toHaveText(markup);
  for (const [tab, id] of Object.entries({ "Derivation": "tree", "Small steps": "sequence", "Mark mine": "check", "Rules": "rules" })) {
    await page.getByRole("tab", { name: tab }).click();
    await expect(page.locator(`#${id}-figure`)).toContainText("<img");
  }
  await type(page, "#prompt-entry", `:load ${markup}`);
  await expect(page.locator("#prompt-log")).toContainText(`no file ${markup}`);
  await expect(page.locator("img:not(.cm-widgetBuffer), #made")).toHaveCount(0);
});

test("the tree is copied and downloaded in each format", async ({ page }) => {
  await open(page, { program: COUNTDOWN, rules: "eth" });
  await press(page, "Run");
  const marks = { LaTeX: ["\\nsjudge", "\\documentclass"], Typst: ["infer(", "#set page"], text: ["WhT_NS", "───"] } as const;
  for (const [format, [inBoth, inFile]] of Object.entries(marks)) {
    await page.locator("#format").selectOption({ label: format });
    await page.locator("#copy").click();
    await expect.poll(() => clipboard(page)).toContain(inBoth);
    const [file] = await Promise.all([page.waitForEvent("download"), press(page, "Download")]);
    expect(readFileSync(await file.path(), "utf8")).toContain(inFile);
  }
});

test("the prompt takes the REPL's commands", async ({ page }) => {
  await open(page, { program: COUNTDOWN, rules: "eth" });
  await type(page, "#prompt-entry", ":step 2");
  await expect(page.locator("#position")).toContainText("step 3");
  await type(page, "#prompt-entry", ":why n");
  await expect(page.locator("#prompt-log")).toContainText("n := 2");
  await page.keyboard.press("ArrowUp");
  await expect(page.locator("#prompt-entry")).toHaveValue(":why n");
  await type(page, "#prompt-entry", ":load examples/gcd.imp");
  await expect(page.locator("#bindings")).toContainText("a12");
  const [file] = await Promise.all([page.waitForEvent("download"), type(page, "#prompt-entry", ":export hw.tex")]);
  expect(file.suggestedFilename()).toBe("hw.tex");
});

test("the page follows the rule set that the prompt or a first line chooses", async ({ page }) => {
  await open(page, { program: "for i := 1 to 3 do s := i od" });
  await type(page, "#prompt-entry", ":rules eth");
  await expect(page.locator("#course")).toHaveValue("eth");
  await type(page, "#prompt-entry", ":rules for-exclusive");
  await expect(page.locator("#position")).toContainText("step 1");
  await press(page, "Run");
  await expect(page.locator("#bindings")).toContainText("s2");
  await open(page, { program: "// rules: for-inclusive\nfor i := 1 to 3 do s := i od", rules: "while" });
  await expect(page.locator("#course")).toHaveValue("while");
  await press(page, "Run");
  await expect(page.locator("#bindings")).toContainText("s3");
});

test("a configuration runs on its own store, and another program is named", async ({ page }) => {
  await open(page, { program: "(y := x, {x -> 1}) ⇓ ?", store: "x = 7" });
  await expect(page.locator("#remarks")).toContainText("Initial store is not used");
  await press(page, "Run");
  await expect(page.locator("#bindings")).toContainText("y1");
  await type(page, "#prompt-entry", ":debug gcd.imp");
  await expect(page.locator("#position")).toContainText("gcd.imp: step 1");
});

test("advice names what the page has", async ({ page }) => {
  const cases = [
    ["x := t", "under Initial store, as in `t = 0`", ""],
    ["read x", "under Input", ""],
    ["// rules: sf\nX := 1 - 2", "`numbers naturals` under Rules", ""],
    ["x := -1", "`numbers integers` under Rules", "numbers naturals"],
    ["for i := 1 to 2 do skip od", "with a first line `// rules: for-inclusive`", ""],
  ] as const;
  for (const [program, advice, rulefile] of cases) {
    await page.goto("about:blank");
    await open(page, { program, rulefile });
    await press(page, "Run");
    await expect(page.locator("#remarks")).toContainText(advice);
    await expect(page.locator("#remarks")).not.toContainText("--");
  }
  await type(page, "#prompt-entry", ":help");
  await expect(page.locator("#prompt-log")).toContainText(":undo");
  await expect(page.locator("#prompt-log")).not.toContainText(":view");
});

test("a link keeps what a lecturer has hidden, and a slip in one is named", async ({ page }) => {
  await open(page, { example: "slip", tab: "practise" });
  await expect(page.locator("#toast")).toContainText("the tab “practise”");
  await page.locator("#shows-rule").uncheck();
  await page.getByRole("tab", { name: "Mark mine" }).click();
  await page.locator("#hints").check();
  await press(page, "Copy link");
  const link = await clipboard(page);
  await page.goto("about:blank");
  await page.goto(link);
  await expect(page.locator("#hints")).toBeChecked();
  await expect(page.locator("#shows-rule")).not.toBeChecked();
});

test("each outcome of a race has its sequence", async ({ page }) => {
  await open(page, { example: "race" });
  await expect(page.locator("#sequence-figure tr").last()).toContainText("{x ↦ 4}");
  await press(page, "All outcomes");
  await page.locator("#outcome-list").getByText("{x ↦ 3}").click();
  await expect(page.locator("#sequence-figure tr").last()).toContainText("{x ↦ 3}");
  await type(page, "#prompt-entry", ":sequence 1");
  await type(page, "#prompt-entry", "");
  await expect(page.locator("#prompt-log")).toContainText("⟨x := x + 2, {x ↦ 2}⟩");
});

test("a derivation is marked as it is written", async ({ page }) => {
  await open(page, { example: "slip" });
  await expect(page.locator("#check-remarks")).toContainText("this premise starts in `s0`");
  await expect(page.locator("#derivation-editor .cm-lintRange-error")).toHaveText("s0");
  await press(page, "Start from the program");
  await expect(page.locator("#check-remarks")).toContainText("incomplete");
  await expect(page.locator("#check-remarks")).not.toContainText("not about");
  await expect(editor(page, "Your derivation")).not.toContainText("//");
  await page.locator("#store").fill("x = 2");
  await expect(page.locator("#check-remarks")).toContainText("not about the page's initial store");
  await write(page, "Your derivation", "(skip, {}) ⇓ {}");
  await expect(page.locator("#check-remarks")).toContainText("correct: its one node");
  await expect(page.locator("#check-remarks")).toContainText("not about the page's program");
});

test("practice asks, and ends with a tally", async ({ page }) => {
  await open(page, { program: "if x < 1 then x := 5 fi", rules: "eth", tab: "practice" });
  await press(page, "Ask me");
  await page.locator("#answer-options").getByText("IfT_NS").click();
  await expect(page.locator("#answer-log")).toContainText("What store?");
  await type(page, "#answer-entry", "x = 5");
  await expect(page.locator("#answer-log")).toContainText("Right at the first try: 2 of 2");
});

test("a rule file adds a statement, and its errors are in their place", async ({ page }) => {
  await open(page, { example: "repeat" });
  await expect(page.locator("#rules-figure figure").first()).toContainText("repeat");
  await write(page, "Rule file", "syntax double x\nmeans x := y");
  await expect(page.locator("#ruleFile-editor .cm-lintRange-error")).toHaveText("y");
  await write(page, "Rule file", "syntax double x\nmeans x := x * 2");
  await write(page, "Program", "n := 21; double n");
  await page.keyboard.press("Control+Enter");
  await expect(page.locator("#bindings")).toContainText("n42");
});

test("every example opens, and only the race has no big steps", async ({ page }) => {
  await open(page);
  const ids = await page.locator("#examples option:not([hidden])").evaluateAll((all) => all.map((own) => own.getAttribute("value")));
  expect(ids.length).toBeGreaterThan(10);
  for (const id of ids) {
    await page.goto("about:blank");
    await open(page, { example: id ?? "" });
    await expect(page.locator("#position")).toContainText(id === "race" ? "no run" : "step 1");
  }
});

test("the keyboard reaches the tabs and moves the run", async ({ page }) => {
  await open(page, { program: COUNTDOWN, rules: "eth" });
  await expect(page.locator("#position")).toContainText("step 1");
  await page.keyboard.press("s");
  await expect(page.locator("#position")).toContainText("step 2");
  await editor(page, "Program").press("F10");
  await expect(page.locator("#position")).toContainText("step 3");
  await page.keyboard.press("Tab");
  await expect(page.locator("#store")).toBeFocused();
  await page.getByRole("tab", { name: "Derivation" }).press("ArrowRight");
  await expect(page.locator("#sequence-figure")).toContainText("WhileSOS");
});

test("the keys still move the run after a menu or a choice", async ({ page }) => {
  await open(page, { program: "x := 1 [] x := 2; skip", rules: "eth" });
  await page.locator("#examples").press("s");
  await expect(page.locator("#position")).toContainText("step 2");
  await page.locator("#right").press("Enter");
  await expect(page.locator("#program-editor .current")).toHaveText("x := 2");
  await expect(page.locator("#step")).toBeFocused();
});

test("it is dark when asked, and no wider than a phone", async ({ page }) => {
  await page.emulateMedia({ colorScheme: "dark" });
  await page.setViewportSize({ width: 360, height: 700 });
  await open(page, { example: "factorial" });
  await expect(page.locator("body")).toHaveCSS("background-color", "rgb(22, 24, 29)");
  await press(page, "Run");
  for (const tab of await page.getByRole("tab").all()) {
    await tab.click();
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  }
  await page.locator("#theme").click();
  await expect(page.locator("body")).toHaveCSS("background-color", "rgb(255, 255, 255)");
});

test("letters from slides are read and exported as on the command line", async ({ page }) => {
  await open(page, { program: "𝑥 := 1; ﬁve := x + 4; café := five", rules: "eth" });
  await press(page, "Run");
  await expect(page.locator("#bindings")).toHaveText(/café5.*five5.*x1/);
  const [file] = await Promise.all([page.waitForEvent("download"), type(page, "#prompt-entry", ":export hw.tex")]);
  expect(readFileSync(await file.path(), "utf8")).toContain("\\'{e}");
});

test("all of it is at most 1.2 MB gzipped", () => {
  const folder = new URL("../../../target/playground/", import.meta.url);
  const sizes = readdirSync(folder).map((name) => gzipSync(readFileSync(new URL(name, folder))).length);
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThanOrEqual(1_200_000);
});

test("the menu offers sf-book, which draws and marks in the book's notation", async ({ page }) => {
  await open(page, { program: "X := 1 - 2", derivation: "empty_st =[ X := 2 ]=> (X !-> 2)  (E_Asgn)" });
  await page.locator("#course").selectOption("sf-book");
  await press(page, "Run");
  await expect(page.locator("#tree-figure")).toContainText("E_Asgn");
  await expect(page.locator("#bindings")).toContainText("X0");
  await showTab(page, "Mark mine");
  await expect(page.locator("#check-remarks")).toContainText(/^correct/);
});
