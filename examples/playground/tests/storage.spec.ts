// The work that the browser keeps, also when one link is open in several browser tabs.

import { expect, type Page } from "@playwright/test";
import { editor, loaded, open, press, showTab, test, write } from "./support";

const LINK = { program: "skip" };

async function anotherTab(page: Page) {
  const other = await page.context().newPage();
  await open(other, LINK);
  return other;
}

async function reload(...pages: Page[]) {
  for (const page of pages) {
    await page.reload();
    await loaded(page);
  }
}

const store = (page: Page, values: Record<string, string>) =>
  page.evaluate((all) => void Object.assign(localStorage, all), values);
const program = (page: Page) => editor(page, "Program");
const versions = (page: Page) => page.locator("#version-list pre");

test.beforeEach(({ page }) => open(page, LINK));

test("a click in one browser tab leaves what another wrote", async ({ page }) => {
  const other = await anotherTab(page);
  await write(page, "Program", "mine := 1");
  await showTab(other, "Small steps");
  await reload(page, other);
  await expect(program(page)).toHaveText("mine := 1");
  await expect(program(other)).toHaveText("mine := 1");
  await expect(page.locator("#versions")).toBeHidden();
});

test("edits of different fields in two browser tabs are joined", async ({ page }) => {
  const other = await anotherTab(page);
  await write(page, "Program", "y := x");
  await other.locator("#store").fill("x = 4");
  await reload(page, other);
  for (const own of [page, other, await anotherTab(page)]) {
    await expect(program(own)).toHaveText("y := x");
    await expect(own.locator("#store")).toHaveValue("x = 4");
    await expect(own.locator("#versions")).toBeHidden();
  }
});

test("two browser tabs that edit one field each keep their text, even once both are closed", async ({ page }) => {
  const other = await anotherTab(page);
  await write(page, "Program", "first := 1");
  await write(other, "Program", "second := 1");
  await write(page, "Program", "first := 2 // <b>");
  await write(other, "Program", "second := 2");
  await reload(page, other);
  await expect(program(page)).toHaveText("first := 2 // <b>");
  await expect(program(other)).toHaveText("second := 2");
  await Promise.all([page.close(), other.close()]);

  const later = await anotherTab(page);
  await expect(program(later)).toHaveText("second := 2");
  await expect(versions(later)).toHaveText(["first := 2 // <b>"]);
  await press(later, "Other versions");
  await press(later, "Open");
  await reload(later);
  await expect(program(later)).toHaveText("first := 2 // <b>");
  await expect(versions(later)).toHaveText(["second := 2"]);
  await press(later, "Other versions");
  await press(later, "Delete");
  await reload(later);
  await expect(later.locator("#versions")).toBeHidden();
});

test("a browser tab that goes on from another's text leaves that text", async ({ page }) => {
  await write(page, "Program", "first := 1");
  // This one starts with a copy of the first one's session storage, as a duplicated tab does.
  const [copy] = await Promise.all([page.waitForEvent("popup"), page.evaluate(() => void window.open(location.href))]);
  const other = await anotherTab(page);
  await expect(program(copy)).toHaveText("first := 1");
  await write(copy, "Program", "copy := 1");
  await write(other, "Program", "second := 1");
  await expect(versions(other)).toHaveText(["copy := 1", "first := 1"]);
  await reload(page, copy);
  await expect(program(page)).toHaveText("first := 1");
  await expect(program(copy)).toHaveText("copy := 1");
});

test("Start over in one browser tab leaves the work in another", async ({ page }) => {
  const earlier = await anotherTab(page);
  await write(page, "Program", "mine := 1");
  await page.locator("#store").fill("x = 4");
  const later = await anotherTab(page);
  for (const other of [earlier, later]) await press(other, "Start over");
  await reload(page, earlier, later);
  await expect(program(page)).toHaveText("mine := 1");
  await expect(page.locator("#store")).toHaveValue("x = 4");
  for (const other of [earlier, later]) {
    await expect(program(other)).toHaveText("skip");
    await expect(other.locator("#store")).toHaveValue("");
    await expect(versions(other)).toHaveText(["x = 4", "mine := 1"]);
  }
});

test("work in one browser tab after another piles nothing up", async ({ page }) => {
  let tab = page;
  for (const text of ["x := 1", "x := 2", "x := 3"]) {
    await write(tab, "Program", "");
    await tab.keyboard.type(text);
    await tab.close();
    tab = await anotherTab(page);
    await expect(program(tab)).toHaveText(text);
  }
  expect(await tab.evaluate(() => localStorage.length)).toBe(1);
});

async function expectReleasedWork(page: Page, text: string) {
  await expect(program(page)).toHaveText(text);
  await expect(page.locator("#store")).toHaveValue("x = 7");
  await expect(page.locator("#input")).toHaveValue("3 4");
  await expect(page.locator("#course")).toHaveValue("eth");
  await expect(page.locator("#ruleFile-editor .cm-content")).toHaveText("// my rules");
  await expect(editor(page, "Your derivation")).toHaveText("<skip, {}> -> {}");
  await expect(page.locator("#hints")).toBeChecked();
  await expect(page.locator("#shows-rule")).not.toBeChecked();
}

for (const [key, parts] of [["natsem-1 ", {}], ["natsem-1 #example=gcd", { example: "gcd" }]] as const) {
  test(`work that a release kept under "${key}" opens whole`, async ({ page }) => {
    const value =
      '{"program":"y := x + 1","store":"x = 7","input":"3 4","rules":"eth","ruleFile":"// my rules",' +
      '"derivation":"<skip, {}> -> {}","tab":"check","hide":"rule,answers"}';
    await store(page, { [key]: value });
    await page.goto("about:blank");
    await open(page, parts);
    await expectReleasedWork(page, "y := x + 1");
    await write(page, "Program", "y := 2");
    await reload(page);
    await expectReleasedWork(page, "y := 2");
    await press(page, "Start over");
    await reload(page);
    await expect(page.locator("#input")).toHaveValue("");
    await expect(versions(page)).toContainText(["3 4", "y := 2"]);
  });
}

test("a link that a release made opens whole", async ({ page }) => {
  await page.goto(
    "#program=y%20%3A%3D%20x%20%2B%201&store=x%20%3D%207&input=3%204&rules=eth&rulefile=%2F%2F%20my%20rules" +
      "&derivation=%3Cskip%2C%20%7B%7D%3E%20-%3E%20%7B%7D&tab=check&hide=rule%2Canswers",
  );
  await expectReleasedWork(page, "y := x + 1");
});

test("damaged values in the storage are passed over", async ({ page }) => {
  const damaged = { "natsem-1 #program=skip": "{", "natsem-1/1 #program=skip": '{"field":"program","text":1}' };
  await store(page, damaged);
  await reload(page);
  await expect(program(page)).toHaveText("skip");
});

test("the page says so while the browser does not keep the work", async ({ page }) => {
  await page.addInitScript(() => {
    for (const name of ["localStorage", "sessionStorage"]) {
      Object.defineProperty(window, name, {
        get() {
          throw new DOMException("Access is denied", "SecurityError");
        },
      });
    }
  });
  await reload(page);
  await write(page, "Program", "x := 5");
  await press(page, "Run");
  await expect(page.locator("#bindings")).toContainText("x5");
  await expect(page.locator("#unkept")).toContainText("does not keep your work");
});
