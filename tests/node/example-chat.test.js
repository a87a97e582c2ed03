// The example's chat, with two people in two browsers.

import assert from "node:assert/strict";
import { test } from "node:test";

import { eventually, PATIENCE, screenshot } from "./browser.js";
import { byKeyboard, inspect, useExample } from "./example.js";
import { say, send } from "./server.js";

const rig = useExample();

const button = (page, name) => page.getByRole("button", { name, exact: true });
const live = (page) => page.getByRole("status").getByText("Live").waitFor();
const messages = (page) => page.getByRole("log").locator("li p").allTextContents();
const shows = (page, prefix, expected) =>
  eventually(async () =>
    assert.deepEqual((await messages(page)).filter((text) => text.startsWith(prefix)), expected),
  );

async function write(page, text) {
  await page.getByLabel("Your message").fill(text);
  await page.keyboard.press("Enter");
}

async function offered(page, name) {
  await button(page, `Moderate ${name}`).click();
  const choices = await page.getByRole("group").getByRole("button").allTextContents();
  await page.keyboard.press("Escape");
  return choices;
}

test("staff mutes a participant by keyboard, who sees it live", PATIENCE, async (t) => {
  const staff = await rig.open(t, "chat/space-staff");
  const emma = await rig.open(t, "chat/space-participant");
  await Promise.all([live(staff), live(emma)]);
  assert.equal(await emma.getByRole("button", { name: /^Moderate/ }).count(), 0);
  assert.equal(await button(staff, "Moderate 김서연").count(), 0);
  assert.deepEqual(await offered(staff, "Emma Clarke"), ["Mute for 10 minutes", "Kick"]);
  await staff.getByText("2 of 6 here").waitFor();
  await inspect(staff, "chat");

  await byKeyboard(button(staff, "Moderate Emma Clarke"));
  await screenshot(staff, "chat-menu");
  await byKeyboard(button(staff, "Mute for 10 minutes"));
  await emma.getByText("You are muted until").waitFor();
  assert.ok(await emma.getByLabel("Your message").isDisabled());
  await inspect(emma, "chat-muted");

  await byKeyboard(button(staff, "Moderate Emma Clarke"));
  await byKeyboard(button(staff, "Unmute"));
  await write(emma, "<b>Back</b> again");
  await shows(staff, "<b>", ["<b>Back</b> again"]);
  await button(staff, "Moderate the message from Emma Clarke").last().click();
  await button(staff, "Delete message").click();
  await shows(emma, "<b>", []);
});

test("menus follow a new role, and a kick ends the chat", PATIENCE, async (t) => {
  const owner = await rig.open(t, "chat/space-owner");
  const other = await rig.open(t, "chat/space-muted");
  await other.getByText("Reason: 광고 반복").waitFor();
  assert.deepEqual(await offered(owner, "최민재"), ["Unmute", "Make staff", "Kick"]);
  await button(owner, "Moderate 최민재").click();
  await button(owner, "Make staff").click();
  await button(other, "Moderate Noah").waitFor();

  owner.on("dialog", (dialog) => dialog.accept());
  await button(owner, "Moderate 최민재").click();
  await button(owner, "Kick").click();
  await other.getByRole("log").waitFor({ state: "detached" });
  await other.getByRole("alert").waitFor();
  await button(owner, "Moderate 최민재").waitFor({ state: "detached" });
});

