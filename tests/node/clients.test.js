// Moim against the reference implementations of its three transports.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, before, test } from "node:test";

import { auditServer } from "graphql-http";
import { createClient as createSseClient } from "graphql-sse";
import { createClient as createWsClient } from "graphql-ws";
import WebSocket from "ws";

import { startDemo } from "./server.js";

const OPERATIONS = readFileSync(new URL("../operations/spaces.graphql", import.meta.url), "utf8");
// Only bounds a failing test.
const PATIENCE = { timeout: 120_000 };

let demo;
before(async () => {
  demo = await startDemo();
}, PATIENCE);
after(() => demo?.stop());

const bearer = (persona) => ({ authorization: `Bearer ${demo.tokens[persona]}` });
const operation = (operationName, variables) => ({ query: OPERATIONS, operationName, variables });

function overSocket(t, persona) {
  const client = createWsClient({
    url: demo.url.replace("http", "ws"),
    webSocketImpl: WebSocket,
    connectionParams: bearer(persona),
    retryAttempts: 0,
  });
  t.after(() => client.dispose());
  return client;
}

function overSse(t, persona) {
  const client = createSseClient({ url: demo.url, headers: bearer(persona), retryAttempts: 0 });
  t.after(() => client.dispose());
  return client;
}

/** The only root field of a result that must have no errors. */
function root(result) {
  assert.equal(result.errors, undefined);
  const [value] = Object.values(result.data);
  assert.deepEqual(value.userErrors ?? [], []);
  return value;
}

async function ask(client, request) {
  const results = [];
  for await (const result of client.iterate(request)) results.push(result);
  assert.equal(results.length, 1);
  return root(results[0]);
}

/** Queries, then subscribes from that cursor, so that no event can be missed in between. */
async function watch(client) {
  const spaceId = demo.ids.space;
  const query = "query($spaceId: ID!) { space(id: $spaceId) { eventCursor } }";
  const { eventCursor } = await ask(client, { query, variables: { spaceId } });
  return client.iterate(operation("SpaceEvents", { spaceId, after: eventCursor }));
}

const nextEvent = async (events) => root((await events.next()).value);

test("all 61 audits of graphql-http are ok", PATIENCE, async () => {
  const results = await auditServer({ url: demo.url });
  const missed = results.filter(({ status }) => status !== "ok");
  assert.deepEqual(
    missed.map(({ id, name, reason }) => `${id} ${name}: ${reason}`),
    [],
  );
  assert.equal(results.length, 61);
});

test("graphql-ws: a participant sees a deletion, a mute and their kick", PATIENCE, async (t) => {
  const participant = overSocket(t, "space-participant");
  const staff = overSocket(t, "space-staff");
  const rude = operation("SendChatMessage", { spaceId: demo.ids.space, content: "Boring!" });
  const messageId = (await ask(participant, rude)).message.id;
  const memberId = demo.ids["space-participant-member"];
  const events = await watch(participant);

  await ask(staff, operation("DeleteChatMessage", { messageId }));
  const deleted = await nextEvent(events);
  assert.deepEqual([deleted.__typename, deleted.messageId], ["ChatMessageDeleted", messageId]);

  const { member } = await ask(staff, operation("MuteSpaceMember", { memberId, minutes: 5 }));
  const muted = await nextEvent(events);
  assert.deepEqual(
    [muted.__typename, muted.memberId, muted.mutedUntil],
    ["SpaceMemberMuted", memberId, member.restrictedUntil],
  );

  await ask(staff, operation("KickSpaceMember", { memberId }));
  const kicked = await nextEvent(events);
  assert.deepEqual([kicked.__typename, kicked.memberId], ["SpaceMemberKicked", memberId]);
  await assert.rejects(events.next(), (errors) => errors[0].extensions.code === "FORBIDDEN");

  // Only the stream has ended. The participant is still signed in.
  const viewer = await ask(participant, operation("Viewer"));
  assert.equal(viewer.user.displayName, "Emma Clarke");
});

test("the manual's loop resumes after a dropped socket", PATIENCE, async (t) => {
  const page = readFileSync(new URL("../../docs/subscriptions.md", import.meta.url), "utf8");
  const library = JSON.stringify(import.meta.resolve("graphql-ws"));
  const code = page.match(/```js\n(.*?)```/s)[1].replace('"graphql-ws"', library);
  const { follow } = await import(`data:text/javascript,${encodeURIComponent(code)}`);
  const sockets = [];
  globalThis.WebSocket = class extends WebSocket {
    constructor(...given) {
      super(...given);
      sockets.push(this);
    }
  };
  const owner = overSse(t, "space-owner");
  const spaceId = demo.ids.space;
  const query = "query($spaceId: ID!) { space(id: $spaceId) { eventCursor } }";
  const events = follow({
    url: demo.url.replace("http", "ws"),
    token: demo.tokens["space-staff"],
    query: page.match(/subscription Resume.*?(?=```)/s)[0],
    variables: { id: spaceId },
    after: (await ask(owner, { query, variables: { spaceId } })).eventCursor,
  });
  t.after(() => events.return());

  for (const content of ["One", "Two"]) {
    sockets.at(-1)?.terminate();
    await ask(owner, operation("SendChatMessage", { spaceId, content }));
    assert.equal((await events.next()).value.message.content, content);
  }
  assert.equal(sockets.length, 2);
});

test("graphql-sse: a query, a subscription and its coded end", PATIENCE, async (t) => {
  const guest = overSse(t, "space-guest");
  const owner = overSse(t, "space-owner");
  assert.equal((await ask(guest, operation("Viewer"))).user.displayName, "Noah");
  const events = await watch(guest);

  const content = "첫 줄\n\ndata: still the same message";
  const sent = await ask(owner, operation("SendChatMessage", { spaceId: demo.ids.space, content }));
  assert.deepEqual((await nextEvent(events)).message, { id: sent.message.id, content });

  await ask(guest, operation("SignOut"));
  const { value: last } = await events.next();
  assert.equal(last.errors[0].extensions.code, "UNAUTHENTICATED");
  assert.equal((await events.next()).done, true);
});
