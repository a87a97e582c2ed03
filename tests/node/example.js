// The example app's production build, in front of a demo server.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { createRequire } from "node:module";
import { after, before } from "node:test";
import { promisify } from "node:util";

import axe from "axe-core";

import { launch, newPage, PATIENCE, screenshot } from "./browser.js";
import { fromRoot, startDemo } from "./server.js";

const root = fromRoot("examples/web");

/** Starts everything for one test file. `rig.open(t, "chat/space-staff")` gives a page. */
export function useExample() {
  const rig = { open };
  let site;

  before(async () => {
    await promisify(execFile)("npm", ["run", "build"], { cwd: root });
    [rig.browser, rig.demo] = await Promise.all([launch(), startDemo()]);
    process.env.MOIM_URL = new URL(rig.demo.url).origin;
    const vite = await import(createRequire(`${root}/`).resolve("vite"));
    site = await vite.preview({ root, logLevel: "silent", preview: { port: 0 } });
  }, PATIENCE);
  after(() => Promise.all([rig.browser?.close(), site?.close(), rig.demo?.stop()]));

  async function open(t, screen, { prepare, ...options } = {}) {
    const page = await newPage(t, rig.browser, options);
    await prepare?.(page);
    await page.addInitScript((key) => localStorage.setItem("moim:demo-key", key), rig.demo.key);
    await page.goto(`${site.resolvedUrls.local[0]}#/${screen}`);
    return page;
  }

  return rig;
}

/** As it stands, the page passes axe and fits its width: wide and light, and at 320 px and dark. */
export async function inspect(page, name) {
  await page.evaluate(axe.source);
  const wide = page.viewportSize();
  for (const [size, colorScheme] of [[{ width: 320, height: 720 }, "dark"], [wide, "light"]]) {
    await page.setViewportSize(size);
    await page.emulateMedia({ colorScheme });
    await screenshot(page, `${name}-${size.width}`);
    const { violations } = await page.evaluate(() => axe.run({ resultTypes: ["violations"] }));
    const found = violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
    assert.deepEqual(found, [], `${name} at ${size.width} px`);
    const width = await page.evaluate(() => document.documentElement.scrollWidth);
    assert.ok(width <= size.width, `${name} is ${width} px wide in ${size.width} px`);
  }
  assert.deepEqual(page.faults, []);
}

/** Presses Tab until `target` has the focus, then Enter. */
export async function byKeyboard(target) {
  const { keyboard } = target.page();
  for (let presses = 0; !(await target.evaluate((node) => node.matches(":focus"))); presses++) {
    assert.ok(presses < 100, `Tab never reaches ${target}`);
    await keyboard.press("Tab");
  }
  await keyboard.press("Enter");
}