test("the server restarts, and no message is missed or repeated", PATIENCE, async (t) => {
  let cutOff = false;
  const queries = [];
  const resumedFrom = [];
  const cursors = [];
  const staff = await rig.open(t, "chat/space-staff");
  const emma = await rig.open(t, "chat/space-participant", {
    prepare: (page) =>
      page.routeWebSocket(/graphql/, (socket) => {
        if (cutOff) return socket.close();
        const server = socket.connectToServer();
        socket.onMessage((text) => {
          const { payload } = JSON.parse(text);
          if (payload?.operationName === "RoomEvents") resumedFrom.push(payload.variables.after);
          server.send(text);
        });
        server.onMessage((text) => {
          const cursor = JSON.parse(text).payload?.data?.spaceEvents?.cursor;
          if (cursor) cursors.push(cursor);
          socket.send(text);
        });
      }),
  });
  await live(emma);
  await write(staff, "restart: before");
  await shows(emma, "restart", ["restart: before"]);
  await eventually(async () => assert.equal(await staff.getByLabel("Your message").inputValue(), ""));
  emma.on("request", (request) => queries.push(request.url()));

  // Emma stays cut off until the rest is said, so that only a replay can bring it to her.
  cutOff = true;
  await rig.demo.pause();
  await emma.getByText("Connecting…").waitFor();
  const lastSeen = cursors.at(-1);
  await write(staff, "restart: while down");
  await rig.demo.resume();
  // On a slow machine the automatic retries run out first, and the person presses Send again.
  await button(staff, "Send").waitFor();
  await button(staff, "Send").click();
  await shows(staff, "restart", ["restart: before", "restart: while down"]);
  const later = Array.from({ length: 3 }, (_, index) => `restart: after ${index}`);
  for (const text of later) await say(rig.demo, "space-owner", text);
  await shows(emma, "restart", ["restart: before"]);

  cutOff = false;
  for (const page of [emma, staff]) {
    await shows(page, "restart", ["restart: before", "restart: while down", ...later]);
  }
  assert.ok(lastSeen && resumedFrom.includes(lastSeen));
  assert.equal(new Set(cursors).size, cursors.length);
  assert.deepEqual([...queries, ...emma.faults, ...staff.faults], []);
});

test("a message whose answer is lost is sent again, and lands once", PATIENCE, async (t) => {
  const page = await rig.open(t, "chat/space-guest");
  await live(page);
  const keys = [];
  await page.route("**/graphql", async (route) => {
    keys.push(route.request().postDataJSON().extensions.idempotencyKey);
    const response = await route.fetch();
    if (keys.length === 1) return route.abort(); // Apollo retries this by itself.
    if (keys.length === 2) return route.fulfill({ status: 408 }); // This takes a second press.
    return route.fulfill({ response });
  });
  await write(page, "only once");
  await page.getByRole("alert").waitFor();
  await button(page, "Send").click();
  await eventually(async () => assert.equal(await page.getByLabel("Your message").inputValue(), ""));

  assert.deepEqual(keys, Array(3).fill(keys[0]));
  const query = "query ($id: ID!) { space(id: $id) { messages(last: 9) { nodes { content } } } }";
  const { space } = await send(rig.demo, "space-owner", query, { id: rig.demo.ids.space });
  assert.equal(space.messages.nodes.filter(({ content }) => content === "only once").length, 1);
});

test("when the cursor has expired, the chat is read again and goes on", PATIENCE, async (t) => {
  let expired = false;
  const prepare = (page) =>
    page.routeWebSocket(/graphql/, (socket) => {
      const server = socket.connectToServer();
      socket.onMessage(async (text) => {
        const { id, payload } = JSON.parse(text);
        if (expired || payload?.operationName !== "RoomEvents") return server.send(text);
        expired = true;
        await say(rig.demo, "space-owner", "expiry: missed");
        const errors = [{ message: "Too old.", extensions: { code: "CURSOR_EXPIRED" } }];
        socket.send(JSON.stringify({ type: "error", id, payload: errors }));
      });
    });
  const page = await rig.open(t, "chat/space-staff", { prepare });
  await shows(page, "expiry", ["expiry: missed"]);
  await say(rig.demo, "space-owner", "expiry: live");
  await shows(page, "expiry", ["expiry: missed", "expiry: live"]);
});

test("earlier messages load above the newest", PATIENCE, async (t) => {
  const texts = Array.from({ length: 32 }, (_, index) => `page ${index}`);
  const senders = ["space-owner", "space-staff", "space-participant", "space-guest"];
  for (const [index, text] of texts.entries()) await say(rig.demo, senders[index % 4], text);
  const page = await rig.open(t, "chat/space-owner");
  await shows(page, "page", texts.slice(2));
  await button(page, "Earlier messages").click();
  await shows(page, "page", texts);
});
