import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { request } from "node:http";
import { Socket } from "node:net";
import { json } from "node:stream/consumers";
import { after, before, test } from "node:test";
import { send, startDemo } from "../../tests/node/server.js";

// A new release of the gateway might report home in a new way. Nothing may leave this machine.
const refused = [];
const connect = Socket.prototype.connect;
Socket.prototype.connect = function (...given) {
  const { host } = given.flat()[0];
  if (host === "127.0.0.1") return connect.apply(this, given);
  refused.push(host);
  throw new Error(`Refused a connection to ${host}.`);
};
const { startBadges } = await import("./badges.js");
const { startGateway } = await import("./gateway.js");

const RATE = 30;
let demo, badges, gateway, owner;

before(async () => {
  demo = await startDemo({
    MOIM_FEDERATION: "true",
    MOIM_TRUSTED_PROXIES: "127.0.0.1",
    MOIM_REQUESTS_PER_MINUTE: String(RATE),
  });
  owner = (await send(demo, "space-owner", "{ viewer { user { id displayName } } }")).viewer.user;
  badges = await startBadges([{ title: "Host", userId: owner.id, spaceId: demo.ids.space }]);
  gateway = await startGateway({ moim: demo.url, badges: badges.url });
});

after(async () => {
  for (const server of [gateway, badges, demo]) await server?.stop();
  assert.deepEqual(refused, []);
});

/** Sends an operation to the gateway, as a persona, with a token, or signed out. */
function ask(who, query, variables, headers = {}, localAddress = undefined) {
  const token = who && { authorization: `Bearer ${demo.tokens[who] ?? who}` };
  const options = {
    method: "POST",
    localAddress,
    headers: { "content-type": "application/json", ...token, ...headers },
  };
  return new Promise((resolve, reject) => {
    request(gateway.url, options, (response) => resolve(json(response)))
      .on("error", reject)
      .end(JSON.stringify({ query, variables }));
  });
}

const denials = ({ errors = [] }) => errors.map((one) => [one.path?.join("."), one.extensions.code]);

test("the second subgraph adds a field to User", async () => {
  assert.deepEqual(await ask("space-owner", "{ viewer { user { displayName badges { title } } } }"), {
    data: { viewer: { user: { displayName: owner.displayName, badges: [{ title: "Host" }] } } },
  });
});

const BADGES = "{ badges { holder { displayName } earnedIn { name messages { totalCount } } } }";

test("Moim fills in the entities that the second subgraph names", async () => {
  const { data, errors } = await ask("space-owner", BADGES);
  assert.equal(errors, undefined);
  assert.equal(data.badges[0].holder.displayName, owner.displayName);
  assert.ok(data.badges[0].earnedIn.messages.totalCount > 0);
});

test("a denied field passes through with its code, and the rest is answered", async () => {
  const result = await ask("outsider", BADGES);
  assert.deepEqual(denials(result), [["badges.0.earnedIn.messages", "FORBIDDEN"]]);
  assert.equal(result.data.badges[0].earnedIn.messages, null);
  assert.equal(result.data.badges[0].holder.displayName, owner.displayName);
});

test("a hidden entity is null, with its code", async () => {
  const hide = `mutation ($spaceId: ID!) {
    updateSpace(input: { spaceId: $spaceId, inviteOnly: true }) { space { inviteOnly } }
  }`;
  const hidden = await ask("space-owner", hide, { spaceId: demo.ids.space });
  assert.equal(hidden.data.updateSpace.space.inviteOnly, true);
  const result = await ask("outsider", BADGES);
  assert.equal(result.data.badges[0].earnedIn, null);
  assert.deepEqual(denials(result), [["badges.0.earnedIn", "NOT_FOUND"]]);
});

test("a wrong token is refused, in the caller's language", async () => {
  const stale = await ask("moim_wrong", "{ viewer { user { id } } }");
  assert.equal(stale.errors[0].extensions.code, "UNAUTHENTICATED");
  const korean = await ask(null, "{ viewer { email } }", {}, { "accept-language": "ko" });
  assert.match(korean.errors[0].message, /로그인/);
});

test("a retried mutation runs once", async () => {
  const say = `mutation ($spaceId: ID!) {
    sendChatMessage(input: { spaceId: $spaceId, content: "Once" }) { message { id } }
  }`;
  const headers = { "idempotency-key": randomUUID() };
  const attempt = () => ask("space-owner", say, { spaceId: demo.ids.space }, headers);
  const first = await attempt();
  assert.ok(first.data.sendChatMessage.message.id);
  assert.deepEqual(await attempt(), first);
});

// Only Linux has more than one loopback address without being set up.
const skip = process.platform !== "linux";

test("each address has its own rate, and cannot name another", { skip }, async () => {
  const from = (address, claimed) =>
    ask(null, "{ plans { tier } }", {}, { "x-forwarded-for": claimed }, address);
  for (let n = 0; n < RATE; n++) assert.ok((await from("127.0.0.2", `127.0.1.${n}`)).data.plans);
  const { errors } = await from("127.0.0.2", "127.0.0.3");
  assert.equal(errors[0].extensions.code, "RATE_LIMITED");
  assert.ok((await from("127.0.0.3", "127.0.0.2")).data.plans);
});
