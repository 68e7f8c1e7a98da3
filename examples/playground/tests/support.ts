// What a student does on the page, for all the tests.

import { test as base, expect, type Page } from "@playwright/test";

export const COUNTDOWN = "n := 2;\nwhile 0 < n do\n  n := n - 1\nod";
/** natsem cannot prove that this has no end, and does not reach it. */
export const ENDLESS = "x := 0; while x < 100000000000000 do x := x + 1 od";

/** It fails if any browser tab has an uncaught error, or asks another host for something. */
export const test = base.extend({
  context: async ({ context, baseURL }, use) => {
    context.on("weberror", (error) => {
      throw error.error();
    });
    context.on("request", (request) => {
      expect(request.url().replace("blob:", "")).toContain(baseURL);
    });
    await use(context);
  },
});

export const loaded = (page: Page) => expect(page.locator("#position")).not.toContainText("loading");

export async function open(page: Page, parts: Record<string, string> = {}) {
  const hash = Object.entries(parts).map(([name, value]) => `${name}=${encodeURIComponent(value)}`);
  await page.goto(hash.length ? `#${hash.join("&")}` : "");
  await loaded(page);
}

export const press = (page: Page, name: string) => page.getByRole("button", { name: new RegExp(`^${name}`) }).click();
export const editor = (page: Page, name: string) => page.getByRole("textbox", { name, exact: true });
export const showTab = (page: Page, name: string) => page.getByRole("tab", { name }).click();

export async function write(page: Page, name: string, text: string) {
  await editor(page, name).press("Control+a");
  await page.keyboard.insertText(text);
}

export async function type(page: Page, field: string, entry: string) {
  await page.locator(field).fill(entry);
  await page.locator(field).press("Enter");
}
