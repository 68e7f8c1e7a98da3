// Files that are dropped on the page.

import { mkdirSync, writeFileSync } from "node:fs";
import { expect, type Page } from "@playwright/test";
import { editor, loaded, open, press, showTab, test, write } from "./support";

const MIB = 1 << 20;

function saved(name: string, content: string | Uint8Array): string {
  const path = test.info().outputPath(name);
  writeFileSync(path, content);
  return path;
}

/** It goes through the browser, as a drop from a file manager does, so the browser's own response is tested too. */
async function drop(page: Page, selector: string, ...files: string[]) {
  const box = await page.locator(selector).boundingBox();
  if (!box) throw new Error(`${selector} is not on show`);
  const session = await page.context().newCDPSession(page);
  const drag = { x: box.x + box.width / 2, y: box.y + box.height / 2, data: { items: [], files, dragOperationsMask: 1 } };
  for (const type of ["dragEnter", "dragOver", "drop"] as const) {
    await session.send("Input.dispatchDragEvent", { type, ...drag });
  }
  await session.detach();
}

test.beforeEach(({ page }) => open(page, { program: "old := 1" }));

for (const [name, field, tab] of [
  ["Program", "program", "Derivation"],
  ["Your derivation", "derivation", "Mark mine"],
  ["Rule file", "ruleFile", "Rules"],
] as const) {
  test(`a file dropped on ${name} opens there, and undo brings back the old text`, async ({ page }) => {
    await showTab(page, tab);
    await write(page, name, "// mine");
    await drop(page, `#${field}-editor`, saved("new.txt", "// new"));
    await expect(editor(page, name)).toHaveText("// new");
    await expect(page.locator("#toast")).toHaveText(/Opened new.txt.*Ctrl-Z/);
    await page.keyboard.press("Control+z");
    await expect(editor(page, name)).toHaveText("// mine");
  });
}

test("a file dropped on the line numbers opens too, runs, and is kept", async ({ page }) => {
  await drop(page, "#program-editor .cm-lineNumbers", saved("new.imp", "x := 42"));
  await expect(editor(page, "Program")).toHaveText("x := 42");
  await press(page, "Run");
  await expect(page.locator("#bindings")).toContainText("x42");
  await page.reload();
  await loaded(page);
  await expect(editor(page, "Program")).toHaveText("x := 42");
});

test("a file is decoded as on the command line", async ({ page }) => {
  const text = "größe := 3 – 1;\nskip";
  const wide = (own: string) => Buffer.from(own, "utf16le");
  const variants: Record<string, [content: string | Uint8Array, shown?: string]> = {
    "utf-8": [text],
    "utf-8-marked": [`\ufeff${text}`],
    "utf-16le": [wide(text)],
    "utf-16le-marked": [wide(`\ufeff${text}`)],
    "utf-16be": [wide(text).swap16()],
    "utf-16be-marked": [wide(`\ufeff${text}`).swap16()],
    "windows-1252": [Buffer.from(text.replace("–", "\x96"), "latin1")],
    "stray-byte": [Buffer.concat([Buffer.from(`${text} // caf`), Buffer.of(0xe9)]), `${text} // caf\ufffd`],
    "replacement-character": ["skip // \ufffd", "skip // \ufffd"],
    "crlf": [text.replace("\n", "\r\n")],
    "crcrlf": [text.replace("\n", "\r\r\n")],
    "cr": [text.replace("\n", "\r")],
  };
  for (const [name, [content, shown = text]] of Object.entries(variants)) {
    await drop(page, "#program-editor", saved(name, content));
    await expect(page.locator("#toast")).toContainText(`Opened ${name}.`);
    expect(await page.locator("#program-editor .cm-line").allTextContents(), name).toEqual(shown.split("\n"));
  }
});

test("what cannot be opened is named, and changes nothing", async ({ page }) => {
  const folder = test.info().outputPath("folder");
  mkdirSync(folder);
  const cases = [
    [[saved("sheet.pdf", "%PDF-1.7")], "sheet.pdf was not opened: it is a PDF document"],
    [[saved("a.out", "\x7fELF\x02\x01\x01\0\0\0\0\0")], "a.out was not opened: it is a binary file"],
    [[saved("controls", "\x01\x02x".repeat(20))], "controls was not opened: it is a binary file"],
    [[saved("large.imp", " ".repeat(16 * MIB + 1))], "large.imp was not opened: it is larger than 16 MiB"],
    [[folder], "folder was not opened: it is a folder"],
    [[saved("one.imp", "skip"), saved("two.imp", "skip")], "one file at a time"],
  ] as const;
  for (const [files, message] of cases) {
    await drop(page, "#program-editor", ...files);
    await expect(page.locator("#toast")).toContainText(message);
    await expect(editor(page, "Program")).toHaveText("old := 1");
  }
  await showTab(page, "Rules");
  await drop(page, "#ruleFile-editor", saved("large.rules", " ".repeat(MIB + 1)));
  await expect(page.locator("#toast")).toContainText("larger than 1 MiB");
});

test("a file that is too large for the browser to keep opens, and the page says so", async ({ page }) => {
  await drop(page, "#program-editor", saved("long.imp", `x := 42\n${`// ${"-".repeat(1020)}\n`.repeat(6 * 1024)}`));
  await expect(editor(page, "Program")).toContainText("x := 42");
  await expect(page.locator("#unkept")).toContainText("does not keep your work");
  await page.keyboard.press("Control+z");
  await expect(page.locator("#unkept")).toBeEmpty();
});

for (const selector of ["#tree-figure", "#store", "#prompt-entry"]) {
  test(`a file dropped on ${selector} leaves the page as it is`, async ({ page, context }) => {
    const address = page.url();
    await drop(page, selector, saved("new.txt", "skip"));
    await expect(page.locator("#toast")).toContainText("drop it on the editor");
    await expect(editor(page, "Program")).toHaveText("old := 1");
    expect(context.pages().map((own) => own.url())).toEqual([address]);
  });
}
