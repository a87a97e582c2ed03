// The explorer in a real browser.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";

import { eventually, launch, newPage, PATIENCE, screenshot } from "./browser.js";
import { fromRoot, say, startDemo } from "./server.js";

const CDN = /^https:\/\/cdn\.jsdelivr\.net\/npm\/([\w-]+)@[\d.]+\/(.+)$/;
const CORS = { "access-control-allow-origin": "*" };

let browser, demo;
before(async () => {
  [browser, demo] = await Promise.all([launch(), startDemo()]);
}, PATIENCE);
after(() => Promise.all([browser?.close(), demo?.stop()]));

/** Answers for the CDN, which serves the files of the npm packages as they are. */
function fromPackages(route) {
  const [, name, path] = route.request().url().match(CDN);
  return route.fulfill({ path: fromRoot(`tests/node/node_modules/${name}/${path}`), headers: CORS });
}

async function open(t, address, cdn = fromPackages) {
  const page = await newPage(t, browser);
  if (cdn) await page.route(CDN, cdn);
  await page.goto(address);
  return page;
}

const editor = (page, area) => page.locator(`${area} .CodeMirror`);
const textOf = (box) => box.evaluate((node) => node.CodeMirror.getValue());
const execute = (page) => page.getByRole("button", { name: /^Execute query/ }).click();
const answer = (page, pattern) =>
  eventually(async () => assert.match(await textOf(editor(page, ".result-window")), pattern));

async function choose(page, label, operation) {
  await page.getByLabel("Example", { exact: true }).selectOption({ label });
  await page.getByRole("tab", { name: operation, selected: true }).waitFor();
}

test("the link unlocks personas, whose rights differ", PATIENCE, async (t) => {
  const page = await open(t, demo.link);
  await choose(page, "Read a space's chat", "SpaceChat");
  assert.equal(page.url(), demo.url);
  assert.equal(await page.getByLabel("Persona").inputValue(), "space-participant");
  await execute(page);
  await answer(page, /발음 연습 같이 할래요/);

  await page.getByRole("button", { name: "Show Documentation Explorer" }).click();
  await page.getByRole("link", { name: "Subscription", exact: true }).click();
  await page.getByRole("link", { name: "spaceEvents", exact: true }).click();
  await page.getByText(/Requires SPACE_\w+: /).waitFor();
  await screenshot(page, "explorer");

  await page.getByLabel("Persona").selectOption("outsider");
  await execute(page);
  await answer(page, /FORBIDDEN/);
  assert.deepEqual(page.faults, []);
});

test("an example chosen while an edit is being saved opens, and the edit stays", PATIENCE, async (t) => {
  const page = await open(t, demo.link);
  const query = editor(page, ".graphiql-query-editor");
  const draft = "query Draft { __typename }";
  await choose(page, "Today's cards", "Queue");
  await query.evaluate(({ CodeMirror }, text) => {
    // GraphiQL saves an edit on a timer. It fires here at once, so React has not drawn it yet.
    const [real, timers] = [window.setTimeout, []];
    window.setTimeout = (callback) => void timers.push(callback);
    CodeMirror.setValue(text);
    window.setTimeout = real;
    for (const fire of timers) fire();
    const menu = document.getElementById("Example");
    menu.value = [...menu.options].find((one) => one.text === "Read a space's chat").value;
    menu.dispatchEvent(new Event("change", { bubbles: true }));
  }, draft);
  await page.getByRole("tab", { name: "SpaceChat", selected: true }).waitFor();
  await execute(page);
  await answer(page, /Wednesday/);

  await page.getByRole("tab", { name: "Draft" }).click();
  await eventually(async () => assert.equal(await textOf(query), draft));
  assert.deepEqual(page.faults, []);
});

test("on a phone, the result is in view", PATIENCE, async (t) => {
  const page = await open(t, demo.link);
  await page.setViewportSize({ width: 320, height: 720 });
  await choose(page, "Read a space's chat", "SpaceChat");
  await execute(page);
  await answer(page, /Wednesday/);
  await screenshot(page, "explorer-320");
  const { x, y, width, height } = await page.locator(".result-window").boundingBox();
  assert.ok(width > 200 && height > 150 && x + width <= 320 && y + height <= 720);
});

test("a subscription delivers, and stops with its persona", PATIENCE, async (t) => {
  const page = await open(t, demo.link);
  await choose(page, "Follow a space live", "SpaceEvents");
  await execute(page);
  await page.getByText("Listening for events").waitFor();
  // The socket opens a moment before the subscription does.
  await eventually(async () => {
    await say(demo, "space-staff", "Live from the test");
    assert.match(await textOf(editor(page, ".result-window")), /Live from the test/);
  });

  await page.getByLabel("Persona").selectOption("outsider");
  await page.getByText("Listening for events").waitFor({ state: "hidden" });
  await execute(page);
  await answer(page, /FORBIDDEN/);
  assert.deepEqual(page.faults, []);
});

test("without the secret there are no personas, but a typed token works", PATIENCE, async (t) => {
  const page = await open(t, `${demo.url}#key=${"0".repeat(32)}`);
  await page.getByText("open the link that Moim printed").waitFor();
  assert.equal(await page.getByLabel("Persona").count(), 0);
  await page.getByRole("button", { name: "Headers", exact: true }).click();
  await editor(page, ".graphiql-editor-tool .graphiql-editor:not(.hidden)").click();
  await page.keyboard.insertText(`{"Authorization": "Bearer ${demo.tokens["space-staff"]}"}`);
  await execute(page);
  await answer(page, /박도윤/);
});

test("when a file cannot load, the page says why", PATIENCE, async (t) => {
  const causes = [
    [(route) => route.abort(), "cdn.jsdelivr.net cannot be reached"],
    [(route) => route.fulfill({ status: 503, headers: CORS }), "answered with status 503"],
    [(route) => route.fulfill({ body: "/* changed */", headers: CORS }), "its pinned hash"],
  ];
  for (const [cdn, cause] of causes) {
    const page = await open(t, demo.url, cdn);
    await page.getByText(cause).waitFor();
    await page.getByText("MOIM_EXPLORER_ASSETS=DIR").waitFor();
    await screenshot(page, "explorer-failed");
  }
});

test("from a local folder, the page asks no other host", PATIENCE, async (t) => {
  await demo.pause();
  await demo.resume({ MOIM_EXPLORER_ASSETS: fromRoot("tests/node") });
  const page = await open(t, demo.link, null);
  await choose(page, "Today's cards", "Queue");
  await execute(page);
  await answer(page, /"dueCount": \d+/);
  assert.deepEqual(page.faults, []);
});
