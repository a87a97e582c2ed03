// Apollo's cache, gql, urql, Relay's runtime and subscriptions-transport-ws, as they come.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { createRequire } from "node:module";
import { after, before, describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";

import { ApolloClient, gql, HttpLink, InMemoryCache } from "@apollo/client";
import { createFetchMultipartSubscription } from "@apollo/client/utilities/subscriptions/relay";
import { Client, fetchExchange } from "@urql/core";
import Relay from "relay-runtime";
import { SubscriptionClient } from "subscriptions-transport-ws";
import WebSocket from "ws";

import { inbox } from "./inbox.js";
import { fromRoot, say, send, startDemo } from "./server.js";
import { compileRelay } from "./workspace.js";

// Only bounds a failing test.
const PATIENCE = { timeout: 120_000 };
const PAST_A_HEARTBEAT = 5_500;
const EVENTS = `subscription ($id: ID!, $after: String) {
  spaceEvents(spaceId: $id, after: $after) { ... on ChatMessagePosted { message { content } } }
}`;

let demo;
before(async () => {
  demo = await startDemo();
}, PATIENCE);
after(() => demo?.stop());

const bearer = (persona) => ({ authorization: `Bearer ${demo.tokens[persona]}` });
const contentOf = ({ data }) => data.spaceEvents.message.content;

const urql = (headers) =>
  new Client({
    url: demo.url,
    exchanges: [fetchExchange],
    fetchSubscriptions: true,
    fetchOptions: { headers: { ...bearer("space-staff"), ...headers } },
  });

async function fromNow() {
  const id = demo.ids.space;
  const query = "query ($id: ID!) { space(id: $id) { eventCursor } }";
  return { id, after: (await send(demo, "space-owner", query, { id })).space.eventCursor };
}

for (const major of [4, 3]) {
  for (const transport of ["http", "graphql-transport-ws", "graphql-ws"]) {
    test(`gql ${major} reads the schema and works over ${transport}`, PATIENCE, async () => {
      const { stdout } = await promisify(execFile)(
        fromRoot(`tests/node/gql/.venv-${major}/bin/python`),
        [
          fromRoot("tests/node/gql/session.py"),
          transport,
          demo.url,
          demo.tokens["space-staff"],
          demo.ids.space,
        ],
      );
      const streamed = { messages: ["하나", "--graphql--"], refusal: "BAD_USER_INPUT" };
      const streams = major === 4 || transport !== "http";
      assert.deepEqual(JSON.parse(stdout), { knowsSpace: true, ...(streams && streamed) });
    });
  }
}

test(
  "Apollo's default cache keeps two reads of an object that is no entity",
  PATIENCE,
  async (t) => {
    const warnings = t.mock.method(console, "warn");
    const link = new HttpLink({ uri: demo.url, headers: bearer("guide-member") });
    const client = new ApolloClient({ link, cache: new InMemoryCache() });
    const reading = (viewer, streak, stats) => gql`{
    viewer { id ${viewer} study { id streak { id ${streak} } } }
    guide(id: "${demo.ids.guide}") { id places(first: 3) { nodes { id stats { id ${stats} } } } }
  }`;
    const query = reading("user { id displayName }", "current", "reviewCount");
    const { data } = await client.query({ query });
    await client.query({ query: reading("email", "longest", "visitCount") });
    assert.deepEqual(client.readQuery({ query }), data);
    assert.equal(warnings.mock.callCount(), 0);

    await client.mutate({
      mutation: gql`mutation {
      updateProfile(input: { displayName: "Renamed" }) { viewer { id user { id displayName } } }
    }`,
    });
    assert.equal(client.readQuery({ query }).viewer.user.displayName, "Renamed");
  },
);

describe("urql", () => {
  test("queries, and reads a coded error", PATIENCE, async () => {
    const { data, error } = await urql().query(
      "{ viewer { user { id } } auditLog { eventCursor } }",
      {},
    );
    assert.match(data.viewer.user.id, /^User_/);
    assert.equal(error.graphQLErrors[0].extensions.code, "FORBIDDEN");
  });

  test("subscribes over SSE and multipart, through heartbeats", PATIENCE, async (t) => {
    const variables = await fromNow();
    const [sse, multipart, apollos] = [
      {},
      { accept: "multipart/mixed" },
      { accept: "multipart/mixed;subscriptionSpec=1.0" },
    ].map((headers) => {
      const results = inbox();
      t.after(urql(headers).subscription(EVENTS, variables).subscribe(results.put).unsubscribe);
      return results;
    });

    await sleep(PAST_A_HEARTBEAT);
    await say(demo, "space-owner", "One");
    for (const results of [sse, multipart, apollos])
      assert.equal(contentOf(await results.next()), "One");
    await sleep(PAST_A_HEARTBEAT);
    await say(demo, "space-owner", "Two");
    for (const results of [sse, multipart]) assert.equal(contentOf(await results.next()), "Two");
  });
});

test("a live query works with stock urql and over the legacy socket", PATIENCE, async (t) => {
  const query = `query @live { space(id: "${demo.ids.space}") { name } }`;
  const inboxes = [{}, { accept: "multipart/mixed" }].map((headers) => {
    const results = inbox();
    t.after(urql(headers).query(query, {}).subscribe(results.put).unsubscribe);
    return results;
  });
  const options = { connectionParams: { headers: bearer("space-staff") } };
  const legacy = new SubscriptionClient(demo.url.replace("http", "ws"), options, WebSocket);
  t.after(() => legacy.close());
  inboxes.push(inbox());
  legacy.request({ query }).subscribe({ next: inboxes.at(-1).put });

  for (const results of inboxes) assert.ok((await results.next()).data.space.name);
  const input = `{ spaceId: "${demo.ids.space}", name: "Renamed" }`;
  await send(demo, "space-owner", `mutation { updateSpace(input: ${input}) { __typename } }`);
  for (const results of inboxes) assert.equal((await results.next()).data.space.name, "Renamed");
});

test("Relay's store pages a connection, and a subscription adds to it", PATIENCE, async (t) => {
  const at = await compileRelay(t);
  const compiled = (name) => createRequire(at("src/"))(`./__generated__/${name}.graphql.js`);
  const environment = new Relay.Environment({
    store: new Relay.Store(new Relay.RecordSource()),
    network: Relay.Network.create(
      async ({ text }, variables) => ({ data: await send(demo, "space-owner", text, variables) }),
      createFetchMultipartSubscription(demo.url, { headers: bearer("space-owner") }),
    ),
  });
  const { id, after } = await fromNow();
  const { space, viewer } = await Relay.fetchQuery(environment, compiled("relayQuery"), {
    id,
  }).toPromise();
  const read = (fragment, key) =>
    environment.lookup(Relay.getSelector(compiled(fragment), key)).data;
  const members = () => read("relay_members", space).members;
  assert.equal(read("relay_spaces", viewer).spaces.edges.length, 1);
  assert.equal(members().edges.length, 2);

  const page = { id, count: 50, cursor: members().pageInfo.endCursor };
  await Relay.fetchQuery(environment, compiled("MembersPageQuery"), page).toPromise();
  const known = members().edges.length;
  assert.ok(known > 4);

  const events = inbox();
  const { dispose } = Relay.requestSubscription(environment, {
    subscription: compiled("relayJoinsSubscription"),
    variables: {
      id,
      after,
      connections: [Relay.ConnectionHandler.getConnectionID(id, "relay_members")],
    },
    onNext: events.put,
    onError: events.put,
  });
  t.after(dispose);
  const code = (await send(demo, "space-owner", `{ space(id: "${id}") { inviteCode } }`)).space
    .inviteCode;
  const input = `{ spaceId: "${id}", inviteCode: "${code}", name: "Newcomer" }`;
  await send(demo, "outsider", `mutation { joinSpaceAsGuest(input: ${input}) { token } }`);
  assert.ok((await events.next()).spaceEvents);
  assert.deepEqual(
    members()
      .edges.slice(known)
      .map(({ node }) => node.name),
    ["Newcomer"],
  );
});

test("subscriptions-transport-ws: a query, a stream, its end, a bad token", PATIENCE, async (t) => {
  const connections = inbox();
  function connect(authToken) {
    const options = { connectionParams: { authToken }, connectionCallback: connections.put };
    const client = new SubscriptionClient(demo.url.replace("http", "ws"), options, WebSocket);
    t.after(() => client.close());
    return (query, variables) => {
      const results = inbox();
      client.request({ query, variables }).subscribe({ next: results.put, error: results.put });
      return results;
    };
  }

  const request = connect(demo.tokens["space-guest"]);
  assert.equal(await connections.next(), undefined);
  const me = await request("{ viewer { user { displayName } } }").next();
  assert.equal(me.data.viewer.user.displayName, "Noah");
  const events = request(EVENTS, await fromNow());
  await say(demo, "space-owner", "안녕");
  assert.equal(contentOf(await events.next()), "안녕");
  await request("mutation { signOut { userErrors { code } } }").next();
  assert.equal((await events.next()).extensions.code, "UNAUTHENTICATED");

  connect("wrong");
  assert.equal((await connections.next()).extensions.code, "UNAUTHENTICATED");
});
