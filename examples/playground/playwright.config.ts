import { execSync } from "node:child_process";
import { defineConfig } from "@playwright/test";

const url = "http://127.0.0.1:8731/";

export default defineConfig({
  projects: ["tests", "figures"].map((name) => ({ name, testDir: name })),
  outputDir: "../../target/playground-tests",
  forbidOnly: true,
  workers: 1,
  reporter: "list",
  expect: { timeout: 15_000 },
  use: {
    baseURL: url,
    viewport: { width: 1280, height: 720 },
    permissions: ["clipboard-read", "clipboard-write"],
    launchOptions: { executablePath: process.env.CHROMIUM ?? execSync("command -v chromium").toString().trim() },
  },
  webServer: { command: "python3 -m http.server -b 127.0.0.1 -d ../../target/playground 8731", url, stderr: "ignore" },
});
