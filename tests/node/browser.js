// Headless Chromium, whose requests never leave this machine.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { chromium } from "playwright-core";

// These only bound a failing test.
const WAIT_MS = 90_000;
export const PATIENCE = { timeout: 600_000 };

export function launch() {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
    ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)),
  );
  const executablePath = process.env.CHROMIUM || onPath.find(existsSync);
  assert.ok(executablePath, "Install Chromium, or name it in CHROMIUM.");
  const args = ["--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"];
  return chromium.launch({ executablePath, args });
}

/** One person's browser, closed with the test. `page.faults` lists what a clean run never has. */
export async function newPage(t, browser, options) {
  const context = await browser.newContext({
    viewport: { width: 1180, height: 760 },
    locale: "en-US",
    ...options,
  });
  t.after(() => context.close());
  context.setDefaultTimeout(WAIT_MS);
  const page = Object.assign(await context.newPage(), { faults: [] });
  page.on("pageerror", (error) => page.faults.push(error.stack));
  page.on("console", (message) => {
    if (/Content.Security.Policy/i.test(message.text())) page.faults.push(message.text());
  });
  await context.route(
    (url) => url.hostname !== "127.0.0.1",
    (route) => {
      page.faults.push(`asked for ${route.request().url()}`);
      return route.abort();
    },
  );
  return page;
}

/** Repeats `check` until it stops throwing. */
export async function eventually(check) {
  for (const deadline = Date.now() + WAIT_MS; ; await sleep(100)) {
    try {
      return await check();
    } catch (failure) {
      if (Date.now() > deadline) throw failure;
    }
  }
}

export async function screenshot(page, name) {
  const folder = process.env.SCREENSHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${name}.png`) });
}
